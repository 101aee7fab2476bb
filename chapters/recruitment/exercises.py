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
# # Exercises in recruitment
#
# Work through {doc}`the models by hand <by-hand>` first. All the fish here are **simulated** or made up. Each exercise
# asks you to store a number under a given name, and the `check_answer` cell after it tells you whether it is right.
#
# The next cell makes `broods`, a table of twenty years with the columns `year`, `stock` (spawners) and `recruits`. They
# follow a Beverton-Holt curve with $a$ = 50 recruits per spawner and a limit reference point of 200 spawners. As in the
# by-hand notebook, sample with `pm.sample(model=your_model, **sampling)`. `lessons.health(fit)` prints the three
# checks, and `az.extract(fit)["a"].values` gives the draws of one parameter.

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

stock = np.geomspace(50, 5000, 20)
recruits = 50 * stock / (1 + stock / 200) * np.random.default_rng(1).lognormal(0, 0.3, 20)
broods = pd.DataFrame({"year": range(2001, 2021), "stock": stock, "recruits": recruits})

sampling = {"nuts_sampler": "nutpie", "chains": 4, "tune": 500, "draws": 1500, "progressbar": False}
sampling |= {"random_seed": 1, "target_accept": 0.95}

# %% [markdown]
# This function writes the Beverton-Holt model for any stock and recruits. The lesson's flat priors on $a$ and $b$
# suited only a stock that is counted in eggs: here one spawner can give 50 recruits, so $a$ cannot be held below 1. It
# is easier to think about the capacity and the reference point, `lrp`, which are both numbers of fish. The curve is
# then $R = \text{capacity} \times S / (\text{lrp} + S)$, for a stock $S$.
#
# To choose a prior for the capacity or the reference point, centre a lognormal on a rough guess, and give it an SD of 1
# or more. An SD of 1 allows a factor of about seven either way.


# %%
def beverton_holt(stock: np.ndarray, recruits: np.ndarray) -> pm.Model:
    with pm.Model(coords={"brood": range(len(stock))}) as model:
        capacity = pm.LogNormal("capacity", np.log(10_000), 1)
        lrp = pm.LogNormal("lrp", np.log(300), 1.5)
        sigma = pm.HalfNormal("sigma", 1)
        pm.LogNormal("recruits", pm.math.log(capacity * stock / (lrp + stock)), sigma, observed=recruits, dims="brood")
    return model


# %% [markdown]
# ```{exercise} A reference point in fish. Easy
# :label: lardeau-spawners
#
# The Lardeau report's reference point is 190,000 eggs. It finds that a trout $L$ mm long weighs $W = e^{-12.64}
# L^{3.203}$ grams, and that a female of that mass lays $3.86 \, W^{0.861}$ eggs. If half of the spawners are female,
# how many spawners does the reference point take when they are 800, 650 or 500 mm long? Store the number for 500 mm as
# `small_spawners`.
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} lardeau-spawners
# :class: dropdown
# ```

# %% tags=["solution"]
length = np.array([800, 650, 500])
each = 3.86 * (np.exp(-12.64) * length**3.203) ** 0.861
needed = 2 * 190_000 / each
small_spawners = needed[-1]
pd.DataFrame({"length (mm)": length, "eggs per female": each, "spawners": needed}).round().astype(int)

# %% tags=["self-check"]
lessons.check_answer("small_spawners", about=189, within=3)

# %% [markdown] tags=["solution"]
# Fecundity is nearly proportional to the cube of length, so the same reference point takes more than three times as
# many small spawners as large ones. A reference point stated in fish is safe only while the fish stay the same size.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} No lean years. Easy
# :label: lardeau-lean
#
# Sample `beverton_holt(stock, recruits)`, and find the median and 95% interval of the reference point, `lrp`. Then do
# it again with only the years whose stock is above 800. Why do the two differ? Store the median from all twenty years
# as `lrp_all_years`.
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} lardeau-lean
# :class: dropdown
# ```

# %% tags=["solution"]
rows = {}
for name, table in {"all years": broods, "stock above 800": broods.query("stock > 800")}.items():
    fit = pm.sample(model=beverton_holt(table["stock"].values, table["recruits"].values), **sampling)
    lessons.health(fit)
    rows[name] = np.quantile(fit.posterior["lrp"], [0.025, 0.5, 0.975])
lrp_all_years = rows["all years"][1]
pd.DataFrame(rows, index=["lower", "median", "upper"]).T.round()

# %% tags=["self-check"]
lessons.check_answer("lrp_all_years", about=160, within=10)

