"""The likelihood of length increments (Equations 3 and 4) and of lengths at age (Equation 5), with its gradient."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishbook.bioenergetics.growth import SKELETON, length_of
from fishbook.bioenergetics.lakes import Lakes
from fishbook.bioenergetics.population import Population, Rates
from fishbook.bioenergetics.recaptures import Recaptures

RATES = ("m", "Qc", "Qm")
ERRORS = ("sigma", "cv_tags", "cv_ages")


@dataclass(frozen=True)
class Interpretation:
    """How to read the equations.

    The paper fixes the errors, leaves out the normalising terms, and picks the best age. It fits both lengths of a
    tagged fish, where the `conditional` form takes the first as given.
    """

    published_errors: bool = False
    best_age: bool = False
    conditional: bool = False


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
    """A function of the logs of each lake-year's consumption, and then of the parameters named in `shared`.

    Of those, `age_ratio` has a value for each age from 1. It is needed only if some tagged fish were not aged.
    """

    def __init__(self, lakes: Lakes, population: Population, interpretation: Interpretation) -> None:
        self.population, self.interpretation = population, interpretation
        self.conditional = interpretation.conditional and len(lakes.pairs) > 0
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
        too_old = (later >= ages) & (age > 0)
        known = (age == (np.floor(pairs["time1"]) - pairs.get("hatched", np.nan)).to_numpy(dtype=float)) & ~too_old
        self.age_known = known.any(axis=0) & self.conditional
        self.impossible = np.where(np.where(self.age_known, ~known, too_old), -np.inf, 0)
        self.shared = [*RATES, *ERRORS, "cv_gain"] if self.conditional else [*RATES, *ERRORS]
        if self.conditional and self.age_known.all():
            tagged, self.impossible = np.take_along_axis(tagged, known.argmax(axis=0)[None, None], 1), np.zeros((1, 1))
        elif self.conditional:
            self.shared.append("age_ratio")
        self.observed = pairs[["length1", "length2"]].to_numpy(dtype=float).T[:, None]
        aged = np.ravel_multi_index(
            (lakes.ages["age"].to_numpy(dtype=int), *population.locate(lakes.ages["lake"], lakes.ages["time"])),
            self.grid,
            mode="clip",
        )
        cells, self.cells = summarise_cells(lakes.ages["length_mm"].astype(float), aged)
        self.cell_idx, self.aged_lengths = np.searchsorted(cells, aged), lakes.ages["length_mm"].to_numpy(dtype=float)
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
            rates, (sigma, cv_tags, cv_ages, *more) = self.unpack(logs)
            species, normalised = self.population.species, not self.interpretation.published_errors
            states = self.population.grow(rates)
            skeleton = states.ravel()[self.in_states]
            length = length_of(species, skeleton)

            of_tags, by_tagged, by_errors = (self._second_lengths if self.conditional else self._both_lengths)(
                length[self.tagged_idx], sigma, cv_tags, *more
            )
            of_ages, by_aged, by_cv = lengths_at_age(
                self.cells, length[self.aged_idx], np.sqrt(species.measurement_variance), cv_ages, normalised
            )
            by_errors.insert(ERRORS.index("cv_ages"), by_cv.sum())

            by_skeleton = np.zeros(self.grid)
            by_log_length = np.bincount(self.point_idx, np.append(by_tagged, by_aged))
            by_skeleton.ravel()[self.points] = by_log_length / (species.b * skeleton)
            by_rates = self.population.gradient(rates, states, by_skeleton)
            return float(of_tags.sum() + of_ages.sum()), np.append(by_rates, by_errors)

    def unpack(self, logs: np.ndarray) -> tuple[Rates, np.ndarray]:
        """The rates, and the parameters of the errors."""
        consumption, (m, Qc, Qm, *errors) = np.split(np.exp(logs), [self.grid[-1]])
        return Rates(consumption, m, Qc, Qm), np.array(errors)

    def predictions(self, logs: np.ndarray) -> tuple[Recaptures, np.ndarray, np.ndarray]:
        """For each tagged fish, its second length. For each aged fish, the mean and SD of its length."""
        rates, (sigma, cv_tags, cv_ages, *more) = self.unpack(logs)
        species = self.population.species
        length = length_of(species, self.population.grow(rates).ravel()[self.in_states])
        at_age = length[self.aged_idx][self.cell_idx]
        return (
            Recaptures(self.observed, length[self.tagged_idx], self.impossible, sigma, cv_tags, *more),
            at_age,
            np.sqrt(species.measurement_variance + (cv_ages * at_age) ** 2),
        )

    def by_fish(self, logs: np.ndarray) -> np.ndarray:
        """The log-likelihood of each recapture, and then of each aged fish. Their sum is the total, less a constant."""
        recaptures, mean, sd = self.predictions(logs)
        of_tags = recaptures.log_likelihood
        if not self.conditional:
            of_tags = self._both_lengths(recaptures.expected, recaptures.sigma, recaptures.cv_tags)[0]
        of_ages = -0.5 * ((self.aged_lengths - mean) / sd) ** 2 - np.log(sd) * (
            not self.interpretation.published_errors
        )
        return np.append(of_tags, of_ages) - 0.5 * np.log(2 * np.pi)

    def simulate(self, logs: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """New lengths for the same rows. Tagged fish keep their first lengths."""
        recaptures, mean, sd = self.predictions(logs)
        return np.append(recaptures.simulate(rng), rng.normal(mean, sd))

    def _second_lengths(self, expected: np.ndarray, *errors: float) -> tuple[np.ndarray, np.ndarray, list[float]]:
        recaptures = Recaptures(self.observed, expected, self.impossible, *errors)
        return recaptures.log_likelihood, *recaptures.gradient()

    def _both_lengths(self, expected: np.ndarray, *errors: float) -> tuple[np.ndarray, np.ndarray, list[float]]:
        (sigma, cv), best_age = errors, self.interpretation.best_age
        by_age, by_expected, *by_errors = increments(
            self.observed, expected, sigma, cv, not self.interpretation.published_errors
        )
        by_age = by_age + self.impossible
        best = by_age.max(axis=0)
        weight = (by_age == best) * 1.0 if best_age else np.exp(by_age - best)
        total = weight.sum(axis=0)
        weight /= total
        value = best if best_age else best + np.log(total)
        return value, weight * by_expected, [(weight * each).sum() for each in by_errors]
