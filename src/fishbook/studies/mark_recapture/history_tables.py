"""A study given as a row per capture history, in one column or in a column for each occasion."""

import numpy as np
import pandas as pd

from fishbook.mark_recapture.captures import Captures
from fishbook.mark_recapture.occasions import MOST_OCCASIONS
from fishbook.studies.mark_recapture import layouts, mark_files
from fishbook.studies.mark_recapture.timing import Timing
from fishbook.studies.reading.dates import EARLIEST_YEAR, full_year
from fishbook.studies.reading.reader import Reading
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import quote

# Two-digit headers that fall by more than this, as from 99 to 00, are years.
CENTURY_DROP = 50


def read(sheet: Sheet, reading: Reading, timing: Timing) -> tuple[Captures, list[int]]:
    if "freq" in sheet.frame:
        sheet.drop(sheet.frame["freq"].isna(), "with no freq")
    _check_lengths(sheet)
    reading.finish()
    frame = sheet.frame
    if "freq" in frame:
        sheet.each = f"one capture history, shared by as many fish as {quote(sheet.header('freq'))} says"
    counts = frame["freq"].to_numpy(dtype=np.int64) if "freq" in frame else np.ones(len(frame), dtype=np.int64)
    if "ch" in frame:
        marks = np.frombuffer("".join(frame["ch"]).encode(), dtype="S1").reshape(len(frame), -1)
        flags = marks == b"1"
        mixed = pd.Series(((marks == b".") & flags.any(axis=0)).any(axis=1), index=frame.index)
        sheet.refuse_rows(mixed, "ch", "has '.' (not sampled) where other fish were caught. Use 0 there.")
        mark_files.refuse_live_dead(sheet, flags)
        codes, occasions = timing.from_numbers(sheet, pd.Series(np.arange(flags.shape[1]) + 1))
    else:
        headers = [header for header in frame if header not in ("freq", "species")]
        flags, when = (frame[headers] == 1).to_numpy(), pd.Series(layouts.occasions_named(headers))
        if isinstance(when[0], pd.Timestamp):
            codes, occasions = timing.from_dates(sheet, when, np.abs(counts) @ flags)
        elif when.min() > EARLIEST_YEAR:
            codes, occasions = timing.from_years(sheet, when)
        elif when.max() < 100 and when.diff().min() < -CENTURY_DROP:
            codes, occasions = timing.from_years(sheet, when.map(full_year))
        else:
            codes, occasions = timing.from_numbers(sheet, when, headers[0])
    histories = flags @ (codes[:, None] == np.arange(len(occasions)))
    sheet.drop(pd.Series(~histories.any(axis=1), index=frame.index), "with no capture at all")
    return Captures.from_histories(occasions, histories, counts, rows=pd.Series(range(len(frame)), frame.index)), []


def _check_lengths(sheet: Sheet) -> None:
    if "ch" in sheet.frame and len(sheet.frame):
        lengths = sheet.frame["ch"].str.len()
        sheet.refuse_rows(
            lengths < lengths.max(),
            "ch",
            f"is shorter than the longest history, which has {lengths.max()} occasions. A spreadsheet may have dropped "
            "its leading zeros: format the column as text and restore them.",
        )
        sheet.refuse_rows(
            lengths > MOST_OCCASIONS,
            "ch",
            f"is longer than the limit of {MOST_OCCASIONS} occasions. Shorten the study.",
        )
