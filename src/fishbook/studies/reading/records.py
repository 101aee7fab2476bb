"""A grid under its headers, without the title above them or the totals below."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from fishbook.studies.reading import dates, units, values
from fishbook.studies.reading.grid import Grid, tidy
from fishbook.studies.reading.headers import Columns, listed, named, recognise
from fishbook.studies.reading.ledger import LeftOut
from fishbook.studies.reading.schema import Column
from fishbook.studies.reading.text import (
    LISTED,
    as_cells,
    distinct,
    filled,
    is_blank,
    plain_name,
    quote,
    some,
    squash,
    words,
)

# How far down the header is looked for, and how far up from the foot a row of totals is.
TITLE_ROWS, FOOT_ROWS = 30, 3
# A row is labelled by its number plus a multiple of this, so that rows which share a number can be told apart.
PART = 10**7
SEASONS = 4
_SUMMARY = re.compile("((grand )?totals?|sum|mean|average):?", re.IGNORECASE)


@dataclass(eq=False)
class Records:
    """`cells` has a column of text for each header. `parts` names the files or sheets, if several were stacked.

    `implied` maps columns to headers, as `--column` does, where a join has shown what they are. `unheaded` are
    the names given to columns that had no header. `passed_over` has the rows that `--where` left out.
    `headers` are all that the file has, read or not, and `added_up` those that are parts of a sum.
    """

    grid: Grid
    cells: pd.DataFrame
    header_row: int
    parts: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    implied: dict[str, str] = field(default_factory=dict)
    unheaded: list[str] = field(default_factory=list)
    passed_over: tuple[LeftOut, ...] = ()
    headers: list[str] = field(default_factory=list)
    added_up: list[str] = field(default_factory=list)

    def copy(self) -> "Records":
        return replace(
            self, cells=self.cells.copy(), notes=[*self.notes], warnings=[*self.warnings], implied={**self.implied}
        )

    def name_rows(self, labels: Sequence[int] | pd.Index, texts: Sequence[object] = ()) -> str:
        """'rows 2, 5 and 9 more', with the texts of the first few if they are given."""
        names = []
        for place, label in enumerate(labels[:LISTED]):
            part = f" of {quote(self.parts[label // PART % len(self.parts)])}" if self.parts else ""
            names.append(f"{label % PART}{part}" + (f" ({quote(texts[place])})" if len(texts) else ""))
        return f"{'row' if len(labels) == 1 else 'rows'} {some(names, len(labels))}"

    def keep(self, wanted: np.ndarray, reason: str) -> None:
        if not wanted.all():
            account = f"Left out {(~wanted).sum():,} of {len(wanted):,} rows {reason}."
            self.passed_over += (LeftOut(reason, self.cells.index[~wanted], account, "wish"),)
            self.cells = self.cells[wanted]

    def holds(self, header: str, values: Sequence[object]) -> np.ndarray:
        codes, texts = distinct(self.cells[header])
        wanted = {plain_name(" ".join(str(value).split())) for value in values}
        return np.array([plain_name(text) in wanted for text in texts], dtype=bool)[codes]


def labelled(grid: Grid, columns: Sequence[Column], mapping: Columns) -> Records:
    """The header row is the one that names most of the `columns`."""
    wanted = [
        part for headers in mapping.values() for header in listed(headers) for part in {header, *header.split("+")}
    ]

    def merit(row: Sequence[str]) -> tuple[int, bool]:
        cells = [cell for cell in dict.fromkeys(row) if cell]
        lettered = [cell for cell in cells if not squash(cell).isdigit()]
        known = sum(any(recognise(column, cell) for cell in lettered) for column in columns)
        return known + sum(bool(named(header, cells)) for header in wanted), len(cells) > 1

    rows = grid.cells.head(TITLE_ROWS).to_numpy().tolist()
    position = max(range(len(rows)), key=lambda position: merit(rows[position]))
    wide = len(grid.cells) < min(TITLE_ROWS, grid.cells.shape[1])
    to_beat = (max(merit(rows[position])[0], 1), True)
    if wide and merit([row[0] for row in rows]) > to_beat:
        turned = labelled(replace(grid, cells=tidy(grid.cells.astype(object).T)), columns, mapping)
        turned.warnings.append(
            "The records run across the columns, so the table was transposed. Rows named here are its columns."
        )
        return turned

    headers, body = rows[position], grid.cells.iloc[position + 1 :]
    below = rows[position + 1] if position + 1 < len(rows) else []
    if any(len(cell) > 1 and units.is_unit(cell) for cell in below) and not re.search(r"\d", "".join(below)):
        headers = [
            f"{header} ({unit})" if header and units.is_unit(unit) and not _ends_in_unit(header) else header
            for header, unit in zip(headers, below, strict=True)
        ]
        body = body.iloc[1:]
    records = Records(grid, body, grid.cells.index[position])
    _drop_totals(records)
    _label(records, headers)
    return records


def _ends_in_unit(header: str) -> bool:
    return len(words(header)) > 1 and units.is_unit(words(header)[-1])


def _drop_totals(records: Records) -> None:
    foot = records.cells.tail(FOOT_ROWS)
    rows = zip(foot.index, foot.to_numpy(), strict=True)
    if totals := [label for label, row in rows if _SUMMARY.fullmatch(next(filter(None, row), ""))]:
        records.cells = records.cells[~records.cells.index.isin(totals)]
        records.notes.append(f"Dropped a summary at the foot of the table: {records.name_rows(totals)}.")


def _label(records: Records, headers: list[str]) -> None:
    last = max(position for position, header in enumerate(headers) if header)
    width = max(last + 1, records.grid.widths.get(records.header_row, 0))
    overflowing = (records.cells.iloc[:, width:] != "").any(axis=1)
    # Cells beyond the last header of a text file usually mean an unquoted comma, which shifts the whole row.
    if records.grid.decimal is None and overflowing.any():
        records.faults.append(
            f"There are more cells than headers in {records.name_rows(records.cells.index[overflowing])}. "
            "Give every column a header, and put quotes round any value that holds a comma."
        )
    by_header: dict[str, pd.Series] = {}
    for position, header in enumerate(headers):
        if header or filled(records.cells[position]):
            if not header:
                header = f"column {position + 1}"
                records.unheaded.append(header)
            while header in by_header:
                header += "*"
            by_header[header] = records.cells[position]
    records.cells = pd.DataFrame(by_header, index=records.cells.index)


def assemble_date(records: Records, date_columns: list[Column], kept: Sequence[str]) -> None:
    """Year, month and day in columns of their own are a date, unless another column has the dates themselves.

    Without the day it is the 15th. The parts go, apart from those that are to be `kept`.
    """
    headers = list(records.cells)
    year, month, day = (
        next(filter(None, (named(word, headers) for word in spellings)), None)
        for spellings in (("year", "yr"), ("month", "mon", "season"), ("day",))
    )
    dated = any(recognise(column, header) for column in date_columns for header in headers)
    if dated or not (year and month and date_columns):
        return
    years = values.numbers_in(records.cells[year])
    for header in headers:
        found = values.dates_in(records.cells[header])
        if (
            found is not None
            and found.nunique() > years.nunique()
            and (found.dt.year == years).mean() > values.LEAST_DATED
        ):
            records.cells = records.cells.assign(date=records.cells[header])
            records.cells = records.cells.drop(columns=[] if named(header, kept) else [header])
            records.warnings.append(f"Took the date from {quote(header)}. If it is something else, use --ignore.")
            return
    if named("season", [month]) and values.numbers_in(records.cells[month]).max() <= SEASONS:
        return
    parts = [year, month, day] if day else [year, month]
    codes, combinations = pd.MultiIndex.from_frame(records.cells[parts]).factorize()
    texts = np.array([_date_from(*each) for each in combinations], dtype=object)[codes]
    if (texts != "").mean() < values.LEAST_DATED:
        return
    dayless = records.cells[day].map(is_blank).to_numpy(dtype=bool) if day else np.ones(len(texts), dtype=bool)
    made = f"Made the date from {', '.join(map(quote, parts))}."
    if (guessed := dayless & (texts != "")).any():
        rows = records.name_rows(records.cells.index[guessed])
        records.warnings.append(f"{made} There is no day in {rows}, so the middle of the month was taken.")
    else:
        records.notes.append(made)
    spent = [part for part in parts[1:] if not named(part, kept)]
    records.cells = records.cells.drop(columns=spent).assign(date=as_cells(texts))


def _date_from(year: str, month: str, day: str = "") -> str:
    text = f"{plain_name(year)}-{dates.month_named(month) or plain_name(month)}-"
    text += str(dates.MID_MONTH) if is_blank(day) else plain_name(day)
    return text if re.fullmatch(r"\d{4}-(\d|1[012])-\d\d?", text) else ""
