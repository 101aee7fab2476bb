"""A file or a sheet as cells of text, before anything is known of what they mean."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from fishbook.errors import InputError
from fishbook.studies.reading.text import as_cells, quote

MAX_ROWS, MAX_COLUMNS = 5_000_000, 2000
# Beyond this many cells, a table must fill this share of the rectangle that it spans.
ROOMY_CELLS, LEAST_FILLED = 1_000_000, 0.02


@dataclass(frozen=True, eq=False)
class Grid:
    """`cells` is indexed by the row number that the user sees in their spreadsheet.

    `decimal` is the decimal mark if the format fixes it. Otherwise, `groupings` are the marks that might mean
    thousands. `notes` and `warnings` tell of anything that was done to the cells on their way here. `widths`
    counts the cells, blank or not, in the first rows of a text file.
    """

    name: str
    origin: str
    cells: pd.DataFrame
    decimal: str | None = None
    groupings: str = ""
    hidden: bool = False
    is_mark_file: bool = False
    from_file: bool = True
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    widths: Mapping[int, int] = field(default_factory=dict)


def visible(grids: list[Grid]) -> list[Grid]:
    """Without the hidden sheets, unless there is nothing else."""
    shown = [grid for grid in grids if not grid.hidden]
    if len(shown) in (0, len(grids)):
        return grids
    passed_over = [f"Passed over the hidden sheet {quote(grid.name)}." for grid in grids if grid.hidden]
    return [replace(shown[0], notes=(*shown[0].notes, *passed_over)), *shown[1:]]


def tidy(rows: Sequence[Sequence[str]] | pd.DataFrame, numbers: Sequence[int] | None = None) -> pd.DataFrame:
    """Rows as cleaned cells, numbered from 1, without the empty ones."""
    if not isinstance(rows, pd.DataFrame):
        width = max(map(len, rows), default=0)
        rows = [row if len(row) == width else [*row, *[""] * (width - len(row))] for row in rows]
    raw = pd.DataFrame(rows, dtype=object)
    cells = pd.DataFrame({position: as_cells(raw[name]) for position, name in enumerate(raw)}, index=range(len(raw)))
    cells.index = np.arange(1, len(raw) + 1) if numbers is None else np.asarray(numbers)
    return cells[(cells != "").any(axis=1)]


def refuse_too_many_rows(origin: str, rows: int) -> None:
    if rows > MAX_ROWS + 1:
        raise InputError(f"{origin} has {rows:,} rows, and the limit is {MAX_ROWS:,}. Analyse it in parts.")


def refuse_stray_cell(origin: str, rows: int, columns: int, filled: int, stray: str) -> None:
    """A table is held as a rectangle, which one cell far from the rest can make too large for memory."""
    if columns > MAX_COLUMNS or (rows * columns > ROOMY_CELLS and filled < LEAST_FILLED * rows * columns):
        raise InputError(
            f"{origin} reaches as far as {stray}, which is far from the rest, or beyond the limit of {MAX_COLUMNS:,} "
            "columns. Delete what is there, and save."
        )


def as_text(cell: object, largest_exact: float = 2.0**53) -> str:
    """A whole number that may have lost digits is written with an exponent, so that it cannot pass for a tag."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell)) if abs(cell) < largest_exact else f"{cell:.15E}"
    if pd.isna(cell):
        return ""
    if isinstance(cell, datetime.date):
        return cell.isoformat()[:10]
    return str(cell)


def from_frame(name: str, frame: pd.DataFrame) -> Grid:
    origin = f"The table '{name}'" if name else "The table"
    refuse_too_many_rows(origin, len(frame))
    if any(frame.index.names) and not set(frame.index.names) & set(frame.columns):
        frame = frame.reset_index()
    if frame.empty:
        raise InputError(f"{origin} is empty. It needs at least one row of data.")
    columns = {}
    for position, (header, values) in enumerate(frame.items()):
        codes, distinct = pd.factorize(values, use_na_sentinel=False)
        texts = np.array([as_text(header), *map(as_text, distinct)], dtype=object)
        columns[position] = texts[np.append(0, codes + 1)]
    cells = tidy(pd.DataFrame(columns, dtype=object), range(len(frame) + 1))
    return Grid(name, f"{origin} (first row of data is row 1)", cells, decimal=".", from_file=False)
