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
# # The stock-recruit curve and its limit reference point
#
# A river has room for only so many young fish. In the Beverton-Holt curve, a stock $E$ gives
#
# $$
# R = \frac{a E}{1 + b E}
# $$
#
# recruits, with lognormal error. Here the stock is eggs, $a$ is the share of them that become age-1 fish when there is
# no crowding, and $b$ sets how soon crowding begins. The report makes the SD of each year's error a multiple
# (`sScaling`) of that year's standard error from the abundance model, so that poorly surveyed years count for less.
# Recruits level off at the carrying capacity $K = a / b$. The stock that gives half of that, $1 / b$, is the *limit
# reference point* (`lrp`): well below it, recruitment falls almost in step with the stock. {doc}`The lesson <by-hand>`
# builds this model step by step, and {doc}`another page <fast-form>` explains `reparameterised`, a function in the code
# below that speeds up sampling.

# %% [markdown]
# The eggs on this page are real, but **the recruits are simulated**, from the report's own curve.

# %% tags=["parameters"]
effort = "standard"
seed = 1

# %%
from dataclasses import replace

import numpy as np
import pandas as pd

from fishbook.display import diagnostics, style
from fishbook.display.exhibits import Page
from fishbook.display.scorecard import Scorecard
from fishbook.inference.summary import interval, monte_carlo_error
from fishbook.recruitment import analysis, model, paper, plots, residuals, tables

page, card = Page(basis="simulated"), Scorecard("recruitment", "simulated")
study = paper.study()
chain = analysis.fit(study, effort=effort, seed=seed)

# %%
page.source(model.as_published)

# %%
others = {
    "eRecruits": "Recruits that the curve gives for a year's eggs",
    "esRecruits": "That year's SD about the curve: SDLogRecruits times sScaling",
    "Recruits": "Age-1 fish in the spring after spawning",
    "SDLogRecruits": "Standard error of their logarithm, from the abundance model",
    "Stock": "Eggs laid",
}
page.table(
    tables.parameters("stock-recruitment", chain.recruitment_priors, others),
    "stock-recruitment-priors",
    "The report's terms: first the parameters, with their priors, then the effects, expected values and data.",
    exhibit="Table 12",
    basis="published values",
)

# %% tags=["show-input"]
fit = chain.stock_recruitment
page.checks(fit)

