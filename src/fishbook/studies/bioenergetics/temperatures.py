"""Turn readings of temperature into a seasonal curve for each lake, and question those that do not suit the fish."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fishbook.bioenergetics.lakes import Lakes
from fishbook.bioenergetics.species import Species, fit_temperature
from fishbook.studies.questions.problems import setting
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import LISTED, quote, some

# A seasonal curve needs readings on this many days of the year, in this many months.
FEWEST_DAYS, FEWEST_MONTHS = 4, 3
# Water that is warmest from November to March, by this many degrees, is south of the equator.
SOUTHERN_SUMMER, SMALLEST_SEASON_C = (0.83, 0.25), 2
# A sine wave leaves no more than this share of the variance among the months of a lake without ice.
MOST_UNEXPLAINED = 0.1
SOUTHERN = {"hatching": 0, "spawning": 0.95}


def seasonal_curves(sheet: Sheet, lakes: list[str]) -> pd.DataFrame:
    def enough(rows: pd.DataFrame) -> bool:
        dates = rows["date"].dt
        return dates.day_of_year.nunique() >= FEWEST_DAYS and dates.month.nunique() >= FEWEST_MONTHS

    readings, curves = sheet.frame.sort_values(["time", "temperature_c"]), {}
    if not enough(readings):
        sheet.refuse("A seasonal curve needs readings from at least four dates in three different months. Add more.")
        return pd.DataFrame()
    if "lake" in sheet.matches and (strays := sorted(set(readings["lake"]) - set(lakes))):
        sheet.warnings.append(
            f"There are temperatures for {', '.join(map(quote, strays[:LISTED]))}, but no fish. Check that each "
            "lake's name is spelt the same way in every table."
        )
    for lake in lakes:
        if not enough(own := readings[readings["lake"] == lake]):
            own = readings
            sheet.warnings.append(
                f"The lake '{lake}' has too few temperatures of its own, and uses the curve through all of them."
            )
        curves[lake] = fit_temperature(own["time"].to_numpy() % 1, own["temperature_c"].to_numpy())
    return pd.DataFrame(curves)


def question_seasons(sheet: Sheet, curves: pd.DataFrame, species: Species, changes: Mapping[str, float]) -> None:
    """The presets hatch and spawn in the middle of the year, which in the south is winter."""
    warmest, (start, end) = curves.idxmax() / len(curves), SOUTHERN_SUMMER
    southern = ((warmest >= start) | (warmest <= end)) & (curves.max() - curves.min() > SMALLEST_SEASON_C)
    if not southern.any():
        return
    own = sheet.frame[sheet.frame["lake"].isin(curves.columns[southern])]
    if not _one_smooth_season(own if len(own) else sheet.frame):
        sheet.refuse(
            "The readings are warmest around New Year, but they do not rise and fall in one smooth season. Plot them "
            "against the date. If the logger was out of the water for a time, leave out those dates."
        )
    elif not southern.all():
        sheet.warnings.append(
            f"The water is warmest around New Year in {quote(southern.idxmax())}, but not in every lake. Check the "
            "dates, or analyse northern and southern lakes apart: they share one date of hatching."
        )
    elif "hatching" not in changes:
        shifted = ",".join(f"{name}={value:g}" for name, value in {**SOUTHERN, **changes}.items())
        sheet.refuse(
            "The water is warmest around New Year, but the model's fish hatch and spawn in the northern summer. "
            "Check the dates, and that the logger was in the water. If the lake is south of the equator, set the "
            "constants hatching and spawning, as fractions of the calendar year. A shift of half a year gives "
            "hatching=0 and spawning=0.95, and a fish is then age 0 for a calendar year.",
            [setting("constants", shifted)],
        )
    elif "spawning" not in changes:
        sheet.warnings.append(
            f"The water is warmest around New Year, but the model's fish still spawn at {species.spawning:.2f} of the "
            "year, in your winter. If yours do not, set the constant spawning as well as hatching."
        )


def _one_smooth_season(readings: pd.DataFrame) -> bool:
    """Whether the monthly means follow a sine wave. A winter indoors makes steps, or a second peak."""
    monthly = readings.groupby(readings["date"].dt.month)["temperature_c"].mean()
    angle = 2 * np.pi * monthly.index.to_numpy() / 12
    wave = np.column_stack([np.ones(len(angle)), np.cos(angle), np.sin(angle)])
    residuals = monthly - wave @ np.linalg.lstsq(wave, monthly, rcond=None)[0]
    return bool(residuals.var() <= MOST_UNEXPLAINED * monthly.var())


def warn_of_gaps(sheet: Sheet, lakes: Lakes) -> None:
    """One curve serves every year, which may not hold for years that had no reading."""
    years = lakes.calendar["year"].drop_duplicates()
    if len(unread := sorted(years[~years.isin(sheet.frame["date"].dt.year)])):
        sheet.warnings.append(
            f"The fish grew in years with no temperatures ({some(list(map(str, unread)))}), which were taken to be "
            "like the others."
        )


def warn_of_heat(sheet: Sheet, lakes: Lakes) -> None:
    if lakes.too_warm:
        celsius, limit = sheet.frame["temperature_c"], lakes.species.Tm
        sheet.warnings.append(
            f"The readings reach {celsius.max():.1f} °C, and {(celsius > limit).sum():,} of {len(celsius):,} exceed "
            f"Tm, the {limit:g} °C at which heat halves feeding. Fish usually move to cooler water, so give the "
            "temperatures at the depth where they live. If they do feed in water this warm, raise Tm with -p constants."
        )
