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
# These use the chapter's **simulated** example, in which $m = 0.45$ and $Q_c = 3$, and need no source data.

# %% tags=["parameters"]
seed = 1

# %% tags=["show-input"]

import numpy as np
import pandas as pd

from fishbook.bioenergetics import analysis, data, investigation, simulate
from fishbook.bioenergetics.population import Population
from fishbook.display.page import Page

page = Page("bioenergetics", basis="simulated")
tables = simulate.example()
lakes = data.read(tables)
fit = analysis.fit(lakes, seed=seed)

# %% [markdown]
# ```{exercise} Tags or ages?
# :label: plateau-sources
#
# Refit with the tags alone, and with the ages alone, by leaving a table out of `data.read`. Which kind of data tells us
# $m$, and which $Q_c$?
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} plateau-sources
# :class: dropdown
# ```

# %% tags=["solution"]
fits = {"both": fit} | {
    name: analysis.fit(data.read({key: tables[key] for key in (name, "temperature")}), seed=seed)
    for name in ("tags", "ages")
}
estimates = pd.concat(each.estimates().assign(model=name) for name, each in fits.items())
page.table(
    estimates.query("term in ['m', 'Qc']").sort_values("term", kind="stable"),
    "sources",
    "Estimates from each kind of data.",
)

# %% [markdown] tags=["solution"]
# $Q_c$ is about *when* in the year fish grow, which precise increments over parts of a year show best. Ages fix how
# many years it takes to reach a size. Together they give narrower intervals than either alone.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Misread scales
# :label: plateau-ages
#
# Use `investigation.misread(lakes, accuracy, rng)` to spoil the ages, at accuracies of 0.9 and 0.4. What happens to $m$
# and $H$? Do the intervals warn you?
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} plateau-ages
# :class: dropdown
# ```

# %% tags=["solution"]
rng = np.random.default_rng(seed)
fits = {
    f"{accuracy:.0%} right": analysis.fit(investigation.misread(lakes, accuracy, rng), seed=seed)
    for accuracy in (1, 0.9, 0.4)
}
estimates = pd.concat(each.estimates().assign(model=name) for name, each in fits.items())
page.table(
    estimates.query("term in ['m', 'H[Long Lake]', 'cv_ages']").sort_values("term", kind="stable"),
    "ages",
    "The true H is 3.2.",
)

# %% [markdown] tags=["solution"]
# Errors in age do not average out: they flatten the curve of length on age, which the model reads as faster feeding and
# faster burning. The bias is smaller than for the paper's trout, where aged fish outnumber recaptures five to one. The
# intervals stay narrow. The warning is in `cv_ages`, which grows well beyond `cv_tags`.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A warmer summer
# :label: plateau-warm
#
# Keep the fitted rates, and raise `lakes.temperature` by 3, 6 and 9 °C in a new `Population`. How long is an age-4
# trout in autumn? Why does the first warming change so little, and what does that say about using this model for
# climate?
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} plateau-warm
# :class: dropdown
# ```

# %% tags=["solution"]
rates, warming = fit.rates()[0], [0, 3, 6, 9]
length = [
    Population(lakes.calendar, lakes.temperature + rise, lakes.species).lengths(rates)[4, 55, 0] for rise in warming
]
page.table(
    pd.DataFrame({"warming (°C)": warming, "length (mm)": length}),
    "warming",
    "Long Lake in its first year, at one posterior draw.",
)

# %% [markdown] tags=["solution"]
# The rates are defined at each lake's *own* mean temperature, so a uniform warming cancels out of both $Q$ terms. Only
# the shutdown of feeding in the heat is left. The model describes the seasons of a lake; to project warming you would
# have to hold $\bar T$ fixed.
#
# ```{solution-end}
# ```
