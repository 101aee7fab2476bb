"""Tables in which one tag is not one fish: a fish has two tags, or several series of tags share their numbers."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from fishbook.studies.questions import column_checks
from fishbook.studies.questions.problems import Problem, as_column, ignoring
from fishbook.studies.reading.headers import speaks
from fishbook.studies.reading.schema import Column
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import counted, filled, quote, words

COLUMNS = (
    Column("tag_series", "text", "Colour or prefix of the tag, if different series share their numbers", False),
    Column(
        "other_tag",
        "text",
        "Another tag of the same fish, such as a second tag or one that it replaced. Either may be blank",
        False,
    ),
)
_ABOUT_TAGS = {"tag", "retag", "retagged", "pit", "floy", "mark", "old", "new", "previous", "prev", "replacement"}
# These words only put the likelier answer first.
_SERIES_WORDS = r"\b(tag|colou?r|prefix|series|batch)\b"
_COLOURS = r"^(red|orange|yellow|green|blue|purple|pink|white|black|gr[ae]y)$"

# The thresholds below are judgements.

# It takes this many tags to show a run, and this many repeats on one day to show that they differ.
FEWEST_IN_A_SERIES, FEWEST_REPEATS = 10, 5
# Each series holds this share of the tags within its range, and at least one shares this much of them with another.
UNBROKEN, LEAST_SHARED = 0.95, 0.2
# Same-day repeats of a tag have the same value at most this often, while later ones keep it at least this often.
MOST_AGREEING, LEAST_LOYAL = 0.2, 0.7
# A second tag fills in for the first on this many rows, and on this share of those that have it alone.
FEWEST_SHED, LEAST_KNOWN = 3, 0.25


def numbered(sheet: Sheet) -> Sheet:
    """A copy with each tag's place in their order, as `fish_idx`. Rows are grouped far faster by that than by text."""
    if "fish" not in sheet.frame:
        return sheet
    codes, texts = pd.factorize(sheet.frame["fish"])
    places = np.argsort(sorted(range(len(texts)), key=[(len(text), text) for text in texts].__getitem__))
    return replace(sheet, frame=sheet.frame.assign(fish_idx=places[codes]))


def _links(sheet: Sheet, header: str) -> pd.DataFrame:
    """The pairs of different tags that share a row, of which the `other` is some row's own tag too."""
    tags, cells = sheet.frame["fish"], sheet.cells(header)
    known = cells.isin(tags[tags.isin(filled(cells))].unique())
    pairs = pd.DataFrame({"fish": tags[known], "other": cells[known].astype(str)}).drop_duplicates()
    return pairs[pairs["fish"] != pairs["other"]]


def _one_to_one(pairs: pd.DataFrame) -> pd.Series:
    return ~pairs["other"].duplicated(keep=False)


def tagged_again(sheet: Sheet, header: str) -> Problem | None:
    """A fish under two tags would be one death and one recruit. Any column of numbers may hold some tags by chance."""
    if "other_tag" in sheet.frame or "fish" not in sheet.frame:
        return None
    tag, numbers = quote(sheet.header("fish")), speaks(r"^[\d.]+$", sheet.cells(header))
    if _stands_in(sheet, header):
        found = f"has a tag where {tag} is blank, as if each fish had two and had shed one"
    elif (not numbers or _ABOUT_TAGS & set(words(header))) and _links_tags(_links(sheet, header)):
        found = f"holds tags that other rows have under {tag}, as if fish had been tagged again"
    else:
        return None
    text = f"Column {quote(header)} {found}. Say whether the two tags on a row belong to one fish."
    return sheet.question(text, [as_column("other_tag", header), ignoring(header)])


def _links_tags(pairs: pd.DataFrame) -> bool:
    only_a_flag = pairs["other"].isin(["0", "1"]).all()
    return not only_a_flag and _one_to_one(pairs).sum() > pairs["other"].nunique() / 2


