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
# # Bioenergetics by hand: from a budget to a meal
#
# A growth curve describes how fish grow. A *process model* says why: a fish gains what it eats, and loses what it
# burns. If we put such a model inside a likelihood, then lengths and ages become evidence about feeding, which nobody
# measured. This page does that, and then asks how much lengths and ages can tell us about feeding.
#
# The fish are **simulated**, so that we know the right answer. They are a simpler case than those of this chapter's
# paper (van Poorten and others, 2012): one lake, aged fish but no tags, the same food in every year, and a length that
# simply follows mass.

# %%
import arviz as az
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pymc as pm
import pytensor
import seaborn as sns
from scipy.optimize import least_squares

try:
    import lessons  # In a class folder, the helpers are a file beside this notebook.
except ModuleNotFoundError:
    from fishbook.classroom import lessons

sns.set_theme(style="ticks", palette="colorblind", rc={"figure.figsize": (6.5, 3.4), "figure.autolayout": True})
sampling = {"nuts_sampler": "nutpie", "chains": 4, "tune": 400, "draws": 1000, "random_seed": 1, "progressbar": False}

fish = lessons.table("simulated-trout")
temperature = lessons.table("simulated-temperature")["temperature_c"].to_numpy()  # For every fifth day of the year.
length = fish["length_mm"].to_numpy()

# %% [markdown]
# ## The data
#
# The trout hatch at 18 mm on the first of July. They were netted in May, July and October, and aged from their scales.
# `age` goes up by one on each 1 January after hatching, and `time` is the date in years. We cut a fish's life into
# steps of five days, 73 to a year, and note the step at which each was caught.

# %% alt="Two panels: a temperature curve with a winter floor, and the lengths of simulated trout rising with age."
STEPS, HATCHED = 73, 36
step_idx = (fish["age"] * STEPS + (fish["time"] % 1 * STEPS).round()).to_numpy(dtype=int) - HATCHED
years_old, lived = step_idx / STEPS, np.arange(step_idx.max() + 1) / STEPS
warmth = (temperature - temperature.mean()) / 10  # Tens of degrees above the year's mean.
life_warmth = warmth[(HATCHED + np.arange(step_idx.max())) % STEPS]  # The same, for each step since hatching.

figure, (left, right) = plt.subplots(1, 2, width_ratios=[2, 3])
left.plot(np.arange(STEPS) * 5, temperature)
left.set(xlabel="Day of the year", ylabel="Temperature (°C)")
right.scatter(years_old, length, s=6, alpha=0.5)
right.set(xlabel="Years since hatching", ylabel="Length (mm)", title=f"{len(fish)} simulated trout")
plt.show()

# %% [markdown]
# ## The simplest budget
#
# A fish of mass $W$ feeds in proportion to its surface area, which scales as $W^{2/3}$. It loses mass to metabolism, or
# *burns* it, in proportion to $W$:
#
# $$
# \frac{dW}{dt} = H \, W^{2/3} - m \, W.
# $$
#
# The left side is the rate of growth, in grams a year. $H$ is *net consumption*: the rate, in grams a year, at which a
# fish of 1 g turns food into body mass. It counts only what is left after digestion, so the mass of prey eaten is
# larger. $m$ is the rate of *metabolic loss*: the share of its mass that a fish burns in a year. Burning rises faster
# with size than feeding does, so growth stops at the mass where the two are equal, $(H / m)^3$. This equation can be
# solved exactly, and its solution is the von Bertalanffy curve, with $K = m / 3$:
#
# $$
# W^{1/3} = \frac{H}{m} + \left(W_0^{1/3} - \frac{H}{m}\right) e^{-m t / 3}.
# $$
#
# We turn mass into length by the usual rule, $W = a L^b$. Fish of one age vary by a fixed share of their length, the
# *coefficient of variation* `cv_ages`, and we add the paper's error of measurement, a variance of 1.3 mm², or an SD of
# about 1 mm.

# %%
a, b = 1.08e-5, 3.01
hatch_g = a * 18**b


