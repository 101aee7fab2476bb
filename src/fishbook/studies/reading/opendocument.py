"""What calamine does not report of an .ods file: its errors and its merged cells."""

import io
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def errors_and_merges(content: bytes) -> tuple[list[tuple[str, int, int, str]], dict[str, list[tuple[int, int, int]]]]:
    """The sheet, row, column and text of each error; and by sheet, the top row, column and bottom row of each merge."""
    errors: list[tuple[str, int, int, str]] = []
    merges: dict[str, list[tuple[int, int, int]]] = {}
    archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
    if archive is None or "content.xml" not in archive.namelist():
        return errors, merges
    for sheet in ElementTree.fromstring(archive.read("content.xml")).iter(f"{_TABLE}table"):
        name = sheet.get(f"{_TABLE}name", "")
        for row, column, cell in _cells(sheet):
            text = "".join(cell.itertext()).strip()
            if cell.get(f"{_TABLE}formula") and text.startswith(("#", "Err:")):
                errors.append((name, row, column, f"{text} in cell {_letters(column)}{row + 1}"))
            if (rows := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                merges.setdefault(name, []).append((row, column, row + rows - 1))
    return errors, merges


def _cells(sheet: ElementTree.Element) -> Iterator[tuple[int, int, ElementTree.Element]]:
    """A run of like cells or rows is written once."""
    row = 0
    for cells in sheet.iter(f"{_TABLE}table-row"):
        column = 0
        for cell in cells:
            yield row, column, cell
            column += int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        row += int(cells.get(f"{_TABLE}number-rows-repeated", 1))


def _letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (_letters(before - 1) if before else "") + chr(ord("A") + last)
