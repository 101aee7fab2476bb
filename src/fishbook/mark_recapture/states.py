"""Put back what the likelihood summed out: how many fish were alive in each year, given the captures."""

from dataclasses import dataclass

import numpy as np

from fishbook.mark_recapture.captures import Captures


@dataclass(frozen=True)
class Rates:
    """Draws by year. `p` is zero in years without sampling, and `S` has one year fewer than the others."""

    psi: np.ndarray
    entry: np.ndarray
    S: np.ndarray
    p: np.ndarray

    def alpha(self) -> np.ndarray:
        """The probability of being alive in a year, and not caught before it."""
        alpha = self.entry.copy()
        for t in range(1, alpha.shape[1]):
            alpha[:, t] += alpha[:, t - 1] * (1 - self.p[:, t - 1]) * self.S[:, t - 1]
        return alpha

    def chi(self) -> np.ndarray:
        """The probability that a fish alive in a year is never caught after it."""
        chi = np.ones_like(self.p)
        for t in reversed(range(chi.shape[1] - 1)):
            chi[:, t] = 1 - self.S[:, t] + self.S[:, t] * (1 - self.p[:, t + 1]) * chi[:, t + 1]
        return chi


def draw_abundance(captures: Captures, rates: Rates, size: int, rng: np.random.Generator) -> np.ndarray:
    """One draw of abundance by year for each draw of the rates, conditional on every capture history.

    Fish in the same position are exchangeable, so they are drawn together, as binomial counts.
    """
    n, alpha, chi = captures.tallies(), rates.alpha(), rates.chi()
    draws, years = rates.p.shape
    alive = np.tile(n.known_alive, (draws, 1))

    # Backwards: fish that were already there in the years before their first capture.
    waiting = np.zeros(draws, dtype=np.int64)
    for t in reversed(range(1, years)):
        waiting = rng.binomial(waiting + n.first[t], 1 - rates.entry[:, t] / alpha[:, t])
        alive[:, t - 1] += waiting

    # The uncaught candidates: each arrived in some year and was always missed, or never existed.
    arrives = rates.psi[:, None] * rates.entry * (1 - rates.p) * chi
    never = 1 - rates.psi * rates.entry.sum(axis=1)
    chances = np.column_stack([arrives, np.maximum(never, 0)])
    arrivals = rng.multinomial(size - captures.fish, chances / chances.sum(axis=1, keepdims=True))

    # Forwards: those arrivals, and fish after their last capture, live on unseen.
    unseen = np.zeros(draws, dtype=np.int64)
    for t in range(years):
        unseen += arrivals[:, t]
        alive[:, t] += unseen
        if t < years - 1:
            unseen = rng.binomial(unseen + n.last_released[t], 1 - (1 - rates.S[:, t]) / chi[:, t])
    return alive


def history_log_probabilities(captures: Captures, rates: Rates, rows: slice | np.ndarray = slice(None)) -> np.ndarray:
    """Draw by history: the log probability of each history, for a fish that is caught at least once."""
    first, last, caught = captures.first_idx[rows], captures.last_idx[rows], captures.histories[rows]
    year = np.arange(len(captures.years))
    known = (year >= first[:, None]) & (year <= last[:, None])
    alpha = rates.alpha()
    return (
        np.log(alpha)[:, first]
        + np.log(np.where(captures.sampled, rates.p, 1)) @ caught.T
        + np.log1p(-rates.p) @ (known & ~caught).T
        + np.log(rates.S) @ (known & (year < last[:, None]))[:, :-1].T
        + np.log(rates.chi())[:, last] * ~captures.removed[rows]
        - np.log((alpha * rates.p).sum(axis=1, keepdims=True))
    )
