"""`fishbook teach`: notebooks for a class, at quick effort and without the solutions."""

import re
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from fishbook.book import notebooks
from fishbook.book.chapters import PRIMER, chapter_named, chapters
from fishbook.errors import InputError

HANDED_OUT = ("by-hand", "study", "exercises")
# The book's markup, and what plain Jupyter can show in its place.
_PLAIN_MARKDOWN = (
    (r"```\{exercise\} (.*)\n:label:.*\n((?s:.*?))```", r"## Exercise: \1\n\2"),
    (r"```\{warning\}\n((?s:.*?))```", r"**Warning.** \1"),
    (r"\{(?:doc|ref)\}`([^`<]*?)(?:\s<[^`]*)?`", r"\1"),
)


def write_student_notebooks(folder: Path, only: str | None) -> str:
    scripts = {} if only else {folder / "primer.ipynb": PRIMER}
    for chapter in [chapter_named(only)] if only else chapters().values():
        wanted = [script for name in HANDED_OUT for script in chapter.scripts if script.stem == name]
        scripts |= {folder / chapter.name / f"{n}-{script.stem}.ipynb": script for n, script in enumerate(wanted, 1)}
    if taken := [path for path in scripts if path.exists()]:
        raise InputError(f"{taken[0]} exists and may hold someone's work, so nothing was written. Choose a new folder.")
    for path, script in scripts.items():
        notebooks.write(for_students(script.parent.name, notebooks.from_script(script)), path)
    return f"Wrote {len(scripts)} notebooks to {folder}. Open them in JupyterLab."


def for_students(chapter: str, notebook: NotebookNode) -> NotebookNode:
    cells = []
    for cell in notebooks.without(notebook, "solution").cells:
        if cell.cell_type == "markdown":
            cell.source = _plain(cell.source)
        elif "parameters" in notebooks.tags(cell):
            cell.source = _class_parameters(chapter, cell.source, notebooks.sources(notebook))
        cells.append(cell)
        if cell.source.startswith("## Exercise"):
            cells.append(nbformat.v4.new_code_cell("# Your answer", id=f"answer-{len(cells)}"))
    notebook.cells = cells
    return notebook


def _plain(text: str) -> str:
    for markup, plain in _PLAIN_MARKDOWN:
        text = re.sub(markup, plain, text)
    return text


def _class_parameters(chapter: str, code: str, sources: list[str]) -> str:
    quick = re.sub('effort = "standard".*', 'effort = "quick"  # results are rough; "standard" converges', code)
    fallback, changes = re.subn(
        "^(fallback_path) = None",
        rf"\1 = example_if_offline({chapter!r}, {sources!r})",
        quick,
        flags=re.MULTILINE,
    )
    return f"from fishbook.studies.examples import example_if_offline\n\n{fallback}" if changes and sources else quick
