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
# # Checking the mesh and Laplace's approximation
#
# The paper leans on two approximations: a mesh for the field, and Laplace's method for the integral over the random
# effects. Each can be checked against a calculation that does not use it.

# %% tags=["parameters"]
effort = "standard"
seed = 1

# %%
import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt
from scipy.spatial.distance import cdist

from fishbook.display import maps, style
from fishbook.display.exhibits import Page
from fishbook.display.scorecard import Scorecard
from fishbook.inference.sampling import Sampler
from fishbook.inference.summary import interval
from fishbook.spatial_growth import analysis, paper
from fishbook.spatial_growth.mesh import lattice
from fishbook.spatial_growth.model import Specification

page, card = Page(), Scorecard("spatial-growth")
fish = paper.fish()

# %% [markdown]
# ## The mesh
#
# A Matérn field is the solution of a stochastic partial differential equation (SPDE), which can be solved on a mesh of
# triangles. That is a great saving when there are many thousands of sites. But a mesh cannot represent a pattern much
# finer than its triangles. The earlier pages use the paper's mesh. Its authors report that their results were not
# sensitive to that choice. To test this we build meshes of our own, with sides of 100 km, and then halve the sides
# repeatedly near the lakes.

# %%
meshes = [paper.mesh(fish), *(lattice(fish.positions, 100, refinements) for refinements in range(5))]
figure, grid = style.panels(1, 2, height=5, width=7)
for axes, mesh in zip(grid, (meshes[0], meshes[3]), strict=True):
    maps.draw_outlines(axes, maps.provinces(name="Alberta"), paper.TEN_TM)
    axes.triplot(*mesh.nodes.T, mesh.triangles, color=style.GREY, linewidth=0.35)
    axes.plot(*fish.positions.T, ".", color=style.RED, markersize=4)
    axes.set_title(f"{len(mesh.nodes):,} nodes", loc="center")
    axes.set(xlim=(50, 1000), ylim=(5300, 6800))
    maps.finish_map(axes, labelled=False)
page.figure(
    figure,
    "meshes",
    "The paper's mesh, which runs far beyond the province, and one of ours. Every lake, in red, is a node.",
    alt="Two triangular meshes over Alberta, the second much finer around the lakes.",
)

# %% tags=["show-input"]
names = ["the paper's mesh", *(f"ours, {len(mesh.nodes):,} nodes" for mesh in meshes[1:])]
on_meshes = [
    analysis.fit_specification(fish, Specification("ar1-st", mesh=mesh), name)
    for mesh, name in zip(meshes, names, strict=True)
]
exact = analysis.fit_specification(fish, Specification("ar1-st"), "exact Matérn")
page.checks(*on_meshes, exact)

# %%
estimates = pd.concat(fit.estimates() for fit in [*on_meshes, exact])
table = estimates.pivot(index="model", columns="term", values="estimate").loc[
    estimates["model"].unique(), ["range_km", "rho", "omega0", "density"]
]
errors = estimates.query("term in ['omega0', 'density']").pivot(index="model", columns="term", values="sd")
page.table(
    table.join(errors.add_prefix("SE of ")).assign(AIC=[fit.aic for fit in [*on_meshes, exact]]).reset_index(),
    "meshes",
    "The ar1-st model on ever finer meshes. SE is the standard error.",
    formats={"AIC": ",.1f"},
)
ranges = estimates.query("term == 'range_km'")
figure, axes = style.panels(height=3.2, width=6)
axes.axhspan(*ranges[["lower", "upper"]].iloc[-1], color=style.RED, alpha=0.12, linewidth=0)
axes.axhline(ranges["estimate"].iloc[-1], color=style.RED, label="Exact Matérn")
style.points(axes, [len(meshes[0].nodes)], ranges.iloc[:1], style.INK, marker="s", label="The paper's mesh")
style.points(axes, [len(mesh.nodes) for mesh in meshes[1:]], ranges.iloc[1:-1], label="Our meshes")
axes.set(xscale="log", xlabel="Nodes in the mesh", ylabel="Range (km)", ylim=(0, None))
style.log_ticks(axes.xaxis)
axes.legend()
page.figure(
    figure,
    "range",
    "The estimated range, with its 95% confidence interval, falls towards that of the exact field as the "
    "mesh is refined.",
    alt="Range falling from 53 km on the paper's mesh towards a line at 16 km.",
)
page.glue(theirs=ranges["estimate"].iloc[0], exact=ranges["estimate"].iloc[-1], aic_spread=on_meshes[0].aic - exact.aic)
lower, upper = card.printed.loc[("Text", "range_km"), ["lower", "upper"]].astype(float)
outside = (~ranges["estimate"].iloc[1:].between(lower, upper)).sum()
cause = f"The range falls as the mesh is refined, to {ranges['estimate'].iloc[-1]:.0f} km with no mesh at all."
card.claim("Text", "ranges on other meshes that leave the published interval", outside, outside == 0, cause=cause)
clear = len(estimates.query("term == 'density' and lower * upper > 0"))
card.claim("Text", "effects of density on other meshes that exclude zero", clear, clear == 0)
card.shown("Text", "range of the exact field (km)", ranges["estimate"].iloc[-1], "Not in the paper.")
card.show()

