"""Ask about a column that was not used, when its values show that it changes what the rows mean.

Each doubt takes a sheet and a header. A table lists the ones that apply to it.
"""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from fishbook.studies.questions import guesses, sizes
from fishbook.studies.questions.problems import Answer, by, ignoring, only, use
from fishbook.studies.reading import columns, values
from fishbook.studies.reading.headers import recognise, speaks
from fishbook.studies.reading.joins import SHEET
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import distinct, filled, quote, some, words

Doubt = Callable[[Sheet, str], None]
MOST_KINDS, MOST_PARTS = 500, 20
_PARTS = {"net", "gear", "trap", "method", "site", "station", "reach", "section", "basin", "area", "sex", "origin"}
_EVENTS = r"^(new|recap\w*|release\w*|mark\w*|tag\w*|first|initial|capture\w*|[nrmcy01]|yes|no|true|false)s?$"
_KINDS_OF_LENGTH = r"^([tfs]l|(total|fork|standard)( length)?)$"
_TAG_SERIES = r"\b(tag|colou?r|prefix|series|batch)\b"
_COLOURS = r"^(red|orange|yellow|green|blue|purple|pink|white|black|gr[ae]y)$"
_TIMES = {"time", "hour", "day", "week", "month", "season", "visit", "occasion", "session", "survey", "period", "trip"}


def ask_to_split(sheet: Sheet, header: str, why: str, *first: Answer, unasked: bool = False) -> None:
    counts = sheet.cells(header).value_counts()
    kinds = sorted(filled(sheet.cells(header)), key=lambda text: -counts[text])
    sheet.problems.add(
        sheet.origin,
        f"Column {quote(header)} ({some(list(map(quote, kinds)))}) {why}. Say how to treat it.",
        [*first, by(header), *(only(header, kind) for kind in kinds[: 2 - len(first)]), ignoring(header)],
        divides=header * unasked,
    )


def offer_to_split(sheet: Sheet, header: str) -> None:
    """Nets, sites and sexes are pooled soundly, but the user may have meant them to be kept apart."""
    groups = (
        _groups(sheet, header, fewest_rows=20) if _PARTS & set(words(header)) or is_waterbody(sheet, header) else None
    )
    if groups is not None and groups.nunique() <= MOST_PARTS:
        sheet.offers[f"The {groups.nunique()} values of {quote(header)} were pooled. To analyse each alone"] = by(
            header
        )


def is_waterbody(sheet: Sheet, header: str) -> bool:
    return bool(recognise(columns.LAKE, header)) or speaks(columns.WATERS, sheet.cells(header))


def _groups(sheet: Sheet, header: str, fewest_rows: int = 5) -> pd.Series | None:
    """A code for each row, if the column sorts the rows into a few kinds."""
    codes, texts = distinct(sheet.cells(header))
    return pd.Series(codes, sheet.frame.index) if 1 < len(texts) <= min(MOST_KINDS, len(codes) / fewest_rows) else None


def _as_lake(sheet: Sheet, header: str) -> list[Answer]:
    wanted = any(column.name == "lake" for column in sheet.table.columns) and "lake" not in sheet.frame
    return [use("lake", header)] * wanted


def copied_sheet(sheet: Sheet, header: str) -> None:
    """Of sheets that were stacked, one may be an old copy of another."""
    if header != SHEET or not sheet.records.parts:
        return
    cells = sheet.records.cells.drop(columns=SHEET)
    hashes = pd.util.hash_pandas_object(cells, index=False)
    parts = [hashes[sheet.records.cells[SHEET] == name].to_numpy() for name in filled(sheet.records.cells[SHEET])]
    for number, part in enumerate(parts):
        for other in parts[:number]:
            shortest = min(len(part), len(other))
            if np.mean(part[:shortest] == other[:shortest]) > 0.5 or (
                len(set(part)) > 0.9 * len(part) and cells.shape[1] > 2 and np.isin(part, other).mean() > 0.8
            ):
                why = "names sheets that mostly repeat each other, so one may be a copy"
                ask_to_split(sheet, header, why, *(only(header, name) for name in filled(sheet.cells(header))[:2]))
                return


