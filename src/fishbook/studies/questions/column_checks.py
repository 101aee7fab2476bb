"""Checks of a column that was not used, which suit several kinds of table. `studies/rules.py` lists them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fishbook.studies.questions.problems import Answer, Problem, as_column, by, ignoring, only
from fishbook.studies.reading import columns, values
from fishbook.studies.reading.headers import recognise, speaks
from fishbook.studies.reading.joins import SHEET
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import distinct, filled, is_counter, quote, some, words

MOST_KINDS, MOST_PARTS, FEWEST_ROWS_IN_A_PART = 500, 20, 20
PLACES = {"site", "station", "reach", "section", "basin", "area", "region", "zone"}
_PARTS = {*PLACES, "net", "gear", "trap", "method", "sex", "origin"}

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
# Temperatures of one lake and date that differ by this much may be from separate series, such as two depths.
SERIES_GAP_C = 1.5


def how_to_treat(sheet: Sheet, header: str, why: str, *first: Answer) -> Problem:
    counts = sheet.cells(header).value_counts()
    kinds = sorted(filled(sheet.cells(header)), key=lambda text: -counts[text])
    return sheet.question(
        f"Column {quote(header)} ({some(list(map(quote, kinds)))}) {why}. Say how to treat it.",
        [*first, by(header), *(only(header, kind) for kind in kinds[: 2 - len(first)]), ignoring(header)],
    )


def splits(sheet: Sheet) -> dict[str, Answer]:
    """Nets, sites and sexes are pooled soundly, but the user may have meant them to be kept apart."""
    parts = [header for header in sheet.examined if _PARTS & set(words(header)) or is_waterbody(sheet, header)]
    sizes = {header: len(distinct(sheet.cells(header))[1]) for header in parts}
    return {
        f"The {size} values of {quote(header)} were pooled. To analyse each alone": by(header)
        for header, size in sizes.items()
        if 1 < size <= min(MOST_PARTS, len(sheet.frame) / FEWEST_ROWS_IN_A_PART)
    }


def is_waterbody(sheet: Sheet, header: str) -> bool:
    return bool(recognise(columns.LAKE, header)) or speaks(columns.WATERS, sheet.cells(header))


def groups_of(sheet: Sheet, header: str, fewest_rows: int = 5) -> pd.Series | None:
    """A code for each row, if the column sorts the rows into a few kinds."""
    codes, texts = distinct(sheet.cells(header))
    return pd.Series(codes, sheet.frame.index) if 1 < len(texts) <= min(MOST_KINDS, len(codes) / fewest_rows) else None


def as_lake(sheet: Sheet, header: str) -> list[Answer]:
    wanted = any(column.name == "lake" for column in sheet.table.columns) and "lake" not in sheet.frame
    on_every_row = sheet.cells(header).isin(filled(sheet.cells(header))).mean() > NEARLY_ALL
    return [as_column("lake", header)] if wanted and on_every_row else []


def several_species(sheet: Sheet) -> Problem | None:
    if "species" not in sheet.frame or sheet.frame["species"].nunique() < 2:
        return None
    question = how_to_treat(
        sheet, sheet.header("species"), "names several species, and each needs an analysis of its own"
    )
    return replace(question, divides=sheet.header("species"))


def copied_sheet(sheet: Sheet, header: str) -> Problem | None:
    """Of sheets that were stacked, one may be an old copy of another."""
    if header != SHEET or not sheet.records.parts:
        return None
    cells = sheet.records.cells.drop(columns=SHEET)
    hashes = pd.util.hash_pandas_object(cells, index=False)
    parts = [own.to_numpy() for _, own in hashes.groupby(sheet.records.cells[SHEET], observed=True)]
    for number, part in enumerate(parts):
        telling = len(set(part)) > DISTINCT_ROWS * len(part) and cells.shape[1] > 2
        for other in parts[:number]:
            in_place = np.mean(part[: len(other)] == other[: len(part)]) > SAME_IN_PLACE
            if in_place or (telling and np.isin(part, other).mean() > FOUND_ELSEWHERE):
                why = "names sheets that mostly repeat each other, so one may be a copy"
                return how_to_treat(
                    sheet, header, why, *(only(header, name) for name in filled(sheet.cells(header))[:2])
                )
    return None


def another_date(sheet: Sheet, header: str) -> Problem | None:
    """A second date on the row may be a recapture, or the release."""
    if not {"date", "fish"} <= set(sheet.frame) or "recapture_date" in sheet.matches:
        return None
    if (other := sheet.dates(header)) is None:
        return None
    days = (other - sheet.frame["date"]).dt.days.dropna()
    rows = pd.MultiIndex.from_frame(sheet.frame[["fish", "date"]])
    already = pd.MultiIndex.from_arrays([sheet.frame["fish"], other]).isin(rows).sum() / max(len(days), 1)
    # Where recaptures have rows of their own, a date on every row is the office's, such as the date of entry.
    has_recaptures = rows.unique().get_level_values("fish").has_duplicates
    of_the_office = has_recaptures and already < HARDLY_ANY and len(days) > NEARLY_ALL * len(rows)
    if already > ALREADY_ROWS or of_the_office or (days.abs() > DAYS_APART).mean() <= LEAST_APART:
        return None
    earlier = as_column("date", header) + as_column("recapture_date", sheet.header("date"))
    return sheet.question(
        f"Column {quote(header)} has a second date for the same fish. Say whether it is a recapture.",
        [earlier if len(days) and days.median() < 0 else as_column("recapture_date", header), ignoring(header)],
    )


def tally(sheet: Sheet, header: str) -> Problem | None:
    """When rows are size classes or histories, none is repeated, and some column says how many fish each holds."""
    name, frame = "freq" if sheet.table.name == "histories" else "count", sheet.frame
    if name in frame or values.sampled(columns.COUNT, sheet.cells(header))[0] < 1:
        return None
    counts = sheet.numbers(header)
    if counts.nunique() < 2 or is_counter(sheet.cells(header)):
        return None
    if name == "freq":
        few_of_each = frame.value_counts().max() <= MOST_REPEATS and counts.min() <= SMALL_COUNT
        classed = few_of_each or frame.duplicated().mean() < FEW_REPEATS
    else:
        skewed = counts.min() <= 1 and counts.mean() - counts.min() < SKEWED * (counts.max() - counts.min())
        rounded = frame[sheet.length_name].nunique() < len(frame) / ROWS_PER_CLASS
        classed = skewed and rounded and not frame.duplicated().any()
    text = f"Column {quote(header)} may say how many fish each row stands for. Say whether it does."
    return sheet.question(text, [as_column(name, header), ignoring(header)]) if classed else None


def several_series(sheet: Sheet, header: str) -> Problem | None:
    """In a table with one row for each year, a column that tells the repeats apart."""
    if (groups := groups_of(sheet, header, fewest_rows=2)) is None:
        return None
    keys = sheet.frame[sheet.frame.columns.intersection(["year", "age"])]
    parted = False
    # A measurement tells them apart too, but has far more values than any year has rows.
    if "year" in keys and groups.nunique() <= 2 * keys.value_counts(dropna=False).max():
        parted = keys.assign(group=groups).duplicated().sum() < REPEATS_LEFT * keys.duplicated().sum()
    if parted or is_waterbody(sheet, header):
        return how_to_treat(sheet, header, "divides the table into several series")
    return None


def several_loggers(sheet: Sheet, header: str) -> Problem | None:
    """Temperatures of one date may be from several depths or lakes. Those of several hours are soundly averaged."""
    groups, frame = groups_of(sheet, header, fewest_rows=2), sheet.frame
    if groups is None or _is_time_of_day(sheet, header):
        return None
    days = [frame[name] for name in frame.columns.intersection(["lake", "date"])]
    warmer = frame["temperature_c"] - frame["temperature_c"].groupby(days).transform("mean")
    means = warmer.groupby(groups).mean()[groups.value_counts() > SHORTEST_SERIES]
    if not means.max() - means.min() > SERIES_GAP_C:
        return None
    first = as_lake(sheet, header) if sheet.numbers(header).isna().all() else []
    return how_to_treat(sheet, header, "divides the table into several series", *first)


def _is_time_of_day(sheet: Sheet, header: str) -> bool:
    """Times on a clock, or three or more even steps that go once round the day."""
    steps = np.diff(np.unique(sheet.numbers(header).dropna()))
    round_the_day = len(steps) > 1 and np.allclose(steps * (len(steps) + 1), 2400 if steps[0] >= 100 else 24)
    return round_the_day or speaks(r"\d:\d\d", sheet.cells(header))


def several_waters(sheet: Sheet, header: str) -> Problem | str | None:
    """Sites of different rivers are pooled soundly, unless the rivers' sites have the same names."""
    groups = groups_of(sheet, header, fewest_rows=2)
    if groups is None or not is_waterbody(sheet, header):
        return None
    if "site" in sheet.frame and groups.groupby(sheet.frame["site"]).nunique().max() > 1:
        return how_to_treat(sheet, header, "names several waters, whose sites have the same names")
    return f"Column {quote(header)} names {groups.nunique()} waters, which were pooled. The results are for them all."
