"""The report's models, with its names and its priors. Only the coordinates that the sampler moves in are ours."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

from fishbook.inference.effects import exchangeable
from fishbook.inference.priors import Priors
from fishbook.recruitment.priors import PRIORS
from fishbook.recruitment.snorkel import rkm_powers


def abundance(
    visits: pd.DataFrame, trials: pd.DataFrame, priors: Priors = PRIORS, lacking: Collection[str] = ()
) -> pm.Model:
    """Block 1: negative binomial counts of a share of the fish, with that share measured by resighting.

    The terms in `lacking` are zero.
    """
    idx, coords = {}, {"power": range(1, 5)}
    for name in ("site", "year", "swimmer"):
        idx[name], coords[name] = pd.factorize(visits[name], sort=True)
    searched = (visits["site_length_m"] * visits["proportion"]).to_numpy()
    place_idx, occasion_idx = _kinds(visits)
    at_place, on_occasion = (np.unique(each, return_index=True)[1] for each in (place_idx, occasion_idx))
    year_idx, swimmer_idx = idx["year"][on_occasion], idx["swimmer"][on_occasion]
    index, marking = visits[["index", "marking"]].to_numpy(dtype=int)[on_occasion].T

    def effects(term: str, dim: str) -> Any:
        if f"s{term}" in lacking:
            return pt.zeros(len(coords[dim]))
        return exchangeable(f"b{term}", priors.variable(f"s{term}"), np.sqrt(1.2 * len(coords[dim]) / len(visits)), dim)

    def coefficient(term: str, **options: Any) -> Any:
        return 0.0 if term in lacking else priors.variable(term, **options)

    with pm.Model(coords=coords) as model:
        data = {name: pm.Data(name, values) for name, values in observations(visits, trials).items()}
        site, year = effects("DensitySite", "site"), effects("DensityYear", "year")
        swimmer = effects("EfficiencySwimmer", "swimmer")
        base, at_index, at_marking, at_both = (
            coefficient(f"bEfficiency{name}") for name in ("", "Index", "Marking", "MarkingIndex")
        )

        logit_resighted = base + at_marking + (at_index + at_both) * trials["index"].to_numpy(dtype=float)
        log_likelihood = data["seen"] * logit_resighted - data["marked"] * pt.softplus(logit_resighted)
        pm.Potential("resighted", log_likelihood.sum())

        logit_seen = base + at_index * index + (at_marking + at_both * index) * marking + swimmer[swimmer_idx]
        log_seen = -pt.softplus(-logit_seen)
        # The counts fix density times efficiency, so the intercept is sampled as a departure from what they imply.
        implied = data["log_count_per_metre"] - log_seen.mean() - site.mean() - year.mean()
        along_river = (rkm_powers(visits)[at_place] * coefficient("bDensityRkm", dims="power")).sum(axis=1)
        of_place = priors.near("bDensity", implied) + along_river + site[idx["site"][at_place]]
        of_occasion = year[year_idx] + log_seen
        mean = pt.exp(of_place)[place_idx] * pt.exp(of_occasion)[occasion_idx] * searched
        count_times_log_mean = (data["by_place"] * of_place).sum() + (data["by_occasion"] * of_occasion).sum()
        pm.Potential("counts", count_times_log_mean + _of_shape(data, mean, priors.variable("sDispersion")))
    return model


def _kinds(visits: pd.DataFrame) -> list[np.ndarray]:
    """Visits repeat a few places and a few kinds of occasion, and each of those is worked out once."""
    places, occasions = visits.filter(["site", "rkm"]), visits[["year", "swimmer", "index", "marking"]]
    return [kind.groupby(list(kind), dropna=False).ngroup().to_numpy() for kind in (places, occasions)]


def observations(visits: pd.DataFrame, trials: pd.DataFrame) -> dict[str, np.ndarray]:
    """All that differs between two ages counted on the same visits, in shapes that let them share a compiled model."""
    count = visits["count"].to_numpy(dtype=float)
    distinct, times = np.unique(count, return_counts=True)
    padding = (0, -len(distinct) % 96)
    by_place, by_occasion = (np.bincount(idx, count) for idx in _kinds(visits))
    return {
        "count": count,
        "by_place": by_place,
        "by_occasion": by_occasion,
        "distinct": np.pad(distinct, padding),
        "times": np.pad(times, padding).astype(float),
        "log_count_per_metre": np.log(count.sum() / (visits["site_length_m"] * visits["proportion"]).sum()),
        "marked": trials["marked"].to_numpy(dtype=float),
        "seen": trials["resighted"].to_numpy(dtype=float),
    }


def _of_shape(data: dict[str, Any], mean: Any, shape: Any) -> Any:
    """The negative binomial's terms that hold its shape. The costly gamma function is taken once per distinct count."""
    combinatorial = (data["times"] * (pt.gammaln(data["distinct"] + shape) - pt.gammaln(shape))).sum()
    return combinatorial + (shape * pt.log(shape) - (data["count"] + shape) * pt.log(shape + mean)).sum()


