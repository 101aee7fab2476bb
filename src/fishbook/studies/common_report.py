"""What every chapter's report does: open the table, give the answer first, show its parts, and end with methods."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, ClassVar

import pandas as pd
from matplotlib.figure import Figure

from fishbook.display.exhibits import remedy
from fishbook.display.outputs import alert, paragraph, show
from fishbook.errors import InputError, suggest
from fishbook.inference.priors import Priors
from fishbook.studies import first_screen
from fishbook.studies.answer import Answer, Quantity
from fishbook.studies.checks import Finding, absurd, combined, left_out, parts_of
from fishbook.studies.examples import example_folder
from fishbook.studies.output import Output, to_terminal
from fishbook.studies.reading import assumptions, ledger, selection
from fishbook.studies.reading.editing import as_frames
from fishbook.studies.reading.files import open_grids
from fishbook.studies.reading.headers import Columns
from fishbook.studies.reading.reader import Reading
from fishbook.studies.reading.schema import Table
from fishbook.studies.reading.text import counted
from fishbook.studies.wording import has_macro, words

Parts = dict[str, Callable[[], None]]
# A fit's draws say how they were made, unless it was by the usual sampler.
_METHODS = {
    None: "sampler",
    "Markov chain Monte Carlo": "mcmc",
    "direct computation on a grid": "grid",
    "normal approximation at the mode": "normal",
}


class Report(Output):
    """What every chapter's report can do. Without a `data_path`, it is on the chapter's simulated example."""

    chapter: ClassVar[str]
    tables: ClassVar[Sequence[Table]]
    # Within the chapter's folder of examples.
    example: ClassVar[str] = ""

    def __init__(self, data_path: str | Path | None = None) -> None:
        super().__init__(self.chapter, data_path or example_folder(self.chapter) / self.example)
        self.quantities: Answer | None = None
        self.findings: list[Finding] = []
        self.fits: list[Any] = []
        self.not_run: list[str] = []
        self.opened: dict[str, int] = {}
        self.fates: dict[str, dict[str, int]] = {}

    def open_table(self, columns: Columns | None = None) -> pd.DataFrame | dict[str, pd.DataFrame]:
        """Your file as a DataFrame, under your own headers and indexed by your own row numbers.

        A folder or a workbook of several tables gives a dict of them, by the name of the file or sheet.
        """
        known = [column for table in self.tables for column in table.columns]
        frames = as_frames(open_grids(self.data_path), known, columns or {})
        by_name = frames if isinstance(frames, dict) else {"": frames}
        self.opened = {name: len(frame) for name, frame in by_name.items()}
        return frames

    def show(self, *parts: str) -> None:
        """Show the parts with these names, as the study notebooks do. Any that the data rule out are passed over."""
        if self.quantities is None:
            raise InputError("There is nothing to show yet. Call report.answer first.")
        known = self.parts()
        for name in parts:
            if name not in known:
                raise InputError(f"The report has no part called '{name}'. {suggest(name, known)}")
            known[name]()

    def parts(self) -> Parts:
        return {"what-was-read": self._what_was_read, "checks": self._checks}

    @property
    def edited(self) -> list[Any]:
        """The fits whose model the notebook changed from the chapter's own."""
        return [fit for fit in self.fits if getattr(fit, "edited", False)]

    def words(self, macro: str, **values: Any) -> str:
        """A macro of the template of this class, or of the nearest class above it that has one of that name."""
        values = (
            vars(self) | {"answer": self.quantities, "edited": self.edited, "by_notebook": ledger.BY_NOTEBOOK} | values
        )
        for owner in type(self).__mro__:
            file = Path(inspect.getfile(owner))
            if has_macro(file, macro):
                return words(file, macro, **values)
        raise AttributeError(macro)

    def draw(self, figure: Figure, name: str, alt: str, **values: Any) -> None:
        """A figure, under the caption that the template has for its name."""
        self.figure(figure, name, self.words(f"{name.replace('-', '_')}_caption", **values), alt=alt)

    def open_with(self, reading: Reading | None, warnings: Iterable[str] = ()) -> None:
        """The first screen: what the checks found, the answer, the chief reasons for care, and what a row is."""
        assert self.quantities is not None
        self.reading, covariates = reading, _covariates(self.edited)
        for sheet in reading.sheets.values() if reading else []:
            sheet.unused = [header for header in sheet.unused if header not in covariates]
        if reading:
            self.fates = reading.fates(self.opened)
        if self.findings:
            self.findings = combined([absurd(self.quantities), *self.findings, *left_out(reading, self.findings)])
        unconverged = [
            f"The model '{fit.name}' did not converge. {remedy(fit)}" for fit in self.fits if not fit.converged
        ]
        first_screen.verdict(self.words, self.findings, bool(unconverged))

        edits = self.words("about_edits", added=added_terms(self.fits), covariates=covariates)
        chosen = self.words("rows_chosen", conditions=selection.in_words(reading.where) if reading else "")
        text = self.labelled(" ".join(filter(None, [self.in_short(), chosen, edits])))
        record = {"text": text, "headline": self.quantities.headline()}
        where = list(reading.where if reading else [])
        show(paragraph(text, "fishbook-answer"), text, answer=record, rows_chosen_by=where)
        to_terminal(text)
        notable = [each for each in parts_of(self.findings) if each.notable or not each.passed]
        others = [each.another for each in notable if each.another and each.assumption]
        self.keep_estimates(pd.concat(each.estimates() for each in (self.quantities, *others)), "answer")
        self.save_table(ledger.as_table(self.fates), "rows")

        failures = [*unconverged, *first_screen.failures(self.findings, self.quantities)]
        # A fit's warning that a check has already given is not given again.
        own = [warning for fit in self.fits for warning in self.warnings_of(fit)]
        own = [warning for warning in own if not any(warning in failure for failure in failures)]
        made_by_notebook = self.opened and reading and not all(grid.from_file for grid in reading.grids)
        cautions = [
            *(each.text for each in notable if each.passed),
            *warnings,
            *own,
            self.words("rows_changed"),
            self.words("not_from_file", name=Path(self.data_path).name) if made_by_notebook else "",
            *(reading.all_warnings if reading else []),
        ]
        self.put_off = first_screen.cares(failures, cautions)
        self._said.update(failures, cautions)
        if reading:
            text = assumptions.rows_taken(list(reading.sheets.values()), self.fates)
            show(paragraph(text, "fishbook-note"), text, assumed=text)
            to_terminal(text)

    def in_short(self) -> str:
        return self.words("in_short")

    def warnings_of(self, fit: Any) -> list[str]:
        return fit.warnings

    def _what_was_read(self) -> None:
        for text in self.put_off:
            show(alert(text), text)
        for text in assumptions.columns_taken(list(self.reading.sheets.values())) if self.reading else []:
            show(paragraph(text), text, columns=text)
        if any(len(counts) > 1 for counts in self.fates.values()):
            self.table(ledger.as_table(self.fates), "rows", "What became of each row.")
        self.inputs(self.reading)

    def _checks(self) -> None:
        if self.findings:
            self.show_findings(self.findings)
        if self.fits:
            self.say(self.words("about_convergence", used={method_of(fit) for fit in self.fits}))
            self.checks(*self.fits, warn=False)

    def compared(self, *fits: Any) -> None:
        """The convergence of fits on which the answer does not rest. Their failures are told here, and nowhere else."""
        if fits:
            show("", "", comparisons=[fit.name for fit in fits])
            self.checks(*fits, warn=False)

    def end_with(self, cite: Iterable[str], **values: Any) -> None:
        """What was not run, then a paragraph for the user's own report, and the references that it cites."""
        if self.edited:
            self.say("The assumptions above are those of the chapter's model, before it was changed in the notebook.")
            cite = [key for key in cite if key != "vehtari2017"]
        if self.not_run:
            self.say(f"Not run: {'; '.join(self.not_run)}.")
        alike: dict[tuple, list[Any]] = {}
        for fit in self.fits:
            alike.setdefault((method_of(fit), *_chains_and_draws(fit)), []).append(fit)
        used = {method for method, *_ in alike}
        if "sampler" in used:
            cite = [*cite, "pymc", "hoffman2014"]
        if used & {"normal", "mcmc"}:
            cite = [*cite, "pymc"]
        fitting = self.words("how_fitted", alike=alike)
        if self.edited or not self.chapter:
            basis = self.words("adapted_from") if self.edited else ""
            models = list(map(_described, self.fits))
            text = self.words("methods_from_models", basis=basis, models=models, fitting=fitting)
        else:
            text = self.words("methods", **values, fitting=fitting)
        self.show_methods(" ".join(filter(None, [text, self.words("rows_used"), self.words("failed_checks")])), cite)


