"""The tables and options that the chapter takes."""

from dataclasses import replace

from fishbook.mark_recapture import options
from fishbook.mark_recapture.captures import Captures, Samples
from fishbook.options import Option, number, one_of, true_or_false
from fishbook.studies.mark_recapture import fates
from fishbook.studies.questions import entry_errors, tags
from fishbook.studies.reading import columns as common
from fishbook.studies.reading.schema import Column, Table

OCCASIONS = ("year", "month", "week", "day", "survey")
MARKED = {
    "new": "the fish newly marked on that occasion",
    "released": "the marked fish released on that occasion, recaptures included",
    "before": "the marked fish at large before that occasion",
    "after": "the marked fish at large after that occasion",
}

_COUNTS_WANTED = "counts fish. Without tags, give a row per occasion of caught (marked or not) and recaught."

OCCASION = Column(
    "occasion",
    "event",
    "The number of the visit, if there are no dates. Two events may be words, such as `mark` and `recap`",
    required=False,
    synonyms=("visit", "session", "period", "trip"),
    limits=(0, 9999),
    qualifiers="no number sampling capture",
    fallbacks=("day", "night", "week", "month", "pass", "run", "sample", "event", "survey"),
)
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
    "a row each time a fish was caught. It needs a `date`, a `year` or an `occasion`.",
    (
        replace(common.FISH, aside=True, mistaken=("(?i)unmarked|untagged", _COUNTS_WANTED)),
        *map(common.optional, (common.YEAR, common.DATE)),
        OCCASION,
        common.SPECIES,
        Column(
            "fate",
            "text",
            "Whether the fish was released or died, such as `released` or `harvested`",
            required=False,
            synonyms=("disposition", "disposal", *fates.RELEASED_HEADERS, *fates.DEAD_HEADERS),
            qualifiers="code fish final y n yes no",
            vocabulary=f"^(not )?({fates.DEAD}|{fates.RELEASED})",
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
        *tags.COLUMNS,
        *map(common.cosmetic, (common.LENGTH_MM, common.MASS_KG, common.AGE, common.LATITUDE, common.LONGITUDE)),
    ),
    each="one capture of a tagged fish, which was then released alive",
    checks=(tags.identify, entry_errors.lone_years),
)
HISTORIES = Table(
    "histories",
    "instead of `captures`, a row per history. A MARK `.inp` file will do, or a column of 0s and 1s under each date.",
    (
        Column(
            "ch",
            "history",
            "A character per occasion: 1 caught, 0 not caught, `.` not sampled",
            synonyms=("history", "capture history", "encounter history"),
            fallbacks=("eh", "enc hist", "cap hist", "hist"),
        ),
        FREQ,
        common.SPECIES,
    ),
    each="the capture history of one fish",
)
_NUMBER_OF = "number no n num total fish count c m r t"
SAMPLES = Table(
    "samples",
    "instead of either, for a closed population, a row per occasion.",
    (
        Column(
            "caught",
            "integer",
            "Fish caught on the occasion, marked or not",
            synonyms=("catch", "captured", "captures", "examined"),
            limits=(0, 1e8),
            blanks=True,
            qualifiers=_NUMBER_OF,
            fallbacks=("c", "ct"),
            mistaken=(r"(?i)^new|unmarked|untagged", "leaves out the marked fish. Add the recaptures to it."),
        ),
        Column(
            "recaught",
            "integer",
            "How many of them already had a mark",
            synonyms=("recaptured", "recaptures", "recapture", "recaps", "recap"),
            limits=(0, 1e8),
            blanks=True,
            qualifiers=f"{_NUMBER_OF} marked",
            fallbacks=("r", "rt"),
        ),
        Column(
            "marked",
            "integer",
            "Fish newly marked, or the running total of them. Without it, every unmarked fish is taken to get a mark",
            required=False,
            synonyms=("marks", "tagged", "clipped"),
            limits=(0, 1e8),
            qualifiers=f"{_NUMBER_OF} new newly and released large cumulative before prior previously after available",
            fallbacks=("m", "mt", "released"),
        ),
        *map(common.optional, (common.YEAR, common.DATE)),
        OCCASION,
        common.SPECIES,
    ),
    each="one visit to the same closed population, with its whole catch and the marked fish among it",
)
EXAMINED = Table(
    "examined",
    "the same with a row per fish, if fish had a mark but no tag of their own.",
    (
        Column(
            "recaptured",
            "flag",
            "Whether the fish already had a mark. A blank is no",
            synonyms=("recap", "recapture", "recaught"),
            blanks=True,
            qualifiers="y n yes no 0 1 flag",
        ),
        *map(common.optional, (common.YEAR, common.DATE)),
        OCCASION,
        common.SPECIES,
        common.cosmetic(common.LENGTH_MM),
    ),
    each="one fish that was examined for a mark and, except on the last visit, released with one",
)
TABLES = (CAPTURES, HISTORIES, SAMPLES, EXAMINED)
OPTIONS = {
    "occasion": Option(
        one_of(*OCCASIONS),
        "What counts as one visit: `year`, `month`, `week`, `day`, or `survey`, a run of dates with no long gap. "
        "Inferred where the dates make it plain",
    ),
    "intervals": Option(
        number(1e-4, 100),
        "Years between occasions that have no dates, such as `1,1,3`, or one number for all",
        many=True,
    ),
    "closed": Option(
        true_or_false,
        "`true` if no fish died, left or arrived during the study. Assumed if it lasted two weeks or less",
    ),
    "marked": Option(
        one_of(*MARKED),
        "What `marked` counts in a row per occasion, if the numbers leave a doubt: `new`, `released` (recaptures "
        "included), or those at large `before` or `after` the occasion",
    ),
    "strata": Option(
        str,
        "For two events: lengths at which to divide the fish, in your own unit, such as `300,400`, or the header of a "
        "column. Each part is estimated alone, and they are added",
        many=True,
    ),
    "reused_tags": Option(true_or_false, "`true` if the tag of a fish that died may have been put on another"),
    **options.OPTIONS,
    "sampled_years": Option(
        number(0, 9999, whole=True),
        "Years in which you fished but caught nothing; other empty years count as not sampled",
        many=True,
    ),
    "first_year": Option(number(0, 9999, whole=True), "The year of the first character of a capture history"),
    "groups": Option(number(1, 1000, whole=True), "How many of the numbers after a MARK history are frequencies"),
}
# What an offered command assumes by a column or an option.
ASSUMED = {
    "fish": "the tag",
    "other_tag": "another tag of the same fish",
    "tag_series": "the series that the tag is from",
    "fate": "whether the fish was released or died",
    "caught": "whether, or how many, fish were caught",
    "recaught": "how many of the catch had a mark",
    "recaptured": "whether the fish already had a mark",
    "marked": "the number of fish marked",
    "freq": "how many fish had that history",
    "ch": "the capture history",
    "occasion": "the visit",
    **{f"occasion {kind}": f"each {kind} is one visit" for kind in OCCASIONS},
    **{
        f"marked {name}": f"one population is followed, and the marked fish are {text}" for name, text in MARKED.items()
    },
    "closed true": "no fish died, left or arrived during the study",
    "closed false": "fish died and arrived between the visits",
    "strata": "each value of {!r} has fish of its own, with its own marks, and they add up to the total",
    "reused_tags true": "a tag that is seen after its fish died is on a new fish",
    "groups": "the first {} of the numbers after a history count fish, and any others are covariates",
}


def notebook_for(study: Captures | Samples) -> str:
    return "study-closed" if study.closed else "study"
