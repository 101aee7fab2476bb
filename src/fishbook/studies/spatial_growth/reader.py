"""Read aged fish, with the positions of their lakes and any covariates."""

import functools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fishbook.errors import InputError
from fishbook.options import checked
from fishbook.projections import local_projection, project
from fishbook.spatial_growth.fish import Fish, why_no_curve
from fishbook.studies.questions.problems import ignoring, without
from fishbook.studies.reading import columns as common
from fishbook.studies.reading import units, values
from fishbook.studies.reading.choice import Choice
from fishbook.studies.reading.files import Source
from fishbook.studies.reading.headers import LEAST_READABLE, Columns, named
from fishbook.studies.reading.positions import check_positions
from fishbook.studies.reading.reader import Reading, Where
from fishbook.studies.reading.records import labelled
from fishbook.studies.reading.schema import COVARIATE, Column, Table
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import quote, some
from fishbook.studies.spatial_growth import sampling
from fishbook.studies.spatial_growth.schema import FISH, OPTIONS
from fishbook.studies.trial_run import ends_a_trial_run

MAX_EFFECTS = 5000
FEWEST_FISH, FEWEST_OF_A_KIND, MOST_KINDS = 15, 5, 12
# Lengths must have this rank correlation with age if the fish run from young to older. In any case they must not fall.
RISING, YOUNG = 0.3, 2
# A year further than this from the median was not typed in full.
FARTHEST_YEARS = 150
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


@ends_a_trial_run
@checked(OPTIONS)
def read(
    source: Source,
    columns: Columns | None = None,
    covariates: Sequence[str] = (),
    *,
    where: Where | None = None,
    ignore: Sequence[str] = (),
    use: Sequence[str] = (),
) -> Fish:
    """Read and check aged fish from a file or DataFrame. Raises InputError with everything that is wrong."""
    covariates = list(dict.fromkeys(covariates))
    if taken := set(covariates) & (RESERVED | {column.name for column in FISH.columns}) - {"sex"}:
        raise InputError(
            f"'{min(taken)}' has a meaning in the model, so it cannot name a covariate. Copy that column "
            "under another header."
        )
    reading = Reading(source, columns, where, ignore, use, covariates)
    sheet = reading.read(_with_covariates(reading.choice))["fish"]
    numeric = [column.name for column in sheet.table.columns if column.meaning == COVARIATE and column.kind == "number"]
    categories = [name for name in covariates if name not in numeric]
    if "sex" in categories and "sex" not in sheet.frame:
        raise InputError(
            "The covariate 'sex' needs a column of sexes. Add one, or name yours with --column sex=HEADER."
        )
    _check_categories(sheet, categories)
    _fill_lake_and_year(sheet)
    _check_size(sheet)
    _place_lakes(sheet)
    reading.finish()

    _check_covariates(sheet, numeric)
    sampling.prepare(sheet, categories)
    _check_enough(sheet)
    reading.finish()
    table = sheet.frame if "fish_in_mean" in sheet.frame else sheet.each_fish()
    table = table.sort_values(["lake", "year", "age", "length_cm", *table.columns.intersection(["sex", *covariates])])
    fish = Fish.from_table(table.drop(columns="sex") if "sex" in categories else table, numeric)
    if "sex" in table and fish.female is None and "sex" not in categories:
        sheet.notes.append("Too few fish are of one sex to estimate a difference, so sex is ignored.")
    kinds = {name: table[name].to_numpy(dtype=str) for name in categories}
    fish = replace(fish, categories=kinds, weights=sampling.weights(table), year_classes="year_class" in table)
    fish = replace(fish, day_of_year=_days_of_year(sheet, table))
    if reason := why_no_curve(fish):
        sheet.warnings.append(
            f"L-infinity cannot be estimated: {reason} Only lengths at the sampled ages can be given."
        )
    return replace(fish, reading=reading, unit=_unit_given(sheet))


