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
# # Exercises in bioenergetics
#
# These follow on from {doc}`the model that you built by hand <by-hand>`, so keep that notebook open to copy from. All
# the fish are **simulated**. Where an exercise asks you to store a number under a name, the `check_answer` cell after
# it tells you whether you have it right. It expects the estimate from these fish, which differs by chance from the
# value that they were simulated with.
#
# Run the next two cells first. `lessons.health(fit)` prints the three sampler checks for any result of
# `pm.sample`. Most of the exercises leave out the seasons, so that you can use the exact solution of the budget.
# Written for length, with $W = a L^3$, it is the function `length_after`.

# %% tags=["parameters"]
seed = 1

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
sampling = {"nuts_sampler": "nutpie", "chains": 4, "tune": 500, "draws": 1500, "progressbar": False}
sampling |= {"random_seed": seed, "target_accept": 0.9}


def length_after(start_mm: object, years: object, H: object, m: object) -> object:
    """A fish's length after some years. It takes numbers, arrays or the variables of a PyMC model."""
    linf_mm = H / m / 1e-5 ** (1 / 3)
    return linf_mm + (start_mm - linf_mm) * np.exp(-m * years / 3)


# %% [markdown]
# ```{exercise} Read a budget. Warm-up
# :label: plateau-budget
#
# A trout has $H$ = 3.2, $m$ = 0.45, $Q_c$ = 3 and $Q_m$ = 2. At what mass does it stop growing at the lake's mean
# temperature? Store that, in grams, as `largest_g`. Then suppose that the water is 8 °C above the mean. By how many
# grams a *day* does a 100 g fish grow? Store it as `daily_gain`.
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} plateau-budget
# :class: dropdown
# ```

# %% tags=["solution"]
largest_g = (3.2 / 0.45) ** 3
feeding, burning = 3.2 * 100 ** (2 / 3) * 3**0.8 / 365, 0.45 * 100 * 2**0.8 / 365
daily_gain = feeding - burning
print(f"It stops at {largest_g:.0f} g. At 100 g it takes in {feeding:.3f} g a day, and burns {burning:.3f} g.")

# %% tags=["self-check"]
lessons.check_answer("largest_g", about=360, within=2)

# %% tags=["self-check"]
lessons.check_answer("daily_gain", about=0.240, within=0.003)

# %% [markdown] tags=["solution"]
# Growth stops where $H W^{2/3} = m W$. That mass is $(H / m)^3$, so 10% more food makes the largest fish a third
# heavier. At 100 g, nearly half of the intake is already lost to metabolism.
#
# ```{solution-end}
# ```

# %% [markdown]
# For the next two exercises, this cell simulates 120 tagged trout, with $H$ = 3.2 and $m$ = 0.45.

# %%
tag_rng = np.random.default_rng(1)
first_mm, at_large = tag_rng.uniform(120, 260, 120), tag_rng.choice([1, 2], 120)
second_mm = tag_rng.normal(length_after(first_mm, at_large, 3.2, 0.45), 6)

# %% [markdown]
# ```{exercise} Fish with tags and no ages. Write a model
# :label: plateau-tags
#
# Each tagged trout has a `first_mm`, a `second_mm`, and the
# years `at_large` between them. Write a model in which the second length is normal about
# `length_after(first_mm, at_large, H, m)`, with an SD in mm whose prior is `pm.HalfNormal("sigma", 20)`. Use the
# by-hand priors for $H$ and $m$. Store the posterior median of $m$ as `tagged_m`. Why did you need no ages?
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} plateau-tags
# :class: dropdown
# ```

# %% tags=["solution"]
with pm.Model() as tagged:
    H = pm.LogNormal("H", 1.4, 0.7)
    m = pm.LogNormal("m", -0.7, 0.7)
    pm.Normal("second_mm", length_after(first_mm, at_large, H, m), pm.HalfNormal("sigma", 20), observed=second_mm)

tagged_fit = pm.sample(model=tagged, **sampling)
tagged_m = np.median(tagged_fit.posterior["m"])
lessons.summary(tagged_fit, ["H", "m", "sigma"])

# %% tags=["self-check"]
lessons.check_answer("tagged_m", about=0.397, within=0.015)

