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
# # Exercises in stocking
#
# These follow on from {doc}`the model that you built by hand <by-hand>`, so keep that notebook open to copy from. All
# the fish are **simulated**. Where an exercise asks you to store a number under a name, the `check_answer` cell after
# it tells you whether you have it right. It expects the estimate from these fish, which differs by chance from the
# value that they were simulated with.
#
# Run the next two cells first. They load the same 24 lakes. `lessons.health(fit)` prints the three sampler checks for
# any result of `pm.sample`. Here `sampling` already sets `target_accept`, so delete that argument from any line that
# you copy.

# %% tags=["parameters"]
seed = 1

# %%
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
sampling = {"nuts_sampler": "nutpie", "chains": 4, "tune": 500, "draws": 1000, "progressbar": False}
sampling |= {"random_seed": seed, "target_accept": 0.95}

fish = lessons.table("simulated-yearlings").drop(columns="true_cm")
lake_idx, lakes = pd.factorize(fish["lake"])
length, time = fish["length_cm"].to_numpy(), fish["agdd"].to_numpy() / 1000
crowding = (fish["density_per_ha"].to_numpy() - 200) * 10**2 / 100_000

# %% [markdown]
# ```{exercise} From a curve to advice. Warm-up
# :label: stocking-advice
#
# A lake has $L_\infty$ = 58 cm at the usual stocking, $K$ = 0.33 and $\beta$ = 0.39. You stock yearlings of 10 cm, and
# want them to average 40 cm after 3,600 degree days. First find the $L_\infty$ that would just do it, by rearranging
# $L = L_\infty + (L_0 - L_\infty) e^{-K t}$. Then find the number per hectare that lowers 58 cm to that value, and
# store it as `most_per_ha`. By how much does it change if the target is 42 cm?
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} stocking-advice
# :class: dropdown
# ```

# %% tags=["solution"]
left = np.exp(-0.33 * 3.6)  # The share of the gap that is still to close.
needed_linf = (np.array([40, 42]) - 10 * left) / (1 - left)
most_per_ha, for_42 = 200 + (58 / needed_linf - 1) / 0.39 * 100_000 / 10**2
print(f"{most_per_ha:.0f} per hectare for 40 cm, and {for_42:.0f} for 42 cm")

# %% tags=["self-check"]
lessons.check_answer("most_per_ha", about=434, within=5)

# %% [markdown] tags=["solution"]
# Raising the target length by 5% cuts the number that you can stock by a third. Length responds only weakly to density,
# so a small change in the target length needs a large change in density. For the same reason, a small error in a growth
# model makes a large error in its advice.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Wait a year. Use a curve
# :label: stocking-wait
#
# The same lake has 1,200 degree days a year. Repeat the calculation for a target of 40 cm after 2, 3, 4 and 5 years in
# the lake. A negative density means that even an uncrowded fish would be too short. What does the model leave out that
# argues against waiting?
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} stocking-wait
# :class: dropdown
# ```

# %% tags=["solution"]
years = pd.Series([2, 3, 4, 5], index=pd.Index([2, 3, 4, 5], name="years in the lake"))
left = np.exp(-0.33 * 1.2 * years)
needed_linf = (40 - 10 * left) / (1 - left)
(200 + (58 / needed_linf - 1) / 0.39 * 100_000 / 10**2).clip(lower=0).round().to_frame("yearlings per hectare")

# %% [markdown] tags=["solution"]
# Each extra summer of growth lets you stock many more fish and still reach 40 cm. But the model describes only the size
# of the survivors. It knows nothing of how many die or are caught while you wait.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A lake that you never netted. Change a model
# :label: stocking-new-lake
#
# From the by-hand notebook, copy the lines that make `stocked` and `coords`, the functions `curve`, `among_lakes`,
# `non_centred_lakes` and `crowded_fish`, and the model `with_density`. Inside its block, `with_density["linf"]` gets a
# variable by name. Add a `pm.Deterministic` for the mean length of 10 cm yearlings after 3,600 degree days at the usual
# stocking, where $D$ is 0, in a *typical* lake: one with the model's `linf` and `K`. Then do the same for a *new* lake,
# which has unknown $z$ scores of its own for $L_\infty$ and $K$. Two more `pm.Normal` variables with no data attached
# will supply those. Store the width of the new lake's 95% interval, in cm, as `new_lake_width`. Which interval should a
# manager be given?
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} stocking-new-lake
# :class: dropdown
# ```
#
# The shortest way is to add a 25th lake that has no fish.

