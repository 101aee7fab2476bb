# ---
# jupyter:
#   fishbook:
#     plain: true
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Stocking by hand: many lakes, few fish
#
# A stocking programme has many lakes, and nets only a few fish from most of them. One growth curve for all the lakes
# ignores their differences. A curve for each is mostly noise. This page builds the middle way, a *hierarchical* model.
# Then it adds the idea of this chapter's paper (Varkey and others, 2018), that crowding limits size. It also shows why
# hierarchical models can be hard to sample, and asks which model predicts best.
#
# The fish are **simulated**, since the paper's are not public. To keep the page quick they are a simpler case than the
# paper's: 24 lakes, all stocked with yearlings of one strain.

# %%
import arviz as az
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pymc as pm
import seaborn as sns

try:
    import lessons  # In a class folder, the helpers are a file beside this notebook.
except ModuleNotFoundError:
    from fishbook.classroom import lessons

sns.set_theme(style="ticks", palette="colorblind", rc={"figure.figsize": (6.5, 3.4), "figure.autolayout": True})
sampling = {"nuts_sampler": "nutpie", "chains": 4, "tune": 500, "draws": 1000, "random_seed": 1, "progressbar": False}

fish = lessons.table("simulated-yearlings")
lake_idx, lakes = pd.factorize(fish["lake"])  # A number for each fish's lake, and the lakes' names.
length, stocked = fish["length_cm"].to_numpy(), fish["stocking_length_cm"].to_numpy()
time = fish["agdd"].to_numpy() / 1000
caught = np.bincount(lake_idx)
coords = {"lake": lakes, "fish": fish.index}
print(len(fish), "simulated fish, from", caught.min(), "to", caught.max(), "in a lake")
fish.head().round(1)

# %% [markdown]
# Each lake was stocked in three years, each time at a density chosen at random, and then netted once. `agdd` is the
# *accumulated growing degree days* since a fish was stocked. Each day adds the degrees by which its mean temperature
# was above 5 °C, so a day at 17 °C adds 12, and a day at 3 °C adds nothing. It is a better clock than the calendar,
# because trout grow little in the cold. A year has about 1,200, and we count time in thousands. `true_cm` is the length
# that the fish was expected to have. Only a simulation can tell us that, and we use it only to check our estimates.
#
# ## One curve for every lake
#
# A fish stocked at length $L_0$ closes the gap to its asymptotic length $L_\infty$ at a rate $K$. After a time $t$,
#
# $$
# L = L_\infty + (L_0 - L_\infty) \, e^{-K t},
# $$
#
# give or take a normal error with standard deviation (SD) $\sigma$. Using one $L_\infty$ and one $K$ for all lakes is
# called *complete pooling*. The paper takes $K$ to be below 1 per thousand degree days, so we give it a beta prior,
# which runs from 0 to 1.


# %%
def curve(linf: object, K: object) -> object:
    """Each fish's expected length."""
    return linf + (stocked - linf) * pm.math.exp(-K * time)


with pm.Model(coords=coords) as pooled:
    linf = pm.LogNormal("linf", 4, 0.7)  # About exp(4), or 55 cm.
    K = pm.Beta("K", 2, 3)
    sigma = pm.HalfNormal("sigma", 10)
    pm.Normal("length", curve(linf, K), sigma, observed=length, dims="fish")

# %% [markdown]
# Check the priors by drawing growth curves from them.

# %% alt="Grey growth curves drawn from the priors fan out widely around the simulated fish."
prior = az.extract(pm.sample_prior_predictive(60, model=pooled, random_seed=1), group="prior")
times, prior_linf = np.linspace(0, 5, 50)[:, None], prior["linf"].values

plt.plot(times, prior_linf + (10 - prior_linf) * np.exp(-prior["K"].values * times), color="grey", alpha=0.4)
plt.scatter(time, length, s=8, zorder=3)
plt.gca().set(xlabel="Time in the lake (thousands of degree days)", ylabel="Length (cm)", ylim=(0, 130))
plt.title("Curves from the priors, and the simulated fish")
plt.show()

