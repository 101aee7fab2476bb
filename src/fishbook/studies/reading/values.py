"""Turn one cell's text into a value of its column's kind."""

import functools
import math
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from fishbook.studies.reading import dates, units
from fishbook.studies.reading.schema import DATE_ORDERS, Column
from fishbook.studies.reading.text import distinct, filled

SEXES = (
    dict.fromkeys(["f", "female", "fem", "♀"], "female")
    | dict.fromkeys(["m", "male", "♂"], "male")
    | dict.fromkeys(["u", "unk", "unknown", "unsexed", "i", "imm", "immature", "j", "juvenile"])
)
YES = ("1", "1.0", "true", "t", "yes", "y", "x", "caught", "captured", "seen", "detected", "present")
NO = ("0", "0.0", "false", "f", "no", "n", "missed", "not caught", "not captured", "not seen", "not detected", "absent")
FLAGS = dict.fromkeys(YES, 1.0) | dict.fromkeys(NO, 0.0)
_EVENT_WORDS = {r"\b(re-?\s?cap|recover|second|2nd|exam)": 2.0, r"\b(mark|tag|first|1st|capture|release)": 1.0}
REMEDIES = {
    "event": "does not say which visit it was. Number the visits from 1",
    "number": "is not a number. Type the number alone, or leave the cell blank",
    "integer": "is not a whole number. Correct it, or leave the cell blank",
    "year": "is not a year. Type it in full, as in 2019",
    "date": "is not a date, or has day and month in another order than the rest. Type it as year-month-day",
    "age": "is not an age. Type a number of years, such as 3 or 3+",
    "sex": "is not a sex. Use F or M, or leave the cell blank",
    "flag": "is neither yes nor no. Use 1 or 0",
    "history": (
        "is not a capture history. Use 1 (caught), 0 (not caught) and . (not sampled), in a cell formatted as text"
    ),
    "degrees": "is not a coordinate. Use decimal degrees, as in -4.25",
}
# How many of a column's distinct texts are read to judge what it holds.
SAMPLE = 200
# The share of a column's values that must be dates for it to be taken as a column of them.
LEAST_DATED = 0.9
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ",."}
_WITH_UNIT = re.compile(r"(.*?\d) ?([^\d\s.,+].*)")


def decimal_mark(texts: list[str]) -> str | None:
    """The decimal mark that some numbers show beyond doubt: 1,5 does, and 1,500 does not."""
    votes = {",": 0, ".": 0}
    for text in texts:
        found = re.fullmatch(r"([+-]?[\d., ]*([.,])\d+)\D*", text)
        if found and not _GROUPED[found[2]].fullmatch(found[1]):
            votes[found[2]] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def split_unit(text: str, like: str | None) -> tuple[str, str | None]:
    """'402 mm' is '402' and 'mm'."""
    found = _WITH_UNIT.fullmatch(text) if like and not text[-1:].isdigit() else None
    unit = units.spelt(found[2], like) if found else None
    return (found[1], unit) if found and unit else (text, None)


@functools.lru_cache(65_536)
def number(text: str, decimal: str = ".") -> float:
    if not (decimal == "." and _NUMBER.fullmatch(text)):
        text = re.sub(r"(?<=\d)[ '’](?=\d{3}\b)", "", text.replace("−", "-"))
        grouping = "," if decimal == "." else "."
        whole, mark, fraction = text.partition(decimal)
        if _GROUPED[grouping].fullmatch(whole):
            text = whole.replace(grouping, "") + mark + fraction
        text = text.replace(",", ".")
    if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        raise ValueError(text)
    return float(text)


def _whole(value: float) -> float:
    if not value.is_integer():
        raise ValueError(value)
    return value


def _event(text: str) -> float:
    """A visit's number, or a word for one of the two events of a Petersen study."""
    with suppress(ValueError):
        return _whole(number(re.sub(r"^[^\W\d_]+[ _]?(?=\d\d?$)", "", text)))
    for pattern, event in _EVENT_WORDS.items():
        if re.search(pattern, text.replace("_", " "), re.IGNORECASE):
            return event
    raise ValueError(text)


