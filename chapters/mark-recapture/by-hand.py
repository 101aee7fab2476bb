# ---
# jupyter:
#   fishbook:
#     plain: true
#     sources:
#     - ranmrdata/ferox
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Mark-recapture by hand: from a pond to a loch
#
# How can you count fish that you never caught? Tag some, let them go, and fish again. If a fifth of the tagged fish
# turn up, you probably caught about a fifth of all the fish, so there are about five times as many as you caught.
#
# This page turns that reasoning into two PyMC models. The first is for a *closed* population, which no fish joins or
# leaves during the study, and we take it through the five steps of the primer. The second is for an *open* population,
# in which fish arrive and die. It is the model that this chapter's paper (Thorne and others, 2015) fitted to the trout
# of Loch Rannoch.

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
rng = np.random.default_rng(1)
sampling = {"nuts_sampler": "nutpie", "chains": 4, "tune": 500, "draws": 1000, "random_seed": 1, "progressbar": False}

# %% [markdown]
# ## A closed pond
#
# We start with **simulated** fish, so that we know the right answer. A pond holds 300 trout. We net it on five nights,
# and each fish has a chance of 0.2 of being caught on each. Every new fish gets a numbered tag, and all are put back.
#
# The record of one fish is its *capture history*: a 1 for each night on which it was caught, and a 0 for the others.
# A fish that was never caught leaves no record, so we drop the rows of all zeros, which would be missing from real
# data.

# %%
nights = 5
every_fish = rng.random((300, nights)) < 0.2
pond = every_fish[every_fish.any(axis=1)].astype(int)

print("Different fish caught:", len(pond), "  Recaptures:", pond.sum() - len(pond))
pd.DataFrame(pond, columns=range(1, nights + 1)).rename_axis(index="fish", columns="night").head()

# %% [markdown]
# ### 1. Write the model
#
# Suppose that every fish has the same *capture probability*, $p$, on each of $T$ nights. Then the number of times that
# a fish is caught, $k$, is binomial, like the number of heads in $T$ tosses of a coin. We know how many fish had $k$ =
# 1, 2, 3 and so on. What we want is the number that had $k$ = 0.
#
# A table with an unknown number of rows is awkward, so we use a device called *data augmentation*. Pad the table with
# rows of zeros until it has $M$ rows, many more than the pond could hold. Here $M$ is 1,000. Call each row a
# *candidate*. A candidate is a real fish with probability $\psi$ (psi), and otherwise just padding. A zero can then
# come about in two ways, and since we cannot see which it was, we add their probabilities:
#
# $$
# \Pr(k = 0) = \underbrace{1 - \psi}_{\text{padding}} + \underbrace{\psi\,(1 - p)^T}_{\text{real, but always missed}},
# \qquad \Pr(k) = \psi \binom{T}{k} p^k (1 - p)^{T - k} \quad \text{for } k > 0.
# $$
#
# Adding up the possibilities for something that you cannot see is called *marginalising*, or *summing it out*. It is
# the main idea of this page. This particular sum is so common that PyMC has it ready, as the zero-inflated binomial
# distribution. For priors, we let $\psi$ and $p$ be anything from 0 to 1.

# %%
M_pond = 1000
times_caught = np.pad(pond.sum(axis=1), (0, M_pond - len(pond)))  # Adds zeros at the end.

with pm.Model(coords={"candidate": range(M_pond)}) as closed_pond:
    psi = pm.Uniform("psi", 0, 1)
    p = pm.Uniform("p", 0, 1)
    pm.ZeroInflatedBinomial("times_caught", psi=psi, n=nights, p=p, observed=times_caught, dims="candidate")

# %% [markdown]
# ### 2. Check the priors
#
# What kind of study do these priors expect? Draw 300 pairs of $\psi$ and $p$ from them, let each pair make up a study,
# and count its fish and its recaptures.

# %% alt="Fish caught and recaptures in 300 studies drawn from the priors fill a wide wedge, with our study in it."
prior = pm.sample_prior_predictive(300, model=closed_pond, random_seed=1)
imagined = prior.prior_predictive["times_caught"].values[0]  # A row for each study, a column for each candidate.
fish_caught = (imagined > 0).sum(axis=1)

