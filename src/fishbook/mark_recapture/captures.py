"""Capture histories, and the tallies by occasion that are all the likelihood needs of them."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from fishbook.mark_recapture.occasions import Occasions


@dataclass(frozen=True)
class Tallies:
    """Numbers of fish on each occasion. A fish is known alive from its first capture to its last."""

    first: np.ndarray
    caught: np.ndarray
    known_alive: np.ndarray
    last: np.ndarray
    last_released: np.ndarray


@dataclass(frozen=True)
class Samples:
    """A closed study as numbers of fish on each occasion.

    `marked` are the marked fish at large just before it, and `removed` are all those killed before it. A study of
    two events may be divided into `strata`, each with fish of its own.
    """

    occasions: Occasions
    caught: np.ndarray
    recaught: np.ndarray
    marked: np.ndarray
    removed: np.ndarray
    reading: Any = None
    strata: dict[str, "Samples"] = field(default_factory=dict)
    closed = True

    @property
    def fish(self) -> int:
        """The fewest that there can have been."""
        return int((self.removed + self.marked + self.caught - self.recaught).max())

    @property
    def recaptures(self) -> int:
        return int(self.recaught.sum())

    def samples(self) -> "Samples":
        return self

    def has(self, *columns: str) -> bool:
        return False


@dataclass(frozen=True)
class Captures:
    """Each distinct history (a row of `histories`), how many fish had it, and whether they were killed at the end.

    For a user's table, `reading` tells how it was read, and `rows` gives the history to which each row belongs.
    """

    occasions: Occasions
    sampled: np.ndarray
    histories: np.ndarray
    counts: np.ndarray
    removed: np.ndarray
    encounters: pd.DataFrame | None = None
    reading: Any = None
    rows: pd.Series | None = None
    closed: bool = False
    strata: dict[str, Samples] = field(default_factory=dict)

    @classmethod
    def from_histories(
        cls,
        years: np.ndarray | Occasions,
        histories: np.ndarray,
        counts: np.ndarray | None = None,
        sampled: np.ndarray | None = None,
        rows: pd.Series | None = None,
    ) -> "Captures":
        """A negative count means that those fish were not released after their last capture."""
        counts = np.ones(len(histories), dtype=int) if counts is None else np.asarray(counts)
        seen = histories.any(axis=1) & (counts != 0)
        lives = np.column_stack([histories[seen], counts[seen] < 0]).astype(bool)
        packed = np.ascontiguousarray(np.packbits(lives, axis=1))
        _, example, group = np.unique(
            packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True
        )
        return cls(
            years if isinstance(years, Occasions) else Occasions.of_years(years),
            lives[:, :-1].sum(axis=0) > 0 if sampled is None else sampled,
            lives[example, :-1],
            np.bincount(group, np.abs(counts[seen])).astype(np.int64),
            lives[example, -1],
            rows=None if rows is None else rows.map(pd.Series(group, np.flatnonzero(seen))),
        )

    @classmethod
    def from_encounters(cls, encounters: pd.DataFrame, occasions: Occasions | None = None) -> "Captures":
        """From a row per fish and `year`, or per `occasion_idx` of the `occasions`. `removed` marks fish killed."""
        if occasions is None:
            years = encounters["year"]
            occasions = Occasions.of_years(np.arange(years.min(), years.max() + 1))
            encounters = encounters.assign(occasion_idx=years - years.min())
        encounters = encounters.sort_values(["occasion_idx", "fish"])
        fish_idx, names = pd.factorize(encounters["fish"])
        histories = np.zeros((len(names), len(occasions)), dtype=bool)
        histories[fish_idx, encounters["occasion_idx"]] = True
        removed = np.bincount(fish_idx, encounters["removed"]) > 0 if "removed" in encounters else False
        counts = np.where(removed, -1, np.ones(len(names), dtype=int))
        return replace(
            cls.from_histories(occasions, histories, counts, rows=pd.Series(fish_idx, encounters.index)),
            encounters=encounters.assign(recapture=encounters["fish"].duplicated()).reset_index(drop=True),
        )

    @property
    def years(self) -> np.ndarray:
        """The occasions' labels, which in a yearly study are its years."""
        return self.occasions.labels

    @property
    def coords(self) -> dict[str, np.ndarray]:
        """For a model: the occasions, and the gaps between them by their starts and by their ends."""
        return {"year": self.years, "from_year": self.years[:-1], "entry_year": self.years[1:]}

    @property
    def median_gap(self) -> float:
        """In years, between the occasions that were sampled."""
        return float(np.median(self.occasions[self.sampled].gaps))

    @property
    def fish(self) -> int:
        return int(self.counts.sum())

    @property
    def recaptures(self) -> int:
        return int(self.counts @ (self.histories.sum(axis=1) - 1))

    @property
    def fish_recaught(self) -> int:
        return int(self.counts[self.histories.sum(axis=1) > 1].sum())

    @property
    def first_idx(self) -> np.ndarray:
        return self.histories.argmax(axis=1)

    @property
    def last_idx(self) -> np.ndarray:
        return len(self.years) - 1 - self.histories[:, ::-1].argmax(axis=1)

    def has(self, *columns: str) -> bool:
        return (
            self.encounters is not None
            and set(columns) <= set(self.encounters)
            and not self.encounters[list(columns)].dropna().empty
        )

    def tallies(self) -> Tallies:
        def by_year(year_idx: np.ndarray, counts: np.ndarray) -> np.ndarray:
            return np.bincount(year_idx, counts, len(self.years)).astype(np.int64)

        first, last = by_year(self.first_idx, self.counts), by_year(self.last_idx, self.counts)
        known_alive = first.cumsum() - last.cumsum() + last
        return Tallies(
            first, self.counts @ self.histories, known_alive, last, by_year(self.last_idx, self.counts * ~self.removed)
        )

    def samples(self) -> Samples:
        n = self.tallies()
        killed = n.last - n.last_released
        removed = killed.cumsum() - killed
        marked = n.first.cumsum() - n.first - removed
        return Samples(self.occasions, n.caught, n.caught - n.first, marked, removed, self.reading)

    def without(self, history_idx: np.ndarray) -> "Captures":
        kept = ~np.isin(np.arange(len(self.counts)), history_idx)
        return replace(
            self, histories=self.histories[kept], counts=self.counts[kept], removed=self.removed[kept], rows=None
        )

    def of_some(self, history_idx: np.ndarray) -> "Captures":
        """Some of the fish, each given by its history."""
        counts = np.bincount(history_idx, minlength=len(self.counts))
        return replace(self, counts=counts).without(np.flatnonzero(counts == 0))

    def recapture_table(self) -> pd.DataFrame:
        """A row per occasion of first capture: how many fish, and how many of them were recaught on each later one."""
        caught = np.zeros((len(self.years),) * 2, dtype=np.int64)
        np.add.at(caught, self.first_idx, self.histories * self.counts[:, None])
        table = pd.DataFrame(caught, columns=self.years.astype(str), dtype="Int64")
        table = table.where(np.triu(np.ones_like(caught, dtype=bool), 1) & self.sampled).iloc[:, 1:]
        table.insert(0, "new fish", caught.diagonal())
        table.insert(0, "year" if self.occasions.yearly else "occasion", self.years)
        return table[self.sampled]
