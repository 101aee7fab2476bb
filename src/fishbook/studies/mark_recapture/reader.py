"""Read a capture list, capture histories in any of their usual layouts, or a row per occasion."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fishbook.mark_recapture import options
from fishbook.mark_recapture.captures import Captures, Samples
from fishbook.mark_recapture.occasions import Occasions
from fishbook.options import checked
from fishbook.studies.mark_recapture import (
    capture_lists,
    history_tables,
    layouts,
    mark_files,
    sample_tables,
    selectivity,
    two_events,
)
from fishbook.studies.mark_recapture.capture_lists import MAX_YEARS
from fishbook.studies.mark_recapture.schema import OCCASIONS, OPTIONS
from fishbook.studies.mark_recapture.timing import Timing
from fishbook.studies.questions.problems import setting
from fishbook.studies.reading.files import Source
from fishbook.studies.reading.headers import Columns
from fishbook.studies.reading.reader import Reading, Where
from fishbook.studies.reading.sheet import FEW_ROWS, Sheet
from fishbook.studies.reading.text import quote, some
from fishbook.studies.trial_run import ends_a_trial_run

# Untagged rows may bias the answer beyond this share of the tagged ones.
MOST_UNTAGGED = 0.05


@ends_a_trial_run
@checked(OPTIONS)
def read(
    source: Source,
    columns: Columns | None = None,
    sampled_years: Sequence[int] = (),
    first_year: int = 1,
    *,
    where: Where | None = None,
    ignore: Sequence[str] = (),
    use: Sequence[str] = (),
    groups: int | None = None,
    occasion: str | None = None,
    intervals: Sequence[float] = (),
    closed: bool | None = None,
    marked: str | None = None,
    strata: Sequence[str | float] | str = (),
    reused_tags: bool = False,
    version: str = "corrected",
    vary: Sequence[str] = (),
    augmented_size: int | None = None,
) -> Captures | Samples:
    """Read and check captures from a file, folder or DataFrame. Raises InputError with everything that is wrong.

    The arguments are the chapter's options. The last three are only checked against the data: `fit` uses them.
    """
    reading = Reading(source, columns, where, ignore, use, [",".join(map(str, strata))])
    grids = tuple(mark_files.as_histories(grid, reading, groups) for grid in reading.grids)
    reading.choice = replace(reading.choice, grids=grids)
    reading.finish()
    sheet, *others = reading.read(*layouts.tables(reading.choice)).values()
    for other in others:
        other.refuse(f"There is a table of {sheet.table.name} too. Give one or the other.")
    reading.finish()

    parts = [str(each) for each in strata]
    if not intervals and "intervals" in reading.inferred:
        intervals = _stated_intervals(sheet, reading.inferred["intervals"])
    reading.inferred.pop("intervals", None)
    timing = Timing(occasion, intervals, True if parts and closed is None else closed, first_year)
    study: Captures | Samples
    if sheet.table.name == "samples":
        study = sample_tables.read(sheet, closed, marked, parts)
    elif sheet.table.name == "examined":
        study = capture_lists.read_examined(sheet, timing)
    else:
        if sheet.table.name == "captures":
            captures, fished = capture_lists.read(sheet, timing, reused_tags)
        else:
            captures, fished = history_tables.read(sheet, reading, timing)
        if captures.occasions.yearly and not closed:
            captures = _with_sampled_years(captures, [*sampled_years, *fished], sheet)
        else:
            captures = _without_empty_occasions(captures, sampled_years, sheet)
        _check_estimable(captures, sheet)
        reading.finish()
        study = replace(captures, closed=timing.is_closed(sheet, captures.occasions[captures.sampled]))
        _account_for_untagged(study, sheet)
        study = two_events.with_unmarked(study, sheet)
    reading.finish()
    study = _as_two_events(study, sheet, parts)
    reading.finish()
    options.check_against(study, version, vary, augmented_size)
    reading.inferred["closed"] = study.closed
    if "date" in sheet.frame and study.occasions.kind in OCCASIONS and isinstance(study, Captures):
        reading.inferred["occasion"] = study.occasions.kind
    return replace(study, reading=reading)


def _stated_intervals(sheet: Sheet, texts: list[str]) -> list[float]:
    try:
        gaps = OPTIONS["intervals"].parse(texts)
    except ValueError as error:
        sheet.refuse(f"The file's time intervals cannot be read. {error}")
        return []
    sheet.warnings.append(f"The file's own time intervals, {some(texts)}, were taken to be in years.")
    return gaps


def _as_two_events(study: Captures | Samples, sheet: Sheet, strata: list[str]) -> Captures | Samples:
    """Where each row is a fish, ask about their sizes, and divide them into any strata."""
    events = two_events.Events.of(sheet) if study.closed else None
    if events is None:
        if strata and not study.strata:
            sheet.refuse("-p strata is for a closed study of two events, with a row per fish or per stratum.")
        return study
    two_events.question_sizes(sheet, events)
    sheet.problems.raise_any()
    if strata:
        return replace(study, strata=two_events.stratify(sheet, events, strata))
    for test in (test for test in selectivity.tests(sheet, events) if test.uneven):
        sheet.offers[f"Capture differed with {quote(test.header)}. To estimate the parts alone, and add them"] = (
            test.strata
        )
    return study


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


def _account_for_untagged(captures: Captures, sheet: Sheet) -> None:
    """The table does not say why a fish has no tag, and each reason would bias the answer in its own way."""
    if "fish" not in sheet.matches:
        return
    examined = len(sheet.aside) > (0 if captures.sampled.sum() == 2 else FEW_ROWS)
    if (captures.closed or examined) and not captures.tallies().first[1:].any():
        sheet.refuse(
            "After the first occasion every tag is a recapture. Unmarked fish must be counted too: give each a row "
            "with no tag, and take the population as closed."
        )
    elif len(sheet.aside) > MOST_UNTAGGED * len(sheet.frame):
        sheet.drop_aside(f"with no tag in {quote(sheet.header('fish'))}", "judgement")
    else:
        sheet.drop_aside(f"with no tag in {quote(sheet.header('fish'))}")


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
            f"estimated. Check that a recaptured fish has the same identifier each time{tags}. "
            "If another column has the tag, name it with --column fish=HEADER.",
        )
