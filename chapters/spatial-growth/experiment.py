# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # What does the wrong model cost?
#
# With real fish nobody knows which model is right. The paper therefore simulates data from each of the four, fits all
# four to every data set, and asks how well each recovers the typical growth rate $\omega_0$. **Every fish on this page
# is simulated**, from the paper's own settings.

# %% tags=["parameters"]
effort = "standard"
seed = 1
scheduler = None

# %%
import pandas as pd

from fishbook.display.page import Page
from fishbook.display.scorecard import Scorecard
from fishbook.effort import effort_level
from fishbook.spatial_growth import experiment, paper_plots, simulate

page, card = Page("spatial-growth", basis="published values"), Scorecard("spatial-growth", "published values")
middle = simulate.Scenario()
settings = {
    "Lakes, years, and fish per survey": f"{middle.lakes}, {middle.years}, {middle.fish}",
    "Ages": f"0 to {middle.oldest}",
    "L∞, ω₀ and t₀": f"{middle.linf} cm, {middle.omega0} cm/year, {middle.t0} year",
    "SD of log length": str(middle.sigma),
    "Scenarios": "; ".join(experiment.SCENARIOS),
}
page.table(
    pd.DataFrame(settings.items(), columns=["setting", "value"]),
    "settings",
    "The design. One of ρ, the random effects' SD and the range varies at a time, with the others at their "
    "middle values. The range is a share of the side of the square in which the lakes lie.",
    exhibit="Table 1",
)

# %% [markdown]
# As in the paper, fits are by maximum likelihood, the field is on a mesh, and weak penalties steady its parameters. As
# in the authors' program, the field's SD is its marginal one, and a data set is dropped if any model fails on it. Each
# data set has its own seed, so the results do not depend on how many cores share the work.

# %% tags=["show-input"]
replicates = effort_level(effort).replicates(experiment.REPLICATES)
fits = experiment.run(replicates, seed, scheduler)

# %%
page.glue(
    replicates=replicates,
    fits=len(fits),
    failed=fits["omega0"].isna().sum(),
    dropped=(len(fits) - len(experiment.complete(fits))) / 4,
)
page.figure(
    paper_plots.experiment_estimates(fits),
    "estimates",
    "Estimates of ω₀ from simulated fish: the median, the middle half and the middle 80%. The grey line is "
    "the truth, and an open circle marks the model that made the data. The axis cuts off the widest ranges.",
    alt="Nine panels of point ranges. Models that omit a source of variation fall below the true value of 14.",
    exhibit="Figure 3",
    stamp="Simulated data",
)

# %% [markdown]
# The paper ran 300 replicates of each case, and this edition {glue:text}`replicates:.0f`. Of our {glue:text}`fits:,.0f`
# fits, {glue:text}`failed:,.0f` failed the convergence tests, which cost {glue:text}`dropped:,.0f` data sets.
#
# ## Bias and accuracy
#
# A model that leaves out a source of variation underestimates $\omega_0$, and the more so the larger that variation is.
# The reason is the curve's ceiling: a fast-growing fish cannot get much longer than an ordinary one, but a slow one can
# be much shorter.

# %%
performance = experiment.performance(fits)
page.figure(
    paper_plots.experiment_errors(performance, "MRE"),
    "bias",
    "Bias on simulated fish: the median relative error (MRE) of ω₀. Red is too low. This follows the paper's "
    "supplement.",
    alt="Nine grids of bias, mostly near zero, and negative where the fitted model is too simple.",
    stamp="Simulated data",
)

# %%
page.figure(
    paper_plots.experiment_errors(performance, "MARE"),
    "accuracy",
    "Accuracy on simulated fish: the median absolute relative error (MARE) of ω₀. Paler is better.",
    alt="Nine grids of error, darkest where the random effects are largest or most strongly correlated.",
    stamp="Simulated data",
)

# %% [markdown]
# ## The safest model
#
# The paper's MinMax rule picks the model whose worst MARE is least. Resampling the data sets shows how firm that choice
# is.

# %%
worst = experiment.minmax(fits, ["scenario", "generator"], seed)
pooled = experiment.minmax(fits, ["generator"], seed)
page.table(
    worst,
    "minmax",
    "Each model's worst MARE (%) over the 36 ways of simulating, and how often it was the least in 1,000 resamples.",
)
page.table(
    pooled,
    "minmax-pooled",
    "The same, with the nine scenarios pooled, so that the worst is taken over the four simulating models.",
)
pooling = "Too small to be a worst case over scenarios. The published value is near ours with the scenarios pooled."
unidentified = (
    "Given separate lake and year effects, our ar1-st fits lose track of omega0. Why the paper's did not is unknown."
)
for (model, mare, error, _), (_, pooled_mare, pooled_error, _) in zip(worst.to_numpy(), pooled.to_numpy(), strict=True):
    card.exact(
        "Figure 3",
        f"worst MARE of {model} (%)",
        mare,
        error=error,
        cause=unidentified if model == "ar1-st" else pooling,
    )
    card.shown(
        "Figure 3",
        f"worst MARE of {model}, scenarios pooled (%)",
        pooled_mare,
        "Another reading of MinMax.",
        error=pooled_error,
    )
winner = worst.loc[worst["worst MARE"].idxmin(), "model"]
card.claim("Figure 3", "MinMax model", winner, winner == "ar1-st", error=1, cause=unidentified)
card.exact("Table 1", "fits at paper effort", len(fits) / replicates * experiment.REPLICATES)
card.show()

# %% [markdown]
# The paper reports 13.8, 13.0, 13.1 and 12.8%, and chooses ar1-st. We differ in two ways.
#
# **Those cannot be worst cases over all the scenarios.** With lake and year effects of SD 0.8, the mean of 15 lakes and
# 10 years is itself uncertain by $0.8 \sqrt{1/15 + 1/10} = 0.33$ on the log scale, so even the right model must have a
# MARE near 22%. With the scenarios pooled, and the paper's 300 replicates, we come within about a point of the
# published
# values for the three simpler models.
#
# **Our ar1-st is the worst choice, not the best.** It does well except on data from `both`. There it imitates separate
# lake and year effects with a field of huge variance, long range and $\rho$ near 1, and the likelihood is then almost
# flat in $\omega_0$. We follow it to its maximum. An optimiser that stopped on the flat would leave $\omega_0$ near its
# starting value and look better, but we do not know that this is what happened in the paper.
#
# Even the published values lie within a few Monte Carlo errors of one another, so MinMax is weak ground for a choice.
# The lesson that survives is the first one: leaving out a source of variation biases growth low. With real data, check
# $\omega_0$ from `ar1-st` against that from `both`. For covariates, which this experiment does not test, keep to
# `ar1-st`.
