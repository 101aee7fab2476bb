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

from fishbook.display.page import Page
from fishbook.spatial_growth import analysis, model, paper, plots

page = Page("spatial-growth")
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
    "by-lake": ("A lake is always fast or always slow", "A normal effect per lake"),
    "by-time": ("A year is good or bad everywhere", "A normal effect per year"),
    "both": ("Both, added together", "A normal effect per lake, plus one per year"),
    "ar1-st": ("Lakes drift, and near neighbours drift together", "A Matérn field in space, autoregressive in time"),
}
table = pd.DataFrame([(name, *texts) for name, texts in structures.items()], columns=["model", "belief", "v"])
page.table(table, "structures", "The four models.", exhibit="Table 2", basis="published values")

# %% [markdown]
# In the last, two surveys that are $d$ km and $k$ years apart have covariance
#
# $$
# \sigma_\text{field}^2 \; \kappa d \, K_1(\kappa d) \; \rho^{k},
# $$
#
# where $K_1$ is a Bessel function. Correlation fades to about 0.14 at the *range*, $\sqrt{8} / \kappa$, and by a factor
# $\rho$ each year.

# %%
page.source(model.terms)

# %% [markdown]
# ## Why it takes under a second
#
# The likelihood must be averaged over hundreds of random effects. Like the paper, we use the Laplace approximation:
# find the effects' most probable values, and treat the surface round them as normal. Two observations make it quick.
# Fish of the same lake, year, sex and age have the same expected length, so 36,798 fish collapse to some 5,000 counts
# and means. And the field matters only at the surveys, where it is one small multivariate normal, so no mesh is needed.
# The gradient is analytic.

# %% [markdown]
# ## The fits
#
# Each model is fitted by restricted maximum likelihood (REML). A fit has converged if the likelihood is level at the
# estimate and falls away in every direction.

# %% tags=["show-input"]
fits = [analysis.fit(fish, name) for name in model.MODELS]
page.checks(*fits)

# %%
best = analysis.best(fits)
page.glue(best=best.name)
page.table(
    analysis.ranking(fits),
    "models",
    "Lower AIC is better. It counts only the variance parameters.",
    formats={"AIC": ",.1f", "ΔAIC": ",.1f"},
)
page.table(
    best.estimates().drop(columns="model"),
    "best-model",
    f"Estimates of the model {best.name}, with 95% confidence limits. Lengths are in cm; linf is midway "
    "between the sexes.",
)

# %%
page.figure(
    plots.curves(best),
    "curves",
    f"Each thin line is one survey's growth curve under the model {best.name}, and the thick line is a "
    "typical one. Points are fish, spread a little sideways.",
    alt="Length against age, with a fan of growth curves, one for each survey, through a cloud of fish.",
    exhibit="Figure 4",
)

# %% [markdown]
# ## Does the choice of model matter?
#
# AIC prefers *{glue:text}`best`*. A model that leaves real differences among surveys out of $v$ treats each fish as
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
    "Typical growth rate and any covariates' effects under each model, with 95% confidence intervals.",
    alt="A panel per coefficient, each with an estimate and interval for every model.",
)

# %% [markdown]
# All three simpler models find that density slows growth, and ar1-st does not. None of the three has an effect for each
# survey, so all share the same fault. The {doc}`first exercise <exercises>` shows that such a model finds "effects" of
# random numbers too. For covariates, trust ar1-st.

# %% [markdown]
# ## Growth in each lake and year

# %%
rates = best.growth_rates()
page.glue(slowest=rates["estimate"].min(), fastest=rates["estimate"].max())
density = best.estimates().set_index("term").reindex(["density"]).iloc[0]
page.glue(density=density["estimate"], density_lower=density["lower"], density_upper=density["upper"])
if fits[-1].name == "ar1-st":
    page.figure(
        plots.growth_maps(fits[-1], with_province=page.about_paper),
        "growth-maps",
        f"Growth rate under ar1-st{', in every other year' * page.about_paper}. Large outlined dots are surveys; small "
        "dots are predictions for lakes not visited that year.",
        alt="A small map for each year, with lakes coloured by growth rate.",
        exhibit="Figure 5",
    )

# %% [markdown]
# Young fish grew by between {glue:text}`slowest:.1f` and {glue:text}`fastest:.1f` cm a year, depending on the survey.

# %% [markdown]
# ## What the curve misses

# %%
page.figure(
    plots.residuals(best),
    "residuals",
    "Residuals of log length. The blue means should stay near zero, and the quantiles near the line.",
    alt="Residuals against age, fitted length and year, and a normal quantile plot.",
)

# %% [markdown]
# The curve fits on average at every age. The tails are much heavier than normal, as a few misread ages would make
# them. That is so under all four models, and is one more reason not to trust a very narrow interval.
