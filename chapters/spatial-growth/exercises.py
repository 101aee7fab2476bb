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
# # Exercises in spatial growth
#
# These follow on from {doc}`the models that you built by hand <by-hand>`, so keep that notebook open to copy from.
# Where an exercise asks you to store a number under a name, the `check_answer` cell after it tells you whether you have
# it right. It expects the estimate from these fish, which differs by chance from the value that they were simulated
# with.
#
# Run the next two cells first. They load all the walleye as `every_fish`, or simulated lakes if the paper's data cannot
# be downloaded. `lessons.health(fit)` prints the three sampler checks for any result of `pm.sample`.
# The table has a row for each fish. Its column `gap` is a fish's log length, less the mean log length of all the fish
# of its age, so 0.1 means about 10% longer than usual. Two exercises fit ordinary regressions to it, which take no
# time: `stats.linregress(x, y)` has the `.slope`, its `.stderr` and its `.pvalue`.

# %% tags=["parameters"]
seed = 1

# %%
import arviz as az
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pymc as pm
import seaborn as sns
from scipy import optimize, stats

try:
    import lessons  # In a class folder, the helpers are a file beside this notebook.
except ModuleNotFoundError:
    from fishbook.classroom import lessons

sns.set_theme(style="ticks", palette="colorblind", rc={"figure.figsize": (6.5, 3.4), "figure.autolayout": True})
rng = np.random.default_rng(seed)
sampling = {"nuts_sampler": "nutpie", "chains": 4, "tune": 500, "draws": 1500, "progressbar": False}
sampling |= {"random_seed": seed, "target_accept": 0.9}

every_fish = lessons.table("walleye")
every_fish["survey"] = every_fish.groupby(["lake", "year"]).ngroup()
log_length = np.log(every_fish["length_cm"])
every_fish["gap"] = log_length - log_length.groupby(every_fish["age"]).transform("mean")
print(f"{every_fish['place'][0]}: {len(every_fish):,} fish, {every_fish['survey'].nunique()} surveys")

# %% [markdown]
# ```{exercise} What is a survey worth? Warm-up
# :label: walleye-worth
#
# Suppose that surveys differ in log growth rate with an SD of 0.2, and that one fish measures its survey's rate with an
# error of SD 0.25. The mean of $n$ fish then has the variance $0.2^2 + 0.25^2 / n$ about the trend. A model with no
# effect for surveys takes that variance to be $(0.2^2 + 0.25^2) / n$. With 150 fish in each survey, how many times too
# narrow are that model's intervals? Store it as `too_narrow`. What happens to it as you age more fish?
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} walleye-worth
# :class: dropdown
# ```

# %% tags=["solution"]
n = pd.Series([1, 20, 150, 1000], index=[1, 20, 150, 1000])
ratio = np.sqrt((0.2**2 + 0.25**2 / n) / ((0.2**2 + 0.25**2) / n))
too_narrow = ratio[150]
print(ratio.round(1).to_string())

# %% tags=["self-check"]
lessons.check_answer("too_narrow", about=7.69, within=0.1)

# %% [markdown] tags=["solution"]
# An interval's width follows the square root of the variance. The fault grows with the sample: more fish narrow the
# wrong model's intervals, but hardly make its estimate more accurate. Large monitoring data sets suffer most.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A covariate that means nothing. Simulate
# :label: walleye-noise
#
# Give every survey a random number, with `noise = rng.normal(size=every_fish["survey"].nunique())`, so that
# `noise[every_fish["survey"]]` has one for each fish. It can have no effect on growth. Regress `gap` on it in three
# ways:
#
# 1. With a row for each fish.
# 2. The same, but allowing each lake its own level. To do that, subtract the lake's mean from both variables first.
# 3. With a row for each survey, which holds its mean `gap`.
#
# Repeat that 200 times, with new noise each time. How often does each regression give a p-value under 0.05?
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} walleye-noise
# :class: dropdown
# ```


# %% tags=["solution"]
def within_lakes(values: pd.Series) -> pd.Series:
    return values - values.groupby(every_fish["lake"]).transform("mean")


survey_gap, lake_gap = every_fish.groupby("survey")["gap"].mean(), within_lakes(every_fish["gap"])
p_values = []
for _ in range(200):
    noise = rng.normal(size=len(survey_gap))
    of_fish = pd.Series(noise[every_fish["survey"]])
    pairs = [(of_fish, every_fish["gap"]), (within_lakes(of_fish), lake_gap), (noise, survey_gap)]
    p_values.append([stats.linregress(x, y).pvalue for x, y in pairs])
