"""What counts as one visit, judged from the dates of capture."""

import numpy as np
import pandas as pd

from fishbook.mark_recapture.occasions import MOST_OCCASIONS, YEAR_DAYS, Occasions

# Captures within a season this short are one occasion, and a survey is no longer.
SHORT_SEASON_DAYS = 75
OFF_SEASON_DAYS = 90
FEWEST_IN_A_SURVEY = 8
# No more than a fortnight passes between the first and last visits of a study that is taken to be closed.
CLOSED_DAYS = 14
# A study shorter than this lies within one year's field season.
MOST_OF_A_YEAR_DAYS = 270
# A shorter gap in the calendar is no break in the fishing. A study without one needs this many years to be yearly.
SHORTEST_BREAK_DAYS, FEWEST_UNBROKEN_YEARS = 60, 1.5
# The gaps that may separate surveys, tried in turn. A study within one season may have shorter ones.
SURVEY_GAPS_DAYS = (45, 14)
SHORT_STUDY_GAPS_DAYS = (*SURVEY_GAPS_DAYS, 4)
# Runs are plain if more than this share of the fish were caught in those with a fair catch.
LEAST_IN_SURVEYS = 0.9


def group(catches: pd.Series, kind: str) -> tuple[np.ndarray, Occasions]:
    """The occasion of each date, which must be in order. An occasion's time is the mean date of its captures."""
    dates = pd.DatetimeIndex(catches.index)
    periods = _surveys(catches) if kind == "survey" else dates.to_period(kind[0].upper())
    codes = pd.factorize(periods)[0]
    days, weights = (dates - dates[0]).days.to_numpy(), np.maximum(catches.to_numpy(dtype=float), 1e-9)
    times = np.bincount(codes, days * weights) / np.bincount(codes, weights) / YEAR_DAYS
    firsts = dates[np.unique(codes, return_index=True)[1]]
    return codes, Occasions(firsts.strftime("%Y-%m-%d").to_numpy(dtype=str), times, kind)


def infer(catches: pd.Series) -> str | None:
    """`year`, `survey` or `day`, or None if the dates do not make it plain. `catches` is the fish caught by date."""
    catches = catches.sort_index()
    dates = pd.DatetimeIndex(catches.index)
    span = (dates[-1] - dates[0]).days
    if span <= CLOSED_DAYS:
        return "day"
    runs = plain_runs(catches)
    if span < MOST_OF_A_YEAR_DAYS:
        return None if runs is None else "survey"
    off_season, over_new_year = _gaps_in_the_calendar(dates)
    wraps = over_new_year < min(off_season, SHORTEST_BREAK_DAYS) and off_season > OFF_SEASON_DAYS
    if runs is None and off_season < SHORTEST_BREAK_DAYS and span < FEWEST_UNBROKEN_YEARS * YEAR_DAYS:
        return None
    if YEAR_DAYS - off_season <= SHORT_SEASON_DAYS or runs is None:
        return "survey" if wraps else "year"
    return "year" if pd.Series(runs).groupby(dates.year).nunique().max() == 1 and not wraps else "survey"


def plain_runs(catches: pd.Series) -> np.ndarray | None:
    """Each date's survey, if the dates fall into short, well separated runs with a fair catch in each."""
    days = (pd.DatetimeIndex(catches.index) - catches.index[0]).days.to_numpy()
    for gap in SURVEY_GAPS_DAYS if days[-1] >= MOST_OF_A_YEAR_DAYS else SHORT_STUDY_GAPS_DAYS:
        runs = np.cumsum(np.diff(days, prepend=0) >= gap)
        spans, totals = pd.Series(days).groupby(runs).agg(["min", "max"]), np.bincount(runs, catches)
        widths = spans["max"] - spans["min"]
        compact = widths.max() <= SHORT_SEASON_DAYS and widths.median() <= spans["min"].diff().median() / 2
        fair_catches = totals[totals >= FEWEST_IN_A_SURVEY].sum() > LEAST_IN_SURVEYS * totals.sum()
        if compact and fair_catches and len(totals) <= MOST_OCCASIONS:
            return runs
    return None


def _surveys(catches: pd.Series) -> np.ndarray:
    """If the runs are not plain, a long gap is an off season, or one beyond the sharpest break in the gaps' lengths."""
    if len(catches) == 1:
        return np.zeros(1, dtype=int)
    if (runs := plain_runs(catches)) is not None:
        return runs
    gaps = np.diff((pd.DatetimeIndex(catches.index) - catches.index[0]).days, prepend=0)
    lengths = np.unique([1, *gaps[1:]])
    long = lengths[1:][np.diff(np.log(lengths)).argmax()] if len(lengths) > 1 else 2
    return np.cumsum(gaps >= (OFF_SEASON_DAYS if gaps.max() >= OFF_SEASON_DAYS else long))


def _gaps_in_the_calendar(dates: pd.DatetimeIndex) -> tuple[float, float]:
    """In days: the longest part of the year without captures, and the part without them around New Year."""
    days = np.unique(dates.day_of_year)
    gaps = np.diff(days, append=days[0] + YEAR_DAYS)
    return gaps.max(), gaps[-1]
