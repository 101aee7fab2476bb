"""The one reader of users' tables: it finds each table and reads its columns."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from fishbook.errors import InputError
from fishbook.inputs import slips
from fishbook.inputs.files import Grid, Source, open_grids
from fishbook.inputs.headers import check_mapping, find_header, mappable_names, match_headers, squash
from fishbook.inputs.problems import Problems, name_rows, quote
from fishbook.inputs.schema import Table
from fishbook.inputs.sheet import Sheet
from fishbook.inputs.values import clean, decimal_mark, read_column

SUMMARY_ROW = re.compile("((grand )?totals?|sum|mean|average):?", re.IGNORECASE)


class Reading:
    """A user's tables while they are being read. Chapters add their own checks, then call `finish`."""

    def __init__(self, source: Source, columns: Mapping[str, str] | None = None) -> None:
        self.grids = open_grids(source)
        self.mapping = dict(columns or {})
        self.problems = Problems()
        self.sheets: dict[str, Sheet] = {}
        self.notes: list[str] = []

    def read(self, *tables: Table) -> dict[str, Sheet]:
        """Read whichever of the tables are there. Those whose columns cannot all be told apart are left out."""
        for message in check_mapping(tables, self.mapping):
            self.problems.add("--column", message)
        found = self._assign(tables)
        headers = set()
        for table in tables:
            if table.name in found:
                headers |= {squash(header) for header in find_header(found[table.name], table, self.mapping)[1]}
                self._read_sheet(table, found[table.name])
        for name, header in self.mapping.items():
            if squash(header) not in headers:
                self.problems.add("--column", f"No table has a column headed {quote(header)} to use as {name}.")
        return self.sheets

    def finish(self) -> None:
        for sheet in self.sheets.values():
            if sheet.frame.empty and not self.problems:
                sheet.refuse(" ".join(["No complete row of data is left. Fill in the required columns.", *sheet.notes]))
        self.problems.raise_any()

    def fit(self, grid: Grid, table: Table) -> tuple[bool, int]:
        """Whether a grid has all of a table's required columns, and how many of its columns in all."""
        matches, complaints = match_headers(table, find_header(grid, table, self.mapping)[1], self.mapping)
        absent = {name for name, complaint in complaints.items() if complaint.startswith("No column")}
        return not absent, len(matches.keys() | complaints.keys() - absent)

    def _assign(self, tables: tuple[Table, ...]) -> dict[str, Grid]:
        """Tell tables apart by the name of the file or sheet, and failing that by their columns."""
        claims: dict[str, list[tuple[bool, Grid]]] = {}
        for grid in self.grids:
            words = "_".join(re.findall(r"[^\W_]+", grid.name.casefold()))
            fits = {table.name: self.fit(grid, table) for table in tables}
            named = [name for name in fits if re.search(f"(^|_){name.replace('_', '_?')}(_|$)", words)]
            complete = [name for name in fits if fits[name][0] and fits[name][1]]
            alone = len(self.grids) == 1
            candidates = (
                [name for name in named if name in complete] or (complete if alone else []) or named or complete
            )
            if candidates or alone:
                best = max(candidates or fits, key=lambda name: fits[name])
                claims.setdefault(best, []).append((best in named, grid))
            else:
                self.notes.append(f"Passed over {quote(grid.name)}, which is none of this chapter's tables.")
        found = {}
        for name, claimants in claims.items():
            rivals = [grid for named, grid in claimants if named] or [grid for _, grid in claimants]
            if len(rivals) > 1:
                others = " and ".join(grid.origin for grid in rivals[1:])
                self.problems.add(
                    rivals[0].origin, f"This and {others} could each be '{name}'. Join them, or keep one."
                )
            found[name] = rivals[0]
            self.notes += [
                f"Passed over {quote(g.name)}; '{name}' was read instead." for _, g in claimants if g is not rivals[0]
            ]
        if not found:
            names = ", ".join(table.name for table in tables)
            origins = "; ".join(grid.origin for grid in self.grids)
            raise InputError(
                f"None of these is a table of this chapter: {origins}. Name your files or sheets: {names}."
            )
        return found

    def _read_sheet(self, table: Table, grid: Grid) -> None:
        position, headers = find_header(grid, table, self.mapping)
        own_names = {name for column in table.columns for name in mappable_names(column)}
        matches, complaints = match_headers(table, headers, {k: v for k, v in self.mapping.items() if k in own_names})
        body = grid.cells.iloc[position + 1 :]
        totals = [
            row
            for row, cells in body.tail(3).iterrows()
            if SUMMARY_ROW.fullmatch(next(filter(None, cells.str.strip()), ""))
        ]
        body = body.drop(index=totals)
        sheet = Sheet(table, grid.origin, pd.DataFrame(index=body.index), {}, self.problems)
        if totals:
            sheet.notes.append(f"Dropped a summary at the foot of the table: {name_rows(totals)}.")
        for complaint in complaints.values():
            sheet.refuse(f"Row {grid.cells.index[position]}: {complaint}" if grid.cells.index[position] else complaint)
        if body.empty:
            sheet.refuse("There is a header but no data. Add a row for each record below it.")
            return
        self._refuse_overflow(sheet, body, headers, delimited=grid.decimal is None)

        numeric = [m.position for name, m in matches.items() if table[name].kind in ("number", "age", "degrees")]
        decimal = grid.decimal or decimal_mark([clean(text) for i in numeric for text in body[i].unique()[:2000]])
        for column in table.columns:
            if match := matches.get(column.name):
                values, wrong = read_column(column, match, body[match.position], decimal, grid.groupings)
                for complaint in wrong:
                    sheet.refuse(complaint)
                    sheet.refused[column.name] = values.index[values.isna()]
                if column.required or values.notna().any():
                    sheet.frame[column.name], sheet.matches[column.name] = values, match
        if complaints:
            return
        used = {match.position for match in matches.values()}
        if unused := [quote(header) for i, header in enumerate(headers) if header and i not in used]:
            more = f" and {len(unused) - 12} more" * (len(unused) > 12)
            sheet.notes.append(f"Columns not used: {', '.join(unused[:12])}{more}.")
        if "fish" in sheet.matches:
            slips.mend_tags(sheet)
        for column in table.columns:
            if column.required and not column.blanks:
                sheet.drop(sheet.frame[column.name].isna(), f"with no {column.name}")
                if column.kind in ("integer", "year", "flag"):
                    sheet.frame = sheet.frame.astype({column.name: np.int64})
        for name in sheet.matches:
            if table[name].kind == "text" and name != "fish":
                slips.unify_names(sheet, name)
        slips.warn_of_codes(sheet)
        slips.warn_of_copies(sheet)
        self.sheets[table.name] = sheet

    @staticmethod
    def _refuse_overflow(sheet: Sheet, body: pd.DataFrame, headers: list[str], delimited: bool) -> None:
        """Cells beyond the last header of a text file usually mean an unquoted comma, which shifts the whole row."""
        width = max(i for i, header in enumerate(headers) if header) + 1
        overflowing = (body.iloc[:, width:].map(str.strip) != "").any(axis=1)
        if delimited and overflowing.any():
            sheet.refuse(
                f"There are more cells than headers in {name_rows(list(body.index[overflowing]))}. "
                "Give every column a header, and put quotes round any value that holds a comma."
            )
