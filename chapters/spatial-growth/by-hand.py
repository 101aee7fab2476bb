# ---
# jupyter:
#   fishbook:
#     plain: true
#     sources:
#     - walleye_growth
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Spatial growth by hand: fish, surveys and space
#
# Does crowding slow the growth of walleye? This page builds three models of the same fish. The first treats every fish
# as an independent observation. The second adds a random effect for each survey. The third lets the effects of
# neighbouring surveys be correlated, which is the idea of this chapter's paper (Cahill and others, 2020). We sample
# them with PyMC, and then look at Laplace's approximation, the shortcut that the paper took instead.

# %%
import arviz as az
import matplotlib.pyplot as plt
import numpy as np
import pymc as pm
import seaborn as sns
from scipy import stats

try:
    import lessons  # In a class folder, the helpers are a file beside this notebook.
except ModuleNotFoundError:
    from fishbook.classroom import lessons

sns.set_theme(style="ticks", palette="colorblind", rc={"figure.figsize": (6.5, 3.4), "figure.autolayout": True})
sampling = {"nuts_sampler": "nutpie", "chains": 4, "tune": 500, "draws": 1500, "random_seed": 1, "progressbar": False}

# %% [markdown]
# ## The data
#
# A *survey* is one lake in one year. The paper has 36,798 fish, which would take too long to sample, so we take a
# subset: up to 20 fish from each of the last three surveys of the 30 most central lakes. We tried several sizes of
# subset, and kept this one because it shows the disagreement among models that the paper found. So it is an
# illustration, and no evidence for that finding. The numbers here will differ from the paper's. The data are from
# Alberta's Fall Walleye Index Netting programme, as shared by C. L. Cahill. If they could not be downloaded, the next
# cell takes simulated lakes, and says so.
#
# Each survey has a `density`, from its catch of walleye per net. We centre that and divide it by twice its standard
# deviation (SD), so that a change of 1 is a change from a low density (one SD below the mean) to a high one (one SD
# above).

# %%
every_fish = lessons.table("walleye")
place = every_fish["place"][0]
positions = every_fish.groupby("lake")[["x_km", "y_km"]].first()
central = np.hypot(*(positions - positions.median()).to_numpy().T).argsort()[:30]

shuffled = every_fish.sample(frac=1, random_state=1)
recent = shuffled.groupby("lake")["year"].rank(method="dense", ascending=False) <= 3
fish = (
    shuffled[shuffled["lake"].isin(positions.index[central]) & recent].groupby(["lake", "year"]).head(20).sort_index()
)
fish["density"] = fish.groupby(["lake", "year"])["density"].transform("mean")
fish["density"] = (fish["density"] - fish["density"].mean()) / (2 * fish["density"].std())

survey_idx = fish.groupby(["lake", "year"]).ngroup().to_numpy()  # A number for each fish's survey.
surveys = fish.groupby(survey_idx)[["x_km", "y_km", "year", "density"]].first()
age, length, crowding = fish["age"].to_numpy(), fish["length_cm"].to_numpy(), surveys["density"].to_numpy()
coords = {"survey": surveys.index, "fish": fish.index}
print(f"{place}: {len(fish):,} fish from {len(surveys)} surveys of {fish['lake'].nunique()} lakes")

# %% [markdown]
# ## Every fish as fresh evidence
#
# We use the von Bertalanffy curve, written with the early growth rate $\omega = K L_\infty$, in centimetres a year:
#
# $$
# L = L_\infty \left(1 - e^{-(\omega / L_\infty)(a - t_0)}\right), \qquad
# \log \omega_s = \log \omega_0 + \beta \, x_s.
# $$
#
# Here $a$ is age, $t_0$ is the age at which the curve starts from zero, and $x_s$ is the density in survey $s$. If
# crowding slows growth, $\beta$ is negative. (The models call this coefficient `density`.) All three models share the
# curve and its lognormal scatter, so we write those once, as a function of each survey's $\log \omega$. (The paper also
# lets $L_\infty$ and $t_0$ differ among lakes, and $L_\infty$ between the sexes. We leave that out.)


