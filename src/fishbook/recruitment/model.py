"""The report's models, with its names and its priors. Only the coordinates that the sampler moves in are ours."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

from fishbook.inference.blocks import Replacing, reparameterised
from fishbook.inference.effects import exchangeable
from fishbook.inference.priors import Prior
from fishbook.recruitment.likelihood import (
    Broods,
    clumped_counts,
    lognormal_years,
    metres_searched,
    normal_line,
    regression,
)
from fishbook.recruitment.priors import PRIORS
from fishbook.recruitment.snorkel import levels, rkm_powers

__all__ = ["PRIORS", "regression"]
Overrides = Mapping[str, str] | None


def abundance(
    visits: pd.DataFrame, trials: pd.DataFrame, priors: Overrides = None, lacking: Collection[str] = ()
) -> pm.Model:
    """Block 1: negative binomial counts of a share of the fish, with that share measured by resighting.

    The terms in `lacking` are zero.
    """
    with pm.Model(coords=levels(visits)) as model, Replacing(priors):

        def fixed(name: str, sd: float, dims: str | None = None) -> Any:
            return 0.0 if name in lacking else pm.Normal(name, 0, sd, dims=dims)

        def random(name: str, column: str) -> Any:
            if f"s{name}" in lacking:
                return pt.zeros(len(visits))
            return by_visit(f"b{name}", pm.Uniform(f"s{name}", 0, 5), visits, column)

        base, at_index = fixed("bEfficiency", 5), fixed("bEfficiencyIndex", 5)
        at_marking, at_both = fixed("bEfficiencyMarking", 5), fixed("bEfficiencyMarkingIndex", 5)
        in_trials = pm.math.invlogit(base + at_marking + (at_index + at_both) * trials["index"].to_numpy(dtype=float))
        marked, seen = pm.Data("marked", trials["marked"]), pm.Data("seen", trials["resighted"])
        pm.Binomial("resighted", marked, in_trials, observed=seen)

        index, marking = visits[["index", "marking"]].to_numpy(dtype=float).T
        logit_efficiency = base + at_index * index + (at_marking + at_both * index) * marking
        logit_efficiency += random("EfficiencySwimmer", "swimmer")
        log_density = random("DensitySite", "site") + random("DensityYear", "year")
        log_density += (rkm_powers(visits) * fixed("bDensityRkm", 2, "power")).sum(axis=1)

        efficiency = pm.math.invlogit(logit_efficiency)
        guess = implied_density(visits, log_density, efficiency)
        log_density += reparameterised("bDensity", pm.Normal.dist(0, 2), near=guess)
        clumped_counts("count", visits, log_density, efficiency, pm.Gamma("sDispersion", 0.01, 0.01))
    return model


def by_visit(name: str, sd: Any, visits: pd.DataFrame, column: str) -> Any:
    """A Normal(0, sd) random effect of site, year or swimmer, with its value for each visit."""
    idx, labels = pd.factorize(visits[column], sort=True)
    return exchangeable(name, sd, np.sqrt(1.2 * len(labels) / len(visits)), column)[idx]


def implied_density(visits: pd.DataFrame, effects: Any, efficiency: Any) -> Any:
    """The counts fix density times efficiency. This is about the intercept of log density that they would then need."""
    log_count_per_metre = pm.Data("log_count_per_metre", np.log(visits["count"].sum() / metres_searched(visits).sum()))
    return log_count_per_metre - pt.log(efficiency.mean()) - effects.mean()


def condition(fish: pd.DataFrame, priors: Overrides = None) -> pm.Model:
    """Block 2: mass in grams as a power of length, with a random effect of year if there are at least three."""
    year_idx, years = pd.factorize(fish["year"], sort=True)
    log_length, log_mass = np.log(fish["length_mm"].to_numpy()), np.log(1000 * fish["mass_kg"].to_numpy())
    with pm.Model(coords={"year": years}) as model, Replacing(priors):
        exponent, effect = pm.Normal("bWeightLength", 3, 2), pt.zeros(len(years))
        if len(years) >= 3:
            noise = 0.15 * np.sqrt(len(years) / len(fish))
            effect = exchangeable("bWeightYear", pt.exp(pm.Normal("sWeightYear", -2, 5)), noise, "year")
        guess = log_mass.mean() - exponent * log_length.mean() - (effect * np.bincount(year_idx)).sum() / len(fish)
        intercept = reparameterised("bWeight", pm.Normal.dist(-10, 5), near=guess)
        sd = pt.exp(pm.Normal("sWeight", -2, 5))
        normal_line("log_mass", log_mass, log_length, year_idx, intercept + effect, exponent, sd)
    return model


def fecundity(fish: pd.DataFrame, priors: Overrides = None) -> pm.Model:
    """Block 3: eggs as a power of mass in grams."""
    log_mass, log_eggs = np.log(1000 * fish["mass_kg"].to_numpy()), np.log(fish["fecundity"].to_numpy())
    with pm.Model() as model, Replacing(priors):
        intercept = pt.log(pm.Uniform("bFecundity", 0, 5))
        guess = (log_eggs.mean() - intercept) / log_mass.mean()
        exponent = reparameterised("bFecundityWeight", pm.Uniform.dist(0, 2), near=guess)
        one_group, sd = np.zeros(len(fish), dtype=int), pm.Uniform("sFecundity", 0, 1)
        normal_line("log_eggs", log_eggs, log_mass, one_group, intercept[None], exponent, sd)
    return model


def spawner_size(years: pd.DataFrame, priors: Overrides = None) -> pm.Model:
    """A regression of log spawner length on log catch mass. The report gives no priors for it, so these are ours."""
    log_length, log_catch = np.log(years["length_mm"].to_numpy()), np.log(years["catch_mass_kg"].to_numpy())
    with pm.Model() as model, Replacing(priors):
        height, slope = pm.Normal("bLength", 6, 2), pm.Normal("bLengthCatch", 0.33, 0.2)
        expected = height + slope * (log_catch - log_catch.mean())
        pm.Normal("log_length", expected, pm.HalfNormal("sLength", 0.2), observed=log_length)
    return model


def stock_recruit(
    broods: Broods, curve: str = "beverton-holt", ar1: bool = False, priors: Overrides = None
) -> pm.Model:
    """Either curve for any study. The priors are weak, and are scaled to the study's own units."""
    with pm.Model() as model, Replacing(priors):
        stock, recruits = broods.as_data()
        usual_stock, usual_recruits, usual_se = broods.medians()
        if curve == "ricker":
            shortfall = stock / pm.LogNormal("Smax", np.log(usual_stock), 2)
        else:
            shortfall = np.log1p(pm.LogNormal("b", -np.log(usual_stock), 2) * stock)
        guess = np.exp((np.log(recruits / stock) + shortfall).mean())
        a = reparameterised("a", pm.LogNormal.dist(np.log(2 * usual_recruits / usual_stock), 2), near=guess)
        log_median = np.log(a * stock) - shortfall

        least = broods.least_scatter() / usual_se
        scaling = reparameterised(
            "sScaling", pm.Uniform.dist(0, 5 / usual_se), near=least + 0.5 / usual_se, above=least
        )
        phi = reparameterised("phi", pm.Normal.dist(0, 0.5), near=0.3, above=-1, below=1) if ar1 else None
        lognormal_years("recruitment", broods, log_median, scaling * usual_se, phi)
    return model