def _covariates(fits: Sequence[Any]) -> dict[str, tuple[float, float]]:
    if not fits:
        return {}
    from fishbook.inference.blocks import covariates_of

    return {name: scale for fit in fits for name, scale in covariates_of(fit.model).items()}


def _described(fit: Any) -> dict[str, Any]:
    """What a paragraph of methods can say of a fit, from its model alone."""
    from fishbook.inference.blocks import is_hidden
    from fishbook.inference.introspection import evaluate, in_words

    model = fit.model
    values = evaluate(fit, [model.rvs_to_values[each] for each in model.observed_RVs], fit.draw_numbers[:1])
    effects = [each for each in model.free_RVs if each.name not in fit.priors and not is_hidden(each.name)]
    return {
        "fit": fit,
        "observed": [
            f"{counted(own.shape[1] if own.ndim > 1 else 1, 'observation')} of {in_words(each)}"
            for each, own in zip(model.observed_RVs, values, strict=True)
            if own.ndim > 1 or not fit.edited
        ],
        "priors": stated(fit.priors, [*map(str, fit.as_sampled), *fit.extra]),
        "covariates": _covariates([fit]),
        "effects": [in_words(each) for each in effects],
    }


def added_terms(fits: Sequence[Any]) -> list[Quantity]:
    """Each number that a notebook added to these fits' models. A vector of them is left to the tables."""
    edited = [fit for fit in fits if getattr(fit, "edited", False)]
    return [
        Quantity.from_draws(fit.name, term, term if len(edited) == 1 else f"{term} in {fit.name}", "", draws)
        for fit in edited
        for term in fit.added
        if (draws := fit.draws(term)).ndim == 1
    ]


def method_of(fit: Any) -> str:
    """How a fit was computed, as `common_report.jinja` knows it."""
    return _METHODS[fit.posterior.attrs.get("method")] if hasattr(fit, "posterior") else "optimum"


def _chains_and_draws(fit: Any) -> tuple[int, int]:
    return (fit.posterior.sizes["chain"], fit.posterior.sizes["draw"]) if hasattr(fit, "posterior") else (0, 0)


def stated(priors: Priors, terms: Iterable[str]) -> list[str]:
    """The priors of those terms that have one, as 'S ~ Uniform(0, 1)'."""
    used = {term.partition("[")[0] for term in terms}
    return [f"{name} ~ {prior.text}" for name, prior in priors.items() if name in used]
