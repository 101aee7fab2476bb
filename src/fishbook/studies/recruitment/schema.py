"""The tables and options that the chapter takes."""

from dataclasses import replace

from fishbook.options import SEED, Option, number, one_of, true_or_false
from fishbook.recruitment.study import Study
from fishbook.studies.questions import sizes
from fishbook.studies.reading import columns as common
from fishbook.studies.reading.schema import Column, Table

_COUNT = (0, 1e7)
_AMOUNT = """total number no n est estimate estimated abundance count index biomass wild natural female females spawning
adult fish t mt tonnes tons kg lb lbs thousand thousands million millions billions x 000 1000 s age 0 1 2 3 4"""
_STOCKS = ("stock", "spawner", "spawners", "escapement", "esc", "ssb", "eggs")
VISIT = Column(
    "visit",
    "text",
    "Identifier of the visit. In both `counts` and `lengths`, it has the counts made from the lengths",
    False,
    ("visit id",),
)
INDEX = Column("index", "flag", "1 under an older design of fixed index sites", False, ("index site",))
COUNTS = Table(
    "counts",
    "a row per snorkel count. With `resightings`, it gives abundance.",
    (
        common.YEAR_OR_DATE,
        Column(
            "site",
            "text",
            "Name of the site",
            qualifiers="id name code no number",
            fallbacks=("reach", "section", "station", "transect"),
        ),
        Column(
            "site_length_m",
            "number",
            "Length of bank in the site",
            positive=True,
            fallbacks=("reach length", "section length", "transect length", "bank length"),
            unit="m",
            ask_unit=("m", "ft", "km"),
            typical=100,
        ),
        Column("age1", "integer", "Age-1 fish seen", False, ("count",), _COUNT, qualifiers="count n fish seen"),
        Column("age2", "integer", "Age-2 fish seen", False, (), _COUNT, qualifiers="count n fish seen"),
        replace(common.AGE, required=False, meaning="The age that a row counts, if there is one column of counts"),
        Column("swimmer", "text", "Who counted", False, ("observer", "snorkeller", "snorkeler"), fallbacks=("diver",)),
        Column("rkm", "number", "River kilometre", False, ("river km", "river kilometre", "river kilometer")),
        Column(
            "proportion",
            "number",
            "Share of the site surveyed, if not all",
            False,
            ("survey proportion",),
            (0, 1),
            True,
        ),
        Column("marking", "flag", "1 if the site held marked fish", False),
        INDEX,
        VISIT,
        common.SPECIES,
    ),
    most_rows=50_000,
    each="one swimmer's count of one site",
    needs=("resightings",),
)
RESIGHTINGS = Table(
    "resightings",
    "a row per trial in which marked fish were looked for again.",
    (
        Column("marked", "integer", "Fish marked", True, ("tagged", "marks"), _COUNT, qualifiers="n no number fish"),
        Column(
            "resighted",
            "integer",
            "Marked fish seen again",
            synonyms=("resightings", "recaptured", "resights", "recaptures", "recaps"),
            limits=_COUNT,
            qualifiers="n no number fish",
        ),
        Column("age", "integer", "1 or 2; without it the trials serve both ages", False, limits=(1, 2)),
        INDEX,
        common.SPECIES,
    ),
    most_rows=5000,
    each="one trial, in which marked fish were looked for again",
    needs=("counts",),
)
LENGTHS = Table(
    "lengths",
    "a row per fish whose length was judged by eye, or measured.",
    (
        common.YEAR_OR_DATE,
        Column("observer", "text", "Who judged it, or `measured`", synonyms=("swimmer", "snorkeller", "snorkeler")),
        replace(common.LENGTH_MM, typical=100),
        VISIT,
        common.SPECIES,
        common.COUNT,
    ),
    each="the length of one fish",
    checks=(sizes.tallies,),
)
FISH = Table(
    "fish",
    "a row per weighed adult, for condition and fecundity.",
    (
        common.YEAR_OR_DATE,
        replace(common.LENGTH_MM, typical=500),
        common.MASS_KG,
        Column(
            "fecundity", "number", "Eggs, for the females in which they were counted", False, ("eggs",), positive=True
        ),
        common.SPECIES,
    ),
    most_rows=20_000,
    each="one adult, measured and weighed",
)
SPAWNERS = Table(
    "spawners",
    "a row per year. With `fish`, it gives egg deposition.",
    (
        replace(common.YEAR, qualifiers="brood spawn spawning return run"),
        Column("spawners", "number", "Spawners of both sexes", synonyms=("escapement",), positive=True),
        replace(
            common.LENGTH_MM,
            required=False,
            meaning="Their mean length, where known",
            synonyms=("mean length", "spawner length", "fl"),
            typical=500,
        ),
        replace(
            common.MASS_KG,
            name="catch_mass_kg",
            meaning="Mean mass in the anglers' catch, to predict missing lengths",
            required=False,
            synonyms=("catch weight",),
            fallbacks=(),
        ),
        common.SPECIES,
    ),
    most_rows=1000,
    each="one year's spawners, of both sexes",
    needs=("fish",),
)
STOCK_RECRUIT = Table(
    "stock_recruit",
    "a row per spawning year, in any units. It can be given alone.",
    (
        replace(
            common.YEAR,
            required=False,
            meaning="Year of spawning",
            synonyms=("yr", "brood year", "spawn year", "year class"),
            qualifiers="brood spawn spawning return run",
            fallbacks=("by", "brood", "cohort"),
        ),
        Column(
            "stock",
            "number",
            "Eggs, spawners or spawning biomass",
            synonyms=("eggs", "spawners", "ssb"),
            positive=True,
            qualifiers=_AMOUNT,
            fallbacks=("escapement", "esc", "adults", "spawner", "parents", "redds", "egg deposition", "s"),
            additive=True,
        ),
        Column(
            "recruits",
            "number",
            "The recruits that it produced; 0 if the year class failed, and blank if unknown",
            synonyms=("recruitment",),
            limits=(0, float("inf")),
            qualifiers=_AMOUNT,
            fallbacks=("return", "returns", "smolt", "smolts", "juveniles", "fry", "parr", "recruit", "rec", "r"),
            additive=True,
            mistaken=(
                r"(?i)(per|/)[\W_]*(spawner|ssb|stock|egg|adult|female|s$)",
                "is recruits per unit of stock. Multiply it by the stock.",
            ),
        ),
        Column("sd_log_recruits", "number", "Standard error of log recruits", False, positive=True),
        Column(
            "stock_cv",
            "number",
            "Coefficient of variation of the stock: its standard error as a share of it. A rival model allows for it",
            required=False,
            synonyms=tuple(f"{each} cv" for each in _STOCKS) + tuple(f"cv {each}" for each in _STOCKS),
            limits=(0, 200),
            qualifiers="percent pct",
        ),
        Column("age", "text", "Age at return, if a year has a row for each; they are added up", False),
        common.SPECIES,
    ),
    most_rows=3000,
    each="one brood: a stock that spawned, and all the recruits that came of it",
)
TABLES = (COUNTS, RESIGHTINGS, LENGTHS, FISH, SPAWNERS, STOCK_RECRUIT)
OPTIONS = {
    "shoreline_km": Option(
        number(1e-3), "Length of bank that the sites represent; without it, totals are for the sites alone"
    ),
    "age1_max_mm": Option(number(1), "Longest age-1 fish; age-2 fish are taken to be up to twice this"),
    "min_length_mm": Option(number(0), "Shortest adult to use for condition and fecundity"),
    "eggs_per_female": Option(
        number(1), "For turning the reference point from eggs into spawners; by default the mean in `fish`"
    ),
    "same_units": Option(
        true_or_false,
        "`true` if the recruits of `stock_recruit` are adults in the unit of the stock. It adds the largest "
        "sustainable yield",
    ),
    "curve": Option(one_of("beverton-holt", "ricker"), "The curve that gives the answer. Without it, AIC chooses"),
    "autocorrelation": Option(
        true_or_false, "Whether good and bad years come in runs, as AR(1) errors. Without it, AIC chooses"
    ),
    "lag": Option(
        number(0, 50, whole=True),
        "If recruits are listed by the year in which they were counted, how many years after spawning that is",
    ),
    "method": Option(
        one_of("general", "published"),
        "`published` fits every model just as the report does, though its intervals for the curve are too narrow",
    ),
    "seed": SEED,
}
# What an offered command assumes by a column or an option.
ASSUMED = {
    "count": "how many fish a row stands for",
    "age1": "the count of age-1 fish",
    "lag 0": "each row's recruits are the offspring of that row's stock",
    "lag": "recruits are listed in the year of their counting, {} years after they were spawned",
    "method general": "the general method will do",
}


def notebook_for(study: Study) -> str:
    return "study-curve" if list(study.tables) == ["stock_recruit"] else "study"
