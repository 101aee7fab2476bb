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
# # How many young fish are there, and how much stock is enough?

# %% [markdown] tags=["not-in-report"]
# This notebook estimates a reference point from snorkel counts, measurements of adults and numbers of spawners. If you
# have only some of those tables, it runs the stages that they allow. Change the settings or the table, and choose
# *Run > Run All Cells*. To get a report and a result folder from your copy, save it and run
# `fishbook run recruitment --notebook study.ipynb`. Add `--data FILE` to use it on another file.

# %% tags=["parameters"]
data_path = None  # your file, folder or workbook, in quotes; None runs the simulated example
columns = {}  # which header holds what, such as {"site": "Reach"}
where = {}  # rows to keep, such as {"River": "North"}
use = []  # the only headers to read, with any that other settings name; [] reads them all
ignore = []  # headers to read the table without
shoreline_km = None  # the length of bank that the sites represent; None gives totals for the sites alone
age1_max_mm = 100  # the longest age-1 fish; those up to twice as long are age 2
min_length_mm = 0  # the shortest adult to use for condition and fecundity
eggs_per_female = None  # turns the reference point into spawners; None takes the mean of your fish
same_units = False  # True if a table of stock and recruits has adult recruits, in the unit of the stock
curve = None  # "beverton-holt" or "ricker" gives the answer; None lets AIC choose
autocorrelation = None  # True if good and bad years come in runs; None lets AIC choose
lag = None  # if a table lists recruits by the year of their counting, how many years after spawning that is
method = "general"  # "published" fits each model just as the paper does, with intervals that are too narrow
priors = {}  # priors to replace, such as {"a": "LogNormal(1.5, 0.5)"}
effort = "standard"  # "quick" is rough, and "paper" samples for longer
seed = 1  # the same seed gives the same results

# %%
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

from fishbook.inference.blocks import Replacing, reparameterised, standardised  # noqa: F401
from fishbook.recruitment import analysis, data
from fishbook.recruitment.likelihood import clumped_counts
from fishbook.recruitment.model import by_visit, implied_density
from fishbook.recruitment.snorkel import levels, rkm_powers
from fishbook.studies.recruitment.chain_report import ChainReport

report = ChainReport(data_path)

# %% [markdown]
# ## What the method assumes
#
# The analysis is a chain. Counts and resightings give the number of young fish. The adults' lengths give their masses,
# and those give their eggs. Eggs and the next year's young then give a stock-recruit curve. Each stage runs if its
# tables are there.
# The table under "Checks" lists what is assumed, and how each assumption was tested.

# %% [markdown] tags=["not-in-report"]
# ## Your table
#
# Each stage has its own table, which is stored in `tables` under the name of its file or sheet. A row of `counts` must
# be one swim of one site, a row of `resightings` one trial, a row of `lengths` or `fish` one fish, and a row of
# `spawners` one year. If yours are otherwise, change the table here with pandas. Messages will still name the rows by
# their numbers in your file.

# %%
tables = report.open_table(columns)
# tables["counts"] = tables["counts"].query("Visibility >= 2")

# %%
study = data.read(
    tables,
    columns,
    shoreline_km,
    age1_max_mm,
    min_length_mm,
    where=where,
    use=use,
    ignore=ignore,
    same_units=same_units,
    method=method,
    curve=curve,
    autocorrelation=autocorrelation,
    lag=lag,
)

# %% [markdown] tags=["not-in-report"]
# ## The model
#
# This is the model of the counts that is fitted, once for each age. If you change it, the report's answer, checks and
# description of methods change to match. A count is density, times the bank searched, times *efficiency*, the share of
# the fish that a swimmer sees. The resighting trials of marked fish measure efficiency. Terms that cannot be estimated
# from your survey design are listed in `lacking`, and are set to zero. The model of the curve is in the notebook for a
# table of stock and recruits.
#
# To make efficiency depend on a covariate in the table of counts, uncomment the two lines that are commented out, and
# put the covariate's column header in place of Visibility. The resighting trials are then assumed to have been made at
# the covariate's average value. A term can be added to `log_density` in the same way.
#
# `standardised` centres a covariate and divides it by its standard deviation (SD), so its coefficient is the effect of
# one SD. The report labels that coefficient only with its name in the model, so choose a name that says what it affects
# and on what scale, such as `logit_efficiency_per_sd`. `Replacing` lets the setting `priors` override a prior that is
# written here. `reparameterised` gives a parameter the prior that is shown, and `near` is only a guess that speeds up
# the sampler.


