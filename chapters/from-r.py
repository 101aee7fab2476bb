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
# # Coming from R
#
# This page fits one regression as you would in R, and then in PyMC. It goes on to the three things in the lessons that
# most often stop someone who knows R: arrays of different shapes, indexing by group, and getting at the draws. Read it
# after the {doc}`primer <primer>`. The fish are **made up**.
#
# | In R | In Python |
# |---|---|
# | `x[1]`, `x[1:3]`, `tail(x, 1)` | `x[0]`, `x[0:3]`, `x[-1]`. Counting starts at 0, and a range leaves out its end |
# | `x^2`, `log(x)`, `A %*% B` | `x**2`, `np.log(x)`, `A @ B` |
# | `fish$mass` | `fish["mass"]`. Add `.to_numpy()` or `.values` to get a plain array for a model |
# | `subset(fish, mass > 100)` | `fish[fish["mass"] > 100]` |
# | `tapply(mass, lake, mean)` | `fish.groupby("lake")["mass"].mean()` |
# | `rowSums(A)`, `colMeans(A)` | `A.sum(axis=1)`, `A.mean(axis=0)`. `axis` is the dimension summed over |
# | `ifelse(test, a, b)` | `np.where(test, a, b)`, or `pm.math.where` for a model's unknowns |
# | `list(a = 1)` | `{"a": 1}`, called a *dictionary*. `f(**settings)` passes one's entries as arguments |
#
# ## The same regression, twice
#
# Twelve perch came from three lakes. How does mass rise with length? In R you would write:
#
# ```r
# fish <- data.frame(
#   lake = rep(c("Long", "Round", "Mud"), each = 4),
#   cm = c(12, 17, 22, 28, 13, 18, 24, 30, 11, 16, 21, 27),
#   grams = c(21, 58, 135, 275, 30, 84, 195, 410, 14, 47, 102, 230)
# )
# fit <- lm(log(grams) ~ log(cm / 20), data = fish)
# summary(fit)
# ```
#
# Here are the same table and the same least-squares fit in Python.

# %%
import arviz as az
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pymc as pm
import seaborn as sns
from scipy import stats

sns.set_theme(style="ticks", palette="colorblind", rc={"figure.figsize": (6.5, 3.4), "figure.autolayout": True})
sampling = {"nuts_sampler": "nutpie", "chains": 4, "tune": 500, "draws": 1000, "random_seed": 1, "progressbar": False}

fish = pd.DataFrame(
    {
        "lake": np.repeat(["Long", "Round", "Mud"], 4),
        "cm": [12, 17, 22, 28, 13, 18, 24, 30, 11, 16, 21, 27],
        "grams": [21, 58, 135, 275, 30, 84, 195, 410, 14, 47, 102, 230],
    }
)
x, y = np.log(fish["cm"].to_numpy() / 20), np.log(fish["grams"].to_numpy())
line = stats.linregress(x, y)
print(f"Intercept {line.intercept:.3f}, slope {line.slope:.3f} (standard error {line.stderr:.3f})")

# %% [markdown]
# PyMC has no formulas. You write out what `y ~ x` stands for: each coefficient, the *linear predictor* that gives each
# fish's expected value, and the normal errors about it. Each unknown also needs a prior, including the residual
# standard deviation (SD), `sigma`.

# %%
with pm.Model() as one_line:
    intercept = pm.Normal("intercept", 5, 2)
    slope = pm.Normal("slope", 3, 2)
    sigma = pm.HalfNormal("sigma", 1)
    pm.Normal("log_grams", intercept + slope * x, sigma, observed=y)

fit = pm.sample(model=one_line, **sampling)
az.summary(fit, var_names=["intercept", "slope", "sigma"], round_to=3)[["mean", "sd", "ess_bulk", "r_hat"]]

# %% [markdown]
# With priors this wide, the posterior means are `lm`'s estimates. The posterior SDs are a little above its standard
# errors, because they include the uncertainty in `sigma`. `lm` leaves that out of its standard errors, and allows for
# it in its t tests.
#
# The other parts of a formula become arithmetic too. Each term gets a coefficient of its own, here `b`, with a prior
# such as `pm.Normal("b", 0, 1)`.
#
# | Term in R | Add to the linear predictor |
# |---|---|
# | `I(x^2)` | `b * x**2` |
# | `I(year >= 2001)` | `b * (year >= 2001)`. True counts as 1, and false as 0 |
# | `sex`, with two levels | `b * (sex == "M")` |
# | `0 + lake`, with any number | `b[lake_idx]`, as below |
#
# ## Chains and draws
#
# `fit.posterior` holds the draws in *xarray*, a library of arrays whose axes have names. Every parameter has the axes
# `chain` and `draw`. Usually you want all 4,000 draws in one row: `.values` drops the names, and `.ravel()` joins the
# chains end to end. Then an interval is a pair of quantiles, and a probability is a share of the draws.

