"""Tagged and aged fish with their lakes, and the years that they span."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishbook.bioenergetics.species import Species
from fishbook.inputs.reader import Reading


@dataclass(frozen=True)
class Lakes:
    """Times are in years, as 2003.5.

    In `calendar`, `gamma` names the multiplier of each lake-year, or is blank for none.
    """

    pairs: pd.DataFrame
    ages: pd.DataFrame
    temperature: pd.DataFrame
    calendar: pd.DataFrame
    species: Species
    diet: pd.DataFrame
    reading: Reading | None = None

    @property
    def multipliers(self) -> tuple[np.ndarray, pd.Index]:
        """Each lake-year's multiplier, or -1 for none, and their names."""
        return pd.factorize(self.calendar["gamma"].mask(self.calendar["gamma"] == ""))

    @property
    def longest(self) -> float:
        return float(np.quantile(np.append(self.pairs["length2"], self.ages["length_mm"]), 0.97))

    @property
    def records(self) -> int:
        return len(self.pairs) + len(self.ages)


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
