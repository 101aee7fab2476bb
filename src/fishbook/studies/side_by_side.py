"""Answers side by side: those of a report's groups, or those of a model and its rivals."""

import textwrap
from collections.abc import Mapping
from itertools import combinations

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from nbformat import NotebookNode

from fishbook.book import notebooks
from fishbook.display import style
from fishbook.display.tables import with_limits
from fishbook.studies.answer import INTERVAL, Answer

FAILED = "see warning"
MOST_PANELS, TAIL_SHARE, LABEL_WIDTH = 6, 0.005, 34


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


def differences(rows: pd.DataFrame) -> pd.DataFrame:
    """Each pair of groups, the greater first. The limits are Zou and Donner's, from those of the two estimates."""
    found = []
    for quantity, own in rows[rows["limits"] == INTERVAL].groupby("quantity", sort=False):
        for high, low in combinations(own.sort_values("estimate", ascending=False).itertuples(), 2):
            gap = high.estimate - low.estimate
            lower = gap - np.hypot(high.estimate - high.lower, low.upper - low.estimate)
            upper = gap + np.hypot(high.upper - high.estimate, low.estimate - low.lower)
            found.append((quantity, high.group, low.group, gap, lower, upper))
    numbers = ["difference", "lower", "upper"]
    return pd.DataFrame(found, columns=["quantity", "group", "less", *numbers]).astype(dict.fromkeys(numbers, float))


def in_short(rows: pd.DataFrame, gaps: pd.DataFrame) -> str:
    """The first quantity in the groups at either extreme, and the difference between them."""
    if rows.empty:
        return ""
    quantity = rows["quantity"].iloc[0]
    own = rows[rows["quantity"] == quantity].sort_values("estimate")
    ends = own.iloc[sorted({0, len(own) - 1})].itertuples()
    stated = [
        f"{with_limits(end.estimate, end.lower, end.upper).replace(INTERVAL, end.limits)} for {end.group}"
        for end in ends
    ]
    text = f"{quantity} {'runs from' if len(own) > 2 else 'is'} {(' to ' if len(own) > 2 else ', and ').join(stated)}."
    for gap in gaps[gaps["quantity"] == quantity].nlargest(1, "difference").itertuples():
        text += f" The difference is {with_limits(gap.difference, gap.lower, gap.upper)}"
        text += "." if gap.lower > 0 else ", so the data do not show which is greater."
    return text


def figure(rows: pd.DataFrame, names: list[str], simulated: bool) -> Figure:
    """A panel for each quantity, and a line in it for each group. A group that failed a check is hollow."""
    panels = list(rows.groupby("quantity", sort=False))
    drawing, axes = style.facets(len(panels), 2 if len(panels) == 4 else 3, 0.5 + 0.26 * len(names), sharey=True)
    for panel, (quantity, own) in zip(axes, panels, strict=True):
        for checks, some in own.groupby("checks"):
            face = "white" if checks == FAILED else style.BLUE
            at = some["group"].map(names.index)
            style.points(panel, at, some, sideways=True, markersize=6, markerfacecolor=face)
        # Matplotlib's own wrapping would read dollar signs as TeX.
        panel.set_xlabel(textwrap.fill(quantity, LABEL_WIDTH))
        panel.locator_params("x", nbins=4)
    axes[0].set_yticks(range(len(names)), names)
    axes[0].set_ylim(len(names) - 0.5, -0.5)
    if simulated:
        style.stamp(drawing, "Simulated data")
    return drawing


def posteriors(answers: Mapping[str, Answer]) -> Figure:
    """A panel for each quantity, with the draws of each model above its median and interval."""
    first = next(iter(answers.values()))
    terms = list(first)[:MOST_PANELS]
    drawing, panels = style.facets(len(terms), 2 if len(terms) == 4 else 3, 2.1)
    for axes, term in zip(panels, terms, strict=True):
        quantities = {name: answer[term] for name, answer in answers.items() if term in answer}
        draws = np.concatenate([each.draws for each in quantities.values()])
        span = np.quantile(draws[np.isfinite(draws)], [TAIL_SHARE, 1 - TAIL_SHARE])
        for place, (name, each) in enumerate(quantities.items()):
            color = style.PALETTE[place % len(style.PALETTE)]
            heights, edges = np.histogram(each.draws, 40, tuple(span))
            axes.stairs(heights / max(heights.max(), 1), edges, fill=True, color=color, alpha=0.4, label=name)
            style.points(axes, [-0.08 * (place + 1)], pd.DataFrame([vars(each)]), color, sideways=True)
        axes.set_yticks([])
        axes.set_xlabel(textwrap.fill(first[term].name, LABEL_WIDTH))
        axes.locator_params("x", nbins=4)
    if len(answers) > 1:
        style.legend_above(drawing, panels[0])
    return drawing
