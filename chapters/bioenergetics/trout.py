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
from dataclasses import replace

import numpy as np
import pandas as pd

from fishbook.bioenergetics import analysis, consumption, investigation, paper, plots, simulate
from fishbook.bioenergetics.likelihood import Interpretation, Likelihood
from fishbook.bioenergetics.population import Population
from fishbook.display import style
from fishbook.display.exhibits import Page
from fishbook.display.scorecard import Scorecard
from fishbook.inference.summary import interval, scalars

page, card = Page(), Scorecard("bioenergetics", "published values")
trout, cleaned, stored = paper.trout(), paper.trout(cleaned=True), paper.stored_estimates()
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
    basis="published values",
)

# %%
rng = np.random.default_rng(seed)
page.figure(
    plots.posteriors({term: rng.normal(*row, 4000) for term, row in stored.iterrows()}, paper.POSITIONS),
    "trout-posteriors",
    "The author's estimates for trout, drawn as normal distributions. Feeding rises with temperature faster "
    "than metabolism does, and Qm is hardly moved from its prior.",
    alt="Densities of H for eight lakes, of m, and of the two temperature coefficients.",
    exhibit="Figure 4",
    basis="published values",
)
H = stored.filter(like="H[", axis=0)["estimate"]
note = "The paper gives 2.9 to 4.8. We used that range to recognise the file, so the match is no test."
card.shown("Figure 4", "lowest stored H", H.min(), note)
card.shown("Figure 4", "highest stored H", H.max(), note)
card.show()

# %% [markdown]
# ## The refit
#
# First we do what the paper did, with its likelihood and its fixed errors, on the public file as it is. We do not start
# from the author's values. That likelihood picks one best age for each tagged fish, which gives it many peaks, so we
# climb from four starting values of $m$ and keep the highest.

# %% tags=["show-input"]
refit = analysis.fit_as(paper.AS_PUBLISHED, trout, seed=seed)
page.checks(refit.fit)

# %%
terms = scalars(refit.fit.posterior, refit.fit.terms)
page.figure(
    plots.posteriors(terms, paper.POSITIONS),
    "refitted-posteriors",
    "The same parameters, refitted to the public trout with the paper's likelihood. The curves are a normal "
    "approximation about one peak, and are far narrower than the differences among peaks.",
    alt="Narrow densities of H for eight lakes, of m, and of the two temperature coefficients.",
    exhibit="Figure 4",
)
card.basis = "source data"
cause = (
    "The public rows are about half of the paper's, and the likelihood has many peaks. The author's values fit these "
    "rows far worse than ours do. Whether his data or his model differed is unknown."
)
# Another machine may climb to another peak, so the error that a rebuild is allowed is the spread among peaks.
for term, among_peaks in {"m": 0.05, "Qc": 0.15}.items():
    quantity = f"{term} (the author's stored value)"
    slack = card.published_sd("Figure 4", quantity) / 4
    card.within("Figure 4", quantity, terms[term].mean(), slack, error=among_peaks, cause=cause)
H = pd.Series({lake: np.median(terms[f"H[{lake}]"]) for lake in paper.NAMES})
card.exact("Figure 4", "lowest H", H.min(), cause=cause, error=0.1)
card.exact("Figure 4", "highest H", H.max(), cause=cause, error=0.1)
gap = H[paper.POSITIONS["nursery"]].mean() - H[paper.POSITIONS["headwater"]].mean()
card.claim("Figure 4", "H in nursery lakes less H in headwater lakes", gap, gap > 0, cause=cause, error=0.1)
card.show()

# %% [markdown]
# ## Looking for the cause
#
# We vary the data, the likelihood and the starting point. We also simulate fish on the very dates and ages of the
# cleaned data, from the author's values, and fit those. *Ratio* is the median of our $H\gamma$ over the author's, and
# *correlation* is between the two over lake-years. His $m$ is 0.44 and his $Q_c$ is 3.35.

