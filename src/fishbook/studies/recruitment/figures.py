"""Figures that only a report on a user's broods draws."""

from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fishbook.display import style
from fishbook.inference.summary import interval, thinned
from fishbook.recruitment import curves
from fishbook.recruitment.analysis import Chain
from fishbook.studies.reading.text import capital
from fishbook.studies.recruitment import answer

DRAWS_DRAWN = 2000


def both_curves(chain: Chain) -> Figure:
    years, (stock_unit, recruit_unit) = chain.stock_and_recruits, answer.units(chain)
    figure, axes = style.panels(height=3.7, width=6.8)
    # The points are closest together where the curves bend.
    stock = np.linspace(0, np.sqrt(1.05 * years["stock"].max()), 151)[1:] ** 2
    for fit in chain.both_curves:
        mean = curves.on_average(fit) if chain.study.same_units else None
        drawn = fit if mean is None else replace(fit, posterior=mean)
        summary = interval(thinned(curves.predicted(drawn, stock), DRAWS_DRAWN), np.median)
        if fit.name == chain.curve.name:
            style.band(axes, stock, summary, label=curves.NAMES[curves.form(fit.name)])
            top = max(summary["upper"].max(), years.get("upper", years["recruits"]).max())
        else:
            axes.plot(stock, summary["estimate"], "--", color=style.GREEN, label=curves.NAMES[curves.form(fit.name)])
    point = next(iter(answer.headline(answer.of(chain)).values()))
    axes.axvspan(point.lower, point.upper, color=style.RED, alpha=0.1, linewidth=0)
    label = "Best escapement" if chain.study.same_units else "Limit reference point"
    axes.axvline(point.estimate, color=style.RED, label=label)
    if "lower" in years:
        axes.vlines(years["stock"], years["lower"], years["upper"], color=style.GREY, linewidth=0.9)
    axes.plot(years["stock"], years["recruits"], "o", color=style.INK, markersize=4, clip_on=False)
    if chain.study.same_units:
        axes.axline((0, 0), (1, 1), color=style.GREY, linestyle=":", label="Replacement")
    axes.set(xlim=(0, stock[-1]), ylim=(0, 1.05 * top), xlabel=capital(stock_unit), ylabel=capital(recruit_unit))
    axes.locator_params("x", nbins=5)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:,.10g}")
    style.legend_above(figure, axes)
    return figure


def about_the_curve(chain: Chain) -> Figure:
    """Each brood's recruits over the curve's, against stock and any years."""
    broods = chain.broods
    ratio = curves.over_the_curve(chain.curve, broods)
    against = {"stock": capital(answer.units(chain)[0])}
    if chain.study.dated:
        against["year"] = "Brood year"
    figure, [row] = style.panels(1, len(against), height=2.8, squeeze=False, sharey=True)
    for axes, (column, label) in zip(row, against.items(), strict=True):
        axes.axhline(1, color=style.INK, linewidth=0.8)
        axes.vlines(broods[column], 1, ratio, color=style.GREY, linewidth=0.8)
        axes.plot(broods[column], ratio, "o", color=style.BLUE, markersize=4)
        axes.set(xlabel=label, yscale="log")
    row[0].set(xscale="log", ylabel="Recruits / curve")
    style.log_ticks(row[0].xaxis, at=(1, 3))
    style.log_ticks(row[0].yaxis, at=(1, 2, 5) if ratio.max() > 5 * ratio.min() else (1, 1.5, 2, 3, 4, 6, 8))  # type: ignore[arg-type]
    if chain.study.dated:
        style.whole_ticks(row[1].xaxis, 5)
    return figure


def yield_profile(chain: Chain, profile: pd.DataFrame) -> Figure:
    figure, axes = style.panels(height=3.2, width=6.8)
    for share, color in zip(curves.YIELD_SHARES, (style.GREY, style.GREEN, style.BLUE), strict=True):
        axes.plot(
            profile["escapement"], profile[f"chance of {share:.0%}"], color=color, label=f"{share:.0%} of the largest"
        )
    stock = capital(answer.units(chain)[0])
    axes.set(xlim=(0, profile["escapement"].max()), ylim=(0, 1.02), xlabel=stock, ylabel="Chance of that yield")
    axes.xaxis.set_major_formatter("{x:,.10g}")
    style.legend_above(figure, axes)
    return figure
