"""What to offer when a column or its unit cannot be told: guesses from the values, likeliest first."""

from difflib import SequenceMatcher

import numpy as np
import pandas as pd

from fishbook.studies.questions import totals
from fishbook.studies.reading import units, values
from fishbook.studies.reading.schema import Column
from fishbook.studies.reading.text import GLANCE, filled, is_counter, squash, words

# A header is offered only if this share of its values can be read as the column's.
LEAST_OFFERED = 0.9
# A shorter stem may be inside a header by chance, and a lesser likeness of spelling means nothing.
SHORTEST_STEM, LEAST_LIKENESS = 3, 0.55
# Guesses are ranked by the log ratio of their values to a typical one. These weights, on that scale, are a judgement:
# for a header's likeness, and against each step down the likely units, fractions of a mm, and names that are numbers.
LIKENESS_WEIGHT, LATER_UNIT_WEIGHT, TOO_FINE_WEIGHT, DIGITS_WEIGHT = 3, 0.3, 1, 0.5
# With more rows than this to each value, a column does not hold tags.
MOST_ROWS_PER_TAG = 20
# Whole numbers that all lie between these are guessed to be years, and nothing else.
FIRST_LIKELY_YEAR, LAST_LIKELY_YEAR = 1900, 2100
# A spreadsheet holds a date as a count of days, with this many digits.
SERIAL_DIGITS = 5
# A unit is not offered if it would put this quantile of the lengths beyond nearly any inland fish.
NEARLY_LARGEST, LONGEST_LIKELY_FISH_M = 0.99, 1.8


def headers_for(column: Column, cells: pd.DataFrame) -> list[str]:
    """The headers whose values could be this column's."""
    merits = {}
    for header in cells:
        share, found = values.sampled(column, cells[header])
        if share >= LEAST_OFFERED and _could_be(column, found, cells[header]):
            likeness = max(_likeness(squash(stem), squash(header)) for stem in (column.stem, *column.synonyms))
            credit = LIKENESS_WEIGHT * likeness if likeness > LEAST_LIKENESS else 0
            if column.unit and any(len(word) > 1 and units.spelt(word, column.unit) for word in words(header)[1:]):
                credit += LIKENESS_WEIGHT
            merits[header] = credit - _oddness(column, found)
    headers = sorted(merits, key=lambda header: -merits[header])
    return totals.wholes_first(headers, cells) if column.additive else headers


def among(column: Column, rivals: list[str], cells: pd.DataFrame) -> list[str]:
    """Headers that each name this column, likeliest first."""
    if column.additive:
        return totals.wholes_first(rivals, cells)
    return sorted(rivals, key=lambda header: is_counter(cells[header]))


def units_for(column: Column, numbers: np.ndarray) -> list[str]:
    def oddness(unit: str) -> float:
        distance = _distance(column, numbers, unit)
        # Nobody measures a fish to a fraction of a millimetre.
        if unit == "mm" and np.any(numbers % 1):
            distance += TOO_FINE_WEIGHT
        return distance + LATER_UNIT_WEIGHT * column.ask_unit.index(unit)

    def possible(unit: str) -> bool:
        if column.stem.removeprefix("recapture_") != "length":
            return True
        return np.nanquantile(units.convert(numbers, unit, "m"), NEARLY_LARGEST) <= LONGEST_LIKELY_FISH_M

    return sorted(list(filter(possible, column.ask_unit)) or column.ask_unit, key=oddness)


def _likeness(stem: str, header: str) -> float:
    if len(stem) >= SHORTEST_STEM and stem in header:
        return 1
    return SequenceMatcher(None, stem, header).ratio()


def _could_be(column: Column, found: list, cells: pd.Series) -> bool:
    if column.kind in ("text", "tag"):
        decimals = sum("." in text and text.replace(".", "").lstrip("-").isdigit() for text in found) > len(found) / 2
        many = len(filled(cells)) > len(cells) / MOST_ROWS_PER_TAG
        return not decimals and (many if column.kind == "tag" else not is_counter(cells))
    if column.kind == "date":
        serials = all(text.isdigit() and len(text) == SERIAL_DIGITS for text in filled(cells)[:GLANCE])
        return not (serials and is_counter(cells))
    if column.kind in ("flag", "sex", "history"):
        return column.kind != "history" or min(map(len, found)) > 1
    like_years = all(FIRST_LIKELY_YEAR <= value <= LAST_LIKELY_YEAR and value % 1 == 0 for value in found)
    if column.kind == "year" or like_years:
        return column.kind == "year" and like_years
    low, high = column.limits
    middle = float(np.median(found))
    as_given = [middle] if column.unit is None else [units.convert(middle, u, column.unit) for u in _units(column)]
    return not is_counter(cells) and any(low <= value <= high for value in as_given)


def _units(column: Column) -> tuple[str, ...]:
    return column.ask_unit or (("c", "f") if column.unit == "c" else (column.unit or "",))


def _oddness(column: Column, found: list) -> float:
    if column.kind == "tag":
        return 0
    if column.kind == "text":
        return DIGITS_WEIGHT * np.mean([text[0].isdecimal() for text in found])
    return min(_distance(column, np.array(found), unit) for unit in _units(column)) if column.typical else 0


def _distance(column: Column, numbers: np.ndarray, unit: str) -> float:
    middle = np.nanmedian(units.convert(numbers, unit, column.unit) if column.unit else numbers)
    return abs(np.log(max(abs(middle), 1e-9) / column.typical)) if column.typical else 0
