"""Work out which of a chapter's tables each file or sheet is meant to be, mostly from its columns."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from fishbook.studies.questions.problems import Problems
from fishbook.studies.reading import joins
from fishbook.studies.reading.choice import Choice
from fishbook.studies.reading.headers import Columns, candidates
from fishbook.studies.reading.records import Records
from fishbook.studies.reading.schema import Table
from fishbook.studies.reading.text import quote, squash, words

# What counts for and against records being a table, where each matched column counts 1. The weights are a judgement.
NAMED_WEIGHT, ALONE_WEIGHT, MISSING_WEIGHT = 2, 0.5, 0.25
# No more of the other files or sheets than this are tried for a join.
MOST_JOINED = 12


@dataclass(frozen=True)
class Likeness:
    """How much some records are like a table."""

    named: bool
    matched: int
    missing: int

    @classmethod
    def of(cls, records: Records, table: Table, mapping: Columns) -> "Likeness":
        found, name = candidates(table, records.cells, mapping), words(records.grid.name)
        named = squash(table.name) in {*name, *map("".join, pairwise(name))}
        return cls(named, len(found), len(table.lacking(found)))

    @property
    def complete(self) -> bool:
        return self.matched > 0 and not self.missing


class Finder:
    """`found` holds the records of each table, and `left` those that were of no use."""

    def __init__(self, choice: Choice, tables: Sequence[Table]) -> None:
        self.tables, self.mapping = {table.name: table for table in tables}, choice.mapping
        self.asked_for, self.problems = list(choice.selectors), Problems()
        columns = [column for table in tables for column in table.columns]
        self.records = [choice.records(grid, columns) for grid in choice.grids]
        self.found: dict[str, Records] = {}
        self.left = [each for each in self.records if each.cells.shape[1]] or list(self.records)
        self._likeness = {
            each: {table.name: Likeness.of(each, table, self.mapping) for table in tables} for each in self.left
        }
        self._claim_the_plain()
        for name, each in self.found.items():
            self._join_to(each, self.tables[name])
        if not self.found:
            self._claim_the_likeliest(list(self.tables))
        for need in [need for name in self.found for need in self.tables[name].needs]:
            self._claim_the_likeliest([need], if_like=True)
        self._claim_the_rest()
        self._share()

    def like(self, records: Records) -> dict[str, Likeness]:
        return self._likeness[records]

    def _claim_the_plain(self) -> None:
        """Records with every column of a table, when the tables that it needs are there too."""
        there = {name for each in self.left for name, like in self.like(each).items() if like.complete or like.named}
        claims: dict[str, list[Records]] = {}
        for each in self.left:
            likes = self.like(each)
            complete = [name for name, like in likes.items() if like.complete]
            misnamed = len(self.left) > 1 and any(like.named and like.missing == 1 for like in likes.values())
            best = max(complete, key=lambda name: (likes[name].named, likes[name].matched), default=None)
            if best and set(self.tables[best].needs) <= there and (likes[best].named or not misnamed):
                claims.setdefault(best, []).append(each)
        for name, claimants in claims.items():
            self._claim(name, [each for each in claimants if self.like(each)[name].named] or claimants)

    def _claim_the_likeliest(self, names: list[str], if_like: bool = False) -> None:
        def merit(choice: tuple[Records, str]) -> tuple:
            records, name = choice
            like, alone = self.like(records)[name], not self.tables[name].needs
            score = like.matched - MISSING_WEIGHT * like.missing + NAMED_WEIGHT * like.named + ALONE_WEIGHT * alone
            # Records that are already the whole of another table are the last to be taken for a needed one.
            spare = not (if_like and any(each.complete for each in self.like(records).values()))
            return spare, like.complete and alone, score, len(records.cells)

        choices = [(each, name) for each in self.left for name in names if name not in self.found]
        if choices := [(each, name) for each, name in choices if self.like(each)[name].matched or not if_like]:
            records, name = max(choices, key=merit)
            self._claim(name, [records])
            self._join_to(records, self.tables[name])

    def _claim_the_rest(self) -> None:
        """A table that is named is asked about, and not passed over."""
        for each in list(self.left):
            for name, like in sorted(self.like(each).items(), key=lambda item: (not item[1].named, item[1].missing)):
                if name not in self.found and (like.named or like.complete):
                    self._claim(name, [each])
                    self._join_to(each, self.tables[name])
                    break

    def _share(self) -> None:
        for name, table in self.tables.items():
            host = self.found.get(table.within or "")
            if host and name not in self.found and Likeness.of(host, table, self.mapping).complete:
                self.found[name] = host.copy()

    def _claim(self, name: str, claimants: list[Records]) -> None:
        self.left = [each for each in self.left if each not in claimants]
        together = joins.stacked(claimants, self.tables[name], self.mapping) if len(claimants) > 1 else claimants[0]
        if together is None:
            others = " and ".join(each.grid.origin for each in claimants[1:])
            self.problems.add(
                claimants[0].grid.origin,
                f"This and {others} could each be {quote(name)}, and their units differ. Give them the same headers, "
                "or keep one.",
            )
        self.found[name] = together or claimants[0]

    def _join_to(self, records: Records, table: Table) -> None:
        # Twice, because one join can bring the key to another: from fish to surveys, and from surveys to lakes.
        others = [each for each in self.left if not self.like(each)[table.name].complete]
        others = sorted(others, key=lambda each: -self.like(each)[table.name].matched)[:MOST_JOINED]
        for other in 2 * others:
            keys = [header for each in others if each is not other and each in self.left for header in each.cells]
            if other in self.left and joins.join(records, other, table, self.mapping, self.asked_for + keys):
                self.left.remove(other)


@functools.lru_cache(1)
def find(choice: Choice, tables: tuple[Table, ...]) -> Finder:
    """The outcome is kept for the next group, so copy its records before changing them."""
    return Finder(choice, tables)
