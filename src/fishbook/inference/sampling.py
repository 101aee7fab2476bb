"""Compile a PyMC model once, sample it with nutpie, and try again with more care until it converges."""

import time
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pymc as pm

from fishbook.effort import effort_level
from fishbook.errors import FishbookError
from fishbook.inference.chains import CHAINS, LOW_RANK, nuts, side_by_side, start_helpers
from fishbook.inference.compiled import CompiledModel
from fishbook.inference.convergence import check_draws
from fishbook.inference.fit import Fit
from fishbook.inference.kernels import Density
from fishbook.inference.mode import Mode
from fishbook.inference.whitening import Whitening

# For each attempt in turn: the target acceptance rate, and the multiples of the effort's tuning and draws.
ATTEMPTS = ((0.85, 1, 1), (0.95, 2, 2), (0.995, 4, 3))
# nutpie's own low-rank tuning is the better one, until a model has this many parameters. See `whitening`.
TOO_MANY_FOR_LOW_RANK = 120


class Sampler:
    """`correlated` learns the posterior's main correlations while tuning, which pays when they are strong.

    Each chain starts within `jitter` of the model's initial point, on the unconstrained scale. `length`
    multiplies the effort's draws: the worst of hundreds of R-hats needs more of them than the worst of five.
    """

    def __init__(self, model: pm.Model, *, correlated: bool = False, jitter: float = 1.0, length: float = 1.0) -> None:
        started = time.perf_counter()
        self.model = CompiledModel(model)
        if not self.model.calls_python:
            start_helpers()
        self.model.density()
        self.compile_seconds = time.perf_counter() - started
        self.correlated, self.jitter, self.length = correlated, jitter, length

    def sample(
        self, name: str, effort: str, seed: int, data: Mapping[str, Any] | None = None, around: Mode | None = None
    ) -> Fit:
        """`data` replaces the model's `pm.Data` values without compiling again.

        Sampling `around` a mode starts there, in coordinates that its curvature has made round.
        """
        level, density, start = effort_level(effort), self.model.density(data), self.model.start
        if around:
            density, start = around.whitened(density), 0 * start
        seconds = 0.0
        for attempt, (target_accept, more_tuning, more_draws) in enumerate(ATTEMPTS[: level.retries + 1], 1):
            started, rng = time.perf_counter(), np.random.default_rng([seed, attempt])
            tune, length = level.tune * more_tuning, round(level.draws * more_draws * self.length)
            try:
                draws, divergences = self._draw(density, start, rng, tune, length, target_accept)
            except RuntimeError as error:
                raise FishbookError(
                    f"The sampler could not start on the model '{name}': the priors may rule out the data. "
                    f"Widen any that you have replaced. ({str(error).splitlines()[0]})"
                ) from error
            seconds += time.perf_counter() - started
            posterior = self.model.posterior(around.x + draws @ around.root.T if around else draws, data)
            fit = Fit(name, posterior, check_draws(posterior, divergences), attempt, seconds)
            if fit.converged:
                break
        return fit

    def _draw(
        self, density: Density, start: np.ndarray, rng: np.random.Generator, tune: int, draws: int, target_accept: float
    ) -> tuple[np.ndarray, int]:
        def chains(density: Density, starts: Any, jitter: float, **settings: Any) -> tuple[np.ndarray, int]:
            seeds, settings = rng.integers(1, 2**31, CHAINS).tolist(), settings | {"target_accept": target_accept}
            each = [
                partial(nuts, density, x, jitter, seed=seed, **settings) for x, seed in zip(starts, seeds, strict=True)
            ]
            return side_by_side(each, portable=not self.model.calls_python)

        if not self.correlated or len(start) < TOO_MANY_FOR_LOW_RANK:
            tuning = LOW_RANK if self.correlated else {}
            return chains(density, [start] * CHAINS, self.jitter, tune=tune, draws=draws, **tuning)
        # Half of the tuning finds the posterior and its shape. Then each chain goes on from where it had got to.
        pilot, _ = chains(density, [start] * CHAINS, self.jitter, tune=3 * tune // 10, draws=tune // 5)
        whitening = Whitening(np.concatenate(pilot), density)
        found, divergences = chains(
            whitening.whitened(density), whitening.of(pilot[:, -1]), 0, tune=tune // 2, draws=draws
        )
        return whitening.natural(found), divergences
