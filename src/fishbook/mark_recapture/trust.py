"""Kept for the notebooks that earlier releases wrote. Nothing new should use it."""

from collections.abc import Callable, Mapping

from fishbook.inference.fit import Fit
from fishbook.mark_recapture import analysis
from fishbook.mark_recapture.captures import Captures, Samples
from fishbook.studies.checks import Finding
from fishbook.studies.mark_recapture import checks


def findings(
    study: Captures | Samples,
    fitted: Fit,
    refit: Callable[[Captures], Fit] = analysis.fit,
    priors: Mapping[str, str] | None = None,
    seed: int = 1,
) -> list[Finding]:
    """The fit now carries its own `priors`."""
    return checks.findings(study, fitted, refit, seed)
