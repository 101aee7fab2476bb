"""Compile a PyMC model once, sample it with NUTS, and try again with more care until it converges."""

import time
from collections.abc import Mapping
from typing import Any

import numpy as np
import pymc as pm

from fishbook.effort import cores, effort_level
from fishbook.errors import FishbookError
from fishbook.inference import chains, whitening
from fishbook.inference.compiled import CompiledModel
from fishbook.inference.convergence import check_draws
from fishbook.inference.fit import Fit
from fishbook.inference.mode import Mode

# For each attempt in turn: the target acceptance rate, and the multiples of the effort's tuning and draws.
ATTEMPTS: tuple[tuple[float, float, float], ...] = ((0.85, 1, 1), (0.95, 2, 2), (0.995, 4, 3))
# A shorter attempt, made before those.
BRIEF = (0.85, 0.5, 0.6)


class Sampler:
    """Each chain starts within `jitter` of the model's initial point, on the unconstrained scale.

    `length` multiplies the effort's draws: the worst of hundreds of R-hats needs more of them than the worst of five.
    """

    def __init__(self, model: pm.Model, *, jitter: float = 1.0, length: float = 1.0, hide: bool = True) -> None:
        self.model, self.jitter, self.length = CompiledModel(model, hide), jitter, length

    def sample(
        self,
        name: str,
        effort: str,
        seed: int,
        data: Mapping[str, Any] | None = None,
        around: Mode | None = None,
        briefly: bool = False,
    ) -> Fit:
        """`data` replaces the model's `pm.Data` values without compiling again.

        Sampling `around` a mode starts there, in coordinates that its curvature has made round. `briefly` tries
        short chains first, and keeps them if they converge: it suits a fit from which no estimate is reported.
        """
        level, block = effort_level(effort), self.model.transitions(data)
        known = whitening.from_covariance(around.root @ around.root.T) if around else None
        centre = around.x if around else self.model.start
        spread = known or whitening.by_scale(np.full(len(centre), self.jitter))
        # A likelihood in Python holds the lock, and may keep its workings between calls.
        threads = 1 if self.model.calls_python else min(cores(), chains.CHAINS)
        seconds, attempts = 0.0, list(ATTEMPTS[: level.retries + 1])
        if briefly and effort == "standard":
            attempts.insert(0, BRIEF)
        for attempt, (target, more_tuning, more_draws) in enumerate(attempts, 1):
            started, streams = time.perf_counter(), np.random.default_rng([seed, attempt]).spawn(chains.CHAINS)
            try:
                each = [chains.Chain(block, rng, centre, spread) for rng in streams]
            except chains.CannotStart:
                raise FishbookError(
                    f"The sampler could not start on the model '{name}': the priors may rule out the data. "
                    "Widen any that you have replaced."
                ) from None
            tune, length = round(level.tune * more_tuning), round(level.draws * more_draws * self.length)
            draws, statistics = chains.sample(each, tune, length, target, threads, known)
            seconds += time.perf_counter() - started
            posterior = self.model.posterior(draws, data)
            fit = Fit(name, posterior, check_draws(posterior, int(statistics["diverging"].sum())), attempt, seconds)
            fit.statistics, fit.model, fit.data = statistics, self.model.source, dict(data or {})
            if fit.converged:
                break
        return fit
