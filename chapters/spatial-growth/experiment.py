# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Simulations: what does the wrong model cost?
#
# With real fish nobody knows which model is right. The paper therefore simulates data from each of the four, fits all
# four to every data set, and asks how well each recovers the typical growth rate $\omega_0$. **Every fish on this page
# is simulated**, from the paper's own settings.

# %% tags=["parameters"]
effort = "standard"
seed = 1
scheduler = None

# %%
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from fishbook.display import style
from fishbook.display.exhibits import Page
from fishbook.display.scorecard import Scorecard
from fishbook.effort import effort_level
from fishbook.spatial_growth import experiment, simulate
from fishbook.spatial_growth.experiment import NO_REFIT, SCENARIOS
from fishbook.spatial_growth.model import MODELS

page, card = Page(basis="published values"), Scorecard("spatial-growth", "published values")
middle = simulate.Scenario()
varied = pd.DataFrame(SCENARIOS.values())


def levels(values: pd.Series) -> str:
    return ", ".join(f"{value:.2g}" for value in values.drop_duplicates().sort_values())


settings = [
    ("Years", "Years simulated", middle.years),
    ("Lakes", "Lakes simulated", middle.lakes),
    ("Fish", "Fish in each lake and year", middle.fish),
    ("Ages", "Drawn evenly, years", f"0 to {middle.oldest}"),
    ("L∞", "Length at which growth levels off, cm", middle.linf),
    ("ω₀", "Typical early growth rate, cm/year", middle.omega0),
    ("t₀", "Age at zero length, years", middle.t0),
    ("σ", "SD of log length", middle.sigma),
    ("σ_lake, σ_year, σ₀", "SDs of the lake effects, the year effects and the field", levels(varied["sd"])),
    ("ρ", "Correlation of the field from year to year", levels(varied["rho"])),
    ("Range", "Nominal share of the side of the square in which the lakes lie", "10%, 50%, 90%"),
    ("κ", f"√8 divided by the range, in a square of side {middle.extent}", levels(varied["kappa"])),
]
page.table(
    pd.DataFrame(settings, columns=["setting", "meaning", "value"]).astype(str),
    "settings",
    "The design. One of the SDs, ρ and the range varies at a time, with the others at their middle values, which makes "
    "nine scenarios. The values of κ are from the authors' program.",
    exhibit="Table 1",
)

# %% [markdown]
# As in the paper, fits are by maximum likelihood, the field is fitted on a mesh, and weak penalties, which act like
# priors, keep its parameters from running to extremes. As in the authors' program, the field's SD is the marginal SD of
# its values, and not the SD of their change from one year to the next. Also, a data set is dropped if any model fails
# on it. Unlike that program, we simulate the exact field, and give all four models the same fish.
#
# One more step matters. The paper says that when $\rho$ was estimated as 1, it was fixed at that value and ar1-st was
# fitted again. By our reading of the authors' program, which we have not run, the program also refits when the first
# fit fails. Its refit adds an effect for each lake and for each year, so the refitted "ar1-st" contains the model
# `both`. Our refit does the same, and holds $\rho$ at 0.99, or at 0 after a failed fit. Theirs starts from those
# values, but seems then to estimate $\rho$, and also the lake effects on $L_\infty$ and $t_0$. Ours estimates neither,
# so **our simulation only approximates theirs**. We also keep the first fit, as *ar1-st, no refit*.

# %% tags=["show-input"]
replicates = effort_level(effort).replicates(experiment.REPLICATES)
fits = experiment.run(replicates, seed, scheduler)

# %%
fitted_models = [*MODELS, NO_REFIT]
by_data_set = fits.pivot(index=["scenario", "generator", "replicate"], columns="model", values="omega0")
refitted = (by_data_set["ar1-st"] != by_data_set[NO_REFIT]).groupby("generator").mean()
page.glue(replicates=replicates, data_sets=len(by_data_set), dropped=by_data_set.isna().any(axis=1).sum())
page.glue(with_lakes=refitted[["by-lake", "both"]].mean(), without_lakes=refitted[["by-time", "ar1-st"]].mean())

