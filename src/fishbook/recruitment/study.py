"""A river's tables, and the stages of the chain that they allow."""

from dataclasses import dataclass, field

import pandas as pd

from fishbook.inputs.reader import Reading

FEWEST_FISH, FEWEST_YEARS = 5, 4


@dataclass(frozen=True)
class Study:
    """The tables that were given, with the settings that belong to the data rather than to the models."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    shoreline_km: float | None = None
    age1_max_mm: float = 100
    reading: Reading | None = None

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

    @property
    def pages(self) -> list[str]:
        stages = {
            "lengths": "length correction",
            "abundance": "abundance",
            "adults": "condition",
            "eggs": "egg deposition",
            "reference-point": "stock-recruitment",
            "survival": "survival",
        }
        return ["chain", *(page for page, stage in stages.items() if stage not in self.skipped())]
