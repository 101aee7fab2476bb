"""The priors of the wild-fish and hatchery models, around their compiled likelihoods."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

from fishbook.bioenergetics.hatchery import Cohorts
from fishbook.bioenergetics.lakes import Lakes
from fishbook.bioenergetics.likelihood import RATES, Likelihood
from fishbook.inference.blocks import Replacing, reparameterised, summed
from fishbook.inference.external import by_row, external
from fishbook.inference.priors import POSITIVE, Prior, Priors

PRIORS = Priors(
    H=Prior(
        "Uniform(0, 100)", "Net consumption of a 1 g fish at mean temperature in a lake's first year, g/year", POSITIVE
    ),
    gamma=Prior("Uniform(0, 10)", "A later year's consumption, as a multiple of that", POSITIVE),
    m=Prior("Uniform(0, 20)", "Metabolic loss at mean temperature, per year", POSITIVE),
    Qc=Prior("Uniform(0, 10)", "Factor by which 10 °C raises feeding", POSITIVE),
    Qm=Prior("LogNormal(0.693, 0.01)", "Factor by which 10 °C raises metabolism: 2, give or take 0.02", POSITIVE),
    sigma=Prior("LogNormal(1.5, 1)", "Error in a tagged fish's length, including chance in growth, mm", POSITIVE),
    cv_tags=Prior("LogNormal(-2, 0.5)", "CV of size among tagged fish of one age", POSITIVE),
    cv_ages=Prior("LogNormal(-2, 0.5)", "CV of length among aged fish", POSITIVE),
    cv_gain=Prior("LogNormal(-2.3, 1)", "CV of the gain in length among tagged fish of one age and size", POSITIVE),
    age_ratio=Prior("LogNormal(-0.4, 1)", "Catchable fish of an age, for each fish a year younger", POSITIVE),
)


def wild(
    lakes: Lakes, likelihood: Likelihood, time_varying: bool = True, priors: Mapping[str, str] | None = None
) -> pm.Model:
    """Equation 2, with Table 2's priors. Consumption has a value for each row of `lakes.calendar`."""
    with pm.Model(coords=lakes.coords) as model, Replacing(priors):
        m = reparameterised("m", pm.Uniform.dist(0, 20), near=0.4)
        Qc, Qm = reparameterised("Qc", pm.Uniform.dist(0, 10), near=3.0), pm.LogNormal("Qm", 0.693, 0.01)
        H = reparameterised("H", pm.Uniform.dist(0, 100), near=m * lakes.balance, dims="lake")

        consumption = H[lakes.lake_idx]
        if time_varying and lakes.coords["lake_year"]:
            gamma = reparameterised("gamma", pm.Uniform.dist(0, 10), near=1.0, dims="lake_year")
            consumption *= by_lake_year(lakes, gamma)

        measured_lengths(lakes, likelihood, consumption, m, Qc, Qm)
    return model


def by_lake_year(lakes: Lakes, gamma: Any) -> Any:
    """A blank `gamma` in the calendar means 1."""
    return pt.concatenate([gamma, [1.0]])[lakes.multipliers[0]]


def measured_lengths(lakes: Lakes, likelihood: Likelihood, consumption: Any, m: Any, Qc: Any, Qm: Any) -> None:
    """Add the length of each recapture, and then of each aged fish, as an observed variable.

    The parameters of their scatter have the lognormal priors in `PRIORS`, unless they are fixed as the paper has them.
    """
    species, errors = lakes.species, []
    for name in likelihood.shared[len(RATES) :]:
        if likelihood.interpretation.published_errors:
            errors.append(np.sqrt(species.measurement_variance) if name == "sigma" else getattr(species, name))
        else:
            errors.append(pm.LogNormal(name, **PRIORS[name].parse()[1], dims="age" if name == "age_ratio" else None))
    rates = pt.concatenate([pt.flatten(each) for each in (consumption, m, Qc, Qm, *errors)])
    logs = pm.Deterministic("log_rates", pt.log(rates))

    def logp(_: Any, logs: Any) -> Any:
        return by_row(likelihood.by_fish, likelihood, pt.flatten(logs))

    def random(logs: np.ndarray, rng: np.random.Generator, size: Any) -> np.ndarray:
        return np.apply_along_axis(likelihood.simulate, -1, logs[..., 0, :], rng)

    lengths = np.append(lakes.pairs["length2"], lakes.ages["length_mm"]).astype(float)
    observed = pm.CustomDist("length", logs, logp=logp, random=random, signature="(k)->()", observed=lengths)
    summed(observed, external(likelihood, logs))


def hatchery(cohorts: Cohorts, wild_fit: dict[str, tuple[float, float]]) -> pm.Model:
    """Each cohort's consumption is drawn from its size class's. `wild_fit` has the mean and SD of m, Qc and Qm."""
    class_idx, classes = pd.factorize(cohorts.table["size_class"])
    with pm.Model(coords={"size_class": classes, "cohort": cohorts.table.index}) as model:
        shared = [pm.Normal(name, *wild_fit[name]) for name in ("m", "Qc", "Qm")]
        mean, precision = pm.Normal("mu", 6, 600, dims="size_class"), pm.Gamma("tau", 0.01, 0.01, dims="size_class")
        H = pm.HalfFlat("H", dims="cohort")
        pm.Potential("among_cohorts", pm.logp(pm.Normal.dist(mean[class_idx], tau=precision[class_idx]), H))
        pm.Potential("lengths", external(cohorts.likelihood, pt.log(pt.concatenate([H, pt.stack(shared)]))))
    return model
