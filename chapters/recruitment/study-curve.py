# ---
# jupyter:
#   fishbook:
#     plain: true
#     shown_on:
#       data_path: keogh/steelhead_brood_SR.csv
#       where:
#         Year!:
#         - 2014
#         - 2015
#         - 2016
#     sources:
#     - keogh/
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How much stock is enough?

# %% [markdown] tags=["not-in-report"]
# This notebook fits Beverton-Holt and Ricker curves to a table of stock and recruits. Change the settings or the table,
# and choose *Run > Run All Cells*. To get a report and a result folder from your copy, save it and run `fishbook run
# recruitment --notebook study.ipynb`. Add `--data FILE` to use it on another file.

# %% tags=["parameters"]
data_path = None  # your file, folder or workbook, in quotes; None runs the simulated example
columns = {}  # which header holds what, such as {"stock": "Adults"}
where = {}  # rows to keep, such as {"River": "North"}
use = []  # the only headers to read, with any that other settings name; [] reads them all
ignore = []  # headers to read the table without
same_units = False  # True if recruits are adults, in the unit of the stock; it adds the largest sustainable yield
eggs_per_female = None  # if the stock is in eggs, this turns the reference point into spawners
curve = None  # "beverton-holt" or "ricker" gives the answer; None lets AIC choose
autocorrelation = None  # True if good and bad years come in runs; None lets AIC choose
lag = None  # if a table lists recruits by the year of their counting, how many years after spawning that is
method = "general"  # "published" fits Beverton-Holt just as the paper does, with intervals that are too narrow
priors = {}  # priors to replace, such as {"a": "LogNormal(1.5, 0.5)"}
effort = "standard"  # "quick" is rough, and "paper" samples for longer
seed = 1  # the same seed gives the same results

# %%
import numpy as np
import pymc as pm

from fishbook.inference.blocks import Replacing, reparameterised, standardised  # noqa: F401
from fishbook.recruitment import analysis, data
from fishbook.recruitment.likelihood import Broods, lognormal_years
from fishbook.studies.recruitment.report import CurveReport

report = CurveReport(data_path)

# %% [markdown]
# ## What the method assumes
#
# A *brood* is the offspring of one year's spawning, and its *recruits* are those that live to be counted. Their number
# is assumed to follow the same stock-recruit curve in every year, with multiplicative lognormal error. The table under
# "Checks" lists what else is assumed, and how each assumption was tested.

# %% [markdown] tags=["not-in-report"]
# ## Your table
#
# Each row must be one brood: the stock that spawned, and all the recruits that came of it. If yours are otherwise,
# change the table here with pandas. Messages will still name the rows by their numbers in your file.

# %%
table = report.open_table(columns)
# table = table[table["Year"] < 2014]

# %%
options = {"same_units": same_units, "curve": curve, "autocorrelation": autocorrelation, "lag": lag, "method": method}
study = data.read(table, columns, where=where, use=use, ignore=ignore, **options)

# %% [markdown] tags=["not-in-report"]
# ## The model
#
# This is the model that is fitted, once for each curve. If you change it, the report's answer, checks and description
# of methods change to match. `a` is the recruits per unit of a very small stock, and `shortfall` is how far log
# recruits per unit of stock fall below `log(a)` as the stock grows. `sScaling` is the SD of log recruits, as a multiple
# of their standard error if you gave one. `usual_se` is the median of those standard errors, or 1 if you gave none. The
# SD cannot be less than what measurement error alone would produce. `lognormal_years` is the likelihood, in which `phi`
# is the autocorrelation between the residuals of successive years.
#
# To make productivity depend on a covariate in your table, uncomment the two lines that are commented out, and put the
# covariate's column header in place of Flow. The reference points are then for the covariate's average value. For
# heavy-tailed errors, replace the call of `lognormal_years` with `pm.StudentT("log_recruits", 4, mu=log_median,
# sigma=scaling * usual_se, observed=np.log(broods.table["recruits"]))`, and set `autocorrelation = False`.
#
# `standardised` centres a covariate and divides it by its standard deviation (SD), so its coefficient is the effect of
# one SD. The report labels that coefficient only with its name in the model, so choose a name that says what it affects
# and on what scale, such as `log_recruits_per_sd`. `Replacing` lets the setting `priors` override a prior that is
# written here. `reparameterised` gives a parameter the prior that is shown, and `near` is only a guess that speeds up
# the sampler.