def observe(mass: object) -> None:
    """Add the likelihood to the model that is being written, given each fish's expected mass."""
    expected = (mass / a) ** (1 / b)
    cv_ages = pm.LogNormal("cv_ages", -2, 0.5)
    pm.Normal("length", expected, pm.math.sqrt(1.3 + (cv_ages * expected) ** 2), observed=length)


with pm.Model() as no_seasons:
    H = pm.LogNormal("H", 1.4, 0.7)  # About exp(1.4), or 4.
    m = pm.LogNormal("m", -0.7, 0.7)  # About 0.5.
    observe((H / m + (hatch_g ** (1 / 3) - H / m) * pm.math.exp(-m * years_old / 3)) ** 3)

# %% [markdown]
# Few people have a feel for $H$ and $m$, so look at the fish that the priors imply.

# %% alt="Grey growth curves drawn from the priors spread from tiny fish to huge ones, around the simulated trout."
prior = az.extract(pm.sample_prior_predictive(60, model=no_seasons, random_seed=1), group="prior")
largest, rate = (prior["H"] / prior["m"]).values, prior["m"].values / 3
prior_mass = (largest + (hatch_g ** (1 / 3) - largest) * np.exp(-rate * lived[:, None])) ** 3

plt.plot(lived, (prior_mass / a) ** (1 / b), color="grey", alpha=0.4)
plt.scatter(years_old, length, s=6, zorder=3)
plt.gca().set(xlabel="Years since hatching", ylabel="Length (mm)", title="Curves from the priors, and simulated trout")
plt.show()

# %% [markdown]
# The curves run from the size of a minnow to that of a salmon, so the priors are wide enough.

# %%
simple_fit = pm.sample(model=no_seasons, **sampling)
lessons.summary(simple_fit, ["H", "m", "cv_ages"])

# %% [markdown]
# The fit passes the three sampler checks. Now simulate new catches from the fitted model, and compare the mean length
# in each of our samples with the means in those new catches.

# %% alt="Each sample's mean length as a share of the predicted one. They zigzag, and many lie outside the grey range."
some_draws = simple_fit.posterior.isel(draw=slice(None, None, 10))
predicted = pm.sample_posterior_predictive(some_draws, model=no_seasons, random_seed=1, progressbar=False)
made_up = pd.DataFrame(predicted.posterior_predictive["length"].values.reshape(-1, len(fish)).T)
means, observed = made_up.groupby(years_old).mean(), pd.Series(length).groupby(years_old).mean()
low, middle, high = means.quantile([0.025, 0.5, 0.975], axis=1).to_numpy()

plt.vlines(means.index, low / middle, high / middle, color="lightgrey", linewidth=9, label="95% of predicted samples")
plt.plot(means.index, observed / middle, "o-", color="C3", linewidth=0.6, label="Our simulated samples")
plt.gca().set(xlabel="Years since hatching", ylabel="Mean length / predicted")
plt.legend(frameon=False)
plt.show()

# %% [markdown]
# The residuals rise and fall with the seasons. Young fish are longer than the curve in October and shorter in May,
# because they grow quickly in summer and slowly in winter, while this model grows them evenly all year.
#
# ## The paper's idea: let temperature drive the budget
#
# Physiologists call the factor by which a rate rises with 10 °C of warming its $Q_{10}$. Let feeding have a $Q_{10}$ of
# $Q_c$, and burning one of $Q_m$. With the temperature $T$, and its mean over the year $\bar T$,
#
# $$
# \frac{dW}{dt} = H \, W^{2/3} \, Q_c^{(T - \bar T)/10} - m \, W \, Q_m^{(T - \bar T)/10}.
# $$
#
# (The paper also stops feeding in water above about 23 °C, which this lake never reaches.) We no longer have a handy
# solution, so we follow a fish through time. In each step it gains five days' worth of $dW/dt$. That is *Euler's
# method*, and in Python it is a loop.


# %% alt="A growth curve that rises each summer and slows each winter, through the simulated trout."
def next_mass(feeding: float, burning: float, mass: float) -> float:
    return mass + (feeding * mass ** (2 / 3) - burning * mass) / STEPS


