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
# # Does the walleye advice survive other analyses?
#
# The paper advises that thinning Alberta's walleye is unlikely to make them grow faster. Would other reasonable
# analysts have agreed? We list the choices that they might have made, and then run them. The first option of each is
# the paper's.
#
# **Random effects.**
#
# - *ar1-st* on *the paper's mesh*, on *a fine mesh*, or with *no mesh*.
# - *By-survey*: an effect for each lake and for each survey, with no spatial correlation.
# - *By-lake*, the usual model. It fits {doc}`far worse <comparison>`, so we show it for contrast and count its results
#   separately.
#
# **Density** of walleye.
#
# - *As measured.*
# - *Its logarithm*, so that a doubling counts the same in a sparse lake as in a crowded one.
# - *Within lakes*: the departure from the lake's own mean, with that mean as another covariate. This is closest to what
#   a manager could change.
#
# Each is divided by two standard deviations, so an effect is always that of going from a low density to a high one.
#
# **The error** in a fish's length.
#
# - *Lognormal*: its spread is in proportion to length.
# - *Normal*: its spread is the same at every length.
# - *Heavy-tailed*: Student's t with four degrees of freedom on the log scale, which gives less weight to outliers.
#
# The full book runs every combination of these choices, and a quicker build changes one at a time. Every analysis that
# was run is shown, and each counts once. The conclusion that there is no evidence of slower growth **stands** unless
# the 95% interval of the effect lies wholly below zero. Since an absence of evidence can come from weak data, we also
# ask how large a slowing each interval still allows.

# %% tags=["parameters"]
effort = "standard"

# %%
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fishbook.display import robustness, style
from fishbook.display.exhibits import Page
from fishbook.inference.optimise import examine, minimise
from fishbook.published import printed
from fishbook.r_files import r_table
from fishbook.spatial_growth import analysis, paper
from fishbook.spatial_growth.fish import Fish
from fishbook.spatial_growth.mesh import lattice
from fishbook.spatial_growth.model import GrowthModel, Specification
from fishbook.spatial_growth.results import GrowthFit

page, fish = Page(), paper.fish()

# %% [markdown]
# The package fits only lognormal errors. We get the other two by *iteratively reweighted least squares*: fit, weight
# each fish as the alternative error distribution implies at its fitted length, and fit again. We take two such steps.


# %% tags=["show-input"]
def scaled(values: np.ndarray) -> np.ndarray:
    return (values - values.mean()) / (2 * values.std(ddof=1))


measured = r_table(paper.SOURCE)["wallEffDen"].to_numpy()
lake_mean = fish.lake_means(measured)[fish.lake_idx]
densities = {
    "as measured": {"density": fish.covariates["density"]},
    "logarithm": {"density": scaled(np.log(measured))},
    "within lakes": {"density": scaled(measured - lake_mean), "among lakes": scaled(lake_mean)},
}
effects = {
    "ar1-st, the paper's mesh": Specification("ar1-st", mesh=paper.mesh(fish)),
    "ar1-st, a fine mesh": Specification("ar1-st", mesh=lattice(fish.positions, 100, 2)),
    "ar1-st, no mesh": Specification("ar1-st"),
    "by-survey": Specification("by-survey"),
    "by-lake": Specification("by-lake"),
}
errors = ["lognormal", "normal", "heavy-tailed"]
analyses = robustness.combinations({"random effects": effects, "density": densities, "error": errors}, effort)


@dataclass(frozen=True)
class WeightedFish(Fish):
    precision: np.ndarray | None = None

    @property
    def weight(self) -> np.ndarray:
        return self.precision / self.precision.mean()


def reweighted(fit: GrowthFit, error: str) -> Fish:
    expected = fit.fish.length * np.exp(-fit.residuals() * fit.values["sigma"])
    if error == "normal":
        length, precision = expected * np.exp(fish.length / expected - 1), expected**2
    else:
        length, precision = fish.length, 1 / (4 + fit.residuals() ** 2)
    unweighted = replace(fish, length=length, covariates=fit.fish.covariates)
    return WeightedFish(**vars(unweighted), precision=precision)


fits, lognormal = [], {}
for effect, density, error in analyses.itertuples(index=False):
    name = f"{effect}, {density}, {error}"
    if error == "lognormal":
        sample = replace(fish, covariates=fish.covariates | densities[density])
        lognormal[effect, density] = analysis.fit_specification(sample, effects[effect], name)
    fit = lognormal[effect, density]
    for _ in range(0 if error == "lognormal" else 2):
        fit = analysis.fit_specification(reweighted(fit, error), effects[effect], name, near=fit)
    fits.append(fit)
page.checks(*fits)

