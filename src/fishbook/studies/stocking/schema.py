"""The tables and options that the chapter takes."""

from dataclasses import replace

import numpy as np

from fishbook.stocking import options
from fishbook.stocking.stockings import Stockings
from fishbook.studies.questions import sizes
from fishbook.studies.reading import columns as common
from fishbook.studies.reading.schema import Column, Table

_DEGREE_DAYS = "c deg degrees 5 base above annual growing accumulated"
_ANOTHER_BASE = (r"(?i)(dd|base|above)[\W_]*(0|10|18)(?!\d)", "counts from another base. Give degree days above 5 °C.")
_FAHRENHEIT = (
    r"(?i)(?<![a-z])(f|degf|fahrenheit)(?![a-z])",
    "is in °F, and degree days cannot be converted without their base. Give degree days above 5 °C.",
)


MAP = Column(
    "map_mm",
    "number",
    "Mean annual precipitation",
    required=False,
    synonyms=("precipitation", "precip", "rainfall"),
    limits=(100, 15_000),
    qualifiers="mean annual total",
    unit="mm",
    ask_unit=("mm", "in", "cm"),
    typical=800,
)
FISH = Table(
    "fish",
    "a row per fish caught. Its time in the lake is given by `agdd`, by the two dates, or both.",
    (
        common.LAKE,
        common.optional(common.YEAR),
        common.LENGTH_CM,
        replace(
            common.LENGTH_CM,
            name="stocking_length_cm",
            meaning="Mean length when stocked",
            synonyms=("release length", "length at stocking", "length at release", "stocked length", "stocking size"),
            fallbacks=("size at stocking", "size at release", "release size"),
            qualifiers="mean",
            limits=(0, 100),
            typical=8,
        ),
        Column(
            "agdd",
            "number",
            "Degree days above 5 °C from stocking to capture, as they are or in thousands",
            required=False,
            synonyms=("degree days",),
            limits=(0, 1e5),
            qualifiers=_DEGREE_DAYS,
            unusable=_FAHRENHEIT,
            mistaken=_ANOTHER_BASE,
        ),
        replace(
            common.DATE,
            name="stocking_date",
            meaning="When it was stocked",
            required=False,
            synonyms=("release date", "date stocked", "date released", "stock date", "stocked"),
            fallbacks=(),
        ),
        replace(common.DATE, required=False, synonyms=(*common.DATE.synonyms, "assessment date")),
        Column("life_stage", "text", "`fry`, `yearling` or another name", False, ("stage",)),
        Column(
            "density_per_ha",
            "number",
            "Fish stocked per hectare in its year class",
            required=False,
            synonyms=("stocking density", "stocking rate"),
            limits=(0, 1e6),
            qualifiers="fish no n number stocked",
            unit="per_ha",
            unusable=(r"(?i)(?<![a-z])(kg|lbs?)(?![a-z])", "is a mass. Give the number of fish per hectare or acre."),
        ),
        Column(
            "number_stocked",
            "number",
            "Fish stocked in its year class; with `area_ha`, instead of the density",
            required=False,
            synonyms=("no stocked", "fish stocked", "number released", "quantity stocked"),
            limits=(0, np.inf),
        ),
        Column(
            "area_ha",
            "number",
            "Area of the lake",
            required=False,
            synonyms=("surface area", "lake area", "lake size"),
            positive=True,
            unit="ha",
            ask_unit=("ha", "acres"),
            cosmetic=True,
        ),
        Column("strain", "text", "Your own names", False),
        Column("ploidy", "text", "`2n`, `3n` or `mixed`", False),
        MAP,
        Column("mat", "number", "Mean annual air temperature", False, limits=(-30, 40), unit="c"),
        Column("tds", "number", "Total dissolved solids, mg/L", False, limits=(0, 1e5), qualifiers="mg l ppm"),
        Column(
            "other_density", "number", "Effective density of other species, in any unit", False, ("dos",), (0, np.inf)
        ),
        Column("other_species", "integer", "Number of other species", False, ("cos",), (0, 200)),
        common.SPECIES,
        common.COUNT,
    ),
    most_rows=100_000,
    each="one stocked fish, netted and measured once",
    kind="stocked fish",
    checks=(sizes.lengths, sizes.tallies),
)
LAKES = Table(
    "lakes",
    "a row per lake to plan for. Alone, it is planned with the published estimates; with `fish`, with your own.",
    (
        common.LAKE,
        Column(
            "gdd",
            "number",
            "Growing degree days above 5 °C in a year",
            synonyms=("dd5", "growing degree days", "degree days"),
            limits=(50, 10_000),
            qualifiers=_DEGREE_DAYS,
            typical=1300,
            unusable=_FAHRENHEIT,
            mistaken=_ANOTHER_BASE,
        ),
        replace(MAP, required=True),
        *map(common.cosmetic, (common.LATITUDE, common.LONGITUDE)),
    ),
)
TABLES = (FISH, LAKES)
OPTIONS = options.OPTIONS


def notebook_for(stockings: Stockings) -> str:
    return "study-published" if stockings.fish is None else "study"


ASSUMED = {"count": "how many fish a row stands for", "density": "the stocking density"}
