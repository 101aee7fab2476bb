"""Kept for the notebooks that earlier releases wrote. Nothing new should use it."""

import numpy as np

from fishbook.bioenergetics.analysis import Growth
from fishbook.bioenergetics.misfit import by_group as misfits
from fishbook.studies.bioenergetics.answer import DRAWS, of
from fishbook.studies.bioenergetics.checks import check

__all__ = ["DRAWS", "answer", "check", "misfits"]


def answer(growth: Growth) -> np.ndarray:
    stated = of(growth)
    return np.column_stack([stated["food"].draws, stated["length"].draws])
