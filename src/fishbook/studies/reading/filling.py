"""Fill one sheet's frame from the headers that were found for it, and ask for any that were not."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fishbook.studies.questions import guesses
from fishbook.studies.questions.problems import as_column
from fishbook.studies.reading import values
from fishbook.studies.reading.cells import ColumnReader
from fishbook.studies.reading.headers import (
    BY_VALUES,
    EXACT,
    FALLBACK,
    MAPPED,
    QUALIFIED,
    Match,
    named,
    recognise,
)
from fishbook.studies.reading.records import PART
from fishbook.studies.reading.schema import Column
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import LISTED, filled, quote, some

HEADERS_LISTED = 20
# The decimal mark is judged from this many distinct texts of each column of numbers.
DECIMALS_SAMPLED = 2000


def tell_of_guesses(sheet: Sheet) -> None:
    """The table could be read without an optional column, so a guess at one must be pointed out."""
    for name, match in sheet.matches.items():
        column = sheet.table[name]
        loose = match.rank >= FALLBACK and not column.required and column.kind not in ("year", "date", "event")
        guessed = loose or match.rank == BY_VALUES or (column.weighty and match.rank > EXACT)
        if guessed and not column.cosmetic and name in sheet.frame and sheet.frame[name].nunique() > 1:
            sheet.warnings.append(
                f"Column {quote(match.header)} was taken for the {column.stem}. If it means something else, leave it "
                "out with --ignore."
            )


def tell_of_columns_passed_over(sheet: Sheet, asked_for: Sequence[str]) -> None:
    """The user may well expect these to be used."""
    if idle := [quote(header) for header in sheet.unused if named(header, asked_for)]:
        sheet.warnings.append(
            f"{some(idle)} was searched for trouble, but plays no part in the model. To give it one, use --column, "
            "--where or --by."
        )
    for name, match in sheet.matches.items():
        column = sheet.table[name]
        if column.required and column.kind in ("age", "number") and match.rank != MAPPED:
            others = [header for header in sheet.unused if (hit := recognise(column, header)) and hit.rank <= QUALIFIED]
            if others := [quote(header) for header in others if values.sampled(column, sheet.cells(header))[0]]:
                sheet.warnings.append(
                    f"Took {quote(match.header)} for the {column.stem}, and not {some(others)}. "
                    "To choose, use --column."
                )


def ask_for_columns(sheet: Sheet, found: dict[str, list[Match]]) -> None:
    cells = sheet.records.cells
    row = f"Row {sheet.records.header_row}: " if sheet.records.header_row else ""
    for column in sheet.table.columns:
        headers = [hit.header for hit in found.get(column.name, [])]
        if len(headers) > 1 and not column.repeats and not column.cosmetic:
            sheet.refuse(
                f"{row}The columns {' and '.join(map(quote, headers))} could each be {column.name}. Choose one.",
                [as_column(column.stem, header) for header in guesses.among(column, headers, cells)],
            )
        elif column in sheet.table.lacking(found):
            unfit = [f" Column {quote(each)} {why}" for each in sheet.unused if (why := column.objection(each))]
            there = some(list(map(quote, cells)), most=HEADERS_LISTED)
            likely = guesses.headers_for(column, cells[sheet.unused], by_values=len(sheet.table.lacking(found)) == 1)
            sheet.refuse(
                f"{row}This looks most like the table {quote(sheet.table.name)}, but no column is known to hold "
                f"{column.name} ({column.meaning}). The headers are {there}. "
                f"Add one headed {column.name}, or name yours with --column.{''.join(unfit[:LISTED])}",
                [as_column(column.stem, header) for header in likely],
            )


def read_columns(sheet: Sheet, found: dict[str, list[Match]]) -> list[dict[str, pd.Series]]:
    """Fill the sheet's frame. Returns the columns of each later record that shares a row with the first."""
    table, cells = sheet.table, sheet.records.cells
    numeric = [hits[0].header for name, hits in found.items() if table[name].kind in ("number", "age", "degrees")]
    decimal = sheet.records.grid.decimal or values.decimal_mark(
        [text for header in numeric for text in filled(cells[header], DECIMALS_SAMPLED)]
    )
    repeats: dict[int, dict[str, pd.Series]] = {}
    unit_headers = set()
    lacking = {
        name: ~cells[hits[0].header].isin(filled(cells[hits[0].header])).to_numpy()
        for name, hits in found.items()
        if table[name].required and not table[name].blanks and table[name].kind != "tag"
    }
    for name, hits in found.items():
        column = table[name]
        for number, hit in enumerate(_to_read(column, hits)):
            first = sheet.matches.get(column.repeats or "")
            reader = ColumnReader(
                sheet, column, Match(hit.header, hit.rank, hit.form or (first.form if first else None)), decimal
            )
            for other, blank in lacking.items():
                if other != name:
                    reader.matters &= ~blank
            read = reader.read()
            unit_headers.add(reader.unit_header)
            if column.required or read.notna().any():
                sheet.matches.setdefault(name, reader.match)
                if column.repeats:
                    repeats.setdefault(number, {})[column.repeats] = read
                else:
                    sheet.frame[name] = read
            elif column.cosmetic and filled(cells[hit.header]):
                sheet.unused.append(hit.header)
    sheet.unused = [header for header in sheet.unused if header not in unit_headers]
    return list(repeats.values())


def _to_read(column: Column, hits: list[Match]) -> list[Match]:
    """Rival headers are a question, and none is read, unless the column is only plotted."""
    if column.repeats:
        return hits
    return hits[:1] if len(hits) == 1 or column.cosmetic else []


def add_repeats(sheet: Sheet, repeats: list[dict[str, pd.Series]]) -> None:
    """A recapture beside its release becomes a row of its own. Without tags, the row itself is the fish."""
    repeats = [columns for columns in repeats if not all(sheet.table[name].cosmetic for name in columns)]
    if not repeats:
        return
    repeated = [column.repeats for column in sheet.table.columns if column.repeats]
    if "fish" not in sheet.frame:
        sheet.frame["fish"] = np.char.add("row ", sheet.frame.index.to_numpy().astype(str)).astype(object)
    frames = [sheet.frame]
    for number, columns in enumerate(repeats, 1):
        needed = [name for name in repeated if name in columns or sheet.table[name].required]
        if lacking := [name for name in needed if name not in columns]:
            spare = sheet.records.cells[sheet.unused]
            later = next(column for column in sheet.table.columns if column.repeats == lacking[0])
            sheet.refuse(
                f"Recaptures are beside their releases, but no column is known to hold {later.name}. Add one.",
                [as_column(later.stem, header) for header in guesses.headers_for(later, spare)],
            )
            return
        shared = sheet.frame[sheet.frame.columns.intersection(["lake", "fish", "tag_series", "species"])]
        again = shared.assign(**columns).dropna(subset=[n for n in needed if not sheet.table[n].cosmetic])
        frames.append(again.set_axis(again.index + number * max(len(sheet.records.parts), 1) * PART))
    sheet.frame = pd.concat(frames)
    sheet.notes.append(f"Read {len(sheet.frame) - len(frames[0]):,} recaptures from beside their releases.")
