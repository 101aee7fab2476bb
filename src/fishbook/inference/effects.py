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
    return pm.ZeroSumNormal(f"{name}_raw", sigma=stretch, dims=dim) * sd / stretch
