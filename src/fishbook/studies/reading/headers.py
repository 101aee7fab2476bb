"""Decide which header is which column: by `--column`, by the field's words, or by the values beneath it."""

import functools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import pandas as pd

from fishbook.studies.reading import dates, units, values
from fishbook.studies.reading.schema import Column, Table
from fishbook.studies.reading.text import GLANCE, clean, distinct, filled, is_counter, squash, words

Columns: TypeAlias = Mapping[str, str | Sequence[str]]
MAPPED, EXACT, SYNONYM, QUALIFIED, FALLBACK, QUALIFIED_FALLBACK, BY_VALUES = range(7)
_SMALL_WORDS = {"of", "the", "in", "at"}
_LOGGER_REMARKS = re.compile(r"[(\[][^)\]]*(S/N|LGR|SEN)[^)\]]*[)\]]|\b(GMT|UTC)\b[ +\-\d:]*")
_TAG_WORDS = {"tag", "pit", "floy"}
# The most words of a header that may together be one name or unit.
LONGEST_RUN = 5
# The shares of a column's distinct texts that must be in a vocabulary, and that must be readable as a column's kind.
LEAST_IN_VOCABULARY, LEAST_READABLE = 0.6, 0.5
# Columns name the same things if they have at most this many combinations for each value of the finest. It allows for
# a few slips.
MOST_COMBINATIONS = 1.05
FEW_AGREEING = 0.1


@dataclass(frozen=True)
class Match:
    """`form` is the unit, or the order of dates, that the header or `--column` states. A lower rank is surer."""

    header: str
    rank: int
    form: str | None = None


def _runs(parts: tuple[str, ...]) -> dict[str, tuple[str, ...]]:
    """Each run of consecutive words, longest first, with the words that it leaves."""
    sizes = range(min(len(parts), LONGEST_RUN), 0, -1)
    spans = [(start, start + size) for size in sizes for start in range(len(parts) - size + 1)]
    return {"".join(parts[start:end]): parts[:start] + parts[end:] for start, end in spans}


def _without_unit(column: Column, header: str) -> tuple[tuple[str, ...], str | None]:
    header = _LOGGER_REMARKS.sub("", header)
    parts = words(re.sub(column.unusable[0], "", header) if column.unusable else header)
    if column.kind in ("date", "year"):
        return parts, dates.stated_order(header)
    for run, rest in _runs(parts).items():
        # "In" is a unit only at the end: "Length in", but not "Length in mm".
        if (unit := units.spelt(run, column.unit)) and (run != "in" or parts[-1] == "in" or "(in)" in header):
            return rest, unit
    return parts, None


@functools.lru_cache(4096)
def _any_name(column: Column) -> re.Pattern:
    return re.compile("|".join(map(squash, (column.stem, *column.synonyms, *column.fallbacks))))


def recognise(column: Column, header: str) -> Match | None:
    # Most texts that are tried have none of its names in them, and that is quick to see.
    return _recognise(column, header) if _any_name(column).search(squash(header)) else None


@functools.lru_cache(65_536)
def _recognise(column: Column, header: str) -> Match | None:
    parts, form = _without_unit(column, header)
    allowed, runs, key = _SMALL_WORDS | set(column.qualifiers.split()), _runs(parts), squash(header)
    found = []
    for rank, stems in ((EXACT, [column.stem]), (SYNONYM, column.synonyms), (FALLBACK, column.fallbacks)):
        for stem in map(squash, stems):
            glued = units.spelt(key.removeprefix(stem), column.unit) if key.startswith(stem) else None
            if key == stem or glued:
                found.append(Match(header, rank, glued))
            elif stem in runs and set(runs[stem]) <= allowed:
                qualified = QUALIFIED_FALLBACK if rank == FALLBACK else QUALIFIED
                found.append(Match(header, rank if set(runs[stem]) <= _SMALL_WORDS else qualified, form))
    return min(found, key=lambda match: match.rank, default=None)


def listed(headers: str | Sequence[str]) -> list[str]:
    return [headers] if isinstance(headers, str) else list(headers)


def named(wanted: str, headers: Sequence[str]) -> str | None:
    """The header that a user means, however they spell it."""
    loose = (header for header in headers if squash(header) == squash(wanted) != "")
    return clean(wanted) if clean(wanted) in headers else next(loose, None)


def all_named(wanted: str, headers: Sequence[str]) -> list[str]:
    """The same among several tables, which may each spell it their own way."""
    if clean(wanted) in headers:
        return [clean(wanted)]
    return [header for header in headers if squash(header) == squash(wanted) != ""]


def mapped(column: Column, headers: Sequence[str], mapping: Columns) -> list[Match]:
    """A unit in the header outranks one in `--column`, whose usual names all end in a unit."""
    matches = {}
    for name, form in column.forms.items():
        for header in filter(None, (named(wanted, headers) for wanted in listed(mapping.get(name, ())))):
            stated = _without_unit(column, header)[1]
            if form or header not in matches:
                matches[header] = Match(header, MAPPED, (stated or form) if column.unit else (form or stated))
    return list(matches.values())


