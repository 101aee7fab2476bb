"""A notebook's outputs. Each can carry a record, from which the scorecard and the reports are collected."""

import base64
from html import escape
from typing import Any

from IPython.display import display

from fishbook.display.style import DOTS_PER_INCH
from fishbook.display.tables import PLAIN

CSS_PIXELS_PER_INCH = 96
PNG_WIDTH_BYTES = slice(16, 20)


def show(html: str, text: str, **record: Any) -> None:
    display({"text/html": html, "text/plain": text}, raw=True, metadata={"fishbook": record} if record else {})


def show_image(png: bytes, name: str, alt: str) -> None:
    width = int.from_bytes(png[PNG_WIDTH_BYTES]) * CSS_PIXELS_PER_INCH // DOTS_PER_INCH
    display(
        {"image/png": base64.b64encode(png).decode(), "text/plain": alt},
        raw=True,
        metadata={"image/png": {"width": width}, "fishbook": {"figure": {"name": name, "alt": alt}}},
    )


def paragraph(text: str, kind: str = "") -> str:
    """`kind` is a class in the book's styles, such as `fishbook-note`."""
    classes = f"{kind} {PLAIN}".strip()
    return f'<p class="{classes}">{escape(text)}</p>'


def folded(summary: str, html: str, closed: bool = True) -> str:
    # JupyterLab's styles would hide the triangle that shows there is more.
    head = f'<summary style="display: list-item; cursor: pointer">{summary}</summary>'
    return f'<details class="fishbook-fold"{"" if closed else " open"}>{head}{html}</details>'


def alert(text: str) -> str:
    # JupyterLab does not load the book's styles, and a warning must stand out there too.
    bar = "border-left: 4px solid #d55e00; padding-left: 0.8rem"
    return f'<p class="fishbook-warning {PLAIN}" role="alert" style="{bar}">{escape(text)}</p>'
