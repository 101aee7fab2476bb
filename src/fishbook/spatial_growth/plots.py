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
from fishbook.display.style import BLUE, GREY, INK, ORANGE, SKY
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


def _some(count: int) -> np.ndarray:
    return np.random.default_rng(0).permutation(count)[:MOST_POINTS]


def _jittered(values: np.ndarray) -> np.ndarray:
    return values + np.random.default_rng(0).uniform(-0.3, 0.3, len(values))


def effort_by_year(fish: Fish) -> Figure:
    """Surveys by year, unless there is only one year, and fish by age."""
    figure, (grid,) = style.panels(1, 2 if len(fish.years) > 1 else 1, height=2.8, squeeze=False)
    if len(fish.years) > 1:
        surveys = pd.Series(fish.lake_idx).groupby(fish.year).nunique()
        grid[0].bar(surveys.index, surveys, color=BLUE)
        grid[0].set(xlabel="Year", ylabel="Lakes surveyed")
    grid[-1].bar(*np.unique(np.floor(fish.age), return_counts=True), color=BLUE)
    grid[-1].set(xlabel="Age (years)", ylabel="Fish")
    for axes in grid:
        style.whole_ticks(axes.xaxis, 6)
        style.whole_ticks(axes.yaxis, 6)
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
    fish, model, (unit, per_cm) = fitted.fish, fitted.model, fitted.fish.unit
    sexes = {"All fish": (0.0, BLUE)} if fish.female is None else {"Females": (0.5, ORANGE), "Males": (-0.5, BLUE)}
    female = np.zeros(len(fish.age)) if fish.female is None else fish.female
    figure, grid = style.panels(1, len(sexes), height=3.8, sharey=True, squeeze=False)
    ages, shown = np.linspace(fish.age.min(), fish.age.max(), 60), _some(len(fish.age))
    example = number_combinations([fish.lake_idx, fish.year, female], len(fish.age))[1]
    predictors = model.design.predictors(fitted.effects)[model.group_idx[example]]
    caught = pd.Series(fish.age).groupby(fish.survey_idx).agg(["min", "max"]).iloc[fish.survey_idx[example]]
    spans = np.linspace(caught["min"], caught["max"], 40, axis=1)
    for axes, (label, (code, color)) in zip(grid[0], sexes.items(), strict=True):
        own = shown[np.isin(female[shown], [code, 0])]
        axes.plot(
            _jittered(fish.age[own]),
            fish.length[own] * per_cm,
            ".",
            color=GREY,
            markersize=1.5 if len(own) > 3000 else 3 if len(own) > 500 else 5,
            alpha=0.4 if len(own) > 500 else 0.7,
            zorder=0,
        )
        of_sex = female[example] == code
        lengths = per_cm * np.exp(log_length(predictors[of_sex][:, None], spans[of_sex]))
        lines = list(np.stack([spans[of_sex], lengths], axis=-1))
        axes.add_collection(LineCollection(lines, color=color, linewidth=0.5, alpha=0.35 if len(lines) < 300 else 0.2))
        typical = fitted.typical_lengths(ages, code) * per_cm
        axes.fill_between(ages, typical["lower"], typical["upper"], color=INK, alpha=0.25, linewidth=0, zorder=3)
        axes.plot(ages, typical["estimate"], color=INK, linewidth=2, zorder=4)
        axes.set(title=label, xlabel="Age (years)", ylim=(0, 1.08 * fish.length.max() * per_cm))
        style.whole_ticks(axes.xaxis)
    grid[0, 0].set_ylabel(f"Length ({unit})")
    return figure


def growth_maps(fitted: GrowthFit, with_province: bool = False) -> Figure:
    fish = fitted.fish
    assert fish.positions is not None
    x, y = fish.positions.T
    years = fish.years[-MOST_MAPS:]
    unit, per_cm = fish.unit
    surface, surveyed = per_cm * fitted.growth_surface(years), fitted.growth_rates()
    surveyed["estimate"] *= per_cm
    surveyed = surveyed.assign(lake_idx=pd.Index(fish.lakes).get_indexer(surveyed["lake"]))
    scale = Normalize(surveyed["estimate"].min(), surveyed["estimate"].max())
    figure, grid = style.facets(len(years), 5 if with_province else 4, 2.4 if with_province else 1.8)
    outline = maps.provinces(name="Alberta") if with_province else None
    size = 1 if len(x) < 150 else 0.4
    for k, (axes, year) in enumerate(zip(grid, years, strict=True)):
        if outline:
            maps.draw_outlines(axes, outline, paper.TEN_TM)
        axes.scatter(x, y, c=surface[:, k], norm=scale, s=9 * size, linewidth=0)
        now = surveyed[surveyed["year"] == year]
        at = now["lake_idx"]
        dots = axes.scatter(x[at], y[at], c=now["estimate"], norm=scale, s=30 * size, edgecolor=INK, linewidth=0.5)
        axes.set_title(str(year or ""), loc="center", pad=2)
        axes.margins(0.04 if outline else 0.12)
        maps.finish_map(axes, labelled=False, scale_at="lower left" if k == 0 else None)
    figure.colorbar(
        dots, ax=grid, label=f"Growth rate ω ({unit}/year)", location="bottom", shrink=0.5, aspect=30, pad=0.02
    )
    return figure


