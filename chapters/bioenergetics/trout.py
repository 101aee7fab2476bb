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
# The first author's repository for a later study holds fifty means and standard deviations, which its program names as
# the parameters of this growth model. They match the paper's estimates for trout in number and in range, so we assume
# that they are those estimates, and use them to redraw the paper's figures. A refit to the public half of the data does
# **not** recover them, and this page looks for the reason.

# %% tags=["parameters"]
seed = 1

# %%
from dataclasses import replace

import numpy as np
import pandas as pd

from fishbook.bioenergetics import analysis, consumption, investigation, paper, plots, simulate
from fishbook.bioenergetics.lakes import Lakes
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
# The correlations among his estimates were not stored. Our intervals treat them as independent, which makes the
# intervals for length too wide.

# %%
lengths = consumption.autumn_lengths(Population(trout.calendar, trout.temperature, trout.species), draws, range(7))
page.figure(
    plots.by_age(lengths, "Length (mm)"),
    "trout-lengths",
    "Trout length at the start of October, at the author's estimates, with 95% intervals. A year of low consumption "
    "reduces length at every age at once.",
    alt="Eight panels of length against year, with a line for each age from 0 to 6.",
    exhibit="Figure 2",
    basis="published values",
)
oldest = lengths.query("age == 6").sort_values("year").groupby("lake")["estimate"]
fell = ", ".join(sorted(oldest.last().index[oldest.last() < oldest.first()]))
REPLAY = "This is computed from the author's own estimates, so it is not an independent test."
card.shown("Figure 2", "lakes where length at age 6 fell", fell, REPLAY)
page.glue(fell=fell)

# %% [markdown]
# (bioenergetics-lengths)=
# **At the author's values, trout of age 6 end the study shorter in just three lakes** ({glue:text}`fell`). They are the
# three that the paper names, from which no species was removed. This result is computed from his own estimates, without
# refitting, so it is not an independent test.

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
card.shown("Figure 4", "lowest stored H", H.min(), f"The paper gives 2.9. {REPLAY}")
card.shown("Figure 4", "highest stored H", H.max(), f"The paper gives 4.8. {REPLAY}")
page.glue(stored_lowest=H.min(), stored_highest=H.max())
card.show()

# %% [markdown]
# ## The refit
#
# First we do what the paper did, with its likelihood and its fixed errors, on the public file as it is. We do not start
# from the author's values. That likelihood picks one best age for each tagged fish, which gives it many peaks, so we
# run the optimiser 16 times: from six starting values of $m$, and then from ten points near the highest peak so far.

# %% tags=["show-input"]
refit = analysis.fit_as(paper.AS_PUBLISHED, trout, seed=seed)
page.checks(refit.fit)

# %%
figure, axes = style.panels(height=3, width=6)
axes.plot("m", "below", "o", data=refit.peaks, color=style.BLUE, label="A peak")
axes.axvline(means.m, color=style.RED, label="The author's value")
axes.set(xlabel="Metabolic rate, m", ylabel="Log posterior, below the highest")
axes.invert_yaxis()
axes.legend()
page.figure(
    figure,
    "peaks",
    "Every start ends on a different peak. The higher a point, the better that peak fits.",
    alt="Peaks scattered over values of m above the author's, with a cluster of the highest near 0.6.",
)
page.glue(peaks=len(refit.peaks), m_least=refit.peaks["m"].min(), m_most=refit.peaks["m"].max())
page.glue(m_highest=refit.peaks["m"].iloc[0])

# %% [markdown]
# **The refit gives no one value of $m$.** The {glue:text}`peaks:.0f` peaks run from {glue:text}`m_least:.2f` to
# {glue:text}`m_most:.2f`, and the author's is 0.44. Each passes the usual tests of convergence. The
# highest that we found has {glue:text}`m_highest:.2f`, and we use it below, but more starts might well find a higher
# one.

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
    "rows far worse than ours do."
)
# Another machine may climb to another peak, so the error that a rebuild is allowed is the spread among peaks.
for term, among_peaks in {"m": 0.05, "Qc": 0.15}.items():
    quantity = f"{term} (the author's stored value)"
    slack = card.published_sd("Figure 4", quantity) / 4
    spread = (
        f"This is the highest peak found; the peaks run from {refit.peaks[term].min():.2f} to "
        f"{refit.peaks[term].max():.2f}."
    )
    card.within("Figure 4", quantity, terms[term].mean(), slack, error=among_peaks, cause=f"{spread} {cause}")
H = pd.Series({lake: np.median(terms[f"H[{lake}]"]) for lake in paper.NAMES})
card.exact("Figure 4", "lowest H", H.min(), cause=cause, error=0.1)
card.exact("Figure 4", "highest H", H.max(), cause=cause, error=0.1)
page.glue(lowest=H.min(), highest=H.max())

