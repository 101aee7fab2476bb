# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Exercises
#
# These need no source data. The first uses the report's estimates, and the others a **simulated** stock.

# %% tags=["parameters"]
effort = "standard"
seed = 1

# %% tags=["show-input"]
import numpy as np
import pandas as pd

from fishbook.display.page import Page
from fishbook.inputs.published import published
from fishbook.recruitment import analysis, data, tables

page = Page("recruitment", basis="simulated")
rng = np.random.default_rng(seed)
stock = np.geomspace(50, 5000, 20)
recruits = 50 * stock / (1 + stock / 200) * rng.lognormal(0, 0.3, 20)
years = pd.DataFrame({"year": range(2001, 2021), "stock": stock, "recruits": recruits})

# %% [markdown]
# ```{exercise} A limit in fish
# :label: lardeau-spawners
#
# The report's limit is 190,000 eggs. Use the coefficients in `published("recruitment", "Table 7")` and `"Table 10"` to
# find how many spawners that takes if they are 800, 650 or 500 mm long.
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} lardeau-spawners
# :class: dropdown
# ```

# %% tags=["solution"]
mass, eggs = published("recruitment", "Table 7"), published("recruitment", "Table 10")
length = np.array([800, 650, 500])
grams = np.exp(mass["bWeight"]) * length ** mass["bWeightLength"]
each = eggs["bFecundity"] * grams ** eggs["bFecundityWeight"]
needed = pd.DataFrame({"length (mm)": length, "eggs per female": each, "spawners": 2 * 190_000 / each})
page.table(needed, "needed", "Spawners needed.", basis="published values")

# %% [markdown] tags=["solution"]
# Eggs go as nearly the cube of length, so the same limit takes more than three times as many small spawners as large
# ones.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} No lean years
# :label: lardeau-lean
#
# The simulated stock has a true reference point of 200. Estimate it with
# `analysis.fit(data.read(years)).stock_recruitment`, first from all twenty years, and then from only those with a stock
# above 800.
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} lardeau-lean
# :class: dropdown
# ```

# %% tags=["solution"]
samples = {"all years": years, "stock above 800": years.query("stock > 800")}
fits = {
    name: analysis.fit(data.read(rows), effort=effort, seed=seed).stock_recruitment for name, rows in samples.items()
}
page.table(
    tables.limits({name: fit.draws("lrp") for name, fit in fits.items()}, 0.8),
    "lean",
    "The reference point, with 80% limits.",
)
page.notes(fits["stock above 800"].warnings)

# %% [markdown] tags=["solution"]
# A stock that has always been healthy shows where the curve levels off, but not where it falls. The interval is far
# wider, and the answer comes largely from the prior. Even with all the years, an 80% interval misses the truth one time
# in five.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A bound that binds
# :label: lardeau-bound
#
# Refit all twenty years with `priors={"a": "Uniform(0, 25)"}`. The true $a$ is 50. Which way does the reference point
# move, and would the error be a safe one? How would you have noticed?
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} lardeau-bound
# :class: dropdown
# ```

# %% tags=["solution"]
bound = analysis.fit(data.read(years), priors={"a": "Uniform(0, 25)"}, effort=effort, seed=seed).stock_recruitment
page.table(tables.limits({"a at most 25": bound.draws("lrp")}, 0.8), "bound", "The reference point, with 80% limits.")
page.notes(bound.warnings)

# %% [markdown] tags=["solution"]
# A shallower start pushes the reference point up, which errs towards caution but could close a fishery for nothing. The
# interval looks reassuringly narrow, and the chains converge. Only comparing the posterior with its prior, as the
# warning does, reveals the fault.
#
# ```{solution-end}
# ```
