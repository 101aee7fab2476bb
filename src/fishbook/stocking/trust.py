"""Kept for the notebooks that earlier releases wrote. Nothing new should use it."""

from collections.abc import Callable

import numpy as np

from fishbook.inference.fit import Fit
from fishbook.stocking.analysis import Fitter
from fishbook.stocking.design import Design
from fishbook.stocking.fitted import Answers
from fishbook.stocking.stockings import Stockings
from fishbook.studies.answer import Answer, Quantity
from fishbook.studies.checks import Finding
from fishbook.studies.stocking import checks, plan


def in_words(draws: np.ndarray, unit: str) -> str:
    return str(_quantity("", unit, draws))


def check(
    stockings: Stockings, fitter: Fitter, fit: Fit, ask: Callable[[Design, Fit], Answers], stages: list[str]
) -> tuple[list[Finding], list[str]]:
    def as_answer(design: Design, fit: Fit) -> Answer:
        return Answer({name: _quantity(name, unit, draws) for (name, unit), draws in ask(design, fit).items()})

    return checks.check(stockings, fitter, fit, as_answer, stages)


def _quantity(name: str, unit: str, draws: np.ndarray) -> Quantity:
    estimate, lower, upper = np.quantile(draws, [0.5, 0.025, 0.975], method="nearest")
    kind = plan.Density if unit == "fish/ha" else Quantity
    return kind("", "", name, unit, estimate, lower, upper, draws=draws)
