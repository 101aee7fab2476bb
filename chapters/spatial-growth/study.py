# ---
# jupyter:
#   fishbook:
#     shown_on:
#       data_path: michigan
#     sources:
#     - michigan/
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How fast do these fish grow, and to what size?

# %% tags=["parameters"]
data_path = None
columns = {}
where = {}
ignore = []
covariates = []
folds = 0
scheduler = None
effort = "standard"
seed = 1

# %%
import numpy as np
import pandas as pd

from fishbook.spatial_growth import analysis, data, plots, validation
from fishbook.studies.report import Report
from fishbook.studies.spatial_growth import answer, checks

report = Report("spatial-growth", data_path)
fish = data.read(report.data_path, columns, covariates, where=where, ignore=ignore)
fits = analysis.fit_allowed(fish)
best = analysis.best(fits)
findings = checks.findings(best)
report.answer(answer.sentences(best), answer.headline(best), [best], findings)

# %%
several = fish.surveys > 1
report.figure(
    plots.curves(best),
    "curves",
    "Length at age. The thick line is the typical growth curve, with its 95% interval shaded. "
    + "Each thin line is one survey, which is one lake in one year, over the ages that it caught. " * several
    + "Points are fish, spread a little sideways.",
    alt="Length against age, with the fitted growth curve through a cloud of fish.",
)
report.warn([*fish.reading.all_warnings, *checks.cautions(best), *analysis.cautions(fish), *best.doubts])

# %% [markdown]
# ## What was read

# %%
report.inputs(fish.reading)
report.figure(
    plots.effort_by_year(fish),
    "sampling",
    "What was sampled. Young fish show the early growth rate, and old fish the length at which growth levels off.",
    alt="Bar charts of the number of fish of each age and, if there are several years, of lakes surveyed in each.",
)

# %%
if fish.positions is not None:
    report.figure(
        plots.lakes(fish),
        "lakes",
        "Where the lakes are, with as many names as fit. Check that they lie as you know them.",
        alt="Map of the lakes, with their names.",
    )

# %% [markdown]
# ## Checks

# %%
report.findings(findings)
report.figure(
    plots.residuals(best),
    "residuals",
    "A residual is how far a fish is from its fitted length, in standard deviations (SDs) of log length. The blue "
    "means should stay near zero. In the last panel the points follow the line if the scatter is normal.",
    alt="Residuals against age, fitted length and any years, and a normal quantile plot.",
)

# %%
report.say(
    "A fit has converged if the likelihood is level at the estimates (the gradient) and falls away in every "
    "direction (the curvature)."
)
report.checks(*fits, warn=False)

# %% [markdown]
# ## Length at each age

# %%
unit, per_cm = fish.unit
caught = pd.Series(fish.length * per_cm).groupby(fish.age.astype(int))
at_age = caught.agg(["size", "median"]).reset_index().set_axis(["age", "fish", f"their median ({unit})"], axis=1)
sexes = {"all": 0} if fish.female is None else {"female": 0.5, "male": -0.5}
for sex, code in sexes.items():
    lengths = (
        best.typical_lengths(at_age["age"].to_numpy(), code)[answer.LIMITS].where(lambda cm: cm["estimate"] > 0.01)
        * per_cm
    )
    prefix = f"{sex} " * (len(sexes) > 1)
    at_age[[f"{prefix}curve ({unit})", f"{prefix}lower", f"{prefix}upper"]] = lengths.to_numpy()
report.table(
    at_age,
    "length-at-age",
    "The median length of the fish of each whole age, and the typical curve at exactly that age. The 95% limits are "
    "for the curve; single fish scatter more widely."
    + " The two differ where the fish of an age come mostly from fast or from slow surveys."
    * several,
)

# %%
rates = best.growth_rates()
terms = "omega[" + rates["lake"].astype(str) + "," + rates["year"].astype(str) + "]"
report.keep_estimates(rates.assign(model=best.name, term=terms), "rates")
report.save_table(rates, "growth-rates")
if several:
    report.heading("Growth in each survey")
    report.say(
        "A survey with few fish is drawn towards the typical rate, so that chance does not make it an extreme. "
        "The file tables/growth-rates.csv has every survey's rate and limits, in cm a year."
    )
    report.figure(
        plots.ranked_rates(best),
        "growth-rates",
        "The early growth rate of each survey, from slowest to fastest, with 95% intervals.",
        alt="A point and an interval for each survey, in order of growth rate.",
    )

