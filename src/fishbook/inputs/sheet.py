"""One table as it was understood, with an account of what was dropped, assumed or doubted."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from fishbook.inputs.headers import Match
from fishbook.inputs.problems import Problems, name_rows, quote
from fishbook.inputs.schema import Table

OUTLIER_SDS, NAMES_LISTED = 5, 8


@dataclass
class Sheet:
    """`frame` has the schema's names and units, and the user's row numbers as its index.

    A report repeats the `warnings` at its top.
    """

    table: Table
    origin: str
    frame: pd.DataFrame
    matches: dict[str, Match]
    problems: Problems
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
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
                names = values.unique()
                extent = f"{len(names):,} distinct"
                if len(names) <= NAMES_LISTED and column.kind != "history":
                    extent = ", ".join(sorted(name[:30] for name in names))
            else:
                extent = f"{values.min():.7g} to {values.max():.7g}"
            unit = f"{column.unit}, from {match.unit}" if match.unit != column.unit else column.unit or ""
            lines.append((name, match.header, unit, extent, len(self.frame) - len(values)))
        return pd.DataFrame(lines, columns=["column", "your header", "unit", "values", "blank"])
