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
# # From counts to abundance
#
# A swimmer sees only some of the fish. To learn what share, fish are marked at a few sites and then looked for again.
# The expected count on a visit is then
#
# $$
# \text{density} \times \text{length of bank searched} \times \text{efficiency}.
# $$
#
# Log density has a random effect of year and of site, and a fourth-degree polynomial in river kilometre. Logit
# efficiency has a random effect of swimmer, and depends on whether the site held marked fish, and on whether it was an
# *index* site, one of a fixed set swum every year. Counts scatter about their expectation as a negative binomial,
# because fish are clumped.

# %% [markdown]
# **The counts on this page are simulated**, from the report's own coefficients.

# %% tags=["parameters"]
effort = "standard"
seed = 1

# %%
import numpy as np

from fishbook.display import diagnostics
from fishbook.display.page import Page
from fishbook.display.scorecard import Scorecard
from fishbook.inference.summary import monte_carlo_error
from fishbook.recruitment import analysis, model, paper, plots, residuals, tables

page, card = Page("recruitment", basis="simulated"), Scorecard("recruitment", "simulated")
study = paper.study()
chain = analysis.fit(study, effort=effort, seed=seed)

# %%
others = {
    "bDensitySite": "Each site's departure in log density",
    "bDensityYear": "Each year's departure in log density",
    "bEfficiencySwimmer": "Each swimmer's departure in logit efficiency",
    "eDensity": "Fish per metre of bank that a visit should meet",
    "eAbundance": "That density times the site's length",
    "eEfficiency": "Share of those fish that the swimmer should see",
    "eCount": "The count that follows",
    "Index": "1 if the site is one of the fixed set",
    "Marking": "1 if the site held marked fish",
    "Rkm": "Distance along the river",
    "Site, Swimmer, Year": "Where a visit was, who swam it, and when",
    "SiteLength": "Metres of bank in the site",
    "SurveyProportion": "Share of that bank that was swum",
}
page.table(
    tables.parameters("abundance", chain.priors, others),
    "abundance-priors",
    "The report's terms: first the parameters, with their priors, then the effects, expected values and data.",
    exhibit="Table 1",
    basis="published values",
)

# %% [markdown]
# Written as it stands, this model mixes slowly: the counts fix density times efficiency, and say little about either
# alone. We keep the priors and change only the coordinates in which the sampler moves. The report lists the width of
# usable habitat among the model's assumptions, but its program leaves width out, and so do we.

# %%
page.source(model.abundance)

# %% tags=["show-input"]
fits = {age: chain.abundance(age) for age in study.ages}
page.checks(*fits.values())

# %%
truth = paper.snorkel_survey().true_totals

# %% [markdown]
# Estimates are posterior medians. The z-score is the mean over the standard deviation, and the p-value is twice the
# share of draws on the far side of zero. A year's total is the mean density of all the sites, times the length of bank
# that they represent.

# %%
page.table(tables.coefficients(fits[1]), "abundance-age1", "Coefficients for age-1 fish.", exhibit="Table 2")
page.table(
    tables.summary(fits[1], len(chain.visits(1))),
    "abundance-age1-summary",
    "Observations (n), fixed parameters (K) and sampling.",
    exhibit="Table 3",
)
page.figure(
    plots.abundance(chain, 1, truth[1]),
    "abundance-age1",
    "Age-1 fish by year, and along the river in a typical year, with 95% credible intervals.",
    alt="Yearly totals of age-1 fish with intervals, and their density against river kilometre.",
    exhibit="Figure: abundance age-1",
)

# %%
page.table(tables.coefficients(fits[2]), "abundance-age2", "Coefficients for age-2 fish.", exhibit="Table 4")
page.table(
    tables.summary(fits[2], len(chain.visits(2))),
    "abundance-age2-summary",
    "Observations (n), fixed parameters (K) and sampling.",
    exhibit="Table 5",
)
page.figure(
    plots.abundance(chain, 2, truth[2]),
    "abundance-age2",
    "Age-2 fish by year, and along the river in a typical year, with 95% credible intervals.",
    alt="Yearly totals of age-2 fish with intervals, and their density against river kilometre.",
    exhibit="Figure: abundance age-2",
)

# %%
chance = "Probably chance: about one 95% interval in twenty misses, and this is one simulated survey."
never_used = "The simulated years follow the stock-recruitment curve, so the simulation never used this value."
for age, fit in fits.items():
    for term, draws in tables.draws(fit).items():
        # The length of bank was chosen to give age 1 the published mean density, but age 2 follows from survival.
        if term == "sDensityYear" or (term, age) == ("bDensity", 2):
            card.shown(
                f"Table {2 * age}", term, np.median(draws), never_used, error=monte_carlo_error(draws, np.median)
            )
        else:
            card.recovered(f"Table {2 * age}", term, draws, cause=chance)
    for name, count in {"n": len(chain.visits(age)), "K": len(tables.draws(fit))}.items():
        card.shown(f"Table {2 * age + 1}", name, count, "Set by the simulation.")
    for year, draws in zip(truth.index, fit.draws("total").T, strict=True):
        shared = "The years share one estimate of efficiency, so they tend to miss together."
        card.recovered(
            f"Figure: abundance age-{age}", f"fish in {year}", draws, truth=truth.loc[year, age], cause=shared
        )
    card.show()

# %% [markdown]
# The totals follow the good and bad years well, but those for age 1 nearly all run high. The years share one estimate
# of efficiency, so they miss together. More resighting trials would help.

# %% [markdown]
# ## Checking the model
#
# Counts are whole numbers, so we use quantile residuals, which are standard normal if the model is right.

# %%
page.figure(
    diagnostics.residuals({f"count, age {age}": residuals.abundance(chain, age) for age in fits}),
    "abundance-residuals",
    "The residuals should show no trend, and their quantiles should follow the line.",
    alt="Residuals against fitted counts, and normal quantile plots.",
)
