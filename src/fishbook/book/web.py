"""An executed notebook as a page of the site, and as the file that a reader downloads from that page."""

import ast
import base64
import copy
import re
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from fishbook.book import handouts, markup, notebooks, papers
from fishbook.display.exhibits import GLUED

# myst-nb drops a cell that has no source, with its outputs, and gives no warning.
CONTINUED = "# The cell above, continued."


def page(notebook: NotebookNode, chapter: str, title: str | None, notices: list[str], figures: Path) -> NotebookNode:
    """Add notices, alt text and a place to link to each exhibit, fold code away, and copy out each figure."""
    shown, linked = copy.deepcopy(notebook), set()
    parts, shown.cells = [part for cell in shown.cells for part in _one_exhibit_each(cell)], []
    for cell in parts:
        if cell.cell_type == "code" and not notebooks.is_plain(shown):
            _fold(cell)
        if "alt" in cell.metadata:
            cell.metadata["mystnb"] = {"image": {"alt": cell.metadata.pop("alt")}}
        for output in cell.get("outputs", []):
            if figure := _record(output).get("figure"):
                cell.metadata["mystnb"] = {"image": {"alt": figure["alt"]}}
                figures.mkdir(parents=True, exist_ok=True)
                (figures / f"{figure['name']}.png").write_bytes(base64.b64decode(output.data["image/png"]))
            if (label := _record(output).get("exhibit", {}).get("label")) and label not in linked:
                linked.add(label)
                shown.cells.append(new_markdown_cell(_target(chapter, label), id=f"{cell.id}-target"))
        shown.cells.append(cell)
    heading, _, rest = shown.cells[0].source.partition("\n")
    shown.cells[0].source = "\n\n".join([f"# {title}" if title else heading, *notices, rest])
    return shown


def download(notebook: NotebookNode, address: str | None = None) -> NotebookNode:
    """With a cell that installs, its numbers written into the prose, and none of the book's markup."""
    plain, values = copy.deepcopy(notebook), {}
    for cell in notebooks.code_cells(plain):
        for output in cell.outputs:
            if record := output.get("metadata", {}).get("scrapbook"):
                values[record["name"]] = ast.literal_eval(output.data[f"{GLUED}text/plain"])
        cell.outputs = [output for output in cell.outputs if not _is_glued(output)]

    def number(glued: re.Match) -> str:
        return format(values[glued["name"]], glued["format"] or "")

    for cell in plain.cells:
        if cell.cell_type == "markdown":
            cell.source = re.sub(r"\{glue:text\}`(?P<name>\w+):?(?P<format>[^`]*)`", number, cell.source)
    plain.cells[1:1] = handouts.setup_cells(notebook, address)
    return markup.plain(plain)


def _record(output: NotebookNode) -> dict:
    return output.get("metadata", {}).get("fishbook", {})


def _target(chapter: str, label: str) -> str:
    """The index entries are what lets a search for 'walleye Table 2' lead to that table."""
    names = [chapter.replace("-", " "), *papers.about(chapter)["searched_as"]]
    entries = ", ".join(f"!{name} {label}" for name in names)
    return f"```{{index}} {entries}\n:name: {papers.anchor(chapter, label)}\n```"


def _fold(cell: NotebookNode) -> None:
    tags = notebooks.tags(cell)
    if {"show-input", "solution", "self-check", "remove-input"} & set(tags):
        return
    if cell.source.startswith("page.source(") and "\n" not in cell.source:
        tags.append("remove-input")
    elif not all(map(_is_glued, cell.outputs)):
        tags.append("hide-input")
    else:
        tags.append("hide-cell")
    if "parameters" in tags:
        cell.metadata["mystnb"] = {"code_prompt_show": "Show the settings"}
    cell.metadata["tags"] = tags


def _one_exhibit_each(cell: NotebookNode) -> list[NotebookNode]:
    """Alt text and links belong to a cell, so each later figure or table goes on in a cell whose code is not shown."""
    parts, outputs = [cell], cell.get("outputs", [])
    if outputs:
        cell.outputs = []
    for output in outputs:
        before = [each for each in parts[-1].outputs if not _is_glued(each)]
        # A figure comes before its caption, and a table after.
        starts_table = "exhibit" in _record(output) and before and "figure" not in _record(before[-1])
        if starts_table or (before and "figure" in _record(output)):
            parts.append(new_code_cell(CONTINUED, id=f"{cell.id}-{len(parts)}", metadata={"tags": ["remove-input"]}))
        parts[-1].outputs.append(output)
    return parts


def _is_glued(output: NotebookNode) -> bool:
    """A number for the prose, which shows nothing where it is made."""
    return "scrapbook" in output.get("metadata", {})
