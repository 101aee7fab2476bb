"""The chapter's figures."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from fishbook.display import style
from fishbook.display.style import BLUE, GREEN, GREY, INK, RED
from fishbook.inference.summary import interval, thinned
from fishbook.recruitment import eggs, lengths, snorkel
from fishbook.recruitment.analysis import Chain


def _median(draws: np.ndarray, level: float = 0.95) -> pd.DataFrame:
    return interval(draws, np.median, level)


def length_correction(chain: Chain) -> Figure:
    figure, grid = style.panels(2, 2, height=5.2)
    fish, table = chain.aged_fish, lengths.corrections(chain.tables["lengths"])
    busiest = fish[fish["year"] == fish["year"].mode()[0]]
    for axes, column, title in zip(grid[0], ("length_mm", "corrected_mm"), ("As judged", "Corrected"), strict=True):
        sns.kdeplot(
            busiest,
            x=column,
            hue="observer",
            common_norm=False,
            bw_adjust=0.6,
            legend=False,
            warn_singular=False,
            ax=axes,
        )
        axes.axvline(chain.study.age1_max_mm, color=INK, linestyle=":")
        axes.set(
            title=f"{title}, {busiest['year'].iloc[0]}",
            xlabel="Length (mm)",
            ylabel="Share of fish",
            yticks=[],
            xlim=(0, 2.3 * chain.study.age1_max_mm),
        )
    for axes, column, label in zip(
        grid[1], ("correction", "divergence"), ("Correction factor", "Divergence left (bits)"), strict=True
    ):
        axes.plot(table["year"], table[column], "o", color=BLUE, markersize=3.5, alpha=0.7)
        axes.set(xlabel="Year", ylabel=label)
        style.whole_ticks(axes.xaxis, 5)
    return figure


def abundance(chain: Chain, age: int, truth: pd.Series | None = None) -> Figure:
    visits, fitted, totals = chain.visits(age), chain.abundance(age), chain.totals(age)
    along_river = "rkm" in visits and "bDensityRkm" in fitted.posterior
    figure, grid = style.panels(1, 2 if along_river else 1, height=3.1, squeeze=False)
    axes = grid[0, 0]
    style.points(axes, totals.index, totals, label="Estimate")
    if truth is not None:
        axes.plot(truth.index, truth, "x", color=RED, label="Simulated truth")
        style.legend_above(figure, axes)
    axes.set(
        xlabel="Year", ylabel=f"Age-{age} fish", xlim=(totals.index[0] - 0.7, totals.index[-1] + 0.7), ylim=(0, None)
    )
    style.whole_ticks(axes.xaxis, 5)
    if along_river:
        rkm, rows = np.unique(visits["rkm"], return_index=True)
        log_density = (
            fitted.draws("bDensity")[:, None] + fitted.draws("bDensityRkm") @ snorkel.rkm_powers(visits)[rows].T
        )
        style.band(grid[0, 1], rkm, _median(np.exp(thinned(log_density, 2000))))
        grid[0, 1].set(xlabel="River kilometre", ylabel="Fish per metre", ylim=(0, None))
    return figure


def condition(chain: Chain) -> Figure:
    fish, fitted = chain.tables["fish"], chain.condition
    by_year = "bWeightYear" in fitted.posterior
    figure, grid = style.panels(1, 2 if by_year else 1, height=3.1, squeeze=False)
    length = np.linspace(fish["length_mm"].min(), fish["length_mm"].max())
    grid[0, 0].plot(fish["length_mm"], fish["mass_kg"], ".", color=GREY, markersize=3, alpha=0.6)
    style.band(
        grid[0, 0],
        length,
        _median(np.exp(fitted.draws("bWeight")[:, None]) * length ** fitted.draws("bWeightLength")[:, None] / 1000),
    )
    grid[0, 0].set(xlabel="Length (mm)", ylabel="Mass (kg)")
    if by_year:
        grid[0, 1].axhline(0, color=GREY, linewidth=0.8)
        style.points(grid[0, 1], fitted.posterior["year"], _median(100 * np.expm1(fitted.draws("bWeightYear"))))
        grid[0, 1].set(xlabel="Year", ylabel="Mass relative to a typical year (%)")
        style.whole_ticks(grid[0, 1].xaxis, 6)
    return figure


def fecundity(chain: Chain) -> Figure:
    fish, fitted = chain.tables["fish"].dropna(subset="fecundity"), chain.fecundity
    figure, axes = style.panels(height=3.1, width=5)
    mass = np.linspace(fish["mass_kg"].min(), fish["mass_kg"].max())
    style.band(
        axes,
        mass,
        _median(fitted.draws("bFecundity")[:, None] * (1000 * mass) ** fitted.draws("bFecundityWeight")[:, None]),
    )
    axes.plot(fish["mass_kg"], fish["fecundity"], "o", color=INK, markersize=3.5)
    axes.set(xlabel="Mass (kg)", ylabel="Eggs")
    return figure


def spawner_size(chain: Chain) -> Figure:
    spawners, fitted, summary = chain.tables["spawners"], chain.spawner_size, _median(chain.spawner_lengths)
    widths = [2, 1] if fitted else [1]
    figure, grid = style.panels(1, len(widths), height=3.3, squeeze=False, width_ratios=widths)
    source = eggs.length_source(spawners, fitted is not None)
    for name, color in (("measured", INK), ("from the catch", BLUE), ("interpolated", GREY)):
        if (own := source == name).any():
            style.points(grid[0, 0], spawners["year"][own], summary[own], color, label=name.capitalize(), markersize=3)
    grid[0, 0].set(xlabel="Year", ylabel="Mean length of spawners (mm)")
    style.whole_ticks(grid[0, 0].xaxis)
    style.legend_above(figure, grid[0, 0])
    if fitted:
        years, catch = chain.size_years, np.linspace(spawners["catch_mass_kg"].min(), spawners["catch_mass_kg"].max())
        centred = np.log(catch) - np.log(years["catch_mass_kg"]).mean()
        style.band(
            grid[0, 1],
            catch,
            _median(np.exp(fitted.draws("bLength")[:, None] + fitted.draws("bLengthCatch")[:, None] * centred)),
        )
        grid[0, 1].plot(years["catch_mass_kg"], years["length_mm"], "o", color=INK, markersize=4)
        grid[0, 1].set(xlabel="Mean mass of the catch (kg)", ylabel="Length (mm)")
    return figure


def egg_deposition(chain: Chain, limit: pd.Series | None = None) -> Figure:
    figure, axes = style.panels(height=3.3)
    style.points(axes, chain.eggs.columns, _median(chain.eggs.to_numpy() / 1e3), markersize=3, label="Eggs laid")
    axes.set(xlabel="Year", ylabel="Eggs (thousands, log scale)", yscale="log")
    if limit is not None:
        limit = limit[["estimate", "lower", "upper"]] / 1e3
        axes.axhspan(limit["lower"], limit["upper"], color=RED, alpha=0.15, linewidth=0)
        axes.axhline(limit["estimate"], color=RED, label="Limit reference point")
        style.legend_above(figure, axes)
    style.log_ticks(axes.yaxis)
    style.whole_ticks(axes.xaxis)
    return figure


def _pairs(years: pd.DataFrame, stock: np.ndarray, curves: np.ndarray, labels: tuple[str, str]) -> Figure:
    figure, axes = style.panels(height=3.7, width=6.2)
    style.band(axes, stock, _median(curves))
    if "lower" in years:
        axes.vlines(years["stock"], years["lower"], years["upper"], color=GREY, linewidth=0.9)
    axes.plot(years["stock"], years["recruits"], "o", color=INK, markersize=4)
    axes.set(xlabel=labels[0], ylabel=labels[1], xlim=stock[[0, -1]], ylim=(0, None))
    axes.locator_params("x", nbins=5)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:,.10g}")
    return figure


def stock_recruitment(chain: Chain) -> Figure:
    years, fitted = chain.stock_and_recruits, chain.stock_recruitment
    stock = np.geomspace(min(years["stock"].min(), np.median(fitted.draws("lrp"))) / 3, 1.2 * years["stock"].max(), 200)
    curves = fitted.draws("a")[:, None] * stock / (1 + fitted.draws("b")[:, None] * stock)
    figure = _pairs(
        years, stock, curves, ("Eggs", "Age-1 fish the next spring") if chain.in_eggs else ("Stock", "Recruits")
    )
    figure.axes[0].set_xscale("log")
    style.log_ticks(figure.axes[0].xaxis, at=(1, 3))
    figure.axes[0].axvline(np.median(fitted.draws("lrp")), color=RED, linestyle="--", label="Limit reference point")
    figure.axes[0].axhline(np.median(fitted.draws("K")), color=GREEN, linestyle="--", label="Carrying capacity")
    style.legend_above(figure, figure.axes[0])
    return figure


def survival(chain: Chain) -> Figure:
    stock = np.array([0, 1.05 * chain.cohorts["stock"].max()])
    return _pairs(
        chain.cohorts,
        stock,
        chain.survival.draws("eSurvival")[:, None] * stock,
        ("Age-1 fish", "Age-2 fish a year later"),
    )
