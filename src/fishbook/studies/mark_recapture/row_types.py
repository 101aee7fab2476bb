"""Ask whether the rows of a capture list are all live releases. Each test looks at the recaptures, and not at words."""

import re

import pandas as pd

from fishbook.studies.mark_recapture import visits
from fishbook.studies.questions.problems import Problem, as_column, ignoring, setting, without
from fishbook.studies.reading.headers import MAPPED
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import distinct, filled, is_blank, quote, some
from fishbook.studies.reading.values import FLAGS

# The thresholds below are judgements.

MOST_VALUES = 12
# Something is "almost never" seen if it is at most this share of what is expected, and so much is expected.
ALMOST_NEVER, LEAST_EXPECTED = 0.05, 8
# No gear catches this share of the fish known to be present, on this many chances.
ALWAYS, FEWEST_CHANCES = 0.95, 50
# A value on this share of the recaptures only says that they are recaptures.
RECAPTURE_FLAG = 0.9
# Marking took several visits if this share of it came after the first.
LATER_DAYS = 0.25
# A value that is never a first capture is offered last for leaving out, if it speaks of a recapture.
_RECAPTURE = re.compile(r"recap|^r$", re.IGNORECASE)


def _fish(sheet: Sheet) -> pd.Series:
    return sheet.frame["fish_idx" if "fish_idx" in sheet.frame else "fish"]


def seen_again(sheet: Sheet) -> pd.Series:
    when = sheet.frame["occasion_idx"]
    return when < when.groupby(_fish(sheet)).transform("max")


def is_first(sheet: Sheet) -> pd.Series:
    when = sheet.frame["occasion_idx"]
    return when == when.groupby(_fish(sheet)).transform("min")


def final_values(sheet: Sheet, values: pd.Series) -> list[str]:
    """The values after which hardly a fish was seen again, although many of those caught with them were."""
    return _almost_never(sheet, seen_again(sheet), values)


def _almost_never(sheet: Sheet, happened: pd.Series, values: pd.Series) -> list[str]:
    expected = happened.groupby(sheet.frame["occasion_idx"]).transform("mean")
    totals = pd.DataFrame({"seen": happened, "expected": expected}).groupby(values.to_numpy()).sum()
    rare = (totals["seen"] <= ALMOST_NEVER * totals["expected"]) & (totals["expected"] >= LEAST_EXPECTED)
    return [value for value in totals.index[rare] if not is_blank(value)]


def _chances(sheet: Sheet) -> tuple[int, int]:
    """How many sampled occasions lie between fishes' first and last rows, and on how many of them they have a row."""
    turn = sheet.frame["occasion_idx"].rank(method="dense").groupby(sheet.frame["fish"])
    return int((turn.max() - turn.min() - 1).clip(lower=0).sum()), int((turn.nunique() - 2).clip(lower=0).sum())


def drop_misses(sheet: Sheet) -> None:
    """A column such as 'Detected' may say that the fish was caught, or that it had a tag.

    Only the first leaves no gaps.
    """
    if "caught" not in sheet.frame:
        return
    header, missed = sheet.header("caught"), sheet.frame["caught"] != 1
    if sheet.matches["caught"].rank != MAPPED and missed.any():
        chances, rows = _chances(sheet)
        if is_first(sheet)[missed].mean() > ALWAYS:
            sheet.disown("caught")
            return
        if rows < ALWAYS * chances:
            sheet.refuse(
                f"Column {quote(header)} may say whether the fish was caught, though fish have no row for many of the "
                "visits that missed them. Say whether it does.",
                [as_column("caught", header), ignoring(header)],
            )
            return
    sheet.drop(missed, f"on which {quote(header)} shows no capture")


def _has_few_values(sheet: Sheet, header: str) -> bool:
    return 1 < len(distinct(sheet.cells(header))[1]) <= MOST_VALUES


