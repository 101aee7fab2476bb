"""The chain's small regressions for a user's study. Fecundity and spawner size are the models of `model.py`."""

import numpy as np
import pandas as pd
from scipy.special import expit, log_expit

from fishbook.inference.fit import Fit
from fishbook.inference.priors import Priors
from fishbook.recruitment import importance
from fishbook.recruitment.scatter import Scatter


def _line(x: np.ndarray, y: np.ndarray, height: np.ndarray, slope: np.ndarray, log_sd: np.ndarray) -> np.ndarray:
    """The log-likelihood of a normal regression that has this height at the mean of x."""
    dx, dy = x - x.mean(), y - y.mean()
    squares = dy @ dy - 2 * slope * (dx @ dy) + slope**2 * (dx @ dx) + len(y) * (y.mean() - height) ** 2
    return -0.5 * squares * np.exp(-2 * log_sd) - len(y) * log_sd


def fecundity(_: str, name: str, priors: Priors, effort: str, seed: int, fish: pd.DataFrame) -> Fit:
    log_mass, log_eggs = np.log(1000 * fish["mass_kg"].to_numpy()), np.log(fish["fecundity"].to_numpy(dtype=float))

    def target(points: np.ndarray) -> tuple[importance.Values, np.ndarray]:
        height, slope, log_sd = points
        intercept = height - slope * log_mass.mean()
        values = {"bFecundity": np.exp(intercept), "bFecundityWeight": slope, "sFecundity": np.exp(log_sd)}
        return values, _line(log_mass, log_eggs, *points) + intercept + log_sd

    return importance.sample(name, target, priors, [log_eggs.mean(), 1, -1.5], [0.1, 0.4, 0.7], effort, seed)


def spawner_size(_: str, name: str, priors: Priors, effort: str, seed: int, years: pd.DataFrame) -> Fit:
    log_catch, log_length = np.log(years[["catch_mass_kg", "length_mm"]].to_numpy(dtype=float).T)

    def target(points: np.ndarray) -> tuple[importance.Values, np.ndarray]:
        height, slope, log_sd = points
        values = {"bLength": height, "bLengthCatch": slope, "sLength": np.exp(log_sd)}
        return values, _line(log_catch, log_length, *points) + log_sd

    return importance.sample(name, target, priors, [log_length.mean(), 1 / 3, -2.5], [0.05, 0.2, 0.7], effort, seed)


def survival(
    _: str, name: str, priors: Priors, effort: str, seed: int, cohorts: pd.DataFrame, errors: np.ndarray
) -> Fit:
    """A constant share, where `errors` is the covariance of the errors in the cohorts' log ratios."""
    log_ratio, scatter = np.log(cohorts["recruits"] / cohorts["stock"]).to_numpy(), Scatter(errors)

    def target(points: np.ndarray) -> tuple[importance.Values, np.ndarray]:
        logit, log_process = points
        sd, log_jacobian = scatter.total(log_process)
        log_likelihood = scatter.log_likelihood(log_ratio - log_expit(logit)[:, None], log_process)
        return {"bSurvival": logit, "sRecruits": sd, "eSurvival": expit(logit)}, log_likelihood + log_jacobian

    return importance.sample(name, target, priors, [log_ratio.mean(), -1], [1, 1], effort, seed)
