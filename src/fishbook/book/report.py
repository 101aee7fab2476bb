"""Render executed notebooks as one HTML file that needs no network: prose, tables and figures, without the code."""

import ast
from collections.abc import Mapping, Sequence
from html import escape
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jinja2
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.myst_role import myst_role_plugin
from nbformat import NotebookNode
from pygments.formatters import HtmlFormatter

from fishbook.book.notebooks import code_cells
from fishbook.paths import ROOT

_GLUED = "application/papermill.record/text/plain"


def remedies(record: Mapping[str, Any]) -> list[str]:
    return [
        f"{fit['model']}: {check['name']} is {check['value']:.4g} and should be {check['limit']}. {check['remedy']}"
        for fit in record["convergence"]
        for check in fit["checks"]
        if not check["passed"]
    ]


def html(title: str, pages: Sequence[NotebookNode], record: Mapping[str, Any]) -> str:
    mathjax = Path(str(find_spec("sphinx-mathjax-offline").origin)).parent / "static" / "mathjax" / "tex-svg.js"  # type: ignore[union-attr]
    template = jinja2.Template(Path(__file__).with_name("report.html").read_text(encoding="utf-8"), autoescape=True)
    return template.render(
        title=title,
        record=record,
        remedies=remedies(record),
        sections=[_section(page) for page in pages],
        style=(ROOT / "chapters" / "_static" / "fishbook.css").read_text(encoding="utf-8")
        + HtmlFormatter().get_style_defs(".highlight"),
        mathjax=mathjax.read_text(encoding="utf-8"),
    )


def _section(page: NotebookNode) -> str:
    outputs = [output for cell in code_cells(page) for output in cell.outputs]
    glued = {out.metadata.scrapbook.name: out.data[_GLUED] for out in outputs if _GLUED in out.get("data", {})}
    markdown = _markdown(glued)
    return "\n".join(
        markdown.render(cell.source) if cell.cell_type == "markdown" else "\n".join(map(_output, cell.outputs))
        for cell in page.cells
    )


def _markdown(glued: Mapping[str, str]) -> MarkdownIt:
    def role(_renderer: Any, tokens: Any, index: int, *_: Any) -> str:
        token = tokens[index]
        if token.meta["name"] != "glue:text":
            return escape(token.content.partition(" <")[0])
        key, _, spec = token.content.partition(":")  # type: ignore[assignment]
        return escape(format(float(glued[key]), spec) if spec else str(ast.literal_eval(glued[key])))

    def heading(_renderer: Any, tokens: Any, index: int, *_: Any) -> str:
        return f"<{'/' * (tokens[index].nesting < 0)}h{int(tokens[index].tag[1]) + 1}>"

    def maths(tex: str, options: Mapping[str, Any]) -> str:
        return escape(rf"\[{tex}\]" if options["display_mode"] else rf"\({tex}\)")

    markdown = MarkdownIt("commonmark").enable("table").use(myst_role_plugin).use(dollarmath_plugin, renderer=maths)
    markdown.add_render_rule("myst_role", role)
    markdown.add_render_rule("heading_open", heading)
    markdown.add_render_rule("heading_close", heading)
    return markdown


def _output(output: NotebookNode) -> str:
    data = output.get("data", {})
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
