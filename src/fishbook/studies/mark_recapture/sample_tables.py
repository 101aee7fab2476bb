"""A closed study given as a row per occasion: fish caught, recaught and marked."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fishbook.mark_recapture.captures import Samples
from fishbook.mark_recapture.occasions import Occasions
from fishbook.studies.mark_recapture import two_events
from fishbook.studies.mark_recapture.schema import MARKED
from fishbook.studies.mark_recapture.timing import CLOSED
from fishbook.studies.mark_recapture.visits import SHORT_SEASON_DAYS
from fishbook.studies.questions import column_checks
from fishbook.studies.questions.problems import by, setting
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import filled, quote

MAX_SAMPLES = 1000
# A running total of marked fish falls only by a few deaths, so it keeps this share from one occasion to the next.
LEAST_KEPT = 0.8


def read(sheet: Sheet, closed: bool | None, meaning: str | None, strata: list[str]) -> Samples:
    """`meaning` is a key of MARKED. Without it, the numbers themselves must show what the marked fish are."""
    _require_one_closed_study(sheet, closed, bool(strata))
    order = [name for name in ("date", "year", "occasion") if name in sheet.frame and sheet.frame[name].notna().all()]
    sheet.frame = sheet.frame.sort_values(order, kind="stable")
    sheet.drop(sheet.frame.filter(["caught", "recaught", "marked"]).isna().all(axis=1), "with no counts")
    frame = sheet.frame
    # The marking run may list only the fish marked, and has nothing to recapture.
    first = frame.index[:1] if len(frame) > 1 and not strata else []
    frame.loc[first, "recaught"] = frame.loc[first, "recaught"].fillna(0)
    frame.loc[first, "caught"] = frame.loc[first, "caught"].fillna(frame.get("marked", np.nan))
    for name in ("caught", "recaught"):
        sheet.refuse_rows(frame[name].isna(), name, "is blank. Fill it in, with 0 if there were none.")
    sheet.refuse_rows(
        frame["recaught"] > frame["caught"], "recaught", "is more than the catch, which should include the recaptures."
    )
    if len(frame) > MAX_SAMPLES:
        sheet.refuse(
            f"There are over {MAX_SAMPLES:,} rows, and each should be one occasion. Add up the rows of each visit."
        )
    elif not frame["recaught"].sum():
        sheet.refuse("There are no recaptures, so the data set no upper limit to abundance. Sample again.")
    sheet.problems.raise_any()

    caught, recaught = (frame[name].to_numpy(dtype=np.int64) for name in ("caught", "recaught"))
    if strata:
        return _stratified(sheet, strata)
    if len(frame) > 1 and recaught[0] and "marked" in frame and meaning is None:
        times = [sheet.header(name) for name in order]
        names = [header for header in (*times, *sheet.unused) if sheet.cells(header).is_unique][:1]
        answers = [*(setting("strata", header) for header in names), *map(by, names)]
        # Only a running total can be the marked fish of one population.
        if times and _tallies(frame["marked"].fillna(0).to_numpy(), caught, recaught):
            answers.insert(0, setting("marked", "before"))
        else:
            answers.append(setting("marked", "before"))
        sheet.refuse(
            "The first row already has recaptures, so each row may have fish of its own, as the weeks of a smolt trap "
            "or separate sites do. Say whether they are to be added, kept apart, or follow one population.",
            answers,
        )
        sheet.problems.raise_any()
    marked = _at_large(sheet, caught, recaught, meaning)
    sheet.problems.raise_any()
    dated = "date" in order and frame["date"].is_unique
    labels = frame["date"].dt.strftime("%Y-%m-%d").to_numpy(dtype=str) if dated else np.arange(len(frame)) + 1
    occasions = Occasions(labels, np.zeros(len(frame)), "day" if dated else "occasion")
    return Samples(occasions, caught, recaught, marked, np.zeros_like(caught))


def _stratified(sheet: Sheet, strata: list[str]) -> Samples:
    stratum = two_events.labels(sheet, strata)
    if "marked" not in sheet.frame or sheet.frame["marked"].isna().any() or not stratum.is_unique:
        sheet.refuse("With -p strata, give each stratum one row, with its fish marked, caught and recaught.")
        sheet.problems.raise_any()
    sheet.each = "one stratum with fish of its own: those marked, the whole catch, and the marked fish among that catch"
    parts = two_events.from_counts(sheet, sheet.frame.set_axis(stratum))
    total = sheet.frame[["marked", "caught", "recaught"]].sum().to_frame().T
    [pooled] = two_events.from_counts(sheet, total).values()
    return replace(pooled, strata=parts)


def _require_one_closed_study(sheet: Sheet, closed: bool | None, stratified: bool) -> None:
    frame = sheet.frame
    if stratified and closed is not False:
        return
    for header in sheet.unused:
        if len(filled(sheet.cells(header))) > 1 and column_checks.is_waterbody(sheet, header):
            why = "names several waters, and each has an abundance of its own"
            sheet.problems.append(column_checks.how_to_treat(sheet, header, why))
    long = "date" in frame and (frame["date"].max() - frame["date"].min()).days > SHORT_SEASON_DAYS
    several_years = "year" in frame and frame["year"].nunique() > 1 and (long or "date" not in frame)
    if closed is False:
        sheet.refuse(
            "Counts of marked fish can be analysed only as a closed population. To estimate survival, give each "
            "fish's tag.",
            [CLOSED],
        )
    elif closed is None and (long or several_years):
        sheet.refuse(
            "The rows span months or years, but they can be analysed together only if no fish died, left or arrived "
            "in that time. Say that the population was closed in that way, or analyse each study alone.",
            [by(sheet.header("year")), CLOSED] if several_years else [CLOSED],
        )
    elif long or several_years:
        sheet.warnings.append(
            "The population was taken as closed, as asked, over months or years. If fish died and others arrived in "
            "that time, the estimate may be too high."
        )
    elif closed is None:
        sheet.warnings.append(
            "The table has a row per occasion, so the population was taken as closed: no fish died, left or arrived."
        )
    if "occasion" in frame and "date" not in frame and not sheet.problems:
        spare = [header for header in sheet.unused if 1 < len(filled(sheet.cells(header))) < len(frame)]
        sheet.refuse_rows(
            frame.duplicated(frame.columns.intersection(["year", "occasion"])) & frame["occasion"].notna(),
            "occasion",
            "repeats an occasion. Add up the rows of each one, or analyse each study alone.",
            list(map(by, spare)),
        )
    sheet.problems.raise_any()


def _at_large(sheet: Sheet, caught: np.ndarray, recaught: np.ndarray, meaning: str | None) -> np.ndarray:
    """The marked fish in the water just before each occasion."""
    unmarked = caught - recaught
    if_all_marked = _before(unmarked.cumsum())
    if "marked" not in sheet.frame:
        sheet.warnings.append("No column counts the fish marked, so every unmarked fish is taken to have been marked.")
        return _checked(sheet, if_all_marked, recaught)
    blank = sheet.frame["marked"].isna()
    blank.iloc[[0, -1]] = False
    sheet.refuse_rows(blank, "marked", "is blank. Fill it in, with 0 if there were none.")
    column, header = sheet.frame["marked"].fillna(0).to_numpy(dtype=np.int64), quote(sheet.header("marked"))
    readings = {
        "new": _before(column.cumsum()),
        "released": _before((column - recaught).cumsum()),
        "before": column,
        "after": _before(column),
    }
    if meaning is None:
        possible = {name: marked for name, marked in readings.items() if _tallies(marked, caught, recaught)}
        exact = [name for name, marked in possible.items() if (marked == if_all_marked).all()]
        if not exact and len({tuple(marked) for marked in possible.values()}) != 1:
            choices = list(possible) or [name for name, marked in readings.items() if (recaught <= marked).all()]
            doubt = "could count" if possible else "does not tally with the catches. Check the rows, or say if it is"
            meanings = ", or ".join(f"{MARKED[name]} ({name})" for name in choices or MARKED)
            sheet.refuse(f"Column {header} {doubt} {meanings}.", [setting("marked", name) for name in choices])
            return if_all_marked
        meaning = (exact or list(possible))[0]
    sheet.notes.append(f"Read {header} as {MARKED[meaning]}. Any fish left unmarked are taken to have been released.")
    return _checked(sheet, readings[meaning], recaught)


def _tallies(marked: np.ndarray, caught: np.ndarray, recaught: np.ndarray) -> bool:
    """Whether these could be the marked fish at large before each occasion."""
    covers_recaptures = (recaught <= marked).all()
    grows_by_the_unmarked = (np.diff(marked) <= (caught - recaught)[:-1]).all()
    hardly_falls = (marked[1:] >= LEAST_KEPT * marked[:-1]).all()
    # A total that starts above zero has recaptures from the start.
    starts_soundly = marked[0] == 0 or recaught[0] > 0 or marked[0] > caught[0]
    return bool(covers_recaptures and grows_by_the_unmarked and hardly_falls and starts_soundly)


def _before(after: np.ndarray) -> np.ndarray:
    return np.append(0, after[:-1])


def _checked(sheet: Sheet, marked: np.ndarray, recaught: np.ndarray) -> np.ndarray:
    sheet.refuse_rows(
        pd.Series(recaught > marked, sheet.frame.index),
        "recaught",
        "is more than the fish marked before then. Put the rows in order of time, starting with the first marking.",
    )
    return marked
