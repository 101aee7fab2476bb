"""Simulated studies for `calibration.py`. Each returns its estimates, the truth, and what the three checks found."""

import numpy as np

from fishbook.inputs.published import published
from fishbook.stocking import analysis as stocking
from fishbook.stocking import data as stocking_data
from fishbook.stocking import simulate as stocking_simulate


def stocked_growth(rng: np.random.Generator, seed: int) -> tuple:
    lakes = stocking_simulate.imaginary_lakes(40, rng)
    stockings = stocking_data.read(stocking_simulate.assessments(lakes, 60, rng, mean_map_mm=lakes["map_mm"].mean()))
    true = published("stocking", "Table 3")
    terms = ("linf", "K", "stage[yearling]", "ploidy[3n]", "density[fry]", "density[yearling]", "map")
    fit = stocking.fit(stockings, [15], effort="quick", seed=seed)[15]
    return fit.estimates(), {term: true[f"model 15: {term}"] for term in terms}, []


STUDIES = {"model 15": (stocked_growth, 50)}
