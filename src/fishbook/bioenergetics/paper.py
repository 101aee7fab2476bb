"""What belongs to the paper alone: its public trout, its author's estimates, and the fish that we must simulate."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fishbook.bioenergetics import simulate
from fishbook.bioenergetics.analysis import population_of
from fishbook.bioenergetics.hatchery import Cohorts
from fishbook.bioenergetics.lakes import Lakes, believable, successive_captures
from fishbook.bioenergetics.likelihood import Interpretation
from fishbook.bioenergetics.population import Rates
from fishbook.bioenergetics.species import PRESETS, STEPS, seasonal_temperature
from fishbook.paths import DATA
from fishbook.sources import fetch

NAMES = ["Cheryl", "Cath", "Dads", "Meghan", "Moms", "Nestor", "Moose Pasture", "Wilderness"]
FIRST_YEAR = dict.fromkeys(NAMES, 2001) | {"Cath": 2006, "Meghan": 2006}
POSITIONS = {
    "nursery": ["Dads", "Moose Pasture", "Cath", "Meghan"],
    "headwater": ["Cheryl", "Moms", "Nestor", "Wilderness"],
}
# The constants that go with the stored estimates differ slightly from Table 2.
TROUT = replace(PRESETS["trout"], a=1e-5, b=3.009)
LATE_AGES, ONE_AGE = "Ages from 2005 on", "Cheryl, July 2001: all age 4"
COPIED, UNHATCHED = "Wilderness, 2002: copied rows", "Age 0 before hatching"
AS_PUBLISHED = Interpretation(published_errors=True, best_age=True)
PIKEMINNOW_ASSUMED = {"m": 0.3, "Qc": 3.0, "Qm": 2.0, "sigma": 1.57, "cv_tags": 0.1, "cv_ages": 0.1}


def _settings() -> dict[str, list[list[float]]]:
    blocks = fetch("LAMR/Recruitment_Model3.dat").read_text(encoding="latin-1").split("#")[1:]
    return {
        block.split()[0]: [list(map(float, line.split())) for line in block.splitlines()[1:] if line.strip()]
        for block in blocks
    }


def temperature() -> pd.DataFrame:
    settings = _settings()
    curves = zip(NAMES, *(settings[name][0] for name in ("Tmin", "Tmax", "Tyoff", "Twinter")), strict=True)
    return pd.DataFrame(
        {
            lake: seasonal_temperature(low, peak, offset, winter, np.arange(STEPS) / STEPS)
            for lake, low, peak, offset, winter in curves
        }
    )


def calendar() -> pd.DataFrame:
    """The author's own assignment of multipliers to years."""
    rows = []
    for lake, numbers in zip(NAMES, _settings()["gconind"], strict=True):
        rows += [(lake, FIRST_YEAR[lake], "")]
        rows += [
            (lake, FIRST_YEAR[lake] + k, f"{lake},{FIRST_YEAR[lake] + 1 + numbers.index(number)}")
            for k, number in enumerate(numbers, 1)
        ]
    return pd.DataFrame(rows, columns=["lake", "year", "gamma"])


def table(name: str) -> pd.DataFrame:
    return pd.read_csv(DATA / "published" / f"bioenergetics-{name}.csv")


def diet(species: str) -> pd.DataFrame:
    return table("diet").query("species == @species").merge(table("prey"))


def catches() -> pd.DataFrame:
    """A row per trout caught. Its `fault` names what is evidently wrong with the row, and is otherwise blank."""
    words = " ".join(
        line.partition("#")[0] for line in fetch("LAMR/Catches.dat").read_text(encoding="latin-1").splitlines()
    ).split()
    counts = np.array(words[:8], dtype=int)
    record = np.array(words[8 : 8 + 12 * counts.sum()], dtype=float).reshape(-1, 12)
    lake = pd.Series(np.repeat(NAMES, counts))
    fish = pd.DataFrame({"lake": lake, "fish": record[:, 1], "length_mm": record[:, 2], "age": record[:, 11]})
    fish = fish.assign(time=lake.map(FIRST_YEAR) + record[:, 5] - 1 + record[:, 0])[
        (record[:, 5] > 0) & (record[:, 2] > 0)
    ]

    def sample(lake: str, time: float) -> pd.Series:
        return (fish["lake"] == lake) & (fish["time"].round(3) == time)

    aged, june, september = fish["age"] >= 0, sample("Wilderness", 2002.438), sample("Wilderness", 2002.712)
    records = pd.MultiIndex.from_frame(fish[["fish", "length_mm", "age"]])
    faults = {
        LATE_AGES: aged & (fish["time"] >= 2005),
        ONE_AGE: aged & sample("Cheryl", 2001.548),
        COPIED: september & records.isin(records[june]),
        UNHATCHED: (fish["age"] == 0) & (fish["time"] % 1 < TROUT.hatching),
    }
    return fish.assign(fault=np.select(list(faults.values()), list(faults), ""))