quantiles = experiment.complete(fits).groupby(experiment.CELL)["omega0"].quantile([0.1, 0.25, 0.5, 0.75, 0.9]).unstack()
figure, grid = style.facets(9, 3, 2.1, sharex=True, sharey=True)
for axes, scenario in zip(grid, SCENARIOS, strict=True):
    axes.axhline(middle.omega0, color=style.GREY, linewidth=0.8)
    for k, (model, color) in enumerate(zip(fitted_models, [*style.PALETTE[:4], style.GREY], strict=True)):
        own = quantiles.xs((scenario, model), level=["scenario", "model"]).reindex(MODELS)
        at = np.arange(4) + (k - 2) * 0.16
        axes.vlines(at, own[0.1], own[0.9], color=color, linewidth=0.7)
        axes.vlines(at, own[0.25], own[0.75], color=color, linewidth=2)
        axes.plot(at, own[0.5], "o", color=color, markersize=3.5, label=model)
        if model in MODELS:
            axes.plot(at[k], own[0.5].iloc[k], "o", color=color, markerfacecolor="white", markersize=4)
    axes.set_xticks(range(4), MODELS, fontsize=8)
    axes.set(title=scenario, ylim=(7, 22))
figure.supxlabel("Model that simulated the data", size=10)
figure.supylabel("Estimate of ω₀ (cm/year)", size=10)
figure.legend(*grid[0].get_legend_handles_labels(), loc="outside upper center", ncols=5, title="Model fitted")
page.figure(
    figure,
    "estimates",
    "Estimates of ω₀ from simulated fish: the median, the middle half and the middle 80%. The horizontal line is the "
    "truth, and an open circle marks the model that made the data. The grey marks are our addition. The axis cuts off "
    "the longest bars.",
    alt="Nine panels of point ranges. Models that omit a source of variation fall below the true value of 14.",
    exhibit="Figure 3",
    stamp="Simulated data",
)

# %% [markdown]
# The paper ran 300 replicates of each case, and this edition {glue:text}`replicates:.0f`. That makes
# {glue:text}`data_sets:,.0f` data sets, of which {glue:text}`dropped:,.0f` were dropped because a fit failed. The refit
# of ar1-st was needed for {glue:text}`with_lakes:.0%` of the data sets with lasting differences among lakes (from
# `by-lake` and `both`), and for {glue:text}`without_lakes:.0%` of the others.
#
# ## Bias and accuracy
#
# (spatial-growth-bias)=
# A model that leaves out a source of variation underestimates $\omega_0$, and the more so the larger that variation is.
# The reason is that length levels off at the asymptotic length, $L_\infty$: a fast-growing fish cannot get much longer
# than an ordinary one, but a slow one can be much shorter.

# %%
performance = experiment.performance(fits)


def grids(measure: str, **colours: object) -> Figure:
    figure, grid = style.facets(9, 3, 1.7, sharex=True, sharey=True)
    for axes, scenario in zip(grid, SCENARIOS, strict=True):
        own = performance[performance["scenario"] == scenario].pivot(index="generator", columns="model", values=measure)
        own = own.reindex(index=MODELS, columns=fitted_models)
        sns.heatmap(
            own, annot=True, fmt="z.1f", annot_kws={"size": 8}, cbar=False, xticklabels=True, ax=axes, **colours
        )
        axes.set(title=scenario, xlabel="", ylabel="")
        axes.tick_params(labelsize=8, length=0)
        axes.tick_params(axis="y", rotation=0)
        axes.tick_params(axis="x", rotation=90)
    figure.supxlabel(f"Model fitted ({measure}, %)", size=10)
    figure.supylabel("Model that simulated the data", size=10)
    return figure


