"""Squared errors of log length about the growth curve, and their first three derivatives, compiled with Numba.

Fish are collapsed twice. A *group* shares the curve's three linear predictors: log omega, log L-infinity and t0.
A *cell* is the fish of one age in a group, of which only the count and the mean are needed.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numba import njit

from fishbook.spatial_growth.fish import Fish

OMEGA, LINF, T0 = range(3)


def number_combinations(columns: Sequence[np.ndarray], length: int) -> tuple[np.ndarray, np.ndarray]:
    """A code for each distinct combination of values, and a row that has each."""
    codes = np.zeros(length, dtype=np.int64)
    for column in columns:
        own, distinct = pd.factorize(column)
        codes = pd.factorize(codes * len(distinct) + own)[0]
    example = np.empty(codes.max() + 1, dtype=np.int64)
    example[codes] = np.arange(length)
    return codes, example


@dataclass(frozen=True)
class Design:
    """In each group, term k adds `value[group, k] * x[index[group, k]]` to the linear predictor `part[k]`."""

    index: np.ndarray
    value: np.ndarray
    part: np.ndarray

    def predictors(self, x: np.ndarray) -> np.ndarray:
        return self.value * x[self.index] @ np.eye(3)[self.part]

    def covariances(self, covariance: np.ndarray) -> np.ndarray:
        """Group by 3 by 3: the covariance of the linear predictors."""
        return _predictor_covariances(covariance, self.index, self.value, self.part)


class GrowthLikelihood:
    def __init__(self, fish: Fish, group_idx: np.ndarray, design: Design, used: np.ndarray | None = None) -> None:
        """Fish that are not `used` keep their groups and effects, but say nothing about them."""
        rows = slice(None) if used is None else used
        group_idx, age, y = group_idx[rows], fish.age[rows], fish.log_length[rows]
        age_idx, ages = pd.factorize(age)
        cell_idx, keys = pd.factorize(group_idx * len(ages) + age_idx, sort=True)
        weight = fish.weight[rows]
        count = np.bincount(cell_idx, weight)
        mean = np.bincount(cell_idx, weight * y) / count
        first_cell = np.searchsorted(keys // len(ages), np.arange(len(design.index) + 1))
        self.design, self.cells = design, (first_cell, ages[keys % len(ages)], count, mean)
        self.within = 0.5 * float((weight * np.square(y - mean[cell_idx])).sum())
        if fish.weights:
            self.within += 0.5 * fish.weights.take(rows).within
        # The lognormal density's Jacobian, so that the likelihood is that of lengths.
        self.observations, self.constant = round(weight.sum()), float((weight * y).sum())

    def derivatives(self, x: np.ndarray, order: int, exact: bool = True) -> tuple[float, np.ndarray, np.ndarray]:
        design = self.design
        value, gradient, hessian = _derivatives(
            x, design.index, design.value, design.part, *self.cells, order == 2, exact
        )
        return value + self.within, gradient, hessian

    def skew(self, x: np.ndarray, covariance: np.ndarray) -> np.ndarray:
        design = self.design
        return _skew(x, design.covariances(covariance), design.index, design.value, design.part, *self.cells)


def log_length(predictors: np.ndarray, age: np.ndarray) -> np.ndarray:
    """Equation 6, from predictors whose last axis is log omega, log L-infinity and t0."""
    log_omega, log_linf, t0 = np.moveaxis(predictors, -1, 0)
    return log_linf + np.log(np.maximum(-np.expm1(-np.exp(log_omega - log_linf) * (age - t0)), 1e-300))


def log_length_slopes(predictors: np.ndarray, age: np.ndarray) -> np.ndarray:
    """The derivatives of `log_length` by the three predictors, along a last axis."""
    log_omega, log_linf, t0 = np.moveaxis(predictors, -1, 0)
    K = np.exp(log_omega - log_linf)
    w = np.clip(K * (age - t0), 1e-12, 700)
    by_omega = w / np.expm1(w)
    return np.stack([by_omega, 1 - by_omega, -by_omega * K / w], axis=-1)


@njit(cache=True, inline="always")
def _predictors(
    x: np.ndarray, index: np.ndarray, value: np.ndarray, part: np.ndarray, group: int
) -> tuple[float, float, float]:
    """K, log L-infinity and t0."""
    log_omega = log_linf = t0 = 0.0
    for k in range(len(part)):
        term = value[group, k] * x[index[group, k]]
        log_omega += term * (part[k] == OMEGA)
        log_linf += term * (part[k] == LINF)
        t0 += term * (part[k] == T0)
    return np.exp(log_omega - log_linf), log_linf, t0


@njit(cache=True, inline="always", error_model="numpy")
def _shape(w: float) -> tuple[float, float, float, float]:
    """log(1 - exp(-w)), and its first three derivatives by log w."""
    left = np.exp(-w)
    first = w * left / (1 - left)
    second = first * (1 - w - first)
    return np.log(1 - left), first, second, second * (1 - w - 2 * first) - first * w


@njit(cache=True, error_model="numpy")
def _derivatives(
    x: np.ndarray,
    index: np.ndarray,
    value: np.ndarray,
    part: np.ndarray,
    first_cell: np.ndarray,
    age: np.ndarray,
    count: np.ndarray,
    mean: np.ndarray,
    second_order: bool,
    exact: bool,
) -> tuple[float, np.ndarray, np.ndarray]:
    total, gradient = 0.0, np.zeros(len(x))
    hessian = np.zeros((len(x), len(x)) if second_order else (0, 0))
    g, h = np.empty(3), np.empty((3, 3))
    for group in range(len(index)):
        K, log_linf, t0 = _predictors(x, index, value, part, group)
        g[:], h[:] = 0, 0
        for cell in range(first_cell[group], first_cell[group + 1]):
            w = K * (age[cell] - t0)
            if not 1e-12 < w < 1e12:
                return np.inf, gradient, hessian
            shape, first, second, _ = _shape(w)
            n, error, by_t0 = count[cell], log_linf + shape - mean[cell], -K / w
            # v is the gradient of log w by the three predictors, and slope is that of log length.
            v, slope = (1.0, -1.0, by_t0), (first, 1 - first, first * by_t0)
            total += 0.5 * n * error**2
            for a in range(3):
                g[a] += n * error * slope[a]
            if second_order:
                bent = error * exact
                for a in range(3):
                    for b in range(3):
                        h[a, b] += n * (slope[a] * slope[b] + bent * second * v[a] * v[b])
                h[T0, T0] -= n * bent * first * by_t0**2
        for k in range(len(part)):
            gradient[index[group, k]] += value[group, k] * g[part[k]]
            for m in range(len(part) if second_order else 0):
                hessian[index[group, k], index[group, m]] += value[group, k] * value[group, m] * h[part[k], part[m]]
    return total, gradient, hessian


@njit(cache=True, error_model="numpy")
def _skew(
    x: np.ndarray,
    covariances: np.ndarray,
    index: np.ndarray,
    value: np.ndarray,
    part: np.ndarray,
    first_cell: np.ndarray,
    age: np.ndarray,
    count: np.ndarray,
    mean: np.ndarray,
) -> np.ndarray:
    skew, s = np.zeros(len(x)), np.empty(3)
    for group in range(len(index)):
        K, log_linf, t0 = _predictors(x, index, value, part, group)
        V = covariances[group]
        s[:] = 0
        for cell in range(first_cell[group], first_cell[group + 1]):
            w = K * (age[cell] - t0)
            shape, first, second, third = _shape(w)
            n, error, by_t0 = count[cell], log_linf + shape - mean[cell], -K / w
            v, slope, curve = (1.0, -1.0, by_t0), (first, 1 - first, first * by_t0), -(by_t0**2)
            Vv = (
                V[0, 0] - V[0, 1] + V[0, 2] * by_t0,
                V[1, 0] - V[1, 1] + V[1, 2] * by_t0,
                V[2, 0] - V[2, 1] + V[2, 2] * by_t0,
            )
            vVv = Vv[0] - Vv[1] + Vv[2] * by_t0
            along_v = 2 * second * (first * vVv + Vv[LINF]) + error * (third * vVv + second * curve * V[T0, T0])
            along_slope = second * vVv + first * curve * V[T0, T0]
            for a in range(3):
                s[a] += n * (along_v * v[a] + along_slope * slope[a])
            s[T0] += 2 * n * first * curve * (first * Vv[T0] + V[T0, LINF])
            s[T0] += 2 * n * error * (second * curve * Vv[T0] + first * by_t0**3 * V[T0, T0])
        for k in range(len(part)):
            skew[index[group, k]] += value[group, k] * s[part[k]]
    return skew


@njit(cache=True)
def _predictor_covariances(
    covariance: np.ndarray, index: np.ndarray, value: np.ndarray, part: np.ndarray
) -> np.ndarray:
    V = np.zeros((len(index), 3, 3))
    for group in range(len(index)):
        for k in range(len(part)):
            for m in range(len(part)):
                V[group, part[k], part[m]] += (
                    value[group, k] * value[group, m] * covariance[index[group, k], index[group, m]]
                )
    return V
