# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Assignment: is a larger run worth it?
#
# The manager asks: "Closing the fishery would bring the run up to 3,000 spawners. I will go ahead only if you are at
# least 90% sure that such a run would now give more than THRESHOLD recruits in a typical (median) year. What would it
# give, and should I go ahead?"
#
# **Your table, `simulated.csv`, is simulated**, and no other student has the same one.
#
# **Field notes.** Spawners and their recruits have been estimated for 50 years, and each row has one brood. A weir was
# built on one of the river's two branches just before the spawning of 2001. In crowded years the crews have seen late
# spawners digging up earlier nests. The counts of recruits were typed in from handwritten sheets.
#
# The table has the columns `year`, `spawners` and `recruits`.
#
# **The basic model** is one Beverton-Holt curve for all years, with lognormal errors.
#
# **The trouble.** The basic model is wrong for your table in exactly one of these ways.
#
# - **A.** Recruitment has been lower, by a fixed factor, since the weir was built.
# - **B.** Recruits fall again at high stock, so that the curve is a dome.
# - **C.** A few counts of recruits lost a digit when they were typed.
#
# **What you need.** Copy the function `beverton_holt` from the exercises, and see "Write a Ricker curve" and "Two wild
# counts" there. Their priors suit this river too. A median year is one on the curve itself, so add no yearly scatter to
# your prediction. "Coming from R" shows residuals, and a term that applies only from some year on.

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
table = pd.read_csv(f"../assignments/{student:02d}/recruitment/simulated.csv")
key = pd.read_csv("key.csv").set_index(["chapter", "student"]).loc["recruitment", student]
print(f"The trouble is {key['letter']}, {key['trouble']}. {key['mend']}")

# %% tags=["solution"]
year, stock, log_recruits = table["year"].values, table["spawners"].values, np.log(table["recruits"].values)


def model(trouble: str) -> pm.Model:
    with pm.Model() as curve:
        slope = pm.LogNormal("slope", np.log(30), 2)
        bend = pm.LogNormal("bend", np.log(500), 2)
        sigma = pm.HalfNormal("sigma", 1)
        step = pm.Normal("step", 0, 2) if trouble == "lost habitat" else 0

        def log_median(stock: np.ndarray, year: np.ndarray) -> object:
            crowding = stock / bend if trouble == "a dome" else pm.math.log(1 + stock / bend)
            return pm.math.log(slope * stock) - crowding + step * np.asarray(year >= 2001)

        if trouble == "dropped digits":
            pm.StudentT("log_recruits", nu=4, mu=log_median(stock, year), sigma=sigma, observed=log_recruits)
        else:
            pm.Normal("log_recruits", log_median(stock, year), sigma, observed=log_recruits)
        pm.Deterministic("answer", pm.math.exp(log_median(3000, 2020)))
    return curve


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
