"""A river's tables, and the stages of the chain that they allow."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from fishbook.inputs.reader import Reading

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
    """The tables that were given, and what the user has said about them. See `schema.OPTIONS`."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    shoreline_km: float | None = None
    age1_max_mm: float = 100
    reading: Reading | None = None
    same_units: bool = False
    method: str = "general"

    @property
    def dated(self) -> bool:
        """Whether the broods have years. Otherwise they are numbered by their rows."""
        sheet = self.reading.sheets.get("stock_recruit") if self.reading else None
        return sheet is None or "year" in sheet.matches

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

    def header(self, table: str, column: str) -> str:
        """What the user calls a column."""
        return self.reading.sheets[table].header(column) if self.reading else column

    def name_rows(self, table: str, labels: Sequence[int]) -> str:
        """The rows of the user's file that these rows of a table came from."""
        if self.reading is None:
            return f"rows {', '.join(map(str, labels))} of {table}"
        sheet = self.reading.sheets[table]
        own = sheet.each_fish().sort_values(list(self.tables[table])).index[list(labels)]
        return sheet.records.name_rows(own.sort_values()) + f" of {table}" * (len(self.tables) > 1)
