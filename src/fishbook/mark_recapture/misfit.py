"""Measures of how a study departs from its model. None needs another fit."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import chdtr

from fishbook.inference.fit import Fit
from fishbook.inference.summary import tail_probability
from fishbook.mark_recapture.analysis import rates_of
from fishbook.mark_recapture.captures import Captures, Samples

DRAWS = 2000
# The usual least count for a chi-squared test.
FEWEST_EXPECTED = 5


@dataclass(frozen=True)
class Counts:
    """Fish caught on each occasion, beside those expected and those simulated, which are draw by occasion."""

    observed: np.ndarray
    expected: np.ndarray
    simulated: np.ndarray

    def _distance(self, counts: np.ndarray) -> np.ndarray:
        return ((np.sqrt(counts + 0.375) - np.sqrt(self.expected + 0.375)) ** 2).sum(axis=1)

    @property
    def p_value(self) -> float:
        """How often simulated counts lie at least as far from the expected ones, by the Freeman-Tukey statistic."""
        return tail_probability(self._distance(self.observed), self._distance(self.simulated))

    @property
    def chance_of_less(self) -> float:
        """How often counts would lie as near to their mean by chance, by Pearson's statistic.

        The fit takes two degrees of freedom.
        """
        expected = self.expected.mean(axis=0)
        used = expected >= FEWEST_EXPECTED
        variance = (self.simulated - self.expected).var(axis=0)
        distance = ((self.observed - expected)[used] ** 2 / np.maximum(variance[used], 1e-9)).sum()
        return float(chdtr(used.sum() - 2, distance)) if used.sum() > 3 else 1.0

    @property
    def relative_error(self) -> float:
        return float(np.abs(self.observed - self.expected.mean(axis=0)).sum() / self.observed.sum())

    @property
    def worst(self) -> int:
        return int(np.abs(np.sqrt(self.observed) - np.sqrt(self.expected.mean(axis=0))).argmax())


def counts(study: Captures | Samples, fitted: Fit, seed: int = 1) -> dict[str, Counts]:
    """Recaptures, given the fish that were really released, and in an open population new fish too."""
    rng = np.random.default_rng([seed, 2])
    if isinstance(study, Samples) or study.closed:
        samples = study.samples()
        present = fitted.draws("N")[:DRAWS, None] - samples.removed
        # NumPy's hypergeometric draws stop at a billion.
        unmarked = np.minimum(present - samples.marked, 10**9 - 1)
        simulated = rng.hypergeometric(samples.marked, unmarked, samples.caught)
        return {"recaptures": Counts(samples.recaught, samples.caught * samples.marked / present, simulated)}

    n, rates = study.tallies(), rates_of(study, fitted, DRAWS)
    released = n.caught - n.last + n.last_released
    expected, simulated = np.zeros_like(rates.p), np.zeros(rates.p.shape, dtype=np.int64)
    mean_at_large, at_large = np.zeros(len(rates.p)), np.zeros(len(rates.p), dtype=np.int64)
    for t in range(1, len(released)):
        mean_at_large = (mean_at_large - expected[:, t - 1] + released[t - 1]) * rates.S[:, t - 1]
        at_large = rng.binomial(at_large - simulated[:, t - 1] + released[t - 1], rates.S[:, t - 1])
        expected[:, t], simulated[:, t] = mean_at_large * rates.p[:, t], rng.binomial(at_large, rates.p[:, t])
    size, first_caught = fitted.posterior.attrs["augmented_size"], rates.psi[:, None] * rates.alpha() * rates.p
    return {
        "new fish": Counts(n.first, size * first_caught, rng.binomial(size, first_caught)),
        "recaptures": Counts(n.caught - n.first, expected, simulated),
    }


@dataclass(frozen=True)
class Association:
    """Whether fish with a higher score are more often chosen.

    `difference` is the change in the share chosen per unit of score, and `effect` is that relative to the mean share.
    """

    z: float
    difference: float
    effect: float


def association(strata: Iterable[tuple[np.ndarray, np.ndarray, np.ndarray]]) -> Association:
    """The Mantel-Haenszel test, against choosing the same number of fish at random within each stratum.

    A stratum gives each history's score, whether it was chosen, and how many of its fish could have been.
    """
    excess = variance = spread = scale = 0.0
    for score, chosen, fish in strata:
        if (total := fish.sum()) > 1:
            centred, share = score - fish @ score / total, fish @ chosen / total
            excess += fish @ (centred * chosen)
            variance += share * (1 - share) * (fish @ centred**2) * total / (total - 1)
            spread += fish @ centred**2
            scale += share * (fish @ centred**2)
    if variance < 1e-9:
        return Association(0.0, 0.0, 0.0)
    return Association(excess / np.sqrt(variance), excess / spread, excess / scale)


def transience_3sr(captures: Captures) -> Association:
    """Are fish that were already tagged seen again more often than those newly tagged beside them? (Test 3.SR.)"""
    first, last = captures.first_idx, captures.last_idx
    return association(
        (first < t, last > t, captures.counts * (caught & ~(captures.removed & (last == t))))
        for t, caught in enumerate(captures.histories.T)
    )


def trap_dependence_2ct(captures: Captures) -> Association:
    """Of fish known to be alive, are those just caught more often caught next time? (Test 2.CT.)"""
    first, last, histories = captures.first_idx, captures.last_idx, captures.histories
    return association(
        (histories[:, t], histories[:, following], captures.counts * ((first <= t) & (last > t)))
        for t, following in pairwise(np.flatnonzero(captures.sampled))
    )


def often_caught(captures: Captures) -> Association:
    """In a closed population, are marked fish more often recaught the more often they have been caught before?"""
    times = captures.histories.cumsum(axis=1)
    return association(
        (times[:, t - 1], captures.histories[:, t], _at_large(captures, t)) for t in range(1, times.shape[1])
    )


def lately_caught(captures: Captures) -> Association:
    """Of marked fish caught equally often, are the latest caught recaught most, as if the others had left?"""
    times, positions = captures.histories.cumsum(axis=1), np.arange(len(captures.occasions))
    latest = np.maximum.accumulate(captures.histories * positions, axis=1)
    return association(
        (latest[:, t - 1], captures.histories[:, t], at_large * (times[:, t - 1] == k))
        for t, at_large in ((t, _at_large(captures, t)) for t in positions[1:])
        for k in range(1, times[:, t - 1].max() + 1)
    )


def _at_large(captures: Captures, t: int) -> np.ndarray:
    return captures.counts * ((captures.first_idx < t) & ~(captures.removed & (captures.last_idx < t)))