def _days_of_year(sheet: Sheet, table: pd.DataFrame) -> np.ndarray | None:
    """From the first column of dates. Lengths at earlier annuli, and ages with fractions, need no such thing."""
    if "individual" in table or (table["age"] % 1).any():
        return None
    headers = [sheet.header("year")] if "year" in sheet.matches else []
    found = [dates for header in [*headers, *sheet.unused] if (dates := sheet.dates(header)) is not None]
    if not found:
        return None
    days = found[0].dt.day_of_year.reindex(table.index)
    return days.fillna(days.median()).to_numpy(dtype=float)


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
        sheet.leave_out(unplaced, pair[1], f"there is no position for {lakes}.", "with no position")
        sheet.offers["To keep those lakes, and do without the spatial model"] = ignoring(*map(sheet.header, pair))
    if pair == ("longitude", "latitude"):
        places = sheet.frame.groupby("lake")[list(pair)].median()
        longitude, latitude = places["longitude"], places["latitude"]
        places[["x_km", "y_km"]] = project(longitude, latitude, local_projection(longitude, latitude))
        sheet.frame = sheet.frame.drop(columns=["x_km", "y_km"], errors="ignore").join(
            places[["x_km", "y_km"]], on="lake"
        )


def _check_covariates(sheet: Sheet, covariates: list[str]) -> None:
    rows = sheet.frame[covariates].drop_duplicates().to_numpy()
    scaled = (rows - rows.mean(axis=0)) / np.maximum(rows.std(axis=0), 1e-300)
    for count, name in enumerate(covariates, 1):
        if np.linalg.matrix_rank(scaled[:, :count], tol=COLLINEAR_TOLERANCE) < count:
            sheet.refuse(
                f"The covariate '{name}' is constant, or follows exactly from the others. Leave it out of -p "
                "covariates."
            )
            return


def _check_enough(sheet: Sheet) -> None:
    frame = sheet.frame
    count = frame["count"].sum() if "count" in frame else len(frame)
    if count < FEWEST_FISH:
        sheet.refuse(f"It takes at least {FEWEST_FISH} aged fish, and there are {count:,.0f}. Add more.")
    elif frame["length_cm"].nunique() == 1 or _does_not_grow(frame):
        sheet.refuse("These fish do not get longer with age. Check that the age and length columns are the right ones.")


def _does_not_grow(frame: pd.DataFrame) -> bool:
    if frame["age"].nunique() == 1:
        return False
    young_and_older = frame["age"].min() <= YOUNG and frame["age"].max() > 2 * YOUNG
    return frame["age"].rank().corr(frame["length_cm"].rank()) < (RISING if young_and_older else -RISING)


@functools.lru_cache(1)
def _with_covariates(choice: Choice) -> Table:
    return replace(FISH, columns=(*FISH.columns, *(_covariate(name, choice) for name in choice.also if name != "sex")))


def _covariate(name: str, choice: Choice) -> Column:
    """Numbers, unless most of the column's values are not."""
    for grid in choice.grids:
        cells = labelled(grid, FISH.columns, {name: name}).cells
        if (header := named(name, list(cells))) and values.sampled(common.MEASURE, cells[header])[0] < LEAST_READABLE:
            return Column(name, "text", COVARIATE)
    return Column(name, "number", COVARIATE)


def _check_categories(sheet: Sheet, categories: list[str]) -> None:
    for name in categories:
        sheet.drop(sheet.frame[name].isna(), f"with no {name}")
        # A column that is compared cannot also be the lake or the sex, whose effects would be the same ones.
        for role in ("lake", "sex"):
            if role != name and role in sheet.matches and sheet.header(role) == sheet.header(name):
                sheet.matches.pop(role)
                sheet.frame = sheet.frame.drop(columns=role)
        counts = sheet.each_fish()[name].value_counts()
        if not 1 < len(counts) <= MOST_KINDS:
            sheet.refuse(
                f"The covariate '{name}' has {len(counts):,} values, and a category needs from 2 to "
                f"{MOST_KINDS}. Leave it out of -p covariates."
            )
        elif rare := list(counts.index[counts < FEWEST_OF_A_KIND]):
            sheet.refuse(
                f"Under '{name}', there are fewer than {FEWEST_OF_A_KIND} fish of {some(list(map(quote, rare)))}. "
                "Correct those rows, or leave them out.",
                [without(sheet.header(name), *rare)],
            )
