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
# # How many fish should go in my lake?

# %% [markdown] tags=["not-in-report"]
# This notebook fits growth to netted fish of known stockings, and uses that fit to recommend a stocking density for any
# list of lakes. Change the settings or the table, and choose *Run > Run All Cells*. To get a report and a result folder
# from your copy, save it and run `fishbook run stocking --notebook study.ipynb`. Add `--data FILE` to use it on another
# file.

# %% tags=["parameters"]
data_path = None  # your file, folder or workbook, in quotes; None runs the simulated example
columns = {}  # which header holds what, such as {"lake": "Waterbody"}
where = {}  # rows to keep, such as {"Region": "North"}
use = []  # the only headers to read, with any that other settings name; [] reads them all
ignore = []  # headers to read the table without
target_cm = 40  # the mean length that you want
age = 3  # the age, in autumn, by which you want it
life_stage = None  # what you will stock, such as "fry"; None plans every stage
strain = None  # None is the reference strain
ploidy = None  # "2n" is fertile and "3n" sterile; None is "2n"
density_per_ha = 200  # the density at which to give expected lengths
summers = None  # growing seasons in the lake by that age, if you know them
mean_map_mm = None  # for the published estimates, the mean precipitation of their lakes; None gives a range
priors = {}  # priors to replace, such as {"linf": "LogNormal(4, 0.3)"}
effort = "standard"  # "quick" is rough, and "paper" samples for longer
seed = 1  # the same seed gives the same results

# %%
import pymc as pm

from fishbook.inference.blocks import Replacing, reparameterised, standardised  # noqa: F401
from fishbook.stocking import analysis, data
from fishbook.stocking.design import Design
from fishbook.stocking.model import covariate_factors, lake_curves, normal_lengths
from fishbook.studies.stocking.fit_report import FitReport, Goal

report = FitReport(data_path)

# %% [markdown]
# ## What the method assumes
#
# A fish stocked at length $L_0$ closes the gap to its asymptotic length $L_\infty$ at a rate $K$. After a time $t$ in
# the lake,
#
# $$
# L = L_0 \, e^{-K t} + L_\infty \left(1 - e^{-K t}\right).
# $$
#
# Time is in thousands of degree days, which are the sum of each day's mean temperature above 5 °C, or else in years.
# Crowding divides $L_\infty$ by $1 + \beta D$, where the *effective density* $D$ is the number stocked per hectare
# times their squared length, less that of a reference stocking. A stocking plan solves this equation for the density at
# which fish just reach a target length. The model is that of Varkey and others (2018). Each lake has its own $K$ and
# $L_\infty$, which vary about those of a typical lake, and do not change with the years. The table under "Checks" lists
# what else is assumed, and how each assumption was tested.

# %% [markdown] tags=["not-in-report"]
# ## Your table
#
# A row of `fish` must be one netted fish, with the stocking that it came from, and a row of `lakes` one lake to plan
# for. A folder or workbook gives each table under the name of its file or sheet, and one file gives the table itself.
# If yours are otherwise, change the table here with pandas. Messages will still name the rows by their numbers in your
# file.

# %%
tables = report.open_table(columns)
# tables["fish"] = tables["fish"].query("Origin == 'hatchery'")

# %%
stockings = data.read(
    tables, columns, where=where, use=use, ignore=ignore, life_stage=life_stage, strain=strain, ploidy=ploidy
)
goal = Goal(target_cm, age, life_stage, strain, ploidy, density_per_ha, summers, mean_map_mm)

