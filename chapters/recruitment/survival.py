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
# # Survival from age 1 to age 2
#
# The age-2 fish of one spring are the age-1 fish of the spring before, less those that died or left. We take them to be
# a constant share of those age-1 fish, with lognormal error:
#
# $$
# \log N_{2,\,t+1} \sim \text{Normal}\left(\log(s \, N_{1,\,t}), \; \sigma\right),
# $$
#
# where $N_{1,\,t}$ is the age-1 fish of year $t$, and $s$ is the share. A fish that has moved downstream counts as
# dead, so this is survival *in the river*.

# %% [markdown]
# **The counts on this page are simulated**, with the report's survival of 29%.

# %% tags=["parameters"]
effort = "standard"
seed = 1

# %%
import numpy as np

from fishbook.display import diagnostics
from fishbook.display.exhibits import Page
from fishbook.display.scorecard import Scorecard
from fishbook.recruitment import analysis, model, paper, plots, residuals, tables

page, card = Page(basis="simulated"), Scorecard("recruitment", "simulated")
study = paper.study()
chain = analysis.fit(study, effort=effort, seed=seed)

# %%
page.source(model.survival)

# %%
fit = chain.survival
others = {
    "eSurvival": "Share of age-1 fish that are still in the river at age 2",
    "Recruits": "Age-2 fish of a year class",
    "Stock": "Age-1 fish of that class, a year earlier",
}
page.table(
    tables.parameters("survival", chain.priors, others),
    "survival-priors",
    "The report's terms: first the parameters, with their priors, then the effects, expected values and data.",
    exhibit="Table 17",
    basis="published values",
)
page.checks(fit)
page.table(tables.coefficients(fit), "survival", "Posterior medians, with 95% intervals.", exhibit="Table 18")
page.table(
    tables.summary(fit, len(chain.cohorts)),
    "survival-summary",
    "The numbers of observations (n) and of fixed parameters (K), and details of the sampling.",
    exhibit="Table 19",
)
page.glue(survival=np.median(fit.draws("eSurvival")))
page.figure(
    plots.survival(chain),
    "survival",
    "Each point is a year class. The slope of the line is survival, shown with its 95% credible interval.",
    alt="Age-2 abundance against the previous year's age-1 abundance, with a line through the origin.",
    exhibit="Figure: survival",
)

# %% [markdown]
# (recruitment-survival)=
# **The report's survival of 29% cannot be tested without its counts.** About {glue:text}`survival:.0%` of our simulated
# fish stay and survive. The credible interval for that share is too narrow, for it treats the abundances as known: if
# swimmers see a smaller share of age-2 fish than was estimated, the ratio of age-2 to age-1 fish is wrong in the same
# direction in every year.

# %%
for term, draws in tables.draws(fit).items():
    card.recovered(
        "Table 18", term, draws, cause="Our guess is the error in efficiency that all years share, which the fit omits."
    )
for name, count in {"n": len(chain.cohorts), "K": len(tables.draws(fit))}.items():
    card.shown("Table 19", name, count, "Set by the simulation.")
card.show()

# %%
page.figure(
    diagnostics.residuals({"age-2 fish": residuals.survival(chain)}),
    "survival-residuals",
    "A downward trend would suggest that survival depends on density.",
    alt="Residuals against fitted abundance, and a normal quantile plot.",
)
