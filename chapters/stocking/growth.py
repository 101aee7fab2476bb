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
effort = "standard"
seed = 1

# %%
import numpy as np
import pandas as pd

from fishbook.display import diagnostics
from fishbook.display.exhibits import Page
from fishbook.display.scorecard import Scorecard
from fishbook.inference.summary import monte_carlo_error
from fishbook.published import published
from fishbook.stocking import analysis, model, paper, plots
from fishbook.stocking.design import Design

page, card = Page(basis="simulated"), Scorecard("stocking", "simulated")
stockings, held_out = paper.simulated_fish()
design = Design(stockings.fish)
page.figure(
    plots.lengths(design.fish),
    "lengths",
    "Length against time in the lake.",
    alt="Scatter of length against time in the lake, rising and levelling off.",
)

# %% [markdown]
# These fish are **simulated** from the paper's best model (model 15), as {doc}`the last page <lakes>` describes.

# %% [markdown]
# ## Where a covariate belongs
#
# Growth is the energy that a fish takes in as food, less what it spends on metabolism. In this von Bertalanffy curve,
# $K$ measures the metabolic rate, and $L_\infty$ is proportional to the feeding rate divided by the metabolic rate. So
# whatever changes only the food acts on $L_\infty$. Whatever speeds up feeding and metabolism alike acts on $K$. And
# whatever changes only metabolism moves $K$ and $L_\infty$ in opposite directions:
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
# yearling eats far more than a fry. We measure $D$ as the difference from a reference stocking, which the table below
# gives. $D_\text{other}$ is the effective density of other species. The *log-linear* models put $D$ in the exponent,
# and not in the denominator as this *mechanistic* form does.

# %%
covariates = [
    ("K_l", "K", "A lake's rate of growth", "", "Per thousand degree days, or per year"),
    ("L∞_l", "linf", "A lake's asymptotic length", "", "cm"),
    ("mat", "mat", "Mean annual air temperature", "K", "°C above the mean of the lakes"),
    ("AGDD", "agdd", "Degree days above 5 °C, from release to capture", "Time", "Thousands"),
    ("lfs", "stage", "Fry or yearling", "K", "Relative to fry"),
    (
        "dRB",
        "density",
        "Effective density, over 100,000",
        "L∞",
        "Less that of 150 fry of 5 cm, or 200 yearlings of 10 cm",
    ),
    ("dOS", "other density", "Effective density of other species", "L∞", "As a share of the highest"),
    ("cOS", "other species", "Number of other species", "L∞", "A count, not rescaled"),
    ("stn", "strain", "Blackwater, Carp Lake, Fraser Valley, Gerrard, mixed or Pennask", "K", "Relative to Pennask"),
    ("pld", "ploidy", "Fertile (2n), sterile (3n) or mixed", "Both", "Relative to 2n"),
    ("tds", "tds", "Total dissolved solids", "L∞", "Divided by the mean of the lakes, less 1"),
    ("map", "map", "Mean annual precipitation", "L∞", "Divided by the mean of the lakes, less 1"),
]
page.table(
    pd.DataFrame(covariates, columns=["in the paper", "here", "meaning", "acts on", "scale"]),
    "covariates",
    "The parameters and covariates. Where the paper says only that one was standardised, the formula is our reading, "
    "as is the scale for the density of other species.",
    exhibit="Table 1",
    basis="published values",
)

# %% [markdown]
# The paper tries 17 combinations of these. {doc}`The lesson <by-hand>` writes one of them out in PyMC, and
# {doc}`another page <fast-form>` shows how the package fits them all. The paper says in one place that each lake has
# its own $K$ and $L_\infty$, and in another that each netting does. We use lakes. The paper says only that its priors
# were uninformative, so we chose the priors below.

# %%
page.source(model.growth)

# %%
page.table(model.PRIORS.table(), "priors", "The priors.", basis="published values")

# %% [markdown]
# ## Comparing the models
#
# We compare the models by three scores: DIC, elpd and RMSE. The *deviance* is minus twice the log-likelihood, so it
# measures misfit. The paper's deviance information criterion (DIC) adds a penalty for complexity, and lower is better.
# The expected log predictive density (*elpd*) estimates how well a model would predict another fish from the same
# lakes. Higher is better, and a gap of less than two standard errors (se) means little. The root-mean-square error
# (RMSE) is the typical miss, in cm, for fish in 60 lakes that were held out of the fit.

# %% tags=["show-input"]
fits = analysis.fit(stockings, effort=effort, seed=seed)
page.checks(*fits.values())

# %%
table, new_lakes = analysis.compare(design, fits), Design(held_out.fish, design.coding)
table["RMSE"] = [np.sqrt(np.mean(analysis.errors(new_lakes, fit, new_lakes=True) ** 2)) for fit in fits.values()]
printed = published("stocking", "Table 2")
for score in ("ΔDIC", "RMSE"):
    table[f"paper's {score}"] = [printed[f"model {number}: {score}"] for number in fits]
scores = ["deviance", "DIC", "ΔDIC", "paper's ΔDIC", "Δelpd", "se"]
page.table(
    table[["model", "time", "on K", "on L∞", *scores, "RMSE", "paper's RMSE"]],
    "models",
    "The 17 models, fitted to simulated fish, so the scores cannot match the paper's. Δ is the gap to the best model, "
    "and RMSE is in cm.",
    exhibit="Table 2",
    formats=dict.fromkeys(scores, ",.0f"),
)
best = fits[table.loc[table["Δelpd"].idxmax(), "model"]]
page.glue(error=table["DIC error"].median())

# %% [markdown]
# The DICs have a Monte Carlo error of about {glue:text}`error:.0f`, so smaller gaps are noise. Neither DIC nor elpd can
# judge a covariate that is constant within a lake, such as precipitation, because a model without it can absorb its
# effect into each lake's own $K$ and $L_\infty$ (the random effects). For such a covariate, look at the coefficient's
# credible interval, remembering that it may be confounded with another covariate of the lake. The surer test is to
# predict lakes that were not fitted.

# %%
note = "The fish are simulated, so this cannot match."
for row in table.to_dict("records"):
    name, deviance = f"model {row['model']}", fits[row["model"]].draws("deviance")
    card.shown("Table 2", f"{name}: deviance", row["deviance"], note, error=monte_carlo_error(deviance, np.mean))
    card.shown("Table 2", f"{name}: DIC", row["DIC"], note, error=row["DIC error"])
    card.shown("Table 2", f"{name}: ΔDIC", row["ΔDIC"], note, error=np.sqrt(2) * row["DIC error"])
    # The RMSE moves with the estimate of the typical lake.
    relative = monte_carlo_error(fits[row["model"]].draws("linf"), np.mean) / fits[row["model"]].draws("linf").mean()
    card.shown("Table 2", f"{name}: RMSE", row["RMSE"], note, error=4 * relative * held_out.fish["length_cm"].mean())
card.show()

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