# %% [markdown] tags=["solution"]
# Years with a large stock show the level of the curve's plateau, but not the stock below which recruitment falls.
# Without the lean years the interval is far wider, and its lower end comes from the prior and not from the data.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A bound that binds. Easy
# :label: lardeau-bound
#
# Copy the model, and give it the prior `a = pm.Uniform("a", 0, 25)` in place of the prior on the capacity, which is
# then `a * lrp`. The true $a$ is 50. Before you fit it to all twenty years, say which way the reference point will
# move. Would that error make management more cautious, or less? Plot the draws of $a$ to see how you could have
# noticed, and store the median of `lrp` as `lrp_bound`.
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} lardeau-bound
# :class: dropdown
# ```

# %% alt="A histogram of a that rises to its bound of 25 and is cut off there." tags=["solution"]
with pm.Model() as bounded:
    a = pm.Uniform("a", 0, 25)
    lrp = pm.LogNormal("lrp", np.log(300), 1.5)
    sigma = pm.HalfNormal("sigma", 1)
    pm.LogNormal("recruits", pm.math.log(a * lrp * stock / (lrp + stock)), sigma, observed=recruits)

fit = pm.sample(model=bounded, **sampling)
lessons.health(fit)
bound = az.extract(fit)
lrp_bound = np.median(bound["lrp"])
print("Reference point (lower, median, upper):", np.quantile(bound["lrp"], [0.025, 0.5, 0.975]).round())

plt.hist(bound["a"], bins=np.linspace(10, 25, 46))
plt.gca().set(xlabel="a (recruits per spawner)", ylabel="Draws", title="The simulated stock, with a at most 25")
plt.show()

# %% tags=["self-check"]
lessons.check_answer("lrp_bound", about=537, within=25)

# %% [markdown] tags=["solution"]
# The reference point is the capacity divided by $a$, so holding $a$ down pushes the reference point up. That errs
# towards caution, but could close a fishery for nothing. You could not detect the fault from the reference point's
# interval. You can from the draws of $a$, which pile up at the bound of 25.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Write a Ricker curve. Change a model
# :label: lardeau-ricker
#
# In the Ricker curve, $R = a S e^{-S / S_\text{max}}$, recruits peak at a stock of $S_\text{max}$ and then fall. Change
# the Beverton-Holt model above into this one, and fit it to `broods`. Use the priors `LogNormal(np.log(20), 2)` for
# $a$, `LogNormal(np.log(1000), 2)` for $S_\text{max}$ and `HalfNormal(1)` for $\sigma$. Store the median of
# $S_\text{max}$ as `peak_stock`. Then plot each year's *residual*, which is how far it lies from the fitted curve,
# against its stock. Since the errors are lognormal, take the residual to be the recruits divided by the curve. If the
# curve has the right shape, those scatter about 1 with no pattern. Should a manager believe that a stock above
# $S_\text{max}$ would give fewer recruits?
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} lardeau-ricker
# :class: dropdown
# ```

# %% alt="Residuals form a U: above 1 at the smallest and largest stocks, and below 1 between them." tags=["solution"]
with pm.Model(coords={"year": broods["year"]}) as ricker:
    a = pm.LogNormal("a", np.log(20), 2)
    peak = pm.LogNormal("peak", np.log(1000), 2)
    sigma = pm.HalfNormal("sigma", 1)
    pm.LogNormal("recruits", pm.math.log(a * stock) - stock / peak, sigma, observed=recruits, dims="year")

fit = pm.sample(model=ricker, **sampling)
lessons.health(fit)
draws = az.extract(fit)
peak_stock = np.median(draws["peak"])
curve = np.median(draws["a"].values * stock[:, None] * np.exp(-stock[:, None] / draws["peak"].values), axis=1)

plt.axhline(1, color="grey")
plt.semilogx(stock, recruits / curve, "o")
plt.gca().set(xlabel="Stock (spawners)", ylabel="Recruits / Ricker curve", title="Residuals of the simulated stock")
plt.show()

# %% tags=["self-check"]
lessons.check_answer("peak_stock", about=1480, within=80)

# %% [markdown] tags=["solution"]
# No. The sampler is healthy and gives a definite peak, but these recruits were made from a curve that never falls. A
# Ricker curve must peak somewhere, whatever the data. The residuals show that it is the wrong shape: they form a U,
# where they should scatter evenly about 1.
#
# ```{solution-end}
# ```

# %% [markdown]
# For the next exercise, this cell copies the recruits, and adds a zero to two of them, as a typist might.

# %%
typed = recruits.copy()
typed[[12, 17]] *= 10

