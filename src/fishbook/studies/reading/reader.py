"""The one reader of users' tables: it finds each table, selects its rows, and reads its columns."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishbook.errors import suggest
from fishbook.studies.questions import doubts, guesses, slips
from fishbook.studies.questions.problems import Problems, use
from fishbook.studies.reading import assumptions, ledger, sums, values
from fishbook.studies.reading.cells import ColumnReader
from fishbook.studies.reading.files import Source, open_grids
from fishbook.studies.reading.finding import Finder
from fishbook.studies.reading.grid import visible
from fishbook.studies.reading.headers import (
    BY_VALUES,
    EXACT,
    FALLBACK,
    Columns,
    Match,
    all_named,
    candidates,
    listed,
    named,
)
from fishbook.studies.reading.joins import SHEET
from fishbook.studies.reading.records import PART, Records, under_headers
from fishbook.studies.reading.schema import Column, Table
from fishbook.studies.reading.selection import EACH, Where, header_and_sign, select
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import filled, quote

HEADERS_LISTED = 20
# The decimal mark is judged from this many distinct texts of each column of numbers.
DECIMALS_SAMPLED = 2000


class Reading:
    """A user's tables while they are being read. Chapters add their own checks, then call `finish`.

    `inferred` holds the values that a chapter found for options that the user did not set.
    """

    def __init__(
        self, source: Source, columns: Columns | None = None, where: Where | None = None, ignore: Sequence[str] = ()
    ) -> None:
        self.grids = visible(open_grids(source))
        self.mapping, self.where, self.ignore = dict(columns or {}), dict(where or {}), listed(ignore)
        self.problems = Problems()
        self.sheets: dict[str, Sheet] = {}
        self.notes = [note for grid in self.grids for note in grid.notes]
        self.warnings = [warning for grid in self.grids for warning in grid.warnings]
        self.inferred: dict[str, Any] = {}
        self._added_up: list[str] = []

    def read(self, *tables: Table) -> dict[str, Sheet]:
        """Read whichever of the tables are there. Raises InputError if any cannot be, or leaves a question."""
        columns = [column for table in tables for column in table.columns]
        everything = [under_headers(grid, columns, self.mapping) for grid in self.grids]
        for wanted in (wanted for headers in self.mapping.values() for wanted in listed(headers)):
            self._added_up += [part for records in everything for part in sums.add_up(records, wanted)]
        headers = [header for records in everything for header in records.cells]
        selectors = [header_and_sign(key)[0] for key in self.where]
        ignored = [header for wanted in self.ignore for header in all_named(wanted, [*headers, SHEET])]
        for records in everything:
            _ignore(records, [header for header in ignored if not named(header, selectors)])
        finder = Finder(everything, tables, self.mapping, selectors, self.problems)
        self._check_flags(columns, headers + [header for each in finder.found.values() for header in each.cells])
        self.notes += select(finder.found, self.where, self.problems)
        for records in finder.found.values():
            _ignore(records, ignored)
        self.problems.raise_any()
        self._tell_of_the_rest(finder)
        for table in tables:
            if table.name in finder.found:
                self.sheets[table.name] = self._read_sheet(table, finder.found[table.name])
        self.finish()
        return self.sheets

    @property
    def assumed(self) -> list[str]:
        """What each row was taken to be, then which header was taken for what, and the columns that were not used."""
        sheets = list(self.sheets.values())
        return [assumptions.rows_taken(sheets, self.fates()), *assumptions.columns_taken(sheets)]

    @property
    def all_warnings(self) -> list[str]:
        return [*(warning for sheet in self.sheets.values() for warning in sheet.all_warnings), *self.warnings]

    def fates(self, opened: Mapping[str, int] | None = None) -> dict[str, dict[str, int]]:
        """For each table, its rows by what became of them.

        `opened` has the rows of each file that a notebook opened.
        """
        found, opened = {}, opened or {}
        for name, sheet in self.sheets.items():
            parts = list(opened) if len(opened) == 1 else sheet.records.parts or [sheet.records.grid.name]
            in_file = sum(opened[part] for part in parts) if set(parts) <= set(opened) else None
            found[name] = ledger.fates(sheet.left_out, sheet.rows_used, in_file)
        return found

    def as_columns(self) -> dict[str, list[str]]:
        """The `columns` that spell out which header was taken for what, with any unit or order of dates."""
        columns: dict[str, list[str]] = {}
        for sheet in self.sheets.values():
            for name, match in sheet.matches.items():
                column = sheet.table[name]
                stated = f"{column.stem}_{sheet.date_orders.get(name) or match.form}"
                headers = columns.setdefault(stated if stated in column.forms else name, [])
                if match.header not in headers:
                    headers.append(match.header)
        return columns

    def finish(self) -> None:
        for sheet in self.sheets.values():
            if sheet.frame.empty and not self.problems:
                account = [*sheet.all_notes, *sheet.all_warnings]
                sheet.refuse(" ".join(["No complete row of data is left. Fill in the required columns.", *account]))
        self.problems.raise_any()

    def _check_flags(self, columns: list[Column], headers: list[str]) -> None:
        for name in self.mapping:
            if not any(name in column.forms for column in columns):
                hint = suggest(name, [column.name for column in columns])
                self.problems.add("--column", f"There is no column called {quote(name)}. {hint}")
        flags = {
            # A header that is the column's own name says nothing, and so may be absent.
            "--column": [header for name, each in self.mapping.items() for header in listed(each) if header != name],
            "--where": [header_and_sign(header)[0] for header, chosen in self.where.items() if chosen is not EACH],
            "--by": [header for header, chosen in self.where.items() if chosen is EACH],
            "--ignore": self.ignore,
        }
        for flag, wanted in flags.items():
            for header in (header for header in wanted if not named(header, headers)):
                self.problems.add(flag, f"No table has a column headed {quote(header)}. {suggest(header, headers)}")

    def _tell_of_the_rest(self, finder: Finder) -> None:
        """Those that look like one of the tables take a warning."""
        alike = [
            each
            for each in finder.left
            if any(like.complete or like.matched > 1 for like in finder.like(each).values())
        ]
        for told, rest in ((self.warnings, alike), (self.notes, [each for each in finder.left if each not in alike])):
            if rest:
                names = ", ".join(quote(records.grid.name) for records in rest)
                told.append(
                    f"Passed over {names}, as neither a table that is still needed nor one that could be joined."
                )

    def _with_implied(self, records: Records) -> Columns:
        claimed = [header for headers in self.mapping.values() for header in listed(headers)]
        implied = {name: header for name, header in records.implied.items() if not named(header, claimed)}
        return implied | self.mapping

    def _read_sheet(self, table: Table, records: Records) -> Sheet:
        frame, before = pd.DataFrame(index=records.cells.index), len(self.problems)
        sheet = Sheet(table, records, frame, self.problems, notes=records.notes, warnings=records.warnings)
        for fault in records.faults:
            sheet.refuse(fault)
        found = candidates(table, records.cells, self._with_implied(records))
        used = {hit.header for hits in found.values() for hit in hits}
        sheet.unused = [header for header in records.cells if header not in {*used, *self._added_up}]
        if not len(records.cells):
            sheet.refuse("There is a header but no data. Add a row for each record below it.")
            return sheet
        _ask_for_columns(sheet, found)
        repeats = _read_columns(sheet, found)
        # A bad cell may be in only one of several series, so the question that would part them is still asked.
        faults = len(self.problems)
        if any(problem.answers for problem in self.problems[before:]) or table.lacking(sheet.matches):
            return sheet

        _tell_of_guesses(sheet)
        slips.mend(sheet)
        slips.ask_which_species(sheet)
        for doubt in table.doubts:
            for header in list(sheet.unused):
                if len(self.problems) == faults and len(sheet.frame) and filled(sheet.cells(header)):
                    doubt(sheet, header)
        for header in sheet.unused:
            doubts.offer_to_split(sheet, header)
        _add_repeats(sheet, repeats)
        for check in table.checks:
            if len(self.problems) == before and len(sheet.frame):
                check(sheet)
        return sheet


def _ignore(records: Records, headers: list[str]) -> None:
    for header in (header for header in dict.fromkeys(headers) if header in records.cells):
        records.cells = records.cells.drop(columns=header)
        records.notes.append(f"Ignored {quote(header)}, as asked.")


def _tell_of_guesses(sheet: Sheet) -> None:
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


def _ask_for_columns(sheet: Sheet, found: dict[str, list[Match]]) -> None:
    cells = sheet.records.cells
    row = f"Row {sheet.records.header_row}: " if sheet.records.header_row else ""
    for column in sheet.table.columns:
        headers = [hit.header for hit in found.get(column.name, [])]
        if len(headers) > 1 and not column.repeats and not column.cosmetic:
            sheet.refuse(
                f"{row}The columns {' and '.join(map(quote, headers))} could each be {column.name}. Choose one.",
                [use(column.stem, header) for header in guesses.among(column, headers, cells)],
            )
        elif column in sheet.table.lacking(found):
            there = ", ".join(map(quote, list(cells)[:HEADERS_LISTED]))
            sheet.refuse(
                f"{row}This looks most like the table {quote(sheet.table.name)}, but no column is known to hold "
                f"{column.name} ({column.meaning}). The headers are {there}. "
                f"Add one headed {column.name}, or name yours with --column.",
                [use(column.stem, header) for header in guesses.headers_for(column, cells[sheet.unused])],
            )


def _read_columns(sheet: Sheet, found: dict[str, list[Match]]) -> list[dict[str, pd.Series]]:
    """Fill the sheet's frame. Returns the columns of each later record that shares a row with the first."""
    table, cells = sheet.table, sheet.records.cells
    numeric = [hits[0].header for name, hits in found.items() if table[name].kind in ("number", "age", "degrees")]
    decimal = sheet.records.grid.decimal or values.decimal_mark(
        [text for header in numeric for text in filled(cells[header])[:DECIMALS_SAMPLED]]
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


def _add_repeats(sheet: Sheet, repeats: list[dict[str, pd.Series]]) -> None:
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
                [use(later.stem, header) for header in guesses.headers_for(later, spare)],
            )
            return
        shared = sheet.frame[sheet.frame.columns.intersection(["lake", "fish", "tag_series", "species"])]
        again = shared.assign(**columns).dropna(subset=[n for n in needed if not sheet.table[n].cosmetic])
        frames.append(again.set_axis(again.index + number * max(len(sheet.records.parts), 1) * PART))
    sheet.frame = pd.concat(frames)
    sheet.notes.append(f"Read {len(sheet.frame) - len(frames[0]):,} recaptures from beside their releases.")
