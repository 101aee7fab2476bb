"""Turn a column of text into values of its kind. Each distinct text is read once, so long columns are quick."""

import math
import re
import unicodedata
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from fishbook.inputs import dates
from fishbook.inputs.headers import Match
from fishbook.inputs.problems import name_rows, quote
from fishbook.inputs.schema import Column

MISSING = {"", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "-", "--", "–", "—", ".", "?", "<na>"}
_SEXES = (
    dict.fromkeys(["f", "female", "fem", "♀"], "female")
    | dict.fromkeys(["m", "male", "♂"], "male")
    | dict.fromkeys(["u", "unk", "unknown", "unsexed", "i", "imm", "immature", "j", "juvenile"])
)
_FLAGS = dict.fromkeys(["1", "1.0", "true", "t", "yes", "y"], 1.0) | dict.fromkeys(
    ["0", "0.0", "false", "f", "no", "n"], 0.0
)
_REMEDIES = {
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
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ",."}


def clean(text: str) -> str:
    """Text without stray or invisible spaces, and with its accents composed one way."""
    text = " ".join(unicodedata.normalize("NFC", re.sub("[\u200b\ufeff]", "", text)).split())
    # Spreadsheets protect leading zeros as ="007" or '007.
    protected = re.fullmatch(r'="(.*)"|\'([\d.]+)', text)
    return (protected[1] or protected[2] or "") if protected else text


def decimal_mark(texts: list[str]) -> str | None:
    """The decimal mark that some numbers show beyond doubt: 1,5 does, and 1,500 does not."""
    votes = {",": 0, ".": 0}
    for text in texts:
        found = re.fullmatch(r"[+-]?[\d., ]*([.,])\d+", text)
        if found and not _GROUPED[found[1]].fullmatch(text):
            votes[found[1]] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def _number(text: str, decimal: str) -> float:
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


def _year(text: str, decimal: str) -> float:
    if re.fullmatch(r"\d{1,4}([.,]0+)?|\d[, ]\d{3}", text):
        return _whole(_number(text, decimal))
    try:
        return dates.read_date(text, day_first=True).year
    except ValueError:
        return dates.read_date(text, day_first=False).year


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


def _reader(column: Column, decimal: str, day_first: bool) -> Callable[[str], Any]:
    readers: dict[str, Callable[[str], Any]] = {
        "text": str,
        "number": lambda text: _number(text, decimal),
        "integer": lambda text: _whole(_number(text, decimal)),
        "year": lambda text: _year(text, decimal),
        "date": lambda text: dates.read_date(text, day_first),
        "age": lambda text: _number(text.removesuffix("+").strip(), decimal),
        "sex": lambda text: _SEXES[text.casefold()],
        "flag": lambda text: _FLAGS[text.casefold()],
        "history": _history,
        "degrees": degrees,
    }
    return readers[column.kind]


def read_column(
    column: Column, match: Match, cells: pd.Series, decimal: str | None, groupings: str
) -> tuple[pd.Series, list[str]]:
    """The column's values, missing where they are blank or wrong, and a complaint for each kind of wrong value."""
    codes, distinct = pd.factorize(cells)
    texts = [clean(text) for text in distinct]
    complaints: list[str] = []

    def complain(wrong: Any, message: str) -> None:
        rows = np.flatnonzero(np.asarray(wrong, dtype=bool)[codes])
        if len(rows):
            where = name_rows(list(cells.index[rows]), [texts[code] for code in codes[rows[:5]]])
            complaints.append(f"Column {quote(match.header)}, {where}: {message}.")

    day_first = dates.stated_order(match.header)
    if column.kind == "date" and day_first is None:
        day_first, either = dates.shown_order(texts)
        complain(
            np.isin(texts, either),
            "could be day first or month first. Type the dates as year-month-day, "
            f"or head the column '{match.header} (dd/mm/yyyy)' or '{match.header} (mm/dd/yyyy)'",
        )
    if column.kind == "number" and decimal is None:
        complain(
            [bool(re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}[{groupings}]\d{{3}}", text)) for text in texts],
            "could have decimals or thousands. Remove any thousands separators, or save the file as .xlsx",
        )

    read = _reader(column, decimal or ".", day_first is not False)
    values: list[Any] = [None] * len(texts)
    unreadable = np.zeros(len(texts), dtype=bool)
    for index, text in enumerate(texts):
        if text.casefold() not in MISSING:
            try:
                values[index] = read(
                    text if column.kind in ("text", "degrees") else unicodedata.normalize("NFKC", text)
                )
            except (ValueError, KeyError):
                unreadable[index] = True
    complain(unreadable, _REMEDIES.get(column.kind, ""))

    if column.kind == "date":
        return pd.Series(pd.to_datetime(pd.Series(values)).to_numpy()[codes], index=cells.index), complaints
    if column.kind in ("text", "sex", "history"):
        return pd.Series(np.array(values, dtype=object)[codes], index=cells.index, dtype=object), complaints

    # Rounding removes the last-digit noise of conversion, so that 61 cm and 610 mm are the same number.
    numbers = np.array(values, dtype=float)
    if match.factor not in (None, 1):
        numbers = np.round(numbers * (match.factor or 1), 10)
    low, high = column.limits
    unit = f" {column.unit}" if column.unit else ""
    too_low = numbers <= 0 if column.positive else numbers < low
    too_high = (numbers > high) & (match.factor is not None)
    hint = {"latitude": "; latitude and longitude may be swapped"}.get(column.name, "; check the unit" * bool(unit))
    floor = "above zero" if column.positive else f"at least {low:g}{unit * (low > 0)}{hint * (low > 0 or not unit)}"
    complain(too_low, f"must be {floor}. Correct it, or leave the cell blank if the value is unknown")
    complain(too_high, f"must be at most {high:g}{unit}{hint}. Correct it, or leave the cell blank")
    numbers[too_low | too_high] = np.nan
    return pd.Series(numbers[codes], index=cells.index), complaints