plt.scatter(fish_caught, imagined.sum(axis=1) - fish_caught, s=10, color="grey", label="Drawn from the priors")
plt.scatter(len(pond), pond.sum() - len(pond), s=70, color="C3", label="Our simulated pond")
plt.gca().set(xlabel="Different fish caught", ylabel="Recaptures", title="Studies that the priors expect")
plt.legend(frameon=False)
plt.show()

# %% [markdown]
# The priors allow anything from an empty pond to a thousand fish that are caught nearly every night. We know that few
# nets are that good, so we could have chosen narrower priors. Wide ones do no harm here: they include studies like
# ours, and so the data will decide the answer. Notice that $M$ is part of the prior: it says that the pond holds at
# most 1,000 fish.
#
# ### 3. Sample
#
# The settings in `sampling`, above, ask for four chains of 1,000 draws. Most of the wait is for PyMC to *compile* the
# model, which means turning it into fast machine code.

# %%
pond_fit = pm.sample(model=closed_pond, **sampling)

# %% [markdown]
# ### 4. Check the sampler
#
# The four chains should overlap in one level band.

# %% alt="Trace plots of psi and p for the simulated pond, in which four chains overlap in level bands."
lessons.traces(pond_fit, ["psi", "p"])

# %% [markdown]
# They do. The three sampler checks of the primer ask for an `r_hat` of at most 1.01, an `ess_bulk` and `ess_tail` of at
# least 400, and no divergences.

# %%
lessons.summary(pond_fit, ["psi", "p"])

# %% [markdown]
# The fit passes all three. There is one more thing to check in any augmented model: $\psi$ must stay well below 1. If
# its draws piled up near 1, the data would support more fish than the $M$ candidates allow, and we would raise $M$.
#
# Now for the number of fish, $N$. It is about $M \psi$, but we can do better, because the fish that we caught are
# certainly real. Only the rows of zeros are in doubt. By Bayes' rule, the chance that one of them is a real fish is the
# share of $\Pr(k = 0)$ that comes from "real, but always missed":
#
# $$
# \Pr(\text{real} \mid k = 0) = \frac{\psi\,(1 - p)^T}{1 - \psi + \psi\,(1 - p)^T}.
# $$
#
# So for each draw of $\psi$ and $p$, we draw how many of those
# rows are real, and add the fish that we caught.

# %% alt="Draws of abundance against capture probability form a cloud that slopes down, with the truth inside it."
draws = az.extract(pond_fit)  # The four chains, end to end.
psi_draws, p_draws = draws["psi"].values, draws["p"].values
missed = psi_draws * (1 - p_draws) ** nights
N_pond = len(pond) + rng.binomial(M_pond - len(pond), missed / (1 - psi_draws + missed))
print("Fish in the pond (lower, median, upper):", np.quantile(N_pond, [0.025, 0.5, 0.975]).round())

plt.scatter(p_draws, N_pond, s=4, alpha=0.3, label="Posterior draws")
plt.scatter(0.2, 300, s=70, color="C3", label="Truth")
plt.gca().set(xlabel="Capture probability per night", ylabel="Abundance (fish)", title="The simulated pond")
plt.legend(frameon=False)
plt.show()

# %% [markdown]
# The interval includes the true 300. The cloud slopes because the same catch could come from many fish that are hard to
# catch, or from fewer that are easy. Only the recaptures tell those apart, so anything that misleads us about $p$ will
# mislead us about $N$.
#
# ### 5. Check the model
#
# Let the fitted model make up new studies, and count the fish that were caught once, twice and so on in each. If some
# fish were much easier to catch than others, our study would have too many that were caught four or five times.

# %% alt="The numbers of fish caught one to five times, each within the range that the model predicts."
some_draws = pond_fit.posterior.isel(draw=slice(None, None, 10))  # Every tenth draw is plenty.
predicted = pm.sample_posterior_predictive(some_draws, model=closed_pond, random_seed=1, progressbar=False)
made_up = predicted.posterior_predictive["times_caught"].values.reshape(-1, M_pond)
k = np.arange(1, nights + 1)
low, high = np.quantile([(made_up == each).sum(axis=1) for each in k], [0.025, 0.975], axis=1)

