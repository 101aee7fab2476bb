"""Render executed notebooks as one HTML file that needs no network: prose, tables and figures, without the code."""

import ast
import base64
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

from fishbook.book.notebooks import code_cells, records
from fishbook.display.tables import html_table, write_csv
from fishbook.paths import ROOT

_GLUED = "application/papermill.record/text/plain"


def remedies(record: Mapping[str, Any]) -> list[str]:
    return [
        f"{fit['group'] + ', ' if 'group' in fit else ''}{fit['model']}: {check['name']} is {check['value']:.4g} and "
        f"should be {check['limit']}. {check['remedy']}"
        for fit in record["convergence"]
        for check in fit["checks"]
        if not check["passed"]
    ]


def write(
    folder: Path, title: str, pages: Mapping[str, NotebookNode], record: Mapping[str, Any], offers: Mapping[str, str]
) -> None:
    """`pages` has a notebook for each group, or one under no name."""
    mathjax = Path(str(find_spec("sphinx-mathjax-offline").origin)).parent / "static" / "mathjax" / "tex-svg.js"  # type: ignore[union-attr]
    template = jinja2.Template(Path(__file__).with_name("report.html").read_text(encoding="utf-8"), autoescape=True)
    html = template.render(
        title=title,
        question=next(iter(pages.values())).cells[0].source.partition("\n")[0].lstrip("# "),
        record=record,
        remedies=remedies(record),
        offers=offers,
        sections=[_section(name, page) for name, page in pages.items()],
        together=_together(folder, pages, record["simulated"]) if record["groups"] else None,
        style=(ROOT / "chapters" / "_static" / "fishbook.css").read_text(encoding="utf-8"),
        mathjax=mathjax.read_text(encoding="utf-8"),
    )
    (folder / "report.html").write_text(html, encoding="utf-8")


def _together(folder: Path, pages: Mapping[str, NotebookNode], simulated: bool) -> dict[str, str]:
    # These load the plotting libraries, which a report on one group does not need here.
    from fishbook.display.style import png
    from fishbook.studies import side_by_side

    rows = side_by_side.table(pages)
    image = png(side_by_side.figure(rows, list(pages), simulated))
    for name in ("tables", "figures"):
        (folder / name).mkdir()
    write_csv(rows, folder / "tables" / "groups.csv")
    (folder / "figures" / "groups.png").write_bytes(image)
    return {"table": html_table(rows), "image": base64.b64encode(image).decode()}


def _section(name: str, page: NotebookNode) -> dict[str, Any]:
    """The notebook up to its first heading is the answer. Warnings from anywhere in it are gathered there."""
    outputs = [output for cell in code_cells(page) for output in cell.outputs]
    glued = {out.metadata.scrapbook.name: out.data[_GLUED] for out in outputs if _GLUED in out.get("data", {})}
    markdown = _markdown(glued)
    body = "\n".join(
        markdown.render(cell.source) if cell.cell_type == "markdown" else "\n".join(map(_output, cell.outputs))
        for cell in page.cells
    ).partition("</h1>")[2]
    answer, heading, rest = body.partition("<h2")
    return {
        "name": name,
        "sentences": " ".join(each["text"] for each in records(page, "answer")),
        "failures": list(records(page, "failure")),
        "warnings": list(records(page, "warning")),
        "answer": answer,
        "rest": heading + rest,
    }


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
    if "warning" in record or record.get("unconverged"):
        return ""
    if "image/png" in data:
        width = output.metadata["image/png"]["width"]
        return (
            f'<img src="data:image/png;base64,{data["image/png"].strip()}" width="{width}" '
            f'alt="{escape(data["text/plain"])}">'
        )
    if "text/html" in data:
        return data["text/html"]
    text = data.get("text/plain") or output.get("text")
    return f"<pre>{escape(text)}</pre>" if text else ""
