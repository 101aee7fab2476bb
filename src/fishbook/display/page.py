"""What a notebook shows. Each output also carries a record, from which the scorecard and the report are collected."""

import base64
import inspect
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from html import escape
from pathlib import Path
from typing import Any, Literal

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from fishbook.display import style
from fishbook.display.tables import PLAIN, html_table, write_csv
from fishbook.inputs.examples import is_example
from fishbook.inputs.reader import Reading
from fishbook.inputs.text import counted

Basis = Literal["source data", "published values", "simulated"]
ROWS_SHOWN, LINES_SHOWN, FAILURES_SHOWN = 60, 25, 3
GLUED = "application/papermill.record/"


def show(html: str, text: str, **record: Any) -> None:
    display({"text/html": html, "text/plain": text}, raw=True, metadata={"fishbook": record} if record else {})


def folded(summary: str, html: str, closed: bool = True) -> str:
    # JupyterLab's styles would hide the triangle that shows there is more.
    head = f'<summary style="display: list-item; cursor: pointer">{summary}</summary>'
    return f'<details class="fishbook-fold"{" open" * (not closed)}>{head}{html}</details>'


def alert(text: str) -> str:
    # JupyterLab does not load the book's styles, and a warning must stand out there too.
    bar = "border-left: 4px solid #d55e00; padding-left: 0.8rem"
    return f'<p class="fishbook-warning {PLAIN}" role="alert" style="{bar}">{escape(text)}</p>'


