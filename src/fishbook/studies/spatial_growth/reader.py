"""Read aged fish, with the positions of their lakes and any covariates."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fishbook.errors import InputError
from fishbook.options import checked
from fishbook.projections import local_projection, project
from fishbook.spatial_growth.fish import Fish
from fishbook.studies.questions.problems import ignoring
from fishbook.studies.reading import units
from fishbook.studies.reading.files import Source
from fishbook.studies.reading.headers import Columns
from fishbook.studies.reading.positions import check_positions
from fishbook.studies.reading.reader import Reading, Where
from fishbook.studies.reading.schema import Column
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import quote, some
from fishbook.studies.spatial_growth.schema import FISH, OPTIONS

MAX_EFFECTS = 5000
FEWEST_FISH, FEWEST_AGES = 15, 3
# A year further than this from the median was not typed in full.
FARTHEST_YEARS = 150
# Growth has clearly slowed if the bend passes the 95% point of chi-squared on one degree of freedom, and the oldest
# fish have reached this share of L-infinity.
CLEAR_BEND, LEAST_GROWN = 3.84, 0.5
# Scaled covariates that follow from one another to within this are taken to do so exactly.
COLLINEAR_TOLERANCE = 1e-6
# With more of the fish than this in lakes that have no position, it is the positions that are left out.
MOST_UNPLACED = 0.25
RESERVED = {
    "omega0",
    "linf",
    "t0",
    "K",
    "sigma",
    "rho",
    "range_km",
    "female",
    "sd_lake",
    "sd_year",
    "sd_survey",
    "sd_field",
    "sd_linf",
    "sd_t0",
    "sd_slope",
}


@checked(OPTIONS)
def read(
    source: Source,
    columns: Columns | None = None,
    covariates: Sequence[str] = (),
    *,
    where: Where | None = None,
    ignore: Sequence[str] = (),
) -> Fish:
    """Read and check aged fish from a file or DataFrame. Raises InputError with everything that is wrong."""
    covariates = list(dict.fromkeys(covariates))
    if taken := set(covariates) & (RESERVED | {column.name for column in FISH.columns}):
        raise InputError(
            f"'{min(taken)}' has a meaning in the model, so it cannot name a covariate. Copy that column "
            "under another header."
        )
    extra = tuple(Column(name, "number", "a covariate named with -p covariates") for name in covariates)
    reading = Reading(source, columns, where, ignore)
    sheet = reading.read(replace(FISH, columns=FISH.columns + extra))["fish"]
    _fill_lake_and_year(sheet)
    _check_size(sheet)
    _place_lakes(sheet)
    reading.finish()

    _check_covariates(sheet, covariates)
    reading.finish()
    table = sheet.each_fish().sort_values(
        ["lake", "year", "age", "length_cm", *sheet.frame.columns.intersection(["sex"]), *covariates]
    )
    fish = Fish.from_table(table, covariates)
    if "sex" in table and fish.female is None:
        sheet.notes.append("Too few fish are of one sex to estimate a difference, so sex is ignored.")
    if reason := _why_too_thin(fish):
        sheet.refuse(f"L-infinity cannot be estimated from these fish: {reason}")
    reading.finish()
    log_length = np.log(table["length_cm"])
    sheet.note_outliers(log_length - log_length.groupby(table["age"].round()).transform("median"), "length for age")
    return replace(fish, reading=reading, unit=_unit_given(sheet))


def _unit_given(sheet: Sheet) -> tuple[str, float]:
    given = sheet.matches["length_cm"].form
    if given not in units.UNITS:
        return "cm", 1.0
    return "inches" if given == "in" else given, units.convert(1.0, "cm", given)


def _fill_lake_and_year(sheet: Sheet) -> None:
    for name, default in (("lake", "all fish"), ("year", 0)):
        if name in sheet.frame:
            sheet.drop(sheet.frame[name].isna(), f"with no {name}")
        else:
            sheet.notes.append(f"There is no {name}, so all the fish are taken to be from one.")
            sheet.frame[name] = default


def _check_size(sheet: Sheet) -> None:
    fish = sheet.frame
    lakes, surveys = fish["lake"].nunique(), len(fish[["lake", "year"]].drop_duplicates())
    if surveys + 2 * lakes > MAX_EFFECTS:
        sheet.refuse(
            f"There are {lakes:,} lakes and {surveys:,} lake-years. The lake-years plus twice the lakes may be at most "
            f"{MAX_EFFECTS:,}. Analyse regions or periods separately."
        )
    sheet.refuse_rows(
        (fish["year"] - fish["year"].median()).abs() > FARTHEST_YEARS,
        "year",
        "is far from the other years. Type the year in full.",
    )


def _place_lakes(sheet: Sheet) -> None:
    pair = check_positions(sheet, ("x_km", "y_km"), ("longitude", "latitude"))
    if pair is None:
        return
    unplaced = sheet.frame[list(pair)].isna().any(axis=1)
    lakes = some(list(map(quote, sheet.frame.loc[unplaced, "lake"].unique())))
    if unplaced.mean() > MOST_UNPLACED:
        sheet.frame = sheet.frame.drop(columns=["x_km", "y_km"], errors="ignore")
        sheet.warnings.append(f"There is no position for {lakes}, so the spatial model is not fitted.")
        return
    if unplaced.any():
        sheet.leave_out(unplaced, pair[1], f"there is no position for {lakes}.")
        sheet.offers["To keep those lakes, and do without the spatial model"] = ignoring(*map(sheet.header, pair))
    if pair == ("longitude", "latitude"):
        places = sheet.frame.groupby("lake")[list(pair)].median()
        longitude, latitude = places["longitude"], places["latitude"]
        places[["x_km", "y_km"]] = project(longitude, latitude, local_projection(longitude, latitude))
        sheet.frame = sheet.frame.drop(columns=["x_km", "y_km"], errors="ignore").join(
            places[["x_km", "y_km"]], on="lake"
        )


def _check_covariates(sheet: Sheet, covariates: list[str]) -> None:
    values = sheet.frame[covariates].drop_duplicates().to_numpy()
    scaled = (values - values.mean(axis=0)) / np.maximum(values.std(axis=0), 1e-300)
    for count, name in enumerate(covariates, 1):
        if np.linalg.matrix_rank(scaled[:, :count], tol=COLLINEAR_TOLERANCE) < count:
            sheet.refuse(
                f"The covariate '{name}' is constant, or follows exactly from the others. Leave it out of -p "
                "covariates."
            )
            return


def _why_too_thin(fish: Fish) -> str | None:
    ages = np.unique(fish.age)
    if len(ages) < FEWEST_AGES or len(fish.age) < FEWEST_FISH:
        return (
            f"a curve needs at least {FEWEST_FISH} fish of three ages, and there are {len(fish.age):,} of "
            f"{len(ages)}. Add more ages."
        )
    curve = fish.curve
    if np.isnan(curve.t0):
        return "they do not get longer with age. Check that the age and length columns are the right ones."
    grown = -np.expm1(-curve.K * (ages.max() - curve.t0))
    if curve.bend < CLEAR_BEND or grown < LEAST_GROWN:
        return (
            f"at ages {ages.min():g} to {ages.max():g} their growth has not clearly slowed, so nothing shows where it "
            "would level off. Add older fish."
        )
    return None