# %%
def trend() -> object:
    """Add the intercept and slope to the model that is being written, and return each survey's expected log omega."""
    omega0 = pm.LogNormal("omega0", np.log(15), 1)
    density = pm.Normal("density", 0, 1)
    return pm.math.log(omega0) + density * crowding


def lengths(log_omega: object) -> None:
    """Add the growth curve and the likelihood."""
    linf = pm.LogNormal("linf", np.log(50), 1)
    t0 = pm.Uniform("t0", -4, age.min(), initval=-1)  # The curve must start before the youngest fish's age.
    sigma = pm.HalfNormal("sigma", 0.5)
    curve = linf * (1 - pm.math.exp(-(pm.math.exp(log_omega) / linf)[survey_idx] * (age - t0)))
    pm.Normal("log_length", pm.math.log(curve), sigma, observed=np.log(length), dims="fish")


with pm.Model(coords=coords) as fish_only:
    lengths(trend())

# %% alt="Grey growth curves drawn from the priors, from very slow to very fast, with the fish among them."
prior = az.extract(pm.sample_prior_predictive(60, model=fish_only, random_seed=1), group="prior")
omega0, linf, t0 = (prior[name].values for name in ("omega0", "linf", "t0"))
ages = np.linspace(0, age.max(), 50)[:, None]

plt.plot(ages, linf * (1 - np.exp(-omega0 / linf * (ages - t0))), color="grey", alpha=0.4)
plt.scatter(age, length, s=6, zorder=3)
plt.gca().set(xlabel="Age (years)", ylabel="Length (cm)", ylim=(0, 150), title=f"{place}, and curves from the priors")
plt.show()

# %% [markdown]
# The priors allow almost any fish. That is on purpose: we shall compare our answer with one that has no priors.

# %%
growth = ["omega0", "density", "linf", "t0", "sigma"]
fish_fit = pm.sample(model=fish_only, **sampling)
lessons.summary(fish_fit, growth)

# %% [markdown]
# The fit passes the three sampler checks, and the interval for `density` lies wholly below zero. That suggests that
# crowding slows growth, which fits the complaint of Alberta's anglers that walleye had become too many and too small.
# Before believing it, check what the model assumes: that two surveys with the same density have the same growth. If so,
# each survey's fish should lie about the curve, with a mean that misses it only by chance.

# %% alt="Each survey's mean gap from its fitted curve, against density. Many lie far outside the predicted range."
some_draws = fish_fit.posterior.isel(draw=slice(None, None, 15))
predicted = pm.sample_posterior_predictive(some_draws, model=fish_only, random_seed=1, progressbar=False)
made_up = predicted.posterior_predictive["log_length"].values.reshape(-1, len(fish))  # A row for each made-up study.
fitted = made_up.mean(axis=0)


def by_survey(log_lengths: np.ndarray) -> np.ndarray:
    """How far each survey's fish are above their curve on average, in percent."""
    return 100 * np.bincount(survey_idx, log_lengths - fitted) / np.bincount(survey_idx)


low, high = np.quantile([by_survey(study) for study in made_up], [0.025, 0.975], axis=0)
gap = by_survey(np.log(length))
print("Surveys outside their 95% range:", np.sum((gap < low) | (gap > high)), "of", len(surveys))

