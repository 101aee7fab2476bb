"""Compile a PyMC model once, sample it with nutpie, and try again with more care until it converges."""

import inspect
import time
import timeit
from collections.abc import Mapping
from typing import Any

import numpy as np
import nutpie
import pymc as pm
from nutpie.compiled_pyfunc import from_pyfunc

from fishbook.effort import cores, effort_level
from fishbook.errors import FishbookError
from fishbook.inference.compiled import CompiledModel
from fishbook.inference.convergence import check_draws
from fishbook.inference.fit import Fit
from fishbook.inference.mode import Mode

CHAINS = 4
# Seconds per gradient. Below this, threads lose more in waiting for Python's lock than they gain.
WORTH_A_THREAD = 1e-4
# For each attempt in turn: the target acceptance rate, and the multiples of the effort's tuning and draws.
ATTEMPTS = ((0.85, 1, 1), (0.95, 2, 2), (0.995, 4, 3))

# nutpie renamed this option between the releases that Python 3.11 and 3.12 resolve to.
_LOW_RANK: dict[str, Any] = (
    {"adaptation": "low_rank"}
    if "adaptation" in inspect.signature(nutpie.sample).parameters
    else {"low_rank_modified_mass_matrix": True}
)


class Sampler:
    """`low_rank` learns the posterior's main correlations while tuning, which pays when they are strong.

    Each chain starts within `jitter` of the model's initial point, on the unconstrained scale. `length`
    multiplies the effort's draws: the worst of hundreds of R-hats needs more of them than the worst of five.
    """

    def __init__(self, model: pm.Model, *, low_rank: bool = False, jitter: float = 1.0, length: float = 1.0) -> None:
        started = time.perf_counter()
        self.model = CompiledModel(model)
        self.model.density()
        self.compile_seconds = time.perf_counter() - started
        self.options = _LOW_RANK if low_rank else {}
        self.jitter, self.length = jitter, length

    def sample(
        self, name: str, effort: str, seed: int, data: Mapping[str, Any] | None = None, around: Mode | None = None
    ) -> Fit:
        """`data` replaces the model's `pm.Data` values without compiling again.

        Sampling `around` a mode starts there, in coordinates that its curvature has made round.
        """
        level, density, start = effort_level(effort), self.model.density(data), self.model.start
        if around:
            density, start = around.whitened(density), 0 * start
        target = from_pyfunc(
            len(start),
            make_logp_fn=lambda: density,
            make_expand_fn=lambda *_: lambda x: {"x": np.array(x)},
            expanded_dtypes=[start.dtype],
            expanded_shapes=[start.shape],
            expanded_names=["x"],
            make_initial_point_fn=lambda seed: (
                start + self.jitter * np.random.default_rng(seed).uniform(-1, 1, len(start))
            ),
        )
        slow = min(timeit.repeat(lambda: density(start), number=1, repeat=20)) > WORTH_A_THREAD
        seconds, threads = 0.0, min(CHAINS, cores()) if slow and not self.model.calls_python else 1
        for attempt, (target_accept, more_tuning, more_draws) in enumerate(ATTEMPTS[: level.retries + 1], 1):
            started = time.perf_counter()
            try:
                trace = nutpie.sample(
                    target,
                    chains=CHAINS,
                    cores=threads,
                    tune=level.tune * more_tuning,
                    draws=round(level.draws * more_draws * self.length),
                    target_accept=target_accept,
                    seed=int(np.random.default_rng([seed, attempt]).integers(1, 2**31)),
                    progress_bar=False,
                    save_warmup=False,
                    **self.options,
                )
            except RuntimeError as error:
                raise FishbookError(
                    f"The sampler could not start on the model '{name}': the priors may rule out the data. "
                    f"Widen any that you have replaced. ({str(error).splitlines()[0]})"
                ) from error
            seconds += time.perf_counter() - started
            draws = trace["posterior"]["x"].to_numpy()
            posterior = self.model.posterior(around.x + draws @ around.root.T if around else draws, data)
            checks = check_draws(posterior, int(trace["sample_stats"]["diverging"].sum()))
            fit = Fit(name, posterior, checks, attempt, seconds)
            if fit.converged:
                break
        return fit
