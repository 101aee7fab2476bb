# ---
# jupyter:
#   fishbook:
#     plain: true
#     shown_on:
#       columns:
#         length_mm: Length
#         mass_g: Weight
#       data_path: slovenia/uppvol_2015_complete.csv
#       vary:
#       - survival
#       - capture
#       - recruitment
#     sources:
#     - slovenia/uppvol_2015
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How many fish are there?

# %% [markdown] tags=["not-in-report"]
# This notebook estimates abundance and survival from tagged fish, in a population that fish join and leave. Change the
# settings or the table, and choose *Run > Run All Cells*. To get a report and a result folder from your copy, save it
# and run `fishbook run mark-recapture --notebook study.ipynb`. Add `--data FILE` to use it on another file.

# %% tags=["parameters"]
data_path = None  # your file, folder or workbook, in quotes; None runs the simulated example
columns = {}  # which header holds what, such as {"fish": "PIT"}
where = {}  # rows to keep, such as {"Lake": "Long"}
use = []  # the only headers to read, with any that other settings name; [] reads them all
ignore = []  # headers to read the table without
occasion = None  # what counts as one visit: "year", "month", "week", "day" or "survey"; None goes by the dates
intervals = []  # years between occasions that have no dates, such as [1, 1, 3]
closed = None  # False if fish died or arrived between visits that were only days apart
sampled_years = []  # years in which you fished and caught nothing
first_year = 1  # the year of the first character of a capture history
reused_tags = False  # True if the tag of a fish that died may have been put on another
groups = None  # in a MARK file, how many of the numbers after a history are frequencies
vary = []  # rates that change over time: any of "survival", "capture" and "recruitment"
version = "corrected"  # the standard model; "as-published" has the paper's chances of arrival
augmented_size = None  # the most fish that could ever have been present; None chooses it
priors = {}  # priors to replace, such as {"S": "Beta(8, 2)"}
effort = "standard"  # "quick" is rough, and "paper" samples for longer
seed = 1  # the same seed gives the same results

# %%
from functools import partial

import pandas as pd  # noqa: F401
import pymc as pm

from fishbook.inference.blocks import Replacing, standardised  # noqa: F401
from fishbook.mark_recapture import analysis, data
from fishbook.mark_recapture.captures import Captures
from fishbook.mark_recapture.model import capture_histories, occasion_effects, survival_term
from fishbook.studies.mark_recapture.report import OpenReport

report = OpenReport(data_path)

# %% [markdown]
# ## What the method assumes
#
# The model is Jolly-Seber's. Recaptures show how likely a fish is to survive and to be caught, and each catch divided
# by the chance of capture estimates the abundance. Survival over a gap is annual survival raised to the power of the
# gap's length in years. Each visit must be short compared with the time between visits. The table under "Checks" has
# the other assumptions.

# %% [markdown] tags=["not-in-report"]
# ## Your table
#
# Each row must be one fish, caught alive on one date, or else one capture history. If yours are otherwise, change the
# table here with pandas. Messages will still name the rows by their numbers in your file.

# %%
table = report.open_table(columns)
# table = table[table["Gear"] != "antenna"]

# %%
captures = data.read(
    table,
    columns,
    sampled_years,
    first_year,
    where=where,
    use=use,
    ignore=ignore,
    occasion=occasion,
    intervals=intervals,
    closed=closed,
    groups=groups,
    reused_tags=reused_tags,
)

# %% [markdown] tags=["not-in-report"]
# ## The model
#
# This is the model that is fitted. If you change it, the report's answer, checks and methods change to match. `S` is
# survival and `p` the chance of capture. Of `size` candidate fish, a share `psi` are real, and a share `rho1` of those
# were there at the start. `term` is the name of survival: S if the visits are yearly, and otherwise S_occasion.
# `by_year` is true when the rates may vary at random. `capture_histories` is the likelihood.
#
# To make survival depend on a covariate that you measured, uncomment the two lines that are commented out, and put your
# own values in place of the trend. Survival needs one value for each gap between occasions, in order. For capture, add
# to `logit_capture` instead, with one for each occasion. Say that you fished once a year, and your table has columns
# Date and Flow. With `year = pd.to_datetime(table["Date"]).dt.year`, each year's flow is
# `flow = table.groupby(year)["Flow"].mean()`. Use `flow.reindex(captures.years)` for capture, and
# `flow.reindex(captures.years[:-1])` for survival over the year that follows. If that rate may also vary for other
# reasons, name it in the setting `vary`, or the credible interval for the covariate's effect will be too narrow.
#
# `standardised` centres a covariate and divides it by its standard deviation (SD), so its coefficient is the effect of
# one SD. The report labels that coefficient only with its name, so choose a name that says what it acts on, and on what
# scale. `Replacing` lets the setting `priors` override a prior that is written here.


