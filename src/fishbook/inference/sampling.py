"""Compile a PyMC model once, sample it with nutpie, and try again with more care until it converges."""

import time
import timeit
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import nutpie
import pymc as pm
from nutpie.compiled_pyfunc import from_pyfunc

from fishbook.effort import cores, effort_level
from fishbook.errors import FishbookError
from fishbook.inference.compiled import CompiledModel, Density
from fishbook.inference.convergence import check_draws
from fishbook.inference.fit import Fit
from fishbook.inference.mode import Mode
from fishbook.inference.whitening import Whitening

CHAINS = 4
# Seconds per gradient. Below this, threads lose more in waiting for Python's lock than they gain.
WORTH_A_THREAD = 1e-4
# For each attempt in turn: the target acceptance rate, and the multiples of the effort's tuning and draws.
ATTEMPTS = ((0.85, 1, 1), (0.95, 2, 2), (0.995, 4, 3))
PILOT_DRAWS = 150

Start = Callable[[int], np.ndarray]


class Sampler:
    """`correlated` first learns the posterior's main correlations from a pilot chain, which pays when they are strong.

    Each chain starts within `jitter` of the model's initial point, on the unconstrained scale. `length`
    multiplies the effort's draws: the worst of hundreds of R-hats needs more of them than the worst of five.
    """

    def __init__(self, model: pm.Model, *, correlated: bool = False, jitter: float = 1.0, length: float = 1.0) -> None:
        started = time.perf_counter()
        self.model = CompiledModel(model)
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
        slow = min(timeit.repeat(lambda: density(start), number=1, repeat=20)) > WORTH_A_THREAD
        seconds, threads = 0.0, min(CHAINS, cores()) if slow and not self.model.calls_python else 1

        def jittered(seed: int) -> np.ndarray:
            return start + self.jitter * np.random.default_rng(seed).uniform(-1, 1, len(start))

        for attempt, (target_accept, more_tuning, more_draws) in enumerate(ATTEMPTS[: level.retries + 1], 1):
            started = time.perf_counter()
            draws, divergences = (_nuts_after_pilot if self.correlated else _nuts)(
                name,
                density,
                jittered,
                chains=CHAINS,
                cores=threads,
                tune=level.tune * more_tuning,
                draws=round(level.draws * more_draws * self.length),
                target_accept=target_accept,
                seed=int(np.random.default_rng([seed, attempt]).integers(1, 2**31)),
            )
            seconds += time.perf_counter() - started
            posterior = self.model.posterior(around.x + draws @ around.root.T if around else draws, data)
            fit = Fit(name, posterior, check_draws(posterior, divergences), attempt, seconds)
            if fit.converged:
                break
        return fit


def _nuts_after_pilot(name: str, density: Density, start: Start, **settings: Any) -> tuple[np.ndarray, int]:
    """The pilot does half of the tuning for every chain. The chains still start apart, so that R-hat is a test."""
    settings["tune"] //= 2
    pilot = {"chains": 1, "draws": max(settings["tune"], PILOT_DRAWS), "seed": settings["seed"] + 1}
    whitening = Whitening(_nuts(name, density, start, **settings | pilot)[0][0], density)
    draws, divergences = _nuts(name, whitening.whitened(density), lambda seed: whitening.of(start(seed)), **settings)
    return whitening.natural(draws), divergences


def _nuts(name: str, density: Density, start: Start, **settings: Any) -> tuple[np.ndarray, int]:
    """The draws, chain by draw by coordinate, and how many of them diverged."""
    example = start(0)
    target = from_pyfunc(
        len(example),
        make_logp_fn=lambda: density,
        make_expand_fn=lambda *_: lambda x: {"x": np.array(x)},
        expanded_dtypes=[example.dtype],
        expanded_shapes=[example.shape],
        expanded_names=["x"],
        make_initial_point_fn=start,
    )
    try:
        trace = nutpie.sample(target, progress_bar=False, save_warmup=False, **settings)
    except RuntimeError as error:
        raise FishbookError(
            f"The sampler could not start on the model '{name}': the priors may rule out the data. "
            f"Widen any that you have replaced. ({str(error).splitlines()[0]})"
        ) from error
    return trace["posterior"]["x"].to_numpy(), int(trace["sample_stats"]["diverging"].sum())
