"""The failures that are explained to the user in words, without a traceback."""

import signal
from collections.abc import Iterable
from difflib import get_close_matches

# Each ends a command as Ctrl+C does, so that it clears up. Windows has no SIGHUP.
STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


class FishbookError(Exception):
    """Something went wrong that the message explains."""

    exit_status = 1


class InputError(FishbookError, ValueError):
    """A table or an argument needs changing, and the message says how."""

    exit_status = 2


class SourceUnavailable(FishbookError):
    """A public source file is neither on disk nor within reach."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice to a misspelt word, or else all of them."""
    by_folded = {choice.casefold(): choice for choice in choices}
    if nearest := get_close_matches(word.casefold(), by_folded, n=1):
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    return f"Choose from: {', '.join(by_folded.values())}."
