"""Program MARK's input files. After a history come a frequency for each group and then any covariates, unlabelled."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from fishbook.studies.questions.problems import setting
from fishbook.studies.reading.grid import Grid, tidy
from fishbook.studies.reading.headers import listed
from fishbook.studies.reading.reader import Reading
from fishbook.studies.reading.records import PART
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import counted, some

LIVE_DEAD = (
    "These are live-dead (LDLD) histories, with two characters for each occasion: caught alive, then found dead. This "
    "model takes live captures only. Keep the first character of each pair, or analyse the file in MARK."
)
# Beside records of one fish each, a column that is always above this is a covariate, such as length.
LARGEST_LIKELY_FREQUENCY = 20
# With fewer deaths than this, live histories may look like live-dead ones by chance.
FEWEST_DEATHS = 5


def as_histories(grid: Grid, reading: Reading, groups: int | None) -> Grid:
    """A table of `ch`, `freq` and `group`, with a row for each frequency. Any other file passes through."""
    if not grid.is_mark_file:
        return grid
    fields = grid.cells.astype(object)
    is_statement = ~fields[0].str.fullmatch(r"[\d.]+|\w{0,2}\d\w*|")
    statements = [" ".join(row).strip() for row in fields[is_statement].to_numpy()]
    labels = {int(m[1]): m[2] for text in statements if (m := re.match(r"(?i)glabel ?\((\d+)\) ?= ?(.+)", text))}
    stated = [int(m[1]) for text in statements if (m := re.search(r"(?i)\bgroups ?= ?(\d+)", text))]
    for gaps in filter(None, (re.match(r"(?i)time intervals? (.+)", text) for text in statements)):
        reading.inferred["intervals"] = gaps[1].split()
    fields = fields[~is_statement]
    if fields.empty:
        reading.problems.add(grid.origin, "There is no record. Each needs a history, a frequency and a semicolon.")
        return grid
    fields = fields.loc[:, (fields != "").any()]
    numbers = fields.iloc[:, 1:].apply(pd.to_numeric, errors="coerce")
    uneven = (fields == "").any(axis=1)
    if fields.shape[1] < 2 or uneven.any() or numbers[1].isna().any():
        sizes = (fields != "").sum(axis=1)
        odd = fields.index[(sizes != sizes.median()) | (sizes < 2) | numbers.reindex(columns=[1])[1].isna()]
        reading.problems.add(
            grid.origin,
            f"Row {some(list(map(str, odd))) or 1}: each record needs a history, then the same count of numbers as the "
            "others, then a semicolon.",
        )
        return grid

    if chosen := listed(reading.mapping.get("freq", ())):
        headers = ["ch", *(f"group {n}" for n in numbers)] if numbers.shape[1] > 1 else ["ch", "freq"]
        if numbers.shape[1] > 1:
            reading.warnings.append(f"Only the fish of '{chosen[0]}' are read.")
        return _table(grid, headers, fields)
    groups = (
        groups or next(iter(stated), 0) or max(labels, default=0) or _count_groups(grid, reading, fields[0], numbers)
    )
    if groups > numbers.shape[1]:
        reading.problems.add(grid.origin, f"There cannot be {groups} groups: a record has {numbers.shape[1]} numbers.")
    parts = [
        pd.DataFrame({0: fields[0], 1: fields[n], 2: labels.get(n, str(n))})[numbers[n] != 0]
        for n in numbers.columns[:groups]
    ]
    if numbers.shape[1] > 1:
        reading.warnings.append(
            f"Read the numbers after each history as the frequencies of {counted(groups, 'group')}, which are pooled, "
            f"and {counted(numbers.shape[1] - groups, 'covariate')}, which the model does not use."
        )
    rows = pd.concat(parts or [fields[[0, 1]]]).sort_index(kind="stable")
    headers = ["ch", "freq", "group"] if groups > 1 else ["ch", "freq"]
    return _table(grid, headers, rows.iloc[:, : len(headers)])


def _table(grid: Grid, headers: list[str], rows: pd.DataFrame) -> Grid:
    labels = rows.index + PART * rows.groupby(level=0).cumcount().to_numpy()
    return replace(grid, cells=tidy(np.vstack([headers, rows.to_numpy()]).tolist(), [0, *labels]))


def _count_groups(grid: Grid, reading: Reading, histories: pd.Series, numbers: pd.DataFrame) -> int:
    """Every record has a fish in some group. With covariates a record is one fish; without, a history occurs once."""
    whole = int((numbers % 1 == 0).all().cumprod().sum()) or 1
    sizes = numbers.iloc[:, :whole].abs().cumsum(axis=1)
    has_fish = (sizes > 0)[sizes[whole] > 0].all()
    fewest = int(has_fish.idxmax())
    repeated = pd.DataFrame({"ch": histories, "lost": (numbers.iloc[:, :whole] < 0).any(axis=1)}).duplicated().any()
    if fewest == whole:
        return fewest
    one_fish_each = (sizes[fewest] == 1).all()
    if one_fish_each and numbers[fewest + 1].min() > LARGEST_LIKELY_FREQUENCY:
        return fewest
    # Exactly one fish in the first few groups of many records is no coincidence, unless every history is there once.
    if one_fish_each and repeated and fewest > 1:
        return fewest
    choices = range(fewest, whole + 1) if repeated or one_fish_each else range(whole, fewest - 1, -1)
    reading.problems.add(
        grid.origin,
        f"The {numbers.shape[1]} numbers after each history could be groups or covariates. Say how many are groups.",
        [setting("groups", count) for count in choices],
    )
    return fewest


def refuse_live_dead(sheet: Sheet, histories: np.ndarray) -> None:
    """In such a history a 1 in an even place is a death: nothing follows it, and it is never the first capture."""
    deaths = histories[:, 1::2]
    last = histories.shape[1] - 1 - histories[:, ::-1].argmax(axis=1)
    final = deaths.sum(axis=1) == (histories.any(axis=1) & (last % 2 == 1))
    weights = sheet.frame["freq"].abs() if "freq" in sheet.frame else 1
    paired = histories.shape[1] % 2 == 0 and histories.shape[1] > 2 and not (histories.argmax(axis=1) % 2).any()
    if paired and final.all() and (deaths.any(axis=1) * weights).sum() >= FEWEST_DEATHS:
        sheet.refuse(LIVE_DEAD)