by_ours = analysis.fit_as(Interpretation(conditional=True), cleaned, seed=seed)
choice = "Our likelihood is a choice of ours, and these are half of the paper's fish."
for key, suffix, fit in (("theirs", "", refit.fit), ("ours", ", by our likelihood", by_ours.fit)):
    Qc, Qm = np.median(fit.draws("Qc")), np.median(fit.draws("Qm"))
    card.claim("Figure 4", f"Qc less Qm{suffix}", Qc - Qm, Qc > Qm, cause=choice, error=0.15)
    H = pd.Series(np.median(fit.draws("H"), axis=0), paper.NAMES)
    nursery, headwater = (H[paper.POSITIONS[position]] for position in ("nursery", "headwater"))
    gap, se = nursery.mean() - headwater.mean(), np.hypot(nursery.sem(), headwater.sem())
    page.glue(**{f"Qc_{key}": Qc, f"gap_{key}": gap, f"se_{key}": se})
    # The sign of the gap would be right half of the time by chance, so our fit is also asked whether it is clear.
    holds = gap > 0 if key == "theirs" else gap > 2 * se
    unclear = f"The gap is within two standard errors ({se:.2f}) of zero. {choice}"
    card.claim(
        "Figure 4", f"H in nursery lakes less H in headwater lakes{suffix}", gap, holds, cause=unclear, error=0.1
    )
card.show()

# %% [markdown]
# (bioenergetics-range)=
# **The published range of net consumption, 2.9 to 4.8, cannot be tested with half of the fish.** The author's stored
# values run from {glue:text}`stored_lowest:.2f` to {glue:text}`stored_highest:.2f`, as the paper says. Our highest peak
# gives {glue:text}`lowest:.1f` to {glue:text}`highest:.1f`, but it is one of many.
#
# (bioenergetics-nursery)=
# **Whether trout eat more in the nursery lakes is inconclusive.** Those are the lakes where young pikeminnow grow up.
# With the paper's likelihood their mean $H$ is higher by {glue:text}`gap_theirs:.2f` (standard error among lakes
# {glue:text}`se_theirs:.2f`), which is the direction that the paper reports. With ours, on the cleaned file, the gap is
# {glue:text}`gap_ours:.2f` ({glue:text}`se_ours:.2f`). With only four lakes of each kind, such a difference cannot be
# distinguished from chance.
#
# (bioenergetics-warmth)=
# **Whether warmth speeds up feeding more than metabolism is also inconclusive.** Metabolism doubles with a rise of 10
# °C, because the prior requires that. With the paper's likelihood the same rise multiplies feeding by
# {glue:text}`Qc_theirs:.1f`, which is more than double, as the paper says. With ours it multiplies feeding by
# {glue:text}`Qc_ours:.1f`, which is less than double.
#
# ## Looking for the cause
#
# We vary the data, the likelihood and the starting point. We also simulate fish on the very dates and ages of the
# cleaned data, from the author's values, and fit those. In the table, *ratio* is the median of our $H\gamma$ divided by
# the author's, and *correlation* is the correlation between his $H\gamma$ and ours across lake-years. His $m$ is 0.44
# and his $Q_c$ is 3.35.

# %%
rng, theirs, ours = np.random.default_rng(seed), paper.AS_PUBLISHED, Interpretation(conditional=True)
simulated = simulate.lengths(cleaned, analysis.population_of(cleaned), means, 5, 0.15, rng)
attempts = [
    (theirs, "as it is", trout),
    (theirs, "cleaned", cleaned),
    (ours, "as it is", trout),
    (ours, "cleaned", cleaned),
    (ours, "cleaned, with a year added to each age", replace(cleaned, ages=cleaned.ages.eval("age = age + 1"))),
    (ours, "simulated", simulated),
    (ours, "simulated, with 41% of ages right", investigation.misread(simulated, 0.41, rng)),
]
fits, rows = {}, []
for interpretation, label, fish in attempts:
    likelihood = "the paper's" if interpretation == theirs else "ours"
    fit = fits[likelihood, label] = analysis.fit_as(interpretation, fish, seed=seed)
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

# %% [markdown]
# **There are enough fish in the public file.** When we simulate fish on its sampling dates from the author's values,
# the fit recovers those values. That does not show that our growth code is right, since the same code made those fish.
# The package's tests check the code against an independent solver of the equations, but we had to take the equations
# themselves from the author's later study, and they may differ from the paper's.
#
# **The four faults are not the cause.** Cleaning the file lowers $m$ a little under our likelihood, and hardly moves it
# under the paper's. Under neither does it give the author's pattern among years.
#
# **Misread ages could explain why our likelihood gives such high consumption.** The paper reports that only 41% of
# known-age trout were aged correctly. Misread ages make young fish look large and old ones small, so that growth seems
# to start fast and level off early. Misreading the *simulated* ages at that rate raises $m$ and $H$ by even more than
# in the real refit. The paper's likelihood trusts the tags far more than the ages, and so is less affected by misread
# ages. Adding a year to every age moves the estimates too far in the opposite direction, which shows how much the
# result depends on how ages were counted.
#
# ## Were three lakes' tags counted a year early?
#
# The author's values fit some of these tags very badly. We asked, lake by lake, whether they would fit better if the
# tags were moved one year earlier, as they would be if that lake's years had been counted from 2002 and not 2001.


