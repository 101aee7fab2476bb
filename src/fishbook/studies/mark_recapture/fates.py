"""Rows of a capture list that are not a live release: fish that died, and fish that were not caught at all."""

import re

import numpy as np
import pandas as pd

from fishbook.studies.questions.problems import ignoring, use, without
from fishbook.studies.reading.headers import MAPPED
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import counted, distinct, filled, is_blank, quote, some, words
from fishbook.studies.reading.values import FLAGS

DEAD = "dead|died|death|kill|harvest|kept|retain|remov|mort|sacrific|euthani|cull|lethal|not released"
RELEASED = "releas|alive|live|return"
TAG_LOSS = r"\b(tag ?(loss|lost|shed|scar)|(lost|shed) ?tag|re ?tag)"
DETECTED = "antenna|passive|telemetry|receiver|resight"
DEAD_HEADERS = ("dead", "died", "killed", "harvested", "harvest", "kept", "retained", "removed", "mortality", "mort")
RELEASED_HEADERS = ("released", "alive")
# Fish that are never seen again, when this many of them should have been, were not released.
CONVINCING = 7


def _times(sheet: Sheet) -> pd.Series | None:
    return next((sheet.frame[name] for name in ("date", "occasion", "year") if name in sheet.frame), None)


def rows_for_misses(sheet: Sheet, header: str) -> None:
    """If nearly every fish has a row on the last occasion, the rows cannot all be captures."""
    when, texts = _times(sheet), filled(sheet.cells(header))
    if when is None or "caught" in sheet.frame or len(texts) > 2:
        return
    years = when.dt.year if "date" in sheet.frame else when
    lasts = (when if years.nunique() == 1 else years).groupby(sheet.frame["fish"]).max()
    varies = sheet.cells(header).cat.codes.groupby(sheet.frame["fish"]).nunique().gt(1).mean() > 0.5
    if varies and (lasts == lasts.max()).mean() > 0.95:
        sheet.refuse(
            f"Nearly every fish has a row to the end of the study, so {quote(header)} may say whether it was caught. "
            "If so, it should hold 1 and 0.",
            [use("caught", header)] if all(text.casefold() in FLAGS for text in texts) else [],
        )


def drop_misses(sheet: Sheet) -> list[int]:
    """Returns the years in which fish were looked for."""
    if "caught" not in sheet.frame:
        return []
    fished = sheet.frame.loc[sheet.frame["caught"].notna(), "year"].unique() if "year" in sheet.frame else []
    sheet.drop(sheet.frame["caught"] != 1, f"on which {quote(sheet.header('caught'))} shows no capture")
    return [int(year) for year in fished]


def _seen_again(sheet: Sheet) -> pd.Series:
    when = _times(sheet)
    assert when is not None
    return when < when.groupby(sheet.frame["fish"]).transform("max")


def _final_values(sheet: Sheet, values: pd.Series) -> list[str]:
    """The values after which no fish was seen again, although many of those caught with them were."""
    again = _seen_again(sheet)
    when = _times(sheet)
    assert when is not None
    expected = again.groupby(when.dt.to_period("M") if "date" in sheet.frame else when).transform("mean")
    totals = pd.DataFrame({"again": again, "expected": expected}).groupby(values.to_numpy()).sum()
    final = (totals["again"] <= 0.02 * totals["expected"]) & (totals["expected"] > CONVINCING + np.log(len(totals)))
    return [value for value in totals.index[final] if not is_blank(value)]


def never_seen_again(sheet: Sheet, header: str) -> None:
    if _times(sheet) is None or "fate" in sheet.frame or len(distinct(sheet.cells(header))[1]) > 12:
        return
    # An old age, or a last visit, is also never followed by a recapture.
    if not {"age", "year", "visit"} & set(words(header)) and (final := _final_values(sheet, sheet.cells(header))):
        sheet.refuse(
            f"No fish was caught again after {quote(header)} was {some(list(map(quote, final)))}. Say whether that "
            "column gives each fish's fate.",
            [use("fate", header), ignoring(header)],
        )


def uncounted_deaths(sheet: Sheet, header: str) -> None:
    """In a row per occasion, a count of deaths does not say whether the fish were marked."""
    if re.search(rf"\b({DEAD})", " ".join(words(header))) and set(filled(sheet.cells(header))) != {"0"}:
        sheet.warnings.append(
            f"Column {quote(header)} may count fish that died, and it is not used. Leave them out of the fish marked, "
            "and add them to the estimate."
        )


