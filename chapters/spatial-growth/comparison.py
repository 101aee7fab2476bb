# ---
# jupyter:
#   fishbook:
#     sources:
#     - walleye_growth
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Which model is best, and does density slow growth?
#
# The paper approximates the field on a triangular mesh. We rebuilt that mesh, so every number here should match the
# paper's to the last digit. (The script is `data/make_walleye_mesh.R`, and its result is kept with the book.) Like the
# paper, we fit each model with and without an *interaction* between the densities of walleye and of their competitors.

# %% tags=["parameters"]
effort = "standard"
scheduler = None

# %%
import numpy as np
import pandas as pd

from fishbook.display import style
from fishbook.display.exhibits import Page
from fishbook.display.scorecard import Scorecard
from fishbook.spatial_growth import analysis, paper, validation
from fishbook.spatial_growth.model import MODELS, Specification

page, card = Page(), Scorecard("spatial-growth")
fish = paper.fish()
mesh = paper.mesh(fish)
crossed = fish.with_covariates(
    **fish.covariates, interaction=fish.covariates["density"] * fish.covariates["competitors"]
)

# %% tags=["show-input"]
reml, ml = {}, {}
for model in reversed(MODELS):
    for name, sample in {model: fish, f"{model} + interaction": crossed}.items():
        reml[name] = analysis.fit_specification(sample, Specification(model, True, mesh), name)
        ml[name] = analysis.fit_specification(sample, Specification(model, False, mesh), f"{name}, ML")

# %%
page.checks(*reml.values(), *ml.values())

# %% [markdown]
# ## Which model is best?
#
# AIC asks how well a model would predict more fish from the *same* surveys. Cross-validation (CV) here asks how well it
# predicts a *new* lake, or a new block of lakes. Each is left out in turn and the model refitted, which makes 704
# refits. The paper scores a held-out fish as if the new lake's effects were known to equal their predictions. We also
# give the score with those effects integrated out (averaged over their possible values), which allows for their being
# unknown.

# %%
lakes = np.arange(len(fish.lakes))
rows = []
for name, fit in reml.items():
    by_lake = validation.summary(
        validation.cross_validate(fit, lakes, scheduler, only=lakes[:: 9 if effort == "quick" else 1])
    )
    by_block = validation.summary(validation.cross_validate(fit, paper.blocks(fish), scheduler))
    rows.append(
        {
            "model": name,
            "ΔAIC REML": fit.aic - min(each.aic for each in reml.values()),
            "ΔAIC ML": ml[name].aic - min(each.aic for each in ml.values()),
            "lake CV": by_lake["at modes"],
            "block CV": by_block["at modes"],
            "lake CV, integrated": by_lake["integrated"],
            "block CV, integrated": by_block["integrated"],
            "failed refits": by_lake["failed refits"] + by_block["failed refits"],
        }
    )
table = pd.DataFrame(rows)
page.table(
    table,
    "model-comparison",
    "Lower is better in every column. The cross-validation scores are negative log-likelihoods per held-out "
    "fish, averaged over folds.",
    exhibit="Table 3",
    formats={"ΔAIC REML": ",.1f", "ΔAIC ML": ",.1f"},
)
scores = table.set_index("model")
rounded_twice = (
    "The paper seems to have rounded each AIC before subtracting, since doing so gives all 14 of its gaps. So the "
    "tolerance allows for two roundings."
)
for (name, column), value in scores[["lake CV", "block CV", "ΔAIC REML", "ΔAIC ML"]].stack().items():
    quantity = f"{name}: {column}"
    if (name, value) == ("ar1-st", 0):
        card.shown("Table 3", quantity, value, "The best model's gap to itself. That it is the best is scored below.")
    elif "AIC" in column:
        card.within("Table 3", quantity, value, 0.05, why=rounded_twice)
    elif column == "lake CV" and effort == "quick":
        card.exact("Table 3", quantity, value, cause="At quick effort only every ninth lake is left out.")
    else:
        card.exact("Table 3", quantity, value)
