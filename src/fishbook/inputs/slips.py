"""Slips of data entry that leave a table readable, and would quietly change the answer."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from fishbook.inputs.headers import squash
from fishbook.inputs.problems import name_rows, quote
from fishbook.inputs.sheet import Sheet

NO_TAG = re.compile(r"(no|not|un|lost|missing)[ _-]?(tag|tagged)|tag lost|lost|missing|unk|unknown|unreadable", re.I)
ROUNDED_TAG = re.compile(r"\d[.,]\d+e\+\d+", re.I)
MISSING_CODES = {"number": (-99, -999, -9999), "age": (99,)}


def mend_tags(sheet: Sheet) -> None:
    """Case or a leading zero may be all that tells two tags apart, so look-alikes are reported and never merged."""
    tags = sheet.frame["fish"]
    distinct = tags.dropna().unique()
    sheet.refuse_rows(
        tags.isin(list(filter(ROUNDED_TAG.fullmatch, distinct))),
        "fish",
        "has been rounded by a spreadsheet, so different tags look the same. Format the column as text, and copy the "
        "tags again from their source.",
    )
    sheet.frame["fish"] = tags.mask(tags.isin(list(filter(NO_TAG.fullmatch, distinct))))
    _warn_of_look_alikes(sheet, "fish", lambda tag: tag.casefold().replace(" ", "").lstrip("0"))


def unify_names(sheet: Sheet, name: str) -> None:
    """Names that differ only in case are one name."""
    counts = sheet.frame[name].value_counts().sort_index().sort_values(ascending=False, kind="stable")
    commonest: dict[str, str] = {}
    spelling = {text: commonest.setdefault(text.casefold(), text) for text in counts.index}
    if changed := {text: kept for text, kept in spelling.items() if text != kept}:
        sheet.frame[name] = sheet.frame[name].replace(changed)
        pairs = ", ".join(f"{quote(text)} as {quote(kept)}" for text, kept in list(changed.items())[:5])
        sheet.notes.append(f"Read names in {name} that differ only in case as one: {pairs}.")
    _warn_of_look_alikes(sheet, name, squash)


def warn_of_codes(sheet: Sheet) -> None:
    for name, match in sheet.matches.items():
        if codes := MISSING_CODES.get(sheet.table[name].kind):
            coded = sheet.frame.loc[sheet.frame[name].isin(codes), name]
            if len(coded):
                sheet.warnings.append(
                    f"Column {quote(match.header)}, {name_rows(list(coded.index))}: {coded.iloc[0]:g} is read as a "
                    "real value. If it stands for 'unknown', leave the cell blank."
                )


def warn_of_copies(sheet: Sheet) -> None:
    counts = pd.util.hash_pandas_object(sheet.frame, index=False).value_counts().to_numpy()
    if len(counts) >= 10 and (copies := np.gcd.reduce(counts)) > 1:
        sheet.warnings.append(
            f"Every row of '{sheet.table.name}' is there {copies} times. If the table was pasted more than once, "
            "delete the copies, or the intervals will be too narrow."
        )


def _warn_of_look_alikes(sheet: Sheet, name: str, essence: Callable[[str], str]) -> None:
    first: dict[str, str] = {}
    texts = sheet.frame[name].dropna().unique()
    pairs = [(other, text) for text in texts if (other := first.setdefault(essence(text), text)) != text]
    if pairs:
        listed = "; ".join(f"{quote(one)} and {quote(other)}" for one, other in pairs[:3])
        more = f"; and {len(pairs) - 3:,} more" * (len(pairs) > 3)
        sheet.warnings.append(
            f"Column {quote(sheet.matches[name].header)} has values that look alike, and are read as different: "
            f"{listed}{more}. If they are the same, spell them one way."
        )
