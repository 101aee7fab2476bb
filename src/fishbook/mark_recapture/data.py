"""Read a capture list, or capture histories in any of their usual layouts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fishbook.inputs import guesses
from fishbook.inputs.files import Source
from fishbook.inputs.headers import Columns
from fishbook.inputs.positions import check_not_swapped
from fishbook.inputs.problems import use
from fishbook.inputs.reader import Reading, Where
from fishbook.inputs.sheet import Sheet
from fishbook.inputs.text import quote, words
from fishbook.mark_recapture import fates, layouts, mark_files, occasions
from fishbook.mark_recapture.captures import Captures
from fishbook.mark_recapture.schema import CAPTURES

MAX_YEARS = 100


def read(
    source: Source,
    columns: Columns | None = None,
    sampled_years: Sequence[int] = (),
    first_year: int = 1,
    *,
    where: Where | None = None,
    ignore: Sequence[str] = (),
    groups: int | None = None,
) -> Captures:
    """Read and check captures from a file, folder or DataFrame. Raises InputError with everything that is wrong."""
    reading = Reading(source, columns, where, ignore)
    reading.grids = [mark_files.as_histories(grid, reading, groups) for grid in reading.grids]
    reading.finish()
    sheets = reading.read(*layouts.tables(reading))
    if len(sheets) > 1:
        sheets["histories"].refuse("There is a capture list too. Give one or the other.")
    sheet = next(iter(sheets.values()))
    fished = _check_list(sheet) if sheet.table is CAPTURES else _check_histories(sheet)
    reading.finish()

    captures = _from_list(sheet) if sheet.table is CAPTURES else _from_histories(sheet, first_year)
    captures = _with_sampled_years(captures, [*sampled_years, *fished], sheet)
    _check_estimable(captures, sheet)
    reading.finish()
    return replace(captures, reading=reading)


def _check_list(sheet: Sheet) -> list[int]:
    """Returns the years that rows for missed fish show to have been sampled."""
    fish = sheet.frame
    if "year" not in fish and "date" not in fish:
        spare = sheet.records.cells[sheet.unused]
        sheet.refuse(
            "No column says when each fish was caught. Add a year or a date.",
            [use(name, header) for name in ("date", "year") for header in guesses.headers_for(CAPTURES[name], spare)],
        )
        return []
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
    fished = fates.drop_misses(sheet)
    if ("date" in fish and "year" not in fish) or ("date" in fish and (years == dated).mean() > 0.99):
        _require_yearly(sheet, sheet.frame["date"].value_counts())
    fates.mark_removed(sheet)
    if {"latitude", "longitude"} <= set(fish):
        check_not_swapped(sheet)
    elif "latitude" in fish or "longitude" in fish:
        sheet.notes.append("There is only one of latitude and longitude, so no map is drawn.")
    for column in fish.columns.intersection(["length_mm", "mass_kg"]):
        sheet.note_outliers(np.log(sheet.frame[column]), column)
    return fished


def _require_yearly(sheet: Sheet, catches: pd.Series) -> None:
    if len(catches) > 1 and occasions.infer(catches) != "year":
        sheet.refuse(
            "The visits are not one to a calendar year, which is all that this model can follow. Number the visits in "
            "a column headed year, and leave the dates out; survival is then from one visit to the next."
        )


def _from_list(sheet: Sheet) -> Captures:
    order = [
        column for column in ("date", "length_mm", "mass_kg", "age", "latitude", "longitude") if column in sheet.frame
    ]
    sheet.frame = sheet.frame.astype({"year": int}).sort_values(["year", *order])
    sheet.drop(sheet.frame.duplicated(["fish", "year"]), "for fish already caught in that year")
    return Captures.from_encounters(sheet.frame)


def _check_histories(sheet: Sheet) -> list[int]:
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
    return []


def _from_histories(sheet: Sheet, first_year: int) -> Captures:
    frame = sheet.frame
    if "ch" in frame:
        marks = np.frombuffer("".join(frame["ch"]).encode(), dtype="S1").reshape(len(frame), -1)
        histories, years = marks == b"1", first_year + np.arange(marks.shape[1])
        mixed = pd.Series(((marks == b".") & histories.any(axis=0)).any(axis=1), index=frame.index)
        sheet.refuse_rows(mixed, "ch", "has '.' (not sampled) in a year when other fish were caught. Use 0 there.")
        mark_files.refuse_live_dead(sheet, histories)
    else:
        flags = frame.drop(columns=["freq", "species"], errors="ignore") == 1
        when = layouts.occasions_named(list(flags))
        if isinstance(when[0], pd.Timestamp):
            _require_yearly(sheet, pd.Series(flags.sum().to_numpy(), when))
        labels = np.array([getattr(each, "year", each) for each in when])
        labels += first_year - 1 if labels.max() <= MAX_YEARS and labels.min() == 1 else 0
        years = np.arange(labels.min(), labels.max() + 1)
        histories = flags.to_numpy() @ (labels[:, None] == years)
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
            f"that a recaptured fish has the same identifier each time{tags}.",
            [
                use("fish", header)
                for header in sheet.unused
                if "fish" in sheet.matches and {"tag", "pit"} & set(words(header))
            ],
        )
