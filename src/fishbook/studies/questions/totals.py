"""Columns that are the sums of others."""

import functools
import re
from itertools import combinations

import numpy as np
import pandas as pd

from fishbook.studies.reading import values
from fishbook.studies.reading.text import filled

# A total must match its parts on this share of the rows, to within rounding or this share of itself.
LEAST_AGREEING, TOLERANCE = 0.9, 1e-3
# Parts are any few columns, or any run of neighbours. Wider or longer tables than this are searched only in part.
MOST_SCATTERED_PARTS, MOST_COLUMNS, MOST_ROWS = 3, 30, 200
FEWEST_ROWS = 4
# Rounding explains no more than this share of a small total.
MOST_ROUNDED = 0.02
# A part that is this much of the total is only a copy of it.
COPY_SHARE = 0.99


def amounts(cells: pd.DataFrame) -> pd.DataFrame:
    """The columns that hold numbers alone."""
    numbers = {header: values.numbers_in(cells[header]) for header in cells}
    whole = {header: own for header, own in numbers.items() if 0 < len(filled(cells[header])) <= own.nunique() * 2}
    return pd.DataFrame(whole, cells.index)


def parts_of(total: str, numbers: pd.DataFrame) -> list[str]:
    """The most columns that add up to `total`, with blanks as zeros."""
    rows = numbers[numbers[total] > 0].head(MOST_ROWS).fillna(0)
    others = [header for header in rows if header != total and rows[header].sum() < COPY_SHARE * rows[total].sum()]
    others = others[:MOST_COLUMNS]
    if len(rows) < FEWEST_ROWS or len(others) < 2:
        return []
    subsets, wanted = _subsets(len(others)), rows[[total]].to_numpy()
    sizes = subsets.sum(axis=1)
    rounding = np.minimum(sizes / 2, MOST_ROUNDED * wanted) if np.all(wanted % 1 == 0) else 0
    close = np.abs(rows[others].to_numpy() @ subsets.T - wanted) <= rounding + TOLERANCE * wanted
    merit = np.where(close.mean(axis=0) >= LEAST_AGREEING, sizes, 0)
    return [others[position] for position in np.flatnonzero(subsets[merit.argmax()])] if merit.any() else []


@functools.cache
def _subsets(count: int) -> np.ndarray:
    """A row for each, with 1 under its columns."""
    chosen = [each for size in range(2, MOST_SCATTERED_PARTS + 1) for each in combinations(range(count), size)]
    chosen += [tuple(range(start, end)) for start, end in combinations(range(count + 1), 2) if end - start > 2]
    return np.array([[position in each for position in range(count)] for each in chosen], dtype=float)


def whole_of(header: str, headers: list[str]) -> str | None:
    """The header, or the sum of those that differ from it only in their numbers, as those for each age do.

    Such parts are set out in a row. If they are scattered among other columns, the whole is not known.
    """
    form = _without_numbers(header)
    places = [place for place, other in enumerate(headers) if _without_numbers(other) == form]
    return "+".join(headers[place] for place in places) if len(set(np.diff(places))) < 2 else None


@functools.lru_cache(4096)
def _without_numbers(header: str) -> str:
    return re.sub(r"\d[\d._]*\+?", "#", header)
