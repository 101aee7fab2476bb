"""Thirty surveys of perch. The quantity is by how many percent a fish is shorter at high density than at low."""

import numpy as np
import pandas as pd
from scipy.special import log_ndtr

from fishbook.book.assignments.cases import Model, grouped, heavy_tailed, normal

TROUBLES = {
    "surveys differ": "Whole surveys have high or low residuals. Give each survey a random effect.",
    "small fish skipped": "The young fish's lengths stop sharply. Truncate the likelihood at the shortest length.",
    "misread ages": "Some yearlings of crowded lakes are far too long. Use Student's t errors, or leave them out.",
}
THRESHOLD_STEP = 0.1
SURVEYS, FISH = 30, 20


def simulate(rng: np.random.Generator, trouble: str) -> tuple[pd.DataFrame, float]:
    linf, K, shorter = rng.uniform(30, 38), rng.uniform(0.28, 0.36), rng.uniform(14, 26)
    density, survey_idx = rng.uniform(0, 1, SURVEYS).round(2), np.arange(SURVEYS).repeat(15 * FISH)
    age = rng.choice(np.arange(1, 9), len(survey_idx), p=[0.5, 0.15, 0.1, 0.05, 0.05, 0.05, 0.05, 0.05])
    own = rng.normal(0, 0.1, SURVEYS) * (trouble == "surveys differ")
    median = linf * -np.expm1(-K * age) * ((1 - shorter / 100) ** density * np.exp(own))[survey_idx]
    fish = pd.DataFrame({"survey": survey_idx + 1, "density": density[survey_idx], "age": age})
    fish["length_cm"] = (median * rng.lognormal(0, 0.12, len(age))).round(1)
    if trouble == "small fish skipped":
        fish = fish[fish["length_cm"] >= np.ceil(np.median(median[age == 3]))]
    fish = fish.groupby("survey").head(FISH).reset_index(drop=True)
    if trouble == "misread ages":
        stunted = fish.index[(fish["age"] >= 4) & (fish["density"] > fish["density"].median())]
        fish.loc[rng.choice(stunted, 12, replace=False), "age"] = 1
    return fish, shorter


def model(table: pd.DataFrame, trouble: str) -> Model:
    """The parameters are log L-infinity, log K, the effect of density, and the log SDs among fish and among surveys."""
    density, age, length = table[["density", "age", "length_cm"]].to_numpy().T[:, :, None]

    def log_likelihood(theta: np.ndarray) -> np.ndarray:
        log_median = theta[0] + np.log(-np.expm1(-np.exp(theta[1]) * age)) + theta[2] * density
        errors = np.log(length) - log_median
        if trouble == "surveys differ":
            return grouped(errors, FISH, theta[3], theta[4])
        if trouble == "small fish skipped":
            long_enough = log_ndtr((log_median - np.log(length.min() - 0.05)) / np.exp(theta[3]))
            return normal(errors, theta[3]) - long_enough.sum(axis=0)
        return heavy_tailed(errors, theta[3]) if trouble == "misread ages" else normal(errors, theta[3])

    start = [3.5, -1.1, 0.0, -2.0, -3.0] if trouble == "surveys differ" else [3.5, -1.1, 0.0, -2.0]
    return Model(start, log_likelihood, lambda theta: -100 * np.expm1(theta[2]))
