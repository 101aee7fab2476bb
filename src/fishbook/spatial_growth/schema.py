"""The tables and options that the chapter takes."""

from fishbook.inputs import columns as common
from fishbook.inputs.options import Option, number, several
from fishbook.inputs.schema import Column, Table

FISH = Table(
    "fish",
    "a row per aged fish. Positions are optional, and are needed only for the spatial model.",
    (
        common.LAKE,
        common.YEAR_OR_DATE,
        common.AGE,
        common.LENGTH_CM,
        common.SEX,
        common.LATITUDE,
        common.LONGITUDE,
        Column("x_km", "number", "Projected easting, instead of longitude", required=False, synonyms=("easting",)),
        Column("y_km", "number", "Projected northing, instead of latitude", required=False, synonyms=("northing",)),
    ),
)
TABLES = (FISH,)
OPTIONS = {
    "covariates": Option(several(str), "Headers of numeric columns that may affect growth rate, separated by commas"),
    "folds": Option(
        number(0, 1000, whole=True),
        "Cross-validate the models, leaving out this many groups of lakes in turn; 0 for none",
    ),
    "scheduler": Option(str, "Address of a Dask scheduler on which to run the cross-validation"),
}
