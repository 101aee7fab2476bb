"""The groups of fish that a fit might miss."""

import numpy as np
import pandas as pd

from fishbook.bioenergetics.analysis import Growth
from fishbook.bioenergetics.lakes import Lakes

FEWEST_IN_GROUP = 5
AT_LARGE = ["under 6 months", "6 to 18 months", "over 18 months"]


def groupings(lakes: Lakes) -> tuple[dict[str, pd.Series], dict[str, pd.Series]]:
    """Ways to label each recapture, and ways to label each aged fish."""
    pairs, ages = lakes.pairs, lakes.ages
    of_tags, of_ages = {}, {}
    if len(pairs):
        quarter = pairs["length1"].groupby(np.ceil(4 * pairs["length1"].rank(pct=True)))
        shortest, longest = (quarter.transform(end).map("{:.0f}".format) for end in ("min", "max"))
        at_large = pd.cut(pairs["time2"] - pairs["time1"], [0, 0.5, 1.5, np.inf], labels=AT_LARGE)
        of_tags["size"] = "fish recaught after measuring " + shortest + " to " + longest + " mm"
        of_tags["place and year"] = "fish recaught in " + _place(lakes, pairs["lake"], pairs["time2"])
        of_tags["time at large"] = "fish recaught after " + at_large.astype(str)
    if len(ages):
        of_ages["age"] = "fish of age " + ages["age"].astype(int).astype(str)
        of_ages["place and year"] = "fish aged in " + _place(lakes, ages["lake"], ages["time"])
    return of_tags, of_ages


def by_group(growth: Growth) -> pd.DataFrame:
    """A row per group of fish, with its mean residual. In data simulated from the model, residuals are Normal(0, 1)."""
    table = pd.concat(
        pd.Series(residuals).groupby(labels.to_numpy()).agg(fish="size", residual="mean")
        for residuals, ways in reversed(list(zip(growth.residuals(), groupings(growth.lakes), strict=True)))
        for labels in ways.values()
    )
    return table[table["fish"] >= FEWEST_IN_GROUP].rename_axis("group").reset_index()


def _place(lakes: Lakes, lake: pd.Series, time: pd.Series) -> pd.Series:
    year = time.astype(int).astype(str)
    return lake + " in " + year if lakes.temperature.shape[1] > 1 else year
