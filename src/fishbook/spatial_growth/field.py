"""The spatio-temporal field, which is needed only at the lake-years that were surveyed."""

from collections.abc import Callable

import numpy as np
from numba import njit
from scipy.spatial.distance import pdist, squareform
from scipy.special import k0, k1

from fishbook.inference.laplace import KNEE

Spatial = Callable[[float], tuple[np.ndarray, np.ndarray]]
RANGE_TIMES_KAPPA = np.sqrt(8)
# Keeps the covariance factorisable when two lakes share a position or rho is 1.
JITTER = 1e-10


class Matern:
    """The exact Matern correlation with smoothness 1, and its derivative by kappa."""

    def __init__(self, positions: np.ndarray) -> None:
        self.distances = pdist(positions)
        self.pair = squareform(np.arange(1, len(self.distances) + 1))

    def __call__(self, kappa: float) -> tuple[np.ndarray, np.ndarray]:
        scaled = np.maximum(kappa * self.distances, 1e-12)
        return np.append(1, scaled * k1(scaled))[self.pair], np.append(0, -(scaled**2) * k0(scaled) / kappa)[self.pair]


class Field:
    """Equations 12-15: a spatial covariance times rho to the power of the gap in years.

    The parameters are the marginal SD, kappa and rho, the last unless it is given or there is one year. Each is mapped
    so that its boundary (no variance, an endless range, rho = 1) is an ordinary point to the optimiser.
    """

    def __init__(
        self, spatial: Spatial, positions: np.ndarray, lake_idx: np.ndarray, year: np.ndarray, rho: float | None = None
    ) -> None:
        self.spatial, self.lake_idx, self.year, self.size = spatial, lake_idx, year, len(year)
        self.lags = np.arange(np.ptp(year) + 1)
        distances = pdist(positions)
        self.nearest, self.extent = distances[distances > 0].min(), distances.max()
        self.knees = np.array([KNEE, 0.01 / self.extent, 0.004])
        kappa = RANGE_TIMES_KAPPA / (0.4 * np.median(distances[distances > 0]))
        free = 3 if len(self.lags) > 1 and rho is None else 2
        self.start = np.arcsinh(np.array([0.25, kappa, 0.45]) / self.knees)[:free]
        self.held = np.arcsinh(np.exp(-np.arctanh(rho or 0)) / self.knees[2])

    def natural(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The SD, kappa and rho, and the derivative of each by its own parameter."""
        if len(theta) == 2:
            theta = np.append(theta, self.held)
        values, slopes = self.knees * np.sinh(np.abs(theta)), np.copysign(self.knees, theta) * np.cosh(theta)
        # The third is exp(-artanh(rho)).
        slopes[2] *= -4 * values[2] / (1 + values[2] ** 2) ** 2
        values[2] = (1 - values[2] ** 2) / (1 + values[2] ** 2)
        return values, slopes

    def covariance(self, theta: np.ndarray) -> np.ndarray:
        (sd, kappa, rho), slopes = self.natural(theta)
        space, by_kappa = self.spatial(max(kappa, 1e-3 * self.knees[1]))
        time, by_rho = rho**self.lags, self.lags * rho ** np.maximum(self.lags - 1, 0)
        self._factors = (
            2 * sd * slopes[0] * space,
            sd**2 * slopes[1] * by_kappa,
            sd**2 * slopes[2] * space,
            time,
            by_rho,
        )
        return _covariance(sd**2 * space, time, self.lake_idx, self.year)

    def sensitivities(self, weights: np.ndarray, vector: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        traces, products = _sensitivities(*self._factors, self.lake_idx, self.year, weights, vector)
        return traces[: len(self.start)], products[: len(self.start)]

    def predict(self, theta: np.ndarray, pull: np.ndarray, years: np.ndarray) -> np.ndarray:
        """Lake by year: the expected field, surveyed or not. `pull` is the field's precision times its mode."""
        (sd, kappa, rho), _ = self.natural(theta)
        return sd**2 * self.spatial(kappa)[0][:, self.lake_idx] * pull @ rho ** np.abs(self.year[:, None] - years)


@njit(cache=True)
def _covariance(space: np.ndarray, time: np.ndarray, lake: np.ndarray, year: np.ndarray) -> np.ndarray:
    covariance = np.empty((len(lake), len(lake)))
    for i in range(len(lake)):
        for j in range(len(lake)):
            covariance[i, j] = space[lake[i], lake[j]] * time[abs(year[i] - year[j])]
        covariance[i, i] = covariance[i, i] * (1 + JITTER) + 1e-30
    return covariance


@njit(cache=True, fastmath=True)
def _sensitivities(
    by_sd: np.ndarray,
    by_kappa: np.ndarray,
    space: np.ndarray,
    time: np.ndarray,
    by_rho: np.ndarray,
    lake: np.ndarray,
    year: np.ndarray,
    weights: np.ndarray,
    vector: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    traces, products = np.zeros(3), np.zeros((3, len(lake)))
    for i in range(len(lake)):
        for j in range(i + 1):
            a, b, lag = lake[i], lake[j], abs(year[i] - year[j])
            derivatives = (by_sd[a, b] * time[lag], by_kappa[a, b] * time[lag], space[a, b] * by_rho[lag])
            for k in range(3):
                both_ways = derivatives[k] * (i != j)
                traces[k] += weights[i, j] * (derivatives[k] + both_ways)
                products[k, i] += derivatives[k] * vector[j]
                products[k, j] += both_ways * vector[i]
    return traces, products