# %% [markdown]
# (spatial-growth-mesh)=
# On the paper's mesh the range is {glue:text}`theirs:.1f` km, and the paper reports 52. The exact field gives
# {glue:text}`exact:.0f` km, and its AIC is {glue:text}`aic_spread:.0f` lower. So the range *is* sensitive to the mesh.
# The paper notes that 52 km is close to the 50 km over which freshwater recruitment is correlated, but that closeness
# owes more to the mesh than to the lakes. The effect of density, which was the paper's question, barely moves.
#
# ## Laplace's method
#
# We write the same model again in PyMC, with weak priors, and sample it with no approximation, by the No-U-Turn
# Sampler (NUTS). To keep that quick we use a small subset of the fish, which is also the harder test: Laplace's method
# improves as data accumulate.

# %%
# Twenty fish from each of the last three surveys of the 15 most central lakes.
subset = paper.few_surveys(fish, lakes=15, seed=seed)
few = fish.take(subset.index.to_numpy()).with_covariates(density=subset["density"].to_numpy())
densities = subset.groupby(few.survey_idx)["density"].first().to_numpy()
lake, year = np.unique(np.column_stack([few.lake_idx, few.year]), axis=0).T


def matern(scaled_distance: pt.TensorVariable) -> pt.TensorVariable:
    """x K1(x), as the integral of exp(-t - x^2 / 4t) over t: JAX has no Bessel function K."""
    t = np.geomspace(1e-5, 20, 24)
    weights = t * np.exp(-t)
    return (pt.exp(-(scaled_distance[..., None] ** 2) / (4 * t)) * weights / weights.sum()).sum(axis=-1)


# %% tags=["show-input"]
with pm.Model(coords={"lake": few.lakes, "survey": range(few.surveys)}) as ar1_st:
    omega0, linf = pm.LogNormal("omega0", np.log(15), 1), pm.LogNormal("linf", np.log(50), 1)
    t0, density, female = pm.Normal("t0", -1, 2), pm.Normal("density", 0, 1), pm.Normal("female", 0, 1)
    sigma, sd_linf, sd_t0, sd_field = (
        pm.LogNormal(name, np.log(0.2), 1) for name in ("sigma", "sd_linf", "sd_t0", "sd_field")
    )
    range_km, rho = pm.LogNormal("range_km", np.log(30), 1), pm.Beta("rho", 2, 2)

    space = matern(np.sqrt(8) / range_km * cdist(few.positions, few.positions))
    covariance = sd_field**2 * space[lake][:, lake] * rho ** np.abs(year[:, None] - year)
    log_omega = pm.MvNormal("log_omega", pt.log(omega0) + density * densities, covariance, dims="survey")
    lake_linf = pm.Normal("lake_linf", pt.log(linf), sd_linf, dims="lake")
    lake_t0 = pm.Normal("lake_t0", t0, sd_t0, dims="lake")

    log_linf = lake_linf[few.lake_idx] + female * few.female
    growth = pt.exp(log_omega[few.survey_idx] - log_linf) * (few.age - lake_t0[few.lake_idx])
    pm.Normal("log_length", log_linf + pt.log(1 - pt.exp(-growth)), sigma, observed=few.log_length)

nuts = Sampler(ar1_st, jitter=0.2).sample("ar1-st, sampled", effort, seed)
laplace = analysis.fit(few, "ar1-st")

# %%
page.checks(laplace)
page.checks(nuts)
nuts.terms = ["omega0", "linf", "t0", "density", "sigma", "sd_linf", "sd_t0", "sd_field", "range_km", "rho"]
nuts.centre = np.median
shown = ["term", "estimate", "lower", "upper"]
together = laplace.estimates()[shown].merge(nuts.estimates()[shown], on="term", suffixes=("", " "))
page.table(
    together.rename(columns={"estimate": "Laplace", "estimate ": "NUTS"}),
    "laplace-and-nuts",
    f"REML estimates and posterior medians, with 95% intervals, for {len(few.age):,} fish from {len(few.lakes)} lakes.",
)
rates, sampled = laplace.growth_rates(), interval(np.exp(nuts.draws("log_omega")), np.median)
figure, grid = style.panels(1, 2, height=3.3)
titles = {"estimate": "Growth rate (cm/year)", "sd": "Its standard error (cm/year)"}
for axes, (column, title) in zip(grid, titles.items(), strict=True):
    axes.plot(sampled[column], rates[column], "o", color=style.BLUE, markersize=4)
    axes.axline((sampled[column].mean(),) * 2, slope=1, color=style.INK, linewidth=0.8)
    axes.set(title=title, xlabel="NUTS", ylabel="Laplace")
page.figure(
    figure,
    "laplace-and-nuts",
    "The growth rate of each survey, and its uncertainty, by the two methods.",
    alt="Two scatter plots with points close to the one-to-one line.",
)

# %% [markdown]
# The two methods' estimates of the growth parameters differ by only a small fraction of their uncertainty. Laplace's
# standard errors for single surveys are a little too small. The range agrees least, because so few lakes say little
# about it and the sampler's prior then matters.