def speaks(vocabulary: str, cells: pd.Series) -> bool:
    """Whether most of a column's values are words of this vocabulary."""
    return _are_words_of(vocabulary, tuple(filled(cells, values.SAMPLE)))


@functools.lru_cache(65_536)
def _are_words_of(vocabulary: str, texts: tuple[str, ...]) -> bool:
    return sum(bool(re.search(vocabulary, text, re.IGNORECASE)) for text in texts) > LEAST_IN_VOCABULARY * len(texts)


def candidates(table: Table, cells: pd.DataFrame, mapping: Columns) -> dict[str, list[Match]]:
    """The headers that each column may have. More than one is a question, unless the column `repeats`."""
    headers = list(cells)
    found = {column.name: hits for column in table.columns if (hits := mapped(column, headers, mapping))}
    reserved = {match.header for hits in found.values() for match in hits}
    taken = set(reserved)
    first = [column for column in table.columns if not column.repeats and not column.by_name_only]
    later = [column for column in table.columns if column.repeats]
    for columns, worst in ((first, SYNONYM), (first, QUALIFIED_FALLBACK), (later, QUALIFIED), (first, BY_VALUES)):
        for column in (column for column in columns if column.name not in found):
            searched = _without_row_numbers(column, cells) if column.kind == "tag" else headers
            seen = {header: hit for header in searched if (hit := recognise(column, header))}
            if worst == BY_VALUES and column.vocabulary:
                seen = _by_values(column, cells) | seen
            hits = [
                hit
                for header, hit in seen.items()
                if hit.rank <= worst and header not in (reserved if hit.rank == EXACT else taken)
            ]
            if hits := _likeliest(column, hits, cells, last_chance=worst == BY_VALUES):
                found[column.name] = hits
                taken |= {hit.header for hit in hits}
    return {column.name: found[column.name] for column in table.columns if column.name in found}


def _by_values(column: Column, cells: pd.DataFrame) -> dict[str, Match]:
    worded = [
        header for header, kind in cells.dtypes.items() if _has_words(tuple(kind.categories.values[:GLANCE]), header)
    ]
    possible = [header for header in worded if not column.objection(header)]
    return {header: Match(header, BY_VALUES) for header in possible if speaks(str(column.vocabulary), cells[header])}


@functools.lru_cache(65_536)
def _has_words(texts: tuple[str, ...], header: str) -> bool:
    return any(text[:1].isalpha() and text != header for text in texts)


def _without_row_numbers(column: Column, cells: pd.DataFrame) -> list[str]:
    """'Fish no.' only counts the rows if it rises by one from each to the next, and another header speaks of tags."""
    headers = list(cells)
    of_tags = [header for header in headers if _TAG_WORDS & set(words(header)) and recognise(column, header)]
    if not of_tags:
        return headers
    others = [header for header in headers if recognise(column, header) and header not in of_tags]
    return [header for header in headers if header not in others or not is_counter(cells[header])]


def _likeliest(column: Column, hits: list[Match], cells: pd.DataFrame, last_chance: bool) -> list[Match]:
    """A header counts for little if what is under it is of another kind: 'Stock' may hold the stocks' names."""
    readable = [hit for hit in hits if values.sampled(column, cells[hit.header])[0] >= LEAST_READABLE]
    if not readable and last_chance:
        readable = [hit for hit in hits if hit.rank == EXACT or (column.required and hit.rank == SYNONYM)]
    if column.repeats or not readable:
        return readable
    best = min(hit.rank for hit in readable)
    own_name = [hit for hit in readable if squash(hit.header) == squash(column.name)]
    if column.kind == "tag" and own_name and any(_splits(own_name[0], hit, cells) for hit in readable):
        return readable
    rivals = own_name or [hit for hit in readable if hit.rank <= max(best, SYNONYM)]
    if column.kind == "text" and not own_name:
        return _finest(sorted(readable, key=lambda hit: hit.rank), cells) or rivals
    same = len({tuple(distinct(cells[hit.header])[1]) for hit in rivals}) == 1
    return rivals[:1] if same else rivals


def _splits(identifier: Match, tag: Match, cells: pd.DataFrame) -> bool:
    """Whether rows with the same tag hardly ever have the same identifier, so that one of the two is not the fish."""
    tagged = cells[cells[tag.header].isin(filled(cells[tag.header]))]
    repeats = tagged.duplicated(tag.header).sum()
    return tagged.duplicated([tag.header, identifier.header]).sum() < FEW_AGREEING * repeats


def _finest(hits: list[Match], cells: pd.DataFrame) -> list[Match]:
    """Of a lake's name and its codes, the one that tells the most lakes apart. Names are shared: many are 'Long'."""
    sizes = {hit.header: len(filled(cells[hit.header])) for hit in hits}
    finest = max(hits, key=lambda hit: sizes[hit.header])
    nested = len(cells[list(sizes)].drop_duplicates()) <= MOST_COMBINATIONS * len(distinct(cells[finest.header])[1])
    repeated = sizes[finest.header] < len(cells) / 2
    return [finest] if nested and repeated else []
