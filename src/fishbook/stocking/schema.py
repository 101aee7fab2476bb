"""The tables and options that the chapter takes."""

from dataclasses import replace

import numpy as np

from fishbook.inputs import columns as common
from fishbook.inputs.options import SEED, Option, number
from fishbook.inputs.schema import Column, Table

MAP = Column("map_mm", "number", "Mean annual precipitation", False, ("precipitation", "precip"), (100, 15_000))
FISH = Table(
    "fish",
    "a row per fish caught. Its time in the lake is given by `agdd`, by the two dates, or both.",
    (
        common.LAKE,
        common.optional(common.YEAR),
        common.LENGTH_CM,
        Column(
            "stocking_length_cm",
            "number",
            "Mean length when stocked",
            True,
            ("release length", "length at stocking"),
            (0, 100),
            True,
        ),
        Column(
            "agdd",
            "number",
            "Degree days above 5 °C from stocking to capture, as they are or in thousands",
            False,
            ("degree days",),
            (0, 1e5),
            only_in="degree days above 5 °C",
        ),
        Column("stocking_date", "date", "When it was stocked", False, ("release date", "date stocked", "stocked")),
        replace(common.DATE, required=False, synonyms=(*common.DATE.synonyms, "assessment date")),
        Column("life_stage", "text", "`fry`, `yearling` or another name", False, ("stage",)),
        Column(
            "density_per_ha",
            "number",
            "Fish stocked per hectare in its year class",
            False,
            ("density", "stocking density"),
            (0, 1e6),
            only_in="fish per hectare",
        ),
        Column("strain", "text", "Your own names", False),
        Column("ploidy", "text", "`2n`, `3n` or `mixed`", False),
        MAP,
        Column("mat", "number", "Mean annual air temperature, °C", False, limits=(-30, 40), only_in="°C"),
        Column("tds", "number", "Total dissolved solids, mg/L", False, ("tds mg l",), (0, 1e5)),
        Column(
            "other_density", "number", "Effective density of other species, in any unit", False, ("dos",), (0, np.inf)
        ),
        Column("other_species", "integer", "Number of other species", False, ("cos",), (0, 200)),
    ),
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
            True,
            ("dd5", "growing degree days"),
            (50, 10_000),
            only_in="degree days above 5 °C",
        ),
        replace(MAP, required=True),
        common.LATITUDE,
        common.LONGITUDE,
    ),
)
TABLES = (FISH, LAKES)
OPTIONS = {
    "target_cm": Option(number(1, 200), "The mean length that you want"),
    "age": Option(number(1, 15, whole=True), "The age, in autumn, by which you want it"),
    "life_stage": Option(str, "What you will stock; by default every stage is planned"),
    "strain": Option(str, "The strain; by default the reference one"),
    "ploidy": Option(str, "The ploidy; by default `2n`"),
    "density_per_ha": Option(number(0), "The density at which to report expected lengths"),
    "seed": SEED,
}
