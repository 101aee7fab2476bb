"""What counts as one visit, judged from the dates of capture."""

import numpy as np
import pandas as pd

YEAR_DAYS = 365.25
# Captures within a season this short are one occasion, and a survey is no longer.
SHORT_SEASON_DAYS = 75
FEWEST_IN_A_SURVEY = 8
MOST_OCCASIONS = 100
# No more than a fortnight passes between the first and last visits of a study that is taken to be closed.
CLOSED_DAYS = 14


def infer(catches: pd.Series) -> str | None:
    """`year`, `survey` or `day`, or None if the dates do not make it plain. `catches` is the fish caught by date."""
    catches = catches.sort_index()
    dates = pd.DatetimeIndex(catches.index)
    span = (dates[-1] - dates[0]).days
    if span <= CLOSED_DAYS:
        return "day"
    runs = plain_runs(catches)
    if span < 270:
        return None if runs is None else "survey"
    off_season, over_new_year = _gaps_in_the_calendar(dates)
    wraps = over_new_year < min(off_season, 60) and off_season > 90
    if YEAR_DAYS - off_season <= SHORT_SEASON_DAYS or runs is None:
        return "survey" if wraps else "year"
    return "year" if pd.Series(runs).groupby(dates.year).nunique().max() == 1 and not wraps else "survey"


def plain_runs(catches: pd.Series) -> np.ndarray | None:
    """Each date's survey, if the dates fall into short, well separated runs with a fair catch in each."""
    days = (pd.DatetimeIndex(catches.index) - catches.index[0]).days.to_numpy()
    for gap in (45, 14) if days[-1] >= 270 else (45, 14, 4):
        runs = np.cumsum(np.diff(days, prepend=0) >= gap)
        spans, totals = pd.Series(days).groupby(runs).agg(["min", "max"]), np.bincount(runs, catches)
        widths = spans["max"] - spans["min"]
        compact = widths.max() <= SHORT_SEASON_DAYS and widths.median() <= spans["min"].diff().median() / 2
        if (
            compact
            and len(totals) <= MOST_OCCASIONS
            and totals[totals >= FEWEST_IN_A_SURVEY].sum() > 0.9 * totals.sum()
        ):
            return runs
    return None


def _gaps_in_the_calendar(dates: pd.DatetimeIndex) -> tuple[float, float]:
    """In days: the longest part of the year without captures, and the part without them around New Year."""
    days = np.unique(dates.day_of_year)
    gaps = np.diff(days, append=days[0] + YEAR_DAYS)
    return gaps.max(), gaps[-1]
