"""The tables and options that the chapter takes."""

from dataclasses import replace

from fishbook.inputs import columns as common
from fishbook.inputs import doubts, slips
from fishbook.inputs.options import SEED, Option, number, one_of, several
from fishbook.inputs.schema import Column, Table
from fishbook.mark_recapture import fates

RATES = ("survival", "capture", "recruitment")

FREQ = replace(
    common.COUNT,
    name="freq",
    meaning="Number of fish with this history; negative if they were not released",
    synonyms=("count", *common.COUNT.synonyms),
    fallbacks=("total", "individuals"),
    limits=(-1e9, 1e9),
)
CAPTURES = Table(
    "captures",
    "a row each time a fish was caught. It needs a `year` or a `date`.",
    (
        common.FISH,
        *map(common.optional, (common.YEAR, common.DATE)),
        common.SPECIES,
        Column(
            "fate",
            "text",
            "Whether the fish was released or died, such as `released` or `harvested`",
            required=False,
            synonyms=("disposition", "disposal", *fates.RELEASED_HEADERS, *fates.DEAD_HEADERS),
            qualifiers="code fish final y n yes no",
            vocabulary=f"^({fates.DEAD}|{fates.RELEASED})",
        ),
        Column(
            "caught",
            "flag",
            "0 on the rows of a fish that was not caught, if the table has such rows",
            required=False,
            synonyms=("captured", "detect", "detected", "detection", "seen", "observed", "encountered", "present"),
            qualifiers="y n yes no 0 1",
            fallbacks=("capture", "encounter", "obs", "det"),
        ),
        *map(common.at_recapture, (common.YEAR, common.DATE)),
        *map(common.cosmetic, (common.LENGTH_MM, common.MASS_KG, common.AGE, common.LATITUDE, common.LONGITUDE)),
    ),
    doubts=(
        doubts.copied_sheet,
        fates.rows_for_misses,
        doubts.own_tag_series,
        doubts.another_date,
        fates.never_seen_again,
    ),
    checks=(slips.lone_years,),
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
            fallbacks=("eh", "enc hist", "cap hist", "hist"),
        ),
        FREQ,
        common.SPECIES,
    ),
    doubts=(doubts.copied_sheet, doubts.tally, doubts.several_waters),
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
    "groups": Option(number(1, 1000, whole=True), "How many of the numbers after a MARK history are frequencies"),
    "seed": SEED,
}
