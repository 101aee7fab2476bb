"""A PyMC model as a diagram, drawn from the model itself with Matplotlib. PyMC's own needs the program Graphviz."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from pytensor.graph import ancestors

STYLES = {
    "unknown": {"boxstyle": "round,pad=0.4,rounding_size=1", "facecolor": "white"},
    "calculated": {"boxstyle": "square,pad=0.4", "facecolor": "white"},
    "data": {"boxstyle": "round,pad=0.4,rounding_size=1", "facecolor": "lightgrey"},
}
KEY = "Round: an unknown and its prior.   Square: calculated.   Grey: the data.\nAn arrow means 'is used to make'."


def diagram(model: Any) -> None:
    """Each variable stands above those that are made from it."""
    kinds = dict.fromkeys(model.free_RVs, "unknown") | dict.fromkeys(model.deterministics, "calculated")
    kinds |= dict.fromkeys(model.observed_RVs + model.potentials, "data")
    parents = parents_in(list(kinds))
    places = _places(parents)
    rows = 1 + max(y for _, y in places.values())
    _, axes = plt.subplots(figsize=(7, 0.6 + 1.05 * rows))
    labels = {
        variable: axes.text(
            *place,
            _label(model, variable),
            ha="center",
            va="center",
            size=8,
            bbox={"edgecolor": "black", **STYLES[kinds[variable]]},
        )
        for variable, place in places.items()
    }
    for child, own in parents.items():
        for parent in own:
            ends = {"patchA": labels[parent].get_bbox_patch(), "patchB": labels[child].get_bbox_patch()}
            # An arrow that skips a row curves, to pass what stands in that row.
            bend = (
                0.2 * np.sign(places[child][0] - places[parent][0] + 1e-9) * (places[parent][1] - places[child][1] > 1)
            )
            arrow = {"arrowstyle": "-|>", "color": "dimgrey", "connectionstyle": f"arc3,rad={bend}", **ends}
            axes.annotate("", places[child], places[parent], arrowprops=arrow, zorder=labels[child].zorder + 1)
    axes.set(xlim=(0, 1), ylim=(-0.9, rows - 0.6))
    axes.text(0.5, -0.75, KEY, ha="center", va="center", size=8, color="dimgrey")
    axes.set_axis_off()
    plt.show()


def parents_in(named: list[Any]) -> dict[Any, list[Any]]:
    """For each variable, those of the others that it is directly made from."""
    used = {variable: set(ancestors(variable.owner.inputs, blockers=named)) for variable in named}
    return {variable: [other for other in named if other in used[variable]] for variable in named}


def _places(parents: dict[Any, list[Any]]) -> dict[Any, tuple[float, int]]:
    """Rows are filled from the bottom, each in the order of what its variables feed, so that few arrows cross."""
    children = {variable: [child for child in parents if variable in parents[child]] for variable in parents}
    places: dict[Any, tuple[float, int]] = {}
    while waiting := [variable for variable in parents if variable not in places]:
        row = [variable for variable in waiting if all(child in places for child in children[variable])]
        row.sort(key=lambda variable: np.mean([places[child][0] for child in children[variable]] or [0.5]))
        height = 1 + max((y for _, y in places.values()), default=-1)
        places |= {variable: ((position + 0.5) / len(row), height) for position, variable in enumerate(row)}
    return places


def _label(model: Any, variable: Any) -> str:
    lines = [variable.name]
    if variable in model.basic_RVs:
        lines.append(f"~ {type(variable.owner.op).__name__.removesuffix('RV')}")
    if dims := model.named_vars_to_dims.get(variable.name):
        lines.append(f"each {', '.join(dims)}")
    return "\n".join(lines)
