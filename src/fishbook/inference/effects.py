"""Normal random effects, written so that NUTS samples them well whether the data say much or little about each."""

from typing import Any

import pymc as pm
import pytensor.tensor as pt


def deviations(name: str, sd: Any, noise: Any, dim: str) -> Any:
    """Effects with standard deviation `sd` that sum to zero.

    `noise` is a rough standard error of one effect from the data alone. It changes the sampler's coordinates and not
    the model: they are non-centred while `sd` is below it, and centred above.
    """
    stretch = pt.sqrt(1 + (sd / noise) ** 2)
    return pm.ZeroSumNormal(f"_{name}_raw", sigma=stretch, dims=dim) * sd / stretch


def exchangeable(name: str, sd: Any, noise: Any, dim: str) -> Any:
    """Independent Normal(0, sd) effects, as their deviations plus their mean, which only the prior informs."""
    size = len(pm.modelcontext(None).coords[dim])
    mean = sd / size**0.5 * pm.Normal(f"_{name}_mean")
    return pm.Deterministic(name, mean + (deviations(name, sd, noise, dim) if size > 1 else pt.zeros(1)), dims=dim)
