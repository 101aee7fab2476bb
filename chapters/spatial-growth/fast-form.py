# ---
# jupyter:
#   fishbook:
#     sources:
#     - walleye_growth
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How the walleye model is made fast
#
# This page is optional. It is for readers who have {doc}`built the model by hand <by-hand>`, and want to know how the
# package fits all of the walleye in less time than PyMC takes to start. It does not use PyMC at all. It makes one
# approximation, Laplace's, and three rearrangements of the calculation that do not change the result.

# %%
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import logsumexp

from fishbook.display.exhibits import Page
from fishbook.inference.laplace import KNEE
from fishbook.spatial_growth import field, model, paper
from fishbook.spatial_growth.likelihood import GrowthLikelihood

page, fish = Page(), paper.fish()

# %% [markdown]
# ## 1. Integrate, and do not sample
#
# We want the likelihood averaged over the random effects $v$. Multiply the likelihood by the prior density of $v$, and
# let $f(v)$ be minus the log of that product. Laplace's approximation needs only the point $\hat v$ at which $f$ is
# lowest, and the matrix of second derivatives there (the Hessian), $\mathbf{H}$. With $q$ effects,
#
# $$
# -\log \int e^{-f(v)} \, dv \approx f(\hat v) + \tfrac12 \log \det \mathbf{H} - \tfrac{q}{2} \log 2 \pi.
# $$
#
# An optimiser then moves the few remaining parameters to make that as small as it can. It needs a few dozen evaluations
# of the likelihood, where a sampler needs tens of thousands.
#
# ## 2. Count fish of one age once
#
# Fish of the same survey, sex and age share an expected length. The sum of their squared errors depends only on their
# count and their mean, plus a constant that is computed once before the fit, just as in the
# {doc}`stocking chapter <../stocking/fast-form>`. We call such a set of fish a *cell*.

# %%
page.source(GrowthLikelihood.__init__)

# %% [markdown]
# ## 3. Keep the field only where there are fish
#
# The paper's program holds a value of the field at every node of a mesh, in every year. But any part of a multivariate
# normal distribution is itself multivariate normal, with the matching rows and columns of the covariance. So we can
# drop every value that no fish depends on, and keep one for each survey, as we did by hand. A prediction for any other
# lake or year is made afterwards.

# %%
page.source(model.terms, field.Matern, field.Field.predict)

# %% [markdown]
# ## 4. Work out the slopes exactly
#
# An optimiser needs the gradient: the slope of the approximate log-likelihood with respect to each parameter. One could
# change each parameter slightly in turn (finite differences), but every change means finding $\hat v$ again. The
# package has formulas for the slopes, which need the growth curve's first three derivatives. They are written out by
# hand and compiled with Numba.
#
# ## Is it the same model?
#
# If only the lakes have random effects, the integral splits into one for each lake, and each of those can be done by
# brute force on a fine grid. Here is that sum, fish by fish, beside the package's Laplace approximation on cells. We
# use three very different sets of parameters.


# %% tags=["show-input"]
def brute_force(omega0: float, linf: float, t0: float, sigma: float, sd_lake: float) -> float:
    """Minus the log-likelihood, with each lake's effect averaged over a grid."""
    v, step = np.linspace(-1.5, 1.5, 1501, retstep=True)
    total = 0.0
    for lake in range(len(fish.lakes)):
        age, length = fish.age[fish.lake_idx == lake], fish.length[fish.lake_idx == lake]
        curve = linf * (1 - np.exp(-omega0 * np.exp(v[:, None]) / linf * (age - t0)))
        of_fish = stats.norm.logpdf(np.log(length), np.log(curve), sigma) - np.log(length)
        total -= logsumexp(of_fish.sum(axis=1) + stats.norm.logpdf(v, 0, sd_lake)) + np.log(step)
    return total


plain = replace(fish, female=None, covariates={})  # No sexes, and no covariates.
by_lake = model.GrowthModel(plain, model.Specification("by-lake", reml=False, lake_curves=False))
rows = []
for omega0, linf, t0, sigma, sd_lake in [(14, 55, -1, 0.1, 0.2), (10, 70, -2, 0.2, 0.5), (18, 50, -0.5, 0.15, 0.05)]:
    theta = np.array([np.log(omega0), np.log(linf), t0, np.log(sigma), np.arcsinh(sd_lake / KNEE)])
    rows.append([omega0, linf, t0, sigma, sd_lake, brute_force(omega0, linf, t0, sigma, sd_lake), by_lake(theta).value])
points = pd.DataFrame(rows, columns=["omega0", "linf", "t0", "sigma", "sd_lake", "brute force", "fast form"])
page.table(
    points.assign(difference=points["fast form"] - points["brute force"]),
    "two-likelihoods",
    "Minus the log-likelihood of all the walleye. A difference of less than about 1 would not change a conclusion.",
    formats={"brute force": ",.3f", "fast form": ",.3f", "difference": ".3f"},
)

# %% [markdown]
# The model with a field has no such brute-force answer. {doc}`Another page <approximations>` checks it against a
# sampler instead.
#
# ## What it gained

# %%
spatial = model.GrowthModel(fish, model.Specification("ar1-st"))
cells = len(spatial.laplace.likelihood.cells[1])
work = [
    ("Expected lengths", len(fish.age), cells),
    ("Values of the field", len(paper.mesh(fish).nodes) * len(fish.years), fish.surveys),
]
page.table(
    pd.DataFrame(work, columns=["for one value of the likelihood", "as usually written", "fast form"]),
    "work",
    "The work in the paper's model, with the usual form on its mesh.",
    formats=dict.fromkeys(["as usually written", "fast form"], ",.0f"),
)

# %% [markdown]
# The project's `docs/benchmarks.md` has the times, beside TMB, which is the program that the paper used. The fast form
# is not always faster: the cost of a dense covariance grows with the cube of the number of surveys, so with many
# thousands of them a mesh would win.
