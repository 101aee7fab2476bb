# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # An interactive stocking planner
#
# More fish means smaller fish. For a target length at a given age, the growth equation can be solved for density, to
# give the highest density that still reaches it, or to show that none does.

# %%
import pandas as pd

from fishbook.display.exhibits import Page
from fishbook.display.outputs import show
from fishbook.stocking import planner, plots, widget

page, growth = Page(basis="published values"), planner.Growth.published()
page.glue(driest=growth.mean_map_mm, wettest=growth.hopeful.mean_map_mm)

# %% [markdown]
# ## Try it
#
# This runs in your browser, from the paper's published estimates. It predicts the mean length in a typical lake of that
# climate with no other species.
#
# ```{warning}
# The paper leaves out two things that a plan needs: the mean precipitation of its lakes, and how many summers it counts
# for a fish of a given age. {doc}`We tuned both to its text <landscape>`, the first to between {glue:text}`driest:.0f`
# and {glue:text}`wettest:.0f` mm, but both remain uncertain. So the answer is a range of densities, and we advise the
# lower, cautious end. If you know either number, fill in one of the last two boxes. In a very wet or cold lake the
# estimates give absurdly small trout, and there is no advice.
#
# The range does not allow for differences in growth among lakes with the same climate. In the paper's own test, single
# fish in new lakes missed such predictions by about 6 cm. Start at or below the density shown, and net the lake to
# check how the fish grow.
# ```

# %%
show(widget.html(), "The interactive planner. Open the book's page to use it.")

# %% [markdown]
# ## For many lakes
#
# The same calculation is available as the function `planner.plan`, and as a command:
# `fishbook run stocking --data lakes.csv`. Both let you set the two unknown numbers, as `mean_map_mm` (the mean
# precipitation) and `summers`. Give the command your own netted fish as well, and it plans from your own fit, for which
# the mean precipitation is known; {doc}`its report <study>` shows that. Here are four imaginary lakes.

# %% tags=["show-input"]
lakes = pd.DataFrame(
    {
        "lake": ["Warm and dry", "Middling", "Cool", "Coastal"],
        "gdd": [1500, 1200, 900, 1700],
        "map_mm": [450, 500, 600, 1900],
    }
)
plan = planner.plan(lakes, target_cm=40, age=3, density_per_ha=200)

# %%
ends = {
    "density_lower": "cautious density",
    "density_upper": "hopeful density",
    "length_lower": "cautious length",
    "length_upper": "hopeful length",
}
page.table(
    plan[["lake", "life_stage", *ends, "note"]].rename(columns=ends),
    "plan",
    "The most fish per hectare that reach 40 cm by age 3, and the length in cm expected then at 200 per hectare. "
    "Zero means that no density reaches the target.",
    formats={"cautious density": ",.0f", "hopeful density": ",.0f"},
)

# %%
page.figure(
    plots.trade_offs({lake: fry for lake, _, fry in planner.choices(lakes, growth, "fry") if not fry.absurd}, 40, 3),
    "trade-offs",
    "Size against numbers, stocking fry. The line uses the cautious values of the paper's two unknowns, and the band "
    "runs up to the hopeful ones. "
    "The dashed line is the target.",
    alt="A panel per lake, with expected length falling as density rises.",
)

# %% [markdown]
# Length falls only slowly as density rises, so a small error in the predicted length makes a large error in the
# recommended density. Several hundred more fish per hectare cost only a few centimetres, which is about as much as
# lakes of one climate differ. Treat the answer as a first guess, and correct it after netting the lake and measuring
# its fish.