# %% tags=["solution"]
with pm.Model(coords={"lake": [*lakes, "New lake"]}) as with_new_lake:
    linf = pm.LogNormal("linf", 4, 0.7)
    K = pm.Beta("K", 2, 3)
    sd_linf = pm.LogNormal("sd_linf", -1.8, 0.7)
    sd_K = pm.Beta("sd_K", 2, 4)
    lake_linf = linf * pm.math.exp(sd_linf * pm.Normal("z_linf", 0, 1, dims="lake"))
    lake_K = pm.math.invlogit(pm.math.logit(K) + sd_K * pm.Normal("z_K", 0, 1, dims="lake"))

    asymptote = lake_linf[lake_idx] / pm.math.maximum(1 + pm.Normal("density", 0, 2) * crowding, 0.05)
    expected = asymptote + (10 - asymptote) * pm.math.exp(-lake_K[lake_idx] * time)
    pm.Normal("length", expected, pm.HalfNormal("sigma", 10), observed=length)

    pm.Deterministic("typical", linf + (10 - linf) * pm.math.exp(-K * 3.6))
    pm.Deterministic("new", lake_linf[-1] + (10 - lake_linf[-1]) * pm.math.exp(-lake_K[-1] * 3.6))

new_lake_fit = pm.sample(model=with_new_lake, **sampling)
lessons.health(new_lake_fit)
quantiles = {name: np.quantile(new_lake_fit.posterior[name], [0.025, 0.5, 0.975]) for name in ("typical", "new")}
new_lake_width = quantiles["new"][2] - quantiles["new"][0]
pd.DataFrame(quantiles, index=["lower", "median", "upper"]).round(1)

# %% tags=["self-check"]
lessons.check_answer("new_lake_width", about=15.7, within=1.5)

# %% [markdown] tags=["solution"]
# The two have the same middle, but the new lake's interval is several times as wide. More data would shrink the typical
# lake's interval towards zero width, but not the new lake's, because lakes really differ. A manager stocks one lake and
# not the average of many, and so needs the interval for a new lake.
#
# ```{solution-end}
# ```

# %% [markdown]
# For the next exercise, this cell simulates 1,000 trout from one lake, all stocked at 10 cm.

# %%
pond_rng = np.random.default_rng(3)
pond_time = pond_rng.choice([0.5, 1.2, 2.4, 3.6, 6.0], 1000)
pond_length = (58 - 48 * np.exp(-0.33 * pond_time)) * pond_rng.normal(1, 0.1, 1000)

# %% [markdown]
# ```{exercise} Do large fish vary more? Write a model
# :label: stocking-scatter
#
# The paper gives fish of every size the same scatter, $\sigma$. Write a one-curve model for `pond_time` and
# `pond_length`, with the by-hand priors, in which the SD is $\sigma \, (\text{expected length} / 30)^{c}$. So $c$ = 0
# is the paper's model, and $c$ = 1 means a scatter that is a fixed share of length. Give $c$ a `pm.Normal("c", 0, 1)`
# prior, and store its posterior mean as `power`.
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} stocking-scatter
# :class: dropdown
# ```

# %% tags=["solution"]
with pm.Model() as widening:
    linf = pm.LogNormal("linf", 4, 0.7)
    K = pm.Beta("K", 2, 3)
    sigma = pm.HalfNormal("sigma", 10)
    c = pm.Normal("c", 0, 1)
    expected = linf + (10 - linf) * pm.math.exp(-K * pond_time)
    pm.Normal("length", expected, sigma * (expected / 30) ** c, observed=pond_length)

widening_fit = pm.sample(model=widening, **sampling)
power = widening_fit.posterior["c"].values.mean()
lessons.summary(widening_fit, ["linf", "K", "sigma", "c"])

# %% tags=["self-check"]
lessons.check_answer("power", about=0.9, within=0.04)

# %% [markdown] tags=["solution"]
# The interval for $c$ includes 1 and is far from 0, and these fish were indeed simulated with a scatter of 10% of their
# length. The paper's model would still draw about the right curve through them. But it would expect too much variety
# among small fish and too little among large ones, which matters if you want the share of fish above a trophy size.
# When one model is a special case of another, estimating the parameter that separates them tells you more than LOO's
# choice between the two.
#
# ```{solution-end}
# ```

