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
# # Condition and fecundity of the adults
#
# Eggs depend on a female's mass, and spawners are more often measured than weighed. So one power law predicts mass from
# length, and another predicts eggs from mass:
#
# $$
# \log W = b_W + b_{WL} \log L + \text{year effect}, \qquad \log F = \log b_F + b_{FW} \log W,
# $$
#
# with length $L$ in millimetres, mass $W$ in grams, $F$ in eggs, and normal errors. The year effect is *condition*: how
# plump fish of a given length were. In the tables, the four $b$s are `bWeight`, `bWeightLength`, `bFecundity` and
# `bFecundityWeight`. The package's code for both models is {doc}`on another page <fast-form>`.

# %% [markdown]
# These are the report's own fish: all those of 500 mm or more that were weighed.

# %% tags=["parameters"]
effort = "standard"
seed = 1

# %%
import numpy as np

from fishbook.display import diagnostics
from fishbook.display.exhibits import Page
from fishbook.display.scorecard import Scorecard
from fishbook.recruitment import analysis, model, paper, plots, residuals, tables

page, card = Page(), Scorecard("recruitment", "source data")
study = paper.adults()
chain = analysis.fit(study, effort=effort, seed=seed)

# %% [markdown]
# ## Condition
#
# Mass should go as about the cube of length. Condition is a random effect, so the estimate for a year with few fish,
# whose own mean is unreliable, is shrunk towards that of a typical year.

# %%
page.source(model.condition)

# %%
others = {
    "bWeightYear": "Each year's departure in log mass",
    "eWeight": "Mass that a fish of that length and year should have",
    "Length": "Fork length (mm)",
    "Weight": "Mass (g)",
    "Year": "When the fish was caught",
}
page.table(
    tables.parameters("condition", chain.priors, others),
    "condition-priors",
    "The report's terms: first the parameters, with their priors, then the effects, expected values and data.",
    exhibit="Table 6",
    basis="published values",
)
page.checks(chain.condition)
page.table(
    tables.coefficients(chain.condition), "condition", "Posterior medians, with 95% intervals.", exhibit="Table 7"
)
fish = study.tables["fish"]
page.table(
    tables.summary(chain.condition, len(fish)),
    "condition-summary",
    "The numbers of observations (n) and of fixed parameters (K), and details of the sampling.",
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
        cause="Our guess is Monte Carlo error: the report had only 339 effective draws.",
    )
card.exact("Table 8", "n", len(fish))
card.shown("Table 8", "K", len(tables.draws(chain.condition)), "We wrote the same model, so this could not differ.")
card.show()
page.glue(power=np.median(chain.condition.draws("bWeightLength")))
page.glue(among_years=np.exp(np.median(chain.condition.draws("sWeightYear"))))

# %% [markdown]
# (recruitment-mass)=
# **We reproduce the report's curve of mass against length.** Mass goes as length to the power {glue:text}`power:.2f`,
# beside the published 3.20. Condition varies among years with an SD of about {glue:text}`among_years:.0%`.
#
# ## Fecundity
#
# *Fecundity* is the number of eggs that a female carries. An exponent of 1 would mean that a kilogram of female lays as
# many eggs whatever her size.

# %%
page.source(model.fecundity)

# %%
others = {
    "eFecundity": "Eggs that a female of that mass should carry",
    "Fecundity": "Eggs counted",
    "Weight": "Mass (g). The report gives its unit as mm, which is a slip",
}
page.table(
    tables.parameters("fecundity", chain.priors, others),
    "fecundity-priors",
    "The report's terms: first the parameters, with their priors, then the effects, expected values and data.",
    exhibit="Table 9",
    basis="published values",
)
page.checks(chain.fecundity)
page.table(
    tables.coefficients(chain.fecundity), "fecundity", "Posterior medians, with 95% intervals.", exhibit="Table 10"
)
page.table(
    tables.summary(chain.fecundity, fish["fecundity"].count()),
    "fecundity-summary",
    "The numbers of observations (n) and of fixed parameters (K), and details of the sampling.",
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
        cause="Our guess is Monte Carlo error: the report had only 413 effective draws.",
    )
card.exact("Table 11", "n", fish["fecundity"].count())
binding = len(chain.fecundity.at_bounds())
cause = "The prior allows bFecundity no value above 5. The report's own interval reaches 4.96, almost that bound."
card.claim("Text", "priors that cut off the posterior of fecundity", binding, binding == 0, cause=cause)
card.shown("Table 11", "K", len(tables.draws(chain.fecundity)), "We wrote the same model, so this could not differ.")
card.show()
page.glue(egg_power=np.median(chain.fecundity.draws("bFecundityWeight")))

# %% [markdown]
# (recruitment-fecundity)=
# **We also reproduce the report's curve of fecundity against mass.** With the report's priors, eggs go as mass to the
# power {glue:text}`egg_power:.2f`, beside the published 0.86.
#
# (recruitment-priors)=
# The fit warns that a prior is shaping the result. The report says that, unless it indicates otherwise, its priors do
# not affect the posterior. It prints the prior of `bFecundity`, which allows no value above 5, but does not mark it as
# an exception, although the data favour higher values. Here is why that matters. These females were all large, so the
# data show well how many eggs a large female lays, but show poorly how fast the number of eggs falls as females get
# smaller. A high `bFecundity` with a low exponent fits as well as a low `bFecundity` with a high exponent. By ruling
# out the high values, the prior also rules out the low exponents, so the exponent that we report is set partly by the
# prior and not by the data alone. {doc}`The next page <eggs>` extrapolates the curve to the small spawners of recent
# years, whose estimated eggs depend strongly on the exponent.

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
# More fish are very heavy or very light for their length than a normal distribution allows, and one female had far too
# few eggs for her size. We keep every fish, as the report did.
