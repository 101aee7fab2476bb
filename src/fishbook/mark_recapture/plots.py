"""The chapter's figures."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from fishbook.display import maps, style
from fishbook.display.style import BLUE, GREY, INK, RED, WATER
from fishbook.inference.fit import Fit
from fishbook.inference.summary import interval
from fishbook.mark_recapture import paper
from fishbook.mark_recapture.captures import Captures
from fishbook.mark_recapture.occasions import Occasions
from fishbook.projections import local_projection, project

LABELS = {"length_mm": "Length (mm)", "mass_kg": "Mass (kg)", "age": "Age (years)"}
MOST_FISH_DRAWN = 1500


def _encounters(axes: Axes, encounters: pd.DataFrame, x: str, y: str) -> None:
    """First captures and recaptures, with a line through those of each fish."""
    shown = encounters.dropna(subset=[x, y])
    fish = shown["fish"].drop_duplicates()
    if len(fish) > MOST_FISH_DRAWN:
        shown = shown[shown["fish"].isin(fish.sample(MOST_FISH_DRAWN, random_state=0))]
        axes.set_title(f"A random {MOST_FISH_DRAWN:,} of the fish")
    size = 20 if len(shown) < 200 else 9
    paths = [group[[x, y]].to_numpy() for _, group in shown.groupby("fish") if len(group) > 1]
    axes.add_collection(LineCollection(paths, color=GREY, linewidth=0.8, zorder=1))
    for recapture, marker, color, label in ((False, "o", INK, "First capture"), (True, "^", RED, "Recapture")):
        rows = shown[shown["recapture"] == recapture]
        axes.scatter(
            rows[x], rows[y], s=size * (1 + recapture), marker=marker, color=color, alpha=0.8, linewidth=0, label=label
        )


def sizes(captures: Captures, x: str, y: str) -> Figure:
    figure, axes = style.panels(width=6)
    _encounters(axes, captures.encounters, x, y)
    axes.set(xlabel=LABELS[x], ylabel=LABELS[y])
    if x == "age":
        style.whole_ticks(axes.xaxis)
    style.legend_above(figure, axes)
    return figure


def locations(captures: Captures, with_shoreline: bool = False) -> Figure:
    figure, axes = style.panels(height=2.7)
    assert captures.encounters is not None
    placed = captures.encounters.dropna(subset=["latitude", "longitude"])
    crs = paper.NATIONAL_GRID if with_shoreline else local_projection(placed["longitude"], placed["latitude"])
    position = project(placed["longitude"], placed["latitude"], crs)
    _encounters(axes, placed.assign(x=position[:, 0], y=position[:, 1]), "x", "y")
    if with_shoreline:
        maps.draw_outlines(axes, paper.shoreline()[:1], crs, WATER)
        axes.plot(*paper.POWER_STATION_KM, "s", color=BLUE, label="Power station (approximate)")
        axes.text(1, 0.02, "Shoreline: Lochs, LCS88, MLURI 1993", transform=axes.transAxes, ha="right", size=7)
    axes.margins(0.04, 0.25)
    maps.finish_map(axes)
    style.legend_above(figure, axes)
    return figure


def time_axis(axes: Axes, occasions: Occasions) -> np.ndarray:
    """Label the horizontal axis, and give each occasion's place on it."""
    if not occasions.dated:
        axes.set_xlabel(occasions.noun.capitalize())
        style.whole_ticks(axes.xaxis)
        return occasions.labels
    places = dates.date2num(occasions.labels.astype("datetime64[D]"))
    days = np.ptp(places)
    locator = dates.DayLocator() if days < 8 else dates.AutoDateLocator(minticks=3, maxticks=9)
    form = "%Y" if days > 1100 else "%d %b\n%Y"
    axes.xaxis.set(major_locator=dates.YearLocator(1 + int(days // 4400)) if form == "%Y" else locator)
    axes.xaxis.set_major_formatter(dates.DateFormatter(form))
    axes.set_xlabel("Date")
    return places


def abundance(captures: Captures, fits: Sequence[Fit]) -> Figure:
    figure, axes = style.panels()
    when = time_axis(axes, captures.occasions)
    style.band(axes, when, interval(fits[0].draws("N")), BLUE, fits[0].name if fits[1:] else "Estimate")
    for other in fits[1:]:
        summary = interval(other.draws("N"))
        axes.plot(when, summary["estimate"], "--", color=RED, label=other.name)
        axes.plot(when, summary[["lower", "upper"]], ":", color=RED)
    width = max(np.diff(when).min() / 2, np.ptp(when) / 200)
    axes.bar(when, captures.tallies().known_alive, width, color=GREY, label="Fish known to be alive")
    axes.set(ylabel="Abundance (fish)", ylim=(0, None))
    style.legend_above(figure, axes)
    return figure


def posteriors(fitted: Fit) -> Figure:
    figure, grid = style.panels(1, 4, height=2.1)
    labels = {"S": "Survival, S", "p": "Capture, p", "psi": "Inclusion, ψ", "rho1": "First-year share, ρ₁"}
    if "S_gap" in fitted.posterior:
        labels = {
            "S_occasion": "Survival, S_occasion",
            "p": labels["p"],
            "psi": labels["psi"],
            "rho1": "First share, ρ₁",
        }
    for axes, (name, label) in zip(grid, labels.items(), strict=True):
        for chain in fitted.posterior[name].to_numpy():
            sns.kdeplot(chain, ax=axes, cut=0, linewidth=1)
        axes.set(xlabel=label, ylabel="", yticks=[])
        axes.locator_params("x", nbins=3)
    grid[0].set_ylabel("Posterior density")
    return figure


def predictive_check(discrepancy: pd.DataFrame) -> Figure:
    figure, axes = style.panels(height=3.8, width=4.4)
    sns.scatterplot(discrepancy.head(2000), x="observed", y="replicated", s=6, alpha=0.4, linewidth=0, ax=axes)
    axes.axline((0, 0), slope=1, color=INK, linewidth=1)
    axes.set(xlabel="Discrepancy of the observed catches", ylabel="Discrepancy of replicated catches")
    return figure


def yearly_rates(captures: Captures, fitted: Fit) -> Figure:
    figure, grid = style.panels(3, 1, height=5.4, sharex=True)
    when, sampled = time_axis(grid[2], captures.occasions), captures.sampled
    yearly = captures.occasions.yearly
    style.points(grid[0], when[:-1], interval(fitted.draws("S_year" if yearly else "S_gap")))
    style.points(grid[1], when[sampled], interval(fitted.draws("p_year")[:, sampled]))
    style.points(grid[2], when[1:], interval(fitted.draws("B_year")))
    labels = ("Survival" if yearly else "Survival to the\nnext occasion", "Capture probability", "Recruits (fish)")
    for axes, label in zip(grid, labels, strict=True):
        axes.set(ylabel=label, ylim=(0, None))
    return figure