alarms = pd.DataFrame(p_values, columns=["fish", "fish, within lakes", "surveys"]) < 0.05
alarms.mean().to_frame("share of false alarms")

# %% [markdown] tags=["solution"]
# A valid test gives a false positive about once in twenty tries, as the third regression does. The first does so most
# of the time, because it counts every fish as an independent observation. So does the second. It has an effect for each
# lake, but that is the wrong level: the covariate changes between a lake's surveys, and the fish of one survey are
# still not independent. The paper's model with only lake effects has the same fault, which is why its interval for the
# effect of density is so narrow.
#
# ```{solution-end}
# ```

# %% [markdown]
# For the next exercise, this cell **simulates** 200 fish from one survey, with $\omega$ = 14, $L_\infty$ = 55 and $t_0$
# = -1. Eight of the old ones were entered as age 1, as if a digit had been lost.

# %%
slip_rng = np.random.default_rng(1)
true_age = slip_rng.integers(1, 16, 200)
slip_length = 55 * (1 - np.exp(-14 / 55 * (true_age + 1))) * slip_rng.lognormal(0, 0.08, 200)
slip_age = true_age.copy()
slip_age[np.flatnonzero(true_age >= 10)[:8]] = 1

# %% [markdown]
# ```{exercise} Misread ages. Change a model
# :label: walleye-robust
#
# Copy the curve and priors from the by-hand functions `trend` and `lengths`. Use one $\omega$, so drop density,
# `[survey_idx]` and `dims`, and let $t_0$ be uniform from -8 to 1. Fit it to `slip_age` and `np.log(slip_length)`. Then
# replace `pm.Normal` in the likelihood with `pm.StudentT("log_length", nu=4, mu=..., sigma=..., observed=...)`, which
# expects an occasional wild value. Store the posterior median of $\omega$ from the second model as `robust_omega`.
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} walleye-robust
# :class: dropdown
# ```


# %% tags=["solution"]
def one_curve(age: np.ndarray) -> tuple:
    """Add a curve's parameters to the model, and return the expected log lengths and their SD."""
    omega = pm.LogNormal("omega", np.log(15), 1)
    linf = pm.LogNormal("linf", np.log(50), 1)
    t0 = pm.Uniform("t0", -8, 1)
    return pm.math.log(linf * (1 - pm.math.exp(-omega / linf * (age - t0)))), pm.HalfNormal("sigma", 0.5)


with pm.Model() as normal_errors:
    pm.Normal("log_length", *one_curve(slip_age), observed=np.log(slip_length))

with pm.Model() as heavy_tails:
    mu, sigma = one_curve(slip_age)
    pm.StudentT("log_length", nu=4, mu=mu, sigma=sigma, observed=np.log(slip_length))

tables = {}
for name, model in {"normal": normal_errors, "Student's t": heavy_tails}.items():
    fit = pm.sample(model=model, **sampling)
    tables[name] = lessons.summary(fit, ["omega", "linf", "t0", "sigma"])
robust_omega = np.median(fit.posterior["omega"])
pd.concat(tables)

# %% tags=["self-check"]
lessons.check_answer("robust_omega", about=13.2, within=0.3)

# %% [markdown] tags=["solution"]
# Eight fish in 200 pull the normal model's curve up at age 1, which flattens it, lowers $\omega$ and makes $t_0$ more
# negative. Under a normal distribution a fish that is ten SDs out is all but impossible, so the model will distort
# everything else to come nearer to it. Student's t expects a few such values and gives them little weight, and so comes
# back close to the truth. Better still, plot the data first and check those eight against the field sheets.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Predict a lake with no survey. Write a model
# :label: walleye-predict
#
# In a made-up valley, five lakes lie at 0, 10, 20, 60 and 100 km. Their departures $v$ in log growth rate were measured
# as 0.30, 0.22, 0.26, -0.15 and -0.05, each with an error of SD 0.05. Write a model in which the $v$ of these five, and
# of two more lakes at 40 km and 160 km, come from one `pm.MvNormal` with mean zero. Use the by-hand covariance, with no
# years, and with the SD fixed at 0.2 and the range at 50 km. The likelihood is a `pm.Normal` about the first five.
# How fast could fish grow in the lake at 40 km? Store the upper end of the 95% interval of its $v$ as
# `highest_between`. What does the model say about the lake at 160 km?
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} walleye-predict
# :class: dropdown
# ```

