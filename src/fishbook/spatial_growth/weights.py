"""Rows that are not each one fish drawn at random: means, several lengths of one fish, or fish aged by length class."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy import sparse, special

Z = float(special.ndtri(0.975))


@dataclass(frozen=True)
class Weights:
    """Each row counts as `weight` fish in the likelihood, and the intervals then come from how the rows really scatter.

    repeats: `group` is the fish. classes: it is the length class, and the row `stands_for` so many fish that were
    measured. means: `spread` is the SD of log length within the row, if that is known.
    """

    kind: Literal["repeats", "classes", "means"]
    weight: np.ndarray
    group: np.ndarray | None = None
    stands_for: np.ndarray | None = None
    spread: np.ndarray | None = None

    @classmethod
    def of_repeats(cls, fish: np.ndarray, residual: np.ndarray) -> "Weights":
        """The more alike the rows of one fish are, the more nearly they count as one."""
        previous = pd.Series(residual).groupby(fish).shift()
        alike = float(np.clip(np.nan_to_num(previous.corr(pd.Series(residual))), 0, 1)) if previous.count() > 2 else 1
        return cls("repeats", 1 / (1 + (np.bincount(fish)[fish] - 1) * alike), fish)

    @classmethod
    def of_classes(cls, length_class: np.ndarray, stands_for: np.ndarray, survey: np.ndarray) -> "Weights":
        """A survey counts as the number of randomly aged fish that would be as precise (Kish's effective size)."""
        scale = np.bincount(survey, stands_for) / np.bincount(survey, stands_for**2)
        return cls("classes", stands_for * scale[survey], length_class, stands_for)

    @classmethod
    def of_means(cls, count: np.ndarray, spread: np.ndarray | None) -> "Weights":
        """Without their SDs, only the scatter of the means themselves can show how sure they are."""
        return cls("means", count / count.mean() if spread is None else count, spread=spread)

    def take(self, rows: np.ndarray | slice) -> "Weights":
        optional = (None if each is None else each[rows] for each in (self.group, self.stands_for, self.spread))
        return Weights(self.kind, self.weight[rows], *optional)

    @property
    def within(self) -> float:
        """The sum of squares inside the rows."""
        return 0.0 if self.spread is None else float((self.weight - 1) @ self.spread**2)

    def widening(self, parameters: int) -> float:
        """The factor on a variance that turns normal limits into Student's, where a few means are all there is."""
        if self.kind != "means" or self.spread is not None:
            return 1.0
        return float(special.stdtrit(max(len(self.weight) - parameters, 1), 0.975) / Z) ** 2

    def variance_of_sum(self, scores: sparse.csr_array) -> np.ndarray:
        """How the sum of the rows' weighted scores varies among samples: the middle of a sandwich estimator."""
        assert self.group is not None
        group = pd.factorize(self.group)[0]
        size = np.bincount(group)
        summed = sparse.csr_array((np.ones(len(group)), (group, np.arange(len(group))))) @ scores
        if self.stands_for is None:
            return (summed.T @ summed).toarray() * len(size) / max(len(size) - 1, 1)
        # Two phases: which fish were measured, and then which of each class were aged.
        aged = np.bincount(group, 1 / self.stands_for) / size
        second = (1 - aged) * size / np.maximum(size - 1, 1)
        by_row = sparse.diags_array(aged[group] + second[group])
        centring = sparse.diags_array(np.where(size > 1, second / size, 0))
        return (scores.T @ by_row @ scores - summed.T @ centring @ summed).toarray()
