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
# # From snorkel counts to abundance
#
# A swimmer sees only some of the fish. To learn what share, fish are marked at a few sites and then looked for again.
# The expected count on a visit is then
#
# $$
# \text{density} \times \text{length of bank searched} \times \text{efficiency}.
# $$
#
# Density is fish per metre of bank, and *efficiency* is the share of them that the swimmer sees. This is the
# observation model of {doc}`the lesson <by-hand>`, with more terms for both density and efficiency:
#
# $$
# \begin{aligned}
# \log(\text{density}) &= b_D + \text{year} + \text{site} + b_1 k + b_2 k^2 + b_3 k^3 + b_4 k^4, \\
# \text{logit}(\text{efficiency}) &= b_E + \text{swimmer} + b_I I + b_M M + b_{MI} M I.
# \end{aligned}
# $$
#
# Year, site and swimmer are random effects. $k$ is the standardised distance along the river, so its four powers let
# density rise and fall smoothly. $M$ is 1 if the site held marked fish. $I$ is 1 at an *index* site, one of a fixed set
# that was swum in the early years. Counts scatter about their expectation as a negative binomial, because fish are
# clumped. The number of marked fish that are resighted is binomial, with the efficiency of an average swimmer.

# %% [markdown]
# **The counts on this page are simulated**, from the report's own coefficients.

# %% tags=["parameters"]
effort = "standard"
seed = 1

# %%
import numpy as np

from fishbook.display import diagnostics
from fishbook.display.exhibits import Page
from fishbook.display.scorecard import Scorecard
from fishbook.inference.summary import monte_carlo_error
from fishbook.recruitment import analysis, model, paper, plots, residuals, tables

page, card = Page(basis="simulated"), Scorecard("recruitment", "simulated")
study = paper.study()
chain = analysis.fit(study, effort=effort, seed=seed)

# %%
page.source(model.abundance)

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
# The report lists the width of usable habitat among the model's assumptions, but its program leaves width out, and so
# do we. The package's code for this model is {doc}`on another page <fast-form>`.

# %% tags=["show-input"]
fits = {age: chain.abundance(age) for age in study.ages}
page.checks(*fits.values())

# %%
truth = paper.snorkel_survey().true_totals

# %% [markdown]
# Estimates are posterior medians. The z-score is the mean over the standard deviation, and the p-value is twice the
# share of posterior draws whose sign is opposite to the estimate's. Both say how clearly a term differs from zero. A
# year's total is the mean density of all the sites, times the length of bank that they represent.

# %%
page.table(tables.coefficients(fits[1]), "abundance-age1", "Coefficients for age-1 fish.", exhibit="Table 2")
page.table(
    tables.summary(fits[1], len(chain.visits(1))),
    "abundance-age1-summary",
    "The numbers of observations (n) and of fixed parameters (K), and details of the sampling.",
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
    "The numbers of observations (n) and of fixed parameters (K), and details of the sampling.",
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
# (recruitment-abundance)=
# **The report's yearly abundances cannot be tested without its counts.** In our simulation, the totals follow the good
# and bad years well, but those for age 1 are nearly all above the true values. Every year's count is divided by the
# same estimates of efficiency, so if those come out low, all the totals come out high together. More counts would not
# mend that, but more resighting trials would.

# %% [markdown]
# ## Checking the model
#
# Ordinary residuals of small counts are skewed even when the model is right. So we use *quantile residuals*: find where
# each count falls in the distribution that the model predicts for it, and take the same quantile of a standard normal.
# If the model is right, these are standard normal.

# %%
page.figure(
    diagnostics.residuals({f"count, age {age}": residuals.abundance(chain, age) for age in fits}),
    "abundance-residuals",
    "The residuals should show no trend, and their quantiles should follow the line.",
    alt="Residuals against fitted counts, and normal quantile plots.",
)
