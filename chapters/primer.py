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
# # Primer: from a prior to a checked posterior
#
# The chapters assume that you know fish and regression. This page adds the Bayesian routine that they all follow, on
# one small question: how large do the fish in a lake grow? It takes five steps. Write the model, check its priors,
# sample, check the sampler, and check the model. PyMC builds and samples the model, and ArviZ reads the results.
#
# ## The data
#
# The 60 fish here are **simulated**, so that we know the right answer. Their lengths follow the von Bertalanffy curve,
# in which a fish closes a fixed share of the gap between its length and a limit, $L_\infty$, each year:
#
# $$
# L(a) = L_\infty \left(1 - e^{-K a}\right).
# $$
#
# Here $a$ is age, and $K$ is the rate at which the gap closes. It says how soon a fish nears its limit and not how fast
# it grows, so a stunted fish can have a high $K$. The growth of a young fish, in cm a year, is $\omega = K L_\infty$.
# The chapters also let the curve start from zero at an age $t_0$, which is 0 here. Our fish have $L_\infty$ = 55 cm and
# $K$ = 0.25 a year, and each is about 8% longer or shorter than the curve.

# %%
import arviz as az
import matplotlib.pyplot as plt
import numpy as np
import pymc as pm
import seaborn as sns

sns.set_theme(style="ticks", palette="colorblind", rc={"figure.figsize": (6.5, 3.4), "figure.autolayout": True})
az.rcParams["stats.ci_prob"] = 0.95

rng = np.random.default_rng(1)
age = rng.integers(1, 11, 60)
length = 55 * (1 - np.exp(-0.25 * age)) * rng.lognormal(0, 0.08, 60)

# %% [markdown]
# ## 1. Write the model
#
# A model has two parts. The *priors* say which values of each unknown are plausible before we see the data. The
# *likelihood* says how the data would arise if we knew those values. It is the line with `observed`. We use lognormal
# distributions because lengths and rates are positive. `LogNormal(log(50), 0.5)` means "about 50, and probably within a
# factor of $e^{2 \times 0.5}$, or 2.7". `HalfNormal` is the positive half of a normal curve.
#
# Every variable that is made inside `with pm.Model()` joins that model. `coords` names an axis, and `dims` puts a
# variable on it. The functions in `pm.math` are like NumPy's, but work on unknowns.

# %%
with pm.Model(coords={"fish": range(len(age))}) as growth:
    linf = pm.LogNormal("linf", np.log(50), 0.5)
    K = pm.LogNormal("K", np.log(0.3), 0.7)
    sigma = pm.HalfNormal("sigma", 0.2)
    curve = linf * (1 - pm.math.exp(-K * age))
    pm.LogNormal("length", pm.math.log(curve), sigma, observed=length, dims="fish")

# %% [markdown]
# ## 2. Check the priors
#
# Priors are hard to judge as numbers, and easy to judge as fish. So draw values from them, and plot the curves that
# those values imply. This is a *prior predictive check*. The curves should include any fish that you might plausibly
# have caught, and few that are absurd. (`az.extract` lays all the draws out in one row.)

# %% alt="Sixty grey growth curves that level off at very different lengths, with the simulated fish among them."
prior = az.extract(pm.sample_prior_predictive(60, model=growth, random_seed=1), group="prior")
ages = np.linspace(0, 10, 50)[:, None]

plt.plot(ages, prior["linf"].values * (1 - np.exp(-prior["K"].values * ages)), color="grey", alpha=0.4)
plt.scatter(age, length, s=12, zorder=3)
plt.gca().set(xlabel="Age (years)", ylabel="Length (cm)", title="Curves from the priors, and the simulated fish")
plt.show()

# %% [markdown]
# These priors allow anything from a perch to a pike, so the data will have to decide.
#
# ## 3. Sample
#
# The *posterior* says which values are plausible after we have seen the data. It rarely has a formula, so we hold it as
# thousands of *draws*. They come from *chains*: walks through the possible values that linger where the posterior is
# high. Each chain first spends some steps *tuning* its stride, and those steps are thrown away.

