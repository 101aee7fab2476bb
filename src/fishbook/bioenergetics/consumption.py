"""Daily consumption (Equation 6), from the energy that growth required and the energy in the food."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fishbook.bioenergetics.growth import INTAKE, MASS, SKELETON, length_of
from fishbook.bioenergetics.population import Population, Rates
from fishbook.inference.summary import interval

AGES = range(1, 7)
REFERENCE_AGE = 3
SEASON_DAYS = 153
OCTOBER = 0.75


def _eaten(population: Population, draws: Sequence[Rates], diet: pd.DataFrame) -> tuple[np.ndarray, pd.Index]:
    """Draw by age by lake-year by prey: mg of dry food a day per gram of wet fish, over the warmest five months.

    Prey share the total by their part in the diet's energy, as in the paper.
    """
    share = diet["proportion"] / diet.groupby("length_mm")["proportion"].transform("sum")
    diet = diet.assign(gross=share * diet["energy_j_per_g"], usable=share * diet["energy_j_per_g"] * diet["digestible"])
    gross = diet.pivot_table(index="length_mm", columns="prey", values="gross", aggfunc="sum", fill_value=0)
    shares, from_length = gross.div(gross.sum(axis=1), axis=0).to_numpy(), gross.index.to_numpy()
    species = population.species
    usable = species.assimilation * (1 - species.sda) * diet.groupby("length_mm")["usable"].sum().to_numpy()
    from_peak = np.abs((np.arange(population.steps)[:, None] - population.warmth.argmax(axis=0)) / population.steps)
    season = np.minimum(from_peak, 1 - from_peak) * 365 <= SEASON_DAYS / 2

    eaten = []
    for rates in draws:
        states = population.grow(rates)[AGES.start : AGES.stop, :, :-1]
        diet_idx = np.maximum(np.searchsorted(from_length, length_of(species, states[:, SKELETON]), "right") - 1, 0)
        efficiency = usable[diet_idx] / (species.energy + species.energy_slope * states[:, MASS])
        food = 1000 * states[:, INTAKE] / (states[:, MASS] * efficiency * 365)
        eaten.append(np.einsum("asc,ascp->acp", food * season / season.sum(axis=0), shares[diet_idx]))
    return np.array(eaten), gross.columns


def daily(population: Population, draws: Sequence[Rates], diet: pd.DataFrame) -> pd.DataFrame:
    """A row per age, lake and year: the total with its 95% limits, and then each prey's part."""
    eaten, prey = _eaten(population, draws, diet)
    ages = AGES[: eaten.shape[1]]
    labels = pd.concat([population.calendar[["lake", "year"]].assign(age=age) for age in ages], ignore_index=True)
    parts = pd.DataFrame(np.median(eaten, axis=0).reshape(-1, len(prey)), columns=[f"prey: {name}" for name in prey])
    return labels.join(interval(eaten.sum(axis=-1), np.median)).join(parts)


def reference_age(population: Population) -> int:
    return min(REFERENCE_AGE, population.shape[0] - 1)


def of_reference_fish(
    population: Population, draws: Sequence[Rates], diet: pd.DataFrame, age: int | None = None
) -> np.ndarray:
    """Draw by quantity: daily food and October length at one age, as geometric means over lake-years."""
    age = age or reference_age(population)
    food = _eaten(population, draws, diet)[0][:, AGES.index(age)].sum(axis=-1)
    length = np.array([population.lengths(rates)[age, round(OCTOBER * population.steps)] for rates in draws])
    return np.exp(np.log([food, length]).mean(axis=-1)).T


def autumn_lengths(population: Population, draws: Sequence[Rates], ages: Sequence[int]) -> pd.DataFrame:
    """A row per age, lake and year: mean length three quarters of the way through the year."""
    ages = [age for age in ages if age < population.shape[0]]
    lengths = np.array([population.lengths(rates)[ages, round(OCTOBER * population.steps)] for rates in draws])
    labels = pd.concat([population.calendar[["lake", "year"]].assign(age=age) for age in ages], ignore_index=True)
    return labels.join(interval(lengths, np.median))
