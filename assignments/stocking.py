# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Assignment: can we stock more heavily?
#
# The manager asks: "I would like to stock 700 trout of strain A per hectare in an average one of these lakes. I will go
# ahead only if you are at least 90% sure that a typical (median) fish would still be over THRESHOLD cm at age 3. How
# long would it be, and should I go ahead?"
#
# **Your table, `simulated.csv`, is simulated**, and no other student has the same one.
#
# **Field notes.** Thirty lakes were each stocked in four years, and five fish of each stocking were netted at age 3.
# Local staff, who know their lakes well, chose the usual density for each, and the hatchery's supply varied it from
# year to year. Large orders were often filled with strain B. We have seldom stocked as heavily as is now proposed.
#
# The table has a row for each fish, with the columns `lake`, `year`, `per_ha`, `strain` and `length_cm`.
#
# **The basic model** is hierarchical. All the fish are of one age, so it needs no growth curve. Log length is normal
# about a straight line in density, and each lake has a random effect on the intercept. It helps the sampler to write
# density as `(per_ha - 400) / 100`. An average lake is one whose effect is zero.
#
# **The trouble.** The basic model is wrong for your table in exactly one of these ways.
#
# - **A.** The lakes that usually got more fish are different in quality from the rest.
# - **B.** Strain B grows at a different rate from strain A.
# - **C.** Log length is not a straight line in density, but bends.
#
# **What you need.** "Coming from R", for residuals, a squared term and a term for a category; the lesson, for random
# effects; and the exercise "Does crowding really do no harm?". If you add a lake's mean density as a covariate, centre
# it, so that it is zero in an average lake.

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
table = pd.read_csv(f"../assignments/{student:02d}/stocking/simulated.csv")
key = pd.read_csv("key.csv").set_index(["chapter", "student"]).loc["stocking", student]
print(f"The trouble is {key['letter']}, {key['trouble']}. {key['mend']}")

# %% tags=["solution"]
lake_idx, lakes = pd.factorize(table["lake"])
crowding, log_length = (table["per_ha"].values - 400) / 100, np.log(table["length_cm"].values)
usual = (np.bincount(lake_idx, crowding) / np.bincount(lake_idx))[lake_idx] - crowding.mean()
# Each suspect's value for every fish, and in the manager's question.
suspects = {
    "poor lakes got more": (usual, 0),
    "a faster strain": ((table["strain"] == "B").to_numpy(), 0),
    "crowding steepens": (crowding**2, 3**2),
}


def model(trouble: str) -> pm.Model:
    with pm.Model(coords={"lake": lakes}) as hierarchy:
        level, slope = pm.Normal("level", np.log(40), 0.5), pm.Normal("slope", 0, 0.2)
        lake_level = pm.Normal("lake_level", level, pm.HalfNormal("sd_lake", 0.3), dims="lake")
        expected, asked = lake_level[lake_idx] + slope * crowding, level + slope * 3
        if trouble in suspects:
            effect = pm.Normal("effect", 0, 0.5)
            expected, asked = expected + effect * suspects[trouble][0], asked + effect * suspects[trouble][1]
        pm.Normal("log_length", expected, pm.HalfNormal("sigma", 0.3), observed=log_length)
        pm.Deterministic("answer", pm.math.exp(asked))
    return hierarchy


# %% [markdown] tags=["solution"]
# ## The answers, beside the key's

# %% tags=["solution"]
rows = {}
for name, trouble in {"basic": "none", "sound": key["trouble"]}.items():
    fit = pm.sample(model=model(trouble), **sampling)
    lessons.health(fit)
    draws = fit.posterior["answer"].values
    rows[name] = [*np.quantile(draws, [0.025, 0.5, 0.975]), np.mean(draws > key["threshold"])]
    chance = key["basic_chance" if name == "basic" else "chance_above_threshold"]
    rows[f"{name}, by the key"] = [*key[[f"{name}_lower", f"{name}_estimate", f"{name}_upper"]], chance]
answers = pd.DataFrame(rows, index=["lower", "median", "upper", "chance above the threshold"]).T
answers.round(3)
