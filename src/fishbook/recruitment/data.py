"""Read whichever of the chapter's tables a user has, and work out which stages they allow."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from fishbook.inputs import columns as common
from fishbook.inputs.files import Source
from fishbook.inputs.options import SEED, Option, number
from fishbook.inputs.reader import Reading, Sheet
from fishbook.inputs.schema import Column, Table

FEWEST_FISH, FEWEST_YEARS = 5, 4
_COUNT = (0, 1e7)
VISIT = Column(
    "visit",
    "text",
    "Identifier of the visit. In both `counts` and `lengths`, it has the counts made from the lengths",
    False,
    ("visit id",),
)
INDEX = Column("index", "flag", "1 under an older design of fixed index sites", False, ("index site",))
COUNTS = Table(
    "counts",
    "a row per snorkel count. With `resightings`, it gives abundance.",
    (
        common.YEAR_OR_DATE,
        Column("site", "text", "Name of the site", synonyms=("site id", "site name")),
        Column("site_length_m", "number", "Length of bank in the site", positive=True),
        Column("age1", "integer", "Age-1 fish seen", False, ("count", "count age 1", "age 1 count"), _COUNT),
        Column("age2", "integer", "Age-2 fish seen", False, ("count age 2", "age 2 count"), _COUNT),
        Column("swimmer", "text", "Who counted", False, ("observer", "snorkeller", "snorkeler")),
        Column("rkm", "number", "River kilometre", False, ("river km", "river kilometre", "river kilometer")),
        Column(
            "proportion",
            "number",
            "Share of the site surveyed, if not all",
            False,
            ("survey proportion",),
            (0, 1),
            True,
        ),
        Column("marking", "flag", "1 if the site held marked fish", False),
        INDEX,
        VISIT,
    ),
)
RESIGHTINGS = Table(
    "resightings",
    "a row per trial in which marked fish were looked for again.",
    (
        Column("marked", "integer", "Fish marked", limits=_COUNT),
        Column("resighted", "integer", "Marked fish seen again", synonyms=("resightings", "recaptured"), limits=_COUNT),
        Column("age", "integer", "1 or 2; without it the trials serve both ages", False, limits=(1, 2)),
        INDEX,
    ),
)
LENGTHS = Table(
    "lengths",
    "a row per fish whose length was judged by eye, or measured.",
    (
        common.YEAR_OR_DATE,
        Column("observer", "text", "Who judged it, or `measured`", synonyms=("swimmer", "snorkeller", "snorkeler")),
        common.LENGTH_MM,
        VISIT,
    ),
)
FISH = Table(
    "fish",
    "a row per weighed adult, for condition and fecundity.",
    (
        common.YEAR_OR_DATE,
        common.LENGTH_MM,
        common.MASS_KG,
        Column(
            "fecundity", "number", "Eggs, for the females in which they were counted", False, ("eggs",), positive=True
        ),
    ),
)
SPAWNERS = Table(
    "spawners",
    "a row per year. With `fish`, it gives egg deposition.",
    (
        common.YEAR,
        Column("spawners", "number", "Spawners of both sexes", synonyms=("escapement",), positive=True),
        replace(
            common.LENGTH_MM,
            required=False,
            meaning="Their mean length, where known",
            synonyms=("mean length", "spawner length", "fl"),
        ),
        Column(
            "catch_mass_kg",
            "number",
            "Mean mass in the anglers' catch, to predict missing lengths",
            False,
            ("catch weight",),
            positive=True,
        ),
    ),
)
STOCK_RECRUIT = Table(
    "stock_recruit",
    "a row per spawning year, in any units. It can be given alone.",
    (
        replace(common.YEAR, synonyms=("yr", "brood year", "spawn year", "year class")),
        Column(
            "stock", "number", "Eggs, spawners or spawning biomass", synonyms=("eggs", "spawners", "ssb"), positive=True
        ),
        Column("recruits", "number", "The recruits that it produced", synonyms=("recruitment",), positive=True),
        Column("sd_log_recruits", "number", "Standard error of log recruits", False, positive=True),
    ),
)
TABLES = (COUNTS, RESIGHTINGS, LENGTHS, FISH, SPAWNERS, STOCK_RECRUIT)
OPTIONS = {
    "shoreline_km": Option(
        number(1e-3), "Length of bank that the sites represent; without it, totals are for the sites alone"
    ),
    "age1_max_mm": Option(number(1), "Longest age-1 fish; age-2 fish are taken to be up to twice this"),
    "min_length_mm": Option(number(0), "Shortest adult to use for condition and fecundity"),
    "eggs_per_female": Option(
        number(1), "For turning the reference point from eggs into spawners; by default the mean in `fish`"
    ),
    "seed": SEED,
}


@dataclass(frozen=True)
class Study:
    """The tables that were given, with the settings that belong to the data rather than to the models."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    shoreline_km: float | None = None
    age1_max_mm: float = 100
    reading: Reading | None = None

    @property
    def counted_from_lengths(self) -> bool:
        return all("visit" in self.tables.get(name, ()) for name in ("counts", "lengths"))

    @property
    def ages(self) -> list[int]:
        """The ages whose abundance can be estimated."""
        if not {"counts", "resightings"} <= set(self.tables):
            return []
        trials = self.tables["resightings"]
        counted = [age for age in (1, 2) if self.counted_from_lengths or f"age{age}" in self.tables["counts"]]
        return [age for age in counted if "age" not in trials or (trials["age"] == age).any()]

    def skipped(self) -> dict[str, str]:
        """What each stage that cannot run would need."""
        tables = self.tables
        fish, spawners = tables.get("fish", pd.DataFrame()), tables.get("spawners", pd.DataFrame(columns=["year"]))
        surveyed = set(tables["counts"]["year"]) if self.ages else set()
        fecundity = "fecundity" in fish and fish["fecundity"].count() >= FEWEST_FISH
        eggs = fecundity and "length_mm" in spawners
        chained = eggs and 1 in self.ages and len(surveyed & set(spawners["year"] + 1)) >= FEWEST_YEARS
        needs = {
            "length correction": ("lengths" in tables, "the table lengths"),
            "abundance": (bool(self.ages), "the tables counts and resightings, for the same age"),
            "condition": ("fish" in tables, "the table fish"),
            "fecundity": (fecundity, f"the fecundity of at least {FEWEST_FISH} fish"),
            "egg deposition": (eggs, "fecundity, and the table spawners with some lengths"),
            "stock-recruitment": (
                chained or "stock_recruit" in tables,
                f"the table stock_recruit, or eggs and the next year's age-1 abundance for {FEWEST_YEARS} years",
            ),
            "survival": (
                len(self.ages) == 2 and sum(year + 1 in surveyed for year in surveyed) >= FEWEST_YEARS,
                f"both ages counted in {FEWEST_YEARS} pairs of consecutive years",
            ),
        }
        return {stage: need for stage, (met, need) in needs.items() if not met}

    @property
    def pages(self) -> list[str]:
        stages = {
            "lengths": "length correction",
            "abundance": "abundance",
            "adults": "condition",
            "eggs": "egg deposition",
            "reference-point": "stock-recruitment",
            "survival": "survival",
        }
        return ["chain", *(page for page, stage in stages.items() if stage not in self.skipped())]


