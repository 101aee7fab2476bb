"""Coordinates in which a posterior is roughly round, learnt from a few hundred draws.

The estimate is that of nutpie's low-rank tuning, which repeats it many times in every chain. In the releases that
PyMC 6 needs, each repeat takes seconds once a model has over a hundred parameters.
"""

import numpy as np
from numba import njit

from fishbook.inference.kernels import Density

# A direction is left alone unless its variance is off by more than this factor.
WORTH_CORRECTING = 2
RIDGE = 1e-5


class Whitening:
    """x = centre + scale * (z, stretched along a few directions)."""

    def __init__(self, draws: np.ndarray, density: Density) -> None:
        gradients = np.array([density(x)[1] for x in draws])
        self.centre = draws.mean(axis=0)
        x, g = draws - self.centre, gradients - gradients.mean(axis=0)
        # A normal's draws have its covariance, and its gradients the inverse. The geometric mean uses both.
        self.scale = np.sqrt((x.std(axis=0) + 1e-12) / (g.std(axis=0) + 1e-12))
        x, g = x / self.scale, g * self.scale
        basis = np.linalg.qr(np.vstack([x, g]).T)[0]
        covariance, precision = (each.T @ each + RIDGE * np.eye(basis.shape[1]) for each in (x @ basis, g @ basis))
        root, inverse_root = _power(precision, 0.5), _power(precision, -0.5)
        variances, directions = np.linalg.eigh(inverse_root @ _power(root @ covariance @ root, 0.5) @ inverse_root)
        kept = np.abs(np.log(variances)) > np.log(WORTH_CORRECTING)
        self.directions, self.stretch = basis @ directions[:, kept], np.sqrt(variances[kept])

    def natural(self, z: np.ndarray) -> np.ndarray:
        return self.centre + self.scale * self._stretched(z, self.stretch)

    def of(self, x: np.ndarray) -> np.ndarray:
        return self._stretched((x - self.centre) / self.scale, 1 / self.stretch)

    def whitened(self, density: Density) -> Density:
        centre, scale, directions = self.centre, self.scale, np.ascontiguousarray(self.directions.T)
        moves = directions * scale * (self.stretch[:, None] - 1)

        def in_standard_deviations(z: np.ndarray) -> tuple[float, np.ndarray]:
            value, gradient = density(centre + _low_rank(z, scale, directions, moves))
            return value, _low_rank(gradient, scale, moves, directions)

        return in_standard_deviations

    def _stretched(self, values: np.ndarray, factors: np.ndarray) -> np.ndarray:
        return values + (values @ self.directions * (factors - 1)) @ self.directions.T


@njit(cache=True, fastmath=True)
def _low_rank(x: np.ndarray, scale: np.ndarray, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """scale * x + x @ left.T @ right. This runs twice for every gradient, and NumPy's overhead would match its work."""
    result = scale * x
    for k in range(len(left)):
        along = 0.0
        for i in range(len(x)):
            along += left[k, i] * x[i]
        for i in range(len(x)):
            result[i] += along * right[k, i]
    return result


def _power(symmetric: np.ndarray, exponent: float) -> np.ndarray:
    values, vectors = np.linalg.eigh(symmetric)
    return vectors * np.maximum(values, RIDGE**2) ** exponent @ vectors.T
