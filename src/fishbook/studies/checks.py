"""The three questions that every report asks of its answer, and the third of them: whether it hangs on a few rows."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from fishbook.studies.answer import Answer, Quantity
from fishbook.studies.reading.reader import Reading
from fishbook.studies.reading.text import counted, some

FOLLOWS = "Does the model follow the data?"
DECIDED = "Do the data decide the answer?"
FEW_ROWS = "Does the answer stand without its most influential rows?"
# An answer hangs on some rows if they move a quantity by this many SDs: the usual limit for a deleted row in a
# regression. A large study has such small SDs that the move must also be at least this share of the estimate.
MOVE_IN_SDS, SMALLEST_MOVE = 1, 0.01
# In a small study the most influential row often moves the answer by one SD, so an ordinary one must move it further.
ORDINARY_MOVE_IN_SDS = 2
# A few more rows should narrow an interval. If they make it this many times as wide, it is their scatter that sets it.
WIDENING = 1.5
# Rows that stray from the fit are worth a refit if together they pull the answer this many SDs.
STRAY_INFLUENCE = 0.25
MOST_RESTATED = 3
SDS_TO_A_LIMIT = 1.96


@dataclass(frozen=True)
class Finding:
    """The outcome of one of the three questions. A check that the design does not allow is not `tested`."""

    question: str
    passed: bool
    text: str
    tested: bool = True

    @classmethod
    def of(cls, question: str, faults: Sequence[str], otherwise: str) -> "Finding":
        return cls(question, not faults, " ".join(faults) or otherwise)

    @classmethod
    def untested(cls, question: str, why: str) -> "Finding":
        return cls(question, True, f"Not tested: {why}", tested=False)

    @property
    def result(self) -> str:
        if not self.tested:
            return "not tested"
        return "passed" if self.passed else "FAILED"


def combined(found: Sequence[Finding]) -> list[Finding]:
    """One finding for each question, from those of each test and each stage. If any failed, it tells only of those."""
    merged = []
    for question in (FOLLOWS, DECIDED, FEW_ROWS):
        if own := [each for each in found if each.question == question and each.text]:
            failed = [each for each in own if not each.passed]
            text = " ".join(dict.fromkeys(each.text for each in failed or own))
            merged.append(Finding(question, not failed, text, all(each.tested for each in failed or own)))
    return merged


@dataclass(frozen=True)
class Rows:
    """What the third check needs of any fit. `name` and `without` take positions among the rows.

    `influence` is about how far leaving out each row would move the answer, in SDs. `strays` are the positions of those
    that look like slips. `without` fits again, and gives None if nothing is then left to fit.
    """

    influence: np.ndarray
    strays: np.ndarray
    name: Callable[[np.ndarray], str]
    without: Callable[[np.ndarray], Answer | None]
    advice: str = "Check for a slip."


def few_rows(answer: Answer, rows: Rows) -> Finding:
    """The influence only shows which rows might matter. Those that might are left out of a real fit."""
    most, found = np.array([rows.influence.argmax()]), []
    refitted = rows.influence[rows.strays].sum() > STRAY_INFLUENCE
    if refitted:
        found.append(without_rows(answer, rows.without(rows.strays), rows.name(rows.strays), rows.advice))
    if rows.influence.max() > MOVE_IN_SDS and most[0] not in rows.strays and all(each.passed for each in found):
        advice = f"No other has as much influence. {rows.advice}"
        found.append(without_rows(answer, rows.without(most), rows.name(most), advice, ordinary=True))
    if found:
        return combined(found)[0]
    if not rows.influence.any():
        return Finding(FEW_ROWS, True, "No row stands out from the rest.")
    text = f"Even without {rows.name(most)}, the answer would move by only about {rows.influence.max():.1f} SD."
    return Finding(FEW_ROWS, True, text)


def name_rows(reading: Reading | None, table: str, labels: Iterable[int]) -> str:
    """Where the user will find some rows of a table, such as 'rows 2, 5 of counts'."""
    rows = sorted(set(labels))
    if reading is None:
        return f"{counted(len(rows), 'row')} of {table}"
    named = reading.sheets[table].records.name_rows(rows)
    return f"{named} of {table}" if len(reading.sheets) > 1 else named


def without_rows(before: Answer, after: Answer | None, rows: str, advice: str, ordinary: bool = False) -> Finding:
    """The answer with some `rows`, and without them. `advice` says what to look for in those rows.

    `ordinary` rows were chosen only for their influence, and are no further from the fit than chance allows.
    """
    known = [key for key, quantity in before.items() if quantity.known]
    if lost := [before[key].name for key in known if not (after and key in after and after[key].known)]:
        text = f"The answer hangs on {rows}. {advice} Without them, no sound fit is left to estimate {some(lost)}."
        return Finding(FEW_ROWS, False, text)
    assert after is not None
    moves = {key: move(before[key], after[key]) for key in known}
    by_move = sorted(known, key=lambda key: -moves[key])

    def restated(keys: list[str]) -> str:
        return ", and ".join(f"{after[key].name} is {after[key]}" for key in keys[:MOST_RESTATED])

    limit = ORDINARY_MOVE_IN_SDS if ordinary else MOVE_IN_SDS
    if moved := [key for key in by_move if moves[key] > limit]:
        return Finding(FEW_ROWS, False, f"The answer hangs on {rows}. {advice} Without them, {restated(moved)}.")
    if widened := [key for key in by_move if not ordinary and _widened(before[key], after[key])]:
        text = f"Much of the uncertainty comes from {rows} alone. {advice} Without them, {restated(widened)}."
        return Finding(FEW_ROWS, False, text)
    most = "twice its" if ordinary else "its"
    text = f"Without {rows}, no estimate moves by more than {most} standard deviation, and {restated(by_move[:1])}."
    return Finding(FEW_ROWS, True, text)


def moved(before: Answer, after: Answer) -> list[str]:
    """The quantities that two answers put more than one SD apart, furthest first."""
    moves = {key: move(before[key], after[key]) for key in before if key in after}
    return sorted((key for key in moves if moves[key] > MOVE_IN_SDS), key=lambda key: -moves[key])


def matters(quantity: Quantity, sds: float) -> bool:
    """Whether a move of this many SDs is a share of the estimate that anyone would notice."""
    return not sds * (quantity.upper - quantity.lower) / 2 / SDS_TO_A_LIMIT < SMALLEST_MOVE * abs(quantity.estimate)


def _on_one_scale(*quantities: Quantity) -> list[tuple[float, float]]:
    """Each one's estimate and SD, from its limits. Amounts are skewed, so they are compared as logarithms."""
    scale = math.log if all(each.lower > 0 for each in quantities) else float
    found = []
    for each in quantities:
        estimate, lower, upper = map(scale, (each.estimate, each.lower, each.upper))
        reach = (upper - lower) / 2 if math.isfinite(upper) else estimate - lower
        found.append((estimate, reach / SDS_TO_A_LIMIT))
    return found


def move(before: Quantity, after: Quantity) -> float:
    """In the smaller of the two SDs."""
    if math.isclose(before.estimate, after.estimate, rel_tol=SMALLEST_MOVE):
        return 0.0
    if math.isinf(before.estimate) or math.isinf(after.estimate):
        return math.inf
    (first, first_sd), (second, second_sd) = _on_one_scale(before, after)
    return abs(first - second) / (min(first_sd, second_sd) or max(first_sd, second_sd, math.ulp(1)))


def _widened(before: Quantity, after: Quantity) -> bool:
    """An interval that reaches zero or has no end, as a yield's or a density's may, has no width to compare."""
    if any(each.lower == 0 or math.isinf(each.upper) for each in (before, after)):
        return False
    (_, with_rows), (_, without) = _on_one_scale(before, after)
    return with_rows > WIDENING * without
