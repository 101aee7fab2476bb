"""Whether size or place affected capture in a study of two events.

A Petersen estimate is sound if either event caught all kinds of fish alike, so it takes both tests to fault it.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishbook.studies.mark_recapture.two_events import Events, length_header
from fishbook.studies.questions.problems import Answer, setting
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import filled

# The usual level of these tests. Any number of other columns may be tried, so theirs is stricter.
SIZE_LEVEL, COLUMN_LEVEL = 0.05, 0.01
FEWEST_RECAPTURES, MOST_PLACES = 10, 20
# Lengths are offered in three classes if each would have this many recaptures, and otherwise in two.
RECAPTURES_PER_CLASS = 20


@dataclass(frozen=True)
class Test:
    """The p-values are for the first event and the second. `strata` would estimate the kinds of fish apart."""

    header: str
    by_size: bool
    p_first: float
    p_second: float
    strata: Answer

    @property
    def uneven(self) -> list[str]:
        level = SIZE_LEVEL if self.by_size else COLUMN_LEVEL
        return [event for event, p in (("first", self.p_first), ("second", self.p_second)) if p < level]


def tests(sheet: Sheet, events: Events) -> list[Test]:
    """Lengths are compared by the Kolmogorov-Smirnov test, and places by chi-squared. Both are made within strata."""
    if events.recaught.sum() < FEWEST_RECAPTURES:
        return []
    stratum = sheet.frame.get("stratum", pd.Series("", sheet.frame.index))
    parts = [stratum == name for name in stratum.unique()]
    found, sized = [], length_header(sheet)
    if sized and (length := sheet.numbers(sized))[events.recaught].count() >= FEWEST_RECAPTURES:
        first, second = _least([_by_size(length[part], events) for part in parts])
        found.append(Test(sized, True, first, second, _classes(length[events.recaught].dropna())))
    for header in sheet.unused:
        cells = sheet.cells(header)
        in_both = set(filled(cells[events.marked])) & set(filled(cells[events.examined]))
        if header != sized and len(in_both) > 1 and len(filled(cells)) <= MOST_PLACES:
            first, second = _least([_by_place(cells[part].astype(str), events) for part in parts])
            found.append(Test(header, False, first, second, setting("strata", header)))
    return found


def _least(p_values: list[tuple[float, float]]) -> tuple[float, float]:
    """Of the stratum where both are smallest, with Bonferroni's allowance for the others."""
    first, second = min(p_values, key=max)
    return min(first * len(p_values), 1), min(second * len(p_values), 1)


def _by_size(length: pd.Series, events: Events) -> tuple[float, float]:
    """Marks among the examined fish show whom the first event caught. Returns among the marked show the second."""
    # It takes half a second to load, which only these studies should pay.
    from scipy.stats import ks_2samp

    def differ(ours: pd.Series, theirs: pd.Series) -> float:
        samples = [length[rows[length.index]].dropna() for rows in (ours, theirs)]
        return float(ks_2samp(*samples, method="asymp").pvalue) if min(map(len, samples)) > 1 else 1.0

    first = differ(events.recaught, events.examined & ~events.recaught)
    if events.returned is None:
        return first, differ(events.recaught, events.marked)
    return first, differ(events.returned, events.marked & ~events.returned)


def _by_place(place: pd.Series, events: Events) -> tuple[float, float]:
    from scipy.stats import chi2_contingency

    def differ(some: pd.Series, among: pd.Series) -> float:
        yes, total = (rows[place.index].groupby(place).sum() for rows in (some, among))
        table = np.column_stack([np.minimum(yes, total), np.maximum(total - yes, 0)])[total > 0]
        return float(chi2_contingency(table).pvalue) if len(table) > 1 and table.sum(axis=0).all() else 1.0

    returned = events.recaught if events.returned is None else events.returned
    return differ(events.recaught, events.examined), differ(returned, events.marked)


def _classes(recaught: pd.Series) -> Answer:
    count = 3 if len(recaught) >= 3 * RECAPTURES_PER_CLASS else 2
    cuts = np.unique(recaught.quantile(np.arange(1, count) / count, interpolation="higher"))
    return setting("strata", ",".join(f"{cut:g}" for cut in cuts))
