"""Whether a fit converged, be it sampled or optimised."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    """One line of a convergence report."""

    name: str
    value: float
    limit: str
    passed: bool
    remedy: str
