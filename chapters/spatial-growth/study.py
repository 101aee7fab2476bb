# ---
# jupyter:
#   fishbook:
#     plain: true
#     shown_on:
#       data_path: michigan
#     sources:
#     - michigan/
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How fast do these fish grow, and to what size?

# %% [markdown] tags=["not-in-report"]
# This notebook fits a growth curve to aged fish, and lets it vary among lakes and years. Change the settings or the
# table, and choose *Run > Run All Cells*. To get a report and a result folder from your copy, save it and run `fishbook
# run spatial-growth --notebook study.ipynb`. Add `--data FILE` to use it on another file.

# %% tags=["parameters"]
data_path = None  # your file, folder or workbook, in quotes; None runs the simulated example
columns = {}  # which header holds what, such as {"length_mm": "TL"}
where = {}  # rows to keep, such as {"Gear": "gillnet"}
use = []  # the only headers to read, with any that other settings name; [] reads them all
ignore = []  # headers to read the table without
covariates = []  # headers of columns, of numbers or of categories, that may affect growth
folds = 0  # to cross-validate the models, the number of groups of lakes to leave out in turn
scheduler = None  # the address of a Dask scheduler to do that on
effort = "standard"  # it plays no part here, as nothing is sampled
seed = 1  # for the draws under 'Going further'

# %%
from dataclasses import replace

import numpy as np

from fishbook.spatial_growth import analysis, data
from fishbook.studies.spatial_growth.report import GrowthReport

report = GrowthReport(data_path)

# %% [markdown]
# ## What the method assumes
#
# A fish of age $a$ is expected to have the von Bertalanffy length
#
# $$
# L = L_\infty \left(1 - e^{-(\omega / L_\infty)(a - t_0)}\right),
# $$
#
# with lognormal scatter. $L_\infty$ is the length at which growth levels off. The *early growth rate* $\omega = K
# L_\infty$ is the slope of the curve where it starts, at age $t_0$. The fit is by maximum likelihood, so
# there are no priors, and the intervals are confidence intervals.
# The table under "Checks" lists what else is assumed, and how each assumption was tested.

# %% [markdown] tags=["not-in-report"]
# ## Your table
#
# Each row must be one fish, with its age and its length, or a mean with its count. If fish have several rows, name
# their identifier as the column `fish`. A folder or workbook gives a dict of tables, by the name of
# the file or sheet. If yours are otherwise, change the table here with pandas. Messages will still name the rows by
# their numbers in your file.

# %%
table = report.open_table(columns)
# table = table[table["Age"] > 0]

# %%
fish = data.read(table, columns, covariates, where=where, use=use, ignore=ignore)

# %% [markdown] tags=["not-in-report"]
# ## Rivals
#
# A *rival* is the same analysis without one of its assumptions. If it fits about as well and gives another answer, the
# report says so first. The rival below is for a table with dates of capture. A fish caught in autumn has grown for most
# of a season longer than a fish of the same age caught in spring. So this rival counts age in growing seasons, taken to
# run from May to October.

# %%
rivals = {}
if fish.day_of_year is not None:
    season_gone = np.clip((fish.day_of_year - 120) / 180, 0, 1)
    in_seasons = fish.age + season_gone - season_gone.mean()
    rivals["all fish were caught at one time of year"] = replace(fish, age=in_seasons)

# %% [markdown] tags=["not-in-report"]
# ## The answer
#
# Every model that the data allow is fitted, and the one with the lowest AIC gives the answer.

# %%
fits = analysis.fit_allowed(fish)
fit = analysis.best(fits)
report.answer(fit, rivals)

# %%
report.show("curves")

# %% [markdown]
# ## What was read

# %%
report.show("what-was-read", "sampling")

# %% [markdown]
# ## Checks

# %%
report.show("checks", "residuals")

# %% [markdown]
# ## Length at each age

# %%
report.show("length-at-age", "contrasts")

# %%
report.show("surveys")

# %%
report.compare(fits)
report.cross_validate(fits, folds, scheduler)

# %% [markdown]
# ## Method

# %%
report.show("parameters")

# %% [markdown] tags=["not-in-report"]
# ## Going further
#
# This fit has no posterior draws. `fit.estimates()` and `fit.growth_rates()` give DataFrames, with lengths in cm. To
# find the uncertainty of any quantity computed from the estimates, draw from their approximate normal sampling
# distribution, and use those draws as you would posterior draws.

# %% tags=["not-in-report"]
# The first three effects are the log of the early growth rate, the log of L-infinity, and t0.
draws = np.random.default_rng(seed).multivariate_normal(fit.effects[:3], fit.covariance[:3, :3], 4000)
omega, linf, t0 = np.exp(draws[:, 0]), np.exp(draws[:, 1]), draws[:, 2]
age_at_half = t0 + np.log(2) * linf / omega
print("Age at half of L-infinity, with 95% intervals:", np.quantile(age_at_half, [0.5, 0.025, 0.975]).round(1))

# %% [markdown] tags=["not-in-report"]
# A figure or table that you add in a cell of your own goes into the report too. `report.figure(axes, "name", "A
# caption.")` and `report.table(frame, "name")` also give it a caption and a file.
#
# The setting `covariates` adds a term. For another curve or a prior, go on in PyMC: put this in place of the cells from
# "The answer" on. It takes each row as one fish, and lets early growth vary among surveys, so for a single sample
# leave out `by_survey`.
#
# ```python
# import numpy as np
# import pymc as pm
#
# from fishbook.inference import sample
# from fishbook.studies.report import ModelReport
#
# with pm.Model() as model:
#     linf = pm.LogNormal("linf", np.log(fish.length.max()), 0.5)
#     omega = pm.LogNormal("omega", np.log(fish.length.max() / 4), 1)
#     t0 = pm.Deterministic("t0", fish.age.min() - pm.LogNormal("time_to_youngest", 0.5, 1))
#     by_survey = pm.HalfNormal("sd_survey", 0.3) * pm.ZeroSumNormal("_survey", shape=fish.surveys)
#     rate = omega * pm.math.exp(by_survey[fish.survey_idx])
#     median = linf * (1 - pm.math.exp(-rate / linf * (fish.age - t0)))
#     pm.LogNormal("length", pm.math.log(median), pm.HalfNormal("sigma", 0.5), observed=fish.length)
#
# report = ModelReport(report.data_path)
# report.answer(model, sample(model, seed=seed), {"linf": "L-infinity in cm", "omega": "early growth in cm a year"})
# report.methods()
# ```

# %%
report.methods()
