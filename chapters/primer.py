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
# The chapters assume that you know fish and regression. This page adds the Bayesian reasoning that they all use. It
# starts with one unknown, which we can work out by arithmetic, and then takes a growth curve through the five steps
# that every chapter follows. All the fish here are **simulated** or made up. If your regressions have been in R, read
# {doc}`Coming from R <from-r>` next.

# %%
import arviz as az
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pymc as pm
import seaborn as sns
from scipy import stats

sns.set_theme(style="ticks", palette="colorblind", rc={"figure.figsize": (6.5, 3.4), "figure.autolayout": True})

# %% [markdown]
# ## One unknown, on a grid
#
# You hold 20 tagged trout in a pen, and a month later 3 have lost their tags. What share $p$ of all your tagged fish
# lose their tags in a month? The obvious guess is 3 / 20. But a true share of 0.1 or 0.25 could easily have given the
# same count, so a full answer says how plausible *each* value is. We get it in three steps.
#
# 1. The **prior** says how plausible each value of $p$ was before the trial. Suppose that other studies of this tag
#    mostly found losses under 0.2. A beta distribution runs from 0 to 1, and can say that. We use Beta(2, 14), which is
#    like having already seen about 2 losses and 14 tags kept.
# 2. The **likelihood** is the probability of what you saw, 3 losses in 20, if $p$ had that value. It is binomial, like
#    the chance of 3 heads in 20 tosses of a bent coin.
# 3. The **posterior** says how plausible each value is now. *Bayes' rule* gives it: multiply the prior by the
#    likelihood, and rescale so that the results add up to 1.
#
# $$
# \Pr(p \mid \text{data}) = \frac{\Pr(p) \times \Pr(\text{data} \mid p)}{\text{its sum over every } p}.
# $$
#
# The bar is read as "given". We list 100 possible values of $p$, called a *grid*, and apply the rule to each.

# %% alt="Three bar charts over the share of tags lost. The posterior is narrower than the prior and the likelihood."
p = np.arange(0.005, 1, 0.01)
prior = stats.beta.pdf(p, 2, 14)
prior = prior / prior.sum()
likelihood = stats.binom.pmf(3, 20, p)
posterior = prior * likelihood / (prior * likelihood).sum()

figure, panels = plt.subplots(1, 3, sharex=True, figsize=(7, 2.6))
parts = {"Prior": prior, "× Likelihood": likelihood, "→ Posterior": posterior}
for axes, (title, heights) in zip(panels, parts.items(), strict=True):
    axes.bar(p, heights, width=0.01, linewidth=0)
    axes.set(title=title, xlabel="Share of tags lost, p", xlim=(0, 0.55))
panels[0].set_ylabel("Probability")
plt.show()

# %% [markdown]
# A value ends up plausible only if it was plausible before *and* it makes the data likely. So the posterior lies
# between the other two, and is narrower than either. With 200 fish the likelihood would be much narrower, and the prior
# would hardly matter.
#
# We sum up a posterior by its mean or median, and a 95% **credible interval**: a range that holds the unknown with
# probability 0.95. Every credible interval in this book is *equal-tailed*. It leaves 2.5% of the posterior below its
# lower end, and 2.5% above its upper end. (Some programs print the shortest such range, the *highest density interval*
# or HDI, which differs a little when a posterior is lopsided.)

# %%
lower, upper = p[np.searchsorted(posterior.cumsum(), [0.025, 0.975])]
print(f"From the grid: mean {(p * posterior).sum():.3f}, 95% interval {lower:.3f} to {upper:.3f}")

# %% [markdown]
# ## Why we sample
#
# A grid of 100 values for each of three unknowns has a million points, and for ten unknowns it has $10^{20}$. The
# models in this book have up to 500. So in place of listing every value, we take a few thousand random *draws* from the
# posterior, and summarise those. Here we can check that this gives the same answer.

# %%
rng = np.random.default_rng(1)
p_draws = np.random.default_rng(2).choice(p, 4000, p=posterior)
lower, upper = np.quantile(p_draws, [0.025, 0.975])
print(f"From 4,000 draws: mean {p_draws.mean():.3f}, 95% interval {lower:.3f} to {upper:.3f}")

