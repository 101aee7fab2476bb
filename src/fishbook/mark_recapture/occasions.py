"""The visits of a study, and the time between them."""

from dataclasses import dataclass, replace

import numpy as np

YEAR_DAYS = 365.25
MOST_OCCASIONS = 100


@dataclass(frozen=True)
class Occasions:
    """`labels` are years, first dates or numbers, and `times` are in years. `kind` is the word for one of them."""

    labels: np.ndarray
    times: np.ndarray
    kind: str = "year"
    gaps_assumed: bool = False

    @classmethod
    def of_years(cls, years: np.ndarray) -> "Occasions":
        return cls(np.asarray(years), np.arange(len(years), dtype=float))

    def __len__(self) -> int:
        return len(self.labels)

    def __getitem__(self, wanted: np.ndarray) -> "Occasions":
        return replace(self, labels=self.labels[wanted], times=self.times[wanted])

    @property
    def yearly(self) -> bool:
        return self.kind == "year"

    @property
    def dated(self) -> bool:
        return self.labels.dtype.kind == "U"

    @property
    def gaps(self) -> np.ndarray:
        return np.diff(self.times)

    @property
    def noun(self) -> str:
        return "year" if self.yearly and not self.gaps_assumed else "occasion"

    def when(self, position: int) -> str:
        """'in 2019', 'in the survey of 2019-06-03' or 'on occasion 4'."""
        label = self.labels[position]
        if self.dated:
            return f"on {label}" if self.kind == "day" else f"in the {self.kind} of {label}"
        return f"in {label}" if self.yearly and label > MOST_OCCASIONS else f"on occasion {label}"


def in_words(years: float) -> str:
    days = years * YEAR_DAYS
    return f"{years:.2g} years" if days > 400 else "1 day" if round(days) == 1 else f"{days:.0f} days"
