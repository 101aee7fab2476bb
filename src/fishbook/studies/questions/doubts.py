"""Ask about a column that was not used, when its values show that it changes what the rows mean.

Each doubt takes a sheet and a header. A table lists the ones that apply to it.
"""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from fishbook.studies.questions.problems import Answer, by, ignoring, only, use
from fishbook.studies.reading import columns, values
from fishbook.studies.reading.headers import recognise, speaks
from fishbook.studies.reading.joins import SHEET
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import distinct, filled, is_counter, quote, some, words

Doubt = Callable[[Sheet, str], None]
MOST_KINDS, MOST_PARTS, FEWEST_ROWS_IN_A_PART = 500, 20, 20
# These words only decide whether a split is offered. They never stop a question.
_PARTS = {"net", "gear", "trap", "method", "site", "station", "reach", "section", "basin", "area", "sex", "origin"}

# The thresholds below are judgements.

# A sheet is a copy if this share of its rows match another's in place, or if its rows are distinct and mostly in it.
SAME_IN_PLACE, DISTINCT_ROWS, FOUND_ELSEWHERE = 0.5, 0.9, 0.8
NEARLY_ALL, HARDLY_ANY = 0.9, 0.02
# A second date may be a recapture if, on this share of the rows, it is over so many days from the first.
LEAST_APART, DAYS_APART = 0.2, 14
# A second date is the date of tagging if this share of them are the fish's own rows.
ALREADY_ROWS = 0.8
# Histories are already summed if few repeat, or none repeats often and some counts are small.
FEW_REPEATS, MOST_REPEATS, SMALL_COUNT = 0.1, 4, 2
# Counts of fish have a mean within this share of their range from the least. A size class is on this many rows.
SKEWED, ROWS_PER_CLASS = 0.4, 3
# A series has more rows than this, and parting the series leaves less than this share of the repeats.
SHORTEST_SERIES, REPEATS_LEFT = 3, 0.2


def ask_to_split(sheet: Sheet, header: str, why: str, *first: Answer, unasked: bool = False) -> None:
    counts = sheet.cells(header).value_counts()
    kinds = sorted(filled(sheet.cells(header)), key=lambda text: -counts[text])
    sheet.problems.add(
        sheet.origin,
        f"Column {quote(header)} ({some(list(map(quote, kinds)))}) {why}. Say how to treat it.",
        [*first, by(header), *(only(header, kind) for kind in kinds[: 2 - len(first)]), ignoring(header)],
        divides=header if unasked else "",
    )


def offer_to_split(sheet: Sheet, header: str) -> None:
    """Nets, sites and sexes are pooled soundly, but the user may have meant them to be kept apart."""
    groups = (
        groups_of(sheet, header, FEWEST_ROWS_IN_A_PART)
        if _PARTS & set(words(header)) or is_waterbody(sheet, header)
        else None
    )
    if groups is not None and groups.nunique() <= MOST_PARTS:
        sheet.splits[f"The {groups.nunique()} values of {quote(header)} were pooled. To analyse each alone"] = by(
            header
        )


def is_waterbody(sheet: Sheet, header: str) -> bool:
    return bool(recognise(columns.LAKE, header)) or speaks(columns.WATERS, sheet.cells(header))


def groups_of(sheet: Sheet, header: str, fewest_rows: int = 5) -> pd.Series | None:
    """A code for each row, if the column sorts the rows into a few kinds."""
    codes, texts = distinct(sheet.cells(header))
    return pd.Series(codes, sheet.frame.index) if 1 < len(texts) <= min(MOST_KINDS, len(codes) / fewest_rows) else None


def as_lake(sheet: Sheet, header: str) -> list[Answer]:
    wanted = any(column.name == "lake" for column in sheet.table.columns) and "lake" not in sheet.frame
    on_every_row = sheet.cells(header).isin(filled(sheet.cells(header))).mean() > NEARLY_ALL
    return [use("lake", header)] if wanted and on_every_row else []


def copied_sheet(sheet: Sheet, header: str) -> None:
    """Of sheets that were stacked, one may be an old copy of another."""
    if header != SHEET or not sheet.records.parts:
        return
    cells = sheet.records.cells.drop(columns=SHEET)
    hashes = pd.util.hash_pandas_object(cells, index=False)
    parts = [hashes[sheet.records.cells[SHEET] == name].to_numpy() for name in filled(sheet.records.cells[SHEET])]
    for number, part in enumerate(parts):
        for other in parts[:number]:
            shortest = min(len(part), len(other))
            in_place = np.mean(part[:shortest] == other[:shortest]) > SAME_IN_PLACE
            telling = len(set(part)) > DISTINCT_ROWS * len(part) and cells.shape[1] > 2
            if in_place or (telling and np.isin(part, other).mean() > FOUND_ELSEWHERE):
                why = "names sheets that mostly repeat each other, so one may be a copy"
                ask_to_split(sheet, header, why, *(only(header, name) for name in filled(sheet.cells(header))[:2]))
                return


