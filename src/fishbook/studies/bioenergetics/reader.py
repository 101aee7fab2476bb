"""Read tags, ages, temperatures and diet, and apply the paper's filters."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fishbook.bioenergetics.lakes import (
    FASTEST_MM_PER_YEAR,
    MOST_SHRINKAGE_MM,
    UNNAMED,
    Lakes,
    believable,
    calendar,
    successive_captures,
)
from fishbook.bioenergetics.species import PRESETS, Species
from fishbook.options import checked
from fishbook.studies.bioenergetics import temperatures
from fishbook.studies.bioenergetics.schema import DIGESTIBLE, OPTIONS, TABLES
from fishbook.studies.questions.problems import ignoring, setting
from fishbook.studies.reading.files import Source
from fishbook.studies.reading.headers import Columns
from fishbook.studies.reading.reader import Reading, Where
from fishbook.studies.reading.sheet import Sheet
from fishbook.studies.reading.text import plain_name, quote
from fishbook.studies.trial_run import ends_a_trial_run

# With more than this share of the recaptures unbelievable, they are not just misread tags.
MOST_UNBELIEVABLE = 0.35
# If more than this share of them grew, a higher limit is offered: twice this quantile of their rates, rounded up.
NEARLY_ALL_GREW, FAST_QUANTILE, LIMIT_STEP_MM = 0.85, 0.9, 100
MAX_AGE = 60
# This many fry caught before the hatching date put it in doubt. The one offered is this long before the first.
FEWEST_EARLY_FRY, FRY_UNSEEN_YEARS = 3, 0.2
FEWEST_RECORDS, MAX_LAKE_YEARS = 20, 300
PAIR_COLUMNS, AGE_COLUMNS = ["lake", "time1", "time2", "length1", "length2"], ["lake", "time", "age", "length_mm"]
AVERAGE_INVERTEBRATES = pd.DataFrame(
    [{"prey": "Invertebrates", "proportion": 1.0, "energy_j_per_g": 21_492, "digestible": DIGESTIBLE, "length_mm": 0}]
)


@ends_a_trial_run
@checked(OPTIONS)
def read(
    source: Source,
    columns: Columns | None = None,
    species: str = "trout",
    constants: Mapping[str, float] | list[str] | str | None = None,
    fastest_mm: float = FASTEST_MM_PER_YEAR,
    *,
    where: Where | None = None,
    ignore: Sequence[str] = (),
    use: Sequence[str] = (),
) -> Lakes:
    """Read and check a folder, a workbook or a dict of DataFrames. Raises InputError with everything that is wrong."""
    changes = _changes(constants)
    chosen = replace(PRESETS[species], **changes)
    reading = Reading(source, columns, where, ignore, use)
    sheets = reading.read(*TABLES)
    if "temperature" not in sheets or not {"tags", "ages"} & set(sheets):
        reading.problems.add(
            reading.grids[0].origin,
            "This chapter needs the table temperature, and tags or ages or both. Give a folder or a workbook "
            "that holds them.",
        )
    if "tags" in sheets and "event" in (tags := sheets["tags"].frame):
        released = (
            tags["date"]
            .where(tags["event"].str.casefold() == "release")
            .groupby([tags.get("lake", tags["fish"]), tags["fish"]])
            .transform("min")
        )
        sheets["tags"].refuse_rows(
            tags["date"] < released, "date", "is a recapture before the fish's release. Correct the date or the tag."
        )
    reading.finish()

    named = sorted(
        {
            lake
            for sheet in sheets.values()
            if "lake" in sheet.frame and sheet.table.name != "temperature"
            for lake in sheet.frame["lake"].dropna()
        }
    )
    for name in {"tags", "ages", "temperature"} & set(sheets):
        sheet = sheets[name]
        if "lake" not in sheet.frame and len(named) > 1 and name != "temperature":
            sheet.refuse("The other table names several lakes, and this one names none. Add a column lake.")
        if "lake" not in sheet.frame:
            sheet.frame["lake"] = named[0] if named else UNNAMED
        sheet.drop(sheet.frame["lake"].isna(), "with no lake")
        sheet.frame["lake"] = sheet.frame["lake"].map(
            {
                lake: next((n for n in named if plain_name(n) == plain_name(lake)), lake)
                for lake in sheet.frame["lake"].unique()
            }
        )
        dates = sheet.frame["date"].dt
        sheet.frame["time"] = dates.year + (dates.day_of_year - 1) / (365 + dates.is_leap_year)
    if {"tags", "ages"} <= set(sheets) and sheets["tags"].origin == sheets["ages"].origin:
        _note_year_classes(sheets["tags"], sheets["ages"])
        _age_each_fish_once(sheets["tags"], sheets["ages"])
    pairs = _pairs(sheets["tags"], fastest_mm) if "tags" in sheets else pd.DataFrame(columns=PAIR_COLUMNS, dtype=float)
    ages = _ages(sheets["ages"], chosen) if "ages" in sheets else pd.DataFrame(columns=AGE_COLUMNS, dtype=float)
    first = sheets.get("tags") or sheets["ages"]
    if len(pairs) + len(ages) < FEWEST_RECORDS:
        first.refuse(
            f"There are only {len(pairs)} usable recaptures and {len(ages)} ages, and the model needs "
            f"{FEWEST_RECORDS} in all. Check that tags match."
        )
    reading.finish()
    years = calendar(pairs, ages)
    if len(years) > MAX_LAKE_YEARS:
        first.refuse(
            f"The data span {len(years):,} lake-years, and the limit is {MAX_LAKE_YEARS}. Check the dates, or "
            "analyse fewer lakes at a time."
        )
    temperature = temperatures.seasonal_curves(sheets["temperature"], list(years["lake"].unique()))
    if len(temperature):
        temperatures.question_seasons(sheets["temperature"], temperature, chosen, changes)
    if "diet" in sheets:
        sheets["diet"].fill({"digestible": DIGESTIBLE, "length_mm": 0})
        diet = sheets["diet"].frame
        sheets["diet"].refuse_rows(
            diet.groupby("length_mm")["proportion"].transform("sum") == 0,
            "proportion",
            "adds up to zero. Give each length some prey.",
        )
    reading.finish()
    chosen = replace(chosen, oldest=max(chosen.oldest, ages["age"].max() if len(ages) else 0))
    lakes = Lakes(
        pairs.reset_index(drop=True),
        ages.reset_index(drop=True),
        temperature,
        years,
        chosen,
        sheets["diet"].frame if "diet" in sheets else AVERAGE_INVERTEBRATES,
        reading,
        {"tags": pairs.index, "ages": ages.index},
    )
    temperatures.warn_of_heat(sheets["temperature"], lakes)
    temperatures.warn_of_gaps(sheets["temperature"], lakes)
    if lakes.ages_unknown:
        reading.notes.append("Few or no fish were aged, and tags alone cannot show how old a fish is.")
    return lakes


def _changes(constants: Iterable[str] | None) -> dict[str, float]:
    return {name: float(value) for name, value in (text.split("=") for text in constants or [])}


def _note_year_classes(tags: Sheet, ages: Sheet) -> None:
    """A tagged fish that was aged need not be tried at every age. Its earliest reading is taken as the surest."""
    fish = tags.frame.sort_values("time", kind="stable")
    hatched = np.floor(fish["time"]) - np.floor(ages.frame["age"].astype(float)).reindex(fish.index)
    tags.frame["hatched"] = hatched.groupby([fish["lake"], fish["fish"]]).transform("first")


def _age_each_fish_once(tags: Sheet, ages: Sheet) -> None:
    """A recapture already counts as growth, and its age is no new evidence."""
    aged = tags.frame[tags.frame.index.isin(ages.frame.index)].sort_values("time", kind="stable")
    again = aged.index[aged.duplicated(["lake", "fish"])]
    repeated = pd.Series(ages.frame.index.isin(again), ages.frame.index)
    ages.drop(repeated, "for fish already aged at an earlier capture", "wish")


def _question_recaptures(sheet: Sheet, pairs: pd.DataFrame, fastest_mm: float) -> None:
    """A few unbelievable recaptures are misread tags. Many mean that the filter or the tags are not what they seem."""
    later = pairs[pairs["time2"] > pairs["time1"]]
    if pairs.empty:
        sheet.warnings.append("No fish was caught twice, so the tags say nothing about growth. Check that tags match.")
    elif len(later) >= FEWEST_RECORDS and (share := 1 - believable(later, fastest_mm).mean()) > MOST_UNBELIEVABLE:
        rate = (later["length2"] - later["length1"]) / (later["time2"] - later["time1"])
        answers = [ignoring(sheet.header("fish"))]
        if (rate > 0).mean() > NEARLY_ALL_GREW:
            faster = LIMIT_STEP_MM * np.ceil(2 * rate.quantile(FAST_QUANTILE) / LIMIT_STEP_MM)
            answers.insert(0, setting("fastest_mm", int(faster)))
        sheet.refuse(
            f"{share:.0%} of the recaptures shrank over {MOST_SHRINKAGE_MM} mm or grew over {fastest_mm:g} mm a year. "
            f"Either these fish grow faster than that, or {quote(sheet.header('fish'))} does not identify a fish, or "
            "the lengths are in mixed units.",
            answers,
        )


def _pairs(sheet: Sheet, fastest_mm: float) -> pd.DataFrame:
    pairs = successive_captures(sheet.frame)
    _question_recaptures(sheet, pairs, fastest_mm)
    kept = believable(pairs, fastest_mm)
    reason = (
        f"as recaptures on the same day, or after shrinking over {MOST_SHRINKAGE_MM} mm or growing over "
        f"{fastest_mm:g} mm a year"
    )
    sheet.drop(pd.Series(sheet.frame.index.isin(pairs.index[~kept]), sheet.frame.index), reason, "judgement")
    once = ~sheet.frame.duplicated(["lake", "fish"], keep=False)
    sheet.drop(once, "for fish with no usable recapture", "wish")
    return pairs[kept].filter([*PAIR_COLUMNS, "hatched"]).sort_values(PAIR_COLUMNS)


def _ages(sheet: Sheet, species: Species) -> pd.DataFrame:
    unhatched = (sheet.frame["age"] < 1) & (sheet.frame["time"] % 1 < species.hatching)
    if unhatched.sum() >= FEWEST_EARLY_FRY:
        earliest = sheet.frame.loc[unhatched, "time"].mod(1).min()
        sheet.warn_rows(
            unhatched,
            "age",
            f"fish of age 0 were caught as early as {earliest:.2f} of the way through the year, and the model's fish "
            f"hatch at {species.hatching:g}. They were left out. If their ages are right, the model's young fish start "
            "too late: give the time of year at which yours hatch, as in -p constants "
            f"hatching={max(earliest - FRY_UNSEEN_YEARS, 0):.2f}.",
        )
    sheet.drop(unhatched, "of age 0 caught before the date of hatching", "judgement")
    sheet.refuse_rows(
        sheet.frame["age"] > MAX_AGE, "age", f"is above the limit of {MAX_AGE}. Correct it, or leave it blank."
    )
    ages = sheet.each_fish().assign(age=lambda fish: np.floor(fish["age"]))
    return ages[AGE_COLUMNS].sort_values(AGE_COLUMNS)
