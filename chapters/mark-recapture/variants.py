# ---
# jupyter:
#   fishbook:
#     sources:
#     - ranmrdata/ferox
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Do ferox survival and capture vary by year?
#
# A good year for catches may mean that there were more fish, or that they were easier to catch. The model so far cannot
# tell which, because it assumes that survival, capture probability and recruitment never change. Here each rate in turn
# is given a *random effect* of year: a departure $\epsilon_t$ from its usual value, drawn from a distribution whose
# spread is estimated too. For survival,
#
# $$
# \operatorname{logit} S_t = \operatorname{logit} S + \epsilon_t, \qquad \epsilon_t \sim \text{Normal}(0, \sigma_S^2),
# $$
#
# and likewise for capture probability and, on the log scale, recruitment. The logit, $\log(S / (1 - S))$, is a scale
# on which any departure still leaves a probability between 0 and 1. The effects are made to sum to zero, so that $S$
# remains the typical rate. Because the year effects share one distribution, a year with few recaptures gets a rate
# close to the typical one (*shrinkage*), and not an extreme one that reflects only luck.

# %% tags=["parameters"]
effort = "standard"
seed = 1

# %%
import pandas as pd

from fishbook.display.exhibits import Page
from fishbook.mark_recapture import analysis, paper, plots

page = Page()
captures = paper.captures()

# %% tags=["show-input"]
fits = analysis.fit_variants(captures, effort=effort, seed=seed)
page.checks(*fits)

# %% [markdown]
# ## Which predicts best?
#
# Each model's name is `corrected`, the version on the previous page, followed by the rates that vary in it. We score it
# by how well it predicts the history of a fish that was left out of the fit, summed over fish (the expected log
# predictive density, elpd). Higher is better. A model that trails the best by less than about two standard errors has
# not been shown to be worse.

# %%
ranking = analysis.compare(captures, fits)
latest = pd.concat(fit.estimates(["N"]).tail(1) for fit in fits).drop(columns=["term", "sd"])
page.table(
    ranking.merge(latest.rename(columns={"estimate": f"N in {captures.years[-1]}"})),
    "variants",
    "Predictive score, its difference from the best and the standard error of that, and the last year's abundance with "
    "95% intervals. 'Unreliable' counts fish whose score is poorly estimated.",
    formats=dict.fromkeys(["elpd", "difference", "se"], ",.1f"),
)
page.glue(
    best=ranking.loc[ranking["elpd"].idxmax(), "model"],
    gap=abs(ranking["difference"].iloc[0]),
    se=ranking["se"].iloc[0],
)

# %% [markdown]
# The best score belongs to the model *{glue:text}`best`*. The constant model trails it by {glue:text}`gap:.1f`, with a
# standard error of {glue:text}`se:.1f`.

# %%
page.figure(
    plots.yearly_rates(captures, fits[-1]),
    "yearly-rates",
    "The three rates when all may vary, with 95% credible intervals. Wide, overlapping intervals show that each "
    "year is poorly known, and not that the years are alike.",
    alt="Three panels of yearly survival, capture probability and recruitment, each year with an interval.",
)

# %% [markdown]
# The catch swings from a single fish in some years to a dozen in 2000, and the large catches are mostly of untagged
# fish. If fish had simply been easier to catch in those years, more tagged ones should have turned up too. That is why
# the model with varying recruitment scores best. But it leads the constant model by only about two standard errors, and
# with eleven recaptures the standard errors are themselves poorly estimated. Nor can we check whether the angler fished
# harder in the good years, since he kept no log of his hours. What matters for advice is that every variant finds tens
# of fish to a few hundred, never thousands.
