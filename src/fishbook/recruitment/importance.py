"""Importance sampling, which fits a model of two or three parameters in less time than PyMC takes to load.

Points are drawn from a heavy-tailed proposal that has been fitted to the posterior, and then drawn again in proportion
to posterior over proposal. There are no chains to compare, so the checks ask how evenly that weight is spread.
"""

import time
from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr

from fishbook.effort import effort_level
from fishbook.errors import FishbookError
from fishbook.inference.checks import Check
from fishbook.inference.fit import Fit
from fishbook.inference.priors import Priors

BATCHES, POINTS_PER_DRAW, PILOT_POINTS, BEST_POINTS, MOST_ROUNDS = 4, 10, 3000, 150, 40
MIN_ESS, MAX_SHARE = 400, 0.01
TAIL_DEGREES = 4

Values = dict[str, np.ndarray]
# From points, coordinate by point, to the parameters there and the log of likelihood times Jacobian.
Target = Callable[[np.ndarray], tuple[Values, np.ndarray]]


def sample(
    name: str, target: Target, priors: Priors, guess: Sequence[float], sd: Sequence[float], effort: str, seed: int
) -> Fit:
    """`guess` and `sd` say roughly where to start looking. The draws come in independent batches, stored as chains."""
    started, level, rng = time.perf_counter(), effort_level(effort), np.random.default_rng([seed, *name.encode()])

    def weighed(mean: np.ndarray, root: np.ndarray) -> tuple[np.ndarray, Values, np.ndarray]:
        standard = rng.normal(size=(len(mean), PILOT_POINTS)) / np.sqrt(
            rng.chisquare(TAIL_DEGREES, PILOT_POINTS) / TAIL_DEGREES
        )
        log_proposal = -(TAIL_DEGREES + len(mean)) / 2 * np.log1p((standard**2).sum(axis=0) / TAIL_DEGREES)
        points = mean[:, None] + root @ standard
        with np.errstate(all="ignore"):
            values, log_density = target(points)
            log_density = log_density + sum(prior.distribution.logpdf(values[term]) for term, prior in priors.items())
        return points, values, np.where(np.isfinite(log_density), log_density - log_proposal, -np.inf)

    proposal = _adapted(name, weighed, np.asarray(guess, dtype=float), np.diag(sd).astype(float))
    for attempt in range(1, level.retries + 2):
        rounds = BATCHES * -(-level.draws * POINTS_PER_DRAW * 4 ** (attempt - 1) // PILOT_POINTS)
        _, parts, log_weights = zip(*(weighed(*proposal) for _ in range(rounds)), strict=True)
        weights = _shares(np.concatenate(log_weights))
        checks = _checks(weights)
        if all(check.passed for check in checks):
            break
    batches = np.split(np.arange(len(weights)), BATCHES)
    chosen = np.array(
        [rng.choice(batch, level.draws, p=_shares(np.concatenate(log_weights)[batch])) for batch in batches]
    )
    posterior = xr.Dataset(
        {term: (("chain", "draw"), np.concatenate([part[term] for part in parts])[chosen]) for term in parts[0]},
        {"chain": range(BATCHES), "draw": range(level.draws)},
        {"method": "importance sampling, in independent batches"},
    )
    return Fit(name, posterior, checks, attempt, time.perf_counter() - started)


def _adapted(name: str, weighed: Callable, mean: np.ndarray, root: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The proposal's centre and scale, moved towards the posterior's until a fair share of its points count."""
    fair_rounds, found = 0, False
    for _ in range(MOST_ROUNDS):
        points, _, log_weights = weighed(mean, root)
        possible = np.sort(log_weights[np.isfinite(log_weights)])
        if len(possible) < 30:
            root = 1.5 * root
            continue
        found, weights = True, _shares(log_weights)
        if 1 / (weights @ weights) > BEST_POINTS:
            fair_rounds += 1
        else:
            # The best points count alike, so that the proposal cannot collapse on to one of them.
            weights = _shares(np.minimum(log_weights, possible[-min(BEST_POINTS, len(possible) // 2)]))
        mean = points @ weights
        root = np.linalg.cholesky(np.cov(points, aweights=weights) + 1e-14 * np.eye(len(mean)))
        if fair_rounds == 3:
            break
    if not found:
        raise FishbookError(f"The priors of the model '{name}' rule out the data. Widen any that you have replaced.")
    return mean, root


def _shares(log_weights: np.ndarray) -> np.ndarray:
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def _checks(weights: np.ndarray) -> list[Check]:
    effective, remedy = (
        float(np.floor(1 / (weights @ weights))),
        "Raise the effort level, or check any priors that you have replaced.",
    )
    return [
        Check(
            "importance ESS", effective, f"at least {MIN_ESS}", effective >= MIN_ESS, f"Too few points count. {remedy}"
        ),
        Check(
            "largest weight",
            float(weights.max()),
            f"at most {MAX_SHARE}",
            bool(weights.max() <= MAX_SHARE),
            f"Part of the posterior was hardly visited. {remedy}",
        ),
    ]
