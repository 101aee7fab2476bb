"""Show something in a study's notebook, and keep it in the result folder that `fishbook run` is filling."""

import os
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from fishbook.display.exhibits import ROWS_SHOWN, Basis, Page
from fishbook.display.outputs import paragraph, show, show_image
from fishbook.display.tables import PLAIN, html_table, write_csv
from fishbook.errors import InputError
from fishbook.studies.checks import Finding, parts_of
from fishbook.studies.citations import references
from fishbook.studies.examples import is_example
from fishbook.studies.legible import MISSING_GLYPH, make_legible
from fishbook.studies.reading.reader import Reading
from fishbook.studies.reading.text import capital, counted

FOUND = ["result", "what was found"]


class Output(Page):
    """A page about a user's data. It says of every table and figure if those data are the simulated example."""

    def __init__(self, chapter: str, data_path: str | Path) -> None:
        super().__init__()
        self.data_path, self.simulated = str(data_path), is_example(chapter, Path(data_path))
        self._said: set[str] = set()
        warnings.filterwarnings("ignore", MISSING_GLYPH)

    def figure(self, figure: Any, name: str, caption: str = "", *, alt: str = "", **options: Any) -> None:
        """Show a Matplotlib figure or axes, and keep it as `figures/NAME.png`."""
        figure = getattr(figure, "figure", figure)
        basis, stamp = options.get("basis"), options.get("stamp", "")
        caption = f"{caption} {make_legible(figure)}".strip()
        image = self._image(figure, basis, stamp)
        self._keep_image(image, name)
        show_image(image, name, alt or caption or f"The figure {name}")
        self._caption(caption, options.get("exhibit"), basis, stamp)
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            # Jupyter would otherwise show it a second time.
            pyplot.close(figure)

    def table(
        self,
        table: pd.DataFrame,
        name: str,
        caption: str = "",
        *,
        formats: Mapping[str, str] | None = None,
        **options: Any,
    ) -> None:
        """Show a DataFrame, and keep it as `tables/NAME.csv`."""
        if isinstance(table, pd.Series) or any(table.index.names):
            table = table.reset_index(allow_duplicates=True)
        self.save_table(table, name)
        if len(table) > ROWS_SHOWN:
            caption += f" The file tables/{name}.csv has every row."
        super().table(table, name, caption, formats=formats, **options)

    def heading(self, title: str, level: int = 2) -> None:
        """A heading for a stage that only some tables allow."""
        show(f'<h{level} class="{PLAIN}">{escape(title)}</h{level}>', title, heading=level)

    def say(self, *sentences: str) -> None:
        """Show a paragraph of text."""
        if text := " ".join(filter(None, sentences)):
            show(paragraph(text), text)

    def warn(self, texts: Iterable[str]) -> None:
        """Each is said once."""
        unsaid = [warning for warning in dict.fromkeys(texts) if warning and warning not in self._said]
        self._said.update(unsaid)
        super().warn(unsaid)
        for warning in unsaid:
            to_terminal(f"Warning: {warning}")

    def inputs(self, reading: Reading | None) -> None:
        """How a user's tables were understood, and every row that was dropped or looks odd."""
        if reading is None:
            return
        for name, sheet in reading.sheets.items():
            self._caption(f"How the table '{name}' was read: {counted(sheet.rows_used, 'row')}.", None, None, "")
            show(html_table(sheet.understood()), f"Table: {name}")
            self.notes(sheet.all_notes)
        self.notes(reading.notes)
        self.warn(reading.all_warnings)

    def show_findings(self, findings: Sequence[Finding]) -> None:
        """What the three checks found, whether or not they passed, and then the test of each assumption."""
        table = pd.DataFrame([(each.question, each.result, each.text) for each in findings], columns=["check", *FOUND])
        self.save_table(table, "checks")
        show(html_table(table), "Table: checks", findings=table.to_dict("records"))
        if tests := [each for each in parts_of(findings) if each.assumption and each.text]:
            rows = [(capital(each.assumption), each.result, each.text) for each in tests]
            caption = (
                "What the method assumes. Where an assumption can be relaxed, the answer was worked out again without "
                "it. That fails if it fits about as well or better, and gives a clearly different answer."
            )
            self.table(pd.DataFrame(rows, columns=["assumption", *FOUND]), "assumptions", caption)

    def show_methods(self, text: str, cite: Iterable[str]) -> None:
        """A paragraph for the user's own report, and the entries of `references.bib` that it cites."""
        self.heading("Methods and references, for your own report")
        software = f"The analysis was made with fishbook {version('fishbook')} (The fishbook authors 2026)."
        text, cited = self.labelled(f"{text} {software}"), references([*cite, "fishbook"])
        items = "".join(f"<li>{escape(each)}</li>" for each in cited)
        html = f'{paragraph(text)}<ul class="{PLAIN}">{items}</ul>'
        show(html, "\n".join([text, *cited]), methods={"text": text, "references": cited})

    def labelled(self, text: str) -> str:
        return f"These data are simulated. {text}" if self.simulated else text

    def save_figure(self, figure: Figure, name: str) -> None:
        make_legible(figure)
        self._keep_image(self._image(figure, None, ""), name)

    def save_table(self, table: pd.DataFrame, name: str) -> None:
        _save("tables", f"{name}.csv", lambda path: write_csv(table, path))

    def keep(self, *fits: Any) -> None:
        """Add fits to `estimates.csv`, and their draws to the folder."""
        for fit in fits:
            self.keep_estimates(fit.estimates(), fit.name)
            if hasattr(fit, "posterior"):
                _save_draws(fit)

    def keep_estimates(self, estimates: pd.DataFrame, name: str) -> None:
        _save("estimates", f"{name}.csv", lambda path: write_csv(estimates, path))

    def _keep_image(self, image: bytes, name: str) -> None:
        _save("figures", f"{name}.png", lambda path: path.write_bytes(image))

    def _image(self, figure: Figure, basis: Basis | None, stamp: str) -> bytes:
        return super()._image(figure, basis, "Simulated data" if self.simulated else stamp)

    def _caption(self, caption: str, exhibit: str | None, basis: Basis | None, stamp: str) -> None:
        super()._caption(caption, exhibit, basis, "Simulated example" if self.simulated else stamp)


def to_terminal(text: str) -> None:
    """`fishbook run` follows this file, so that the terminal need not wait for the rest of the notebook."""
    if file := os.environ.get("FISHBOOK_TERMINAL"):
        with Path(file).open("a", encoding="utf-8") as terminal:
            terminal.write(f"{text}\n")


def _save(kind: str, name: str, write: Callable[[Path], object]) -> None:
    if set(name) & set('/\\:*?"<>|'):
        raise InputError(f"{name!r} cannot be the name of a file. Use letters, digits and hyphens.")
    if folder := os.environ.get("FISHBOOK_RESULTS"):
        (Path(folder) / kind).mkdir(parents=True, exist_ok=True)
        write(Path(folder) / kind / name)


def _save_draws(fit: Any) -> None:
    _save("draws", f"{fit.name}.nc", lambda path: fit.posterior.to_netcdf(path, group="posterior", engine="h5netcdf"))