# %%
if fits[-1].name == "ar1-st":
    report.figure(
        plots.growth_maps(fits[-1]),
        "growth-maps",
        "Early growth rate under the spatial model, ar1-st. Large outlined dots are surveys; small dots are "
        "predictions for lakes not visited that year.",
        alt="A small map for each year, with lakes coloured by growth rate.",
    )

# %%
beliefs = {
    "by-lake": ("A lake is always fast or always slow", "A normal effect per lake"),
    "by-time": ("A year is good or bad everywhere", "A normal effect per year"),
    "both": ("Both, added together", "A normal effect per lake, plus one per year"),
    "by-survey": ("Lakes differ, and each has good and bad years", "A normal effect per lake, plus one per survey"),
    "ar1-st": ("Lakes drift, and near neighbours drift together", "A Matérn field in space, autoregressive in time"),
}
structures = pd.DataFrame([(name, *texts) for name, texts in beliefs.items()], columns=["model", "belief", "v"])
report.save_table(structures, "structures")
ranking = analysis.ranking(fits)
report.save_table(ranking, "models")
coefficients = plots.coefficients(pd.concat(fit.estimates() for fit in fits), ["omega0", *fish.covariates])
if len(fits) > 1:
    report.heading("Does the choice of model matter?")
    report.say(
        f"The models differ in how they let growth vary among surveys. The answer above is from {best.name}, which has "
        "the lowest AIC of those that converged. AIC measures misfit, with a charge for each parameter of variation; "
        "models within about 2 of the lowest are as good."
    )
    report.table(
        structures[["model", "belief"]].merge(ranking).sort_values("AIC"),
        "model-ranking",
        "The models that these data allow, best first.",
        formats={"AIC": ",.1f", "ΔAIC": ",.1f"},
    )
    report.figure(
        coefficients,
        "coefficients",
        "The typical early growth rate and any covariates' effects under each model, with 95% intervals.",
        alt="A panel per coefficient, each with an estimate and interval for every model.",
    )

# %%
if len(fits) > 1:
    report.say(
        "Fish of one survey share their water and their year, so they are not independent. A model with no effect for "
        "each survey counts every fish as fresh evidence, and its intervals can be much too narrow. The sign of that "
        "is that whole surveys lie above or below their curves."
    )
    report.figure(
        plots.residuals_by_survey(fits),
        "survey-residuals",
        "How far each survey's fish are, on average, from their fitted lengths. A model with an effect for every "
        "survey is bound to do well here; the question is how much the others miss.",
        alt="A panel per model, each with the mean residual of every survey.",
    )
else:
    report.save_figure(coefficients, "coefficients")
    report.save_figure(plots.residuals_by_survey(fits), "survey-residuals")

# %%
if folds > 1 and len(fish.lakes) >= max(folds, 5):
    report.heading("How well would the models predict a new lake?")
    fold_of_lake = np.arange(len(fish.lakes)) % folds
    scores = [
        {"model": fit.name, **validation.summary(validation.cross_validate(fit, fold_of_lake, scheduler))}
        for fit in fits
    ]
    report.table(
        pd.DataFrame(scores),
        "cross-validation",
        "Negative log-likelihood per fish in lakes left out of the fit. Lower is better. Go by the integrated score, "
        "which allows for not knowing how a new lake differs; the score at modes takes the prediction as certain.",
    )
elif folds:
    report.warn(["Cross-validation was skipped: it needs at least two folds, five lakes, and a lake for every fold."])

