"""Stocked cohorts, whose age and starting length are known, over the one summer before they are netted."""

import numpy as np
import pandas as pd

from fishbook.bioenergetics import growth
from fishbook.bioenergetics.growth import MASS, SKELETON, STRUCTURE
from fishbook.bioenergetics.likelihood import lengths_at_age
from fishbook.bioenergetics.population import Rates
from fishbook.bioenergetics.species import STEPS, Species

NETTED = (268 - 1) / 365


class Cohorts:
    """`table` has lake, year, size_class, time (of stocking), length_mm and cv. `cells` is the autumn's catch."""

    def __init__(self, table: pd.DataFrame, temperature: pd.DataFrame, species: Species) -> None:
        self.table, self.species = table, species
        self.constants = growth.constants(species, STEPS)._replace(spawning_step=-1)
        celsius, stocked = temperature[table["lake"]].to_numpy(), np.round(table["time"].to_numpy() * STEPS).astype(int)
        summer = np.arange(stocked.min(), round(NETTED * STEPS))
        self.present = summer[:, None] >= stocked
        self.warmth, self.appetite = (
            np.ascontiguousarray(each[summer]) for each in (growth.warmth(celsius), growth.appetite(species, celsius))
        )
        self.start_mm, self.cv = table["length_mm"].to_numpy(dtype=float), table["cv"].to_numpy()
        self.cells = np.zeros((3, len(table)))

    def final_lengths(self, rates: Rates) -> np.ndarray:
        return growth.length_of(self.species, self._grow(rates)[0][SKELETON, -1])

    def instantaneous_growth(self, rates: Rates) -> np.ndarray:
        """Log of final over initial length, per year."""
        return np.log(self.final_lengths(rates) / self.start_mm) / (self.present.sum(axis=0) / STEPS)

    def likelihood(self, logs: np.ndarray) -> tuple[float, np.ndarray]:
        """Equation 5 and its gradient, in the logs of each cohort's consumption, m, Qc and Qm."""
        with np.errstate(all="ignore"):
            state, metabolism = self._grow(Rates(np.exp(logs[:-3]), *np.exp(logs[-3:])))
            skeleton, sigma = state[SKELETON, -1], np.sqrt(self.species.measurement_variance)
            value, by_length, _ = lengths_at_age(
                self.cells, growth.length_of(self.species, skeleton), sigma, self.cv, True
            )
            carried, by_rates = (
                np.array([0 * skeleton, by_length / (self.species.b * skeleton)]),
                np.zeros((2, *metabolism.shape)),
            )
            growth.carry_back(state, metabolism, self.constants, np.zeros_like(metabolism), carried, by_rates)
            return float(value.sum()), growth.by_parameters(by_rates, self.warmth)

    def _grow(self, rates: Rates) -> tuple[np.ndarray, np.ndarray]:
        feeding, metabolism = (self.present * each for each in rates.seasonal(self.warmth, self.appetite))
        state = np.empty((5, len(feeding) + 1, len(self.start_mm)))
        state[MASS, 0] = self.species.a * self.start_mm**self.species.b
        state[SKELETON, 0] = STRUCTURE * state[MASS, 0]
        growth.grow(state, feeding, metabolism, self.constants)
        return state, metabolism