# %% [markdown]
# ```{exercise} Two wild counts. Change a model
# :label: lardeau-outliers
#
# 1. Fit `beverton_holt(stock, typed)`. Work out the curve from the medians of its two parameters, and plot the
#    residuals against the year. A point that lies far beyond all the others is called an *outlier*.
# 2. Normal errors say that an outlier is all but impossible, so the model moves the curve and raises $\sigma$ to
#    explain it. *Student's t* distribution looks like the normal, but has *heavier tails*: it expects an occasional
#    wild value. Its `nu` sets how heavy they are, and 4 is a usual choice. Copy the model, and replace its likelihood
#    with `pm.StudentT("log_recruits", nu=4, mu=..., sigma=sigma, observed=np.log(typed))`, where `mu` is the log of the
#    curve.
# 3. Compare the two models' capacities with the true 10,000. Store the upper end of the second one's 95% interval as
#    `most_capacity`.
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} lardeau-outliers
# :class: dropdown
# ```

# %% alt="Residuals by year. Two lie far above the rest, and most of the others are below 1." tags=["solution"]
with pm.Model() as heavy_tails:
    capacity = pm.LogNormal("capacity", np.log(10_000), 1)
    lrp = pm.LogNormal("lrp", np.log(300), 1.5)
    sigma = pm.HalfNormal("sigma", 1)
    log_curve = pm.math.log(capacity * stock / (lrp + stock))
    pm.StudentT("log_recruits", nu=4, mu=log_curve, sigma=sigma, observed=np.log(typed))

normal_fit = pm.sample(model=beverton_holt(stock, typed), **sampling)
robust_fit = pm.sample(model=heavy_tails, **sampling)
most_capacity = np.quantile(robust_fit.posterior["capacity"], 0.975)
middle = {name: np.median(normal_fit.posterior[name]) for name in ("capacity", "lrp")}

plt.axhline(1, color="grey")
plt.semilogy(broods["year"], typed / (middle["capacity"] * stock / (middle["lrp"] + stock)), "o")
plt.gca().set(xlabel="Year", ylabel="Recruits / curve", title="Residuals of the simulated stock, with normal errors")
plt.xticks(broods["year"][::4])
plt.show()
fits = {"normal": normal_fit, "Student's t": robust_fit}
pd.concat({name: lessons.summary(fit, ["capacity", "sigma"]) for name, fit in fits.items()})

# %% tags=["self-check"]
lessons.check_answer("most_capacity", about=12_800, within=700)

# %% [markdown] tags=["solution"]
# The two outliers pull the normal model's curve up, so that most other years fall below it, and they widen its
# intervals. Student's t gives them little weight, and comes much closer to the truth. With real data, first check such
# values against the field sheets. If they are real, they are good years and not errors, and a forecast should allow for
# them.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A murky spring. Write a model
# :label: lardeau-murky
#
# In a clear spring, snorkellers counted 412 young trout, and resighted 30 of 80 marked fish. The next spring the water
# was murky. Over the same sites they counted 198, and resighted 11 of 60. Did the population halve?
#
# Write a model in which each year has its own number of fish at the sites, with the prior `LogNormal(np.log(1000), 1)`,
# and its own efficiency, with the prior `Beta(1, 1)`, which is flat from 0 to 1. Let each count be Poisson, and each
# resighting binomial. Find the 95% interval of the second year's fish divided by the first's. How many fish could there
# have been in the murky spring? Store the upper end of that number's 95% interval as `most_in_murky`.
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} lardeau-murky
# :class: dropdown
# ```

# %% tags=["solution"]
with pm.Model(coords={"spring": ["clear", "murky"]}) as two_springs:
    present = pm.LogNormal("present", np.log(1000), 1, dims="spring")
    efficiency = pm.Beta("efficiency", 1, 1, dims="spring")
    pm.Poisson("count", present * efficiency, observed=[412, 198], dims="spring")
    pm.Binomial("resighted", [80, 60], efficiency, observed=[30, 11], dims="spring")

fit = pm.sample(model=two_springs, **sampling)
lessons.health(fit)
draws = az.extract(fit)
ratio = draws["present"].sel(spring="murky") / draws["present"].sel(spring="clear")
most_in_murky = np.quantile(draws["present"].sel(spring="murky"), 0.975)
print("Murky / clear (lower, median, upper):", np.quantile(ratio, [0.025, 0.5, 0.975]).round(2))

# %% tags=["self-check"]
lessons.check_answer("most_in_murky", about=1830, within=130)

# %% [markdown] tags=["solution"]
# The count halved, but so did the share of the fish that were seen, so there is no sign of a decline. The interval is
# wide, because the answer rests on 41 resighted fish and not on the 610 that were counted. A model with one efficiency
# for both years would have reported a fall of a half, with great confidence.
#
# ```{solution-end}
# ```

