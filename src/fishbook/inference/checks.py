"""One line of a convergence report, for sampled and optimised fits alike."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    name: str
    value: float
    limit: str
    passed: bool
    remedy: str
