"""Simulated studies for `calibration.py`. Each returns its estimates, the truth, and what the three checks found."""

import numpy as np
import pandas as pd

from fishbook.spatial_growth import analysis, data, simulate
from fishbook.studies.spatial_growth import checks


def _with_density(table: pd.DataFrame) -> dict[str, float]:
    """The covariate is centred, and scaled by two of its standard deviations."""
    omega0 = 14 * np.exp(-0.008 * (table["density"].mean() - 18))
    return {"omega0": omega0, "density": -0.016 * table["density"].std(), "linf": 56, "t0": -1}


def spatial_field(rng: np.random.Generator, seed: int) -> tuple:
    table = simulate.province(80, 240, 50, rng)
    fit = analysis.fit(data.read(table, covariates=["density"]), "ar1-st")
    return fit.estimates(), _with_density(table) | {"sd_field": 0.2, "range_km": 80, "rho": 0.8}, checks.findings(fit)


def _unplaced(rng: np.random.Generator, lakes: int) -> pd.DataFrame:
    return simulate.province(lakes, 3 * lakes, 30, rng, model="by-survey").drop(columns=["latitude", "longitude"])


def by_survey(rng: np.random.Generator, seed: int) -> tuple:
    table = _unplaced(rng, 30)
    fit = analysis.fit(data.read(table, covariates=["density"]), "by-survey")
    return fit.estimates(), _with_density(table) | {"sd_lake": 0.2, "sd_survey": 0.1}, checks.findings(fit)


def by_lake_on_surveys(rng: np.random.Generator, seed: int) -> tuple:
    """The same fish under a model that is wrong for them."""
    table = _unplaced(rng, 30)
    return analysis.fit(data.read(table, covariates=["density"]), "by-lake").estimates(), _with_density(table), []


def few_lakes(rng: np.random.Generator, seed: int) -> tuple:
    """As a report does it, with the model chosen by AIC."""
    table = _unplaced(rng, 8)
    fit = analysis.best(analysis.fit_allowed(data.read(table, covariates=["density"])))
    return fit.estimates(), _with_density(table), checks.findings(fit)


def one_sample(rng: np.random.Generator, seed: int) -> tuple:
    fit = analysis.fit(data.read(simulate.sample(60, rng)), "single-curve")
    return fit.estimates(), {"omega0": 14, "linf": 56, "t0": -1, "K": 0.25}, checks.findings(fit)


STUDIES = {
    "ar1-st": (spatial_field, 200),
    "by-survey": (by_survey, 200),
    "by-lake, where surveys differ": (by_lake_on_surveys, 200),
    "8 lakes, model chosen by AIC": (few_lakes, 200),
    "one sample of 60": (one_sample, 400),
}
