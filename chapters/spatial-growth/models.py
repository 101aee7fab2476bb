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
# # Walleye growth across lakes and years
#
# A fish of age $a$ is expected to have the von Bertalanffy length
#
# $$
# L = L_\infty \left(1 - e^{-(\omega / L_\infty)(a - t_0)}\right),
# $$
#
# with lognormal error of standard deviation $\sigma$. $L_\infty$ is the length at which growth levels off, and $t_0$
# the age at which length would be zero. The usual rate $K$ is replaced by $\omega = K L_\infty$, the growth of a young
# fish in centimetres a year. This early growth rate responds to the food supply, so any effect of crowding should show
# in $\omega$.

# %%
import numpy as np
import pandas as pd

from fishbook.display import style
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
# In the last model, ar1-st, $v$ is a *random field*: a set of random effects that are correlated in space and time. Two
# surveys that are $d$ km and $k$ years apart have covariance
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
# each lake, plus an independent one for each survey, and does not use the lakes' positions.

# %% [markdown]
# ## Two approximations
#
# The likelihood must be averaged over hundreds of random effects. Like the paper, we use the Laplace approximation:
# find the effects' most probable values, and approximate the effects' distribution around those values by a normal
# distribution. {doc}`The lesson <by-hand>` shows that at work, and {doc}`another page <fast-form>` explains why a fit
# to all the fish takes under a second.
#
# The paper also approximates the field's covariance on a mesh of triangles. We rebuilt that mesh from the lakes'
# positions and the settings of the authors' program, and use it here. A {doc}`later page <approximations>` shows what
# that changes. Reports on your own fish use the exact covariance.

# %% [markdown]
# ## The fits
#
# Each model is fitted by restricted maximum likelihood (REML). That chooses the standard deviations of the random
# effects which make the data most probable, while allowing for the other parameters being unknown. A fit has converged
# if the estimate is a maximum of the likelihood: the gradient is zero there, and the likelihood falls in every
# direction. The models are ranked by Akaike's information criterion (AIC), which measures misfit and adds a charge for
# each parameter.

# %% tags=["show-input"]
mesh = paper.mesh(fish)
fits = [analysis.fit_specification(fish, model.Specification(name, mesh=mesh)) for name in model.ALL_MODELS]
page.checks(*fits)

# %%
*_, both, by_survey, spatial = fits
page.table(
    analysis.ranking(fits),
    "models",
    "Lower AIC is better. Its penalty counts only the variance parameters.",
    formats={"AIC": ",.1f", "ΔAIC": ",.1f"},
)
page.table(
    spatial.estimates().drop(columns="model"),
    "best-model",
    "Estimates of ar1-st, with 95% confidence intervals. Lengths are in cm, and linf is midway between the sexes. "
    "Terms "
    "that start with sd are the standard deviations of the random effects.",
)

# %%
page.figure(
    plots.curves(spatial),
    "curves",
    "Each thin line is one survey's growth curve under ar1-st, over the ages that it caught, and the thick line is the "
    "typical one. Points are fish, spread a little sideways. Each sex has a panel.",
    alt="Length against age, with a fan of growth curves, one for each survey, through a cloud of fish.",
    exhibit="Figure 4",
)
top = spatial.estimates().set_index("term")[["estimate", "lower", "upper"]]
wider = "The published interval is a little wider. The cause is unknown; we guess that two standard errors were summed."
for term in ("linf[female]", "linf[male]"):
    card.estimate("Figure 4", term, *top.loc[term], cause=wider)
card.estimate("Figure 4", "t0", *top.loc["t0"])
card.estimate("Text", "rho", *top.loc["rho"])
range_km, se = spatial.estimates().set_index("term").loc["range_km", ["estimate", "sd"]]
cut = "Our value is less than 1 km higher. Our guess is that the paper dropped the decimals without rounding."
card.estimate("Text", "range_km", range_km, range_km - 1.96 * se, range_km + 1.96 * se, cause=cut)
about = "The Discussion says 'about', so we allow a quarter of the published standard error, as for a sampled estimate."
card.within("Text", "range, roughly (km)", range_km, card.published_sd("Text", "range_km") / 4, why=about)
card.show()
page.glue(rho=top.loc["rho", "estimate"], range_km=range_km)

