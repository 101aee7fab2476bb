"""Read a user's tables, or end the refusal with commands that have been tried, or else with a template.

Each answer to the first real choice is tried in turn. If it raises another question, that gets its likeliest answer.
"""

import sys
from dataclasses import replace
from typing import NamedTuple

from fishbook.errors import InputError
from fishbook.studies.groups import Group, read_groups
from fishbook.studies.questions import captions, guesses
from fishbook.studies.questions.problems import MOST_ANSWERS, Answer, Problem, Refusal
from fishbook.studies.reading.files import open_grids
from fishbook.studies.reading.grid import Grid, visible
from fishbook.studies.request import Request

# The work is bounded by counts alone, so that the outcome depends only on the file. A large one is read fewer times.
MOST_TRIALS, FEWEST_TRIALS, CELLS_IN_ALL_TRIALS = 20, 3, 2_000_000
# A column takes as long to read as this many more cells. A file with more columns than the second is read only once.
CELLS_PER_COLUMN, MOST_COLUMNS_TRIED = 1000, 2000
# A command that divides the table is tried on no more groups than there are trials, and so many count as one more.
GROUPS_PER_TRIAL = 3
# So many unused columns make a wide file.
WIDE = 12
MOST_OTHER_READINGS = 2


def read_or_advise(request: Request, grids: list[Grid] | None = None) -> list[Group]:
    """Without `grids`, the request's data are opened."""
    request.check_flags()
    grids = visible(grids or open_grids(request.data))
    try:
        return read_groups(request, grids)
    except Refusal as refusal:
        raise InputError(_advice(request, grids, refusal)) from None


def offers(request: Request, groups: list[Group], grids: list[Grid]) -> dict[str, str]:
    """Other sound readings of tables that were accepted, each with the command that runs it."""
    sheets = [sheet for group in groups if group.tables for sheet in group.tables.reading.sheets.values()]
    kinds = [*(sheet.offers for sheet in sheets), *(sheet.splits for sheet in sheets)]
    texts = {answer: offer for kind in kinds for offer, answer in kind.items()}
    trials, request = Trials(grids), replace(request, verb="run")
    first = {offer: request.answered(answer) for answer, offer in list(texts.items())[:MOST_OTHER_READINGS]}
    return {offer: each.command() for offer, each in first.items() if isinstance(trials.read(each), list)}


class Offer(NamedTuple):
    """A command that worked, what it read, and the problems that it settled."""

    request: Request
    groups: list[Group]
    settled: list[Problem]


class Trials:
    """Readings of the same tables with other flags. `dead_end` has the first faults met that no flag can mend."""

    def __init__(self, grids: list[Grid]) -> None:
        columns = sum(grid.cells.shape[1] for grid in grids)
        cells = sum(grid.cells.size for grid in grids) + CELLS_PER_COLUMN * columns
        self.grids, self.slow = grids, cells > CELLS_IN_ALL_TRIALS
        self.left = min(max(CELLS_IN_ALL_TRIALS // max(cells, 1), FEWEST_TRIALS), MOST_TRIALS)
        if columns > MOST_COLUMNS_TRIED:
            self.left = 0
        self.groups_tried = self.left
        self.dead_end: list[Problem] = []

    def read(self, request: Request) -> list[Group] | Refusal | None:
        if self.left <= 0:
            return None
        self.left -= 1
        if self.slow:
            print(f"Trying {' '.join(word for flag in request.flags for word in flag)} ...", file=sys.stderr)
        try:
            groups = read_groups(request, self.grids, self.groups_tried)
        except InputError as error:
            return error if isinstance(error, Refusal) else None
        self.left -= min(len(groups), self.groups_tried) // GROUPS_PER_TRIAL
        return groups

    def commands(self, request: Request, met: list[Problem], refusal: Refusal, wanted: int) -> list[Offer]:
        """Up to `wanted` ways past a refusal, the likeliest first. `met` has the problems before it."""
        answers, met = _answers(refusal), [*met, *refusal.problems]
        if not (answers or self.dead_end):
            self.dead_end = met
        found: list[Offer] = []
        for answer in answers:
            if len(found) == wanted or set(answer) <= set(request.flags):
                continue
            trial = request.answered(answer)
            outcome = self.read(trial)
            if isinstance(outcome, Refusal):
                found += self.commands(trial, met, outcome, wanted if len(answers) == 1 else 1)
            elif outcome:
                found.append(Offer(trial, outcome, met))
        return found


def _answers(refusal: Refusal) -> list[Answer]:
    """Those of its first question, without any that a header speaks against."""
    answers = next((problem.answers for problem in refusal.problems if problem.answers), ())
    return [answer for answer in answers if not any(map(guesses.is_contradicted, answer))][:MOST_ANSWERS]


def _advice(request: Request, grids: list[Grid], refusal: Refusal) -> str:
    trials, layout = Trials(grids), refusal.layout
    found = trials.commands(request, [], refusal, MOST_ANSWERS)
    # What went wrong after a guess at a column may only show that the guess was wrong.
    problems = trials.dead_end if trials.dead_end and not layout.needed else refusal.problems
    if found:
        problems = found[0].settled
    lines = [Refusal(list({(each.origin, each.message): each for each in problems}.values())).text(), ""]
    wide = layout.others >= WIDE and not request.selection["use"]
    if wide or (not found and (layout.needed or not trials.dead_end)):
        lines += [captions.template(request, layout, wide), ""]
    lines.append(captions.WAY_OUT)
    if found:
        lines.append("Run a command only if what it assumes is true.")
    if len(found) > 1:
        lines[-1] += " The likeliest is first."
    for trial, groups, _ in found:
        lines += ["", captions.of(request, trial, groups), trial.command()]
    return "\n".join(lines)
