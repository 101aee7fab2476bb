"""Columns that several chapters ask for, defined once so that they answer to the same headers everywhere."""

from dataclasses import replace

from fishbook.inputs.schema import Column

LAKE = Column(
    "lake",
    "text",
    "Name or code of the lake",
    synonyms=("waterbody", "lake name", "lake id", "waterbody name", "waterbody id", "wbid"),
)
FISH = Column(
    "fish",
    "text",
    "Tag or other identifier of the fish",
    synonyms=("fish id", "tag", "tag id", "tag number", "tag no", "pit", "pit tag", "individual", "id"),
)
YEAR = Column("year", "year", "Calendar year; a date will do", synonyms=("yr", "sample year", "survey year"))
DATE = Column(
    "date",
    "date",
    "Date of capture",
    synonyms=("capture date", "sample date", "sampling date", "survey date", "date caught", "datetime"),
)
YEAR_OR_DATE = replace(YEAR, fallbacks=("date", *DATE.synonyms))
AGE = Column("age", "age", "Age in years; `3+` is read as 3", synonyms=("age years", "age yr"), limits=(0, 200))
SEX = Column("sex", "sex", "`F` or `M`; blank or `U` if unknown", required=False, synonyms=("gender",))

_LENGTHS = ("fl", "tl", "fork length", "total length", "len", "fish length")
LENGTH_MM = Column("length_mm", "number", "Length", synonyms=_LENGTHS, positive=True, limits=(0, 5000))
LENGTH_CM = Column("length_cm", "number", "Length", synonyms=_LENGTHS, positive=True, limits=(0, 500))
MASS_KG = Column("mass_kg", "number", "Body mass", synonyms=("weight", "wt"), positive=True, limits=(0, 1000))

LATITUDE = Column("latitude", "degrees", "Decimal degrees north", required=False, synonyms=("lat",), limits=(-90, 90))
LONGITUDE = Column(
    "longitude",
    "degrees",
    "Decimal degrees east; negative in the west",
    required=False,
    synonyms=("lon", "long", "lng"),
    limits=(-180, 180),
)


def optional(column: Column) -> Column:
    return replace(column, required=False)
