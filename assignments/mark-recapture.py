# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Assignment: can the lake take a harvest?
#
# The manager asks: "We would like to open a small harvest of trout. I will go ahead only if you are at least 90% sure
# that the lake holds more than THRESHOLD trout, of all sizes together. How many are there, and should I go ahead?"
#
# **Your table, `simulated.csv`, is simulated**, and no other student has the same one.
#
# **Field notes.** The lake has no inlet or outlet. We set trap nets on five nights in one week, in changeable weather.
# Every new trout got a numbered tag and a fin clip, and no tags were lost. Handling took a few minutes. The nets were
# built for adult fish, and we noted each fish as large or small.
#
# The table has a row for each trout that was ever caught: its `tag`, its `size`, and a 1 or 0 for each night.
#
# **The basic model** is a closed population, which no fish joins or leaves, with one capture probability for all fish
# on all nights. For data augmentation, 6,000 candidates in all are enough, or 3,000 of each size.

# %% tags=["student"]
import pandas as pd

table = pd.read_csv("simulated.csv")
table.head()

# %% tags=["solution", "parameters"]
student = 1

# %% tags=["solution"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pymc as pm

from fishbook.display.lessons import advise, health, surprises

sampling = {"nuts_sampler": "nutpie", "chains": 4, "target_accept": 0.9, "random_seed": 1, "progressbar": False}
table = pd.read_csv(f"../assignments/{student:02d}/mark-recapture/simulated.csv")
threshold = pd.read_csv("key.csv").set_index(["chapter", "student"]).loc[("mark-recapture", student), "threshold"]

# %% [markdown] tags=["solution"]
# ## The model
#
# One function writes the basic model, or the model that allows for one trouble. `answer` is what the manager asks
# about.

# %% tags=["solution"]
M, nights = 3000, 5
patterns = np.array(list(np.ndindex(*[2] * nights)))  # Every possible history. The first is all zeros.
tagged = patterns.cumsum(axis=1) - patterns > 0
row = table.filter(like="night").to_numpy() @ 2 ** np.arange(nights)[::-1]
copies = np.array([np.bincount(row[table["size"] == size], minlength=len(patterns)) for size in ("small", "large")])
copies[:, 0] = M - copies.sum(axis=1)


def model(trouble: str) -> pm.Model:
    # Which capture probability applies, by size, history and night.
    which = {"trap shyness": tagged, "size selection": np.arange(2)[:, None, None], "uneven nights": np.arange(nights)}
    rate_idx = np.broadcast_to(which.get(trouble, 0), (2, *patterns.shape)).astype(int)
    with pm.Model() as closed:
        psi = pm.Uniform("psi", 0, 1, shape=2)[:, None]
        p = pm.Uniform("p", 0, 1, shape=int(rate_idx.max()) + 1)[rate_idx]
        if_real = pm.math.where(patterns == 1, p, 1 - p).prod(axis=2)
        pm.Multinomial("copies", M, psi * if_real + (1 - psi) * (patterns.sum(axis=1) == 0), observed=copies)
        missed = psi[:, 0] * if_real[:, 0]
        pm.Deterministic("real_if_unseen", missed / (1 - psi[:, 0] + missed))
    return closed


def answer(fit: object) -> np.ndarray:
    """The fish that were caught, and a draw of how many of the other candidates are real."""
    chances = fit.posterior["real_if_unseen"].values.reshape(-1, 2)
    return len(table) + np.random.default_rng(1).binomial(copies[:, 0], chances).sum(axis=1)


basic_model = model("none")
basic = pm.sample(model=basic_model, **sampling)
health(basic)

# %% [markdown] tags=["solution"]
# ## Look for trouble
#
# Shyness makes the catch fall as more fish carry tags. Uneven nights scatter the catches about any such trend. And if
# large fish are easier to catch, each of those seen will have been caught more often.

# %% tags=["solution"]
some_draws = basic.posterior.isel(draw=slice(None, None, 8))
predicted = pm.sample_posterior_predictive(some_draws, model=basic_model, random_seed=1, progressbar=False)
made_up = predicted.posterior_predictive["copies"].values.reshape(-1, *copies.shape)


def statistics(counts: np.ndarray) -> dict[str, float]:
    catches = counts.sum(axis=0) @ patterns
    trend = np.polyfit(np.arange(nights), catches, 1)
    times_caught = counts @ patterns.sum(axis=1) / counts[:, 1:].sum(axis=1)
    return {
        "trap shyness": trend[0],
        "size selection": times_caught[1] - times_caught[0],
        "uneven nights": np.std(catches - np.polyval(trend, np.arange(nights))),
    }


plt.plot(range(1, 6), (made_up.sum(axis=1) @ patterns)[:100].T, color="lightgrey")
plt.plot(range(1, 6), copies.sum(axis=0) @ patterns, "o-")
plt.gca().set(xlabel="Night", ylabel="Catch", title="The simulated table, and studies made up by the basic model")
plt.show()
found = surprises(statistics, copies, made_up)
found

# %% [markdown] tags=["solution"]
# ## Mend the model, and advise
#
# We name a trouble if its statistic is more than 3 SDs from what the basic model predicts. If several are, we take the
# furthest, since one trouble can disturb the checks for the others.

# %% tags=["solution"]
trouble = found.abs().idxmax() if found.abs().max() > 3 else "none"
fit = basic
if trouble != "none":
    fit = pm.sample(model=model(trouble), **sampling)
    health(fit)
advise(trouble, answer(basic), answer(fit), threshold)
