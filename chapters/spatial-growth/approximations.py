# ---
# jupyter:
#   fishbook:
#     sources:
#     - walleye_growth
#     - natural-earth/ne_50m_admin
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Checking two approximations
#
# The paper leans on two approximations: a mesh for the field, and Laplace's method for the integral over the random
# effects. Both can be checked against something that does without them.

# %% tags=["parameters"]
effort = "standard"
seed = 1

# %%
import pandas as pd

from fishbook.display.page import Page
from fishbook.spatial_growth import analysis, paper, paper_plots, sampled
from fishbook.spatial_growth.model import Specification

page = Page("spatial-growth")
fish = paper.fish()

# %% [markdown]
# ## The mesh
#
# A Matérn field is the solution of a stochastic partial differential equation (SPDE), which can be solved on a mesh of
# triangles. That is a great saving when there are many thousands of sites. But a mesh cannot represent a pattern much
# finer than its triangles. We start with sides of about 100 km, and halve them repeatedly near the lakes.

# %%
meshes = [paper.mesh(fish, refinements) for refinements in range(4 if effort == "quick" else 6)]
page.figure(
    paper_plots.meshes(fish, [meshes[0], meshes[2]]),
    "meshes",
    "The coarse mesh and its second refinement. Every lake, in red, is a node.",
    alt="Two triangular meshes over Alberta, the second much finer around the lakes.",
)

# %% tags=["show-input"]
on_meshes = [
    analysis.fit_specification(fish, Specification("ar1-st", mesh=mesh), f"{len(mesh.nodes):,} nodes")
    for mesh in meshes
]
exact = analysis.fit_specification(fish, Specification("ar1-st"), "exact Matérn")
page.checks(*on_meshes, exact)

# %%
estimates = pd.concat(fit.estimates() for fit in [*on_meshes, exact])
table = estimates.pivot(index="model", columns="term", values="estimate").loc[
    estimates["model"].unique(), ["range_km", "rho", "omega0", "density"]
]
page.table(
    table.assign(AIC=[fit.aic for fit in [*on_meshes, exact]]).reset_index(),
    "meshes",
    "The ar1-st model on ever finer meshes.",
    formats={"AIC": ",.1f"},
)
ranges = estimates.query("term == 'range_km'")
page.figure(
    paper_plots.range_by_mesh(ranges.iloc[:-1].assign(nodes=[len(mesh.nodes) for mesh in meshes]), ranges.iloc[-1]),
    "range",
    "The estimated range, with its 95% confidence interval, falls towards that of the exact field as the "
    "mesh is refined.",
    alt="Range falling from about 40 km on the coarsest mesh towards a line at 16 km.",
)
page.glue(coarse=ranges["estimate"].iloc[0], exact=ranges["estimate"].iloc[-1])

# %% [markdown]
# The paper's range is 52 km, and our coarse mesh gives {glue:text}`coarse:.0f` km. The exact field gives
# {glue:text}`exact:.0f` km, and fits better. So the resemblance that the paper notes to the 50 km scale of freshwater
# recruitment owes more to the mesh than to the lakes. The effect of density barely moves.
#
# ## Laplace's method
#
# We write the same model again in PyMC, with weak priors, and sample it with no approximation. To keep that quick we
# use a small subset of the fish, which is also the harder test: Laplace's method improves as data accumulate.

# %%
page.source(sampled.ar1_st)

# %% tags=["show-input"]
few = sampled.subset(fish, seed=seed)
laplace, nuts = analysis.fit(few, "ar1-st"), sampled.sample(few, effort, seed)

# %%
page.checks(laplace)
page.checks(nuts)
page.table(
    sampled.side_by_side(laplace, nuts),
    "laplace-and-nuts",
    f"REML estimates and posterior medians, with 95% limits, for {len(few.age):,} fish from {len(few.lakes)} lakes.",
)
page.figure(
    paper_plots.laplace_against_sampling(laplace.growth_rates(), nuts.draws("log_omega")),
    "laplace-and-nuts",
    "The growth rate of each survey, and its uncertainty, by the two methods.",
    alt="Two scatter plots with points close to the one-to-one line.",
)

# %% [markdown]
# The growth parameters agree to a small part of their uncertainty. Laplace's standard errors for single surveys are
# a little too small. The range agrees least, because so few lakes say little about it and the sampler's prior then
# matters.
