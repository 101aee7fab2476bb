"""`stocking.fitted` and `stocking.trust`, as released notebooks use them. Their answers were dicts of draws."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import pandas as pd

from fishbook.inference.fit import Fit
from fishbook.stocking.analysis import Fitter
from fishbook.stocking.design import Design, main_model, plannable
from fishbook.stocking.planner import Stocking
from fishbook.stocking.stockings import Stockings
from fishbook.studies.answer import Answer, Quantity
from fishbook.studies.checks import Finding
from fishbook.studies.stocking import checks, fitted, plan
from fishbook.studies.stocking.fitted import fish_of, growth_from, usual_stocking

__all__ = ["fish_of", "growth_from", "main_model", "plannable", "usual_stocking"]
TYPICAL_LENGTH, COST = "the typical length", "the cost of doubling the density"
Answers: TypeAlias = dict[tuple[str, str], np.ndarray]


def typical_growth(design: Design, fit: Fit, usual: pd.Series) -> Answers:
    return _as_draws(fitted.typical_growth(design, fit, usual))


def highest_densities(options: list[tuple[str, str, Stocking]], target_cm: float, age: int) -> Answers:
    return _as_draws(plan.highest_densities(options, target_cm, age))


def in_words(draws: np.ndarray, unit: str) -> str:
    return str(_quantity("", unit, draws))


def check(
    stockings: Stockings, fitter: Fitter, fit: Fit, ask: Callable[[Design, Fit], Answers], stages: list[str]
) -> tuple[list[Finding], list[str]]:
    def as_answer(design: Design, fit: Fit) -> Answer:
        return Answer({name: _quantity(name, unit, draws) for (name, unit), draws in ask(design, fit).items()})

    return checks.check(stockings, fitter, fit, as_answer, stages)


def _as_draws(answer: Answer) -> Answers:
    return {(quantity.name, quantity.unit): quantity.draws for quantity in answer.values()}


def _quantity(name: str, unit: str, draws: np.ndarray) -> Quantity:
    estimate, lower, upper = np.quantile(draws, [0.5, 0.025, 0.975], method="nearest")
    kind = plan.Density if unit == "fish/ha" else Quantity
    return kind("", "", name, unit, estimate, lower, upper, draws=draws)
