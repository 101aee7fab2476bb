"""Choose rows by the values in a column, for `--where`, and list the choices, for `--by`."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from fishbook.errors import suggest
from fishbook.studies.questions.problems import Problems
from fishbook.studies.reading.headers import named
from fishbook.studies.reading.records import Records
from fishbook.studies.reading.text import filled, plain_name, quote

# A header, or a header and "!" for "is not", and its value or values.
Where: TypeAlias = Mapping[str, Any]
# In place of a value, this asks which values there are.
EACH: Any = object()
# How many of a column's values are searched for one like a value that matched nothing.
MOST_SUGGESTED = 50
# Numbers are padded to this many digits, so that they sort as numbers among text.
SORTED_DIGITS = 20


class Choices(Exception):
    """The reply to `EACH`. It ends the reading, since the rows of different groups must not be judged together."""

    def __init__(self, combinations: list[tuple[str, ...]]) -> None:
        self.combinations = combinations


def select(tables: dict[str, Records], where: Where, problems: Problems) -> list[str]:
    """Keep the chosen rows of every table that has the column. Returns a note for each table that is left with none."""
    notes = []
    for wanted, chosen in where.items():
        having = {name: named(wanted.removesuffix("!"), list(each.cells)) for name, each in tables.items()}
        headers = {name: header for name, header in having.items() if header}
        if chosen is EACH or not headers:
            continue
        chosen = list(chosen) if isinstance(chosen, list | tuple | set) else [chosen]
        excluded, there = wanted.endswith("!"), []
        for name, header in headers.items():
            there += filled(tables[name].cells[header])[:MOST_SUGGESTED]
            reason = f"where {quote(header)} {'is' if excluded else 'is not'} {' or '.join(map(quote, chosen))}"
            tables[name].keep(tables[name].holds(header, chosen) != excluded, reason)
        emptied = [name for name in headers if tables[name].cells.empty]
        if len(emptied) == len(headers):
            hint = "" if excluded else suggest(str(chosen[0]), there)
            problems.add(tables[emptied[0]].grid.origin, f"No row is left by --where {wanted}={chosen[0]}. {hint}")
        else:
            notes += [f"No row of {quote(tables.pop(name).grid.name)} is among those chosen." for name in emptied]
    if dividers := [header for header, chosen in where.items() if chosen is EACH]:
        _list_choices(list(tables.values()), dividers, problems)
    return notes


def _list_choices(tables: list[Records], dividers: list[str], problems: Problems) -> None:
    spellings: dict[tuple[str, ...], tuple[str, ...]] = {}
    for records in tables:
        if all(headers := [named(divider, list(records.cells)) for divider in dividers]):
            for values in records.cells.groupby(headers, observed=True).size().sort_values().index[::-1]:
                values = values if len(dividers) > 1 else (values,)
                spellings.setdefault(tuple(map(plain_name, values)), values)
    if not spellings and not problems:
        problems.add("--by", f"No table that is used has rows under {' and '.join(map(quote, dividers))}.")
    problems.raise_any()
    in_order = sorted(
        spellings, key=lambda key: [text.zfill(SORTED_DIGITS) if text.isdigit() else text for text in key]
    )
    raise Choices([spellings[key] for key in in_order])
