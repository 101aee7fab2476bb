"""Choose rows by the values in a column, for `--where`, and list the choices, for `--by`."""

import operator
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from fishbook.errors import InputError, suggest
from fishbook.studies.questions.problems import Problems
from fishbook.studies.reading import dates, values
from fishbook.studies.reading.headers import named
from fishbook.studies.reading.records import Records
from fishbook.studies.reading.text import distinct, filled, plain_name, quote

# A header and its value or values. The header may end in "!" for "is not", or in a comparison.
Where: TypeAlias = Mapping[str, Any]
# In place of a value, this asks which values there are.
EACH: Any = object()
# How many of a column's values are searched for one like a value that matched nothing.
MOST_SUGGESTED = 50
# Numbers are padded to this many digits, so that they sort as numbers among text.
SORTED_DIGITS = 20
COMPARISONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}
_FORMS = {
    "columns": {"fish": "Tag code"},
    "where": {"Lake": "Long", "Year>=": 2000},
    "ignore": ["Crew"],
    "use": ["Age", "Length"],
}
_SIGNS = {"": "is", "!": "is not", "<=": "is at most", ">=": "is at least", "<": "is under", ">": "is over"}


class Choices(Exception):
    """The reply to `EACH`. It ends the reading, since the rows of different groups must not be judged together."""

    def __init__(self, combinations: list[tuple[str, ...]]) -> None:
        self.combinations = combinations


def check_arguments(**arguments: Any) -> None:
    """Those that choose columns and rows, which a notebook or a program may have written in another form."""
    for name, example in _FORMS.items():
        given = arguments.get(name) or example
        form = Mapping if isinstance(example, dict) else (str, list, tuple)
        if not (isinstance(given, form) and all(isinstance(header, str) for header in given)):
            raise InputError(f"The setting {name} is {quote(given)}. Give it in this form: {name} = {example}")


def header_and_sign(key: str) -> tuple[str, str]:
    sign = next((sign for sign in ("!", *COMPARISONS) if key.endswith(sign)), "")
    return key.removesuffix(sign), sign


def in_words(where: Where) -> str:
    """Such as "'Length' is at least 180"."""
    clauses = []
    for key, chosen in where.items():
        header, sign = header_and_sign(key)
        values = chosen if isinstance(chosen, list | tuple | set) else [chosen]
        clauses.append(f"{quote(header.strip())} {_SIGNS[sign]} {' or '.join(map(str, values))}")
    return ", and ".join(clauses)


def select(tables: dict[str, Records], where: Where, problems: Problems) -> list[str]:
    """Keep the chosen rows of every table that has the column. Returns a note for each table that is left with none."""
    notes = []
    for wanted, chosen in where.items():
        key, sign = header_and_sign(wanted)
        having = {name: named(key, list(each.cells)) for name, each in tables.items()}
        headers = {name: header for name, header in having.items() if header}
        if chosen is EACH or not headers:
            continue
        chosen = list(chosen) if isinstance(chosen, list | tuple | set) else [chosen]
        excluded, there = sign == "!", []
        for name, header in headers.items():
            if sign in COMPARISONS:
                for limit in chosen:
                    _compare(tables[name], header, sign, str(limit))
                continue
            there += filled(tables[name].cells[header], MOST_SUGGESTED)
            reason = f"where {quote(header)} {'is' if excluded else 'is not'} {' or '.join(map(quote, chosen))}"
            tables[name].keep(tables[name].holds(header, chosen) != excluded, reason)
        emptied = [name for name in headers if tables[name].cells.empty]
        if len(emptied) == len(headers):
            hint = "" if sign else suggest(str(chosen[0]), there)
            condition = f"{wanted}{'' if sign in COMPARISONS else '='}{chosen[0]}"
            problems.add(tables[emptied[0]].grid.origin, f"No row is left by --where {condition}. {hint}")
        else:
            notes += [f"No row of {quote(tables.pop(name).grid.name)} is among those chosen." for name in emptied]
    if dividers := [header for header, chosen in where.items() if chosen is EACH]:
        _list_choices(list(tables.values()), dividers, problems)
    return notes


def _compare(records: Records, header: str, sign: str, limit: str) -> None:
    """Numbers are compared as they were typed, in the column's own unit. A date must be given as year-month-day."""
    cells, condition = records.cells[header], f"--where {header}{sign}{limit}"
    try:
        is_date = dates.is_iso(limit)
        bound = pd.Timestamp(limit).toordinal() if is_date else values.number(limit)
    except ValueError:
        raise InputError(f"{condition} must end in a number, or in a date such as 2019-06-30.") from None
    given = _days(cells, condition) if is_date else values.numbers_in(cells, records.grid.decimal)
    if (unknown := given.isna()).any():
        rows = records.name_rows(cells.index[unknown], cells[unknown].tolist())
        kind = "date" if is_date else "number"
        records.warnings.append(f"Column {quote(header)}, {rows}: is not a {kind}, so {condition} left it out.")
    records.keep(COMPARISONS[sign](given, bound).to_numpy(), f"unless {quote(header)} {_SIGNS[sign]} {limit}")


def _days(cells: pd.Series, condition: str) -> pd.Series:
    codes, texts = distinct(cells)
    orders, either = dates.plausible_orders(texts, codes)
    if either:
        raise InputError(f"{condition}: {quote(either[0])} could be day or month first. Type it as year-month-day.")
    days = [date.toordinal() if (date := dates.or_none(text, orders[0])) else np.nan for text in texts]
    return pd.Series(np.array(days, dtype=float)[codes], cells.index)


def _list_choices(tables: list[Records], dividers: list[str], problems: Problems) -> None:
    spellings: dict[tuple[str, ...], tuple[str, ...]] = {}
    for records in tables:
        if all(headers := [named(divider, list(records.cells)) for divider in dividers]):
            for combination in records.cells.groupby(headers, observed=True).size().sort_values().index[::-1]:
                spelt = combination if len(dividers) > 1 else (combination,)
                spellings.setdefault(tuple(map(plain_name, spelt)), spelt)
    if not spellings and not problems:
        problems.add("--by", f"No table that is used has rows under {' and '.join(map(quote, dividers))}.")
    problems.raise_any()
    in_order = sorted(
        spellings, key=lambda key: [text.zfill(SORTED_DIGITS) if text.isdigit() else text for text in key]
    )
    raise Choices([spellings[key] for key in in_order])
