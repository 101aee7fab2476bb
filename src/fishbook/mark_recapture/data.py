"""Read a capture list, or capture histories in any of their usual layouts."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fishbook.inputs.files import Grid, Source
from fishbook.inputs.headers import TITLE_ROWS, find_header
from fishbook.inputs.positions import check_not_swapped
from fishbook.inputs.problems import quote
from fishbook.inputs.reader import Reading
from fishbook.inputs.schema import Column, Table
from fishbook.inputs.sheet import Sheet
from fishbook.mark_recapture.captures import Captures
from fishbook.mark_recapture.schema import CAPTURES, FREQ, HISTORIES, TABLES

MAX_YEARS = 100


def read(
    source: Source, columns: Mapping[str, str] | None = None, sampled_years: Sequence[int] = (), first_year: int = 1
) -> Captures:
    """Read and check captures from a file, folder or DataFrame. Raises InputError with everything that is wrong."""
    reading = Reading(source, columns)
    sheets = reading.read(*_layouts(reading))
    if len(sheets) > 1:
        sheets["histories"].refuse("There is a capture list too. Give one or the other.")
    sheet = next(iter(sheets.values()), None)
    if sheet is not None:
        (_check_list if sheet.table is CAPTURES else _check_histories)(sheet)
    reading.finish()
    assert sheet is not None

    captures = _from_list(sheet) if sheet.table is CAPTURES else _from_histories(sheet, first_year)
    captures = _with_sampled_years(captures, sampled_years, sheet)
    _check_estimable(captures, sheet)
    reading.finish()
    return replace(captures, reading=reading)


def _layouts(reading: Reading) -> tuple[Table, ...]:
    """The tables to look for, given the headers that are there."""
    for grid in reading.grids:
        if grid.origin.lower().endswith(".inp"):
            _pool_groups(grid, reading)
    if any(reading.fit(grid, HISTORIES)[0] for grid in reading.grids):
        return TABLES if len(reading.grids) > 1 else (HISTORIES,)
    when = Table("when", "", (CAPTURES["year"], CAPTURES["date"]))
    if any(reading.fit(grid, when)[1] for grid in reading.grids):
        return (CAPTURES,)
    return (next(filter(None, map(_wide_table, reading.grids)), CAPTURES),)


def _wide_table(grid: Grid) -> Table | None:
    """A table with a column per year, if a row near the top has headers such as 1994, 1995 or t1, t2."""
    for row in grid.cells.head(TITLE_ROWS).to_numpy():
        found = [match for cell in row if (match := re.fullmatch(r"(\D*?)(\d{1,4})", " ".join(cell.split())))]
        prefixes = [match[1] for match in found]
        occasions = [match for match in found if match[1] == max(prefixes, key=prefixes.count)]
        numbers = [int(match[2]) for match in occasions]
        if len(set(numbers)) == len(numbers) > 1 and max(numbers) > 1 and np.ptp(numbers) < MAX_YEARS:
            flags = [Column(match[0], "flag", "Caught in this year", blanks=True) for match in occasions]
            return Table("histories", "", (*flags, FREQ))
    return None


def _pool_groups(grid: Grid, reading: Reading) -> None:
    """A MARK file has a count per group and then any covariates, and does not say which is which."""
    if grid.cells.shape[1] <= 2 or "freq" in reading.mapping:
        return
    numbers = grid.cells.iloc[1:, 1:].apply(pd.to_numeric, errors="coerce")
    if (numbers % 1 == 0).all(axis=None) and (numbers == 0).any().all():
        grid.cells = grid.cells.iloc[:, :1].assign(freq=["freq", *numbers.sum(axis=1).astype(int).astype(str)])
        grid.cells.columns = pd.RangeIndex(2)
        reading.notes.append(f"Pooled the file's {numbers.shape[1]} groups.")
    else:
        headers = find_header(grid, HISTORIES, {})[1]
        reading.problems.add(
            grid.origin,
            f"The {len(headers) - 1} numbers after each history could be groups or covariates. "
            'Leave one count per line, or choose one with --column "freq=group 1".',
        )


def _check_list(sheet: Sheet) -> None:
    fish = sheet.frame
    if "year" not in fish and "date" not in fish:
        if not sheet.problems:
            sheet.refuse(
                'No column says when each fish was caught. Add a year or a date, or use --column "date=HEADER".'
            )
        return
    dated = fish["date"].dt.year if "date" in fish else np.nan
    sheet.frame = fish.assign(year=fish["year"].fillna(dated) if "year" in fish else dated)
    sheet.drop(sheet.frame["year"].isna(), "with no year or date")
    years = sheet.frame["year"]
    if years.max() - years.min() >= MAX_YEARS:
        sheet.refuse_rows(
            (years - years.median()).abs() >= MAX_YEARS / 2,
            "year" if "year" in sheet.matches else "date",
            f"makes the study longer than the limit of {MAX_YEARS} years. Check the year.",
        )
    if {"latitude", "longitude"} <= set(fish):
        check_not_swapped(sheet)
    elif "latitude" in fish or "longitude" in fish:
        sheet.notes.append("There is only one of latitude and longitude, so no map is drawn.")
    for column in fish.columns.intersection(["length_mm", "mass_kg"]):
        sheet.note_outliers(np.log(sheet.frame[column]), column)


def _from_list(sheet: Sheet) -> Captures:
    order = [
        column for column in ("date", "length_mm", "mass_kg", "age", "latitude", "longitude") if column in sheet.frame
    ]
    sheet.frame = sheet.frame.astype({"year": int}).sort_values(["year", *order])
    sheet.drop(sheet.frame.duplicated(["fish", "year"]), "for fish already caught in that year")
    return Captures.from_encounters(sheet.frame)


def _check_histories(sheet: Sheet) -> None:
    if "freq" in sheet.frame:
        sheet.drop(sheet.frame["freq"].isna(), "with no freq")
    if "ch" in sheet.frame and len(sheet.frame):
        lengths = sheet.frame["ch"].str.len()
        sheet.refuse_rows(
            lengths < lengths.max(),
            "ch",
            f"is shorter than the longest history, which has {lengths.max()} years. A spreadsheet may have dropped its "
            "leading zeros: format the column as text and restore them.",
        )
        sheet.refuse_rows(
            lengths > MAX_YEARS, "ch", f"is longer than the limit of {MAX_YEARS} years. Shorten the study."
        )


def _from_histories(sheet: Sheet, first_year: int) -> Captures:
    frame = sheet.frame
    if "ch" in frame:
        marks = np.frombuffer("".join(frame["ch"]).encode(), dtype="S1").reshape(len(frame), -1)
        histories, years = marks == b"1", first_year + np.arange(marks.shape[1])
        mixed = pd.Series(((marks == b".") & histories.any(axis=0)).any(axis=1), index=frame.index)
        sheet.refuse_rows(mixed, "ch", "has '.' (not sampled) in a year when other fish were caught. Use 0 there.")
    else:
        flags = frame.drop(columns="freq", errors="ignore")
        labels = np.array([int(re.findall(r"\d+", name)[-1]) for name in flags])
        labels += first_year - 1 if labels.max() <= MAX_YEARS and labels.min() == 1 else 0
        years = np.arange(labels.min(), labels.max() + 1)
        histories = np.zeros((len(frame), len(years)), dtype=bool)
        histories[:, labels - years[0]] = flags.to_numpy() == 1
    counts = frame["freq"].to_numpy(dtype=np.int64) if "freq" in frame else None
    sheet.drop(pd.Series(~histories.any(axis=1), index=frame.index), "with no capture at all")
    return Captures.from_histories(years, histories, counts)


def _with_sampled_years(captures: Captures, sampled_years: Sequence[int], sheet: Sheet) -> Captures:
    """Run the study from its first sampled year to its last."""
    fished = sorted({*captures.years[captures.sampled], *sampled_years})
    if not fished:
        return captures
    if fished[-1] - fished[0] >= MAX_YEARS:
        sheet.refuse(f"With sampled_years the study would last over {MAX_YEARS} years. Check those years.")
        return captures
    years = np.arange(fished[0], fished[-1] + 1)
    histories = np.zeros((len(captures.counts), len(years)), dtype=bool)
    histories[:, np.isin(years, captures.years)] = captures.histories[:, np.isin(captures.years, years)]
    sampled = np.isin(years, fished)
    if not sampled.all():
        sheet.notes.append(
            f"No fish was caught in {', '.join(map(str, years[~sampled]))}, so no sampling is assumed then. "
            "If you fished and caught nothing, list those years with -p sampled_years."
        )
    return replace(captures, years=years, sampled=sampled, histories=histories)


def _check_estimable(captures: Captures, sheet: Sheet) -> None:
    years_with_fish = captures.years[captures.histories.any(axis=0)]
    if len(years_with_fish) == 0:
        sheet.refuse("No history has a capture. Mark the years in which each fish was caught with 1.")
    elif len(years_with_fish) == 1:
        sheet.refuse(
            f"Every capture is from a single year, {years_with_fish[0]}. This model follows fish from year to year, "
            "so it needs two years and preferably three or more. For one season, use a closed-population estimate "
            "such as Schnabel's."
        )
    elif captures.recaptures == 0:
        tags = f", in the column {quote(sheet.matches['fish'].header)}" if "fish" in sheet.matches else ""
        sheet.refuse(
            f"There are no recaptures: none of the {captures.fish:,} fish was caught in more than one year. Without "
            "them a few easily caught fish look just like many elusive ones, so abundance cannot be estimated. Check "
            f"that a recaptured fish has the same identifier each time{tags}."
        )
