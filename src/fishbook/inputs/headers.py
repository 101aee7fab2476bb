"""Find the header row of a grid, and decide which header is which column."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

from fishbook.errors import suggest
from fishbook.inputs.files import Grid
from fishbook.inputs.problems import quote
from fishbook.inputs.schema import Column, Table

TITLE_ROWS = 30
_UNIT_SPELLINGS = {
    "mm": ("millimetres", "millimeters"),
    "cm": ("centimetres", "centimeters"),
    "m": ("metres", "meters"),
    "km": ("kilometres", "kilometers"),
    "in": ("inch", "inches"),
    "g": ("gram", "grams"),
    "kg": ("kilograms",),
    "lb": ("lbs", "pounds"),
    "oz": ("ounces",),
}
_REMARKS = re.compile(r"(yyyymmdd|ddmmyyyy|mmddyyyy|dmy|mdy|years|yrs|yr|decimaldegrees|degrees|deg|dd|mf|fm)$")
_OWN_UNITS = re.compile(r"(deg|degrees)?c|celsius|(fish)?(per)?ha|jg")
_FOREIGN_UNITS = re.compile(
    r"(?<![^\W_])(acres?|ac|fahrenheit|degf|f(?=\W*$)|k?cal|kj|ft|feet|yd|yards|mi|miles|m2|m²)(?![^\W_])",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Match:
    """Where a column is, and what turns its values into the column's unit. No factor means that the unit is unknown."""

    position: int
    header: str
    factor: float | None = 1.0
    unit: str | None = None


def squash(text: str) -> str:
    """A header without its case, accents, spacing or punctuation."""
    return "".join(c for c in unicodedata.normalize("NFKD", text).casefold() if c.isalnum())


def _recognise(column: Column, header: str, position: int) -> tuple[int, Match] | None:
    """A rank, lower for a surer match, if the header names this column."""
    key = squash(header)
    for place, stem in enumerate(map(squash, (column.stem, *column.synonyms, *column.fallbacks))):
        if not key.startswith(stem):
            continue
        rest = key.removeprefix(stem)
        rank = 2 if place > len(column.synonyms) else min(place, 1)
        if not rest or _REMARKS.fullmatch(rest):
            return rank, Match(position, header, None if column.unit else 1.0)
        bracketed = squash(re.split(r"[(\[]", header)[0]) == stem
        if (column.only_in and _OWN_UNITS.fullmatch(rest)) or (bracketed and _foreign_unit(column, header)):
            return rank, Match(position, header)
        for unit, factor in column.units.items():
            if any(rest in (spelling, f"in{spelling}") for spelling in (unit, *_UNIT_SPELLINGS[unit])):
                return rank, Match(position, header, factor, unit)
    return None


def _foreign_unit(column: Column, header: str) -> bool:
    """Whether a header states a unit that this column cannot convert."""
    return bool((column.unit or column.only_in) and _FOREIGN_UNITS.search(header))


def mappable_names(column: Column) -> dict[str, str | None]:
    """What `--column NAME=HEADER` accepts as NAME for this column, and the unit that each states."""
    return {f"{column.stem}_{unit}": unit for unit in column.units} | {column.stem: None}


def _names_a_unit(header: str) -> str | None:
    last_word = (re.findall(r"[^\W_]+", header.casefold()) or [""])[-1]
    return next((unit for unit, spellings in _UNIT_SPELLINGS.items() if last_word in (unit, *spellings)), None)


def _mapped(column: Column, headers: list[str], mapping: Mapping[str, str]) -> Match | None:
    for name, unit in mappable_names(column).items():
        if name not in mapping:
            continue
        exact = [i for i, header in enumerate(headers) if header == mapping[name].strip()]
        loose = [i for i, header in enumerate(headers) if header and squash(header) == squash(mapping[name])]
        for position in exact or loose:
            header = headers[position]
            stated = _names_a_unit(header)
            unit = stated if stated in column.units else unit
            return Match(position, header, column.units.get(unit or "") if column.unit else 1.0, unit)
    return None


def match_headers(
    table: Table, headers: list[str], mapping: Mapping[str, str]
) -> tuple[dict[str, Match], dict[str, str]]:
    """The header found for each column, and a complaint for each column that is missing or ambiguous."""
    matches = {column.name: match for column in table.columns if (match := _mapped(column, headers, mapping))}
    taken = {match.position for match in matches.values()}
    complaints = {}
    for column in table.columns:
        if column.name in matches:
            continue
        found = [hit for i, header in enumerate(headers) if i not in taken and (hit := _recognise(column, header, i))]
        found = [hit for hit in found if hit[0] < 2] or found
        best = [match for rank, match in found if rank == min(rank for rank, _ in found)]
        # The column's exact name settles a tie with a synonym; anything less does not.
        rivals = best if best and squash(best[0].header) == squash(column.name) else [match for _, match in found]
        if len(rivals) > 1:
            complaints[column.name] = (
                f"The columns {' and '.join(quote(match.header) for match in rivals)} could each be {column.name}. "
                f'Delete or rename one, or choose with --column "{column.name}={rivals[0].header}".'
            )
        elif rivals:
            matches[column.name] = rivals[0]
        elif column.required:
            complaints[column.name] = (
                f"No column holds {column.name} ({column.meaning}). The headers are "
                f"{', '.join(quote(header) for header in headers[:20] if header)}. "
                f'Add one headed {column.name}, or name yours with --column "{column.name}=HEADER".'
            )
    for name, match in matches.items():
        column = table[name]
        if _foreign_unit(column, match.header):
            complaints[name] = (
                f"Column {quote(match.header)} is in a unit that cannot be converted. Give it in "
                f"{column.only_in or column.unit}, under the header {column.name}."
            )
        elif match.factor is None:
            usual = {"mm": "mm or cm", "cm": "mm or cm", "g": "g or kg", "kg": "g or kg"}.get(
                column.unit or "", "m or km"
            )
            complaints[name] = (
                f"Column {quote(match.header)} has no unit, and could be in {usual}. Put the unit in the header, as in "
                f"'{match.header} ({column.unit})', or state it with --column \"{column.name}={match.header}\"."
            )
    return matches, complaints


def find_header(grid: Grid, table: Table, mapping: Mapping[str, str]) -> tuple[int, list[str]]:
    """The position and cells of the row that names the most columns, passing over any title above it."""
    rows = [[" ".join(cell.split()) for cell in row] for row in grid.cells.head(TITLE_ROWS).to_numpy()]

    def merit(position: int) -> tuple[int, bool]:
        headers = rows[position]
        named = sum(
            bool(_mapped(column, headers, mapping)) or any(_recognise(column, header, 0) for header in headers)
            for column in table.columns
        )
        return named, sum(map(bool, headers)) > 1

    position = max(range(len(rows)), key=merit)
    below = [squash(cell) for cell in rows[position + 1]] if position + 1 < len(rows) else []
    if any(cell in _UNIT_SPELLINGS for cell in below) and not any(character.isdigit() for character in "".join(below)):
        # A row of units under the header belongs to it.
        own = [_names_a_unit(header) for header in rows[position]]
        return position + 1, [
            f"{h} ({u})" if u in _UNIT_SPELLINGS and not has else h
            for h, u, has in zip(rows[position], below, own, strict=True)
        ]
    return position, rows[position]


def check_mapping(tables: tuple[Table, ...], mapping: Mapping[str, str]) -> list[str]:
    names = [name for table in tables for column in table.columns for name in mappable_names(column)]
    own = [column.name for table in tables for column in table.columns]
    return [f"There is no column called {quote(name)}. {suggest(name, own)}" for name in mapping if name not in names]
