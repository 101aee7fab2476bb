"""Summaries of posterior draws."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special, stats

Statistic = Callable[[np.ndarray], float]


def scalars(posterior: xr.Dataset, names: Iterable[str] | None = None) -> dict[str, np.ndarray]:
    """Each scalar's draws, chain by draw, under a term such as `S` or `N[1994]`."""
    terms = {}
    for name in posterior.data_vars if names is None else names:
        variable = posterior[name].transpose(..., "chain", "draw")
        values = variable.to_numpy()
        coords = [variable[dim].to_numpy() for dim in variable.dims[:-2]]
        for index in np.ndindex(values.shape[:-2]):
            label = ",".join(str(coord[i]) for coord, i in zip(coords, index, strict=True))
            terms[f"{name}[{label}]" if index else str(name)] = values[index]
    return terms


def pooled(variable: xr.DataArray) -> np.ndarray:
    """A variable's draws with the chains end to end along the first axis."""
    values = variable.transpose("chain", "draw", ...).to_numpy()
    return values.reshape(-1, *values.shape[2:])


def thinned(draws: np.ndarray, most: int) -> np.ndarray:
    return draws[:: -(-len(draws) // most)]


def interval(draws: np.ndarray, centre: Callable[..., np.ndarray] = np.mean, level: float = 0.95) -> pd.DataFrame:
    """Estimate, SD and limits of each column of draws."""
    draws = np.asarray(draws, dtype=float).reshape(len(draws), -1)
    lower, upper = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=0)
    return pd.DataFrame(
        {"estimate": centre(draws, axis=0), "sd": draws.std(axis=0, ddof=1), "lower": lower, "upper": upper}
    )


def summarise(terms: dict[str, np.ndarray], centre: Callable[..., np.ndarray] = np.mean) -> pd.DataFrame:
    table = interval(np.column_stack([draws.ravel() for draws in terms.values()]), centre)
    table.insert(0, "term", list(terms))
    return table


def normal_scores(values: np.ndarray) -> np.ndarray:
    """The standard normal quantiles of the ranks, along the first axis."""
    return special.ndtri((stats.rankdata(values, axis=0) - 0.5) / len(values))


def tail_probability(observed: np.ndarray | float, simulated: np.ndarray) -> float:
    """How often a discrepancy is at least as large in simulated data as in the real ones. Never quite zero."""
    return float((1 + np.sum(simulated >= observed)) / (1 + len(simulated)))


def monte_carlo_error(draws: np.ndarray, statistic: Statistic, batches: int = 20) -> float:
    """Standard error of any statistic of the draws, from its spread over consecutive batches."""
    values = [statistic(batch) for batch in np.array_split(np.ravel(draws), batches)]
    return float(np.std(values, ddof=1) / np.sqrt(batches))
