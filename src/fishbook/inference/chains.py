"""Run chains of nutpie's NUTS side by side. A gradient holds Python's lock, so they need processes and not threads."""

import ctypes
import functools
import inspect
import os
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Future
from typing import Any

import numpy as np
import nutpie
from joblib.externals.loky import ProcessPoolExecutor
from nutpie.compiled_pyfunc import from_pyfunc

from fishbook.effort import cores
from fishbook.errors import FishbookError
from fishbook.inference.kernels import Density
from fishbook.inference.parallel import end_with

CHAINS = 4
# nutpie renamed this option between the releases that Python 3.11 and 3.12 resolve to.
LOW_RANK: dict[str, Any] = (
    {"adaptation": "low_rank"}
    if "adaptation" in inspect.signature(nutpie.sample).parameters
    else {"low_rank_modified_mass_matrix": True}
)


def nuts(density: Density, start: np.ndarray, jitter: float, **settings: Any) -> tuple[np.ndarray, int]:
    """One chain's draws, and how many of them diverged. It starts within `jitter` of `start`."""

    def first_point(seed: int) -> np.ndarray:
        # This runs in nutpie's thread. Unless a reference is held, Python builds that thread's state anew for every
        # gradient, which nearly doubles the time of a small model.
        ctypes.pythonapi.PyGILState_Ensure()
        return start + jitter * np.random.default_rng(seed).uniform(-1, 1, len(start))

    target = from_pyfunc(
        len(start),
        make_logp_fn=lambda: density,
        make_expand_fn=lambda *_: lambda x: {"x": np.array(x)},
        expanded_dtypes=[start.dtype],
        expanded_shapes=[start.shape],
        expanded_names=["x"],
        make_initial_point_fn=first_point,
    )
    # When it blocks, nutpie swallows an interrupt and returns what it has, padded with NaN.
    running = nutpie.sample(
        target, chains=1, cores=1, progress_bar=False, save_warmup=False, blocking=False, **settings
    )
    try:
        trace = running.wait()
    except KeyboardInterrupt:
        running.cancel()
        raise
    return trace["posterior"]["x"].to_numpy()[0], int(trace["sample_stats"]["diverging"].sum())


def side_by_side(chains: Sequence[Callable[[], tuple[np.ndarray, int]]], portable: bool) -> tuple[np.ndarray, int]:
    """The draws, chain by draw by coordinate, and the divergences. Who runs a chain does not change its draws.

    Other processes take seconds to load their libraries. They get a share of the `portable` chains once they are ready.
    """
    helpers = start_helpers() if portable else []
    waiting = list(enumerate(chains))
    away: dict[int, Future] = {}
    results = {}
    try:
        while waiting:
            if not away and (ready := [pool for pool, loaded in helpers if loaded.done() and not loaded.exception()]):
                for turn in range(len(waiting) * len(ready) // (len(ready) + 1)):
                    number, chain = waiting.pop()
                    away[number] = ready[turn % len(ready)].submit(chain)
            number, chain = waiting.pop(0)
            results[number] = chain()
        results |= {number: future.result() for number, future in away.items()}
    except BaseException as error:
        for pool, _ in helpers:
            pool.shutdown(wait=False, kill_workers=True)
        start_helpers.cache_clear()
        if isinstance(error, BrokenExecutor):
            raise FishbookError("A process died while sampling. Memory may have run out: try --jobs 1.") from error
        raise
    draws, divergences = zip(*(results[number] for number in sorted(results)), strict=True)
    return np.array(draws), sum(divergences)


@functools.cache
def start_helpers() -> list[tuple[Any, Future]]:
    pools = [ProcessPoolExecutor(1, env={"OPENBLAS_NUM_THREADS": "1"}) for _ in range(min(CHAINS, cores()) - 1)]
    return [(pool, pool.submit(_loaded, os.getpid())) for pool in pools]


def _loaded(parent: int) -> None:
    end_with(parent)
