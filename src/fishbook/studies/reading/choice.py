"""The columns that a user chose to have read, by `--use`, `--ignore` and the flags that name a header."""

from collections.abc import Sequence
from dataclasses import dataclass

from fishbook.studies.reading import sums
from fishbook.studies.reading.grid import Grid
from fishbook.studies.reading.headers import Columns, all_named, named
from fishbook.studies.reading.records import Records, assemble_date, labelled
from fishbook.studies.reading.schema import Column
from fishbook.studies.reading.text import quote, some


@dataclass(frozen=True)
class Choice:
    """`selectors` are the headers that choose rows, and `also` those that options name.

    It is the same for every group of `--by`, so what is worked out from it can be kept for the next group.
    """

    grids: tuple[Grid, ...]
    pairs: tuple[tuple[str, tuple[str, ...]], ...]
    selectors: tuple[str, ...]
    ignore: tuple[str, ...]
    use: tuple[str, ...]
    also: tuple[str, ...]

    @property
    def mapping(self) -> Columns:
        return dict(self.pairs)

    @property
    def mapped(self) -> list[str]:
        return [header for _, headers in self.pairs for header in headers]

    def readable(self, headers: list[str]) -> list[str]:
        if not self.use:
            return headers
        wanted = [*self.use, *self.mapped, *self.selectors, *self.also]
        chosen = {header for each in wanted for header in all_named(each, headers)}
        return [header for header in headers if header in chosen]

    def records(self, grid: Grid, columns: Sequence[Column]) -> Records:
        """A grid under its headers, with only the columns that may be read."""
        records = labelled(grid, columns, {**self.mapping, "use": self.use})
        parts = [part for wanted in self.mapped for part in sums.add_up(records, wanted)]
        records.headers, records.added_up = list(records.cells), parts
        kept = {*self.readable(records.headers), *parts}
        if others := [header for header in records.headers if header not in kept]:
            records.cells = records.cells.drop(columns=others)
            records.notes.append(f"As --use asks, did not read {some(list(map(quote, others)))}.")
        without_ignored(records, [wanted for wanted in self.ignore if not named(wanted, self.selectors)])
        if not any(name.startswith("date") for name in self.mapping):
            assemble_date(records, [column for column in columns if column.kind == "date"], self.selectors)
        return records


def without_ignored(records: Records, unwanted: Sequence[str]) -> None:
    headers = [*records.headers, *records.cells]
    found = {header for wanted in unwanted for header in all_named(wanted, headers)}
    for header in [header for header in records.cells if header in found]:
        records.cells = records.cells.drop(columns=header)
        records.notes.append(f"Ignored {quote(header)}, as asked.")
