"""Figures that only a report on a user's tagging study draws."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fishbook.display import style
from fishbook.inference.fit import Fit
from fishbook.inference.summary import interval
from fishbook.mark_recapture import plots
from fishbook.mark_recapture.captures import Captures
from fishbook.mark_recapture.misfit import Counts
from fishbook.mark_recapture.occasions import Occasions
from fishbook.studies.answer import Answer, Quantity
from fishbook.studies.mark_recapture.two_events import Events

MOST_BARS = 60
# The posterior's tail is too long to draw whole.
SHARE_DRAWN = 0.99


def open_abundance(captures: Captures, fitted: Fit, stated: Answer) -> Figure:
    """With a band for the fish that were ever present, if they lead the answer."""
    figure = plots.abundance(captures, [fitted])
    if next(iter(stated)) == "ever":
        axes, ever = figure.axes[0], stated["ever"]
        axes.axhspan(ever.lower, ever.upper, color=style.RED, alpha=0.12, linewidth=0)
        axes.axhline(ever.estimate, color=style.RED)
        axes.set_ylim(0, 1.08 * max(ever.upper, axes.get_ylim()[1]))
    return figure


def closed_abundance(draws: np.ndarray, abundance: Quantity) -> Figure:
    drawn = draws[draws <= np.quantile(draws, SHARE_DRAWN)]
    width = np.ceil((np.ptp(drawn) + 1) / MOST_BARS)
    figure, axes = style.panels(height=3)
    axes.axvspan(
        abundance.lower - 0.5, abundance.upper + 0.5, color=style.BLUE, alpha=0.12, linewidth=0, label="95% interval"
    )
    edges = np.arange(drawn.min() - 0.5, drawn.max() + width, width)
    axes.hist(drawn, edges, weights=np.full(len(drawn), 1 / len(draws)), color=style.BLUE)
    axes.axvline(abundance.estimate, color=style.RED, label="Estimate")
    axes.set(xlabel="Abundance (fish)", ylabel="Probability")
    style.whole_ticks(axes.xaxis)
    style.legend_above(figure, axes)
    return figure


def catches(counts: Mapping[str, Counts], occasions: Occasions) -> Figure:
    figure, grid = style.panels(len(counts), height=0.9 + 1.8 * len(counts), sharex=True, squeeze=False)
    when = plots.time_axis(grid[-1, 0], occasions)
    for axes, (kind, each) in zip(grid.flat, counts.items(), strict=True):
        possible = each.expected.any(axis=0)
        style.points(axes, when[possible], interval(each.simulated[:, possible]), label="Simulated from the model")
        axes.plot(when[possible], each.observed[possible], "x", color=style.RED, label="Caught")
        axes.set(ylabel=kind.capitalize(), ylim=(0, None))
    style.legend_above(figure, axes)
    return figure


def sizes(length: pd.Series, events: Events, header: str) -> Figure:
    figure, axes = style.panels(height=3.2, width=6.8)
    kinds = {"Marked": events.marked, "Examined": events.examined, "Recaptured": events.recaught}
    for (label, rows), color in zip(kinds.items(), (style.BLUE, style.GREEN, style.RED), strict=True):
        if len(own := length[rows].dropna()):
            axes.ecdf(own, color=color, label=f"{label} ({len(own):,})")
    axes.set(xlabel=header, ylabel="Share no longer than this")
    style.legend_above(figure, axes)
    return figure
