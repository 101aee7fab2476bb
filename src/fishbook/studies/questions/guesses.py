"""What to offer when a column or its unit cannot be told. No offer is better than a wrong one."""

from difflib import get_close_matches

import numpy as np
import pandas as pd

from fishbook.studies.questions import totals
from fishbook.studies.questions.problems import Flag
from fishbook.studies.reading import columns, units, values
from fishbook.studies.reading.headers import recognise
from fishbook.studies.reading.schema import Column
from fishbook.studies.reading.text import filled, is_counter, squash, words

# A header is offered only if this share of its values can be read as the column's.
LEAST_OFFERED = 0.9
# If no header is like the column's name, and more than this many have the right values, none is offered.
MOST_GUESSES = 3
# A shorter stem may be inside a header by chance.
SHORTEST_STEM = 3
# With more rows than this to each value, a column does not hold tags.
MOST_ROWS_PER_TAG = 20
# Whole numbers that all lie between these are guessed to be years, and nothing else.
FIRST_LIKELY_YEAR, LAST_LIKELY_YEAR = 1900, 2100
# A unit is not offered if it would put this quantile of the lengths beyond nearly any inland fish.
NEARLY_LARGEST, LONGEST_LIKELY_FISH_M = 0.99, 1.8
_NEVER_SIZES = ("age", "fish", "other_tag", "count", "freq")
# A header that names one of these is offered only as that, or as a column whose name has one of its words.
_MEASURES = {
    columns.LENGTH_MM: {"length"},
    columns.MASS_KG: {"mass", "stock", "recruits"},
    columns.AGE: {"age"},
    columns.DATE: {"date", "year"},
    columns.YEAR: {"date", "year", "occasion"},
    columns.SEX: {"sex"},
    columns.LATITUDE: {"latitude"},
    columns.LONGITUDE: {"longitude"},
}


def headers_for(column: Column, cells: pd.DataFrame, by_values: bool = True) -> list[str]:
    """The headers that may be this column's, the likeliest first. Unless `by_values`, each must be like its name."""
    possible = [header for header in cells if not column.objection(header) and _could_be(column, cells[header])]
    possible = [header for header in possible if not _names_another(column.stem, header)]
    if column.additive:
        # A column for one age is only a part.
        possible = list(filter(None, dict.fromkeys(totals.whole_of(each, list(cells)) for each in possible)))
    if alike := [header for header in possible if _is_alike(column, header)]:
        return among(column, alike, cells)
    return possible if by_values and len(possible) <= MOST_GUESSES else []


def among(column: Column, rivals: list[str], cells: pd.DataFrame) -> list[str]:
    """Headers that each name this column. A total, or the finest measure, comes first. A running number is no tag."""
    if column.additive:
        return sorted(rivals, key=lambda each: -values.numbers_in(cells[each]).sum() if each in cells else -np.inf)
    if column.kind == "number":
        return sorted(rivals, key=lambda header: -len(filled(cells[header])))
    return [header for header in rivals if not _numbers_each_catch(cells[header])] or rivals


def _numbers_each_catch(cells: pd.Series) -> bool:
    """If the fish of each catch are numbered from 1, no number is commoner than the one before it."""
    counts = values.numbers_in(cells).value_counts(dropna=False).sort_index()
    return is_counter(cells) or (
        list(counts.index) == list(range(1, len(counts) + 1)) and counts.is_monotonic_decreasing
    )


def is_contradicted(flag: Flag) -> bool:
    """Whether it would take a header that names one thing, such as a mass, for another, such as a tag."""
    name, _, header = flag[1].partition("=")
    return flag[0] == "--column" and _names_another(name, header)


def _names_another(name: str, header: str) -> bool:
    if name in _NEVER_SIZES and any(units.spelt(word, unit) for word in words(header)[1:][-1:] for unit in ("mm", "g")):
        return True
    return any(recognise(measure, header) and not kin & set(words(name)) for measure, kin in _MEASURES.items())


def units_for(column: Column, numbers: np.ndarray) -> list[str]:
    """Those that are possible, by how near they would bring the numbers to a typical value."""

    def oddness(unit: str) -> tuple[bool, float]:
        middle = np.nanmedian(units.convert(numbers, unit, str(column.unit)))
        # Nobody measures a fish to a fraction of a millimetre, and a metric unit is likelier than its neighbour.
        unlikely = (unit == "mm" and bool(np.any(numbers % 1))) or unit in ("in", "lb", "ft")
        return unlikely, abs(np.log(max(abs(middle), 1e-9) / column.typical)) if column.typical else 0

    def possible(unit: str) -> bool:
        if column.stem.removeprefix("recapture_") != "length":
            return True
        return np.nanquantile(units.convert(numbers, unit, "m"), NEARLY_LARGEST) <= LONGEST_LIKELY_FISH_M

    return sorted(list(filter(possible, column.ask_unit)) or column.ask_unit, key=oddness)


def _is_alike(column: Column, header: str) -> bool:
    stems, key = [squash(stem) for stem in (column.stem, *column.synonyms)], squash(header)
    has_unit = any(len(word) > 1 and units.spelt(word, column.unit) for word in words(header)[1:])
    has_stem = any(len(stem) >= SHORTEST_STEM and stem in key for stem in stems)
    return has_unit or has_stem or bool(get_close_matches(key, [stem for stem in stems if len(stem) > SHORTEST_STEM]))


def _could_be(column: Column, cells: pd.Series) -> bool:
    share, found = values.sampled(column, cells)
    if share < LEAST_OFFERED or (is_counter(cells) and column.kind != "year"):
        return False
    if column.kind in ("text", "tag"):
        many = len(filled(cells)) > len(cells) / MOST_ROWS_PER_TAG
        return not (values.numbers_in(cells) % 1 > 0).mean() > 1 / 2 and (many or column.kind == "text")
    if column.kind in ("date", "flag", "sex", "history"):
        return column.kind != "history" or min(map(len, found)) > 1
    like_years = all(FIRST_LIKELY_YEAR <= value <= LAST_LIKELY_YEAR and value % 1 == 0 for value in found)
    if column.kind == "year" or like_years:
        return column.kind == "year" and like_years
    likely = units.kin("c") if column.unit == "c" else column.ask_unit
    middle, (low, high) = float(np.median(found)), column.limits
    as_given = [units.convert(middle, unit, str(column.unit)) for unit in likely] or [middle]
    return any(low <= value <= high for value in as_given)
