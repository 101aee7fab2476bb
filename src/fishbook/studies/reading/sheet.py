"""One table as it was understood, with an account of what was dropped, assumed or doubted."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from fishbook.errors import InputError, suggest
from fishbook.studies.questions.problems import Answer, Problem, Problems
from fishbook.studies.reading import units
from fishbook.studies.reading.grid import MAX_ROWS
from fishbook.studies.reading.headers import Match
from fishbook.studies.reading.ledger import LeftOut
from fishbook.studies.reading.records import Records
from fishbook.studies.reading.schema import Table
from fishbook.studies.reading.text import counted, filled, quote
from fishbook.studies.reading.values import dates_in, numbers_in

# The standard deviation of a normal distribution, over its median absolute deviation.
MAD_TO_SD = 1.4826
NAMES_LISTED, LONGEST_NAME = 8, 30
MOST_EXAMINED = 60
# To leave out or rewrite more rows than this, or more than this share of them, takes a warning.
FEW_ROWS, SMALL_SHARE = 5, 0.1


@dataclass
class Sheet:
    """`frame` has the schema's names and units, and the labels of the user's rows as its index.

    A report repeats the `warnings` at its top. `offers` are other sound readings, each with the flags that choose it,
    and `splits` are the lesser ones that only divide the rows. `each` says what a row was taken to be, where that is
    not just what the table's is. `aside` has the rows with a blank in a column of that kind, and `dropped` those that
    were left out.
    """

    table: Table
    records: Records
    frame: pd.DataFrame
    problems: Problems
    matches: dict[str, Match] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    offers: dict[str, Answer] = field(default_factory=dict)
    splits: dict[str, Answer] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)
    date_orders: dict[str, str] = field(default_factory=dict)
    each: str = ""
    aside: pd.DataFrame = field(default_factory=pd.DataFrame)
    dropped: list[LeftOut] = field(default_factory=list)

    @property
    def examined(self) -> list[str]:
        """The unused columns that are searched for trouble. Those with few values are the likeliest to matter."""
        sizes = {header: len(filled(cells)) for header, cells in self.records.cells[self.unused].items()}
        varied_first = sorted(filter(sizes.get, sizes), key=lambda header: (sizes[header] == 1, sizes[header]))
        return sorted(varied_first[:MOST_EXAMINED], key=self.unused.index)

    @property
    def rows_used(self) -> int:
        return len(self.records.cells) - sum(len(each.rows) for each in self.dropped)

    @property
    def left_out(self) -> list[LeftOut]:
        return [*self.records.passed_over, *self.dropped]

    @property
    def drops_matter(self) -> bool:
        unasked = [each for each in self.dropped if each.reason != "wish"]
        return any(each.reason == "judgement" for each in unasked) or self._many(
            sum(len(each.rows) for each in unasked)
        )

    @property
    def all_warnings(self) -> list[str]:
        """All the rows that were dropped make one warning, unless they are a few that could not have been used."""
        accounts = " ".join(each.account for each in self.dropped if each.reason != "wish")
        return [accounts, *self.warnings] if self.drops_matter else self.warnings

    @property
    def all_notes(self) -> list[str]:
        return [
            *self.notes,
            *(each.account for each in self.left_out if each.reason == "wish" or not self.drops_matter),
        ]

    @property
    def length_name(self) -> str:
        return "length_cm" if "length_cm" in self.frame else "length_mm"

    @property
    def origin(self) -> str:
        return self.records.grid.origin

    def header(self, column: str) -> str:
        return self.matches[column].header if column in self.matches else column

    def cells(self, header: str) -> pd.Series:
        """The text under a header, in the rows that are still in the frame."""
        cells = self.records.cells[header]
        return cells if cells.index.equals(self.frame.index) else cells.reindex(self.frame.index, fill_value="")

    def numbers(self, header: str) -> pd.Series:
        """The same as numbers, in the unit that they were typed in."""
        return numbers_in(self.cells(header), self.records.grid.decimal)

    def dates(self, header: str) -> pd.Series | None:
        return dates_in(self.cells(header))

    def column(self, header: str, rows: Any) -> pd.Series:
        """The numbers in some rows, in their order, for a term that a user adds to a model."""
        if header not in self.records.cells:
            raise InputError(f"{self.origin} has no column {quote(header)}. {suggest(header, self.records.cells)}")
        numbers = self.numbers(header).reindex(rows)
        if numbers.isna().any():
            named = self.records.name_rows(numbers.index[numbers.isna()].unique().sort_values())
            raise InputError(
                f"{self.origin}: column {quote(header)} has no number in {named}. Fill it in, or leave out those "
                "rows. Write a category as 0 and 1."
            )
        return pd.Series(numbers.to_numpy(), name=header)

    def disown(self, name: str) -> None:
        """The header that was taken for this column means something else."""
        self.unused.append(self.matches.pop(name).header)
        self.frame = self.frame.drop(columns=name)

    def place(self, rows: pd.Series, column: str) -> str:
        return f"Column {quote(self.header(column))}, {self.records.name_rows(rows.index[rows].sort_values())}"

    def question(self, message: str, answers: Iterable[Answer]) -> Problem:
        return Problem(self.origin, message, tuple(answers))

    def refuse(self, message: str, answers: Iterable[Answer] = ()) -> None:
        self.problems.add(self.origin, message, answers)

    def refuse_rows(self, wrong: pd.Series, column: str, message: str, answers: Iterable[Answer] = ()) -> None:
        if wrong.any():
            self.refuse(f"{self.place(wrong, column)}: {message}", answers)

    def warn_rows(self, odd: pd.Series, column: str, message: str) -> None:
        if odd.any():
            self.warnings.append(f"{self.place(odd, column)}: {message}")

    def leave_out(self, unwanted: pd.Series, column: str, why: str, fate: str) -> None:
        """Drop rows whose values cannot be meant, which is a judgement."""
        if unwanted.any():
            account = f"{self.place(unwanted, column)}: {why} Left out {counted(unwanted.sum(), 'row')}."
            self._enter(LeftOut(fate, unwanted.index[unwanted], account, "judgement"))

    def drop(self, unwanted: pd.Series, fate: str, reason: Any = "need") -> None:
        """The rows may be in the frame or aside. `reason` is that of a `LeftOut`."""
        if len(rows := unwanted.index[unwanted].sort_values()):
            account = f"Dropped {counted(len(rows), 'row')} {fate}: {self.records.name_rows(rows)}."
            self._enter(LeftOut(fate, rows, account, reason))

    def drop_aside(self, fate: str, reason: Any = "need") -> None:
        self.drop(pd.Series(True, self.aside.index), fate, reason)

    def _enter(self, left_out: LeftOut) -> None:
        self.frame = self.frame[~self.frame.index.isin(left_out.rows)]
        # A recapture that was read from beside its release has no row of its own in the file.
        self.dropped.append(replace(left_out, rows=left_out.rows.intersection(self.records.cells.index)))

    def tell(self, text: str, rows: int) -> None:
        """Say what was done to this many rows: in a note if they are few, and otherwise in a warning."""
        (self.warnings if self._many(rows) else self.notes).append(text)

    def _many(self, rows: int) -> bool:
        return rows > min(FEW_ROWS, SMALL_SHARE * len(self.frame))

    def drop_column(self, name: str, note: str) -> None:
        self.warnings.append(note)
        self.frame = self.frame.drop(columns=name, errors="ignore")
        self.matches.pop(name, None)

    def fill(self, defaults: Mapping[str, object]) -> None:
        """Give optional columns their default where they are absent or blank. Blanks are counted."""
        for name, default in defaults.items():
            if name in self.frame and (blank := self.frame[name].isna().sum()):
                self.tell(f"Took {name} to be {default} in the {blank:,} rows where it is blank.", blank)
            self.frame[name] = self.frame[name].fillna(default) if name in self.frame else default

    def each_fish(self) -> pd.DataFrame:
        """The frame with a row for each fish, if a column says how many fish a row stands for."""
        frame = self.frame.drop(columns=["count", "species"], errors="ignore")
        if "count" not in self.frame:
            return frame
        if self.frame["count"].sum() > MAX_ROWS:
            self.refuse(f"Column {quote(self.header('count'))} adds up to over {MAX_ROWS:,} fish. Analyse it in parts.")
            self.problems.raise_any()
        return frame.loc[frame.index.repeat(self.frame["count"].fillna(1).astype(int))]

    def in_order(self) -> pd.DataFrame:
        """The same, sorted, so that the order of a user's rows cannot change a result."""
        frame = self.each_fish()
        return frame.sort_values(list(frame))

    def understood(self) -> pd.DataFrame:
        """A line per column: where it came from, its unit and its range."""
        lines = []
        for name, match in self.matches.items():
            column = self.table[name]
            values = self.frame[name if name in self.frame else column.repeats or name].dropna()
            if column.repeats:
                extent = f"read as further rows of {column.repeats}"
            elif values.empty:
                extent = "all blank"
            elif column.kind == "date":
                extent = f"{values.min():%Y-%m-%d} to {values.max():%Y-%m-%d}"
            elif column.kind in ("text", "tag", "sex", "history"):
                names = values.unique()
                extent = f"{len(names):,} distinct"
                if len(names) <= NAMES_LISTED and column.kind != "history":
                    extent = ", ".join(sorted(str(name)[:LONGEST_NAME] for name in names))
            else:
                extent = f"{values.min():.7g} to {values.max():.7g}"
            unit = units.label(column.unit)
            if column.unit and match.form not in (None, column.unit):
                unit += f", from {units.label(match.form)}"
            lines.append((name, match.header, unit, extent, len(self.frame) - len(values)))
        return pd.DataFrame(lines, columns=["column", "your header", "unit", "values", "blank"])