def another_date(sheet: Sheet, header: str) -> None:
    """A second date on the row may be a recapture, or the release."""
    if not {"date", "fish"} <= set(sheet.frame) or "recapture_date" in sheet.matches:
        return
    texts = filled(sheet.cells(header))
    if values.sampled(columns.DATE, sheet.cells(header))[0] < NEARLY_ALL or re.fullmatch(r"[\d.]{5,7}", texts[0]):
        return
    codes, texts = distinct(sheet.cells(header))
    other = pd.to_datetime(pd.Series(list(map(values.parser(columns.DATE), texts)))).to_numpy()[codes]
    days = (other - sheet.frame["date"]).dt.days.dropna()
    rows = pd.MultiIndex.from_frame(sheet.frame[["fish", "date"]])
    already = pd.MultiIndex.from_arrays([sheet.frame["fish"], other]).isin(rows).sum() / max(len(days), 1)
    # Where recaptures have rows of their own, a date on every row is the office's, such as the date of entry.
    has_recaptures = rows.unique().get_level_values("fish").has_duplicates
    if already > ALREADY_ROWS or (has_recaptures and already < HARDLY_ANY and len(days) > NEARLY_ALL * len(rows)):
        return
    if not len(days) or (days.abs() > DAYS_APART).mean() > LEAST_APART:
        earlier = use("date", header) + use("recapture_date", sheet.header("date"))
        sheet.refuse(
            f"Column {quote(header)} has a second date for the same fish. Say whether it is a recapture.",
            [earlier if len(days) and days.median() < 0 else use("recapture_date", header), ignoring(header)],
        )


def tally(sheet: Sheet, header: str) -> None:
    """When rows are size classes or histories, none is repeated, and some column says how many fish each holds."""
    name = "freq" if any(column.name == "freq" for column in sheet.table.columns) else "count"
    share, found = values.sampled(columns.COUNT, sheet.cells(header))
    frame = sheet.frame
    if name in frame or share < 1 or len(found) < 2 or is_counter(sheet.cells(header)):
        return
    if any(recognise(known, header) for known in (columns.FISH, columns.AGE, columns.LENGTH_MM, columns.MASS_KG)):
        return
    if name == "freq":
        classed = frame.duplicated().mean() < FEW_REPEATS or (
            frame.value_counts().max() <= MOST_REPEATS and min(found) <= SMALL_COUNT
        )
    else:
        counts = pd.to_numeric(sheet.cells(header).astype(object), errors="coerce")
        skewed = min(found) <= 1 and counts.mean() - counts.min() < SKEWED * (counts.max() - counts.min())
        classed = (
            skewed and frame[sheet.length_name].nunique() < len(frame) / ROWS_PER_CLASS and not frame.duplicated().any()
        )
    if classed and "id" not in words(header):
        sheet.refuse(
            f"Column {quote(header)} may say how many fish each row stands for. Say whether it does.",
            [use(name, header), ignoring(header)],
        )


def series(*key: str, differing: str = "", by: float = 0) -> Doubt:
    """For a table with one row for each `key`: a column that tells repeats apart marks several series.

    If `differing` is given, repeats matter only when the series' means of that column differ `by` so much.
    """

    def doubt(sheet: Sheet, header: str) -> None:
        groups, frame = groups_of(sheet, header, fewest_rows=2), sheet.frame
        if groups is None or {"time", "hour"} & set(words(header)) or ":" in filled(sheet.cells(header))[0]:
            return
        keys = frame[frame.columns.intersection(key)]
        if not keys.shape[1]:
            several = (
                not values.sampled(columns.MEASURE, sheet.cells(header))[0]
                and groups.value_counts().min() > SHORTEST_SERIES
            )
        elif differing:
            spread = frame[differing].groupby([frame[name] for name in keys]).transform("mean")
            means = (frame[differing] - spread).groupby(groups).mean()[groups.value_counts() > SHORTEST_SERIES]
            several = len(means) > 1 and np.ptp(means) > by
        else:
            keys = frame[frame.columns.intersection([*key, "age"])]
            several = keys.assign(group=groups).duplicated().sum() < REPEATS_LEFT * keys.duplicated().sum()
        if several or (is_waterbody(sheet, header) and not differing):
            named = not values.sampled(columns.MEASURE, sheet.cells(header))[0]
            first = as_lake(sheet, header) if named else []
            ask_to_split(sheet, header, "divides the table into several series", *first)

    return doubt


def several_waters(sheet: Sheet, header: str) -> None:
    """Sites of different rivers are pooled soundly, unless the rivers' sites have the same names."""
    groups = groups_of(sheet, header, fewest_rows=2)
    if groups is None or not is_waterbody(sheet, header):
        return
    if "site" in sheet.frame and groups.groupby(sheet.frame["site"]).nunique().max() > 1:
        ask_to_split(sheet, header, "names several waters, whose sites have the same names")
    else:
        sheet.warnings.append(f"Column {quote(header)} names {groups.nunique()} waters, which were pooled.")


def ages_in_rows(sheet: Sheet, header: str) -> None:
    """With one column of counts, another may say which age each row counts."""
    ages = r"^(age\W*\d\+?|\d\+|yoy|fry|parr|yearlings?|juveniles?|adults?|smolts?)$"
    one_column = not {"age", "age2"} & set(sheet.frame) and groups_of(sheet, header, 2) is not None
    if one_column and (speaks(ages, sheet.cells(header)) or {"stage", "class"} & set(words(header))):
        ask_to_split(sheet, header, "may say which age each row counts", use("age", header))