# %% [markdown]
# ## A fit that looks fine
#
# In a second **simulated** programme, no density was chosen at random. Managers who knew their 40 lakes chose how
# heavily to stock each, and then varied that only a little from year to year. The true $\beta$ is 0.39, as before. To
# keep the model short, $K$ is taken as known.

# %%
managed_rng = np.random.default_rng(2)
quality = managed_rng.normal(0, 1, 40)
managed_idx, year_class = np.arange(40).repeat(12), np.arange(120).repeat(4)
managed_time = 1.2 * (1 + year_class % 3)
per_ha = (400 + 150 * quality)[managed_idx].clip(100) + managed_rng.uniform(-90, 90, 120)[year_class]
managed_crowding = (per_ha - 200) * 10**2 / 100_000
true_asymptote = (
    58 * np.exp(0.1 * quality + managed_rng.normal(0, 0.02, 40))[managed_idx] / (1 + 0.39 * managed_crowding)
)
managed_length = managed_rng.normal(true_asymptote + (10 - true_asymptote) * np.exp(-0.33 * managed_time), 2)

with pm.Model(coords={"lake": range(40)}) as managed:
    linf = pm.LogNormal("linf", 4, 0.7)
    sd_linf = pm.LogNormal("sd_linf", -1.8, 0.7)
    density = pm.Normal("density", 0, 0.5)
    lake_linf = linf * pm.math.exp(sd_linf * pm.Normal("z_linf", 0, 1, dims="lake"))
    asymptote = lake_linf[managed_idx] / pm.math.maximum(1 + density * managed_crowding, 0.05)
    expected = asymptote + (10 - asymptote) * np.exp(-0.33 * managed_time)
    pm.Normal("length", expected, pm.HalfNormal("sigma", 10), observed=managed_length)

managed_fit = pm.sample(model=managed, **sampling | {"draws": 3000, "target_accept": 0.8})
lessons.health(managed_fit)
print("Density (lower, median, upper):", np.quantile(managed_fit.posterior["density"], [0.025, 0.5, 0.975]).round(2))

# %% [markdown]
# ```{exercise} Does crowding really do no harm? Find the fault
# :label: stocking-fault
#
# The sampler passes every check, and the interval is nowhere near 0.39. On this evidence you would stock far more.
#
# 1. The model assumes that a lake's own effect has nothing to do with its density. Would a good manager stock that way?
# 2. `usual = np.bincount(managed_idx, managed_crowding) / 12` is each lake's mean effective density. Which comparison
#    would you trust to show what crowding does: one lake with another, or one year class with another in the same lake?
# 3. Change the model so that the log of a lake's own $L_\infty$ may rise or fall with `usual`, by a coefficient of its
#    own with a `pm.Normal` prior of mean 0 and SD 1. The posterior median of `density` will not be 0.39. Is the model
#    still wrong? Store the lower end of the 95% interval of `density` as `within_lower`.
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} stocking-fault
# :class: dropdown
# ```
#
# Managers put more fish where fish grow well. So lake quality affects both density and size, which makes it a
# *confounder*: heavily stocked lakes have large fish in spite of their crowding. A random effect does not remove that,
# because the model assumes that the effects are unrelated to the covariates. The new term absorbs whatever goes with a
# lake's usual density, and leaves $\beta$ to be estimated from the differences within lakes.

# %% tags=["solution"] alt="Two posteriors of the density effect. Only that from within lakes covers the truth."
usual = np.bincount(managed_idx, managed_crowding) / 12

with pm.Model(coords={"lake": range(40)}) as within:
    linf = pm.LogNormal("linf", 4, 0.7)
    sd_linf = pm.LogNormal("sd_linf", -1.8, 0.7)
    density = pm.Normal("density", 0, 0.5)
    choice = pm.Normal("choice", 0, 1)  # The new term.
    z_linf = pm.Normal("z_linf", 0, 1, dims="lake")
    lake_linf = linf * pm.math.exp(choice * (usual - usual.mean()) + sd_linf * z_linf)
    asymptote = lake_linf[managed_idx] / pm.math.maximum(1 + density * managed_crowding, 0.05)
    expected = asymptote + (10 - asymptote) * np.exp(-0.33 * managed_time)
    pm.Normal("length", expected, pm.HalfNormal("sigma", 10), observed=managed_length)

