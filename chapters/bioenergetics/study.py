# ---
# jupyter:
#   fishbook:
#     plain: true
#     shown_on:
#       columns:
#         length_mm: Length
#       constants:
#       - hatching=0.2
#       - spawning=0.9
#       data_path: slovenia
#       effort: standard
#     sources:
#     - slovenia/uppvol
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How much do the fish eat?

# %% [markdown] tags=["not-in-report"]
# This notebook works out food from growth, with tagged or aged fish and the temperature of their water. Change the
# settings or the table, and choose *Run > Run All Cells*. To get a report and a result folder from your copy, save it
# and run `fishbook run bioenergetics --notebook study.ipynb`. Add `--data FILE` to use it on another file.

# %% tags=["parameters"]
data_path = None  # your file, folder or workbook, in quotes; None runs the simulated example
columns = {}  # which header holds what, such as {"length_mm": "FL"}
where = {}  # rows to keep, such as {"Lake": "Long"}
use = []  # the only headers to read, with any that other settings name; [] reads them all
ignore = []  # headers to read the table without
species = "trout"  # the constants to start from: "trout" or "pikeminnow"
constants = []  # constants to change, such as ["Tm=28", "maturity_g=900"]
fastest_mm = 200  # growth in a year above which a recapture is taken for a misread tag
allocation = "seasonal"  # with a skeleton and spawning, or the simpler "continuous"
tag_model = "conditional"  # takes a tagged fish's first length as given; "joint" fits it too
priors = {}  # priors to replace, such as {"m": "LogNormal(-0.8, 0.3)"}
effort = "standard"  # "paper" samples the posterior, which takes minutes; otherwise it is approximated
seed = 1  # the same seed gives the same results

# %%
from dataclasses import replace
from functools import partial

import pymc as pm

from fishbook.bioenergetics import analysis, data
from fishbook.bioenergetics.lakes import Lakes
from fishbook.bioenergetics.likelihood import Likelihood
from fishbook.bioenergetics.model import by_lake_year, measured_lengths
from fishbook.inference.blocks import Replacing, reparameterised, standardised  # noqa: F401
from fishbook.studies.bioenergetics.report import FoodReport

report = FoodReport(data_path)

# %% [markdown]
# ## What the method assumes
#
# A fish grows by what it eats, less what it burns. With mass $W$, skeleton $W_s$ and temperature $T$,
#
# $$
# \frac{dW}{dt} = H \gamma \left(\frac{W_s}{0.1}\right)^{d} Q_c^{(T - \bar T)/10} \, \frac{1}{1 + e^{g (T - T_m)}} \;
# - \; m \, W^n \, Q_m^{(T - \bar T)/10},
# $$
#
# where $\bar T$ is the water's mean temperature. The tables under Method explain the other symbols. The model is that
# of van Poorten, Walters and Taylor (2012). Each year class is followed from hatching in steps of five days, and its
# skeleton sets its length. An aged fish is compared with the mean length for its age and date. For a tagged fish, the
# likelihood is summed over every age that it might have had.
#
# Daily food is the intake that growth required, divided by the share of the food's energy that a fish can use. It is
# given as *dry* mass of food per unit *wet* mass of fish. Intake is the first term of the equation, which gives 4.6
# times the food of the formula printed in that paper; with the printed one, an adult would eat less than it burns.
# Averages over waters and years are geometric means.
#
# The constants start as those of a small northern trout that hatches on 1 July. The table under "Checks" lists what
# else is assumed, and how each assumption was tested.

# %% [markdown] tags=["not-in-report"]
# ## Your table
#
# There is a table for each file or sheet, under its name. A row of `tags` must be one measurement of a tagged fish, a
# row of `ages` one aged fish, and a row of `temperature` one reading of the water. If yours are otherwise, change the
# table here with pandas. Messages will still name the rows by their numbers in your file.

# %%
tables = report.open_table(columns)
# tables["temperature"] = tables["temperature"].query("Depth == 2")

# %%
lakes = data.read(tables, columns, species, constants, fastest_mm, where=where, use=use, ignore=ignore)

# %% [markdown] tags=["not-in-report"]
# ## The model
#
# This is the model that is fitted, with and without a factor `gamma` for each year. If you change it, the report's
# answer, checks and methods change to match. `H` is each water's consumption, `m` is metabolic loss, and `Qc` and `Qm`
# say how warmth speeds up each. `measured_lengths` computes the fish's growth, and the likelihood of their measured
# lengths.
#
# To let consumption follow something that you measured, switch on the three lines that are commented out, and put your
# own values in place of the years. You need one value for each row of `lakes.calendar`, which lists every lake and
# year. From a table `prey` with columns lake, year and biomass, that is
# `lakes.calendar.merge(prey, how="left")["biomass"]`. The term goes only in the model without `gamma`, since a free
# factor for each year leaves it nothing to explain. That model keeps the name *time-invariant*, and gives the answer if
# BIC prefers it.
#
# `standardised` centres a covariate and divides it by its standard deviation (SD), so its coefficient is the effect of
# one SD. The report labels that coefficient only by its name, so choose a name that says what it acts on, and on what
# scale. `Replacing` lets the setting `priors` override a prior that is written here. `reparameterised` gives a
# parameter the prior that is shown, and `near` is only a guess that speeds up the sampler.


