"""The one convergence check that every sampled fit must pass."""

import arviz as az
import numpy as np
import xarray as xr

from fishbook.inference.checks import Check
from fishbook.inference.summary import scalars

MAX_RHAT = 1.01
MIN_ESS = 400


def effective_draws(draws: np.ndarray) -> float:
    """Bulk effective sample size of one quantity's draws, chain by draw."""
    return float(az.ess(draws, method="bulk"))


def check_draws(posterior: xr.Dataset, divergences: int) -> list[Check]:
    varying = {term: draws for term, draws in scalars(posterior).items() if draws.dtype != bool and np.ptp(draws) != 0}
    if not varying:
        return [Check("parameters that moved", 0, "at least 1", False, "The sampler is stuck. Check the priors.")]
    terms = list(varying)
    rhat = np.array([float(az.rhat(draws)) for draws in varying.values()])
    bulk = np.array([effective_draws(draws) for draws in varying.values()])
    tail = np.array([float(az.ess(draws, method="tail", prob=(0.05, 0.95))) for draws in varying.values()])
    longer = "Raise the effort level, or give it a more informative prior."
    return [
        Check(
            "R-hat",
            float(rhat.max()),
            f"at most {MAX_RHAT}",
            bool(rhat.max() <= MAX_RHAT),
            f"The chains disagree about {terms[rhat.argmax()]}. {longer}",
        ),
        *(
            Check(
                f"{kind} ESS",
                float(np.floor(ess.min())),
                f"at least {MIN_ESS}",
                bool(ess.min() >= MIN_ESS),
                f"There are too few independent draws of {terms[ess.argmin()]}. {longer}",
            )
            for kind, ess in (("bulk", bulk), ("tail", tail))
        ),
        Check(
            "divergences",
            divergences,
            "none",
            divergences == 0,
            "The sampler could not follow part of the posterior. Tighten the priors of the standard deviations, "
            "or fit a simpler model.",
        ),
    ]
