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
# # Exercises in mark-recapture
#
# These follow on from {doc}`the models that you built by hand <by-hand>`, so keep that notebook open to copy from. They
# run from a few minutes' arithmetic to a small project. Where an exercise asks you to store a number under a name, the
# `check_answer` cell after it tells you whether you have it right.
#
# Run the cells above the first exercise before you start. They load the ferox trout, or a simulated lake if the paper's
# data cannot be downloaded. `lessons.health(fit)` prints the three sampler checks for any result of `pm.sample`. Here
# `sampling` already sets `target_accept`, so delete that argument from any line that you copy.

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
rng = np.random.default_rng(seed)
sampling = {"nuts_sampler": "nutpie", "chains": 4, "tune": 500, "draws": 1000, "progressbar": False}
sampling |= {"random_seed": seed, "target_accept": 0.95}

record = lessons.table("ferox")
place, M = record["place"][0], 5000 if "stands_in_for" in record else 1000
years = np.arange(record["year"].min(), record["year"].max() + 1)
caught_in = pd.crosstab(record["fish"], record["year"]).reindex(columns=years, fill_value=0)
histories = (caught_in > 0).to_numpy(dtype=int)  # A row for each fish, a column for each year.
print(f"{place}: {len(histories)} fish, {years[0]} to {years[-1]}")

# %% [markdown]
# This function is the Jolly-Seber model of the by-hand notebook, with the step that counts the fish. The last line fits
# it to those trout.


# %%
def fit_open(histories: np.ndarray, M: int, survival_prior: tuple[float, float] = (1, 1)) -> dict[str, np.ndarray]:
    """The draws of S, p and psi, and of N, which has a row for each draw and a column for each year."""
    T, fished = histories.shape[1], histories.any(axis=0)
    patterns, copies = np.unique(np.pad(histories, ((0, M - len(histories)), (0, 0))), axis=0, return_counts=True)
    first_idx, last_idx = np.triu_indices(T)
    alive = (first_idx[:, None] <= np.arange(T)) & (np.arange(T) <= last_idx[:, None])
    alive = np.vstack([alive, np.zeros(T)]).astype(int)
    hits = patterns.sum(axis=1, keepdims=True)
    possible = patterns @ alive.T == hits
    misses = np.where(possible, alive @ fished - hits, 0)

    with pm.Model():
        S = pm.Beta("S", *survival_prior)  # Beta(1, 1) is flat from 0 to 1.
        p, psi, rho1 = (pm.Uniform(name, 0, 1) for name in ("p", "psi", "rho1"))
        arrives = pm.math.where(first_idx == 0, rho1, (1 - rho1) / (T - 1))
        real_lives = psi * arrives * S ** (last_idx - first_idx) * pm.math.where(last_idx < T - 1, 1 - S, 1)
        life_chance = pm.Deterministic("life_chance", pm.math.concatenate([real_lives, [1 - psi]]))
        given_life = possible * p**hits * (1 - p) ** misses
        pm.Potential("histories", (copies * pm.math.log((life_chance * given_life).sum(axis=1))).sum())
        fit = pm.sample(**sampling)
    lessons.health(fit)

    draws = {name: fit.posterior[name].values.ravel() for name in ("S", "p", "psi")}
    life_draws, N = fit.posterior["life_chance"].values.reshape(-1, len(alive)), 0
    for row in range(len(patterns)):
        weights = life_draws * possible[row] * (1 - draws["p"][:, None]) ** misses[row]
        N += rng.multinomial(copies[row], weights / weights.sum(axis=1, keepdims=True)) @ alive
    return draws | {"N": N}


loch = fit_open(histories, M)

# %% [markdown]
# ```{exercise} The chance of one history. Warm-up
# :label: ferox-history
#
# An open population is fished for three years, with $\psi$ = 0.4, $\rho_1$ = 0.5, $S$ = 0.7 and $p$ = 0.2. What is the
# probability that a candidate has the history 1 0 0? List the lives that could have left it, as the table in the
# by-hand notebook does for 0 1 0, and add them up. Store the result as `history_chance`. Then find the probability
# that such a fish was still alive in year 3, and store it as `still_alive`.
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} ferox-history
# :class: dropdown
# ```
#
# The fish is real, was there in year 1, and was caught then. After that there are three possibilities.