# %% tags=["solution"]
km = np.array([0, 10, 20, 60, 100, 40, 160])
u = np.sqrt(12) * np.abs(km[:, None] - km) / 50

with pm.Model(coords={"km": km}) as valley:
    v = pm.MvNormal("v", np.zeros(7), 0.2**2 * (1 + u) * np.exp(-u), dims="km")
    pm.Normal("measured", v[:5], 0.05, observed=[0.30, 0.22, 0.26, -0.15, -0.05])

valley_fit = pm.sample(model=valley, **sampling)
lessons.health(valley_fit)
v_draws = pd.DataFrame(valley_fit.posterior["v"].values.reshape(-1, 7), columns=pd.Index(km, name="km"))
highest_between = v_draws[40].quantile(0.975)
v_draws.quantile([0.025, 0.5, 0.975]).round(2)

# %% tags=["self-check"]
lessons.check_answer("highest_between", about=0.3, within=0.025)

# %% [markdown] tags=["solution"]
# The lake at 40 km is put about midway between its neighbours, as you might have guessed. What the model adds is the
# interval, which is much wider than a measured lake's. The lake at 160 km is further from every survey than the 50 km
# range, so its posterior is nearly its prior: a mean of 0 and an SD of 0.2. This is how the paper maps growth in lakes
# and years with no survey. Geologists call it *kriging*.
#
# ```{solution-end}
# ```

# %% [markdown]
# ## A fit that looks fine
#
# The next cell **simulates** a gillnet survey of one lake, with $\omega$ = 14, $L_\infty$ = 55 and $t_0$ = 0, and fits
# the usual curve to the catch. The crew's notes say that they aged only fish of at least 25 cm.

# %% alt="A fitted growth curve passes through the middle of the simulated catch at every age."
net_rng = np.random.default_rng(1)
lake_age = net_rng.integers(2, 13, 700)
lake_length = 55 * (1 - np.exp(-14 / 55 * lake_age)) * net_rng.lognormal(0, 0.15, 700)
net_age, net_length = lake_age[lake_length >= 25], lake_length[lake_length >= 25]

with pm.Model() as as_caught:
    omega = pm.LogNormal("omega", np.log(15), 0.5)
    linf = pm.LogNormal("linf", np.log(50), 0.3)
    t0 = pm.TruncatedNormal("t0", 0, 1, upper=1.5)
    sigma = pm.HalfNormal("sigma", 0.5)
    curve = linf * (1 - pm.math.exp(-omega / linf * (net_age - t0)))
    pm.Normal("log_length", pm.math.log(curve), sigma, observed=np.log(net_length))

caught_fit = pm.sample(model=as_caught, **sampling)
lessons.health(caught_fit)


def curves(fit: object) -> np.ndarray:
    """The length at ages 2 to 12: a row for each age, and a column for each draw."""
    omega, linf, t0 = (az.extract(fit)[name].values for name in ("omega", "linf", "t0"))
    return linf * (1 - np.exp(-omega / linf * (np.arange(2, 13)[:, None] - t0)))


print("Length at age 2 (lower, median, upper):", np.quantile(curves(caught_fit)[0], [0.025, 0.5, 0.975]).round(1))
plt.scatter(net_age, net_length, s=6, color="grey", alpha=0.5)
plt.plot(range(2, 13), np.median(curves(caught_fit), axis=1))
plt.gca().set(xlabel="Age (years)", ylabel="Length (cm)", ylim=(0, None), title="The simulated catch")
plt.show()

# %% [markdown]
# ```{exercise} Young fish that are too long. Find the fault
# :label: walleye-fault
#
# The sampler passes every check, and the curve runs through the fish. But a typical fish of age 2 in this lake is only
# 22 cm long.
#
# 1. Look at the spread of lengths at ages 2 and 3, beside that of older fish. Which fish are missing?
# 2. Change the likelihood to say that only fish of at least 25 cm could be in the data. `pm.TruncatedNormal` is like
#    `pm.Normal`, but takes a `lower` bound. Remember that it is a bound on the *log* of length.
# 3. Store the posterior median of the length at age 2 as `age_two`. `curves(fit)[0]` gives its draws.
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} walleye-fault
# :class: dropdown
# ```
#
# Only the fastest growers among the young fish were long enough to be aged. The first model took them for typical fish.

