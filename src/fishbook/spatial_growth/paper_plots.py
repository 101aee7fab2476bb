"""The map of the paper's lakes."""

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from fishbook.display import maps, style
from fishbook.display.style import INK
from fishbook.spatial_growth import paper
from fishbook.spatial_growth.fish import Fish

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