# %% [markdown]
# We drew those from the grid, but there is a way to draw without one. Take a random walk through the possible values,
# with a rule that prefers steps towards a higher prior times likelihood. With the right rule, the walk visits each
# value in proportion to its posterior probability. That is **Markov chain Monte Carlo** (MCMC). One walk is a *chain*,
# and the program that makes it is a *sampler*. We write our models in PyMC, a Python library that does the sampling for
# us. Its sampler is called NUTS (the No-U-Turn Sampler), and follows the *gradient*, or slope, of the posterior to take
# long steps. ArviZ is the library that checks its results.
#
# ## A growth curve in five steps
#
# How large do the fish in a lake grow? The steps are to write the model, check its priors, sample, check the sampler,
# and check the model. Our 60 fish follow the *von Bertalanffy* curve, in which a fish closes a fixed share of the gap
# between its length and its *asymptotic length*, $L_\infty$ ("L-infinity"), each year:
#
# $$
# L(a) = L_\infty \left(1 - e^{-K a}\right).
# $$
#
# Here $a$ is age, and $K$ is the rate at which the gap closes. It says how soon a fish nears $L_\infty$ and not how
# fast it grows, so a stunted fish can have a high $K$. The growth of a young fish, in cm a year, is $\omega = K
# L_\infty$ (omega). The chapters also let the curve start from zero at an age $t_0$, which is 0 here. We simulate with
# $L_\infty$ = 55 cm and $K$ = 0.25 a year, and make each fish about 8% longer or shorter than the curve.

# %%
age = rng.integers(1, 11, 60)
length = 55 * (1 - np.exp(-0.25 * age)) * rng.lognormal(0, 0.08, 60)

# %% [markdown]
# ### 1. Write the model
#
# As before, there is a prior for each unknown, and a likelihood for the data. The sign $\sim$ is read as "is drawn
# from".
#
# $$
# \begin{aligned}
# L_\infty &\sim \text{LogNormal}(\log 50, \; 0.5) && \text{prior} \\
# K &\sim \text{LogNormal}(\log 0.3, \; 0.7) && \text{prior} \\
# \sigma &\sim \text{HalfNormal}(0.2) && \text{prior} \\
# \text{length of fish } i &\sim \text{LogNormal}(\log L(a_i), \; \sigma) && \text{likelihood}
# \end{aligned}
# $$
#
# A quantity is *lognormal* if its logarithm is normal, which keeps it positive. Its two numbers are the mean and the
# standard deviation (SD) of that logarithm. So the first line puts $L_\infty$ at about 50 cm, and with probability 0.95
# within two SDs of that, which is a factor of $e^{2 \times 0.5}$ = 2.7 either way. $\sigma$ (sigma) is the scatter of
# fish about the curve, as a share of their length. *HalfNormal* is the positive half of a normal curve.
#
# The code has a line for each equation. Every variable that is made inside `with pm.Model()` joins that model, and the
# one with `observed` is the likelihood. `coords` names an axis, here the list of fish, and `dims` says that a variable
# has a value for each. The functions in `pm.math` are like NumPy's, but work on unknowns.

# %%
with pm.Model(coords={"fish": range(len(age))}) as growth:
    linf = pm.LogNormal("linf", np.log(50), 0.5)
    K = pm.LogNormal("K", np.log(0.3), 0.7)
    sigma = pm.HalfNormal("sigma", 0.2)
    curve = linf * (1 - pm.math.exp(-K * age))
    pm.LogNormal("length", pm.math.log(curve), sigma, observed=length, dims="fish")

# %% [markdown]
# ### 2. Check the priors
#
# It is hard to judge priors from their numbers, and easy to judge the fish lengths that they predict. So draw values
# from them, and plot the curves that those values imply. This is a *prior predictive check*. The curves should include
# any fish that you might plausibly have caught, and few that are absurd. (`az.extract` gathers all the draws of each
# parameter into one vector.)

# %% alt="Sixty grey growth curves that level off at very different lengths, with the simulated fish among them."
prior = az.extract(pm.sample_prior_predictive(60, model=growth, random_seed=1), group="prior")
ages = np.linspace(0, 10, 50)[:, None]

plt.plot(ages, prior["linf"].values * (1 - np.exp(-prior["K"].values * ages)), color="grey", alpha=0.4)
plt.scatter(age, length, s=12, zorder=3)
plt.gca().set(xlabel="Age (years)", ylabel="Length (cm)", title="Curves from the priors, and the simulated fish")
plt.show()

# %% [markdown]
# These priors allow fish as small as a perch and as large as a pike. They are so wide that the answer will depend
# almost wholly on the data.
#
# ### 3. Sample
#
# We run four chains of 1,000 draws, with nutpie, a fast form of NUTS. Each chain first spends 500 steps in *tuning*:
# finding the posterior, and learning how long a step to take. Those steps are thrown away.

# %%
fit = pm.sample(model=growth, nuts_sampler="nutpie", chains=4, tune=500, draws=1000, random_seed=1, progressbar=False)

# %% [markdown]
# ### 4. Check the sampler
#
# The draws can be trusted only if the chains have covered the posterior. A *trace plot* shows each chain's draws in
# order. To see what trouble looks like, we also sample badly on purpose. Metropolis is an older sampler that proposes
# steps at random, without using the gradient, and we give it tiny steps, scattered starting points and no tuning.

# %% alt="Two trace plots. On the left four chains overlap in one level band. On the right they wander and stay apart."
tiny_steps = pm.Metropolis(model=growth, scaling=0.003, compile_kwargs={"mode": "FAST_COMPILE"})
starts = [{"linf": value} for value in (45, 52, 60, 70)]
bad_fit = pm.sample(
    model=growth,
    step=tiny_steps,
    initvals=starts,
    chains=4,
    cores=1,
    tune=0,
    draws=500,
    random_seed=1,
    progressbar=False,
)

