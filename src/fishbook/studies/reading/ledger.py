"""What became of every row of a user's table."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

USED, BY_NOTEBOOK = "used", "by the notebook's own code"
COLUMNS = ["table", "fate", "rows"]


@dataclass(frozen=True)
class LeftOut:
    """`fate` follows the words "rows left out", and `account` is a sentence that names them.

    The reason is a `need` of the method, such as a blank, or fishbook's own `judgement`. Rows that the user did not
    want, or that would add nothing, go by their `wish`.
    """

    fate: str
    rows: pd.Index
    account: str
    reason: Literal["wish", "need", "judgement"]


def fates(left_out: list[LeftOut], used: int, in_file: int | None) -> dict[str, int]:
    """Whatever the file had and the reader was never shown, a notebook dropped. If it added rows, that is negative."""
    counts = {USED: used}
    for each in left_out:
        counts[each.fate] = counts.get(each.fate, 0) + len(each.rows)
    if in_file is not None:
        counts[BY_NOTEBOOK] = in_file - sum(counts.values())
    return {fate: rows for fate, rows in counts.items() if rows or fate == USED}


def as_table(by_table: dict[str, dict[str, int]]) -> pd.DataFrame:
    rows = [
        (table, fate if fate == USED else f"{'left out' if count > 0 else 'added'} {fate}", count)
        for table, counts in by_table.items()
        for fate, count in counts.items()
    ]
    return pd.DataFrame(rows, columns=COLUMNS)
