"""The one reader of users' tables: it finds each table, reads its columns, and keeps account of what it did."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fishbook.errors import InputError
from fishbook.inputs.files import Grid, Source, open_grids
from fishbook.inputs.headers import Match, check_mapping, find_header, mappable_names, match_headers, squash
from fishbook.inputs.problems import Problems, name_rows, quote
from fishbook.inputs.schema import Table
from fishbook.inputs.values import clean, decimal_mark, read_column

OUTLIER_SDS = 5
SUMMARY_ROW = re.compile("((grand )?totals?|sum|mean|average):?", re.IGNORECASE)


@dataclass
class Sheet:
    """One table as understood. `frame` has the schema's names and units, and the user's row numbers as its index."""

    table: Table
    origin: str
    frame: pd.DataFrame
    matches: dict[str, Match]
    problems: Problems
    notes: list[str] = field(default_factory=list)
    refused: dict[str, pd.Index] = field(default_factory=dict)

    def refuse(self, message: str) -> None:
        self.problems.add(self.origin, message)

    def refuse_rows(self, wrong: pd.Series, column: str, message: str) -> None:
        if wrong.any():
            header = self.matches[column].header if column in self.matches else column
            self.refuse(f"Column {quote(header)}, {name_rows(sorted(wrong.index[wrong]))}: {message}")

    def drop(self, unwanted: pd.Series, reason: str) -> None:
        if unwanted.any():
            rows = sorted(unwanted.index[unwanted])
            self.notes.append(
                f"Dropped {len(rows):,} {'row' if len(rows) == 1 else 'rows'} {reason}: {name_rows(rows)}."
            )
            self.frame = self.frame[~unwanted]

    def fill(self, defaults: Mapping[str, object]) -> None:
        """Give optional columns their default where they are absent or blank. Blanks are counted."""
        for name, default in defaults.items():
            if name in self.frame and (blank := self.frame[name].isna().sum()):
                self.notes.append(f"Took {name} to be {default} in the {blank:,} rows where it is blank.")
            self.frame[name] = self.frame[name].fillna(default) if name in self.frame else default

    def note_outliers(self, values: pd.Series, what: str) -> None:
        """Count values far from the rest, by a robust measure of spread. They are kept."""
        distance = (values - values.median()).abs()
        spread = max(1.4826 * distance.median(), 1.2533 * distance.mean())
        if rows := sorted(values.index[distance > OUTLIER_SDS * spread + 1e-9]):
            self.notes.append(
                f"Kept {len(rows):,} suspected outlier{'s' * (len(rows) > 1)} in {what}: {name_rows(rows)}."
            )

    def understood(self) -> pd.DataFrame:
        """A line per column: where it came from, its unit and its range."""
        lines = []
        for name, match in self.matches.items():
            values = self.frame[name].dropna()
            column = self.table[name]
            if values.empty:
                extent = "all blank"
            elif column.kind == "date":
                extent = f"{values.min():%Y-%m-%d} to {values.max():%Y-%m-%d}"
            elif column.kind in ("text", "sex", "history"):
                extent = f"{values.nunique():,} distinct"
            else:
                extent = f"{values.min():.7g} to {values.max():.7g}"
            unit = f"{column.unit}, from {match.unit}" if match.unit != column.unit else column.unit or ""
            lines.append((name, match.header, unit, extent, len(self.frame) - len(values)))
        return pd.DataFrame(lines, columns=["column", "your header", "unit", "values", "blank"])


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
        for column in table.columns:
            if column.required and not column.blanks:
                sheet.drop(sheet.frame[column.name].isna(), f"with no {column.name}")
                if column.kind in ("integer", "year", "flag"):
                    sheet.frame = sheet.frame.astype({column.name: np.int64})
        self._unify_names(sheet)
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

    @staticmethod
    def _unify_names(sheet: Sheet) -> None:
        """Names that differ only in case are one name, except for tags, where case may be all that tells two apart."""
        for name in sheet.matches:
            if sheet.table[name].kind != "text" or name == "fish":
                continue
            counts = sheet.frame[name].value_counts().sort_index().sort_values(ascending=False, kind="stable")
            commonest: dict[str, str] = {}
            spelling = {text: commonest.setdefault(text.casefold(), text) for text in counts.index}
            if changed := {text: kept for text, kept in spelling.items() if text != kept}:
                sheet.frame[name] = sheet.frame[name].replace(changed)
                pairs = ", ".join(f"{quote(text)} as {quote(kept)}" for text, kept in list(changed.items())[:5])
                sheet.notes.append(f"Read names in {name} that differ only in case as one: {pairs}.")