# %% [markdown]
# ## A colleague's fit
#
# A colleague sends you the table `records` and the fit below, for the next exercise. Their trout spawn in May. Each
# April a crew estimates the age-1 fish, which are then nearly a year old. Each row holds the fieldwork of one calendar
# year.

# %%
river = np.random.default_rng(2)
run = 400 * np.exp(1.2 * np.sin(np.arange(31) / 1.5) + river.normal(0, 0.4, 31))
young = 30 * run / (1 + run / 400) * river.lognormal(0, 0.2, 31)
records = pd.DataFrame({"year": range(1991, 2021), "spawners": run[1:], "age1": young[:-1]}).round()

fit = pm.sample(model=beverton_holt(records["spawners"].values, records["age1"].values), **sampling)
lessons.health(fit)
theirs = az.extract(fit)
print("Reference point in spawners (lower, median, upper):", np.quantile(theirs["lrp"], [0.025, 0.5, 0.975]).round())

# %% [markdown]
# ```{exercise} It converged, so it must be right. Find the fault
# :label: lardeau-fault
#
# Your colleague's fit passes all three checks, and no prior has a bound that could cut off the posterior. Yet its
# reference point is wrong. Find the fault, mend it, and store the new median of the reference point as `lrp_mended`.
# Would their mistake have put the stock at risk? If you are stuck, plot both columns of `records` against the year.
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} lardeau-fault
# :class: dropdown
# ```

# %% alt="Spawners and age-1 fish rise and fall in cycles, with the age-1 fish one year behind." tags=["solution"]
fit = pm.sample(model=beverton_holt(records["spawners"].values[:-1], records["age1"].values[1:]), **sampling)
lessons.health(fit)
mended = az.extract(fit)
lrp_mended = np.median(mended["lrp"])
for name, draws in {"Their fit": theirs, "Mended": mended}.items():
    print(f"{name}: reference point {np.median(draws['lrp']):.0f} spawners, sigma {np.median(draws['sigma']):.2f}")

plt.plot(records["year"], records["spawners"] / records["spawners"].mean(), label="Spawners")
plt.plot(records["year"], records["age1"] / records["age1"].mean(), label="Age-1 fish")
plt.gca().set(xlabel="Year of the fieldwork", ylabel="Multiple of the mean", title="The colleague's simulated records")
plt.legend(frameon=False)
plt.show()

# %% tags=["self-check"]
lessons.check_answer("lrp_mended", about=409, within=25)

# %% [markdown] tags=["solution"]
# The age-1 fish of April are the offspring of the *previous* May's spawners, but the fit paired them with the spawners
# on their own row. Spawner numbers are similar in consecutive years, so the wrong pairs still made a believable curve.
# Pairing them properly cuts the scatter, and moves the reference point up towards its true value of 400.
#
# The mistake would put the stock at risk. Random error in the stock, whether a wrong year or a rough count, blurs the
# link between stock and recruits. Recruits then seem to hold up at low stock, and the reference point comes out too
# low. No check on the sampler can see that.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Choose an escapement. Make a decision
# :label: lardeau-escapement
#
# The *escapement* is the number of fish that are left to spawn after the harvest. Your colleague's manager wants as
# large a harvest as possible, but will accept only one chance in ten that next year's brood has fewer than 5,000
# recruits.
#
# Use the draws of your mended fit. For each escapement from 100 to 1,000, in steps of 10, work out every draw's curve
# at that stock, and multiply it by a random yearly deviation, `rng.lognormal(0, sigma)`, with that draw's `sigma`. The
# share of the results under 5,000 is the risk. Store the smallest escapement whose risk is at most 0.1 as `escapement`.
# What risk would the manager run by choosing the stock at which the median curve gives just 5,000?
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} lardeau-escapement
# :class: dropdown
# ```

# %% alt="Risk falling from near 1 to near 0 as escapement rises, crossing the line of one in ten." tags=["solution"]
stocks = np.arange(100, 1001, 10)
curves = mended["capacity"].values * stocks[:, None] / (mended["lrp"].values + stocks[:, None])
risk = np.mean(curves * np.random.default_rng(1).lognormal(0, mended["sigma"].values) < 5000, axis=1)
escapement = stocks[risk <= 0.1][0]
by_the_median = np.argmax(np.median(curves, axis=1) >= 5000)
print(f"Leave {escapement} spawners. With {stocks[by_the_median]}, the risk would be {risk[by_the_median]:.2f}.")

