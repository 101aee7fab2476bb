# ---
# jupyter:
#   fishbook:
#     sources:
#     - DP2R
#     - bec-explorer
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # What makes a stocked trout grow?
#
# A fish stocked at length $L_0$ closes the gap to its asymptotic length at a rate $K$, so that after a time $t$
#
# $$
# L = L_0 \, e^{-K t} + L_\infty \left(1 - e^{-K t}\right),
# $$
#
# give or take a normal error. Time may be counted in years, or in thousands of degree days, which run faster in a warm
# lake and stop in winter. Each lake has its own $K$ and $L_\infty$, drawn from a beta and a lognormal distribution.

# %% tags=["parameters"]
data_path = None
columns = {}
priors = {}
effort = "standard"
seed = 1

# %%
import numpy as np
import pandas as pd

from fishbook.display import diagnostics
from fishbook.display.page import Page
from fishbook.display.scorecard import Scorecard
from fishbook.inference.summary import monte_carlo_error
from fishbook.stocking import analysis, data, model, paper, plots
from fishbook.stocking.design import Design

page, card = Page("stocking", data_path, "simulated"), Scorecard("stocking", "simulated")
stockings, held_out = (data.read(data_path, columns), None) if data_path else paper.simulated_fish()
page.inputs(stockings.reading)
design = Design(stockings.fish)
page.figure(
    plots.lengths(design.fish),
    "lengths",
    "Length against time in the lake.",
    alt="Scatter of length against time in the lake, rising and levelling off.",
)

# %% [markdown] tags=["paper"]
# These fish are **simulated**. Their range is wider than any real survey's, because we carry the paper's effects to
# lakes from all over the province, and some are very wet.

# %% [markdown]
# ## Where a covariate belongs
#
# Growth is what a fish eats less what it spends. $K$ measures the spending, and $L_\infty$ is eating divided by
# spending. So whatever changes only the food acts on $L_\infty$. Whatever speeds up eating and spending alike acts on
# $K$. And whatever changes only the spending moves the two in opposite directions:
#
# $$
# K = K_\text{lake} \, e^{\text{stage} + \text{strain} + \text{ploidy}}, \qquad
# L_\infty = L_{\infty,\text{lake}} \,
# \frac{e^{\text{productivity} - \text{ploidy}}}{1 + \beta_\text{stage} \, D +
# \beta_\text{other} \, D_\text{other}}.
# $$
#
# *Productivity* stands for the effects of precipitation, dissolved solids and the number of other species. $D$ is the
# *effective* density of the stocked fish: their number per hectare times their squared length at stocking, because a
# yearling eats far more than a fry. $D_\text{other}$ is that of other species. The *log-linear* models put $D$ in the
# exponent instead.

# %%
covariates = [
    ("mat", "Air temperature", "K", "°C above the mean of the lakes"),
    ("stage", "Fry or yearling", "K", "Relative to fry, or else the commonest"),
    ("strain", "Genetic strain", "K", "Relative to Pennask, or else the commonest"),
    ("ploidy", "Fertile (2n) or sterile (3n)", "Both", "Relative to 2n"),
    ("map, tds", "Precipitation, dissolved solids", "L∞", "Divided by the mean of the lakes, less 1"),
    ("density", "Effective density, over 100,000", "L∞", "Less that of 150 fry of 5 cm, or 200 yearlings of 10 cm"),
    ("other density", "Effective density of other species", "L∞", "As a share of the highest"),
    ("other species", "Number of other species", "L∞", "As it is"),
]
page.table(
    pd.DataFrame(covariates, columns=["term", "meaning", "acts on", "scale"]),
    "covariates",
    "The covariates.",
    exhibit="Table 1",
    basis="published values",
)

# %% [markdown] tags=["paper"]
# The paper tries 17 combinations. We write one model, and switch its terms on and off, so it is compiled only once.
# Fish of one stocking in one net share an expected length, so only their count, mean and sum of squares are needed. The
# paper puts its random effects on lakes in one place and on assessments in another; we use lakes. It does not give its
# priors, so these are ours.

# %% tags=["paper"]
page.source(model.multipliers, model.growth)

# %%
page.table(model.PRIORS.overridden(priors).table(), "priors", "The priors.", basis="published values")

# %% [markdown]
# ## Comparing the models
#
# Every model that the columns allow is fitted. Lower DIC is better. So is higher elpd, which estimates how well a model
# would predict another fish from the same lakes; a gap of less than two standard errors means little.

# %% tags=["show-input"]
fits = analysis.fit(stockings, priors=priors, effort=effort, seed=seed)
page.checks(*fits.values())

# %%
page.keep(*fits.values())
table = analysis.compare(design, fits)
caption = "The models, under their numbers in the original study."
if held_out:
    new_lakes = Design(held_out.fish, design.coding)
    table["RMSE"] = [np.sqrt(np.mean(analysis.errors(new_lakes, fit, new_lakes=True) ** 2)) for fit in fits.values()]
    caption += " RMSE is the error, in cm, in the lakes that were held out."
formats = dict.fromkeys(["deviance", "ΔDIC", "Δelpd", "se"], ",.0f")
page.table(table.drop(columns=["DIC", "DIC error"]), "models", caption, exhibit="Table 2", formats=formats)
best = fits[table.loc[table["Δelpd"].idxmax(), "model"]]
page.glue(error=table["DIC error"].median())

# %% [markdown]
# The DICs have a Monte Carlo error of about {glue:text}`error:.0f`, so smaller gaps are noise. Neither criterion can
# judge a covariate that is constant within a lake, such as precipitation, because each lake's own effect can stand in
# for it. For those, look at the coefficient's interval, remembering that one such covariate can stand in for another.
# The surer test is to predict lakes that were not fitted.

# %% tags=["paper"]
note = "The fish are simulated, so this cannot match."
for row in table.to_dict("records"):
    name, deviance = f"model {row['model']}", fits[row["model"]].draws("deviance")
    card.shown("Table 2", f"{name}: deviance", row["deviance"], note, error=monte_carlo_error(deviance, np.mean))
    card.shown("Table 2", f"{name}: ΔDIC", row["ΔDIC"], note, error=np.sqrt(2) * row["DIC error"])
    # The RMSE moves with the estimate of the typical lake.
    relative = monte_carlo_error(fits[row["model"]].draws("linf"), np.mean) / fits[row["model"]].draws("linf").mean()
    card.shown("Table 2", f"{name}: RMSE", row["RMSE"], note, error=4 * relative * held_out.fish["length_cm"].mean())
card.show()

# %% tags=["own-data"]
page.table(best.estimates(), "best-model", "The model with the best elpd: posterior means, with 95% credible limits.")

# %%
errors = analysis.errors(design, best)
page.figure(
    diagnostics.residuals(
        {"length (cm)": (design.fish["length_cm"].to_numpy() - errors, errors / best.draws("sigma").mean())}
    ),
    "residuals",
    f"Residuals of {best.name}. A spread that widens with length would mean that the intervals for large fish "
    "are too narrow.",
    alt="Residuals against fitted length, and a normal quantile plot.",
)