# %% tags=["solution"]
psi, rho1, S, p = 0.4, 0.5, 0.7, 0.2
lives = (psi * rho1 * p) * pd.Series(
    {
        "died after year 1": 1 - S,
        "missed in year 2, then died": S * (1 - p) * (1 - S),
        "missed in years 2 and 3": S * (1 - p) * S * (1 - p),
    }
)
history_chance = lives.sum()
still_alive = lives["missed in years 2 and 3"] / history_chance
print(lives.round(4).to_string())

# %% tags=["self-check"]
lessons.check_answer("history_chance", about=0.03126, within=0.0003)

# %% tags=["self-check"]
lessons.check_answer("still_alive", about=0.401, within=0.005)

# %% [markdown] tags=["solution"]
# The second answer is the last life's share of the sum. Before we fished in years 2 and 3, the fish's chance of lasting
# that long was $S^2$ = 0.49. Missing it twice lowers that only a little, because we miss most living fish too.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Did the population decline? Working with draws
# :label: ferox-decline
#
# The paper says that abundance fell between 1994 and 2009. `loch["N"]` is an array of abundances,
# with a row for each posterior draw and a column for each year. Use it to find the probability that the last year had
# fewer fish than the first, and a 95% interval for the ratio of the two. Would you have reached the same view by
# looking at the two years' own intervals?
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} ferox-decline
# :class: dropdown
# ```

# %% tags=["solution"]
abundance = loch["N"]
change = pd.DataFrame({"first year": abundance[:, 0], "last year": abundance[:, -1]})
change["ratio"] = change["last year"] / change["first year"]
print("Probability of a decline:", (change["ratio"] < 1).mean().round(2))
change.quantile([0.025, 0.5, 0.975]).round(2)

# %% [markdown] tags=["solution"]
# The probability of something is the share of the draws in which it is true. On the loch a decline is likely, at about
# nine chances in ten, but the interval for the ratio includes 1. The two years' own intervals overlap so much that they
# suggest no evidence at all. They mislead because most of the uncertainty is common to both years: a draw with a low
# $p$ has many fish in both years. So work out a comparison within each draw, and summarise afterwards.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Two visits with different gear. Write a model
# :label: ferox-two-visits
#
# In a made-up study, a crew seines a closed lake and tags 200 perch. A week later it sets a gill net and catches 60, of
# which 20 have tags. Write a PyMC model with $M$ = 3,000 candidates, and a capture probability for each visit.
#
# There are four histories: 11, 10, 01 and 00. Work out how many candidates have each, and write each one's probability
# in terms of $\psi$, $p_1$ and $p_2$. `pm.math.stack([...])` joins the four probabilities into a vector, and
# `pm.Multinomial("copies", n=3000, p=that_vector, observed=your_four_counts)` is the likelihood. Sample with
# `pm.sample(model=your_model, **sampling)`, and take $M \psi$ as the abundance. What is the most perch that the lake
# could plausibly hold? Store the upper end of the 95% credible interval as `most_perch`.
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} ferox-two-visits
# :class: dropdown
# ```
#
# Of the 200 tagged fish, 20 were caught again and 180 were not. The net also caught 40 new fish. That makes 240, and
# leaves 2,760 rows of zeros. A candidate that is not a real fish can only have the history 00.

# %% tags=["solution"]
with pm.Model(coords={"history": ["11", "10", "01", "00"]}) as two_visits:
    psi = pm.Uniform("psi", 0, 1)
    p1 = pm.Uniform("p1", 0, 1)
    p2 = pm.Uniform("p2", 0, 1)
    chance = [psi * p1 * p2, psi * p1 * (1 - p2), psi * (1 - p1) * p2, 1 - psi + psi * (1 - p1) * (1 - p2)]
    pm.Multinomial("copies", n=3000, p=pm.math.stack(chance), observed=[20, 180, 40, 2760], dims="history")

perch_fit = pm.sample(model=two_visits, **sampling)
lessons.health(perch_fit)
lower, perch, most_perch = np.quantile(3000 * perch_fit.posterior["psi"], [0.025, 0.5, 0.975])
print(f"About {perch:.0f} perch (95% interval {lower:.0f} to {most_perch:.0f})")

# %% tags=["self-check"]
lessons.check_answer("most_perch", about=860, within=45)

