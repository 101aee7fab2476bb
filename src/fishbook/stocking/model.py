"""One hierarchical von Bertalanffy model, of which each of the paper's 17 is a setting."""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from fishbook.inference.lookup import total
from fishbook.inference.priors import POSITIVE, PROBABILITY, Prior, Priors
from fishbook.stocking.design import ACTS_ON, Design, family

SMALLEST_DENOMINATOR = 0.05
PRIORS = Priors(
    linf=Prior("LogNormal(4, 0.7)", "Median asymptotic length among lakes, cm", POSITIVE),
    K=Prior("Beta(2, 3)", "Mean K among lakes, per thousand degree days or per year", PROBABILITY),
    sd_linf=Prior("LogNormal(-1.8, 0.7)", "SD of log asymptotic length among lakes", POSITIVE),
    sd_K=Prior(
        "Beta(2, 4)", "Spread of K among lakes, roughly the SD of its logit; below 1 its beta has one peak", PROBABILITY
    ),
    sigma=Prior("HalfNormal(10)", "SD of length among fish of one group, cm", POSITIVE),
    mat=Prior("Normal(0, 1)", "Effect on log K of a degree of air temperature"),
    stage=Prior("Normal(0, 1)", "Effect on log K of the life stage stocked"),
    strain=Prior("Normal(0, 1)", "Effect on log K of strain"),
    ploidy=Prior("Normal(0, 1)", "Effect of ploidy, added to log K and taken from log asymptotic length"),
    map=Prior("Normal(0, 1)", "Effect on log asymptotic length of precipitation, as a share of the mean"),
    tds=Prior("Normal(0, 1)", "The same for dissolved solids"),
    other_species=Prior("Normal(0, 1)", "The same for each other species"),
    log_linear_density=Prior("Normal(0, 2)", "The same for effective stocking density"),
    density=Prior("Normal(0, 2)", "Effective stocking density, in the denominator of asymptotic length"),
    other_density=Prior("Normal(0, 0.5)", "The density of other species there, as a share of the highest"),
)


def multipliers(design: Design, coefficients: Any, xp: Any = np) -> tuple[Any, Any]:
    """Equations 7-11: by group, the factors on a lake's K and on its L-infinity. `xp` is NumPy or PyTensor."""
    on_K, on_linf, metabolism, crowding = (
        coefficients @ design.acting_on(place).T for place in ("K", "linf", "metabolism", "denominator")
    )
    return xp.exp(on_K + metabolism), xp.exp(on_linf - metabolism) / xp.maximum(1 + crowding, SMALLEST_DENOMINATOR)


def growth(design: Design, priors: Priors = PRIORS) -> pm.Model:
    """Equations 2, 5 and 6, with normal errors. The data `on` and `time` choose the model."""
    count, mean, stocked = (
        design.groups[name].to_numpy(dtype=float) for name in ("count", "mean", "stocking_length_cm")
    )
    with pm.Model(coords={"lake": design.lakes, "coefficient": list(design.covariates)}) as model:
        on, time = (pm.Data(name, value) for name, value in design.switches(frozenset(design.clocks)).items())
        sigma = priors.near("sigma", max(np.sqrt(design.within / count.sum()), 1))
        K_factor, linf_factor = (
            multipliers(design, coefficients(design, priors, on), pt)
            if on.get_value().size
            else (np.ones(len(count)), 1)
        )

        left = pt.exp(-lake_K(design, priors, K_factor)[design.lake_idx] * K_factor * time)
        gained = linf_factor * (1 - left)
        linf = lake_linf(design, priors, mean - stocked * left, gained, sigma)
        expected = stocked * left + linf[design.lake_idx] * gained

        squares = design.within + (count * (mean - expected) ** 2).sum()
        deviance = pm.Deterministic("deviance", squares / sigma**2 + count.sum() * pt.log(2 * np.pi * sigma**2))
        pm.Potential("lengths", -deviance / 2)
    return model


def coefficients(design: Design, priors: Priors, on: Any) -> Any:
    """A coefficient that is switched off is zero. Its stand-in is sampled from its prior, and affects nothing."""
    names = list(design.covariates)
    present = [term for term in ACTS_ON if term in map(family, names)]
    blocks = [priors.variable(term, alias=f"_{term}", shape=list(map(family, names)).count(term)) for term in present]
    position = np.argsort(np.argsort([present.index(family(name)) for name in names], kind="stable"))
    return pm.Deterministic("effect", on * pt.concatenate(blocks)[position], dims="coefficient")


def lake_K(design: Design, priors: Priors, K_factor: Any) -> Any:
    """Equation 6.

    Each lake is sampled as a departure from what the covariates and the other lakes lead one to expect.
    """
    mean, sd = priors.variable("K"), priors.variable("sd_K")
    count = design.groups["count"].to_numpy(dtype=float)
    fish = np.bincount(design.lake_idx, count)
    own_weight = sd**2 / (sd**2 + 2.5 / fish)
    explained = total(count * pt.log(K_factor), design.lake_idx) / fish
    spread = sd * pt.sqrt(1 - own_weight)
    logit = pm.math.logit(mean) - own_weight * explained / (1 - mean) + spread * pm.Flat("_lake_K", dims="lake")
    log_K, log_rest, size = -pt.softplus(-logit), -pt.softplus(logit), 1 / (sd**2 * mean * (1 - mean))
    alpha, beta = size * mean, size * (1 - mean)
    log_beta_function = pt.gammaln(alpha) + pt.gammaln(beta) - pt.gammaln(size)
    pm.Potential("among_lakes_K", alpha * log_K + beta * log_rest - log_beta_function + pt.log(spread))
    return pm.Deterministic("lake_K", pt.exp(log_K), dims="lake")


def lake_linf(design: Design, priors: Priors, growth: Any, gained: Any, sigma: Any) -> Any:
    """Equation 5.

    Length is linear in L-infinity, so each lake is sampled as a departure from its least-squares value.
    """
    median, sd = pt.log(priors.variable("linf")), priors.variable("sd_linf")
    count = design.groups["count"].to_numpy(dtype=float)
    information = total(count * gained**2, design.lake_idx) + 1e-9
    estimate = pt.maximum(total(count * gained * growth, design.lake_idx) / information, 1)
    from_data = information * (estimate / sigma) ** 2
    spread = (from_data + sd**-2) ** -0.5
    log_linf = spread**2 * (from_data * pt.log(estimate) + median / sd**2) + spread * pm.Flat("_lake_linf", dims="lake")
    pm.Potential("among_lakes_linf", -0.5 * ((log_linf - median) / sd) ** 2 + pt.log(spread / sd))
    return pm.Deterministic("lake_linf", pt.exp(log_linf), dims="lake")
