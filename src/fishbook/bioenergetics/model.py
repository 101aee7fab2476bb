"""The priors of the wild-fish and hatchery models, around their compiled likelihoods."""

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

from fishbook.bioenergetics.hatchery import Cohorts
from fishbook.bioenergetics.lakes import Lakes
from fishbook.bioenergetics.likelihood import RATES, Likelihood
from fishbook.inference.external import external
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


def wild(lakes: Lakes, likelihood: Likelihood, time_varying: bool = True, priors: Priors = PRIORS) -> pm.Model:
    """Equation 2, with Table 2's priors. A blank `gamma` in the calendar, like a time-invariant model, means 1."""
    lake_idx, names = pd.factorize(lakes.calendar["lake"])
    gamma_idx, lake_years = lakes.multipliers
    species = lakes.species
    with pm.Model(coords={"lake": names, "lake_year": lake_years, "age": range(1, likelihood.grid[0])}) as model:
        m, Qc, Qm = priors.near("m", 0.4), priors.near("Qc", 3.0), priors.variable("Qm")
        # The largest fish show roughly where feeding and metabolism balance.
        balanced = (species.a * (1.1 * lakes.longest) ** species.b) ** (species.n - species.d)
        log_consumption = pt.log(priors.near("H", m * balanced, dims="lake"))[lake_idx]
        if time_varying and len(lake_years):
            log_consumption += pt.concatenate([pt.log(priors.near("gamma", 1.0, dims="lake_year")), [0.0]])[gamma_idx]
        if likelihood.interpretation.published_errors:
            errors = [np.sqrt(species.measurement_variance), species.cv_tags, species.cv_ages]
        else:
            errors = [
                priors.variable(name, dims="age" if name == "age_ratio" else None)
                for name in likelihood.shared[len(RATES) :]
            ]
        shared = pt.concatenate([pt.flatten(each) for each in (m, Qc, Qm, *errors)])
        pm.Potential("lengths", external(likelihood, pt.concatenate([log_consumption, pt.log(shared)])))
    return model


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
