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
# they grew. The paper drew on 142 such assessments of 91 lakes, and kept 60 sparser ones to test its predictions.
#
# **Those fish are not public, so ours are simulated.** The lakes are real.

# %%
import pandas as pd

from fishbook.display.page import Page
from fishbook.stocking import paper, plots, simulate

page = Page("stocking")
lakes = paper.lakes()
page.glue(lakes=len(lakes), mean_map=lakes["map_mm"].mean())
page.figure(
    plots.stocked_lakes(lakes),
    "lakes",
    "Lakes where stocking is allowed, which stand in for the paper's stocked lakes, and the 91 that we drew "
    "at random to simulate on. BC Albers projection. Lakes: DP2R, by P. Askey. Outline: Natural Earth.",
    alt="Map of British Columbia, with most lakes in the southern interior and on Vancouver Island.",
    exhibit="Figure 1",
)

# %% [markdown]
# ## Their climate
#
# Growth needs warmth and food. Warmth is measured in degree days: the sum over the year of each day's mean temperature
# above 5 °C. Food is not measured, but rain flushes nutrients out of a lake, so precipitation serves as a sign of its
# lack.
#
# The paper took each lake's climate from a program. We have only public normals for 1981-2010 at 233 points, so we
# interpolate them to the {glue:text}`lakes:,.0f` lakes by position and height. Predicting each point from the others
# shows what that costs.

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
# We grow fish by the paper's best model, with its published estimates. It does not say how many fish there were or how
# they varied, so we assume what follows. The sample size and the spreads were chosen to give about its deviance and its
# prediction error.

# %%
fitted, held_out = paper.simulated_fish()
assumed = {
    "Fish": (
        f"{len(fitted.fish):,} to fit, in three or four year classes from age 2; {len(held_out.fish):,} held out, "
        "from other lakes"
    ),
    "Error in length": f"Normal, with SD {simulate.SIGMA} cm",
    "Variation among lakes": f"SD {simulate.SD_LINF} in log L∞, and about {simulate.SD_K} in logit K",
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
