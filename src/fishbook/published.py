"""The papers' own numbers, kept as printed so that their rounding can be read from them."""

import functools

import pandas as pd

from fishbook.paths import DATA


@functools.cache
def printed(chapter: str) -> pd.DataFrame:
    table = pd.read_csv(DATA / "published" / f"{chapter}.csv", dtype=str, keep_default_na=False)
    return table.set_index(["exhibit", "quantity"])


def published(chapter: str, exhibit: str) -> dict[str, float]:
    """The numbers of one exhibit, by quantity."""
    values = pd.to_numeric(printed(chapter).xs(exhibit)["value"], errors="coerce")
    return values.dropna().to_dict()
