# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Assignment: is there food for more trout?
#
# The manager asks: "We may add more trout to this lake. I will go ahead only if you are at least 90% sure that the net
# consumption $H$ of an untagged fish was above THRESHOLD in 2024. What was it, and should I go ahead?"
#
# **Your table, `simulated.csv`, is simulated**, and no other student has the same one.
#
# **Field notes.** We tagged 240 trout, in January of 2023 or of 2024, and recaught each later in the same year. The
# lake is fed by springs, so its temperature hardly changes. The insect hatch varies from year to year. The tags were
# surgically implanted. Crew A measured every fish at tagging. At recapture, crew B measured some of them, on its own
# board.
#
# The table has a row for each fish, with the columns `year`, `first_mm`, `days_at_large`, `second_mm` and the `crew`
# that took the second length.
#
# **The basic model** is the budget with no seasons, with one $H$ and one $m$. After $t$ years, a fish of length $L_1$
# is expected to measure $L_\infty + (L_1 - L_\infty) \, e^{-m t / 3}$, where $L_\infty = 46.42 \, H / m$ mm. The errors
# in the second length are normal.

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
table = pd.read_csv(f"../assignments/{student:02d}/bioenergetics/simulated.csv")
threshold = pd.read_csv("key.csv").set_index(["chapter", "student"]).loc[("bioenergetics", student), "threshold"]

# %% [markdown] tags=["solution"]
# ## The model
#
# One function writes the basic model, or the model that allows for one trouble. `answer` is what the manager asks
# about.

# %% tags=["solution"]
first, second, years = table["first_mm"].values, table["second_mm"].values, table["days_at_large"].values / 365
in_2023, by_crew_b = (table["year"] == 2023).to_numpy(), (table["crew"] == "B").to_numpy()


def model(trouble: str) -> pm.Model:
    with pm.Model() as budget:
        H, m = pm.LogNormal("answer", 1.4, 0.7), pm.LogNormal("m", -0.7, 0.7)
        better_2023 = pm.Normal("better_2023", 0, 0.5) if trouble == "a lean year" else 0
        delay = pm.Normal("delay", 0, 0.3) if trouble == "tagging stalls growth" else 0
        offset = pm.Normal("offset", 0, 10) if trouble == "a faulty board" else 0
        limit = 46.42 * H * pm.math.exp(better_2023 * in_2023) / m
        expected = limit + (first - limit) * pm.math.exp(-m * (years - delay) / 3) + offset * by_crew_b
        pm.Normal("second_mm", expected, pm.HalfNormal("sigma", 20), observed=second)
    return budget


basic_model = model("none")
basic = pm.sample(model=basic_model, **sampling)
health(basic)

# %% [markdown] tags=["solution"]
# ## Look for trouble
#
# A lean year would lower the residuals of its fish, and a faulty board would shift those of one crew. If tagging stalls
# growth, fish that were out for a short time have grown too little, and the rest too much.

# %% tags=["solution"]
some_draws = basic.posterior.isel(draw=slice(None, None, 8))
predicted = pm.sample_posterior_predictive(some_draws, model=basic_model, random_seed=1, progressbar=False)
made_up = predicted.posterior_predictive["second_mm"].values.reshape(-1, len(table))
fitted = made_up.mean(axis=0)


def statistics(lengths: np.ndarray) -> dict[str, float]:
    residuals = lengths - fitted
    return {
        "a lean year": np.corrcoef(residuals, in_2023)[0, 1],
        "tagging stalls growth": np.corrcoef(residuals, years)[0, 1],
        "a faulty board": np.corrcoef(residuals, by_crew_b)[0, 1],
    }


for (year, crew), rows in table.assign(residual=second - fitted).groupby(["year", "crew"]):
    plt.plot(rows["days_at_large"], rows["residual"], ".", label=f"{year}, crew {crew}")
plt.gca().set(xlabel="Days at large", ylabel="Residual (mm)", title="The simulated table")
plt.legend()
plt.show()
found = surprises(statistics, second, made_up)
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
