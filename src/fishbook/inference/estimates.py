"""What every fit can do for someone who works in Python: print, summarise and plot its estimates."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

MOST_PANELS = 12


class Estimates:
    """`units` has the unit of each term that has one, under its name without any part in brackets."""

    units: Mapping[str, str]

    def estimates(self) -> pd.DataFrame:
        raise NotImplementedError

    def summary(self) -> pd.DataFrame:
        """Each term's estimate, standard deviation, 95% limits and unit."""
        table = self.estimates()
        table["unit"] = table["term"].str.partition("[")[0].map(self.units).fillna("")
        return table.set_index(["model", "term"])

    def plot(self) -> Any:
        """A Matplotlib figure of the estimates and their 95% intervals, with a panel for each variable."""
        from matplotlib import pyplot

        table = self.summary().reset_index()
        variables = list(table.groupby(["model", table["term"].str.partition("[")[0]], sort=False))[:MOST_PANELS]
        heights = [0.6 + 0.16 * len(rows) for _, rows in variables]
        shape = {"height_ratios": heights, "figsize": (7, sum(heights)), "layout": "constrained", "squeeze": False}
        figure, grid = pyplot.subplots(len(variables), **shape)  # type: ignore[call-overload]
        for axes, ((model, _), rows) in zip(grid.flat, variables, strict=True):
            axes.hlines(rows["term"], rows["lower"], rows["upper"])
            axes.plot(rows["estimate"], rows["term"], "o")
            label = [model if table["model"].nunique() > 1 else "", rows["unit"].iloc[0]]
            axes.set(xlabel=": ".join(filter(None, label)), ylim=(len(rows) - 0.5, -0.5))
        pyplot.close(figure)
        return figure

    def __repr__(self) -> str:
        warning = "" if getattr(self, "converged", True) else "This fit did not converge.\n"
        return warning + self.summary().to_string(float_format="{:.4g}".format, max_rows=60)
