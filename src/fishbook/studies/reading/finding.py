"""Work out which of a chapter's tables each file or sheet is meant to be, mostly from its columns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from fishbook.studies.questions import guesses
from fishbook.studies.questions.problems import Problems
from fishbook.studies.reading import joins
from fishbook.studies.reading.headers import Columns, candidates
from fishbook.studies.reading.records import Records
from fishbook.studies.reading.schema import Table
from fishbook.studies.reading.text import quote, squash, words

# What counts for and against records being a table, where each matched column counts 1. The weights are a judgement.
NAMED_WEIGHT, GUESSABLE_WEIGHT, ALONE_WEIGHT, MISSING_WEIGHT = 2, 1, 0.5, 0.25


@dataclass(frozen=True)
class Likeness:
    """How much some records are like a table."""

    named: bool
    matched: int
    missing: int
    can_guess: Callable[[], bool]

    @classmethod
    def of(cls, records: Records, table: Table, mapping: Columns) -> "Likeness":
        found = candidates(table, records.cells, mapping)
        spare = records.cells.drop(columns=list({hits[0].header for hits in found.values()}))
        missing = table.lacking(found)
        name = words(records.grid.name)

        def can_guess() -> bool:
            offers = [guesses.headers_for(column, spare) for column in missing]
            return all(offers) and len({header for offer in offers for header in offer}) >= len(missing)

        return cls(
            squash(table.name) in {*name, *map("".join, pairwise(name))},
            len(found),
            len(missing),
            can_guess,
        )

    @cached_property
    def guessable(self) -> bool:
        """Whether each missing column has a header that might hold it. This is slow, and seldom needed."""
        return self.can_guess()

    @property
    def complete(self) -> bool:
        return self.matched > 0 and not self.missing


class Finder:
    """`found` holds the records of each table, and `left` those that were of no use."""

    def __init__(
        self,
        records: list[Records],
        tables: Sequence[Table],
        mapping: Columns,
        asked_for: list[str],
        problems: Problems,
    ) -> None:
        self.tables, self.mapping, self.asked_for = {table.name: table for table in tables}, mapping, asked_for
        self.problems = problems
        self.found: dict[str, Records] = {}
        self.left = list(records)
        self._likeness = {each: {table.name: Likeness.of(each, table, mapping) for table in tables} for each in records}
        self._claim_the_plain()
        for name, each in self.found.items():
            self._join_to(each, self.tables[name])
        if not self.found:
            self._claim_the_likeliest(list(self.tables))
        for _ in tables:
            self._claim_the_likeliest([need for name in self.found for need in self.tables[name].needs], if_like=True)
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
            like, joined = self.like(records)[name], records.copy()
            for other in self.left:
                if other is not records:
                    joins.join(joined, other, self.tables[name], self.mapping, [])
            whole = Likeness.of(joined, self.tables[name], self.mapping) if len(self.left) > 1 else like
            alone = not self.tables[name].needs
            score = whole.matched - MISSING_WEIGHT * whole.missing
            if like.named:
                score += NAMED_WEIGHT
            if whole.guessable:
                score += GUESSABLE_WEIGHT
            if alone:
                score += ALONE_WEIGHT
            return whole.complete and alone, score, len(records.cells)

        choices = [
            (each, name)
            for each in self.left
            for name in names
            if name not in self.found and (not if_like or self.like(each)[name].guessable)
        ]
        # Records that are already the whole of another table are the last to be taken for this one.
        spare = [choice for choice in choices if not any(like.complete for like in self.like(choice[0]).values())]
        choices = spare if if_like and spare else choices
        if choices:
            records, name = max(choices, key=merit)
            self._claim(name, [records])
            self._join_to(records, self.tables[name])

    def _claim_the_rest(self) -> None:
        """A table that is named, or that lacks one column of several, is asked about and not passed over."""
        for each in list(self.left):
            for name, like in sorted(self.like(each).items(), key=lambda item: (not item[1].named, item[1].missing)):
                nearly = like.missing == 1 and like.matched > 1 and not self._is_found(each) and like.guessable
                if name not in self.found and (like.named or like.complete or nearly):
                    self._claim(name, [each])
                    self._join_to(each, self.tables[name])
                    break

    def _is_found(self, records: Records) -> bool:
        return any(like.complete and name in self.found for name, like in self.like(records).items())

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
        for other in 2 * [each for each in self.left if not self.like(each)[table.name].complete]:
            keys = [header for each in self.left if each is not other for header in each.cells]
            if other in self.left and joins.join(records, other, table, self.mapping, self.asked_for + keys):
                self.left.remove(other)
