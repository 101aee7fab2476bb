"""The chapter's likelihoods: years that scatter about a curve, counts of clumped fish, and regressions."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

from fishbook.inference.blocks import summed

# The list of distinct counts is padded to a multiple of this, so that two ages can share one compiled model.
PADDING = 96


@dataclass(frozen=True)
class Broods:
    """Each year's stock and recruits, in order, with what is known of their errors.

    `errors` is the covariance of the errors in the log recruits. `stock_error` is a square root of that in the log
    stocks, if they are not to be taken as known.
    """

    table: pd.DataFrame
    errors: np.ndarray
    stock_error: np.ndarray | None = None

    def as_data(self) -> tuple[Any, Any]:
        """Stock and recruits as `pm.Data`, so that studies with as many broods share one compiled model."""
        stock, recruits = (pm.Data(name, self.table[name].to_numpy(dtype=float)) for name in ("stock", "recruits"))
        if self.stock_error is not None:
            departure = pm.Data("stock_root", self.stock_error) * pm.Normal("_stock_error", shape=len(self.table))
            stock = stock * pt.exp(departure.sum(axis=1))
        return stock, recruits

    def medians(self) -> tuple[Any, Any, Any]:
        """Of the stock, the recruits, and the standard error of log recruits, which is 1 if none was given."""
        return tuple(pm.Data(f"usual_{name}", self.table[name].median()) for name in self.MEASURES)

    MEASURES = ("stock", "recruits", "sd_log_recruits")

    @property
    def own_error(self) -> float:
        """The error of a typical year beside the others. What they share moves them together, and is no scatter."""
        years = len(self.errors)
        shared = (self.errors.sum() - self.errors.trace()) / (years * (years - 1))
        return float(np.sqrt(max(np.median(self.errors.diagonal()) - shared, 0)))

    def least_scatter(self) -> Any:
        """What the known errors alone would give."""
        return pm.Data("own_error", self.own_error)


def lognormal_years(name: str, broods: Broods, log_median: Any, sd: Any, phi: Any = None) -> Any:
    """The recruits as an observed variable. `sd` is the whole scatter of a typical year's logarithm, error and all.

    Years may be linked, by errors that they share or by a correlation `phi` of each with the next (AR(1)). Each is then
    given its distribution in the light of the years before it, which leaves one term for each year.
    """
    recruits, errors = pm.modelcontext(None)["recruits"], broods.errors
    log_median = pm.Deterministic("_log_median", log_median + pt.zeros(len(errors)))
    residuals = pt.log(recruits) - log_median
    variance = pm.Deterministic("_variance", sd**2 - pm.Data("own_variance", broods.own_error**2))
    years = pm.Data("years", broods.table["year"].to_numpy(dtype=float))

    if phi is None and not np.triu(errors, 1).any():
        carried, spread = 0, pt.sqrt(variance + pm.Data("error_variance", errors.diagonal()))
    elif not errors.any():
        kept = pt.concatenate([[0.0], phi ** (years[1:] - years[:-1])])
        carried, spread = kept * pt.concatenate([[0.0], residuals[:-1]]), pt.sqrt(variance * (1 - kept**2))
    else:
        apart, same = pt.abs(years[:, None] - years), np.eye(len(errors))
        correlation = same if phi is None else same + (1 - same) * phi ** (apart + same)
        root = pt.linalg.cholesky(pm.Data("errors", errors) + variance * correlation, on_error="nan")
        spread = pt.diagonal(root)
        carried = residuals - spread * pt.linalg.solve_triangular(root, residuals, lower=True, check_finite=False)
    observed = pm.LogNormal(name, log_median + carried, spread, observed=recruits)
    if phi is None and np.triu(errors, 1).any():
        summed(observed, along_axes(residuals, errors, variance))
    return observed


def along_axes(residuals: Any, errors: np.ndarray, variance: Any) -> Any:
    """The normal log-likelihood, less a constant. Along the principal axes of the errors, residuals are independent."""
    variances, axes = np.linalg.eigh(errors)
    total = pm.Data("axis_variances", np.maximum(variances, 0)) + variance
    return -0.5 * ((pm.Data("axes", axes.T) * residuals).sum(axis=1) ** 2 / total + pt.log(total)).sum()


def clumped_counts(name: str, visits: pd.DataFrame, log_density: Any, efficiency: Any, shape: Any) -> Any:
    """Negative binomial counts, whose mean is the fish per metre, times the metres searched, times the share seen."""
    count = pm.Data("counted", visits["count"].to_numpy(dtype=float))
    distinct, times = (
        np.pad(each, (0, -len(each) % PADDING)) for each in np.unique(visits["count"], return_counts=True)
    )
    distinct, times = pm.Data("distinct", distinct.astype(float)), pm.Data("times", times.astype(float))
    log_density = pm.Deterministic("_log_density", log_density + pt.zeros(len(visits)))
    mean = pt.exp(log_density) * efficiency * metres_searched(visits)

    # The costly gamma function is taken once for each distinct count.
    combinatorial = (times * (pt.gammaln(distinct + shape) - pt.gammaln(shape))).sum()
    rest = count * (log_density + pt.log(efficiency)) + shape * pt.log(shape) - (count + shape) * pt.log(shape + mean)
    observed = pm.NegativeBinomial(name, mu=mean, alpha=shape, observed=visits["count"].to_numpy(dtype=int))
    return summed(observed, combinatorial + rest.sum())


def metres_searched(visits: pd.DataFrame) -> np.ndarray:
    return (visits["site_length_m"] * visits["proportion"]).to_numpy()


def normal_line(
    name: str, y: np.ndarray, x: np.ndarray, group_idx: np.ndarray, intercepts: Any, slope: Any, sd: Any
) -> Any:
    """A regression with an intercept for each group, as an observed variable."""
    observed = pm.Normal(name, intercepts[group_idx] + slope * x, sd, observed=y)
    return summed(observed, regression(y, x, group_idx, intercepts, slope, sd))


def regression(y: np.ndarray, x: np.ndarray, group_idx: np.ndarray, intercepts: Any, slope: Any, sd: Any) -> Any:
    """The log-likelihood of y ~ Normal(intercepts[group] + slope * x, sd), from sums, so more fish cost no time."""
    count = np.bincount(group_idx)
    mean_x, mean_y = np.bincount(group_idx, x) / count, np.bincount(group_idx, y) / count
    dx, dy = x - mean_x[group_idx], y - mean_y[group_idx]
    within = dy @ dy - 2 * slope * (dx @ dy) + slope**2 * (dx @ dx)
    between = (count * (mean_y - intercepts - slope * mean_x) ** 2).sum()
    return -0.5 * (within + between) / sd**2 - len(y) * pt.log(sd * np.sqrt(2 * np.pi))
