"""A chapter's `study` notebook, which is the report on a user's tables. It opens with the answer."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from html import escape
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from fishbook.display.exhibits import Page, alert, remedy, show
from fishbook.display.tables import PLAIN, html_table
from fishbook.inference.checks import Finding
from fishbook.studies.citations import references
from fishbook.studies.examples import example_folder


class Report(Page):
    """Without a `data_path`, the report is on the chapter's simulated example."""

    def __init__(self, chapter: str, data_path: str | None = None) -> None:
        self.data_path = data_path or str(example_folder(chapter))
        super().__init__(chapter, self.data_path)
        self._said: set[str] = set()

    def answer(
        self, sentences: Iterable[str], headline: pd.DataFrame, fits: Sequence[Any], findings: Sequence[Finding] = ()
    ) -> None:
        """Give the answer, after any failure of the `fits` that it rests on or of the checks made on them.

        `headline` is what `--by` sets side by side: up to four rows of quantity, estimate, lower and upper.
        """
        unconverged = [
            f"The model '{fit.name}' did not converge, so do not rely on this answer. {remedy(fit)}"
            for fit in fits
            if not fit.converged
        ]
        for failure in [*unconverged, *(finding.text for finding in findings if not finding.passed)]:
            self._said.add(failure)
            show(alert(failure), failure, failure=failure, unconverged=failure in unconverged)
            _print(f"Warning: {failure}")
        text = " ".join(["These data are simulated."] * self.simulated + list(sentences))
        rows = headline[["quantity", "estimate", "lower", "upper"]].to_dict("records")
        show(f'<p class="fishbook-answer {PLAIN}">{escape(text)}</p>', text, answer={"text": text, "headline": rows})
        _print(text)

    def warn(self, warnings: Iterable[str]) -> None:
        """Each is said once. The report gathers them under the answer."""
        unsaid = [warning for warning in dict.fromkeys(warnings) if warning not in self._said]
        self._said.update(unsaid)
        super().warn(unsaid)
        for warning in unsaid:
            _print(f"Warning: {warning}")

    def findings(self, findings: Sequence[Finding]) -> None:
        """What the three checks found, whether or not they passed."""
        rows = [(each.question, each.result, each.text) for each in findings]
        table = pd.DataFrame(rows, columns=["check", "result", "what was found"])
        self.save_table(table, "checks")
        show(html_table(table), "Table: checks", findings=list(map(asdict, findings)))

    def heading(self, title: str, level: int = 2) -> None:
        """A heading for a stage that only some tables allow."""
        show(f'<h{level} class="{PLAIN}">{escape(title)}</h{level}>', title, heading=level)

    def say(self, *sentences: str) -> None:
        """A paragraph that depends on the data."""
        text = " ".join(sentences)
        show(f'<p class="{PLAIN}">{escape(text)}</p>', text)

    def methods(self, *sentences: str, cite: Iterable[str], findings: Iterable[Finding] = ()) -> None:
        """End with a paragraph for the user's own report, and the entries of `references.bib` that it cites."""
        self.heading("Methods and references, for your own report")
        software = f"The analysis was made with fishbook {version('fishbook')} (The fishbook authors 2026)."
        failed = " and ".join(f'"{finding.question}"' for finding in findings if not finding.passed)
        caveat = [f"Of the further checks on the fit, it failed {failed} (see Checks)."] * bool(failed)
        text = " ".join(["These data are simulated."] * self.simulated + [*sentences, *caveat, software])
        cited = references([*cite, "fishbook"])
        items = "".join(f"<li>{escape(each)}</li>" for each in cited)
        html = f'<p class="{PLAIN}">{escape(text)}</p><ul class="{PLAIN}">{items}</ul>'
        show(html, "\n".join([text, *cited]), methods={"text": text, "references": cited})


def _print(text: str) -> None:
    """`fishbook run` follows this file, so that the terminal need not wait for the rest of the notebook."""
    if file := os.environ.get("FISHBOOK_TERMINAL"):
        with Path(file).open("a", encoding="utf-8") as terminal:
            terminal.write(f"{text}\n")