def _stands_in(sheet: Sheet, header: str) -> bool:
    """Whether rows with no tag have values that elsewhere go with one tag each."""
    cells = sheet.records.cells[header]
    alone = cells[~cells.index.isin(sheet.frame.index) & cells.isin(filled(cells))]
    if len(alone) < FEWEST_SHED:
        return False
    pairs = pd.DataFrame({"fish": sheet.frame["fish"], "other": sheet.cells(header).astype(str)})
    pairs = pairs[pairs["other"].isin(filled(cells))].drop_duplicates()
    paired = pairs[_one_to_one(pairs) & ~pairs["fish"].duplicated(keep=False)]
    known = alone.isin(paired["other"])
    return len(paired) > UNBROKEN * len(pairs) and known.sum() >= FEWEST_SHED and known.mean() > LEAST_KNOWN


def own_series(sheet: Sheet, header: str) -> Problem | None:
    """Fish move between the nets of one lake. Lakes that each number their tags from 1 seem to share fish too."""
    groups, frame = column_checks.groups_of(sheet, header), sheet.frame
    times = frame.columns.intersection(["date", "occasion", "year"])
    if groups is None or "fish" not in frame or times.empty:
        return None
    keys = [frame[name] for name in frame.columns.intersection(["lake", "tag_series", "fish_idx"])]
    seen = pd.DataFrame({"tag": frame.groupby(keys, sort=False).ngroup(), "group": groups})
    seen["when"] = frame.groupby(list(times), dropna=False).ngroup()
    seen = seen[sheet.cells(header).isin(filled(sheet.cells(header)))]
    if not (_in_runs(seen, frame["fish_idx"]) or _apart_yet_loyal(seen)):
        return None
    why = "has the same tags under different values, so each may have a tag series of its own"
    of_tags = re.search(_SERIES_WORDS, " ".join(words(header))) or speaks(_COLOURS, sheet.cells(header))
    if of_tags and not column_checks.is_waterbody(sheet, header):
        return column_checks.how_to_treat(sheet, header, why, as_column("tag_series", header))
    return column_checks.how_to_treat(sheet, header, why, *column_checks.as_lake(sheet, header))


def _in_runs(seen: pd.DataFrame, places: pd.Series) -> bool:
    """Whether the groups share many tags, though each group's are an unbroken run."""
    homes = seen[["tag", "group"]].drop_duplicates()
    homes = homes[homes.groupby("group")["tag"].transform("size") >= FEWEST_IN_A_SERIES]
    shared = homes["tag"].duplicated(keep=False).groupby(homes["group"]).mean()
    # A series has recaptures of its own. Without any, the column may only count the visits.
    recaptured = seen.drop_duplicates().duplicated(["tag", "group"]).any()
    if len(shared) < 2 or shared.max() < LEAST_SHARED or not recaptured:
        return False
    place = places[homes.index].groupby(homes["group"])
    return bool((place.nunique() / (place.max() - place.min() + 1)).min() > UNBROKEN)


def _apart_yet_loyal(seen: pd.DataFrame) -> bool:
    """Whether a tag's rows at one time differ in their group, though its rows at different times mostly agree."""

    def pairs(*keys: str) -> float:
        sizes = seen.groupby(["tag", *keys]).size()
        return float(sizes @ (sizes - 1) / 2)

    repeats, agreeing = pairs("when"), pairs("when", "group")
    if repeats < FEWEST_REPEATS or agreeing > MOST_AGREEING * repeats:
        return False
    later = (pairs("group") - agreeing) / max(pairs() - repeats, 1)
    by_chance = float((seen["group"].value_counts(normalize=True) ** 2).sum())
    return later > by_chance + LEAST_LOYAL * (1 - by_chance)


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
        first_tags = {tag: same[tag] for tag in same}
        sheet.frame["fish"] = sheet.frame["fish"].map(lambda tag: first_tags.get(tag, tag))
        joined = counted(same.n_subsets, "set")
        sheet.warnings.append(f"Took {joined} of tags, linked by {quote(sheet.header('other_tag'))}, as one fish each.")
    if "tag_series" in sheet.frame:
        sheet.refuse_rows(
            sheet.frame["tag_series"].isna(), "tag_series", "is blank, so the fish is not known. Fill it in."
        )
        sheet.frame["fish"] = sheet.frame["tag_series"].astype(str) + " " + sheet.frame["fish"].astype(str)
