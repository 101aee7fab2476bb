"""Turn files, however they were saved, into grids of text. Nothing here knows what the cells mean."""

import codecs
import csv
import datetime
import io
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TypeAlias

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from fishbook.errors import InputError

MAX_BYTES = 500_000_000
MAX_ROWS = 5_000_000
TEXT_SUFFIXES = {".csv", ".tsv", ".tab", ".txt", ".inp"}
WORKBOOK_SUFFIXES = {".xlsx", ".xlsm", ".xls", ".ods"}

Source: TypeAlias = str | Path | pd.DataFrame | dict[str, pd.DataFrame]


@dataclass
class Grid:
    """Cells as text, indexed by the row number that the user sees in their spreadsheet.

    `decimal` is the decimal mark if the format fixes it. Otherwise, `groupings` are the marks that might mean
    thousands.
    """

    name: str
    origin: str
    cells: pd.DataFrame
    decimal: str | None = None
    groupings: str = ""


def open_grids(source: Source) -> list[Grid]:
    if isinstance(source, pd.DataFrame):
        return [_from_frame("", source)]
    if isinstance(source, dict):
        return [_from_frame(name, frame) for name, frame in source.items()]
    grids = []
    for file in list_files(Path(source)):
        if not (filled := [grid for grid in _open_file(file) if not grid.cells.empty]):
            raise InputError(f"{file} is empty. Give it a header row and at least one row of data, or remove it.")
        grids += filled
    return grids


def list_files(path: Path) -> list[Path]:
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the spelling, and put quotes round a path with spaces.")
    if not path.is_dir():
        return [path]
    files = [
        file
        for file in sorted(path.iterdir())
        if file.suffix.lower() in TEXT_SUFFIXES | WORKBOOK_SUFFIXES and not file.name.startswith((".", "~$"))
    ]
    if not files:
        raise InputError(f"The folder {path} holds no tables. Save them there as .csv, .tsv or .xlsx.")
    return files