# %%
def jolly_seber(captures: Captures, size: int, version: str, priors: dict, by_year: bool) -> pm.Model:
    with pm.Model(coords=captures.coords) as model, Replacing(priors):
        term = survival_term(captures, priors)
        S, p = pm.Uniform(term, 0, 1), pm.Uniform("p", 0, 1)
        psi, rho1 = pm.Uniform("psi", 0, 1), pm.Uniform("rho1", 0, 1)

        logit_survival, logit_capture, log_recruitment = pm.math.logit(S), pm.math.logit(p), 0
        # covariate = standardised(range(len(captures.years) - 1))  # a steady trend
        # logit_survival += pm.Normal("logit_survival_per_sd", 0, 1) * covariate
        if by_year:
            logit_survival += occasion_effects(captures, "survival", pm.HalfNormal("sd_survival", 1))
            logit_capture += occasion_effects(captures, "capture", pm.HalfNormal("sd_capture", 1))
            log_recruitment += occasion_effects(captures, "recruitment", pm.HalfNormal("sd_recruitment", 1))

        capture_histories(captures, logit_survival, logit_capture, log_recruitment, psi, rho1, size, term, version)
    return model


# %% [markdown] tags=["not-in-report"]
# ## Rivals, and the answer
#
# `fit_model` is the fit with your settings, so that a check can repeat it on some of the fish. A *rival* is the same
# analysis without one of its assumptions: here, that the rates are steady. If one fits about as well and gives another
# answer, the report says so first.

# %%
options = {"version": version, "augmented_size": augmented_size, "priors": priors, "effort": effort, "seed": seed}
fit_model = partial(analysis.fit, vary=vary, model=jolly_seber, **options)
fit = fit_model(captures)
rivals = []
if len(captures.occasions) >= 3:
    rivals = analysis.fit_variants(captures, done=[fit], model=jolly_seber, **options)
report.answer(captures, fit, refit=fit_model, seed=seed, rivals=rivals)

# %%
report.show("abundance")

# %% [markdown]
# ## What was read

# %%
report.show("what-was-read", "recaptures")

# %% [markdown]
# ## Checks

# %%
report.show("checks", "catches", "predictive-check")

# %% [markdown]
# ## Do the rates change over time?
#
# A large catch may mean that there were more fish, or that they were easier to catch. So, given three occasions or
# more, survival, capture and recruitment are each allowed to differ from one occasion to the next, alone and then
# together. Each model is scored by how well it predicts the captures of a fish that was left out of the fit. A model
# that trails the best by less than about two standard errors has not been shown to be worse.

# %%
if rivals:
    report.compare(rivals)

# %%
report.show("fish")

# %% [markdown]
# ## Method

# %%
report.show("parameters")

# %% [markdown] tags=["not-in-report"]
# ## Going further
#
# The posterior draws are in `fit.posterior`. `fit.draws(name)` gives one variable's, with a row for each draw and, for
# abundance, a column for each occasion. From the draws you can compute the probability of any statement about the
# estimates.

# %% tags=["not-in-report"]
abundance = fit.draws("N")
rose = abundance[:, -1] > abundance[:, 0]
print(f"The chance that there were more fish at the end than at the start: {rose.mean():.0%}")

# %% [markdown] tags=["not-in-report"]
# A figure or table that you add in a cell of your own goes into the report too. `report.figure(axes, "name", "A
# caption.")` and `report.table(frame, "name")` also give it a caption and a file.

# %%
report.methods()