plt.plot(stocks, risk)
plt.axhline(0.1, color="black", linestyle="--")
plt.gca().set(xlabel="Escapement (spawners)", ylabel="Chance of under 5,000 recruits", title="The simulated stock")
plt.show()

# %% tags=["self-check"]
lessons.check_answer("escapement", about=450, within=25)

# %% [markdown] tags=["solution"]
# At the escapement where the median curve gives just 5,000 recruits, the brood falls short about half of the time. The
# risk has two parts: we do not know the curve, and no year lies exactly on it. The posterior draws represent the
# uncertainty in the curve, and the lognormal deviations the variation among years. Here that variation is the larger
# part, and more data would not shrink it. How much risk to accept is the manager's choice, so give them the whole plot
# of risk against escapement.
#
# ```{solution-end}
# ```

# %% [markdown]
# ## Some females
#
# The last exercise uses `females`, which holds the mass and the egg count of 22 simulated trout. Like those in the
# Lardeau report, they are all large.

# %%
lake = np.random.default_rng(3)
mass = lake.uniform(4, 10.5, 22)
females = pd.DataFrame({"mass_kg": mass, "eggs": (7700 * (mass / 7) ** 0.75 * lake.lognormal(0, 0.13, 22)).round()})

# %% [markdown]
# ```{exercise} Is this year's run enough? Small project
# :label: lardeau-project
#
# This year 180 trout spawned, half of them female, and they weighed only 1.5 kg each. An earlier study put the
# reference point at 190,000 eggs, with an uncertainty that you can draw as
# `np.random.default_rng(1).lognormal(np.log(190_000), 0.3, n)`.
#
# 1. Fit $\text{eggs} = c \, (\text{mass} / 7)^{d}$ to `females`, with lognormal scatter. Here $c$ is the eggs of a 7 kg
#    female. Use the priors `LogNormal(np.log(7000), 1)` for $c$, `Normal(1, 0.5)` for $d$ and `HalfNormal(0.5)` for
#    $\sigma$.
# 2. For every draw, work out the eggs of a typical 1.5 kg female from the curve, and so the eggs laid by the run.
# 3. Pair each with a draw of the reference point. Store the share in which the run fell short, from 0 to 1, as
#    `chance_below`.
# 4. Find that share again with the reference point fixed at its median, then with the eggs fixed at theirs, and then
#    with both.
# 5. Write three sentences for the manager: the answer, how sure it is, and what to measure next year.
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} lardeau-project
# :class: dropdown
# ```

# %% tags=["solution"]
with pm.Model(coords={"female": females.index}) as fecundity:
    eggs_at_7_kg = pm.LogNormal("eggs_at_7_kg", np.log(7000), 1)
    exponent = pm.Normal("exponent", 1, 0.5)
    sigma = pm.HalfNormal("sigma", 0.5)
    log_median = pm.math.log(eggs_at_7_kg) + exponent * np.log(females["mass_kg"].values / 7)
    pm.LogNormal("eggs", log_median, sigma, observed=females["eggs"].values, dims="female")

fit = pm.sample(model=fecundity, **sampling)
lessons.health(fit)
draws = az.extract(fit)
laid = 90 * draws["eggs_at_7_kg"].values * (1.5 / 7) ** draws["exponent"].values
lrp = np.random.default_rng(1).lognormal(np.log(190_000), 0.3, len(laid))
chance_below = np.mean(laid < lrp)

print("Eggs laid (lower, median, upper):", np.quantile(laid, [0.025, 0.5, 0.975]).round(-3))
chances = {
    "both uncertain": chance_below,
    "reference point fixed": np.mean(laid < 190_000),
    "eggs fixed": np.mean(np.median(laid) < lrp),
    "both fixed": float(np.median(laid) < 190_000),
}
pd.Series(chances).round(2).to_frame("chance that the run fell short")

# %% tags=["self-check"]
lessons.check_answer("chance_below", about=0.16, within=0.02)

# %% [markdown] tags=["solution"]
# The median estimate of the eggs laid is above the median reference point. But allowing for the uncertainty in both
# gives about one chance in six that the run fell short. The eggs are uncertain mainly because the curve is extrapolated
# from females of 4 kg or more down to 1.5 kg, where a small error in the exponent has a large effect. Even so, the
# reference point's own uncertainty matters more here.
#
# For the manager: "This year's run probably laid enough eggs. There is about one chance in six that it fell short, and
# more if small females do not follow the curve of the large ones. Next spring, count the young from this lean run,
# which will help to locate the reference point, and count the eggs of some small females."
#
# ```{solution-end}
# ```
