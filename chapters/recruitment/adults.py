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
# # Condition and fecundity
#
# Eggs depend on a female's mass, and spawners are more often measured than weighed. Two power laws bridge the gap:
#
# $$
# \log W = b_W + b_{WL} \log L + \text{year effect}, \qquad \log F = \log b_F + b_{FW} \log W,
# $$
#
# with length $L$ in millimetres, mass $W$ in grams, $F$ in eggs, and normal errors. The year effect is *condition*: how
# plump fish of a given length were. In the tables, the four $b$s are `bWeight`, `bWeightLength`, `bFecundity` and
# `bFecundityWeight`.

# %% [markdown]
# These are the report's own fish: all those of 500 mm or more that were weighed.

# %% tags=["parameters"]
effort = "standard"
seed = 1

# %%
import numpy as np

from fishbook.display import diagnostics
from fishbook.display.page import Page
from fishbook.display.scorecard import Scorecard
from fishbook.recruitment import analysis, model, paper, plots, residuals, tables

page, card = Page("recruitment", basis="source data"), Scorecard("recruitment", "source data")
study = paper.adults()
chain = analysis.fit(study, effort=effort, seed=seed)

# %% [markdown]
# ## Condition
#
# Mass should go as about the cube of length. Years with few fish are drawn towards typical condition.

# %%
page.source(model.condition, model.regression)

# %%
page.table(
    tables.parameters("condition", chain.priors),
    "condition-priors",
    "The parameters and their priors.",
    exhibit="Table 6",
    basis="published values",
)
page.checks(chain.condition)
page.table(tables.coefficients(chain.condition), "condition", "Posterior medians, with 95% limits.", exhibit="Table 7")
fish = study.tables["fish"]
page.table(
    tables.summary(chain.condition, len(fish)),
    "condition-summary",
    "Observations (n), fixed parameters (K) and sampling.",
    exhibit="Table 8",
)
page.figure(
    plots.condition(chain),
    "condition",
    "Mass at length in a typical year, and how each year differed, with 95% credible intervals.",
    alt="Mass rising steeply with length, and yearly condition as a percentage above or below typical.",
    exhibit="Figure: condition",
)

# %%
for term, draws in tables.draws(chain.condition).items():
    card.sampled(
        "Table 7",
        term,
        draws,
        statistic=np.median,
        cause="A tail of the posterior, which the report estimated from 339 effective draws.",
    )
card.exact("Table 8", "n", len(fish))
card.exact("Table 8", "K", len(tables.draws(chain.condition)))
card.show()

# %% [markdown]
# ## Fecundity
#
# An exponent of 1 would mean that a kilogram of female lays as many eggs whatever her size.

# %%
page.source(model.fecundity)

# %%
page.table(
    tables.parameters("fecundity", chain.priors),
    "fecundity-priors",
    "The parameters and their priors.",
    exhibit="Table 9",
    basis="published values",
)
page.checks(chain.fecundity)
page.table(tables.coefficients(chain.fecundity), "fecundity", "Posterior medians, with 95% limits.", exhibit="Table 10")
page.table(
    tables.summary(chain.fecundity, fish["fecundity"].count()),
    "fecundity-summary",
    "Observations (n), fixed parameters (K) and sampling.",
    exhibit="Table 11",
)
page.figure(
    plots.fecundity(chain),
    "fecundity",
    "Eggs per female, with the 95% credible interval of the curve.",
    alt="Fecundity rising almost in proportion to mass.",
    exhibit="Figure: fecundity",
)

# %%
for term, draws in tables.draws(chain.fecundity).items():
    card.sampled(
        "Table 10",
        term,
        draws,
        statistic=np.median,
        cause="A tail of the posterior, which the report estimated from 413 effective draws.",
    )
card.exact("Table 11", "n", fish["fecundity"].count())
card.exact("Table 11", "K", len(tables.draws(chain.fecundity)))
card.show()

# %% [markdown]
# The warning is deserved. The report calls its priors vague, but the posterior of `bFecundity` is cut off at 5. These
# females were all large, so the data fix the curve's height and leave its slope loose, and the bound settles the slope.
# That matters when the curve is carried down to the small spawners of recent years, as {doc}`the next page <eggs>`
# shows.

# %% [markdown]
# ## Checking the models

# %%
page.figure(
    diagnostics.residuals({"mass (kg)": residuals.condition(chain), "eggs": residuals.fecundity(chain)}),
    "adult-residuals",
    "The residuals should show no trend, and their quantiles should follow the line.",
    alt="Residuals against fitted values, and normal quantile plots.",
)

# %% [markdown]
# Mass has heavier tails than the model allows, and one female had far too few eggs for her size. We keep every fish, as
# the report did.
