"""The length of a fish at recapture, given its length at tagging.

Crews tag only fish above some size, and nets choose sizes too, so first lengths are no sample of any age class. Taking
them as given makes that choice harmless. Arrays run by the age that a fish might have had, and then by fish.
"""

import numpy as np
from scipy.special import ndtr, ndtri

LARGEST_RESIDUAL = 8


class Recaptures:
    """`observed` and `expected` hold the first and second lengths. `impossible` is minus infinity at ages ruled out.

    A fish is a constant multiple of the mean length for its age, as in Equation 3. Its gain also varies by chance, with
    a CV of `cv_gain`, and `age_ratios` gives the numbers of each age class over those of the one before.
    """

    def __init__(
        self,
        observed: np.ndarray,
        expected: np.ndarray,
        impossible: np.ndarray,
        sigma: float,
        cv_tags: float,
        cv_gain: float = 0.0,
        *age_ratios: float,
    ) -> None:
        self.observed, self.expected = observed, expected
        self.sigma, self.cv_tags, self.cv_gain = sigma, cv_tags, cv_gain
        (first, second), (before, after) = observed, expected
        log_numbers = np.log([1, *age_ratios]).cumsum()[:, None]  # With no ratios, all ages are equally common.

        self.first_error, self.first_variance = first - before, sigma**2 + (cv_tags * before) ** 2
        of_first = _log_normal(self.first_error, self.first_variance) + log_numbers + impossible
        self.age_given_first, evidence = _normalised(of_first)

        self.excess = cv_tags**2 * before * self.first_error / self.first_variance
        self.doubt_about_size = (cv_tags * sigma * after) ** 2 / self.first_variance
        self.error = second - (1 + self.excess) * after
        self.variance = sigma**2 + self.doubt_about_size + (cv_gain * (after - before)) ** 2
        self.age_given_both, joint = _normalised(of_first + _log_normal(self.error, self.variance))
        self.log_likelihood = joint - evidence

    def gradient(self) -> tuple[np.ndarray, list[float]]:
        """Derivatives of the total by the log of each expected length, and of each parameter."""
        (before, after), noise, spread = self.expected, self.sigma**2, self.cv_tags**2
        by_first = self.age_given_both - self.age_given_first
        scaled, first_scaled = self.error / self.variance, self.first_error / self.first_variance
        by_mean = self.age_given_both * scaled
        by_variance = 0.5 * self.age_given_both * (scaled**2 - 1 / self.variance)
        by_log_excess, by_log_doubt = by_mean * after * self.excess, by_variance * self.doubt_about_size
        by_first_variance = (
            0.5 * by_first * (first_scaled * self.first_error - 1) - by_log_excess - by_log_doubt
        ) / self.first_variance
        by_gain = 2 * self.cv_gain**2 * by_variance * (after - before)
        by_log_size = 2 * spread * by_first_variance * before**2
        through_excess = by_mean * after * spread * (self.first_error - before) / self.first_variance
        by_expected = [
            before * (by_first * first_scaled + through_excess - by_gain) + by_log_size,
            after * (by_mean * (1 + self.excess) + by_gain) + 2 * by_log_doubt,
        ]
        return np.array(by_expected), [
            2 * (noise * (by_first_variance + by_variance).sum() + by_log_doubt.sum()),
            by_log_size.sum() + 2 * (by_log_excess.sum() + by_log_doubt.sum()),
            (by_gain * (after - before)).sum(),
            *by_first.sum(axis=1)[:0:-1].cumsum()[::-1],
        ]

    def gain(self) -> np.ndarray:
        """What each fish was expected to grow, in mm."""
        first, second = self.observed
        return (self.age_given_first * (second - self.error - first)).sum(axis=0)

    def simulate(self, rng: np.random.Generator) -> np.ndarray:
        """A second length for each fish, at an age that is drawn from those which its first length allows."""
        at_each_age = rng.normal(self.observed[1] - self.error, np.sqrt(self.variance))
        age = (self.age_given_first.cumsum(axis=0) >= rng.random(at_each_age.shape[1])).argmax(axis=0)
        return at_each_age[age, np.arange(len(age))]

    def residuals(self) -> np.ndarray:
        """Each second length's quantile among those predicted, as a normal deviate."""
        quantile = (self.age_given_first * ndtr(self.error / np.sqrt(self.variance))).sum(axis=0)
        return ndtri(quantile.clip(ndtr(-LARGEST_RESIDUAL), ndtr(LARGEST_RESIDUAL)))


def _log_normal(error: np.ndarray, variance: np.ndarray) -> np.ndarray:
    return -0.5 * (error**2 / variance + np.log(variance))


def _normalised(logs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The probability of each age, and the log of the total that they were divided by."""
    best = logs.max(axis=0)
    weights = np.exp(logs - best)
    total = weights.sum(axis=0)
    return weights / total, best + np.log(total)