# %% [markdown] tags=["solution"]
# In this model a fish's growth depends only on its size, so its age does not matter. That is Fabens' method. It fails
# when fish differ in how much they eat: a long fish may then be a young one that eats a lot, and not an old one that
# eats an average amount, and it will grow more than the model expects. That is why the paper has to consider every age
# that a tagged fish might have had.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} How much food is that? Change a model
# :label: plateau-food
#
# $H$ is what is left of a meal after digestion. Write it as `food * efficiency` in your last model, with the priors
# `pm.LogNormal("food", 1.8, 0.7)` and `pm.Beta("efficiency", 13, 7)`. The second has a mean of 0.65 and an SD of 0.104.
# Sample, plot one against the other, and store the upper end of the 95% interval of `food` as `most_food`. What have
# the fish taught you about `efficiency`, and what would ten times as many do?
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} plateau-food
# :class: dropdown
# ```

# %% tags=["solution"] alt="Draws of food against efficiency lie along one long curved ridge."
with pm.Model() as gross:
    food = pm.LogNormal("food", 1.8, 0.7)
    efficiency = pm.Beta("efficiency", 13, 7)
    m = pm.LogNormal("m", -0.7, 0.7)
    expected = length_after(first_mm, at_large, food * efficiency, m)
    pm.Normal("second_mm", expected, pm.HalfNormal("sigma", 20), observed=second_mm)

gross_fit = pm.sample(model=gross, **sampling | {"target_accept": 0.99})  # A curved ridge needs small steps.
lessons.health(gross_fit)
draws = az.extract(gross_fit)
most_food = np.quantile(draws["food"], 0.975)
print(f"Food: at most {most_food:.1f}. SD of efficiency: {draws['efficiency'].values.std():.3f}")

plt.scatter(draws["efficiency"], draws["food"], s=3, alpha=0.3)
plt.gca().set(xlabel="Efficiency", ylabel="Rate of feeding at 1 g (g a year)", title="The simulated tagged trout")
plt.show()

# %% tags=["self-check"]
lessons.check_answer("most_food", about=6.9, within=0.45)

# %% [markdown] tags=["solution"]
# The posterior SD of efficiency is the same as its prior SD, so the fish have taught us nothing about efficiency. The
# likelihood depends only on the product of `food` and `efficiency`, which makes them *not identifiable*: more fish
# would estimate the product more precisely, but would not separate the two. The paper fixes the efficiency at a value
# from the literature. That ignores the trade-off between efficiency and food, so its intervals for food leave out one
# of their largest uncertainties.
#
# ```{solution-end}
# ```

# %% [markdown]
# ## A fit that looks fine
#
# The next cell simulates 300 trout with $H$ = 3.2 and $m$ = 0.45, and fits the budget to their lengths and ages. The
# ages were read from scales, and run from 1 to 5.

# %% alt="A fitted growth curve passes close to the middle of the simulated trout at every age."
scale_rng = np.random.default_rng(1)
true_age = scale_rng.integers(1, 9, 300)
scale_mm = length_after(18, true_age, 3.2, 0.45) * scale_rng.lognormal(0, 0.1, 300)
read_age = np.minimum(true_age, 5)

with pm.Model() as as_read:
    H = pm.LogNormal("H", 1.4, 0.7)
    m = pm.LogNormal("m", -0.7, 0.7)
    pm.LogNormal("length", pm.math.log(length_after(18, read_age, H, m)), pm.HalfNormal("cv", 0.3), observed=scale_mm)

read_fit = pm.sample(model=as_read, **sampling)
lessons.health(read_fit)
print("m (lower, median, upper):", np.quantile(read_fit.posterior["m"], [0.025, 0.5, 0.975]).round(2))

ages, medians = np.linspace(0, 5, 50), [np.median(read_fit.posterior[name]) for name in ("H", "m")]
plt.scatter(read_age, scale_mm, s=6, color="grey", alpha=0.5)
plt.plot(ages, length_after(18, ages, *medians))
plt.gca().set(xlabel="Age as read (years)", ylabel="Length (mm)", title="The simulated trout")
plt.show()

# %% [markdown]
# ```{exercise} Trout that burn nothing. Find the fault
# :label: plateau-fault
#
# The sampler passes every check, and the curve is close to the fish. But $m$ is far too low.
#
# 1. Count the fish of each age, with `np.bincount(read_age)`. What is odd? Scales grow so slowly on an old fish that
#    their rings run together.
# 2. Suppose that "5" means 5, 6, 7 or 8, with equal chances. Sum the likelihood over those four ages, as the
#    mark-recapture chapter sums over the years in which a fish might have been alive. For those fish,
#    `pm.NormalMixture("old", w=[0.25] * 4, mu=..., sigma=cv, observed=...)` does the sum, given their log lengths and
#    the four expected log lengths. Keep the first likelihood for the fish under 5 only, or the old ones will count
#    twice. Write `cv = pm.HalfNormal("cv", 0.3)` on a line of its own, so that both can use it.
# 3. Does the interval for $m$ now cover the truth? Store the posterior median of `cv` as `mended_cv`.
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} plateau-fault
# :class: dropdown
# ```
#
# Half the fish are "5". It is a *plus group*, which holds all the older fish too. Their lengths make it seem that
# growth has hardly slowed by age 5, and the slowing of growth is the model's only evidence about metabolic loss, $m$.