# %%
def abundance(visits: pd.DataFrame, trials: pd.DataFrame, priors: dict, lacking: tuple) -> pm.Model:
    with pm.Model(coords=levels(visits)) as model, Replacing(priors):

        def fixed(name: str, sd: float, dims: str | None = None) -> pt.TensorLike:
            return 0.0 if name in lacking else pm.Normal(name, 0, sd, dims=dims)

        def random(name: str, column: str) -> pt.TensorLike:
            if f"s{name}" in lacking:
                return pt.zeros(len(visits))
            return by_visit(f"b{name}", pm.Uniform(f"s{name}", 0, 5), visits, column)

        base, at_index = fixed("bEfficiency", 5), fixed("bEfficiencyIndex", 5)
        at_marking, at_both = fixed("bEfficiencyMarking", 5), fixed("bEfficiencyMarkingIndex", 5)
        in_trials = pm.math.invlogit(base + at_marking + (at_index + at_both) * trials["index"].to_numpy(dtype=float))
        marked, seen = pm.Data("marked", trials["marked"]), pm.Data("seen", trials["resighted"])
        pm.Binomial("resighted", marked, in_trials, observed=seen)

        index, marking = visits[["index", "marking"]].to_numpy(dtype=float).T
        logit_efficiency = base + at_index * index + (at_marking + at_both * index) * marking
        logit_efficiency += random("EfficiencySwimmer", "swimmer")
        # visibility = standardised(study.column("counts", "Visibility")[visits.index])
        # logit_efficiency += pm.Normal("logit_efficiency_per_sd", 0, 1) * visibility
        log_density = random("DensitySite", "site") + random("DensityYear", "year")
        log_density += (rkm_powers(visits) * fixed("bDensityRkm", 2, "power")).sum(axis=1)

        efficiency = pm.math.invlogit(logit_efficiency)
        guess = implied_density(visits, log_density, efficiency)
        log_density += reparameterised("bDensity", pm.Normal.dist(0, 2), near=guess)
        clumped_counts("count", visits, log_density, efficiency, pm.Gamma("sDispersion", 0.01, 0.01))
    return model


# %% [markdown] tags=["not-in-report"]
# ## The answer
#
# Each stage of the chain is fitted when it is first asked for.

# %%
chain = analysis.fit(study, priors=priors, effort=effort, seed=seed, count_model=abundance)
report.answer(chain, eggs_per_female)

# %%
report.show("main-figure")

# %% [markdown]
# ## What was read

# %%
report.show("what-was-read")

# %% [markdown]
# ## Checks

# %%
report.show("checks", "residuals")

# %% [markdown] tags=["not-in-report"]
# Each of the following sections appears only if your tables allow it.

# %%
report.show("two-curves", "yield-profile", "sensitivity")

# %%
report.show("young-fish", "lengths")

# %%
report.show("adults", "eggs")

# %% [markdown]
# ## Method

# %%
report.show("parameters")

# %% [markdown] tags=["not-in-report"]
# ## Going further
#
# Each stage is a fit of its own, such as `chain.abundance(1)`, `chain.condition` or `chain.curve`, and `.draws(name)`
# gives the posterior draws of one of its variables. You can answer any question about the estimates by calculating with
# those draws.

# %% tags=["not-in-report"]
for age in study.ages:
    totals = chain.abundance(age).draws("total")
    rose = totals[:, -1] > totals[:, 0]
    print(f"The chance that there were more age-{age} fish in the last year than in the first: {rose.mean():.0%}")

# %% [markdown] tags=["not-in-report"]
# A figure or table that you add in a cell of your own goes into the report too. `report.figure(axes, "name", "A
# caption.")` and `report.table(frame, "name")` also give it a caption and a file.

# %%
report.methods()
