"""The tables and options that the chapter takes."""

from fishbook.inputs import columns as common
from fishbook.inputs.options import SEED, Option, number, one_of, several
from fishbook.inputs.schema import Column, Table

RATES = ("survival", "capture", "recruitment")

FREQ = Column(
    "freq",
    "integer",
    "Number of fish with this history; negative if they were not released",
    required=False,
    synonyms=("frequency", "count", "n"),
    limits=(-1e9, 1e9),
)
CAPTURES = Table(
    "captures",
    "a row each time a fish was caught. It needs a `year` or a `date`.",
    (
        common.FISH,
        *map(common.optional, (common.YEAR, common.DATE, common.LENGTH_MM, common.MASS_KG, common.AGE)),
        common.LATITUDE,
        common.LONGITUDE,
    ),
)
HISTORIES = Table(
    "histories",
    "instead of `captures`, a row per history. A MARK `.inp` file will do, or a column of 0s and 1s under each year.",
    (
        Column(
            "ch",
            "history",
            "A character per year: 1 caught, 0 not caught, `.` not sampled",
            synonyms=("history", "capture history", "encounter history"),
        ),
        FREQ,
    ),
)
TABLES = (CAPTURES, HISTORIES)
OPTIONS = {
    "vary": Option(
        several(one_of(*RATES)), "Rates that vary by year in the reported model: any of `survival,capture,recruitment`"
    ),
    "version": Option(
        one_of("corrected", "as-published"), "`corrected`, or the paper's entry probabilities, `as-published`"
    ),
    "augmented_size": Option(
        number(2, 1e12, whole=True), "M, the most fish that could ever have been present; chosen for you if left out"
    ),
    "sampled_years": Option(
        several(number(0, 9999, whole=True)),
        "Years in which you fished but caught nothing; other empty years count as not sampled",
    ),
    "first_year": Option(number(0, 9999, whole=True), "The year of the first character of a capture history"),
    "seed": SEED,
}
