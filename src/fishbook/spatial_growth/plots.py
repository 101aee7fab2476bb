"""Figures of growth data and fits, for the paper's lakes or a user's."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from scipy import stats

from fishbook.display import maps, style
from fishbook.display.style import BLUE, GREY, INK, ORANGE
from fishbook.spatial_growth import paper
from fishbook.spatial_growth.fish import Fish
from fishbook.spatial_growth.likelihood import log_length, number_combinations
from fishbook.spatial_growth.results import GrowthFit

MOST_POINTS, MOST_MAPS, MOST_NAMES = 40_000, 20, 40
BESIDE_A_DOT = (
    ((0, 3), "center", "bottom"),
    ((0, -4), "center", "top"),
    ((4, 0), "left", "center"),
    ((-4, 0), "right", "center"),
)
OMEGA = "Growth rate ω (cm/year)"


def _some(count: int) -> np.ndarray:
    return np.random.default_rng(0).permutation(count)[:MOST_POINTS]


def _jittered(values: np.ndarray) -> np.ndarray:
    return values + np.random.default_rng(0).uniform(-0.3, 0.3, len(values))


def effort_by_year(fish: Fish) -> Figure:
    figure, (left, right) = style.panels(1, 2, height=2.8)
    surveys = pd.Series(fish.lake_idx).groupby(fish.year).nunique()
    left.bar(surveys.index, surveys, color=BLUE)
    left.set(xlabel="Year", ylabel="Lakes surveyed")
    right.bar(*np.unique(np.floor(fish.age), return_counts=True), color=BLUE)
    right.set(xlabel="Age (years)", ylabel="Fish")
    for axis in (left.xaxis, left.yaxis, right.xaxis):
        style.whole_ticks(axis, 6)
    return figure


def lakes(fish: Fish) -> Figure:
    """Names are written from the most sampled lake down, and left off where one would cover another, or a lake."""
    assert fish.positions is not None
    figure, axes = style.panels(height=5.2, width=6.4)
    axes.plot(*fish.positions.T, "o", color=BLUE, markersize=4)
    axes.margins(0.12)
    maps.finish_map(axes)
    figure.draw_without_rendering()
    taken = [Bbox([dot, dot]).padded(2 * figure.dpi / 72) for dot in axes.transData.transform(fish.positions)]
    for lake in np.argsort(-np.bincount(fish.lake_idx), kind="stable")[:MOST_NAMES]:
        for offset, ha, va in BESIDE_A_DOT:
            text, at = str(fish.lakes[lake])[:24], fish.positions[lake]
            name = axes.annotate(text, at, offset, textcoords="offset points", ha=ha, va=va, size=7)
            if not (box := name.get_window_extent()).count_overlaps(taken):
                taken.append(box)
                break
            name.remove()
    return figure


def curves(fitted: GrowthFit) -> Figure:
    fish, model = fitted.fish, fitted.model
    sexes = {"All fish": (0.0, BLUE)} if fish.female is None else {"Females": (0.5, ORANGE), "Males": (-0.5, BLUE)}
    female = np.zeros(len(fish.age)) if fish.female is None else fish.female
    figure, grid = style.panels(1, len(sexes), height=3.8, sharey=True, squeeze=False)
    ages, shown = np.linspace(fish.age.min(), fish.age.max(), 60), _some(len(fish.age))
    example = number_combinations([fish.lake_idx, fish.year, female], len(fish.age))[1]
    predictors = model.design.predictors(fitted.effects)[model.group_idx[example]]
    for axes, (label, (code, color)) in zip(grid[0], sexes.items(), strict=True):
        own = shown[np.isin(female[shown], [code, 0])]
        axes.plot(
            _jittered(fish.age[own]),
            fish.length[own],
            ".",
            color=GREY,
            markersize=1.5 if len(own) > 3000 else 3,
            alpha=0.4,
            zorder=0,
        )
        lengths = np.exp(log_length(predictors[female[example] == code][:, None], ages))
        axes.add_collection(
            LineCollection([np.column_stack([ages, each]) for each in lengths], color=color, linewidth=0.5, alpha=0.35)
        )
        typical = fitted.effects[:3] + np.array([0, code * fitted.effects[model.slices["female"]][0] if code else 0, 0])
        axes.plot(ages, np.exp(log_length(typical, ages)), color=INK, linewidth=2.2)
        axes.set(title=label, xlabel="Age (years)", ylim=(0, None))
    grid[0, 0].set_ylabel("Length (cm)")
    return figure


def growth_maps(fitted: GrowthFit, with_province: bool = False) -> Figure:
    fish = fitted.fish
    assert fish.positions is not None
    x, y = fish.positions.T
    years = fish.years[::2] if with_province else fish.years[-MOST_MAPS:]
    surface, surveyed = fitted.growth_surface(years), fitted.growth_rates()
    surveyed = surveyed.assign(lake_idx=pd.Index(fish.lakes).get_indexer(surveyed["lake"]))
    scale = Normalize(surveyed["estimate"].min(), surveyed["estimate"].max())
    figure, grid = style.facets(len(years), 5 if with_province else 4, 2.7 if with_province else 1.8)
    outline = maps.provinces(name="Alberta") if with_province else None
    for k, (axes, year) in enumerate(zip(grid, years, strict=True)):
        if outline:
            maps.draw_outlines(axes, outline, paper.TEN_TM)
        axes.scatter(x, y, c=surface[:, k], norm=scale, s=9, linewidth=0)
        now = surveyed[surveyed["year"] == year]
        dots = axes.scatter(
            x[now["lake_idx"]], y[now["lake_idx"]], c=now["estimate"], norm=scale, s=30, edgecolor=INK, linewidth=0.5
        )
        axes.set_title(str(year), loc="center", pad=2)
        axes.margins(0.04 if outline else 0.12)
        maps.finish_map(axes, labelled=False, scale_at="lower left" if k == 0 else None)
    figure.colorbar(dots, ax=grid, label=OMEGA, location="bottom", shrink=0.5, aspect=30, pad=0.02)
    return figure


def residuals(fitted: GrowthFit) -> Figure:
    fish, errors = fitted.fish, fitted.residuals()
    figure, grid = style.panels(2, 2, height=5.2)
    shown = _some(len(errors))
    expected = fish.length * np.exp(-errors * fitted.values["sigma"])
    against = {"Age (years)": np.round(fish.age), "Fitted length (cm)": expected, "Year": fish.year}
    for axes, (label, values) in zip(grid.flat, against.items(), strict=False):
        axes.plot(_jittered(values[shown]), errors[shown], ".", color=GREY, markersize=1.5, alpha=0.4)
        bins = (
            pd.DataFrame({"x": values, "y": errors})
            .groupby(pd.qcut(values, 25, labels=False) if values is expected else values)
            .mean()
        )
        axes.axhline(0, color=INK, linewidth=0.8)
        axes.plot(bins["x"], bins["y"], "o-", color=BLUE, markersize=3)
        axes.set(xlabel=label, ylabel="Residual (SDs)")
        style.whole_ticks(axes.xaxis, 6)
    grid[1, 1].plot(*stats.probplot(errors[shown], fit=False), ".", color=BLUE, markersize=2)
    grid[1, 1].axline((0, 0), slope=1, color=INK, linewidth=0.8)
    grid[1, 1].set(xlabel="Normal quantile", ylabel="Residual (SDs)")
    return figure


def residuals_by_survey(fits: Sequence[GrowthFit]) -> Figure:
    figure, grid = style.panels(1, len(fits), height=2.8, sharey=True, squeeze=False)
    for axes, fitted in zip(grid[0], fits, strict=True):
        means = (
            pd.Series(fitted.residuals() * fitted.values["sigma"] * 100)
            .groupby([fitted.fish.year, fitted.fish.lake_idx])
            .mean()
        )
        axes.axhline(0, color=INK, linewidth=0.8)
        axes.plot(
            _jittered(means.index.get_level_values(0).to_numpy()), means, ".", color=BLUE, markersize=4, alpha=0.6
        )
        axes.set(title=fitted.name, xlabel="Year")
        style.whole_ticks(axes.xaxis, 3)
    grid[0, 0].set_ylabel("Mean residual of a survey (%)")
    return figure


def coefficients(estimates: pd.DataFrame, terms: Sequence[str]) -> Figure:
    figure, grid = style.facets(len(terms), 5, 2.2)
    for axes, term in zip(grid, terms, strict=True):
        rows = estimates[estimates["term"] == term]
        for k in range(len(rows)):
            style.points(axes, [k], rows.iloc[[k]], style.PALETTE[k])
        if term != "omega0":
            axes.axhline(0, color=GREY, linewidth=0.8)
        axes.set_xticks(range(len(rows)), rows["model"], rotation=30, ha="right")
        axes.set(title=term, xlim=(-0.6, len(rows) - 0.4))
    for axes, label in zip(grid, ("cm/year", "Effect on log ω"), strict=False):
        axes.set_ylabel(label)
    return figure


def lake_slopes(slopes: pd.DataFrame) -> Figure:
    figure, axes = style.panels(height=3.2)
    axes.axhline(0, color=INK, linewidth=0.8)
    style.points(axes, np.arange(1, len(slopes) + 1), slopes.sort_values("estimate"), markersize=2.5)
    axes.set(xlabel="Lakes, in order of slope", ylabel="Effect of density on log ω")
    return figure
