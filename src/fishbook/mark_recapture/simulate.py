"""Simulate a population one fish at a time, and the tagging study that samples it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishbook.mark_recapture.captures import Captures
from fishbook.mark_recapture.occasions import YEAR_DAYS


def population(
    fish: int, entry: np.ndarray, S: ArrayLike, p: ArrayLike, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Fish by year: who was alive, and who was caught. `S` and `p` are numbers, or have a value per year."""
    years = len(entry)
    survival = np.broadcast_to(S, years - 1)
    arrival = rng.choice(years, size=fish, p=entry)
    alive = arrival[:, None] == np.arange(years)
    for t in range(1, years):
        alive[:, t] |= alive[:, t - 1] & (rng.random(fish) < survival[t - 1])
    return alive, alive & (rng.random(alive.shape) < np.asarray(p))


def caught_fish(count: int, entry: np.ndarray, S: np.ndarray, p: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The histories of so many fish that were each caught at least once."""
    found = np.zeros((0, len(entry)), dtype=np.int8)
    while len(found) < count:
        caught = population(4 * count, entry / entry.sum(), S, p, rng)[1]
        found = np.vstack([found, caught[caught.any(axis=1)]])
    return found[:count]


def constant_entry(rho1: float, years: int) -> np.ndarray:
    return np.array([rho1, *[(1 - rho1) / (years - 1)] * (years - 1)])


def study(
    fish: int, years: Sequence[int], S: ArrayLike, p: ArrayLike, rho1: float, seed: int = 1
) -> tuple[Captures, np.ndarray]:
    """The captures from a population of `fish` ever present, and its true abundance by year."""
    alive, caught = population(fish, constant_entry(rho1, len(years)), S, p, np.random.default_rng(seed))
    sampled = np.broadcast_to(p, len(years)) > 0
    return Captures.from_histories(np.asarray(years), caught, sampled=sampled), alive.sum(axis=0)


def visits(
    abundance: int, dates: Sequence[str], S: float, p: ArrayLike, rng: np.random.Generator
) -> tuple[pd.DataFrame, np.ndarray]:
    """A capture list from a steady population, in which fish arrive and die on any day, and its true abundances.

    `S` is survival per year, and must be below 1.
    """
    days = pd.to_datetime(dates)
    times, mortality = (days - days[0]).days.to_numpy() / YEAR_DAYS, -np.log(S)
    recruits = rng.uniform(0, times[-1], rng.poisson(abundance * mortality * times[-1]))
    arrival = np.append(np.zeros(rng.poisson(abundance)), recruits)[:, None]
    alive = (arrival <= times) & (times < arrival + rng.exponential(1 / mortality, arrival.shape))
    fish, visit_idx = np.nonzero(alive & (rng.random(alive.shape) < np.asarray(p)))
    return pd.DataFrame({"fish": fish + 1, "date": days[visit_idx]}), alive.sum(axis=0)


def closed_study(abundance: int, p: ArrayLike, rng: np.random.Generator) -> Captures:
    """`p` has a value for each occasion, or a row of them for each fish."""
    caught = rng.random((abundance, np.shape(p)[-1])) < np.asarray(p)
    return replace(Captures.from_histories(np.arange(caught.shape[1]) + 1, caught), closed=True)


def example() -> dict[str, pd.DataFrame]:
    """Twelve years on an imaginary lake, with no sampling in 2020: S = 0.7, p = 0.2, and 900 fish in all."""
    rng = np.random.default_rng(1)
    years = np.arange(2012, 2024)
    alive, caught = population(900, constant_entry(0.25, len(years)), 0.7, 0.2 * (years != 2020), rng)
    fish, year_idx = np.nonzero(caught)
    age = (rng.integers(4, 8, len(alive)) - alive.argmax(axis=1))[fish] + year_idx
    length = rng.normal(800, 60, len(alive))[fish] * (1 - np.exp(-0.17 * age))
    shore = rng.uniform(0, 2 * np.pi, len(alive))[fish] + rng.normal(0, 0.25, len(fish))
    offshore = rng.uniform(0.6, 1, len(fish))
    captures = {
        "fish": [f"T{number:04d}" for number in fish],
        "date": pd.to_datetime(years[year_idx].astype(str)) + pd.to_timedelta(rng.integers(130, 260, len(fish)), "D"),
        "length_mm": length.round().astype(int),
        "mass_kg": (1.05e-8 * length**3 * rng.lognormal(0, 0.1, len(fish))).round(2),
        "age": age,
        "latitude": (62 + 0.012 * offshore * np.sin(shore)).round(4),
        "longitude": (26 + 0.07 * offshore * np.cos(shore)).round(4),
    }
    return {"captures": pd.DataFrame(captures).sort_values(["date", "fish"])}