plt.vlines(k, low, high, color="lightgrey", linewidth=14, label="95% of predicted studies")
plt.scatter(k, [(times_caught == each).sum() for each in k], color="C3", zorder=3, label="Our simulated pond")
plt.gca().set(xlabel="Times caught", ylabel="Number of fish", xticks=k)
plt.legend(frameon=False)
plt.show()

# %% [markdown]
# Our study looks like the made-up ones, as it should, since we simulated it from this very model. That is the whole
# workflow. With real fish, this check often fails.
#
# ### When the nights are not alike
#
# Counting the times caught was enough because every night had the same $p$. If $p$ changes, we need each whole history.
# Nights are independent, so the chance of a history is a *product*, with $p$ for each night with a capture and $1 - p$
# for each night without. With a $p$ of 0.3, 0.2 and 0.1 on three nights, the history 1 0 1 has the chance $0.3 \times
# 0.8 \times 0.1$. For a candidate, multiply that by $\psi$, and add $1 - \psi$ if the history is all zeros.

# %%
three_nights = np.array([[1, 0, 1], [0, 1, 0], [0, 0, 0]])  # A row for each history.
p_night = np.array([0.3, 0.2, 0.1])
if_real = np.where(three_nights == 1, p_night, 1 - p_night).prod(axis=1)  # Multiplies along each row.
print("For a real fish:", if_real.round(3))
print("For a candidate, if psi is 0.4:", (0.4 * if_real + 0.6 * (three_nights.sum(axis=1) == 0)).round(4))

# %% [markdown]
# The same lines work inside a model, with `pm.math.where` in place of `np.where`. You will use them in the exercises.
#
# ## The same model on a loch
#
# From 1994 to 2009 one angler tagged the large, fish-eating *ferox* trout of Loch Rannoch, in Scotland. Here a capture
# history has a column for each year, and we use $M$ = 1,000 candidates, as the paper did.
#
# The table has a row for each capture, and comes from the Ferox85 group (CC BY 4.0). If it could not be downloaded, the
# next cell uses data from a simulated lake instead, and says so. The steps are the same, but the numbers will differ
# from those in the text. The simulated lake has one year with no fishing, so `fished` holds a 1 for each year with a
# catch and a 0 otherwise. For the loch it is all ones.

# %%
record = lessons.table("ferox")
place, M = record["place"][0], 5000 if "stands_in_for" in record else 1000
years = np.arange(record["year"].min(), record["year"].max() + 1)
caught_in = pd.crosstab(record["fish"], record["year"]).reindex(columns=years, fill_value=0)
histories = (caught_in > 0).to_numpy(dtype=int)  # A row for each fish, a column for each year.
fished = histories.any(axis=0).astype(int)
T = len(years)
print(f"{place}: {len(histories)} fish and {histories.sum() - len(histories)} recaptures in {T} years")

# %% [markdown]
# Try the pond's model first, with years in place of nights.

# %%
augmented = np.pad(histories, ((0, M - len(histories)), (0, 0)))  # Adds rows of zeros at the bottom.

with pm.Model(coords={"candidate": range(M)}) as closed_loch:
    psi = pm.Uniform("psi", 0, 1)
    p = pm.Uniform("p", 0, 1)
    pm.ZeroInflatedBinomial("k", psi=psi, n=fished.sum(), p=p, observed=augmented.sum(axis=1), dims="candidate")

closed_fit = pm.sample(model=closed_loch, target_accept=0.95, **sampling)
closed_draws = az.extract(closed_fit)
print("Fish, if the population is closed: about", round(M * float(closed_draws["psi"].mean())))
lessons.summary(closed_fit, ["psi", "p"])

# %% [markdown]
# (`target_accept=0.95` makes the sampler take smaller steps than usual, which helps when data are few.) The sampler
# passes every check, and we have an answer. But the model says that no trout died in sixteen years. Can the data show
# that to be false?
#
# A good check looks at something that the doubtful assumption would change. If fish never die, a tagged fish may turn
# up after fifteen years. If they do die, it turns up soon or not at all. So we measure the mean wait between one
# capture of a fish and its next, in the real study and in studies simulated from the posterior. PyMC cannot simulate
# those for us, since this model knows only how often a fish was caught and not when, but NumPy can.


