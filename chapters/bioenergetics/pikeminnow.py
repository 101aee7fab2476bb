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
# only in figures, which we have not seen, so the true values are our assumptions: $m = 0.3$, $Q_c = 3$, $H$ of 1.25 to
# 1.5 with twice that in Nestor Lake, yearly variation of 8%, and a CV of 10% among fish. As in the study, only fish
# over 120 mm are tagged. A good result here shows that the fit can recover the values used in the simulation, which
# uses the same growth code as the fit. It says nothing about real pikeminnow.

# %% tags=["parameters"]
seed = 1

# %%
import numpy as np
import pandas as pd

from fishbook.bioenergetics import analysis, consumption, paper, plots
from fishbook.display import style
from fishbook.display.exhibits import Page
from fishbook.display.scorecard import Scorecard
from fishbook.inference.summary import scalars
from fishbook.published import published

page, card = Page(basis="simulated"), Scorecard("bioenergetics", "simulated")
pikeminnow, truth = paper.simulated_pikeminnow()

# %% tags=["show-input"]
steady, fit = (analysis.fit(pikeminnow, time_varying=varying, seed=seed) for varying in (False, True))

# %%
page.checks(steady.fit, fit.fit)
draws = scalars(fit.fit.posterior, fit.fit.terms)
page.figure(
    plots.posteriors(draws, paper.POSITIONS),
    "pikeminnow-posteriors",
    "Posteriors for simulated pikeminnow, by the normal approximation.",
    alt="Densities of H for eight lakes, with Nestor Lake far to the right, and of m and the temperature coefficients.",
    exhibit="Figure 5",
)
first_years = pikeminnow.calendar.assign(H=truth.consumption).groupby("lake")["H"].first()
true = paper.PIKEMINNOW_ASSUMED | {f"H[{lake}]": H for lake, H in first_years.items()}
card.shown("Figure 5", "Qm", np.median(draws["Qm"]), "Its prior is centred on the simulated value.", error=0.001)
del true["Qm"]
causes = {"sigma": "A guess: the model allows random variation in growth (cv_gain), and the simulation has none."}
for term, value in true.items():
    cause = causes.get(term, "One simulated study: about one 95% interval in twenty misses by chance.")
    card.recovered("Figure 5", term, draws[term], truth=value, cause=cause)
card.show()

# %% [markdown]
# (bioenergetics-pikeminnow)=
# **What the paper says of pikeminnow cannot be tested without its fish.** Ours differ among lakes, and little among
# years, because we simulated them so.
#
# ## Why the first length must be taken as given
#
# The paper's likelihood fits both lengths of a tagged fish, as though the tagged fish were a fair sample of their age
# classes. They are not. Of a young age class, only the fastest growers pass 120 mm, so they seem to show that the whole
# class is large, and that its sizes vary little. Here are the same simulated fish fitted both ways, with the errors
# estimated in each.

# %%
joint = analysis.fit(pikeminnow, tag_model="joint", seed=seed)
ways = {"Both lengths fitted": joint, "First length given": fit}
figure, axes = style.panels(height=3.8, width=6)
held = []
for k, (label, each) in enumerate(ways.items()):
    found = each.estimates().set_index("term").loc[list(true), ["estimate", "lower", "upper"]]
    error = 100 * (found.div(pd.Series(true), axis=0) - 1)
    style.points(axes, np.arange(len(true)) + 0.3 * k - 0.15, error, style.PALETTE[1 - k], sideways=True, label=label)
    held.append(((error["lower"] <= 0) & (error["upper"] >= 0)).sum())
axes.axvline(0, color=style.INK, linewidth=0.8)
axes.set(yticks=range(len(true)), yticklabels=list(true), xlabel="Error of the estimate (%)")
axes.invert_yaxis()
style.legend_above(figure, axes)
page.figure(
    figure,
    "tagging-bias",
    "Errors with 95% intervals, in fits to simulated pikeminnow. An interval that crosses zero holds the truth.",
    alt="With both lengths fitted, H is too high in every lake. With the first length given, it is much nearer.",
)
page.glue(joint=held[0], given=held[1], values=len(true))

# %% [markdown]
# Fitting both lengths, {glue:text}`joint:.0f` of {glue:text}`values:.0f` intervals contain the true value. Taking the
# first as given, {glue:text}`given:.0f` do. The bias in $H$ is only a few percent, but with ten thousand fish the
# intervals are narrower than that.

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
# (bioenergetics-removals)=
# If fish compete for food, those left after a removal should eat more. In the author's estimates for trout, consumption
# did rise in 2002 in four of the five lakes with removals. But the rise was similar whether the removal was in 2001 or
# in 2002, later swings were as large, and only one control lake was followed from the start. The paper does not credit
# the rise to the removals, and nor do we.

# %%
trout = paper.trout()
refits = [analysis.fit_as(paper.AS_PUBLISHED, trout, varying, seed=seed) for varying in (False, True)]
caught = pd.concat([trout.ages[["lake", "time"]], trout.pairs.assign(time=trout.pairs["time2"])[["lake", "time"]]])
counts = caught.groupby(["lake", caught["time"].astype(int)]).size()
enough = counts.reindex(pd.MultiIndex.from_frame(trout.calendar[["lake", "year"]])).to_numpy() >= 10

