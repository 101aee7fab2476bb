"""The options that a chapter takes through `-p NAME VALUE`, each with a function that reads its value from text."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from fishbook.errors import suggest


@dataclass(frozen=True)
class Option:
    """`read` raises ValueError, with the remedy as its message, for a value that it cannot use."""

    read: Callable[[str], Any]
    meaning: str


def number(low: float = -math.inf, high: float = math.inf, *, whole: bool = False) -> Callable[[str], float]:
    def read(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not (math.isfinite(value) and low <= value <= high) or (whole and not value.is_integer()):
            limits = f" from {low:.12g}" * math.isfinite(low) + f" up to {high:.12g}" * math.isfinite(high)
            raise ValueError(f"Give a {'whole ' * whole}number{limits}.")
        return int(value) if whole else value

    return read


def one_of(*choices: str) -> Callable[[str], str]:
    def read(text: str) -> str:
        if text not in choices:
            raise ValueError(suggest(text, choices))
        return text

    return read


def several(read_one: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    """Values separated by commas."""
    return lambda text: [read_one(part.strip(" '\"")) for part in re.split("[,;]", text.strip("[] ")) if part.strip()]


SEED = Option(number(0, 2**31 - 1, whole=True), "Seed of the random numbers; the same seed gives the same results")
