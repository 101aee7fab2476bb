# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How the snorkel models are made fast
#
# This page is optional. The package fits the models that you {doc}`wrote by hand <by-hand>`, with a few more terms, but
# its code looks quite different. A sampler's time is the cost of one step times the number of steps, so there are two
# ways to save it: do less arithmetic in a step, and give the posterior a shape that takes fewer steps to explore.
# Neither may change the answer. All the data on this page are **simulated**.

# %% tags=["show-input"]
import numpy as np
import pandas as pd
import pymc as pm
from scipy import stats

from fishbook.display.exhibits import Page
from fishbook.inference import blocks, effects
from fishbook.recruitment import analysis, data, likelihood, model, simulate
from fishbook.studies.examples import example_folder

page = Page(basis="simulated")
example = analysis.fit(data.read(example_folder("recruitment")))

# %% [markdown]
# ## Counts: leave out what does not change
#
# For a count $C$ with mean $c$ and shape $\alpha$, the log of the negative binomial probability is
#
# $$
# \log \Gamma(C + \alpha) - \log \Gamma(\alpha) - \log C! + C \log c + \alpha \log \alpha - (C + \alpha) \log(\alpha +
# c).
# $$
#
# The gamma function $\Gamma$, which extends the factorial to fractions, is the costly part. But $\log C!$ holds no
# parameter, so leaving it out multiplies the likelihood by a constant, and the posterior stays the same. And the first
# term depends only on the count, so it can be worked out once for all the visits that saw, say, three fish. The log of
# the length searched holds no parameter either, so it can be left out of the term $C \log c$. The counts stay an
# ordinary observed variable, and `summed` gives the package's sampler this shorter formula for their total
# log-likelihood.

# %%
page.source(likelihood.clumped_counts)

# %% tags=["show-input"]
visits, rows = example.visits(1), []
count, metres = visits["count"].to_numpy(), likelihood.metres_searched(visits)
for density, shape in [(0.1, 0.5), (0.3, 1.0), (1.0, 4.0)]:
    plain = stats.nbinom.logpmf(count, shape, shape / (shape + density * 0.2 * metres)).sum()
    with pm.Model() as counts:
        likelihood.clumped_counts("count", visits, np.log(density), np.float64(0.2), np.float64(shape))
    fast = float(counts["count" + blocks.SUMMED].eval(mode="FAST_COMPILE"))
    rows.append({"density": density, "shape": shape, "plain": plain, "fast": fast, "difference": fast - plain})
formats = dict.fromkeys(["plain", "fast", "difference"], ",.3f")
page.table(pd.DataFrame(rows), "fast-counts", "The log-likelihood of the counts at three points.", formats=formats)
page.glue(visits=len(count), distinct=len(np.unique(count)), padded=len(counts["distinct"].get_value()))

# %% [markdown]
# The plain and fast log-likelihoods differ by the same constant at every set of parameter values, as they must. These
# {glue:text}`visits:.0f` visits have only {glue:text}`distinct:.0f` distinct counts. The list of distinct counts is
# padded to a standard length, so that both ages can share one compiled model. Each step therefore evaluates
# $\log \Gamma(C + \alpha)$ {glue:text}`padded:.0f` times instead of {glue:text}`visits:.0f`. A larger survey gains
# more, since it mostly repeats the same counts. The resighting trials are pooled too, since binomials with one
# probability add up to a single binomial.

# %% [markdown]
# ## Regressions: sum the data once
#
# The likelihood of a normal regression depends on the data only through the sum of squared residuals. Let $\bar x_g$
# and $\bar y_g$ be the means of the $n_g$ fish of year $g$, and $dx$ and $dy$ each fish's departures from them. With
# intercepts $\beta_g$ and slope $\gamma$, that sum is
#
# $$
# \sum dy^2 - 2 \gamma \sum dx \, dy + \gamma^2 \sum dx^2 + \sum_g n_g (\bar y_g - \beta_g - \gamma \bar x_g)^2.
# $$
#
# The first three sums hold no parameters, and are worked out before sampling starts.

# %%
page.source(likelihood.normal_line, likelihood.regression)

