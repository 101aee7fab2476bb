"""Simulate tagging and ageing studies, and the autumn catch of stocked cohorts."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fishbook.bioenergetics.hatchery import Cohorts
from fishbook.bioenergetics.lakes import Lakes
from fishbook.bioenergetics.likelihood import summarise_cells
from fishbook.bioenergetics.population import Population, Rates
from fishbook.bioenergetics.species import PRESETS, STEPS, seasonal_temperature

SMALLEST_TAGGED_MM = 120
NETTED_FOR_EACH_TAG = 200


def design(
    calendar: pd.DataFrame, pairs: int, ages: int, oldest: int, rng: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """When fish are measured: in the open-water season, with recaptures in the same year or one of the next two."""
    tagged, aged = (
        calendar.sample(count, replace=True, random_state=rng).reset_index(drop=True) for count in (pairs, ages)
    )
    last_year = tagged["lake"].map(calendar.groupby("lake")["year"].max())
    later = np.minimum(tagged["year"] + rng.choice(3, pairs, p=[0.4, 0.45, 0.15]), last_year)
    times = np.sort([tagged["year"] + rng.uniform(0.42, 0.58, pairs), later + rng.uniform(0.6, 0.78, pairs)], axis=0)
    when_aged = aged["year"] + rng.choice([0.55, 0.65, 0.75], ages)
    return (
        pd.DataFrame({"lake": tagged["lake"], "time1": times[0], "time2": times[1]}),
        pd.DataFrame({"lake": aged["lake"], "time": when_aged, "age": rng.integers(0, oldest + 1, ages)}),
    )


def lengths(
    lakes: Lakes,
    population: Population,
    rates: Rates,
    sigma: float,
    cv: float,
    rng: np.random.Generator,
    smallest_mm: float = SMALLEST_TAGGED_MM,
    *,
    cv_gain: float = 0.0,
    age_ratio: float = 1.0,
    whole_ages: bool = False,
) -> Lakes:
    """New lengths for the same dates and ages.

    Each age class has `age_ratio` times the fish of the one before, and a fish is tagged if it measures `smallest_mm`.
    With `whole_ages`, it is instead equally likely to be of any age whose mean length is that big.
    """
    mean, pairs, ages = population.lengths(rates), lakes.pairs, lakes.ages
    first, second = (population.locate(pairs["lake"], pairs[time]) for time in ("time1", "time2"))
    elapsed, age = (
        (np.floor(pairs["time2"]) - np.floor(pairs["time1"])).to_numpy(dtype=int),
        np.arange(len(mean))[:, None],
    )
    possible = age + elapsed < len(mean)
    if whole_ages:
        tagged_at = (possible * (1 + (mean[:, *first] >= smallest_mm) + rng.random(possible.shape))).argmax(axis=0)
        size, errors = rng.normal(1, cv, len(pairs)), rng.normal(0, sigma, (2, len(pairs)))
    else:
        tagged_at, size, errors = _big_enough(mean[:, *first], possible * age_ratio**age, smallest_mm, sigma, cv, rng)
    expected = np.array([mean[tagged_at, *first], mean[tagged_at + elapsed, *second]])
    measured = size * expected + errors
    if cv_gain:
        measured[1] += (expected[1] - expected[0]) * rng.normal(0, cv_gain, len(pairs))
    at_age = mean[ages["age"].astype(int), *population.locate(ages["lake"], ages["time"])]
    aged = rng.normal(at_age, np.sqrt(lakes.species.measurement_variance + (cv * at_age) ** 2))
    return replace(
        lakes,
        pairs=pairs.drop(columns="hatched", errors="ignore").assign(length1=measured[0], length2=measured[1]),
        ages=ages.assign(length_mm=aged),
        reading=None,
    )


def _big_enough(
    mean: np.ndarray, numbers: np.ndarray, smallest_mm: float, sigma: float, cv: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The age, relative size and two errors of measurement of the first fish in each net that is long enough to tag."""
    shape, fish = (NETTED_FOR_EACH_TAG, mean.shape[1]), np.arange(mean.shape[1])
    cumulative = (numbers / numbers.sum(axis=0)).cumsum(axis=0)
    age = (rng.random(shape)[:, None] > cumulative[:-1]).sum(axis=1)
    size, errors = rng.normal(1, cv, shape), rng.normal(0, sigma, (2, *shape))
    chosen = (size * mean[age, fish] + errors[0] >= smallest_mm).argmax(axis=0)
    return age[chosen, fish], size[chosen, fish], errors[:, chosen, fish]