columns = {
    "Trout, author's": np.array([rates.consumption for rates in paper.stored_rates(1000)[1:]]),
    "Trout, refitted": np.where(enough, refits[1].consumption(), np.nan),
    "Pikeminnow, simulated": fit.consumption(),
}
treatments = {
    "Pikeminnow removed": ["Cheryl", "Moms", "Moose Pasture"],
    "Trout removed": ["Nestor", "Wilderness"],
    "Control": ["Dads", "Cath", "Meghan"],
}
figure = plots.net_consumption(paper.calendar(), columns, treatments)
authors, refit = figure.axes[:2]
for axes in (authors, refit):
    axes.set_ylim(0, max(authors.get_ylim()[1], refit.get_ylim()[1]))
    axes.set_xticks([2001, 2004, 2007])
page.figure(
    figure,
    "net-consumption",
    "Net consumption by treatment, with 95% intervals. The left column is the author's result. The middle is our refit "
    "to the public trout with the paper's likelihood, leaving out years with fewer than 10 fish, as the paper does. "
    "The right is simulated, with no effect of treatment, and has a scale of its own.",
    alt="Nine panels of net consumption against year. Trout vary widely in every treatment, and pikeminnow little.",
    exhibit="Figure 6",
    basis="source data",
    stamp="Right column simulated",
)
stored = paper.stored_estimates().filter(like="gamma[", axis=0)
refitted = refits[1].estimates().set_index("term").loc[stored.index, "estimate"]
matched = ((refitted - stored["estimate"]).abs() <= stored["sd"] / 4).sum()
card.basis = "source data"
card.claim(
    "Figure 6",
    "trout multipliers that match the author's stored values",
    matched,
    matched == len(stored),
    cause=f"To match is to be within a quarter of his SD. The two sets have a correlation of "
    f"{refitted.corr(stored['estimate']):.2f}. We have about half of the paper's fish.",
    error=1,
)
card.basis = "published values"
rise = stored["estimate"].filter(like=",2002]").rename(lambda term: term[len("gamma[") : -len(",2002]")])
card.shown(
    "Figure 6",
    "multiplier for 2002 in lakes netted in 2001, less that in the others",
    rise[["Cheryl", "Moms", "Wilderness"]].mean() - rise[["Nestor", "Moose Pasture", "Dads"]].mean(),
    "At the author's values. Three lakes against three cannot show or rule out an effect.",
)
card.basis = "simulated"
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
cleaned = [analysis.fit(paper.trout(cleaned=True), time_varying=varying, seed=seed) for varying in (False, True)]
compared = {
    ("public trout", "the paper's"): refits,
    ("cleaned trout", "ours"): cleaned,
    ("simulated pikeminnow", "ours"): [steady, fit],
}
table = pd.concat(
    analysis.compare(pair).assign(fish=fish, likelihood=likelihood) for (fish, likelihood), pair in compared.items()
)
page.table(
    table[["fish", "likelihood", *table.columns[:-2]]],
    "models",
    "Lower BIC is better, and k is the number of parameters. Our likelihood has more, for its errors and its ages.",
    exhibit="Table 5",
    basis="source data",
    stamp="Pikeminnow simulated",
    formats=dict.fromkeys(["log-likelihood", "BIC", "ΔBIC"], ",.1f"),
)
gaps = [invariant.bic - varying.bic for invariant, varying in compared.values()]
page.glue(their_gap=gaps[0], gap=gaps[1])

printed = published("bioenergetics", "Table 5")
species = {
    "trout": (refits, gaps[0], "source data", 915 + 6247),
    "pikeminnow": ([steady, fit], gaps[2], "simulated", 2881 + 7602),
}
for name, (pair, gap, basis, records) in species.items():
    card.basis = basis
    card.claim("Table 5", f"{name}: best model", min(pair, key=lambda each: each.bic).fit.name, gap > 0)
    if name == "trout":
        cause = "We have about half of the paper's fish. Whether that is the whole cause is unknown."
        card.exact("Table 5", "trout: gap in BIC", gap, cause=cause, error=100)
    else:
        card.shown("Table 5", "pikeminnow: gap in BIC", gap, "It follows from the yearly variation that we assumed.")
    for each in pair:
        row, card.basis = f"{name}, {each.fit.name}", basis
        rates = 3 + len(paper.NAMES) + each.time_varying * len(each.lakes.multipliers[1])
        card.shown("Table 5", f"{row}: k", rates, "Not counting errors. We set the model up to have this many.")
        card.shown(
            "Table 5",
            f"{row}: log posterior",
            each.log_likelihood,
            "Ours is summed over other fish than the paper's, so the two cannot be compared.",
            error=50 * (name == "trout"),
        )
        card.basis = "published values"
        bic = -2 * printed[f"{row}: log posterior"] + printed[f"{row}: k"] * np.log(records)
        card.exact("Table 5", f"{row}: BIC", bic, cause="The published log posterior is itself rounded.")
card.show()

# %% [markdown]
# (bioenergetics-yearly)=
# For trout we agree with the paper that consumption varies, but not on how strong the evidence is. The paper has a gap
# in BIC of 7,328. With its likelihood, the public fish give {glue:text}`their_gap:,.0f`. With the errors estimated and
# the file cleaned, they give {glue:text}`gap:.0f`. If lengths are taken to be accurate to a millimetre, as in the
# paper's likelihood, every small misfit counts as overwhelming evidence.
#
# The four BIC values that agree with the paper's in the scorecard above are recomputed from its published numbers, with
# no fit of ours. They show only that the paper's BIC values follow from its own likelihoods.
