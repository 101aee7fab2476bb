"""Read dates in the usual spellings, deciding between day first and month first for a whole column at once."""

import calendar
import datetime
import re

_MONTHS = {name.casefold(): number for number, name in enumerate(calendar.month_name) if name}
_TIME = re.compile(r"(?<=\d)(t|,? +)\d{1,2}:\d\d.*$")
_EXCEL_EPOCH = datetime.date(1899, 12, 30)
_EXCEL_SERIALS = range(10_000, 80_000)


def _parts(text: str) -> list[str]:
    without_ordinals = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", _TIME.sub("", text.casefold()))
    return re.findall(r"\d+|[^\W\d]+", without_ordinals)


def _full_year(digits: str) -> int:
    if len(digits) == 4:
        return int(digits)
    if len(digits) != 2:
        raise ValueError(digits)
    year = 2000 + int(digits)
    return year if year <= datetime.date.today().year else year - 100


def read_date(text: str, day_first: bool) -> datetime.date:
    """Raises ValueError for anything that is not a date."""
    if re.fullmatch(r"\d{5}([.,]\d+)?", text) and int(text[:5]) in _EXCEL_SERIALS:
        return _EXCEL_EPOCH + datetime.timedelta(days=int(text[:5]))
    parts = [text[:4], text[4:6], text[6:]] if re.fullmatch(r"\d{8}", text) else _parts(text)
    months = [n for part in parts if len(part) > 2 for name, n in _MONTHS.items() if name.startswith(part)]
    numbers = [part for part in parts if part.isdigit()]
    if len(months) == 1 and len(numbers) == 2:
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        month = str(months[0])
    elif len(parts) == len(numbers) == 3 and len(parts[0]) == 4:
        year, month, day = parts
    elif len(parts) == len(numbers) == 3:
        day, month, year = parts if day_first else (parts[1], parts[0], parts[2])
    else:
        raise ValueError(text)
    if len(day) > 2 or len(month) > 2 or not 1800 <= _full_year(year) <= 2200:
        raise ValueError(text)
    return datetime.date(_full_year(year), int(month), int(day))


def stated_order(header: str) -> bool | None:
    """Whether a header such as 'Date (dd/mm/yyyy)' says that the day comes first."""
    letters = re.sub("[^a-z]", "", header.casefold())
    if re.search("(ddmmyyyy|dmy)$", letters):
        return True
    return False if re.search("(mmddyyyy|mdy)$", letters) else None


def shown_order(texts: list[str]) -> tuple[bool | None, list[str]]:
    """Whether the dates themselves show that the day comes first; if they do not, those that read two ways."""
    day_first, month_first, either = 0, 0, []
    for text in texts:
        parts = _parts(text)
        if len(parts) != 3 or not all(part.isdigit() for part in parts) or len(parts[0]) > 2:
            continue
        first, second = int(parts[0]), int(parts[1])
        day_first += 12 < first <= 31 and second <= 12
        month_first += 12 < second <= 31 and first <= 12
        if first != second and max(first, second) <= 12:
            either.append(text)
    if day_first or month_first:
        return day_first >= month_first, []
    return None, either