# %% [markdown]
# ## Method
#
# A fish of age $a$ is expected to have the von Bertalanffy length
#
# $$
# L = L_\infty \left(1 - e^{-(\omega / L_\infty)(a - t_0)}\right),
# $$
#
# with lognormal scatter. $L_\infty$ is the length at which growth levels off. The *early growth rate*
# $\omega = K L_\infty$ is the slope of the curve where it starts, at age $t_0$. The fit is by restricted maximum
# likelihood, so there are no priors, and the intervals are confidence intervals.

# %%
if several or fish.covariates:
    report.say(
        "The logarithm of the early growth rate is a typical value, plus the effects of any covariates, plus random "
        "effects: departures of lakes, years or surveys that are drawn from one normal distribution. With several "
        "lakes, L-infinity and t0 have a random effect for each lake too."
    )
if 1 < len(fish.lakes) < 15:
    report.say(
        f"With {len(fish.lakes)} lakes the variation among them is only roughly known, so the intervals for a typical "
        "lake are somewhat too narrow."
    )
meanings = {
    "omega0": "Early growth rate, cm a year",
    "linf": "L-infinity, cm" + ", midway between the sexes" * (len(sexes) > 1),
    "linf[female]": "L-infinity of females, cm",
    "linf[male]": "L-infinity of males, cm",
    "t0": "Age at which the curve has zero length, years",
    "K": "How quickly length nears L-infinity, per year",
    "sigma": "SD of log length among fish of one age",
    "sd_linf": "SD of log L-infinity among lakes",
    "sd_t0": "SD of t0 among lakes, years",
    "sd_lake": "SD of log growth rate among lakes",
    "sd_year": "SD of log growth rate among years",
    "sd_survey": "SD of log growth rate among the surveys of a lake",
    "sd_field": "SD of log growth rate among all surveys",
    "range_km": "Distance at which lakes are barely alike (correlation 0.14), km",
    "rho": "Correlation of a lake's growth rate from one year to the next",
} | {name: f"Change in log growth rate when {name} rises by two SDs" for name in fish.covariates}
report.keep(*fits)
estimates = best.estimates().drop(columns="model")
report.save_table(estimates, "best-model")
report.table(
    estimates.assign(meaning=estimates["term"].map(meanings))[["term", "meaning", *estimates.columns[1:]]],
    "terms",
    f"Estimates of the model {best.name}, with standard errors (sd) and 95% limits. An SD of 0.1 in a logarithm is "
    "about 10%." + " The file estimates.csv has every model's." * (len(fits) > 1),
)
if not several:
    report.say("Growth was not compared among lakes or years, because these fish are one sample.")
elif skipped := analysis.ruled_out(fish):
    report.say("Not fitted:", *skipped.values())

# %%
varying = {
    "by-lake": "a random effect of lake",
    "by-time": "a random effect of year",
    "both": "random effects of lake and year",
    "by-survey": "random effects of lake and of survey (one lake in one year)",
    "ar1-st": "a Gaussian random field, with Matérn covariance in space (smoothness 1) and first-order autoregression "
    "in time",
}
methods = [
    f"We fitted a von Bertalanffy curve with lognormal errors to the lengths and ages of {len(fish.age):,} fish"
    + f" from {fish.surveys:,} surveys" * several
    + ", following Cahill et al. (2020).",
    "The curve was written in terms of the early growth rate ω = K L∞ (Gallucci and Quinn 1979).",
    *["L∞ differed between the sexes."] * (len(sexes) > 1),
    *["L∞ and t0 had random effects of lake."] * (len(fish.lakes) > 1),
]
if fish.covariates:
    methods += [f"Log ω was linear in {', '.join(fish.covariates)}, centred and divided by two standard deviations."]
if best.name in varying:
    methods += [f"Variation in log ω was described by {varying[best.name]}."]
if len(fits) > 1:
    methods += [f"That structure was chosen by AIC from {len(fits)} ({', '.join(fit.name for fit in fits)})."]
methods += [
    "Estimation was by restricted maximum likelihood with the Laplace approximation, and the fit",
    f"{'passed' if best.converged else 'did not pass'} tests of its gradient and curvature. Intervals are 95% Wald",
    "confidence intervals, on the log scale for positive parameters.",
]
report.methods(*methods, cite=["cahill2020", "gallucci1979"], findings=findings)
