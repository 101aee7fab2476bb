"""The figures that several of the chapter's pages draw."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fishbook.display import style
from fishbook.display.style import BLUE, INK
from fishbook.stocking.planner import Stocking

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


def trade_offs(stockings: Mapping[str, Stocking], target_cm: float, age: int) -> Figure:
    figure, grid = style.facets(len(stockings), 4, 1.7, sharex=True, sharey=True)
    for axes, (lake, stocking) in zip(grid, stockings.items(), strict=True):
        density = np.linspace(0, stocking.growth.ranges["density"][1], 30)
        limits = [stocking.length_limits(each, age) for each in density]
        style.band(axes, density, pd.DataFrame(limits, columns=["estimate", "lower", "upper"]))
        axes.axhline(target_cm, color=INK, linestyle="--", linewidth=0.8)
        axes.set_title(lake[:22])
    figure.supxlabel(DENSITY, size=10)
    figure.supylabel(f"Length at age {age} (cm)", size=10)
    return figure
