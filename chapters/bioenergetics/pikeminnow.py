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
# # Pikeminnow, and the two models compared
#
# **The pikeminnow are simulated.** We use the paper's numbers of fish, constants and parameters. It shows its estimates
# only in figures, so the true values are our assumptions: $m = 0.3$, $Q_c = 3$, $H$ of 1.25 to 1.5 with twice that in
# Nestor Lake, yearly variation of 8%, and a CV of 10% among fish. A good result here shows that the method works, and
# says nothing about real pikeminnow.

# %% tags=["parameters"]
seed = 1

# %%
import numpy as np
import pandas as pd

from fishbook.bioenergetics import analysis, consumption, paper, plots
from fishbook.bioenergetics.likelihood import Interpretation
from fishbook.display.page import Page
from fishbook.display.scorecard import Scorecard
from fishbook.inference.summary import scalars
from fishbook.inputs.published import published

page, card = Page("bioenergetics", basis="simulated"), Scorecard("bioenergetics", "simulated")
pikeminnow, truth = paper.simulated_pikeminnow()

# %% tags=["show-input"]
fits = {
    species: [analysis.fit(lakes, time_varying=varying, seed=seed) for varying in (False, True)]
    for species, lakes in {"trout": paper.trout(), "pikeminnow": pikeminnow}.items()
}

# %%
fit = fits["pikeminnow"][1]
page.checks(*(each.fit for each in fits["pikeminnow"]))
draws = scalars(fit.fit.posterior, fit.fit.terms)
page.figure(
    plots.posteriors(draws),
    "pikeminnow-posteriors",
    "Posteriors for simulated pikeminnow, by the normal approximation.",
    alt="Densities of H for eight lakes, with Nestor Lake far to the right, and of m and the temperature coefficients.",
    exhibit="Figure 5",
)
first_years = pikeminnow.calendar.assign(H=truth.consumption).groupby("lake")["H"].first()
cause = "Only fish over 120 mm are tagged, which the flat prior on age ignores; with so many fish a small bias shows."
for term, value in (paper.PIKEMINNOW_ASSUMED | {f"H[{lake}]": H for lake, H in first_years.items()}).items():
    card.recovered("Figure 5", term, draws[term], truth=value, cause=cause)
card.show()

# %% [markdown]
# Many of these intervals miss, though only by a few percent. As in the study, we tagged only fish over 120 mm, while
# the model takes every age to be equally likely. With ten thousand fish, even that small fault shows. If fish of every
# size are tagged, the bias goes.

# %%
any_size = analysis.fit(paper.simulated_pikeminnow(smallest_tagged_mm=0)[0], seed=seed)
both = pd.concat(
    [fit.estimates().assign(model="tagged above 120 mm"), any_size.estimates().assign(model="tagged at any size")]
)
true = {"m": truth.m, "Qc": truth.Qc, "H[Cheryl]": first_years["Cheryl"]}
shown = both.assign(truth=both["term"].map(true)).dropna().sort_values("term", kind="stable")
page.table(shown, "tagging-bias", "The same design, with and without a smallest size for tagging.")

# %%
page.figure(
    plots.by_age(consumption.autumn_lengths(fit.population, fit.rates(), range(0, 13, 2)), "Length (mm)"),
    "pikeminnow-lengths",
    "Length of simulated pikeminnow at the start of October, at every other age.",
    alt="Eight panels of nearly level lines, highest in Nestor Lake.",
    exhibit="Figure 3",
)

# %% [markdown]
# ## Did the removals matter?
#
# If fish compete for food, those left after a removal should eat more. In the author's estimates for trout, consumption
# did rise in 2002 in four of the five lakes with removals. But it rose alike whichever year the removal was in, later
# swings were as large, and only one control lake was followed from the start. The paper does not credit the rise to the
# removals, and nor do we.

# %%
stored = np.array([rates.consumption for rates in paper.stored_rates(1000)[1:]])
columns = {"Trout (author's estimates)": stored, "Pikeminnow (simulated)": fit.consumption()}
page.figure(
    plots.net_consumption(paper.calendar(), columns, paper.TREATMENTS),
    "net-consumption",
    "Net consumption by treatment, with 95% intervals. The left column is the author's result. The right is "
    "simulated, with no effect of treatment.",
    alt="Six panels of net consumption against year. Trout vary widely in every treatment, and pikeminnow little.",
    exhibit="Figure 6",
    stamp="Right column simulated",
)
error = np.median(fit.consumption(), axis=0) / truth.consumption - 1
card.shown(
    "Figure 6",
    "median error in pikeminnow consumption (%)",
    100 * np.median(np.abs(error)),
    "Over lake-years.",
    error=0.05,
)
card.show()

# %% [markdown]
# ## Is the yearly variation real?

# %%
labels = {"trout": "trout, public subset", "pikeminnow": "pikeminnow, simulated"}
table = pd.concat(analysis.compare(pair).assign(fish=labels[species]) for species, pair in fits.items())
page.table(
    table[["fish", *table.columns[:-1]]],
    "models",
    "Lower BIC is better. Our k includes three error parameters that the paper fixes.",
    exhibit="Table 5",
    basis="source data",
    stamp="Pikeminnow simulated",
    formats=dict.fromkeys(["log-likelihood", "BIC", "ΔBIC"], ",.1f"),
)
printed = published("bioenergetics", "Table 5")
for (species, pair), basis, records in zip(
    fits.items(), ("source data", "simulated"), (915 + 6247, 2881 + 7602), strict=True
):
    card.basis = basis
    winner = min(pair, key=lambda each: each.bic).fit.name
    card.claim("Table 5", f"{species}: best model", winner, winner == "time-varying")
    card.shown("Table 5", f"{species}: gap in BIC", pair[0].bic - pair[1].bic, "Other fish, and errors estimated.")
    card.basis = "published values"
    for each in pair:
        name = f"{species}, {each.fit.name}"
        card.exact("Table 5", f"{name}: k", each.parameters - 3)
        bic = -2 * printed[f"{name}: log posterior"] + (each.parameters - 3) * np.log(records)
        card.exact(
            "Table 5",
            f"{name}: BIC",
            bic,
            cause="Recomputed from the published log posterior, which is itself rounded.",
        )
        card.shown(
            "Table 5", f"{name}: log posterior", each.log_likelihood, "Ours is for other fish, with normalising terms."
        )
card.show()
theirs = [analysis.fit_as(Interpretation(True, True), paper.trout(), varying, seed=seed) for varying in (False, True)]
page.glue(gap=fits["trout"][0].bic - fits["trout"][1].bic, their_gap=theirs[0].bic - theirs[1].bic)

# %% [markdown]
# For trout we agree with the paper that consumption varies, but by {glue:text}`gap:.0f` units of BIC and not 7,328.
# We have about half of the fish, but the error model matters more. With the paper's likelihood, our own fish give a gap
# of {glue:text}`their_gap:,.0f`: if lengths are taken to be good to a millimetre, every small misfit counts as
# overwhelming evidence.