class Page:
    """With `data_path` set the page is about a user's data, and the paper's labels are left off."""

    def __init__(self, chapter: str, data_path: str | None = None, basis: Basis = "source data") -> None:
        self.about_paper = data_path is None
        self.basis = basis
        self.simulated = data_path is not None and is_example(chapter, Path(data_path))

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
        image = self.save_figure(figure, name, basis, stamp)
        width = int.from_bytes(image[16:20]) * 96 // 140
        display(
            {"image/png": base64.b64encode(image).decode(), "text/plain": alt},
            raw=True,
            metadata={"image/png": {"width": width}, "fishbook": {"figure": {"name": name, "alt": alt}}},
        )
        self._caption(caption, exhibit, basis, stamp)

    def save_figure(self, figure: Figure, name: str, basis: Basis | None = None, stamp: str = "") -> bytes:
        if stamp or self.simulated or (self.about_paper and (basis or self.basis) == "simulated"):
            style.stamp(figure, stamp or "Simulated data")
        image = style.png(figure)
        self._save(f"figures/{name}.png", lambda path: path.write_bytes(image))
        return image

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
        self.save_table(table, name)
        if len(table) > ROWS_SHOWN:
            caption += f" The first {ROWS_SHOWN} of {len(table):,} rows are shown"
            caption += "." if self.about_paper else f"; tables/{name}.csv has them all."
        self._caption(caption, exhibit, basis, stamp)
        show(html_table(table.head(ROWS_SHOWN), formats), f"Table: {name}")

    def save_table(self, table: pd.DataFrame, name: str) -> None:
        self._save(f"tables/{name}.csv", lambda path: write_csv(table, path))

    def inputs(self, reading: Reading | None) -> None:
        """How a user's tables were understood, and every row that was dropped or looks odd."""
        if reading is None:
            return
        for name, sheet in reading.sheets.items():
            self._caption(f"How the table '{name}' was read: {counted(len(sheet.frame), 'row')}.", None, None)
            show(html_table(sheet.understood()), f"Table: {name}")
            self.notes(sheet.notes)
            self.warn(sheet.warnings)
        self.notes(reading.notes)
        self.warn(reading.warnings)

    def notes(self, notes: Iterable[str]) -> None:
        for note in notes:
            show(f'<p class="fishbook-note {PLAIN}">{escape(note)}</p>', note, note=note)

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
        if len(fits) > 5 and all(fit.converged for fit in fits):
            html = folded(f"All {len(fits)} fits converged", html)
        show(html, "Table: convergence", convergence=records)
        failures = [f"The model '{fit.name}' did not converge. {remedy(fit)}" for fit in fits if not fit.converged]
        if len(failures) > FAILURES_SHOWN:
            items = "".join(f"<li>{escape(failure)}</li>" for failure in failures)
            summary = f"{len(failures)} fits did not converge: what to do about each"
            show(folded(summary, f'<ul class="{PLAIN}">{items}</ul>'), "\n".join(failures))
        else:
            self.notes(failures)
        (self.warn if warn else self.notes)(dict.fromkeys(warning for fit in fits for warning in fit.warnings))

    def keep(self, *fits: Any) -> None:
        """Add fits to a report's `estimates.csv`, and their draws to its folder."""
        for fit in fits:
            self.keep_estimates(fit.estimates(), fit.name)
            if hasattr(fit, "posterior"):
                self._save(f"draws/{fit.name}.nc", lambda path, fit=fit: _write_draws(fit.posterior, path))  # type: ignore[misc]

    def keep_estimates(self, estimates: pd.DataFrame, name: str) -> None:
        self._save(f"estimates/{name}.csv", lambda path: write_csv(estimates, path))

    def glue(self, **values: Any) -> None:
        """Make numbers available to the prose, as `myst_nb.glue` does, without the seconds that it takes to import."""
        for name, value in values.items():
            text = repr(str(value) if isinstance(value, str) else float(value))
            record = {"scrapbook": {"name": name, "mime_prefix": GLUED}}
            display({f"{GLUED}text/plain": text}, raw=True, metadata=record)

    def tell(self, **values: Any) -> None:
        """Show those numbers instead, in notebooks whose prose cannot hold them."""
        text = "; ".join(
            f"[{name}] is {value if isinstance(value, str) else f'{float(value):.5g}'}"
            for name, value in values.items()
        )
        show(f'<p class="{PLAIN}">{escape(text)}</p>', text)

    def source(self, *functions: Any) -> None:
        code = "\n\n".join(inspect.getsource(getattr(function, "py_func", function)) for function in functions)
        formatter = HtmlFormatter(cssclass=f"highlight fishbook-source {PLAIN}")
        names = " and ".join(f"<code>{function.__name__}</code>" for function in functions)
        html = highlight(code, PythonLexer(), formatter)
        show(folded(f"The source of {names}", html, code.count("\n") > LINES_SHOWN), code)

    def _caption(self, caption: str, exhibit: str | None, basis: Basis | None, stamp: str = "") -> None:
        label, tag, record = "", "", {}
        if self.about_paper:
            basis = basis or self.basis
            if exhibit or basis == "simulated":
                tag = f' <span class="fishbook-basis {basis.replace(" ", "-")}">Basis: {basis}</span>'
            if exhibit:
                label, record = f"<strong>{escape(exhibit)}.</strong> ", {"exhibit": {"label": exhibit, "basis": basis}}
        elif self.simulated:
            stamp = "Simulated example"
        if stamp:
            tag += f' <span class="fishbook-basis simulated">{stamp}</span>'
        show(f'<p class="fishbook-caption {PLAIN}">{label}{escape(caption)}{tag}</p>', caption, **record)

    @staticmethod
    def _save(name: str, write: Callable[[Path], object]) -> None:
        if folder := os.environ.get("FISHBOOK_RESULTS"):
            path = Path(folder) / name
            path.parent.mkdir(parents=True, exist_ok=True)
            write(path)


def remedy(fit: Any) -> str:
    """Several checks often give the same advice, which is said once, at its last place."""
    sentences = [part for check in fit.checks if not check.passed for part in re.split(r"(?<=\.) ", check.remedy)]
    return " ".join(reversed(dict.fromkeys(reversed(sentences))))


def _write_draws(posterior: Any, path: Path) -> None:
    posterior.to_netcdf(path, group="posterior", engine="h5netcdf")