# %% [markdown]
# A few of these trout would be records, but the curves surround any fish that we might catch. Now sample.
# (`target_accept=0.9` makes the sampler take smaller and more careful steps than usual.)

# %%
pooled_fit = pm.sample(model=pooled, target_accept=0.9, **sampling)
lessons.summary(pooled_fit, ["linf", "K", "sigma"])

# %% [markdown]
# The fit passes the three sampler checks. To check the model, look at what it ignores: differences among lakes. Let it
# make up new catches, and ask whether each lake's mean length is among those that it predicts for that lake.

# %% alt="Each lake's mean length less the predicted one. Many lakes lie far outside the grey range of the predictions."
some_draws = pooled_fit.posterior.isel(draw=slice(None, None, 10))
predicted = pm.sample_posterior_predictive(some_draws, model=pooled, random_seed=1, progressbar=False)
made_up = predicted.posterior_predictive["length"].values.reshape(-1, len(fish))  # A row for each made-up catch.
common = made_up.mean(axis=0)  # Each fish's length on the common curve.


def by_lake(lengths: np.ndarray) -> np.ndarray:
    """How far each lake's fish are above the common curve, on average."""
    return np.bincount(lake_idx, lengths - common) / caught


low, high = np.quantile([by_lake(catch) for catch in made_up], [0.025, 0.975], axis=0)
raw, place = by_lake(length), caught.argsort(kind="stable").argsort()
print("Lakes outside their 95% range:", np.sum((raw < low) | (raw > high)), "of", len(lakes))

