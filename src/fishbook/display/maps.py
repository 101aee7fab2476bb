"""Projected maps with a scale bar. Map coordinates are kilometres."""

import json
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from fishbook.display.style import GREY, LAND
from fishbook.projections import project
from fishbook.sources import fetch


def outlines(geojson: Path, **properties: str) -> list[np.ndarray]:
    """The outer rings, in longitude and latitude, of the features that have the given properties."""
    rings = []
    for feature in json.loads(geojson.read_text(encoding="utf-8"))["features"]:
        if all(feature["properties"].get(key) == value for key, value in properties.items()):
            shape = feature["geometry"]
            polygons = shape["coordinates"] if shape["type"] == "MultiPolygon" else [shape["coordinates"]]
            rings += [np.array(polygon[0]) for polygon in polygons]
    return rings


def provinces(**properties: str) -> list[np.ndarray]:
    return outlines(fetch("natural-earth/ne_50m_admin_1_states_provinces.json"), **properties)


def draw_outlines(
    axes: Axes, rings: Iterable[np.ndarray], crs: str, color: str = LAND, edge: str = GREY
) -> PolyCollection:
    rings = list(rings)
    corners = np.vstack(rings)
    projected = np.split(project(corners[:, 0], corners[:, 1], crs), np.cumsum([len(ring) for ring in rings])[:-1])
    shapes = PolyCollection(projected, facecolor=color, edgecolor=edge, linewidth=0.6, zorder=0)
    axes.add_collection(shapes)
    axes.autoscale_view()
    return shapes


def finish_map(axes: Axes, *, labelled: bool = True, scale_at: str | None = "lower left") -> None:
    axes.set_aspect("equal")
    if labelled:
        axes.set(xlabel="Easting (km)", ylabel="Northing (km)")
    else:
        axes.set_axis_off()
    if scale_at:
        quarter = np.ptp(axes.get_xlim()) / 4
        length = max(n for step in (1, 2, 5) if (n := step * 10 ** np.floor(np.log10(quarter))) <= quarter)
        bar = AnchoredSizeBar(
            axes.transData, length, f"{length:g} km", scale_at, frameon=False, fontproperties={"size": 8}
        )
        axes.add_artist(bar)