def grow(H: float, m: float, Qc: float, Qm: float) -> np.ndarray:
    """A fish's mass at hatching, and after each step."""
    mass = [hatch_g]
    for feeding, burning in zip(H * Qc**life_warmth, m * Qm**life_warmth, strict=True):
        mass.append(next_mass(feeding, burning, mass[-1]))
    return np.array(mass)


plt.scatter(years_old, length, s=6, color="grey", alpha=0.5)
plt.plot(lived, (grow(H=3.2, m=0.45, Qc=3, Qm=2) / a) ** (1 / b))
plt.gca().set(xlabel="Years since hatching", ylabel="Length (mm)", title="The budget that the fish were simulated from")
plt.show()

# %% [markdown]
# To put that loop inside a likelihood, we must write it so that PyMC can work out its gradient, which the sampler
# follows. `pytensor.scan` is PyMC's form of a `for` loop. `sequences` are the lists to loop over, here each step's
# rates of feeding and burning. `outputs_info` is the starting value, here the mass at hatching. At each step it calls
# `next_mass` with the two rates and the mass so far, and keeps the result. The rest of the model is as before.
#
# The prior for $Q_m$ is the paper's, and all but fixes it at 2. As we show below, the lengths say very little about
# $Q_m$.

# %%
with pm.Model() as seasons:
    H = pm.LogNormal("H", 1.4, 0.7)
    m = pm.LogNormal("m", -0.7, 0.7)
    Qc = pm.LogNormal("Qc", 1, 0.5)
    Qm = pm.LogNormal("Qm", 0.693, 0.01)
    rates = [H * Qc**life_warmth, m * Qm**life_warmth]
    path = pytensor.scan(next_mass, sequences=rates, outputs_info=[np.float64(hatch_g)], return_updates=False)
    mass = pm.Deterministic("mass", path)
    observe(mass[step_idx - 1])  # The first result is the mass after one step.

# %% [markdown]
# In the diagram, $H$, $m$, $Q_c$ and $Q_m$ affect the lengths only through `mass`, the fish's mass at each step. Any
# two sets of values that give the same masses will fit equally well.

# %% alt="A diagram in which H, m, Qc and Qm make the path of mass, which with cv_ages makes the lengths."
lessons.diagram(seasons)

# %%
seasonal_fit = pm.sample(model=seasons, **sampling)
lessons.summary(seasonal_fit, ["H", "m", "Qc", "Qm", "cv_ages"])

# %% alt="Trace plots of H, m and Qc, in which four chains overlap in level bands."
lessons.traces(seasonal_fit, ["H", "m", "Qc"])

# %% [markdown]
# The fit passes the three sampler checks. Compare it with the truth: `H` 3.2, `m` 0.45, `Qc` 3 and `cv_ages` 0.1. The
# first model put $m$ at nearly twice the truth, with an interval that was nowhere near it. A little of that difference
# is a matter of definition: the first model's $m$ is the average rate over the year, which is somewhat above the rate
# at the mean temperature. The rest is bias. These fish hatch in summer, so they grow fast at first and then slow down
# for winter. A model with no seasons can explain slowing only by burning, so it raises $m$. That model also mistook
# seasonal changes in length for variation among fish, and so had a larger `cv_ages`.
#
# ## What the data cannot separate
#
# A table of intervals hides how the parameters depend on each other. Plot the draws in pairs.

# %% alt="Two clouds of draws. H against m rises along a ridge, and H against Qc slopes downwards."
draws = az.extract(seasonal_fit)
print("Correlation of H and m:", np.corrcoef(draws["H"], draws["m"])[0, 1].round(2))

figure, panels = plt.subplots(1, 2, sharey=True)
for axes, (name, truth, label) in zip(panels, [("m", 0.45, "m (per year)"), ("Qc", 3, "Qc")], strict=True):
    axes.scatter(draws[name], draws["H"], s=3, alpha=0.3)
    axes.scatter(truth, 3.2, s=60, color="C3", label="Truth")
    axes.set_xlabel(label)
panels[0].set_ylabel("H (g a year)")
panels[0].legend(frameon=False)
figure.suptitle("Posterior draws for the simulated trout")
plt.show()