def read(
    source: Source,
    columns: Mapping[str, str] | None = None,
    shoreline_km: float | None = None,
    age1_max_mm: float = 100,
    min_length_mm: float = 0,
) -> Study:
    """Read and check one table, a folder, a workbook or a dict of DataFrames.

    Raises InputError with all that is wrong.
    """
    reading = Reading(source, columns)
    sheets = reading.read(*TABLES)
    for name, sheet in sheets.items():
        if name == "fish":
            sheet.drop(sheet.frame["length_mm"] < min_length_mm, "shorter than min_length_mm")
        _CHECKS[name](sheet)
    if all(name in sheets and "visit" in sheets[name].frame for name in ("counts", "lengths")):
        _check_visits(sheets["counts"], sheets["lengths"])
    elif "counts" in sheets and not {"age1", "age2"} & set(sheets["counts"].frame):
        sheets["counts"].refuse(
            'No column holds the counts. Add age1 or age2, or name yours with --column "age1=HEADER".'
        )
    reading.finish()
    tables = {name: sheet.frame.sort_values(list(sheet.frame), ignore_index=True) for name, sheet in sheets.items()}
    study = Study(tables, shoreline_km, age1_max_mm, reading)
    if study.pages == ["chain"]:
        stage = {"spawners": "egg deposition"}.get(name := next(iter(sheets)), "abundance")
        sheets[name].refuse(f"No analysis can run on these tables alone. For {stage}, give {study.skipped()[stage]}.")
    reading.finish()
    return study


def _check_counts(sheet: Sheet) -> None:
    sheet.fill({"proportion": 1.0, "marking": 0, "index": 0, "swimmer": "unknown"})
    if "rkm" in sheet.frame:
        sheet.frame["rkm"] = sheet.frame["rkm"].fillna(sheet.frame.groupby("site")["rkm"].transform("median"))
        sheet.refuse_rows(
            sheet.frame["rkm"].isna(), "rkm", "is missing. Give each site a river kilometre on at least one row."
        )
    for age in sheet.frame.columns.intersection(["age1", "age2"]):
        if blank := sheet.frame[age].isna().sum():
            sheet.notes.append(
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


def _check_lengths(sheet: Sheet) -> None:
    sheet.note_outliers(np.log(sheet.frame["length_mm"]), "length")


def _check_fish(sheet: Sheet) -> None:
    fish = sheet.frame
    if fish["length_mm"].nunique() < FEWEST_FISH and not sheet.problems:
        sheet.refuse(
            f"Condition needs fish of at least {FEWEST_FISH} different lengths. Add fish, or lower min_length_mm."
        )
    condition = np.log(1e8 * fish["mass_kg"] / fish["length_mm"] ** 3)
    if abs(condition.median()) > np.log(30):
        sheet.refuse("The masses are impossible for these lengths. Check the units in the two headers.")
    sheet.note_outliers(condition, "mass for length")


def _check_years(sheet: Sheet) -> None:
    sheet.refuse_rows(sheet.frame["year"].duplicated(keep=False), "year", "is repeated. Give one row for each year.")


def _check_stock_recruit(sheet: Sheet) -> None:
    _check_years(sheet)
    if "sd_log_recruits" in sheet.frame:
        sheet.drop(sheet.frame["sd_log_recruits"].isna(), "with no sd_log_recruits")
    if sheet.frame["stock"].nunique() < FEWEST_YEARS and not sheet.problems:
        sheet.refuse(f"A stock-recruit curve needs at least {FEWEST_YEARS} years with different stocks. Add years.")
    sheet.note_outliers(np.log(sheet.frame["recruits"]), "recruits")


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
        counts.notes.append(
            "The counts are made afresh from the corrected lengths. To use your own, remove the column visit."
        )


_CHECKS = {
    "counts": _check_counts,
    "resightings": _check_resightings,
    "lengths": _check_lengths,
    "fish": _check_fish,
    "spawners": _check_years,
    "stock_recruit": _check_stock_recruit,
}