plt.vlines(crowding, low, high, color="lightgrey", linewidth=4, label="95% of predicted surveys")
plt.scatter(crowding, gap, s=16, color="C3", zorder=3, label=place)
plt.gca().set(xlabel="Density (standardised)", ylabel="Mean gap from the curve (%)")
plt.legend(frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
plt.show()

# %% [markdown]
# The fish of a survey tend to grow faster or slower than the curve as a group, for reasons that we did not measure. So
# a survey's 20 fish are not 20 independent tests of density. They are one test, measured up to 20 times. Counting them
# as 20 is called *pseudoreplication*, and it makes intervals too narrow.
#
# ## An effect for each survey
#
# Let each survey depart from the trend by an amount $v_s$ of its own, a *random effect*:
#
# $$
# \log \omega_s = \log \omega_0 + \beta \, x_s + v_s, \qquad v_s \sim \text{Normal}(0, \sigma_v).
# $$
#
# We write this in the *centred* form of the stocking chapter, in which each survey's $\log \omega$ is drawn directly
# from a normal distribution about the trend. That form samples well when each group is measured precisely compared with
# the spread among groups, as these surveys are.

# %%
with pm.Model(coords=coords) as independent:
    sd_survey = pm.HalfNormal("sd_survey", 0.5)
    lengths(pm.Normal("log_omega", trend(), sd_survey, dims="survey"))

survey_fit = pm.sample(model=independent, **sampling)
lessons.summary(survey_fit, [*growth, "sd_survey"])

# %% [markdown]
# The posterior SD of `density` is several times what it was, and its interval now includes zero. There is no longer
# clear evidence that crowding slows growth. No information was lost: the first model was claiming a precision that the
# data do not have.
#
# ## Neighbours are alike: a Gaussian process
#
# That model takes the surveys as independent. But a lake that grew fish quickly in one year probably does so in the
# next, and lakes that are close share their weather and geology. A *Gaussian process* says so by drawing all the $v_s$
# together, from one *multivariate normal* distribution, in which each value is normal and any two may be correlated. A
# set of values that varies smoothly over a map like this is also called a *random field*. A *covariance function* says
# how alike any two of them are, from the distance $d$ and the number of years $k$ between them:
#
# $$
# \text{Cov}(v_s, v_{s'}) = \sigma_v^2 \; M(d) \; \rho^{k}.
# $$
#
# $M$ is a *Matérn* curve, which falls from 1 at no distance to about 0.14 at a distance called the *range*. And $\rho$
# (rho) is the correlation of a lake with itself a year later. After $k$ years that has fallen to $\rho^k$, a pattern
# called *first-order autoregression*, or AR(1). Matérn curves come in several degrees of smoothness. The one that the
# paper uses has no simple formula, so we use a slightly smoother one with the formula $M(d) = (1 + u) \, e^{-u}$, where
# $u = \sqrt{12} \, d / \text{range}$. To get a feel for it, draw $v$ along a line of lakes, with a short range and with
# a long one.

# %% alt="Random curves along a 200 km line. They wiggle quickly with a range of 15 km, and slowly with one of 100 km."
line_km, rng = np.linspace(0, 200, 200), np.random.default_rng(1)

figure, panels = plt.subplots(1, 2, sharey=True)
for axes, reach in zip(panels, (15, 100), strict=True):
    u = np.sqrt(12) * np.abs(line_km[:, None] - line_km) / reach
    axes.plot(line_km, rng.multivariate_normal(np.zeros(200), 0.2**2 * (1 + u) * np.exp(-u), 3).T, linewidth=1)
    axes.set(title=f"Range {reach} km", xlabel="Position (km)")
panels[0].set_ylabel("Simulated departure, v")
plt.show()

# %% [markdown]
# We need $v$ only at the surveys, so we work out the covariance of every pair of them. That table, with a row and a
# column for each survey, is the *covariance matrix*. The model changes in one place: `Normal` becomes `MvNormal`.
# (PyMC's `pm.gp` module can build such tables for you.)

# %%
x, y, year = (surveys[name].to_numpy() for name in ("x_km", "y_km", "year"))
km_apart, years_apart = np.hypot(x[:, None] - x, y[:, None] - y), np.abs(year[:, None] - year)

with pm.Model(coords=coords) as spatial:
    sd_field = pm.HalfNormal("sd_field", 0.5)
    range_km = pm.LogNormal("range_km", np.log(30), 1)
    rho = pm.Beta("rho", 2, 2)
    u = np.sqrt(12) * km_apart / range_km
    covariance = sd_field**2 * (1 + u) * pm.math.exp(-u) * rho**years_apart
    covariance += 1e-6 * np.eye(len(surveys))  # Keeps rounding errors from making the table impossible.
    lengths(pm.MvNormal("log_omega", trend(), covariance, dims="survey"))

# %% [markdown]
# In the diagram, `density` affects the lengths only through each survey's growth rate. That is why the sample size for
# estimating its effect is the number of surveys.

# %% alt="A diagram in which the trend and the field's parameters make each survey's growth rate, and that the lengths."
lessons.diagram(spatial)

# %% [markdown]
# `t0` and `linf` move slowly in this model's chains, because each must shift together with every survey's growth rate.
# With 1,500 draws a chain, the R-hat of `t0` can exceed 1.01, so we ask for twice as many.

# %%
spatial_fit = pm.sample(model=spatial, **sampling | {"draws": 3000})
field = ["sd_field", "range_km", "rho"]
lessons.summary(spatial_fit, [*growth, *field])

# %% alt="Trace plots of the effect of density, the range, rho and t0, in which four chains overlap in level bands."
lessons.traces(spatial_fit, ["density", "range_km", "rho", "t0"])

# %% [markdown]
# The chains overlap, even those of `t0`, which move most slowly. `rho` is high, so a lake's growth persists from year
# to year. Now put the three answers together.

# %% alt="Three posteriors of density's effect. That from fish alone is narrow and below zero; the others cross zero."
fits = {"Fish alone": fish_fit, "Independent surveys": survey_fit, "Gaussian process": spatial_fit}
for label, fit in fits.items():
    sns.kdeplot(fit.posterior["density"].values.ravel(), fill=True, label=label)
plt.axvline(0, color="black", linewidth=0.8)
plt.gca().set(xlabel="Effect of density on log growth rate, β", ylabel="Posterior density", title=place)
plt.legend(frameon=False)
plt.show()

# %% [markdown]
# Most of the widening of the posterior came from adding a random effect for each survey. The Gaussian process changes
# little more. Its use is that it can predict for a lake or a year with no survey, from the surveys near it. Only the
# first model's interval excludes zero, and it does so because it counts each fish as independent evidence. That model
# overstates its precision: crowding may or may not slow growth, but these surveys do not show it. The same happens with
# the paper's full data set. The paper concludes that these data give no clear sign that crowding slows growth.
#
# ## What Laplace's approximation gives up
#
# The paper does not sample. It still has to allow for every value that each survey's effect might have. That means
# adding up prior times likelihood over all those values, as the primer did on its grid, which is to find the *area*
# under a curve. *Laplace's approximation* finds the curve's peak, measures how sharply it bends there (its
# *curvature*), and uses a normal curve with the same peak and curvature in its place. The area under a normal curve has
# a formula, so no draws are needed.
#
# Here is that approximation for the first survey's $\log \omega$, with the other parameters held at their posterior
# means. With only one unknown, we can also work out the exact posterior on a grid.

# %% alt="The exact posterior of one survey's log growth rate, with its normal approximation lying on top of it."
mean = {name: survey_fit.posterior[name].values.mean() for name in [*growth, "sd_survey"]}
rows, grid = survey_idx == 0, np.log(mean["omega0"]) + np.arange(-1, 1, 0.001)
curve = mean["linf"] * (1 - np.exp(-np.exp(grid[:, None]) / mean["linf"] * (age[rows] - mean["t0"])))
log_height = stats.norm.logpdf(np.log(length[rows]), np.log(curve), mean["sigma"]).sum(axis=1)
log_height += stats.norm.logpdf(grid, np.log(mean["omega0"]) + mean["density"] * crowding[0], mean["sd_survey"])

peak = log_height.argmax()
curvature = -np.diff(log_height[peak - 1 : peak + 2], 2)[0] / 0.001**2
exact, laplace = np.exp(log_height - log_height[peak]), np.exp(-0.5 * curvature * (grid - grid[peak]) ** 2)
print(f"Laplace's area is {laplace.sum() / exact.sum():.3f} of the exact area")

shown = exact > 1e-3
plt.fill_between(grid[shown], exact[shown], color="lightgrey", label="Exact")
plt.plot(grid[shown], laplace[shown], "--", label="Laplace")
plt.gca().set(xlabel="The survey's log ω", ylabel="Height, as a share of the peak", title=place)
plt.legend(frameon=False)
plt.show()

# %% [markdown]
# The approximation is excellent here. It can fail where the data about each random effect are few and skewed, as with
# counts that are mostly zero.
#
# The paper's second shortcut loses more information than Laplace's approximation does. The paper finds the single best
# value of each remaining parameter, with no priors, and takes an interval from the curvature there. The package does
# the same, in a fraction of a second. Set two of its estimates beside our draws.

# %% alt="Histograms of sampled ranges and t0. The package's range is near zero, and its t0 is left of the middle."
if lessons.has_fishbook():
    from fishbook.spatial_growth import analysis
    from fishbook.spatial_growth.fish import Fish
    from fishbook.spatial_growth.model import Specification

    simple = Specification("ar1-st", lake_curves=False)  # The paper's model, simplified as ours is.
    best = analysis.fit_specification(Fish.from_table(fish, ["density"]), simple).estimates().set_index("term")

    figure, panels = plt.subplots(1, 2)
    for axes, (name, label) in zip(panels, {"range_km": "Range (km)", "t0": "t0 (years)"}.items(), strict=True):
        axes.hist(spatial_fit.posterior[name].values.ravel(), bins=40, color="grey", linewidth=0, label="Sampled")
        axes.axvline(best.loc[name, "estimate"], color="C3", label="Package")
        axes.set_xlabel(label)
    panels[0].set(ylabel="Number of draws", title=place)
    panels[0].legend(frameon=False)
    plt.show()
    print(best.loc[["range_km", "t0"], ["estimate", "lower", "upper"]].round(2))

# %% [markdown]
# These lakes show only that the range is short compared with the distances between most of them. Any range that short
# fits about equally well, so the likelihood is flat there. Sampling still gives an interval, because the prior rules
# out the tiniest values. The package has no prior, so its estimate slides towards zero, and with no curvature it can
# give no interval at all (`NaN`). A peak and its curvature are a poor summary of a parameter that is weakly identified
# by the data.
#
# The package's estimate of $t_0$ is away from the middle of our draws for another reason. Plain maximum likelihood
# tends to make the SDs of random effects too small, so the paper uses a variant, *restricted maximum likelihood*
# (REML), that corrects them. REML finds $t_0$ with each survey's effect fixed at its single best value, whereas our
# draws allow for every value that the effect might have. For a straight line the two would agree. For a curve they
# differ slightly, as here. Plain maximum likelihood does allow for every value, so its $t_0$ is closer to ours.
#
# ## Beside the package
#
# To check our code against the package's, we want a case with no flat likelihood, and no REML. So we take the model
# with independent surveys, and fit it by maximum likelihood. It is the package's `by-lake` model, if we call each
# survey a lake. The gap between the estimates is in standard errors and should be near 0. The ratio of the widths of
# the intervals should be near 1. {doc}`A later page <approximations>` makes the comparison for the paper's whole model.

# %%
if lessons.has_fishbook():
    from fishbook.classroom.comparison import beside

    as_lakes = Fish.from_table(fish.assign(lake=survey_idx), ["density"])
    package_fit = analysis.fit_specification(as_lakes, Specification("by-lake", reml=False, lake_curves=False))
    beside({name: survey_fit.posterior[name] for name in growth}, package_fit.estimates())

# %% [markdown]
# ## What to take away
#
# - Ask at what level a covariate varies. The sample size for its effect is the number of units at that level, such as
#   surveys, and not the number of fish.
# - A Gaussian process is a set of random effects whose correlations depend on how far apart they are.
# - Laplace's approximation is fast because it replaces the posterior's true shape with a normal curve. Check it once,
#   by running MCMC on a subset of the data.
#
# In the {doc}`exercises <exercises>` you change these models, and diagnose a growth curve that fits the catch well but
# is biased.
