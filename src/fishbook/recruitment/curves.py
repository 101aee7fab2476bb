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
# The end of the name of a model whose errors are AR(1).
IN_RUNS = "-ar1"
LARGEST_PHI = 0.99
YIELD_SHARES = (0.7, 0.8, 0.9)
# A Ricker curve first reaches half of its peak at this share of Smax.
HALF_WAY = float(-special.lambertw(-0.5 / math.e).real)


def form(model: str) -> str:
    """The curve of a model, whether or not its years come in runs."""
    return model.removesuffix(IN_RUNS)


def log_recruits(model: str, a: np.ndarray, bend: np.ndarray, stock: np.ndarray) -> np.ndarray:
    """Draw by stock: the median curve."""
    return np.log(a[:, None] * stock) - SHORTFALL[model](stock / bend[:, None])


def predicted(fitted: Fit, stock: np.ndarray) -> np.ndarray:
    """Draw by stock: median recruits."""
    curve = form(fitted.name)
    return np.exp(log_recruits(curve, fitted.draws("a"), fitted.draws(BEND[curve]), stock))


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
    typical_se, in_runs, model = broods["sd_log_recruits"].median(), model.endswith(IN_RUNS), form(model)

    def target(points: np.ndarray) -> tuple[importance.Values, np.ndarray]:
        # Recruits fix the curve's height far better than its slope at the origin, so height is the coordinate.
        height, log_bend, log_process = points[:3]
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
        residuals = observed - log_a[:, None] - shape
        if in_runs:
            own["phi"] = phi = np.tanh(points[3])
            log_likelihood = scatter.log_likelihood_in_runs(residuals, log_process, phi, broods["year"].to_numpy())
            log_jacobian = log_jacobian + np.log1p(-(phi**2))
        else:
            log_likelihood = scatter.log_likelihood(residuals, log_process)
        return {"a": a, "sScaling": sd / typical_se, **own}, log_likelihood + log_jacobian

    guess = [observed.mean(), np.median(log_stock), np.log(observed.std() + 0.01) - 0.5]
    spread = [observed.std() / 2 + 0.05, 2, 0.7]
    if in_runs:
        guess, spread = [*guess, 0.3], [*spread, 0.5]
    fitted = importance.sample(name, target, priors, guess, spread, effort, seed)
    if failures := len(years) - len(broods):
        chance = rng.beta(1 + failures, 1 + len(broods), fitted.posterior["a"].shape)
        fitted.posterior["pFailure"] = (("chain", "draw"), chance)
    return fitted


def best_fit(model: str, broods: pd.DataFrame, errors: np.ndarray) -> float:
    """The greatest log-likelihood, less a constant that all the models share. No prior enters it.

    Years in runs are tried only with a positive correlation.
    """
    log_stock, observed = np.log(broods[["stock", "recruits"]].to_numpy(dtype=float).T)
    scatter, years = Scatter(errors), broods["year"].to_numpy()

    def misfit(point: np.ndarray) -> float:
        offset, log_bend, log_process = np.clip(
            point[:3], [-50, log_stock.min() - 15, -10], [50, log_stock.max() + 15, 5]
        )
        residuals = observed - log_stock + SHORTFALL[form(model)](np.exp(log_stock - log_bend))
        residuals = (residuals - residuals.mean() + offset)[None]
        if model.endswith(IN_RUNS):
            phi = np.clip(point[3:], 0, LARGEST_PHI)
            return -scatter.log_likelihood_in_runs(residuals, log_process[None], phi, years)[0]
        return -scatter.log_likelihood(residuals, log_process[None])[0]

    starts = [[0.01, log_bend, np.log(observed.std() + 0.01)] for log_bend in np.quantile(log_stock, [0, 0.5, 1])]
    if model.endswith(IN_RUNS):
        starts = [[*starts[1], 0.3]]
    return -min(optimize.minimize(misfit, start, method="L-BFGS-B").fun for start in starts)


def sustainable_yield(model: str, posterior: xr.Dataset) -> dict[str, xr.DataArray]:
    """The stock and harvest rate that maximise recruits less stock. Both are 0 if the stock cannot replace itself."""
    a = posterior["a"].clip(min=1)
    if form(model) == "ricker":
        rate = (1 - a.copy(data=special.lambertw(math.e / a.to_numpy()).real)).clip(min=0)
        return {"Smsy": rate * posterior["Smax"], "Umsy": rate}
    return {"Smsy": (a**0.5 - 1) * posterior["lrp"], "Umsy": 1 - a**-0.5}


def on_average(posterior: xr.Dataset, broods: pd.DataFrame, errors: np.ndarray) -> xr.Dataset:
    """The curve of mean recruits. Good years raise it above the median one, by exp(sigma^2 / 2)."""
    variance = (posterior["sScaling"] * broods["sd_log_recruits"].median()) ** 2 - Scatter(errors).own ** 2
    return posterior.assign(a=posterior["a"] * np.exp(variance / 2))


def yield_profile(model: str, posterior: xr.Dataset, stocks: np.ndarray) -> pd.DataFrame:
    """For each stock, the chance that its yield is at least some share of the largest."""
    curve, best = form(model), sustainable_yield(model, posterior)
    a, bend, stock, rate = (
        each.to_numpy().ravel() for each in (posterior["a"], posterior[BEND[curve]], best["Smsy"], best["Umsy"])
    )
    largest = stock * rate / (1 - rate)
    surplus = np.exp(log_recruits(curve, a, bend, stocks)) - stocks
    chances = {f"chance of {share:.0%}": (surplus >= share * largest[:, None]).mean(axis=0) for share in YIELD_SHARES}
    return pd.DataFrame({"escapement": stocks, **chances})