# %%
years = chain.stock_and_recruits
page.table(tables.coefficients(fit), "stock-recruitment", "Posterior medians, with 95% intervals.", exhibit="Table 13")
page.table(
    tables.summary(fit, len(years)),
    "stock-recruitment-summary",
    "The numbers of observations (n) and of fixed parameters (K), and details of the sampling.",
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
points = tables.reference_points(fit, paper.EGGS_PER_FEMALE)
page.table(
    tables.limits({"K": fit.draws("K")}, 0.95), "capacity", "Carrying capacity, with 95% intervals.", exhibit="Table 15"
)
page.table(
    tables.limits(points, 0.8),
    "reference-point",
    f"The limit reference point, with 80% intervals. Spawners assume {paper.EGGS_PER_FEMALE:,} eggs per female, and as "
    "many males.",
    exhibit="Table 16",
)

# %%
for term, draws in tables.draws(fit).items():
    if term == "sScaling":
        note = "It multiplies yearly standard errors that the report does not give, so the simulation assumed its own."
        card.shown("Table 13", term, np.median(draws), note, error=monte_carlo_error(draws, np.median))
    else:
        card.recovered("Table 13", term, draws)
for name, count in {"n": len(years), "K": len(tables.draws(fit))}.items():
    card.shown("Table 14", name, count, "Set by the simulation.")
card.recovered("Table 15", "K", fit.draws("K"))
card.recovered("Table 16", "eggs", points["eggs"])
spawners, same = points["spawners"], "The row above, in another unit."
card.shown("Table 16", "spawners", np.median(spawners), same, error=monte_carlo_error(spawners, np.median))
card.show()
page.glue(K=np.median(fit.draws("K")).round(-3), lrp=np.median(points["eggs"]).round(-3))

# %% [markdown]
# (recruitment-capacity)=
# **The report's capacity of 109,000 fish cannot be tested without its counts.** We simulated
# counts from that value, and the method gives back {glue:text}`K:,.0f`.
#
# (recruitment-limit)=
# **Nor can its limit reference point of 190,000 eggs be tested.** From the same simulated counts the method gives
# {glue:text}`lrp:,.0f`. Both results show how the method behaves, and say nothing about the river.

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
# The fit above takes each year's stock as known, and relies on its priors wherever the data give no information. Here
# it is again with those assumptions changed.

# %%
variants = {"as above": fit, "eggs uncertain": chain.with_uncertain_eggs}
for term, bound in (("a", 0.5), ("a", 2), ("bFecundity", 500)):
    variants[f"{term} at most {bound}"] = chain.with_priors(**{term: f"Uniform(0, {bound})"}).stock_recruitment
page.checks(
    *(replace(each, name=f"stock-recruitment, {label}", warnings=[]) for label, each in list(variants.items())[1:])
)
sensitivity = tables.limits({label: each.draws("lrp") for label, each in variants.items()}, 0.8).rename(
    columns={"metric": "assumption"}
)
sensitivity = sensitivity.round(-3)
page.table(
    sensitivity,
    "sensitivity",
    "The limit reference point under other assumptions, with 80% intervals. Values are rounded to the nearest thousand "
    "eggs, as another run of the sampler would change the later digits.",
)
page.glue(least=sensitivity["estimate"].min(), most=sensitivity["estimate"].max())

# %% [markdown]
# The estimate ranges from {glue:text}`least:,.0f` to {glue:text}`most:,.0f` eggs. Allowing for error in the eggs, or
# loosening the prior on fecundity, hardly moves it. Changing the upper bound of the prior on $a$, which is 1 in the
# report, does move it. Only years with very few eggs show the initial slope of the curve, $a$. There were few such
# years, so the interval of $a$ reaches almost to the upper bound of its prior. Since the reference point is $K / a$,
# anything that allows a steeper start to the curve lowers it.

# %% [markdown]
# A bound of 1 on $a$ is defensible, since an egg gives at most one fish, but it is knowledge that we supply, and the
# answer depends on it. A bound of 2 is impossible, and is there only to show the dependence.
#
# We also repeated the whole simulation fifty times, with a smaller survey and the report's priors. The intervals for
# abundance contained the true value about as often as they should, but those for the carrying capacity missed it too
# often, and the reference point tended to come out **too low**, which is the unsafe side: a manager would let the stock
# fall too far before acting. There are two likely causes. The curve treats the years' errors as independent, though
# they share one estimate of efficiency, and a flat prior on $b$ favours a small $1 / b$. The figures are in the
# repository's `docs/benchmarks.md`. For your own data, {doc}`the study notebook <study>` includes that shared error in
# efficiency when it fits the curve, and puts its priors on the log scale.
#
# ## The river against its reference point
#
# For this last step we can leave the simulation behind, and set the *real* egg deposition against the *published*
# reference point, including the two years since the report.

# %%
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
    {"eggs": recent.median(), "chance below the reference point": (recent < limit["estimate"]).mean()}
)
page.table(
    status.reset_index(),
    "status",
    "Eggs laid in recent years, by the report's curve of fecundity. The chances take its reference point of 190,000 "
    "eggs as exact.",
    basis="source data",
    formats={"chance below the reference point": ".2f"},
)
spawners = study.tables["spawners"].set_index("year")["spawners"]
per_female = (chain.eggs.median() / (spawners / 2)).loc[2016:]
page.glue(by_report=status.loc[2018, "chance below the reference point"], per_female=round(per_female.median(), -2))

# %% [markdown]
# **We cannot say whether the run fell below its limit reference point.** If the reference point is taken as exact, the
# eggs of 2018 were below it with probability {glue:text}`by_report:.2f`. But the reference point has an 80% interval of
# 107,000 to 374,000 eggs, and {doc}`another curve of fecundity <robustness>` would move both it and the eggs. What is
# safe to say is that the run came close to the reference point for several years.
#
# The report turns its limit reference point into about 63 spawners by assuming 6,000 eggs per female. For the years
# since 2016, its own curve of fecundity gives about {glue:text}`per_female:,.0f` eggs per female, so a run of well over
# a hundred fish could still lay too few eggs. **Judge the run in eggs, not in fish.**

# %%
recent = chain.eggs.loc[:, 2008:] / 1e6
figure, axes = style.panels(height=2.3, width=3.4)
axes.axhline(limit["estimate"] / 1e6, color=style.RED, label="Reference point")
style.points(axes, recent.columns, interval(recent.to_numpy(), np.median))
axes.set(xlabel="Year", ylabel="Eggs laid (millions)")
style.whole_ticks(axes.xaxis, 4)
axes.legend()
page.figure(
    figure,
    "in-short",
    "The answer in short: the real egg deposition, with 95% intervals, fell to about the published reference point.",
    alt="Eggs laid by year, falling from several million in 2012 to a line near zero from 2015.",
    basis="source data",
)
