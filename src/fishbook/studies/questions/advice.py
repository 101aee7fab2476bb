"""Read a user's tables, or end the refusal with whole commands. Only a command that has been tried is offered."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count, product

import pandas as pd

from fishbook.errors import InputError
from fishbook.studies.groups import Group, read_groups
from fishbook.studies.questions import captions
from fishbook.studies.questions.problems import MOST_ANSWERS, Answer, Problem, Refusal
from fishbook.studies.reading.files import open_grids
from fishbook.studies.reading.grid import Grid
from fishbook.studies.reading.records import TITLE_ROWS
from fishbook.studies.request import Request

# The search is bounded by counts alone, so that its outcome depends only on the file.
MOST_TRIALS, MOST_QUESTIONS, MOST_ANSWERS_TRIED = 40, 5, 6
# A longer table is first tried on this many rows. Once a command is found, the whole is read only so many times.
SAMPLED_ROWS, MOST_WHOLE_READINGS = 20_000, 4
# A command goes last if it leaves more than this share of its groups with no analysis.
MOST_FAILING = 1 / 3
MOST_OTHER_READINGS = 2


@dataclass(frozen=True)
class Offer:
    """A command that worked, what it read, and the questions that it answered on the way."""

    request: Request
    groups: list[Group]
    met: list[Problem]


def read_or_advise(request: Request, grids: list[Grid] | None = None) -> list[Group]:
    """Without `grids`, the request's data are opened."""
    request.selection, request.options  # noqa: B018  Bad flags are refused before a large file is opened.
    grids = grids or open_grids(request.data)
    try:
        return read_groups(request, grids)
    except Refusal as refusal:
        raise InputError(_advice(request, grids, refusal)) from None


def offers(request: Request, groups: list[Group]) -> dict[str, str]:
    """Other sound readings of tables that were accepted, each with the command that runs it."""
    sheets = [sheet for group in groups if group.tables for sheet in group.tables.reading.sheets.values()]
    kinds = [*(sheet.offers for sheet in sheets), *(sheet.splits for sheet in sheets)]
    texts = {answer: offer for kind in kinds for offer, answer in kind.items()}
    first = list(texts.items())[:MOST_OTHER_READINGS]
    return {offer: replace(request, verb="run").answered(answer).command() for answer, offer in first}


def _advice(request: Request, grids: list[Grid], refusal: Refusal) -> str:
    found, dead_end = _search(request, grids, refusal)
    if not found:
        return f"{Refusal(dead_end or refusal.problems).text()}\n\n{captions.WAY_OUT}"
    lines = [Refusal(found[0].met).text(), "", captions.WAY_OUT, "Run a command only if what it assumes is true."]
    if len(found) > 1:
        lines[-1] += " The likeliest is first."
    for offer in found:
        lines += ["", captions.of(request, offer.request, offer.groups), offer.request.command()]
    return "\n".join(lines)


def _search(request: Request, grids: list[Grid], refusal: Refusal) -> tuple[list[Offer], list[Problem]]:
    """Try the answers, likeliest first, since one may lead to another question. Also gives the first dead end."""
    order, sample = count(), _sample(grids)
    waiting = [(cost, next(order), each, refusal.problems) for cost, each in _answered(request, refusal.problems)]
    heapq.heapify(waiting)
    tried, whole_readings = {frozenset(request.flags)}, 0
    found: list[Offer] = []
    dead_end: list[Problem] = []
    while waiting and len(found) < MOST_ANSWERS and len(tried) <= MOST_TRIALS:
        if found and sample and whole_readings >= MOST_WHOLE_READINGS:
            break
        cost, _, trial, met = heapq.heappop(waiting)
        if frozenset(trial.flags) in tried:
            continue
        tried.add(frozenset(trial.flags))
        problems = _questions_of(trial, sample) if sample else []
        if not problems:
            whole_readings += 1
            try:
                offer = _without_needless_flags(request, Offer(trial, read_groups(trial, grids), met), grids)
                if not any(
                    _alike(offer.groups, other.groups) and _options(offer) == _options(other) for other in found
                ):
                    found.append(offer)
                continue
            except Refusal as further:
                problems = further.problems
            except InputError:
                continue
        met = list(dict.fromkeys([*met, *problems]))
        if not dead_end and not all(problem.answers for problem in problems):
            dead_end = met
        for more, each in _answered(trial, problems):
            heapq.heappush(waiting, (cost + more, next(order), each, met))
    found.sort(key=_mostly_fails)
    # A reading that raises more questions than the likeliest one does is probably wrong.
    return [offer for offer in found if len(offer.met) <= len(found[0].met)], dead_end


def _mostly_fails(offer: Offer) -> bool:
    return sum(bool(group.failure) for group in offer.groups) > MOST_FAILING * len(offer.groups)


def _sample(grids: list[Grid]) -> list[Grid]:
    """The same grids with the long ones cut down, or nothing if none is long."""

    def cut(cells: pd.DataFrame) -> pd.DataFrame:
        body = cells.iloc[TITLE_ROWS:]
        return pd.concat([cells.iloc[:TITLE_ROWS], body.sample(SAMPLED_ROWS, random_state=0).sort_index()])

    long = [len(grid.cells) > TITLE_ROWS + SAMPLED_ROWS for grid in grids]
    sample = [replace(grid, cells=cut(grid.cells)) if cuts else grid for grid, cuts in zip(grids, long, strict=True)]
    return sample if any(long) else []


def _questions_of(trial: Request, sample: list[Grid]) -> list[Problem]:
    """A sample can show the next question cheaply. Only the whole table can show that a reading works, or cannot."""
    try:
        read_groups(trial, sample)
    except Refusal as refusal:
        return refusal.problems if all(problem.answers for problem in refusal.problems) else []
    except InputError:
        pass
    return []


def _without_needless_flags(asked: Request, offer: Offer, grids: list[Grid]) -> Offer:
    added = [flag for flag in offer.request.flags if flag not in asked.flags]
    for flag in added if len(added) > 1 else []:
        shorter = replace(offer.request, flags=tuple(each for each in offer.request.flags if each != flag))
        try:
            groups = read_groups(shorter, grids)
        except InputError:
            continue
        if flag[0] != "-p" and _alike(groups, offer.groups):
            offer = replace(offer, request=shorter, groups=groups)
    return offer


def _options(offer: Offer) -> set:
    return {flag for flag in offer.request.flags if flag[0] == "-p"}


def _alike(first: list[Group], second: list[Group]) -> bool:
    def frames(groups: list[Group]) -> list[pd.DataFrame]:
        return [sheet.frame for group in groups if group.tables for sheet in group.tables.reading.sheets.values()]

    ours, theirs = frames(first), frames(second)
    return len(ours) == len(theirs) and all(map(pd.DataFrame.equals, ours, theirs))


def _answered(request: Request, problems: list[Problem]) -> Iterator[tuple[int, Request]]:
    """Each way of answering every question at once, with a cost that is higher for less likely answers."""
    questions = list(dict.fromkeys(problem.answers[:MOST_ANSWERS_TRIED] for problem in problems if problem.answers))
    for choice in product(*map(enumerate, questions[:MOST_QUESTIONS])) if questions else []:
        flags: Answer = tuple(dict.fromkeys(flag for _, answer in choice for flag in answer))
        headers = [flag[1].partition("=")[2] for flag in flags if flag[0] == "--column"]
        headers += [flag[1] for flag in flags if flag[0] == "--ignore"]
        if len(headers) == len(set(headers)):
            yield sum(rank for rank, _ in choice), request.answered(flags)