# %% tags=["solution"]
old = read_age == 5

with pm.Model() as plus_group:
    H = pm.LogNormal("H", 1.4, 0.7)
    m = pm.LogNormal("m", -0.7, 0.7)
    cv = pm.HalfNormal("cv", 0.3)
    pm.LogNormal("young", pm.math.log(length_after(18, read_age[~old], H, m)), cv, observed=scale_mm[~old])
    possible = pm.math.log(length_after(18, np.arange(5, 9), H, m))
    pm.NormalMixture("old", w=[0.25] * 4, mu=possible, sigma=cv, observed=np.log(scale_mm[old]))

plus_fit = pm.sample(model=plus_group, **sampling)
lessons.health(plus_fit)
lower, mended_m, upper = np.quantile(plus_fit.posterior["m"], [0.025, 0.5, 0.975])
mended_cv = np.median(plus_fit.posterior["cv"])
print("Fish of each age:", np.bincount(read_age)[1:])
print(f"m is {mended_m:.2f} (95% interval {lower:.2f} to {upper:.2f})")

# %% tags=["self-check"]
lessons.check_answer("mended_cv", about=0.0974, within=0.003)

# %% [markdown] tags=["solution"]
# The interval now covers the truth. Giving every old fish an age of 6.5 would also remove the bias in $m$, but would
# mistake their differences in age for differences in growth, and so inflate `cv`. We were lucky to know how the old
# fish were shared among their ages. For a real lake you would give the older ages smaller weights in the mixture, or
# leave the plus group out and accept a wider interval. Beware that a process model explains any flaw in the data
# through its biological parameters. Here it explained misread ages as a low rate of metabolism.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Tags, ages, or better ages? Small project
# :label: plateau-sources
#
# A colleague wants to know $m$ for a new lake, and asks where to put the effort. You have two kinds of simulated data,
# both with $m$ = 0.45: the tagged trout, and the 300 trout of the last exercise, whose `true_age` you may now use. Fit
# the tags alone, the ages alone, and both together, in one model with two likelihoods. Then refit that combined model
# with badly read ages: add `rng.choice([-1, 0, 1], 300)` to the true ones, and raise any zero to 1. Compare the
# intervals for $m$, and write three sentences of advice.
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} plateau-sources
# :class: dropdown
# ```


# %% tags=["solution"]
def fit_budget(ages: np.ndarray | None, with_tags: bool) -> object:
    with pm.Model():
        H = pm.LogNormal("H", 1.4, 0.7)
        m = pm.LogNormal("m", -0.7, 0.7)
        cv, sigma = pm.HalfNormal("cv", 0.3), pm.HalfNormal("sigma", 20)
        if with_tags:
            pm.Normal("second_mm", length_after(first_mm, at_large, H, m), sigma, observed=second_mm)
        if ages is not None:
            pm.LogNormal("length", pm.math.log(length_after(18, ages, H, m)), cv, observed=scale_mm)
        return pm.sample(**sampling)


misread = np.maximum(true_age + np.random.default_rng(seed).choice([-1, 0, 1], 300), 1)
designs = {"tags": (None, True), "ages": (true_age, False), "both": (true_age, True), "both, misread": (misread, True)}
tables = {name: lessons.summary(fit_budget(*design), ["m", "cv"]) for name, design in designs.items()}
pd.concat(tables).swaplevel().loc[["m", "cv"]]

# %% [markdown] tags=["solution"]
# Tags show how much a fish of each size gains, and ages show how many years it takes to reach a size. Together they
# give a narrower interval for $m$ than either alone. (With no ages, `cv` is just its prior.) Errors in the ages do not
# average out. They flatten the curve of length on age, which raises $m$ by over a third while its interval stays
# narrow. What warns you of the ageing error is the estimate of `cv`, which is far above the true 0.1. So collect both
# tags and ages, and check that the ages are accurate before ageing more fish.
#
# ```{solution-end}
# ```
