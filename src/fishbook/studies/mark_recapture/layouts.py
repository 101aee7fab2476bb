"""Tell a list of captures from a row per occasion, and from histories, which may have a column for each occasion."""

import functools
import re
from collections import Counter
from dataclasses import replace

import pandas as pd

from fishbook.studies.mark_recapture.schema import CAPTURES, EXAMINED, HISTORIES, OCCASION, SAMPLES, TABLES
from fishbook.studies.reading import dates, values
from fishbook.studies.reading.choice import Choice
from fishbook.studies.reading.grid import Grid
from fishbook.studies.reading.headers import LEAST_READABLE, QUALIFIED, candidates
from fishbook.studies.reading.records import TITLE_ROWS
from fishbook.studies.reading.schema import Column, Table
from fishbook.studies.reading.text import filled

_FLAG = Column("flag", "flag", "Caught on this occasion", blanks=True)
# Columns of yes and no are known by the rows this near their header.
ROWS_SAMPLED = 2000


@functools.lru_cache(1)
def tables(choice: Choice) -> tuple[Table, ...]:
    """The tables to look for, given the headers that are there."""
    counted = False
    # The largest comes first, since a small sheet may be only a legend.
    for grid in sorted(choice.grids, key=lambda grid: -len(grid.cells)):
        cells = choice.records(grid, [column for table in TABLES for column in table.columns]).cells
        if "ch" in candidates(HISTORIES, cells, choice.mapping):
            return (_dated(CAPTURES), HISTORIES) if len(choice.grids) > 1 else (HISTORIES,)
        if _has_counts(cells, choice):
            counted = True
            continue
        found = candidates(CAPTURES, cells, choice.mapping)
        tags = cells[found["fish"][0].header] if "fish" in found else None
        # A list names its fish again when they are recaught.
        repeated = tags is not None and tags[tags.isin(filled(tags))].duplicated().any()
        is_list = repeated and bool({"year", "date"} & set(found))
        if not is_list and len(headers := choice.readable(_occasion_headers(grid))) > 1:
            flags = [replace(_FLAG, name=header) for header in headers]
            return (replace(HISTORIES, columns=(*flags, *HISTORIES.columns[1:])),)
        untagged = tags is None or (not repeated and len(choice.grids) == 1 and "recapture_date" not in found)
        if untagged and "fish" not in choice.mapping and "recaptured" in candidates(EXAMINED, cells, choice.mapping):
            return (_dated(EXAMINED) if "date" in found and "occasion" not in choice.mapping else EXAMINED,)
        if {"year", "date"} & set(found) or {"fish", "occasion"} <= set(found):
            years = filled(cells[found["year"][0].header]) if "year" in found else []
            dated = "date" in found or len(years) > 1 or (len(years) == 1 and len(choice.grids) > 1)
            return (_dated(CAPTURES) if dated and "occasion" not in choice.mapping else CAPTURES,)
    return (SAMPLES,) if counted else (CAPTURES, HISTORIES, SAMPLES)


def _dated(table: Table) -> Table:
    """Where dates or years say when, a column of passes or visits is one more column that is not used."""
    return replace(table, columns=tuple(column for column in table.columns if column is not OCCASION))


def _has_counts(cells: pd.DataFrame, choice: Choice) -> bool:
    """A list of fish may have columns of the same names, but they hold only 0 and 1."""
    found = candidates(SAMPLES, cells, choice.mapping)
    counts = [cells[found[name][0].header] for name in ("caught", "marked") if name in found]
    tagged = any(match.rank <= QUALIFIED for match in candidates(CAPTURES, cells, choice.mapping).get("fish", []))
    numbers = [text for column in counts for text in filled(column) if text.casefold() not in values.FLAGS]
    return "recaught" in found and not tagged and bool(numbers)


def occasion_named(header: str, order: str = "dmy") -> pd.Timestamp | int | None:
    """The date of a header such as 2010-07-20 or 'Spring 2015', or the number of one such as 1994 or t3."""
    if (date := values.parser(CAPTURES["date"], order=order)(header.lstrip("Xx"))) and not header.isdigit():
        return pd.Timestamp(date)
    numbers = re.findall(r"\d+", header)
    month = next(filter(None, map(dates.month_named, re.findall(r"[^\W\d_]+", header))), None)
    if len(numbers) == 2 and len(numbers[0]) == 4 and 1 <= int(numbers[1]) <= 12:
        year = int(numbers[0])
        return pd.Timestamp(year, int(numbers[1]), dates.MID_MONTH) if _is_year(year) else None
    if len(numbers) != 1 or len(numbers[0]) > 4:
        return None
    year = int(numbers[0]) if len(numbers[0]) == 4 else dates.full_year(int(numbers[0]))
    return pd.Timestamp(year, month, dates.MID_MONTH) if month and _is_year(year) else int(numbers[0])


def _is_year(number: int) -> bool:
    return dates.EARLIEST_YEAR < number < dates.LATEST_YEAR


def occasions_named(headers: list[str]) -> list:
    """The same for several headers, with day and month in the order that reads them all, and in sequence."""
    readings: list[list] = [[occasion_named(header, order) for header in headers] for order in ("dmy", "mdy")]
    whole = [each for each in readings if all(isinstance(when, pd.Timestamp) for when in each)]
    return max(whole, key=lambda each: (each == sorted(each), -(max(each) - min(each)).days), default=readings[0])


def _occasion_headers(grid: Grid) -> list[str]:
    """The headers of a row near the top that names occasions in one style, above columns of yes and no."""
    for position, row in enumerate(grid.cells.head(TITLE_ROWS).to_numpy()):
        styles = {}
        for place, cell in enumerate(row):
            when = occasion_named(cell) if occasion_named(cell) is not None else occasion_named(cell, "mdy")
            if when is not None:
                styles[place] = "date" if isinstance(when, pd.Timestamp) else re.sub(r"\d+", "", cell)
        commonest = max(Counter(styles.values()).items(), key=lambda item: item[1], default=("", 0))[0]
        places = [place for place, style in styles.items() if style == commonest]
        headers = [row[place] for place in places]
        if len(set(headers)) == len(headers) > 1 and set(headers) != {"0", "1"}:
            below = grid.cells.iloc[position + 1 : position + ROWS_SAMPLED]
            shares = [values.sampled(_FLAG, below[place])[0] for place in places if filled(below[place])]
            mostly_flags = sum(share >= LEAST_READABLE for share in shares) > len(shares) / 2
            if mostly_flags and min(shares) > 0:
                return headers
    return []
