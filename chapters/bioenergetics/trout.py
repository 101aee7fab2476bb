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
# # The trout, beside the author's estimates
#
# The first author's repository holds fifty unlabelled means and standard deviations. By their number, order and range
# they are the paper's estimates for trout, and we draw its figures from them. A refit to the public part of the data
# does **not** recover them, and this page looks for the reason.

# %% tags=["parameters"]
seed = 1

# %%
import numpy as np

from fishbook.bioenergetics import analysis, consumption, investigation, paper, plots, simulate
from fishbook.bioenergetics.population import Population
from fishbook.display.page import Page
from fishbook.display.scorecard import Scorecard

page, card = Page("bioenergetics"), Scorecard("bioenergetics")
trout, stored = paper.trout(), paper.stored_estimates()
means, *draws = paper.stored_rates(200)

# %% [markdown]
# ## At the author's values
#
# The correlations among his estimates were not stored. Our intervals treat them as independent, which makes those for
# length too wide.

# %%
lengths = consumption.autumn_lengths(Population(trout.calendar, trout.temperature, trout.species), draws, range(7))
page.figure(
    plots.by_age(lengths, "Length (mm)"),
    "trout-lengths",
    "Trout length at the start of October, at the author's estimates, with 95% intervals. A lean year leaves "
    "a dent in every age at once.",
    alt="Eight panels of length against year, with a line for each age from 0 to 6.",
    exhibit="Figure 2",
)

# %%
rng = np.random.default_rng(seed)
page.figure(
    plots.posteriors({term: rng.normal(*row, 4000) for term, row in stored.iterrows()}),
    "trout-posteriors",
    "The author's estimates for trout, drawn as normal distributions. Feeding rises with temperature faster "
    "than metabolism does.",
    alt="Densities of H for eight lakes, of m, and of the two temperature coefficients.",
    exhibit="Figure 4",
)
H = stored.filter(like="H[", axis=0)["estimate"]
card.exact("Figure 4", "lowest H", H.min(), cause="The stored value is 2.96; the text may have truncated it.")
card.exact("Figure 4", "highest H", H.max())
nursery = H.index.isin([f"H[{lake}]" for lake in paper.NURSERY])
card.claim(
    "Figure 4",
    "H in nursery lakes less H in headwater lakes",
    H[nursery].mean() - H[~nursery].mean(),
    H[nursery].mean() > H[~nursery].mean(),
)
card.show()

# %% [markdown]
# ## The refit
#
# To see whether the public subset could work at all, we also simulate fish on its very dates and ages, from the
# author's values, and fit those.

# %%
refit = analysis.fit(trout, seed=seed)
simulated = analysis.fit(
    simulate.lengths(trout, refit.population, means, 5, 0.15, np.random.default_rng(seed)), seed=seed
)
page.figure(
    plots.refit_against_stored(
        means.consumption, {"Simulated trout": simulated.consumption(), "Real trout": refit.consumption()}
    ),
    "refit",
    "Net consumption in each lake-year, with 95% intervals. Simulated fish give the author's values back, "
    "and the real ones do not.",
    alt="Two scatter plots. Simulated estimates lie on the one-to-one line; the real ones are higher and unrelated.",
    stamp="Left panel simulated",
)

# %% [markdown]
# So neither the code nor the subset's size is to blame. The ages are suspect: some fish of age 0 were caught before
# the date of hatching, and those of age 7 are as small as fish of age 3. We therefore vary the error model and the
# reading of the ages.
# *Ratio* is the median of our $H\gamma$ over the author's, and *correlation* is between the two over lake-years. His
# $m$ is 0.44 and his $Q_c$ is 3.35.

# %%
attempts = investigation.refits(trout, means, seed)
page.table(
    attempts,
    "investigation",
    "Every fit that we tried. The first three are to simulated fish.",
    formats=dict.fromkeys(["m", "Qc", "ratio", "correlation"], ".2f"),
)
for term in ("m", "Qc"):
    cause = "The public subset, with errors estimated. Misread ages would bias m upwards; the rest is unexplained."
    card.shown(
        "Figure 4",
        f"{term} refitted",
        np.median(refit.fit.draws(term)),
        f"The author's stored value is {stored.loc[term, 'estimate']:.2f}. {cause}",
        error=0.002,
    )
card.show()

# %% [markdown]
# **Misread ages may explain much of the level.** The paper reports that only 41% of known-age trout were aged
# correctly. Misread ages make young fish look large and old ones small, so that growth seems fast and soon over.
# Misreading the *simulated* ages at that rate raises $m$ and $H$ about as much as in the real refit. The paper's own
# likelihood trusts the tags far more than the ages, and gives about the author's level. So does adding a year to every
# age, so we cannot rule out a different convention for counting them. Ages are not the whole story: the tags alone
# bring $H$ most of the way down, but still give about twice his $m$.
#
# **Nothing explains the pattern.** Under no reading do our yearly values follow the author's. His fits had thousands
# more ages, and we may have assigned his unlabelled multipliers or his years wrongly. The paper's likelihood is also
# overconfident, and recovers the pattern less well even from simulated fish. The cause remains unknown, and we have not
# adjusted anything to close the gap.
