"""The figures that several pages share."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from scipy.stats import norm

from fishbook.bioenergetics.lakes import UNNAMED, Lakes
from fishbook.display import style
from fishbook.display.style import INK
from fishbook.inference.summary import interval

MOST_LAKES = 16
CONSUMPTION = "Net consumption, Hγ (g/year)"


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


def posteriors(draws: Mapping[str, np.ndarray], lakes: Mapping[str, Sequence[str]]) -> Figure:
    """The paper's Figures 4 and 5. `lakes` names two groups of them."""
    figure, grid = style.panels(2, 6, height=4.6)
    cells = grid[0, 0].get_gridspec()
    figure.clear()
    of_lakes = [figure.add_subplot(cells[0, start : start + 3]) for start in (0, 3)]
    of_lakes[1].sharex(of_lakes[0])
    for axes, (group, names) in zip(of_lakes, lakes.items(), strict=True):
        for lake in names:
            sns.kdeplot(np.ravel(draws[f"H[{lake}]"]), ax=axes, bw_adjust=1.5, label=lake)
        axes.set(xlabel=f"H, {group} lakes (g/year)", yticks=[])
        axes.margins(y=0.45)
        axes.legend(ncols=2, fontsize=8, loc="upper center")
    labels = {"m": "Metabolic rate, m (per year)", "Qc": "Q₁₀ of feeding, Qc", "Qm": "Q₁₀ of metabolism, Qm"}
    for start, (term, label) in zip((0, 2, 4), labels.items(), strict=True):
        axes = figure.add_subplot(cells[1, start : start + 2])
        sns.kdeplot(np.ravel(draws[term]), ax=axes, bw_adjust=1.5)
        axes.set(xlabel=label, yticks=[])
    Qm = np.linspace(1.92, 2.08, 100)
    axes.plot(Qm, norm.pdf(Qm, 2, 0.02), "--", color=INK, label="Prior")
    axes.margins(y=0.2)
    axes.legend(fontsize=8, loc="upper left")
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
            if column[0] is grid[0, -1] and list(lakes) != [UNNAMED]:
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
