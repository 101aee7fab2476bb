"""A Petersen study from a row per fish: those marked in one event, and those examined in a second."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from fishbook.mark_recapture.captures import Captures, Samples
from fishbook.mark_recapture.occasions import Occasions
from fishbook.studies.mark_recapture import row_types
from fishbook.studies.questions.problems import at_least, ignoring
from fishbook.studies.reading import columns
from fishbook.studies.reading.headers import named, recognise
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import counted, filled, quote, some
from fishbook.studies.reading.values import number

# Tagging had stopped by a visit if no more than this share of its tags are new, or if its share of untagged fish
# is this many times that of the other visits.
MOST_NEW_TAGS, TIMES_AS_MANY = 0.05, 3
# More examined fish lie below the shortest one marked than chance allows, beyond this many and this multiple.
SPARE_SHORT_FISH, TIMES_EXPECTED = 5, 5
MOST_STRATA = 100
# Beyond this share of recaptures in another stratum than that of their marking, the strata are not separate.
MOST_MOVED = 0.1


@dataclass(frozen=True)
class Events:
    """Which rows of the sheet's frame are which. Without tags, it is not known which marked fish were `returned`."""

    marked: pd.Series
    examined: pd.Series
    recaught: pd.Series
    returned: pd.Series | None

    @classmethod
    def of(cls, sheet: Sheet) -> "Events | None":
        frame = sheet.frame
        if "occasion_idx" not in frame or frame["occasion_idx"].nunique() != 2:
            return None
        second = frame["occasion_idx"] == frame["occasion_idx"].max()
        if "fish" not in frame:
            return cls(~second, second, second & (frame["recaptured"] == 1), None)
        released = ~second & ~frame["removed"] if "removed" in frame else ~second
        returned = row_types.seen_again(sheet)
        return cls(released | returned, second, ~row_types.is_first(sheet), returned)


def count_the_unmarked(sheet: Sheet) -> None:
    """In a closed study, fish with no tag join the frame from the visit at which tagging stopped."""
    tagged, untagged = sheet.frame, sheet.aside
    time = next(name for name in ("occasion", "date", "year") if name in tagged)
    timed = untagged.dropna(subset=time).sort_values(time).astype({time: tagged[time].dtype})
    visits = tagged.dropna(subset=time).sort_values(time)[[time, "occasion_idx"]]
    timed["occasion_idx"] = pd.merge_asof(timed[[time]], visits, on=time, direction="nearest")[
        "occasion_idx"
    ].to_numpy()
    new_tags = row_types.is_first(sheet).groupby(tagged["occasion_idx"]).mean()
    last_tagging = new_tags.index[new_tags > MOST_NEW_TAGS].max()
    examining = min(last_tagging + 1, new_tags.index.max())
    late, unmarked = tagged["occasion_idx"] >= examining, timed[timed["occasion_idx"] >= examining]
    far_more = len(unmarked) / late.sum() > TIMES_AS_MANY * (len(timed) - len(unmarked)) / max((~late).sum(), 1)
    if unmarked.empty or not (examining > last_tagging or far_more):
        return
    unmarked = unmarked.assign(fish=[f"no tag, row {row}" for row in unmarked.index], unmarked=True)
    lost = _recaptures_without_tags(sheet, unmarked.index, late)
    unmarked.loc[lost.index, ["fish", "unmarked"]] = lost.to_frame().assign(unmarked=False)
    if "removed" in tagged:
        unmarked["removed"] = False
    sheet.frame, sheet.aside = pd.concat([tagged.assign(unmarked=False), unmarked]), untagged.drop(unmarked.index)
    sheet.each = (
        f"{sheet.each or sheet.table.each}, except that {counted(len(unmarked) - len(lost), 'row')} with no tag, "
        "after tagging had stopped, were fish that were examined and had no mark"
    )


def with_unmarked(captures: Captures, sheet: Sheet) -> Captures | Samples:
    """A fish that was released with no mark has no history, so if another visit followed, only the counts are used."""
    frame = sheet.frame
    if "unmarked" not in frame or not frame.loc[frame["occasion_idx"] < frame["occasion_idx"].max(), "unmarked"].any():
        return captures
    released = frame.groupby("occasion_idx")["unmarked"].sum().to_numpy()
    samples = captures.samples()
    unmarked = np.zeros_like(samples.caught)
    unmarked[samples.caught > 0] = released
    return replace(samples, marked=samples.marked - (unmarked.cumsum() - unmarked))