def not_caught(sheet: Sheet) -> Problem | None:
    """Without a column that could explain it, this is left to the check on the chance of capture."""
    chances, rows = _chances(sheet)
    if chances < FEWEST_CHANCES or rows <= ALWAYS * chances:
        return None
    first, answers = is_first(sheet), []
    between = ~first & seen_again(sheet)
    for header in (header for header in sheet.examined if _has_few_values(sheet, header)):
        cells = sheet.cells(header)
        if len(filled(cells[between])) != 2 or cells.astype(str).groupby(sheet.frame["fish"]).nunique().max() == 1:
            continue
        if all(text.casefold() in FLAGS for text in filled(cells)):
            answers.append(as_column("caught", header))
        answers += [without(header, value) for value in _almost_never(sheet, first, cells)]
    text = (
        "Between its first row and its last, nearly every fish has a row for every visit. No gear is that good, so "
        "some rows may be for fish that were not caught. Say which column shows that."
    )
    return sheet.question(text, answers) if answers else None


def _only_rises(sheet: Sheet, header: str) -> bool:
    """An old age or a large size is seldom a first capture, and seldom followed by another."""
    numbers = sheet.numbers(header)[sheet.frame["occasion_idx"].sort_values(kind="stable").index]
    steps = numbers.groupby(sheet.frame["fish"]).diff().dropna()
    return numbers.nunique() > 2 and len(steps) > 0 and (steps < 0).mean() <= ALMOST_NEVER


def antenna(sheet: Sheet, header: str) -> Problem | None:
    """An antenna finds tagged fish alone, but the model takes every fish to be as easy to catch as a tagged one."""
    if not _has_few_values(sheet, header):
        return None
    cells, first = sheet.cells(header), is_first(sheet)
    never_first = sorted(_almost_never(sheet, first, cells), key=lambda value: bool(_RECAPTURE.search(value)))
    if not never_first or _only_rises(sheet, header):
        return None
    if max((cells[~first] == value).mean() for value in never_first) > RECAPTURE_FLAG:
        return None
    return sheet.question(
        f"A fish's first row hardly ever has {some(list(map(quote, never_first)))} under {quote(header)}. If such rows "
        "come from something that finds only tagged fish, as an antenna does, they are not captures, and would make "
        "abundance far too low. Say whether they belong.",
        [*(without(header, value) for value in never_first[:2]), ignoring(header)],
    )


def deaths(sheet: Sheet, header: str) -> Problem | None:
    final = final_values(sheet, sheet.cells(header)) if _has_few_values(sheet, header) else []
    if not final or _only_rises(sheet, header):
        return None
    fate = [] if "fate" in sheet.frame else [as_column("fate", header)]
    return sheet.question(
        f"Hardly a fish was caught again after {quote(header)} was {some(list(map(quote, final)))}. Say whether "
        "those fish died.",
        [*fate, ignoring(header), without(header, *final)],
    )


def unused_dates(sheet: Sheet, header: str) -> Problem | None:
    """Years alone would pool visits that a column of dates tells apart."""
    if "date" in sheet.frame or "year" not in sheet.frame or (dates := sheet.dates(header)) is None:
        return None
    if (dates.dt.year == sheet.frame["year"]).mean() < ALWAYS or visits.infer(dates.value_counts()) == "year":
        return None
    text = f"Column {quote(header)} has dates, which show several visits in a year. Say whether they are of capture."
    return sheet.question(text, [as_column("date", header), ignoring(header)])


def two_events(sheet: Sheet, header: str) -> Problem | None:
    """The days of one marking event are not visits that could have recaught each other's fish."""
    cells, when, recaught = sheet.cells(header), sheet.frame["occasion_idx"], ~is_first(sheet)
    if "occasion" in sheet.frame or len(distinct(cells)[1]) != 2:
        return None
    early = cells == cells[when.idxmin()]
    if when[early].max() >= when[~early].min() or recaught[early].any() or recaught.sum() < 2 * LEAST_EXPECTED:
        return None
    if (when[early] > when.min()).mean() < LATER_DAYS:
        return None
    return sheet.question(
        f"Column {quote(header)} divides the dates in two, and no fish was recaught within the first part, as in a "
        "study with one event of marking and one of examining. Say whether it is one.",
        [as_column("occasion", header) + setting("closed", "true"), ignoring(header)],
    )