# %% alt="Histogram of the mean wait for a recapture under the closed model. The observed wait is in its far left tail."
def mean_wait(caught: np.ndarray) -> float:
    """The mean number of years from one capture of a fish to its next."""
    fish_idx, year_idx = np.nonzero(caught)
    waits = np.diff(year_idx)[np.diff(fish_idx) == 0]
    return waits.mean() if len(waits) else np.nan


closed_waits = []
for psi_draw, p_draw in zip(closed_draws["psi"].values[::4], closed_draws["p"].values[::4], strict=True):
    real_fish = rng.binomial(M, psi_draw)
    closed_waits.append(mean_wait(rng.random((real_fish, T)) < p_draw * fished))
print("Share of simulated studies with a wait as short as ours:", np.mean(closed_waits <= mean_wait(histories)))

sns.histplot(closed_waits, binwidth=0.25, color="grey", label="Closed model")
plt.axvline(mean_wait(histories), color="C3", label="Observed")
plt.gca().set(xlabel="Mean wait for a recapture (years)", ylabel="Number of simulated studies", title=place)
plt.legend(frameon=False)
plt.show()

# %% [markdown]
# The real fish came back sooner than in nearly all of the simulated studies. So tagged fish do disappear. The closed
# model treats every dead fish as alive but never caught again, which makes its $p$ too low and its abundance too high.
# Nothing in step 4 could have told us that.
#
# ## An open population
#
# The *Jolly-Seber* model lets fish come and go. It keeps $\psi$ and $p$, and adds two parameters.
#
# - $S$ is *survival*, the chance that a fish alive in one year is still there in the next. Tags cannot tell a fish
#   that died from one that left for good, so its full name is *apparent survival*.
# - $\rho_1$ (rho) is the share of the real fish that are there in the first year. The others arrive, by growing large
#   enough to be caught, in equal shares over the later years. So the chance of arriving in year $a$ is $e_1 = \rho_1$
#   for the first year, and $e_a = (1 - \rho_1) / (T - 1)$ for each of the rest.
#
# A real fish is then one that was alive at any time in the study. All such fish together are called the
# *superpopulation*, whose size is about $M \psi$.
#
# ### Sum out what you cannot see
#
# Take a study of three years, and a fish with the history 0 1 0. It was alive in year 2. Was it missed in year 1, or
# had it not yet arrived? Was it missed in year 3, or dead? Call the run of years in which a fish is present its *life*.
# Four lives could have left this history:
#
# | Life | Chance of that life | Chance of 0 1 0, given that life |
# |---|---|---|
# | Year 2 only | $\psi \, e_2 \, (1 - S)$ | $p$ |
# | Years 1 and 2 | $\psi \, e_1 \, S \, (1 - S)$ | $(1 - p) \, p$ |
# | Years 2 and 3 | $\psi \, e_2 \, S$ | $p \, (1 - p)$ |
# | Years 1 to 3 | $\psi \, e_1 \, S^2$ | $(1 - p) \, p \, (1 - p)$ |
#
# A life that ends before the study does has a factor $1 - S$, for the death. We do not know which life it was, so we do
# as we did with the pond's zeros: multiply along each row, and add up the rows. For any history,
#
# $$
# \Pr(\text{history}) = \sum_{\text{lives}} \Pr(\text{life}) \, \Pr(\text{history} \mid \text{life}).
# $$
#
# Why not let the sampler estimate each fish's life, as it does $p$? A life is a *discrete* unknown, one of a list of
# separate choices. NUTS follows the gradient of the posterior, so it works only on *continuous* unknowns, which can
# change by any small amount. Once the lives are summed out, four continuous parameters are all that is left.
#
# The code follows the table. First, list every life, by its first and last year. Python counts the years from 0. We add
# an empty life at the end, for a candidate that is only padding.

# %% alt="A chart with a row for each possible life, shaded in the years in which the fish is present."
first_idx, last_idx = np.triu_indices(T)  # Every pair of years with first <= last.
alive = (first_idx[:, None] <= np.arange(T)) & (np.arange(T) <= last_idx[:, None])
alive = np.vstack([alive, np.zeros(T)]).astype(int)  # A row for each life, a column for each year.

