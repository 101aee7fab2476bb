"""Simulated studies for `calibration.py`. Each returns its estimates, the truth, and what the three checks found."""

import numpy as np

from fishbook.spatial_growth import analysis as spatial_growth
from fishbook.spatial_growth import data as spatial_growth_data
from fishbook.spatial_growth import simulate as spatial_growth_simulate


def spatial_field(rng: np.random.Generator, seed: int) -> tuple:
    table = spatial_growth_simulate.province(80, 240, 50, rng)
    fit = spatial_growth.fit(spatial_growth_data.read(table, covariates=["density"]), "ar1-st")
    truth = {"linf": 56, "t0": -1, "sd_field": 0.2, "range_km": 80, "rho": 0.8}
    # The covariate is centred, and scaled by two of its standard deviations.
    density = {
        "omega0": 14 * np.exp(-0.008 * (table["density"].mean() - 18)),
        "density": -0.016 * table["density"].std(),
    }
    return fit.estimates(), density | truth, []


STUDIES = {"ar1-st": (spatial_field, 400)}
