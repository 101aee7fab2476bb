"""Draw a student's table, and work out what a sound analysis of it gives, with no chains to run.

A chapter's module has `TROUBLES`, `THRESHOLDS`, `simulate(rng, trouble)` and `model(table, trouble)`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType

import numpy as np
import pandas as pd
from scipy import optimize, stats

NONE = "none"
# In twice the log-likelihood: a planted trouble must gain this much over the basic model, and lead the others by this
# much. In a table with no trouble, none may gain more than the last. Otherwise the table is drawn again.
PLAIN_GAIN, CLEAR_LEAD, LARGEST_BY_CHANCE = 35, 15, 4
DRAWS, STEP = 4000, 1e-4
SURE_ENOUGH, TOO_CLOSE_TO_CALL = 0.9, 0.06


@dataclass(frozen=True)
class Model:
    """Both functions take parameters by row, with a column for each draw. Priors are flat in those parameters."""

    start: list[float]
    log_likelihood: Callable[[np.ndarray], np.ndarray]
    quantity: Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Peak:
    model: Model
    at: np.ndarray
    height: float


def draw(chapter: ModuleType, rng: np.random.Generator) -> tuple[pd.DataFrame, dict[str, object]]:
    """A table in which its one trouble, or the lack of any, is plain to see, and its row of the key."""
    trouble, threshold = str(rng.choice([NONE, *chapter.TROUBLES])), rng.choice(chapter.THRESHOLDS).item()
    while True:
        table, truth = chapter.simulate(rng, trouble)
        peaks = {name: climb(chapter.model(table, name)) for name in (NONE, *chapter.TROUBLES)}
        if _is_plain(trouble, peaks):
            break
    key: dict[str, object] = {"trouble": trouble, "truth": truth, "threshold": threshold}
    for analysis, name in {"basic": NONE, "sound": trouble}.items():
        draws = posterior(peaks[name], rng)
        lower, estimate, upper = np.quantile(draws, [0.025, 0.5, 0.975])
        key |= {f"{analysis}_estimate": estimate, f"{analysis}_lower": lower, f"{analysis}_upper": upper}
    chance = float(np.mean(draws > threshold))
    if abs(chance - SURE_ENOUGH) < TOO_CLOSE_TO_CALL:
        advice = "either, if argued"
    else:
        advice = "go ahead" if chance > SURE_ENOUGH else "do not go ahead"
    return table, key | {"chance_above_threshold": chance, "advice": advice}


def climb(model: Model) -> Peak:
    size = len(model.start)
    nudges = np.hstack([np.zeros((size, 1)), STEP * np.eye(size), -STEP * np.eye(size)])

    def downhill(at: np.ndarray) -> tuple[float, np.ndarray]:
        with np.errstate(all="ignore"):
            heights = np.nan_to_num(model.log_likelihood(at[:, None] + nudges), nan=-1e12, neginf=-1e12)
        return -heights[0], (heights[size + 1 :] - heights[1 : size + 1]) / (2 * STEP)

    found = optimize.minimize(downhill, model.start, jac=True, method="BFGS", options={"gtol": 1e-3})
    return Peak(model, found.x, -found.fun)


def posterior(peak: Peak, rng: np.random.Generator) -> np.ndarray:
    """Draws of the quantity, by importance resampling from a heavy-tailed approximation about the peak."""

    def slope(at: np.ndarray) -> np.ndarray:
        return optimize.approx_fprime(at, lambda x: peak.model.log_likelihood(x[:, None])[0], STEP)

    curvature = -optimize.approx_fprime(peak.at, slope, STEP)
    values, vectors = np.linalg.eigh(curvature + curvature.T)
    proposal = stats.multivariate_t(peak.at, vectors * 2 / np.maximum(values, 1) @ vectors.T, df=5, seed=rng)
    points = proposal.rvs(DRAWS)
    with np.errstate(all="ignore"):
        log_weights = np.nan_to_num(peak.model.log_likelihood(points.T) - proposal.logpdf(points), nan=-np.inf)
    weights = np.exp(log_weights - log_weights.max())
    return peak.model.quantity(rng.choice(points, DRAWS, p=weights / weights.sum()).T)


def normal(errors: np.ndarray, log_sd: np.ndarray) -> np.ndarray:
    """The log-likelihood of each column of independent normal errors."""
    return -0.5 * (errors**2).sum(axis=0) * np.exp(-2 * log_sd) - len(errors) * (log_sd + 0.5 * np.log(2 * np.pi))


def heavy_tailed(errors: np.ndarray, log_sd: np.ndarray) -> np.ndarray:
    """The same for Student's t with four degrees of freedom, whose density at zero is 3/8."""
    return -2.5 * np.log1p((errors / np.exp(log_sd)) ** 2 / 4).sum(axis=0) + len(errors) * (np.log(3 / 8) - log_sd)


def grouped(errors: np.ndarray, size: int, log_sd: np.ndarray, log_sd_among: np.ndarray) -> np.ndarray:
    """The same when each run of `size` rows shares a normal random effect, which is integrated out."""
    means = errors.reshape(-1, size, errors.shape[1]).mean(axis=1)
    of_means = 0.5 * np.log(np.exp(2 * log_sd_among) + np.exp(2 * log_sd) / size)
    return normal(errors, log_sd) - normal(means, log_sd - 0.5 * np.log(size)) + normal(means, of_means)


def _is_plain(trouble: str, peaks: dict[str, Peak]) -> bool:
    gains = {name: 2 * (peak.height - peaks[NONE].height) for name, peak in peaks.items()}
    others = max(gain for name, gain in gains.items() if name != trouble)
    if trouble == NONE:
        return others < LARGEST_BY_CHANCE
    return gains[trouble] > max(PLAIN_GAIN, others + CLEAR_LEAD)