def _year(text: str, decimal: str, order: str) -> float:
    if re.fullmatch(r"\d{1,4}([.,]0+)?|\d[, ]\d{3}", text):
        return _whole(number(text, decimal))
    with suppress(ValueError):
        return dates.read_date(text, order).year
    return dates.read_date(text, "mdy" if order == "dmy" else "dmy").year


def degrees(text: str) -> float:
    """Decimal degrees from 56.68, 4.3 W, N56 40.802 or 56°40'48"N."""
    found = re.fullmatch(r"([NSEW]?) ?([+\-−]?)([\d.,]+(?:[ °º'′\"″]+[\d.,]+){0,2})[ °º'′\"″]*([NSEW]?)", text.upper())
    if not found:
        raise ValueError(text)
    parts = [float(part.replace(",", ".")) for part in re.findall(r"[\d.,]+", found[3])]
    if any(part >= 60 for part in parts[1:]):
        raise ValueError(text)
    sign = -1 if found[2] in ("-", "−") or (found[1] or found[4]) in ("S", "W") else 1
    return sign * sum(part / 60**place for place, part in enumerate(parts))


def _history(text: str) -> str:
    if not re.fullmatch("[01.]+", text := text.replace(" ", "")):
        raise ValueError(text)
    return text


def parser(column: Column, decimal: str = ".", order: str = "dmy") -> Callable[[str], Any]:
    """A function from text to the column's value, or to None if it cannot be one."""
    parsers: dict[str, Callable[[str], Any]] = {
        "number": lambda text: number(text, decimal),
        "integer": lambda text: _whole(number(text, decimal)),
        "event": _event,
        "year": lambda text: _year(text, decimal, order),
        "date": lambda text: dates.read_date(text, order),
        "age": lambda text: number(re.sub(r"(?i)^age\W*|^[>≥]=? ?| ?\+$", "", text), decimal),
        "sex": lambda text: SEXES[text.casefold()] or "",
        "flag": lambda text: FLAGS[text.casefold()],
        "history": _history,
        "degrees": degrees,
    }

    def parse(text: str) -> Any:
        try:
            return parsers[column.kind](text if column.kind == "degrees" else unicodedata.normalize("NFKC", text))
        except (ValueError, KeyError):
            return None

    return parse if column.kind in parsers else str


def sampled(column: Column, cells: pd.Series) -> tuple[float, list[Any]]:
    """The share of some of a column's distinct texts that can be read as this column's kind, and their values."""
    texts = [split_unit(text, column.unit)[0] for text in filled(cells, SAMPLE)]
    best: list[Any] = []
    for order in DATE_ORDERS if column.kind == "date" else ["dmy"]:
        values = [value for value in map(parser(column, order=order), texts) if value is not None]
        best = max(best, values, key=len)
    return len(best) / max(len(texts), 1), best


def numbers_in(cells: pd.Series, decimal: str | None = None) -> pd.Series:
    """A column as it was typed, without regard to its unit. Whatever is not a number is missing."""
    codes, texts = distinct(cells)
    parse = parser(Column("", "number", ""), decimal or decimal_mark(texts[:SAMPLE]) or ".")
    return pd.Series(np.array(list(map(parse, texts)), dtype=float)[codes], cells.index)


def dates_in(cells: pd.Series) -> pd.Series | None:
    """A column as dates, if it plainly holds them. A bare number may be anything."""
    written = filled(cells, SAMPLE)
    if not written or any(_NUMBER.fullmatch(text) for text in written):
        return None
    if sampled(Column("", "date", ""), cells)[0] < LEAST_DATED:
        return None
    codes, texts = distinct(cells)
    order = dates.plausible_orders(texts, codes)[0][0]
    return pd.Series(pd.to_datetime([dates.or_none(text, order) for text in texts])[codes], cells.index)
