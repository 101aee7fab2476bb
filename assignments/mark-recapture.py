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
# **Field notes.** The lake has no inlet or outlet. It has two basins, and its trout keep to their own. We set trap nets
# on five nights in one week, in steady weather, wherever the boat could reach. Every new trout got a numbered tag and a
# fin clip, and no tags were lost. Handling took a few minutes. The nets were built for adult fish, and we noted each
# fish as large or small.
#
# The table has a row for each trout that was ever caught: its `tag`, its `size`, its `basin`, and a 1 or 0 for each
# night.
#
# **The basic model** is a closed population, which no fish joins or leaves, with one capture probability for all fish
# on all nights. The manager's quantity is the number of fish, $N$. Draw it as in step 4 of the lesson's pond, by adding
# the uncaught candidates that are real to the fish that were caught. Do not use $M \psi$, whose interval is too wide.
# For data augmentation, 6,000 candidates are enough.
#
# **The trouble.** The basic model is wrong for your table in exactly one of these ways.
#
# - **A.** A fish that has been tagged is harder to catch again.
# - **B.** Large and small fish are not equally easy to catch.
# - **C.** The fish of the two basins are not equally easy to catch.
#
# **What you need.** The lesson's closed pond, its section "When the nights are not alike", and the exercise "Too many
# trout". If you divide the fish into two groups, give each its own 3,000 candidates, $\psi$ and $p$, and add the two
# abundances draw by draw.

# %%
import lessons
import numpy as np
import pandas as pd
import pymc as pm

sampling = {"nuts_sampler": "nutpie", "chains": 4, "target_accept": 0.9, "random_seed": 1, "progressbar": False}

# %% tags=["student"]
table = pd.read_csv("simulated.csv")
table.head()

# %% tags=["solution", "parameters"]
student = 1

# %% [markdown] tags=["solution"]
# ## The mend
#
# The key names this student's trouble, and `rubric.md` says how it shows in their table. One function writes the basic
# model, or the model that allows for that trouble.

# %% tags=["solution"]
table = pd.read_csv(f"../assignments/{student:02d}/mark-recapture/simulated.csv")
key = pd.read_csv("key.csv").set_index(["chapter", "student"]).loc["mark-recapture", student]
print(f"The trouble is {key['letter']}, {key['trouble']}. {key['mend']}")

# %% tags=["solution"]
M, nights = 3000, 5
patterns = np.array(list(np.ndindex(*[2] * nights)))  # Every possible history. The first is all zeros.
tagged = patterns.cumsum(axis=1) - patterns > 0
row = table.filter(like="night").to_numpy() @ 2 ** np.arange(nights)[::-1]


def copies_for(trouble: str) -> np.ndarray:
    """The candidates with each history, in two groups. The groups matter only if they differ in capture probability."""
    group = table["basin" if trouble == "uneven netting" else "size"]
    copies = np.array([np.bincount(row[group == each], minlength=len(patterns)) for each in group.unique()])
    copies[:, 0] = M - copies.sum(axis=1)
    return copies


def model(trouble: str) -> pm.Model:
    # Which capture probability applies, by group, history and night.
    which = {"none": 0, "trap shyness": tagged}.get(trouble, np.arange(2)[:, None, None])
    rate_idx = np.broadcast_to(which, (2, *patterns.shape)).astype(int)
    with pm.Model() as closed:
        psi = pm.Uniform("psi", 0, 1, shape=2)[:, None]
        p = pm.Uniform("p", 0, 1, shape=int(rate_idx.max()) + 1)[rate_idx]
        if_real = pm.math.where(patterns == 1, p, 1 - p).prod(axis=2)
        chance = psi * if_real + (1 - psi) * (patterns.sum(axis=1) == 0)
        pm.Multinomial("copies", M, chance, observed=copies_for(trouble))
        missed = psi[:, 0] * if_real[:, 0]
        pm.Deterministic("real_if_unseen", missed / (1 - psi[:, 0] + missed))
    return closed


def abundance(fit: object, trouble: str) -> np.ndarray:
    """The fish that were caught, and a draw of how many of the other candidates are real."""
    chances = fit.posterior["real_if_unseen"].values.reshape(-1, 2)
    return len(table) + np.random.default_rng(1).binomial(copies_for(trouble)[:, 0], chances).sum(axis=1)


# %% [markdown] tags=["solution"]
# ## The answers, beside the key's

# %% tags=["solution"]
rows = {}
for name, trouble in {"basic": "none", "sound": key["trouble"]}.items():
    fit = pm.sample(model=model(trouble), **sampling)
    lessons.health(fit)
    draws = abundance(fit, trouble)
    rows[name] = [*np.quantile(draws, [0.025, 0.5, 0.975]), np.mean(draws > key["threshold"])]
    chance = key["basic_chance" if name == "basic" else "chance_above_threshold"]
    rows[f"{name}, by the key"] = [*key[[f"{name}_lower", f"{name}_estimate", f"{name}_upper"]], chance]
answers = pd.DataFrame(rows, index=["lower", "median", "upper", "chance above the threshold"]).T
answers.round(3)
