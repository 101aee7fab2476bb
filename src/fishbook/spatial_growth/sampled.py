"""The ar1-st model written again in PyMC, sharing no code with the Laplace fit, as a check on the approximation."""

from typing import Any

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt
from scipy.spatial.distance import cdist

from fishbook.inference.fit import Fit
from fishbook.inference.sampling import Sampler
from fishbook.spatial_growth.fish import Fish
from fishbook.spatial_growth.results import GrowthFit


def subset(fish: Fish, lakes: int = 15, per_survey: int = 20, seed: int = 1) -> Fish:
    """A few fish from each of up to three surveys of the most central lakes. Less data is a harder test for Laplace."""
    assert fish.positions is not None
    central = np.argsort(np.linalg.norm(fish.positions - np.median(fish.positions, axis=0), axis=1))[:lakes]
    table = pd.DataFrame({"lake": fish.lake_idx, "year": fish.year}).sample(frac=1, random_state=seed)
    table = table[table["lake"].isin(central) & (table.groupby("lake")["year"].rank("dense", ascending=False) <= 3)]
    few = fish.take(np.sort(table.groupby(["lake", "year"]).head(per_survey).index))
    density = pd.Series(few.covariates["density"]).groupby([few.lake_idx, few.year]).transform("mean")
    return few.with_covariates(density=density.to_numpy())


def matern(scaled_distance: Any) -> Any:
    """x K1(x), as the integral of exp(-t - x^2 / 4t) over t: JAX has no Bessel function K."""
    t = np.geomspace(1e-5, 20, 24)
    weights = t * np.exp(-t)
    return (pt.exp(-(scaled_distance[..., None] ** 2) / (4 * t)) * weights / weights.sum()).sum(axis=-1)


def ar1_st(fish: Fish) -> pm.Model:
    """Equations 6 and 12-18, with weak priors."""
    assert fish.positions is not None
    surveys, first, survey_idx = np.unique(
        np.column_stack([fish.lake_idx, fish.year]), axis=0, return_index=True, return_inverse=True
    )
    lake, year = surveys.T
    with pm.Model(coords={"lake": fish.lakes, "survey": range(len(surveys))}) as model:
        omega0, linf = pm.LogNormal("omega0", np.log(15), 1), pm.LogNormal("linf", np.log(50), 1)
        t0, density, female = pm.Normal("t0", -1, 2), pm.Normal("density", 0, 1), pm.Normal("female", 0, 1)
        sigma, sd_linf, sd_t0, sd_field = (
            pm.LogNormal(name, np.log(0.2), 1) for name in ("sigma", "sd_linf", "sd_t0", "sd_field")
        )
        range_km, rho = pm.LogNormal("range_km", np.log(30), 1), pm.Beta("rho", 2, 2)

        space = matern(np.sqrt(8) / range_km * cdist(fish.positions, fish.positions))
        covariance = sd_field**2 * space[lake][:, lake] * rho ** np.abs(year[:, None] - year)
        log_omega = pm.MvNormal(
            "log_omega", pt.log(omega0) + density * fish.covariates["density"][first], covariance, dims="survey"
        )
        lake_linf = pm.Normal("lake_linf", pt.log(linf), sd_linf, dims="lake")
        lake_t0 = pm.Normal("lake_t0", t0, sd_t0, dims="lake")

        log_linf = lake_linf[fish.lake_idx] + female * fish.female
        growth = pt.exp(log_omega[survey_idx] - log_linf) * (fish.age - lake_t0[fish.lake_idx])
        pm.Normal("log_length", log_linf + pt.log(1 - pt.exp(-growth)), sigma, observed=fish.log_length)
    return model


def sample(fish: Fish, effort: str = "standard", seed: int = 1) -> Fit:
    fitted = Sampler(ar1_st(fish), correlated=True, jitter=0.2).sample("ar1-st, sampled", effort, seed)
    fitted.terms = ["omega0", "linf", "t0", "density", "sigma", "sd_linf", "sd_t0", "sd_field", "range_km", "rho"]
    fitted.centre = np.median
    return fitted


def side_by_side(laplace: GrowthFit, sampled: Fit) -> pd.DataFrame:
    columns = ["term", "estimate", "lower", "upper"]
    table = laplace.estimates()[columns].merge(sampled.estimates()[columns], on="term", suffixes=("", " "))
    return table.rename(columns={"estimate": "Laplace", "estimate ": "NUTS"})
