"""Residuals on the log scale that are partly real differences among years, and partly errors in estimating them."""

import numpy as np


class Scatter:
    """Normal, with the known covariance of the `errors` plus an independent process SD, whose log is the coordinate."""

    def __init__(self, errors: np.ndarray) -> None:
        self.errors, years = errors, len(errors)
        self._variances, self._axes = np.linalg.eigh(errors)
        self._variances = np.maximum(self._variances, 0)
        shared = (errors.sum() - errors.trace()) / (years * (years - 1))
        # The error of a typical year relative to the others. What they share moves them together, and is no scatter.
        self.own = float(np.sqrt(max(np.median(errors.diagonal()) - shared, 0)))

    def log_likelihood(self, residuals: np.ndarray, log_process: np.ndarray) -> np.ndarray:
        """Less a constant. `residuals` is point by year."""
        variances = self._variances + np.exp(2 * log_process)[:, None]
        return -0.5 * ((residuals @ self._axes) ** 2 / variances + np.log(variances)).sum(axis=1)

    def log_likelihood_in_runs(
        self, residuals: np.ndarray, log_process: np.ndarray, phi: np.ndarray, years: np.ndarray
    ) -> np.ndarray:
        """The same if the process is AR(1), by the Kalman filter. The years must rise, and their errors be independent.

        The process SD is that of any one year, and `phi` is the correlation of one year with the next.
        """
        stationary = np.exp(2 * log_process)
        mean, variance, total = np.zeros_like(phi), stationary, np.zeros_like(phi)
        for residual, error, gap in zip(
            residuals.T, self.errors.diagonal(), np.diff(years, prepend=years[0]), strict=True
        ):
            kept = phi ** int(gap)
            mean, variance = kept * mean, kept**2 * variance + (1 - kept**2) * stationary
            surprise, spread = residual - mean, variance + error
            total -= 0.5 * (surprise**2 / spread + np.log(spread))
            mean, variance = mean + variance / spread * surprise, variance * error / spread
        return total

    def total(self, log_process: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The SD of the years about their curve, and the log Jacobian that lets a prior be stated for it."""
        total = np.hypot(np.exp(log_process), self.own)
        return total, 2 * log_process - np.log(total)

    def covariance(self, total: float, correlation: np.ndarray | None = None) -> np.ndarray:
        correlation = np.eye(len(self.errors)) if correlation is None else correlation
        return self.errors + max(total**2 - self.own**2, 1e-12) * correlation
