"""Tools for the three checks that every report makes. They reuse a fit's draws, so none needs another fit."""

import numpy as np


def tail_probability(observed: np.ndarray | float, simulated: np.ndarray) -> float:
    """How often a discrepancy is at least as large in simulated data as in the real ones. Never quite zero."""
    return float((1 + np.sum(simulated >= observed)) / (1 + len(simulated)))


def pull(log_terms: np.ndarray, answer: np.ndarray) -> np.ndarray:
    """How far each term of the log posterior has moved the mean of the answer, in its posterior SDs.

    `log_terms` is draw by term. A term may be the log-likelihood of a row, or the log density of a prior. This is the
    first-order effect of leaving the term out, so it understates a large pull: refit to say what the answer would be.
    """
    standardised = (answer - answer.mean()) / answer.std()
    return standardised @ (log_terms - log_terms.mean(axis=0)) / len(answer)


def resampled(log_weights: np.ndarray, seed: int = 1) -> tuple[np.ndarray, float]:
    """The positions of draws from the posterior times exp(`log_weights`), and how many draws they are worth."""
    weights = np.exp(log_weights - log_weights.max())
    weights /= weights.sum()
    return np.random.default_rng(seed).choice(len(weights), len(weights), p=weights), float(1 / (weights @ weights))
