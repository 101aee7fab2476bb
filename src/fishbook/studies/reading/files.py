"""Turn files, however they were saved, into grids of text. Nothing here knows what the cells mean."""

import codecs
import csv
import io
import re
import sys
from collections import Counter
from itertools import islice
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from fishbook.errors import InputError
from fishbook.studies.reading.editing import as_grid
from fishbook.studies.reading.grid import Grid, refuse_stray_cell, refuse_too_many_rows, tidy
from fishbook.studies.reading.text import clean
from fishbook.studies.reading.workbooks import open_workbook

MAX_BYTES, QUICK_BYTES = 500_000_000, 5_000_000
TEXT_SUFFIXES = {".csv", ".tsv", ".tab", ".txt", ".inp"}
WORKBOOK_SUFFIXES = {".xlsx", ".xlsm", ".xls", ".ods"}
_NOT_DATA = (".", "~$", "readme.", "license.", "licence.")
# How much of the start of a file is looked at to tell its encoding, and its delimiter.
ENCODING_BYTES = 2000
DELIMITER_CHARACTERS, DELIMITER_LINES = 200_000, 200
# Rows with more cells than this may end in a run of empty ones.
ROOMY_ROW = 100
# In UTF-16 every other byte of Western text is zero. In the other encodings none is.
UTF16_ZERO_SHARE = 0.25

Source: TypeAlias = str | Path | pd.DataFrame | dict[str, pd.DataFrame] | list[Grid]


def open_grids(source: Source) -> list[Grid]:
    """Grids that are already open pass through, so that several readings of a file cost one parse."""
    if isinstance(source, list):
        return list(source)
    if isinstance(source, pd.DataFrame):
        return [as_grid("", source)]
    if isinstance(source, dict):
        return [as_grid(name, frame) for name, frame in source.items()]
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
        if file.suffix.lower() in TEXT_SUFFIXES | WORKBOOK_SUFFIXES and not file.name.lower().startswith(_NOT_DATA)
    ]
    if not files:
        raise InputError(f"The folder {path} holds no tables. Save them there as .csv, .tsv or .xlsx.")
    return files


def _open_file(path: Path) -> list[Grid]:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path} is over the limit of {MAX_BYTES // 10**6} MB. Remove the columns you don't need.")
        content = path.read_bytes()
        if len(content) > QUICK_BYTES:
            print(f"Reading {path} ({len(content) / 10**6:.0f} MB) ...", file=sys.stderr)
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Close it in other programs and retry.") from error
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return open_workbook(path, content)
    text = re.sub("\r\n?", "\n", _decode(path, content)).rstrip("\x1a")
    refuse_too_many_rows(str(path), text.count("\n"))
    return [_from_mark_file(path, text) if path.suffix.lower() == ".inp" else _from_delimited(path, text)]


def _decode(path: Path, content: bytes) -> str:
    start = content[:ENCODING_BYTES]
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-32" if content.startswith(codecs.BOM_UTF32_LE) else "utf-16"]
    elif start.count(0) > UTF16_ZERO_SHARE * len(start):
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
    csv.field_size_limit(MAX_BYTES)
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
    widths = {number: len(row) for number, row in enumerate(rows[:DELIMITER_LINES], 1)}
    if max(map(len, rows), default=0) > max(widths.values(), default=0) or max(widths.values(), default=0) > ROOMY_ROW:
        rows = _without_empty_ends(path, rows)
    return Grid(path.stem, str(path), tidy(rows), groupings=",." if delimiter == ";" else ",", widths=widths)


def _without_empty_ends(path: Path, rows: list[list[str]]) -> list[list[str]]:
    for row in rows:
        while row and not row[-1].strip():
            row.pop()
    widest = max(range(len(rows)), key=lambda number: len(rows[number]))
    place = f"column {len(rows[widest]):,} of row {widest + 1:,}"
    refuse_stray_cell(str(path), len(rows), len(rows[widest]), sum(map(len, rows)), place)
    return rows


def _regularity(text: str, delimiter: str) -> tuple[int, int]:
    """How many of the first lines split into the same number of cells, and into how many."""
    try:
        rows = list(islice(csv.reader(io.StringIO(text[:DELIMITER_CHARACTERS]), delimiter=delimiter), DELIMITER_LINES))
    except csv.Error:
        return 0, 0
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return 0, 0
    width, lines = widths.most_common(1)[0]
    return lines, width


def _from_mark_file(path: Path, text: str) -> Grid:
    """Program MARK's format. A row is the fields of a record, which ends at a semicolon and may span lines."""
    text = re.sub(r"/\*.*?\*/", lambda comment: " " + "\n" * comment[0].count("\n"), text, flags=re.DOTALL)
    if "/*" in text:
        row = text.count("\n", 0, text.index("/*")) + 1
        raise InputError(f"{path}, row {row}: a comment is never closed. End it with */.")
    if ";" in text:
        # A title or a label that lacks its semicolon would swallow the record on the next line.
        text = re.sub(r"(?m)^([ \t]*[^\W\d][^;\n]*)$(?=\s*([01.]{2,}\s|[^\W\d]))", r"\1;", text)
    rows, numbers, line = [], [], 1
    for record in text.split(";") if ";" in text else text.splitlines(keepends=True):
        if fields := list(filter(clean, record.split())):
            rows.append(fields)
            numbers.append(line + record.count("\n", 0, record.index(fields[0])))
        line += record.count("\n")
    return Grid(path.stem, str(path), tidy(rows, numbers), decimal=".", is_mark_file=True)
