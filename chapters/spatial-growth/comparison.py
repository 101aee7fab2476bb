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
# # Beside the paper
#
# The paper approximates the field on a triangular mesh. Its mesh is not public, so this page uses one of our own that
# is similarly coarse. The three simpler models need no mesh, so the gaps among them should match to the last digit.
# Like the paper, we fit each model with and without an *interaction* between the densities of walleye and of their
# competitors.

# %% tags=["parameters"]
effort = "standard"
scheduler = None

# %%
import numpy as np
import pandas as pd

from fishbook.display.page import Page
from fishbook.display.scorecard import Scorecard
from fishbook.spatial_growth import analysis, paper, paper_plots, plots, validation
from fishbook.spatial_growth.model import MODELS, Specification

page, card = Page("spatial-growth"), Scorecard("spatial-growth")
fish = paper.fish()
mesh = paper.mesh(fish)
MESH = "Depends on the mesh, and the paper's is not public."

# %% tags=["show-input"]
reml, ml = {}, {}
for model in reversed(MODELS):
    for name, sample in {model: fish, f"{model} + interaction": paper.with_interaction(fish)}.items():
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
# give the score with those effects integrated out, which admits that they are not known.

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
offset = "Measured from ar1-st, whose AIC depends on the mesh. The gaps among the other models are as published."
for name, row in scores.iterrows():
    for column in ("lake CV", "block CV", "ΔAIC REML", "ΔAIC ML"):
        cause = MESH if "ar1-st" in name else offset if "AIC" in column else "The cause is unknown."
        card.exact("Table 3", f"{name}: {column}", row[column], cause=cause)
for column in ("ΔAIC REML", "ΔAIC ML"):
    for name in scores.index[3:]:
        gap = scores.loc[name, column] - scores.loc["both", column]
        card.difference("Table 3", f"{name}: {column}", f"both: {column}", gap)
winner = scores["lake CV"].idxmin().removesuffix(" + interaction")
card.claim(
    "Table 3",
    "best model by cross-validation",
    winner,
    winner == "ar1-st",
    cause="The scores are negative log-likelihoods, so the highest is the worst.",
)
card.show()
integrated = scores.filter(like="integrated")
page.glue(lowest=integrated.min(axis=None), highest=integrated.max(axis=None))

# %% [markdown]
# Every ΔAIC is measured from ar1-st, so all of them shift with the mesh, and most rows that differ are those. The gaps
# among the simpler models match.
#
# We come close to the paper's cross-validation scores, but only as *negative* log-likelihoods, for which lower is
# better. The paper reads them the other way, and so takes its worst score for its best. That does not make ar1-st a bad
# model. It puts most of the variation into the random effects and least into $\sigma$, so it is punished hardest for
# pretending that a new lake's effects are known. Integrate them out and every score lies between
# {glue:text}`lowest:.2f` and {glue:text}`highest:.2f`.
#
# So the claim that ar1-st predicts new lakes best is not supported: no model does much better than another. The claim
# that it describes these surveys best is supported, by thousands of AIC units, and that is what matters for honest
# intervals.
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
page.figure(
    plots.coefficients(estimates, ["omega0", *fish.covariates, "interaction"]),
    "two-models",
    "The usual by-lake model finds that density slows growth, with great confidence. The spatio-temporal "
    "model does not. REML estimates with 95% confidence intervals; the last panel is from the models with "
    "the interaction.",
    alt=(
        "Five panels comparing by-lake and ar1-st. The ar1-st intervals are wider, and those of the covariates "
        "include zero."
    ),
    exhibit="Figure 6",
)
top = reml["ar1-st"].estimates().set_index("term")[["estimate", "lower", "upper"]]
for exhibit, terms in {
    "Figure 6": ["omega0", "density"],
    "Figure 4": ["linf[female]", "linf[male]", "t0"],
    "Text": ["range_km", "rho"],
}.items():
    for term in terms:
        cause = "The published interval is a little wider. The cause is unknown." if "linf" in term else MESH
        card.estimate(exhibit, term, *top.loc[term], cause=cause)
effects = top.loc[list(fish.covariates)]
card.exact(
    "Figure 6", "covariates whose interval excludes zero under ar1-st", (effects["lower"] * effects["upper"] > 0).sum()
)
rates = reml["ar1-st"].growth_rates()["estimate"]
card.exact("Figure 5", "slowest growth (cm/year)", rates.min(), cause=MESH)
card.exact("Figure 5", "fastest growth (cm/year)", rates.max(), cause=MESH)
card.show()

# %% [markdown]
# ## Might it do so in some lakes?
#
# An average effect of zero could hide lakes where crowding matters. The paper therefore splits density into each lake's
# mean and the yearly departures from it, and lets the slope on the departures vary by lake.

# %%
page.figure(
    paper_plots.random_slopes_sketch(),
    "random-slopes",
    "A sketch with invented numbers. With random slopes, single lakes (thin) can go against the overall trend (thick).",
    alt="Two panels of lines: parallel on the left, and fanning out on the right.",
    exhibit="Figure 2",
    basis="simulated",
)

# %%
slopes = analysis.fit_specification(
    paper.within_and_among(fish), Specification("ar1-st", mesh=mesh, slope="within"), "random slopes"
)
by_mean = analysis.fit_specification(
    paper.within_and_among(fish, within=False),
    Specification("ar1-st", mesh=mesh, slope="among"),
    "slopes on lake means",
)
crossed = analysis.fit_specification(
    paper.within_and_among(paper.with_interaction(fish)),
    Specification("ar1-st", mesh=mesh, slope="within"),
    "random slopes + interaction",
)
page.checks(slopes, crossed, by_mean)
lake_slopes = slopes.combination({"within": 1, "sd_slope": 1})
page.figure(
    plots.lake_slopes(lake_slopes),
    "lake-slopes",
    "The effect of density within each lake, with 95% confidence intervals. None is clearly below zero.",
    alt="81 nearly identical slopes, all with intervals that include zero.",
    exhibit="Figure 7",
)
terms = pd.concat(fit.estimates() for fit in (slopes, crossed, by_mean)).query(
    "term in ['among', 'within', 'sd_slope']"
)
page.table(terms, "slopes", "The effect of density among and within lakes, and the SD of the lakes' slopes.")
within = slopes.combination({"within": 1}).iloc[0]
cause = (
    "The published interval is as wide as those for lakes' mean densities, which the authors' script passes as "
    "the slope variable."
)
card.estimate("Figure 7", "within-lake slope", within["estimate"], within["lower"], within["upper"], cause=cause)
card.exact("Figure 7", "lakes where density slows growth", (lake_slopes["upper"] < 0).sum())
card.show()

# %% [markdown]
# The published interval for the within-lake slope, -0.09 to 0.14, is twice as wide as ours. It resembles the intervals
# for the effect *among* lakes, and the authors' public script does pass each lake's mean density as the slope variable,
# as the table's last model does. Either way the conclusion stands.
#
# ## Where we differ
#
# - **Cross-validation does not favour ar1-st.** The published scores are right, but lower is better.
# - **The 52 km range is a property of the mesh**, as {doc}`the next page <approximations>` shows.
# - **The within-lake slope is better determined than reported.**
# - **The simulations do not single out ar1-st** as the safest model, as {doc}`our rerun <experiment>` shows.
# - **The lake's effect on $L_\infty$ belongs inside the exponent** of the paper's Equation 17, which is where we put
#   it.
#
# **None of this changes the advice.** These data give no sign that crowding slows the growth of Alberta's walleye, and
# the models that say otherwise are overconfident.