# %% tags=["show-input"]
fish = example.tables["fish"]
year_idx, years = pd.factorize(fish["year"])
x, y, rows = np.log(fish["length_mm"].to_numpy()), np.log(1000 * fish["mass_kg"].to_numpy()), []
for slope, sd in [(3.1, 0.5), (3.2, 0.15), (3.25, 0.2)]:
    intercepts = np.linspace(-12.7, -12.5, len(years))
    plain = stats.norm.logpdf(y, intercepts[year_idx] + slope * x, sd).sum()
    fast = float(likelihood.regression(y, x, year_idx, intercepts, slope, sd).eval(mode="FAST_COMPILE"))
    rows.append({"slope": slope, "sd": sd, "plain": plain, "fast": fast, "difference": abs(fast - plain)})
page.table(pd.DataFrame(rows), "fast-mass", "The log-likelihood of the masses at three points.", formats=formats)
page.glue(fish=len(fish), years=len(years))

# %% [markdown]
# The two agree, and each step handles {glue:text}`years:.0f` years instead of {glue:text}`fish:.0f` fish.
#
# ## Ridges: sample a departure from a good guess
#
# The data determine the carrying capacity $a / b$ much more precisely than they do $a$ or $b$ separately. The posterior
# is then a narrow ridge, along which the two rise together, and a sampler must take short steps to stay on it. In the
# model written by hand, we forced those short steps with a high `target_accept`, at a cost in time. The package instead
# guesses one parameter from the other and the data, and samples only the departure from that guess. Here is what that
# does to the draws from one simulated stock.

# %% tags=["show-input"]
broods = simulate.broods(np.random.default_rng(1), "stock-recruitment", a=50, bend=200)
fit = analysis.fit(data.read(broods)).stock_recruitment
log_a, b = np.log(fit.draws("a")), fit.draws("b")
guess = np.log(broods["recruits"].to_numpy() * (1 / broods["stock"].to_numpy() + b[:, None])).mean(axis=1)
page.glue(before=np.corrcoef(np.log(b), log_a)[0, 1], after=np.corrcoef(np.log(b), log_a - guess)[0, 1])

# %% [markdown]
# The correlation of $\log b$ with $\log a$ is {glue:text}`before:.2f`. The correlation of $\log b$ with the departure
# of $\log a$ from its guess is {glue:text}`after:.2f`.
#
# The prior must still apply to $a$ itself. So `reparameterised` works out $a$ from the departure $d$, and adds two
# terms to the log posterior: the log prior of $a$, and the log of the *Jacobian*, $\partial a / \partial d$, which
# corrects for the stretching of the scale. For $a = \text{guess} \times e^d$, that is just $\log a$. The same
# reparameterisation reduces the posterior correlation between density and efficiency in the model of the counts, and
# between the intercept and the slope in the regressions.

# %%
page.source(model.stock_recruit, blocks.reparameterised)

# %% [markdown]
# Random effects make a ridge too, since raising them all and lowering the intercept changes nothing that we observe.
# But $n$ independent Normal(0, $\sigma$) effects are exactly a mean, which is Normal(0, $\sigma / \sqrt n$), plus
# deviations that sum to zero. The package samples those two parts, so the data inform only the deviations, and the mean
# is informed only by its prior.

# %%
page.source(effects.exchangeable, effects.deviations)

# %% [markdown]
# ## Errors that years share: turn to their axes
#
# The model written by hand included one error that all years share. The package uses the whole covariance matrix
# $\Sigma$ of the log recruits, so the residuals are multivariate normal with covariance $\Sigma + \sigma^2 I$.
# Factorising that matrix at every point would be slow. But adding $\sigma^2 I$ leaves its principal axes (eigenvectors)
# as they are, and adds $\sigma^2$ to the variance along each. So the axes are found once, and along them the residuals
# are independent.

# %%
page.source(likelihood.along_axes)

# %% tags=["show-input"]
errors = 0.2**2 + np.diag(np.linspace(0.05, 0.2, 14) ** 2)
residuals, rows = np.random.default_rng(1).normal(0, 0.4, 14), []
for sigma in (0.1, 0.3, 0.9):
    plain = stats.multivariate_normal.logpdf(residuals, cov=errors + sigma**2 * np.eye(14))
    with pm.Model():
        fast = float(likelihood.along_axes(residuals, errors, sigma**2).eval(mode="FAST_COMPILE"))
    rows.append({"sigma": sigma, "plain": plain, "fast": fast, "difference": fast - plain})
page.table(pd.DataFrame(rows), "fast-scatter", "The log-likelihood of 14 correlated residuals.", formats=formats)

# %% [markdown]
# Again the two differ only by a constant. If you speed up a model of your own, keep the plain form, and test the fast
# one against it in these two ways: the log-likelihood at a few points, and the posterior on one set of data.
