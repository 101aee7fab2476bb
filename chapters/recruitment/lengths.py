# ---
# jupyter:
#   fishbook:
#     sources:
#     - kootlake
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Correcting lengths judged by eye
#
# A snorkeller ages a fish by guessing its length, and some guess long and others short. But in any one year everyone is
# looking at much the same population. So each observer's lengths are multiplied by the factor that brings their
# distribution closest to the pooled distribution of all that year's observers. Closeness is measured by the
# Jensen-Shannon divergence,
#
# $$
# D(P, Q) = H\!\left(\tfrac{P + Q}{2}\right) - \tfrac{1}{2} H(P) - \tfrac{1}{2} H(Q),
# $$
#
# where $P$ and $Q$ are the two distributions and $H$ is entropy, a measure in bits of how spread out a distribution is.
# The more two distributions differ, the more the entropy of their mixture exceeds their average entropy, and $D$ is
# that excess. $D$ is 0 for identical distributions and 1 for those that do not overlap. The best factor corrects an
# observer's bias. The divergence that remains after correction shows how much that observer's lengths still differ from
# the others', as they would if the observer guessed erratically.

# %% [markdown]
# **The lengths on this page are simulated.**

# %% tags=["parameters"]
effort = "standard"
seed = 1

# %%
import numpy as np

from fishbook.display.exhibits import Page
from fishbook.display.scorecard import Scorecard
from fishbook.recruitment import analysis, lengths, paper, plots

page, card = Page(basis="simulated"), Scorecard("recruitment", "simulated")
study = paper.study()
chain = analysis.fit(study, effort=effort, seed=seed)

# %%
page.source(lengths.corrections)

# %%
corrections = lengths.corrections(study.tables["lengths"])
page.glue(
    cut_off=study.age1_max_mm,
    changed=((chain.aged_fish["length_mm"] <= study.age1_max_mm) != (chain.aged_fish["age"] == 1)).mean(),
)
page.figure(
    plots.length_correction(chain),
    "length-correction",
    "Above, each observer's lengths in the busiest year; the dotted line is the longest age-1 fish. Below, "
    "every observer in every year.",
    alt=(
        "Length distributions with two humps, which line up after correction, and the corrections and "
        "divergences by year."
    ),
    exhibit="Figure: length correction",
)

# %% [markdown]
# Fish of {glue:text}`cut_off:.0f` mm or less after correction are taken to be age 1. Correction moves
# {glue:text}`changed:.1%` of the fish across that line. It cannot remove a bias that all of a year's observers share,
# unless plenty of fish were also caught and measured, since only those lengths are known to be right.

# %%
known = corrections.merge(paper.snorkel_survey().true_bias)
bias, left = np.log(known["bias"]), np.log(known["bias"] * known["correction"])
spread = {
    name: (values - values.groupby(known["year"]).transform("mean")).std()
    for name, values in {"before": bias, "after": left}.items()
}
page.glue(**spread)
card.shown(
    "Figure: length correction",
    "SD of bias among a year's observers, after correction",
    spread["after"],
    f"It was {spread['before']:.3f} before.",
)
card.show()

# %% [markdown]
# Because these lengths are simulated, we know each observer's true bias. Its standard deviation among a year's
# observers falls from {glue:text}`before:.1%` to {glue:text}`after:.1%`.
