"""Any `pm.Model` with its draws, and what the three checks need of the two."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pymc as pm
import xarray as xr
from pymc.backends.arviz import find_observations
from pymc.distributions.shape_utils import change_dist_size
from pymc.model.transform.optimization import freeze_dims_and_data
from pymc.printing import str_for_dist
from pytensor.graph import ancestors
from scipy import special, stats

from fishbook.display.tables import number
from fishbook.errors import InputError, suggest
from fishbook.inference.any_model import as_draws, draw, group_of, signature
from fishbook.inference.convergence import check_draws
from fishbook.inference.fit import Fit
from fishbook.inference.summary import pooled, scalars
from fishbook.studies.answer import Answer, Quantity
from fishbook.studies.reading.editing import ROW
from fishbook.studies.reading.text import some
from fishbook.studies.wording import in_a_list

# The checks use as many draws of each chain as keep draws times observations within this, between these limits.
MOST_VALUES, DRAWS_A_CHAIN = 4_000_000, (100, 500)
# A longer vector with a fixed distribution is taken for random effects in their non-centred form, and not a prior.
LONGEST_PRIOR = 5
PRIOR_DRAWS = 20_000


class FittedModel:
    """`meanings` names the variables that are the answer. `table`, if given, has a row for each observation."""

    def __init__(self, name: str, model: pm.Model, draws: Any, meanings: Mapping[str, str], table: Any = None) -> None:
        posterior, statistics = group_of(draws, "posterior"), group_of(draws, "sample_stats")
        if not isinstance(model, pm.Model) or not posterior.data_vars:
            raise InputError(f"'{name}' needs a pm.Model, and then what sample or pm.sample returned for it.")
        # Some samplers also return the unconstrained form of each parameter.
        posterior = posterior.drop_vars([each for each in posterior.data_vars if str(each).endswith("__")])
        self.name, self.model, self.meanings, self.table = name, model, dict(meanings), table
        self.observed = {key: np.asarray(values) for key, values in find_observations(model).items()}
        self._require_own(posterior, group_of(draws, "observed_data"))
        if "diverging" not in statistics or model.discrete_value_vars:
            posterior = posterior.assign_attrs(method="Markov chain Monte Carlo")
        checks = check_draws(posterior, int(np.sum(statistics.get("diverging", 0))))
        terms = [
            str(term) for term, values in posterior.items() if not str(term).startswith("_") and values.dtype != bool
        ]
        self.fit = Fit(name, posterior, checks, 1, 0.0, terms, np.median)
        kept = np.clip(MOST_VALUES // (max(len(self.rows), 1) * posterior.sizes["chain"]), *DRAWS_A_CHAIN)
        self.thinned = posterior.isel(draw=slice(None, None, max(posterior.sizes["draw"] // kept, 1)))

    def _require_own(self, posterior: xr.Dataset, sampled_on: xr.Dataset) -> None:
        known = [str(name) for name in posterior.data_vars]
        other_data = any(
            not np.array_equal(sampled_on[name], values) for name, values in self.observed.items() if name in sampled_on
        )
        edited = "model_signature" in posterior.attrs and posterior.attrs["model_signature"] != signature(self.model)
        if (
            edited
            or other_data
            or not {each.name for each in self.model.free_RVs} <= set(known) <= set(self.model.named_vars)
        ):
            raise InputError(f"The draws of '{self.name}' are of another model, or of other data. Sample it again.")
        if not self.meanings:
            raise InputError('Name the variables that are the answer, as in {"K": "the carrying capacity"}.')
        for name in self.meanings.keys() - set(known):
            raise InputError(
                f"'{self.name}' has no variable called '{name}'. Wrap a derived value in pm.Deterministic. "
                f"{suggest(name, known)}"
            )
        for name in self.meanings:
            if np.isin(posterior[name], (0, 1)).all():
                raise InputError(
                    f"'{name}' is only ever 0 or 1, so its median says little. Ask for a difference or a ratio."
                )
        lengths = [len(values) for values in self.observed.values() if values.ndim]
        if self.table is not None and lengths and len(self.table) not in lengths:
            raise InputError(
                f"The table has {len(self.table):,} rows, but the model has {lengths[0]:,} observations. Give the "
                "table from which they were taken. If some of its values are blank, drop those rows first."
            )

    @cached_property
    def answer(self) -> Answer:
        found = Answer()
        for term, draws in scalars(self.fit.posterior, self.meanings).items():
            variable, _, level = term.removesuffix("]").partition("[")
            name = f"{self.meanings[variable]} for {level}" if level else self.meanings[variable]
            found[term] = Quantity.from_draws(self.name, term, name, "", draws.ravel(), name)
        return found

    def parts_of(self, variable: str) -> list[Quantity]:
        return [quantity for term, quantity in self.answer.items() if term.partition("[")[0] == variable]

    @cached_property
    def answer_draws(self) -> dict[str, np.ndarray]:
        """The thinned draws of each term that varies, as normal scores, so that a long tail cannot sway a check."""
        terms = {term: draws.ravel() for term, draws in scalars(self.thinned, self.meanings).items()}
        usable = {term: draws for term, draws in terms.items() if np.isfinite(draws).all() and np.ptp(draws) > 0}
        return {term: normal_scores(draws) for term, draws in usable.items()}

    @cached_property
    def rows(self) -> pd.DataFrame:
        """A row for each term of the likelihood: its observed variable, and its place along that."""
        shapes = {name: values.shape[: values.ndim - self._event_ndim(name)] for name, values in self.observed.items()}
        places = [(name, (*index, 0)[0]) for name, shape in shapes.items() for index in np.ndindex(shape)]
        return pd.DataFrame(places, columns=["variable", "place"])

    def _event_ndim(self, name: str) -> int:
        return getattr(self.model[name].owner.op, "ndim_supp", None) or 0

    def name_rows(self, variable: str, places: Any) -> str:
        """As the user knows them: by the rows of their file, if the table still has its numbers."""
        plural = "s" if len(places) > 1 else ""
        if self.table is None or self.observed[variable].shape[:1] != (len(self.table),):
            return f"observation{plural} {some([str(place + 1) for place in places])} of {variable}"
        labels = some([str(label) for label in self.table.index[places]])
        return f"row{plural} {labels}" if self.table.index.name == ROW else f"the row{plural} with index {labels}"

    @cached_property
    def log_likelihood(self) -> np.ndarray:
        """Thinned draw by row of `rows`."""
        with _quietly():
            draws = as_draws({"posterior": self.thinned})
            found = group_of(pm.compute_log_likelihood(draws, model=self.model, progressbar=False), "log_likelihood")
        return np.column_stack([pooled(found[name]).reshape(self._count, -1) for name in self.observed])

    @cached_property
    def priors(self) -> list[Any]:
        """The parameters whose distribution depends on no other. The rest are random effects."""
        free = set(self.model.free_RVs)
        top = [each for each in self.model.free_RVs if not free & set(ancestors(each.owner.inputs))]
        return [each for each in top if self.thinned[each.name][0, 0].size <= LONGEST_PRIOR]

    @cached_property
    def log_priors(self) -> dict[str, np.ndarray]:
        names = [each.name for each in self.priors]
        with _quietly():
            draws = as_draws({"posterior": self.thinned})
            found = pm.stats.compute_log_prior(draws, var_names=names, model=self.model, progressbar=False)
        return {name: pooled(group_of(found, "log_prior")[name]).reshape(self._count, -1).sum(axis=1) for name in names}

    @cached_property
    def replicates(self) -> dict[str, np.ndarray]:
        """Data simulated from each thinned draw. There are none if a distribution has no way to simulate."""
        try:
            with _quietly():
                draws = as_draws({"posterior": self.thinned})
                # PyMC draws a parameter again from its prior if it depends on data that could have changed.
                frozen = freeze_dims_and_data(self.model)
                found = pm.sample_posterior_predictive(draws, frozen, random_seed=0, progressbar=False)
        except NotImplementedError:
            return {}
        return {name: pooled(group_of(found, "posterior_predictive")[name]) for name in self.observed}

    def without(self, left_out: np.ndarray) -> "FittedModel":
        """Sampled again, with a term that cancels the likelihood of some `rows`."""
        with self.model.copy() as model:
            for name, own in self.rows.groupby("variable"):
                terms = pm.logp(model[name], self.observed[name], warn_rvs=False).ravel()
                weights = pm.Data(f"_{name}_left_out", own.index.isin(left_out).astype(float))
                pm.Potential(f"_without_{name}", -(weights * terms).sum())
        return FittedModel(self.name, model, draw(model, "standard", 1), self.meanings)

    def in_words(self, variable: Any) -> str:
        """A distribution, by its range or by what it depends on. PyMC does not keep its arguments as written."""
        family = str_for_dist(variable, include_params=False).rpartition("~ ")[2]
        above = set(ancestors(variable.owner.inputs))
        if parents := [each.name for each in self.model.free_RVs if each in above]:
            return f"{variable.name} ({family}, depending on {in_a_list(parents)})"
        try:
            simulated = pm.draw(change_dist_size(variable, PRIOR_DRAWS, True), random_seed=0, mode="FAST_COMPILE")
        except NotImplementedError:
            return f"{variable.name} ({family})"
        lower, upper = (number(value, 2) for value in np.quantile(simulated, [0.025, 0.975]))
        return f"{variable.name} ({family}, with 95% between about {lower} and {upper})"

    @property
    def _count(self) -> int:
        return self.thinned.sizes["chain"] * self.thinned.sizes["draw"]


def normal_scores(values: np.ndarray) -> np.ndarray:
    """The standard normal quantiles of the ranks, along the first axis."""
    return special.ndtri((stats.rankdata(values, axis=0) - 0.5) / len(values))


@contextmanager
def _quietly() -> Iterator[None]:
    logger = logging.getLogger("pymc")
    level = logger.level
    logger.setLevel(logging.WARNING)
    try:
        yield
    finally:
        logger.setLevel(level)
