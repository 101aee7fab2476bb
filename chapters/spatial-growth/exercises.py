# ---
# jupyter:
#   fishbook:
#     sources:
#     - walleye_growth
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Exercises
#
# Each fit takes about a second, so try things. Start from the walleye.

# %% tags=["parameters"]
fallback_path = None
seed = 1

# %% tags=["show-input"]
import numpy as np
import pandas as pd

from fishbook.display.page import Page
from fishbook.spatial_growth import analysis, data, paper

page = Page("spatial-growth", fallback_path)
fish = data.read(fallback_path, covariates=["density"]) if fallback_path else paper.fish()
rng = np.random.default_rng(seed)

# %% [markdown]
# ```{exercise} A covariate that means nothing
# :label: walleye-noise
#
# Give every survey a random number, and use it as the only covariate, with `fish.with_covariates(noise=...)`. Fit
# `by-lake`, `by-survey` and `ar1-st`, and repeat ten times. How often does each model find that noise affects growth?
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} walleye-noise
# :class: dropdown
# ```

# %% tags=["solution"]
rows = []
for _ in range(10):
    noise = rng.normal(0, 0.5, (len(fish.lakes), len(fish.years)))[
        fish.lake_idx, np.searchsorted(fish.years, fish.year)
    ]
    for model in ("by-lake", "by-survey", "ar1-st"):
        effect = analysis.fit(fish.with_covariates(noise=noise), model).estimates().set_index("term").loc["noise"]
        rows.append({"model": model, "false alarms": effect["lower"] * effect["upper"] > 0})
page.table(pd.DataFrame(rows).groupby("model").sum().reset_index(), "noise", "Intervals that exclude zero, out of ten.")

# %% [markdown] tags=["solution"]
# An honest 95% interval would raise a false alarm about once in twenty tries. The by-lake model does so most of the
# time, because it counts every fish in a survey as independent evidence about that survey's covariate. This is
# pseudoreplication, and it is how that model comes to be sure about density. The other two give each survey an
# effect of its own, and that is enough: `by-survey` does as well as `ar1-st`, without knowing where the lakes are.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} More fish, or more surveys?
# :label: walleye-effort
#
# Ageing fish is costly. Use `fish.take(rows)` to keep a random quarter of the fish, and then to keep all the fish of a
# random quarter of the lakes. Which loses more precision in the effect of density under `ar1-st`?
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} walleye-effort
# :class: dropdown
# ```

# %% tags=["solution"]
designs = {
    "everything": np.ones(len(fish.age), dtype=bool),
    "a quarter of the fish": rng.random(len(fish.age)) < 0.25,
    "a quarter of the lakes": rng.permutation(len(fish.lakes))[fish.lake_idx] < len(fish.lakes) / 4,
}
effects = [
    analysis.fit(fish.take(rows)).estimates().query("term == 'density'").assign(model=name)
    for name, rows in designs.items()
]
page.table(pd.concat(effects), "effort", "The effect of density under three designs.")

# %% [markdown] tags=["solution"]
# Compare the standard errors. Density is a property of a survey, so what counts is the number of surveys. Once a survey
# has a few dozen fish, more add little. With few lakes the estimate itself can stray far, even to exclude zero; try
# other seeds.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} When the old fish are gone
# :label: walleye-old
#
# Heavy fishing removes old fish. Refit `ar1-st` to fish aged 6 or less. What happens to $L_\infty$, $K$ and $\omega_0$?
# ```

# %% [markdown] tags=["solution"]
# ```{solution-start} walleye-old
# :class: dropdown
# ```

# %% tags=["solution"]
both = [analysis.fit(fish.take(fish.age <= oldest)).estimates().assign(model=f"ages to {oldest}") for oldest in (26, 6)]
page.table(
    pd.concat(both).query("term in ['linf', 'K', 'omega0']").sort_values("term", kind="stable"),
    "old",
    "With and without the old fish.",
)

# %% [markdown] tags=["solution"]
# $L_\infty$ is now an extrapolation, and $K$ moves the opposite way to make up for it. Their product $\omega_0$ changes
# by less than $K$ does, because young fish measure it directly. That is the reason to put covariates on $\omega$.
#
# ```{solution-end}
# ```
