"""Tagged and aged fish with their lakes, and the years that they span."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from fishbook.bioenergetics.species import Species

UNNAMED = "lake"
FEWEST_AGES = 20
# Within this many degrees of Tm, heat has begun to cut a fish's feeding.
NEAR_TM = 1
# The paper's limits, beyond which a recapture is taken for a misread tag.
FASTEST_MM_PER_YEAR, MOST_SHRINKAGE_MM = 200, 5


@dataclass(frozen=True)
class Lakes:
    """Times are in years, as 2003.5. If tagged fish were aged, `pairs` has the year in which each `hatched`.

    In `calendar`, `gamma` names the multiplier of each lake-year, or is blank for none. For a user's tables, `reading`
    tells how they were read, and `rows` has the row of each of the `pairs` and `ages`, under the name of its table.
    """

    pairs: pd.DataFrame
    ages: pd.DataFrame
    temperature: pd.DataFrame
    calendar: pd.DataFrame
    species: Species
    diet: pd.DataFrame
    reading: Any = None
    rows: dict[str, pd.Index] = field(default_factory=dict)

    @property
    def multipliers(self) -> tuple[np.ndarray, pd.Index]:
        """Each lake-year's multiplier, or -1 for none, and their names."""
        return pd.factorize(self.calendar["gamma"].mask(self.calendar["gamma"] == ""))

    @property
    def lake_idx(self) -> np.ndarray:
        return pd.factorize(self.calendar["lake"])[0]

    @property
    def coords(self) -> dict[str, list]:
        ages = list(range(1, int(self.species.oldest) + 1))
        return {"lake": list(self.calendar["lake"].unique()), "lake_year": list(self.multipliers[1]), "age": ages}

    @property
    def longest(self) -> float:
        return float(np.quantile(np.append(self.pairs["length2"], self.ages["length_mm"]), 0.97))

    @property
    def balance(self) -> float:
        """A guess at H over m. The largest fish show roughly where feeding and metabolism balance."""
        species = self.species
        return (species.a * (1.1 * self.longest) ** species.b) ** (species.n - species.d)

    @property
    def records(self) -> int:
        return len(self.pairs) + len(self.ages)

    @property
    def ages_unknown(self) -> bool:
        """Whether the tagged fish have too few aged ones beside them to show how old they are."""
        return len(self.pairs) > 0 and (len(self.ages) < FEWEST_AGES or self.ages["age"].max() < 1)

    @property
    def too_warm(self) -> bool:
        return bool(self.temperature.to_numpy().max() > self.species.Tm - NEAR_TM)


def calendar(pairs: pd.DataFrame, ages: pd.DataFrame) -> pd.DataFrame:
    """Each later year has its own multiplier if fish were recaught or aged in it, and otherwise keeps the last."""
    seen = [
        pd.DataFrame({"lake": table["lake"], "year": table[time].astype(int), "own": time != "time1"})
        for table, time in ((pairs, "time1"), (pairs, "time2"), (ages, "time"))
        if len(table)
    ]
    rows = []
    for lake, own in pd.concat(seen).drop_duplicates().groupby("lake"):
        gamma = ""
        for year in range(own["year"].min(), own["year"].max() + 1):
            if year > own["year"].min() and year in set(own.loc[own["own"], "year"]):
                gamma = f"{lake},{year}"
            rows.append((lake, year, gamma))
    return pd.DataFrame(rows, columns=["lake", "year", "gamma"])


def successive_captures(tags: pd.DataFrame) -> pd.DataFrame:
    """Each capture beside the one before it, under the later row's label. Tags are matched within a lake."""
    tags = tags.sort_values(["lake", "fish", "time", "length_mm"])
    before = tags.groupby(["lake", "fish"])[["time", "length_mm"]].shift()
    pairs = tags.assign(
        time1=before["time"], time2=tags["time"], length1=before["length_mm"], length2=tags["length_mm"]
    )
    return pairs.dropna(subset="time1")


def believable(pairs: pd.DataFrame, fastest_mm: float = FASTEST_MM_PER_YEAR) -> pd.Series:
    gain, elapsed = pairs["length2"] - pairs["length1"], pairs["time2"] - pairs["time1"]
    return (elapsed > 0) & (gain >= -MOST_SHRINKAGE_MM) & (gain <= fastest_mm * elapsed)