largest = performance["MRE"].abs().max()
page.figure(
    grids("MRE", cmap="RdBu", vmin=-largest, vmax=largest),
    "bias",
    "Bias on simulated fish: the median relative error (MRE) of ω₀. Red is too low. ",
    alt="Nine grids of bias, mostly near zero, and negative where the fitted model is too simple.",
    stamp="Simulated data",
)

# %%
page.figure(
    grids("MARE", cmap="Oranges", vmin=0, vmax=performance["MARE"].max()),
    "accuracy",
    "Accuracy on simulated fish: the median absolute relative error (MARE) of ω₀. Paler is better.",
    alt="Nine grids of error, darkest where the random effects are largest or most strongly correlated.",
    stamp="Simulated data",
)

# %% [markdown]
# ## The safest model
#
# The MARE is a model's median absolute relative error: how far it typically misses $\omega_0$, in percent. The paper's
# *MinMax* rule finds each model's worst MARE over the simulated cases, and picks the model for which that worst MARE is
# smallest. It reports 13.8% for `by-lake`, 13.0% for `by-time`, 13.1% for `both` and 12.8% for `ar1-st`, and so chooses
# the last.
#
# The text says that the worst is taken over all the scenarios, but those values are too small for that. With lake and
# year effects of SD 0.8, the mean of 15 lakes and 10 years is itself uncertain by $0.8 \sqrt{1/15 + 1/10} = 0.33$ on
# the log scale, so even the right model must have a MARE near 22%. We infer that the nine scenarios were pooled, and
# the worst MARE taken over the four models that simulated the data. The table gives the results under both
# interpretations.
#
# A simulation has *Monte Carlo error*: with other random numbers it gives other results. We measure that by resampling
# the data sets. Our value counts as agreeing with the paper's if they differ by no more than two standard errors. The
# standard error is that of the difference between two runs with the paper's number of replicates, however few this
# edition has.

# %%
pooled = experiment.minmax(fits, ["generator"], seed, fitted_models).set_index("model")
separate = experiment.minmax(fits, ["scenario", "generator"], seed, fitted_models).set_index("model")
chances = experiment.minmax(fits, ["generator"], seed).set_index("model")["chance of winning"]
table = pd.DataFrame(
    {
        "worst MARE, pooled": pooled["worst MARE"],
        "Monte Carlo error": pooled["Monte Carlo error"],
        "chance of winning": chances,
        "worst MARE, by scenario": separate["worst MARE"],
    }
).loc[fitted_models]
page.table(
    table.reset_index(),
    "minmax",
    "Each model's worst MARE (%) on simulated fish. The chance of winning is how often its pooled value was the least "
    "of the paper's four, in 1,000 resamples.",
    formats={"chance of winning": ".0%"},
)
why = "The published value is itself a simulation, so the tolerance is two standard errors, and not rounding."
for model in MODELS:
    mare, error = pooled.loc[model, ["worst MARE", "Monte Carlo error"]]
    slack = 2 * np.sqrt(2) * error * np.sqrt(replicates / experiment.REPLICATES)
    cause = (
        f"Our own Monte Carlo error is {error:.1f}, with {replicates} replicates. Any other cause is unknown; one "
        "guess is that the authors simulate the field on their mesh."
    )
    card.within(
        "Figure 3", f"worst MARE of {model}, scenarios pooled (%)", mare, slack, error=error, cause=cause, why=why
    )
