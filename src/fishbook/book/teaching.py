"""`fishbook teach`: notebooks for a class, at quick effort and without the solutions."""

import re
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from fishbook.book import notebooks
from fishbook.book.chapters import chapter_named, chapters
from fishbook.errors import InputError

HANDED_OUT = ("study", "exercises")
# The book's markup, and what plain Jupyter can show in its place.
_PLAIN_MARKDOWN = (
    (r"```\{exercise\} (.*)\n:label:.*\n((?s:.*?))```", r"## Exercise: \1\n\2"),
    (r"```\{warning\}\n((?s:.*?))```", r"**Warning.** \1"),
    (r"\{glue:text\}`(\w+)[^`]*`", r"[\1]"),
    (r"\{doc\}`([^`<]*?)(?: <[^`]*)?`", r"\1"),
)


def write_student_notebooks(folder: Path, only: str | None) -> str:
    pages: dict[Path, NotebookNode] = {}
    for chapter in [chapter_named(only)] if only else chapters().values():
        pages |= {
            folder / chapter.name / f"{number}-{name}.ipynb": for_students(
                chapter.name, notebooks.from_script(chapter.study.with_stem(name))
            )
            for number, name in enumerate(HANDED_OUT, 1)
        }
    if taken := [path for path in pages if path.exists()]:
        raise InputError(f"{taken[0]} exists and may hold someone's work, so nothing was written. Choose a new folder.")
    for path, page in pages.items():
        notebooks.write(page, path)
    return f"Wrote {len(pages)} notebooks to {folder}. Open them in JupyterLab."


def for_students(chapter: str, notebook: NotebookNode) -> NotebookNode:
    cells = []
    for cell in notebooks.without(notebook, "solution").cells:
        tags, code = notebooks.tags(cell), cell.cell_type == "code"
        cell.source = cell.source.replace("page.glue(", "page.tell(") if code else _plain(cell.source)
        if "parameters" in tags:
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
    quick = code.replace('effort = "standard"', 'effort = "quick"  # results are rough; "standard" converges')
    fallback, changes = re.subn(
        "^(fallback_path) = None",
        rf"\1 = example_if_offline({chapter!r}, {sources!r})",
        quick,
        flags=re.MULTILINE,
    )
    return f"from fishbook.inputs.examples import example_if_offline\n\n{fallback}" if changes and sources else quick
