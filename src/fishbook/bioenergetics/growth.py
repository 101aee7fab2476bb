"""Integrate Equation 2 through a year, and carry derivatives back through it, compiled with Numba.

Arrays run by step and then by column. A column is one lake-year, or one stocked cohort.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from fishbook.bioenergetics.species import Species

STRUCTURE = 0.1
MASS, SKELETON, INTAKE, ALLOCATION, GATE = range(5)


class Constants(NamedTuple):
    dt: float
    d: float
    n: float
    theta: float
    maturity_g: float
    sharpness: float
    gonad: float
    spawning_step: int
    continuous: bool


def constants(species: Species, steps: int, continuous: bool = False) -> Constants:
    """With `continuous` allocation, length follows mass at all times and nothing is lost to spawning."""
    numbers = (
        1 / steps,
        species.d,
        species.n,
        species.theta,
        species.maturity_g,
        species.maturity_sharpness,
        species.gonad,
    )
    dt, d, n, theta, maturity, sharpness, gonad = map(float, numbers)
    return Constants(
        dt, d, n, theta, maturity, sharpness, gonad, -1 if continuous else round(species.spawning * steps), continuous
    )


def warmth(temperature: np.ndarray) -> np.ndarray:
    """The exponent of a Q10: tens of degrees above the year's mean."""
    return (temperature - temperature.mean(axis=0)) / 10


def appetite(species: Species, temperature: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(species.g * (temperature - species.Tm)))


def by_parameters(by_rates: np.ndarray, warmth: np.ndarray) -> np.ndarray:
    """From the derivatives that `carry_back` gives, those by the logs of each column's consumption, m, Qc and Qm."""
    return np.append(by_rates[0].sum(axis=0), [by_rates[1].sum(), *(by_rates * warmth).sum(axis=(1, 2))])


def length_of(species: Species, skeleton: np.ndarray) -> np.ndarray:
    return (skeleton / (STRUCTURE * species.a)) ** (1 / species.b)


@njit(cache=True, fastmath=True, nogil=True, error_model="numpy")
def grow(state: np.ndarray, feeding: np.ndarray, metabolism: np.ndarray, k: Constants) -> None:
    """Fill `state` (quantity by step by column) from the mass and skeleton in its first step."""
    for step in range(len(feeding)):
        for column in range(feeding.shape[1]):
            mass, skeleton = state[MASS, step, column], state[SKELETON, step, column]
            intake = feeding[step, column] * np.exp(k.d * np.log(skeleton / STRUCTURE))
            surplus = intake - metabolism[step, column] * (mass if k.n == 1 else mass**k.n)
            # A plump fish puts more of its surplus into length, and a starving one hardly shrinks.
            allocation = 0.5 if k.continuous else _logistic(k.theta * (STRUCTURE * mass - skeleton))
            offered = 2 * STRUCTURE * surplus * allocation
            gate = 1.0 if k.continuous else _logistic(5 * offered / (STRUCTURE * intake + 0.001))
            mass += k.dt * surplus
            if step == k.spawning_step:
                mass *= 1 - k.gonad * _logistic(k.sharpness * (mass / k.maturity_g - 1))
            state[MASS, step + 1, column], state[SKELETON, step + 1, column] = mass, skeleton + k.dt * offered * gate
            state[INTAKE, step, column], state[ALLOCATION, step, column], state[GATE, step, column] = (
                intake,
                allocation,
                gate,
            )


@njit(cache=True, fastmath=True, nogil=True, error_model="numpy")
def carry_back(
    state: np.ndarray,
    metabolism: np.ndarray,
    k: Constants,
    observed: np.ndarray,
    carried: np.ndarray,
    by_rates: np.ndarray,
) -> None:
    """The adjoint of `grow`. `observed` is the derivative of a likelihood by the skeleton at each step.

    `carried` holds the derivatives by mass and skeleton: on entry at the end of the year, on return at its start.
    Those by log feeding and log metabolism are added to `by_rates`.
    """
    for step in range(len(metabolism) - 1, -1, -1):
        for column in range(metabolism.shape[1]):
            mass, skeleton, intake = (
                state[MASS, step, column],
                state[SKELETON, step, column],
                state[INTAKE, step, column],
            )
            allocation, gate = state[ALLOCATION, step, column], state[GATE, step, column]
            by_mass, by_skeleton = carried[MASS, column], carried[SKELETON, column]
            cost = metabolism[step, column] * (mass if k.n == 1 else mass**k.n)
            surplus = intake - cost
            if step == k.spawning_step:
                before = (mass + k.dt * surplus) / k.maturity_g
                mature = _logistic(k.sharpness * (before - 1))
                by_mass *= 1 - k.gonad * mature * (1 + k.sharpness * before * (1 - mature))
            offered, scale = 2 * STRUCTURE * surplus * allocation, STRUCTURE * intake + 0.001
            opening = 5 * offered / scale * gate * (1 - gate)
            by_offered = k.dt * by_skeleton * (gate + opening)
            by_surplus = k.dt * by_mass + by_offered * 2 * STRUCTURE * allocation
            by_plumpness = 0.0 if k.continuous else by_offered * offered * (1 - allocation) * k.theta
            by_intake = by_surplus - k.dt * by_skeleton * STRUCTURE * offered * opening / scale
            carried[MASS, column] = by_mass + by_plumpness * STRUCTURE - by_surplus * cost * k.n / mass
            carried[SKELETON, column] = (
                by_skeleton - by_plumpness + by_intake * intake * k.d / skeleton + observed[step, column]
            )
            by_rates[0, step, column] += by_intake * intake
            by_rates[1, step, column] -= by_surplus * cost


@njit(cache=True, fastmath=True, inline="always")
def _logistic(x: float) -> float:
    return 1 / (1 + np.exp(-min(max(x, -40.0), 40.0)))
