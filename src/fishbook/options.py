"""A chapter's options. The command and the Python functions check them here, by the same rules."""

import functools
import inspect
import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ParamSpec, TypeVar

from fishbook.effort import EFFORTS
from fishbook.errors import InputError, suggest

P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True)
class Option:
    """`read` turns the text of one value into that value, or raises ValueError with the remedy as its message.

    An option with `many` values is a list in Python, and is typed with commas between them.
    """

    read: Callable[[str], Any]
    meaning: str
    many: bool = False

    def parse(self, given: Any) -> Any:
        """From text as it is typed after `-p NAME`, or from a Python value."""
        if not self.many:
            return self._one(given)
        if isinstance(given, str):
            given = [part.strip(" '\"") for part in re.split("[,;]", given.strip("[] ")) if part.strip()]
        elif isinstance(given, Mapping):
            given = [f"{name}={value}" for name, value in given.items()]
        elif not isinstance(given, Iterable):
            given = [given]
        return [self._one(each) for each in given]

    def _one(self, given: Any) -> Any:
        value = self.read(str(given))
        return value if isinstance(given, str) else given


def checked(options: Mapping[str, Option]) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Decorate a function, so that each of its arguments that is one of the `options` is checked."""

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        @functools.wraps(function)
        def with_checks(*args: P.args, **kwargs: P.kwargs) -> T:
            call = inspect.signature(function).bind(*args, **kwargs)
            for name, given in call.arguments.items():
                if name in options and given is not None:
                    try:
                        call.arguments[name] = options[name].parse(given)
                    except ValueError as error:
                        raise InputError(f"{name} cannot be {given!r}. {error}") from None
            return function(*call.args, **call.kwargs)

        return with_checks

    return decorate


def number(low: float = -math.inf, high: float = math.inf, *, whole: bool = False) -> Callable[[str], float]:
    wanted = "a whole number" if whole else "a number"
    if math.isfinite(low):
        wanted += f" from {low:.12g}"
    if math.isfinite(high):
        wanted += f" up to {high:.12g}"

    def read(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not (math.isfinite(value) and low <= value <= high) or (whole and not value.is_integer()):
            raise ValueError(f"Give {wanted}.")
        return int(value) if whole else value

    return read


def one_of(*choices: str) -> Callable[[str], str]:
    def read(text: str) -> str:
        if text not in choices:
            raise ValueError(suggest(text, choices))
        return text

    return read


def true_or_false(text: str) -> bool:
    spellings = {"true": True, "false": False, "1": True, "0": False}
    if text.casefold() not in spellings:
        raise ValueError("Give true or false.")
    return spellings[text.casefold()]


SEED = Option(number(0, whole=True), "Seed of the random numbers; the same seed gives the same results")
# The command takes this one as --effort, and not through -p.
EFFORT = {"effort": Option(one_of(*EFFORTS), "How long to sample")}
