# ---
# jupyter:
#   fishbook:
#     sources:
#     - walleye_growth
#     - natural-earth/ne_50m_admin
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Growth across lakes and years
#
# A fish of age $a$ is expected to have the von Bertalanffy length
#
# $$
# L = L_\infty \left(1 - e^{-(\omega / L_\infty)(a - t_0)}\right),
# $$
#
# with lognormal error of standard deviation $\sigma$. $L_\infty$ is the length at which growth levels off, and $t_0$
# the age at which length would be zero. The usual rate $K$ is replaced by $\omega = K L_\infty$, the growth of a young
# fish in centimetres a year. It is $\omega$ that follows food, and so it is where crowding should show.

# %%
import pandas as pd

from fishbook.display.exhibits import Page
from fishbook.display.scorecard import Scorecard
from fishbook.spatial_growth import analysis, model, paper, plots

page, card = Page(), Scorecard("spatial-growth")
fish = paper.fish()

# %% [markdown]
# ## Four ways for growth to vary
#
# In lake $s$ and year $t$, with covariates $x$,
#
# $$
# \log \omega_{s,t} = \log \omega_0 + \beta^\top x_{s,t} + v_{s,t}.
# $$
#
# Covariates are centred and divided by twice their standard deviation, so each $\beta$ is the change in $\log \omega$
# from a low value to a high one. $L_\infty$ and $t_0$ vary among lakes, and $L_\infty$ between the sexes. The models
# differ only in what they assume of $v$, the variation that is left over.

# %%
structures = {
    "by-lake": ("A lake is always fast or always slow", "Normal(0, σ_lake²) for each lake"),
    "by-time": ("A year is good or bad everywhere", "Normal(0, σ_year²) for each year"),
    "both": ("Both, added together", "Normal(0, σ_lake²) + Normal(0, σ_year²)"),
    "ar1-st": (
        "Lakes drift, and near neighbours drift together",
        "ρ times last year's v, plus a new Matérn field over the lakes; the variance is the same in every year",
    ),
}
table = pd.DataFrame([(name, *texts) for name, texts in structures.items()], columns=["model", "belief", "v"])
page.table(table, "structures", "The paper's four models.", exhibit="Table 2", basis="published values")

# %% [markdown]
# In the last, two surveys that are $d$ km and $k$ years apart have covariance
#
# $$
# \sigma_\text{field}^2 \; \kappa d \, K_1(\kappa d) \; \rho^{k},
# $$
#
# where $K_1$ is a Bessel function. Correlation fades to about 0.14 at the *range*, $\sqrt{8} / \kappa$, and by a factor
# $\rho$ each year.
#
# The last model adds two things to the others at once: an effect for every survey, and correlation among those effects.
# To tell which of the two matters we add a control that is not in the paper. The model `by-survey` has an effect for
# each lake, plus an independent one for each survey, and knows nothing of where the lakes are.

# %% [markdown]
# ## Two approximations
#
# The likelihood must be averaged over hundreds of random effects. Like the paper, we use the Laplace approximation:
# find the effects' most probable values, and treat the surface round them as normal. {doc}`by-hand` shows that at work,
# and {doc}`fast-form` explains why a fit to all the fish takes under a second.
#
# The paper also approximates the field's covariance on a mesh of triangles, and so does this page, on a coarse mesh of
# our own. A {doc}`later page <approximations>` shows what that changes. Reports on your own fish use the exact
# covariance.

# %% [markdown]
# ## The fits
#
# Each model is fitted by restricted maximum likelihood (REML). That chooses the standard deviations of the random
# effects which make the data most probable, while allowing for the other parameters being unknown. A fit has converged
# if the likelihood is level at the estimate and falls away in every direction. The models are ranked by Akaike's
# information criterion (AIC), which measures misfit and adds a charge for each parameter.

# %% tags=["show-input"]
mesh = paper.mesh(fish)
fits = [analysis.fit_specification(fish, model.Specification(name, mesh=mesh)) for name in model.ALL_MODELS]
page.checks(*fits)

# %%
*_, both, by_survey, spatial = fits
page.table(
    analysis.ranking(fits),
    "models",
    "Lower AIC is better. It counts only the variance parameters.",
    formats={"AIC": ",.1f", "ΔAIC": ",.1f"},
)
page.table(
    spatial.estimates().drop(columns="model"),
    "best-model",
    "Estimates of ar1-st, with 95% confidence limits. Lengths are in cm, and linf is midway between the sexes. Terms "
    "that start with sd are the standard deviations of the random effects.",
)

