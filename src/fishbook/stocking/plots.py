"""The chapter's figures."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishbook.display import maps, style
from fishbook.display.style import BLUE, GREY, INK, ORANGE, RED
from fishbook.inference.summary import interval
from fishbook.inputs.positions import project
from fishbook.stocking import paper
from fishbook.stocking.planner import Growth, Stocking

DENSITY = "Fish stocked per hectare"


def lengths(fish: pd.DataFrame) -> Figure:
    clocks = {"years": "Years in the lake", "agdd": "Thousands of degree days in the lake"}
    shown = fish.sample(min(len(fish), 5000), random_state=0)
    figure, grid = style.panels(
        1, len(present := [clock for clock in clocks if clock in fish]), height=3.1, sharey=True, squeeze=False
    )
    for axes, clock in zip(grid[0], present, strict=True):
        axes.plot(shown[clock], shown["length_cm"], ".", color=BLUE, markersize=2.5, alpha=0.35)
        axes.set(xlabel=clocks[clock], xlim=(0, None), ylim=(0, None))
    grid[0, 0].set_ylabel("Length (cm)")
    return figure


def _province(axes: Axes, lakes: pd.DataFrame, classes: Mapping[str, tuple[np.ndarray, str]], size: float = 7) -> None:
    maps.draw_outlines(axes, maps.provinces(name="British Columbia"), paper.ALBERS)
    for label, (rows, color) in classes.items():
        axes.scatter(lakes["x_km"][rows], lakes["y_km"][rows], s=size, color=color, linewidth=0, label=label)
    maps.finish_map(axes, labelled=False)


def stocked_lakes(lakes: pd.DataFrame) -> Figure:
    figure, axes = style.panels(height=5.2, width=6.4)
    used = lakes.index.isin(paper.sampled_lakes(lakes).index[: paper.LAKES_FITTED])
    _province(axes, lakes, {"Open to stocking": (~used, GREY), "Used for our simulation": (used, BLUE)}, 10)
    towns = np.array(list(paper.TOWNS.values()))
    places = project(towns[:, 0], towns[:, 1], paper.ALBERS)
    axes.plot(*places.T, "^", color=RED, label="Town")
    for name, place in zip(paper.TOWNS, places, strict=True):
        axes.annotate(
            name,
            place,
            (5, -3),
            textcoords="offset points",
            size=8,
            bbox={"fc": "white", "alpha": 0.7, "lw": 0, "pad": 1},
        )
    axes.legend(loc="upper right")
    return figure


def asymptotes(growth: Growth) -> Figure:
    figure, axes = style.panels(height=3.1, width=6)
    density = np.linspace(20, 1000)
    for stage, color in zip(growth.stages, (ORANGE, BLUE), strict=True):
        axes.plot(
            density,
            Stocking(growth, 1200, growth.mean_map_mm, stage).asymptote(density),
            color=color,
            label=stage.capitalize(),
        )
    axes.set(xlabel=DENSITY, ylabel="Asymptotic length (cm)")
    axes.legend()
    return figure


def surfaces(growth: Growth) -> Figure:
    figure, grid = style.panels(1, 4, height=2.9, sharey=True)
    gdd, map_mm = np.meshgrid(np.linspace(600, 2000), np.linspace(300, 1500))
    for axes, density in zip(grid, (100, 200, 500, 1000), strict=True):
        length = Stocking(growth, gdd, map_mm, "fry").length(density, 3)
        filled = axes.contourf(gdd, map_mm, length, np.arange(10, 66, 5), extend="max")
        axes.clabel(axes.contour(gdd, map_mm, length, [40], colors="white"), fmt="%d cm", fontsize=8)
        axes.set(title=f"{density} fry/ha", xlabel="Degree days", xticks=[800, 1300, 1800])
    grid[0].set_ylabel("Precipitation (mm)")
    figure.colorbar(filled, ax=grid, label="Length at age 3 (cm)", aspect=25, pad=0.02)
    return figure


def reaching(lakes: pd.DataFrame, lengths: Mapping[str, np.ndarray], target_cm: float) -> Figure:
    """A map for each named set of the lakes' expected lengths."""
    figure, grid = style.facets(len(lengths), 2, 2.7 if len(lengths) > 1 else 4.3)
    for axes, (title, length) in zip(grid, lengths.items(), strict=True):
        classes = {
            f"Under {target_cm:g} cm": (length < target_cm, RED),
            f"{target_cm:g} cm or more": (length >= target_cm, BLUE),
        }
        _province(axes, lakes, classes, 4 if len(lengths) > 1 else 9)
        axes.set_title(f"{title}: {np.mean(length >= target_cm):.0%} of lakes", loc="center")
    style.legend_above(figure, grid[0], marker_scale=2.5)
    return figure


def densities(lakes: pd.DataFrame, highest: Mapping[str, np.ndarray]) -> Figure:
    figure, grid = style.panels(1, len(highest), height=3.7)
    bands = {
        "Not at 20/ha": (0, 20, GREY),
        "20-200/ha": (20, 200, "#f0b429"),
        "200-500/ha": (200, 500, "#2aa198"),
        "Over 500/ha": (500, np.inf, "#3b2a85"),
    }
    for axes, (stage, density) in zip(grid, highest.items(), strict=True):
        _province(
            axes,
            lakes,
            {label: ((low <= density) & (density < high), color) for label, (low, high, color) in bands.items()},
            6,
        )
        axes.text(0.95, 0.85, stage.capitalize(), transform=axes.transAxes, ha="right", size=11)
    style.legend_above(figure, grid[0], marker_scale=2.5)
    return figure


def trade_offs(stockings: Mapping[str, Stocking], target_cm: float, age: int) -> Figure:
    figure, grid = style.facets(len(stockings), 4, 1.7, sharex=True, sharey=True)
    for axes, (lake, stocking) in zip(grid, stockings.items(), strict=True):
        density = np.linspace(0, stocking.growth.ranges["density"][1], 30)
        draws = np.array([np.resize(stocking.length(each, age), 1000) for each in density]).T
        style.band(axes, density, interval(draws, np.median))
        axes.axhline(target_cm, color=INK, linestyle="--", linewidth=0.8)
        axes.set_title(lake[:22])
    figure.supxlabel(DENSITY, size=10)
    figure.supylabel(f"Length at age {age} (cm)", size=10)
    return figure