def lost_tags(sheet: Sheet, header: str) -> None:
    """A fish that was tagged again enters the model as one death and one recruit."""
    if re.search(TAG_LOSS, " ".join(words(header))):
        noted = [text for text in filled(sheet.cells(header)) if FLAGS.get(text.casefold()) != 0]
        sheet.warn_rows(
            sheet.cells(header).isin(noted),
            header,
            "seems to record lost tags. The model takes a fish that lost its tag to have died, so survival is too low "
            "unless each such fish keeps its first identifier.",
        )


def only_detected(sheet: Sheet, header: str) -> None:
    """An antenna finds tagged fish alone, but the model takes every fish to be as easy to catch as a tagged one."""
    kinds = filled(sheet.cells(header))
    remote = [text for text in kinds[:20] if re.search(DETECTED, text, re.IGNORECASE)]
    if remote and len(remote) < len(kinds) <= 20:
        sheet.warn_rows(
            sheet.cells(header).isin(remote),
            header,
            "seems to mark detections of tags, and not captures. Untagged fish cannot be detected, so if these rows "
            "count as captures, abundance is too low.",
        )
        sheet.offers[f"To leave out the detections in {quote(header)}"] = without(header, *remote)


def _is_death(text: str, header: str) -> bool | None:
    if (flag := FLAGS.get(text.casefold())) is not None:
        about = set(words(header))
        return flag == 1 if about & set(DEAD_HEADERS) else flag == 0 if about & set(RELEASED_HEADERS) else None
    if re.search(DEAD, text, re.IGNORECASE):
        return True
    return False if re.search(RELEASED, text, re.IGNORECASE) else None


def mark_removed(sheet: Sheet) -> None:
    """Adds `removed`. A code that is no known word is judged by whether any fish with it was caught again."""
    _point_out_notes(sheet)
    if "fate" not in sheet.frame or sheet.frame.empty:
        return
    header, fate, again = sheet.header("fate"), sheet.frame["fate"], _seen_again(sheet)
    meanings = {text: _is_death(text, header) for text in fate.dropna().unique()}
    final, survived = _final_values(sheet, fate.fillna("")), set(fate[again])
    deaths = [text for text, dead in meanings.items() if dead or (dead is None and text in final)]
    if unclear := [text for text, dead in meanings.items() if dead is None and text not in {*final, *survived}]:
        say = sheet.notes if sheet.matches["fate"].rank == MAPPED and len(unclear) > 5 else sheet.warnings
        say.append(
            f"Column {quote(header)}: fish marked {some(list(map(quote, unclear)))} are taken to have been released, "
            "though none was caught again. If they died, write 'dead'."
        )
    dead = fate.isin(deaths)
    occasion_idx = sheet.frame["occasion_idx"]
    risen = dead & (occasion_idx < occasion_idx.groupby(sheet.frame["fish"]).transform("max"))
    if risen.sum() > max(2, 0.1 * dead.sum()):
        sheet.refuse_rows(
            risen, "fate", "says that a fish died which was caught again. Check the tags.", [ignoring(header)]
        )
    else:
        sheet.warn_rows(risen, "fate", "says that a fish died which was caught again, so it is taken as released.")
    sheet.frame["removed"] = (dead & ~risen).groupby(sheet.frame["fish"]).transform("any")
    if deaths:
        sheet.notes.append(
            f"{counted(int((dead & ~risen).sum()), 'capture')} with {some(list(map(quote, deaths)))} in "
            f"{quote(header)} ended in death. Survival is therefore from causes other than capture."
        )


def _point_out_notes(sheet: Sheet) -> None:
    for header in sheet.unused if "fate" not in sheet.frame else []:
        deaths = [text for text in filled(sheet.cells(header))[:2000] if re.search(rf"\b({DEAD})", text, re.IGNORECASE)]
        if deaths:
            rows = sheet.cells(header).isin(deaths)
            sheet.warn_rows(rows, header, f"{quote(deaths[0])} suggests a death, but every fish is taken as released.")
            sheet.offers[f"To count those in {quote(header)} as deaths"] = use("fate", header)
