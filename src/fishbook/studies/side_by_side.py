"""The groups of a report in one table and one figure."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from nbformat import NotebookNode

from fishbook.book import notebooks
from fishbook.display import style
from fishbook.studies.answer import INTERVAL

FAILED = "see warning"


def table(pages: Mapping[str, NotebookNode]) -> pd.DataFrame:
    rows = [
        {"group": name, "limits": INTERVAL, **row, "checks": _checks(page)}
        for name, page in pages.items()
        for answer in notebooks.records(page, "answer")
        for row in answer["headline"]
    ]
    numbers = ["estimate", "lower", "upper"]
    found = pd.DataFrame(rows, columns=["quantity", "group", *numbers, "limits", "checks"])
    found = found.astype(dict.fromkeys(numbers, float))
    return found.iloc[np.argsort(pd.factorize(found["quantity"])[0], kind="stable")]


def _checks(page: NotebookNode) -> str:
    if any(notebooks.records(page, "failure")):
        return FAILED
    return "none failed" if any(notebooks.records(page, "findings")) else "none made"


def figure(rows: pd.DataFrame, names: list[str], simulated: bool) -> Figure:
    """A panel for each quantity, and a line in it for each group. A group that failed a check is hollow."""
    panels = list(rows.groupby("quantity", sort=False))
    drawing, axes = style.facets(len(panels), 2 if len(panels) == 4 else 3, 0.5 + 0.26 * len(names), sharey=True)
    for panel, (quantity, own) in zip(axes, panels, strict=True):
        for checks, some in own.groupby("checks"):
            face = "white" if checks == FAILED else style.BLUE
            at = some["group"].map(names.index)
            style.points(panel, at, some, sideways=True, markersize=6, markerfacecolor=face)
        panel.set_xlabel(quantity, wrap=True)
        panel.locator_params("x", nbins=4)
    axes[0].set_yticks(range(len(names)), names)
    axes[0].set_ylim(len(names) - 0.5, -0.5)
    if simulated:
        style.stamp(drawing, "Simulated data")
    return drawing
