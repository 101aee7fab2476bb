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
table = pd.read_csv(f"../assignments/{student:02d}/recruitment/simulated.csv")
threshold = pd.read_csv("key.csv").set_index(["chapter", "student"]).loc[("recruitment", student), "threshold"]

# %% [markdown] tags=["solution"]
# ## The model
#
# One function writes the basic model, or the model that allows for one trouble. `answer` is what the manager asks
# about.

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

        if trouble == "slipped digits":
            pm.StudentT("log_recruits", nu=4, mu=log_median(stock, year), sigma=sigma, observed=log_recruits)
        else:
            pm.Normal("log_recruits", log_median(stock, year), sigma, observed=log_recruits)
        pm.Deterministic("answer", pm.math.exp(log_median(3000, 2020)))
    return curve


basic_model = model("none")
basic = pm.sample(model=basic_model, **sampling)
health(basic)

# %% [markdown] tags=["solution"]
# ## Look for trouble
#
# Lost habitat would lower the residuals from 2001 on. A dome would raise them at middling stocks, and lower them at
# both ends. Slips would leave a few far beyond the rest.

# %% tags=["solution"]
some_draws = basic.posterior.isel(draw=slice(None, None, 8))
predicted = pm.sample_posterior_predictive(some_draws, model=basic_model, random_seed=1, progressbar=False)
made_up = predicted.posterior_predictive["log_recruits"].values.reshape(-1, len(table))
fitted = made_up.mean(axis=0)


def statistics(logs: np.ndarray) -> dict[str, float]:
    residuals = logs - fitted
    distances = np.abs(residuals - np.median(residuals))
    return {
        "lost habitat": residuals[year >= 2001].mean() - residuals[year < 2001].mean(),
        "a dome": np.polyfit(np.log(stock), residuals, 2)[0],
        "slipped digits": distances.max() / np.median(distances),
    }


figure, (left, right) = plt.subplots(1, 2, sharey=True, figsize=(8, 3))
left.plot(year, log_recruits - fitted, "o")
left.set(xlabel="Year", ylabel="Residual of log recruits", title="The simulated table")
right.semilogx(stock, log_recruits - fitted, "o")
right.set_xlabel("Spawners")
plt.show()
found = surprises(statistics, log_recruits, made_up)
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
advise(trouble, basic.posterior["answer"].values, fit.posterior["answer"].values, threshold)
