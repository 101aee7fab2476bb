"""Fish that died at capture, and tags that were then used again."""

import re

import pandas as pd

from fishbook.studies.mark_recapture import row_types
from fishbook.studies.questions.problems import ignoring, setting
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import counted, filled, quote, some, words
from fishbook.studies.reading.values import FLAGS

DEAD = "dead|died|death|kill|harvest|kept|retain|remov|mort|sacrific|euthani|cull|lethal"
RELEASED = "releas|alive|live|return"
DEAD_HEADERS = ("dead", "died", "killed", "harvested", "harvest", "kept", "retained", "removed", "mortality", "mort")
RELEASED_HEADERS = ("released", "alive")
# Dead fish that are caught again are slips if they are no more than this many, or than this share of the dead.
MOST_SLIPS, MOST_SLIPPED_SHARE = 2, 0.1
MOST_NOTES_READ = 2000
_TAG_LOSS = r"\b(tag ?(loss|lost|shed|scar)|(lost|shed) ?tag|re ?tag)"


def _is_death(text: str, header: str = "") -> bool | None:
    if (flag := FLAGS.get(text.casefold())) is not None:
        about = set(words(header))
        if about & set(DEAD_HEADERS):
            return flag == 1
        return flag == 0 if about & set(RELEASED_HEADERS) else None
    for pattern, dead in ((DEAD, True), (RELEASED, False)):
        if found := re.search(rf"\b(not[ _-]?|no |non-?|un)?({pattern})", text.replace("_", " "), re.IGNORECASE):
            return dead != bool(found[1])
    return None


def mark_removed(sheet: Sheet, reused_tags: bool) -> None:
    """Adds `removed`. A code that is no known word is judged by whether any fish with it was caught again."""
    if "fate" not in sheet.frame:
        if reused_tags:
            sheet.refuse("-p reused_tags needs a column that says which fish died. Name it with --column fate=HEADER.")
        return
    header, fate = sheet.header("fate"), sheet.frame["fate"]
    known = {text: _is_death(text, header) for text in fate.dropna().unique()}
    final, survived = row_types.final_values(sheet, fate.fillna("")), set(fate[row_types.seen_again(sheet)])
    deaths = [text for text, dead in known.items() if dead or (dead is None and text in final)]
    if unclear := [text for text, dead in known.items() if dead is None and text not in {*final, *survived}]:
        sheet.warnings.append(
            f"Column {quote(header)}: fish marked {some(list(map(quote, unclear)))} are taken to have been released, "
            "though none was caught again. If they died, write 'dead'."
        )
    dead = fate.isin(deaths)
    if reused_tags:
        _renumber_after_deaths(sheet, dead)
    risen = dead & row_types.seen_again(sheet)
    if risen.sum() > max(MOST_SLIPS, MOST_SLIPPED_SHARE * dead.sum()):
        question = "says that a fish died whose tag was caught again. Say whether tags were used again."
        sheet.refuse_rows(risen, "fate", question, [setting("reused_tags", "true"), ignoring(header)])
    else:
        sheet.warn_rows(risen, "fate", "says that a fish died which was caught again, so it is taken as released.")
    sheet.frame["removed"] = (dead & ~risen).groupby(sheet.frame["fish"]).transform("any")
    if deaths:
        sheet.each = (
            f"one capture of a tagged fish. The fish died in the {counted(int((dead & ~risen).sum()), 'row')} with "
            f"{some(list(map(quote, deaths)))} in {quote(header)}, and was released alive in the rest. Survival "
            "therefore leaves out deaths at capture"
        )


def _renumber_after_deaths(sheet: Sheet, dead: pd.Series) -> None:
    fish = sheet.frame.sort_values(["occasion_idx", *sheet.frame.columns.intersection(["date"])], kind="stable")
    died = dead[fish.index]
    earlier = (died.groupby(fish["fish"]).cumsum() - died).reindex(sheet.frame.index)
    tags = sheet.frame["fish"]
    sheet.frame["fish"] = tags.where(earlier == 0, tags + " (use " + (earlier + 1).astype(str) + ")")
    again = sheet.frame.loc[earlier > 0, "fish"].nunique()
    sheet.warnings.append(f"Took {again:,} fish to be wearing the tag of one that had died, as asked.")


def deaths_in_remarks(sheet: Sheet, header: str) -> str | None:
    """A few deaths are too few to show in the recaptures, and a column of remarks has too many values to be listed."""
    deaths = [text for text in filled(sheet.cells(header), MOST_NOTES_READ) if _is_death(text)]
    if "fate" in sheet.frame or not deaths:
        return None
    return (
        f"{sheet.place(sheet.cells(header).isin(deaths), header)}: {quote(deaths[0])} suggests a death, but every "
        "fish is taken as released. To count the deaths, name that column with --column fate=HEADER."
    )


def lost_tags(sheet: Sheet, header: str) -> str | None:
    """A fish that was tagged again enters the model as one death and one recruit, and nothing in the rows shows it."""
    if not re.search(_TAG_LOSS, " ".join(words(header))):
        return None
    noted = [text for text in filled(sheet.cells(header)) if FLAGS.get(text.casefold()) != 0]
    why = "The model takes a fish that lost its tag to have died, unless it keeps its first identifier."
    return (
        f"{sheet.place(sheet.cells(header).isin(noted), header)}: seems to record lost tags. {why}" if noted else None
    )


def uncounted_deaths(sheet: Sheet, header: str) -> str | None:
    """In a row per occasion, a count of deaths does not say whether the fish were marked."""
    if not _is_death(header) or set(filled(sheet.cells(header))) == {"0"}:
        return None
    return (
        f"Column {quote(header)} may count fish that died, and it is not used. Leave them out of the fish marked, "
        "and add them to the estimate."
    )
