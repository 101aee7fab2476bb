"""The tables and options that the chapter takes."""

from dataclasses import replace

from fishbook.options import Option, number
from fishbook.studies.questions import doubts, sizes, slips
from fishbook.studies.reading import columns as common
from fishbook.studies.reading.schema import Column, Table
from fishbook.studies.reading.sheet import Sheet

# The least gap in length between the groups of an unused column that is asked about. Both are judgements.
SORTING_WITH_LAKES, SORTING_WITHOUT_LAKES = 0.2, 0.05


def _sorts_lengths(sheet: Sheet, header: str) -> None:
    """Without a lake, even a small difference matters, because fish of one lake are not independent."""
    doubts.sorts_lengths(sheet, header, SORTING_WITH_LAKES if "lake" in sheet.frame else SORTING_WITHOUT_LAKES)


def _projected(name: str, direction: str, instead: str) -> Column:
    meaning = f"Projected {direction}, instead of {instead}"
    return Column(name, "number", meaning, False, (direction,), qualifiers="utm", unit="km", ask_unit=("m", "km"))


FISH = Table(
    "fish",
    "a row per aged fish. Positions are needed only for the spatial model, and may be in a second table of lakes.",
    (
        replace(common.LAKE, required=False, fallbacks=("site", "location", "population", "station")),
        common.optional(common.YEAR_OR_DATE),
        common.AGE,
        common.LENGTH_CM,
        common.SEX,
        common.SPECIES,
        common.COUNT,
        common.LATITUDE,
        common.LONGITUDE,
        _projected("x_km", "easting", "longitude"),
        _projected("y_km", "northing", "latitude"),
    ),
    doubts=(doubts.copied_sheet, sizes.back_calculated, doubts.tally, _sorts_lengths),
    checks=(slips.lone_years, sizes.ages, sizes.lengths, sizes.tallies),
)
TABLES = (FISH,)
OPTIONS = {
    "covariates": Option(str, "Headers of numeric columns that may affect growth rate, separated by commas", many=True),
    "folds": Option(
        number(0, 1000, whole=True),
        "Cross-validate the models, leaving out this many groups of lakes in turn; 0 for none",
    ),
    "scheduler": Option(str, "Address of a Dask scheduler on which to run the cross-validation"),
}
