"""`display.page` as 70d9a4a's notebooks use it, and `display.report` as 650db60's do."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from fishbook.display import exhibits
from fishbook.display.exhibits import Basis, remedy
from fishbook.display.outputs import alert, paragraph, show
from fishbook.studies.checks import Finding
from fishbook.studies.examples import example_folder
from fishbook.studies.output import Output, to_terminal


class Page(Output):
    """With `data_path` set the page is about a user's data, and the paper's labels are left off."""

    def __init__(self, chapter: str, data_path: str | None = None, basis: Basis = "source data") -> None:
        super().__init__(chapter, data_path or example_folder(chapter))
        self.about_paper = data_path is None
        if self.about_paper:
            self.basis, self.simulated = basis, False

    def tell(self, **values: Any) -> None:
        told = (
            f"[{name}] is {value if isinstance(value, str) else f'{float(value):.5g}'}"
            for name, value in values.items()
        )
        self.say("; ".join(told))

    def _image(self, figure: Figure, basis: Basis | None, stamp: str) -> bytes:
        return super()._image(figure, basis if self.about_paper else None, stamp)

    def _caption(self, caption: str, exhibit: str | None, basis: Basis | None, stamp: str) -> None:
        if self.about_paper:
            exhibits.Page._caption(self, caption, exhibit, basis, stamp)
        else:
            super()._caption(caption, None, None, stamp)


class Report(Page):
    """A report whose notebook writes its own sentences."""

    def __init__(self, chapter: str, data_path: str | None = None) -> None:
        super().__init__(chapter, data_path or str(example_folder(chapter)))

    def answer(
        self, sentences: Iterable[str], headline: pd.DataFrame, fits: Sequence[Any], findings: Sequence[Finding] = ()
    ) -> None:
        unconverged = [f"The model '{fit.name}' did not converge. {remedy(fit)}" for fit in fits if not fit.converged]
        for failure in [*unconverged, *(finding.text for finding in findings if not finding.passed)]:
            self._said.add(failure)
            show(alert(failure), failure, failure=failure, care=failure)
            to_terminal(f"Warning: {failure}")
        text = self.labelled(" ".join(sentences))
        rows = headline[["quantity", "estimate", "lower", "upper"]].to_dict("records")
        show(paragraph(text, "fishbook-answer"), text, answer={"text": text, "headline": rows})
        to_terminal(text)

    def findings(self, findings: Sequence[Finding]) -> None:
        self.show_findings(findings)

    def methods(self, *sentences: str, cite: Iterable[str], findings: Iterable[Finding] = ()) -> None:
        failed = [f'It failed the check "{finding.question}"' for finding in findings if not finding.passed]
        self.show_methods(" ".join([*sentences, *failed]), cite)