def trout(cleaned: bool = False) -> Lakes:
    """The public trout after the paper's filters. If `cleaned`, copied rows and faulty ages are left out too."""
    fish = catches()
    if cleaned:
        fish = fish.assign(age=fish["age"].where(fish["fault"] == "", -1))[fish["fault"] != COPIED]
    pairs = successive_captures(fish[fish["fish"] > 0])
    return Lakes(
        pairs[believable(pairs)].reset_index(drop=True),
        fish[fish["age"] >= 0].reset_index(drop=True),
        temperature(),
        calendar(),
        TROUT,
        diet("trout"),
    )


def stored_estimates() -> pd.DataFrame:
    """The 50 means and SDs in the author's repository, in the order in which his later program names them."""
    terms = [
        "m",
        "Qm",
        "Qc",
        *(f"H[{lake}]" for lake in NAMES),
        *(f"gamma[{name}]" for name in calendar()["gamma"].unique() if name),
    ]
    columns = {
        name: pd.read_csv(fetch(f"LAMR/growth {file}.txt"), sep=" ")["x"].to_numpy()
        for name, file in (("estimate", "means"), ("sd", "sds"))
    }
    return pd.DataFrame(columns, index=pd.Index(terms, name="term"))


def stored_rates(draws: int = 0) -> list[Rates]:
    """The stored means, then any draws about them.

    Their correlations were not stored, so draws treat them as independent.
    """
    stored, years = stored_estimates(), calendar()
    rates = []
    for noise in [np.zeros(len(stored)), *np.random.default_rng(1).normal(size=(draws, len(stored)))]:
        values = stored["estimate"] + stored["sd"] * noise
        consumption = (
            values["H[" + years["lake"] + "]"].to_numpy()
            * values.reindex("gamma[" + years["gamma"] + "]", fill_value=1).to_numpy()
        )
        rates.append(Rates(consumption, values["m"], values["Qc"], values["Qm"]))
    return rates


def simulated_pikeminnow() -> tuple[Lakes, Rates]:
    """The paper's numbers of fish and of parameters. Nestor Lake feeds twice as well as the rest, as its text says."""
    rng, years, species = np.random.default_rng(1), calendar(), PRESETS["pikeminnow"]
    # The paper has five fewer multipliers for pikeminnow. We assume that 2005 kept the one before.
    years["gamma"] = years["gamma"].mask(years["year"] == 2005).ffill()
    multipliers = {name: rng.lognormal(0, 0.08) if name else 1 for name in years["gamma"].unique()}
    H = years["lake"].map(
        dict.fromkeys(NAMES, 1.5) | dict.fromkeys(["Cath", "Meghan", "Wilderness"], 1.25) | {"Nestor": 3.0}
    )
    assumed = PIKEMINNOW_ASSUMED
    rates = Rates((H * years["gamma"].map(multipliers)).to_numpy(), assumed["m"], assumed["Qc"], assumed["Qm"])
    empty = Lakes(
        *simulate.design(years, 2881, 7602, int(species.oldest), rng), temperature(), years, species, diet("pikeminnow")
    )
    return simulate.lengths(empty, population_of(empty), rates, assumed["sigma"], assumed["cv_ages"], rng), rates


def simulated_hatchery() -> tuple[Cohorts, Rates, Rates]:
    """Table 1's cohorts with an autumn catch of 15 each, their true rates, and those of the wild fish."""
    rng, stored = np.random.default_rng(1), stored_rates()[0]
    stocked = (
        table("stocking")
        .melt(["size_class", "date", "length_mm", "cv"], var_name="lake", value_name="density")
        .dropna(ignore_index=True)
    )
    date = pd.to_datetime(stocked["date"])
    # Table 1 has the age-0 fish stocked in June, which is when they hatch. We follow the text: mid-August.
    stocked = stocked.assign(
        year=date.dt.year, time=((date.dt.day_of_year - 1) / 365).mask(stocked["size_class"] == "Age 0", 226 / 365)
    )
    wild = replace(
        stored, consumption=stocked.merge(calendar().assign(wild=stored.consumption), how="left")["wild"].to_numpy()
    )
    true = replace(wild, consumption=wild.consumption * rng.lognormal(0, 0.1, len(stocked)))
    cohorts = Cohorts(stocked, temperature(), TROUT)
    cohorts.cells = simulate.net(cohorts, true, 15, rng)
    return cohorts, true, wild