# %%
rng, theirs, ours = np.random.default_rng(seed), paper.AS_PUBLISHED, Interpretation(conditional=True)
simulated = simulate.lengths(cleaned, analysis.population_of(cleaned), means, 5, 0.15, rng)
attempts = [
    (theirs, "as it is", trout, ()),
    (theirs, "as it is, from m = 0.4 alone", trout, [{}]),
    (theirs, "as it is, from m = 1 alone", trout, [{"m": 1}]),
    (theirs, "cleaned", cleaned, ()),
    (ours, "as it is", trout, ()),
    (ours, "cleaned", cleaned, ()),
    (ours, "cleaned, with a year added to each age", replace(cleaned, ages=cleaned.ages.eval("age = age + 1")), ()),
    (ours, "simulated", simulated, ()),
    (ours, "simulated, with 41% of ages right", investigation.misread(simulated, 0.41, rng), ()),
]
fits, rows = {}, []
for interpretation, label, fish, starts in attempts:
    likelihood = "the paper's" if interpretation == theirs else "ours"
    fit = fits[likelihood, label] = analysis.fit_as(interpretation, fish, seed=seed, starts=starts)
    net = np.median(fit.consumption(), axis=0)
    rows.append(
        {"likelihood": likelihood, "data": label}
        | {term: np.median(fit.fit.draws(term)) for term in ("m", "Qc")}
        | {"ratio": np.median(net / means.consumption), "correlation": np.corrcoef(net, means.consumption)[0, 1]}
        | {"peak found": "yes" if fit.fit.converged else "no"}
    )
page.table(
    pd.DataFrame(rows),
    "investigation",
    "Each fit beside the author's values. Our likelihood is the one described on the last page.",
    formats=dict.fromkeys(["m", "Qc", "ratio", "correlation"], ".2f"),
    stamp="Last two rows simulated",
)

# %%
panels = {
    "Simulated, our likelihood": fits["ours", "simulated"],
    "Real, the paper's likelihood": refit,
    "Cleaned, our likelihood": fits["ours", "cleaned"],
}
figure, grid = style.panels(1, 3, height=2.9, sharex=True, sharey=True)
for axes, (title, fit) in zip(grid, panels.items(), strict=True):
    style.points(axes, means.consumption, interval(fit.consumption(), np.median), markersize=3)
    axes.axline((3, 3), slope=1, color=style.INK, linewidth=0.8)
    axes.set(title=title, xlabel="Author's Hγ (g/year)", ylim=(0, 15))
grid[0].set_ylabel("Refitted Hγ (g/year)")
page.figure(
    figure,
    "refit",
    "Net consumption in each lake-year, with 95% intervals, cut off at 15. Simulated fish give the author's values "
    "back, and the real ones do not.",
    alt="Three scatter plots. Simulated estimates lie near the one-to-one line, and real ones scatter above it.",
    stamp="Left panel simulated",
)

# %%
at_stored = Likelihood(trout, Population(trout.calendar, trout.temperature, trout.species), paper.AS_PUBLISHED)
errors = np.sqrt(trout.species.measurement_variance), trout.species.cv_tags, trout.species.cv_ages
logs = np.log([*means.consumption, means.m, means.Qc, means.Qm, *errors])
pairs = trout.pairs.assign(expected=at_stored.predictions(logs)[0].gain()).eval("gain = length2 - length1")
dads = pairs.query("lake == 'Dads' and time1 >= 2008")
page.glue(
    worse=refit.log_likelihood - at_stored(logs)[0],
    dads=len(dads),
    dads_expected=dads["expected"].mean(),
    dads_seen=dads["gain"].mean(),
)

# %% [markdown]
# **There are enough fish in the public file.** Fish simulated on its dates give the author's values back. That does not
# show that our growth code is right, since the same code made those fish. The tests check it against an independent
# solver of the equations, but we had to take the equations themselves from the author's later study, and they may
# differ from the paper's.
#
# **The paper's likelihood has no single answer.** Each start ends on a different peak that passes the usual tests of
# convergence, and the peaks differ by many times their own widths. We cannot be sure that our highest is the highest.
#
# **The four faults matter, but are not the whole cause.** Cleaning the file moves $m$ and the level of consumption
# towards the author's under both likelihoods. It helps the pattern among years only a little.
#
# **Misread ages could explain why our likelihood gives such high consumption.** The paper reports that only 41% of
# known-age trout were aged correctly. Misread ages make young fish look large and old ones small, so that growth seems
# fast and soon over. Misreading the *simulated* ages at that rate raises $m$ and $H$ by even more than in the real
# refit. The paper's likelihood trusts the tags far more than the ages, and so suffers less. Adding a year to every age
# overshoots the other way, which shows how much the result depends on how ages were counted.
#
# **Nothing that we tried explains his good and bad years, and his values can hardly have come from these rows.** Their
# log-likelihood here is {glue:text}`worse:,.0f` below that of our refit. For the {glue:text}`dads:.0f` trout tagged and
# recaught in Dads Lake in 2008, they predict {glue:text}`dads_expected:.1f` mm of growth, and the fish grew
# {glue:text}`dads_seen:.1f` mm. He may have fitted other rows, or we may have given his unlabelled multipliers to the
# wrong years. The cause remains unknown, and we have not adjusted anything to close the gap.
