"""Columns that are the sums of others."""

import re
from collections.abc import Iterator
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
    table, wanted = rows[others].to_numpy(), rows[total].to_numpy()
    found: tuple[int, ...] = ()
    for chosen in _subsets(len(others)) if len(rows) >= FEWEST_ROWS else []:
        rounding = len(chosen) / 2 if np.all(wanted % 1 == 0) else 0
        close = (
            np.abs(table[:, chosen].sum(axis=1) - wanted)
            <= np.minimum(rounding, MOST_ROUNDED * wanted) + TOLERANCE * wanted
        )
        if len(chosen) > len(found) and close.mean() >= LEAST_AGREEING:
            found = chosen
    return [others[position] for position in found]


def _subsets(count: int) -> Iterator[tuple[int, ...]]:
    for size in range(2, count + 1):
        if size <= MOST_SCATTERED_PARTS:
            yield from combinations(range(count), size)
        else:
            yield from (tuple(range(start, start + size)) for start in range(count - size + 1))


def siblings(header: str, headers: list[str]) -> list[str]:
    """The headers that differ from this one only in their numbers, as those of a column for each age do."""

    def form(text: str) -> str:
        return re.sub(r"\d[\d._]*\+?", "#", text)

    alike = [other for other in headers if form(other) == form(header)]
    return alike if len(alike) > 1 else []


def wholes_first(headers: list[str], cells: pd.DataFrame) -> list[str]:
    """Columns that look like parts give way to their total. If that is not in the table, their sum stands for it."""
    numbers, offered = amounts(cells), []
    for header in headers:
        parts = siblings(header, list(numbers))
        totals = (
            [
                total
                for total in headers
                if total in numbers and total not in parts and header in parts_of(total, numbers)
            ]
            if parts
            else []
        )
        if totals:
            offered.append(totals[0])
        else:
            offered.append("+".join(parts) or header)

    def is_whole(header: str) -> bool:
        return header not in cells or (header in numbers and bool(parts_of(header, numbers)))

    return sorted(dict.fromkeys(offered), key=lambda header: not is_whole(header))
