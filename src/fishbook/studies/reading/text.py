"""Users' text: cleaned, compared however it is spelt, and quoted safely."""

import functools
import re
import unicodedata
from itertools import islice

import numpy as np
import pandas as pd

BLANKS = {"", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "-", "--", "–", "—", ".", "?", "<na>"}
# How many items a message lists, and how many characters of a value it quotes.
LISTED, LONGEST_QUOTE = 5, 40
# This many of a column's distinct texts are enough to show what form they take.
GLANCE = 20
# Only a remark is longer than this, and the rest of it is not read.
LONGEST_CELL = 500
# The numbers that only count the rows may skip a few: they span less than this many times the rows.
FEWEST_COUNTED, COUNTER_SPAN = 3, 1.2
# They have fewer digits than the first. If they start again, it is less often than once in the second many rows.
LONGEST_COUNTER, SHORTEST_COUNT = 10, 20


def clean(text: str) -> str:
    """Text without stray or invisible spaces, and with its accents composed one way."""
    text = text[:LONGEST_CELL]
    if not text.isascii():
        text = unicodedata.normalize("NFC", re.sub("[\u200b\ufeff]", "", text))
    text = " ".join(text.split())
    # Spreadsheets protect leading zeros as ="007" or '007.
    protected = text.startswith(("=", "'")) and re.fullmatch(r'="(.*)"|\'([\d.]+)', text)
    return (protected[1] or protected[2] or "") if protected else text


def is_blank(text: str) -> bool:
    return text.casefold() in BLANKS


@functools.lru_cache(65_536)
def squash(text: str) -> str:
    """Text without its case, accents, spacing or punctuation."""
    return "".join(c for c in unicodedata.normalize("NFKD", text).casefold() if c.isalnum())


@functools.lru_cache(4096)
def words(header: str) -> tuple[str, ...]:
    """'FishID_2' is fish, id and 2."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", header)
    return tuple(filter(None, map(squash, re.findall(r"\d+|[^\W\d_]+", spaced))))


@functools.lru_cache(65_536)
def plain_name(text: str) -> str:
    """A name without what a spreadsheet changes: its case, and the zeros of 01 or 1.0."""
    number = re.fullmatch(r"0*(\d+)([.,]0+)?", text)
    return number[1] if number else text.casefold()


def as_cells(texts: object) -> pd.Categorical:
    """A column of cleaned text. Each distinct text is held, and later read, only once."""
    codes, raw = pd.factorize(np.asarray(texts, dtype=object))
    merged, cleaned = pd.factorize(np.array([*map(clean, raw), ""], dtype=object))
    return pd.Categorical.from_codes(merged[codes], pd.Index(cleaned, dtype=object))


def distinct(cells: pd.Series) -> tuple[np.ndarray, list[str]]:
    """Each row's position among the column's distinct texts, and those texts in order of appearance."""
    codes, used = pd.factorize(cells.array.codes)
    return codes, cells.array.categories.to_numpy()[used].tolist()


def filled(cells: pd.Series, most: int | None = None) -> list[str]:
    """The distinct texts that are not blank, or the first so many."""
    texts = cells.array.categories.to_numpy()[pd.unique(cells.array.codes)]
    return list(islice((text for text in texts if text.casefold() not in BLANKS), most))


def is_counter(cells: pd.Series) -> bool:
    """Whether a column only numbers the rows. In the order of the file, the numbers may start again from 1."""
    codes, texts = distinct(cells)
    if len(texts) < FEWEST_COUNTED or not all(text.isdecimal() and len(text) < LONGEST_COUNTER for text in texts):
        return False
    numbers = np.array(list(map(int, texts)))[codes]
    if len(texts) == len(cells):
        return bool(np.ptp(numbers) < COUNTER_SPAN * len(texts))
    steps = np.diff(numbers)
    return bool((numbers[1:][steps != 1] == 1).all() and (steps != 1).mean() < 1 / SHORTEST_COUNT)


def quote(value: object) -> str:
    """A user's value as it may safely be printed: short, on one line, with no control characters."""
    text = f"{value:g}" if isinstance(value, float) else str(value)
    return repr(text if len(text) <= LONGEST_QUOTE else text[: LONGEST_QUOTE - len("...")] + "...")


def some(items: list[str], total: int | None = None, most: int = LISTED) -> str:
    """The first few of a list, and how many more there are."""
    more = (total or len(items)) - min(len(items), most)
    first = ", ".join(items[:most])
    return f"{first} and {more:,} more" if more > 0 else first


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
