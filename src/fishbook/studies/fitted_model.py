"""A user's own `pm.Model` with its draws, put to the three checks."""

from collections.abc import Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
import pymc as pm
import xarray as xr
from pymc.backends.arviz import find_observations

from fishbook.display.tables import number
from fishbook.errors import InputError, suggest
from fishbook.inference import comparison
from fishbook.inference.any_model import draw, group_of, signature
from fishbook.inference.blocks import is_hidden
from fishbook.inference.convergence import check_draws
from fishbook.inference.fit import Fit
from fishbook.inference.introspection import priors_in
from fishbook.inference.summary import scalars
from fishbook.studies import checks
from fishbook.studies.answer import Answer, Quantity
from fishbook.studies.checks import DECIDED, FEW_ROWS, FOLLOWS, Finding
from fishbook.studies.reading.editing import ROW
from fishbook.studies.reading.text import some
from fishbook.studies.residuals import Kinds, Order
from fishbook.studies.rivals import Rival, against
from fishbook.studies.sampled import Sampled

UNCHECKABLE = "the model has no observed variable, so its data cannot be told from its priors."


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
        converged = check_draws(posterior, int(np.sum(statistics.get("diverging", 0))))
        terms = [str(term) for term, values in posterior.items() if not is_hidden(str(term)) and values.dtype != bool]
        self.fit = Fit(name, posterior, converged, 1, 0.0, terms, np.median, priors=priors_in(model, {}), model=model)
        self.sampled = Sampled(self.fit, self.answer)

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

    def name_rows(self, variable: str, places: Any) -> str:
        """As the user knows them: by the rows of their file, if the table still has its numbers."""
        plural = "s" if len(places) > 1 else ""
        if self.table is None or self.observed[variable].shape[:1] != (len(self.table),):
            return f"observation{plural} {some([str(place + 1) for place in places])} of {variable}"
        labels = some([str(label) for label in self.table.index[places]])
        return f"row{plural} {labels}" if self.table.index.name == ROW else f"the row{plural} with index {labels}"

    def findings(self, rivals: list["FittedModel"]) -> list[Finding]:
        found = [self.sampled.decided(), *map(self._against, rivals)]
        for quantity in (each for each in self.answer.values() if each.name not in self.sampled.names):
            found.append(
                Finding(DECIDED, False, f"The draws of {quantity.name} are all alike, or are not all numbers.")
            )
        for name in self.observed:
            rows = self.sampled.rows(name, partial(self.name_rows, name), partial(self._without, name))
            found += [self._follows(name), checks.few_rows(self.answer, rows)]
        if not self.observed:
            found += [Finding.untested(question, UNCHECKABLE) for question in (FOLLOWS, FEW_ROWS)]
        return checks.combined(found)

    def _follows(self, name: str) -> Finding:
        if (residuals := self.sampled.residuals(name)) is None:
            return self.sampled.follows(name)
        fitted, kinds = residuals.fitted, []
        if self.table is not None and len(self.table) == len(fitted):
            # Columns of text that divide the table into groups, such as lakes or crews.
            text = self.table.select_dtypes(exclude=["number", "bool"])
            headers = text.columns[text.nunique().between(2, len(text) / 2)]
            kinds = [Kinds(str(header), text[header].astype(str), "It may need a term for that.") for header in headers]
        changed = "Something may have changed, or the rows may have been sorted by size."
        orders = [
            Order(np.arange(len(fitted)), lambda place: self.name_rows(name, [place]), changed),
            Order(fitted, lambda place: f"a fit of {number(fitted[place])}", "The curve may be the wrong shape."),
        ]
        return self.sampled.follows(name, kinds, orders)

    def _without(self, name: str, places: np.ndarray) -> Answer | None:
        """Sampled again, with a term that cancels the likelihood of some rows."""
        with self.model.copy() as model:
            terms = pm.logp(model[name], self.observed[name], warn_rvs=False)
            terms = terms.sum(axis=list(range(1, terms.ndim))) if terms.ndim else terms[None]
            left_out = np.isin(np.arange(self.sampled.log_likelihood(name).shape[1]), places)
            pm.Potential("_without", -(pm.Data("_left_out", left_out.astype(float)) * terms).sum())
        refit = FittedModel(self.name, model, draw(model, "standard", 1), self.meanings)
        return refit.answer if refit.fit.converged else None

    def ranking(self, rivals: list["FittedModel"]) -> pd.DataFrame:
        """The leave-one-out scores of the model, and of those rivals that were fitted to the very same numbers."""
        alike = [each for each in rivals if each.observed and np.array_equal(each._numbers, self._numbers)]
        if not alike:
            return pd.DataFrame(columns=["elpd", "difference", "se", "unreliable"])
        return comparison.compare({each.name: each._left_out for each in (self, *alike)}).set_index("model")

    @property
    def _numbers(self) -> np.ndarray:
        return np.concatenate([[], *(values.ravel() for values in self.observed.values())])

    @cached_property
    def _left_out(self) -> tuple[np.ndarray, np.ndarray]:
        elpd, pareto_k = zip(
            *(comparison.leave_one_out(self.sampled.log_likelihood(name)) for name in self.observed), strict=True
        )
        return np.concatenate(elpd), np.concatenate(pareto_k)

    def _against(self, rival: "FittedModel") -> Finding:
        own, scores = Rival(f"By the rival '{rival.name}'", rival.answer), self.ranking([rival])
        if scores.empty:
            return against(self.answer, own, "It describes other numbers, so its fit cannot be compared.")
        return against(self.answer, own.scored(scores))