def net(cohorts: Cohorts, rates: Rates, fish_each: int, rng: np.random.Generator) -> np.ndarray:
    """The count, mean and sum of squares of each cohort's lengths in autumn."""
    cohort_idx = np.arange(len(cohorts.table)).repeat(fish_each)
    mean = cohorts.final_lengths(rates)[cohort_idx]
    length = rng.normal(mean, np.sqrt(cohorts.species.measurement_variance + (cohorts.cv[cohort_idx] * mean) ** 2))
    return summarise_cells(pd.Series(length), cohort_idx)[1]


def aged_trout(seed: int = 1) -> Lakes:
    """Fifteen trout of each age up to 4, in each of May, July and October. Their length follows their mass.

    The truth is H = 3.2, m = 0.45, Qc = 3, Qm = 2 and a CV of 0.1.
    """
    samples = [(age, 2020 + step / STEPS) for age in range(5) for step in (27, 41, 57) if age or step == 57]
    ages = pd.DataFrame(samples * 15, columns=["age", "time"]).assign(lake="lake")
    calendar = pd.DataFrame({"lake": ["lake"], "year": 2020, "gamma": ""})
    temperature = pd.DataFrame({"lake": seasonal_temperature(4, 17, 0.63, 4, np.arange(STEPS) / STEPS)})
    population = Population(calendar, temperature, PRESETS["trout"], continuous=True)
    at_age = population.lengths(Rates(np.array([3.2]), 0.45, 3, 2))
    mean = at_age[ages["age"], *population.locate(ages["lake"], ages["time"])]
    sd = np.sqrt(population.species.measurement_variance + (0.1 * mean) ** 2)
    ages["length_mm"] = np.random.default_rng(seed).normal(mean, sd).round()
    no_tags = pd.DataFrame(columns=["lake", "time1", "time2", "length1", "length2"], dtype=float)
    return Lakes(no_tags, ages, temperature, calendar, population.species, pd.DataFrame())


def example() -> dict[str, pd.DataFrame]:
    """Trout in two imaginary lakes over four years, with m = 0.45, Qc = 3 and H = 3.2 and 4."""
    rng, names = np.random.default_rng(1), ["Long Lake", "Round Lake"]
    calendar = pd.DataFrame(
        [(lake, year, "") for lake in names for year in range(2018, 2022)], columns=["lake", "year", "gamma"]
    )
    temperature = pd.DataFrame(
        {
            lake: seasonal_temperature(4, peak, 0.63, 4, np.arange(STEPS) / STEPS)
            for lake, peak in zip(names, (17, 19), strict=True)
        }
    )
    diet = pd.DataFrame(
        {
            "prey": ["Zooplankton", "Midges", "Shrimps"],
            "proportion": [0.2, 0.5, 0.3],
            "energy_j_per_g": [21_000, 17_900, 16_800],
        }
    )
    empty = Lakes(*design(calendar, 240, 400, 7, rng), temperature, calendar, PRESETS["trout"], diet)
    rates = Rates(np.repeat([3.2, 4.0], 4) * np.array([1, 1.25, 0.8, 1.1, 1, 0.85, 0.9, 1.2]), 0.45, 3, 2)
    lakes = lengths(empty, Population(calendar, temperature, empty.species), rates, 1.5, 0.1, rng, whole_ages=True)

    def dates(time: pd.Series) -> pd.Series:
        return pd.to_datetime(time.astype(int).astype(str)) + pd.to_timedelta((time % 1 * 365).round(), "D")

    tags = pd.concat(
        pd.DataFrame(
            {
                "lake": lakes.pairs["lake"],
                "fish": lakes.pairs.index + 1000,
                "date": dates(lakes.pairs[f"time{k}"]),
                "length_mm": lakes.pairs[f"length{k}"].round().astype(int),
            }
        )
        for k in (1, 2)
    )
    ages = lakes.ages.assign(date=dates(lakes.ages["time"]), length_mm=lakes.ages["length_mm"].round().astype(int))
    readings = temperature.iloc[26:62:3].melt(var_name="lake", value_name="celsius", ignore_index=False).reset_index()
    readings = readings.assign(
        date=dates(2019 + readings["index"] / STEPS), temperature_c=rng.normal(readings["celsius"], 0.4).round(1)
    )
    return {
        "tags": tags.sort_values(["lake", "date", "fish"]),
        "ages": ages[["lake", "date", "age", "length_mm"]].sort_values(["lake", "date", "age"]),
        "temperature": readings[["lake", "date", "temperature_c"]],
        "diet": diet,
    }
