"""Run independent tasks on every core, or on a Dask cluster, keeping each result so that an interrupted run resumes."""

import functools
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import joblib
import psutil
from threadpoolctl import threadpool_limits

from fishbook.caching import cache_folder
from fishbook.effort import cores
from fishbook.errors import FishbookError, InputError
from fishbook.paths import replacing

T = TypeVar("T")


def run_all(
    function: Callable[..., T], tasks: Sequence[tuple], scheduler: str | None = None, workers: int | None = None
) -> list[T]:
    """`function(*task)` for each task, in order.

    A task must carry its own seed, so that who runs it does not matter.
    """
    scheduler = scheduler or os.environ.get("DASK_SCHEDULER_ADDRESS")
    folder = cache_folder(function.__module__)
    files = [folder / f"{function.__name__}-{joblib.hash(task)}.pickle" for task in tasks] if folder else []
    results = {number: joblib.load(file) for number, file in enumerate(files) if file.exists()}
    missing = [number for number in range(len(tasks)) if number not in results]
    with _backend(scheduler):
        # Joblib's Dask backend cannot hand back results one at a time, so they are kept after each round.
        size, jobs, form = (200, -1, "list") if scheduler else (len(tasks) + 1, workers or cores(), "generator")
        with joblib.Parallel(jobs, return_as=form) as parallel:
            for numbers in (missing[start : start + size] for start in range(0, len(missing), size)):
                done = parallel(
                    joblib.delayed(_on_one_thread)(os.getpid(), function, *tasks[number]) for number in numbers
                )
                for number, result in zip(numbers, done, strict=True):
                    results[number] = result
                    if files:
                        with replacing(files[number]) as partial:
                            joblib.dump(result, partial)
    return [results[number] for number in range(len(tasks))]


@functools.cache
def end_with(parent: int) -> None:
    """Otherwise the workers of an interrupted run would finish their tasks, which can take minutes."""

    def watch(process: psutil.Process) -> None:
        with suppress(psutil.NoSuchProcess):
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(1)
        os._exit(1)

    # On Windows a launcher stands between the two, and on a cluster the parent is on another machine.
    for ancestor in psutil.Process().parents():
        if ancestor.pid == parent:
            threading.Thread(target=watch, args=[ancestor], daemon=True).start()


def _on_one_thread(caller: int, function: Callable[..., T], *arguments: Any) -> T:
    end_with(caller)
    if os.getpid() != caller:
        # The other cores have tasks of their own.
        os.environ["FISHBOOK_JOBS"] = "1"
    with threadpool_limits(1):
        return function(*arguments)


@contextmanager
def _backend(scheduler: str | None) -> Iterator[None]:
    if not scheduler:
        yield
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A scheduler needs Dask. Install it with: pip install distributed") from None
    try:
        client = Client(scheduler, timeout=10)
    except (OSError, ValueError) as error:
        raise FishbookError(
            f"No Dask scheduler answered at {scheduler}. Check the address, or leave it out."
        ) from error
    with client, joblib.parallel_config(backend="dask"):
        yield
