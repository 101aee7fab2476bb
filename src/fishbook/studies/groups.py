"""Divide a user's tables into the groups that are analysed separately: those of `--by`, and species unasked."""

import re
from dataclasses import dataclass, replace
from typing import Any

from fishbook.errors import FishbookError, InputError
from fishbook.studies.questions.problems import Problem, Refusal, by
from fishbook.studies.reading.grid import Grid
from fishbook.studies.reading.selection import EACH, Choices
from fishbook.studies.reading.text import quote
from fishbook.studies.request import Request

MOST_GROUPS = 50


@dataclass
class Group:
    """`tables` is what the chapter's `data.read` returned. A group that cannot be analysed has a `failure`."""

    request: Request
    tables: Any = None
    failure: InputError | None = None
    name: str = ""

    def folder(self, number: int) -> str:
        """Where its files go. The number keeps apart names that differ only in characters a file name cannot have."""
        safe = re.sub(r"\W+", "-", self.name)[:40].strip("-")
        return f"groups/{number}-{safe}".rstrip("-") if self.name else "."


def read_groups(request: Request, grids: list[Grid], most: int = MOST_GROUPS) -> list[Group]:
    """Tables that are not divided are one group with no name. Groups beyond the `most` are listed, but not read."""
    divided = _divided(request, grids)
    groups = [_read(each, grids) for each in divided[:most]]
    refusals = [group.failure for group in groups if isinstance(group.failure, Refusal)]
    species = {problem.divides for refusal in refusals for problem in refusal.problems if problem.divides}
    if unasked := species - set(request.given("--by")):
        return read_groups(request.answered(by(min(unasked))), grids, most)
    if all(group.failure for group in groups):
        # A question about the whole table matters more than the smallness of whichever group comes first.
        questions = [refusal for refusal in refusals if all(problem.answers for problem in refusal.problems)]
        raise questions[0] if questions else groups[0].failure  # type: ignore[misc]
    return _named([*groups, *map(Group, divided[most:])])


def reason(failure: FishbookError) -> str:
    """Why a group was not analysed, in one paragraph."""
    return " ".join(problem.message for problem in failure.problems) if isinstance(failure, Refusal) else str(failure)


def _named(groups: list[Group]) -> list[Group]:
    """Different values can read the same, as 'A, B' with 'C' and 'A' with 'B, C' do. Those are put in quotes."""
    plain = [", ".join(value or "(blank)" for _, value in group.request.group) for group in groups]
    return [
        replace(
            group, name=name if plain.count(name) == 1 else ", ".join(repr(value) for _, value in group.request.group)
        )
        for group, name in zip(groups, plain, strict=True)
    ]


def _divided(request: Request, grids: list[Grid]) -> list[Request]:
    headers = list(dict.fromkeys(request.given("--by")))
    if not headers:
        return [request]
    try:
        replace(request, group=tuple((header, EACH) for header in headers)).read(grids)
    except Choices as choices:
        combinations = choices.combinations
    if len(combinations) > MOST_GROUPS:
        message = (
            f"{' and '.join(map(quote, headers))} would make {len(combinations):,} groups, and the limit is "
            f"{MOST_GROUPS}. Choose some of them with --where, or divide by another column."
        )
        raise Refusal([Problem("--by", message)])
    return [replace(request, group=tuple(zip(headers, values, strict=True))) for values in combinations]


def _read(request: Request, grids: list[Grid]) -> Group:
    try:
        return Group(request, request.read(grids))
    except InputError as error:
        return Group(request, failure=error)