plt.pcolormesh(years, np.arange(len(alive)), alive, cmap="Blues", vmax=1.4)
plt.gca().set(xlabel="Year", ylabel="Life (row of alive)", xticks=years[::3], title="Blue: the fish is present")
plt.show()

# %% [markdown]
# The bottom wedge holds the lives that begin in the first year, the next those that begin in the second, and so on.
#
# Next, work out the chance of each history given each life. Fish with the same history have the same probability, so we
# keep each different history once, as a *pattern*, and count its `copies`. The first pattern is all zeros. A life is
# `possible` for a pattern if the fish is alive at every capture. `hits` counts a pattern's captures, and `misses` the
# years of that life in which the fish was there but not caught. So the chance of the pattern, given the life, is
# $p^\text{hits} (1 - p)^\text{misses}$. (`@` is the matrix product. Here it counts the years in which two rows both
# have a 1.)

# %%
patterns, copies = np.unique(augmented, axis=0, return_counts=True)
hits = patterns.sum(axis=1, keepdims=True)
possible = patterns @ alive.T == hits  # A row for each pattern, a column for each life.
misses = np.where(possible, alive @ fished - hits, 0)
print(len(patterns), "patterns and", len(alive), "lives. Copies of the pattern of zeros:", copies[0])

# %% [markdown]
# Now the model. `life_chance` is the middle column of the table, and `given_life` is the right-hand one. Two things in
# it are new. `pm.Deterministic` keeps the draws of a quantity that we shall want later. And since PyMC has no ready
# distribution for capture histories, we work out the log of the likelihood ourselves and hand it over with
# `pm.Potential`, which takes the place of the line with `observed`. The priors are the paper's.

# %%
with pm.Model(coords={"life": range(len(alive))}) as jolly_seber:
    S = pm.Uniform("S", 0, 1)
    p = pm.Uniform("p", 0, 1)
    psi = pm.Uniform("psi", 0, 1)
    rho1 = pm.Uniform("rho1", 0, 1)

    arrives = pm.math.where(first_idx == 0, rho1, (1 - rho1) / (T - 1))
    survives = S ** (last_idx - first_idx)
    dies = pm.math.where(last_idx < T - 1, 1 - S, 1)
    real_lives = psi * arrives * survives * dies
    life_chance = pm.Deterministic("life_chance", pm.math.concatenate([real_lives, [1 - psi]]), dims="life")

    given_life = possible * p**hits * (1 - p) ** misses
    pattern_chance = (life_chance * given_life).sum(axis=1)
    pm.Potential("histories", (copies * pm.math.log(pattern_chance)).sum())

# %% [markdown]
# Here is the model as a diagram. Survival, $\psi$ and $\rho_1$ describe the fish. Only $p$ describes the fishing.

# %% alt="A diagram in which S, psi and rho1 make the chance of each life, which with p makes the histories."
lessons.diagram(jolly_seber)

# %% [markdown]
# ### Sample, and check the sampler

# %% alt="Trace plots of S, p, psi and rho1, in which four chains overlap in level bands."
open_fit = pm.sample(model=jolly_seber, target_accept=0.95, **sampling)
rates = ["S", "p", "psi", "rho1"]
lessons.traces(open_fit, rates)

# %%
lessons.summary(open_fit, rates)

# %% [markdown]
# The fit passes the three sampler checks, and nearly all of $\psi$'s draws are well below 1. About three fish in four
# survive each year. The capture probability is several times the closed model's, because dead fish are not counted as
# misses. The intervals are wide, as they must be with so few recaptures.
#
# ### Check the model
#
# We make the check that the closed model failed. PyMC cannot simulate from a `Potential`, so again we use NumPy: draw a
# life for each of the $M$ candidates, and then fish for those that are alive.

# %% alt="Histograms of the mean wait under both models. The observed wait is a usual one for the open model."
open_draws = az.extract(open_fit).transpose("sample", ...)
life_draws, p_draws = open_draws["life_chance"].values, open_draws["p"].values

open_waits = []
for chances, p_draw in zip(life_draws[::4], p_draws[::4], strict=True):
    present = alive[rng.choice(len(alive), size=M, p=chances)]
    open_waits.append(mean_wait(rng.random((M, T)) < present * p_draw * fished))