# %%
print("Axes:", dict(fit.posterior["slope"].sizes))
slopes = fit.posterior["slope"].values.ravel()
print("Slope (lower, median, upper):", np.quantile(slopes, [0.025, 0.5, 0.975]).round(2))
print("Probability that the slope is above 3:", np.mean(slopes > 3).round(2))

# %% [markdown]
# ## Broadcasting, and `[:, None]`
#
# R recycles a short vector along a long one. NumPy does not, and gives an error about shapes. What it does is called
# *broadcasting*: an axis of length 1 is repeated to match the other array. `[:, None]` turns a vector into a single
# column. A column combined with a row then gives a table of every pair, as `outer` does in R.

# %%
column = np.array([1, 2, 3])[:, None]
print("Shape of the column:", column.shape)
print(column * np.array([10, 100]))

# %% [markdown]
# The lessons use that to work out a prediction for every draw at once, with no loop. Here the column is the fish, and
# the row is the draws. Averaging along each row gives `fitted(fit)`. A *residual* is the observed value less the fitted
# one, and plotting the residuals against every column of your table is the quickest way to find what a model has
# missed.

# %% alt="Residuals by lake. Those of Round Lake are all above zero, and those of Mud Lake all below."
predicted = fit.posterior["intercept"].values.ravel() + slopes * x[:, None]
print("A row for each fish, and a column for each draw:", predicted.shape)
residual = y - predicted.mean(axis=1)

plt.axhline(0, color="grey")
plt.scatter(fish["lake"], residual)
plt.gca().set(xlabel="Lake", ylabel="Residual of log mass", title="The made-up perch")
plt.margins(x=0.25)
plt.show()

# %% [markdown]
# ## Indexing by group
#
# The residuals show that the lakes differ. In R you would add the factor, with `lm(log(grams) ~ 0 + lake + log(cm /
# 20))`. In PyMC you make a vector with a value for each lake, and give each fish its own lake's value by *indexing*.
# `pd.factorize` is like `as.integer(factor(lake))`, but it numbers the lakes from 0, in their order of appearance.

# %%
lake_idx, lakes = pd.factorize(fish["lake"])
print("Each fish's lake:", lake_idx)
print("Three values, handed out to twelve fish:", np.array([10, 20, 30])[lake_idx])

with pm.Model(coords={"lake": lakes}) as by_lake:
    level = pm.Normal("level", 5, 2, dims="lake")
    slope = pm.Normal("slope", 3, 2)
    sigma = pm.HalfNormal("sigma", 1)
    pm.Normal("log_grams", level[lake_idx] + slope * x, sigma, observed=y)

lake_fit = pm.sample(model=by_lake, target_accept=0.9, **sampling)
az.summary(lake_fit, var_names=["level", "slope", "sigma"], round_to=3)[["mean", "sd", "ess_bulk", "r_hat"]]

# %% [markdown]
# The draws of `level` have a third axis, `lake`, and `.sel` picks from it by name. To compare two lakes, subtract their
# levels within each draw, and summarise afterwards. That does the work of a contrast in R.

# %%
levels = lake_fit.posterior["level"]
heavier = 100 * (np.exp(levels.sel(lake="Round") - levels.sel(lake="Mud")) - 1)
print("Percent heavier in Round than in Mud (lower, median, upper):", np.quantile(heavier, [0.025, 0.5, 0.975]).round())

# %% [markdown]
# These levels are *fixed effects*: each has a prior of its own. For the random intercept that lme4 writes as
# `(1 | lake)`, give them a shared prior whose mean and SD are unknowns too. The {doc}`stocking lesson
# <stocking/by-hand>` does that.
#
# **When a model gives an error about shapes,** print the `.shape` of each array in its last line. The usual cause is a
# missing `[lake_idx]`, which leaves three values where twelve are needed.
