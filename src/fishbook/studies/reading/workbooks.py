"""Read a workbook as its owner sees it: merged cells filled, hidden sheets known, and errors not taken for blanks."""

import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

import xlrd
from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum
from xlrd.compdoc import SIGNATURE, CompDocError

from fishbook.errors import InputError
from fishbook.studies.reading import opendocument
from fishbook.studies.reading.grid import MAX_COLUMNS, Grid, as_text, refuse_stray_cell, tidy

# A spreadsheet keeps 15 digits of a number.
LARGEST_EXACT = 1e15
MAX_COLUMNS_IN_ALL = 4000
FAULT = re.compile(r"#(REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|CALC!|ERROR!?)|.* in cell [A-Z]+\d+")
_FILLED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_CELL_WITH_FAULT = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?:[^>]* t="e"[^>]*>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)'
    rb'|(?![^>]* t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>)'
)


def open_workbook(path: Path, content: bytes) -> list[Grid]:
    try:
        parts = _sheets_as_xml(content)
        for name, xml in parts.items():
            _refuse_stray_cell(f"{path}, sheet '{name}'", xml)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {name: workbook.get_sheet_by_name(name) for name in workbook.sheet_names}
        errors, merges = opendocument.errors_and_merges(content)
        faults = [*_faults(parts), *errors, *_errors_in_xls(content)]
    except (CalamineError, xlrd.XLRDError, CompDocError, zipfile.BadZipFile, ElementTree.ParseError) as error:
        raise InputError(f"{path} is damaged or has a password. Save a plain copy as .xlsx or .csv.") from error
    if (columns := sum(sheet.width for sheet in sheets.values())) > MAX_COLUMNS_IN_ALL:
        raise InputError(
            f"{path} has {columns:,} columns in its {len(sheets):,} sheets, and the limit is {MAX_COLUMNS_IN_ALL:,}. "
            "Copy the sheets that you need into a new workbook."
        )
    hidden = {sheet.name for sheet in workbook.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible}
    cells = {}
    for name, sheet in sheets.items():
        rows = [[as_text(cell, LARGEST_EXACT) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
        for row, column, text in (fault[1:] for fault in faults if fault[0] == name):
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
        spans = [(top, left, bottom) for (top, left), (bottom, _) in sheet.merged_cell_ranges or []]
        for top, left, bottom in spans + merges.get(name, []):
            for below in rows[top + 1 : bottom + 1]:
                below[left : left + 1] = rows[top][left : left + 1]
        cells[name] = tidy(rows)
    several = sum(not each.empty for each in cells.values()) > 1
    return [
        Grid(
            name if several else f"{path.stem} {name}",
            f"{path}, sheet '{name}'",
            each,
            ".",
            hidden=name in hidden,
        )
        for name, each in cells.items()
    ]


def _sheets_as_xml(content: bytes) -> dict[str, bytes]:
    """Of an .xlsx file. Other workbooks have none."""
    if not content.startswith(b"PK"):
        return {}
    archive = zipfile.ZipFile(io.BytesIO(content))
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(archive.namelist()):
        return {}
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: "xl/" + link.attrib["Target"].removeprefix("/xl/") for link in links}
    found = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next(targets[value] for key, value in sheet.attrib.items() if key.endswith("}id"))
        found[sheet.attrib["name"]] = archive.read(target) if target in archive.namelist() else b""
    return found


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _refuse_stray_cell(origin: str, xml: bytes) -> None:
    if cells := _FILLED_CELL.findall(xml):
        rightmost = max({letters for letters, _ in cells}, key=_column_number)
        stray = cells[-1] if _column_number(rightmost) <= MAX_COLUMNS else next(c for c in cells if c[0] == rightmost)
        place = f"the cell {b''.join(stray).decode()}"
        refuse_stray_cell(origin, int(cells[-1][1]), _column_number(rightmost), len(cells), place)


def _faults(sheets: dict[str, bytes]) -> Iterator[tuple[str, int, int, str]]:
    """The sheet, row, column and description of each error and uncomputed formula, which calamine reads as blank."""
    for name, xml in sheets.items():
        for letters, row, error in _CELL_WITH_FAULT.findall(xml) if b"<f" in xml or b't="e"' in xml else []:
            text = f"{error.decode() or 'uncomputed formula'} in cell {letters.decode()}{int(row)}"
            yield name, int(row) - 1, _column_number(letters) - 1, text


def _errors_in_xls(content: bytes) -> Iterator[tuple[str, int, int, str]]:
    """The same for the old binary format."""
    if not content.startswith(SIGNATURE):
        return
    for sheet in xlrd.open_workbook(file_contents=content, ragged_rows=True, logfile=io.StringIO()).sheets():
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    error = xlrd.error_text_from_code.get(cell.value, "#ERROR!")
                    yield sheet.name, row, column, f"{error} in cell {xlrd.cellname(row, column)}"