def residuals(fitted: GrowthFit) -> Figure:
    fish, errors = fitted.fish, fitted.residuals()
    shown, size = _some(len(errors)), 1.5 if len(errors) > 1000 else 4
    expected = np.round(fish.unit[1] * fish.length * np.exp(-errors * fitted.values["sigma"]), 2)
    against = {"Age (years)": np.round(fish.age), f"Fitted length ({fish.unit[0]})": expected, "Year": fish.year}
    if len(fish.years) == 1:
        against = dict(list(against.items())[:2])
    figure, grid = style.facets(len(against) + 1, 2 if len(against) == 3 else 3, 2.25)
    for axes, (label, values) in zip(grid, against.items(), strict=False):
        axes.plot(_jittered(values[shown]), errors[shown], ".", color=GREY, markersize=size, alpha=0.5)
        bins = (
            pd.DataFrame({"x": values, "y": errors})
            .groupby(
                pd.qcut(values, np.clip(len(values) // 20, 3, 25), labels=False, duplicates="drop")
                if values is expected
                else values
            )
            .mean()
        )
        axes.axhline(0, color=INK, linewidth=0.8)
        axes.plot(bins["x"], bins["y"], "o-", color=BLUE, markersize=3)
        axes.set(xlabel=label, ylabel="Residual (SDs)")
        style.whole_ticks(axes.xaxis, 6)
    grid[-1].plot(*stats.probplot(errors[shown], fit=False), ".", color=BLUE, markersize=2)
    grid[-1].axline((0, 0), slope=1, color=INK, linewidth=0.8)
    grid[-1].set(xlabel="Normal quantile", ylabel="Residual (SDs)")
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
        years, lakes = (means.index.get_level_values(level).to_numpy() for level in (0, 1))
        several = len(fitted.fish.years) > 1
        axes.plot(_jittered(years) if several else lakes + 1, means, ".", color=BLUE, markersize=4, alpha=0.6)
        axes.set(title=fitted.name, xlabel="Year" if several else "Lake, in order of name")
        style.whole_ticks(axes.xaxis, 4)
        axes.tick_params(axis="x", rotation=90 if several else 0)
    grid[0, 0].set_ylabel("Mean residual of a survey (%)")
    return figure


def coefficients(estimates: pd.DataFrame, terms: Sequence[str], unit: str = "cm") -> Figure:
    figure, grid = style.facets(len(terms), 5, 2.2)
    for axes, term in zip(grid, terms, strict=True):
        rows = estimates[estimates["term"] == term]
        for k in range(len(rows)):
            style.points(axes, [k], rows.iloc[[k]], style.PALETTE[k])
        if term != "omega0":
            axes.axhline(0, color=GREY, linewidth=0.8)
        axes.set_xticks(range(len(rows)), rows["model"], rotation=30, ha="right")
        axes.set(title="Typical growth ω₀" if term == "omega0" else term, xlim=(-0.6, len(rows) - 0.4))
    for axes, label in zip(grid, (f"{unit}/year", "Effect on log ω"), strict=False):
        axes.set_ylabel(label)
    return figure


def ranked_rates(fitted: GrowthFit) -> Figure:
    fish, (unit, per_cm) = fitted.fish, fitted.fish.unit
    rates = fitted.growth_rates().sort_values("estimate")
    named, place = len(rates) <= MOST_NAMES, np.arange(1, len(rates) + 1)
    figure, axes = style.panels(height=1 + 0.16 * len(rates) if named else 3.2)
    style.points(axes, place, rates[["estimate", "lower", "upper"]] * per_cm, SKY, named, markerfacecolor=BLUE, mew=0)
    label = f"Early growth rate ({unit} a year)"
    if named:
        axes.set_yticks(place, [fish.survey_name(str(row.lake)[:30], row.year) for row in rates.itertuples()])
        axes.set(xlabel=label, ylim=(0.4, len(rates) + 0.6))
    else:
        axes.set(xlabel="Surveys, in order of growth rate", ylabel=label)
    return figure
