"""Find the rows that look like slips, or that an answer may hang on, without fitting again.

Near its fit the model is nearly linear with normal errors, so the usual formulas for deleting rows from a regression
apply. They allow for leverage: a row with a wrong density can drag the curve to itself and keep a small residual.
"""

import numpy as np
import pandas as pd
from scipy import stats

from fishbook.inference.fit import Fit
from fishbook.stocking.analysis import expected_lengths
from fishbook.stocking.design import CATEGORIES, Design
from fishbook.studies.answer import Answer
from fishbook.studies.reading.sheet import MAD_TO_SD
from fishbook.studies.stocking.fitted import DRAWS

# The chance that any row of a clean table, or any of its year classes, is called an outlier.
FALSE_ALARMS = 0.01
# Leverage is estimated from draws, too roughly to be divided by when it is nearer 1.
MOST_LEVERAGE = 0.9
LONE_RATIO, FEWEST_PEERS = 1.2, 3
SHARED = {
    "density_per_ha": "stocking density",
    "stocking_length_cm": "length at stocking",
    "map_mm": "precipitation",
    "agdd": "number of degree days",
    "years": "date",
}


def find(design: Design, fitted: Fit, answer: Answer, rows: np.ndarray) -> pd.Series:
    """For each fish, why its row is suspect, or nothing. `rows` labels the fish that share a row."""
    expected, sigma = expected_lengths(design, fitted, most=DRAWS), fitted.draws("sigma").mean()
    fish = pd.DataFrame(
        {
            "residual": (design.fish["length_cm"].to_numpy() - expected.mean(axis=0)[design.group_idx]) / sigma,
            "leverage": expected.var(axis=0)[design.group_idx] / sigma**2,
        }
    )
    outlying, leverage = _when_deleted(fish, rows)
    correlation = _correlation(expected, answer)[design.group_idx]
    # Without a row, an answer moves by this many of its SDs, and its variance grows by this share.
    growth = correlation**2 * leverage / (1 - leverage)
    shift = np.abs(outlying) * np.sqrt(growth)

    reasons = pd.Series("", design.fish.index)
    reasons[(shift > 1) | (growth > 1)] = "much weight, because few other fish are like it"
    # A row that tallies one length class is as far from the mean as one of its fish, however many it holds.
    far = np.abs(fish["residual"]) / np.sqrt(1 - fish["leverage"].clip(upper=MOST_LEVERAGE)) > _limit(len(fish))
    reasons[far] = "a length that does not suit its time in the lake and its stocking"
    for column, name in SHARED.items():
        reasons[_alone(design, column, rows)] = f"a {name} unlike that of the other fish of its year class"
    if not reasons.any():
        by_class = _when_deleted(fish, design.group_idx)[0]
        spread = max(MAD_TO_SD * np.median(np.abs(by_class)), 1)
        if np.abs(by_class).max() > spread * _limit(len(design.groups)):
            worst = design.group_idx == design.group_idx[np.abs(by_class).argmax()]
            reasons[worst] = "lengths that do not suit their time in the lake and their stocking, as a whole year class"
    return reasons


def _limit(count: int) -> float:
    return float(stats.norm.isf(FALSE_ALARMS / 2 / count))


def _when_deleted(fish: pd.DataFrame, units: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each fish's unit: its residual from a fit to the others, in that residual's SDs, and its leverage."""
    sums = fish.assign(count=1).groupby(units).transform("sum")
    leverage = sums["leverage"].clip(upper=MOST_LEVERAGE).to_numpy()
    return sums["residual"].to_numpy() / np.sqrt(sums["count"].to_numpy() * (1 - leverage)), leverage


def _correlation(expected: np.ndarray, answer: Answer) -> np.ndarray:
    """For each group, the strongest correlation of its expected length with any quantity of the answer."""
    strongest, standardised = np.zeros(expected.shape[1]), stats.zscore(expected)
    for draws in (quantity.draws for quantity in answer.values()):
        if np.ptp(draws):
            strongest = np.fmax(strongest, np.abs(stats.zscore(stats.rankdata(draws)) @ standardised) / len(draws))
    return strongest


def _alone(design: Design, column: str, rows: np.ndarray) -> np.ndarray:
    """One row's value differs from that of several others, which agree with it in everything else."""
    fish = design.fish
    if column not in fish:
        return np.zeros(len(fish), dtype=bool)
    keys = fish.columns.intersection(["lake", "year", *CATEGORIES.values(), *SHARED]).drop(column)
    if column == "years":
        keys = keys.drop("year", errors="ignore")
    once = fish.assign(row=rows).drop_duplicates("row")
    peers = once.groupby(list(keys), dropna=False)[column]
    usual, alike = peers.transform("median"), once.groupby([*keys, column], dropna=False)["row"].transform("size")
    agreed = (once[column] == usual).groupby(peers.ngroup()).transform("sum") >= FEWEST_PEERS
    if design.clocks == [column]:
        # A lone old fish is no slip, unless its stocking record is that of one other year class and no more.
        agreed &= (peers.transform("nunique") == 2) & ("density_per_ha" in fish)
    apart = ~once[column].between(usual / LONE_RATIO, usual * LONE_RATIO)
    return np.isin(rows, once.loc[(alike == 1) & agreed & apart, "row"])
