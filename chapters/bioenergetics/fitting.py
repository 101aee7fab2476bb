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
# # Fitting growth to tags and ages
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
# where the errors have standard deviation $\sigma$. The paper picks each fish's best-fitting age $a$, fixes $\sigma$ at
# about a millimetre, and fits both lengths. The next page refits the trout in just that way. Here we use *our*
# likelihood, which is also the one behind `fishbook run`. It differs in four ways.
#
# 1. **It sums the likelihood over every age** that the fish could have had. If only the best age counts, the likelihood
#    has a kink wherever a fish's best age changes, and an optimiser can stick at any of them.
# 2. **It estimates the size of the errors**, and lets a fish's gain in length vary at random, with a coefficient of
#    variation (CV) called `cv_gain`.
# 3. **It takes the first length as given** (conditions on it), because crews tag only fish above some size:
#
#    $$
#    p(L_2 \mid L_1) = \frac{\sum_a \pi_a \, p(L_1, L_2 \mid a)}{\sum_a \pi_a \, p(L_1 \mid a)},
#    $$
#
#    where $\pi_a$ is how common age $a$ is, and is estimated too. {doc}`A simulation <pikeminnow>` shows what goes
#    wrong otherwise.
# 4. **A year class matures over a range of masses**, where the paper's matures all at once. We keep this in every fit,
#    because sudden spawning makes the likelihood jump, and a gradient-based optimiser cannot cross a jump.

# %% tags=["parameters"]
effort = "standard"
seed = 1

# %%
import numpy as np
import pandas as pd

from fishbook.bioenergetics import analysis, misfit, model, paper
from fishbook.display import diagnostics, style
from fishbook.display.exhibits import Page

page = Page()
lakes = paper.trout(cleaned=True)

# %%
page.source(model.wild)

# %% [markdown]
# ## Does consumption change from year to year?
#
# We fit two models to the cleaned trout. The time-varying (or yearly) model estimates a multiplier $\gamma$ for each
# later year of a lake. In the time-invariant model every $\gamma$ is 1. They are compared by BIC, which weighs the fit
# at the posterior's peak against the number of parameters. Lower is better.

# %% tags=["show-input"]
fits = [analysis.fit(lakes, time_varying=varying, seed=seed) for varying in (False, True)]
page.checks(*(each.fit for each in fits))

# %%
page.table(
    analysis.compare(fits),
    "models",
    "k is the number of parameters.",
    formats=dict.fromkeys(["log-likelihood", "BIC", "ΔBIC"], ",.1f"),
)
page.glue(best=min(fits, key=lambda each: each.bic).fit.name)

# %% [markdown]
# BIC prefers the *{glue:text}`best`* model.
#
# ## The posterior of the yearly model
#
# The paper's priors are flat: a year's multiplier $\gamma$ may be anything from 0 to 10, and a lake's consumption $H$
# anything from 0 to 100. With the public fish that is too little to go on, in two places.
#
# - Several lake-years have only one or two fish, so the posteriors of their multipliers have long tails that reach
#   impossible values. So we assume that a year is usually within a factor of 1.8 of the first:
#   $\gamma \sim \text{LogNormal}(0, 0.3)$.
# - Two lakes have tagged fish but no aged ones. A small old fish and a large young one can then explain the same
#   recapture, so the posterior of $H$ has several peaks, and the sampler's chains that start on different peaks never
#   agree. We assume that these lakes resemble the six with ages: $H \sim \text{LogNormal}(1.8, 0.3)$. We chose that
#   prior *after* seeing the flat one fail, and centred it on those six lakes, so it is an assumption and not a finding.
#
# A **normal approximation** describes the posterior by its peak and the curvature there, and takes seconds. Sampling
# these 60 or so parameters takes several minutes, so it is done only when the book is built with `effort` set to
# `paper`.

# %% tags=["show-input"]
priors = {"gamma": "LogNormal(0, 0.3)", "H": "LogNormal(1.8, 0.3)"}
approximate = analysis.fit(lakes, priors=priors, seed=seed)
best = analysis.fit(lakes, priors=priors, effort=effort, seed=seed)
page.checks(best.fit)

# %%
sampled = effort == "paper"
method = "from the sampled posterior" if sampled else "by the normal approximation"
table = best.estimates().drop(columns="model")
page.table(
    table[~table["term"].str.startswith("gamma")],
    "estimates",
    f"Posterior medians with 95% intervals, {method}. The yearly multipliers are in the figure below.",
)

figure, axes = style.panels(height=4.2)
yearly = table[table["term"].str.startswith("gamma")]
style.points(axes, np.arange(len(yearly)), yearly, markersize=3)
axes.axhline(1, color=style.INK, linewidth=0.8)
axes.set_xticks(range(len(yearly)), yearly["term"].str[6:-1].str.replace(",", " "), rotation=90, fontsize=7)
axes.set(ylabel="Multiple of the first year's consumption, γ")
page.figure(
    figure,
    "multipliers",
    "Each lake-year's multiplier, with 95% intervals. They are widest where there are fewest fish.",
    alt="Thirty-nine estimates with intervals, scattered on both sides of 1.",
)
page.glue(m=np.median(best.fit.draws("m")), m_steady=np.median(fits[0].fit.draws("m")))

# %% [markdown]
# These intervals hold only if the model is right. The metabolic rate $m$ is {glue:text}`m:.2f` here, and
# {glue:text}`m_steady:.2f` without yearly multipliers. The estimate that the paper's first author posted is 0.44.
#
# ### How good is the approximation?
#
# Two things can go wrong with the normal approximation: its estimate can differ from that of the sampled posterior, and
# its interval can be too narrow. The gap between the two estimates is measured in standard deviations of the sampled
# posterior. A ratio of widths below 1 means that the approximation claims more certainty than there is. Expect it to do
# worst for lake-years with few fish, whose posteriors are the least like a normal curve.

# %%
if sampled:
    exact, rough = (each.estimates().set_index("term") for each in (best, approximate))
    gap = (rough["estimate"] - exact["estimate"]).abs() / exact["sd"]
    width = (rough["upper"] - rough["lower"]) / (exact["upper"] - exact["lower"])
    kinds = {"H": "lakes' consumption", "gamma": "yearly multipliers"}
    kind = exact.index.str.partition("[").get_level_values(0).map(lambda name: kinds.get(name, "shared by all lakes"))
    comparison = {
        "number": gap.groupby(kind).size(),
        "largest gap (SD)": gap.groupby(kind).max(),
        "median ratio of widths": width.groupby(kind).median(),
        "smallest ratio of widths": width.groupby(kind).min(),
    }
    page.table(
        pd.DataFrame(comparison).round(2).rename_axis("parameters").reset_index(),
        "approximation",
        "The normal approximation beside the sampled posterior of the yearly model.",
    )
else:
    page.notes(["This build did not sample the posterior. `fishbook build --stored` shows the comparison."])

# %% [markdown]
# ## What the data cannot separate
#
# A fish that eats much and burns much can grow just like one that does little of either. Only the way that growth slows
# with size tells the two apart. Likewise, warmth speeds up both, so growth data mainly determine the difference between
# $Q_c$ and $Q_m$.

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
groups = misfit.by_group(best).sort_values("residual", key=abs, ascending=False)
caption = "The five groups of fish that the model misses most, with their mean residual in standard deviations."
page.table(groups.head(), "missed-groups", caption)

# %% [markdown]
# The model fits the real trout poorly, even with the data cleaned. The next page sets these estimates beside the
# author's.
