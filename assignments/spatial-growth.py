# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Assignment: are perch smaller in crowded lakes?
#
# The manager asks: "Anglers say that our perch are stunted, and want us to net some out. I will go ahead only if you
# are at least 90% sure that a perch in our most crowded lakes (density 1) is more than THRESHOLD% shorter than one of
# the same age in our emptiest (density 0). How much shorter is it, and should I go ahead?"
#
# **Your table, `simulated.csv`, is simulated**, and no other student has the same one.
#
# **Field notes.** Thirty lakes, which differ in many ways besides density, were each surveyed once, so a `survey` is
# one lake. Twenty perch from each were measured and aged. The crews were told to age fish of every size, though those
# below a certain length are fiddly to work with. Ages were read from scales by a trainee, who found those of
# slow-growing fish hard to read.
#
# The table has a row for each fish, with the columns `survey`, `density` (from 0 to 1), `age` and `length_cm`.
#
# **The basic model** is one von Bertalanffy curve with $t_0 = 0$, multiplied by $e^{\beta \times \text{density}}$, with
# normal errors in log length. The manager's quantity is $100 \, (1 - e^\beta)$.
#
# **The trouble.** The basic model is wrong for your table in exactly one of these ways.
#
# - **A.** The fish of one survey are alike, for reasons other than density.
# - **B.** Fish below some length were not aged.
# - **C.** Some old fish were given the age of 1.
#
# **What you need.** The primer's growth curve and its priors; the lesson, up to "An effect for each survey"; and the
# exercises "Misread ages" and "Young fish that are too long". "Coming from R" shows how to work out residuals.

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
table = pd.read_csv(f"../assignments/{student:02d}/spatial-growth/simulated.csv")
key = pd.read_csv("key.csv").set_index(["chapter", "student"]).loc["spatial-growth", student]
print(f"The trouble is {key['letter']}, {key['trouble']}. {key['mend']}")

# %% tags=["solution"]
survey_idx, surveys = pd.factorize(table["survey"])
age, density, log_length = table["age"].values, table["density"].values, np.log(table["length_cm"].values)


def model(trouble: str) -> pm.Model:
    with pm.Model(coords={"survey": surveys}) as growth:
        linf, K = pm.LogNormal("linf", np.log(35), 0.5), pm.LogNormal("K", np.log(0.3), 0.7)
        beta, sigma = pm.Normal("beta", 0, 0.5), pm.HalfNormal("sigma", 0.5)
        expected = pm.math.log(linf * (1 - pm.math.exp(-K * age))) + beta * density
        if trouble == "surveys differ":
            expected += pm.HalfNormal("sd_survey", 0.3) * pm.Normal("z", 0, 1, dims="survey")[survey_idx]
        if trouble == "small fish skipped":
            shortest = np.log(table["length_cm"].min() - 0.05)  # Lengths were rounded to 0.1 cm.
            pm.TruncatedNormal("log_length", expected, sigma, lower=shortest, observed=log_length)
        elif trouble == "misread ages":
            pm.StudentT("log_length", nu=4, mu=expected, sigma=sigma, observed=log_length)
        else:
            pm.Normal("log_length", expected, sigma, observed=log_length)
        pm.Deterministic("answer", 100 * (1 - pm.math.exp(beta)))
    return growth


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
