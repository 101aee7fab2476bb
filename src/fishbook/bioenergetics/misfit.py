"""Which groups of fish a fit misses."""

import numpy as np
import pandas as pd
from scipy.stats import norm

from fishbook.bioenergetics.analysis import Growth
from fishbook.bioenergetics.lakes import Lakes

# A group's mean residual is a misfit if it is beyond chance, and big enough to matter however many fish there are.
FALSE_ALARMS, SMALLEST_MISFIT_SDS, FEWEST_IN_GROUP = 0.03, 0.4, 5
MOST_NAMED = 3


def by_group(growth: Growth) -> pd.DataFrame:
    """A row per group of fish, with its mean residual. In data simulated from the model, residuals are Normal(0, 1)."""
    lakes, (of_tags, of_ages) = growth.lakes, growth.residuals()
    pairs, ages = lakes.pairs, lakes.ages
    groupings = []
    if len(ages):
        groupings += [
            (of_ages, "fish of age " + ages["age"].astype(int).astype(str)),
            (of_ages, "fish aged in " + _place(lakes, ages["lake"], ages["time"])),
        ]
    if len(pairs):
        quarter = pairs["length1"].groupby(np.ceil(4 * pairs["length1"].rank(pct=True)))
        shortest, longest = (quarter.transform(end).map("{:.0f}".format) for end in ("min", "max"))
        at_large = pd.cut(
            pairs["time2"] - pairs["time1"],
            [0, 0.5, 1.5, np.inf],
            labels=["under 6 months", "6 to 18 months", "over 18 months"],
        )
        groupings += [
            (of_tags, "fish recaught after measuring " + shortest + " to " + longest + " mm"),
            (of_tags, "fish recaught in " + _place(lakes, pairs["lake"], pairs["time2"])),
            (of_tags, "fish recaught after " + at_large.astype(str)),
        ]
    table = pd.concat(
        pd.Series(residuals).groupby(labels.to_numpy()).agg(fish="size", residual="mean")
        for residuals, labels in groupings
    )
    return table[table["fish"] >= FEWEST_IN_GROUP].rename_axis("group").reset_index()


def worst(groups: pd.DataFrame) -> str:
    """The misfits among the groups of `by_group`, in words. It is empty if there are none."""
    by_chance = norm.isf(FALSE_ALARMS / 2 / max(len(groups), 1)) / np.sqrt(groups["fish"])
    excess = groups["residual"].abs() / np.maximum(by_chance, SMALLEST_MISFIT_SDS)
    return "; ".join(
        f"the {fish:,} {group} are {abs(residual):.1f} SD {'longer' if residual > 0 else 'shorter'} than it expects"
        for group, fish, residual in groups.loc[excess[excess > 1].nlargest(MOST_NAMED).index].to_numpy()
    )


def _place(lakes: Lakes, lake: pd.Series, time: pd.Series) -> pd.Series:
    year = time.astype(int).astype(str)
    return lake + " in " + year if lakes.temperature.shape[1] > 1 else year