best = scores["ΔAIC REML"].idxmin()
card.claim("Table 3", "best model by AIC", best, best == "ar1-st")
winner = scores["lake CV"].idxmin().removesuffix(" + interaction")
card.claim(
    "Table 3",
    "best model by cross-validation",
    winner,
    winner == "ar1-st",
    cause="The scores are negative log-likelihoods, so the highest is the worst.",
)
winner = scores["lake CV, integrated"].idxmin().removesuffix(" + interaction")
cause = "The paper did not use this score. By it the models differ little."
card.claim("Table 3", "best model by cross-validation, effects integrated out", winner, winner == "ar1-st", cause=cause)
card.show()
integrated = scores.filter(like="integrated")
page.glue(lowest=integrated.min(axis=None), highest=integrated.max(axis=None))

# %% [markdown]
# (spatial-growth-aic)=
# **The model of space and time describes these surveys far better than the others.** We reproduce each of the paper's
# differences in AIC to within 0.1. Nearly all of this model's advantage comes from giving each survey an effect of its
# own, which {doc}`a model with no field <models>` does as well.
#
# (spatial-growth-prediction)=
# **It does not predict new lakes better.** We get the paper's cross-validation scores, but only as *negative*
# log-likelihoods, for which lower is better. The paper describes them as log-likelihoods, for which higher is better.
# That does not make ar1-st a bad model. It explains most of the variation by its random effects, and so expects the
# least scatter about each curve. When the score treats a new lake's effects as known, ar1-st therefore predicts the
# narrowest spread of lengths around a curve that is wrong for that lake, and is penalised most. With the effects
# integrated out, every score lies between {glue:text}`lowest:.2f` and {glue:text}`highest:.2f`. No model then does much
# better than another. But ar1-st does give more reliable prediction intervals for a known lake's
# {doc}`next survey <robustness>`.
#
# ## Does density slow growth?

# %%
estimates = pd.concat(
    [reml[name].estimates() for name in ("by-lake", "ar1-st")]
    + [
        reml[f"{name} + interaction"].estimates().query("term == 'interaction'").assign(model=name)
        for name in ("by-lake", "ar1-st")
    ]
)
titles = {
    "omega0": "Typical\ngrowth rate ω₀",
    "density": "Density of\nwalleye",
    "degree days": "Growing\ndegree days",
    "competitors": "Density of\nother fish",
    "interaction": "Walleye ×\nother fish",
}
figure, grid = style.panels(1, 5, height=2.9)
for axes, (term, title) in zip(grid, titles.items(), strict=True):
    for place, (name, color) in enumerate({"by-lake": style.BLUE, "ar1-st": style.RED}.items()):
        style.points(axes, [place], estimates[(estimates["term"] == term) & (estimates["model"] == name)], color)
    axes.set_xticks([0, 1], ["by-lake", "ar1-st"], rotation=30, ha="right")
    axes.set(title=title, xlim=(-0.6, 1.6))
for axes in grid[1:]:
    axes.axhline(0, color=style.GREY, linewidth=0.8)
    axes.set_ylim(
        1.1 * estimates.query("term in @titles and term != 'omega0'")[["lower", "upper"]].stack().agg(["min", "max"])
    )
grid[0].set_ylabel("cm/year")
grid[1].set_ylabel("Effect on log ω")
page.figure(
    figure,
    "two-models",
    "The usual by-lake model finds that density slows growth, with great confidence. The spatio-temporal "
    "model does not. REML estimates with 95% confidence intervals; the last panel is from the models with "
    "the interaction. An effect is for a rise of two standard deviations in the covariate.",
    alt=(
        "Five panels comparing by-lake and ar1-st. The ar1-st intervals are mostly wider, and those of the covariates "
        "include zero."
    ),
    exhibit="Figure 6",
)
top = estimates.query("model == 'ar1-st'").set_index("term")[["estimate", "lower", "upper"]]
for term in ("omega0", "density"):
    card.estimate("Figure 6", term, *top.loc[term])
