"""Figures that belong to the paper alone: its study area, its mesh and its simulation experiment."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from fishbook.display import maps, style
from fishbook.display.style import BLUE, GREY, INK, RED
from fishbook.inference.summary import interval
from fishbook.spatial_growth import experiment, paper
from fishbook.spatial_growth.fish import Fish
from fishbook.spatial_growth.mesh import Mesh
from fishbook.spatial_growth.model import MODELS
from fishbook.spatial_growth.simulate import Scenario

CANADA_LAMBERT = "EPSG:3347"


def study_area(fish: Fish) -> Figure:
    assert fish.positions is not None
    figure, (axes, inset) = style.panels(1, 2, height=5.2, width=6.4, width_ratios=[1.3, 1])
    maps.draw_outlines(axes, maps.provinces(name="Alberta"), paper.TEN_TM)
    lakes = pd.DataFrame(
        {"surveys": pd.Series(fish.year).groupby(fish.lake_idx).nunique(), "block": paper.blocks(fish).astype(str)}
    )
    x, y = fish.positions.T
    sns.scatterplot(
        lakes,
        x=x,
        y=y,
        size="surveys",
        hue="block",
        style="block",
        hue_order=list("1234567"),
        palette=style.PALETTE[:7],
        sizes=(18, 110),
        linewidth=0.3,
        ax=axes,
    )
    figure.legend(*axes.get_legend_handles_labels(), loc="lower right", ncols=2, bbox_to_anchor=(0.95, 0.08))
    axes.get_legend().remove()
    maps.finish_map(axes)
    maps.draw_outlines(inset, maps.provinces(admin="Canada"), CANADA_LAMBERT)
    maps.draw_outlines(inset, maps.provinces(name="Alberta"), CANADA_LAMBERT, INK, INK)
    maps.finish_map(inset, labelled=False, scale_at="upper right")
    inset.set_anchor("N")
    return figure


def random_slopes_sketch() -> Figure:
    figure, grid = style.panels(1, 2, height=2.9, sharey=True)
    density, intercepts = np.array([-1, 1]), np.linspace(-0.3, 0.3, 7)
    departures = np.array([0.05, -0.15, 0.3, -0.05, 0.15, -0.2, -0.1])
    for axes, title, varies in zip(grid, ("Lakes share one slope", "Each lake has its own slope"), (0, 1), strict=True):
        axes.plot(density, intercepts + np.outer(density, varies * departures - 0.15), color=BLUE, linewidth=0.9)
        axes.plot(density, -0.15 * density, color=INK, linewidth=2.5)
        axes.set(title=title, xlabel="Density (standardised)")
    grid[0].set_ylabel("Departure in log ω")
    return figure


def meshes(fish: Fish, shown: Sequence[Mesh]) -> Figure:
    assert fish.positions is not None
    figure, grid = style.panels(1, len(shown), height=5, width=7)
    for axes, mesh in zip(grid, shown, strict=True):
        maps.draw_outlines(axes, maps.provinces(name="Alberta"), paper.TEN_TM)
        axes.triplot(*mesh.nodes.T, mesh.triangles, color=GREY, linewidth=0.35)
        axes.plot(*fish.positions.T, ".", color=RED, markersize=4)
        axes.set_title(f"{len(mesh.nodes):,} nodes", loc="center")
        maps.finish_map(axes, labelled=False)
    return figure


def range_by_mesh(ranges: pd.DataFrame, exact: pd.Series) -> Figure:
    figure, axes = style.panels(height=3.2, width=6)
    axes.axhspan(exact["lower"], exact["upper"], color=RED, alpha=0.12, linewidth=0)
    axes.axhline(exact["estimate"], color=RED, label="Exact Matérn")
    style.points(axes, ranges["nodes"], ranges, label="On a mesh")
    axes.set(xscale="log", xlabel="Nodes in the mesh", ylabel="Range (km)", ylim=(0, None))
    style.log_ticks(axes.xaxis)
    axes.legend()
    return figure


def laplace_against_sampling(rates: pd.DataFrame, log_omega: np.ndarray) -> Figure:
    figure, (left, right) = style.panels(1, 2, height=3.3)
    sampled = interval(np.exp(log_omega), np.median)
    for axes, column, title in (
        (left, "estimate", "Growth rate (cm/year)"),
        (right, "sd", "Its standard error (cm/year)"),
    ):
        axes.plot(sampled[column], rates[column], "o", color=BLUE, markersize=4)
        axes.axline((sampled[column].mean(),) * 2, slope=1, color=INK, linewidth=0.8)
        axes.set(title=title, xlabel="NUTS", ylabel="Laplace")
    return figure


def experiment_estimates(fits: pd.DataFrame) -> Figure:
    figure, grid = style.facets(9, 3, 2.1, sharex=True, sharey=True)
    quantiles = (
        experiment.complete(fits).groupby(experiment.CELL)["omega0"].quantile([0.1, 0.25, 0.5, 0.75, 0.9]).unstack()
    )
    for axes, scenario in zip(grid, experiment.SCENARIOS, strict=True):
        axes.axhline(Scenario.omega0, color=GREY, linewidth=0.8)
        for k, (model, color) in enumerate(zip(MODELS, style.PALETTE, strict=False)):
            own, at = (
                quantiles.xs((scenario, model), level=["scenario", "model"]).reindex(MODELS),
                np.arange(4) + (k - 1.5) * 0.19,
            )
            axes.vlines(at, own[0.1], own[0.9], color=color, linewidth=0.7)
            axes.vlines(at, own[0.25], own[0.75], color=color, linewidth=2)
            axes.plot(at, own[0.5], "o", color=color, markersize=4, label=f"fitted with {model}")
            axes.plot(at[k], own[0.5].iloc[k], "o", color=color, markerfacecolor="white", markersize=4.5)
        axes.set_xticks(range(4), MODELS, fontsize=8)
        axes.set(title=scenario, ylim=(7, 22))
    figure.supxlabel("Model that simulated the data", size=10)
    figure.supylabel("Estimate of ω₀ (cm/year)", size=10)
    style.legend_above(figure, grid[0])
    return figure


def experiment_errors(performance: pd.DataFrame, measure: str) -> Figure:
    figure, grid = style.facets(9, 3, 1.55, sharex=True, sharey=True)
    largest = performance[measure].abs().max()
    colours = {"cmap": "RdBu", "vmin": -largest} if measure == "MRE" else {"cmap": "Oranges", "vmin": 0}
    for axes, scenario in zip(grid, experiment.SCENARIOS, strict=True):
        own = performance[performance["scenario"] == scenario].pivot(index="generator", columns="model", values=measure)
        sns.heatmap(
            own.reindex(index=MODELS, columns=MODELS),
            annot=True,
            fmt="z.1f",
            annot_kws={"size": 8},
            vmax=largest,
            cbar=False,
            ax=axes,
            **colours,
        )
        axes.set(title=scenario, xlabel="", ylabel="")
        axes.tick_params(rotation=0, labelsize=8, length=0)
    figure.supxlabel(f"Model fitted ({measure}, %)", size=10)
    figure.supylabel("Model that simulated the data", size=10)
    return figure
