"""The tables and options that the chapter takes."""

from dataclasses import fields, replace

from fishbook.bioenergetics.species import PRESETS, Species
from fishbook.errors import suggest
from fishbook.inputs import columns as common
from fishbook.inputs.options import SEED, Option, number, one_of, several
from fishbook.inputs.schema import Column, Table

LAKE = replace(common.LAKE, required=False, meaning="Name of the lake; leave it out if there is only one")
TABLES = (
    Table(
        "tags",
        "a row each time a tagged fish was measured.",
        (
            LAKE,
            common.FISH,
            common.DATE,
            common.LENGTH_MM,
            Column("event", "text", "`release` or `recapture`, to have the order checked", False),
        ),
    ),
    Table(
        "ages",
        "a row per aged fish. Age is the number of New Year's Days since hatching.",
        (LAKE, common.DATE, common.AGE, common.LENGTH_MM),
    ),
    Table(
        "temperature",
        "a row per reading, from at least four dates spread over the season. It is always needed.",
        (
            LAKE,
            common.DATE,
            Column(
                "temperature_c",
                "number",
                "Water temperature, °C",
                True,
                ("temperature", "temp", "water temperature", "water temp"),
                (-2, 40),
                only_in="°C",
            ),
        ),
    ),
    Table(
        "diet",
        "a row per prey. Without it, the food is taken to be average invertebrates.",
        (
            Column("prey", "text", "Name of the prey", synonyms=("taxon",)),
            Column(
                "proportion",
                "number",
                "Its share of the diet's dry mass",
                synonyms=("share", "percent"),
                limits=(0, 100),
            ),
            Column(
                "energy_j_per_g",
                "number",
                "Joules per gram, dry",
                synonyms=("energy",),
                limits=(5000, 45_000),
                verbatim=True,
                only_in="joules per gram",
            ),
            Column("digestible", "number", "Digestible share; 0.9 if left out", False, limits=(0.05, 1)),
            replace(
                common.LENGTH_MM, required=False, positive=False, meaning="Length of fish from which this diet applies"
            ),
        ),
    ),
)


def constant(text: str) -> str:
    name, _, value = (part.strip() for part in text.partition("="))
    known = {each.name: each.metadata["limits"] for each in fields(Species)}
    if name not in known:
        raise ValueError(f"Write constants as NAME=VALUE. {suggest(name, known)}")
    return f"{name}={number(*known[name])(value)}"


OPTIONS = {
    "species": Option(one_of(*PRESETS), "`trout` or `pikeminnow`: the constants to start from"),
    "constants": Option(several(constant), "Constants to change, as in `Tm=28,maturity_g=900`"),
    "fastest_mm": Option(number(1), "Growth per year above which a recapture is taken for a misread tag"),
    "allocation": Option(
        one_of("seasonal", "continuous"), "`seasonal`, with a skeleton and spawning, or the simpler `continuous`"
    ),
    "seed": SEED,
}
