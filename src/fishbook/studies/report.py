"""The report on a model that a user wrote."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from fishbook.display import diagnostics
from fishbook.display.outputs import show
from fishbook.errors import InputError
from fishbook.studies.common_report import Report
from fishbook.studies.examples import file_hashes
from fishbook.studies.reading import ledger
from fishbook.studies.reading.editing import warnings_of
from fishbook.studies.side_by_side import posteriors


class ModelReport(Report):
    """The report on any PyMC model. `data_path` is the file that `open_table` opens."""

    chapter, tables = "", ()

    def __init__(self, data_path: str | Path | None) -> None:
        if not data_path:
            raise InputError("ModelReport needs your file. Set data_path in the notebook, or give --data FILE.")
        super().__init__(data_path)

    def answer(
        self,
        model: Any,
        draws: Any,
        variables: Mapping[str, str],
        *,
        table: pd.DataFrame | None = None,
        rivals: Mapping[str, tuple[Any, Any]] | None = None,
    ) -> None:
        """Check the fit, and give the answer, its figure, the checks and the parameters.

        `draws` is what `sample` or `pm.sample` returned. `variables` maps each variable that is part of the answer to
        a phrase that says what it is. `table` has a row for each observation, so that rows can be named. `rivals` maps
        a name to another model and its draws, which must have the same `variables`.
        """
        # This loads PyMC, which some of the chapters' reports do without.
        from fishbook.studies.fitted_model import FittedModel

        fitted = self.fitted = FittedModel("model", model, draws, variables, table)
        self.rivals = [FittedModel(name, *pair, variables) for name, pair in (rivals or {}).items()]
        self.quantities, self.fits, self.findings = fitted.answer, [fitted.fit], fitted.findings(self.rivals)
        show("", "", inputs={"inputs": file_hashes(Path(self.data_path)), "simulated": self.simulated})
        if table is not None:
            in_file = next(iter(self.opened.values())) if len(self.opened) == 1 else None
            self.fates = {"table": ledger.fates([], len(table), in_file)}
        self.open_with(None, warnings_of(table) if table is not None else ())
        answers = {each.name: each.answer for each in (fitted, *self.rivals)}
        self.draw(posteriors(answers), "answer", "The posterior distribution of each part of the answer.")

        if self.put_off:
            self.heading("What was read")
            self.show("what-was-read")
        self.heading("Checks")
        self.show("checks")
        if residuals := [own for name in fitted.observed if (own := fitted.sampled.residuals(name))]:
            figure = diagnostics.residuals({own.name: (own.fitted, own.scores) for own in residuals})
            self.draw(figure, "residuals", "Residuals against fitted values, and a normal quantile plot.")
        if self.rivals:
            self.heading("Rivals")
            said = pd.DataFrame({name: {term: str(each[term]) for term in each} for name, each in answers.items()}).T
            scores = fitted.ranking(self.rivals)
            self.table(said.join(scores.round(1)).rename_axis("model"), "rivals", self.words("rivals_caption"))
            self.compared(*(each.fit for each in self.rivals))
        self.heading("Parameters")
        self.table(fitted.fit.estimates().drop(columns="model"), "parameters", "Posterior medians, with 95% intervals.")
        self.keep(fitted.fit, *(each.fit for each in self.rivals))

    def methods(self) -> None:
        """End with a paragraph of methods, made from the model that was fitted, and its references."""
        if self.quantities is None:
            raise InputError("There is nothing to describe yet. Call report.answer first.")
        self.end_with(["vehtari2017"] if self.fitted.observed else [])