within_fit = pm.sample(model=within, **sampling | {"draws": 3000, "target_accept": 0.8})
lessons.health(within_fit)
within_lower, within_lakes, upper = np.quantile(within_fit.posterior["density"], [0.025, 0.5, 0.975])
print(f"Density: {within_lakes:.2f} (95% interval {within_lower:.2f} to {upper:.2f})")

for label, fit in {"As first fitted": managed_fit, "Within lakes": within_fit}.items():
    sns.kdeplot(fit.posterior["density"].values.ravel(), fill=True, label=label)
plt.axvline(0.39, color="black", label="Truth")
plt.gca().set(xlabel="Effect of density, β", ylabel="Posterior density", title="The simulated managed lakes")
plt.legend(frameon=False)
plt.show()

# %% tags=["self-check"]
lessons.check_answer("within_lower", about=0.35, within=0.04)

# %% [markdown] tags=["solution"]
# The median is about 0.53, but the interval covers the true 0.39, so the gap is no more than chance. The interval is
# wide, because it uses only the small changes from year to year. In real stocking records, as in this programme,
# densities are chosen by managers and not at random, so ask of any such estimate, the paper's included, how the
# densities were chosen. A programme that never varies a lake's stocking density cannot learn whether another density
# would do better.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Spend the netting budget. Small project
# :label: stocking-budget
#
# Next year you can afford only 70 to 90 fish. Is it better to take a few from each of the 24 lakes, or many from a few
# of them? Try both designs on subsets of `fish`, and write three sentences of advice. Does the answer differ between
# the effect of density and the typical $L_\infty$?
#
# - `fish.groupby(["lake", "agdd"]).head(1)` keeps one fish from each stocking. The three lakes in
#   `fish["lake"].isin(["Lake 04", "Lake 08", "Lake 12"])` have 30 fish each.
# - Put the non-centred model of the by-hand notebook inside a function that takes a table of `rows`, makes `lake_idx`,
#   `length`, `time` and `crowding` from it, and returns the fit. Then you can call it once for each design.
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} stocking-budget
# :class: dropdown
# ```

# %% tags=["solution"]
designs = {
    "72 fish from 24 lakes": fish.groupby(["lake", "agdd"]).head(1),
    "90 fish from 3 lakes": fish[fish["lake"].isin(["Lake 04", "Lake 08", "Lake 12"])],
}


def fit_trial(rows: pd.DataFrame) -> object:
    lake_idx, lakes = pd.factorize(rows["lake"])
    time, crowding = rows["agdd"].to_numpy() / 1000, (rows["density_per_ha"].to_numpy() - 200) * 10**2 / 100_000
    with pm.Model(coords={"lake": lakes}):
        linf, sd_linf = pm.LogNormal("linf", 4, 0.7), pm.LogNormal("sd_linf", -1.8, 0.7)
        K, sd_K = pm.Beta("K", 2, 3), pm.Beta("sd_K", 2, 4)
        lake_linf = linf * pm.math.exp(sd_linf * pm.Normal("z_linf", 0, 1, dims="lake"))
        lake_K = pm.math.invlogit(pm.math.logit(K) + sd_K * pm.Normal("z_K", 0, 1, dims="lake"))
        asymptote = lake_linf[lake_idx] / pm.math.maximum(1 + pm.Normal("density", 0, 2) * crowding, 0.05)
        expected = asymptote + (10 - asymptote) * pm.math.exp(-lake_K[lake_idx] * time)
        pm.Normal("length", expected, pm.HalfNormal("sigma", 10), observed=rows["length_cm"].to_numpy())
        return pm.sample(**sampling | {"target_accept": 0.99})  # With three lakes, the sampler needs small steps.


pd.concat({name: lessons.summary(fit_trial(rows), ["linf", "sd_linf", "density"]) for name, rows in designs.items()})

# %% [markdown] tags=["solution"]
# Compare the `sd` column. Three lakes say little about the typical lake, or about how much lakes vary, however many
# fish they give. The effect of density is estimated by comparing stockings, and the 24-lake design has 72 stockings
# where the three-lake design has nine. A few fish from many lakes is usually the better use of the budget, and partial
# pooling is what makes such small samples usable. If most of the cost lies in travelling to a lake, though, fewer lakes
# may be the better choice.
#
# ```{solution-end}
# ```
