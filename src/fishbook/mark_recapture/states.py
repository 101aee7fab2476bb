"""Put back what the likelihood summed out: how many fish were alive in each year, given the captures."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pytensor.tensor as pt

from fishbook.mark_recapture.captures import Captures


@dataclass(frozen=True)
class Rates:
    """By year, in PyTensor, or draw by year in NumPy. `p` is zero without sampling, and `S` has one year fewer."""

    psi: Any
    entry: Any
    S: Any
    p: Any

    @property
    def xp(self) -> Any:
        return np if isinstance(self.p, np.ndarray) else pt

    @cached_property
    def unseen(self) -> Any:
        """unseen[t] / unseen[s]: a fish alive in year s is missed in years s to t - 1, and survives to year t."""
        xp = self.xp
        steps = xp.log(self.S) + xp.log1p(-self.p[..., :-1])
        elapsed = xp.concatenate([0 * steps[..., :1], xp.cumsum(steps, axis=-1)], axis=-1)
        return xp.exp(elapsed - elapsed[..., -1][..., None] / 2)

    def alpha(self) -> Any:
        """The probability of being alive in a year, and not caught before it."""
        return self.unseen * self.xp.cumsum(self.entry / self.unseen, axis=-1)

    def chi(self) -> Any:
        """The probability that a fish alive in a year is never caught after it."""
        caught_from = self.xp.cumsum((self.unseen * self.p)[..., ::-1], axis=-1)[..., ::-1] / self.unseen
        return 1 - self.xp.concatenate([self.S * caught_from[..., 1:], 0 * self.p[..., :1]], axis=-1)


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
        waiting = rng.binomial(waiting + n.first[t], np.maximum(1 - rates.entry[:, t] / alpha[:, t], 0))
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
            unseen = rng.binomial(unseen + n.last_released[t], np.maximum(1 - (1 - rates.S[:, t]) / chi[:, t], 0))
    return alive


def draw_superpopulation(captures: Captures, rates: Rates, size: int, rng: np.random.Generator) -> np.ndarray:
    """For each draw, the fish that were present on at least one occasion: those caught, and those always missed."""
    caught, arrived = (rates.psi * each.sum(axis=1) for each in (rates.alpha() * rates.p, rates.entry))
    return captures.fish + rng.binomial(size - captures.fish, np.clip((arrived - caught) / (1 - caught), 0, 1))


def history_log_probabilities(histories: Any, removed: np.ndarray, rates: Rates) -> Any:
    """The log probability of each history, along the last axis, for a fish that is caught at least once."""
    xp, caught = rates.xp, 1.0 * histories.T
    so_far, to_come = xp.cumsum(caught, axis=0), xp.cumsum(caught[::-1], axis=0)[::-1]
    first, last = caught * (so_far < 2), caught * (to_come < 2)
    known, alpha = 1.0 * (so_far * to_come > 0), rates.alpha()
    return (
        xp.log(alpha) @ first
        + xp.log(xp.where(rates.p > 0, rates.p, 1)) @ caught
        + xp.log1p(-rates.p) @ (known - caught)
        + xp.log(rates.S) @ (known - last)[:-1]
        + xp.log(rates.chi()) @ (last * ~removed)
        - xp.log((alpha * rates.p).sum(axis=-1, keepdims=True))
    )