mare, error = pooled.loc[NO_REFIT, ["worst MARE", "Monte Carlo error"]]
card.shown("Figure 3", f"worst MARE of {NO_REFIT}, scenarios pooled (%)", mare, "Not in the paper.", error=error)
published = [
    card.printed.loc[("Figure 3", f"worst MARE of {model}, scenarios pooled (%)"), "value"] for model in MODELS
]
gaps = (table.loc[list(MODELS)].filter(like="worst").T - np.array(published, dtype=float)).abs().mean(axis=1)
literal = gaps.idxmin().endswith("by scenario")
card.claim(
    "Figure 3",
    "the worst MARE is taken over",
    "all scenarios" if literal else "pooled scenarios",
    literal,
    cause="Over all scenarios even the right model must have a worst MARE near 22%. The pooling is our inference.",
)
winner = pooled.loc[list(MODELS), "worst MARE"].idxmin()
close = f"Chance decides among models so close: ar1-st wins in {chances['ar1-st']:.0%} of resamples of our data sets."
# Lake effects alone omit the years, year effects alone omit the lakes, and either omits part of the other two models.
too_simple = performance.query("model in ['by-lake', 'by-time'] and model != generator")["MRE"]
quantity, error = "median bias of a model that omits a source of variation (%)", too_simple.sem()
card.claim("Figure 3", quantity, too_simple.median(), too_simple.median() < 0, error=error)
by_case = performance.pivot(index=["scenario", "generator"], columns="model", values="MARE").stack()
extra = pd.Series(
    mare - by_case[scenario, generator, generator]
    for (scenario, generator, model), mare in by_case.items()
    if model in ("by-lake", "by-time") and model != generator
)
quantity = "extra error of a model that omits a source of variation (%)"
card.claim("Figure 3", quantity, extra.mean(), extra.mean() > 0, error=extra.sem())
page.glue(extra=extra.mean())
of_field = performance.query("model == 'ar1-st'")["MRE"]
smaller = abs(of_field.median()) < abs(too_simple.median()) / 4
card.claim("Figure 3", "median bias of ar1-st (%)", of_field.median(), smaller, error=of_field.sem())
errors = pooled.loc[["ar1-st", winner], "Monte Carlo error"]
behind, error = pooled.loc["ar1-st", "worst MARE"] - pooled.loc[winner, "worst MARE"], np.hypot(*errors)
card.claim("Figure 3", "worst MARE of ar1-st, less the least of the four (%)", behind, behind <= 2 * error, error=error)
page.glue(field_bias=of_field.median(), simple_bias=too_simple.median())
card.claim("Figure 3", "MinMax model", winner, winner == "ar1-st", error=1, cause=close)
card.show()
simpler = pooled.loc[list(MODELS[:3]), "worst MARE"]
page.glue(refit=pooled.loc["ar1-st", "worst MARE"], no_refit=mare, least=simpler.min(), most=simpler.max())
page.glue(error=pooled.loc["ar1-st", "Monte Carlo error"], chance=chances["ar1-st"])

# %% [markdown]
# (spatial-growth-low-bias)=
# **The bias largely disappears with ar1-st, as the paper says.** Its median error over all the cases is
# {glue:text}`field_bias:+.1f`%, beside {glue:text}`simple_bias:+.1f`% for a model that omits a source of variation. We
# take "largely" to mean that the bias shrinks by three quarters or more. A model that is too simple is less accurate as
# well: on average its MARE is {glue:text}`extra:.1f` points above that of the model that made the data.
#
# (spatial-growth-minmax)=
# **With the refit, ar1-st has about the same worst-case error as the others, as the paper found.** Its worst pooled
# error is {glue:text}`refit:.1f`%, beside {glue:text}`least:.1f` to {glue:text}`most:.1f`% for the other three. Our
# Monte Carlo error is about {glue:text}`error:.1f`, and ar1-st has the smallest worst-case error in
# {glue:text}`chance:.0%` of resamples. The published values span only one percentage point, so chance decides which
# comes first, and our rerun cannot rank them.
#
# **Without the refit, the worst error of ar1-st is {glue:text}`no_refit:.1f`%.** It arises on data from `both`. A field
# can imitate separate lake and year effects only with a huge variance, a long range and $\rho$ near 1, and its mean,
# $\omega_0$, is then barely determined. The refit cures that by giving the model the lake and year effects that it
# lacked. So the small worst-case error comes from combining ar1-st with `both`, and not from ar1-st alone.
#
# With real data, if $\rho$ is close to 1, check $\omega_0$ from `ar1-st` against that from `both`. And leaving out a
# source of variation biases growth low, as the paper says. The experiment does not test covariates; for those, use a
# model with an effect for each survey.
