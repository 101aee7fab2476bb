"""A PyMC model as a diagram, drawn from the model itself with Matplotlib. PyMC's own needs the program Graphviz."""

from collections import Counter
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.patches import Patch
from pytensor.graph import ancestors

KINDS = {"unknown, with its prior": "#cfe6f5", "calculated": "white", "data": "#c8c8c8"}
UNKNOWN, CALCULATED, DATA = KINDS
# In inches. Three columns of boxes can be read on a phone.
COLUMN_WIDTH, ROW_HEIGHT = 1.45, 0.72


def diagram(model: Any) -> None:
    """Each variable stands to the left of those that are made from it."""
    kinds = dict.fromkeys(model.free_RVs, UNKNOWN) | dict.fromkeys(model.deterministics, CALCULATED)
    kinds |= dict.fromkeys(model.observed_RVs + model.potentials, DATA)
    parents = parents_in(list(kinds))
    places = _places(parents)
    in_column = Counter(x for x, _ in places.values())
    size = (COLUMN_WIDTH * len(in_column), 0.8 + ROW_HEIGHT * max(in_column.values()))
    figure, axes = plt.subplots(figsize=size, layout="constrained")
    boxes = {}
    for variable, place in places.items():
        box = {"boxstyle": "round,pad=0.3", "edgecolor": "black", "facecolor": KINDS[kinds[variable]]}
        label = axes.text(*place, _label(model, variable), ha="center", va="center", size=10, bbox=box)
        boxes[variable] = label.get_bbox_patch()
    for child, own in parents.items():
        for parent in own:
            # An arrow that skips a column curves, to pass what stands in it.
            bend = 0.2 if places[child][0] - places[parent][0] > 1 else 0
            ends = {"patchA": boxes[parent], "patchB": boxes[child], "connectionstyle": f"arc3,rad={bend}"}
            arrow = {"arrowstyle": "-|>", "color": "dimgrey", **ends}
            axes.annotate("", places[child], places[parent], arrowprops=arrow, zorder=4)
    axes.set(xlim=(0.55 - len(in_column), 0.45), ylim=(1, 0))
    axes.set_axis_off()
    key = [Patch(facecolor=KINDS[kind], edgecolor="black", label=kind) for kind in KINDS if kind in kinds.values()]
    options = {"frameon": False, "fontsize": 10, "title_fontsize": 10, "columnspacing": 1, "handlelength": 1.2}
    figure.legend(handles=key, loc="outside lower center", ncols=3, title="An arrow means 'is used to make'", **options)
    plt.show()


def parents_in(named: list[Any]) -> dict[Any, list[Any]]:
    """For each variable, those of the others that it is directly made from."""
    used = {variable: set(ancestors(variable.owner.inputs, blockers=named)) for variable in named}
    return {variable: [other for other in named if other in used[variable]] for variable in named}


def _places(parents: dict[Any, list[Any]]) -> dict[Any, tuple[int, float]]:
    """Columns are filled from the right, each in the order of what its variables feed, so that few arrows cross."""
    children = {variable: [child for child in parents if variable in parents[child]] for variable in parents}
    places: dict[Any, tuple[int, float]] = {}
    while waiting := [variable for variable in parents if variable not in places]:
        column = [variable for variable in waiting if all(child in places for child in children[variable])]
        column.sort(key=lambda variable: np.mean([places[child][1] for child in children[variable]] or [0.5]))
        across = min((x for x, _ in places.values()), default=1) - 1
        places |= {variable: (across, (position + 0.5) / len(column)) for position, variable in enumerate(column)}
    return places


def _label(model: Any, variable: Any) -> str:
    lines = [variable.name]
    if variable in model.basic_RVs:
        lines.append(f"~ {type(variable.owner.op).__name__.removesuffix('RV')}")
    if dims := model.named_vars_to_dims.get(variable.name):
        lines.append(f"each {', '.join(dims)}")
    return "\n".join(lines)
