"""What the rows of a table were taken to be, and what in it was not used.

The user can judge both, and fishbook cannot.
"""

import pandas as pd

from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import counted, distinct, is_blank, quote, squash

# A column with no more values than this is shown with them, while there is room in this many characters.
FEW_VALUES, ROOM_FOR_VALUES = 8, 420
LONGEST_VALUE, MOST_NAMED = 20, 40
CAVEAT = "fishbook cannot know what an unused column means. Check that none of them changes what a row is."


def rows_taken(sheets: list[Sheet], fates: dict[str, dict[str, int]]) -> str:
    """`fates` are those of `Reading.fates`."""
    parts = []
    for sheet in sheets:
        used, whole = sheet.rows_used, sum(fates[sheet.table.name].values())
        of_whole, each = f" (of {whole:,})" if whole != used else "", sheet.each or sheet.table.each
        if len(sheets) == 1:
            rows = f"Each of the {used:,} rows used" if used > 1 else "The one row used"
            return f"{rows}{of_whole} was taken to be {each}."
        parts.append(f"{each}, in the {used:,} rows used{of_whole} from {sheet.table.name}")
    return f"A row was taken to be {'; '.join(parts)}."


def columns_taken(sheets: list[Sheet]) -> list[str]:
    """A paragraph for each table. Tables that share a file leave unused only the columns that none of them uses."""
    paragraphs, any_unused = [], False
    for sheet in sheets:
        kin = [other for other in sheets if other.origin == sheet.origin]
        unused = [header for header in sheet.unused if sheet is kin[0] and all(header in each.unused for each in kin)]
        any_unused |= bool(unused)
        if text := f"{_roles(sheet)} {_unused(sheet, unused)}".strip():
            paragraphs.append(f"In {sheet.table.name}: {text}" if len(sheets) > 1 else text)
    if any_unused:
        paragraphs[-1] += f" {CAVEAT}"
    return paragraphs


def _roles(sheet: Sheet) -> str:
    """The headers that do not speak for themselves."""
    roles = [
        f"{quote(match.header)} as {stem.replace('_', ' ')}"
        for name, match in sheet.matches.items()
        if not squash(match.header).startswith(squash(stem := sheet.table[name].stem))
    ]
    return f"Read {', '.join(roles)}." if roles else ""


def _unused(sheet: Sheet, headers: list[str]) -> str:
    """Columns with two or three values are the likeliest to matter, and constant ones the least."""
    sizes = {header: len(distinct(sheet.cells(header))[1]) for header in headers}
    shown: dict[str, str] = {}
    for header in sorted(headers, key=lambda header: (sizes[header] == 1, sizes[header])):
        if sizes[header] <= FEW_VALUES:
            text = f"{quote(header)} ({_tally(sheet.cells(header))})"
            if sum(map(len, shown.values())) + len(text) <= ROOM_FOR_VALUES:
                shown[header] = text
    others = [quote(header) for header in headers if header not in shown]
    if len(others) > MOST_NAMED:
        others[MOST_NAMED:] = [f"and {counted(len(others) - MOST_NAMED, 'other')}"]
    parts = [*shown.values(), ", ".join(others)]
    return f"Not used: {'; '.join(filter(None, parts))}." if headers else ""


def _tally(cells: pd.Series) -> str:
    counts = cells.value_counts()

    def label(text: str) -> str:
        if is_blank(text):
            return text or "blank"
        # A value that ends in a digit would run into its count.
        plain = text.isprintable() and len(text) <= LONGEST_VALUE and not text[-1].isdigit()
        return text if plain else quote(text)

    return ", ".join(f"{label(text)} {count:,}" for text, count in counts[counts > 0].items())
