"""The tables and options that the chapter takes."""

from dataclasses import replace

from fishbook.options import SEED, Option, number
from fishbook.spatial_growth.fish import Fish, why_no_curve
from fishbook.studies.questions import entry_errors, sizes
from fishbook.studies.reading import columns as common
from fishbook.studies.reading.schema import Column, Table


def _projected(name: str, direction: str, instead: str) -> Column:
    meaning = f"Projected {direction}, instead of {instead}"
    return Column(name, "number", meaning, False, (direction,), qualifiers="utm", unit="km", ask_unit=("m", "km"))


FISH = Table(
    "fish",
    "a row per aged fish. Positions are needed only for the spatial model, and may be in a second table of lakes.",
    (
        replace(common.LAKE, required=False, fallbacks=("site", "location", "population", "station")),
        common.optional(common.YEAR_OR_DATE),
        replace(common.AGE, aside=True),
        replace(common.LENGTH_CM, qualifiers=f"{common.LENGTH_CM.qualifiers} mean average avg"),
        common.SEX,
        common.SPECIES,
        common.COUNT,
        Column("sd", "number", "Standard deviation, beside a mean length and its count", False, ("stdev", "std dev")),
        Column("fish", "tag", "Identifier of the fish, if it has several rows", False, by_name_only=True),
        common.LATITUDE,
        common.LONGITUDE,
        _projected("x_km", "easting", "longitude"),
        _projected("y_km", "northing", "latitude"),
    ),
    each="a different fish, drawn at random from those of its age",
    kind="aged fish",
    checks=(entry_errors.lone_years, sizes.ages, sizes.lengths),
)
TABLES = (FISH,)
OPTIONS = {
    "covariates": Option(
        str, "Headers of columns, of numbers or of categories, that may affect growth, separated by commas", many=True
    ),
    "folds": Option(
        number(0, 1000, whole=True),
        "Cross-validate the models, leaving out this many groups of lakes in turn; 0 for none",
    ),
    "scheduler": Option(str, "Address of a Dask scheduler on which to run the cross-validation"),
    "seed": SEED,
}
# What an offered command assumes by a column or an option.
ASSUMED = {
    "fish": "the fish, which may have several rows",
    "count": "how many fish a row stands for",
    "covariates": "the kinds of fish under {!r} are to be compared",
}


def notebook_for(fish: Fish) -> str:
    return "study-lengths" if why_no_curve(fish) else "study"