usual = estimates.query("model == 'by-lake' and term == 'density'").iloc[0]
card.claim("Figure 6", "effect of density under by-lake", usual["estimate"], usual["upper"] < 0)
sds = estimates[estimates["term"].isin(list(crossed.covariates))].pivot(index="term", columns="model", values="sd")
narrower = (sds["by-lake"] / sds["ar1-st"]).median()
card.claim("Figure 6", "median width of by-lake's intervals over ar1-st's", narrower, narrower < 1)
page.glue(narrower=narrower)
effects = top.loc[list(crossed.covariates)]
card.exact(
    "Figure 6", "covariates whose interval excludes zero under ar1-st", (effects["lower"] * effects["upper"] > 0).sum()
)
card.show()
page.glue(**top.loc["density"].add_prefix("effect_"), **usual[["estimate", "lower", "upper"]].add_prefix("usual_"))

# %% [markdown]
# (spatial-growth-density)=
# **There is no evidence that crowding slows growth.** Under ar1-st the effect of density is
# {glue:text}`effect_estimate:+.3f` (95% interval {glue:text}`effect_lower:+.3f` to {glue:text}`effect_upper:+.3f`), as
# published. {doc}`Finer meshes <approximations>` give the same.
#
# (spatial-growth-usual-model)=
# **The usual model would have said that crowding does slow growth.** Under by-lake the effect is
# {glue:text}`usual_estimate:+.3f` ({glue:text}`usual_lower:+.3f` to {glue:text}`usual_upper:+.3f`), wholly below zero.
# Its intervals for the covariates are typically only {glue:text}`narrower:.0%` as wide as those of ar1-st.
#
# ## Might it do so in some lakes?
#
# An average effect of zero could hide lakes where crowding matters. The paper therefore lets the slope of growth on
# density vary by lake.

# %%
figure, grid = style.panels(1, 2, height=2.9, sharey=True)
low_and_high, intercepts = np.array([-1, 1]), np.linspace(-0.3, 0.3, 7)
departures = np.array([0.05, -0.15, 0.3, -0.05, 0.15, -0.2, -0.1])
for axes, title, varies in zip(grid, ("Lakes share one slope", "Each lake has its own slope"), (0, 1), strict=True):
    lines = intercepts + np.outer(low_and_high, varies * departures - 0.15)
    axes.plot(low_and_high, lines, color=style.BLUE, linewidth=0.9)
    axes.plot(low_and_high, -0.15 * low_and_high, color=style.INK, linewidth=2.5)
    axes.set(title=title, xlabel="Density (standardised)")
grid[0].set_ylabel("Departure in log ω")
page.figure(
    figure,
    "random-slopes",
    "A sketch with invented numbers. With random slopes, single lakes (thin) can go against the overall trend (thick).",
    alt="Two panels of lines: parallel on the left, and fanning out on the right.",
    exhibit="Figure 2",
    basis="simulated",
)

# %% [markdown]
# There are two versions of that model. The paper's Equation 19 splits density into each lake's mean and the yearly
# departures from that mean, and gives each lake its own slope on the *departures*. The authors' public program has one
# term for density: the lake's *mean*, standardised over the 81 lakes, on which each lake has its own slope. We fit
# both.

# %% tags=["show-input"]
density = fish.covariates["density"]
others = {name: values for name, values in fish.covariates.items() if name != "density"}
means = fish.lake_means(density)
standardised = (means - means.mean()) / (2 * means.std(ddof=1))
versions = {
    "As the authors ran it": fish.with_covariates(slope=standardised[fish.lake_idx], **others),
    "Equation 19": fish.with_covariates(slope=density - means[fish.lake_idx], among=means[fish.lake_idx], **others),
}
as_run, as_written = (
    analysis.fit_specification(sample, Specification("ar1-st", mesh=mesh, slope="slope"), name)
    for name, sample in versions.items()
)

# %%
page.checks(as_run, as_written)
slopes = {fit.name: fit.combination({"slope": 1, "sd_slope": 1}) for fit in (as_run, as_written)}
order = slopes[as_run.name]["estimate"].argsort().to_numpy()
figure, grid = style.panels(1, 2, height=10.5, sharex=True, sharey=True)
for axes, (name, own) in zip(grid, slopes.items(), strict=True):
    axes.axvline(0, color=style.INK, linewidth=0.8)
    style.points(axes, np.arange(len(order)), own.iloc[order], sideways=True, markersize=2.5)
    axes.set(title=name, xlabel="Effect of density on log ω", ylim=(-1, len(order)))
