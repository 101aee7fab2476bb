"""Posterior draws, with the checks that they passed or failed."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import xarray as xr

from fishbook.inference.checks import Check
from fishbook.inference.priors import Priors
from fishbook.inference.summary import pooled, scalars, summarise


@dataclass
class Fit:
    """A sampled model. `terms` names the variables that `estimates` reports, and `centre` is their point estimate.

    `extra` holds the draws of further terms to report, under names that the posterior does not use.
    """

    name: str
    posterior: xr.Dataset
    checks: list[Check]
    attempts: int
    seconds: float
    terms: list[str] = field(default_factory=list)
    centre: Callable[..., np.ndarray] = np.mean
    warnings: list[str] = field(default_factory=list)
    extra: dict[str, np.ndarray] = field(default_factory=dict)
    priors: Priors = field(default_factory=Priors)
    diverging: np.ndarray | None = None

    @property
    def converged(self) -> bool:
        return all(check.passed for check in self.checks)

    def draws(self, name: str) -> np.ndarray:
        """One variable's posterior draws, with the chains end to end along the first axis."""
        return pooled(self.posterior[name])

    def at_bounds(self) -> list[str]:
        """A warning for each term whose posterior is cut off by a bound of its prior."""
        return self.priors.binding({term: self.draws(term) for term in self.terms if term in self.priors})

    def estimates(self, terms: Iterable[str] | None = None) -> pd.DataFrame:
        """A row per term, with columns model, term, estimate, sd, and the 95% limits lower and upper."""
        table = summarise(
            scalars(self.posterior, terms or self.terms or None) | ({} if terms else self.extra), self.centre
        )
        table.insert(0, "model", self.name)
        return table
