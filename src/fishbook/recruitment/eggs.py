"""Egg deposition: from the spawners' length to their mass, to their eggs, times the number of females."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

FEMALE_SHARE = 0.5
Draws = Mapping[str, np.ndarray]


def length_source(spawners: pd.DataFrame, predictable: bool) -> np.ndarray:
    from_catch = spawners["catch_mass_kg"].notna() if predictable else False
    return np.select([spawners["length_mm"].notna(), from_catch], ["measured", "from the catch"], "interpolated")


def spawner_lengths(spawners: pd.DataFrame, size: Draws | None, noise: np.ndarray) -> np.ndarray:
    """Draw by year: mean length in mm. `noise` is standard normal, and scatters the years that were not measured."""
    source, years = length_source(spawners, size is not None), spawners["year"].to_numpy()
    measured = np.log(spawners["length_mm"].to_numpy())
    log_length = np.tile(measured, (len(noise), 1))
    if size is not None:
        log_catch = np.log(spawners["catch_mass_kg"].to_numpy())
        centred = log_catch - np.nanmean(log_catch[source == "measured"])
        predicted = (
            size["bLength"][:, None] + size["bLengthCatch"][:, None] * centred + size["sLength"][:, None] * noise
        )
        log_length = np.where(source == "from the catch", predicted, log_length)
    known = source != "interpolated"
    # An unknown year is allowed to differ from its neighbours by as much as successive measured years do.
    steps = np.diff(measured[source == "measured"])
    wander = np.sqrt(np.mean(steps**2) / 2) if len(steps) else 0.1
    return np.exp(
        np.where(known, log_length, log_length[:, known] @ interpolation(years[known], years) + wander * noise)
    )


def interpolation(known: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Known year by wanted year: the weights of linear interpolation, which beyond the ends repeats the last value."""
    return np.array([np.interp(wanted, known, row) for row in np.eye(len(known))])


def deposition(
    spawners: pd.DataFrame, length: np.ndarray, condition: Draws, condition_years: np.ndarray, fecundity: Draws
) -> np.ndarray:
    """Draw by year: eggs laid."""
    log_mass = condition["bWeight"][:, None] + condition["bWeightLength"][:, None] * np.log(length)
    if "bWeightYear" in condition:
        log_mass += condition["bWeightYear"] @ interpolation(condition_years, spawners["year"].to_numpy())
    per_female = fecundity["bFecundity"][:, None] * np.exp(fecundity["bFecundityWeight"][:, None] * log_mass)
    return per_female * FEMALE_SHARE * spawners["spawners"].to_numpy()
