# ---
# jupyter:
#   fishbook:
#     sources:
#     - michigan/
#     - biotest/
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Bluegill in Michigan, and perch in a heated basin
#
# The {doc}`report <study>` ran the walleye models on fish that the paper never saw: {glue:text}`fish:,.0f` bluegill
# from {glue:text}`lakes:.0f` lakes, aged in Michigan's Status and Trends surveys and made public by E. E. Grabda and
# colleagues. The design is the opposite of Alberta's. There are many more lakes, but only {glue:text}`revisited:.0f`
# were surveyed more than once, and only {glue:text}`old:.1%` of the fish are aged 10 or more.

# %%
import numpy as np
import pandas as pd

from fishbook.display import style
from fishbook.display.exhibits import Page
from fishbook.sources import fetch
from fishbook.spatial_growth import analysis, data
from fishbook.studies.spatial_growth import lengths

page = Page()
fetch("michigan/IFR_lake_points.csv")
fish = data.read(fetch("michigan/snt_blg_ages_2002_2020.csv").parent)
revisited = (pd.Series(fish.year).groupby(fish.lake_idx).nunique() > 1).sum()
page.glue(fish=len(fish.age), lakes=len(fish.lakes), revisited=revisited, old=np.mean(fish.age >= 10))

# %% tags=["show-input"]
spatial, by_survey = analysis.fit(fish, "ar1-st"), analysis.fit(fish, "by-survey")
older = analysis.fit(fish.take(fish.age >= 2), "by-survey")
older.name = "by-survey, ages 2 and over"

# %%
page.checks(spatial, by_survey, older)

# %% [markdown]
# ## A narrow interval on an extrapolation
#
# Bluegill are still growing at the ages at which most are caught, so the fish do not show where the curve levels off.
# The fit must infer that from how the curve bends among young fish. To see how far to trust it, we leave out the fish
# of ages 0 and 1. If the curve were the right shape, that would widen the interval and hardly move the estimate.

# %%
figure, axes = style.panels(height=3.8)
ages = np.arange(1, fish.age.max() + 1)
caught = pd.Series(fish.length).groupby(fish.age).quantile([0.05, 0.5, 0.95]).unstack()
caught.columns = ["lower", "estimate", "upper"]
style.points(axes, caught.index, caught, style.GREY, label="Fish caught")
for fit, color, label in ((by_survey, style.BLUE, "All ages"), (older, style.RED, "Ages 2 and over")):
    style.band(axes, ages, fit.typical_lengths(ages), color, label)
    axes.axhline(fit.estimates().set_index("term").loc["linf", "estimate"], color=color, linestyle="--")
axes.set(xlabel="Age (years)", ylabel="Length (cm)", ylim=(0, None))
style.whole_ticks(axes.xaxis)
axes.legend(loc="lower right")
page.figure(
    figure,
    "bluegill",
    "The curve of a typical lake, with its 95% interval, fitted with and without the youngest fish. Dashed lines are "
    "L-infinity. Grey points are the median and the middle 90% of the fish of each age, from all lakes.",
    alt="Two growth curves that agree at ages 2 to 6. Later the one for all ages rises well above the fish caught.",
)
everyone, without = (fit.estimates().set_index("term").loc["linf"] for fit in (by_survey, older))
at_five = [fit.typical_lengths(np.array([5.0]))["estimate"].item() for fit in (by_survey, older)]
page.glue(linf=everyone["estimate"], linf_lower=everyone["lower"], linf_upper=everyone["upper"])
page.glue(linf_older=without["estimate"], long=np.quantile(fish.length, 0.99), five=at_five[0], five_older=at_five[1])

# %% [markdown]
# With all the fish, $L_\infty$ is {glue:text}`linf:.1f` cm (95% interval {glue:text}`linf_lower:.1f` to
# {glue:text}`linf_upper:.1f`), though 99% of them are no longer than {glue:text}`long:.1f` cm. Without the youngest it
# is {glue:text}`linf_older:.1f` cm, well outside that interval. The interval allows for sampling error, but not for the
# curve being slightly the wrong shape, and with so many fish the second matters more. Length at a well-sampled age
# hardly moves: at age 5 it is {glue:text}`five:.1f` and {glue:text}`five_older:.1f` cm. That is why the report opens
# with a warning, and points to the lengths at age.
#
# ## Positions add little

# %%
page.glue(range=spatial.values["range_km"], gain=by_survey.aic - spatial.aic)
page.table(
    pd.concat(fit.estimates() for fit in (spatial, by_survey)).query("term in ['omega0', 'linf', 'range_km']"),
    "bluegill-models",
    "Typical early growth (omega0, cm a year), L-infinity (linf, cm) and the range, with standard errors (sd) and 95%"
    " intervals.",
)

# %% [markdown]
# Growth is alike only among lakes within about {glue:text}`range:.0f` km of each other, so few lakes have a neighbour
# that says anything about them. The spatial model fits better than `by-survey`, which needs no positions, by just
# {glue:text}`gain:.0f` AIC units, and their estimates and intervals are nearly the same.
#
# So the method carries over to another species and design, and describes the ages that were sampled. But $L_\infty$ and
# $K$ are reliable only if enough old fish are sampled, and the lakes' positions do not always add much.
#
# ## Comparing two places: perch in a heated basin
#
# The Biotest basin, on the coast of Sweden, is warmed by the cooling water of a power station. The Swedish University
# of Agricultural Sciences has netted perch there (BT) and in the unheated sea nearby (FM), and Lindmark and colleagues
# (2023) made the data public. Each fish has a row for every year of its life, *back-calculated* from the rings in a
# bone. Those rows are not independent, so we name the column that identifies the fish, and each fish's rows together
# then count as about one observation.

# %% tags=["show-input"]
perch = data.read(fetch("biotest/perch_size_at_age.csv"), {"length_mm": "length", "fish": "ID"}, ["area"])
basins = lengths.Contrast(analysis.best(analysis.fit_allowed(perch)), "area")

# %%
gap = basins.percent_longer("FM")[5]
page.glue(perch_rows=len(perch.age), perch_gap=-gap.estimate, perch_least=-gap.upper, perch_most=-gap.lower)
page.figure(
    lengths.figure(basins.fitted, basins),
    "perch",
    "Length at age in the heated basin (BT) and outside it (FM), with 95% intervals, over a sample of the rows.",
    alt="Two growth curves, of which that of the heated basin is higher at every age.",
)

# %% [markdown]
# At age 5, perch outside are {glue:text}`perch_gap:.0f`% shorter than those in the basin (95% interval
# {glue:text}`perch_least:.0f` to {glue:text}`perch_most:.0f`%). The interval is that wide, despite
# {glue:text}`perch_rows:,.0f` rows, because the gap differs among year classes. And there is only one heated basin, so
# these data alone cannot show that the heat is the cause.
