"""`--column NAME=A+B`: add columns up."""

import numpy as np
import pandas as pd

from fishbook.studies.reading import values
from fishbook.studies.reading.grid import as_text
from fishbook.studies.reading.headers import named
from fishbook.studies.reading.records import Records
from fishbook.studies.reading.text import as_cells, clean, filled, quote, some

# A blank counts as zero only in a part that holds less than this share of the grand total, as a rare age does.
MINOR_SHARE = 0.02


def split(wanted: str, headers: list[str]) -> list[str]:
    """The headers that some text joins with plus signs, which may also be in the headers themselves."""
    if (header := named(wanted, headers)) and header.count("+") == wanted.count("+"):
        return [header]
    for position in (position for position, character in enumerate(wanted) if character == "+"):
        first = named(wanted[:position], headers)
        whole = first is not None and first.count("+") == wanted.count("+", 0, position)
        if first and whole and (rest := split(wanted[position + 1 :], headers)):
            return [first, *rest]
    return []


def add_up(records: Records, wanted: str) -> list[str]:
    """Give the records a column headed `wanted`, if that is a sum of theirs. Returns its parts."""
    parts = split(wanted, list(records.cells)) if "+" in wanted else []
    if len(parts) < 2:
        return []
    cells, decimal = records.cells, records.grid.decimal
    mark = decimal or values.decimal_mark([text for part in parts for text in filled(cells[part])]) or "."
    numbers = pd.concat([values.numbers_in(cells[part], mark) for part in parts], axis=1, keys=parts)
    texts = np.array([as_text(float(total)).replace(".", mark) for total in numbers.sum(axis=1, min_count=1)], object)
    gaps = numbers.isna() & numbers.notna().any(axis=1).to_numpy()[:, None]
    minor = numbers.sum() < MINOR_SHARE * numbers.sum().sum()
    unknown = gaps.loc[:, ~minor].any(axis=1)
    texts[unknown.to_numpy()] = ""
    if unknown.any():
        records.warnings.append(
            f"{quote(wanted)} has no total in {records.name_rows(cells.index[unknown])}, where a part is blank. If "
            "the blank means none, type 0."
        )
    if zeroed := [part for part in parts if minor[part] and gaps.loc[~unknown, part].any()]:
        records.warnings.append(f"Blanks under {some(list(map(quote, zeroed)))} were added up as zeros.")
    for part in parts:
        # Text stays, so that it is refused like any other cell that is not a number.
        unreadable = (numbers[part].isna() & cells[part].isin(filled(cells[part]))).to_numpy()
        texts[unreadable] = cells[part].to_numpy(dtype=object)[unreadable]
    records.cells = cells.assign(**{clean(wanted): as_cells(texts)})
    return parts
