"""Slips of data entry that leave a table readable, and would quietly change the answer."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from fishbook.studies.reading.dates import EARLIEST_YEAR, full_year
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import plain_name, quote, some, squash

NO_TAG = re.compile(
    r"(no|not|un|lost|missing)[ _-]?(tag|tagged|mark|marked)|tag lost|lost|missing|unk|unknown|unreadable|too small",
    re.I,
)
LIKELY_PLACEHOLDER = re.compile(r"0+|-1|-?999+|\D+")
ROUNDED_TAG = re.compile(r"\d([.,]\d+)?e\+\d+", re.I)
MISSING_CODES = (-99, -999, -9999)
# A gap of DECADES years sets some rows apart. They are misdated if they are this few, and in this few years.
DECADES, MOST_LONE_SHARE, MOST_LONE_YEARS = 20, 0.05, 2
# A spreadsheet keeps this many digits of a number. So many longer tags do not all end in zero by chance.
DIGITS_KEPT, FEWEST_CUT_SHORT = 15, 10
# A placeholder is looked for only if some tag has this many rows, and by its form only among the commonest tags.
FEWEST_PLACEHOLDER_ROWS, COMMONEST_TAGS = 3, 2000
# A tag is suspect if it has far more rows than the tag at this quantile, or a form that less than this share have.
USUAL_QUANTILE, TIMES_USUAL, SPARE_ROWS, RARE_FORM = 0.9, 4, 4, 0.5
# A suspect tag with more rows than this in one year is not one fish. One of an odd form is allowed a single row.
MOST_ROWS_IN_A_YEAR = 3
# Two-digit years pass 2000 if they reach this high, and have a gap this wide.
LATE_SHORT_YEAR, CENTURY_GAP = 60, 30
# Fewer distinct rows than this may all be repeated equally by chance.
FEWEST_COPIED_ROWS = 10
PAIRS_LISTED = 3


def mend(sheet: Sheet) -> None:
    """What every table gets, by the kinds of its columns."""
    columns = [column for column in sheet.table.columns if column.name in sheet.frame]
    if "other_tag" in sheet.frame and "fish" in sheet.frame:
        sheet.frame["fish"] = sheet.frame["fish"].mask(is_untagged(sheet.frame["fish"]), sheet.frame["other_tag"])
    for column in columns:
        if column.kind in _BY_KIND:
            _BY_KIND[column.kind](sheet, column.name)
    for column in sorted(columns, key=lambda column: column.aside):
        if column.aside:
            blank = sheet.frame[column.name].isna()
            sheet.frame, sheet.aside = sheet.frame[~blank], sheet.frame[blank]
        elif column.required and not column.blanks:
            sheet.drop(sheet.frame[column.name].isna(), f"with no value under {quote(sheet.header(column.name))}")
            if column.kind in ("integer", "year", "flag"):
                sheet.frame = sheet.frame.astype({column.name: np.int64})


def is_untagged(tags: pd.Series) -> pd.Series:
    return tags.isna() | tags.isin([tag for tag in tags.dropna().unique() if NO_TAG.fullmatch(tag)])


def lone_years(sheet: Sheet) -> None:
    """A few rows that lie decades from all the others are taken to be misdated."""
    for name in sheet.frame.columns.intersection(["year", "date"]):
        years = sheet.frame[name].dt.year if name == "date" else sheet.frame[name]
        distinct = np.sort(years.dropna().unique())
        era = years.map(dict(zip(distinct, np.cumsum(np.diff(distinct, prepend=0) >= DECADES), strict=True)))
        few_rows = era.map(era.value_counts(normalize=True)) <= MOST_LONE_SHARE
        few_years = years.groupby(era).transform("nunique") <= MOST_LONE_YEARS
        lone = few_rows & few_years
        listed = some([f"{year:.0f}" for year in years[lone].unique()])
        sheet.leave_out(lone, name, f"{listed} is decades from the other years, and may be mistyped.", "as misdated")


def _tags(sheet: Sheet, name: str) -> None:
    """Case or a leading zero may be all that tells two tags apart, so look-alikes are reported and never merged."""
    codes, distinct = pd.factorize(sheet.frame[name])
    long = [tag for tag in distinct if len(tag) > DIGITS_KEPT and tag.isdigit()]
    cut_short = long if len(long) >= FEWEST_CUT_SHORT and all(tag.endswith("0") for tag in long) else []
    sheet.refuse_rows(
        sheet.frame[name].isin([*filter(ROUNDED_TAG.fullmatch, distinct), *cut_short]),
        name,
        f"has been rounded by a spreadsheet, which keeps only {DIGITS_KEPT} digits of a number, so different tags may "
        "look the same. Format the column as text, and copy the tags again from their source.",
    )
    mended = [None if NO_TAG.fullmatch(tag) else tag.removesuffix(".0") for tag in distinct]
    sheet.frame[name] = pd.Series(np.array([*mended, None], dtype=object)[codes], sheet.frame.index, dtype=object)
    _placeholders(sheet, name)
    _warn_of_look_alikes(sheet, name, lambda tag: tag.casefold().replace(" ", "").lstrip("0"))


def _placeholders(sheet: Sheet, name: str) -> None:
    """A placeholder is shared by fish caught together, so it is on far more rows at one time than any real tag is."""
    when = list(sheet.frame.columns.intersection(["date", "year"]))
    rows = sheet.frame[name].value_counts()
    if not when or rows.empty or rows.iloc[0] < FEWEST_PLACEHOLDER_ROWS:
        return
    usual = rows.quantile(USUAL_QUANTILE, interpolation="lower")
    commonest = rows.index[:COMMONEST_TAGS]
    odd_form = pd.Series([bool(LIKELY_PLACEHOLDER.fullmatch(tag)) for tag in commonest], commonest)
    suspects = rows.index[rows > TIMES_USUAL * usual + SPARE_ROWS]
    if odd_form.mean() < RARE_FORM:
        suspects = suspects.union(odd_form.index[odd_form])
    own = sheet.frame.loc[sheet.frame[name].isin(suspects), [name, *when]]
    years = own["date"].dt.year if "date" in own else own["year"]
    together = own.groupby([own[name], years]).size().groupby(level=0).max()
    shared = [tag for tag, most in together.items() if most > (1 if odd_form.get(tag) else MOST_ROWS_IN_A_YEAR)]
    marked, why = sheet.frame[name].isin(shared), f"{some(list(map(quote, shared)))} is on too many rows to be one fish"
    if sheet.table[name].aside and sheet.frame[name].notna().all():
        sheet.warn_rows(marked, name, f"{why}, and was taken to mean that there was no tag.")
        sheet.frame[name] = sheet.frame[name].mask(marked)
    else:
        sheet.leave_out(marked, name, f"{why}.", f"whose tag is {some(list(map(quote, shared)))}")


def _names(sheet: Sheet, name: str) -> None:
    """Names that differ only as a spreadsheet changes them are one name."""
    counts = sheet.frame[name].value_counts().sort_index().sort_values(ascending=False, kind="stable")
    commonest: dict[str, str] = {}
    spelling = {text: commonest.setdefault(plain_name(text), text) for text in counts.index}
    if changed := {text: kept for text, kept in spelling.items() if text != kept}:
        sheet.frame[name] = sheet.frame[name].map(spelling)
        pairs = some([f"{quote(text)} as {quote(kept)}" for text, kept in changed.items()])
        sheet.warnings.append(f"Read names in {name} that differ only in case or in zeros as one: {pairs}.")
    _warn_of_look_alikes(sheet, name, lambda text: squash(re.sub(r"(?<=\d)\W(?=\d)", "x", text)))


def _years(sheet: Sheet, name: str) -> None:
    """Small numbers may count the years of a study. They are short years if they pass 2000 or stand among full ones."""
    years = sheet.frame[name]
    short = years < 100
    wraps = years[short].max() >= LATE_SHORT_YEAR and _widest_gap(years[short]) > CENTURY_GAP
    if short.any() and (wraps or (years > EARLIEST_YEAR).any()):
        sheet.frame[name] = years.mask(short, years[short].map(full_year))
        full = sheet.frame.loc[short, name]
        sheet.warnings.append(f"Read the two-digit years as {full.min():.0f} to {full.max():.0f}.")


def _widest_gap(years: pd.Series) -> float:
    return np.diff(np.unique(years), prepend=years.min()).max()


def _numbers(sheet: Sheet, name: str) -> None:
    if (coded := sheet.frame[name].isin(MISSING_CODES)).any():
        code = sheet.frame.loc[coded, name].iloc[0]
        sheet.warn_rows(
            coded, name, f"{code:g} is read as a real value. If it stands for 'unknown', leave the cell blank."
        )


def pasted_twice(sheet: Sheet) -> str | None:
    counts = pd.util.hash_pandas_object(sheet.frame, index=False).value_counts().to_numpy() if sheet.matches else []
    if len(counts) < FEWEST_COPIED_ROWS or (copies := np.gcd.reduce(counts)) == 1:
        return None
    return (
        f"Every row of '{sheet.table.name}' is there {copies} times. If the table was pasted more than once, "
        "delete the copies, or the intervals will be too narrow."
    )


def _warn_of_look_alikes(sheet: Sheet, name: str, essence: Callable[[str], str]) -> None:
    first: dict[str, str] = {}
    texts = sheet.frame[name].dropna().unique()
    pairs = [(other, text) for text in texts if (other := first.setdefault(essence(text), text)) != text]
    if pairs:
        listed = "; ".join(f"{quote(one)} and {quote(other)}" for one, other in pairs[:PAIRS_LISTED])
        more = f"; and {len(pairs) - PAIRS_LISTED:,} more" if len(pairs) > PAIRS_LISTED else ""
        sheet.warnings.append(
            f"Column {quote(sheet.header(name))} has values that look alike, and are read as different: "
            f"{listed}{more}. If they are the same, spell them one way."
        )


_BY_KIND = {"tag": _tags, "text": _names, "year": _years, "number": _numbers}
