# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How the bioenergetics model is made fast
#
# This page is optional. It is for readers who have {doc}`built the model by hand <by-hand>`, and want to know why the
# package does not use `scan`, the loop that we used there in PyMC. By hand we followed one fish through five years. The
# paper's model follows every year class of every lake, with a skeleton and spawning, and that makes tens of thousands
# of steps for each value of the likelihood. The package changes three things. The fish on this page are **simulated**.

# %%
import numpy as np
import pandas as pd

from fishbook.bioenergetics import analysis, data, growth, likelihood, model, simulate
from fishbook.bioenergetics.population import Population, Rates
from fishbook.display.exhibits import Page

page = Page(basis="simulated")

# %% [markdown]
# ## 1. Compile the loop, and grow each year class once
#
# The loop is ordinary Python, which Numba turns into machine code. It fills a table of mass and skeleton, for every
# age, step and lake-year. Each fish then looks up its expected length there, however many fish there are.

# %%
page.source(growth.grow, Population.grow)

# %% [markdown]
# With the skeleton and spawning switched off, it should give the same fish as the by-hand loop.

# %% tags=["show-input"]
lake = simulate.aged_trout()
celsius = lake.temperature["lake"].to_numpy()
warmth, steps = np.tile(celsius - celsius.mean(), 5) / 10, len(celsius)

mass = [1.08e-5 * 18**3.01] * 37  # It waits until the step of hatching.
for feeding, burning in zip(3.2 * 3 ** warmth[36:], 0.45 * 2 ** warmth[36:], strict=True):
    mass.append(mass[-1] + (feeding * mass[-1] ** (2 / 3) - burning * mass[-1]) / steps)

population = Population(lake.calendar, lake.temperature, lake.species, continuous=True)
table = population.grow(Rates(np.array([3.2]), 0.45, 3, 2))
page.table(
    pd.DataFrame({"age": range(5), "by hand": mass[steps::steps], "fast form": table[:5, growth.MASS, -1, 0]}),
    "two-loops",
    "Mass in grams at the end of each year. The slight difference is the package's loss of appetite in warm water.",
    formats=dict.fromkeys(["by hand", "fast form"], ".4f"),
)

# %% [markdown]
# ## 2. Carry the slopes backwards
#
# A sampler needs the slope of the log-likelihood with respect to every parameter. The plain way, called finite
# differences, is to nudge each parameter by a small amount and compute the growth of all the fish again. The *adjoint*
# method gets every slope from one more pass. It starts at the last step, and asks how much the log-likelihood would
# change if a fish were a gram heavier then. The chain rule gives that for the step before, and so on back to hatching.
# At each step, it also gives the effect of eating a little more.
#
# PyMC did this for us when it differentiated `scan`. The package writes the backward pass out, so that Numba can
# compile it too.

# %%
page.source(growth.carry_back)

# %% [markdown]
# A formula for a slope that is derived by hand can be wrong, so we check it against finite differences, on the
# chapter's example, with the paper's whole model.

# %% tags=["show-input"]
lakes = data.read(simulate.example())
whole = likelihood.Likelihood(lakes, analysis.population_of(lakes), likelihood.Interpretation())
logs = np.log([*np.full(len(lakes.calendar), 3.5), 0.45, 3, 2, 1.5, 0.1, 0.1])
nudged = [(whole(logs + nudge)[0] - whole(logs - nudge)[0]) / 2e-6 for nudge in 1e-6 * np.eye(len(logs))]
names = [*("H γ, " + lakes.calendar["lake"] + " " + lakes.calendar["year"].astype(str)), *whole.shared]
page.table(
    pd.DataFrame({"parameter": names, "by nudging": nudged, "by the adjoint": whole(logs)[1]}),
    "slopes",
    "The slope of the log-likelihood with respect to the log of each parameter.",
    formats=dict.fromkeys(["by nudging", "by the adjoint"], ",.3f"),
)
page.glue(parameters=len(logs), passes=2 * len(logs))

# %% [markdown]
# PyMC still supplies the priors. The function `external` passes our log-likelihood and its slopes to PyMC, which uses
# them as if it had computed them.

# %%
page.source(model.measured_lengths, likelihood.increments)

# %% [markdown]
# ## 3. Start from the peak
#
# The first two changes leave the posterior exactly as it was. The third is an approximation. The package climbs to the
# posterior's peak from several starts, and measures the curvature there. At `standard` effort it stops, and reports the
# normal distribution with that peak and curvature. At `paper` effort it goes on to sample, after using the curvature to
# transform the parameters so that they are roughly uncorrelated and on one scale. The strong correlation between $H$
# and $m$ then no longer slows the sampler. The sampled result does not rely on the normal approximation.
# {doc}`The fit to the real trout <fitting>` sets the two side by side.
#
# ## What it gained
#
# For the {glue:text}`parameters:.0f` parameters above, nudging each up and down took {glue:text}`passes:.0f` passes
# through the fishes' lives. The adjoint took two, and would take two for the 50 parameters of the paper's trout. The
# project's `docs/benchmarks.md` has the times, beside automatic differentiation in JAX.
