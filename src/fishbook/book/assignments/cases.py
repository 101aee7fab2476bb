"""Draw a student's table, and work out what a sound analysis of it gives, with no chains to run.

A chapter's module has `TROUBLES`, `THRESHOLD_STEP`, `simulate(rng, trouble)` and `model(table, trouble)`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType

import numpy as np
import pandas as pd
from scipy import optimize, stats

from fishbook.book.assignments.scoring import SURE_ENOUGH, matches

BASIC = "none"
# In twice the log-likelihood: a planted trouble must gain this much over the basic model, and lead the others by this
# much. Otherwise the table is drawn again.
PLAIN_GAIN, CLEAR_LEAD = 25, 15
DRAWS, STEP, MOST_TABLES = 4000, 1e-4, 200
# The chances of being above the manager's threshold that call for each advice. They leave room about the manager's 0.9
# for a student's other priors and seeds, and the sound model's are not so near 0 or 1 that any analysis would do.
SOUND_GO, SOUND_STOP = (0.96, 0.985), (0.2, 0.75)
LEAST_BASIC_GO, MOST_BASIC_STOP = 0.96, 0.7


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
    """A table whose one trouble is plain to see and changes the advice, and its row of the key."""
    trouble = str(rng.choice(list(chapter.TROUBLES)))
    for _ in range(MOST_TABLES):
        table, truth = chapter.simulate(rng, trouble)
        peaks = {name: climb(chapter.model(table, name)) for name in (BASIC, *chapter.TROUBLES)}
        if not _is_plain(trouble, peaks):
            continue
        draws = {"basic": posterior(peaks[BASIC], rng), "sound": posterior(peaks[trouble], rng)}
        ends = {name: np.quantile(own, [0.025, 0.5, 0.975]).tolist() for name, own in draws.items()}
        thresholds = _telling_thresholds(draws["basic"], draws["sound"], chapter.THRESHOLD_STEP)
        if thresholds and not matches(ends["basic"], ends["sound"]):
            break
    else:
        raise RuntimeError(f"The trouble '{trouble}' hardly ever changes the advice. Plant a stronger one.")
    threshold = thresholds[rng.integers(len(thresholds))]
    key: dict[str, object] = {"trouble": trouble, "truth": truth, "threshold": threshold}
    for name, (lower, estimate, upper) in ends.items():
        key |= {f"{name}_estimate": estimate, f"{name}_lower": lower, f"{name}_upper": upper}
    chance = float(np.mean(draws["sound"] > threshold))
    return table, key | {
        "basic_chance": float(np.mean(draws["basic"] > threshold)),
        "chance_above_threshold": chance,
        "advice": "go ahead" if chance >= SURE_ENOUGH else "do not go ahead",
    }


def _telling_thresholds(basic: np.ndarray, sound: np.ndarray, step: float) -> list[float]:
    """The round numbers at which the two models clearly give opposite advice."""
    found = []
    for multiple in range(max(int(sound.min() / step), 1), int(np.quantile(sound, 0.9) / step)):
        threshold = round(multiple * step, 6)
        by_basic, by_sound = np.mean(basic > threshold), np.mean(sound > threshold)
        go = SOUND_GO[0] <= by_sound <= SOUND_GO[1] and by_basic <= MOST_BASIC_STOP
        stop = SOUND_STOP[0] <= by_sound <= SOUND_STOP[1] and by_basic >= LEAST_BASIC_GO
        if go or stop:
            found.append(threshold)
    return found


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
    gains = {name: 2 * (peak.height - peaks[BASIC].height) for name, peak in peaks.items()}
    others = max(gain for name, gain in gains.items() if name != trouble)
    return gains[trouble] > max(PLAIN_GAIN, others + CLEAR_LEAD)