def own_tag_series(sheet: Sheet, header: str) -> None:
    """Fish move between the nets of one lake. Lakes that each number their tags from 1 seem to share fish too."""
    groups, frame = _groups(sheet, header), sheet.frame
    if "tag_series" in frame and not is_waterbody(sheet, header):
        return
    if groups is None or "fish" not in frame or _TIMES & set(words(header)) or speaks(_EVENTS, sheet.cells(header)):
        return
    when = frame["date"] if "date" in frame else frame.get("year")
    if when is None or (groups.groupby(when).nunique().max() == 1 and not is_waterbody(sheet, header)):
        return
    tags = frame.groupby(["lake", "fish"] if "lake" in frame else "fish", sort=False).ngroup()
    seen = pd.DataFrame({"tag": tags, "group": groups, "year": when.dt.year if "date" in frame else when})
    homes = seen[["tag", "group"]].drop_duplicates()
    shared = homes["tag"].duplicated(keep=False).groupby(homes["group"]).mean().max()
    within = seen.duplicated().sum()
    across = seen.duplicated(["tag", "year"]).sum() - within
    water = is_waterbody(sheet, header)
    apart = across >= max(5, 4 * within) and _in_series(seen, frame["fish"])
    if (water and shared > 0.2) or (shared > 0.5 and apart and _loyal(seen)):
        why = "has the same tags under different values, so each may have a tag series of its own"
        of_tags = re.search(_TAG_SERIES, " ".join(words(header))) or speaks(_COLOURS, sheet.cells(header))
        ask_to_split(sheet, header, why, *([use("tag_series", header)] if of_tags else _as_lake(sheet, header)))
    elif water:
        sheet.warnings.append(
            f"Column {quote(header)} names {groups.nunique()} waters, which were pooled. The results are for all of "
            "them together."
        )


def _loyal(seen: pd.DataFrame) -> bool:
    """Whether a tag's rows in different years share a group more often than its rows in one year do."""

    def pairs(*keys: str) -> float:
        sizes = seen.groupby(["tag", *keys]).size()
        return float(sizes @ (sizes - 1) / 2)

    together = pairs("group", "year") / max(pairs("year"), 1)
    later = (pairs("group") - pairs("group", "year")) / max(pairs() - pairs("year"), 1)
    return later > 2 * together


def _in_series(seen: pd.DataFrame, tags: pd.Series) -> bool:
    """Whether each group's tags are an unbroken run, as they are when it has its own series."""
    distinct_tags = sorted(tags.dropna().unique(), key=lambda tag: (len(tag), tag))
    place = tags.map(pd.Series(range(len(distinct_tags)), distinct_tags)).groupby(seen["group"])
    return bool((place.nunique() / (place.max() - place.min() + 1)).min() > 0.25)


def another_date(sheet: Sheet, header: str) -> None:
    """A second date on the row may be a recapture, or the release."""
    if "date" not in sheet.frame or "recapture_date" in sheet.matches or "stocked" in words(header):
        return
    texts = filled(sheet.cells(header))
    if values.sampled(columns.DATE, sheet.cells(header))[0] < 0.9 or re.fullmatch(r"[\d.]{5,7}", texts[0]):
        return
    codes, texts = distinct(sheet.cells(header))
    other = pd.to_datetime(pd.Series(list(map(values.parser(columns.DATE), texts)))).to_numpy()[codes]
    days = (other - sheet.frame["date"]).dt.days.dropna()
    rows = pd.MultiIndex.from_frame(sheet.frame[["fish", "date"]])
    if len(days) and pd.MultiIndex.from_arrays([sheet.frame["fish"], other]).isin(rows).sum() > 0.8 * len(days):
        return
    if not len(days) or (days.abs() > 14).mean() > 0.2:
        earlier = use("date", header) + use("recapture_date", sheet.header("date"))
        sheet.refuse(
            f"Column {quote(header)} has a second date for the same fish. Say whether it is a recapture.",
            [earlier if len(days) and days.median() < 0 else use("recapture_date", header), ignoring(header)],
        )


def tally(sheet: Sheet, header: str) -> None:
    """When rows are size classes or histories, none is repeated, and some column says how many fish each holds."""
    name = "freq" if any(column.name == "freq" for column in sheet.table.columns) else "count"
    share, found = values.sampled(columns.COUNT, sheet.cells(header))
    frame = sheet.frame
    if name in frame or share < 1 or len(found) < 2 or guesses.is_counter(sheet.cells(header)):
        return
    if any(recognise(known, header) for known in (columns.FISH, columns.AGE, columns.LENGTH_MM, columns.MASS_KG)):
        return
    if name == "freq":
        classed = frame.duplicated().mean() < 0.1 or (frame.value_counts().max() <= 4 and min(found) <= 2)
    else:
        counts = pd.to_numeric(sheet.cells(header).astype(object), errors="coerce")
        skewed = min(found) <= 1 and counts.mean() - counts.min() < 0.4 * (counts.max() - counts.min())
        classed = skewed and frame[sizes.length_name(sheet)].nunique() < len(frame) / 3 and not frame.duplicated().any()
    if classed and "id" not in words(header):
        sheet.refuse(
            f"Column {quote(header)} may say how many fish each row stands for. Say whether it does.",
            [use(name, header), ignoring(header)],
        )


