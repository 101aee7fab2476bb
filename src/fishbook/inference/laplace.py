"""The Laplace approximation to a marginal likelihood, with its exact gradient.

The effects are x = offset + L z, where L L' is their covariance and z is standard normal. Nothing is ever divided by
a variance, so the approximation stays smooth as a variance goes to zero or a correlation to one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numba import njit
from scipy.linalg.blas import dtrmm, dtrsv
from scipy.linalg.lapack import dpotrf, dtrtri

LOG_2PI = np.log(2 * np.pi)
# A standard deviation is KNEE * sinh(theta): logarithmic where it is large, and free to pass smoothly through zero.
KNEE = 0.02


class LeastSquares(Protocol):
    """A likelihood with normal errors of one SD, as half of its residual sum of squares."""

    observations: int
    constant: float

    def derivatives(self, x: np.ndarray, order: int, exact: bool = True) -> tuple[float, np.ndarray, np.ndarray]:
        """The value, the gradient and, at order 2, the Hessian (or its Gauss-Newton part)."""

    def skew(self, x: np.ndarray, covariance: np.ndarray) -> np.ndarray:
        """The third derivatives, contracted twice with a covariance."""


class Correlated(Protocol):
    """A block of effects with a dense covariance. It comes last among the effects, and its parameters last too."""

    size: int
    start: np.ndarray

    def covariance(self, theta: np.ndarray) -> np.ndarray: ...

    def sensitivities(self, weights: np.ndarray, vector: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For the derivative D of the last covariance by each parameter: sum(weights * D), and D @ vector."""


@dataclass(frozen=True)
class Evaluation:
    """The negative log marginal likelihood, and the effects' mode and covariance, at one value of the parameters."""

    value: float
    gradient: np.ndarray
    curvature: np.ndarray
    effects: np.ndarray
    covariance: np.ndarray
    pull: np.ndarray


