"""Convert scripts to notebooks, and read what executed notebooks hold."""

import ast
import copy
import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from nbformat import NotebookNode

from fishbook.paths import write_text

LINES_QUOTED = 30


def from_script(script: Path) -> NotebookNode:
    notebook = jupytext.reads(script.read_text(encoding="utf-8"), fmt="py:percent")
    notebook.metadata.pop("jupytext", None)
    notebook.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
    for position, cell in enumerate(notebook.cells):
        cell.id = f"cell-{position + 1}"
        cell.metadata = {key: cell.metadata[key] for key in ("tags", "alt") if cell.metadata.get(key)}
    return nbformat.from_dict(notebook)


def read(path: Path) -> NotebookNode:
    return nbformat.reads(path.read_text(encoding="utf-8"), as_version=4)


def write(notebook: NotebookNode, path: Path) -> None:
    write_text(path, nbformat.writes(nbformat.from_dict(notebook)) + "\n")


def label(script: Path) -> str:
    return script.stem if script.parent.name == "chapters" else f"{script.parent.name}/{script.stem}"


def tags(cell: NotebookNode) -> list[str]:
    return list(cell.metadata.get("tags", []))


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def without(notebook: NotebookNode, *unwanted: str) -> NotebookNode:
    kept = copy.deepcopy(notebook)
    kept.cells = [cell for cell in kept.cells if not set(tags(cell)) & set(unwanted)]
    return kept


def code(notebook: NotebookNode) -> str:
    return "\n".join(cell.source for cell in code_cells(notebook))


def settings_cell(notebook: NotebookNode) -> NotebookNode | None:
    """papermill puts the values that it is given in a cell of their own, after the defaults."""
    cells = [cell for cell in code_cells(notebook) if {"parameters", "injected-parameters"} & set(tags(cell))]
    return cells[-1] if cells else None


def assignments(cell: NotebookNode) -> list[tuple[str, ast.expr]]:
    return [
        (ast.unparse(node.targets[0]), node.value)
        for node in ast.parse(cell.source).body
        if isinstance(node, ast.Assign)
    ]


def parameter_names(notebook: NotebookNode) -> list[str]:
    cell = settings_cell(notebook)
    return [name for name, _ in assignments(cell)] if cell else []


def parameters(notebook: NotebookNode) -> dict[str, Any]:
    """The settings whose values are written out, and not computed."""
    cell, found = settings_cell(notebook), {}
    for name, value in assignments(cell) if cell else []:
        with suppress(ValueError, TypeError):
            found[name] = ast.literal_eval(value)
    return found


def mistake(label: str, notebook: NotebookNode, cell: NotebookNode, cause: str, line: int | None) -> str:
    """Which cell failed, with its code and an arrow at the line, and why."""
    number = next((number for number, each in enumerate(notebook.cells, 1) if each.id == cell.id), "?")
    lines = [f"{'-->' if place == line else '':3} {text}" for place, text in enumerate(cell.source.splitlines(), 1)]
    first = max((line or 0) - LINES_QUOTED, 0)
    return "\n".join([f"The notebook {label} failed in cell {number}:", *lines[first : first + LINES_QUOTED], cause])


def sources(notebook: NotebookNode) -> list[str]:
    """The starts of the names of the source files that a notebook needs, as its header declares them."""
    return list(notebook.metadata.get("fishbook", {}).get("sources", []))


def is_plain(notebook: NotebookNode) -> bool:
    """Whether it shows all its code, and its outputs as the libraries make them, so that a student can take it away."""
    return bool(notebook.metadata.get("fishbook", {}).get("plain"))


def shown_on(notebook: NotebookNode) -> dict[str, Any]:
    """The parameters with which the book runs a `study` notebook. Its `data_path` names a source file or folder."""
    return json.loads(json.dumps(notebook.metadata.get("fishbook", {}).get("shown_on", {})))


def with_outputs(notebook: NotebookNode, executed: NotebookNode) -> NotebookNode:
    """A notebook's text with the outputs of a run of the same code, so that editing prose needs no new run."""
    merged = copy.deepcopy(notebook)
    ran = code_cells(without(executed, "injected-parameters"))
    for count, (cell, result) in enumerate(zip(code_cells(merged), ran, strict=True), 1):
        cell.outputs, cell.execution_count = copy.deepcopy(result.outputs), count
        for output in cell.outputs:
            if "execution_count" in output:
                output.execution_count = count
    merged.metadata["fishbook_run"] = executed.metadata["fishbook_run"]
    return merged


def records(notebook: NotebookNode, kind: str) -> Iterator[Any]:
    """The records of one kind that `display` attached to the outputs."""
    for cell in code_cells(notebook):
        for output in cell.outputs:
            if kind in (record := output.get("metadata", {}).get("fishbook", {})):
                yield record[kind]


def convergence(notebook: NotebookNode) -> list[dict[str, Any]]:
    return [fit for fits in records(notebook, "convergence") for fit in fits]
