"""Beverton-Holt and Ricker curves: what follows from a fit of either."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special

from fishbook.inference.fit import Fit
from fishbook.inference.introspection import evaluate, log_likelihood, not_this_chapters
from fishbook.inference.summary import thinned

NAMES = {"stock-recruitment": "Beverton-Holt", "ricker": "Ricker"}
# How far log recruits fall short of a * stock, given the stock as a multiple of `lrp` or of `Smax`.
SHORTFALL: dict[str, Callable[[np.ndarray], np.ndarray]] = {"stock-recruitment": np.log1p, "ricker": lambda x: x}
# The parameter that sets each curve's scale of stock. For Beverton-Holt it is the half-saturation stock.
STOCK_SCALE = {"stock-recruitment": "lrp", "ricker": "Smax"}
# The end of the name of a model whose errors are AR(1).
AR1 = "-ar1"
DRAWS_SEARCHED, CORRELATIONS_TRIED = 1000, np.arange(0, 0.99, 0.04)
# Which of a distribution's arguments is the median of log recruits.
_MEDIAN_ARGUMENT = {"lognormal": 0, "normal": 0, "laplace": 0, "t": 1, "studentt": 1}
YIELD_SHARES, GOAL_SHARE = (0.7, 0.8, 0.9), 0.9
MULTIPLES_OF_BEST = np.geomspace(0.05, 20, 600)
# A Ricker curve first reaches half of its peak at this share of Smax.
HALF_WAY = float(-special.lambertw(-0.5 / math.e).real)


def form(model: str) -> str:
    """The curve of a model, whether or not its years come in runs."""
    return model.removesuffix(AR1)


def log_recruits(model: str, a: np.ndarray, stock_scale: np.ndarray, stock: np.ndarray) -> np.ndarray:
    """Draw by stock: the median curve."""
    return np.log(a[:, None] * stock) - SHORTFALL[model](stock / stock_scale[:, None])


def predicted(fitted: Fit, stock: np.ndarray) -> np.ndarray:
    """Draw by stock: median recruits."""
    curve = form(fitted.name)
    return np.exp(log_recruits(curve, fitted.draws("a"), fitted.draws(STOCK_SCALE[curve]), stock))


def complete(fitted: Fit, broods: pd.DataFrame) -> None:
    """Add the reference points. Whatever a notebook has added to log recruits is held at its mean over the broods."""
    curve, stock = form(fitted.name), broods["stock"].to_numpy(dtype=float)
    if not {"a", "Smax" if curve == "ricker" else "b"} <= set(fitted.posterior):
        raise not_this_chapters("it lacks a, b or Smax")
    if curve != "ricker":
        fitted.posterior["lrp"] = 1 / fitted.posterior["b"]
    stock_scale = fitted.posterior[STOCK_SCALE[curve]]
    if fitted.edited:
        added, if_doubled = (
            log_medians(fitted, fitted.draw_numbers, stock=stocks)
            - log_recruits(curve, fitted.draws("a"), fitted.draws(STOCK_SCALE[curve]), stocks)
            for stocks in (stock, 2 * stock)
        )
        if "_stock_error" not in fitted.posterior and not np.allclose(added, if_doubled, atol=1e-6):
            raise not_this_chapters("recruits do not follow the stock as they do in a Beverton-Holt or a Ricker curve")
        fitted.restate(a=fitted.posterior["a"] * np.exp(added.mean(axis=1)).reshape(stock_scale.shape))
    height = fitted.posterior["a"] * stock_scale
    fitted.posterior.update({"Rmax": height / math.e} if curve == "ricker" else {"K": height})


def log_medians(fitted: Fit, draws: np.ndarray, **instead: np.ndarray) -> np.ndarray:
    """Draw by brood, from the model itself. A notebook may have given the recruits another distribution."""
    model = fitted.model
    if "_log_median" in model.named_vars:
        return evaluate(fitted, [model["_log_median"]], draws, **instead)[0]
    [observed, *others], recruits = model.observed_RVs, model["recruits"].get_value()
    family, values = observed.owner.op.name, evaluate(fitted, [model.rvs_to_values[observed]], draws[:1])[0][0]
    wanted = recruits if family == "lognormal" else np.log(recruits)
    if others or family not in _MEDIAN_ARGUMENT or not np.allclose(values, wanted):
        raise not_this_chapters("its one observed variable is not log recruits, with normal, Laplace or t errors")
    median = observed.owner.op.dist_params(observed.owner)[_MEDIAN_ARGUMENT[family]]
    return evaluate(fitted, [median], draws, **instead)[0]


def over_the_curve(fitted: Fit, broods: pd.DataFrame) -> pd.Series:
    """Each brood's recruits as a multiple of those that the model expects, with any terms that a notebook added."""
    return broods["recruits"] / np.exp(
        np.median(log_medians(fitted, thinned(fitted.draw_numbers, DRAWS_SEARCHED)), axis=0)
    )


