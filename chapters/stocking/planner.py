# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How many fish for my lake?
#
# More fish means smaller fish. For a target length at a given age, the growth curve can be turned round to give the
# highest density that still reaches it, or to show that none does.

# %% tags=["parameters"]
data_path = None
columns = {}
target_cm = 40
age = 3
life_stage = None
strain = None
ploidy = None
density_per_ha = 200
priors = {}
effort = "standard"
seed = 1

# %%
import pandas as pd

from fishbook.display.page import Page, show
from fishbook.stocking import analysis, data, fitted, planner, plots, widget
from fishbook.stocking.design import Design

page = Page("stocking", data_path, "published values")
imagined = pd.DataFrame(
    {"lake": ["Warm and dry", "Middling", "Cool and wet"], "gdd": [1600, 1200, 900], "map_mm": [450, 900, 1400]}
)
stockings = data.read(data_path, columns) if data_path else data.Stockings(lakes=imagined)

# %% [markdown] tags=["paper"]
# ## Try it
#
# This runs in your browser, from the paper's published estimates. It predicts the mean length in a typical lake of that
# climate with no other species. In the paper's own test, single fish in new lakes differed from such predictions by
# about 6 cm.

# %% [markdown] tags=["paper"]
# ```{warning}
# The paper scales precipitation by a mean that it does not give. We assume 900 mm. If its lakes were drier, these
# predictions are too hopeful: see {doc}`landscape`. Start below the density shown, and check with a net.
# ```

# %% tags=["paper"]
show(widget.html(), "The interactive planner. Open the book's page to use it.")

# %% [markdown] tags=["paper"]
# ## For many lakes
#
# The same sums are a function, and a command: `fishbook run stocking --data lakes.csv`. Give it your own netted fish as
# well, and it plans from your own fit, with its uncertainty. Here are three imaginary lakes.

# %% tags=["own-data"]
growth, origin = (
    planner.Growth.published(),
    "the published estimates for rainbow trout in western Canada, which come without uncertainty",
)
if stockings.fish is None:
    page.inputs(stockings.reading)
elif number := fitted.plannable(design := Design(stockings.fish)):
    growth = fitted.growth_from(design, analysis.fit(stockings, priors=priors, effort=effort, seed=seed)[number], seed)
    origin = (
        f"your own fit of model {number}. Lakes that you sampled use their own growth; the limits for others "
        "allow for how lakes vary"
    )
else:
    page.warn(["Your fish cannot be used for planning, which needs agdd and a density_per_ha that varies."])
page.notes([f"The plan uses {origin}."])
if not growth.known_lakes:
    page.warn(
        [
            "The published estimates rest on a mean precipitation that we had to assume, and may be too "
            "hopeful. Start below these densities."
        ]
    )

# %% tags=["show-input"]
choices = {"life_stage": life_stage, "strain": strain, "ploidy": ploidy}
plan = planner.plan(stockings.lakes, target_cm, age, density_per_ha=density_per_ha, growth=growth, **choices)

# %%
page.table(
    plan,
    "plan",
    f"The most fish per hectare that reach {target_cm:g} cm by age {age}, and the lengths expected at "
    f"{density_per_ha:g} per hectare.",
    formats={name: ",.0f" for name in plan if "density" in name},
)
if outside := plan.loc[plan["note"].str.contains("Outside"), "lake"].nunique():
    page.warn([f"The plan goes outside the range of the data for {outside} of the lakes. See its notes."])
limits = plan.reindex(columns=["highest_density", "sd", "density_lower", "density_upper"]).set_axis(
    ["estimate", "sd", "lower", "upper"], axis=1
)
page.keep_estimates(
    limits.assign(model="plan", term="highest_density[" + plan["lake"] + "," + plan["life_stage"] + "]"), "plan"
)
shown = {
    row.lake: planner.Stocking(growth.in_lake(row.lake), row.gdd, row.map_mm, **choices)
    for row in stockings.lakes.head(12).itertuples()
}
page.figure(
    plots.trade_offs(shown, target_cm, age),
    "trade-offs",
    f"Size against numbers, stocking {plan['life_stage'].iloc[0]}, for up to twelve lakes. The dashed line is "
    "the target.",
    alt="A panel per lake, with expected length falling as density rises.",
)

# %% [markdown]
# The curves are shallow, so a small error in length is a large error in density. Several hundred more fish per hectare
# cost only a few centimetres, which is about as much as lakes of one climate differ. Treat the answer as a first guess,
# and correct it with a net.
