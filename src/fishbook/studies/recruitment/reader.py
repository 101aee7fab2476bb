"""Read whichever of the chapter's tables a user has."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fishbook.options import checked
from fishbook.recruitment.lengths import corrected
from fishbook.recruitment.study import FEWEST_FISH, STAGES, Study
from fishbook.studies.questions import guesses, sizes
from fishbook.studies.questions.problems import as_column
from fishbook.studies.reading.files import Source
from fishbook.studies.reading.headers import Columns
from fishbook.studies.reading.reader import Reading, Where
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.recruitment import broods
from fishbook.studies.recruitment.schema import OPTIONS, STOCK_RECRUIT, TABLES
from fishbook.studies.trial_run import ends_a_trial_run

# Fulton's condition factor, 100 g / cm³, from kg and mm. It is near 1 for most fish, and never out by this ratio.
FULTON_SCALE, IMPOSSIBLE_CONDITION = 1e8, 30
# With a lag, a row's stock may be needed though it has no recruits, and the other way about.
UNPAIRED = replace(STOCK_RECRUIT, columns=tuple(replace(column, blanks=True) for column in STOCK_RECRUIT.columns))


@ends_a_trial_run
@checked(OPTIONS)
def read(
    source: Source,
    columns: Columns | None = None,
    shoreline_km: float | None = None,
    age1_max_mm: float = 100,
    min_length_mm: float = 0,
    *,
    where: Where | None = None,
    ignore: Sequence[str] = (),
    use: Sequence[str] = (),
    same_units: bool = False,
    method: str = "general",
    curve: str | None = None,
    autocorrelation: bool | None = None,
    lag: int | None = None,
) -> Study:
    """Read and check one table, a folder, a workbook or a dict of DataFrames.

    `same_units` says that recruits are adults in the unit of the stock. `method="published"` asks for the report's own
    models and priors. The last three are the chapter's options. Raises InputError with all that is wrong.
    """
    reading = Reading(source, columns, where, ignore, use)
    sheets = reading.read(*(UNPAIRED if lag and table is STOCK_RECRUIT else table for table in TABLES))
    for name, sheet in sheets.items():
        if name == "fish":
            sheet.drop(sheet.frame["length_mm"] < min_length_mm, "shorter than min_length_mm", "wish")
        if name == "stock_recruit":
            broods.prepare(sheet, lag, same_units)
        elif name in _CHECKS:
            _CHECKS[name](sheet)
    if all(name in sheets and "visit" in sheets[name].frame for name in ("counts", "lengths")):
        _check_visits(sheets["counts"], sheets["lengths"])
    elif "counts" in sheets and not {"age1", "age2"} & set(sheets["counts"].frame):
        counts = sheets["counts"]
        likely = guesses.headers_for(counts.table["age1"], counts.records.cells[counts.unused])
        counts.refuse(
            "No column is known to hold the counts. Add age1 or age2.", [as_column("age1", each) for each in likely]
        )
    reading.finish()
    ordered = {name: sheet.in_order() for name, sheet in sheets.items()}
    study = Study(
        {name: table.reset_index(drop=True) for name, table in ordered.items()},
        shoreline_km,
        age1_max_mm,
        reading,
        same_units,
        method,
        dated="stock_recruit" not in sheets or "year" in sheets["stock_recruit"].matches,
        curve=curve,
        autocorrelation=autocorrelation,
        rows={name: table.index for name, table in ordered.items()},
    )
    if same_units and "stock_recruit" not in sheets:
        reading.problems.add(
            "-p same_units",
            "It needs a table stock_recruit whose recruits are adults. Give one, or leave the option out.",
        )
    if lag and "stock_recruit" not in sheets:
        reading.problems.add("-p lag", "It is for a table of stock and recruits. Give one, or leave the option out.")
    if autocorrelation and not ("stock_recruit" in sheets and study.dated and method == "general"):
        reading.problems.add(
            "-p autocorrelation",
            "It needs a table of stock and recruits with their years, and the general method. Leave the option out.",
        )
    if method == "published" and "stock_recruit" in sheets:
        sheets["stock_recruit"].refuse_rows(
            sheets["stock_recruit"].frame["recruits"] == 0,
            "recruits",
            "must be above zero for the published method, which takes logarithms. Use the general one.",
            [(("-p", "method", "general"),)],
        )
    if study.counted_from_lengths:
        _check_ages_seen(study, sheets["lengths"])
    if len(study.skipped()) == len(STAGES):
        stage = {"spawners": "egg deposition"}.get(name := next(iter(sheets)), "abundance")
        sheets[name].refuse(f"No analysis can run on these tables alone. For {stage}, give {study.skipped()[stage]}.")
    reading.finish()
    return study


def _spread_ages(sheet: Sheet) -> None:
    """From a row for each age to a column for each. A table that has no zeros has left those rows out."""
    frame, counted = sheet.frame, sheet.frame["age1"]
    visit = frame.columns.difference(["age", "age1", "age2"]).tolist()
    frame["repeat"] = frame.groupby([*visit, "age"], dropna=False).cumcount()
    visits = [frame[name] for name in (*visit, "repeat")]
    for age in (1, 2):
        own = counted.where(frame["age"] == age).groupby(visits, dropna=False).transform("max")
        frame[f"age{age}"] = own.fillna(0) if counted.min() > 0 else own
    absent = [f"age{age}" for age in (1, 2) if not (frame["age"] == age).any()]
    sheet.frame = frame.drop_duplicates([*visit, "repeat"]).drop(columns=["repeat", *absent])
    zeros = " An age with no row on a visit is taken to be a count of zero." if counted.min() > 0 else ""
    sheet.drop_column("age", f"Read the counts of ages 1 and 2 from their own rows, and left out other ages.{zeros}")
    for name in absent:
        sheet.matches.pop(name, None)


def _check_counts(sheet: Sheet) -> None:
    if {"age", "age1"} <= set(sheet.frame) and "age2" not in sheet.frame:
        _spread_ages(sheet)
    sheet.fill({"proportion": 1.0, "marking": 0, "index": 0, "swimmer": "unknown"})
    if "rkm" in sheet.frame:
        sheet.frame["rkm"] = sheet.frame["rkm"].fillna(sheet.frame.groupby("site")["rkm"].transform("median"))
        sheet.refuse_rows(
            sheet.frame["rkm"].isna(), "rkm", "is missing. Give each site a river kilometre on at least one row."
        )
    for age in sheet.frame.columns.intersection(["age1", "age2"]):
        if blank := sheet.frame[age].isna().sum():
            sheet.warnings.append(
                f"{blank:,} rows have no {age}, and are left out for that age. Type 0 where no fish was seen."
            )
        if sheet.frame[age].sum() == 0:
            sheet.refuse(f"Every count of {age} is zero, so there is no abundance to estimate. Remove that column.")


def _check_resightings(sheet: Sheet) -> None:
    sheet.fill({"index": 0})
    if "age" in sheet.frame:
        sheet.drop(sheet.frame["age"].isna(), "with no age")
    sheet.refuse_rows(
        sheet.frame["resighted"] > sheet.frame["marked"],
        "resighted",
        "exceeds the fish marked. Check that the two columns are not swapped.",
    )


def _check_fish(sheet: Sheet) -> None:
    fish = sheet.frame
    if fish["length_mm"].nunique() < FEWEST_FISH and not sheet.problems:
        sheet.refuse(
            f"Condition needs fish of at least {FEWEST_FISH} different lengths. Add fish, or lower min_length_mm."
        )
    condition = np.log(FULTON_SCALE * fish["mass_kg"] / fish["length_mm"] ** 3)
    if abs(condition.median()) > np.log(IMPOSSIBLE_CONDITION):
        sheet.refuse("The masses are impossible for these lengths. Check the units in the two headers.")
    sizes.tenfold(sheet, condition - condition.median(), "mass_kg", "other fish of its length")


def _check_years(sheet: Sheet) -> None:
    sheet.refuse_rows(sheet.frame["year"].duplicated(keep=False), "year", "is repeated. Give one row for each year.")


def _check_ages_seen(study: Study, lengths: Sheet) -> None:
    seen = corrected(study.tables["lengths"], study.age1_max_mm).dropna(subset="visit")
    for age in set(study.ages) - set(seen["age"]):
        lengths.refuse(
            f"No fish that was seen on a visit is of age {age}, if age 1 ends at {study.age1_max_mm:g} mm. Set that "
            f"length with -p age1_max_mm, or give resightings a column age that holds only {3 - age}."
        )


def _check_visits(counts: Sheet, lengths: Sheet) -> None:
    visits = counts.frame["visit"]
    counts.refuse_rows(
        visits.isna() | visits.duplicated(keep=False), "visit", "is blank or repeated. Give each count its own visit."
    )
    seen_on = lengths.frame["visit"]
    lengths.refuse_rows(
        seen_on.notna() & ~seen_on.isin(visits), "visit", "is not a visit in the counts. Correct it, or leave it blank."
    )
    if {"age1", "age2"} & set(counts.frame):
        counts.warnings.append(
            "The counts are made afresh from the corrected lengths. To use your own, remove the column visit."
        )


_CHECKS = {
    "counts": _check_counts,
    "resightings": _check_resightings,
    "fish": _check_fish,
    "spawners": _check_years,
}
