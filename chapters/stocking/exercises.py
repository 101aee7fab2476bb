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
# These need no source data.

# %% tags=["parameters"]
effort = "standard"
seed = 1

# %% tags=["show-input"]
import numpy as np
import pandas as pd

from fishbook.display.page import Page
from fishbook.stocking import analysis, data, simulate
from fishbook.stocking.planner import Growth, Stocking

page = Page("stocking", basis="published values")
growth = Growth.published()

# %% [markdown]
# ```{exercise} Wait a year
# :label: stocking-wait
#
# A lake has 1,100 degree days and 450 mm of rain. Use
# `Stocking(growth, 1100, 450, "yearling").highest_density(40, age)` to find how many yearlings it can grow to 40 cm by
# ages 2 to 5. That is the cautious reading of the paper; put `.hopeful` before `.highest_density` for the other. What
# does the model leave out that argues against waiting?
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} stocking-wait
# :class: dropdown
# ```

# %% tags=["solution"]
ages = np.arange(2, 6)
yearlings = Stocking(growth, 1100, 450, "yearling")
densities = {"cautious": yearlings.highest_density(40, ages), "hopeful": yearlings.hopeful.highest_density(40, ages)}
page.table(
    pd.DataFrame({"age": ages, **densities}),
    "wait",
    "Yearlings per hectare. Zero means that no density will do.",
    formats=dict.fromkeys(densities, ".0f"),
)

# %% [markdown] tags=["solution"]
# Each extra summer allows many more fish. But the model describes only the size of the survivors. It knows nothing of
# how many die or are caught while you wait.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Are sterile fish bigger?
# :label: stocking-ploidy
#
# Triploids spend less on reproduction. Compare the lengths of `"2n"` and `"3n"` yearlings at 200 per hectare, at ages 1
# to 6. Why is the gain so small at first?
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} stocking-ploidy
# :class: dropdown
# ```

# %% tags=["solution"]
ages = np.arange(1, 7)
lengths = pd.DataFrame(
    {ploidy: Stocking(growth, 1200, 450, "yearling", ploidy=ploidy).length(200, ages) for ploidy in ("2n", "3n")}
)
page.table(
    lengths.assign(gain=lengths["3n"] - lengths["2n"]).set_axis(ages).rename_axis("age").reset_index(),
    "ploidy",
    "Length in cm.",
)

# %% [markdown] tags=["solution"]
# Ploidy lowers $K$ and raises $L_\infty$ by the same factor. Their product, which is the growth of a small fish, does
# not change. The saving shows only as fish grow large.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Did you vary the density?
# :label: stocking-contrast
#
# Simulate 30 assessments with `simulate.assessments(simulate.imaginary_lakes(20, rng), 30, rng)`, and fit model 9. Then
# give every fish its lake's mean density, as a coarse hatchery record might, and refit. What happens to the density
# effect?
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} stocking-contrast
# :class: dropdown
# ```

# %% tags=["solution"]
rng = np.random.default_rng(seed)
fish = simulate.assessments(simulate.imaginary_lakes(20, rng), 30, rng)
coarse = fish.assign(density_per_ha=fish.groupby("lake")["density_per_ha"].transform("mean"))
records = {"by year class": fish, "by lake": coarse}
both = [
    analysis.fit(data.read(rows), [9], effort=effort, seed=seed)[9].estimates().assign(model=name)
    for name, rows in records.items()
]
page.table(
    pd.concat(both).query("term == 'density[yearling]'"), "contrast", "The true effect is 0.387.", basis="simulated"
)

# %% [markdown] tags=["solution"]
# The interval widens, and the estimate may drift. Lakes differ for many reasons, so density is learnt best from year
# classes of the *same* lake that were stocked differently. A programme that never varies its stocking cannot find out
# whether it should.
#
# ```{solution-end}
# ```
