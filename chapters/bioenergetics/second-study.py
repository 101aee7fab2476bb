# ---
# jupyter:
#   fishbook:
#     sources:
#     - slovenia/uppvol
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Do the tags and ages of Slovenian trout agree?
#
# {doc}`The report <study>` was made from brown trout in the Upper Volaja, a stream in Slovenia. They were caught each
# June and September from 2004 to 2015, and the water's temperature was logged daily. The data are those of S. Vincenzi
# and colleagues. Most studies have too few fish to check the method against itself. This one has
# {glue:text}`pairs:,.0f` recaptures, all of known age, and {glue:text}`ages:,.0f` fish aged at their first capture.

# %% tags=["parameters"]
seed = 1

# %%
from dataclasses import replace

import numpy as np
import pandas as pd

from fishbook.bioenergetics import analysis, consumption, data, misfit
from fishbook.display import style
from fishbook.display.exhibits import Page
from fishbook.inference.summary import interval
from fishbook.sources import fetch

DRAWS = 400
page = Page()
fetch("slovenia/uppvol_temp.csv")
folder = fetch("slovenia/uppvol_2015_complete.csv").parent
stream = data.read(folder, {"length_mm": "Length"}, constants={"hatching": 0.2, "spawning": 0.9})
fry = stream.ages[stream.ages["age"] == 0]
june, september = (lengths for _, lengths in fry.groupby(fry["time"] % 1 > 0.6)["length_mm"])
page.glue(pairs=len(stream.pairs), ages=len(stream.ages), fry=len(june), june=june.mean(), september=september.mean())

# %% [markdown]
# ## These trout need other constants
#
# The model's default is a rainbow trout that hatches on 1 July at 18 mm. Here, {glue:text}`fry:.0f` fry already
# averaged {glue:text}`june:.0f` mm in June, and their age class reaches {glue:text}`september:.0f` mm in September.
# With the default, those June fish are left out with a warning. We set hatching to mid-March, by extrapolating the
# summer's growth backwards, and spawning to late November, since brown trout spawn in autumn. Both dates are our
# assumptions. We kept the other constants, and the default diet of average invertebrates.
#
# ## Do the tags and the ages agree?
#
# If the model is right, any part of the data should give the same answer, within its interval. We fit the ages alone,
# and then 1,000 of the recaptures alone with their ages hidden, as most tagging studies would have them.

# %% tags=["show-input"]
unaged = stream.pairs.drop(columns="hatched").sample(1000, random_state=1)
parts = {
    "Tags and ages": stream,
    "Ages alone": replace(stream, pairs=stream.pairs.head(0)),
    "Tags alone": replace(stream, pairs=unaged, ages=stream.ages.head(0)),
}
fits = {name: analysis.fit(fish, priors={}, seed=seed) for name, fish in parts.items()}
page.checks(*(replace(each.fit, name=name) for name, each in fits.items()))

# %%
labels = [
    "Dry food at age 3\n(mg a day per g)",
    "October length\nat age 3 (mm)",
    "Metabolic rate, m\n(per year)",
    "Q₁₀ of\nfeeding, Qc",
]
found = {
    name: interval(
        np.column_stack(
            [
                consumption.of_reference_fish(each.population, each.rates(DRAWS), stream.diet),
                [(r.m, r.Qc) for r in each.rates(DRAWS)],
            ]
        ),
        np.median,
    )
    for name, each in fits.items()
}
figure, grid = style.panels(1, 4, height=2.2, sharey=True)
for k, (axes, label) in enumerate(zip(grid, labels, strict=True)):
    style.points(axes, list(found), pd.DataFrame([table.loc[k] for table in found.values()]), sideways=True)
    axes.set(xlabel=label, ylim=(2.5, -0.5))
page.figure(
    figure,
    "parts",
    "The same stream from three sets of data, with 95% intervals. Qc is the factor by which 10 °C raises feeding.",
    alt="Four panels of three estimates each. The intervals are narrow, and several do not overlap.",
)
for key, table in zip(("both", "aged", "tagged"), found.values(), strict=True):
    food, length, _, Qc = table["estimate"]
    page.glue(**{f"food_{key}": food, f"length_{key}": length, f"Qc_{key}": Qc})
food = found["Tags and ages"].loc[0]
page.glue(
    half_width=(food["upper"] - food["lower"]) / 2 / food["estimate"],
    fry_misfit=misfit.by_group(fits["Tags and ages"]).set_index("group").loc["fish of age 0", "residual"],
    cv_gain=np.median(fits["Tags and ages"].fit.draws("cv_gain")),
)

# %% [markdown]
# **The ages alone and the whole study agree on growth**, with {glue:text}`length_aged:.0f` and
# {glue:text}`length_both:.0f` mm at age 3. They roughly agree on food, with {glue:text}`food_aged:.2f` and
# {glue:text}`food_both:.2f` mg a day per gram. Nobody measured what these trout ate, so that tests only whether the
# method is consistent with itself.
#
# **The intervals are too narrow.** The whole study's interval for food reaches only {glue:text}`half_width:.1%` to
# either side, much less than the gap between those two estimates. The effect of temperature, $Q_c$, is
# {glue:text}`Qc_aged:.1f` from the ages and {glue:text}`Qc_both:.1f` once the tags are added. With thousands of fish,
# sampling error is the smallest source of error, and it is the only one that an interval measures. The report's first
# check, of whether the model follows the data, gives a warning of this: the fry are {glue:text}`fry_misfit:.1f`
# standard deviations longer than the model expects. A guess at the cause is that feeding follows the season's food
# supply as well as its temperature, which the model cannot express.
#
# **Tags alone get the ages badly wrong.** They put a fish of age 3 at {glue:text}`length_tagged:.0f` mm, which is less
# than the true length of a yearling in autumn, and its food at {glue:text}`food_tagged:.2f` mg. The interval is wide,
# but not wide enough to cover that error. In simulated studies, fish of one age grow so much alike that their gains
# reveal their ages. Real fish do not: here the gain of fish of one age and size has a CV of {glue:text}`cv_gain:.0%`.
# That is why every report on tags alone opens with a warning. If you tag fish, age some too.