# %%
fit = pm.sample(model=growth, nuts_sampler="nutpie", chains=4, tune=500, draws=1000, random_seed=1, progressbar=False)

# %% [markdown]
# ## 4. Check the sampler
#
# The draws can be trusted only if the chains have covered the posterior. A *trace plot* shows each chain's draws in
# order. Healthy chains overlap in one level, fuzzy band. A chain that drifts, sticks, or keeps apart from the others is
# a warning.

# %% alt="Trace plots of linf and K, in which four chains overlap in level bands."
az.plot_trace(fit, var_names=["linf", "K"])
plt.show()

# %% [markdown]
# Three numbers back up that judgement, and every sampled fit in this book must pass on all three.
#
# - **R-hat** asks whether the four chains, which started apart, agree. It must be at most 1.01.
# - The **effective sample size** (ESS) says how many independent draws ours are worth, since neighbouring draws are
#   alike. It must be at least 400, both for the middle of the posterior (bulk) and for its limits (tail).
# - A **divergence** is a step on which the sampler met a bend in the posterior that was too tight to follow. There must
#   be none.

# %%
print("Divergences:", int(fit.sample_stats["diverging"].sum()))
az.summary(fit, var_names=["linf", "K", "sigma"])

# %% [markdown]
# The table also has the answer. The mean of a parameter's draws is its estimate, and 95% of the draws lie in its
# *credible interval*, whose limits are the two columns after `sd`. Compare them with the truth: 55, 0.25 and 0.08.
#
# To estimate anything that follows from the parameters, work it out for every draw. This matters here, because a high
# $L_\infty$ goes with a low $K$, and so their product is known better than their separate intervals suggest.

# %%
draws = az.extract(fit)
omega = draws["K"] * draws["linf"]
print("Correlation of linf and K:", np.corrcoef(draws["linf"], draws["K"])[0, 1].round(2))
print("Early growth, cm a year (lower limit, median, upper limit):", np.quantile(omega, [0.025, 0.5, 0.975]).round(1))

# %% [markdown]
# ## 5. Check the model
#
# Passing step 4 means that we found no sign of the sampler missing part of the posterior. It does not mean that the
# model is right. So let the fitted model make up new fish of the same ages, and see whether ours could be among them.
# This is a *posterior predictive check*.

# %% alt="The simulated fish at each age, nearly all within the range of lengths that the model predicts."
predicted = pm.sample_posterior_predictive(fit, model=growth, random_seed=1, progressbar=False)
low, high = predicted.posterior_predictive["length"].quantile([0.025, 0.975], ["chain", "draw"]).values
print("Fish outside their 95% range:", np.sum((length < low) | (length > high)), "of", len(length))

plt.vlines(age, low, high, color="lightgrey", linewidth=9, label="95% of predicted fish")
plt.scatter(age, length, s=12, zorder=3, label="Our simulated fish")
plt.gca().set(xlabel="Age (years)", ylabel="Length (cm)", ylim=(0, None))
plt.legend(frameon=False)
plt.show()

# %% [markdown]
# About one fish in twenty should fall outside, with no pattern by age. If all the yearlings had lain below their bar,
# the curve would be the wrong shape, however well the chains agreed.
#
# ## Where the chapters go from here
#
# Each chapter has a page that builds its model by hand, in these same five steps. For the paper's own, larger analysis,
# the package builds a faster form of that model, and makes the checks of step 4 for you. Two ideas recur.
#
# **Hierarchical models.** Suppose that you net twenty lakes. One curve for all of them ignores their differences, and a
# curve for each is noisy where you caught few fish. A hierarchical model gives each lake its own value, called a
# *random effect*, and gives those values a shared distribution whose spread is estimated too. Lakes with many fish then
# keep their own estimates, and those with few are drawn towards the average. The model also knows that a thousand fish
# from one lake are still only one lake. Without that, intervals come out far too narrow.
#
# **Maximum likelihood.** The walleye chapter uses no priors, and finds the values that make the data most probable. Its
# 95% *confidence intervals* come from a method that covers the truth in 95% of repeated studies. With plenty of data
# and weak priors, they are usually close to credible intervals. In place of step 4, it checks that the likelihood is
# level at the estimate and falls away on every side.
