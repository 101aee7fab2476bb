"""Coordinates in which a posterior is roughly round, so that NUTS can take long steps in every direction.

The estimate from draws and their gradients is that of Seyboldt's nutpie, which needs far fewer draws than a covariance
does.
"""

from typing import Any, NamedTuple

import numpy as np

# Each direction that is corrected costs time in every gradient, so only the worst are.
MOST_DIRECTIONS = 48
# A direction is left alone unless its variance is off by more than this factor.
WORTH_CORRECTING = 1.5
RIDGE = 1e-5


class Whitening(NamedTuple):
    """A step z is stretched along a few `directions`, and then multiplied by `scale`. It serves in NumPy and in JAX."""

    scale: np.ndarray
    directions: np.ndarray
    stretch: np.ndarray

    def step(self, z: Any) -> Any:
        return self.scale * self._stretched(z, self.stretch)

    def gradient(self, by_z: np.ndarray) -> np.ndarray:
        """A gradient with respect to z, as one with respect to the model's own coordinates."""
        return self._stretched(by_z, 1 / self.stretch) / self.scale

    def _stretched(self, values: Any, factors: Any) -> Any:
        return values + (values @ self.directions.T * (factors - 1)) @ self.directions


def by_scale(scale: np.ndarray) -> Whitening:
    count = min(len(scale), MOST_DIRECTIONS)
    return Whitening(scale, np.zeros((count, len(scale))), np.ones(count))


def from_covariance(covariance: np.ndarray) -> Whitening:
    scale = np.sqrt(np.diag(covariance))
    return _along(scale, *np.linalg.eigh(covariance / np.outer(scale, scale)))


def from_draws(draws: np.ndarray, gradients: np.ndarray, correlated: bool) -> Whitening:
    """Both are chain by draw by coordinate. Chains are centred apart, since they may not yet have met."""
    x, g = (np.concatenate(each - each.mean(axis=1, keepdims=True)) for each in (draws, gradients))
    # A normal's draws have its covariance, and its gradients the inverse. The geometric mean uses both.
    scale = np.sqrt((x.std(axis=0) + 1e-12) / (g.std(axis=0) + 1e-12))
    if not correlated:
        return by_scale(scale)
    x, g = x / scale, g * scale
    basis = np.linalg.qr(np.vstack([x, g]).T)[0]
    covariance, precision = (each.T @ each + RIDGE * np.eye(basis.shape[1]) for each in (x @ basis, g @ basis))
    root, inverse_root = _powers(precision, 0.5, -0.5)
    variances, directions = np.linalg.eigh(inverse_root @ _powers(root @ covariance @ root, 0.5)[0] @ inverse_root)
    return _along(scale, variances, basis @ directions)


def _along(scale: np.ndarray, variances: np.ndarray, directions: np.ndarray) -> Whitening:
    whitening, off = by_scale(scale), np.abs(np.log(np.maximum(variances, RIDGE**2)))
    worst = [k for k in np.argsort(-off)[:MOST_DIRECTIONS] if off[k] > np.log(WORTH_CORRECTING)]
    whitening.directions[: len(worst)] = directions[:, worst].T
    whitening.stretch[: len(worst)] = np.sqrt(np.maximum(variances[worst], RIDGE**2))
    return whitening


def _powers(symmetric: np.ndarray, *exponents: float) -> list[np.ndarray]:
    values, vectors = np.linalg.eigh(symmetric)
    return [vectors * np.maximum(values, RIDGE**2) ** exponent @ vectors.T for exponent in exponents]
