"""The one reader of users' tables: it finds each table, selects its rows, and reads its columns."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from fishbook.errors import suggest
from fishbook.studies import rules
from fishbook.studies.questions import column_checks, entry_errors
from fishbook.studies.questions.problems import Problems
from fishbook.studies.reading import assumptions, filling, ledger
from fishbook.studies.reading.choice import Choice, without_ignored
from fishbook.studies.reading.files import Source, open_grids
from fishbook.studies.reading.finding import Finder, find
from fishbook.studies.reading.grid import Grid, visible
from fishbook.studies.reading.headers import (
    FALLBACK,
    Columns,
    Match,
    candidates,
    listed,
    named,
)
from fishbook.studies.reading.records import Records
from fishbook.studies.reading.schema import Column, Table
from fishbook.studies.reading.selection import EACH, Where, check_arguments, header_and_sign, select
from fishbook.studies.reading.sheet import MOST_EXAMINED, Sheet
from fishbook.studies.reading.text import quote, some


class Reading:
    """A user's tables while they are being read. Chapters add their own checks, then call `finish`.

    `inferred` holds the values that a chapter found for options that the user did not set.
    """

    def __init__(
        self,
        source: Source,
        columns: Columns | None = None,
        where: Where | None = None,
        ignore: Sequence[str] = (),
        use: Sequence[str] = (),
        also: Sequence[str] = (),
    ) -> None:
        """`also` has the headers that options name, which are read even if `use` leaves them out."""
        check_arguments(columns=columns, where=where, ignore=ignore, use=use)
        self.mapping, self.where = dict(columns or {}), dict(where or {})
        self.choice = Choice(
            tuple(visible(open_grids(source))),
            tuple((name, tuple(listed(headers))) for name, headers in self.mapping.items()),
            tuple(header_and_sign(key)[0] for key in self.where),
            tuple(listed(ignore or ())),
            tuple(listed(use or ())),
            tuple(also),
        )
        self.problems = Problems()
        self.sheets: dict[str, Sheet] = {}
        self.notes = [note for grid in self.grids for note in grid.notes]
        self.warnings = [warning for grid in self.grids for warning in grid.warnings]
        self.inferred: dict[str, Any] = {}

    @property
    def grids(self) -> tuple[Grid, ...]:
        return self.choice.grids

    def read(self, *tables: Table) -> dict[str, Sheet]:
        """Read whichever of the tables are there. Raises InputError if any cannot be, or leaves a question."""
        finder = find(self.choice, tables)
        self.problems += finder.problems
        found = {name: records.copy() for name, records in finder.found.items()}
        headers = [header for each in (*finder.records, *found.values()) for header in (*each.headers, *each.cells)]
        self._check_flags([column for table in tables for column in table.columns], headers)
        self.notes += select(found, self.where, self.problems)
        self.problems.raise_any()
        self._tell_of_the_rest(finder)
        self.problems.layout.others = sum(records.cells.shape[1] for records in finder.left)
        added_up = [part for each in finder.records for part in each.added_up]
        for table in tables:
            if table.name in found:
                without_ignored(found[table.name], self.choice.ignore)
                self.sheets[table.name] = self._read_sheet(table, found[table.name], added_up)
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
            "--ignore": self.choice.ignore,
            "--use": self.choice.use,
        }
        for flag, wanted in flags.items():
            for header in (header for header in wanted if not named(header, headers)):
                self.problems.add(flag, f"No table has a column headed {quote(header)}. {suggest(header, headers)}")

    def _tell_of_the_rest(self, finder: Finder) -> None:
        if finder.left:
            names = some([quote(records.grid.name) for records in finder.left])
            likes = [like for each in finder.left for like in finder.like(each).values()]
            told = self.warnings if any(like.complete or like.matched > 1 for like in likes) else self.notes
            told.append(f"Passed over {names}, as neither a table that is still needed nor one that could be joined.")

    def _with_implied(self, records: Records) -> Columns:
        implied = {name: header for name, header in records.implied.items() if not named(header, self.choice.mapped)}
        return implied | self.mapping

    def _describe_layout(self, sheet: Sheet, found: dict[str, list[Match]]) -> None:
        """If a column is lacking, the table is not understood, so a loose match to another is no evidence either."""
        layout, lacking = self.problems.layout, sheet.table.lacking(found)
        unsure = [name for name, hits in found.items() if hits[1:] or (lacking and hits[0].rank >= FALLBACK)]
        layout.needed += [column.stem for column in sheet.table.columns if column in lacking or column.name in unsure]
        layout.known += [hits[0].header for name, hits in found.items() if name not in unsure]
        layout.others += len(sheet.unused)

    def _read_sheet(self, table: Table, records: Records, added_up: list[str]) -> Sheet:
        frame, before = pd.DataFrame(index=records.cells.index), len(self.problems)
        sheet = Sheet(table, records, frame, self.problems, notes=records.notes, warnings=records.warnings)
        for fault in records.faults:
            sheet.refuse(fault)
        found = candidates(table, records.cells, self._with_implied(records))
        used = {hit.header for hits in found.values() for hit in hits}
        sheet.unused = [header for header in records.cells if header not in {*used, *added_up}]
        if not len(records.cells):
            sheet.refuse("There is a header but no data. Add a row for each record below it.")
            return sheet
        self._describe_layout(sheet, found)
        if len(records.cells) > table.most_rows and not table.lacking(found):
            sheet.refuse(
                f"There are {len(records.cells):,} rows, and the limit for the table {quote(table.name)} is "
                f"{table.most_rows:,}. Choose some with --where, or analyse it in parts with --by."
            )
            return sheet
        filling.ask_for_columns(sheet, found)
        repeats = filling.read_columns(sheet, found)
        # A bad cell may be in only one of several series, so the question that would part them is still asked.
        if any(problem.answers for problem in self.problems[before:]) or table.lacking(sheet.matches):
            return sheet

        filling.tell_of_guesses(sheet)
        filling.tell_of_columns_passed_over(sheet, self.choice.use)
        entry_errors.mend(sheet)
        rules.apply(sheet)
        if len(sheet.unused) > MOST_EXAMINED:
            sheet.warnings.append(
                f"Of the {len(sheet.unused):,} unused columns, only the {MOST_EXAMINED} with the fewest values were "
                "searched for trouble. Name those that matter with --use."
            )
        sheet.splits = column_checks.splits(sheet)
        filling.add_repeats(sheet, repeats)
        for check in table.checks:
            if len(self.problems) == before and len(sheet.frame):
                check(sheet)
        return sheet
