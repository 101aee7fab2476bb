"""The tables and options that the chapter takes."""

from dataclasses import fields, replace

from fishbook.bioenergetics import options
from fishbook.bioenergetics.species import PRESETS, Species
from fishbook.errors import suggest
from fishbook.options import Option, number, one_of
from fishbook.studies.questions import entry_errors, sizes, tags
from fishbook.studies.reading import columns as common
from fishbook.studies.reading.schema import Column, Table
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import quote, words

DRY_MASS_WANTED = "Give energy per gram of dry mass: divide by the prey's dry share, which is about 0.15 to 0.25."
# Prey with less energy than this may have been weighed wet. If more than this share of them have, it is refused.
LEAST_DRY_J_PER_G, MOST_LOW_PREY = 8000, 0.5
# The digestible share of prey for which none is given.
DIGESTIBLE = 0.9


def _is_of_water(sheet: Sheet) -> None:
    if "air" in words(header := sheet.header("temperature_c")):
        sheet.warnings.append(
            f"Column {quote(header)} is taken as the temperature of the water. Air is colder in winter and often "
            "warmer in summer, so consumption may be far out."
        )


def _energy_is_dry(sheet: Sheet) -> None:
    """Dry tissue holds 15,000 to 25,000 J/g. Only prey weighed with their shells come near the values of wet tissue."""
    low = sheet.frame["energy_j_per_g"] < LEAST_DRY_J_PER_G
    say = sheet.refuse_rows if low.mean() > MOST_LOW_PREY else sheet.warn_rows
    say(low, "energy_j_per_g", f"is low enough to be per gram of wet mass. {DRY_MASS_WANTED}")


LAKE = replace(common.LAKE, required=False, meaning="Name of the lake; leave it out if there is only one")
TAGS = Table(
    "tags",
    "a row each time a tagged fish was measured. If it has an `age` too, it also serves as `ages`.",
    (
        LAKE,
        common.FISH,
        common.DATE,
        common.LENGTH_MM,
        Column("event", "text", "`release` or `recapture`, to have the order checked", False),
        common.SPECIES,
        *map(common.at_recapture, (common.DATE, common.LENGTH_MM)),
        *tags.COLUMNS,
    ),
    each="one measurement of a tagged fish",
    needs=("temperature",),
    checks=(tags.identify, entry_errors.lone_years),
)
AGES = Table(
    "ages",
    "a row per aged fish. Age is the number of New Year's Days since hatching.",
    (LAKE, common.DATE, common.AGE, common.LENGTH_MM, common.SPECIES, common.COUNT),
    each="one fish, aged and measured on that date",
    needs=("temperature",),
    checks=(entry_errors.lone_years, sizes.ages, sizes.lengths, sizes.tallies),
    within="tags",
)
TEMPERATURE = Table(
    "temperature",
    "a row per reading, from at least four dates spread over the season. It is always needed.",
    (
        LAKE,
        common.DATE,
        Column(
            "temperature_c",
            "number",
            "Water temperature",
            synonyms=("temp", "water temperature", "water temp"),
            limits=(-2, 40),
            qualifiers="water lake stream river mean avg average daily",
            fallbacks=("wtemp", "wt", "tw", "t"),
            unit="c",
            typical=12,
        ),
    ),
    each="the temperature of the water where the fish lived",
    checks=(_is_of_water,),
)
DIET = Table(
    "diet",
    "a row per prey. Without it, the food is taken to be average invertebrates.",
    (
        Column("prey", "text", "Name of the prey", synonyms=("taxon",), qualifiers="item type name group"),
        Column(
            "proportion",
            "number",
            "Its share of the diet's dry mass",
            synonyms=("share", "percent", "fraction"),
            limits=(0, 100),
            qualifiers="diet",
        ),
        Column(
            "energy_j_per_g",
            "number",
            "Energy per gram of dry mass",
            limits=(500, 45_000),
            qualifiers="prey density content dry dw weight wt mass",
            unit="j_per_g",
            unusable=(r"(?i)(?<![a-z])(wet|ww|fresh)(?![a-z])", f"is per gram of wet mass. {DRY_MASS_WANTED}"),
        ),
        Column("digestible", "number", f"Digestible share; {DIGESTIBLE} if left out", False, limits=(0.05, 1)),
        replace(
            common.LENGTH_MM, required=False, positive=False, meaning="Length of fish from which this diet applies"
        ),
    ),
    each="one kind of prey, with its share and energy by dry mass",
    checks=(_energy_is_dry,),
)
TABLES = (TAGS, AGES, TEMPERATURE, DIET)


def constant(text: str) -> str:
    name, _, value = (part.strip() for part in text.partition("="))
    known = {each.name: each.metadata["limits"] for each in fields(Species)}
    if name not in known:
        raise ValueError(f"Write constants as NAME=VALUE. {suggest(name, known)}")
    return f"{name}={number(*known[name])(value)}"


OPTIONS = {
    "species": Option(one_of(*PRESETS), "`trout` or `pikeminnow`: the constants to start from"),
    "constants": Option(constant, "Constants to change, as in `Tm=28,maturity_g=900`", many=True),
    "fastest_mm": Option(number(1), "Growth per year above which a recapture is taken for a misread tag"),
    **options.OPTIONS,
}


# What an offered command assumes by a column or an option.
ASSUMED = {
    "fish": "the tag",
    "count": "how many fish a row stands for",
    "other_tag": "another tag of the same fish",
    "tag_series": "the series that the tag is from",
    "constants": "the lake is south of the equator, and the fish have the constants {}",
    "fastest_mm": "the fish can grow up to {} mm a year",
}