# %%
def a_year_earlier(lakes: Lakes, names: list[str]) -> Lakes:
    shift = lakes.pairs["lake"].isin(names)
    return replace(
        lakes, pairs=lakes.pairs.assign(time1=lakes.pairs["time1"] - shift, time2=lakes.pairs["time2"] - shift)
    )


def likelihood_of(lakes: Lakes) -> Likelihood:
    return Likelihood(lakes, Population(lakes.calendar, lakes.temperature, lakes.species), paper.AS_PUBLISHED)


errors = np.sqrt(trout.species.measurement_variance), trout.species.cv_tags, trout.species.cv_ages
logs, at_stored = np.log([*means.consumption, means.m, means.Qc, means.Qm, *errors]), likelihood_of(trout)
last = stored.loc[[f"gamma[{lake},2008]" for lake in paper.NAMES]].set_axis(paper.NAMES)
tagged = paper.catches().query("fish > 0").groupby("lake")["time"].min().astype(int)
offsets = pd.DataFrame(
    {
        "first tagged": tagged,
        "gain in log-likelihood": {
            lake: likelihood_of(a_year_earlier(trout, [lake]))(logs)[0] - at_stored(logs)[0] for lake in paper.NAMES
        },
        "recaptures within 2008": trout.pairs.query("time1 >= 2008").groupby("lake").size(),
        "CV of his 2008 multiplier": last["sd"] / last["estimate"],
    }
).sort_values("gain in log-likelihood", ascending=False)
page.table(
    offsets.rename_axis("lake").reset_index(),
    "offsets",
    "What moving one lake's tags a year earlier does to the fit of the author's values.",
    formats={"gain in log-likelihood": "+,.0f", "CV of his 2008 multiplier": ".1%"},
)

three = list(offsets.index[offsets["gain in log-likelihood"] > 0])
moved = analysis.fit_as(theirs, a_year_earlier(trout, three), seed=seed)
pairs = trout.pairs.assign(expected=at_stored.predictions(logs)[0].gain()).eval("gain = length2 - length1")
dads = pairs.query("lake == 'Dads' and time1 >= 2008")
# After the move, those lakes have no tags in 2008 to fit.
informed = ~(trout.calendar["lake"].isin(three) & (trout.calendar["year"] == 2008)).to_numpy()
for name, fit in {"before": refit, "after": moved}.items():
    net = np.median(fit.consumption(), axis=0)
    page.glue(**{f"correlation_{name}": np.corrcoef(net[informed], means.consumption[informed])[0, 1]})
page.glue(
    gain=offsets.loc[three, "gain in log-likelihood"].sum(),
    worse=refit.log_likelihood - at_stored(logs)[0],
    free_gain=moved.log_likelihood - refit.log_likelihood,
    dads=len(dads),
    dads_expected=dads["expected"].mean(),
    dads_seen=dads["gain"].mean(),
)

# %% [markdown]
# **Evidence for a one-year shift.** Moving the tags raises the log-likelihood of his values in Dads, Nestor and Moose
# Pasture, by {glue:text}`gain:,.0f` in all, and in no other lake. That is most of the {glue:text}`worse:,.0f` units by
# which the log-likelihood of his values falls short of our refit's. And it would leave those three lakes with no tags
# in 2008, which would explain why only those lakes' multipliers for 2008 have such large standard deviations, though
# the file has plenty of recaptures then. For the {glue:text}`dads:.0f` recaptures within 2008 in Dads Lake, his values
# predict {glue:text}`dads_expected:.1f` mm of growth, and the fish grew {glue:text}`dads_seen:.1f` mm.
#
# **Against it.** We chose the three lakes after looking. The guess should apply to lakes where tagging began in 2002.
# But the file's first tags in Dads Lake are of 2003, and in Moms Lake, where tagging did begin in 2002, the move makes
# the fit worse. And estimating the parameters afresh from the moved tags still does not recover his values: the
# correlation of our consumption with his goes from {glue:text}`correlation_before:.2f` to
# {glue:text}`correlation_after:.2f`, and our fit's log-likelihood changes by {glue:text}`free_gain:+,.0f`, so the data
# themselves do not support moving the tags.
#
# So this is **a weak guess about how his values arose, and no correction to the data**. We have not used it anywhere
# else. It is a reason for caution only about the declines in 2008 in those three lakes, in the paper's Figures 2, 6 and
# 8.
