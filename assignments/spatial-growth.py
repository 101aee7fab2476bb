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
# below a certain length are fiddly to work with. Ages were read from scales by a trainee, who may now and then have
# been out by several years.
#
# The table has a row for each fish, with the columns `survey`, `density` (from 0 to 1), `age` and `length_cm`.
#
# **The basic model** is one von Bertalanffy curve with $t_0 = 0$, multiplied by $e^{\beta \times \text{density}}$, with
# normal errors in log length. The manager's quantity is $100 \, (1 - e^\beta)$.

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
table = pd.read_csv(f"../assignments/{student:02d}/spatial-growth/simulated.csv")
threshold = pd.read_csv("key.csv").set_index(["chapter", "student"]).loc[("spatial-growth", student), "threshold"]

# %% [markdown] tags=["solution"]
# ## The model
#
# One function writes the basic model, or the model that allows for one trouble. `answer` is what the manager asks
# about.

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


basic_model = model("none")
basic = pm.sample(model=basic_model, **sampling)
health(basic)

# %% [markdown] tags=["solution"]
# ## Look for trouble
#
# If surveys differ, their mean residuals vary more than chance allows. If small fish were skipped, the yearlings that
# are left vary less than older fish do. Misread ages leave a few residuals far beyond the rest.

# %% tags=["solution"]
some_draws = basic.posterior.isel(draw=slice(None, None, 8))
predicted = pm.sample_posterior_predictive(some_draws, model=basic_model, random_seed=1, progressbar=False)
made_up = predicted.posterior_predictive["log_length"].values.reshape(-1, len(table))
fitted = made_up.mean(axis=0)


def statistics(logs: np.ndarray) -> dict[str, float]:
    residuals = logs - fitted
    return {
        "surveys differ": np.std(np.bincount(survey_idx, residuals) / np.bincount(survey_idx)) / residuals.std(),
        "small fish skipped": np.log(residuals[age == 1].std() / residuals[age > 1].std()),
        "misread ages": np.abs(residuals).max() / np.median(np.abs(residuals)),
    }


figure, (left, right) = plt.subplots(1, 2, sharey=True, figsize=(8, 3))
left.plot(age, log_length - fitted, ".")
left.set(xlabel="Age", ylabel="Residual of log length", title="The simulated table")
right.plot(table["survey"], log_length - fitted, ".")
right.set_xlabel("Survey")
plt.show()
found = surprises(statistics, log_length, made_up)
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
