"""Thirty lakes, each stocked four times. The quantity is the length of the usual strain at 700 per hectare."""

import numpy as np
import pandas as pd

from fishbook.book.assignments.cases import Model, grouped

TROUBLES = {
    "poor lakes got more": "Lake effects fall with a lake's usual density. Add its mean density as a covariate.",
    "a faster strain": "Strain B's residuals are higher, and it went into heavy stockings. Add an effect of strain.",
    "crowding steepens": "The residuals arch against density. Add the square of density.",
}
THRESHOLD_STEP = 0.1
LAKES, STOCKINGS, FISH, PROPOSED = 30, 4, 5, 700


def simulate(rng: np.random.Generator, trouble: str) -> tuple[pd.DataFrame, float]:
    level, slope = np.log(rng.uniform(36, 42)), -rng.uniform(0.04, 0.07)
    usual = rng.uniform(200, 600, LAKES)
    lake_idx, stocking_idx = np.arange(LAKES).repeat(STOCKINGS * FISH), np.arange(LAKES * STOCKINGS).repeat(FISH)
    per_ha = (usual.repeat(STOCKINGS) + rng.uniform(-110, 110, LAKES * STOCKINGS)).round(-1)
    strain_b = (per_ha + rng.normal(0, 150, len(per_ha)) > 450)[stocking_idx]
    crowding, quality = (per_ha[stocking_idx] - 400) / 100, rng.normal(0, 0.05, LAKES)
    if trouble == "poor lakes got more":
        quality = 0.6 * quality - 0.08 * (usual - usual.mean()) / 100
    bend, faster = -0.015 * (trouble == "crowding steepens"), 0.13 * (trouble == "a faster strain")
    log_length = level + quality[lake_idx] + slope * crowding + bend * crowding**2 + faster * strain_b
    table = {
        "lake": [f"Lake {lake + 1:02d}" for lake in lake_idx],
        "year": 2017 + stocking_idx % STOCKINGS,
        "per_ha": per_ha[stocking_idx].astype(int),
        "strain": np.where(strain_b, "B", "A"),
        "length_cm": rng.lognormal(log_length, 0.07).round(1),
    }
    proposed = (PROPOSED - 400) / 100
    return pd.DataFrame(table), np.exp(level + slope * proposed + bend * proposed**2)


def model(table: pd.DataFrame, trouble: str) -> Model:
    """A regression of log length. The last two parameters are the log SDs among fish and among lakes."""
    crowding, proposed = (table["per_ha"] - 400) / 100, (PROPOSED - 400) / 100
    # Each term's value for every fish, and in the manager's question.
    terms = [(np.ones(len(table)), 1.0), (crowding, proposed)]
    extra = {
        "poor lakes got more": (crowding.groupby(table["lake"]).transform("mean") - crowding.mean(), 0.0),
        "a faster strain": (table["strain"] == "B", 0.0),
        "crowding steepens": (crowding**2, proposed**2),
    }
    if trouble in extra:
        terms.append(extra[trouble])
    design, asked = np.array([values for values, _ in terms], dtype=float).T, np.array([value for _, value in terms])
    log_length = np.log(table[["length_cm"]].to_numpy())
    return Model(
        [*np.linalg.lstsq(design, log_length[:, 0])[0], -2.5, -2.5],
        lambda theta: grouped(log_length - design @ theta[:-2], STOCKINGS * FISH, *theta[-2:]),
        lambda theta: np.exp(asked @ theta[:-2]),
    )
