"""Simulated studies for `calibration.py`. Each returns its estimates, the truth, and what the three checks found.

They have the example's two lakes and dates, with new lengths. Only fish of 120 mm or more are tagged, and each age
class has 60% as many fish as the one before. The intervals are the normal approximation's.
"""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from studies import field_sheets

from fishbook.bioenergetics import analysis, consumption, data, simulate
from fishbook.bioenergetics.population import Rates
from fishbook.inference.summary import summarise
from fishbook.studies.bioenergetics import answer, checks
from fishbook.studies.examples import example_folder


def study(rng: np.random.Generator, seed: int, aged: bool) -> tuple:
    tables = {file.stem: pd.read_csv(file) for file in example_folder("bioenergetics").glob("*.csv")}
    tables |= {name: tables[name].assign(**field_sheets.of_chance(len(tables[name]), rng)) for name in ("tags", "ages")}
    lakes = data.read(tables)
    if not aged:
        lakes = replace(lakes, ages=lakes.ages.head(0))
    H, gamma = np.repeat([3.2, 4.0], 4), rng.lognormal(0, 0.15, 8) ** np.tile([0, 1, 1, 1], 2)
    population, rates = analysis.population_of(lakes), Rates(H * gamma, 0.45, 3, 2)
    fish = simulate.lengths(lakes, population, rates, 1.5, 0.1, rng, cv_gain=0.1, age_ratio=0.6)
    food, length = consumption.of_reference_fish(population, [rates], lakes.diet)[0]
    truth = {"food": food, "length": length, "m": 0.45, "Qc": 3, "H[Long Lake]": H[0]}
    truth |= {"gamma[Long Lake,2020]": gamma[2], "sigma": 1.5, "cv_gain": 0.1} | ({"cv_ages": 0.1} if aged else {})

    fish, fit = replace(fish, reading=lakes.reading), partial(analysis.fit, seed=seed)
    growth = fit(fish)
    found = answer.of(growth)
    reference_fish = summarise({name: found[name].draws for name in ("food", "length")}, np.median)
    rivals = {"tags": fit(replace(fish, pairs=fish.pairs.head(0)))} if aged else {}
    return pd.concat([growth.estimates(), reference_fish]), truth, checks.check(growth, fit, rivals)


STUDIES = {"tags and ages": (partial(study, aged=True), 40), "tags alone": (partial(study, aged=False), 10)}
