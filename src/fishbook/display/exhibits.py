"""What a page of the book shows: figures, tables, checks of convergence, and numbers for its prose."""

import inspect
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from html import escape
from typing import Any, Literal

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from fishbook.display import style
from fishbook.display.outputs import alert, folded, paragraph, show, show_image
from fishbook.display.tables import PLAIN, html_table

Basis = Literal["source data", "published values", "simulated"]
ROWS_SHOWN, LINES_SHOWN, FAILURES_SHOWN, FITS_SHOWN = 60, 40, 3, 5
GLUED = "application/papermill.record/"


class Page:
    """`basis` is what the page's exhibits rest on, unless one says otherwise."""

    def __init__(self, basis: Basis = "source data") -> None:
        self.basis = basis

    def figure(
        self,
        figure: Figure,
        name: str,
        caption: str,
        *,
        alt: str,
        exhibit: str | None = None,
        basis: Basis | None = None,
        stamp: str = "",
    ) -> None:
        """`stamp` says what is simulated, where the basis does not."""
        show_image(self._image(figure, basis, stamp), name, alt)
        self._caption(caption, exhibit, basis, stamp)

    def table(
        self,
        table: pd.DataFrame,
        name: str,
        caption: str,
        *,
        exhibit: str | None = None,
        basis: Basis | None = None,
        formats: Mapping[str, str] | None = None,
        stamp: str = "",
    ) -> None:
        if len(table) > ROWS_SHOWN:
            caption += f" The first {ROWS_SHOWN} of {len(table):,} rows are shown."
        self._caption(caption, exhibit, basis, stamp)
        show(html_table(table.head(ROWS_SHOWN), formats), f"Table: {name}")

    def notes(self, notes: Iterable[str]) -> None:
        for note in notes:
            show(paragraph(note, "fishbook-note"), note, note=note)

    def warn(self, warnings: Iterable[str]) -> None:
        for warning in warnings:
            show(alert(warning), warning, warning=warning)

    def checks(self, *fits: Any, warn: bool = True) -> None:
        """A line of convergence checks per fit, with a remedy for each check that failed.

        Without `warn` the fits' own warnings are only notes, as suits fits on which no answer rests.
        """
        rows, records = [], []
        for fit in fits:
            limits = {f"{check.name} ({check.limit})": check.value for check in fit.checks}
            rows.append({"model": fit.name, **limits, "converged": "yes" if fit.converged else "NO"})
            records.append({"model": fit.name, "converged": fit.converged, "checks": list(map(asdict, fit.checks))})
        table = pd.DataFrame(rows)
        formats = {name: ".3f" if "R-hat" in name else ".0f" for name in table if "R-hat" in name or "ESS" in name}
        html = html_table(table, formats)
        if len(fits) > FITS_SHOWN and all(fit.converged for fit in fits):
            html = folded(f"All {len(fits)} fits converged", html)
        show(html, "Table: convergence", convergence=records)
        failures = [f"The model '{fit.name}' did not converge. {remedy(fit)}" for fit in fits if not fit.converged]
        if len(failures) > FAILURES_SHOWN:
            items = "".join(f"<li>{escape(failure)}</li>" for failure in failures)
            summary = f"{len(failures)} fits did not converge: what to do about each"
            show(folded(summary, f'<ul class="{PLAIN}">{items}</ul>'), "\n".join(failures))
        else:
            self.notes(failures)
        warnings = dict.fromkeys(warning for fit in fits for warning in fit.warnings)
        if warn:
            self.warn(warnings)
        else:
            self.notes(warnings)

    def glue(self, **values: Any) -> None:
        """Make numbers available to the prose, as `myst_nb.glue` does, without the seconds that it takes to import."""
        for name, value in values.items():
            text = repr(str(value) if isinstance(value, str) else float(value))
            record = {"scrapbook": {"name": name, "mime_prefix": GLUED}}
            display({f"{GLUED}text/plain": text}, raw=True, metadata=record)

    def source(self, *functions: Any) -> None:
        code = "\n\n".join(inspect.getsource(getattr(function, "py_func", function)) for function in functions)
        formatter = HtmlFormatter(cssclass=f"highlight fishbook-source {PLAIN}")
        names = " and ".join(f"<code>{function.__name__}</code>" for function in functions)
        html = highlight(code, PythonLexer(), formatter)
        show(folded(f"The source of {names}", html, code.count("\n") > LINES_SHOWN), code)

    def _image(self, figure: Figure, basis: Basis | None, stamp: str) -> bytes:
        if stamp or (basis or self.basis) == "simulated":
            style.stamp(figure, stamp or "Simulated data")
        return style.png(figure)

    def _caption(self, caption: str, exhibit: str | None, basis: Basis | None, stamp: str) -> None:
        label, tag, record, basis = "", "", {}, basis or self.basis
        if exhibit or basis == "simulated":
            tag = f' <span class="fishbook-basis {basis.replace(" ", "-")}">Basis: {basis}</span>'
        if exhibit:
            label, record = f"<strong>{escape(exhibit)}.</strong> ", {"exhibit": {"label": exhibit, "basis": basis}}
        if stamp:
            tag += f' <span class="fishbook-basis simulated">{stamp}</span>'
        show(f'<p class="fishbook-caption {PLAIN}">{label}{escape(caption)}{tag}</p>', caption, **record)


def remedy(fit: Any) -> str:
    """Several checks often give the same advice, which is said once, at its last place."""
    sentences = [part for check in fit.checks if not check.passed for part in re.split(r"(?<=\.) ", check.remedy)]
    return " ".join(reversed(dict.fromkeys(reversed(sentences))))