# %% [markdown] tags=["solution"]
# A third of the second catch had tags, so the 200 tagged fish are about a third of the lake's perch. That is the
# Lincoln-Petersen estimate, $200 \times 60 / 20 = 600$, and the model agrees with it. The model adds an interval, which
# reaches further above the estimate than below. If your median is over 800, you probably gave both visits the same $p$,
# though the seine caught more than three times as many fish as the net.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Borrow a prior. Predict, then test
# :label: ferox-prior
#
# Suppose that work on other lochs put annual survival near 0.85, with a standard deviation of 0.05. That is about
# `pm.Beta("S", 42, 7.5)`. First predict which way this prior will move capture probability and the number of fish.
#
# Then test your prediction with `fit_open(histories, M, survival_prior=(42, 7.5))`. Compare the means of `S`, `p` and
# `psi` with those under the flat prior, which are in `loch`.
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} ferox-prior
# :class: dropdown
# ```

# %% tags=["solution"]
borrowed = fit_open(histories, M, survival_prior=(42, 7.5))
means = {name: [loch[name].mean(), borrowed[name].mean()] for name in ("S", "p", "psi")}
pd.DataFrame(means, index=["flat prior", "borrowed prior"]).round(3)

# %% [markdown] tags=["solution"]
# Survival rises towards the prior. If more of the tagged fish are still alive, then the same few recaptures mean that
# each is harder to catch, so $p$ falls by more than a quarter. The abundance in a year is roughly its catch divided by
# $p$, so that rises to match. With data this sparse, the prior on survival also changes the estimate of abundance.
#
# Yet $\psi$ hardly moves. That is because $M \psi$ counts every fish that was ever present, and fish that live longer
# can make a larger population without any more of them arriving.
#
# ```{solution-end}
# ```

# %% [markdown]
# ## A fit that looks fine
#
# The next exercise is about a **simulated** reach of stream, closed with nets at both ends and electrofished on four
# days with the same effort. The cell below holds the number of trout with each history, and fits the pond's model to
# them: one capture probability for all fish on all days.

# %%
tally = {"1110": 2, "1101": 4, "1100": 8, "1011": 1, "1010": 10, "1001": 18, "1000": 100}
tally |= {"0111": 3, "0110": 8, "0101": 14, "0100": 73, "0011": 10, "0010": 46, "0001": 38}
tally["0000"] = 2000 - sum(tally.values())  # M is 2,000.
stream = np.array([[int(digit) for digit in history] for history in tally])  # A row for each pattern.
stream_copies = np.array(list(tally.values()))
days_caught = stream.sum(axis=1)

with pm.Model() as one_rate:
    psi = pm.Uniform("psi", 0, 1)
    p = pm.Uniform("p", 0, 1)
    chance = psi * p**days_caught * (1 - p) ** (4 - days_caught) + (1 - psi) * (days_caught == 0)
    pm.Potential("histories", (stream_copies * pm.math.log(chance)).sum())

stream_fit = pm.sample(model=one_rate, **sampling)
lessons.health(stream_fit)
print("Trout (lower, median, upper):", np.quantile(2000 * stream_fit.posterior["psi"], [0.025, 0.5, 0.975]).round())

# %% [markdown]
# ```{exercise} Too many trout. Find the fault
# :label: ferox-fault
#
# The sampler passes every check, and the interval is narrow. But it is nowhere near the true number of trout.
#
# 1. Find the fault. The model says that every day should give about the same catch. Simulate daily catches from the
#    posterior, and compare them with the real ones, which are `stream_copies @ stream`.
# 2. The effort was the same every day, and no fish died or left. What might being caught have done to a trout?
# 3. Change the model to allow for that, and store the posterior median of $M \psi$ as `trout`. It helps to know which
#    fish had a tag at the start of each day: `tagged = stream.cumsum(axis=1) - stream > 0`. Then
#    `pm.math.where(tagged, a, b)` gives a table of the same shape, with `a` where that is true and `b` elsewhere. Use
#    it to get each fish's $p$ on each day, and take the product along each row, as in "When the nights are not alike"
#    in the by-hand notebook.
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} ferox-fault
# :class: dropdown
# ```

# %% tags=["solution"] alt="Daily catches against the model's range. The first is above it, and the later ones fall."
stream_draws = az.extract(stream_fit)
real_fish = rng.binomial(2000, stream_draws["psi"].values)
low, high = np.quantile(rng.binomial(real_fish, stream_draws["p"].values), [0.025, 0.975])

days = [1, 2, 3, 4]
plt.vlines(days, low, high, color="lightgrey", linewidth=14, label="95% of predicted catches")
plt.scatter(days, stream_copies @ stream, color="C3", zorder=3, label="Observed")
plt.gca().set(xlabel="Day", ylabel="Catch (fish)", xticks=days, ylim=(0, None), title="The simulated stream")
plt.legend(frameon=False, loc="lower left")
plt.show()

