"""The first check, for any model: does it follow the data?"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse, special, stats

from fishbook.inference.summary import normal_scores, tail_probability
from fishbook.studies.checks import FOLLOWS, Finding
from fishbook.studies.reading.text import some
from fishbook.studies.wording import in_a_list

# Several things are asked of the residuals, so each must be this unlikely to count.
UNLIKELY = 0.01
# A large study shows misfits that are too small to matter. A miss must be this many SDs, and scatter this far out.
SMALLEST_MISS, SMALLEST_SCATTER_RATIO = 0.3, 1.3
# One or two rows are the business of the third check, which names at most this many.
FEWEST_IN_A_CLASS, MOST_STRAYS = 3, 5
# With this many classes, they can miss by more than chance together though none does alone.
MANY_CLASSES = 8
# As a coefficient of variation. Fish of one age seldom vary by less than twice this, and broods vary by far more.
LEAST_SCATTER = 0.02


class Kinds(NamedTuple):
    """A label for each row, and what it may mean if the rows of some label are missed."""

    name: str
    labels: Any
    cause: str


class Order(NamedTuple):
    """A number to sort the rows by, what to call the row in a position, and what a pattern may mean."""

    values: Any
    label: Callable[[int], str]
    cause: str


def in_sds(miss: float) -> str:
    return f"{abs(miss):.1f} SD {'higher' if miss > 0 else 'lower'}"


@dataclass(kw_only=True)
class Residuals:
    """`scores` are standard normal if the model is right. A row that stands for several `fish` is their mean.

    A fit draws itself towards the data, which leaves its residuals less varied than that. `unexplained` is the share
    of each one's variance that is left, and `variance_of` gives that of each row of a matrix times the scores.
    """

    name: str
    scores: np.ndarray
    fitted: Any = None
    fish: np.ndarray | float = 1.0
    unexplained: np.ndarray | float = 1.0
    variance_of: Callable[[Any], np.ndarray] | None = None
    smallest: float = SMALLEST_MISS
    spoken: Callable[[float], str] = in_sds

    def strays(self) -> np.ndarray:
        """By Bonferroni's limit for the largest. One that is part of its own SD has a beta distribution."""
        rows = len(self.scores)
        freedom = max(rows - 3, 2)
        limit = np.sqrt(freedom * stats.beta.isf(UNLIKELY / rows, 0.5, (freedom - 1) / 2))
        return _furthest(np.abs(self.scores) / np.sqrt(self.unexplained), limit)

    def by_class(self, labels: Any) -> pd.DataFrame:
        """For each label: its number of fish, their mean residual, and that over the SD which chance would give it."""
        class_idx, names = pd.factorize(np.asarray(labels), sort=True, use_na_sentinel=False)
        weights = self.fish * np.ones(len(class_idx))
        members = sparse.csr_array((weights, (class_idx, np.arange(len(class_idx)))))
        fish, total = members.sum(axis=1), members @ self.scores
        variance = fish if self.variance_of is None else self.variance_of(members)
        z = total / np.sqrt(np.maximum(variance, np.finfo(float).tiny))
        table = pd.DataFrame(
            {
                "fish": np.maximum(fish, np.bincount(class_idx)),
                "residual": total / fish,
                "z": z,
                "unexplained": variance / fish,
            },
            names,
        )
        return table[table["fish"] >= FEWEST_IN_A_CLASS]

    def missed(self, kinds: Sequence[Kinds]) -> dict[str, pd.DataFrame]:
        """For each kind that has any, the classes that the fit misses, worst first."""
        tables, found = {each.name: self.by_class(each.labels) for each in kinds}, {}
        limit = stats.norm.isf(UNLIKELY / 2 / max(sum(map(len, tables.values())), 1))
        for name, table in tables.items():
            table = table.sort_values("z", key=abs, ascending=False)
            clear = table[(table["z"].abs() > limit) & (table["residual"].abs() > self.smallest)]
            if clear.empty and len(table) >= MANY_CLASSES:
                chance = stats.chi2.sf((table["z"] ** 2).sum(), len(table)) * len(kinds)
                if (
                    chance < UNLIKELY / 2
                    and np.average(table["residual"] ** 2, weights=table["fish"]) > self.smallest**2
                ):
                    clear = table.head(FEWEST_IN_A_CLASS)
            if len(clear):
                found[name] = clear
        return found

    def faults(self, kinds: Sequence[Kinds], orders: Sequence[Order]) -> list[str]:
        """One misfit shows in many ways, so only the first is told."""
        missed = self.missed(kinds)
        for each in (each for each in kinds if each.name in missed):
            misses = missed[each.name]["residual"].sort_values(key=abs, ascending=False)
            named = f"{each.name} " if pd.api.types.is_numeric_dtype(misses.index) else ""
            gaps = [f"{named}{label} ({self.spoken(miss)})" for label, miss in misses.items()]
            return [f"The model misses {self.name} by {each.name}. Against the fit: {some(gaps)}. {each.cause}"]
        return []