# %% [markdown]
# A fish that eats more and burns more grows much like one that does less of both, so the draws lie along a *ridge*.
# Only the slowing of growth in old fish distinguishes high values of both $H$ and $m$ from low values of both.
#
# The lengths say even less about $Q_m$. Its interval is narrow only because its prior is. To see that, hold $Q_m$ at
# three very different values, and find the best $H$, $m$ and $Q_c$ for each, by least squares on the log lengths.


# %% alt="Three growth curves lie on top of one another, while the metabolic losses behind them differ widely."
def misfit(log_rates: np.ndarray, Qm: float) -> np.ndarray:
    return np.log(length) - np.log(grow(*np.exp(log_rates), Qm)[step_idx] / a) / b


figure, (left, right) = plt.subplots(1, 2)
budgets, last_year = {}, slice(-STEPS, None)
for held, dashes in {1: "-", 2: "--", 4: ":"}.items():
    best = least_squares(misfit, np.log([3, 0.5, 3]), args=(held,))
    H_best, m_best, Qc_best = np.exp(best.x)
    path = grow(H_best, m_best, Qc_best, held)
    eaten = H_best * Qc_best**life_warmth * path[:-1] ** (2 / 3) / 365  # Grams a day.
    budgets[held] = [H_best, m_best, Qc_best, best.fun.std(), eaten[last_year].max(), eaten[last_year].min()]
    left.plot(lived, (path / a) ** (1 / b), dashes, label=f"Qm = {held}")
    right.plot(lived[1:], m_best * held**life_warmth * path[:-1] / 365, dashes)
left.set(xlabel="Years since hatching", ylabel="Length (mm)", title="The simulated growth")
right.set(xlabel="Years since hatching", ylabel="Metabolic loss (g a day)", title="What lies behind it")
left.legend(frameon=False)
plt.show()

columns = ["H", "m", "Qc", "SD of misfit", "summer intake (g a day)", "winter intake (g a day)"]
pd.DataFrame.from_dict(budgets, orient="index", columns=columns).rename_axis("Qm").round(3)

# %% [markdown]
# The three sets of values fit the lengths equally well. Yet $m$ is about 40% higher with $Q_m$ = 1 than with $Q_m$ = 4.
# An old fish's summer intake is four times its winter intake with $Q_m$ = 1, and nearly six times with $Q_m$ = 4.
# Growth is the *difference* between feeding and burning, and it says little about either one alone. Such parameters are
# called *weakly identified*. The paper's remedy is to bring in knowledge from the laboratory, that $Q_m$ is near 2.
# That is reasonable, but every interval for consumption is then only as good as that assumption.
#
# ## Beside the package
#
# The package has a {doc}`faster form <fast-form>` of this loop, with three additions: a fish can lose mass without
# getting shorter, adults spend mass on spawning, and food can vary among years. With those switched off and our priors,
# it should give the same posterior as our model. The gap between the medians is in posterior standard deviations (SDs),
# and should be near 0. The ratio of the intervals' widths should be near 1.

# %%
if lessons.has_fishbook():
    from fishbook.bioenergetics import analysis, simulate
    from fishbook.classroom.comparison import beside

    priors = {"H": "LogNormal(1.4, 0.7)", "m": "LogNormal(-0.7, 0.7)", "Qc": "LogNormal(1, 0.5)"}
    lake = simulate.aged_trout()  # The same fish, in the form that the package takes.
    package_fit = analysis.fit(lake, time_varying=False, allocation="continuous", priors=priors, effort="paper")
    by_hand = {"H[lake]": draws["H"]} | {name: draws[name] for name in ("m", "Qc", "cv_ages")}
    beside(by_hand, package_fit.estimates())

# %% [markdown]
# ## What to take away
#
# - Any process that you can simulate step by step can supply the mean of a likelihood.
# - Its parameters then have biological meanings, but the data may identify only some combination of them. Plot the
#   draws in pairs, and try other values for any parameter that a narrow prior all but fixes.
# - A narrow interval can come from a narrow prior. Report which of your intervals are narrow for that reason.
#
# In the {doc}`exercises <exercises>` you fit tagged fish, and see how misread ages bias the estimates.
