"""Minimise a Laplace approximation, and test that the minimum is one.

SciPy's quasi-Newton methods stop on rounding error before the gradient test is met, and cannot use the curvature
that each evaluation brings for free.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fishbook.errors import FishbookError
from fishbook.inference.checks import Check
from fishbook.inference.laplace import Evaluation

MAX_GRADIENT = 1e-3
LONGEST_STEP = 1.5
Objective = Callable[[np.ndarray], Evaluation | None]


@dataclass(frozen=True)
class Optimum:
    """`movement` is the derivative of the effects' mode by each parameter."""

    theta: np.ndarray
    at: Evaluation
    hessian: np.ndarray
    movement: np.ndarray

    def checks(self, free: np.ndarray) -> list[Check]:
        """The Hessian is tested in the `free` parameters: those that a boundary has not left without meaning."""
        largest = float(np.abs(self.at.gradient).max())
        smallest = float(np.linalg.eigvalsh(self.hessian[free][:, free])[0])
        simpler = "Prefer a simpler model, drop a covariate, or look for mistaken ages and lengths."
        return [
            Check(
                "largest gradient",
                largest,
                f"at most {MAX_GRADIENT}",
                largest <= MAX_GRADIENT,
                f"No optimum was reached. {simpler}",
            ),
            Check(
                "least curvature",
                smallest,
                "above 0",
                smallest > 0,
                f"The data cannot separate all of the parameters. {simpler}",
            ),
        ]

    def covariance(self, free: np.ndarray) -> np.ndarray:
        covariance = np.zeros_like(self.hessian)
        covariance[np.ix_(free, free)] = np.linalg.pinv(self.hessian[free][:, free], hermitian=True)
        return covariance


class CannotStart(FishbookError):
    """The objective has no value at the starting point."""


def minimise(
    objective: Objective, theta: np.ndarray, hessian: np.ndarray | None = None
) -> tuple[np.ndarray, Evaluation]:
    """Newton steps on the average information while the optimum is far off, then BFGS.

    A known `hessian` skips the first.
    """
    at = objective(theta)
    if at is None:
        raise CannotStart(
            "The growth curve cannot be fitted from its starting values. Look for mistaken ages and lengths."
        )
    far = hessian is None
    curvature = _positive(at.curvature if hessian is None else hessian)
    for _ in range(150):
        if np.abs(at.gradient).max() <= MAX_GRADIENT:
            # In a very flat direction even a small gradient can be far from the optimum.
            curvature = _positive(at.curvature)
            if np.abs(np.linalg.solve(curvature, at.gradient)).max() < 0.02:
                break
        step = -np.linalg.solve(curvature, at.gradient)
        step *= min(1, LONGEST_STEP / np.abs(step).max())
        for _ in range(20):
            trial = objective(theta + step)
            if trial and trial.value <= at.value + 1e-4 * (at.gradient @ step) + 1e-12 * abs(at.value) + 1e-6:
                break
            step *= 0.35
        else:
            break
        far = far and at.value - trial.value > 0.5
        curvature = _positive(trial.curvature) if far else _damped_bfgs(curvature, step, trial.gradient - at.gradient)
        theta, at = theta + step, trial
    return theta, at


def examine(objective: Objective, theta: np.ndarray, at: Evaluation, step: float = 1e-4) -> Optimum:
    """Difference the exact gradient to get the Hessian."""
    hessian, movement = np.zeros((len(theta), len(theta))), np.zeros((len(at.effects), len(theta)))
    for k, nudge in enumerate(step * np.eye(len(theta))):
        if near := objective(theta + nudge):
            hessian[k], movement[:, k] = (near.gradient - at.gradient) / step, (near.effects - at.effects) / step
    return Optimum(theta, at, (hessian + hessian.T) / 2, movement)


def _positive(matrix: np.ndarray) -> np.ndarray:
    values, vectors = np.linalg.eigh(matrix)
    return vectors * np.maximum(np.abs(values), 1e-6) @ vectors.T


def _damped_bfgs(curvature: np.ndarray, step: np.ndarray, change: np.ndarray) -> np.ndarray:
    """Powell's damping keeps the matrix positive definite where the objective is not convex."""
    predicted = curvature @ step
    expected, found = step @ predicted, step @ change
    if found < 0.2 * expected:
        share = 0.8 * expected / (expected - found)
        change = share * change + (1 - share) * predicted
    return curvature + change[:, None] * (change / (step @ change)) - predicted[:, None] * (predicted / expected)
