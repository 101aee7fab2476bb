# ---
# jupyter:
#   fishbook:
#     plain: true
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How long are these fish at each age?

# %% [markdown] tags=["not-in-report"]
# This notebook is for aged fish that do not show their asymptotic length (L-infinity), because all are young or all are
# old. Change the settings or the table, and choose *Run > Run All Cells*. To get a report and a result folder from your
# copy, save it and run `fishbook run spatial-growth --notebook study.ipynb`. Add `--data FILE` to use it on another
# file.

# %% tags=["parameters"]
data_path = None  # your file, folder or workbook, in quotes; None runs the simulated example
columns = {}  # which header holds what, such as {"length_mm": "TL"}
where = {}  # rows to keep, such as {"Gear": "gillnet"}
use = []  # the only headers to read, with any that other settings name; [] reads them all
ignore = []  # headers to read the table without
covariates = []  # the header of a column of categories to compare, such as ["Basin"]
effort = "standard"  # it plays no part here, as nothing is sampled
seed = 1  # for the draws under 'Going further'

# %%
from dataclasses import replace

import numpy as np

from fishbook.spatial_growth import analysis, data
from fishbook.studies.spatial_growth.report import LengthReport

report = LengthReport(data_path)

# %% [markdown]
# ## What the method assumes
#
# A growth curve says where length levels off, which these fish do not show. So a smooth line is drawn through them
# instead: log length is taken as a quadratic in $\log(\text{age} + 1)$. The line says nothing about ages outside those
# sampled. The table under "Checks" lists what else is assumed, and how each assumption was tested.

# %% [markdown] tags=["not-in-report"]
# ## Your table
#
# Each row must be one fish, with its age and its length. If yours are otherwise, change the table here with pandas.
# Messages will still name the rows by their numbers in your file.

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

# %%
fit = analysis.fit_lengths(fish)
report.answer(fit, rivals)

# %%
report.show("lengths")

# %% [markdown]
# ## What was read

# %%
report.show("what-was-read", "sampling")

# %% [markdown]
# ## Checks

# %%
report.show("checks")

# %% [markdown]
# ## Length at each age

# %%
report.show("length-at-age", "contrasts")

# %% [markdown] tags=["not-in-report"]
# ## Going further
#
# There are no posterior draws, but draws from the estimates' approximate normal sampling distribution can be used in
# the same way.

# %% tags=["not-in-report"]
logs, slopes = fit.log_lengths(np.array([fish.age.min(), fish.age.max()]))
lengths = np.exp(np.random.default_rng(seed).multivariate_normal(logs, slopes @ fit.covariance @ slopes.T, 4000))
gain = np.quantile(lengths[:, 1] - lengths[:, 0], [0.5, 0.025, 0.975])
print("Growth in cm from the youngest age to the oldest, with 95% intervals:", gain.round(1))

# %% [markdown] tags=["not-in-report"]
# To fit a growth curve anyway, go on in PyMC: put this in place of the cells from "The answer" on. Replace 56 cm with
# what you know of L-infinity from elsewhere. The report will say if that prior decides the answer.
#
# ```python
# import numpy as np
# import pymc as pm
#
# from fishbook.inference import sample
# from fishbook.studies.report import ModelReport
#
# with pm.Model() as model:
#     linf = pm.LogNormal("linf", np.log(56), 0.1)
#     omega = pm.LogNormal("omega", np.log(fish.length.max() / 4), 1)
#     t0 = pm.Deterministic("t0", fish.age.min() - pm.LogNormal("time_to_youngest", 0.5, 1))
#     median = linf * (1 - pm.math.exp(-omega / linf * (fish.age - t0)))
#     pm.LogNormal("length", pm.math.log(median), pm.HalfNormal("sigma", 0.5), observed=fish.length)
#
# report = ModelReport(report.data_path)
# report.answer(model, sample(model, seed=seed), {"linf": "L-infinity in cm", "omega": "early growth in cm a year"})
# report.methods()
# ```

# %%
report.methods()
