"""What the `robustness` pages share: the list of analyses, the figure of them all, and the count of conclusions."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishbook.display import style
from fishbook.display.outputs import show
from fishbook.display.tables import html_table

PANEL_INCHES, LONE_PANEL_INCHES, OPTION_INCHES = 1.5, 2.5, 0.19


def combinations(choices: Mapping[str, Sequence[str]], effort: str) -> pd.DataFrame:
    """A row per analysis, starting with the first option of every choice.

    At `paper` effort that is every combination. Otherwise one choice is changed at a time.
    """
    every = pd.DataFrame(itertools.product(*choices.values()), columns=list(choices))
    changes = (every != every.iloc[0]).sum(axis=1)
    return every if effort == "paper" else every[changes <= 1].reset_index(drop=True)


def specification_curve(analyses: pd.DataFrame, results: Mapping[str, pd.DataFrame]) -> tuple[Figure, list[Axes]]:
    """A panel for each result, in the order of the first, above a panel that marks the choices made.

    A result has a row per analysis, with its `estimate` and any limits `lower` and `upper`.
    """
    place = next(iter(results.values()))["estimate"].rank(method="first").to_numpy()
    options = [(choice, option) for choice in analyses for option in analyses[choice].unique()]
    heights = [PANEL_INCHES if len(results) > 1 else LONE_PANEL_INCHES] * len(results) + [OPTION_INCHES * len(options)]
    figure, (*panels, key) = style.panels(len(heights), height=sum(heights) + 0.5, sharex=True, height_ratios=heights)
    for axes, (label, result) in zip(panels, results.items(), strict=True):
        result = result.reindex(columns=["estimate", "lower", "upper"])
        style.points(axes, place[1:], result[1:])
        style.points(axes, place[:1], result[:1], style.RED, marker="D", markersize=5)
        axes.set(title=label, xticks=[])
    for row, (choice, option) in enumerate(options):
        chosen = place[analyses[choice] == option]
        colors = np.where(chosen == place[0], style.RED, style.INK)
        key.scatter(chosen, np.full(len(chosen), row), s=40, c=colors, marker="|")
        if analyses.columns.get_loc(choice) % 2 == 0:
            key.axhspan(row - 0.5, row + 0.5, color=style.LAND, linewidth=0, zorder=0)
    key.set_yticks(range(len(options)), [f"{choice}: {option}" for choice, option in options], fontsize=8)
    key.set(ylim=(len(options) - 0.5, -0.5), xlabel=f"The {len(analyses)} analyses, each a column")
    return figure, panels


def count(stands: Mapping[str, Sequence[bool]]) -> None:
    """Show in how many analyses each conclusion stands. A claim in `paper.yml` quotes a count by its name here."""
    counts = {name: f"{np.sum(outcomes)} of {len(outcomes)}" for name, outcomes in stands.items()}
    table = pd.DataFrame(counts.items(), columns=["conclusion", "analyses in which it stands"])
    show(html_table(table), "Table: robustness", robustness=counts)
