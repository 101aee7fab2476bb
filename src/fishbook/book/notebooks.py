"""Convert scripts to notebooks, and read what executed notebooks hold."""

import ast
import copy
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from nbformat import NotebookNode

from fishbook.paths import write_text

_HOW_TO_USE = (
    "To analyse a file, folder or workbook, put its path in quotes after `data_path =` in the next cell, and choose "
    '*Run > Run All Cells*. With `None` there, the simulated example is used. The book\'s page "Use your own data" '
    "explains the other settings. The rest of the code is folded: click on a folded line to read or change it."
)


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


def as_a_form(study: NotebookNode) -> NotebookNode:
    """A `study` to open in JupyterLab: one cell of settings, how to use it, and the other code folded.

    papermill leaves the defaults above the values that it injects, where a change to them would silently do nothing.
    """
    injected = any("injected-parameters" in tags(cell) for cell in study.cells)
    form = without(study, *["parameters"] * injected)
    settings, *rest = code_cells(form)
    settings.metadata["tags"] = ["parameters"]
    for cell in rest:
        cell.metadata["jupyter"] = {"source_hidden": True}
    form.cells.insert(form.cells.index(settings), nbformat.v4.new_markdown_cell(_HOW_TO_USE, id="how-to-use"))
    return form


def parameters(notebook: NotebookNode) -> dict[str, Any]:
    """The names and defaults in the parameters cell."""
    code = "\n".join(cell.source for cell in code_cells(notebook) if "parameters" in tags(cell))
    assignments = [node for node in ast.parse(code).body if isinstance(node, ast.Assign)]
    return {ast.unparse(node.targets[0]): ast.literal_eval(node.value) for node in assignments}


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
