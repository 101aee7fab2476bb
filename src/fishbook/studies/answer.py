"""A report's answer: named quantities, with their units and limits.

The sentences, `estimates.csv`, the table of groups and the test of influential rows all read it.
"""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from fishbook.display.tables import with_limits
from fishbook.inference.summary import interval

ESTIMATE_COLUMNS = ["model", "term", "estimate", "sd", "lower", "upper"]
INTERVAL = "95% interval"


@dataclass(frozen=True)
class Quantity:
    """`model` and `term` place it in `estimates.csv`, and `name` is what a sentence calls it.

    One with a `label`, which must be the same for any group of the same tables, is set beside those of other groups.
    `limits` says what `lower` and `upper` are. No field study gives an estimate outside the range that is `plausible`.
    """

    model: str
    term: str
    name: str
    unit: str
    estimate: float
    lower: float
    upper: float
    sd: float = math.nan
    label: str = ""
    limits: str = INTERVAL
    draws: Any = field(default=None, repr=False, compare=False)
    plausible: tuple[float, float] | None = None

    @classmethod
    def from_row(cls, model: str, term: str, name: str, unit: str, row: Any, label: str = "") -> "Quantity":
        """From a row of a fit's `estimates()`."""
        estimate, lower, upper, sd = (float(row[column]) for column in ("estimate", "lower", "upper", "sd"))
        return cls(model, term, name, unit, estimate, lower, upper, sd, label)

    @classmethod
    def from_draws(cls, model: str, term: str, name: str, unit: str, draws: np.ndarray, label: str = "") -> "Quantity":
        return replace(cls.from_row(model, term, name, unit, interval(draws, np.median).iloc[0], label), draws=draws)

    def within(self, least: float, most: float) -> "Quantity":
        return replace(self, plausible=(least, most))

    @property
    def known(self) -> bool:
        return not math.isnan(self.estimate)

    @property
    def bare(self) -> str:
        """Without the unit, for a sentence that has just given it."""
        return with_limits(self.estimate, self.lower, self.upper)

    def __str__(self) -> str:
        if not self.known:
            return "unknown"
        if self.unit == "%":
            return self.bare.replace(" (", "% (").replace(")", "%)")
        return with_limits(self.estimate, self.lower, self.upper, self.unit)


class Answer(dict[str, Quantity]):
    """The quantities, under the short names by which a report's template knows them."""

    def only(self, *keys: str) -> "Answer":
        return Answer({key: self[key] for key in keys if key in self})

    def estimates(self) -> pd.DataFrame:
        return pd.DataFrame([vars(quantity) for quantity in self.values()], columns=ESTIMATE_COLUMNS)

    def headline(self) -> list[dict[str, Any]]:
        """The rows that a report on groups sets side by side."""
        return [
            {
                "quantity": each.label,
                "estimate": each.estimate,
                "lower": each.lower,
                "upper": each.upper,
                "limits": each.limits,
            }
            for each in self.values()
            if each.label and each.known
        ]
