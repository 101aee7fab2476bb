"""Beverton-Holt and Ricker curves for a user's study, carrying through the errors that the years share."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd
import xarray as xr
from scipy import optimize, special

from fishbook.inference.fit import Fit
from fishbook.inference.priors import Priors
from fishbook.recruitment import importance
from fishbook.recruitment.scatter import Scatter

NAMES = {"stock-recruitment": "Beverton-Holt", "ricker": "Ricker"}
# How far log recruits fall short of a * stock, given the stock as a multiple of `lrp` or of `Smax`.
SHORTFALL: dict[str, Callable[[np.ndarray], np.ndarray]] = {"stock-recruitment": np.log1p, "ricker": lambda x: x}
BEND = {"stock-recruitment": "lrp", "ricker": "Smax"}
# A Ricker curve first reaches half of its peak at this share of Smax.
HALF_WAY = float(-special.lambertw(-0.5 / math.e).real)


def log_recruits(model: str, a: np.ndarray, bend: np.ndarray, stock: np.ndarray) -> np.ndarray:
    """Draw by stock: the median curve."""
    return np.log(a[:, None] * stock) - SHORTFALL[model](stock / bend[:, None])


def predicted(fitted: Fit, stock: np.ndarray) -> np.ndarray:
    """Draw by stock: median recruits."""
    return np.exp(log_recruits(fitted.name, fitted.draws("a"), fitted.draws(BEND[fitted.name]), stock))


def fit(
    model: str,
    name: str,
    priors: Priors,
    effort: str,
    seed: int,
    years: pd.DataFrame,
    errors: np.ndarray,
    stock_error: np.ndarray | None = None,
) -> Fit:
    """Lognormal recruits about the curve, in the years that have any. Failures have one chance, with a uniform prior.

    `errors` is the covariance of the errors in those years' log recruits, and `stock_error` a square root of that in
    their log stocks.
    """
    broods, rng, scatter = years[years["recruits"] > 0], np.random.default_rng(seed), Scatter(errors)
    log_stock, observed = np.log(broods[["stock", "recruits"]].to_numpy(dtype=float).T)
    typical_se = broods["sd_log_recruits"].median()

    def target(points: np.ndarray) -> tuple[importance.Values, np.ndarray]:
        # Recruits fix the curve's height far better than its slope at the origin, so height is the coordinate.
        height, log_bend, log_process = points
        true_stock = (
            log_stock
            if stock_error is None
            else log_stock + rng.normal(size=(len(height), len(broods))) @ stock_error.T
        )
        shape = true_stock - SHORTFALL[model](np.exp(true_stock - log_bend[:, None]))
        log_a = height - shape.mean(axis=1)
        sd, log_jacobian = scatter.total(log_process)
        a, bend = np.exp(log_a), np.exp(log_bend)
        if model == "ricker":
            own, log_jacobian = {"Smax": bend, "Rmax": a * bend / math.e}, log_jacobian + log_a + log_bend
        else:
            own, log_jacobian = {"b": 1 / bend, "K": a * bend, "lrp": bend}, log_jacobian + log_a - log_bend
        log_likelihood = scatter.log_likelihood(observed - log_a[:, None] - shape, log_process)
        return {"a": a, "sScaling": sd / typical_se, **own}, log_likelihood + log_jacobian

    guess = [observed.mean(), np.median(log_stock), np.log(observed.std() + 0.01) - 0.5]
    fitted = importance.sample(name, target, priors, guess, [observed.std() / 2 + 0.05, 2, 0.7], effort, seed)
    if failures := len(years) - len(broods):
        chance = rng.beta(1 + failures, 1 + len(broods), fitted.posterior["a"].shape)
        fitted.posterior["pFailure"] = (("chain", "draw"), chance)
    return fitted


def best_fit(model: str, broods: pd.DataFrame, errors: np.ndarray) -> float:
    """The greatest log-likelihood, less a constant that both curves share. No prior enters it."""
    log_stock, observed = np.log(broods[["stock", "recruits"]].to_numpy(dtype=float).T)
    scatter = Scatter(errors)

    def misfit(point: np.ndarray) -> float:
        offset, log_bend, log_process = np.clip(point, [-50, log_stock.min() - 15, -10], [50, log_stock.max() + 15, 5])
        residuals = observed - log_stock + SHORTFALL[model](np.exp(log_stock - log_bend))
        return -scatter.log_likelihood((residuals - residuals.mean() + offset)[None], log_process[None])[0]

    starts = [[0.01, log_bend, np.log(observed.std() + 0.01)] for log_bend in np.quantile(log_stock, [0, 0.5, 1])]
    return -min(optimize.minimize(misfit, start, method="L-BFGS-B").fun for start in starts)


def sustainable_yield(model: str, posterior: xr.Dataset) -> dict[str, xr.DataArray]:
    """The stock and harvest rate that maximise recruits less stock. Both are 0 if the stock cannot replace itself."""
    a = posterior["a"].clip(min=1)
    if model == "ricker":
        rate = (1 - a.copy(data=special.lambertw(math.e / a.to_numpy()).real)).clip(min=0)
        return {"Smsy": rate * posterior["Smax"], "Umsy": rate}
    return {"Smsy": (a**0.5 - 1) * posterior["lrp"], "Umsy": 1 - a**-0.5}
