"""Compare models by leave-one-out cross-validation, estimated with Pareto-smoothed importance sampling."""

import warnings
from collections.abc import Mapping

import arviz as az
import numpy as np
import pandas as pd
from scipy.special import logsumexp

RELIABLE_PARETO_K = 0.7


def leave_one_out(log_likelihood: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From log-likelihoods, draw by observation: each observation's predictive log density, and its Pareto k."""
    log_weights, pareto_k = weights_without(log_likelihood)
    return logsumexp(log_weights + log_likelihood.T, axis=1), pareto_k


def weights_without(log_likelihood: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Observation by draw: the log weights that turn the draws into those of a fit without it. And its Pareto k."""
    by_observation = np.ascontiguousarray(log_likelihood.T)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        if hasattr(az, "psislw"):
            log_weights, pareto_k = az.psislw(-by_observation)
        else:
            from arviz_stats.base import array_stats

            # Unlike its predecessor, this one negates the log-likelihood itself.
            log_weights, pareto_k = array_stats.psislw(by_observation, axis=-1)
    return log_weights, np.asarray(pareto_k)


def waic(log_likelihood: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same by WAIC, which is far quicker and as good when no observation has much influence.

    In place of k comes the variance of the log-likelihood, scaled so that its usual limit of 0.4 is the limit for k.
    """
    variance = log_likelihood.var(axis=0, ddof=1)
    return logsumexp(log_likelihood, axis=0) - np.log(
        len(log_likelihood)
    ) - variance, variance * RELIABLE_PARETO_K / 0.4


def compare(pointwise: Mapping[str, tuple[np.ndarray, np.ndarray]], counts: np.ndarray | None = None) -> pd.DataFrame:
    """Rank the results of `leave_one_out`. `counts` says how many times each observation occurred."""
    weights = np.ones(len(next(iter(pointwise.values()))[0])) if counts is None else counts
    best = max((elpd for elpd, _ in pointwise.values()), key=lambda elpd: weights @ elpd)
    rows = []
    for name, (elpd, pareto_k) in pointwise.items():
        difference = elpd - best
        spread = weights @ (difference - np.average(difference, weights=weights)) ** 2
        unreliable = int(weights[pareto_k > RELIABLE_PARETO_K].sum())
        rows.append((name, weights @ elpd, weights @ difference, np.sqrt(spread), unreliable))
    return pd.DataFrame(rows, columns=["model", "elpd", "difference", "se", "unreliable"])