def _open_file(path: Path) -> list[Grid]:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path} is over the limit of {MAX_BYTES // 10**6} MB. Remove the columns you don't need.")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Close it in other programs and retry.") from error
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _from_workbook(path, content)
    text = re.sub("\r\n?", "\n", _decode(path, content)).rstrip("\x1a")
    _refuse_too_many_rows(str(path), text.count("\n"))
    return [_from_mark_file(path, text) if path.suffix.lower() == ".inp" else _from_delimited(path, text)]


def _refuse_too_many_rows(origin: str, rows: int) -> None:
    if rows > MAX_ROWS + 1:
        raise InputError(f"{origin} has {rows:,} rows, and the limit is {MAX_ROWS:,}. Analyse it in parts.")


def _decode(path: Path, content: bytes) -> str:
    start = content[:2000]
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-32" if content.startswith(codecs.BOM_UTF32_LE) else "utf-16"]
    elif start.count(0) > len(start) / 4:
        encodings = ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding == "cp1252":
            _refuse_other_code_pages(path, content)
        if "\0" not in text:
            return text
    raise InputError(f"{path} is neither text nor a workbook. Save it as 'CSV UTF-8' or as .xlsx.")


def _refuse_other_code_pages(path: Path, content: bytes) -> None:
    """Western text never has four accented letters in a row, nor pairs that spell a UTF-8 character."""
    if odd := re.search(rb"[\x80-\xff]{4}|[\x81-\x9f].[\x81-\x9f].[\x81-\x9f]|[\xc2\xc3][\xa0-\xbf]", content):
        row = content.count(b"\n", 0, odd.start()) + 1
        raise InputError(
            f"{path}, row {row}: the text is in a mixed or unknown encoding. Save it as 'CSV UTF-8' or as .xlsx."
        )


def _from_delimited(path: Path, text: str) -> Grid:
    if hint := re.match(r'"?sep=(.)"?\n', text):
        delimiter, text = hint[1], text[hint.end() - 1 :]
    else:
        delimiter = max("\t;,|", key=lambda candidate: _regularity(text, candidate))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        rows.extend(reader)
        swallowed = reader.line_num > len(rows) and text.count('"') % 2 == 1
    except csv.Error:
        swallowed = True
    if swallowed:
        row = next((n for n, line in enumerate(text.split("\n"), 1) if line.count('"') % 2), len(rows))
        raise InputError(f"{path}, row {row}: a quotation mark is never closed. Remove it, or save the file as .xlsx.")
    return Grid(path.stem, str(path), _tidy(rows), groupings=",." if delimiter == ";" else ",")


def _regularity(text: str, delimiter: str) -> tuple[int, int]:
    """How many of the first lines split into the same number of cells, and into how many."""
    try:
        rows = list(islice(csv.reader(io.StringIO(text[:200_000]), delimiter=delimiter), 200))
    except csv.Error:
        return 0, 0
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return 0, 0
    width, lines = widths.most_common(1)[0]
    return lines, width


def _from_mark_file(path: Path, text: str) -> Grid:
    """Program MARK's format: a history, then counts and covariates, then a semicolon; comments are /* like this */."""
    text = re.sub(r"/\*.*?\*/", lambda comment: "\n" * comment[0].count("\n"), text, flags=re.DOTALL)
    records = [
        (number, record.split())
        for number, line in enumerate(text.split("\n"), 1)
        for record in line.split(";")
        if record.strip()
    ]
    width = max((len(fields) for _, fields in records), default=0)
    header = ["ch", "freq"] if width == 2 else ["ch", *(f"group {n}" for n in range(1, width))]
    rows = [header, *(fields + [""] * (width - len(fields)) for _, fields in records)]
    cells = pd.DataFrame(rows, index=[0, *(number for number, _ in records)], dtype=object)
    return Grid(path.stem, str(path), cells if records else pd.DataFrame())


def _from_workbook(path: Path, content: bytes) -> list[Grid]:
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {
            name: workbook.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in workbook.sheet_names
        }
    except CalamineError as error:
        raise InputError(f"{path} is damaged or has a password. Save a plain copy as .xlsx or .csv.") from error
    return [
        Grid(
            name if sum(map(bool, sheets.values())) > 1 else f"{path.stem} {name}",
            f"{path}, sheet '{name}'",
            _tidy([[_as_text(cell) for cell in row] for row in rows]),
            decimal=".",
        )
        for name, rows in sheets.items()
    ]


def _from_frame(name: str, frame: pd.DataFrame) -> Grid:
    origin = f"The table '{name}'" if name else "The table"
    _refuse_too_many_rows(origin, len(frame))
    if any(frame.index.names) and not set(frame.index.names) & set(frame.columns):
        frame = frame.reset_index()
    if frame.empty:
        raise InputError(f"{origin} is empty. It needs at least one row of data.")
    columns = {}
    for position, (header, values) in enumerate(frame.items()):
        codes, distinct = pd.factorize(values, use_na_sentinel=False)
        texts = pd.Series([_as_text(value) for value in distinct], dtype=object).to_numpy()
        columns[position] = [str(header), *texts[codes]]
    return Grid(name, f"{origin} (first row of data is row 1)", pd.DataFrame(columns, dtype=object), decimal=".")


def _as_text(cell: object) -> str:
    if isinstance(cell, str):
        return cell
    if pd.isna(cell):
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime.date):
        return cell.isoformat()[:10]
    return str(cell)


def _tidy(rows: list[list[str]]) -> pd.DataFrame:
    numbered = {number: row for number, row in enumerate(rows, 1) if "".join(row).strip()}
    width = max(map(len, numbered.values()), default=0)
    return pd.DataFrame(
        [row + [""] * (width - len(row)) for row in numbered.values()], index=list(numbered), dtype=object
    )