# %%
def stock_recruit(broods: Broods, curve: str, ar1: bool, priors: dict) -> pm.Model:
    with pm.Model() as model, Replacing(priors):
        stock, recruits = broods.as_data()
        usual_stock, usual_recruits, usual_se = broods.medians()
        if curve == "ricker":
            shortfall = stock / pm.LogNormal("Smax", np.log(usual_stock), 2)
        else:
            shortfall = np.log1p(pm.LogNormal("b", -np.log(usual_stock), 2) * stock)
        guess = np.exp((np.log(recruits / stock) + shortfall).mean())
        a = reparameterised("a", pm.LogNormal.dist(np.log(2 * usual_recruits / usual_stock), 2), near=guess)
        log_median = np.log(a * stock) - shortfall
        # flow = standardised(study.column("stock_recruit", "Flow")[broods.table.index])
        # log_median += pm.Normal("log_recruits_per_sd", 0, 1) * flow

        least = broods.least_scatter() / usual_se
        scaling = reparameterised(
            "sScaling", pm.Uniform.dist(0, 5 / usual_se), near=least + 0.5 / usual_se, above=least
        )
        phi = reparameterised("phi", pm.Normal.dist(0, 0.5), near=0.3, above=-1, below=1) if ar1 else None
        lognormal_years("recruitment", broods, log_median, scaling * usual_se, phi)
    return model


# %% [markdown] tags=["not-in-report"]
# ## Rivals, and the answer
#
# A *rival* is the same analysis without one of its assumptions. If it gives another answer, the report says so first.
# Whichever of the Beverton-Holt and Ricker curves was not chosen is always fitted as a rival. The code below adds a
# second rival, for a table that gives the stock's coefficient of variation (CV). Errors of counting spread the stocks
# out, which flattens the curve. So each log stock is shrunk towards the mean log stock, by the share of the variance in
# log stock that is due to counting error. This is called *regression calibration*.

# %%
chain = analysis.fit(study, priors=priors, effort=effort, seed=seed, curve_model=stock_recruit)

rivals, counted = {}, chain.stock_and_recruits
if "stock_cv" in counted:
    log_stock = np.log(counted["stock"])
    error_share = (np.log1p(counted["stock_cv"] ** 2) / log_stock.var()).clip(upper=0.9)
    likely_stock = np.exp(log_stock - error_share * (log_stock - log_stock.mean()))
    rivals["the stock is known without error"] = chain.with_broods(stock=likely_stock)

report.answer(chain, eggs_per_female, rivals)

# %%
report.show("stock-recruitment")

# %% [markdown]
# ## What was read

# %%
report.show("what-was-read")

# %% [markdown]
# ## Checks

# %%
report.show("checks", "residuals")

# %%
report.show("two-curves", "yield-profile")

# %%
report.show("sensitivity")

# %% [markdown]
# ## Method

# %%
report.show("parameters")

# %% [markdown] tags=["not-in-report"]
# ## Going further
#
# `chain.curve` is the fit that gives the answer, and `chain.both_curves` has Beverton-Holt and Ricker. `.draws(name)`
# gives the posterior draws of one variable. You can answer any question about the estimates by calculating with those
# draws.

# %% tags=["not-in-report"]
smallest = chain.broods["stock"].min()
below = smallest < chain.both_curves[0].draws("lrp")
print(f"Chance that the least stock, {smallest:,.0f}, was below the Beverton-Holt reference point: {below.mean():.0%}")

# %% [markdown] tags=["not-in-report"]
# A figure or table that you add in a cell of your own goes into the report too. `report.figure(axes, "name", "A
# caption.")` and `report.table(frame, "name")` also give it a caption and a file.

# %%
report.methods()
