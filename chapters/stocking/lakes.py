# ---
# jupyter:
#   fishbook:
#     sources:
#     - DP2R
#     - bec-explorer
#     - natural-earth/ne_50m_admin
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Real lakes, simulated fish
#
# British Columbia stocks rainbow trout in hundreds of small lakes, from wet coastal valleys to dry interior plateaus.
# Each stocking is a small experiment: fish of known number, size, age and strain go in, and gillnets later show how
# they grew. The paper drew on 142 such assessments of 91 lakes, and kept 60 sparser assessments to test its
# predictions.
#
# **Those fish are not public, so ours are simulated.** The lakes are real.

# %%
import pandas as pd

from fishbook.display import maps, style
from fishbook.display.exhibits import Page
from fishbook.display.scorecard import Scorecard
from fishbook.stocking import paper, simulate

page, card = Page(), Scorecard("stocking")
lakes = paper.lakes()
used = lakes.index.isin(paper.sampled_lakes(lakes).index[: paper.LAKES_FITTED])
page.glue(lakes=len(lakes), median_map=lakes["map_mm"].median(), mean_map=lakes.loc[used, "map_mm"].mean())

figure, axes = style.panels(height=5.4, width=6.8)
paper.draw_lakes(axes, lakes, {"Open to stocking": (~used, "black"), "Used for our simulation": (used, style.SKY)}, 7)
towns = {"Vancouver": (150, -130), "Victoria": (-190, -50), "Kamloops": (400, 170), "Kelowna": (170, -160)}
paper.draw_towns(axes, towns | {"Prince George": (420, 120)})
maps.finish_map(axes, labelled=False)
axes.legend(loc="upper right")
page.figure(
    figure,
    "lakes",
    "Lakes where stocking is allowed, which stand in for the paper's stocked lakes, and the 91 that we drew "
    "to simulate on, which are not the paper's. BC Albers projection. Lakes: DP2R, by P. Askey. Outline: Natural "
    "Earth.",
    alt="Map of British Columbia, with most lakes in the southern interior and on Vancouver Island.",
    exhibit="Figure 1",
)
stand_in = "Ours are all the lakes where stocking is allowed, and the paper's are those that are stocked each year."
card.exact("Figure 1", "stocked lakes", len(lakes), cause=stand_in)
spans = {"latitudes of the lakes (°N)": ("latitude", 1), "elevations of the lakes (m)": ("elevation_m", -2)}
for quantity, (column, digits) in spans.items():
    low, high = lakes[column].astype(float).agg(["min", "max"]).round(digits)
    limits = [float(limit) for limit in card.printed.loc[("Figure 1", quantity), "value"].split(" to ")]
    cause = f"{stand_in} Of ours, {lakes[column].between(*limits).mean():.1%} lie in the published range."
    card.claim("Figure 1", quantity, f"{low:g} to {high:g}", [low, high] == limits, cause=cause)
card.show()

# %% [markdown]
# ## Their climate
#
# Growth needs warmth and food. Warmth is measured in degree days: the sum over the year of each day's mean temperature
# above 5 °C. Food is not measured, but rain flushes nutrients out of a lake, so high precipitation serves as a proxy
# for scarce food.
#
# The paper took each lake's climate from a program. We have only public climate normals (30-year averages) for
# 1981-2010 at 233 points, so we interpolate them to the {glue:text}`lakes:,.0f` lakes by position and height. To
# measure the error of that interpolation, we predict each of the 233 points from the others.

# %%
page.table(
    paper.climate_errors(),
    "climate",
    "Leave-one-out error of the interpolated climate. Data: ClimateWNA, through bec-explorer.",
)

# %% [markdown]
# Degree days follow latitude and height closely. Precipitation is typically out by about a fifth, and probably by more
# in rain shadows that the points miss. The maps in this chapter show regional patterns; do not read a single lake off
# them.
#
# ## The simulated assessments
#
# We grow fish by the paper's best model, with its published estimates. The paper does not say how many fish there were
# or how they varied, so we assume what follows. We chose the sample size and the standard deviations so that the
# deviance (a measure of misfit) and the prediction error would be close to the paper's.
#
# Nor does it list its lakes. Two things suggest that they were mostly dry ones. Precipitation has a strong coefficient,
# yet it cuts the paper's prediction error by only 0.1 to 0.4 cm, so it cannot have varied much among the paper's lakes.
# And the paper's text suggests a mean precipitation of about 500 mm, as {doc}`a later page <landscape>` argues. So we
# draw our lakes at random from the drier half, which have up to {glue:text}`median_map:.0f` mm. The mean of those that
# we fit is {glue:text}`mean_map:.0f` mm.

# %%
fitted, held_out = paper.simulated_fish()
assumed = {
    "Fish": (
        f"{len(fitted.fish):,} to fit, of ages 2 to {paper.OLDEST}; {len(held_out.fish):,} held out, from other lakes"
    ),
    "Lengths that result": "{:.0f} to {:.0f} cm, with 95% from {:.0f} to {:.0f} cm".format(
        *fitted.fish["length_cm"].quantile([0, 1, 0.025, 0.975])
    ),
    "Error in length": (
        f"Normal, with SD {simulate.SIGMA} cm. The nets miss the few fish under {paper.SHORTEST_NETTED_CM} cm"
    ),
    "Variation among lakes": f"SD {paper.SD_LINF} in log L∞, and about {simulate.SD_K} in logit K",
    "Stocking": (
        "Fry of about 5 cm or yearlings of about 10 cm, at 20 to 1,000 per hectare; most lakes keep to one "
        "stage, strain and ploidy"
    ),
    "Dissolved solids": "Invented, and lower where it rains more; they do not affect growth",
    "Other species": "Invented, and present in about two lakes in five",
}
page.table(
    pd.DataFrame(assumed.items(), columns=["feature", "assumed"]), "design", "What we assume.", basis="simulated"
)