def sorts_lengths(sheet: Sheet, header: str, least_gap: float = 0.2) -> None:
    """Fish of one age differ by species and by lake, whatever the column that says so is called."""
    if (groups := _groups(sheet, header, fewest_rows=10)) is None or _TIMES & set(words(header)):
        return
    if speaks(_KINDS_OF_LENGTH, sheet.cells(header)):
        ask_to_split(sheet, header, "seems to name different ways of measuring length, which do not mix")
        return
    share, found = values.sampled(columns.YEAR, sheet.cells(header))
    if share == 1 and min(found) > 1900:
        if not {"year", "date", "agdd"} & set(sheet.frame) and "class" not in words(header):
            sheet.refuse(
                f"Column {quote(header)} holds years. Say whether they are the years of sampling.",
                [use("year", header), ignoring(header)],
            )
        return
    share, found = values.sampled(columns.MEASURE, sheet.cells(header))
    measured = share > 0.5 and (len(found) > 30 or any(value % 1 for value in found))
    lengths = sheet.frame[sizes.length_name(sheet)].groupby(groups)
    # A size class or a mass also follows length, but then its groups hardly overlap.
    if measured or lengths.std().mean() < 0.35 * lengths.obj.std():
        return
    excess = sizes.excess(sheet)
    if surveys := [sheet.frame[name] for name in sheet.frame.columns.intersection(["lake", "year"])]:
        excess -= excess.groupby(surveys, dropna=False).transform("mean")
    means, counts = excess.groupby(groups).mean(), groups.value_counts()
    between = counts @ (means - excess.mean()) ** 2 / (len(means) - 1)
    within = (excess - groups.map(means)).var()
    gap = np.exp(np.ptp(means[counts >= 10])) if (counts >= 10).any() else 1
    if between > (3 + 12 / (len(means) - 1)) * within and gap > 1 + least_gap:
        why = f"sorts fish of one age into kinds that differ in length by up to {gap - 1:.0%}, as lakes or species do"
        ask_to_split(sheet, header, why, *_as_lake(sheet, header))


def series(*key: str, differing: str = "", by: float = 0) -> Doubt:
    """For a table with one row for each `key`: a column that tells repeats apart marks several series.

    If `differing` is given, repeats matter only when the series' means of that column differ `by` so much.
    """

    def doubt(sheet: Sheet, header: str) -> None:
        groups, frame = _groups(sheet, header, fewest_rows=2), sheet.frame
        if groups is None or {"time", "hour"} & set(words(header)) or ":" in filled(sheet.cells(header))[0]:
            return
        keys = frame[frame.columns.intersection(key)]
        if not keys.shape[1]:
            several = not values.sampled(columns.MEASURE, sheet.cells(header))[0] and groups.value_counts().min() > 3
        elif differing:
            spread = frame[differing].groupby([frame[name] for name in keys]).transform("mean")
            means = (frame[differing] - spread).groupby(groups).mean()[groups.value_counts() > 3]
            several = len(means) > 1 and np.ptp(means) > by
        else:
            several = keys.assign(group=groups).duplicated().sum() < keys.duplicated().sum() / 2
        if several or (is_waterbody(sheet, header) and not differing):
            named = not values.sampled(columns.MEASURE, sheet.cells(header))[0]
            ask_to_split(sheet, header, "divides the table into several series", *_as_lake(sheet, header) * named)

    return doubt


def several_waters(sheet: Sheet, header: str) -> None:
    """Sites of different rivers are pooled soundly, unless the rivers' sites have the same names."""
    groups = _groups(sheet, header, fewest_rows=2)
    if groups is None or not is_waterbody(sheet, header):
        return
    if "site" in sheet.frame and groups.groupby(sheet.frame["site"]).nunique().max() > 1:
        ask_to_split(sheet, header, "names several waters, whose sites have the same names")
    else:
        sheet.warnings.append(f"Column {quote(header)} names {groups.nunique()} waters, which were pooled.")


def ages_in_rows(sheet: Sheet, header: str) -> None:
    """With one column of counts, another may say which age each row counts."""
    ages = r"^(age\W*\d\+?|\d\+|yoy|fry|parr|yearlings?|juveniles?|adults?|smolts?)$"
    one_column = not {"age", "age2"} & set(sheet.frame) and _groups(sheet, header, 2) is not None
    if one_column and (speaks(ages, sheet.cells(header)) or {"stage", "class"} & set(words(header))):
        ask_to_split(sheet, header, "may say which age each row counts", use("age", header))
