"""General parts for a model that is written in plain PyMC. Each works under `pm.sample` too."""

import ast
import inspect
import textwrap
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

from fishbook.errors import InputError
from fishbook.inference.priors import Prior

# These end the names of a term that is there only because the sampler has coordinates of its own, and of a quick form
# of an observed variable's whole log-likelihood.
JACOBIAN, SUMMED = "_jacobian", "_summed_logp"
MOST_NAMED = 5
_POSITIVE = ("halfnormal", "lognormal", "exponential", "gamma", "invgamma", "halfcauchy")


class Replacing(pm.Model):
    """Within `with model, Replacing({"S": "Beta(8, 2)"})`, that prior takes the place of the one written for S."""

    def __init__(self, priors: Mapping[str, str] | None) -> None:
        super().__init__()
        self.texts = dict(priors or {})

    def prior_for(self, name: str, written: Any) -> Any:
        if name.lstrip("_") not in self.texts:
            return written
        family, arguments = Prior(self.texts[name.lstrip("_")], "").parse()
        # As data, so that priors of one family share a compilation.
        values = {key: pm.Data(f"_{name}_{key}", value) for key, value in arguments.items()}
        return getattr(pm, family).dist(**values, shape=tuple(written.shape) if written.ndim else None)

    def register_rv(self, rv_var: Any, name: str, **options: Any) -> Any:  # type: ignore[override]
        return super().register_rv(self.prior_for(name, rv_var), name, **options)


def reparameterised(
    name: str, prior: Any, near: Any, above: Any = None, below: Any = None, dims: str | None = None
) -> Any:
    """A parameter with this `prior`, sampled as a departure from a guess that may depend on other parameters.

    Where the data tie parameters together along a ridge, a good guess straightens the ridge out. The posterior is the
    same whatever the guess. `above` and `below` cut the prior off.
    """
    model = pm.modelcontext(None)
    if isinstance(model, Replacing):
        prior = model.prior_for(name, prior)
    low, high = _support(prior)
    if above is not None:
        low = above if low is None else pt.maximum(low, above)
    if below is not None:
        high = below if high is None else pt.minimum(high, below)

    departure = pm.Flat(f"_{name}_departure", dims=dims)
    if high is not None:
        logit = pm.math.logit(pt.clip((near - low) / (high - low), 1e-15, 0.99)) + departure
        value, log_slope = low + (high - low) * pm.math.invlogit(logit), -pt.softplus(logit) - pt.softplus(-logit)
    elif low is not None:
        log_slope = pt.log(pt.maximum(near - low, 1e-15)) + departure
        value = low + pt.exp(log_slope)
    else:
        value, log_slope = near + departure, pt.zeros_like(departure)
    pm.Potential(f"{name}_prior", pm.logp(prior, value)).tag.prior_of = (name, prior)
    pm.Potential(name + JACOBIAN, log_slope)
    return pm.Deterministic(name, value, dims=dims)


def _support(prior: Any) -> tuple[Any, Any]:
    family = prior.owner.op.name
    if family == "uniform":
        return tuple(prior.owner.op.dist_params(prior.owner))
    if family == "beta":
        return 0.0, 1.0
    return (0.0 if family in _POSITIVE else None), None


def summed(observed: Any, log_likelihood: Any) -> Any:
    """Give fishbook's sampler a quicker form of an observed variable's whole log-likelihood, up to a constant."""
    pm.Deterministic(observed.name.rpartition("::")[2] + SUMMED, log_likelihood)
    return observed


def is_hidden(name: str) -> bool:
    """Whether a variable is one of the model's workings, and no result."""
    return name.rpartition("::")[2].startswith("_") or name.endswith(SUMMED)


def standardised(values: Any) -> np.ndarray:
    """A covariate less its mean, over its standard deviation. Its coefficient is then the effect of one SD.

    Within a model, a named Series is noted there, so that the report can give its mean and SD.
    """
    numbers = pd.to_numeric(pd.Series(values), errors="coerce").astype(float)
    name = "The covariate" if numbers.name is None else f"The covariate '{numbers.name}'"
    if numbers.isna().all():
        raise InputError(f"{name} has no numbers. Check that its labels, such as years, match those that you look up.")
    if len(lacking := numbers.index[~np.isfinite(numbers)].unique()):
        more = f" and {len(lacking) - MOST_NAMED:,} more" if len(lacking) > MOST_NAMED else ""
        raise InputError(
            f"{name} has no number for {', '.join(map(str, lacking[:MOST_NAMED]))}{more}. Fill it in, or leave those "
            "out of the table. Write a category as 0 and 1."
        )
    if numbers.nunique() < 2:
        raise InputError(f"{name} has only one value, so it can have no effect. Leave it out.")
    if numbers.name is not None and (model := pm.Model.get_context(error_if_none=False)) is not None:
        covariates_of(model.root)[str(numbers.name)] = numbers.mean(), numbers.std()
    return ((numbers - numbers.mean()) / numbers.std()).to_numpy()


def covariates_of(model: pm.Model) -> dict[str, tuple[float, float]]:
    """The mean and SD of each that was `standardised`."""
    return vars(model).setdefault("_covariates", {})


def differs(own: Callable, usual: Callable) -> bool:
    """Whether a notebook's function says anything other than the package's does, comments and type hints apart."""

    def statements(function: Callable) -> list[str]:
        [definition] = ast.parse(textwrap.dedent(inspect.getsource(function))).body
        assert isinstance(definition, ast.FunctionDef)
        for node in ast.walk(definition):
            if isinstance(node, ast.arg):
                node.annotation = None
            elif isinstance(node, ast.FunctionDef):
                node.returns = None
        return [ast.dump(each) for each in definition.body[bool(ast.get_docstring(definition)) :]]

    try:
        return own is not usual and statements(own) != statements(usual)
    except (OSError, TypeError, SyntaxError, AssertionError, ValueError):
        return True
