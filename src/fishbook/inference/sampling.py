"""Compile a PyMC model once, sample it with nutpie, and try again with more care until it converges."""

import inspect
import time
import timeit
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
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
# nutpie's own low-rank tuning is the better one, until a model has this many parameters. See `whitening`.
TOO_MANY_FOR_LOW_RANK = 120
# nutpie renamed this option between the releases that Python 3.11 and 3.12 resolve to.
_LOW_RANK: dict[str, Any] = (
    {"adaptation": "low_rank"}
    if "adaptation" in inspect.signature(nutpie.sample).parameters
    else {"low_rank_modified_mass_matrix": True}
)

Start = Callable[[int], np.ndarray]


class Sampler:
    """`correlated` learns the posterior's main correlations while tuning, which pays when they are strong.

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
            draws, divergences = (_correlated_nuts if self.correlated else _nuts)(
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


def _correlated_nuts(name: str, density: Density, start: Start, **settings: Any) -> tuple[np.ndarray, int]:
    if len(start(0)) < TOO_MANY_FOR_LOW_RANK:
        return _nuts(name, density, start, **settings, **_LOW_RANK)
    return _nuts_with_whitening(name, density, start, **settings)


def _nuts_with_whitening(
    name: str, density: Density, start: Start, *, tune: int, seed: int, **settings: Any
) -> tuple[np.ndarray, int]:
    """Half of the tuning finds the posterior and its shape. Then each chain goes on from where it had got to."""
    pilot = _nuts(name, density, start, **settings | {"tune": 3 * tune // 10, "draws": tune // 5, "seed": seed})[0]
    whitening = Whitening(np.concatenate(pilot), density)

    def go_on(chain: int) -> tuple[np.ndarray, int]:
        own = {"chains": 1, "cores": 1, "tune": tune // 2, "seed": seed + 1 + chain}
        return _nuts(name, whitening.whitened(density), lambda _: whitening.of(pilot[chain, -1]), **settings | own)

    with ThreadPoolExecutor(settings["cores"]) as pool:
        draws, divergences = zip(*pool.map(go_on, range(len(pilot))), strict=True)
    return whitening.natural(np.concatenate(draws)), sum(divergences)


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
