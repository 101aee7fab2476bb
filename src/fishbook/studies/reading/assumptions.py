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


def stated(sheets: list[Sheet], passed_over: dict[str, list[str]]) -> list[str]:
    """A paragraph or two for each table. `passed_over` has each table's unused headers."""
    paragraphs = []
    for sheet in sheets:
        own = f" of {quote(sheet.records.grid.name or sheet.table.name)}" if len(sheets) > 1 else ""
        rows = f"Each of the {sheet.rows_used:,} rows used{own}" if sheet.rows_used > 1 else f"The one row used{own}"
        sentences = [f"{rows} was taken to be {sheet.each or sheet.table.each}.", _roles(sheet)]
        unused = _unused(sheet, passed_over[sheet.table.name])
        if len(sheets) > 1:
            sentences.append(unused)
        paragraphs.append(" ".join(filter(None, sentences)))
        if len(sheets) == 1 and unused:
            paragraphs.append(unused)
    if any(passed_over.values()):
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
