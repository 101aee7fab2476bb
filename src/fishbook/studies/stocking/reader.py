"""Read gillnet samples of stocked fish, or a list of lakes to plan for, or both."""

from collections.abc import Sequence

import pandas as pd

from fishbook.options import checked
from fishbook.stocking.design import Design, plannable, spelled
from fishbook.stocking.options import OPTIONS
from fishbook.stocking.planner import Growth, check_summers, choose
from fishbook.stocking.stockings import Stockings, summers_in_lake
from fishbook.studies.reading.files import Source
from fishbook.studies.reading.headers import Columns
from fishbook.studies.reading.positions import check_positions
from fishbook.studies.reading.reader import Reading, Where
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.stocking.schema import TABLES
from fishbook.studies.trial_run import ends_a_trial_run

MAX_LAKES = 2000
# The ratio beyond which two records of one lake's climate disagree.
CLIMATE_GAP = 1.3
# A median agdd above this is in degree days, and not in thousands of them.
MOST_THOUSANDS = 50
# A column that is blank in more than this share of the rows is left out, and the rows are kept.
MOST_BLANK = 0.5
FEWEST_FISH, FEWEST_TIMES = 20, 3
# A fish may be well under the mean length at stocking, but not under this share of it.
SMALLEST_OF_STOCKED = 0.4


@ends_a_trial_run
@checked(OPTIONS)
def read(
    source: Source,
    columns: Columns | None = None,
    *,
    where: Where | None = None,
    ignore: Sequence[str] = (),
    use: Sequence[str] = (),
    life_stage: str | None = None,
    strain: str | None = None,
    ploidy: str | None = None,
    age: int = 3,
    summers: float | None = None,
) -> Stockings:
    """Read and check `fish`, `lakes` or both. Raises InputError with everything that is wrong.

    The last five say what will be stocked and for how long, to check that the lakes can be planned for it.
    """
    check_summers(age, summers)
    reading = Reading(source, columns, where, ignore, use)
    sheets = reading.read(*TABLES)
    if "fish" in sheets:
        _prepare_fish(sheets["fish"])
        if "density_per_ha" not in sheets["fish"].frame:
            sheets["fish"].warnings.append("There is no density_per_ha, so no model has an effect of stocking density.")
        if "lakes" not in sheets and {"agdd", "density_per_ha"} <= set(sheets["fish"].frame):
            reading.notes.append("To get a stocking plan from this fit, give a folder with the table lakes as well.")
    if lakes := sheets.get("lakes"):
        lakes.each = "one lake to be stocked"
        lakes.refuse_rows(
            lakes.frame["lake"].duplicated(keep=False),
            "lake",
            "is repeated. Give one row per lake, with a name of its own.",
        )
        check_positions(lakes, ("longitude", "latitude"))
    reading.finish()
    if lakes and (life_stage or strain or ploidy):
        _check_choice(sheets["fish"].each_fish() if "fish" in sheets else None, life_stage, strain, ploidy)
    to_plan = lakes.in_order().reset_index(drop=True) if lakes else None
    if "fish" not in sheets:
        return Stockings(None, to_plan, reading)
    if lakes:
        _compare_climates(lakes, sheets["fish"].frame)
    fish = sheets["fish"].in_order()
    return Stockings(fish.reset_index(drop=True), to_plan, reading, fish.index.to_numpy())


def _check_choice(fish: pd.DataFrame | None, life_stage: str | None, strain: str | None, ploidy: str | None) -> None:
    growth = Growth.published()
    stages, strains, ploidies = list(growth.stages), list(growth.strains), list(growth.ploidies)
    if fish is not None and plannable(design := Design(fish)):
        levels = design.coding.levels
        stages, strains, ploidies = design.crowded_stages(), levels["strain"], levels["ploidy"]
    choose("life stage", life_stage and spelled(life_stage), stages)
    choose("strain", strain, strains)
    choose("ploidy", ploidy and spelled(ploidy), ploidies)


def _compare_climates(lakes: Sheet, fish: pd.DataFrame) -> None:
    """A lake's row alone sets the climate of its plan, so a slip there shows only against that lake's fish."""
    implied = {"map_mm": fish["map_mm"]} if "map_mm" in fish else {}
    if {"agdd", "years"} <= set(fish):
        implied["gdd"] = (1000 * fish["agdd"] / summers_in_lake(fish)).where(fish["years"] > 1)
    for name, values in implied.items():
        ratio = lakes.frame[name] / lakes.frame["lake"].map(values.groupby(fish["lake"]).median())
        lakes.warn_rows(
            (ratio > CLIMATE_GAP) | (ratio < 1 / CLIMATE_GAP),
            name,
            "is far from what the table of fish gives for the same lake. The plan uses this value, so check it.",
        )


def _prepare_fish(sheet: Sheet) -> None:
    if {"number_stocked", "area_ha"} <= set(sheet.frame) and "density_per_ha" not in sheet.frame:
        sheet.frame["density_per_ha"] = sheet.frame["number_stocked"] / sheet.frame["area_ha"]
        sheet.notes.append("Took the density to be the number stocked over the lake's area.")
    fish = sheet.frame
    if {"stocking_date", "date"} <= set(fish):
        fish["years"] = (fish["date"] - fish["stocking_date"]).dt.days / 365
        sheet.refuse_rows(fish["years"] < 0, "date", "is before the fish was stocked. Correct one of the two dates.")
    if "agdd" in fish and fish["agdd"].median() > MOST_THOUSANDS:
        fish["agdd"] /= 1000
        sheet.notes.append("Divided agdd by 1,000, because K is per thousand degree days.")
    elif "agdd" in fish:
        sheet.warnings.append("Took agdd to be in thousands of degree days, since its values are so small.")
    if not {"agdd", "years"} & set(fish):
        sheet.refuse("Nothing says how long each fish was in the lake. Add agdd, or both stocking_date and date.")
        return
    for name in fish.columns.intersection(["life_stage", "ploidy"]):
        fish[name] = fish[name].map(spelled, na_action="ignore")
    for name in fish.columns.intersection(["map_mm", "mat", "tds"]):
        fish[name] = fish[name].fillna(fish.groupby("lake")[name].transform("median"))

    # Models can be compared only on the same fish, so a gap costs either its rows or its column.
    for name in fish.columns.difference(["year", "date", "stocking_date", "number_stocked", "area_ha", "species"]):
        blank = sheet.frame[name].isna()
        only_time = name in ("agdd", "years") and not {"agdd", "years"} <= set(sheet.frame)
        if blank.mean() > MOST_BLANK and not only_time:
            sheet.drop_column(name, f"Left out {name}, which is blank in {blank.sum():,} rows.")
        else:
            sheet.drop(blank, "with no dates" if name == "years" else f"with no {name}")

    fish = sheet.frame
    time = "agdd" if "agdd" in fish else "years"
    if (fish[time].nunique() < FEWEST_TIMES or len(sheet.each_fish()) < FEWEST_FISH) and not sheet.problems:
        sheet.refuse(
            f"A growth curve needs at least {FEWEST_FISH} fish, caught after three different times in the lake. Add "
            "more year classes."
        )
    if fish["lake"].nunique() > MAX_LAKES:
        sheet.refuse(
            f"There are {fish['lake'].nunique():,} lakes, and the limit is {MAX_LAKES:,}. Analyse regions separately."
        )
    sheet.refuse_rows(
        fish["length_cm"] < SMALLEST_OF_STOCKED * fish["stocking_length_cm"],
        "length_cm",
        "is far less than the length at stocking. Check both, and their units.",
    )
