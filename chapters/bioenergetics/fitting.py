# ---
# jupyter:
#   fishbook:
#     sources:
#     - LAMR
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Fitting tags and ages
#
# An aged fish is compared with the mean length for its age, lake and date. A tagged fish is harder, because its age is
# unknown. We suppose that it is always a fixed multiple $R$ of the mean length $\bar L$ for its age, so at its two
# captures
#
# $$
# L_1 = R \, \bar L(a) + \epsilon_1, \qquad L_2 = R \, \bar L(a + \Delta t) + \epsilon_2, \qquad R \sim
# \text{Normal}(1, \text{cv}^2),
# $$
#
# where the errors have standard deviation $\sigma$. We average over $R$, and add up the likelihood over every age $a$
# that the fish could have had.

# %% tags=["parameters"]
data_path = None
columns = {}
species = "trout"
constants = []
fastest_mm = 200
allocation = "seasonal"
priors = {}
effort = "standard"
seed = 1

# %%
from dataclasses import replace

from fishbook.bioenergetics import analysis, consumption, data, likelihood, model, paper, plots
from fishbook.display import diagnostics
from fishbook.display.page import Page

page = Page("bioenergetics", data_path)
lakes = data.read(data_path, columns, species, constants, fastest_mm) if data_path else paper.trout()

# %% [markdown] tags=["paper"]
# The paper instead picks each fish's best age, which makes the likelihood jagged, and fixes $\sigma$ at about a
# millimetre. We estimate the errors. We also let a year class mature over a range of masses, where the paper's matures
# all at once.

# %% tags=["paper"]
page.source(likelihood.increments, model.wild)

# %% tags=["own-data"]
page.table(model.PRIORS.overridden(priors).table(), "priors", "The priors.")

# %% [markdown]
# ## Does consumption change from year to year?
#
# In the time-invariant model every $\gamma$ is 1. The two are compared by BIC at the posterior mode, and lower is
# better.

# %% tags=["show-input"]
settings = {"allocation": allocation, "priors": priors, "seed": seed}
fits = [analysis.fit(lakes, time_varying=varying, **settings) for varying in (False, True)]
page.checks(*(each.fit for each in fits))

# %%
page.table(
    analysis.compare(fits),
    "models",
    "k is the number of parameters.",
    formats=dict.fromkeys(["log-likelihood", "BIC", "ΔBIC"], ",.1f"),
)
best = min(fits, key=lambda each: each.bic)
page.glue(best=best.fit.name)

# %% [markdown]
# BIC prefers the *{glue:text}`best`* model. Its intervals come from a **normal approximation** about the mode. With
# `--effort paper` a posterior is also sampled, and the two methods are set side by side.

# %% [markdown] tags=["paper"]
# For the real trout we make that check on the time-invariant model. In the time-varying one, a few multipliers of the
# last years rest on almost no fish and are far from normal, and our chains did not converge. Do not trust the intervals
# of those years.

# %%
table = best.estimates().drop(columns="model")
caption = f"The {best.fit.name} model: posterior medians with 95% limits, leaving out the yearly multipliers."
page.table(table[~table["term"].str.startswith("gamma")], "estimates", caption)
if effort == "paper":
    varying = best is fits[1] and not page.about_paper
    approximate, sampled = fits[varying], analysis.fit(lakes, time_varying=varying, effort=effort, **settings)
    page.checks(replace(sampled.fit, name=f"{sampled.fit.name}, sampled"))
    both = approximate.estimates().join(sampled.estimates()[["estimate", "lower", "upper"]].add_prefix("sampled "))
    caption = f"The {sampled.fit.name} model by the normal approximation, and by sampling."
    page.table(both.drop(columns=["model", "sd"]), "sampled", caption)
    fits[varying], best = sampled, sampled if best is approximate else best
page.keep(*(each.fit for each in fits))

# %% [markdown] tags=["paper"]
# At `paper` effort, where both methods are run, they agree closely. The two *models* do not: without yearly
# multipliers, $m$ is about three times as large and $H$ twice. No interval here includes that doubt.

# %% [markdown]
# ## What the data cannot separate
#
# A fish that eats much and burns much can grow just like one that does little of either. Only the way that growth slows
# with size tells the two apart. Likewise, warmth speeds up both, so growth shows mainly the gap between $Q_c$ and
# $Q_m$.

# %%
page.notes(analysis.inseparable(best))

# %% [markdown]
# ## Checking the model

# %%
page.figure(
    diagnostics.residuals(analysis.residuals(best)),
    "residuals",
    "The residuals should show no trend, and their quantiles should follow the line.",
    alt="Residuals against fitted values, and normal quantile plots.",
)

# %% [markdown] tags=["paper"]
# The real trout fit badly. Length at age is very scattered, and a cluster of the youngest fish is far longer than its
# stated age allows. The next page takes that up.

# %% [markdown] tags=["own-data"]
# ## Growth and food
#
# Daily consumption is the intake that growth required, divided by the share of the food's energy that a fish can use.
# It is given in milligrams of *dry* food per gram of *wet* fish, averaged over the warmest five months. Its intervals
# leave out any error in the constants and the diet. Figures show up to sixteen lakes; the tables have them all.

# %% tags=["own-data"]
draws, names = best.rates(), list(lakes.temperature)[: plots.MOST_LAKES]
lengths, daily = (
    consumption.autumn_lengths(best.population, draws, range(7)),
    consumption.daily(best.population, draws, lakes.diet),
)
page.save_table(lengths, "length-at-age")
page.save_table(daily, "daily-consumption")
groups = {f"Lakes {start + 1}-{len(names[: start + 4])}": names[start : start + 4] for start in range(0, len(names), 4)}
page.figure(
    plots.net_consumption(lakes.calendar, {"": best.consumption()}, groups),
    "net-consumption",
    "Net consumption by lake and year, with 95% intervals.",
    alt="Net consumption against year, a line per lake.",
)

# %% tags=["own-data"]
page.figure(
    plots.by_age(lengths, "Length (mm)"),
    "length-at-age",
    "Mean length at the start of October, with 95% intervals.",
    alt="A panel per lake, with a line per age.",
)

# %% tags=["own-data"]
page.figure(
    plots.by_age(daily, "Dry food (mg a day per g of fish)"),
    "daily-consumption",
    "Daily consumption, with 95% intervals.",
    alt="A panel per lake, with a line per age.",
)

# %% tags=["own-data"]
page.figure(
    plots.prey(daily),
    "prey",
    "What is eaten, averaged over lakes and years.",
    alt="Stacked bars of daily consumption by age and prey.",
)
