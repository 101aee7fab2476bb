"""Kept for the notebooks that earlier releases wrote. Nothing new should use it."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from fishbook.classroom.comparison import beside
from fishbook.classroom.lessons import check_answer, health, summary, traces
from fishbook.display.tables import with_limits

__all__ = ["advise", "beside", "check_answer", "health", "summary", "surprises", "traces"]


def surprises(statistics: Callable[[np.ndarray], dict[str, float]], observed: np.ndarray, made_up: list) -> pd.Series:
    """How many SDs each statistic of the observed data lies from those of the data sets that a model made up."""
    expected = pd.DataFrame(map(statistics, made_up))
    return ((pd.Series(statistics(observed)) - expected.mean()) / expected.std()).round(1)


def advise(trouble: str, basic: np.ndarray, sound: np.ndarray, threshold: float) -> None:
    first, second = (with_limits(*np.quantile(draws, [0.5, 0.025, 0.975])) for draws in (basic, sound))
    print(f"Trouble: {trouble}. The basic model gives {first}, and the sound one {second}.")
    print(f"The chance that the truth is above {threshold:g} is {np.mean(sound > threshold):.2f}.")