# %% [markdown]
# (spatial-growth-persistence)=
# **A lake's growth persists from year to year**, with a correlation of {glue:text}`rho:.2f`, as published.
#
# (spatial-growth-range)=
# **On the paper's mesh the range is {glue:text}`range_km:.1f` km**, beside the published 52. This page gives two
# confidence intervals for the range. The table of estimates computes the interval on the log scale, which keeps both
# ends positive. The scorecard, which compares our numbers with the paper's, takes 1.96 standard errors on either side
# of the estimate, since the paper's interval is symmetric.
#
# ## Does the choice of model matter?
#
# AIC prefers ar1-st. A model that leaves real differences among surveys out of $v$ treats each fish as independent
# evidence about the covariates, and gives intervals that are too narrow. The symptom is that the fish of whole surveys
# lie above or below their fitted curves.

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
# {glue:text}`spatial_effect:+.3f`, with {glue:text}`spatial_se:.3f`. Our control model, `by-survey`, shows why. With no
# field at all, `by-survey` gives {glue:text}`survey_effect:+.3f`, with a standard error of {glue:text}`survey_se:.3f`.
# Its AIC is {glue:text}`survey_gap:,.0f` units above that of ar1-st, whereas the AIC of `both` is
# {glue:text}`both_gap:,.0f` above.
#
# **So it is the effect for each survey, and not the spatial correlation, that keeps the confidence intervals from being
# too narrow.** Density has one value for a whole survey, so the sample size for its effect is a few hundred surveys,
# and not tens of thousands of fish. An {doc}`exercise <exercises>` shows that a model which ignores this finds
# "effects" even of covariates that are just random numbers. The field does describe these lakes somewhat better, and it
# can predict for lakes and years with no survey. To test a covariate, either model will do, and `by-survey` needs no
# positions.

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
# ## Why anglers catch small fish
#
# If crowding is not the reason, what is? The paper's Discussion suggests harvest. It names surveys of five lakes with a
# long-standing minimum size of 50 cm, in which lengths stop abruptly at that minimum legal size. This is called
# *truncation*.

# %%
named = {
    "Buck": [*range(2005, 2011), 2017],
    "Iosegun": [2005],
    "Round": [2017],
    "Smoke": [2005, 2013],
    "Sturgeon": [2017],
}
caught = pd.DataFrame(
    {"lake": paper.lake_names()[fish.lakes[fish.lake_idx]].to_numpy(), "year": fish.year, "length": fish.length}
)
is_named = pd.MultiIndex.from_frame(caught[["lake", "year"]]).isin(
    [(lake, year) for lake in named for year in named[lake]]
)
groups = dict(list(caught[is_named].groupby("lake")["length"])) | {"All other surveys": caught.loc[~is_named, "length"]}

figure, grid = style.facets(len(groups), 3, 1.7, sharex=True)
for axes, (name, lengths) in zip(grid, groups.items(), strict=True):
    axes.hist(lengths, np.arange(10, 80, 2.5), color=style.BLUE if name in named else style.GREY)
    axes.axvline(50, color=style.RED)
    axes.set_title(name)
figure.supxlabel("Total length (cm)", size=10)
figure.supylabel("Fish", size=10)
page.figure(
    figure,
    "truncation",
    "Lengths in the surveys that the paper names, pooled by lake, and in all the others. The red line is the minimum "
    "legal size of 50 cm.",
    alt="Six histograms of length. In the named lakes few fish pass 50 cm, and in the other surveys many do.",
)


def over_for_each_under(lengths: pd.Series) -> float:
    return lengths.between(50, 55, "left").sum() / lengths.between(45, 50, "left").sum()


there, elsewhere = (over_for_each_under(caught.loc[rows, "length"]) for rows in (is_named, ~is_named))
longest = caught[is_named].groupby(["lake", "year"])["length"].max()
growth = spatial.growth_rates().assign(lake=lambda rates: paper.lake_names()[rates["lake"]].to_numpy())
growth = growth.set_index(["lake", "year"])["estimate"]
card.claim("Text", "fish of 50-55 cm for each of 45-50 cm, in the surveys named as truncated", there, there < elsewhere)
card.shown(
    "Text",
    "median growth rate in those surveys (cm/year)",
    growth[longest.index].median(),
    "The file has no record of harvest or of size regulations, so the cause of the truncation cannot be tested.",
)
card.show()
page.glue(there=100 * there, elsewhere=100 * elsewhere, named=len(longest), none_near=(longest < 45).sum())
page.glue(named_growth=growth[longest.index].median(), usual_growth=growth.median())

# %% [markdown]
# (spatial-growth-truncation)=
# The data do show a drop in numbers at 50 cm. For every 100 fish of 45-50 cm, the named surveys have
# {glue:text}`there:.0f` of 50-55 cm, and the others have {glue:text}`elsewhere:.0f`. Young fish in them grew by a
# median of {glue:text}`named_growth:.1f` cm a year, beside {glue:text}`usual_growth:.1f` in all surveys.
#
# (spatial-growth-harvest)=
# That confirms that the lengths are truncated, but not that harvest is the cause. The authors chose these surveys
# because they looked truncated. The file holds no harvest or regulations, and a lake whose fish simply level off below
# 50 cm would look the same. The file has {glue:text}`named:.0f` of the 12 surveys named, and {glue:text}`none_near:.0f`
# of those have no aged fish of even 45 cm.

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
# On average the curve is within a few percent of the fish at every age. The residuals have much heavier tails than a
# normal distribution, as they would if a few ages had been misread. That is so under every model, and is one more
# reason not to trust a very narrow interval.