# %%
def wild(lakes: Lakes, likelihood: Likelihood, time_varying: bool, priors: dict) -> pm.Model:
    with pm.Model(coords=lakes.coords) as model, Replacing(priors):
        m = reparameterised("m", pm.Uniform.dist(0, 20), near=0.4)
        Qc, Qm = reparameterised("Qc", pm.Uniform.dist(0, 10), near=3.0), pm.LogNormal("Qm", 0.693, 0.01)
        H = reparameterised("H", pm.Uniform.dist(0, 100), near=m * lakes.balance, dims="lake")

        consumption = H[lakes.lake_idx]
        if time_varying and lakes.coords["lake_year"]:
            gamma = reparameterised("gamma", pm.Uniform.dist(0, 10), near=1.0, dims="lake_year")
            consumption *= by_lake_year(lakes, gamma)
        # else:
        #     covariate = standardised(lakes.calendar["year"])  # a steady trend
        #     consumption *= pm.math.exp(pm.Normal("log_consumption_per_sd", 0, 0.5) * covariate)

        measured_lengths(lakes, likelihood, consumption, m, Qc, Qm)
    return model


# %% [markdown] tags=["not-in-report"]
# ## Rivals, and the answer
#
# Consumption is fitted as constant and as changing from year to year, and the model with the lower BIC gives the
# answer. `fit_model` is the fit with your settings, so that a check can repeat it without a few fish.
#
# A *rival* is the same analysis without one of its assumptions. If it gives another answer, the report says so first.
# One rival lets consumption change from year to year even when BIC prefers the constant model. Another leaves out the
# growth of tagged fish.

# %%
fit_model = partial(analysis.fit, allocation=allocation, tag_model=tag_model, priors=priors, seed=seed, model=wild)
fits = [fit_model(lakes, time_varying=False), fit_model(lakes, time_varying=True)]
best = min(fits, key=lambda each: each.bic)
if effort == "paper":
    best = fit_model(lakes, time_varying=best.time_varying, effort=effort)

rivals = {}
if fits[1].time_varying and not best.time_varying:
    rivals["consumption is the same in every year"] = fits[1]
if len(lakes.pairs) and not lakes.ages_unknown:
    untagged = replace(lakes, pairs=lakes.pairs.head(0))
    rivals["tagged and aged fish grow alike"] = fit_model(untagged, time_varying=best.time_varying)
report.answer(best, refit=fit_model, rivals=rivals)

# %%
report.show("daily-consumption")

# %% [markdown]
# ## What was read

# %%
report.show("what-was-read", "observations")

# %% [markdown]
# ## Checks

# %%
report.show("checks", "residuals")

# %% [markdown]
# A fish that eats much and burns much can grow just like one that does little of either. Only the way that growth slows
# with size tells the two apart. Likewise, warmth speeds up both feeding (by a factor $Q_c$ for 10 °C) and metabolism
# (by $Q_m$), so growth data mainly determine the difference between those two factors.

# %%
report.show("inseparable")

# %% [markdown]
# ## Does consumption change from year to year?
#
# *Net consumption* is the mass that a fish of 1 g would gain in a year at the water's mean temperature, if it burned
# nothing. The *time-invariant* model gives each water one value, and the *time-varying* model one for each year. BIC
# (the Bayesian information criterion) weighs how well each fits against its number of parameters, $k$, and lower is
# better.

# %%
report.compare(fits)

# %% [markdown]
# ## Growth and prey

# %%
report.show("length-at-age", "prey")

# %% [markdown]
# ## Method

# %%
report.show("parameters")

# %% [markdown] tags=["not-in-report"]
# ## Going further
#
# The posterior draws are in `best.fit.posterior`, and `best.fit.draws(name)` gives one variable's. Any question about
# the estimates can be put to the draws.

# %% tags=["not-in-report"]
faster = best.fit.draws("Qc") > best.fit.draws("Qm")
print(f"The chance that warmth speeds feeding more than it does metabolism: {faster.mean():.0%}")

# %% [markdown] tags=["not-in-report"]
# A figure or table that you add in a cell of your own goes into the report too. `report.figure(axes, "name", "A
# caption.")` and `report.table(frame, "name")` also give it a caption and a file.

# %%
report.methods()