plt.vlines(place, low, high, color="lightgrey", linewidth=7, label="95% of predicted catches")
plt.scatter(place, raw, color="C3", zorder=3, label="Our simulated catch")
plt.xticks(place, caught, fontsize="small")
plt.gca().set(xlabel="Fish caught in the lake", ylabel="Mean gap from the curve (cm)")
plt.legend(frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
plt.show()

# %% [markdown]
# About one lake in twenty should fall outside its bar, and several times as many do. The lakes really differ.
#
# ## A curve for each lake, with a shared prior
#
# Give each lake $l$ its own two parameters, and draw them from distributions whose centres and spreads are estimated
# too:
#
# $$
# \log L_{\infty, l} \sim \text{Normal}(\log L_\infty, \sigma_L), \qquad
# \text{logit} \, K_l \sim \text{Normal}(\text{logit} \, K, \sigma_K).
# $$
#
# Here $L_\infty$ and $K$ describe a typical lake, and $\sigma_L$ and $\sigma_K$ are the SDs among lakes (`sd_linf` and
# `sd_K` in the code). The *logit*, $\log(K / (1 - K))$, stretches the range from 0 to 1 over all numbers, so that it
# can be given a normal distribution. If the two spreads were zero this would be complete pooling, and if they were huge
# each lake would be estimated from its own fish alone. Estimating the spreads from the data is called *partial
# pooling*. The code follows the equations. We put the lakes' parameters in a function, because we shall need them
# again. Indexing with `[lake_idx]` hands each fish the value of its lake. `pm.Deterministic` keeps the draws of a
# quantity that we shall want later.


# %%
def among_lakes() -> tuple:
    """Add the centres and spreads to the model that is being written."""
    linf, K = pm.LogNormal("linf", 4, 0.7), pm.Beta("K", 2, 3)
    sd_linf = pm.LogNormal("sd_linf", -1.8, 0.7)  # Lakes differ by about exp(-1.8), or 17%.
    return pm.math.log(linf), sd_linf, pm.math.logit(K), pm.Beta("sd_K", 2, 4)


def centred_lakes() -> tuple:
    """Add each lake's L-infinity and K."""
    log_linf, sd_linf, logit_K, sd_K = among_lakes()
    lake_log_linf = pm.Normal("lake_log_linf", log_linf, sd_linf, dims="lake")
    lake_logit_K = pm.Normal("lake_logit_K", logit_K, sd_K, dims="lake")
    return pm.math.exp(lake_log_linf), pm.math.invlogit(lake_logit_K)


with pm.Model(coords=coords) as with_lakes:
    lake_linf, lake_K = centred_lakes()
    expected = pm.Deterministic("expected", curve(lake_linf[lake_idx], lake_K[lake_idx]), dims="fish")
    pm.Normal("length", expected, pm.HalfNormal("sigma", 10), observed=length, dims="fish")

shared = ["linf", "K", "sd_linf", "sd_K", "sigma"]
lakes_fit = pm.sample(model=with_lakes, **sampling)
lessons.summary(lakes_fit, shared)

# %% [markdown]
# The fit passes the three sampler checks. `sigma` has fallen by a third, because much of what the first model took for
# differences among fish was differences among lakes.
#
# ## What partial pooling does
#
# A lake's *raw gap* is the mean residual of its fish from the common curve. Compare it with the hierarchical model's
# estimate of that gap, and with the truth.

# %% alt="Each lake's raw gap, estimate and truth. The estimates move most from the raw gaps where fish are few."
partial = by_lake(az.extract(lakes_fit)["expected"].mean("sample").values)
truth = by_lake(fish["true_cm"].to_numpy())

plt.axhline(0, color="grey", linewidth=0.8)
plt.vlines(place, raw, partial, color="grey")
plt.scatter(place, raw, facecolor="white", edgecolor="C3", zorder=3, label="Raw")
plt.scatter(place, partial, s=18, zorder=3, label="Partially pooled")
plt.scatter(place, truth, marker="_", color="black", zorder=4, label="Truth")
plt.xticks(place, caught, fontsize="small")
plt.gca().set(xlabel="Fish caught in the simulated lake", ylabel="Mean gap from the curve (cm)")
plt.legend(frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
plt.show()

errors = pd.DataFrame({"one curve": -truth, "raw": raw - truth, "partially pooled": partial - truth})
print("Root-mean-square error in a lake's mean length (cm), by the number of fish caught:")
np.sqrt((errors**2).groupby(caught).mean()).round(2)

# %% [markdown]
# A lake with 30 fish keeps nearly its raw value. A lake with three is drawn a little towards the others, because three
# long fish may well be luck. This is called *shrinkage*. It makes some lakes' estimates worse, but on average it brings
# the sparse lakes closer to the truth.
#
# ## The paper's idea: crowding limits size
#
# Fish that share a lake share its food, and $L_\infty$ is the size at which a fish's food just covers its costs. So the
# paper divides $L_\infty$ by $1 + \beta D$, where $\beta$ (beta) is the strength of crowding, to be estimated. The
# *effective density* $D$ is the number stocked per hectare times their squared length, since a larger fish eats more.
# It is divided by 100,000, and measured from a usual stocking of 200 yearlings of 10 cm, so that a lake's own
# $L_\infty$ is its value at that stocking. With $n$ fish a hectare, $D = (n L_0^2 - 200 \times 10^2) / 100{,}000$. In
# the code, $D$ is `crowding` and $\beta$ is `density`.

# %%
crowding = (fish["density_per_ha"].to_numpy() * stocked**2 - 200 * 10**2) / 100_000


def crowded_fish(lake_linf: object, lake_K: object) -> None:
    """Add the effect of density, and the likelihood."""
    divisor = pm.math.maximum(1 + pm.Normal("density", 0, 2) * crowding, 0.05)  # A wild draw must not divide by zero.
    expected = curve(lake_linf[lake_idx] / divisor, lake_K[lake_idx])
    pm.Normal("length", expected, pm.HalfNormal("sigma", 10), observed=length, dims="fish")


with pm.Model(coords=coords) as centred:
    crowded_fish(*centred_lakes())

# %% [markdown]
# The diagram shows the model's three levels. The top describes lakes in general, the middle each lake, and the bottom
# each fish.

# %% alt="A diagram in which centres and spreads make each lake's two parameters, which with density make the lengths."
lessons.diagram(centred)

# %%
centred_fit = pm.sample(model=centred, **sampling)
lessons.summary(centred_fit, [*shared, "density"])

# %% [markdown]
# The model with density is the better one, but it is harder to sample, and fails the sampler checks. In young fish a
# low $L_\infty$ looks much like a low $K$, so the model without density attributed some of the effect of crowding to
# differences in $K$. With density included, little variation in $K$ is left, and `sd_K` may be close to zero. Its
# effective sample size is far below 400, and the trace plot shows chains that linger at small values.

# %% alt="Trace plots of the two spreads among lakes. The chains of sd_K drift slowly and linger near zero."
lessons.traces(centred_fit, ["sd_linf", "sd_K"])

# %% [markdown]
# ## The funnel, and the non-centred form
#
# When $\sigma_K$ is large, a lake's $K$ can take a wide range of values. When it is small, all 24 lakes' values must be
# close to the typical $K$. So a plot of the posterior, with a lake's $K$ across and $\sigma_K$ upwards, is a *funnel*:
# wide at the top and narrow at the neck. We draw it below. The sampler uses one size of step everywhere. A step that
# suits the top overshoots in the neck, and the sampler reports the worst of those failed steps as *divergences*. It
# then visits the neck too seldom, or sticks there, and its draws misstate the probability that $\sigma_K$ is small.
#
# The cure is to *reparameterise*: to write the model in terms of other unknowns. Give each lake a standard normal score
# $z_l$, and calculate its value from that:
#
# $$
# \text{logit} \, K_l = \text{logit} \, K + \sigma_K \, z_l, \qquad z_l \sim \text{Normal}(0, 1).
# $$
#
# This *non-centred* form is exactly the same model as the *centred* one above. But the prior of $z_l$ has the same
# spread whatever $\sigma_K$ is, so there is no narrow neck to sample.


# %%
def non_centred_lakes() -> tuple:
    log_linf, sd_linf, logit_K, sd_K = among_lakes()
    z_linf = pm.Normal("z_linf", 0, 1, dims="lake")
    z_K = pm.Normal("z_K", 0, 1, dims="lake")
    return pm.math.exp(log_linf + sd_linf * z_linf), pm.math.invlogit(logit_K + sd_K * z_K)


with pm.Model(coords=coords) as with_density:
    crowded_fish(*non_centred_lakes())

density_fit = pm.sample(model=with_density, target_accept=0.9, **sampling)
lessons.summary(density_fit, [*shared, "density"])

# %% [markdown]
# Now the fit passes. (We also asked for smaller steps. That alone seldom cures a funnel, as you can see by adding
# `target_accept=0.9` to the centred fit.) Here is what the sampler had to explore in each form, for the first lake.

# %% alt="Two scatter plots of draws. The centred form is a funnel that narrows downwards, and the other a broad cloud."
before, after = az.extract(centred_fit), az.extract(density_fit)
diverged = az.extract(centred_fit, group="sample_stats")["diverging"].values
departure = (before["lake_logit_K"].sel(lake=lakes[0]) - np.log(before["K"] / (1 - before["K"]))).values

figure, (left, right) = plt.subplots(1, 2, sharey=True)
left.scatter(departure, before["sd_K"], s=3, alpha=0.3)
left.scatter(departure[diverged], before["sd_K"].values[diverged], s=14, color="C3")
left.set(title="Centred (divergences in red)", xlabel="The lake's departure in logit K", ylabel="sd_K", yscale="log")
right.scatter(after["z_K"].sel(lake=lakes[0]), after["sd_K"], s=3, alpha=0.3)
right.set(title="Non-centred", xlabel="The lake's score, z")
figure.suptitle("Posterior draws for the simulated lakes")
plt.show()

# %% [markdown]
# The non-centred form reaches smaller values of `sd_K`. It is not always the better one. When each lake is measured
# precisely compared with the spread among lakes, the data fix each $K_l$, so $z_l$ must change whenever $\sigma_K$
# does, and the non-centred form becomes the harder one to sample. Try the centred form then.
#
# Compare the estimates with the truth: `linf` 58, `K` 0.33, `sd_linf` 0.12, `sd_K` 0.1, `sigma` 3.5 and `density` 0.39.
# That last value means that stocking 800 yearlings a hectare in place of 200 takes about a fifth off $L_\infty$.
#
# ## Which model predicts best?
#
# A model with more parameters always fits its own data better, so fit is no guide. *Leave-one-out cross-validation*
# (LOO) asks how probable each fish's length would have been under a model fitted to all the *other* fish. The sum of
# those log probabilities is the *expected log predictive density* (elpd), and higher is better. ArviZ estimates it
# without refitting, by reweighting the draws. It needs the log-likelihood of each fish under each draw, which PyMC
# works out on request.

# %%
fits = {"one curve": pooled_fit, "lakes": lakes_fit, "lakes and density": density_fit}
for model, fit in zip((pooled, with_lakes, with_density), fits.values(), strict=True):
    pm.compute_log_likelihood(fit, model=model, progressbar=False)

az.compare(fits).round(1)

# %% [markdown]
# Read `elpd_diff`, the gap to the best model, against `dse`, its standard error. A gap of less than two standard errors
# means little. Here adding lake effects improves the predictions, and so does adding density. The column `p_loo` (or
# `p`) is the effective number of parameters. It is far below the 50 or so parameters in the model, because shrinkage
# stops each lake's parameters from varying freely.
#
# ArviZ also flags some of these estimates as unreliable. The reweighting fails for a fish that sways the fit on its
# own, and it gives each fish a score for that, the *Pareto k*. Above 0.7, that fish's share of the elpd cannot be
# trusted.

# %%
pareto_k = az.loo(density_fit, pointwise=True).pareto_k.values
doubtful = fish.assign(pareto_k=pareto_k, fish_in_lake=caught[lake_idx])[pareto_k > 0.7]
doubtful[["lake", "fish_in_lake", "length_cm", "true_cm", "pareto_k"]].round(2)

# %% [markdown]
# The fish with a Pareto k above 0.7 come from lakes with few fish, where one fish decides much of its lake's curve.
# Could they change the ranking of the models? One fish adds only about -3 to an elpd, or perhaps -10 if it is very odd,
# so these few cannot close the gaps in the table. With a close result, you would refit the model without each such
# fish, and score it directly.
#
# One more caution: LOO here predicts another fish *from a lake that we netted*. It can judge density, which varied
# within each lake. It could not judge rainfall, which is the same for all of a lake's fish. A model without rainfall
# would learn that lake's growth from its other fish, and so predict the missing one just as well. To judge such a
# covariate you must leave out whole lakes, as the paper does.
#
# ## Beside the package
#
# Our model with lakes and density is the paper's model 6. The package samples it in a {doc}`faster form <fast-form>`,
# and draws each lake's $K$ from a beta distribution, as the paper does, which has nearly the same shape as the
# distribution that we gave $K$. The gap between the two means is in posterior SDs, and should be near 0. The ratio of
# the intervals' widths should be near 1.

# %%
if lessons.has_fishbook():
    from fishbook.classroom.comparison import beside
    from fishbook.stocking import analysis, data

    package_fit = analysis.fit(data.read(fish.drop(columns="true_cm")), [6], effort="standard", seed=1)[6]
    by_hand = {name: density_fit.posterior[name] for name in shared}
    by_hand["density[yearling]"] = density_fit.posterior["density"]
    beside(by_hand, package_fit.estimates(), centre=np.mean)

# %% [markdown]
# ## What to take away
#
# - Partial pooling draws each lake's estimate towards the average, and the more so the fewer fish it has.
# - Divergences and slow chains in a hierarchical model usually mean a funnel. Switch from the centred form to the
#   non-centred one, or the reverse.
# - LOO compares models by their predictions. Ask whether it leaves out single fish or whole lakes, since it tests
#   predictions only for that kind of unit.
#
# In the {doc}`exercises <exercises>` you change this model, and meet a programme whose data hide the cost of crowding.
