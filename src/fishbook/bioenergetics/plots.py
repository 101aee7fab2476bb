"""The chapter's figures."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from fishbook.bioenergetics import paper
from fishbook.bioenergetics.growth import MASS, SKELETON, length_of
from fishbook.bioenergetics.lakes import UNNAMED, Lakes
from fishbook.bioenergetics.population import Population, Rates
from fishbook.display import maps, style
from fishbook.display.style import BLUE, GREY, INK, RED
from fishbook.inference.summary import interval
from fishbook.inputs.positions import project
from fishbook.inputs.r_files import r_table

MOST_LAKES = 16
CONSUMPTION = "Net consumption, Hγ (g/year)"


def study_area() -> Figure:
    lakes = r_table("DP2R/Lakes.rda").set_index("WBID").loc[list(paper.LOCATED)]
    places = project(lakes["longitude"].astype(float), lakes["latitude"].astype(float), "EPSG:3005")
    figure, (province, plateau) = style.panels(1, 2, height=3.4)
    maps.draw_outlines(province, maps.provinces(name="British Columbia"), "EPSG:3005")
    province.plot(*places.mean(axis=0), "s", color=RED)
    maps.finish_map(province, labelled=False)
    plateau.scatter(*places.T, s=12 * lakes["area_ha"].astype(float), color=BLUE)
    for name, place in zip(paper.LOCATED.values(), places, strict=True):
        plateau.annotate(name, place, (9, -3), textcoords="offset points")
    plateau.set(xlim=places[:, 0].mean() + np.array([-3, 3.5]), ylim=places[:, 1].mean() + np.array([-2.8, 2.8]))
    maps.finish_map(plateau)
    return figure


def observations(lakes: Lakes) -> Figure:
    figure, (warmth, aged, tagged) = style.panels(1, 3, height=2.8)
    warmth.plot(np.arange(len(lakes.temperature)) / len(lakes.temperature) * 365, lakes.temperature, linewidth=1)
    warmth.set(xlabel="Day of the year", ylabel="Temperature (°C)")
    ages, pairs = lakes.ages.head(20_000), lakes.pairs[lakes.pairs["time2"] - lakes.pairs["time1"] > 0.2].head(20_000)
    aged.plot(ages["age"] + ages["time"] % 1, ages["length_mm"], ".", markersize=2, alpha=0.4)
    aged.set(xlabel="Age (years)", ylabel="Length (mm)")
    tagged.plot(
        pairs["length1"],
        (pairs["length2"] - pairs["length1"]) / (pairs["time2"] - pairs["time1"]),
        ".",
        markersize=3,
        alpha=0.5,
    )
    tagged.set(xlabel="Length at tagging (mm)", ylabel="Growth (mm/year)")
    for axes, rows in ((aged, ages), (tagged, pairs)):
        axes.set_visible(len(rows) > 0)
    return figure


def one_life(populations: Mapping[str, Population], rates: Rates) -> Figure:
    """In the first year of the first lake, where growth is at equilibrium."""
    figure, (of_mass, of_length) = style.panels(1, 2, height=2.9)
    for name, population in populations.items():
        life = population.grow(rates)[:8, :, :-1, 0]
        age = np.arange(life[:, MASS].size) / population.steps
        of_mass.plot(age, life[:, MASS].ravel(), label=name)
        of_length.plot(age, length_of(population.species, life[:, SKELETON].ravel()))
    of_mass.set(xlabel="Age (years)", ylabel="Mass (g)")
    of_length.set(xlabel="Age (years)", ylabel="Length (mm)")
    style.legend_above(figure, of_mass)
    return figure


def by_age(table: pd.DataFrame, label: str) -> Figure:
    """A panel per lake and a line per age, from rows of lake, year, age, estimate, lower and upper."""
    lakes = list(table["lake"].unique()[:MOST_LAKES])
    figure, grid = style.facets(len(lakes), 4, 2.0, sharex=True, sharey=True)
    colours = sns.color_palette("viridis", table["age"].nunique())
    first, last = int(table["year"].min()), int(table["year"].max())
    years = range(first, last + 1)
    for axes, lake in zip(grid, lakes, strict=True):
        for (age, own), color in zip(table[table["lake"] == lake].groupby("age"), colours, strict=True):
            style.points(axes, own["year"], own, color, linestyle="-", markersize=2.5, label=f"Age {age}")
        title = "" if lakes == [UNNAMED] else str(lake)[:20]
        axes.set(title=title, xlim=(first - 0.5, last + 0.5), xticks=years[:: -(-len(years) // 3)])
    figure.supxlabel("Year", size=10)
    figure.supylabel(label, size=10)
    figure.legend(*grid[0].get_legend_handles_labels(), loc="outside upper center", ncols=7, columnspacing=1)
    return figure


def posteriors(draws: Mapping[str, np.ndarray]) -> Figure:
    figure, grid = style.panels(2, 2, height=4.4)
    grid[0, 1].sharex(grid[0, 0])
    groups = {
        "H, nursery lakes": {lake: f"H[{lake}]" for lake in paper.NURSERY},
        "H, headwater lakes": {lake: f"H[{lake}]" for lake in paper.NAMES if lake not in paper.NURSERY},
        "Metabolic rate m (per year)": {"": "m"},
        "Q₁₀": {"Feeding, Qc": "Qc", "Metabolism, Qm": "Qm"},
    }
    for axes, (label, terms) in zip(grid.flat, groups.items(), strict=True):
        for name, term in terms.items():
            sns.kdeplot(np.ravel(draws[term]), ax=axes, bw_adjust=1.5, label=name)
        axes.set(xlabel=label, ylabel="Density", yticks=[])
        if len(terms) > 1:
            axes.margins(y=0.45)
            axes.legend(ncols=2, fontsize=8, loc="upper center")
    return figure


def net_consumption(
    calendar: pd.DataFrame, columns: Mapping[str, np.ndarray], rows: Mapping[str, Sequence[str]]
) -> Figure:
    """A column for each set of draws by lake-year, and a row for each group of lakes.

    Years that share a value are drawn once.
    """
    figure, grid = style.panels(
        len(rows), len(columns), height=0.6 + 1.9 * len(rows), sharex=True, sharey="col", squeeze=False
    )
    for column, (title, draws) in zip(grid.T, columns.items(), strict=True):
        table = calendar.join(interval(draws, np.median)).drop_duplicates(["lake", "gamma"])
        column[0].set_title(title)
        for axes, (group, lakes) in zip(column, rows.items(), strict=True):
            for k, (lake, color) in enumerate(zip(lakes, style.PALETTE, strict=False)):
                own = table[table["lake"] == lake]
                style.points(axes, own["year"] + 0.08 * k, own, color, linestyle="-", markersize=3, label=f" {lake}")
            style.whole_ticks(axes.xaxis, 4)
            if column[0] is grid[0, -1]:
                axes.legend(
                    title=group,
                    loc="center left",
                    bbox_to_anchor=(1, 0.5),
                    fontsize=8,
                    title_fontsize=8,
                    alignment="left",
                )
    figure.supxlabel("Year", size=10)
    figure.supylabel(CONSUMPTION, size=10)
    return figure


def refit_against_stored(stored: np.ndarray, refits: Mapping[str, np.ndarray]) -> Figure:
    figure, grid = style.panels(1, len(refits), height=3.2)
    for axes, (title, draws) in zip(grid, refits.items(), strict=True):
        style.points(axes, stored, interval(draws, np.median), markersize=3)
        axes.axline((3, 3), slope=1, color=INK, linewidth=0.8)
        axes.set(title=title, xlabel="Author's Hγ", ylabel="Refitted Hγ", ylim=(0, None))
    return figure


def stocked_growth(table: pd.DataFrame, hatchery: np.ndarray, wild: np.ndarray) -> Figure:
    figure, grid = style.facets(len(paper.NAMES), 4, 2.0, sharex=True, sharey=True)
    table = table.join(interval(hatchery, np.median)).assign(wild=wild)
    for axes, lake in zip(grid, paper.NAMES, strict=True):
        for (year, own), marker, color in zip(
            table[table["lake"] == lake].groupby("year"), "so^", style.PALETTE, strict=False
        ):
            style.points(axes, own["length_mm"], own, color, marker=marker, label=str(year))
            axes.plot(
                own["length_mm"],
                own["wild"],
                marker,
                color=color,
                markerfacecolor="none",
                markersize=6.5,
                markeredgewidth=0.7,
            )
        axes.set_title(lake)
    grid[0].plot([], [], "o", color=GREY, markerfacecolor="none", label="Wild fish")
    figure.supxlabel("Length at stocking (mm)", size=10)
    figure.supylabel("Instantaneous growth (per year)", size=10)
    style.legend_above(figure, grid[0])
    return figure


def prey(daily: pd.DataFrame) -> Figure:
    figure, axes = style.panels(height=3.2, width=6.4)
    parts = (
        daily.groupby("age")[list(daily.filter(like="prey: "))]
        .mean()
        .rename(columns=lambda name: name.removeprefix("prey:"))
    )
    largest = parts.sum().nlargest(7).index
    shown = parts[largest].assign(
        **({" The rest": parts.drop(columns=largest).sum(axis=1)} if parts.shape[1] > 7 else {})
    )
    shown.plot.bar(stacked=True, ax=axes, rot=0)
    axes.set(xlabel="Age (years)", ylabel="Dry food (mg a day per g of fish)")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return figure
