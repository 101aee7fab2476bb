"""The chapter's figures."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from fishbook.display import maps, style
from fishbook.display.style import BLUE, GREY, INK, RED, WATER
from fishbook.inference.fit import Fit
from fishbook.inference.summary import interval
from fishbook.inputs.positions import local_projection, project
from fishbook.mark_recapture import paper
from fishbook.mark_recapture.captures import Captures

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


def scotland() -> Figure:
    figure, axes = style.panels(height=5, width=5)
    axes.set_facecolor(WATER)
    maps.draw_outlines(axes, paper.britain_and_ireland(), paper.NATIONAL_GRID)
    loch = maps.draw_outlines(axes, paper.shoreline(), paper.NATIONAL_GRID, INK, INK)
    centre = np.asarray(loch.get_paths()[0].vertices).mean(axis=0)
    axes.annotate(
        "Loch Rannoch",
        centre + np.array([3, 3]),
        centre + np.array([10, 45]),
        arrowprops={"arrowstyle": "-", "color": INK},
    )
    axes.set(xlim=(20, 440), ylim=(520, 1060))
    maps.finish_map(axes, scale_at="lower left")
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


def abundance(captures: Captures, fits: Sequence[Fit]) -> Figure:
    figure, axes = style.panels()
    style.band(axes, captures.years, interval(fits[0].draws("N")), BLUE, fits[0].name)
    for other in fits[1:]:
        summary = interval(other.draws("N"))
        axes.plot(captures.years, summary["estimate"], "--", color=RED, label=other.name)
        axes.plot(captures.years, summary[["lower", "upper"]], ":", color=RED)
    axes.bar(captures.years, captures.tallies().known_alive, 0.5, color=GREY, label="Fish known to be alive")
    axes.set(xlabel="Year", ylabel="Abundance (fish)", ylim=(0, None))
    style.whole_ticks(axes.xaxis)
    style.legend_above(figure, axes)
    return figure


def posteriors(fitted: Fit) -> Figure:
    figure, grid = style.panels(1, 4, height=2.1)
    labels = {"S": "Survival, S", "p": "Capture, p", "psi": "Inclusion, ψ", "rho1": "First-year share, ρ₁"}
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
    axes.set(xlabel="Discrepancy of the real catches", ylabel="Discrepancy of replicated catches")
    return figure


def yearly_rates(captures: Captures, fitted: Fit) -> Figure:
    figure, grid = style.panels(3, 1, height=5.4, sharex=True)
    years, sampled = captures.years, captures.sampled
    style.points(grid[0], years[:-1], interval(fitted.draws("S_year")))
    style.points(grid[1], years[sampled], interval(fitted.draws("p_year")[:, sampled]))
    style.points(grid[2], years[1:], interval(fitted.draws("B_year")))
    for axes, label in zip(grid, ("Survival", "Capture probability", "Recruits (fish)"), strict=True):
        axes.set(ylabel=label, ylim=(0, None))
    grid[2].set_xlabel("Year")
    style.whole_ticks(grid[2].xaxis)
    return figure
