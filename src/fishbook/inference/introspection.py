"""Ask a fitted `pm.Model` for its priors, its pointwise likelihood and simulated data.

Each graph is evaluated once, in NumPy, on all the draws together. PyMC's own functions compile it and loop over the
draws, which takes longer than sampling a small model does.
"""

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
from pymc.distributions.shape_utils import change_dist_size
from pymc.model.transform.optimization import freeze_dims_and_data
from pymc.printing import str_for_dist
from pytensor.compile import Mode
from pytensor.graph import ancestors, vectorize_graph
from pytensor.tensor.random.op import RandomVariable

from fishbook.errors import InputError
from fishbook.inference.any_model import as_draws, group_of
from fishbook.inference.blocks import is_hidden
from fishbook.inference.fit import Fit
from fishbook.inference.priors import FAMILIES, POSITIVE, PROBABILITY, Prior, Priors
from fishbook.inference.summary import pooled

PRIOR_DRAWS = 20_000
_IN_NUMPY = Mode("py", "None")


def in_numpy(outputs: Sequence[Any], seed: int = 0) -> list[np.ndarray]:
    with pytensor.config.change_flags(cxx=""), np.errstate(all="ignore"):
        return pm.draw(list(outputs), mode=_IN_NUMPY, random_seed=seed)


def evaluate(fit: Fit, outputs: Sequence[Any], draws: np.ndarray, **instead: Any) -> list[np.ndarray]:
    """Each output at each of these `draws`, along a first axis. `instead` gives other values to named variables."""
    model, posterior = fit.model, fit.as_sampled
    if not outputs:
        return []
    values = {str(name): pooled(posterior[name])[draws] for name in posterior.data_vars if name in model.named_vars}
    values |= {**fit.data, **instead}
    known = {model[name]: pt.constant(np.asarray(each, model[name].dtype)) for name, each in values.items()}
    known |= {each: model.rvs_to_values[each] for each in model.observed_RVs if each not in outputs}
    needed = set(ancestors(outputs, blockers=known))
    found = in_numpy(vectorize_graph(list(outputs), {old: new for old, new in known.items() if old in needed}))
    return [
        np.broadcast_to(each, (len(draws), *each.shape[each.ndim - output.ndim :]))
        for each, output in zip(found, outputs, strict=True)
    ]


def log_likelihood(fit: Fit, name: str, draws: np.ndarray) -> np.ndarray:
    """Draw by row of one observed variable. The values within a row are summed."""
    observed = fit.model[name]
    [terms] = evaluate(fit, [pm.logp(observed, fit.model.rvs_to_values[observed], warn_rvs=False)], draws)
    return terms.reshape(len(draws), terms.shape[1] if terms.ndim > 1 else 1, -1).sum(axis=2)


def replicates(fit: Fit, name: str, draws: np.ndarray) -> np.ndarray | None:
    """Data simulated from each of these draws, unless the distribution has no way to simulate."""
    observed = fit.model[name]
    try:
        if isinstance(op := observed.owner.op, RandomVariable):
            wanted = [fit.model.rvs_to_values[observed], *op.dist_params(observed.owner)]
            values, *arguments = evaluate(fit, wanted, draws)
            size = values.shape[: values.ndim - op.ndim_supp]
            return np.asarray(op.rng_fn(np.random.default_rng(0), *arguments, size), observed.dtype)
        # A distribution that is made of others, such as a mixture, is simulated one draw at a time.
        posterior = as_draws({"posterior": fit.as_sampled})
        with _quietly():
            # Unless its data are frozen, PyMC draws a parameter that depends on them from its prior.
            frozen = freeze_dims_and_data(fit.model)
            found = pm.sample_posterior_predictive(
                posterior, frozen, var_names=[name], random_seed=0, progressbar=False
            )
    except NotImplementedError:
        return None
    return pooled(group_of(found, "posterior_predictive")[name])[draws]


@contextmanager
def _quietly() -> Iterator[None]:
    logger = logging.getLogger("pymc")
    level = logger.level
    logger.setLevel(logging.WARNING)
    try:
        yield
    finally:
        logger.setLevel(level)


def part_of(fit: Fit, name: str, block: str) -> Any:
    """A variable that one of the package's blocks makes, and from which a chapter works out its answer."""
    if name not in fit.model.named_vars:
        raise not_this_chapters(f"it does not call {block}")
    return fit.model[name]


def not_this_chapters(why: str) -> InputError:
    return InputError(
        f"This chapter's answer cannot be worked out from your model, because {why}. Either put that back, or name "
        "your own answer and give the model to ModelReport, as the book's page 'Change the model' does."
    )


def priors_in(model: pm.Model, known: Mapping[str, Prior]) -> Priors:
    """Those of the parameters that depend on no other, as the model has them.

    `known` explains the usual ones. A model that has any is a chapter's, and its hidden variables are only workings.
    """
    free = set(model.free_RVs)
    found = {each.name: each for each in model.free_RVs if not free & set(ancestors(each.owner.inputs))}
    found |= dict(each.tag.prior_of for each in model.potentials if hasattr(each.tag, "prior_of"))
    priors = {}
    for name, variable in found.items():
        if (usual := known.get(name.lstrip("_"))) is not None:
            priors[name.lstrip("_")] = replace(_as_prior(variable), meaning=usual.meaning, domain=usual.domain)
        elif not (known and is_hidden(name)):
            priors[name] = _as_prior(variable)
    return Priors({name: priors[name] for name in (*known, *priors) if name in priors})


def _as_prior(variable: Any) -> Prior:
    """PyMC does not keep a distribution's arguments as they were written, so an unusual one is given by its range."""
    op, meaning = variable.owner.op, "A term that was added in the notebook"
    family = {name.casefold(): name for name in FAMILIES}.get(getattr(op, "name", ""))
    values = [np.unique(each) for each in in_numpy(op.dist_params(variable.owner))] if family else []
    if family and all(len(each) == 1 for each in values):
        *others, last = (float(each[0]) for each in values)
        arguments = {"HalfNormal": [last], "Exponential": [1 / (last or 1)], "Gamma": [*others, 1 / (last or 1)]}
        text = f"{family}({', '.join(f'{each:.6g}' for each in arguments.get(family, [*others, last]))})"
        # Zero is a natural bound, as is 1 for a probability.
        return Prior(text, meaning, PROBABILITY if text == "Uniform(0, 1)" else POSITIVE)
    text = family_of(variable)
    try:
        lower, upper = np.quantile(in_numpy([change_dist_size(variable, PRIOR_DRAWS, True)]), [0.025, 0.975])
    except NotImplementedError:
        return Prior(text, meaning, variable=variable)
    return Prior(f"{text}, with 95% between about {lower:.2g} and {upper:.2g}", meaning, variable=variable)


def family_of(variable: Any) -> str:
    return str_for_dist(variable, include_params=False).rpartition("~ ")[2]


def in_words(variable: Any) -> str:
    family = family_of(variable)
    return variable.name if family.startswith("CustomDist") else f"{variable.name} ({family})"


def log_density(prior: Prior, values: np.ndarray) -> np.ndarray:
    if prior.variable is None:
        return prior.distribution.logpdf(values)
    value = prior.variable.type()
    return in_numpy(vectorize_graph([pm.logp(prior.variable, value)], {value: pt.constant(values)}))[0]
