"""The tables and options that the chapter takes."""

from dataclasses import replace

from fishbook.inputs import columns as common
from fishbook.inputs.options import SEED, Option, number
from fishbook.inputs.schema import Column, Table

_COUNT = (0, 1e7)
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
        Column("site", "text", "Name of the site", synonyms=("site id", "site name")),
        Column("site_length_m", "number", "Length of bank in the site", positive=True),
        Column("age1", "integer", "Age-1 fish seen", False, ("count", "count age 1", "age 1 count"), _COUNT),
        Column("age2", "integer", "Age-2 fish seen", False, ("count age 2", "age 2 count"), _COUNT),
        Column("swimmer", "text", "Who counted", False, ("observer", "snorkeller", "snorkeler")),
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
    ),
)
RESIGHTINGS = Table(
    "resightings",
    "a row per trial in which marked fish were looked for again.",
    (
        Column("marked", "integer", "Fish marked", limits=_COUNT),
        Column("resighted", "integer", "Marked fish seen again", synonyms=("resightings", "recaptured"), limits=_COUNT),
        Column("age", "integer", "1 or 2; without it the trials serve both ages", False, limits=(1, 2)),
        INDEX,
    ),
)
LENGTHS = Table(
    "lengths",
    "a row per fish whose length was judged by eye, or measured.",
    (
        common.YEAR_OR_DATE,
        Column("observer", "text", "Who judged it, or `measured`", synonyms=("swimmer", "snorkeller", "snorkeler")),
        common.LENGTH_MM,
        VISIT,
    ),
)
FISH = Table(
    "fish",
    "a row per weighed adult, for condition and fecundity.",
    (
        common.YEAR_OR_DATE,
        common.LENGTH_MM,
        common.MASS_KG,
        Column(
            "fecundity", "number", "Eggs, for the females in which they were counted", False, ("eggs",), positive=True
        ),
    ),
)
SPAWNERS = Table(
    "spawners",
    "a row per year. With `fish`, it gives egg deposition.",
    (
        common.YEAR,
        Column("spawners", "number", "Spawners of both sexes", synonyms=("escapement",), positive=True),
        replace(
            common.LENGTH_MM,
            required=False,
            meaning="Their mean length, where known",
            synonyms=("mean length", "spawner length", "fl"),
        ),
        Column(
            "catch_mass_kg",
            "number",
            "Mean mass in the anglers' catch, to predict missing lengths",
            False,
            ("catch weight",),
            positive=True,
        ),
    ),
)
STOCK_RECRUIT = Table(
    "stock_recruit",
    "a row per spawning year, in any units. It can be given alone.",
    (
        replace(common.YEAR, synonyms=("yr", "brood year", "spawn year", "year class")),
        Column(
            "stock", "number", "Eggs, spawners or spawning biomass", synonyms=("eggs", "spawners", "ssb"), positive=True
        ),
        Column("recruits", "number", "The recruits that it produced", synonyms=("recruitment",), positive=True),
        Column("sd_log_recruits", "number", "Standard error of log recruits", False, positive=True),
    ),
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
    "seed": SEED,
}
