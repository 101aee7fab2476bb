"""The residual plot that chapters share."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

from fishbook.display import style
from fishbook.display.style import BLUE, INK

MOST_POINTS = 5000


def residuals(models: Mapping[str, tuple[np.ndarray, np.ndarray]]) -> Figure:
    """A row of two panels per model. Each key names what was fitted, and each value is fitted values and residuals."""
    figure, grid = style.panels(len(models), 2, height=2.4 * len(models), squeeze=False)
    for (left, right), (label, (fitted, errors)) in zip(grid, models.items(), strict=True):
        some = np.random.default_rng(0).permutation(len(errors))[:MOST_POINTS]
        fitted, errors = fitted[some], errors[some]
        marks = {"color": BLUE, "markersize": 2 if len(errors) > 300 else 7, "alpha": 0.7}
        left.plot(fitted, errors, ".", **marks)
        left.axhline(0, color=INK, linewidth=0.8)
        left.set(xlabel=f"Fitted {label}", ylabel="Residual (SDs)")
        if fitted.max() > 30 * fitted.min() > 0:
            left.set_xscale("log")
            style.log_ticks(left.xaxis)
        else:
            left.locator_params("x", nbins=5)
        right.plot(*stats.probplot(errors, fit=False), ".", **marks)
        right.axline((0, 0), slope=1, color=INK, linewidth=0.8)
        right.set(xlabel="Normal quantile", ylabel="Residual (SDs)")
    return figure