grid[0].set_yticks(range(len(order)), paper.lake_names()[fish.lakes[order]], fontsize=7.5)
page.figure(
    figure,
    "lake-slopes",
    "Each lake's slope of growth on density, with 95% confidence intervals. The left panel is the model that the "
    "authors ran, and the right one follows their Equation 19. No interval lies wholly below zero.",
    alt="Two panels of 81 named lakes, with slopes that vary on the left and are nearly identical on the right.",
    exhibit="Figure 7",
)
run, written = (fit.combination({"slope": 1}).iloc[0][["estimate", "lower", "upper"]] for fit in (as_run, as_written))
card.estimate(
    "Figure 7", "within-lake slope", *run, cause="Our guess is that the paper dropped a decimal without rounding."
)
slowed = {name: (own["upper"] < 0).sum() for name, own in slopes.items()}
card.exact("Figure 7", "lakes where density slows growth", slowed[as_run.name])
card.exact("Figure 7", "lakes where density slows growth, by Equation 19", slowed[as_written.name])
card.shown("Figure 7", "within-lake slope by Equation 19", written["estimate"], "The paper reports the other version.")
card.show()
page.glue(**run.add_prefix("run_"), **written.add_prefix("written_"))

# %% [markdown]
# (spatial-growth-single-lakes)=
# **No lake shows that crowding slows growth, as published.** The authors' version gives an overall slope of
# {glue:text}`run_estimate:.3f` ({glue:text}`run_lower:.3f` to {glue:text}`run_upper:.3f`), beside the published 0.03
# (-0.09 to 0.14). A lake's mean density is the same in every year, so a slope on it compares lakes, and cannot show how
# one lake responds as its density rises. Equation 19 does estimate that response within lakes, and gives
# {glue:text}`written_estimate:.3f` ({glue:text}`written_lower:.3f` to {glue:text}`written_upper:.3f`). That interval is
# much narrower, and again no lake's own interval lies wholly below zero, so the paper's conclusion stands on better
# evidence than it reported.
#
# ## Where we differ
#
# - **An effect for each survey, not spatial correlation, keeps the intervals from being too narrow.** A
#   {doc}`model with an effect for each survey <models>` and no field gives the same width of interval for density, and
#   the same conclusion.
# - **Cross-validation does not favour ar1-st.** We get the published scores, but as negative log-likelihoods, for which
#   lower is better.
# - **The 52 km range is a property of the mesh**, as {doc}`the next page <approximations>` shows. The paper reports
#   that its results were not sensitive to the mesh.
# - **The published within-lake slope is a slope among lakes.** Equation 19, which does estimate a slope within lakes,
#   gives a narrower interval.
# - **In our simulations, the worst-case error of ar1-st is as small as the other models' only with a refit** that adds
#   lake and year effects to it. By our reading the authors' program does much the same. See
#   {doc}`our rerun <experiment>`.
# - **Equation 17 has a misprint.** The lake's effect on $L_\infty$ belongs inside the exponent, where the authors'
#   program and ours both put it.
#
# **None of this changes the advice.** These data give no sign that crowding slows the growth of Alberta's walleye, and
# the models that say otherwise are overconfident.

# %%
figure, axes = style.panels(height=2.3, width=3.4)
axes.axvline(0, color=style.GREY, linewidth=0.8)
of_density = estimates.query("term == 'density'").set_index("model")[["estimate", "lower", "upper"]]
for place, (name, color) in enumerate({"ar1-st": style.RED, "by-lake": style.BLUE}.items()):
    style.points(axes, [place], 100 * np.expm1(of_density.loc[[name]]), color, sideways=True, markersize=6)
axes.set_yticks([0, 1], ["Space\nand time", "The usual\nmodel"])
axes.set(xlabel="Change in growth when\ndensity is high (%)", ylim=(-0.6, 1.6))
page.figure(
    figure,
    "in-short",
    "The answer in short, with 95% intervals: only the usual model finds that crowding slows growth.",
    alt="Two intervals. That of the usual model is below zero, and that of the model of space and time includes zero.",
)
