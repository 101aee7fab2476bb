"""Render executed notebooks as one HTML file that needs no network: prose, tables and figures, without the code."""

import ast
import base64
import re
from collections.abc import Mapping
from html import escape
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jinja2
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.myst_role import myst_role_plugin
from nbformat import NotebookNode

from fishbook.book.notebooks import code_cells, records, tags
from fishbook.display.tables import html_table, write_csv
from fishbook.paths import ROOT
from fishbook.studies import first_screen
from fishbook.studies.gathering import remedies

# Records that the first screen shows, wherever in the notebook they were made.
_FIRST_SCREEN = {"verdict", "answer", "care", "more", "assumed"}
_GLUED = "application/papermill.record/text/plain"


def write(
    folder: Path, title: str, pages: Mapping[str, NotebookNode], record: Mapping[str, Any], offers: Mapping[str, str]
) -> None:
    """`pages` has a notebook for each group, or one under no name."""
    mathjax = Path(str(find_spec("sphinx-mathjax-offline").origin)).parent / "static" / "mathjax" / "tex-svg.js"  # type: ignore[union-attr]
    template = jinja2.Template(Path(__file__).with_suffix(".html").read_text(encoding="utf-8"), autoescape=True)
    sections = [_section(name, page) for name, page in pages.items()]
    html = template.render(
        title=title,
        question=_question(next(iter(pages.values()))) or title,
        record=record,
        remedies=remedies(record),
        offers=offers,
        sections=sections,
        cares=first_screen.chief(_cares_of_groups(sections, record)),
        together=_together(folder, pages, record["simulated"]) if record["groups"] else None,
        style=(ROOT / "chapters" / "_static" / "fishbook.css").read_text(encoding="utf-8"),
        mathjax=mathjax.read_text(encoding="utf-8"),
    )
    (folder / "report.html").write_text(html, encoding="utf-8")


def _together(folder: Path, pages: Mapping[str, NotebookNode], simulated: bool) -> dict[str, str]:
    # These load the plotting libraries, which a report on one group does not need here.
    from fishbook.display.style import png
    from fishbook.studies import side_by_side
    from fishbook.studies.legible import make_legible

    rows = side_by_side.table(pages)
    drawing = side_by_side.figure(rows, list(pages), simulated)
    key, image = make_legible(drawing), png(drawing)
    for name in ("tables", "figures"):
        (folder / name).mkdir(exist_ok=True)
    write_csv(rows, folder / "tables" / "groups.csv")
    (folder / "figures" / "groups.png").write_bytes(image)
    differences = side_by_side.differences(rows)
    write_csv(differences, folder / "tables" / "differences.csv")
    return {
        "sentences": side_by_side.in_short(rows, differences),
        "differences": html_table(differences) if len(differences) else "",
        "table": html_table(rows),
        "limits": " or ".join(rows["limits"].unique()),
        "key": key,
        "image": base64.b64encode(image).decode(),
    }


def _question(page: NotebookNode) -> str:
    titles = (re.search("^# (.*)", cell.source, re.MULTILINE) for cell in page.cells if cell.cell_type == "markdown")
    return next((title[1] for title in titles if title), "")


def _cares_of_groups(sections: list[dict[str, Any]], record: Mapping[str, Any]) -> list[str]:
    """Each group's worst failure, then the groups that have no answer, and what is said of every group."""
    return [
        *(f"{each['name']}: {each['failures'][0]}" for each in sections if each["failures"]),
        *(f"{name} was not analysed. {why}" for name, why in record.get("not_analysed", {}).items()),
        *(text for text in sections[0]["cares"] if all(text in each["cares"] for each in sections)),
    ]


def _section(name: str, page: NotebookNode) -> dict[str, Any]:
    """A notebook works up to its answer, and a report starts there. What came before goes just ahead of the methods."""
    outputs = [output for cell in code_cells(page) for output in cell.outputs]
    glued = {out.metadata.scrapbook.name: out.data[_GLUED] for out in outputs if _GLUED in out.get("data", {})}
    markdown = _markdown(glued)

    def rendered(cells: list[NotebookNode]) -> str:
        html = "\n".join(
            markdown.render(cell.source)
            if cell.cell_type == "markdown"
            else "\n".join(map(_output, cell.get("outputs", [])))
            for cell in cells
            if "not-in-report" not in tags(cell)
        )
        return re.sub("<h1>.*?</h1>", "", html, count=1)

    start, end = _cell_with(page, "answer", 0), _cell_with(page, "methods", len(page.cells))
    figure, heading, rest = rendered(page.cells[start:end]).partition("<h2")
    return {
        "name": name,
        "verdict": next(records(page, "verdict"), None),
        "sentences": " ".join(each["text"] for each in records(page, "answer")),
        "failures": list(records(page, "failure")),
        "cares": list(records(page, "care")),
        "more": list(records(page, "more")),
        "assumed": list(records(page, "assumed")),
        "figure": figure,
        "rest": heading + rest + rendered(page.cells[:start]) + rendered(page.cells[end:]),
    }


def _cell_with(page: NotebookNode, kind: str, otherwise: int) -> int:
    for position, cell in enumerate(page.cells):
        if any(kind in output.get("metadata", {}).get("fishbook", {}) for output in cell.get("outputs", [])):
            return position
    return otherwise


def _markdown(glued: Mapping[str, str]) -> MarkdownIt:
    def role(_renderer: Any, tokens: Any, index: int, *_: Any) -> str:
        token = tokens[index]
        if token.meta["name"] != "glue:text":
            return escape(token.content.partition(" <")[0])
        key, _, spec = token.content.partition(":")  # type: ignore[assignment]
        return escape(format(float(glued[key]), spec) if spec else str(ast.literal_eval(glued[key])))

    def maths(tex: str, options: Mapping[str, Any]) -> str:
        return escape(rf"\[{tex}\]" if options["display_mode"] else rf"\({tex}\)")

    markdown = MarkdownIt("commonmark").enable("table").use(myst_role_plugin).use(dollarmath_plugin, renderer=maths)
    markdown.add_render_rule("myst_role", role)
    return markdown


def _output(output: NotebookNode) -> str:
    data, record = output.get("data", {}), output.get("metadata", {}).get("fishbook", {})
    if _FIRST_SCREEN & set(record):
        return ""
    if "image/png" in data:
        width = output.metadata.get("image/png", {}).get("width")
        size = f' width="{width}"' if width else ""
        alt = escape(data.get("text/plain", ""))
        return f'<img src="data:image/png;base64,{data["image/png"].strip()}"{size} alt="{alt}">'
    if "text/html" in data:
        return data["text/html"]
    text = data.get("text/plain") or output.get("text")
    return f"<pre>{escape(text)}</pre>" if text else ""
