"""A river's tables, and the stages of the chain that they allow."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

FEWEST_FISH, FEWEST_YEARS = 5, 4
STAGES = {
    "length correction": "Lengths judged by eye, to ages",
    "abundance": "Counts and resightings, to fish in the river",
    "condition": "Length, to mass",
    "fecundity": "Mass, to eggs per female",
    "egg deposition": "The number and size of spawners, to eggs laid",
    "stock-recruitment": "Stock and recruits, to a reference point",
    "survival": "Age-1 fish, to age-2 fish",
}


@dataclass(frozen=True)
class Study:
    """The tables that were given, and what the user has said about them.

    The data choose the `curve` and the `autocorrelation` where those are None. Broods that are not `dated` are numbered
    by their rows. For a user's tables, `reading` tells how they were read, and `rows` has the label in the user's file
    of each row of each table.
    """

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    shoreline_km: float | None = None
    age1_max_mm: float = 100
    reading: Any = None
    same_units: bool = False
    method: str = "general"
    dated: bool = True
    curve: str | None = None
    autocorrelation: bool | None = None
    rows: dict[str, pd.Index] = field(default_factory=dict)

    @property
    def counted_from_lengths(self) -> bool:
        return all("visit" in self.tables.get(name, ()) for name in ("counts", "lengths"))

    @property
    def ages(self) -> list[int]:
        """The ages whose abundance can be estimated."""
        if not {"counts", "resightings"} <= set(self.tables):
            return []
        trials = self.tables["resightings"]
        counted = [age for age in (1, 2) if self.counted_from_lengths or f"age{age}" in self.tables["counts"]]
        return [age for age in counted if "age" not in trials or (trials["age"] == age).any()]

    def column(self, table: str, header: str) -> pd.Series:
        """Any column of numbers in a user's table, under its own header, indexed as the rows of `tables` are."""
        return self.reading.sheets[table].column(header, self.rows[table])

    def skipped(self) -> dict[str, str]:
        """What each stage that cannot run would need."""
        tables = self.tables
        fish, spawners = tables.get("fish", pd.DataFrame()), tables.get("spawners", pd.DataFrame(columns=["year"]))
        surveyed = set(tables["counts"]["year"]) if self.ages else set()
        fecundity = "fecundity" in fish and fish["fecundity"].count() >= FEWEST_FISH
        eggs = fecundity and "length_mm" in spawners
        chained = eggs and 1 in self.ages and len(surveyed & set(spawners["year"] + 1)) >= FEWEST_YEARS
        needs = {
            "length correction": ("lengths" in tables, "the table lengths"),
            "abundance": (bool(self.ages), "the tables counts and resightings, for the same age"),
            "condition": ("fish" in tables, "the table fish"),
            "fecundity": (fecundity, f"the fecundity of at least {FEWEST_FISH} fish"),
            "egg deposition": (eggs, "fecundity, and the table spawners with some lengths"),
            "stock-recruitment": (
                chained or "stock_recruit" in tables,
                f"the table stock_recruit, or eggs and the next year's age-1 abundance for {FEWEST_YEARS} years",
            ),
            "survival": (
                len(self.ages) == 2 and sum(year + 1 in surveyed for year in surveyed) >= FEWEST_YEARS,
                f"both ages counted in {FEWEST_YEARS} pairs of consecutive years",
            ),
        }
        return {stage: need for stage, (met, need) in needs.items() if not met}
