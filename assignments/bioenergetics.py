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
#
# **The trouble.** The basic model is wrong for your table in exactly one of these ways.
#
# - **A.** There was less food in one of the two years.
# - **B.** A fish stops growing for some weeks after it is tagged.
# - **C.** One crew's board adds a fixed amount to every length.
#
# **What you need.** The exercise "Fish with tags and no ages", whose priors suit this lake too. "Coming from R" shows
# residuals, and a term that applies only to some rows.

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
table = pd.read_csv(f"../assignments/{student:02d}/bioenergetics/simulated.csv")
key = pd.read_csv("key.csv").set_index(["chapter", "student"]).loc["bioenergetics", student]
print(f"The trouble is {key['letter']}, {key['trouble']}. {key['mend']}")

# %% tags=["solution"]
first, second, years = table["first_mm"].values, table["second_mm"].values, table["days_at_large"].values / 365
in_2023, by_crew_b = (table["year"] == 2023).to_numpy(), (table["crew"] == "B").to_numpy()


def model(trouble: str) -> pm.Model:
    with pm.Model() as budget:
        H, m = pm.LogNormal("answer", 1.4, 0.7), pm.LogNormal("m", -0.7, 0.7)
        better_2023 = pm.Normal("better_2023", 0, 0.5) if trouble == "a lean year" else 0
        delay = pm.Normal("delay", 0, 0.3) if trouble == "tagging stalls growth" else 0
        offset = pm.Normal("offset", 0, 10) if trouble == "a faulty board" else 0
        linf = 46.42 * H * pm.math.exp(better_2023 * in_2023) / m
        expected = linf + (first - linf) * pm.math.exp(-m * (years - delay) / 3) + offset * by_crew_b
        pm.Normal("second_mm", expected, pm.HalfNormal("sigma", 20), observed=second)
    return budget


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
