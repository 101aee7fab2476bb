"""The table that ends a lesson. Tests read its record back from the built book."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishbook.display.outputs import show
from fishbook.display.tables import html_table

SDS_IN_INTERVAL = 2 * 1.96


def beside(by_hand: Mapping[str, ArrayLike], package: pd.DataFrame, centre: Callable[..., Any] = np.median) -> None:
    """Show the draws of each term beside the package's `estimates()`, whose estimate is the `centre` of its own."""
    rows, distances = [], []
    for term, values in by_hand.items():
        draws, theirs = np.ravel(values), package.set_index("term").loc[term]
        lower, upper = np.quantile(draws, [0.025, 0.975])
        width = theirs["upper"] - theirs["lower"]
        gap, ratio = (centre(draws) - theirs["estimate"]) / (width / SDS_IN_INTERVAL), (upper - lower) / width
        distances.append({"term": term, "gap": float(gap), "ratio": float(ratio)})
        rows.append(
            {
                "term": term,
                "by hand (95% interval)": _with_limits(centre(draws), lower, upper),
                "fishbook (95% interval)": _with_limits(theirs["estimate"], theirs["lower"], theirs["upper"]),
                "gap, in SDs": gap,
                "ratio of widths": ratio,
            }
        )
    table = html_table(pd.DataFrame(rows), {"gap, in SDs": ".2f", "ratio of widths": ".2f"})
    show(table, "Table: by hand and by fishbook", beside=distances)


def _with_limits(*values: float) -> str:
    digits = int(np.clip(2 - np.floor(np.log10(values[2] - values[1])), 0, 8))
    return "{} ({} to {})".format(*(f"{value:,.{digits}f}" for value in values))
