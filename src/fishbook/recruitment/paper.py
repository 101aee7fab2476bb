"""What belongs to the report alone: its public adult data, and snorkel surveys simulated to follow from them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fishbook.published import published
from fishbook.recruitment import eggs, simulate
from fishbook.recruitment.study import Study
from fishbook.sources import fetch

MIN_LENGTH_MM = 500
EGGS_PER_FEMALE = 6000
DAYS_ON_THE_GROUNDS, SPAWNERS_PER_PEAK_FISH = 11.9, 3.08
# The survey's top class, 7 kg and over, is open.
CLASS_MASS_KG = {0: 1, 2: 3.5, 5: 6, 7: 8}


def _table(name: str) -> pd.DataFrame:
    return pd.read_csv(fetch(f"kootlake/{name}.csv"))


def _listed_spawners() -> pd.Series:
    """Mean length in mm by year, from the province's own list of spawners. It has years that `fish` does not mark."""
    listed = pd.read_excel(fetch("kootlake/spawners_2024.xlsx"), "Biodata", header=2, engine="calamine")
    return 10 * listed["Length"].groupby(pd.to_numeric(listed["Year"], errors="coerce")).mean()


def small_females() -> pd.DataFrame:
    """Two samples whose eggs were counted, and which the report's fecundity model did not use."""
    lake = _table("fish").query("Length < @MIN_LENGTH_MM")
    later = pd.read_excel(fetch("kootlake/fecundity_2022.xlsx"), engine="calamine")
    samples = {
        "Lake females, 2015-2017": {"mass_kg": lake["Weight"], "fecundity": lake["Fecundity"]},
        "Spawners, 2022": {"mass_kg": later["Fish Weight (g)"] / 1000, "fecundity": later["Total eggs in skein"]},
    }
    return pd.concat(pd.DataFrame(columns).dropna().assign(sample=name) for name, columns in samples.items())


def adults() -> Study:
    """The real data alone."""
    record = _table("fish")
    fish = record.rename(columns={"Year": "year", "Length": "length_mm", "Weight": "mass_kg", "Fecundity": "fecundity"})
    fish = fish.loc[
        (fish["length_mm"] >= MIN_LENGTH_MM) & fish["mass_kg"].notna(), ["year", "length_mm", "mass_kg", "fecundity"]
    ]

    counted = _table("gerrard").set_index("Year")
    number = (counted["FishDays"] / DAYS_ON_THE_GROUNDS).fillna(counted["PeakCount"] * SPAWNERS_PER_PEAK_FISH)
    recent = _table("fish_recent")
    # These lengths are in cm, but for one that was entered in mm.
    recent["Length"] = recent["Length"].where(recent["Length"] > 200, 10 * recent["Length"])
    length = pd.concat([record[record["Location"] == "river"], recent]).groupby("Year")["Length"].mean()
    length = length.combine_first(_listed_spawners())
    catch = _table("fishery_catch").query("Species == 'RB'")
    caught = catch["Harvested"] + catch["Released"]
    # A season's anglers fish for the trout that spawn in the spring at its end.
    mass = (caught * catch["MinWeight"].map(CLASS_MASS_KG)).groupby(catch["EndYear"]).sum() / caught.groupby(
        catch["EndYear"]
    ).sum()
    spawners = pd.DataFrame({"spawners": number, "length_mm": length, "catch_mass_kg": mass}).dropna(subset="spawners")
    return Study(
        {
            "fish": fish.astype({"year": int}).reset_index(drop=True),
            "spawners": spawners.rename_axis("year").reset_index().astype({"year": int}),
        },
        method="published",
    )


def eggs_at_published_values(real: Study) -> pd.Series:
    """Egg deposition with no sampling in it, so that the simulated surveys are the same at every effort level."""
    fish, spawners = real.tables["fish"], real.tables["spawners"]
    condition, fecundity = (
        {name: np.array([value]) for name, value in published("recruitment", table).items()}
        for table in ("Table 7", "Table 10")
    )
    residual = (
        np.log(1000 * fish["mass_kg"]) - condition["bWeight"] - condition["bWeightLength"] * np.log(fish["length_mm"])
    )
    effects = residual.groupby(fish["year"]).mean()
    both = np.log(spawners[["catch_mass_kg", "length_mm"]].dropna())
    level, slope = both[["length_mm"]].mean().to_numpy(), np.array([1 / 3])
    length = eggs.spawner_lengths(
        spawners, {"bLength": level, "bLengthCatch": slope, "sLength": np.zeros(1)}, np.zeros((1, len(spawners)))
    )
    laid = eggs.deposition(
        spawners, length, condition | {"bWeightYear": effects.to_numpy()[None]}, effects.index.to_numpy(), fecundity
    )
    return pd.Series(laid[0], spawners["year"].to_numpy())


def snorkel_survey() -> simulate.Survey:
    return simulate.survey(eggs_at_published_values(adults()), simulate.Design(), np.random.default_rng(1))


def study() -> Study:
    """The real adults, with the simulated snorkel surveys."""
    real, survey = adults(), snorkel_survey()
    return replace(real, tables=real.tables | survey.tables, shoreline_km=survey.shoreline_km)