# %% [markdown] tags=["not-in-report"]
# ## The model
#
# This is the model that is fitted. If you change it, the report's answer, checks and methods change to match. `K` and
# `linf` are those of a typical lake, and each `sd` says how much lakes differ. `covariate_factors` gives the factors by
# which density, life stage and the paper's other covariates multiply them. There is a factor for each *group*: the fish
# of one year class in one lake that were netted together.
#
# To make asymptotic length depend on a column of your table of fish, uncomment the two lines that are commented out,
# and put its header in place of Depth. It must be the same for all the fish of a group. For a lake that was netted, the
# plan uses that lake's average of the column. It does not read the column in the table of lakes, so the interval for
# any other lake allows for the whole spread of that covariate among the netted lakes.
#
# `standardised` centres a covariate and divides it by its standard deviation (SD), so its coefficient is the effect of
# one SD. The report labels that coefficient only with its name, so choose a name that says what it acts on, and on what
# scale. `Replacing` lets the setting `priors` override a prior that is written here. `reparameterised` gives a
# parameter the prior that is shown, and `near` is only a guess that speeds up the sampler.


# %%
def growth(design: Design, priors: dict) -> pm.Model:
    with pm.Model(coords=design.coords) as model, Replacing(priors):
        sigma = reparameterised("sigma", pm.HalfNormal.dist(10), near=design.scatter)
        K, sd_K = pm.Beta("K", 2, 3), pm.Beta("sd_K", 2, 4)
        linf, sd_linf = pm.LogNormal("linf", 4, 0.7), pm.LogNormal("sd_linf", -1.8, 0.7)

        K_factor, linf_factor = covariate_factors(design)
        # depth = standardised(design.by_group(stockings.column("Depth")))
        # linf_factor *= pm.math.exp(pm.Normal("log_linf_per_sd", 0, 0.5) * depth)

        expected = lake_curves(design, K, sd_K, K_factor, linf, sd_linf, linf_factor, sigma)
        normal_lengths(design, expected, sigma)
    return model


# %% [markdown] tags=["not-in-report"]
# ## Rivals, and the answer
#
# The answer comes from the paper's best model, or from as much of that model as your columns allow. A *rival* is the
# same analysis without one of its assumptions. If it gives another answer, the report says so first. Managers often
# give richer lakes more fish, which hides how much crowding slows growth. So this rival adds each lake's usual density
# as a covariate, and crowding is then judged only by comparing year classes of the same lake.

# %%
fitter = analysis.prepare(stockings, priors=priors, effort=effort, seed=seed, model=growth)
fit = fitter.fit(fitter.main)
rivals = {}
if "lake_density" in fitter.design.covariates:
    rivals["rich and poor lakes were stocked alike"] = fitter.fit(fitter.main, briefly=True, adding=["lake_density"])
report.answer(stockings, goal, fitter, fit, rivals)

# %%
report.show("main-figure")

# %% [markdown]
# ## What was read

# %%
report.show("what-was-read", "lengths")

# %% [markdown]
# ## Checks

# %%
report.show("checks", "residuals")

# %%
report.show("plan")

# %% [markdown]
# ## What else affects growth?
#
# Unless the model was changed in the notebook, every one of the paper's models that your columns allow is fitted.
# Deviance measures misfit, and DIC adds a penalty for complexity, so lower is better. The expected log predictive
# density (elpd) estimates how well a model would predict another fish from the same lakes, so higher is better; a gap
# of less than two standard errors (se) means little. Neither DIC nor elpd can judge a covariate that is constant within
# a lake, such as precipitation, because a model without it can absorb its effect into each lake's own growth
# parameters. For those, look at the coefficient's interval.

# %%
report.compare(fitter.rest({fitter.main: fit}))

# %% [markdown]
# ## Method

# %%
report.show("parameters")

# %% [markdown] tags=["not-in-report"]
# ## Going further
#
# The posterior draws are in `fit.posterior`, and `fit.draws(name)` gives one variable's. From the draws you can compute
# the probability of any statement about the estimates.

# %% tags=["not-in-report"]
larger = fit.draws("linf") > target_cm
print(f"The chance that fish in a typical lake ever average {target_cm:g} cm: {larger.mean():.0%}")

# %% [markdown] tags=["not-in-report"]
# A figure or table that you add in a cell of your own goes into the report too. `report.figure(axes, "name", "A
# caption.")` and `report.table(frame, "name")` also give it a caption and a file.

# %%
report.methods()
