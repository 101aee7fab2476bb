"""Stocking records that look like slips. A wrong density can drag the curve to itself, and keep a small residual."""

import numpy as np

from fishbook.stocking.design import CATEGORIES, Design

LONE_RATIO, FEWEST_PEERS = 1.2, 3
SHARED = {
    "density_per_ha": "stocking density",
    "stocking_length_cm": "length at stocking",
    "map_mm": "precipitation",
    "agdd": "number of degree days",
    "years": "date",
}


def alone(design: Design, column: str, rows: np.ndarray) -> np.ndarray:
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
