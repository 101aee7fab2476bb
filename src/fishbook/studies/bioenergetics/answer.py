"""What a bioenergetics fit answers."""

import numpy as np
import pandas as pd

from fishbook.bioenergetics import consumption
from fishbook.bioenergetics.analysis import Growth
from fishbook.studies.answer import Answer, Quantity

DRAWS = 400
LEAST_SHARE = 0.1
# Dry food a day per gram. As fresh food, that is 0.05% to 50% of the fish's own mass.
PLAUSIBLE_MG = (0.1, 100)
# A year whose log consumption has an SD above this, and above that of most years, is too vague to be called an extreme.
VAGUE_SD = 0.2


def well_sampled_age(growth: Growth) -> int:
    """The nearest to the usual age that has enough fish at least as old, and at least as young.

    A tagged fish counts at the age whose mean length is nearest to its own.
    """
    population, lakes = growth.population, growth.lakes
    midyear = population.lengths(growth.rates(1)[0])[:, population.steps // 2].mean(axis=-1)
    by_length = np.abs(lakes.pairs["length2"].to_numpy(dtype=float)[:, None] - midyear).argmin(axis=1)
    shares = pd.Series(np.append(by_length, lakes.ages["age"]).astype(int)).value_counts(normalize=True)
    usual, ages = consumption.reference_age(population), consumption.AGES[: population.shape[0] - 1]
    enough = [
        age for age in ages if shares[shares.index >= age].sum() >= LEAST_SHARE <= shares[shares.index <= age].sum()
    ]
    return min(enough, key=lambda age: abs(age - usual), default=ages[0] if shares.idxmax() < usual else ages[-1])


def of(growth: Growth, age: int | None = None) -> Answer:
    age, model = age or consumption.reference_age(growth.population), growth.fit.name
    food, length = consumption.of_reference_fish(growth.population, growth.rates(DRAWS), growth.lakes.diet, age).T
    return Answer(
        food=Quantity.from_draws(
            model, f"daily_food[{age}]", "daily food", "mg", food, f"Dry food at age {age} (mg a day per g)"
        ).within(*PLAUSIBLE_MG),
        length=Quantity.from_draws(
            model, f"length[{age}]", "October length", "mm", length, f"October length at age {age} (mm)"
        ),
        m=Quantity.from_draws(
            model, "m", "metabolic loss", "per year", growth.fit.draws("m"), "Metabolic loss (per year)"
        ),
    )


def extreme_years(growth: Growth) -> Answer:
    """The lake-years whose consumption was furthest below and above their lake's average, as percentages of it."""
    logs = np.log(growth.consumption())
    years = growth.lakes.calendar.assign(sd=logs.std(axis=0)).reset_index(drop=True)
    years = years[years["sd"] <= max(VAGUE_SD, years["sd"].median())]
    by_year = pd.DataFrame(logs[:, years.index].T, years.index)
    change = 100 * np.expm1(by_year - by_year.groupby(years["lake"]).transform("mean"))
    found, middle = Answer(), change.median(axis=1)
    for key, row in (("lowest", middle.idxmin()), ("highest", middle.idxmax())):
        lake, year = years.loc[row, ["lake", "year"]]
        name = f"{lake}, {year}" if years["lake"].nunique() > 1 else str(year)
        found[key] = Quantity.from_draws(
            growth.fit.name, f"percent_change[{lake},{year}]", name, "%", change.loc[row].to_numpy()
        )
    return found
