"""Read dates in the usual spellings, deciding on the order of day, month and year for a whole column at once."""

import calendar
import datetime
import re

import numpy as np

from fishbook.studies.reading.schema import DATE_ORDERS

_MONTHS = {name.casefold(): number for number, name in enumerate(calendar.month_name) if name}
_SEASONS = {"winter": 1, "spring": 4, "summer": 7, "autumn": 10, "fall": 10}
_TIME = re.compile(r"(?<=\d)([tT]|,? +)\d{1,2}:\d\d.*$")
_SHORT_FIRST = re.compile(r"(\d{1,2})(\W)\W*(\d{1,2})\W+(\d{1,4})\.?")
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)")
_EXCEL_EPOCH = datetime.date(1899, 12, 30)
_EXCEL_SERIALS = range(10_000, 80_000)
# A number outside these is not taken for a year.
EARLIEST_YEAR, LATEST_YEAR = 1800, 2200
# The day that stands for a month, where none is given.
MID_MONTH = 15
# Fewer letters do not tell March from May.
SHORTEST_MONTH_NAME = 3
# The year comes first if the other orders fail on more than this share of the dates, or if they stretch a study of
# a likely number of years to an unlikely one.
MOST_UNREADABLE = 0.2
LIKELY_SPAN_YEARS, UNLIKELY_SPAN_YEARS = 30, 80
# Where the months do not show that day and month were swapped, it takes this many dates in each spelling.
FEWEST_IN_EACH_SPELLING = 5


def without_time(text: str) -> str:
    return _TIME.sub("", text) if ":" in text else text


def is_iso(text: str) -> bool:
    return bool(_ISO.fullmatch(text))


def full_year(year: int) -> int:
    return 2000 + year if 2000 + year <= datetime.date.today().year else 1900 + year


def month_named(word: str) -> int | None:
    """The month of a name or its start, or the middle month of a northern season."""
    word = word.casefold()
    if len(word) < SHORTEST_MONTH_NAME:
        return None
    return next((n for name, n in (_MONTHS | _SEASONS).items() if name.startswith(word)), None)


def read_date(text: str, order: str = "dmy") -> datetime.date:
    """`order` applies to three numbers that do not start with a full year. Raises ValueError for any other text."""
    if re.fullmatch(r"\d{5}([.,]\d+)?", text) and int(text[:5]) in _EXCEL_SERIALS:
        return _EXCEL_EPOCH + datetime.timedelta(days=int(text[:5]))
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", without_time(text).casefold())
    parts = [text[:4], text[4:6], text[6:]] if re.fullmatch(r"\d{8}", text) else re.findall(r"\d+|[^\W\d]+", text)
    months = list(filter(None, map(month_named, parts)))
    numbers = [part for part in parts if part.isdecimal()]
    if len(months) == 1 and len(numbers) == 2:
        year, day = numbers if len(numbers[0]) == 4 or order == "ymd" else numbers[::-1]
        month = str(months[0])
    elif len(parts) == len(numbers) == 3:
        day, month, year = (parts[("ymd" if len(parts[0]) == 4 else order).index(letter)] for letter in "dmy")
    else:
        raise ValueError(text)
    if len(day) > 2 or len(month) > 2 or not (len(year) == 2 or EARLIEST_YEAR <= int(year) <= LATEST_YEAR):
        raise ValueError(text)
    return datetime.date(full_year(int(year)) if len(year) == 2 else int(year), int(month), int(day))


def stated_order(header: str) -> str | None:
    """The order in a header such as 'Date (dd/mm/yyyy)'."""
    letters = re.sub(r"(.)\1+", r"\1", re.sub("[^a-z]", "", header.casefold()))
    return next((order for order in DATE_ORDERS if letters.endswith(order)), None)


def need_an_order(texts: list[str]) -> bool:
    return any(map(_SHORT_FIRST.fullmatch, texts))


def plausible_orders(texts: list[str], codes: np.ndarray) -> tuple[list[str], list[str]]:
    """The orders that a column's dates may be in, likeliest first, and the texts on which those disagree.

    `codes` gives each row's text.
    """
    short = {index: found for index, text in enumerate(texts) if (found := _SHORT_FIRST.fullmatch(text))}
    readings = {order: [or_none(texts[index], order) for index in short] for order in DATE_ORDERS}
    failures = {order: dates.count(None) for order, dates in readings.items()}
    fewest = min(failures["dmy"], failures["mdy"])
    orders = [order for order in ("dmy", "mdy") if failures[order] == fewest]
    # Field work keeps to a season, so the likelier order is the one with fewer months.
    orders.sort(key=lambda order: len({date.month for date in readings[order] if date}))
    if short and not failures["ymd"]:
        if fewest > MOST_UNREADABLE * len(short) or _stretches(readings["ymd"], readings[orders[0]]):
            return ["ymd"], []
        if _year_may_come_first(short, codes):
            orders.insert(0, "ymd")
    either = [texts[index] for n, index in enumerate(short) if len({readings[order][n] for order in orders}) > 1]
    return orders if either else orders[:1], either


def _stretches(year_first: list[datetime.date | None], year_last: list[datetime.date | None]) -> bool:
    return _years_spanned(year_first) < LIKELY_SPAN_YEARS and _years_spanned(year_last) > UNLIKELY_SPAN_YEARS


def _years_spanned(dates: list[datetime.date | None]) -> int:
    return int(np.ptp([date.year for date in dates if date]))


def or_none(text: str, order: str) -> datetime.date | None:
    try:
        return read_date(text, order)
    except ValueError:
        return None


def _year_may_come_first(short: dict[int, re.Match], codes: np.ndarray) -> bool:
    """Down a column the year changes less often than the day, and takes fewer values."""
    ends = np.zeros((codes.max() + 1, 2))
    ends[list(short)] = [(int(found[1]), int(found[4])) for found in short.values()]
    first, last = ends[codes[np.isin(codes, list(short))]].T
    changes = [np.count_nonzero(np.diff(each)) for each in (first, last)]
    dashed = all(found[2] == "-" for found in short.values())
    fewer = len(set(first)) <= len(set(last)) and changes[0] <= changes[1]
    far_steadier = 0 < changes[0] < changes[1] / 2
    return bool(far_steadier or (dashed and fewer and changes[1] > 0))


def half_converted(texts: list[str], order: str) -> dict[str, str]:
    """What each date probably was, if a spreadsheet set for the other order converted the ones that it could.

    The sign is that every date with a day over 12 is in one spelling, and every other date in year-month-day.
    """
    converted = [found for text in texts if (found := _ISO.fullmatch(text))]
    left = [date for text in texts if _SHORT_FIRST.fullmatch(text) and (date := or_none(text, order))]
    if not left or min(date.day for date in left) <= 12 or any(int(found[3]) > 12 for found in converted):
        return {}
    months = {date.month for date in left}
    as_given, swapped = (sum(int(found[part]) in months for found in converted) for part in (2, 3))
    enough = swapped > as_given or (swapped == as_given and min(len(left), len(converted)) >= FEWEST_IN_EACH_SPELLING)
    return {found[0]: f"{found[1]}-{found[3]}-{found[2]}" for found in converted if enough and found[2] != found[3]}
