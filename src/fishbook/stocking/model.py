"""One hierarchical von Bertalanffy model, of which each of the paper's 17 is a setting."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from fishbook.inference.blocks import Replacing, reparameterised, summed
from fishbook.inference.lookup import total
from fishbook.inference.priors import POSITIVE, PROBABILITY, Prior, Priors
from fishbook.stocking.design import ACTS_ON, LAKE_DENSITY, Design, family, main_model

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


def growth(design: Design, priors: Mapping[str, str] | None = None) -> pm.Model:
    """Equations 2, 5 and 6, with normal errors. Each factor has a value for each of `design.groups`."""
    with pm.Model(coords=design.coords) as model, Replacing(priors):
        sigma = reparameterised("sigma", pm.HalfNormal.dist(10), near=design.scatter)
        K, sd_K = pm.Beta("K", 2, 3), pm.Beta("sd_K", 2, 4)
        linf, sd_linf = pm.LogNormal("linf", 4, 0.7), pm.LogNormal("sd_linf", -1.8, 0.7)

        K_factor, linf_factor = covariate_factors(design)

        expected = lake_curves(design, K, sd_K, K_factor, linf, sd_linf, linf_factor, sigma)
        normal_lengths(design, expected, sigma)
    return model


def covariate_factors(design: Design) -> tuple[Any, Any]:
    """The `multipliers` of the paper's covariates, whose coefficients have the normal priors in `PRIORS`.

    The data `on` choose the model. A coefficient that is off is zero, and its stand-in affects nothing.
    """
    on, families = pm.Data("on", _main_switches(design)["on"]), list(map(family, design.covariates))
    present = [term for term in ACTS_ON if term in families]
    if not present:
        return np.ones(len(design.groups)), np.ones(len(design.groups))
    priors = {term: PRIORS["log_linear_density" if term == LAKE_DENSITY else term].parse()[1] for term in present}
    blocks = [pm.Normal(f"_{term}", **priors[term], shape=families.count(term)) for term in present]
    position = np.argsort(np.argsort([present.index(each) for each in families], kind="stable"))
    return multipliers(
        design, pm.Deterministic("effect", on * pt.concatenate(blocks)[position], dims="coefficient"), pt
    )


def _main_switches(design: Design) -> dict[str, np.ndarray]:
    return design.switches(design.allowed()[main_model(design)])


def lake_curves(
    design: Design, K: Any, sd_K: Any, K_factor: Any, linf: Any, sd_linf: Any, linf_factor: Any, sigma: Any
) -> Any:
    """Equation 2: each group's expected length, from its lake's own K and L-infinity, each times its factor."""
    time = pm.Data("time", _main_switches(design)["time"].astype(float))
    mean, stocked = design.groups[["mean", "stocking_length_cm"]].to_numpy(dtype=float).T
    K_factor, linf_factor = pm.Deterministic("_K_factor", pt.as_tensor(K_factor)), pt.as_tensor(linf_factor)
    left = pt.exp(-lake_K(design, K, sd_K, K_factor)[design.lake_idx] * K_factor * time)
    gained = pm.Deterministic("_linf_factor", linf_factor) * (1 - left)
    own_linf = lake_linf(design, linf, sd_linf, mean - stocked * left, gained, sigma)
    return pm.Deterministic("_expected", stocked * left + own_linf[design.lake_idx] * gained)


def normal_lengths(design: Design, expected: Any, sigma: Any) -> None:
    """Each fish's length, as an observed variable. The sampler needs only each group's count, mean and scatter."""
    count, mean = design.groups[["count", "mean"]].to_numpy(dtype=float).T
    squares = design.within + (count * (mean - expected) ** 2).sum()
    deviance = pm.Deterministic("deviance", squares / sigma**2 + count.sum() * pt.log(2 * np.pi * sigma**2))
    lengths = design.fish["length_cm"].to_numpy(dtype=float)
    summed(pm.Normal("length", expected[design.group_idx], sigma, observed=lengths), -deviance / 2)


def lake_K(design: Design, mean: Any, sd: Any, K_factor: Any) -> Any:
    """Equation 6.

    Each lake is sampled as a departure from what the covariates and the other lakes lead one to expect.
    """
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


def lake_linf(design: Design, linf: Any, sd: Any, growth: Any, gained: Any, sigma: Any) -> Any:
    """Equation 5.

    Length is linear in L-infinity, so each lake is sampled as a departure from its least-squares value.
    """
    median, count = pt.log(linf), design.groups["count"].to_numpy(dtype=float)
    information = total(count * gained**2, design.lake_idx) + 1e-9
    estimate = pt.maximum(total(count * gained * growth, design.lake_idx) / information, 1)
    from_data = information * (estimate / sigma) ** 2
    spread = (from_data + sd**-2) ** -0.5
    log_linf = spread**2 * (from_data * pt.log(estimate) + median / sd**2) + spread * pm.Flat("_lake_linf", dims="lake")
    pm.Potential("among_lakes_linf", -0.5 * ((log_linf - median) / sd) ** 2 + pt.log(spread / sd))
    return pm.Deterministic("lake_linf", pt.exp(log_linf), dims="lake")