@dataclass(kw_only=True)
class Simulated(Residuals):
    """Quantile residuals, which suit any distribution: where each value falls among data simulated from the fit.

    `values` has the real data in its first row, and then each simulated set. `every` has the scores of those.
    """

    values: np.ndarray
    every: np.ndarray = field(repr=False)

    @classmethod
    def of(cls, name: str, observed: np.ndarray, replicates: np.ndarray) -> "Simulated":
        values = np.vstack([observed, replicates]).astype(replicates.dtype)
        # Counts tie, and chance breaks the ties.
        jitter = np.random.default_rng(0).random(values.shape) if values.dtype.kind in "iub" else 0
        every = normal_scores(values + jitter)
        every -= every.mean(axis=1, keepdims=True)

        def variance_of(members: Any) -> np.ndarray:
            return (members @ every[1:].T).var(axis=1)

        fitted = np.median(replicates, axis=0)
        return cls(name=name, fitted=fitted, scores=every[0], variance_of=variance_of, values=values, every=every)

    def strays(self) -> np.ndarray:
        """Those further out than the furthest of nearly every simulated set. A score cannot show how far that is."""
        if self.values.dtype.kind == "f":
            values = np.log(self.values) if (self.values > 0).all() else self.values
        else:
            values = self.values + np.random.default_rng(0).random(self.values.shape)
        low, middle, high = np.quantile(values[1:], special.ndtr([-1, 0, 1]), axis=0)
        distances = np.abs(values - middle) / np.maximum((high - low) / 2, np.finfo(float).tiny)
        # A stray row inflates the fitted scatter, so it is measured against the other rows of its own data set.
        distances /= distances.mean(axis=1, keepdims=True)
        return _furthest(distances[0], np.quantile(distances[1:].max(axis=1), 1 - UNLIKELY))

    def faults(self, kinds: Sequence[Kinds], orders: Sequence[Order]) -> list[str]:
        faults = (super().faults(kinds, orders) or [text for each in orders if (text := self._stretch(each))])[:1]
        scatter, zeros = self.every.std(axis=1), (self.values == 0).sum(axis=1)
        ratio = scatter[0] / np.median(scatter[1:])
        if (_is_rare(scatter) or _is_rare(-scatter)) and abs(np.log(ratio)) > np.log(SMALLEST_SCATTER_RATIO):
            faults.append(f"The scatter of {self.name} about the fit is {ratio:.1f} times what the model expects.")
        if self.values.dtype.kind != "f" and _is_rare(zeros):
            faults.append(
                f"In {zeros[0]:,} rows {self.name} is zero, where the model expects about {zeros[1:].mean():,.0f}. "
                "Missing values may have been typed as 0, and not left blank."
            )
        return faults

    def _stretch(self, order: Order) -> str:
        """A stretch of rows, in this order, whose residuals differ from the rest."""
        if not np.ptp(np.asarray(order.values)):
            return ""
        places = np.argsort(np.asarray(order.values), kind="stable")
        ordered = stats.zscore(self.every[:, places], axis=1)
        sums = np.cumsum(np.pad(ordered, ((0, 0), (1, 0))), axis=1)
        start, stop = sorted([sums[0].argmin(), sums[0].argmax()])
        # The range of the cumulative sum (Kuiper's statistic) finds a step, and the likeness of neighbours finds runs.
        step, runs = np.ptp(sums, axis=1), (ordered[:, 1:] * ordered[:, :-1]).mean(axis=1)
        bend = np.abs(ordered @ normal_scores(np.sort(np.asarray(order.values))) ** 2)
        if not (_is_rare(step) or _is_rare(runs) or _is_rare(bend, UNLIKELY / 2)):
            return ""
        miss = self.scores[places[start:stop]].mean() - np.delete(self.scores, places[start:stop]).mean()
        if abs(miss) <= self.smallest:
            return ""
        return (
            f"From {order.label(places[start])} to {order.label(places[stop - 1])}, {self.name} lies "
            f"{self.spoken(miss)} against the fit than elsewhere. {order.cause}"
        )


def _is_rare(statistic: np.ndarray, chance: float = UNLIKELY) -> bool:
    return tail_probability(statistic[0], statistic[1:]) < chance


def _furthest(distances: np.ndarray, limit: float) -> np.ndarray:
    furthest = np.argsort(-distances)[:MOST_STRAYS]
    return np.sort(furthest[distances[furthest] > limit])


def too_tidy(cv: float, what: str) -> Finding:
    """A model that estimates its own scatter cannot tell that there is too little."""
    text = (
        f"The {what} lie within about {cv:.1%} of the fit, which is less than real ones scatter. Check that they are "
        "single measurements, and were not computed from the other columns."
    )
    return Finding.of(FOLLOWS, [text] if cv < LEAST_SCATTER else [], "")


def follows(residuals: Residuals, kinds: Sequence[Kinds] = (), orders: Sequence[Order] = ()) -> Finding:
    """Only `Simulated` residuals are tested along `orders`."""
    by = f", by {in_a_list(each.name for each in kinds)}" if kinds else ""
    passed = f"The residuals of {residuals.name} show no clear pattern{by}."
    return Finding.of(FOLLOWS, residuals.faults(kinds, orders), passed)