# %% tags=["solution"] alt="The truncated model's curve follows the truth down through the young fish that were missed."
with pm.Model() as truncated:
    omega = pm.LogNormal("omega", np.log(15), 0.5)
    linf = pm.LogNormal("linf", np.log(50), 0.3)
    t0 = pm.TruncatedNormal("t0", 0, 1, upper=1.5)
    sigma = pm.HalfNormal("sigma", 0.5)
    curve = linf * (1 - pm.math.exp(-omega / linf * (net_age - t0)))
    pm.TruncatedNormal("log_length", pm.math.log(curve), sigma, lower=np.log(25), observed=np.log(net_length))

truncated_fit = pm.sample(model=truncated, **sampling)
lessons.health(truncated_fit)
lower, age_two, upper = np.quantile(curves(truncated_fit)[0], [0.025, 0.5, 0.975])
print(f"Length at age 2: {age_two:.1f} cm (95% interval {lower:.1f} to {upper:.1f})")

ages = np.arange(2, 13)
plt.scatter(net_age, net_length, s=6, color="grey", alpha=0.5)
for label, fit in {"As first fitted": caught_fit, "Truncated": truncated_fit}.items():
    plt.fill_between(ages, *np.quantile(curves(fit), [0.025, 0.975], axis=1), alpha=0.5, label=label)
plt.plot(ages, 55 * (1 - np.exp(-14 / 55 * ages)), "--", color="black", label="Truth")
plt.gca().set(xlabel="Age (years)", ylabel="Length (cm)", ylim=(0, None), title="The simulated catch")
plt.legend(frameon=False, loc="lower right")
plt.show()

# %% tags=["self-check"]
lessons.check_answer("age_two", about=23.5, within=0.5)

# %% [markdown] tags=["solution"]
# The new curve runs *below* every fish of age 2 in the catch, and its interval covers the truth. A likelihood must
# describe how a fish came to be in the data, and not only how it grew. Real gillnets have no sharp cut-off, but they
# too miss small fish, and that matters for the paper's $\omega$, whose estimate is determined by the young fish. A very
# negative $t_0$ is the usual sign that small fish were missed.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Cut the programme. Small project
# :label: walleye-effort
#
# The province must cut the number of fish that it ages by three quarters. It could keep a random quarter of the fish,
# or all the fish of a quarter of the lakes, or only the youngest fish, which are the quickest to read. For each design,
# regress the surveys' mean `gap` on their mean `density`. Also fit one von Bertalanffy curve to the log lengths, by
# least squares with `optimize.curve_fit`. What does each design do to the standard error of the effect of density, and
# to the estimate of $L_\infty$? Write three sentences of advice.
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} walleye-effort
# :class: dropdown
# ```

# %% tags=["solution"]
lakes = every_fish["lake"].unique()
designs = {
    "everything": every_fish,
    "a quarter of the fish": every_fish.sample(frac=0.25, random_state=seed),
    "a quarter of the lakes": every_fish[every_fish["lake"].isin(rng.choice(lakes, len(lakes) // 4, replace=False))],
    "the youngest": every_fish[every_fish["age"] <= every_fish["age"].quantile(0.25)],
}


def log_curve(age: np.ndarray, linf: float, K: float, t0: float) -> np.ndarray:
    return np.log(linf * (1 - np.exp(-K * (age - t0))))


rows = {}
for name, fish in designs.items():
    surveys = fish.groupby("survey")[["density", "gap"]].mean()
    line = stats.linregress(surveys["density"], surveys["gap"])
    bounds = ([1, 0.01, -10], [500, 5, -0.01])
    best, _ = optimize.curve_fit(log_curve, fish["age"], np.log(fish["length_cm"]), [55, 0.2, -1], bounds=bounds)
    rows[name] = [len(fish), len(surveys), line.slope, line.stderr, best[0]]
pd.DataFrame.from_dict(rows, orient="index", columns=["fish", "surveys", "density", "its SE", "L-infinity"]).round(3)

# %% [markdown] tags=["solution"]
# Keeping a random quarter of the fish loses little precision, because density has one value per survey, and a few dozen
# fish estimate a survey's mean well enough. With a quarter of the lakes, the standard error grows by nearly a half, and
# the estimated effect of density changes sign. With only young fish the standard error grows less, but the effect again
# changes sign, and $L_\infty$ is an extrapolation that is 2 cm too long. So visit every lake, and age fewer fish of all
# sizes. (All these standard errors are somewhat too small, since they take one lake's surveys as independent.) Other
# seeds pick other lakes, and show how much a small programme's estimates can vary by chance.
#
# ```{solution-end}
# ```