# %% [markdown] tags=["solution"]
# The first catch is too large for the model, and the catches fall as more of the fish carry tags. That suggests *trap
# shyness*: a trout that has been shocked once hides from the crew. Recaptures are then scarce, which a model with one
# $p$ can explain only by a large population. So give tagged fish a capture probability of their own.

# %% tags=["solution"]
tagged = stream.cumsum(axis=1) - stream > 0

with pm.Model() as trap_shy:
    psi = pm.Uniform("psi", 0, 1)
    p_new = pm.Uniform("p_new", 0, 1)
    p_tagged = pm.Uniform("p_tagged", 0, 1)
    p_day = pm.math.where(tagged, p_tagged, p_new)  # A row for each pattern, a column for each day.
    if_real = pm.math.where(stream == 1, p_day, 1 - p_day).prod(axis=1)
    chance = psi * if_real + (1 - psi) * (days_caught == 0)
    pm.Potential("histories", (stream_copies * pm.math.log(chance)).sum())

shy_fit = pm.sample(model=trap_shy, **sampling)
lessons.health(shy_fit)
lower, trout, upper = np.quantile(2000 * shy_fit.posterior["psi"], [0.025, 0.5, 0.975])
print(f"About {trout:.0f} trout (95% interval {lower:.0f} to {upper:.0f})")
print({name: round(float(shy_fit.posterior[name].mean()), 2) for name in ("p_new", "p_tagged")})

# %% tags=["self-check"]
lessons.check_answer("trout", about=404, within=15)

# %% [markdown] tags=["solution"]
# The stream was simulated with 400 trout, and a capture probability that drops from 0.35 to 0.15 after a fish's first
# capture. The new model recovers the abundance and both probabilities. Its estimate of abundance comes entirely from
# the fall in the number of new fish from day to day, since recaptures tell it nothing about untagged fish.
#
# A capture probability for each day would also have matched the daily catches, but it would still have treated tagged
# and untagged fish alike, and so still have given far too many trout. A check shows that something is wrong. To find
# the cause you need to know the fieldwork: here, that effort was constant.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Plan a better study. Small project
# :label: ferox-design
#
# A trust can pay for eight years of tagging, on a loch that will hold 250 fish over that time, with $S$ = 0.74 and
# $\rho_1$ = 0.4. Each boat catches about 8% of the fish in a year. The trust wants the last year's abundance with a 95%
# interval whose upper end is at most three times its lower end. Is one boat enough, or three? Simulate and fit a
# few studies of each kind, and write three sentences of advice.
#
# - To simulate a study, give each fish a year of arrival with `rng.choice(8, 250, p=...)`, and a number of years in the
#   loch with `rng.geometric(1 - S, 250)`. From those, make a table of which fish are alive in which year. Then catch
#   each living fish with probability $p$, and drop the fish that were never caught.
# - `fit_open(your_histories, 1500)` fits it. The draws of the last year's abundance are the last column of its `"N"`.
#
# To go further, make tags fall off in your simulation, and see what that does to $S$.
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} ferox-design
# :class: dropdown
# ```

# %% tags=["solution"]
rows, year = [], np.arange(8)
for boats in (1, 1, 1, 3, 3, 3):
    arrival = rng.choice(8, 250, p=[0.4, *[0.6 / 7] * 7])[:, None]
    present = (arrival <= year) & (year < arrival + rng.geometric(1 - 0.74, 250)[:, None])
    caught = present & (rng.random(present.shape) < 0.08 * boats)
    study = caught[caught.any(axis=1)].astype(int)
    lower, upper = np.quantile(fit_open(study, 1500)["N"][:, -1], [0.025, 0.975])
    rows.append([boats, study.sum() - len(study), present[:, -1].sum(), lower, upper, upper / lower])
pd.DataFrame(rows, columns=["boats", "recaptures", "true N", "lower", "upper", "upper / lower"]).round(1)

# %% [markdown] tags=["solution"]
# In these simulated studies one boat falls well short of the target, and three boats meet it. A recapture needs two
# captures, so tripling the effort gives much more than three times the recaptures, and recaptures are what narrow the
# interval. Studies of the same design differ a good deal by luck, so simulate a few dozen before anyone hires a boat.
#
# ```{solution-end}
# ```
