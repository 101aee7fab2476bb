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
# # How much stock is enough?
#
# A river has room for only so many young fish. In the Beverton-Holt curve, a stock $E$ gives
#
# $$
# R = \frac{a E}{1 + b E}
# $$
#
# recruits, with lognormal error. Where each year's recruits have a standard error, the error is in proportion to it.
# Recruits level off at the carrying capacity $K = a / b$. The stock that gives half of that, $1 / b$, is the *limit
# reference point* (`lrp`): below it, recruitment falls almost in step with the stock.

# %% [markdown] tags=["paper"]
# The eggs on this page are real, but **the recruits are simulated**, from the report's own curve.

# %% tags=["parameters"]
data_path = None
columns = {}
shoreline_km = None
age1_max_mm = 100
min_length_mm = 0
priors = {}
effort = "standard"
seed = 1
eggs_per_female = None

# %%
from dataclasses import replace

import numpy as np
import pandas as pd

from fishbook.display import diagnostics
from fishbook.display.page import Page
from fishbook.display.scorecard import Scorecard
from fishbook.display.tables import number
from fishbook.recruitment import analysis, data, model, paper, plots, residuals, tables

page, card = Page("recruitment", data_path, "simulated"), Scorecard("recruitment", "simulated")
study = data.read(data_path, columns, shoreline_km, age1_max_mm, min_length_mm) if data_path else paper.study()
chain = analysis.fit(study, priors=priors, effort=effort, seed=seed)

# %% tags=["paper"]
page.source(model.stock_recruitment)
eggs_per_female = eggs_per_female or paper.EGGS_PER_FEMALE

# %%
if not chain.in_eggs:
    page.notes(["Stock and recruits are in your own units, so the default priors are weak ones scaled to your table."])
elif not eggs_per_female:
    eggs_per_female = study.tables["fish"]["fecundity"].mean()
page.table(
    tables.parameters("stock-recruitment", chain.recruitment_priors),
    "stock-recruitment-priors",
    "The parameters and their priors.",
    exhibit="Table 12",
    basis="published values",
)

# %% tags=["show-input"]
fit = chain.stock_recruitment
page.checks(fit)

# %%
page.keep(fit)
years = chain.stock_and_recruits
page.save_table(years, "stock-and-recruits")
page.table(tables.coefficients(fit), "stock-recruitment", "Posterior medians, with 95% limits.", exhibit="Table 13")
page.table(
    tables.summary(fit, len(years)),
    "stock-recruitment-summary",
    "Observations (n), fixed parameters (K) and sampling.",
    exhibit="Table 14",
)
page.figure(
    plots.stock_recruitment(chain),
    "stock-recruitment",
    "The curve with its 95% credible interval, on a logarithmic axis. Only years with a small stock can show where it "
    "bends.",
    alt="Recruits against stock, with a curve that rises steeply and levels off.",
    exhibit="Figure: stock-recruitment",
)
points = tables.reference_points(fit, eggs_per_female)
page.table(
    tables.limits({"K": fit.draws("K")}, 0.95), "capacity", "Carrying capacity, with 95% limits.", exhibit="Table 15"
)
conversion = f" Spawners assume {eggs_per_female:,.0f} eggs per female, and as many males." if eggs_per_female else ""
page.table(
    tables.limits(points, 0.8),
    "reference-point",
    f"The limit reference point, with 80% limits.{conversion}",
    exhibit="Table 16",
)

# %% tags=["paper"]
for term, draws in tables.draws(fit).items():
    card.recovered("Table 13", term, draws)
for name, count in {"n": len(years), "K": len(tables.draws(fit))}.items():
    card.shown("Table 14", name, count, "Set by the simulation.")
card.recovered("Table 15", "K", fit.draws("K"))
for metric, draws in points.items():
    card.recovered("Table 16", metric, draws)
card.show()

# %%
page.figure(
    diagnostics.residuals({"recruits": residuals.stock_recruitment(chain)}),
    "stock-recruitment-residuals",
    "The residuals should show no trend, and their quantiles should follow the line.",
    alt="Residuals against fitted recruits, and a normal quantile plot.",
)

# %% [markdown]
# ## How firm is the reference point?
#
# The fit above takes each year's stock as known, and relies on its priors wherever the data are silent. Here it is
# again with those assumptions changed.

