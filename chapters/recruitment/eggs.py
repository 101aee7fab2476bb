# ---
# jupyter:
#   fishbook:
#     sources:
#     - kootlake
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Eggs laid
#
# Half of the spawners are taken to be female. Their mean length gives a mass, adjusted for that year's condition, and
# the mass gives eggs per female. Every step is carried out for each posterior draw, so the total has an interval. The
# number of spawners is treated as known.

# %% [markdown]
# Spawners are counted daily on the spawning grounds at Gerrard. A fish stays for 11.9 days, and so is counted that many
# times, and the run is the sum of the counts divided by 11.9. In years with only the highest day's count, the run is
# taken to be 3.08 times that count.

# %% tags=["parameters"]
effort = "standard"
seed = 1

# %%
import pandas as pd

from fishbook.display import diagnostics
from fishbook.display.exhibits import Page
from fishbook.display.scorecard import Scorecard
from fishbook.recruitment import analysis, paper, plots, residuals, tables

page, card = Page(), Scorecard("recruitment", "source data")
study = paper.adults()
chain = analysis.fit(study, effort=effort, seed=seed)

# %% [markdown]
# ## The size of the spawners
#
# Where spawners were not measured, their length is predicted from the mean mass of the anglers' catch. Years with
# neither are interpolated.

# %% [markdown]
# Our lengths only approximate the report's:
#
# - The public angler survey gives weight classes, for which we assume 1, 3.5, 6 and 8 kg.
# - We take the fish sampled in 2018-2021 to be spawners.
# - Only five years have both a catch and measured spawners. They say little about the slope, so its prior is centred on
#   a third, as length goes as the cube root of mass.
# - We regress on the log scale, so that a long extrapolation stays positive.

# %%
page.checks(chain.spawner_size)
page.table(
    tables.coefficients(chain.spawner_size),
    "spawner-size",
    "The regression of log length on the log mass of the catch.",
)
page.figure(
    plots.spawner_size(chain),
    "spawner-size",
    "Mean length of spawners, with 95% intervals where it was not measured.",
    alt="Mean spawner length by year, marked as measured, predicted or interpolated.",
    exhibit="Figure: spawner size",
)

# %%
runs = study.tables["spawners"].set_index("year")
fitted_to = runs.dropna(subset=["length_mm", "catch_mass_kg"])["catch_mass_kg"]
lean = runs.loc[2015:2017, "catch_mass_kg"]
page.glue(
    fitted_years=len(fitted_to),
    fitted_low=fitted_to.min(),
    fitted_high=fitted_to.max(),
    lean_low=lean.min(),
    lean_high=lean.max(),
)

# %% [markdown]
# **The sizes for 2015-2017 are extrapolated a long way.** In the {glue:text}`fitted_years:.0f` years that the
# regression was fitted to, the anglers' fish averaged between {glue:text}`fitted_low:.1f` and
# {glue:text}`fitted_high:.1f` kg. In 2015-2017 they averaged only about {glue:text}`lean_low:.1f`
# kg. Spawners were measured in 2016 and 2017, but the file does not mark them as spawners, and we have not used them.
# So those years' lengths come mostly from our prior on the slope, and so do their eggs. These are among the lean years
# that show where the stock-recruitment curve bends.

# %%
page.figure(
    diagnostics.residuals({"length (mm)": residuals.spawner_size(chain)}),
    "spawner-size-residuals",
    "Residuals of that regression. With few years they can reveal only a gross misfit.",
    alt="Residuals against fitted length, and a normal quantile plot.",
)

# %% [markdown]
# ## Egg deposition

# %%
page.figure(
    plots.egg_deposition(chain),
    "egg-deposition",
    "Eggs laid in each year, with 95% intervals.",
    alt="Egg deposition by year on a logarithmic scale.",
    exhibit="Figure: egg deposition",
)

# %% [markdown]
# ## What the bound on fecundity does
#
# On {doc}`the last page <adults>`, the prior stopped `bFecundity` at 5 when the data would have gone higher. To see
# whether that matters, we refit with the bound at 500.

# %%
widened = chain.with_priors(bFecundity="Uniform(0, 500)")
page.checks(widened.fecundity)
years = [2012, 2016, 2018, 2020]
change = pd.DataFrame({"bound of 5": chain.eggs[years].median(), "bound of 500": widened.eggs[years].median()})
change["ratio"] = change["bound of 500"] / change["bound of 5"]
page.table(change.reset_index(), "fecundity-bound", "Median egg deposition under the two priors.")
page.glue(
    large=change.loc[2012, "ratio"],
    small=change.loc[2020, "ratio"],
    fall=chain.eggs[2012].median() / chain.eggs[2018].median(),
)

# %% [markdown]
# Egg deposition fell {glue:text}`fall:.0f`-fold between 2012 and 2018. Freed of the bound, the estimate for the large
# fish of 2012 is multiplied by {glue:text}`large:.2f`, but that for the small fish of 2020 by {glue:text}`small:.2f`.
# The females whose eggs were counted were large, so the two curves agree for large fish and part for small ones. The
# change lifts 2018, the leanest year, from below the report's limit of 190,000 eggs to above it.
#
# That does not make the wide prior right. It puts nine tenths of its weight on intercepts above 50, and so favours the
# low exponents that go with them. Only counting the eggs of some small females would settle the matter.
