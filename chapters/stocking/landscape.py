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
# # Where can trophies grow?
#
# This page needs no fish. It applies the paper's **published estimates** for model 15 to the real lakes, for diploid
# Pennask trout with no other species. Every lake's climate is interpolated, and the paper gives no uncertainty for its
# estimates, so none is shown.
#
# Fry go in during their first autumn and yearlings the next spring, so by the autumn of age 3 both have had three
# summers in the lake.

# %%
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from fishbook.display.page import Page
from fishbook.display.scorecard import Scorecard
from fishbook.stocking import paper, plots
from fishbook.stocking.planner import Growth, Stocking

page, card = Page("stocking", basis="published values"), Scorecard("stocking", "published values")
growth, lakes = Growth.published(), paper.lakes()
gdd, map_mm = lakes["gdd"].to_numpy(), lakes["map_mm"].to_numpy()
fry, yearlings = (Stocking(growth, gdd, map_mm, stage) for stage in ("fry", "yearling"))

# %% [markdown]
# ## Numbers against size

# %%
page.figure(
    plots.asymptotes(growth),
    "asymptotes",
    "Asymptotic length at mean precipitation. A yearling eats more than a fry, so crowding tells sooner.",
    alt="Two falling curves of asymptotic length against density, which cross near 350 fish per hectare.",
    exhibit="Figure 2",
)
crossing = brentq(lambda density: (fry.asymptote(density) - yearlings.asymptote(density))[0], 20, 1000)
card.claim("Figure 2", "density at which fry and yearlings cross (fish/ha)", crossing, 300 <= crossing <= 400)

# %%
page.figure(
    plots.surfaces(growth),
    "surfaces",
    "Length at age 3 of fry stocked at four densities. Warm, dry lakes grow the largest fish.",
    alt=(
        "Four contour plots of length against degree days and precipitation. The 40 cm line moves towards warm "
        "and dry as density rises."
    ),
    exhibit="Figure 3",
)
highest = {"fry": fry.highest_density(40, 3), "yearlings": yearlings.highest_density(40, 3)}
cause = (
    "True of a lake with average rain and 1,200 degree days. Warmer or drier lakes allow more, as the paper's "
    "own Figure 5 shows."
)
card.claim(
    "Figure 3",
    "most fry per hectare that can give 40 cm",
    highest["fry"].max(),
    highest["fry"].max() <= 100,
    cause=cause,
)
page.glue(crossing=crossing, beyond=np.mean(highest["fry"] > 100), none=np.mean(highest["fry"] < 20))

# %% [markdown]
# The curves of Figure 2 cross at {glue:text}`crossing:.0f` fish per hectare, within the 300 to 400 of the text. The
# text also says that 40 cm fish need 100 fry per hectare or fewer. That holds for an average lake, but
# {glue:text}`beyond:.0%` of these lakes could carry more, and {glue:text}`none:.0%` cannot grow such fish at any
# practical density.
#
# ## Across the province

# %%
length = yearlings.length(200, 3)
page.figure(
    plots.reaching(lakes, {"Reaching 35 cm": length}, 35),
    "reaching",
    "Length at age 3 from 10 cm yearlings at 200 per hectare. Climate is interpolated.",
    alt=(
        "Map with lakes that reach 35 cm across the southern interior, and lakes that do not on the coast and in "
        "the mountains."
    ),
    exhibit="Figure 4",
)
region = np.select(
    [lakes["latitude"] > 54, lakes["x_km"] + 0.9 * lakes["y_km"] < 1760],
    ["north", "coast"],
    "southern and central interior",
)
shares = (
    pd.Series(length >= 35).groupby(region).agg(["size", "mean"]).set_axis(["lakes", "share reaching 35 cm"], axis=1)
)
page.table(
    shares.rename_axis("region").reset_index(),
    "regions",
    "By rough region: north of 54°, west of the Coast Mountains, and the rest.",
)
commonest = shares["share reaching 35 cm"].idxmax()
card.claim("Figure 4", "where 35 cm is commonest", commonest, commonest == "southern and central interior")

# %%
page.figure(
    plots.densities(lakes, highest),
    "densities",
    "The highest density that gives 40 cm fish at age 3. Climate is interpolated.",
    alt="Two maps, for fry and yearlings, with the highest densities in the dry southern interior.",
    exhibit="Figure 5",
)
possible = highest["fry"] >= 20
fewer = np.mean(highest["yearlings"][possible] < highest["fry"][possible])
cause = "We give yearlings the same three summers as fry. The paper may have given them less; it does not say."
card.claim(
    "Figure 5", "the same lakes need fewer yearlings than fry", f"in {fewer:.0%} of lakes", fewer > 0.5, cause=cause
)
card.exact(
    "Text",
    "rise in K for yearlings (%)",
    100 * np.expm1(growth.stages["yearling"].effect),
    cause="An effect of 0.13 on log K is 14%, not 1.3%.",
)
for ploidy in ("3n", "mixed"):
    fall = -100 * np.expm1(growth.ploidies[ploidy])
    card.claim(
        "Text",
        f"fall in metabolism for {ploidy} (%)",
        fall,
        6.5 <= fall <= 10.5,
        cause="The text's range is a loose summary of its Table 3.",
    )
card.show()

# %% [markdown]
# The coast stands out, as the paper says. The north does not, though few of its lakes are in our list. And our maps are
# more hopeful than the paper's text, for a reason that may lie in one phrase.
#
# ## One undefined phrase
#
# The paper says that precipitation was "standardised on mean", and gives neither the formula nor the mean. We divide by
# the mean of these lakes, 900 mm, and subtract 1. Other readings are possible.

# %%
readings = {
    "Over a mean of 900 mm": yearlings,
    "Over a mean of 600 mm": replace(yearlings, growth=replace(growth, mean_map_mm=600)),
    "Log of the ratio": replace(yearlings, map_mm=growth.mean_map_mm * (1 + np.log(map_mm / growth.mean_map_mm))),
    "In standard deviations": replace(
        yearlings, map_mm=growth.mean_map_mm * (1 + (map_mm - map_mm.mean()) / map_mm.std())
    ),
}
page.figure(
    plots.reaching(lakes, {name: each.length(200, 3) for name, each in readings.items()}, 35),
    "readings",
    "Figure 4 under four readings of standardised precipitation.",
    alt="Four maps with the same broad pattern, and different shares of lakes reaching 35 cm.",
)

# %% [markdown]
# The pattern survives: dry interior lakes do well, and wet ones badly. The formula matters little, but the mean matters
# a good deal, since it slides every lake up or down together. If the paper's lakes were drier than ours, our
# predictions are too hopeful everywhere.
#
# ## Where we differ
#
# - **Yearlings have a $K$ 14% higher than fry**, not 1.3%.
# - **Trophies do not always need 100 fry per hectare or fewer.** It depends on the lake, which is the paper's larger
#   point.
# - **Most lakes can take more yearlings than fry**, where the paper has fewer. Yearlings crowd each other more, but
#   they start larger and have a higher $K$. The paper may have given them less time to grow.
# - **DIC cannot choose among the lake-level covariates**, as {doc}`the simulation <recovery>` shows.
# - **Small slips.** Model 9's Carp Lake effect has lost its minus sign; it is models 14 and 15 that add other species;
#   and Figure 4's yearlings are 10 cm, not 10 g.
#
# The advice stands: match the density to the lake. Treat any one lake's number as a first guess, to be checked with a
# net.