bins = np.arange(1, 10, 0.25)
sns.histplot(closed_waits, bins=bins, color="grey", label="Closed model")
sns.histplot(open_waits, bins=bins, color="C0", label="Open model")
plt.axvline(mean_wait(histories), color="C3", label="Observed")
plt.gca().set(xlabel="Mean wait for a recapture (years)", ylabel="Number of simulated studies", title=place)
plt.legend(frameon=False)
plt.show()

# %% [markdown]
# The observed mean wait is typical of studies simulated from the open model. That mends the fault that we found. It
# does not show that the other assumptions hold: that tags stay on, and that all fish are equally easy to catch. Each
# would need a check of its own.
#
# ### Count the fish
#
# Abundance in a year is the number of candidates that were alive in it. We summed their lives out of the likelihood, so
# we must now draw them from their posterior, as we drew which of the pond's rows of zeros were real fish. This is
# Bayes' rule again:
#
# $$
# \Pr(\text{life} \mid \text{history}) =
# \frac{\Pr(\text{life}) \, \Pr(\text{history} \mid \text{life})}{\Pr(\text{history})}.
# $$
#
# For each posterior draw, we pick a life for every candidate with those chances, and count who is alive in each year.

# %% alt="Estimated abundance by year inside a wide band, well below the closed model's estimate and above the catches."
N = np.zeros((len(p_draws), T))  # A row for each draw, a column for each year.
for row in range(len(patterns)):
    # The factor p**hits is the same for every life, so it does not change their shares.
    weights = life_draws * possible[row] * (1 - p_draws[:, None]) ** misses[row]
    N += rng.multinomial(copies[row], weights / weights.sum(axis=1, keepdims=True)) @ alive

plt.fill_between(years, *np.quantile(N, [0.025, 0.975], axis=0), alpha=0.2)
plt.plot(years, N.mean(axis=0), label="Open model (95% interval)")
plt.axhline(M * float(closed_draws["psi"].mean()), color="grey", linestyle="--", label="Closed model")
plt.bar(years, histories.sum(axis=0), color="C3", linewidth=0, label="Caught")
plt.gca().set(xlabel="Year", ylabel="Abundance (fish)", xticks=years[::3], title=place)
plt.margins(y=0.25)
plt.legend(frameon=False, loc="upper center", ncols=3, fontsize="small")
plt.show()

# %% [markdown]
# In a typical year the loch held fewer than a hundred ferox, about a third of what the closed model claimed. A manager
# who trusted that model would think that the angler catches a far smaller share of them than he does.
#
# ## Beside the package
#
# The rest of the chapter uses fishbook's version of this model, which arranges the same sum so that it takes less work
# ({doc}`a later page <fast-form>` shows how). With the same data, priors and $M$, the two should differ
# only by *Monte Carlo error*, the noise that comes from using a limited number of random draws. In the table, the gap
# between the two means is measured in posterior standard deviations (SDs) and should be near 0. The ratio of the widths
# of the two intervals should be near 1.

# %%
if lessons.has_fishbook():
    from fishbook.classroom.comparison import beside
    from fishbook.mark_recapture import analysis, data

    package_fit = analysis.fit(data.read(record[["fish", "year"]]), augmented_size=M, effort="standard", seed=1)
    by_hand = {name: open_draws[name].values for name in rates}
    by_hand |= {f"N[{years[0]}]": N[:, 0], f"N[{years[-1]}]": N[:, -1]}
    beside(by_hand, package_fit.estimates(), centre=np.mean)

# %% [markdown]
# ## What to take away
#
# - Recaptures estimate the capture probability, and the catch divided by that probability estimates abundance.
# - When the likelihood depends on something that you cannot see, list the possibilities and add up their
#   probabilities. You can draw the unobserved quantity afterwards: each possibility's posterior probability is its
#   share of the sum.
# - A wrong model can pass every sampler check. To detect one, simulate data from it, and compare them with the real
#   data on a statistic that is sensitive to its most doubtful assumption.
#
# In the {doc}`exercises <exercises>` you change these models, and diagnose a fit that passes the sampler checks but
# gives the wrong abundance.