# %%
variants = {"as above": fit}
if chain.in_eggs:
    variants["eggs uncertain"] = chain.with_uncertain_eggs
    for label, changed in {
        "a at most 0.5": {"a": "Uniform(0, 0.5)"},
        "a at most 2": {"a": "Uniform(0, 2)"},
        "bFecundity at most 500": {"bFecundity": "Uniform(0, 500)"},
    }.items():
        variants[label] = chain.with_priors(**changed).stock_recruitment
    page.keep(chain.with_uncertain_eggs)
else:
    steepest = (years["recruits"] / years["stock"]).max()
    for times in (3, 30):
        variants[f"a at most {times * steepest:.3g}"] = chain.with_priors(
            a=f"Uniform(0, {times * steepest:.3g})"
        ).stock_recruitment
page.checks(
    *(replace(each, name=f"stock-recruitment, {label}", warnings=[]) for label, each in list(variants.items())[1:])
)
sensitivity = tables.limits({label: each.draws("lrp") for label, each in variants.items()}, 0.8).rename(
    columns={"metric": "assumption"}
)
page.table(sensitivity, "sensitivity", "The limit reference point under other assumptions, with 80% limits.")
page.glue(least=number(sensitivity["estimate"].min()), most=number(sensitivity["estimate"].max()))

# %% [markdown]
# The estimate ranges from {glue:text}`least` to {glue:text}`most`. Since the reference point is $K / a$,
# anything that allows a steeper start to the curve lowers it.

# %% [markdown] tags=["paper"]
# A bound of 1 on $a$ is defensible, since an egg gives at most one fish, but it is information and not vagueness. A
# bound of 2 is impossible, and is there only to show the dependence.
#
# We also repeated the whole simulation fifty times, with a smaller survey and the report's priors. The intervals for
# abundance held, but those for the curve were too narrow, and the reference point tended to come out **too low**, which
# is the unsafe side. There are two likely causes. The curve treats the years' errors as independent, though they share
# one estimate of efficiency, and a flat prior on $b$ favours a small $1 / b$. The figures are in the repository's
# `docs/benchmarks.md`.
#
# ## The river against its limit
#
# For this last step we can leave the simulation behind, and set the *real* egg deposition against the *published*
# reference point, including the two years since the report.

# %% [markdown] tags=["own-data"]
# In simulations of the whole chain, the curve's intervals were too narrow and the reference point tended to be too low.
# Leave a margin above it.

# %% tags=["own-data"]
if chain.in_eggs:
    page.figure(
        plots.egg_deposition(chain, tables.limits({"lrp": chain.with_uncertain_eggs.draws("lrp")}, 0.8).iloc[0]),
        "status-refitted",
        "Eggs laid, with 95% intervals, against the reference point and its 80% interval, allowing for uncertain eggs.",
        alt="Egg deposition by year, with a horizontal band for the reference point.",
    )

# %% tags=["paper"]
limit = card.printed.loc[("Table 16", "eggs"), ["value", "lower", "upper"]].astype(float).rename({"value": "estimate"})
page.figure(
    plots.egg_deposition(chain, limit),
    "status",
    "Real egg deposition, with 95% intervals, against the report's reference point and its 80% interval.",
    alt="Egg deposition in the millions until 2014, then falling to about the reference point.",
    basis="source data",
)
recent = chain.eggs.loc[:, 2014:]
status = pd.DataFrame(
    {
        "eggs": recent.median(),
        "chance below the published estimate": (recent < limit["estimate"]).mean(),
        "chance below the limit from simulated counts": recent.lt(
            np.resize(chain.with_uncertain_eggs.draws("lrp"), len(recent)), axis=0
        ).mean(),
    }
)
page.table(
    status.reset_index(),
    "status",
    "The recent years. The first chance takes the published 190,000 as exact, and so is too sure of itself. The "
    "second allows for error in the limit, but rests on simulated counts.",
    basis="source data",
    stamp="Last column simulated",
    formats=dict.fromkeys(status.columns[1:], ".2f"),
)

# %% [markdown] tags=["paper"]
# The report turns its limit into about 63 spawners by assuming 6,000 eggs per female. The spawners of these years were
# far smaller than that implies, so a run of well over a hundred fish could still lay too few eggs. **Judge the run in
# eggs, not in fish.**