def best_fit(fitted: Fit) -> float:
    """The greatest log-likelihood among the draws. With so few parameters, that is very near the greatest of all."""
    draws = thinned(fitted.draw_numbers, DRAWS_SEARCHED)
    return float(log_likelihood(fitted, fitted.model.observed_RVs[0].name, draws).sum(axis=1).max())


def lead_of_ar1(fits: Sequence[Fit], broods: pd.DataFrame) -> float:
    """How far AR(1) errors with a positive correlation would lower the AIC of the best of these independent fits."""
    medians = np.vstack([log_medians(each, thinned(each.draw_numbers, DRAWS_SEARCHED)) for each in fits])
    residuals, gaps = np.log(broods["recruits"].to_numpy(dtype=float)) - medians, np.diff(broods["year"])
    best = []
    for phi in CORRELATIONS_TRIED:
        kept = np.append(0, phi**gaps)
        fresh = (residuals - kept * np.roll(residuals, 1, axis=1)) ** 2 / (1 - kept**2)
        best.append(-len(broods) * np.log(fresh.mean(axis=1).min()) - np.log(1 - kept**2).sum())
    return float(max(best) - best[0] - 2)


def sustainable_yield(model: str, posterior: xr.Dataset) -> dict[str, xr.DataArray]:
    """The stock and harvest rate that maximise recruits less stock. Both are 0 if the stock cannot replace itself."""
    a = posterior["a"].clip(min=1)
    if form(model) == "ricker":
        rate = (1 - a.copy(data=special.lambertw(math.e / a.to_numpy()).real)).clip(min=0)
        return {"Smsy": rate * posterior["Smax"], "Umsy": rate}
    return {"Smsy": (a**0.5 - 1) * posterior["lrp"], "Umsy": 1 - a**-0.5}


def on_average(fitted: Fit) -> xr.Dataset | None:
    """The curve of mean recruits, if their errors are lognormal.

    Good years raise it by exp(sigma^2 / 2), and broods that fail altogether lower it by their share.
    """
    if "_variance" not in fitted.model.named_vars:
        return None
    [variance], a = evaluate(fitted, [fitted.model["_variance"]], fitted.draw_numbers), fitted.posterior["a"]
    a = a * (1 - fitted.posterior.get("pFailure", 0))
    return fitted.posterior.assign(a=a * np.exp(variance.reshape(*a.shape, -1) / 2).mean(axis=-1))


def share_of_largest_yield(model: str, posterior: xr.Dataset, stocks: np.ndarray) -> np.ndarray:
    """Draw by stock. `stocks` may have a row for each draw. A stock that cannot replace itself has a share of 0."""
    curve, best = form(model), sustainable_yield(model, posterior)
    a, stock_scale, stock, rate = (
        each.to_numpy().ravel() for each in (posterior["a"], posterior[STOCK_SCALE[curve]], best["Smsy"], best["Umsy"])
    )
    largest = np.where(rate > 0, stock * rate / (1 - rate), np.inf)
    return (np.exp(log_recruits(curve, a, stock_scale, stocks)) - stocks) / largest[:, None]


def yield_profile(model: str, posterior: xr.Dataset, stocks: np.ndarray) -> pd.DataFrame:
    """For each stock, the chance that its yield is at least some share of the largest."""
    shares = share_of_largest_yield(model, posterior, stocks)
    chances = {f"chance of {share:.0%}": (shares >= share).mean(axis=0) for share in YIELD_SHARES}
    return pd.DataFrame({"escapement": stocks, **chances})


def goal_range(model: str, posterior: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Draws of the least and the greatest stock that give `GOAL_SHARE` of the largest yield."""
    best = sustainable_yield(model, posterior)["Smsy"].to_numpy().ravel()
    stocks = np.maximum(best, np.finfo(float).eps)[:, None] * MULTIPLES_OF_BEST
    enough = share_of_largest_yield(model, posterior, stocks) >= GOAL_SHARE
    return best * MULTIPLES_OF_BEST[enough.argmax(axis=1)], best * MULTIPLES_OF_BEST[::-1][
        enough[:, ::-1].argmax(axis=1)
    ]
