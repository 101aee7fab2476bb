"""Put tables together: one below another when they have the same columns, or side by side on a shared key."""

import functools
from dataclasses import replace

import numpy as np
import pandas as pd

from fishbook.studies.reading.headers import Columns, Match, candidates, recognise
from fishbook.studies.reading.records import PART, Records
from fishbook.studies.reading.schema import Table
from fishbook.studies.reading.text import (
    GLANCE,
    as_cells,
    counted,
    distinct,
    filled,
    is_blank,
    plain_name,
    quote,
    some,
    squash,
)

SHEET = "sheet"
# A key must find a match for this share of the rows.
LEAST_MATCHED = 0.5
# Keys whose headers differ are looked for among the first columns only, and only so many keys are tried.
KEYS_AMONG, MOST_KEYS = 40, 6
# A key with this many values for each lake names sites, and not lakes.
SITES_PER_LAKE = 1.2


def stacked(parts: list[Records], table: Table, mapping: Columns) -> Records | None:
    """One table from several, with a column that says where each row was. None if their columns or units differ."""
    found = [{name: hits[0] for name, hits in candidates(table, part.cells, mapping).items()} for part in parts]
    essentials = {
        frozenset((name, hit.form) for name, hit in hits.items() if table[name].required or hit.form) for hits in found
    }
    if len(essentials) > 1:
        return None
    first: dict[str, Match] = {name: hit for hits in reversed(found) for name, hit in hits.items()}
    frames = []
    for number, (part, hits) in enumerate(zip(parts, found, strict=True)):
        renamed = {hit.header: first[name].header for name, hit in hits.items() if first[name].header not in part.cells}
        frame = part.cells.rename(columns=renamed).astype(object)
        frames.append(frame.assign(**{SHEET: frame.get(SHEET, part.grid.name)}).set_axis(frame.index + number * PART))
    together = pd.concat(frames)
    names = [part.grid.name for part in parts]
    decimals = {part.grid.decimal for part in parts}
    return Records(
        replace(
            parts[0].grid,
            origin=_origin_of(parts),
            decimal=decimals.pop() if len(decimals) == 1 else None,
        ),
        pd.DataFrame({header: as_cells(together[header]) for header in together}, index=together.index),
        parts[0].header_row,
        names,
        [f"Stacked {some(list(map(quote, names)))}.", *dict.fromkeys(note for part in parts for note in part.notes)],
        warnings=[f"In {quote(part.grid.name)}: {warning}" for part in parts for warning in part.warnings],
        faults=[f"In {quote(part.grid.name)}: {fault}" for part in parts for fault in part.faults],
        # Numbers that count each part's rows now repeat, and would pass for tags.
        implied={name: hit.header for name, hit in first.items() if table[name].kind == "tag"},
    )


def _origin_of(parts: list[Records]) -> str:
    if len(parts) == 2:
        return " + ".join(part.grid.origin for part in parts)
    return f"{parts[0].grid.origin}, and {len(parts) - 1} more like it"


def join(main: Records, other: Records, table: Table, mapping: Columns, asked_for: list[str]) -> bool:
    """Give `main` the columns of the table that only `other` has, and any `asked_for`. Says whether it did."""
    have = candidates(table, main.cells, mapping)
    supplied = candidates(table, other.cells, mapping)
    wanted = [hit.header for name, hits in supplied.items() if name not in have for hit in hits]
    asked, there = set(map(squash, asked_for)), set(map(squash, main.cells))
    wanted += [header for header in other.cells if squash(header) in asked]
    wanted = [header for header in dict.fromkeys(wanted) if squash(header) not in there]
    attempts = [(key, _look_up(main, other, key, wanted)) for key in _keys(main, other, table)] if wanted else []
    key, rows = max(attempts, key=lambda attempt: (attempt[1] >= 0).sum(), default=({}, np.array([-1])))
    if (rows >= 0).mean() < LEAST_MATCHED:
        return False
    for header in wanted:
        main.cells[header] = as_cells(np.append(other.cells[header].to_numpy(dtype=object), "")[rows])
    main.notes.append(
        f"Took {', '.join(map(quote, wanted))} from {quote(other.grid.name)}, matching "
        + " and ".join(f"{quote(ours)} to {quote(theirs)}" for ours, theirs in key.items())
        + "."
    )
    if len(key) == 1 and {"latitude", "x_km"} & supplied.keys():
        # What has a position is a lake, unless it divides the lakes into sites.
        [ours] = key
        lakes = [len(filled(main.cells[hits[0].header])) for name, hits in have.items() if name == "lake"]
        places = len(filled(main.cells[ours]))
        names_lakes = places < SITES_PER_LAKE * lakes[0] if lakes else "lake" not in supplied
        if names_lakes:
            main.implied["lake"] = ours
    if (rows < 0).any():
        strays = main.cells.loc[rows < 0, list(key)].drop_duplicates()
        names = some([quote(" ".join(row)) for row in strays.head().to_numpy()], len(strays))
        main.warnings.append(f"{quote(other.grid.name)} has no match for {names} ({counted((rows < 0).sum(), 'row')}).")
    return True


def _keys(main: Records, other: Records, table: Table) -> list[dict[str, str]]:
    """Pairs of headers that may name the same things. Numbers match by chance, so they need headers that agree."""
    left, right = list(main.cells)[:KEYS_AMONG], list(other.cells)[:KEYS_AMONG]
    by_name = {squash(header): header for header in other.cells}
    shared = {ours: by_name[squash(ours)] for ours in main.cells if squash(ours) in by_name}
    lettered = [each for each in left if not any(text[0].isdecimal() for text in filled(main.cells[each], GLANCE))]
    alike = [
        {ours: theirs}
        for ours in left
        for theirs in right
        if ours in lettered or any(recognise(column, ours) and recognise(column, theirs) for column in table.columns)
    ]
    keys = [{ours: theirs} for ours, theirs in shared.items()]
    if len(shared) > 1:
        keys.insert(min(len(keys), MOST_KEYS - 1), shared)
    values_of = functools.cache(lambda records, header: set(map(plain_name, filled(records.cells[header]))))

    rows_of = functools.cache(lambda header: main.cells[header].map(plain_name).value_counts().to_dict())

    def has_enough(ours: str, theirs: str) -> bool:
        known = values_of(other, theirs) & rows_of(ours).keys()
        return sum(rows_of(ours)[name] for name in known) >= LEAST_MATCHED * len(main.cells)

    return [key for key in keys + alike if all(has_enough(*pair) for pair in key.items())][:MOST_KEYS]


def _look_up(main: Records, other: Records, key: dict[str, str], wanted: list[str]) -> np.ndarray:
    """The position in `other` of each row of `main`, or -1. A key with two sets of values in `other` matches none."""

    def plain(cells: pd.Series) -> np.ndarray:
        codes, texts = distinct(cells)
        return np.array([None if is_blank(text) else plain_name(text) for text in texts], dtype=object)[codes]

    theirs = pd.DataFrame({ours: plain(other.cells[header]) for ours, header in key.items()})
    first_of_kind = ~pd.concat([theirs, other.cells[wanted].reset_index(drop=True)], axis=1).duplicated()
    theirs = theirs[first_of_kind].dropna().drop_duplicates(keep=False)
    ours = pd.DataFrame({header: plain(main.cells[header]) for header in key})
    found = ours.merge(theirs.assign(_position=theirs.index), how="left", on=list(key))
    return found["_position"].fillna(-1).to_numpy(dtype=np.int64)
