"""The likelihood of length increments (Equations 3 and 4) and of lengths at age (Equation 5), with its gradient."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishbook.bioenergetics.growth import SKELETON, length_of
from fishbook.bioenergetics.lakes import Lakes
from fishbook.bioenergetics.population import Population, Rates


@dataclass(frozen=True)
class Interpretation:
    """How to read the equations.

    The paper fixes the errors, leaves out the normalising terms, and picks the best age.
    """

    published_errors: bool = False
    best_age: bool = False


def increments(
    observed: np.ndarray, expected: np.ndarray, sigma: float, cv: float, normalised: bool
) -> tuple[np.ndarray, ...]:
    """For two lengths of one fish (the first axis): the log-likelihood, and its derivatives by each argument's log.

    The fish is a constant multiple of the mean length, and Equation 4 is the best value of that multiple.
    """
    size = cv**2 * (expected**2).sum(axis=0)
    variance = sigma**2 + size
    excess = cv**2 * (expected * (observed - expected)).sum(axis=0) / variance
    error = observed - (1 + excess) * expected
    of_measuring, of_size = (error**2).sum(axis=0) / sigma**2, (excess / cv) ** 2
    value = -0.5 * (of_measuring + of_size) - normalised * 0.5 * np.log(sigma**2 * variance)
    by_expected = expected * (error * ((1 + excess) / sigma**2) - expected * (normalised * cv**2 / variance))
    return (
        value,
        by_expected,
        of_measuring - normalised * (1 + sigma**2 / variance),
        of_size - normalised * size / variance,
    )


def lengths_at_age(
    cells: np.ndarray, expected: np.ndarray, sigma: float, cv: float | np.ndarray, normalised: bool
) -> tuple[np.ndarray, ...]:
    """The same, less the derivative by sigma, for aged fish grouped as rows of count, mean and sum of squares."""
    count, mean, within = cells
    variance = sigma**2 + (cv * expected) ** 2
    squares = (within + count * (mean - expected) ** 2) / variance
    by_variance = (squares - normalised * count) / variance
    by_cv = by_variance * (cv * expected) ** 2
    value = -0.5 * (squares + normalised * count * np.log(variance))
    return value, expected * count * (mean - expected) / variance + by_cv, by_cv


def summarise_cells(length: pd.Series, cell: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    groups = length.groupby(cell)
    return groups.size().index.to_numpy(), np.array([groups.size(), groups.mean(), groups.var(ddof=0) * groups.size()])


class Likelihood:
    """A function of the logs of each lake-year's consumption, m, Qc, Qm, sigma, cv_tags and cv_ages."""

    def __init__(self, lakes: Lakes, population: Population, interpretation: Interpretation) -> None:
        self.population, self.interpretation = population, interpretation
        ages, _, steps, columns = population.shape
        self.grid, pairs = (ages, steps, columns), lakes.pairs
        # Each tagged fish at every age that it might have had.
        age = np.arange(ages)[:, None]
        later = age + (np.floor(pairs["time2"]) - np.floor(pairs["time1"])).to_numpy(dtype=int)
        places = [population.locate(pairs["lake"], pairs[time]) for time in ("time1", "time2")]
        tagged = np.array(
            [
                np.ravel_multi_index((each, *place), self.grid, mode="clip")
                for each, place in zip((age, later), places, strict=True)
            ]
        )
        self.impossible = np.where((later >= ages) & (age > 0), -np.inf, 0)
        self.observed = pairs[["length1", "length2"]].to_numpy(dtype=float).T[:, None]
        aged = np.ravel_multi_index(
            (lakes.ages["age"].to_numpy(dtype=int), *population.locate(lakes.ages["lake"], lakes.ages["time"])),
            self.grid,
            mode="clip",
        )
        cells, self.cells = summarise_cells(lakes.ages["length_mm"].astype(float), aged)
        self.points, point_idx = np.unique(np.append(tagged, cells).astype(int), return_inverse=True)
        self.point_idx, self.tagged_idx, self.aged_idx = (
            point_idx,
            point_idx[: tagged.size].reshape(tagged.shape),
            point_idx[tagged.size :],
        )
        at_age, at_step, at_column = np.unravel_index(self.points, self.grid)
        self.in_states = np.ravel_multi_index((at_age, SKELETON, at_step, at_column), population.shape)

    def __call__(self, logs: np.ndarray) -> tuple[float, np.ndarray]:
        with np.errstate(all="ignore"):
            values = np.exp(logs)
            rates, (sigma, cv_tags, cv_ages) = Rates(values[:-6], *values[-6:-3]), values[-3:]
            species, normalised = self.population.species, not self.interpretation.published_errors
            states = self.population.grow(rates)
            skeleton = states.ravel()[self.in_states]
            length = length_of(species, skeleton)

            by_age, *of_tags = increments(self.observed, length[self.tagged_idx], sigma, cv_tags, normalised)
            by_age = by_age + self.impossible
            best = by_age.max(axis=0)
            weight = (by_age == best) * 1.0 if self.interpretation.best_age else np.exp(by_age - best)
            total = weight.sum(axis=0)
            weight /= total
            of_ages = lengths_at_age(
                self.cells, length[self.aged_idx], np.sqrt(species.measurement_variance), cv_ages, normalised
            )
            value = best.sum() + (not self.interpretation.best_age) * np.log(total).sum() + of_ages[0].sum()

            by_skeleton = np.zeros(self.grid)
            by_log_length = np.bincount(self.point_idx, np.append(weight * of_tags[0], of_ages[1]))
            by_skeleton.ravel()[self.points] = by_log_length / (species.b * skeleton)
            by_errors = [(weight * of_tags[1]).sum(), (weight * of_tags[2]).sum(), of_ages[2].sum()]
            return float(value), np.append(self.population.gradient(rates, states, by_skeleton), by_errors)
