"""Every age class of every lake, carried cohort by cohort through years whose consumption differs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishbook.bioenergetics import growth
from fishbook.bioenergetics.growth import MASS, SKELETON, STRUCTURE
from fishbook.bioenergetics.species import Species


@dataclass(frozen=True)
class Rates:
    """`consumption` is H times gamma, for each lake-year."""

    consumption: np.ndarray
    m: float
    Qc: float
    Qm: float

    def seasonal(self, warmth: np.ndarray, appetite: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Step by column: the coefficients of feeding and of metabolism."""
        return self.consumption * appetite * np.exp(np.log(self.Qc) * warmth), self.m * np.exp(np.log(self.Qm) * warmth)


class Population:
    """`calendar` has a row for every year of each lake, in order. `temperature` has a column per lake."""

    def __init__(
        self, calendar: pd.DataFrame, temperature: pd.DataFrame, species: Species, continuous: bool = False
    ) -> None:
        self.calendar, self.species, self.steps = calendar, species, len(temperature)
        self.constants = growth.constants(species, self.steps, continuous)
        celsius = np.ascontiguousarray(temperature[calendar["lake"]].to_numpy())
        self.warmth, self.appetite = growth.warmth(celsius), growth.appetite(species, celsius)
        # Growth is at equilibrium up to the end of a lake's first year, so that year follows on from itself.
        self.previous = np.arange(len(calendar)) - calendar["lake"].duplicated().to_numpy()
        self.hatched = (np.arange(self.steps) >= round(species.hatching * self.steps))[:, None]
        self.shape = (int(species.oldest) + 1, 5, self.steps + 1, len(calendar))

    def grow(self, rates: Rates) -> np.ndarray:
        """Age by quantity by step by lake-year. Age counts calendar years since hatching."""
        feeding, metabolism = rates.seasonal(self.warmth, self.appetite)
        states = np.empty(self.shape)
        states[0, MASS, 0] = self.species.a * self.species.hatch_mm**self.species.b
        states[0, SKELETON, 0] = STRUCTURE * states[0, MASS, 0]
        growth.grow(states[0], feeding * self.hatched, metabolism * self.hatched, self.constants)
        for age in range(1, len(states)):
            states[age, :2, 0] = states[age - 1, :2, -1][:, self.previous]
            growth.grow(states[age], feeding, metabolism, self.constants)
        return states

    def lengths(self, rates: Rates) -> np.ndarray:
        """Age by step by lake-year, in mm."""
        return growth.length_of(self.species, self.grow(rates)[:, SKELETON])

    def gradient(self, rates: Rates, states: np.ndarray, by_skeleton: np.ndarray) -> np.ndarray:
        """From derivatives by each skeleton, those by the logs of each consumption, m, Qc and Qm."""
        metabolism, columns = rates.seasonal(self.warmth, self.appetite)[1], len(self.previous)
        by_rates, carried = np.zeros((2, self.steps, columns)), np.zeros((2, columns))
        for age in reversed(range(len(states))):
            growth.carry_back(
                states[age],
                metabolism if age else metabolism * self.hatched,
                self.constants,
                by_skeleton[age],
                carried,
                by_rates,
            )
            carried = np.array([np.bincount(self.previous, row, columns) for row in carried])
        return growth.by_parameters(by_rates, self.warmth)

    def locate(self, lake: pd.Series, time: pd.Series) -> tuple[np.ndarray, np.ndarray]:
        """The step and the lake-year of some times, which are in years."""
        year = np.floor(time.to_numpy()).astype(int)
        column = pd.MultiIndex.from_frame(self.calendar[["lake", "year"]]).get_indexer(
            pd.MultiIndex.from_arrays([lake, year])
        )
        return np.minimum(np.round((time.to_numpy() - year) * self.steps).astype(int), self.steps - 1), column
