"""Capture histories, and the yearly tallies that are all the likelihood needs of them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fishbook.inputs.reader import Reading


@dataclass(frozen=True)
class Tallies:
    """Numbers of fish in each year. A fish is known alive from its first capture to its last."""

    first: np.ndarray
    caught: np.ndarray
    known_alive: np.ndarray
    last: np.ndarray
    last_released: np.ndarray


@dataclass(frozen=True)
class Captures:
    """Each distinct history (a row of `histories`), how many fish had it, and whether they were killed at the end."""

    years: np.ndarray
    sampled: np.ndarray
    histories: np.ndarray
    counts: np.ndarray
    removed: np.ndarray
    encounters: pd.DataFrame | None = None
    reading: Reading | None = None

    @classmethod
    def from_histories(
        cls,
        years: np.ndarray,
        histories: np.ndarray,
        counts: np.ndarray | None = None,
        sampled: np.ndarray | None = None,
    ) -> "Captures":
        """A negative count means that those fish were not released after their last capture."""
        counts = np.ones(len(histories), dtype=int) if counts is None else np.asarray(counts)
        seen = histories.any(axis=1) & (counts != 0)
        rows = np.column_stack([histories[seen], counts[seen] < 0]).astype(bool)
        packed = np.ascontiguousarray(np.packbits(rows, axis=1))
        _, example, group = np.unique(
            packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True
        )
        totals = np.bincount(group, np.abs(counts[seen])).astype(np.int64)
        sampled = rows[:, :-1].sum(axis=0) > 0 if sampled is None else sampled
        return cls(np.asarray(years), sampled, rows[example, :-1], totals, rows[example, -1])

    @classmethod
    def from_encounters(cls, encounters: pd.DataFrame) -> "Captures":
        """From one row per fish and year, with a column `removed` if some fish were killed."""
        encounters = encounters.sort_values(["year", "fish"], ignore_index=True)
        years = np.arange(encounters["year"].min(), encounters["year"].max() + 1)
        fish_idx, names = pd.factorize(encounters["fish"])
        histories = np.zeros((len(names), len(years)), dtype=bool)
        histories[fish_idx, encounters["year"] - years[0]] = True
        removed = np.bincount(fish_idx, encounters["removed"]) > 0 if "removed" in encounters else False
        return replace(
            cls.from_histories(years, histories, np.where(removed, -1, np.ones(len(names), dtype=int))),
            encounters=encounters.assign(recapture=encounters["fish"].duplicated()),
        )

    @property
    def pages(self) -> list[str]:
        """The notebooks of a report. Rates cannot vary over fewer than three years."""
        return ["captures", "model"] + ["variants"] * (len(self.years) >= 3)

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

    def recapture_table(self) -> pd.DataFrame:
        """A row per year of first capture: how many fish, and how many of them were recaught in each later year."""
        caught = np.zeros((len(self.years),) * 2, dtype=np.int64)
        np.add.at(caught, self.first_idx, self.histories * self.counts[:, None])
        table = pd.DataFrame(caught, columns=self.years.astype(str), dtype="Int64")
        table = table.where(np.triu(np.ones_like(caught, dtype=bool), 1) & self.sampled).iloc[:, 1:]
        table.insert(0, "new fish", caught.diagonal())
        table.insert(0, "year", self.years)
        return table[self.sampled]
