"""The three questions that every report asks of its answer, and the third of them: whether it hangs on a few rows."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fishbook.display.tables import number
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
# The share of a table, or of its recaptures, that fishbook may leave out by its own judgement.
MOST_LEFT_OUT = 0.1
ROWS_LEFT_OUT = "the rows that fishbook left out do not belong"
MOST_RESTATED = 2
SDS_TO_A_LIMIT = 1.96


@dataclass(frozen=True)
class Finding:
    """The outcome of one of the three questions. A check that the design does not allow is not `tested`.

    It may be the test of one of the method's assumptions, and may have found `another` answer. One that sums up others
    has them as its `parts`. One that is `notable` goes on the first screen even if it passed.
    """

    question: str
    passed: bool
    text: str
    tested: bool = True
    assumption: str = ""
    another: Answer | None = None
    parts: tuple["Finding", ...] = ()
    notable: bool = False

    @classmethod
    def of(cls, question: str, faults: Sequence[str], otherwise: str) -> "Finding":
        return cls(question, not faults, " ".join(faults) or otherwise)

    @classmethod
    def untested(cls, question: str, why: str) -> "Finding":
        return cls(question, True, f"Not tested: {why}", tested=False)

    @classmethod
    def assumed(cls, assumption: str, why: str) -> "Finding":
        return cls(DECIDED, True, why, tested=False, assumption=assumption)

    def tests(self, assumption: str) -> "Finding":
        return replace(self, assumption=assumption)

    @property
    def result(self) -> str:
        if not self.tested:
            return "not tested"
        return "passed" if self.passed else "FAILED"


def combined(found: Sequence[Finding]) -> list[Finding]:
    """One finding for each question, from those of each test and each stage. If any failed, it tells only of those."""
    merged = []
    for question in (FOLLOWS, DECIDED, FEW_ROWS):
        if own := [each for each in parts_of(found) if each.question == question and each.text]:
            failed = [each for each in own if not each.passed]
            # The tests of assumptions have a table of their own.
            general = [each for each in own if not each.assumption]
            told = failed or general or [each for each in own if each.tested] or own
            text = " ".join(dict.fromkeys(each.text for each in told))
            merged.append(Finding(question, not failed, text, all(each.tested for each in told), parts=tuple(own)))
    return merged


def parts_of(found: Sequence[Finding]) -> list[Finding]:
    return [part for each in found for part in each.parts or [each]]


def absurd(answer: Answer) -> Finding:
    """Whatever the model, a wrong unit or a wrong column often gives an answer that could not be true."""
    for each in answer.values():
        if not (each.plausible and each.known):
            continue
        least, most = each.plausible
        if not least <= each.estimate <= most:
            fault = f"outside the range that a field study could give, {number(least, 2)} to {number(most, 2)}"
        elif each.lower == each.upper:
            fault = "and no real estimate is that certain"
        else:
            continue
        text = (
            f"The answer cannot be right: {each.name} comes out as {each}, {fault}. Check the columns and their units."
        )
        return Finding(DECIDED, False, text, another=Answer())
    return Finding(DECIDED, True, "")


@dataclass(frozen=True)
class Rows:
    """What the third check needs of any fit. `name` and `without` take positions among the rows.

    `influence` is about how far leaving out each row would move the answer, in SDs. `strays` are the positions of those
    that look like slips. `without` fits again, and gives None if nothing is then left to fit. `moves` has the influence
    with its sign, under the key of each quantity, so that it can be added up over many rows.
    """

    influence: np.ndarray
    strays: np.ndarray
    name: Callable[[np.ndarray], str]
    without: Callable[[np.ndarray], Answer | None]
    advice: str = "Check for a slip."
    moves: Mapping[str, np.ndarray] = field(default_factory=dict)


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


def left_out(reading: Reading | None, findings: Sequence[Finding]) -> list[Finding]:
    """A table of which fishbook itself chose to leave out much may not be what it was taken for."""
    if reading is None or any(each.assumption == ROWS_LEFT_OUT for each in parts_of(findings)):
        return []
    found = []
    for name, sheet in reading.sheets.items():
        judged = [each for each in sheet.dropped if each.reason == "judgement"]
        rows = sum(len(each.rows) for each in judged)
        if rows > MOST_LEFT_OUT * (rows + sheet.rows_used):
            text = (
                f"fishbook left out {rows:,} of the {rows + sheet.rows_used:,} rows of {name}, "
                f"{' or '.join(each.fate for each in judged)}. That is enough to change the answer. Correct them, or "
                "if they do not belong, say so with --where."
            )
            found.append(Finding(FEW_ROWS, False, text).tests(ROWS_LEFT_OUT))
    return found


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
        text = f"The answer hangs on {rows}. {advice} Without them, {restated(moved)}."
        return Finding(FEW_ROWS, False, text, another=after)
    if wider := [key for key in by_move if not ordinary and widened(before[key], after[key])]:
        text = f"Much of the uncertainty comes from {rows} alone. {advice} Without them, {restated(wider)}."
        return Finding(FEW_ROWS, False, text)
    most = "twice its" if ordinary else "its"
    text = f"Without {rows}, no estimate moves by more than {most} standard deviation, and {restated(by_move[:1])}."
    return Finding(FEW_ROWS, True, text)


def matters(quantity: Quantity, sds: float) -> bool:
    """Whether a move of this many SDs is a share of the estimate that anyone would notice."""
    return not sds * (quantity.upper - quantity.lower) / 2 / SDS_TO_A_LIMIT < SMALLEST_MOVE * abs(quantity.estimate)


def on_one_scale(*quantities: Quantity) -> list[tuple[float, float]]:
    """Each one's estimate and SD, from its limits. Amounts are skewed, so they are compared as logarithms."""
    scale = math.log if all(each.lower > 0 and each.unit != "%" for each in quantities) else float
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
    (first, first_sd), (second, second_sd) = on_one_scale(before, after)
    return abs(first - second) / (min(first_sd, second_sd) or max(first_sd, second_sd, math.ulp(1)))


def widened(before: Quantity, after: Quantity) -> bool:
    """An interval that reaches zero or has no end, as a yield's or a density's may, has no width to compare."""
    if any(each.lower == 0 or math.isinf(each.upper) for each in (before, after)):
        return False
    (_, with_rows), (_, without) = on_one_scale(before, after)
    return with_rows > WIDENING * without
