"""Posterior draws, with the checks that they passed or failed."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fishbook.inference.checks import Check
from fishbook.inference.estimates import Estimates
from fishbook.inference.priors import Priors
from fishbook.inference.summary import pooled, scalars, summarise


@dataclass(repr=False)
class Fit(Estimates):
    """A sampled model. `terms` names the variables that `estimates` reports, and `centre` is their point estimate.

    `extra` holds the draws of further terms to report, under names that the posterior does not use. `model` is the
    `pm.Model`, if there is one, and `data` has any values that replaced its `pm.Data`. It is `edited` if a notebook
    changed it from the package's, and `added` then names the new parameters.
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
    statistics: dict[str, np.ndarray] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    model: Any = None
    data: dict[str, Any] = field(default_factory=dict)
    edited: bool = False
    added: list[str] = field(default_factory=list)
    _before_restating: xr.Dataset | None = None

    def __getstate__(self) -> dict[str, Any]:
        # A model is slow to store, and a fit that is passed between processes needs only its draws.
        return vars(self) | {"model": None}

    def describe(self, terms: Iterable[str], priors: Priors, usual: Collection[str], edited: bool) -> None:
        """Report these `terms`, and then any parameter that is not one of the `usual` ones."""
        self.added = [name for name in priors if name not in usual]
        self.terms = [term for term in (*terms, *self.added) if term in self.posterior]
        self.priors, self.edited = priors, edited

    def restate(self, **variables: xr.DataArray) -> None:
        """Report some parameters for average conditions. As sampled, they are for covariates of zero."""
        self._before_restating, self.posterior = self.as_sampled, self.posterior.assign(variables)

    @property
    def as_sampled(self) -> xr.Dataset:
        return self.posterior if self._before_restating is None else self._before_restating

    @property
    def draw_numbers(self) -> np.ndarray:
        return np.arange(self.posterior.sizes["chain"] * self.posterior.sizes["draw"])

    @property
    def converged(self) -> bool:
        return all(check.passed for check in self.checks)

    def draws(self, name: str) -> np.ndarray:
        """One variable's posterior draws, with the chains end to end along the first axis."""
        return pooled(self.posterior[name])

    def at_bounds(self) -> list[str]:
        """A warning for each term whose posterior is cut off by a bound of its prior."""
        names = [term for term in self.terms if term in self.priors and term in self.as_sampled]
        return self.priors.binding({term: pooled(self.as_sampled[term]) for term in names})

    def estimates(self, terms: Iterable[str] | None = None) -> pd.DataFrame:
        """A row per term, with columns model, term, estimate, sd, and the 95% limits lower and upper."""
        table = summarise(
            scalars(self.posterior, terms or self.terms or None) | ({} if terms else self.extra), self.centre
        )
        table.insert(0, "model", self.name)
        return table
