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
# # Counting the fish never caught
#
# The Jolly-Seber model describes an open population, which fish join and leave between samples. It estimates how many
# were present in each year, together with the rates at which they survive, arrive and are caught.

# %% tags=["parameters"]
effort = "standard"
seed = 1

# %%
from fishbook.display.page import Page
from fishbook.mark_recapture import analysis, model, paper, plots

page = Page("mark-recapture")
captures = paper.captures()

# %% [markdown]
# ## The idea
#
# Imagine a list of $M$ candidate fish, far more than could ever have lived in the lake. Each is real with probability
# $\psi$. A real fish arrives, by growing large enough to be caught, in one of the study's $T$ years. From then on it
# survives each year with probability $S$, and while alive it is caught with probability $p$ in each year of sampling. A
# share $\rho_1$ of the real fish are there from the start, and the rest arrive evenly, so the probability of arriving
# in year $t$ is
#
# $$
# e_1 = \rho_1, \qquad e_t = \frac{1 - \rho_1}{T - 1} \quad (t > 1), \tag{1}
# $$
#
# and $B = M \psi e_2$ fish recruit each year. The model assumes that tags are neither lost nor misread, and that tagged
# and untagged fish are alike. A fish that leaves for good counts as dead.

# %% [markdown]
# ## Summing out what we cannot see
#
# Nobody knows when a fish arrived or when it died. The paper's program guesses both for every one of a thousand
# candidates, and revises the guesses a hundred thousand times. But the possibilities can simply be added up. Let
# $\alpha_t$ be the probability that a real fish is alive in year $t$ without having been caught, and $\chi_t$ the
# probability that a fish alive in year $t$ is never caught afterwards:
#
# $$
# \alpha_t = e_t + \alpha_{t-1} (1 - p) S, \qquad \chi_t = 1 - S + S (1 - p) \chi_{t+1}, \tag{2}
# $$
#
# starting from $\alpha_1 = e_1$ and ending with $\chi_T = 1$.
# A fish caught $k$ times, first in year $f$ and last in year $l$, then has a history with probability
#
# $$
# \psi \, \alpha_f \, p^k (1 - p)^{l - f + 1 - k} \, S^{l - f} \, \chi_l, \tag{3}
# $$
#
# and each candidate that was never caught contributes
#
# $$
# 1 - \psi \sum_t \alpha_t \, p. \tag{4}
# $$
#
# Multiplied over fish, these need only a few tallies per year. The sampler is left with four unknowns, whether the
# study tagged seventy fish or a hundred thousand. This is the code that the book runs. Its branch for uneven gaps
# between visits plays no part here, since the loch was fished once a year.

# %%
page.source(model.jolly_seber, model.log_likelihood)

# %% [markdown]
# We call this version `corrected`, because the authors' program differs from it in one line. The page {doc}`comparison`
# fits both.

# %% [markdown]
# ## The fit
#
# The priors are listed below; the last three are used only on the next page. Four chains are sampled, and the fit is
# accepted only if they agree (R-hat), hold enough independent draws (effective sample size, ESS), and met no region
# that they could not follow (divergences).

# %%
page.table(model.priors_for(captures).table(), "priors", "The priors.")

# %% tags=["show-input"]
fit = analysis.fit(captures, effort=effort, seed=seed)
page.checks(fit)

# %%
estimates = fit.estimates().drop(columns="model").set_index("term")
latest = estimates.loc[f"N[{captures.years[-1]}]"]
page.glue(S=estimates.loc["S", "estimate"], p=estimates.loc["p", "estimate"], M=fit.posterior.attrs["augmented_size"])
page.glue(N=latest["estimate"], N_lower=latest["lower"], N_upper=latest["upper"], last_year=captures.years[-1])
page.table(
    estimates.loc[["S", "p", "psi", "rho1", "B"]].reset_index(),
    "parameters",
    "Posterior means, with 95% credible limits.",
)
page.figure(
    plots.posteriors(fit),
    "posteriors",
    "The posterior of each parameter, a curve per chain. The curves should lie on top of one another.",
    alt="Four panels of posterior densities, each with four overlapping curves.",
)

# %% [markdown]
# In a typical year a fish survives with probability {glue:text}`S:.2f` and is caught with probability
# {glue:text}`p:.2f`. The list held $M$ = {glue:text}`M:,.0f` candidates. Its length should not matter, and it does not
# so long as the posterior of $\psi$ stays clear of 1. Here $M$ was chosen from the data to make sure of
# that.
#
# ## Abundance
#
# For each draw of the rates, we draw the arrivals and deaths that could have produced the captures, and count the
# living. The draws respect every history, so abundance can never fall below the number of fish known to be alive. In
# {glue:text}`last_year:.0f` there were about {glue:text}`N:,.0f` fish, and probably between {glue:text}`N_lower:,.0f`
# and {glue:text}`N_upper:,.0f`.

# %%
page.figure(
    plots.abundance(captures, [fit]),
    "abundance",
    "Estimated abundance with its 95% credible interval. The bars count fish caught that year, or both "
    "before and after it.",
    alt="Line of estimated abundance by year inside a shaded interval, above bars of the fish known to be alive.",
)

# %% [markdown]
# ## Could the model have produced these catches?
#
# For each draw we simulate a new catch for every year, and measure how far it lies from the expected catch with the
# Freeman-Tukey statistic, $\sum_t (\sqrt{\text{catch}_t} - \sqrt{N_t p})^2$. If the model is adequate, the real catches
# should be no further off than simulated ones.

# %%
discrepancy = analysis.freeman_tukey(captures, fit, seed)
p_value = (discrepancy["replicated"] > discrepancy["observed"]).mean()
page.glue(p_value=p_value)
page.figure(
    plots.predictive_check(discrepancy),
    "predictive-check",
    "Each point is a posterior draw. A model that fits has a fair share of points on each side of the line.",
    alt="Scatter plot of replicated against observed discrepancy, with a one-to-one line.",
)

# %% [markdown]
# The share of points above the line, the Bayesian p-value, is {glue:text}`p_value:.2f`. A value near 0 would say that
# catches vary among years more than the model allows. The check is lenient, because abundance is drawn from the same
# catches, and it says nothing of whether some fish are easier to catch than others.