figure, panels = plt.subplots(1, 2, sharey=True)
for axes, (title, each) in zip(panels, {"Healthy": fit, "Unhealthy": bad_fit}.items(), strict=True):
    axes.plot(each.posterior["linf"].values.T, linewidth=0.6, alpha=0.8)
    axes.set(title=title, xlabel="Draw (a colour for each chain)")
panels[0].set_ylabel("L-infinity (cm)")
plt.show()

# %% [markdown]
# Healthy chains overlap in one level, fuzzy band. Chains that drift, stick, or keep apart have not *converged*, and
# their draws reflect their starting points more than the posterior. Three numbers back up that judgement. We call them
# the **three sampler checks**, and a fit must pass all three before we use it.
#
# - **R-hat** compares the spread of all the chains together with the spread within each. It is 1 when they agree, and
#   must be at most 1.01.
# - The **effective sample size** (ESS) says how many independent draws ours are worth, since neighbouring draws are
#   alike. It must be at least 400, both for estimating the middle of the posterior (`ess_bulk`) and for estimating the
#   ends of an interval (`ess_tail`).
# - A **divergence** is a step that failed, because the posterior changed shape too sharply there for NUTS to follow it.
#   The draws may then miss that part of the posterior, so there must be none.

# %%
names = ["linf", "K", "sigma"]
print("Divergences in the healthy fit:", int(fit.sample_stats["diverging"].sum()))
checks = {
    title: az.summary(each, var_names=names, kind="diagnostics", round_to=3)[["ess_bulk", "ess_tail", "r_hat"]]
    for title, each in {"Healthy": fit, "Unhealthy": bad_fit}.items()
}
pd.concat(checks)

# %% [markdown]
# The healthy fit passes, so we can read its answer. Compare it with the truth: 55, 0.25 and 0.08.
#
# To estimate anything that follows from the parameters, such as $\omega$, work it out for every draw. That matters
# here, because draws with a high $L_\infty$ have a low $K$. In the product those two errors largely cancel, so $\omega$
# is known better than their separate intervals suggest.

# %%
draws = pd.DataFrame({name: fit.posterior[name].values.ravel() for name in names})
draws["omega"] = draws["K"] * draws["linf"]
print("Correlation of linf and K:", round(draws["linf"].corr(draws["K"]), 2))
summary = {"mean": draws.mean(), "sd": draws.std(), "lower": draws.quantile(0.025), "upper": draws.quantile(0.975)}
pd.DataFrame(summary).round(3)

# %% [markdown]
# The fitted curve is drawn in the same way. Each draw gives a curve, and at each age we take the interval of those.

# %% alt="The fitted growth curve in a narrow band through the simulated fish, with the true curve inside the band."
curves = draws["linf"].values * (1 - np.exp(-draws["K"].values * ages))  # A row for each age, a column for each draw.

plt.fill_between(ages[:, 0], *np.quantile(curves, [0.025, 0.975], axis=1), alpha=0.35, label="95% credible interval")
plt.plot(ages, curves.mean(axis=1), label="Fitted curve")
plt.plot(ages, 55 * (1 - np.exp(-0.25 * ages)), "--", color="black", label="True curve")
plt.scatter(age, length, s=12, color="grey")
plt.gca().set(xlabel="Age (years)", ylabel="Length (cm)", title="The simulated fish")
plt.legend(frameon=False)
plt.show()

# %% [markdown]
# Most fish lie outside the band, and should. The band shows the uncertainty in the *typical* length at each age, and
# not the variation among fish.
#
# ### 5. Check the model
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
# Each chapter has a page that builds its model by hand, in these same five steps. Those pages draw the trace plots and
# tables above with two short functions, `lessons.traces` and `lessons.summary`. For a paper's own, larger analysis, the
# fishbook package builds a faster form of the model, and makes the checks of step 4 for you. Two ideas recur.
#
# **Hierarchical models.** Suppose that you net twenty lakes. One curve for all of them ignores their differences, and a
# curve for each is noisy where you caught few fish. A hierarchical model gives each lake its own value, called a
# *random effect*, and gives those values a shared distribution whose spread is estimated too. Lakes with many fish then
# keep their own estimates, and those with few are drawn towards the average. The model also allows for fish from one
# lake being alike, so it does not count a thousand of them as independent observations. Without that, intervals come
# out far too narrow.
#
# **Maximum likelihood.** The walleye chapter uses no priors, and finds the values that make the data most probable. Its
# 95% *confidence intervals* come from a method that covers the truth in 95% of repeated studies. With plenty of data
# and weak priors, they are usually close to credible intervals. There are no chains, so in place of step 4 it checks
# that the search has reached a true peak of the likelihood: the gradient is zero there, and moving any parameter makes
# the fit worse.
