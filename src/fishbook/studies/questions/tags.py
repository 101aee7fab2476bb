"""Tables in which one tag is not one fish: a fish was tagged again, or several series of tags share their numbers."""

import pandas as pd

from fishbook.studies.questions.problems import ignoring, use
from fishbook.studies.reading.schema import Column
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import counted, filled, quote, words

COLUMNS = (
    Column("tag_series", "text", "Colour or prefix of the tag, if different series share their numbers", False),
    Column("other_tag", "text", "Another tag of the same fish, such as the one that it replaced", False),
)
_ABOUT_TAGS = {"tag", "retag", "retagged", "pit", "floy", "mark", "old", "new", "previous", "prev", "replacement"}
# A column is taken to hold only numbers if this many of its distinct texts are numbers.
TEXTS_SAMPLED = 100


def _links(sheet: Sheet, header: str) -> pd.DataFrame:
    """The pairs of different tags that share a row, of which the `other` is some row's own tag too."""
    tags, cells = sheet.frame["fish"], sheet.cells(header)
    known = cells.isin(set(tags.unique()).intersection(filled(cells)))
    pairs = pd.DataFrame({"fish": tags[known], "other": cells[known].astype(str)}).drop_duplicates()
    return pairs[pairs["fish"] != pairs["other"]]


def _one_to_one(pairs: pd.DataFrame) -> pd.Series:
    return ~pairs["other"].duplicated(keep=False)


def tagged_again(sheet: Sheet, header: str) -> None:
    """A fish under two tags would be one death and one recruit. Any column of numbers may hold some tags by chance."""
    if "other_tag" in sheet.frame or "fish" not in sheet.frame:
        return
    named = bool(_ABOUT_TAGS & set(words(header)))
    if not named and all(text.replace(".", "").isdigit() for text in filled(sheet.cells(header))[:TEXTS_SAMPLED]):
        return
    pairs = _links(sheet, header)
    only_a_flag = pairs["other"].isin(["0", "1"]).all()
    if not only_a_flag and _one_to_one(pairs).sum() > pairs["other"].nunique() / 2:
        sheet.refuse(
            f"Column {quote(header)} holds tags that other rows have under {quote(sheet.header('fish'))}, as if fish "
            "had been tagged again. Say whether the two tags on a row belong to one fish.",
            [use("other_tag", header), ignoring(header)],
        )


def identify(sheet: Sheet) -> None:
    """Give each fish one identifier of its own."""
    if "other_tag" in sheet.frame:
        # Loading it would add a fifth to the time of every `check`.
        from scipy.cluster.hierarchy import DisjointSet

        pairs = _links(sheet, sheet.header("other_tag"))
        sheet.warn_rows(
            sheet.frame["fish"].isin(pairs.loc[~_one_to_one(pairs), "fish"]),
            "other_tag",
            "gives one tag for several others, so they were not joined. If they are one fish, give it one tag.",
        )
        pairs = pairs[_one_to_one(pairs)]
        same = DisjointSet(pairs.to_numpy().ravel())
        for pair in pairs.to_numpy():
            same.merge(*pair)
        sheet.frame["fish"] = sheet.frame["fish"].map({tag: same[tag] for tag in same}).fillna(sheet.frame["fish"])
        joined = counted(same.n_subsets, "set")
        sheet.notes.append(f"Took {joined} of tags, linked by {quote(sheet.header('other_tag'))}, as one fish each.")
    if "tag_series" in sheet.frame:
        sheet.refuse_rows(
            sheet.frame["tag_series"].isna(), "tag_series", "is blank, so the fish is not known. Fill it in."
        )
        sheet.frame["fish"] = sheet.frame["tag_series"].astype(str) + " " + sheet.frame["fish"].astype(str)
