"""Turn the dates, years or numbers in a user's table into occasions, and decide whether the population was closed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fishbook.mark_recapture import occasions
from fishbook.mark_recapture.occasions import MOST_OCCASIONS, YEAR_DAYS, Occasions
from fishbook.studies.mark_recapture import visits
from fishbook.studies.questions.problems import Answer, setting
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import counted, words

YEARS_IN = {"year": 1.0, "month": 1 / 12, "week": 7 / YEAR_DAYS, "day": 1 / YEAR_DAYS}
CLOSED, OPEN = setting("closed", "true"), setting("closed", "false")
# Times within this many years of a whole number are whole years.
WHOLE_YEAR_TOLERANCE = 1e-6
# Up to these spans, the likeliest answers are that the population was closed, and that an occasion is a week.
LIKELY_CLOSED_DAYS, LIKELY_WEEKLY_DAYS = 45, 120
# With this many untagged rows for each tagged one, two occasions may be a Petersen study, however far apart.
MANY_UNTAGGED = 0.2


@dataclass(frozen=True)
class Timing:
    """What the user said of the occasions. Each `from_` method gives every entry's occasion, and the occasions."""

    occasion: str | None = None
    intervals: Sequence[float] = ()
    closed: bool | None = None
    first_year: int = 1

    def from_dates(self, sheet: Sheet, dates: pd.Series, fish: np.ndarray | int = 1) -> tuple[np.ndarray, Occasions]:
        dates = dates.dt.normalize()
        catches = pd.Series(fish, dates.index).groupby(dates).sum()
        kind = self.occasion or visits.infer(catches) or self._ask_for_kind(sheet, catches)
        if kind == "year":
            if len(catches) > dates.dt.year.nunique():
                sheet.notes.append("Each calendar year is one occasion. To divide the years, use -p occasion.")
            return self.from_years(sheet, dates.dt.year)
        self._refuse_intervals(sheet)
        codes, found = visits.group(catches, kind)
        if len(found) > MOST_OCCASIONS:
            _stop(
                sheet,
                f"With each {kind} as an occasion there are {len(found):,}, and the limit is {MOST_OCCASIONS}. "
                "Choose a longer one.",
                [setting("occasion", longer) for longer in ("week", "survey", "month", "year") if longer != kind],
            )
        if len(found) > 1:
            shortest, longest = map(occasions.in_words, (found.gaps.min(), found.gaps.max()))
            gloss = " (a run of dates with no long gap)" if kind == "survey" else ""
            sheet.notes.append(
                f"Each {kind}{gloss} is one occasion. There are "
                f"{len(found)}, from {found.labels[0]} to {found.labels[-1]}, and they are "
                f"{shortest if shortest == longest else f'{shortest} to {longest}'} apart."
            )
        return codes[catches.index.get_indexer(dates)], found

    def from_years(self, sheet: Sheet, years: pd.Series) -> tuple[np.ndarray, Occasions]:
        self._refuse_intervals(sheet)
        if self.occasion not in (None, "year"):
            _stop(
                sheet,
                f"The table has years but no dates, so it cannot be divided by {self.occasion}. Add the dates.",
                [setting("occasion", "year")],
            )
        whole = years.to_numpy(dtype=int)
        return whole - whole.min(), Occasions.of_years(np.arange(whole.min(), whole.max() + 1))

    def from_numbers(self, sheet: Sheet, numbers: pd.Series, header: str = "") -> tuple[np.ndarray, Occasions]:
        """Numbered occasions. Their header may say what they count, as 'Week 3' does."""
        labels, codes = np.unique(numbers.to_numpy(dtype=int), return_inverse=True)
        named = [unit for unit in YEARS_IN if unit in words(header.casefold().replace("night", "day"))]
        unit = self.occasion if self.occasion in YEARS_IN else next(iter(named), None)
        if len(self.intervals) not in (0, 1, len(labels) - 1):
            _stop(
                sheet,
                f"The {len(labels)} occasions have {counted(len(labels) - 1, 'gap')} between them, but -p intervals "
                f"lists {len(self.intervals)}. Give the years from each occasion to the next.",
            )
        gaps = np.resize(self.intervals, len(labels) - 1) if len(self.intervals) else np.diff(labels)
        times = np.append(0.0, np.cumsum(gaps * (1 if len(self.intervals) else YEARS_IN[unit or "year"])))
        if len(labels) > MOST_OCCASIONS or (times[-1] >= MOST_OCCASIONS and not self.closed):
            _stop(sheet, f"The study is longer than the limit of {MOST_OCCASIONS} occasions or years. Shorten it.")
        if self.closed or not np.allclose(times, times.round(), rtol=0, atol=WHOLE_YEAR_TOLERANCE):
            known = unit or len(self.intervals)
            return codes, Occasions(labels, times, "occasion", gaps_assumed=not known)
        first = self.first_year if labels[0] == 1 else labels[0]
        years = Occasions.of_years(first + np.arange(round(times[-1]) + 1))
        return times.round().astype(int)[codes], replace(years, gaps_assumed=not (unit or len(self.intervals)))

    def takes_as_closed(self, sampled: Occasions) -> bool:
        brief = len(sampled) > 1 and round(np.ptp(sampled.times) * YEAR_DAYS) <= visits.CLOSED_DAYS
        return brief if self.closed is None else self.closed

    def is_closed(self, sheet: Sheet, sampled: Occasions) -> bool:
        days = np.ptp(sampled.times) * YEAR_DAYS
        span = occasions.in_words(np.ptp(sampled.times))
        if self.closed and days > visits.SHORT_SEASON_DAYS and not sampled.gaps_assumed:
            sheet.warnings.append(
                f"The population was taken as closed, as asked, over {span}. If fish died and others arrived in that "
                "time, the estimate may be too high."
            )
        if self.closed is not None:
            return self.closed
        if self.takes_as_closed(sampled):
            sheet.warnings.append(
                f"The first and last visits are only {span} apart, so the population was taken as closed: no fish "
                "died, left or arrived."
            )
            sheet.offers["To let fish die and arrive between the visits"] = OPEN
            return True
        examined = len(sheet.aside) > len(sheet.frame) * MANY_UNTAGGED
        if len(sampled) == 2 and (days < visits.MOST_OF_A_YEAR_DAYS or sampled.gaps_assumed or examined):
            apart = "" if sampled.gaps_assumed else f", {span} apart"
            _stop(
                sheet,
                f"There are two occasions{apart}. Two can give abundance only if no fish died, left or arrived "
                "between them. Say whether the population was closed in that way.",
                [CLOSED, OPEN],
            )
        if sampled.gaps_assumed:
            sheet.warnings.append(
                "The occasions have no dates, so the gaps between them were taken as 1 year. If they were not, "
                "survival per year is wrong: give the years between occasions, as in -p intervals 1,1,3, or use "
                "-p closed true for a study of a few days."
            )
        elif days <= visits.SHORT_SEASON_DAYS:
            sheet.offers["If no fish died, left or arrived during the study"] = CLOSED
        return False

    def _ask_for_kind(self, sheet: Sheet, catches: pd.Series) -> str:
        if self.closed:
            return "day" if len(catches) <= MOST_OCCASIONS else "week"
        days = (catches.index[-1] - catches.index[0]).days
        kinds = ("week", "survey", "day") if days <= LIKELY_WEEKLY_DAYS else ("month", "week", "survey")
        answers = [setting("occasion", kind) for kind in kinds]
        answers.insert(0 if days <= LIKELY_CLOSED_DAYS else len(answers), CLOSED)
        _stop(
            sheet,
            f"The {len(catches):,} dates span {days} days, and do not fall into plain visits. Say what counts as one "
            "occasion, or that the population was closed: that no fish died, left or arrived in that time.",
            [answer for answer in answers if answer != CLOSED or self.closed is None],
        )
        return "day"

    def _refuse_intervals(self, sheet: Sheet) -> None:
        if len(self.intervals):
            _stop(sheet, "The table's own dates or years give the gaps between occasions. Leave out -p intervals.")


def _stop(sheet: Sheet, message: str, answers: Sequence[Answer] = ()) -> None:
    sheet.refuse(message, answers)
    sheet.problems.raise_any()
