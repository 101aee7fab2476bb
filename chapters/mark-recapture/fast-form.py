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
# # How the Jolly-Seber model is made fast
#
# This page is optional. It is for readers who have {doc}`built the model by hand <by-hand>`, and want to know why the
# package's code looks so different.
#
# A sampler works out the likelihood tens of thousands of times. Each time, the by-hand model works out the probability
# of every capture history under every possible *life*, the run of years in which a fish is present. That is fine for
# the loch. But the number of lives grows with the square of the number of years, and a large study has thousands of
# different histories. The package gets the same sum with much less work, in three steps.

# %%
import numpy as np
import pandas as pd

from fishbook.display.exhibits import Page
from fishbook.mark_recapture import likelihood, model, paper, simulate, states
from fishbook.mark_recapture.captures import Captures

page = Page()
captures = paper.captures()

# %% [markdown]
# ## 1. Sum the two ends of a life separately
#
# Between its first and last captures a fish was certainly alive. Only its arrival and its death are unknown, and when
# it arrived tells us nothing about when it died. So the sum over every pair of an arrival and a death is a sum over
# arrivals, times a sum over deaths. Those two sums are the $\alpha$ and $\chi$ of {doc}`the model <model>`:
#
# $$
# \alpha_t = e_t + \alpha_{t-1} (1 - p) S, \qquad \chi_t = 1 - S + S (1 - p) \chi_{t+1}.
# $$
#
# Each year's $\alpha$ is found from the year before, and its $\chi$ from the year after, in one pass through the years.
# The same values serve for all the fish. A fish caught $k$ times, first in year $f$ and last in year $l$, has the
# probability $\psi \, \alpha_f \, p^k (1 - p)^{l - f + 1 - k} \, S^{l - f} \, \chi_l$.
#
# ## 2. Count the fish once, before sampling
#
# That probability is a product, so its log is a sum. When we add the logs over all the fish, $\log \alpha_t$ turns up
# once for each fish first caught in year $t$, $\log p$ once for each capture, and so on. So the likelihood needs only a
# few counts for each year, which we call *tallies*. They are *sufficient statistics*: two studies with the same tallies
# have the same posterior, whatever else differs in their histories.

# %%
page.source(Captures.tallies)

# %% [markdown]
# ## 3. Replace the loops with running totals
#
# A loop inside a PyMC model is slow to compile and to run. Let $u_t$ be the chance that a fish present in the first
# year is missed every year until year $t$, and survives to it. Then $u_t / u_s$ is that chance from year $s$ to year
# $t$, and writing out the two recursions gives
#
# $$
# \alpha_t = u_t \sum_{s \le t} \frac{e_s}{u_s}, \qquad \chi_t = 1 - \frac{S}{u_{t+1}} \sum_{s > t} u_s \, p.
# $$
#
# Both sums are running totals, which `cumsum` makes in one step. In the code $u$ is `unseen`. Only its ratios matter,
# so it is rescaled to keep it from becoming too small for the computer to hold. The function returns a sum of four log
# probabilities, one on each line: that the fish that were caught are real; that they arrived, and were caught or missed
# as recorded up to their last capture; that they survived until then and were never caught afterwards; and that the
# other candidates were never caught.

# %%
page.source(likelihood.log_likelihood)

# %% [markdown]
# ## Is it the same model?
#
# The priors have not changed, so the posterior is the same if the likelihood is. Here is the by-hand sum in NumPy, set
# beside the package's at three very different sets of parameters.


