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
# # Exercises
#
# Each takes a few lines and under a minute of computing. Start from the fit below.

# %% tags=["parameters"]
fallback_path = None
effort = "standard"
seed = 1

# %% tags=["show-input"]
import numpy as np
import pandas as pd

from fishbook.display.page import Page
from fishbook.inference.summary import summarise
from fishbook.mark_recapture import analysis, data, paper, simulate

page = Page("mark-recapture", fallback_path)
captures = data.read(fallback_path) if fallback_path else paper.captures()
fit = analysis.fit(captures, effort=effort, seed=seed)

# %% [markdown]
# ```{exercise} Did the population decline?
# :label: ferox-decline
#
# The paper says that abundance fell between 1994 and 2009. Use the draws in `fit.draws("N")`, which has a column per
# year, to find the probability that it did, and an interval for the ratio of the last year to the first.
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} ferox-decline
# :class: dropdown
# ```

# %% tags=["solution"]
abundance = fit.draws("N")
ratio = abundance[:, -1] / abundance[:, 0]
page.table(summarise({"N in 2009 / N in 1994": ratio}), "decline", "The change in abundance.")
page.glue(decline=np.mean(ratio < 1))

# %% [markdown] tags=["solution"]
# The probability of a decline is {glue:text}`decline:.2f`: more likely than not, but the interval for the ratio
# includes 1. Compare draws, never two separate intervals, because the two abundances share their uncertainty about $p$.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Borrow a prior
# :label: ferox-prior
#
# Suppose that work on other lochs put annual survival near 0.85, give or take 0.05. That is about `Beta(42, 7.5)`.
# Refit with `priors={"S": "Beta(42, 7.5)"}`. Before you run it, predict which way capture probability and abundance
# will move.
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} ferox-prior
# :class: dropdown
# ```

# %% tags=["solution"]
informed = analysis.fit(captures, priors={"S": "Beta(42, 7.5)"}, effort=effort, seed=seed)
both = pd.concat([fit.estimates().assign(model="flat prior"), informed.estimates().assign(model="borrowed prior")])
page.table(
    both[both["term"].isin(["S", "p", "N[2009]"])].sort_values("term", kind="stable"),
    "prior",
    "The effect of the prior.",
)

# %% [markdown] tags=["solution"]
# If more tagged fish are still alive, then the same few recaptures mean that each is harder to catch. So $p$ falls, and
# the same catch implies more fish. With data this sparse, a belief about survival is also a belief about abundance.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Plan a better study
# :label: ferox-design
#
# Use `simulate.study` to make eight years of captures from 250 fish with $S = 0.74$ and $\rho_1 = 0.4$. Fit them with
# $p = 0.08$, as on the loch, and with $p = 0.24$, as if three boats had fished. How much narrower is the interval for
# the last year's abundance?
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} ferox-design
# :class: dropdown
# ```

# %% tags=["solution"]
rows = []
for p in (0.08, 0.24):
    study, truth = simulate.study(250, range(1, 9), S=0.74, p=p, rho1=0.4, seed=seed)
    last = analysis.fit(study, effort=effort, seed=seed).estimates(["N"]).iloc[-1]
    rows.append({"p": p, "recaptures": study.recaptures, "true N": truth[-1], **last[["estimate", "lower", "upper"]]})
page.table(pd.DataFrame(rows), "design", "One simulated study at each capture probability.", basis="simulated")

# %% [markdown] tags=["solution"]
# A recapture needs two captures, so tripling the effort can give up to nine times as many, and the interval shrinks
# with them. One simulation is an anecdote: repeat it with other seeds before you hire the boats.
#
# ```{solution-end}
# ```
