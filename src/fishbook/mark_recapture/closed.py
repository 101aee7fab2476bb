"""Abundance of a closed population, with a capture probability for each occasion (Darroch's model, often called Mt).

Given the size of each catch, its recaptures are hypergeometric. That leaves N as the only unknown, so the posterior is
computed outright, and nothing is compiled or sampled.
"""

import time
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import gammaln, xlogy

from fishbook.inference.checks import Check
from fishbook.inference.fit import Fit
from fishbook.mark_recapture.captures import Captures, Samples

GRID_POINTS, RIVAL_GRID_POINTS, MOST_FISH = 40_000, 5000, 1e11
CHAINS, DRAWS = 4, 2500
UNITS = {"N": "fish", "N_stratum": "fish", "p": "per occasion"}
METHOD = "direct computation on a grid"
# The prior is 1 / N^2, under which every share of the population is equally likely to have been caught.
PRIOR_POWER = 2


def log_likelihood(samples: Samples, N: np.ndarray, without: int | None = None) -> np.ndarray:
    """Up to a constant. `without` is an occasion whose recaptures are not used."""
    total = np.zeros(len(N))
    for t in np.flatnonzero(samples.marked):
        if t != without:
            present, unmarked_caught = N - samples.removed[t], samples.caught[t] - samples.recaught[t]
            total += _log_ways(present - samples.marked[t], unmarked_caught) - _log_ways(present, samples.caught[t])
    return total


def _log_ways(fish: np.ndarray, drawn: Any) -> np.ndarray:
    return gammaln(fish + 1.0) - gammaln(fish - drawn + 1.0)


def posterior(
    samples: Samples, prior_power: float = PRIOR_POWER, without: int | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Values of N and their probabilities. Every whole number is tried near the fewest possible, and a grid beyond."""
    N = _grid(samples)
    return N, _probabilities(N, log_likelihood(samples, N, without) - prior_power * np.log(N))


def _grid(samples: Samples, points: int = GRID_POINTS) -> np.ndarray:
    most = min(1000.0 * samples.fish**2, MOST_FISH)
    return samples.fish - 1 + np.unique(np.geomspace(1, most, points).round().astype(np.int64))


def _probabilities(N: np.ndarray, log_density: np.ndarray) -> np.ndarray:
    weights = np.exp(log_density - log_density.max()) * np.gradient(N)
    return weights / weights.sum()


def first_captures(samples: Samples) -> tuple[np.ndarray, np.ndarray, float]:
    """Model Mb, in which unmarked fish have one chance of capture and marked fish another.

    Abundance then shows only in how the catches of new fish decline. Returns the posterior as `posterior` does, and how
    far Mb leads Mt in log-likelihood, after a charge of one for each parameter.
    """
    N, new = _grid(samples, RIVAL_GRID_POINTS), samples.caught - samples.recaught
    unmarked = N[:, None] - samples.removed - samples.marked
    ways = _log_ways(unmarked, new).sum(axis=1)

    def at_best(caught: Any, chances: Any) -> Any:
        share = caught / np.maximum(chances, 1)
        return xlogy(caught, share) + xlogy(chances - caught, 1 - share)

    first = ways + at_best(new.sum(), unmarked.sum(axis=1))
    by_mark = first.max() + at_best(samples.recaptures, samples.marked.sum()) - 2
    by_time = (ways + at_best(samples.caught, N[:, None] - samples.removed).sum(axis=1)).max() - len(new)
    return N, _probabilities(N, first - PRIOR_POWER * np.log(N)), float(by_mark - by_time)


def quantiles(N: np.ndarray, probability: np.ndarray, at: np.ndarray | list[float]) -> np.ndarray:
    return N[np.searchsorted(probability.cumsum(), at).clip(max=len(N) - 1)]


def fit(samples: Samples, seed: int = 1) -> Fit:
    """The draws of N are evenly spaced quantiles, shuffled. The estimate is the median, since the tail is long."""
    started, rng = time.perf_counter(), np.random.default_rng(seed)
    N, probability = posterior(samples)
    drawn = rng.permutation(quantiles(N, probability, (np.arange(CHAINS * DRAWS) + 0.5) / (CHAINS * DRAWS)))
    drawn = drawn.reshape(CHAINS, DRAWS)
    missed = drawn[..., None] - samples.removed - samples.caught
    p = rng.beta(np.maximum(samples.caught, 1e-9), missed + 1)
    draws = xr.Dataset(
        {"N": (("chain", "draw"), drawn), "p": (("chain", "draw", "occasion"), p)},
        {"chain": range(CHAINS), "draw": range(DRAWS), "occasion": samples.occasions.labels},
        {"method": METHOD},
    )
    beyond = float(probability[N[-1] / 2 < N].sum())
    remedy = "The recaptures set no upper limit to abundance. Check the counts."
    reach = Check("probability in the top half of the grid", round(beyond, 6), "at most 0.001", beyond <= 1e-3, remedy)
    return Fit("closed", draws, [reach], 1, time.perf_counter() - started, ["N", "p"], np.median, units=UNITS)


def fit_strata(strata: dict[str, Samples], seed: int = 1) -> Fit:
    """Each stratum is estimated alone, and `N` is their sum."""
    fits = [fit(each, seed + number) for number, each in enumerate(strata.values())]
    parts = xr.concat([each.posterior["N"] for each in fits], pd.Index(list(strata), name="stratum"))
    draws = xr.Dataset(
        {"N": parts.sum("stratum"), "N_stratum": parts.transpose(..., "stratum")}, attrs={"method": METHOD}
    )
    reach = max((each.checks[0] for each in fits), key=lambda check: check.value)
    seconds = sum(each.seconds for each in fits)
    return Fit("closed", draws, [reach], 1, seconds, ["N", "N_stratum"], np.median, units=UNITS)


def chao(captures: Captures) -> float:
    """Chao's estimate, from the fish caught once and twice. It is a lower bound however unequal their catchability."""
    once, twice = np.bincount(captures.histories.sum(axis=1), captures.counts, 3)[1:3]
    occasions = len(captures.occasions)
    return captures.fish + (occasions - 1) / occasions * once * (once - 1) / (2 * (twice + 1))


def classical(study: Captures | Samples) -> pd.DataFrame:
    """The textbook formulas, which ignore any fish that were removed."""
    if study.strata:
        total = sum(classical(each)["estimate"].item() for each in study.strata.values())
        return pd.DataFrame({"method": ["Chapman"], "estimate": [total]})
    samples = study.samples()
    caught, marked = (each[samples.marked > 0].astype(float) for each in (samples.caught, samples.marked))
    if len(marked) == 1:
        estimates = {"Chapman": (marked[0] + 1) * (caught[0] + 1) / (samples.recaptures + 1) - 1}
    else:
        estimates = {"Schnabel": caught @ marked / (samples.recaptures + 1)}
        if isinstance(study, Captures):
            estimates["Chao"] = chao(study)
    return pd.DataFrame({"method": list(estimates), "estimate": list(estimates.values())})