# %%
slopes = pd.concat([fit.combination({"density": 1}) for fit in fits], ignore_index=True)
change = 100 * np.expm1(slopes[["estimate", "lower", "upper"]])
title = "Change in growth rate from a low density to a high one (%)"
figure, [axes] = robustness.specification_curve(analyses, {title: change})
axes.axhline(0, color=style.GREY, linewidth=0.8)
page.figure(
    figure,
    "robustness",
    "A specification curve. Each column is one analysis: above is its estimate with a 95% confidence interval, and "
    "below are the choices that it made. The red diamond has the paper's choices.",
    alt="The effect of density from each analysis, above a grid of the choices made.",
)
usual, slows = analyses["random effects"] == "by-lake", change["upper"] < 0
fields = pd.DataFrame([fit.values for fit in fits]).dropna(subset="rho")
published = printed("spatial-growth").loc["Text"].loc[["rho", "range_km"], ["lower", "upper"]].astype(float)
robustness.count(
    {
        "No evidence that crowding slows growth": ~slows[~usual],
        "The usual model finds that it does": slows[usual],
        "A correlation between years inside the published interval": fields["rho"].between(*published.loc["rho"]),
        "A range inside the published interval": fields["range_km"].between(*published.loc["range_km"]),
    }
)
own = change[~usual]
page.glue(least=own["estimate"].min(), most=own["estimate"].max(), worst=-own["lower"].min())

# %% [markdown]
# Leaving by-lake aside, the estimate runs from {glue:text}`least:+.1f`% to {glue:text}`most:+.1f`%, and no interval
# allows a slowing of more than {glue:text}`worst:.1f`%. One doubt remains. The paper's measure of density is the sum of
# the squared lengths of the fish in a net, so fast growth itself raises it. That could hide some slowing, and no choice
# on this page removes it.
#
# ## A forecast of the last two years
#
# The paper tests its models on new lakes. A manager more often asks about the next survey of a known lake. So we fit
# each model to the surveys up to 2016, and forecast the mean log length of the fish in each survey of 2017 and 2018,
# given their ages and sexes and that year's covariates. A good forecast has a small error, and a 95% interval that
# holds the truth about 95% of the time.

# %% tags=["show-input"]
later = fish.year >= 2017
without_density = fish.with_covariates(**{name: x for name, x in fish.covariates.items() if name != "density"})
forecasters = {
    "ar1-st": (fish, effects["ar1-st, the paper's mesh"]),
    "ar1-st, without density": (without_density, effects["ar1-st, the paper's mesh"]),
    **{name: (fish, Specification(name)) for name in ("by-survey", "both", "by-lake", "by-time")},
}
rows, earlier = [], []
for name, (sample, specification) in forecasters.items():
    model = GrowthModel(sample, specification, used=~later)
    fit = GrowthFit(f"{name}, to 2016", model, examine(model, *minimise(model, model.start, None)))
    earlier.append(fit)
    sigma, residuals, slopes_by_effect = fit.values["sigma"], fit.residuals(), fit.jacobian()
    for survey in np.unique(fish.survey_idx[later]):
        own = np.flatnonzero(fish.survey_idx == survey)
        gradient = slopes_by_effect[own].mean(axis=0)
        se = np.sqrt(gradient @ fit.covariance @ gradient + sigma**2 / len(own))
        rows.append({"model": name, "miss": sigma * residuals[own].mean(), "se": se})
page.checks(*earlier)

# %%
misses = pd.DataFrame(rows).assign(inside=lambda table: table["miss"].abs() <= 1.96 * table["se"])
by_model = misses.groupby("model", sort=False)
scores = pd.DataFrame(
    {
        "median error": by_model["miss"].agg(lambda miss: miss.abs().median()),
        "root mean square error": by_model["miss"].agg(lambda miss: np.sqrt(np.mean(miss**2))),
        "surveys inside their 95% interval": by_model["inside"].sum(),
        "surveys": by_model.size(),
    }
)
page.table(
    scores.reset_index(),
    "forecast",
    "Forecasts of the surveys of 2017 and 2018. Errors are in mean length. The huge one of by-time comes from a "
    "single fish of age 0, for which it predicts almost no length.",
    formats=dict.fromkeys(scores.columns[:2], ".1%"),
)
for key, name in {"field": "ar1-st", "plain": "ar1-st, without density", "usual": "by-lake"}.items():
    error, _, inside, surveys = scores.loc[name]
    page.glue(**{f"{key}_error": error, f"{key}_inside": inside})
page.glue(surveys=surveys)

# %% [markdown]
# (spatial-growth-forecast)=
# **The paper's model does not forecast more accurately, but its prediction intervals are more reliable.** Its median
# absolute error is {glue:text}`field_error:.1%` of a survey's mean length, beside {glue:text}`usual_error:.1%` for the
# usual model. By root mean square error the paper's model does a little better. Its 95% intervals hold
# {glue:text}`field_inside:.0f` of the {glue:text}`surveys:.0f` surveys, and the usual model's hold only
# {glue:text}`usual_inside:.0f`. Knowing the density matters little: without it the median absolute error is
# {glue:text}`plain_error:.1%`.
#
# ## For a manager
#
# No analysis that gives each survey an effect of its own finds that crowding slows the growth of young walleye, and
# none has a 95% interval that allows a slowing of more than {glue:text}`worst:.1f`% between a low density and a high
# one. So, as the authors say, these surveys give no reason to expect larger fish from a larger harvest. They are
# observations and not an experiment, so if the question matters in one lake, change the harvest there and measure what
# follows.
