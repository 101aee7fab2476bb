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
table = pd.read_csv(f"../assignments/{student:02d}/stocking/simulated.csv")
threshold = pd.read_csv("key.csv").set_index(["chapter", "student"]).loc[("stocking", student), "threshold"]

# %% [markdown] tags=["solution"]
# ## The model
#
# One function writes the basic model, or the model that allows for one trouble. `answer` is what the manager asks
# about.

# %% tags=["solution"]
lake_idx, lakes = pd.factorize(table["lake"])
crowding, log_length = (table["per_ha"].values - 400) / 100, np.log(table["length_cm"].values)
usual = (np.bincount(lake_idx, crowding) / np.bincount(lake_idx))[lake_idx] - crowding.mean()
# Each suspect's value for every fish, and in the manager's question.
suspects = {
    "good lakes got more": (usual, 0),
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


basic_model = model("none")
basic = pm.sample(model=basic_model, **sampling)
health(basic)

# %% [markdown] tags=["solution"]
# ## Look for trouble
#
# We regress log length on density and on all three suspects at once, so that none can stand in for another. The made-up
# tables get *new* lake effects. The fitted ones would carry any link between a lake's quality and its density with
# them.

# %% tags=["solution"]
rng = np.random.default_rng(1)
draws = pd.DataFrame(
    {name: basic.posterior[name].values.ravel()[::8] for name in ("level", "slope", "sd_lake", "sigma")}
)
made_up = [
    rng.normal(rng.normal(draw.level, draw.sd_lake, len(lakes))[lake_idx] + draw.slope * crowding, draw.sigma)
    for draw in draws.itertuples()
]
design = np.column_stack([np.ones(len(table)), crowding, *(values for values, _ in suspects.values())])


def statistics(logs: np.ndarray) -> dict[str, float]:
    return dict(zip(suspects, np.linalg.lstsq(design, logs)[0][2:], strict=True))


for strain, rows in table.groupby("strain"):
    plt.plot(rows["per_ha"], rows["length_cm"], ".", label=f"Strain {strain}")
plt.gca().set(xlabel="Fish per hectare", ylabel="Length (cm)", title="The simulated table")
plt.legend()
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