def _recaptures_without_tags(sheet: Sheet, rows: pd.Index, late: pd.Series) -> pd.Series:
    """A fish whose tag is given as lost was marked. Only counts matter, so it stands for any that did not return."""
    cells = sheet.records.cells[sheet.header("fish")].reindex(rows).astype(str)
    lost = rows[cells.str.contains("lost", case=False)]
    unseen = sheet.frame.loc[~late & ~row_types.seen_again(sheet), "fish"].head(len(lost))
    if len(lost):
        sheet.tell(f"Counted a fish that had lost its tag as a recapture: {sheet.records.name_rows(lost)}.", len(lost))
    return unseen.set_axis(lost[: len(unseen)])


def length_header(sheet: Sheet) -> str | None:
    """Lengths need no unit to be compared, or divided into classes."""
    if "length_mm" in sheet.matches:
        return sheet.header("length_mm")
    return next((header for header in sheet.unused if recognise(columns.LENGTH_MM, header)), None)


def question_sizes(sheet: Sheet, events: Events) -> None:
    """Fish too small to have been marked can never be recaptures."""
    if (header := length_header(sheet)) is None:
        return
    length = sheet.numbers(header)
    shortest, measured = length[events.marked].min(), length[events.marked].count()
    below = int((length[events.examined] < shortest).sum())
    if below > SPARE_SHORT_FISH + TIMES_EXPECTED * length[events.examined].count() / (measured + 1):
        sheet.refuse(
            f"Under {quote(header)}, {below:,} of the fish examined are shorter than any that was marked, which was "
            f"{shortest:g}. The marks say nothing of fish that small. Say which fish are to be estimated.",
            [at_least(header, shortest), ignoring(header)],
        )


def labels(sheet: Sheet, strata: list[str]) -> pd.Series:
    """The stratum of each row, from a header or from lengths at which to cut."""
    if header := named(",".join(strata), list(sheet.records.cells)):
        cells = sheet.cells(header)
        found = cells.astype(object).where(cells.isin(filled(cells)))
    else:
        header = length_header(sheet)
        try:
            cuts = sorted(set(map(number, strata)))
        except ValueError:
            cuts = []
        if not (cuts and header):
            sheet.refuse("-p strata needs the header of a column, or lengths such as 300,400 and a column of lengths.")
            sheet.problems.raise_any()
        names = [f"under {cuts[0]:g}", *(f"{low:g} to under {high:g}" for low, high in pairwise(cuts))]
        names.append(f"{cuts[-1]:g} and over")
        found = pd.cut(sheet.numbers(str(header)), [-np.inf, *cuts, np.inf], right=False, labels=names)
    sheet.refuse_rows(
        found.isna(), str(header), "has no value, so the stratum is not known. Fill it in, or use --where."
    )
    if found.nunique() > MOST_STRATA:
        sheet.refuse(f"Column {quote(header)} would make more than {MOST_STRATA} strata. Use fewer, wider ones.")
    sheet.problems.raise_any()
    return found


def stratify(sheet: Sheet, events: Events, strata: list[str]) -> dict[str, Samples]:
    stratum = labels(sheet, strata)
    sheet.frame["stratum"] = stratum
    if events.returned is not None:
        moved = (stratum.astype(str).groupby(sheet.frame["fish"]).transform("nunique") > 1)[events.recaught]
        if moved.mean() > MOST_MOVED:
            sheet.warnings.append(
                f"{moved.sum():,} of the {len(moved):,} recaptured fish changed stratum between the events. Each is "
                "estimated as if none did, so trust the parts less than their total, and that only roughly."
            )
    counts = pd.DataFrame({"marked": events.marked, "caught": events.examined, "recaught": events.recaught})
    return from_counts(sheet, counts.groupby(stratum, observed=True).sum())


def from_counts(sheet: Sheet, counts: pd.DataFrame) -> dict[str, Samples]:
    """From a row per stratum."""
    usable = counts["recaught"].between(1, counts["marked"])
    if barren := list(map(quote, counts.index[~usable])):
        sheet.refuse(
            f"In the stratum {some(barren)} there are no recaptures, or more than were marked, so it cannot be "
            "estimated alone. Join it to a neighbour."
        )
        sheet.problems.raise_any()
    events = Occasions(np.array([1, 2]), np.zeros(2), "occasion")
    return {
        str(name): Samples(
            events, np.array([marked, caught]), np.array([0, recaught]), np.array([0, marked]), np.zeros(2, dtype=int)
        )
        for name, marked, caught, recaught in counts[["marked", "caught", "recaught"]].astype(int).itertuples()
    }
