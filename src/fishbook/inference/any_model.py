"""Sample a user's `pm.Model`, and hold the draws as PyMC does: in an InferenceData, or from PyMC 6 a DataTree."""

from collections.abc import Mapping
from typing import Any

import arviz as az
import joblib
import numpy as np
import pymc as pm
import xarray as xr
from pymc.backends.arviz import find_constants, find_observations

from fishbook.effort import effort_level
from fishbook.errors import FishbookError, InputError
from fishbook.inference.chains import CHAINS
from fishbook.inference.compiled import dims_of
from fishbook.inference.fingerprint import fingerprint
from fishbook.inference.sampling import Sampler


def draw(model: pm.Model, effort: str, seed: int) -> Any:
    level = effort_level(effort)
    if not isinstance(model, pm.Model) or not model.free_RVs:
        raise InputError("sample needs a pm.Model with at least one unknown parameter.")
    sampler = _compiled(model)
    if isinstance(sampler, str):
        print(f"This model is sampled with pm.sample, which is slower, because {sampler}.")
        settings = {"tune": level.tune, "chains": CHAINS, "cores": 1, "random_seed": seed, "progressbar": False}
        return pm.sample(level.draws, model=model, **settings)
    try:
        fit = sampler.sample(model.name or "model", effort, seed)
    except FishbookError:
        _require_possible(model)
        raise
    for check in fit.checks:
        if not check.passed:
            print(f"The chains did not converge. {check.remedy}")
    groups = {
        "posterior": fit.posterior.assign_attrs(model_signature=signature(model)),
        "sample_stats": fit.posterior[["chain", "draw"]].assign(
            {name: (("chain", "draw"), values) for name, values in fit.statistics.items()}
        ),
        "observed_data": _dataset(model, find_observations(model)),
        "constant_data": _dataset(model, find_constants(model)),
    }
    return as_draws({name: group for name, group in groups.items() if group.data_vars})


def signature(model: pm.Model) -> str:
    """Changes with any prior, equation or data, unless the model holds code that cannot be hashed."""
    return joblib.hash([fingerprint(model), [data.get_value() for data in model.data_vars]])


def as_draws(groups: Mapping[str, Any]) -> Any:
    return az.InferenceData(**groups) if az.__version__.startswith("0.") else xr.DataTree.from_dict(groups)


def group_of(draws: Any, name: str) -> xr.Dataset:
    """One group of what either release of PyMC returns, which is empty if there is none of that name."""
    group = getattr(draws, name, xr.Dataset())
    return group.to_dataset() if hasattr(group, "children") else group


def _compiled(model: pm.Model) -> Sampler | str:
    """The sampler, or why there can be none."""
    if model.discrete_value_vars:
        return "it has discrete parameters"
    try:
        sampler = Sampler(model, hide=False)
        sampler.model.transitions()
        sampler.model.posterior(sampler.model.start[None, None])
    except Exception as error:  # An operation that JAX lacks can fail in any way.
        return f"JAX could not compile it ({type(error).__name__})"
    return sampler


def _require_possible(model: pm.Model) -> None:
    """When the sampler cannot start, name the observations that the model rules out."""
    for each in model.observed_RVs:
        [terms] = model.compile_logp(each, sum=False, mode="FAST_COMPILE")(model.initial_point(random_seed=0))
        if len(impossible := np.flatnonzero(~np.isfinite(terms))):
            raise InputError(
                f"The model gives no probability to {len(impossible):,} of the values of {each.name}, starting with "
                f"the one in place {impossible[0] + 1:,} (not counting the header). Look at it and at its covariates "
                "for a blank, or for a zero or a negative number where only positive ones are allowed."
            ) from None


def _dataset(model: pm.Model, arrays: Mapping[str, Any]) -> xr.Dataset:
    data = xr.Dataset({name: (dims_of(model, name, np.ndim(values)), values) for name, values in arrays.items()})
    return data.assign_coords({dim: list(model.coords[dim]) for dim in data.dims if model.coords.get(dim)})