# %%
page.figure(
    plots.curves(spatial),
    "curves",
    "Each thin line is one survey's growth curve under ar1-st, over the ages that it caught, and the thick line is the "
    "typical one. Points are fish, spread a little sideways. Unlike the paper, we give each sex a panel.",
    alt="Length against age, with a fan of growth curves, one for each survey, through a cloud of fish.",
    exhibit="Figure 4",
)
top = spatial.estimates().set_index("term")[["estimate", "lower", "upper"]]
wider = "The published interval is a little wider. The cause is unknown; our guess is that standard errors were added."
for term in ("linf[female]", "linf[male]"):
    card.estimate("Figure 4", term, *top.loc[term], cause=wider)
card.estimate("Figure 4", "t0", *top.loc["t0"])
for term in ("range_km", "rho"):
    card.estimate("Text", term, *top.loc[term], cause=paper.MESH_MATTERS)
card.show()

# %% [markdown]
# ## Does the choice of model matter?
#
# AIC prefers ar1-st. A model that leaves real differences among surveys out of $v$ treats each fish as
# fresh evidence about the covariates, and gives intervals that are too narrow. The sign of it is that whole surveys lie
# above or below their fitted curves.

# %%
page.figure(
    plots.residuals_by_survey(fits),
    "survey-residuals",
    "How far each survey's fish are, on average, from their fitted lengths. A model with an effect for every "
    "survey is bound to do well here; the question is how much the others miss.",
    alt="A panel per model, each with the mean residual of every survey plotted by year.",
)

# %%
page.figure(
    plots.coefficients(pd.concat(fit.estimates() for fit in fits), ["omega0", *fish.covariates]),
    "coefficients",
    "Typical growth rate and the covariates' effects under each model, with 95% confidence intervals.",
    alt="A panel per coefficient, each with an estimate and interval for every model.",
)

# %%
for name, fit in {"both": both, "survey": by_survey, "spatial": spatial}.items():
    effect = fit.estimates().set_index("term").loc["density"]
    page.glue(
        **{f"{name}_effect": effect["estimate"], f"{name}_se": effect["sd"], f"{name}_gap": fit.aic - spatial.aic}
    )
page.glue(**dict(zip(("density", "density_lower", "density_upper"), top.loc["density"], strict=True)))

# %% [markdown]
# The paper's three simpler models all find that density slows growth, and ar1-st does not. Under `both` the effect is
# {glue:text}`both_effect:+.3f`, with a standard error of {glue:text}`both_se:.3f`; under ar1-st it is
# {glue:text}`spatial_effect:+.3f`, with {glue:text}`spatial_se:.3f`. The control shows why. With no field at all,
# `by-survey` gives {glue:text}`survey_effect:+.3f`, with a standard error of {glue:text}`survey_se:.3f`. It is
# {glue:text}`survey_gap:,.0f` AIC units behind ar1-st, where `both` is {glue:text}`both_gap:,.0f` behind.
#
# **So it is the effect for each survey, and not the spatial correlation, that makes the intervals honest.** Density
# describes a whole survey, so the evidence about it is a few hundred surveys, and not tens of thousands of
# fish. An {doc}`exercise <exercises>` shows that a model which forgets this finds "effects" of random numbers
# too. The field does describe these lakes somewhat better, and it can predict for lakes and years with no survey. To
# test a covariate, either model will do, and `by-survey` needs no positions.

# %% [markdown]
# ## Growth in each lake and year

# %%
page.figure(
    plots.growth_maps(spatial, with_province=True),
    "growth-maps",
    "Growth rate under ar1-st in every year. Large outlined dots are surveys; small dots are predictions for lakes not "
    "visited that year.",
    alt="A small map of Alberta for each year from 2000 to 2018, with lakes coloured by growth rate.",
    exhibit="Figure 5",
)
rates = spatial.growth_rates()["estimate"]
page.glue(slowest=rates.min(), fastest=rates.max())
card.exact("Figure 5", "slowest growth (cm/year)", rates.min())
card.exact("Figure 5", "fastest growth (cm/year)", rates.max())
card.show()

# %% [markdown]
# Young fish grew by between {glue:text}`slowest:.1f` and {glue:text}`fastest:.1f` cm a year, depending on the survey.

# %% [markdown]
# ## What the curve misses

# %%
page.figure(
    plots.residuals(spatial),
    "residuals",
    "Residuals of log length. The blue means should stay near zero, and the quantiles near the line.",
    alt="Residuals against age, fitted length and year, and a normal quantile plot.",
)

# %% [markdown]
# On average the curve is within a few percent of the fish at every age. The tails are much heavier than normal, as a
# few misread ages would make them. That is so under every model, and is one more reason not to trust a very narrow
# interval.
