"""What a chapter expects of a table.

The reader, the `check` command and the book's column tables all work from this.
"""

from dataclasses import dataclass, field
from typing import Literal

Kind = Literal["text", "number", "integer", "year", "date", "age", "sex", "flag", "history", "degrees"]

# Each unit's size within its family, for conversion.
UNITS: tuple[dict[str, float], ...] = (
    {"mm": 0.001, "cm": 0.01, "m": 1, "km": 1000, "in": 0.0254},
    {"g": 1, "kg": 1000, "lb": 453.59237, "oz": 28.349523125},
)


@dataclass(frozen=True)
class Column:
    """One column. A name that ends in a unit, such as `length_mm`, is converted from whichever unit the header gives.

    A `required` column must be present. Rows that lack a value in it are dropped and counted, unless `blanks` is set.
    `fallbacks` are headers to use only if there is nothing better, and a `verbatim` name is never taken to end in a
    unit. `only_in` names a unit into which nothing is converted.
    """

    name: str
    kind: Kind
    meaning: str
    required: bool = True
    synonyms: tuple[str, ...] = ()
    limits: tuple[float, float] = (float("-inf"), float("inf"))
    positive: bool = False
    blanks: bool = False
    fallbacks: tuple[str, ...] = ()
    verbatim: bool = False
    only_in: str | None = None

    @property
    def unit(self) -> str | None:
        suffix = self.name.rpartition("_")[2]
        return suffix if "_" in self.name and not self.verbatim and any(suffix in family for family in UNITS) else None

    @property
    def stem(self) -> str:
        return self.name.rpartition("_")[0] if self.unit else self.name

    @property
    def units(self) -> dict[str, float]:
        """The factor that converts each acceptable unit into this column's own."""
        for family in UNITS:
            if self.unit in family:
                return {unit: size / family[self.unit] for unit, size in family.items()}
        return {}


@dataclass(frozen=True)
class Table:
    name: str
    meaning: str
    columns: tuple[Column, ...] = field(default=())

    def __getitem__(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)