# %% tags=["show-input"]
def by_hand(S: float, p: float, psi: float, rho1: float, M: int) -> float:
    T = len(captures.years)
    first_idx, last_idx = np.triu_indices(T)
    alive = (first_idx[:, None] <= np.arange(T)) & (np.arange(T) <= last_idx[:, None])
    alive = np.vstack([alive, np.zeros(T)]).astype(int)
    arrives = np.where(first_idx == 0, rho1, (1 - rho1) / (T - 1))
    real_lives = psi * arrives * S ** (last_idx - first_idx) * np.where(last_idx < T - 1, 1 - S, 1)

    patterns, copies = np.vstack([captures.histories, np.zeros(T)]), np.append(captures.counts, M - captures.fish)
    hits = patterns.sum(axis=1, keepdims=True)
    given_life = (patterns @ alive.T == hits) * p**hits * (1 - p) ** (alive.sum(axis=1) - hits)
    return copies @ np.log(given_life @ np.append(real_lives, 1 - psi))


def fast(S: float, p: float, psi: float, rho1: float, M: int) -> float:
    T = len(captures.years)
    entry, S_year, p_year = simulate.constant_entry(rho1, T), np.full(T - 1, S), np.full(T, p)
    return float(
        likelihood.log_likelihood(captures, M, np.float64(psi), entry, S_year, p_year).eval(mode="FAST_COMPILE")
    )


points = pd.DataFrame(
    {"S": [0.74, 0.3, 0.95], "p": [0.08, 0.5, 0.01], "psi": [0.36, 0.1, 0.9], "rho1": [0.3, 0.1, 0.8]}
)
for name, form in {"by hand": by_hand, "fast": fast}.items():
    points[name] = [form(*point, M=1000) for point in points[["S", "p", "psi", "rho1"]].to_numpy()]
page.table(
    points.assign(difference=points["fast"] - points["by hand"]),
    "two-likelihoods",
    "The log-likelihood of the ferox data in both forms. They differ only by the computer's rounding.",
    formats={"by hand": ".6f", "fast": ".6f", "difference": ".0e"},
)

# %% [markdown]
# ## What it gained
#
# For each value of the likelihood, the by-hand model fills a table with a cell for every history and life. The fast
# form does a few dozen operations for each year, however many fish there are.

# %%
studies = {
    "Loch Rannoch": captures,
    "Simulated, medium": simulate.study(5_000, range(1, 17), S=0.74, p=0.3, rho1=0.3)[0],
    "Simulated, large": simulate.study(100_000, range(1, 31), S=0.74, p=0.3, rho1=0.3)[0],
}
work = pd.DataFrame(
    {"study": name, "fish caught": study.fish, "years": len(study.years), "histories": len(study.counts) + 1}
    for name, study in studies.items()
)
work["lives"] = work["years"] * (work["years"] + 1) // 2 + 1
work["cells, by hand"] = work["histories"] * work["lives"]
work["tallies, fast form"] = [np.size(list(vars(study.tallies()).values())) for study in studies.values()]
page.table(
    work,
    "work",
    "How many numbers each form works through for one value of the likelihood. The histories include that of a fish "
    "which was never caught.",
    formats=dict.fromkeys(["fish caught", "histories", "cells, by hand"], ",.0f"),
)

# %% [markdown]
# The table counts the numbers to be worked through, and does not give running times. In a study as small as the loch's,
# much of the wait is for the model to compile, and either form will do.
#
# ## The whole model
#
# The {doc}`model <model>` hands its rates to `capture_histories`, which has more in it than the loch needs. `over_gaps`
# allows for visits that are unevenly spaced. The histories are an observed variable like any other, so PyMC can compute
# each fish's log-likelihood and simulate new fish. `summed` tells the package's sampler that the tallies give the same
# total log-likelihood. The tallies and $M$ are held in `pm.Data`, whose values can be swapped after compiling, so
# another study with as many years reuses the compiled model.

# %%
page.source(likelihood.capture_histories, likelihood.over_gaps, model.occasion_effects)

# %% [markdown]
# Abundance is not a parameter of this likelihood, so it is drawn after sampling, as it was by hand. But whereas we drew
# a whole life, from arrival to death, for the fish with each history, the package draws how many of the unseen fish
# arrive or die in each year, which again takes one step for each year.

# %%
page.source(states.draw_abundance, states.Rates)