def condition(fish: pd.DataFrame, priors: Priors = PRIORS) -> pm.Model:
    """Block 2: mass in grams as a power of length, with a random effect of year if there are at least three."""
    year_idx, years = pd.factorize(fish["year"], sort=True)
    log_length, log_mass = np.log(fish["length_mm"].to_numpy()), np.log(1000 * fish["mass_kg"].to_numpy())
    with pm.Model(coords={"year": years}) as model:
        exponent, effect = priors.variable("bWeightLength"), pt.zeros(len(years))
        if len(years) >= 3:
            noise = 0.15 * np.sqrt(len(years) / len(fish))
            effect = exchangeable("bWeightYear", pt.exp(priors.variable("sWeightYear")), noise, "year")
        mean_effect = (effect * np.bincount(year_idx)).sum() / len(fish)
        intercept = priors.near("bWeight", log_mass.mean() - exponent * log_length.mean() - mean_effect)
        sd = pt.exp(priors.variable("sWeight"))
        pm.Potential("log_mass", regression(log_mass, log_length, year_idx, intercept + effect, exponent, sd))
    return model


def fecundity(fish: pd.DataFrame, priors: Priors = PRIORS) -> pm.Model:
    """Block 3: eggs as a power of mass in grams."""
    log_mass, log_eggs = np.log(1000 * fish["mass_kg"].to_numpy()), np.log(fish["fecundity"].to_numpy())
    with pm.Model() as model:
        intercept = pt.log(priors.variable("bFecundity"))
        exponent = priors.near("bFecundityWeight", (log_eggs.mean() - intercept) / log_mass.mean())
        one_group, sd = np.zeros(len(fish), dtype=int), priors.variable("sFecundity")
        pm.Potential("log_eggs", regression(log_eggs, log_mass, one_group, intercept, exponent, sd))
    return model


def regression(y: np.ndarray, x: np.ndarray, group_idx: np.ndarray, intercepts: Any, slope: Any, sd: Any) -> Any:
    """The log-likelihood of y ~ Normal(intercepts[group] + slope * x, sd), from sums, so more fish cost no time."""
    count = np.bincount(group_idx)
    mean_x, mean_y = np.bincount(group_idx, x) / count, np.bincount(group_idx, y) / count
    dx, dy = x - mean_x[group_idx], y - mean_y[group_idx]
    within = dy @ dy - 2 * slope * (dx @ dy) + slope**2 * (dx @ dx)
    between = (count * (mean_y - intercepts - slope * mean_x) ** 2).sum()
    return -0.5 * (within + between) / sd**2 - len(y) * pt.log(sd * np.sqrt(2 * np.pi))


def spawner_size(years: pd.DataFrame, priors: Priors = PRIORS) -> pm.Model:
    """A regression of log spawner length on log catch mass. The report gives no priors for it, so these are ours."""
    log_length, log_catch = np.log(years["length_mm"].to_numpy()), np.log(years["catch_mass_kg"].to_numpy())
    with pm.Model() as model:
        sd = priors.variable("sLength")
        expected = priors.near("bLength", log_length.mean(), sd) + priors.variable("bLengthCatch") * (
            log_catch - log_catch.mean()
        )
        pm.Normal("log_length", expected, sd, observed=log_length)
    return model


def stock_recruitment(years: pd.DataFrame, priors: Priors = PRIORS, stock_error: np.ndarray | None = None) -> pm.Model:
    """Block 4, Beverton-Holt. `stock_error` is a square root of the covariance of log stock, if that is uncertain."""
    stock, recruits, se = (years[name].to_numpy(dtype=float) for name in ("stock", "recruits", "sd_log_recruits"))
    with pm.Model(coords={"year": years["year"]}) as model:
        if stock_error is not None:
            stock = stock * pt.exp((stock_error * pm.Normal("stock_error", dims="year")).sum(axis=1))
        # Recruits fix the curve's height far better than a or b, so one is sampled near what the other implies.
        if np.isfinite(priors["a"].support[1]):
            a = priors.variable("a")
            b = priors.near("b", a / np.exp(np.log(recruits).mean()))
        else:
            b = priors.variable("b")
            a = priors.near("a", pt.exp((np.log(recruits) + pt.log(1 / stock + b)).mean()))
        pm.Deterministic("K", a / b)
        pm.Deterministic("lrp", 1 / b)
        pm.Normal(
            "log_recruits",
            pt.log(a * stock / (1 + b * stock)),
            se * priors.variable("sScaling"),
            observed=np.log(recruits),
        )
    return model


def survival(years: pd.DataFrame, priors: Priors = PRIORS) -> pm.Model:
    """Block 5: age-2 fish as a constant share of the previous year's age-1 fish."""
    with pm.Model() as model:
        share = pm.Deterministic("eSurvival", pm.math.invlogit(priors.variable("bSurvival")))
        expected = pt.log(share * years["stock"].to_numpy())
        pm.Normal("log_recruits", expected, priors.variable("sRecruits"), observed=np.log(years["recruits"].to_numpy()))
    return model
