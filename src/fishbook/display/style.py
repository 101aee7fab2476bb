"""The book's one figure style, and the few marks that every chapter draws."""

import io
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
import seaborn as sns
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from PIL import Image

PALETTE = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#333333", "#999999"]
BLUE, RED, GREEN, PINK, ORANGE, SKY, INK, GREY = PALETTE
LAND, WATER = "#F1EEE6", "#DCEAF4"
WIDTH = 7.5
DOTS_PER_INCH = 140

_RC = {
    **sns.axes_style("ticks"),
    **sns.plotting_context("paper", font_scale=1.1),
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 8),
    "font.sans-serif": ["DejaVu Sans"],
    "image.cmap": "viridis",
    "legend.frameon": False,
    # A lake called $x$ is a name, not a formula.
    "text.parse_math": False,
}


def panels(
    rows: int = 1, columns: int = 1, height: float = 3.6, width: float = WIDTH, **options: Any
) -> tuple[Figure, Any]:
    mpl.rcParams.update(_RC)  # type: ignore[arg-type]
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def facets(count: int, columns: int, row_height: float = 1.9, **options: Any) -> tuple[Figure, list[Axes]]:
    """As many panels as asked for, in rows, with no empty frames at the end."""
    columns = min(columns, count)
    rows = -(-count // columns)
    figure, grid = panels(rows, columns, height=rows * row_height + 0.7, squeeze=False, **options)
    axes = list(grid.flat)
    for index in range(count, len(axes)):
        axes[index].remove()
        axes[index - columns].tick_params(labelbottom=True)
    return figure, axes[:count]


def band(axes: Axes, x: Any, summary: pd.DataFrame, color: str = BLUE, label: str | None = None) -> None:
    """A line through the estimates, with their limits shaded."""
    axes.fill_between(x, summary["lower"], summary["upper"], color=color, alpha=0.18, linewidth=0)
    axes.plot(x, summary["estimate"], color=color, label=label)


def points(axes: Axes, at: Any, summary: pd.DataFrame, color: str = BLUE, sideways: bool = False, **style: Any) -> None:
    """A point at each estimate, with a line between its limits."""
    (axes.hlines if sideways else axes.vlines)(at, summary["lower"], summary["upper"], color=color, linewidth=1.1)
    position = (summary["estimate"], at) if sideways else (at, summary["estimate"])
    axes.plot(*position, **{"marker": "o", "markersize": 4, "linestyle": "none", "color": color, **style})


def legend_above(figure: Figure, axes: Axes, marker_scale: float = 1) -> None:
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=4, markerscale=marker_scale)


def whole_ticks(axis: Axis, most: int = 8) -> None:
    axis.set_major_locator(MaxNLocator(most, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))


def log_ticks(axis: Axis, at: tuple[int, ...] = (1, 2, 5)) -> None:
    """Plain numbers on an axis whose scale is already logarithmic."""
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=at if np.log10(high / low) < 2.5 else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(NullFormatter())


def stamp(figure: Figure, text: str) -> None:
    """An image travels without its caption, so it says itself what is simulated."""
    figure.text(1, 0, text, ha="right", va="top", fontsize=8, color="#777777", style="italic")


def png(figure: Figure) -> bytes:
    """The figure with a palette of 256 colours, which looks the same and keeps the stored notebooks small."""
    full, small = io.BytesIO(), io.BytesIO()
    figure.savefig(full, format="png", dpi=DOTS_PER_INCH, bbox_inches="tight", pad_inches=0.08)
    Image.open(full).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        small, "png"
    )
    return small.getvalue()
