"""Sampling, the Laplace approximation, summaries and convergence checks."""

from typing import Any


def sample(model: Any, *, effort: str = "standard", seed: int = 1) -> Any:
    """Sample any `pm.Model`, usually much faster than `pm.sample`, and return the same kind of result.

    It runs four chains, and runs longer ones if they do not converge. Of the sampler's statistics it keeps only
    `diverging` and `tree_depth`. A model that JAX cannot compile, or that has discrete parameters, is handed to
    `pm.sample`.
    """
    # PyMC takes seconds to load, and much of this package is used without it.
    from fishbook.inference.any_model import draw

    return draw(model, effort, seed)
