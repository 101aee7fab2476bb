"""Helpers for the lessons of fishbook. Keep this file beside the notebooks. It needs nothing that they do not."""

import json
from collections import Counter
from collections.abc import Sequence
from html import escape
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import arviz as az
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython import get_ipython
from IPython.display import display
from matplotlib.patches import Patch
from pytensor.graph import ancestors

ANSWERS = "answers.json"
KINDS = {"unknown, with its prior": "#cfe6f5", "calculated": "white", "data": "#c8c8c8"}
UNKNOWN, CALCULATED, DATA = KINDS
# In inches. Three columns of boxes can be read on a phone.
COLUMN_WIDTH, ROW_HEIGHT = 1.45, 0.72


def table(name: str) -> pd.DataFrame:
    """A lesson's table: the file beside the notebook, or else the one that fishbook makes."""
    if Path(f"{name}.csv").exists():
        rows = pd.read_csv(f"{name}.csv", float_precision="round_trip")
    elif find_spec("fishbook"):
        from fishbook.classroom import tables

        rows = tables.make(name)
    else:
        raise FileNotFoundError(f"{name}.csv is not beside this notebook. Copy it here from the class folder.")
    if "stands_in_for" in rows:
        print("The paper's data could not be had, so this table is SIMULATED. The results will not match the text.")
    return rows


def has_fishbook() -> bool:
    if not (found := bool(find_spec("fishbook"))):
        print("Skipped: this cell needs the fishbook package, which is not installed. The book shows its result.")
    return found


def summary(fit: Any, names: Sequence[str]) -> pd.DataFrame:
    """As in the primer: each parameter's mean, SD and equal-tailed 95% interval, and the sampler's checks."""
    print("Divergences:", int(fit.sample_stats["diverging"].sum()))
    draws = pd.DataFrame({name: fit.posterior[name].to_numpy().ravel() for name in names})
    table = pd.DataFrame(
        {"mean": draws.mean(), "sd": draws.std(), "lower": draws.quantile(0.025), "upper": draws.quantile(0.975)}
    )
    checks = az.summary(fit, var_names=list(names), kind="diagnostics", round_to=3)
    return table.join(checks[["ess_bulk", "ess_tail"]].astype(int)).join(checks["r_hat"]).round(3)


def traces(fit: Any, names: Sequence[str]) -> None:
    """As in the primer: each parameter's draws in order, with a colour for each chain."""
    _, panels = plt.subplots(len(names), sharex=True, squeeze=False, figsize=(6.5, 0.6 + 1.2 * len(names)))
    for axes, name in zip(panels[:, 0], names, strict=True):
        axes.plot(fit.posterior[name].to_numpy().T, linewidth=0.5, alpha=0.8)
        axes.set_ylabel(name)
    panels[-1, 0].set_xlabel("Draw (a colour for each chain)")
    plt.show()


def health(fit: Any) -> None:
    """Print the primer's three sampler checks for a result of `pm.sample`."""
    summary, divergences = az.summary(fit, round_to=3), int(fit.sample_stats["diverging"].sum())
    r_hat, ess = summary["r_hat"].max(), summary[["ess_bulk", "ess_tail"]].min(axis=None)
    print(f"Largest R-hat {r_hat:.3f}, smallest ESS {ess:.0f}, divergences {divergences}")


def check_answer(name: str, about: float, within: float) -> None:
    """Say whether the notebook's variable of this name holds about the right number."""
    answer, right = get_ipython().user_ns.get(name), False
    if answer is None:
        text = f"Not answered yet. Store your answer in a variable called {name}, and run this cell again."
    elif (value := _one_number(answer)) is None:
        text = f"{name} should be a single number. If it holds draws, take their median."
    elif right := abs(value - about) <= within:
        text = f"Right: {name} is {value:.4g}."
    else:
        text = f"Not yet: {name} is {value:.4g}, which is too {'high' if value > about else 'low'}."
    shown = {"text/html": f'<p class="fishbook-note">{escape(text)}</p>', "text/plain": text}
    display(shown, raw=True, metadata={"fishbook": {"self_check": {"name": name, "right": right}}})


def hand_in(
    student: int,
    chapter: str,
    basic: Any,
    trouble: str,
    mended: Any,
    chance: Any,
    go_ahead: Any,
    evidence: str,
    advice: str,
) -> None:
    """Save an assignment's answers beside the notebook, and say which are missing or in the wrong form."""
    letter, chance = str(trouble).strip().upper(), _one_number(chance)
    answers = {
        "basic": _three_numbers(basic),
        "trouble": letter if letter in ("A", "B", "C") else None,
        "mended": _three_numbers(mended),
        "chance": chance if chance is not None and 0 <= chance <= 1 else None,
        "go_ahead": bool(go_ahead) if isinstance(go_ahead, bool | np.bool_) else None,
        "evidence": str(evidence or "").strip() or None,
        "advice": str(advice or "").strip() or None,
    }
    missing = [name for name, value in answers.items() if value is None]
    if len(missing) == len(answers):
        print("Nothing is filled in yet, so nothing was saved.")
        return
    Path(ANSWERS).write_text(json.dumps({"student": student, "chapter": chapter, **answers}, indent=1))
    print(f"Saved {ANSWERS}. Hand it in with this notebook.")
    if missing:
        print(f"Missing, or not in the form that its comment asks for: {', '.join(missing)}. Mend that, and run again.")


def _three_numbers(answer: Any) -> list[float] | None:
    try:
        numbers = np.asarray(answer, dtype=float).ravel()
    except (TypeError, ValueError):
        return None
    return sorted(numbers.tolist()) if len(numbers) == 3 and np.isfinite(numbers).all() else None


def _one_number(answer: Any) -> float | None:
    try:
        value = float(np.asarray(answer, dtype=float).item())
    except (TypeError, ValueError):
        return None
    return None if np.isnan(value) else value


def diagram(model: Any) -> None:
    """Draw a model, with each variable to the left of those that are made from it. PyMC's own needs Graphviz."""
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
