"""What to offer when a column or its unit cannot be told: guesses from the values, likeliest first."""

from difflib import SequenceMatcher

import numpy as np
import pandas as pd

from fishbook.studies.reading import units, values
from fishbook.studies.reading.headers import is_harmless
from fishbook.studies.reading.schema import Column
from fishbook.studies.reading.text import filled, squash


def is_counter(cells: pd.Series) -> bool:
    """Whether a column only numbers the rows."""
    texts = filled(cells)
    if len(texts) < max(len(cells), 3) or not all(map(str.isdigit, texts)):
        return False
    return max(map(int, texts)) - min(map(int, texts)) < 1.2 * len(texts)


def headers_for(column: Column, cells: pd.DataFrame) -> list[str]:
    """The headers whose values could be this column's."""
    merits = {}
    for header in cells:
        share, found = values.sampled(column, cells[header])
        if share >= 0.9 and not is_harmless(header) and _could_be(column, found, cells[header]):
            stems = map(squash, (column.stem, *column.synonyms))
            likeness = max(
                1 if len(stem) > 2 and stem in squash(header) else SequenceMatcher(None, stem, squash(header)).ratio()
                for stem in stems
            )
            merits[header] = 3 * likeness * (likeness > 0.55) - _oddness(column, found)
    return sorted(merits, key=lambda header: -merits[header])


def units_for(column: Column, numbers: np.ndarray) -> list[str]:
    def oddness(unit: str) -> float:
        # Nobody measures a fish to a fraction of a millimetre.
        too_fine = unit == "mm" and bool(np.any(numbers % 1))
        return _distance(column, numbers, unit) + too_fine + 0.3 * column.ask_unit.index(unit)

    return sorted(column.ask_unit, key=oddness)


def _could_be(column: Column, found: list, cells: pd.Series) -> bool:
    if column.kind in ("text", "tag"):
        decimals = sum("." in text and text.replace(".", "").lstrip("-").isdigit() for text in found) > len(found) / 2
        many = len(filled(cells)) > len(cells) / 20
        return not decimals and (many if column.kind == "tag" else not is_counter(cells))
    if column.kind == "date":
        return not all(text.isdigit() and len(text) == 5 for text in filled(cells)[:20]) or not is_counter(cells)
    if column.kind in ("flag", "sex", "history"):
        return column.kind != "history" or min(map(len, found)) > 1
    like_years = all(1900 <= value <= 2100 and value % 1 == 0 for value in found)
    if column.kind == "year" or like_years:
        return column.kind == "year" and like_years
    low, high = column.limits
    middle = float(np.median(found))
    as_given = [middle] if column.unit is None else [units.convert(middle, u, column.unit) for u in _units(column)]
    return not is_counter(cells) and any(low <= value <= high for value in as_given)


def _units(column: Column) -> tuple[str, ...]:
    return column.ask_unit or (("c", "f") if column.unit == "c" else (column.unit or "",))


def _oddness(column: Column, found: list) -> float:
    if column.kind in ("text", "tag"):
        return 0.5 * np.mean([text[0].isdigit() for text in found]) * (column.kind == "text")
    return min(_distance(column, np.array(found), unit) for unit in _units(column)) if column.typical else 0


def _distance(column: Column, numbers: np.ndarray, unit: str) -> float:
    middle = np.nanmedian(units.convert(numbers, unit, column.unit) if column.unit else numbers)
    return abs(np.log(max(abs(middle), 1e-9) / column.typical)) if column.typical else 0
