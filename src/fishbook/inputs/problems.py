"""Gather everything that is wrong with a user's tables, so that one message can say it all."""

from collections import defaultdict
from collections.abc import Sequence

from fishbook.errors import InputError

ROWS_SHOWN = 5


def quote(value: object) -> str:
    """A user's value as it may safely be printed: short, on one line, with no control characters."""
    text = f"{value:g}" if isinstance(value, float) else str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def name_rows(rows: Sequence[int], values: Sequence[object] | None = None) -> str:
    labels = [f"{row}" if values is None else f"{row} ({quote(values[i])})" for i, row in enumerate(rows[:ROWS_SHOWN])]
    more = f" and {len(rows) - ROWS_SHOWN:,} more" if len(rows) > ROWS_SHOWN else ""
    return f"{'row' if len(rows) == 1 else 'rows'} {', '.join(labels)}{more}"


class Problems:
    def __init__(self) -> None:
        self._by_origin: dict[str, list[str]] = defaultdict(list)

    def add(self, origin: str, message: str) -> None:
        self._by_origin[origin].append(message)

    def __len__(self) -> int:
        return sum(map(len, self._by_origin.values()))

    def raise_any(self) -> None:
        if not self:
            return
        lines = [f"{len(self)} {'thing needs' if len(self) == 1 else 'things need'} changing."]
        for origin, messages in self._by_origin.items():
            lines += ["", f"{origin}:", *(f"  - {message}" for message in messages)]
        raise InputError("\n".join(lines))
