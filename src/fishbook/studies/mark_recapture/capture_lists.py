"""A study given as a row each time a fish was caught."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fishbook.mark_recapture.captures import Captures, Samples
from fishbook.mark_recapture.occasions import MOST_OCCASIONS, Occasions
from fishbook.studies import rules
from fishbook.studies.mark_recapture import fates, row_types, two_events
from fishbook.studies.mark_recapture.schema import CAPTURES, OCCASION
from fishbook.studies.mark_recapture.timing import CLOSED, Timing
from fishbook.studies.questions import guesses
from fishbook.studies.questions.problems import as_column, setting
from fishbook.studies.reading.headers import MAPPED
from fishbook.studies.reading.positions import check_not_swapped
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import filled, quote

MAX_YEARS = 100
# The dates stand in for the years if more than this share of the rows have one, and this share of those agree.
LEAST_DATED, LEAST_AGREEING = 0.9, 0.99
# A column with more values than this is not offered as the number of the visit.
MOST_UNDATED = 20


def read(sheet: Sheet, timing: Timing, reused_tags: bool) -> tuple[Captures, list[int]]:
    """Also the years that rows for missed fish show to have been sampled."""
    _check_times(sheet)
    sheet.problems.raise_any()
    occasions = _add_occasions(sheet, timing)
    frame = sheet.frame
    looked = frame.loc[frame["caught"].notna(), "occasion_idx"].unique() if "caught" in frame else []
    fished = [int(occasions.labels[index]) for index in looked] if occasions.yearly else []
    row_types.drop_misses(sheet)
    if not sheet.problems:
        rules.apply(sheet, "captures by visit")
    if not sheet.problems and len(sheet.frame):
        fates.mark_removed(sheet, reused_tags)
        _check_measurements(sheet)
    if sheet.frame.empty:
        sheet.refuse("No row is a capture. Check the column that says whether each fish was caught.")
    sheet.problems.raise_any()
    order = [name for name in ("date", "length_mm", "mass_kg", "age", "latitude", "longitude") if name in sheet.frame]
    sheet.frame = sheet.frame.sort_values(["occasion_idx", *order])
    same = "in that year" if occasions.noun == "year" else "on that occasion"
    sheet.drop(sheet.frame.duplicated(["fish", "occasion_idx"]), f"for fish already caught {same}", "wish")
    if len(sheet.aside) and timing.takes_as_closed(occasions):
        two_events.count_the_unmarked(sheet)
    return Captures.from_encounters(sheet.frame, occasions), fished


def read_examined(sheet: Sheet, timing: Timing) -> Samples:
    """Without tags, the rows can only be counted."""
    _check_times(sheet)
    sheet.problems.raise_any()
    occasions = _add_occasions(sheet, timing)
    sheet.frame["recaptured"] = sheet.frame["recaptured"].fillna(0)
    first = sheet.frame["occasion_idx"] == sheet.frame["occasion_idx"].min()
    sheet.drop(first & (sheet.frame["recaptured"] == 1), "for fish already marked on the first visit")
    counts = sheet.frame.groupby("occasion_idx")["recaptured"].agg(["size", "sum"]).astype(int)
    caught, recaught = counts.to_numpy().T
    marked = np.append(0, (caught - recaught).cumsum()[:-1])
    if len(counts) < 2 or not recaught.any() or (recaught > marked).any():
        sheet.refuse("It takes two visits, and recaptures among the fish marked before. Check the dates and the flags.")
    elif not timing.is_closed(sheet, occasions[counts.index.to_numpy()]):
        sheet.refuse(
            "Without tags, abundance can be estimated only if no fish died, left or arrived. Say whether that is so.",
            [CLOSED],
        )
    sheet.problems.raise_any()
    return Samples(occasions[counts.index.to_numpy()], caught, recaught, marked, np.zeros_like(caught))


def _check_times(sheet: Sheet) -> None:
    fish = sheet.frame
    if "occasion" in fish:
        sheet.drop(fish["occasion"].isna(), "with no occasion")
        return
    if "year" not in fish and "date" not in fish:
        spare = sheet.records.cells[sheet.unused]
        visits = [each for each in guesses.headers_for(OCCASION, spare) if len(filled(spare[each])) <= MOST_UNDATED]
        sheet.refuse(
            "No column says when each fish was caught. Add a year, a date or the number of the visit.",
            [
                as_column(name, header)
                for name in ("date", "year")
                for header in guesses.headers_for(CAPTURES[name], spare)
            ]
            or [as_column("occasion", header) for header in sorted(visits, key=lambda header: spare[header].nunique())],
        )
        return
    dated = fish["date"].dt.year if "date" in fish else np.nan
    sheet.frame = fish.assign(year=fish["year"].fillna(dated) if "year" in fish else dated)
    sheet.drop(sheet.frame["year"].isna(), "with no year or date")
    sheet.frame = sheet.frame.astype({"year": int})
    years = sheet.frame["year"]
    if years.max() - years.min() >= MAX_YEARS:
        sheet.refuse_rows(
            (years - years.median()).abs() >= MAX_YEARS / 2,
            "year" if "year" in sheet.matches else "date",
            f"makes the study longer than the limit of {MAX_YEARS} years. Check the year.",
        )


def _add_occasions(sheet: Sheet, timing: Timing) -> Occasions:
    """Adds `occasion_idx`. A column of years that differ from those of the dates is the user's own seasons."""
    fish = sheet.frame
    if "occasion" in fish:
        codes, occasions = timing.from_numbers(sheet, fish["occasion"], sheet.header("occasion"))
        if occasions.gaps_assumed and "year" in fish and len(occasions) > 1 and not timing.closed:
            sheet.refuse(
                f"The visits in {quote(sheet.header('occasion'))} are all in one year, and have no dates. Say that no "
                "fish died, left or arrived between them, or how far apart they were (see also -p intervals).",
                [CLOSED, setting("occasion", "week"), setting("occasion", "month")],
            )
    elif "date" in fish and timing.occasion != "year" and (timing.occasion or _dates_say_more(fish)):
        dated = fish["date"].notna()
        codes, occasions = timing.from_dates(sheet, fish.loc[dated, "date"])
        if occasions.yearly:
            codes, occasions = timing.from_years(sheet, fish["year"])
        else:
            sheet.drop(~dated, "with no date")
    elif fish["year"].max() <= MOST_OCCASIONS:
        # A column that --column has called the year may really number weeks or visits.
        header = sheet.header("year") if "year" in sheet.matches and sheet.matches["year"].rank == MAPPED else "year"
        codes, occasions = replace(timing, first_year=1).from_numbers(sheet, fish["year"], header)
    else:
        codes, occasions = timing.from_years(sheet, fish["year"])
    sheet.frame = sheet.frame.assign(occasion_idx=codes)
    return occasions


def _dates_say_more(fish: pd.DataFrame) -> bool:
    dated = fish.dropna(subset="date")
    agree = (dated["year"] == dated["date"].dt.year).mean() > LEAST_AGREEING and len(dated) > LEAST_DATED * len(fish)
    return len(dated) > 0 and (agree or fish["year"].nunique() == 1)


def _check_measurements(sheet: Sheet) -> None:
    fish = sheet.frame
    if {"latitude", "longitude"} <= set(fish):
        check_not_swapped(sheet)
    elif "latitude" in fish or "longitude" in fish:
        sheet.notes.append("There is only one of latitude and longitude, so no map is drawn.")
