"""What a chapter expects of a table.

The reader, the `check` command and the book's column tables all work from this.
"""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any, Literal

from fishbook.studies.reading import units
from fishbook.studies.reading.grid import MAX_ROWS

Kind = Literal["text", "tag", "number", "integer", "event", "year", "date", "age", "sex", "flag", "history", "degrees"]
DATE_ORDERS = ("dmy", "mdy", "ymd")
_LOGARITHM = (r"(?<![A-Za-z])([Ll]og|LOG|[Ll]n|LN)(?![a-z])", "holds logarithms. Give the values themselves.")
COVARIATE = "a covariate named with -p covariates"


@dataclass(frozen=True, eq=False)
class Column:
    """One column. A `required` one must be there, and rows with no value in it are dropped, unless `blanks` is set.

    synonyms: other headers, to which any of the words in `qualifiers` may be added.
    fallbacks: headers to use only if there is nothing better.
    vocabulary: a pattern by which the values are known under any header, with a warning.
    unit: what values are converted into. It is assumed if none is stated, unless `ask_unit` lists likely ones.
    typical: an ordinary value, by which guesses at a column or a unit are ranked.
    unusable: a pattern for words in a header that rule its values out, and why.
    mistaken: the same for headers that name another quantity. They are never recognised, but --column may give one.
    repeats: the name of a column of which this is a later record on the same row, as a recapture is.
    cosmetic: it is only plotted, so nothing in it is worth a refusal.
    aside: rows with no value in it mean something, so they are kept aside for the chapter's reader.
    additive: it may be given in parts, such as a column for each age.
    by_name_only: only --column can give it, because its header alone does not show that it matters.
    weighty: it says how many fish a row is, so the user is warned unless the header is its own name.
    """

    name: str
    kind: Kind
    meaning: str
    required: bool = True
    synonyms: tuple[str, ...] = ()
    limits: tuple[float, float] = (float("-inf"), float("inf"))
    positive: bool = False
    blanks: bool = False
    qualifiers: str = ""
    fallbacks: tuple[str, ...] = ()
    vocabulary: str | None = None
    unit: str | None = None
    ask_unit: tuple[str, ...] = ()
    typical: float | None = None
    unusable: tuple[str, str] | None = None
    mistaken: tuple[str, str] | None = None
    repeats: str | None = None
    cosmetic: bool = False
    aside: bool = False
    weighty: bool = False
    additive: bool = False
    by_name_only: bool = False

    @property
    def stem(self) -> str:
        return self.name.removesuffix(f"_{self.unit}")

    def objection(self, header: str) -> str:
        """Why a header cannot be this column's, if its words rule that out."""
        # A log of temperatures is another matter.
        amount = self.kind == "number" and self.unit != "c" and "log" not in self.name
        patterns = filter(None, (self.unusable, self.mistaken, _LOGARITHM if amount else None))
        return next((why for pattern, why in patterns if re.search(pattern, header)), "")

    @property
    def forms(self) -> dict[str, str | None]:
        """What `--column NAME=HEADER` accepts as NAME, and the unit or the order of dates that each states."""
        stated = DATE_ORDERS if self.kind in ("date", "year") else units.kin(self.unit)
        return {self.stem: None} | {f"{self.stem}_{form}": form for form in stated}


@dataclass(frozen=True, eq=False)
class Table:
    """One table. It is of no use without the tables that it `needs`.

    each: what one row is taken to be, in the field's words.
    kind: its name in `studies/rules.py`, if its own is not enough.
    most_rows: the limit of size for one analysis. It is a judgement, meant to keep a fit within memory.
    checks: each is shown the sheet once nothing is in doubt, and mends or refuses what cannot be meant.
    within: a table whose file may hold this one too.
    """

    name: str
    meaning: str
    columns: tuple[Column, ...] = ()
    each: str = "one record"
    needs: tuple[str, ...] = ()
    kind: str = ""
    most_rows: int = MAX_ROWS
    checks: tuple[Callable[[Any], None], ...] = ()
    within: str | None = None

    def __getitem__(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    def lacking(self, found: Collection[str]) -> list[Column]:
        """The required columns that were not found. A row that holds both release and recapture needs no tag."""
        one_row = any(self[name].repeats for name in found)
        absent = [column for column in self.columns if column.required and column.name not in found]
        return [column for column in absent if not (one_row and column.kind == "tag")]