def as_published(broods: Broods, priors: Mapping[str, str]) -> pm.Model:
    """Block 4, Beverton-Holt as the report has it: the years are independent, and scatter as their errors do."""
    with pm.Model() as model, Replacing(priors):
        stock, recruits = broods.as_data()
        # Recruits fix the curve's height far better than a or b, so one is sampled near what the other implies.
        if "a" not in priors or Prior(priors["a"], "").is_uniform:
            a = pm.Uniform("a", 0, 1)
            b = reparameterised("b", pm.Uniform.dist(0, 0.1), near=a / np.exp(np.log(recruits).mean()))
        else:
            b = pm.Uniform("b", 0, 0.1)
            a = reparameterised("a", pm.Uniform.dist(0, 1), near=np.exp(np.log(recruits * (1 / stock + b)).mean()))
        sd = pm.Data("se", broods.table["sd_log_recruits"]) * pm.Uniform("sScaling", 0, 5)
        pm.Deterministic("_variance", pt.maximum(sd**2 - pm.Data("own_variance", broods.own_error**2), 0).mean())
        pm.LogNormal("recruitment", np.log(a * stock / (1 + b * stock)), sd, observed=recruits)
    return model


def survival(cohorts: Broods, priors: Overrides = None) -> pm.Model:
    """Block 5: age-2 fish as a constant share of the previous year's age-1 fish."""
    with pm.Model() as model, Replacing(priors):
        share = pm.Deterministic("eSurvival", pm.math.invlogit(pm.Normal("bSurvival", 0, 2)))
        (younger, _), least = cohorts.as_data(), cohorts.least_scatter()
        sd = reparameterised("sRecruits", pm.HalfNormal.dist(2), near=least + 0.3, above=least)
        lognormal_years("older", cohorts, np.log(share * younger), sd)
    return model
