# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How the 17 stocking models are made fast
#
# This page is optional. It is for readers who have {doc}`built the model by hand <by-hand>`, and want to know why the
# package's code looks so different. The paper compares 17 models on thousands of fish, and the package changes three
# things to make that quick. The fish on this page are **simulated**.

# %%
import numpy as np
import pandas as pd
from scipy import stats

from fishbook.display.exhibits import Page
from fishbook.stocking import model, simulate
from fishbook.stocking.design import Design

page, rng = Page(basis="simulated"), np.random.default_rng(1)
trial = Design(simulate.as_stockings(simulate.yearling_trial()).fish)

# %% [markdown]
# ## 1. Count each stocking once
#
# The fish of one stocking in one net have the same expected length $\mu$. Call them a *group*, of $n$ fish with the
# mean length $\bar L$. The normal likelihood needs only their squared errors, and those split into two parts:
#
# $$
# \sum_i (L_i - \mu)^2 = \sum_i (L_i - \bar L)^2 + n \, (\bar L - \mu)^2.
# $$
#
# The first part does not depend on any parameter, so it is added up once, before sampling, as `within`. The second
# needs one growth curve for each group and not for each fish. Nothing is approximated: the counts, the means and
# `within` are *sufficient statistics*. Here is the log-likelihood of the by-hand page's fish both ways, for three
# different curves.

# %% tags=["show-input"]
rows, length = [], trial.fish["length_cm"].to_numpy()
count, mean, time = trial.groups[["count", "mean", "agdd"]].to_numpy().T
for linf, K, sigma in [(58, 0.33, 3.5), (40, 0.8, 10), (90, 0.1, 1)]:
    expected = linf + (10 - linf) * np.exp(-K * time / 1000)
    by_fish = stats.norm.logpdf(length, expected[trial.group_idx], sigma).sum()
    squares = trial.within + count @ (mean - expected) ** 2
    by_group = -(squares / sigma**2 + count.sum() * np.log(2 * np.pi * sigma**2)) / 2
    rows.append([linf, K, sigma, by_fish, by_group])
page.table(
    pd.DataFrame(rows, columns=["linf", "K", "sigma", "fish by fish", "by group"]),
    "two-likelihoods",
    "The log-likelihood in both forms.",
    formats=dict.fromkeys(["fish by fish", "by group"], ".6f"),
)

# %% [markdown]
# ## 2. Compile once for all the models
#
# Turning a model into machine code can take longer than sampling it. So the package writes one model with every
# covariate in it, and multiplies each coefficient by a switch that is 1 or 0. The switches are `pm.Data`, which can be
# changed after compiling. A coefficient that is switched off never reaches the likelihood. It just wanders about its
# prior, and the posterior of the others is that of the smaller model.

# %%
page.source(model.covariate_factors, model.multipliers)

# %% [markdown]
# ## 3. Centre each lake as far as its data warrant
#
# By hand we chose between two parameterisations of the lake effects. The *centred* one samples each lake's value
# directly, and suits a lake with many fish. The *non-centred* one samples its standardised departure from the typical
# lake, and suits a lake with few. A real programme has both kinds. So the package makes a rough guess at each lake's
# value and at its uncertainty, given the other parameters, and samples $z$, the departure from that guess in units of
# that uncertainty (the *spread*):
#
# $$
# \log L_{\infty, l} = \text{guess}_l + \text{spread}_l \times z_l.
# $$
#
# With no fish, the guess is the typical lake and the spread is $\sigma_L$, the standard deviation among lakes, which
# gives the non-centred form. With many, the guess is the lake's own least-squares value. Either way $z_l$ is close to a
# standard normal, which a sampler finds easy.
#
# The guess cannot bias the answer, because it is only a change of coordinates. $z$ gets a flat prior, and a
# `pm.Potential` adds the lake's real prior. It also adds the log of the spread. That is the *Jacobian* term, which
# corrects the probability density for the change of scale from $\log L_\infty$ to $z$. A poor guess would make the
# sampler slow, but not wrong. The last table of the by-hand page shows that the two posteriors agree.

# %%
page.source(model.lake_curves, model.lake_linf, model.lake_K)

# %% [markdown]
# ## What it gained

# %%
programme = simulate.assessments(simulate.imaginary_lakes(91, rng), 142, rng)
studies = {"The by-hand page": trial, "A programme of the paper's size": Design(simulate.as_stockings(programme).fish)}
work = [(name, len(each.fish), len(each.groups), len(each.allowed())) for name, each in studies.items()]
page.table(
    pd.DataFrame(work, columns=["study", "curves, by hand", "curves, fast form", "models from one compilation"]),
    "work",
    "How many growth curves each form works out for one value of the likelihood.",
    formats={"curves, by hand": ",.0f"},
)

# %% [markdown]
# The table counts the curves to be computed. The project's `docs/benchmarks.md` has the running times, beside plain
# PyMC and Stan.
