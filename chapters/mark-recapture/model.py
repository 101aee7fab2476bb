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
# # Counting the ferox never caught
#
# The Jolly-Seber model describes an open population, which fish join and leave between samples. It estimates how many
# were present in each year, together with the rates at which they survive, arrive and are caught.

# %% tags=["parameters"]
effort = "standard"
seed = 1

# %%
from fishbook.display.exhibits import Page
from fishbook.mark_recapture import analysis, model, paper, plots

page = Page()
captures = paper.captures()

# %% [markdown]
# ## The idea
#
# Imagine a list of $M$ candidate fish, far more than could ever have lived in the lake. Each is *real*, meaning that it
# belongs to the population at some time in the study, with probability $\psi$. This device is called *data
# augmentation*. A real fish arrives, by growing large enough to be caught, in one of the study's $T$ years. From then
# on it survives each year with probability $S$, and while alive it is caught with probability $p$ in each year of
# sampling. A share $\rho_1$ of the real fish are there from the start, and the rest arrive evenly, so the probability
# of arriving in year $t$ is
#
# $$
# e_1 = \rho_1, \qquad e_t = \frac{1 - \rho_1}{T - 1} \quad (t > 1), \tag{1}
# $$
#
# and on average $B = M \psi e_2$ fish arrive, or *recruit*, each year. The model assumes that tags are neither lost nor
# misread, and that tagged and untagged fish are alike. A fish that leaves for good counts as dead.

# %% [markdown]
# ## Summing out what we cannot see
#
# Nobody knows when a fish arrived or when it died. The paper's program treats both as unknowns to be sampled, for every
# one of a thousand candidates. We instead sum the likelihood over every possible year of arrival and of death (we
# *marginalise* them), which gives the same posterior. {doc}`The lesson <by-hand>` does so by listing every run of years
# in which a fish could have been present. The sum can be written more briefly in two parts, for the years before a
# fish's first capture and those after its last. Let $\alpha_t$ be the probability that a real fish is alive in year $t$
# without having been caught before, and $\chi_t$ the probability that a fish alive in year $t$ is never caught
# afterwards:
#
# $$
# \alpha_t = e_t + \alpha_{t-1} (1 - p) S, \qquad \chi_t = 1 - S + S (1 - p) \chi_{t+1}, \tag{2}
# $$
#
# starting from $\alpha_1 = e_1$ and ending with $\chi_T = 1$. The first says that such a fish has either just arrived,
# or was there last year, was missed and survived. The second says that it either dies, or survives, is missed next year
# and is never caught after that.
#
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
# The sum in equation 4 is the chance that a real fish is caught at all, since it must have a first capture in some
# year. The likelihood is the product of these probabilities over all $M$ candidates. It has only four unknowns, $S$,
# $p$, $\psi$ and $\rho_1$, whether the study tagged seventy fish or a hundred thousand. In the PyMC model below it is
# `capture_histories`, whose code is {doc}`on another page <fast-form>`.
#
# We call this version `corrected`, because it follows the paper's text, whereas the authors' program uses slightly
# different arrival probabilities. {doc}`The comparison with the paper <comparison>` fits both.

# %%
page.source(model.jolly_seber)

# %% [markdown]
# ## The fit
#
# The priors are listed below; the last three are used only on the next page. Four chains are sampled, and the fit is
# accepted only if they agree (R-hat), hold enough independent draws (effective sample size, ESS), and have no
# divergences (steps at which the sampler failed to follow the shape of the posterior).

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
    "Posterior means, with 95% credible intervals.",
)
page.figure(
    plots.posteriors(fit),
    "posteriors",
    "The posterior of each parameter, a curve per chain. The curves should lie on top of one another.",
    alt="Four panels of posterior densities, each with four overlapping curves.",
)

# %% [markdown]
# In a typical year a fish survives with probability {glue:text}`S:.2f` and is caught with probability
# {glue:text}`p:.2f`. The list held $M$ = {glue:text}`M:,.0f` candidates. That is more than the authors'
# 1,000, so $\psi$ is smaller in proportion, and the number of real fish, $M \psi$, is much the same. The length of the
# list matters only if it is too short, which shows as draws of $\psi$ close to 1. The package chooses $M$ from the
# data, and lengthens the list if that happens.
#
# ## Abundance
#
# For each posterior draw of the rates, we simulate arrivals and deaths that are consistent with the captures, and count
# the fish alive in each year. A fish is always counted as alive from its first capture to its last, so abundance can
# never fall below the number of fish known to be alive. In {glue:text}`last_year:.0f` there were about
# {glue:text}`N:,.0f` fish, with a 95% credible interval of {glue:text}`N_lower:,.0f` to {glue:text}`N_upper:,.0f`. The
# chapter's first page quotes our fit of the authors' own version, whose estimate differs from this one by Monte Carlo
# error: the chance variation between two runs of a sampler.

# %%
page.figure(
    plots.abundance(captures, [fit]),
    "abundance",
    "Estimated abundance with its 95% credible interval. The bars count the fish known to be alive: those caught that"
    " year, or both "
    "before and after it.",
    alt="Line of estimated abundance by year inside a shaded interval, above bars of the fish known to be alive.",
)

# %% [markdown]
# ## Could the model have produced these catches?
#
# For each draw we simulate a new catch for every year, and measure how far it lies from the expected catch with the
# Freeman-Tukey statistic, $\sum_t (\sqrt{\text{catch}_t} - \sqrt{N_t p})^2$, where $N_t$ is the abundance in year $t$.
# The square roots keep the years with large catches from dominating the sum. If the model is adequate, the real catches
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
# catches vary among years more than the model allows. Ours is low, but not low enough to reject the model. The check is
# easy to pass, though: each year's abundance was estimated from that year's catch, which pulls the expected catch
# towards the real one. It also says nothing of whether some fish are easier to catch than others.
