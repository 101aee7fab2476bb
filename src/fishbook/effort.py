"""How hard to work: the three effort levels, and what each means for sampling and simulation."""

import os
from dataclasses import dataclass

import joblib

from fishbook.errors import InputError, suggest


@dataclass(frozen=True)
class Effort:
    tune: int
    draws: int
    retries: int
    share_of_replicates: float

    def replicates(self, in_paper: int) -> int:
        return max(2, round(in_paper * self.share_of_replicates))


EFFORTS = {
    "quick": Effort(tune=250, draws=250, retries=0, share_of_replicates=0.01),
    "standard": Effort(tune=500, draws=1000, retries=2, share_of_replicates=0.1),
    "paper": Effort(tune=1000, draws=2500, retries=2, share_of_replicates=1.0),
}


def effort_level(name: str) -> Effort:
    if name not in EFFORTS:
        raise InputError(f"There is no effort level '{name}'. {suggest(name, EFFORTS)}")
    return EFFORTS[name]


def cores() -> int:
    """How many cores to use: all that this process or its container may, unless `--jobs` says otherwise."""
    return int(os.environ.get("FISHBOOK_JOBS", 0)) or joblib.cpu_count()
