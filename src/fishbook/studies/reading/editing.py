"""A user's file as a DataFrame to change in a notebook, and back again, with the row numbers that they know."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fishbook.errors import InputError
from fishbook.studies.reading import values
from fishbook.studies.reading.grid import Grid, as_text, from_frame, tidy, visible
from fishbook.studies.reading.headers import Columns, mapped, recognise
from fishbook.studies.reading.records import PART, Records, labelled
from fishbook.studies.reading.schema import Column
from fishbook.studies.reading.text import distinct, filled, is_blank, quote, some

ROW = "spreadsheet row"
_OPENED = "fishbook"
# Tags and capture histories are not numbers: they would lose their leading zeros, or digits beyond the fifteenth.
_NOT_A_NUMBER = re.compile(r"0\d.*|\d{16,}")
_MAY_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


@dataclass(frozen=True, eq=False)
class _Opened:
    """What a DataFrame was when it was opened under its `key`. It travels in the DataFrame's `attrs`."""

    key: str
    grid: Grid
    records: Records
    frame: pd.DataFrame
    decimal: str | None

    def __deepcopy__(self, _: dict) -> "_Opened":
        # pandas copies `attrs` at every step.
        return self


def as_frames(grids: list[Grid], columns: Sequence[Column], mapping: Columns) -> pd.DataFrame | dict[str, pd.DataFrame]:
    """One DataFrame for one table, and otherwise a dict of them by the name of the file or sheet."""
    grids = visible(grids)
    names = [grid.name for grid in grids]
    frames = {}
    for grid in grids:
        key = grid.name if names.count(grid.name) == 1 else grid.origin
        frames[key] = _as_frame(key, grid, columns, mapping)
    return frames if len(frames) > 1 else frames[names[0]]


def _as_frame(key: str, grid: Grid, columns: Sequence[Column], mapping: Columns) -> pd.DataFrame:
    if grid.is_mark_file:
        headers = ["ch", *(f"number {position}" for position in range(1, grid.cells.shape[1]))]
        records = Records(grid, grid.cells.set_axis(headers, axis=1), 0)
    else:
        records = labelled(grid, columns, mapping)
    cells = records.cells
    decimal = grid.decimal or values.decimal_mark(
        [text for header in cells for text in filled(cells[header], values.SAMPLE)]
    )
    tags = [column for column in columns if column.kind == "tag"]
    of_tags = {match.header for column in tags for match in mapped(column, list(cells), mapping)}
    of_tags |= {header for header in cells for column in tags if recognise(column, header)}
    typed = {header: _typed(cells[header], decimal, header in of_tags) for header in cells}
    frame = pd.DataFrame(typed, cells.index.rename(ROW))
    frame.attrs[_OPENED] = _Opened(key, grid, records, frame.copy(), decimal)
    return frame


def _typed(cells: pd.Series, decimal: str | None, of_tags: bool) -> np.ndarray:
    """Numbers where every cell is plainly one, and otherwise text. As numbers, the tags 12.1 and 12.10 would be one."""
    codes, texts = distinct(cells)
    doubtful = any(
        _NOT_A_NUMBER.fullmatch(text) or (not decimal and _MAY_BE_THOUSANDS.fullmatch(text)) for text in texts
    )
    if filled(cells) and not doubtful and (not of_tags or all(map(str.isdigit, filled(cells)))):
        with suppress(ValueError):
            numbers = np.array([np.nan if is_blank(text) else values.number(text, decimal or ".") for text in texts])
            return (numbers.astype(np.int64) if np.all(numbers % 1 == 0) else numbers)[codes]
    return np.array([text or None for text in texts], dtype=object)[codes]


def as_grid(name: str, frame: pd.DataFrame) -> Grid:
    """Any DataFrame. One that was opened from a file keeps that file's name, and the text of its unchanged cells."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"A table must be a DataFrame, and this is a {type(frame).__name__}.")
    opened: _Opened | None = frame.attrs.get(_OPENED)
    has_rows = frame.index.name == ROW and pd.api.types.is_integer_dtype(frame.index)
    if opened is None and not has_rows:
        return from_frame(name, frame)
    if frame.empty:
        raise InputError("No row or column is left after the notebook's changes to the table. Check its conditions.")
    if opened is None or not has_rows:
        return _rebuilt(name, frame, has_rows)
    grid = opened.grid if frame.equals(opened.frame) else _changed(frame, opened)
    return grid if name in ("", opened.key) else replace(grid, name=name)


def warnings_of(frame: pd.DataFrame) -> tuple[str, ...]:
    """Any from opening its file."""
    opened: _Opened | None = frame.attrs.get(_OPENED)
    return (*opened.grid.warnings, *opened.records.warnings) if opened else ()


def _rebuilt(name: str, frame: pd.DataFrame, has_rows: bool) -> Grid:
    grid = from_frame(name, frame.reset_index(drop=True) if has_rows else frame)
    warning = "The notebook rebuilt the table before it was read"
    if not has_rows:
        return replace(grid, warnings=(f"{warning}, so rows are numbered from 1 as they then stood.",))
    labels = np.append(0, _labels(frame.index))
    cells = grid.cells.set_axis(labels[grid.cells.index])
    return replace(grid, origin="The table, as changed in the notebook", cells=cells, warnings=(f"{warning}.",))


def _changed(frame: pd.DataFrame, opened: _Opened) -> Grid:
    records, before = opened.records, opened.frame.reindex(frame.index)
    texts, altered = [], []
    for header, now in frame.items():
        text = _as_texts(now, opened.decimal)
        if header in before:
            then = before[header]
            same = (now.isna() & then.isna()).to_numpy() | (text == _as_texts(then, opened.decimal))
            text[same] = records.cells[header].reindex(frame.index, fill_value="").to_numpy(dtype=object)[same]
            if not same[frame.index.isin(opened.frame.index)].all():
                altered.append(str(header))
        texts.append(text)
    rows, labels = np.column_stack(texts), _labels(frame.index)
    if not opened.grid.is_mark_file:
        headers = ["" if header in records.unheaded else as_text(header) for header in frame]
        rows, labels = np.vstack([np.array(headers, dtype=object), rows]), np.append(records.header_row, labels)
    return replace(
        records.grid,
        cells=tidy(pd.DataFrame(rows, dtype=object), labels.tolist()),
        notes=(*opened.grid.notes, *records.notes),
        warnings=(*opened.grid.warnings, *records.warnings, *_account(frame, opened, altered)),
        widths={records.header_row: frame.shape[1]} if not records.faults else {},
    )


def _as_texts(column: pd.Series, decimal: str | None) -> np.ndarray:
    codes, cells = pd.factorize(column, use_na_sentinel=False)
    texts = [as_text(cell).replace(".", decimal or ".") if isinstance(cell, float) else as_text(cell) for cell in cells]
    return np.array(texts, dtype=object)[codes]


def _labels(index: pd.Index) -> np.ndarray:
    """Several rows that were made from one have its number."""
    numbers = pd.Series(index.to_numpy())
    return (numbers + PART * numbers.groupby(numbers).cumcount()).to_numpy()


def _account(frame: pd.DataFrame, opened: _Opened, altered: list[str]) -> tuple[str, ...]:
    """The report's ledger tells of rows."""
    headers = {
        "changed values under": altered,
        "added": [header for header in frame if header not in opened.frame],
        "removed": [header for header in opened.frame if header not in frame],
    }
    changes = [f"{verb} {some(list(map(quote, own)))}" for verb, own in headers.items() if own]
    return (f"Before {quote(opened.key)} was read, the notebook {'; '.join(changes)}.",) if changes else ()
