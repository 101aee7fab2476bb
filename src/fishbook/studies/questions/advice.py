"""Read a user's tables, or end the refusal with whole commands. Only a command that has been tried is offered."""

import heapq
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, product

from fishbook.errors import InputError
from fishbook.studies.groups import Group, read_groups
from fishbook.studies.questions.problems import MOST_ANSWERS, Answer, Problem, Refusal
from fishbook.studies.reading.files import open_grids
from fishbook.studies.reading.grid import Grid
from fishbook.studies.request import Request

MOST_TRIALS = 40
# After this long, the commands that have been found will do.
PATIENCE_SECONDS = 10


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
    texts = {answer: offer for sheet in sheets for offer, answer in sheet.offers.items()}
    return {offer: replace(request, verb="run").answered(answer).command() for answer, offer in texts.items()}


def _advice(request: Request, grids: list[Grid], refusal: Refusal) -> str:
    """Try the answers, likeliest first. One answer may lead to another question, so this is a search."""
    order, started = count(), time.monotonic()
    waiting = [(cost, next(order), each, refusal.problems) for cost, each in _answered(request, refusal.problems)]
    heapq.heapify(waiting)
    tried = {frozenset(request.flags)}
    working: list[tuple[Request, list[Problem]]] = []
    dead_ends: list[list[Problem]] = []
    while waiting and len(working) < MOST_ANSWERS and len(tried) <= MOST_TRIALS:
        if working and time.monotonic() - started > PATIENCE_SECONDS:
            break
        cost, _, trial, met = heapq.heappop(waiting)
        if frozenset(trial.flags) in tried:
            continue
        tried.add(frozenset(trial.flags))
        try:
            read_groups(trial, grids)
            working.append((trial, met))
        except Refusal as further:
            met = list(dict.fromkeys([*met, *further.problems]))
            if not all(problem.answers for problem in further.problems):
                dead_ends.append(met)
            for more, each in _answered(trial, further.problems):
                heapq.heappush(waiting, (cost + more, next(order), each, met))
        except InputError:
            continue
    if not working:
        return Refusal(dead_ends[0] if dead_ends else refusal.problems).text()
    # A reading that raises more questions than the likeliest one does is probably wrong.
    working = [(trial, met) for trial, met in working if len(met) <= len(working[0][1])]
    choice = "Run this:" if len(working) == 1 else "Run whichever of these is right. The likeliest is first."
    return "\n".join([Refusal(working[0][1]).text(), "", choice, *(trial.command() for trial, _ in working)])


def _answered(request: Request, problems: list[Problem]) -> Iterator[tuple[int, Request]]:
    """Each way of answering every question at once, with a cost that is higher for less likely answers."""
    questions = list(dict.fromkeys(problem.answers[:6] for problem in problems if problem.answers))[:5]
    for choice in product(*map(enumerate, questions)) if questions else []:
        flags: Answer = tuple(dict.fromkeys(flag for _, answer in choice for flag in answer))
        headers = [flag[1].partition("=")[2] for flag in flags if flag[0] == "--column"]
        if len(headers) == len(set(headers)):
            yield sum(rank for rank, _ in choice), request.answered(flags)