class Laplace:
    """The effects are the fixed ones, then blocks of independent ones, then any correlated block.

    The parameters are log sigma, the blocks' standard deviations, and the correlated block's. Under REML the fixed
    effects are integrated out too; under ML they come first among the parameters.
    """

    def __init__(
        self,
        likelihood: LeastSquares,
        fixed: np.ndarray,
        blocks: Sequence[int],
        correlated: Correlated | None,
        reml: bool,
    ) -> None:
        self.likelihood, self.correlated, self.reml = likelihood, correlated, reml
        self.fixed, self.outer = len(fixed), 0 if reml else len(fixed)
        self.dense_from = len(fixed) + sum(blocks)
        self.size = self.dense_from + (correlated.size if correlated else 0)
        self.block_of = np.repeat(np.arange(len(blocks)), blocks).astype(np.int64)
        self.membership = np.zeros((len(blocks), self.size))
        self.membership[self.block_of, np.arange(self.fixed, self.dense_from)] = 1
        self.prior = np.ones(self.size)
        self.prior[: self.fixed] = not reml
        self.x = np.concatenate([fixed, np.zeros(self.size - self.fixed)])
        self.z = self.x * reml
        self.local = likelihood.derivatives(self.x, 2, exact=False)
        self.factor: np.ndarray | None = None
        self.theta = np.array(np.inf)

    def __call__(self, theta: np.ndarray) -> Evaluation | None:
        """None where the parameters are impossible."""
        blocks = len(self.membership)
        log_sigma, block_theta = theta[self.outer], theta[self.outer + 1 : self.outer + 1 + blocks]
        weight, sd = np.exp(-2 * log_sigma), KNEE * np.sinh(block_theta)
        self.scale = np.ones(self.size)
        self.scale[: self.fixed], self.scale[self.fixed : self.dense_from] = self.reml, sd[self.block_of]
        if self.correlated:
            self.root, failed = dpotrf(
                self.correlated.covariance(theta[self.outer + 1 + blocks :]).T, lower=1, overwrite_a=1
            )
            if failed:
                return None
        self.weighted_root = np.diag(weight * self.scale)
        if self.correlated:
            self.weighted_root[self.dense_from :, self.dense_from :] = weight * self.root
        offset = np.zeros(self.size)
        offset[: self.outer] = theta[: self.outer]
        factor = self._find_mode(offset, weight, np.abs(theta - self.theta).max() < 0.01)
        if factor is None:
            return None

        self.theta = theta
        squares, gradient, hessian = (weight * part for part in self.local)
        value = (
            squares
            + 0.5 * (self.prior * self.z) @ self.z
            + np.log(factor.diagonal()).sum()
            + self.likelihood.observations * (log_sigma + 0.5 * LOG_2PI)
            + self.likelihood.constant
            - 0.5 * LOG_2PI * self.fixed * self.reml
        )

        half = self._colour(dtrtri(factor, lower=1)[0].T)
        covariance = half @ half.T
        # The mode moves with the parameters, and the determinant with the mode: `drift` carries that into the gradient.
        skew = 0.5 * weight * self.likelihood.skew(self.x, covariance)
        shift = covariance @ skew
        drift = skew - hessian @ shift
        explained = _sparse_product(hessian, covariance)
        information = hessian - _sparse_product(hessian, np.ascontiguousarray(explained.T))

        slope = 2 * sd * KNEE * np.cosh(block_theta)
        traces, moves = slope * (self.membership @ information.diagonal()), -slope[:, None] * self.membership * gradient
        if self.correlated:
            dense = slice(self.dense_from, None)
            more_traces, more_moves = self.correlated.sensitivities(information[dense, dense], -gradient[dense])
            traces = np.concatenate([traces, more_traces])
            moves = np.concatenate([moves, np.zeros((len(more_traces), self.size))])
            moves[blocks:, dense] = more_moves
        by_sigma = self.likelihood.observations - 2 * squares - explained.trace() + 2 * shift @ gradient
        total = np.concatenate(
            [(gradient + drift)[: self.outer], [by_sigma], 0.5 * traces + moves @ (drift + 0.5 * gradient)]
        )

        # The average information: a cheap approximation to the Hessian, good enough to start the optimiser.
        curvature = np.zeros((len(theta), len(theta)))
        curvature[: self.outer, : self.outer] = information[: self.outer, : self.outer]
        curvature[self.outer, self.outer] = 4 * squares
        curvature[self.outer + 1 :, self.outer + 1 :] = 0.5 * moves @ information @ moves.T + 0.1 * np.eye(len(moves))
        return Evaluation(float(value), total, curvature, self.x, covariance, -gradient)

    def _find_mode(self, offset: np.ndarray, weight: float, nearby: bool) -> np.ndarray | None:
        """Newton's method from the last mode. Returns the Cholesky factor of the exact Hessian in z at the new one."""

        def attempt(z: np.ndarray, order: int) -> tuple[float, np.ndarray, np.ndarray, tuple]:
            x = offset + self._colour(z.copy())
            local = self.likelihood.derivatives(x, order)
            return weight * local[0] + 0.5 * (self.prior * z) @ z, z, x, local

        def newton_step(factor: np.ndarray, z: np.ndarray, gradient: np.ndarray) -> tuple[np.ndarray, float]:
            slope = self._project(weight * gradient) + self.prior * z
            step = _solved(factor, slope)
            return step, step @ slope

        # After a small move the last mode and factor will do. Otherwise the first guess is the mode of the last
        # quadratic approximation under the new covariance.
        factor, z = self.factor, self.z
        if factor is None or not nearby:
            _, gradient, hessian = self.local
            if (factor := self._factor(hessian)) is None:
                _, gradient, hessian = self.likelihood.derivatives(self.x, 2, exact=False)
                if (factor := self._factor(hessian)) is None:
                    return None
            z = _solved(factor, self._project(weight * (hessian @ (self.x - offset) - gradient)))
        value, z, x, local = attempt(z, 1)
        if not value < 2 * weight * self.local[0] + self.size:
            without_effects = attempt(self.x * (1 - self.prior), 1)
            value, z, x, local = (value, z, x, local) if value < without_effects[0] else without_effects
            if not np.isfinite(value):
                return None

        fresh, previous = False, np.inf
        for _ in range(200):
            step, decrement = newton_step(factor, z, local[1])
            if fresh and decrement < 1e-14:
                # The last step is too small to change the Hessian, but the gradient by a fixed effect feels it.
                move = self._colour(step.copy())
                self.x, self.z, self.factor = x - move, z - step, factor
                self.local = (local[0] - local[1] @ move, local[1] - local[2] @ move, local[2])
                return factor
            # An old factor is used for as long as it gains quickly, because a new one costs more than several steps.
            if fresh or 1e-15 < decrement < 0.02 * previous or previous == np.inf:
                for _ in range(30):
                    trial = attempt(z - step, 1)
                    if trial[0] <= value + 1e-11 * (1 + abs(value)):
                        break
                    step *= 0.5
                else:
                    return None
                (value, z, x, local), previous, fresh = trial, decrement, False
                continue
            local = self.likelihood.derivatives(x, 2)
            fresh = (factor := self._factor(local[2])) is not None
            if factor is None:
                if decrement < 1e-14 or (factor := self._factor(self.likelihood.derivatives(x, 2, False)[2])) is None:
                    return None
                previous = np.inf
        return None

    def _factor(self, hessian: np.ndarray) -> np.ndarray | None:
        inner = self._project(_sparse_product(hessian, self.weighted_root))
        inner.ravel()[:: self.size + 1] += self.prior
        factor, failed = dpotrf(inner.T, lower=1, overwrite_a=1)
        return None if failed else factor

    def _colour(self, values: np.ndarray) -> np.ndarray:
        """L @ values, in place."""
        return self._multiply(values, transposed=False)

    def _project(self, values: np.ndarray) -> np.ndarray:
        """L' @ values, in place."""
        return self._multiply(values, transposed=True)

    def _multiply(self, values: np.ndarray, transposed: bool) -> np.ndarray:
        values *= self.scale if values.ndim == 1 else self.scale[:, None]
        if self.correlated:
            rows = values[self.dense_from :]
            if values.ndim == 1:
                rows[:] = rows @ self.root if transposed else self.root @ rows
            else:
                dtrmm(1.0, self.root, rows.T, side=1, lower=1, trans_a=not transposed, overwrite_b=1)
        return values


def _solved(factor: np.ndarray, vector: np.ndarray) -> np.ndarray:
    """LAPACK's own routine for this is made for many vectors at once, and is slow with one."""
    return dtrsv(factor, dtrsv(factor, vector, lower=1), lower=1, trans=1, overwrite_x=1)


@njit(cache=True, fastmath=True)
def _sparse_product(mostly_zero: np.ndarray, dense: np.ndarray) -> np.ndarray:
    product = np.zeros_like(dense)
    for i in range(mostly_zero.shape[0]):
        for k in range(mostly_zero.shape[1]):
            entry = mostly_zero[i, k]
            if entry != 0:
                for j in range(dense.shape[1]):
                    product[i, j] += entry * dense[k, j]
    return product
