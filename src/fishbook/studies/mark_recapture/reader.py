"""Read a capture list, capture histories in any of their usual layouts, or a row per occasion."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fishbook.mark_recapture import options
from fishbook.mark_recapture.captures import Captures, Samples
from fishbook.mark_recapture.occasions import MOST_OCCASIONS, Occasions
from fishbook.options import checked
from fishbook.studies.mark_recapture import fates, history_tables, layouts, mark_files, sample_tables
from fishbook.studies.mark_recapture.schema import CAPTURES, OCCASIONS, OPTIONS
from fishbook.studies.mark_recapture.timing import CLOSED, Timing
from fishbook.studies.questions import guesses
from fishbook.studies.questions.problems import setting, use
from fishbook.studies.questions.slips import NO_TAG
from fishbook.studies.reading.files import Source
from fishbook.studies.reading.headers import MAPPED, Columns
from fishbook.studies.reading.positions import check_not_swapped
from fishbook.studies.reading.reader import Reading, Where
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import counted, is_blank, quote, words

MAX_YEARS = 100
# The dates stand in for the years if more than this share of the rows have one, and this share of those agree.
LEAST_DATED, LEAST_AGREEING = 0.9, 0.99
# In an open study, untagged rows are worth a warning beyond this share of the tagged ones.
MOST_UNTAGGED = 0.05


@checked(OPTIONS)
def read(
    source: Source,
    columns: Columns | None = None,
    sampled_years: Sequence[int] = (),
    first_year: int = 1,
    *,
    where: Where | None = None,
    ignore: Sequence[str] = (),
    groups: int | None = None,
    occasion: str | None = None,
    intervals: Sequence[float] = (),
    closed: bool | None = None,
    marked: str | None = None,
    version: str = "corrected",
    vary: Sequence[str] = (),
    augmented_size: int | None = None,
) -> Captures | Samples:
    """Read and check captures from a file, folder or DataFrame. Raises InputError with everything that is wrong.

    The arguments are the chapter's options. The last three are only checked against the data: `fit` uses them.
    """
    reading = Reading(source, columns, where, ignore)
    reading.grids = [mark_files.as_histories(grid, reading, groups) for grid in reading.grids]
    reading.finish()
    sheet, *others = reading.read(*layouts.tables(reading)).values()
    for other in others:
        other.refuse(f"There is a table of {sheet.table.name} too. Give one or the other.")
    reading.finish()

    study: Captures | Samples
    if sheet.table.name == "samples":
        study = sample_tables.read(sheet, closed, marked)
    else:
        timing = Timing(occasion, intervals, closed, first_year)
        from_table = _from_list if sheet.table.name == "captures" else history_tables.read
        captures, fished = from_table(sheet, reading, timing)
        if captures.occasions.yearly and not closed:
            captures = _with_sampled_years(captures, [*sampled_years, *fished], sheet)
        else:
            captures = _without_empty_occasions(captures, sampled_years, sheet)
        _check_estimable(captures, sheet)
        reading.finish()
        study = replace(captures, closed=timing.is_closed(sheet, captures.occasions[captures.sampled]))
        _account_for_untagged(study, sheet)
    reading.finish()
    options.check_against(study, version, vary, augmented_size)
    reading.inferred["closed"] = study.closed
    if "date" in sheet.frame and study.occasions.kind in OCCASIONS and isinstance(study, Captures):
        reading.inferred["occasion"] = study.occasions.kind
    return replace(study, reading=reading)


def _from_list(sheet: Sheet, reading: Reading, timing: Timing) -> tuple[Captures, list[int]]:
    """Also the years that rows for missed fish show to have been sampled."""
    _check_times(sheet)
    fished = fates.drop_misses(sheet)
    reading.finish()
    occasions = _add_occasions(sheet, timing)
    fates.mark_removed(sheet)
    _check_measurements(sheet)
    reading.finish()
    order = [name for name in ("date", "length_mm", "mass_kg", "age", "latitude", "longitude") if name in sheet.frame]
    sheet.frame = sheet.frame.sort_values(["occasion_idx", *order])
    same = "in that year" if occasions.noun == "year" else "on that occasion"
    sheet.drop(sheet.frame.duplicated(["fish", "occasion_idx"]), f"for fish already caught {same}")
    in_range = [year for year in fished if abs(year - occasions.labels[0]) < MAX_YEARS] if occasions.yearly else []
    return Captures.from_encounters(sheet.frame, occasions), in_range


def _check_times(sheet: Sheet) -> None:
    fish = sheet.frame
    if "occasion" in fish:
        sheet.drop(fish["occasion"].isna(), "with no occasion")
        return
    if "year" not in fish and "date" not in fish:
        spare = sheet.records.cells[sheet.unused]
        sheet.refuse(
            "No column says when each fish was caught. Add a year or a date.",
            [use(name, header) for name in ("date", "year") for header in guesses.headers_for(CAPTURES[name], spare)],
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
            sheet.leave_out(~dated, "date", "is blank, so the occasion is not known.")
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
    for column in fish.columns.intersection(["length_mm", "mass_kg"]):
        sheet.note_outliers(np.log(sheet.frame[column]), column)


def _without_empty_occasions(captures: Captures, sampled_years: Sequence[int], sheet: Sheet) -> Captures:
    kept = captures.sampled
    if sampled_years:
        sheet.refuse("-p sampled_years is for an open population that was sampled once a year. Leave it out.")
    if not kept.all() and not captures.occasions.yearly:
        sheet.notes.append(f"Passed over the occasions with no catch: {', '.join(map(str, captures.years[~kept]))}.")
    return replace(
        captures, occasions=captures.occasions[kept], sampled=kept[kept], histories=captures.histories[:, kept]
    )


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
    occasions = replace(Occasions.of_years(years), gaps_assumed=captures.occasions.gaps_assumed)
    return replace(captures, occasions=occasions, sampled=sampled, histories=histories)


def untagged_rows(sheet: Sheet) -> int:
    if "fish" not in sheet.matches:
        return 0
    cells = sheet.records.cells[sheet.header("fish")].value_counts()
    return sum(count for text, count in cells.items() if is_blank(text) or NO_TAG.fullmatch(text))


def _account_for_untagged(captures: Captures, sheet: Sheet) -> None:
    """Fish too small to tag are outside the population. Others that were left untagged are evidence."""
    if "fish" not in sheet.matches:
        return
    untagged = untagged_rows(sheet)
    rows = f"{counted(untagged, 'row')} with no tag in {quote(sheet.header('fish'))}"
    remedy = "give each an identifier of its own, or use a row per occasion of caught, recaught and marked."
    if captures.closed and not captures.tallies().first[1:].any():
        sheet.refuse(f"After the first occasion every tag is a recapture. Unmarked fish must be counted too: {remedy}")
    elif untagged > (0 if captures.closed else MOST_UNTAGGED * len(sheet.frame)):
        sheet.warnings.append(
            f"The estimates leave out fish like those of the {rows}. That is right if they were too small to tag. If "
            f"they were not, abundance is too low{f': {remedy}' if captures.closed else '.'}"
        )


def _check_estimable(captures: Captures, sheet: Sheet) -> None:
    with_fish, occasions = np.flatnonzero(captures.histories.any(axis=0)), captures.occasions
    if len(with_fish) == 0:
        sheet.refuse("No history has a capture. Mark the occasions on which each fish was caught with 1.")
    elif len(with_fish) == 1:
        dated = "date" in sheet.frame and sheet.frame["date"].nunique() > 1
        sheet.refuse(
            f"Every capture is from a single {occasions.kind}, {captures.years[with_fish[0]]}, and it takes two "
            "occasions to recapture a fish. If there were several visits, give the date or the number of each.",
            [setting("occasion", kind) for kind in ("survey", "month", "week", "day")] if dated else [],
        )
    elif captures.recaptures == 0:
        tags = f", in the column {quote(sheet.matches['fish'].header)}" if "fish" in sheet.matches else ""
        sheet.refuse(
            f"There are no recaptures: none of the {captures.fish:,} fish was caught on more than one occasion. "
            "Without them a few easily caught fish look just like many elusive ones, so abundance cannot be "
            f"estimated. Check that a recaptured fish has the same identifier each time{tags}.",
            [
                use("fish", header)
                for header in sheet.unused
                if "fish" in sheet.matches and {"tag", "pit"} & set(words(header))
            ],
        )
