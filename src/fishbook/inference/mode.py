"""The posterior mode, and a normal approximation about it, for models that are slow to sample."""

import time

import numpy as np
from scipy.optimize import minimize

from fishbook.inference.checks import Check
from fishbook.inference.compiled import CompiledModel, Density
from fishbook.inference.fit import Fit

LARGEST_STEP_LEFT = 0.05


class Mode:
    """Found on the unconstrained scale, where it is never on a bound. `root @ root.T` is the approximate covariance."""

    def __init__(self, model: CompiledModel) -> None:
        started, self.model, density = time.perf_counter(), model, model.density()
        self.x, self.root = model.start, 0.05 * np.eye(len(model.start))
        # Each round climbs in coordinates that the last round's curvature has made round.
        for iterations in (40, 100, 200, 200):
            self.x = self._climb(density, iterations)
            hessian = (
                np.array([density(self.x - step)[1] - density(self.x + step)[1] for step in 1e-5 * np.eye(len(self.x))])
                / 2e-5
            )
            curvatures, directions = np.linalg.eigh(np.nan_to_num(hessian + hessian.T) / 2)
            self.root = directions / np.sqrt(np.maximum(np.abs(curvatures), 0.01))
            distance = float(np.linalg.norm(density(self.x)[1] @ self.root))
            if distance < LARGEST_STEP_LEFT / 10 and curvatures[0] > 0:
                break
        remedy = "Check the data and the constants, give informative priors, or fit a simpler model."
        self.checks = [
            Check(
                "SDs from the mode",
                distance,
                f"at most {LARGEST_STEP_LEFT}",
                distance <= LARGEST_STEP_LEFT,
                f"No mode was reached. {remedy}",
            ),
            Check(
                "least curvature",
                float(curvatures[0]),
                "above 0",
                bool(curvatures[0] > 0),
                f"The data cannot separate all of the parameters. {remedy}",
            ),
        ]
        self.seconds = time.perf_counter() - started

    def normal_approximation(self, name: str, seed: int) -> Fit:
        noise = np.random.default_rng(seed).normal(size=(4, 1000, len(self.x)))
        posterior = self.model.posterior(self.x + noise @ np.linalg.cholesky(self.root @ self.root.T).T)
        return Fit(
            name, posterior.assign_attrs(method="normal approximation at the mode"), self.checks, 1, self.seconds
        )

    def on_natural_scale(self) -> dict[str, np.ndarray]:
        """The mode of the parameters as the model states them, which is the one that an information criterion needs."""
        x = self._climb(self.model.density(jacobian=False), 100)
        return {str(name): values.to_numpy()[0, 0] for name, values in self.model.posterior(x[None, None]).items()}

    def _climb(self, density: Density, iterations: int) -> np.ndarray:
        def downhill(z: np.ndarray) -> tuple[float, np.ndarray]:
            value, gradient = density(self.x + self.root @ z)
            return (-value, -gradient @ self.root) if np.isfinite(value + gradient.sum()) else (1e12, 0 * z)

        options = {"maxiter": iterations, "maxcor": 30, "ftol": 1e-14, "gtol": 1e-4}
        return (
            self.x
            + self.root @ minimize(downhill, np.zeros(len(self.x)), jac=True, method="L-BFGS-B", options=options).x
        )
