"""Simulated studies for `calibration.py`. Each returns its estimates, the truth, and what the three checks found."""

import numpy as np

from fishbook.bioenergetics import analysis as bioenergetics
from fishbook.bioenergetics import data as bioenergetics_data
from fishbook.bioenergetics import simulate as bioenergetics_simulate
from fishbook.bioenergetics.population import Rates
from fishbook.inputs.examples import example_folder


def consumption(rng: np.random.Generator, seed: int) -> tuple:
    """The example's two lakes, dates and ages, with new lengths. The intervals are the normal approximation's."""
    lakes = bioenergetics_data.read(example_folder("bioenergetics"))
    H, gamma = np.repeat([3.2, 4.0], 4), rng.lognormal(0, 0.15, 8) ** np.tile([0, 1, 1, 1], 2)
    rates = Rates(H * gamma, 0.45, 3, 2)
    fish = bioenergetics_simulate.lengths(lakes, bioenergetics.population_of(lakes), rates, 1.5, 0.1, rng)
    truth = {"m": 0.45, "Qc": 3, "H[Long Lake]": H[0], "gamma[Long Lake,2020]": gamma[2], "sigma": 1.5, "cv_ages": 0.1}
    return bioenergetics.fit(fish, seed=seed).estimates(), truth, []


STUDIES = {"tags and ages": (consumption, 100)}
