"""`run --notebook` first executes a user's notebook only as far as `data.read`, to learn what that is given."""

import functools
import inspect
import os
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from fishbook.studies.reading.files import open_grids
from fishbook.studies.reading.grid import Grid

# In such a run, this environment variable names the file in which to leave that.
TRIAL_RUN = "FISHBOOK_TRIAL_RUN"
P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True)
class Intended:
    """What a notebook hands to `data.read`, after its own changes to the table."""

    data_path: Path | None
    grids: list[Grid]
    arguments: dict[str, Any]


class TrialEnded(Exception):
    """Stops the notebook."""


def ends_a_trial_run(read: Callable[P, T]) -> Callable[P, T]:
    @functools.wraps(read)
    def read_or_stop(*args: P.args, **kwargs: P.kwargs) -> T:
        if not (file := os.environ.pop(TRIAL_RUN, None)):
            return read(*args, **kwargs)
        from IPython import get_ipython

        arguments, names = inspect.signature(read).bind(*args, **kwargs).arguments, get_ipython().user_ns
        data_path = getattr(names.get("report"), "data_path", None) or names.get("data_path")
        grids = open_grids(arguments.pop("source"))
        found = Intended(Path(data_path).resolve() if data_path else None, grids, dict(arguments))
        Path(file).write_bytes(pickle.dumps(found))
        raise TrialEnded

    return read_or_stop
