"""A study notebook as a recipe: load a user's copy, write settings into it, and find out what it would read."""

import ast
import copy
import hashlib
import json
import pickle
import pprint
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode

from fishbook.book import notebooks
from fishbook.book.chapters import Chapter
from fishbook.book.execute import Job, Pool
from fishbook.errors import FishbookError, InputError
from fishbook.studies.trial_run import TRIAL_RUN, Intended

_KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
_WIDEST_SETTING = 90


def load(path: Path, chapter: Chapter) -> NotebookNode:
    """A user's `.ipynb` file, or percent script, without its outputs."""
    if not path.is_file():
        raise InputError(f"{path} does not exist. Give --notebook the study.ipynb of a result folder, or a copy of it.")
    try:
        text = path.read_text(encoding="utf-8-sig")
        cells = jupytext.reads(text, fmt="py:percent" if path.suffix == ".py" else "ipynb").cells
    except (ValueError, AttributeError, KeyError, TypeError, nbformat.ValidationError) as error:
        raise InputError(f"{path} is not a notebook that can be read. Save it again from Jupyter.") from error
    makers = {
        "code": nbformat.v4.new_code_cell,
        "markdown": nbformat.v4.new_markdown_cell,
        "raw": nbformat.v4.new_raw_cell,
    }
    notebook = nbformat.v4.new_notebook(metadata={"kernelspec": _KERNEL})
    for number, cell in enumerate(cells, 1):
        notebook.cells.append(
            makers[cell.cell_type](cell.source, id=f"cell-{number}", metadata={"tags": notebooks.tags(cell)})
        )
    if chapter.package not in notebooks.code(notebook) and not reads_for_itself(notebook):
        raise InputError(
            f"{path} does not use {chapter.package}, so it is not a study of {chapter.name}. Check the chapter."
        )
    cell = notebooks.settings_cell(notebook)
    if cell is None:
        raise InputError(f"{path} has no cell of settings. In Jupyter, give that cell the tag 'parameters' again.")
    try:
        ast.parse(cell.source)
    except SyntaxError as error:
        raise InputError(
            notebooks.mistake(str(path), notebook, cell, f"SyntaxError: {error.msg}", error.lineno)
        ) from None
    return notebook


def reads_for_itself(notebook: NotebookNode) -> bool:
    """Whether it reports on a model of its own, and hands its table to no chapter's `data.read`."""
    code = notebooks.code(notebook)
    return "ModelReport" in code and not re.search(r"\bread\(", code)


def with_settings(notebook: NotebookNode, values: Mapping[str, Any]) -> NotebookNode:
    """A copy in which the settings have these values, in their own places and beside their own comments."""
    changed = copy.deepcopy(notebook)
    cell = notebooks.settings_cell(changed)
    assert cell is not None
    # The parser counts columns in bytes.
    lines = cell.source.encode().splitlines(keepends=True)
    for name, node in reversed(notebooks.assignments(cell)):
        if name in values:
            first, last = node.lineno - 1, (node.end_lineno or node.lineno) - 1
            text = pprint.pformat(values[name], width=_WIDEST_SETTING, sort_dicts=False)
            text = text.replace("\n", "\n" + " " * node.col_offset)
            if isinstance(values[name], str):
                text = repr(values[name])
            lines[first : last + 1] = [
                lines[first][: node.col_offset] + text.encode() + lines[last][node.end_col_offset :]
            ]
    cell.source = b"".join(lines).decode()
    return changed


def set_again(notebook: NotebookNode) -> dict[str, Any]:
    """The settings that a later cell always replaces, each with its new value, or with the code for it."""
    found, names = {}, set(notebooks.parameter_names(notebook))
    for assignment in _plain_assignments(notebooks.without(notebook, "parameters")):
        stored = {
            getattr(each, "id", "") for target in assignment.targets for each in getattr(target, "elts", [target])
        }
        read = {each.id for each in ast.walk(assignment.value) if isinstance(each, ast.Name)}
        for name in (stored & names) - read:
            found[name] = ast.unparse(assignment)
            with suppress(ValueError):
                found[name] = ast.literal_eval(assignment.value) if len(stored) == 1 else found[name]
    return found


def _plain_assignments(notebook: NotebookNode) -> Iterator[ast.Assign]:
    for cell in notebooks.code_cells(notebook):
        with suppress(SyntaxError):
            statements = ast.parse(TransformerManager().transform_cell(cell.source)).body
            yield from (each for each in statements if isinstance(each, ast.Assign))


def fingerprint(cells: list[NotebookNode], tags: bool = True) -> str:
    """Changes when a notebook is edited, and not when it is only run. Earlier releases left out the cells' `tags`."""
    parts = [(cell.cell_type, cell.source, *(notebooks.tags(cell) if tags else [])) for cell in cells]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def intended(notebook: NotebookNode, path: Path, pool: Pool) -> Intended:
    """Execute a user's notebook as far as `data.read`, so that questions and groups come from the table as changed."""
    file = Path(pool.scratch.name) / "intended.pickle"
    setup = f"__import__('os').environ[{TRIAL_RUN!r}] = {str(file)!r}"
    [(_, outcome)] = pool.attempt(
        [Job(str(path), notebook, {}, users_folder=path.resolve().parent, setup=setup)], 1, quietly=True
    )
    if file.exists():
        return pickle.loads(file.read_bytes())
    if isinstance(outcome, FishbookError):
        raise outcome
    raise InputError(f"{path} never calls data.read, so it has nothing to report on. Put that cell back.")
