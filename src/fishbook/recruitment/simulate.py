"""Simulate snorkel surveys from the report's coefficients, with abundances that follow from the eggs laid."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from fishbook.published import published
from fishbook.recruitment.curves import log_recruits
from fishbook.recruitment.snorkel import expected_counts, rkm_powers

MEAN_LENGTH_MM = {1: 65, 2: 140}
SD_LOG_LENGTH, SD_OBSERVER_BIAS, SD_JUDGEMENT = 0.13, 0.08, 0.05
# The report scales residual variation by each year's standard error, which it does not give.
ASSUMED_SE_LOG_RECRUITS = 0.17


@dataclass(frozen=True)
class Design:
    """What the report does not say about its surveys, and we assume."""

    visits: int = 3274
    years: tuple[int, ...] = (*range(2006, 2015), *range(2016, 2021))
    last_index_year: int = 2010
    sites: int = 500
    index_sites: int = 100
    swimmers: int = 12
    marking_share: float = 0.05
    measured_per_year: int = 100


@dataclass(frozen=True)
class Survey:
    tables: dict[str, pd.DataFrame]
    shoreline_km: float
    true_totals: pd.DataFrame
    true_bias: pd.DataFrame


def true_totals(eggs: pd.Series, rng: np.random.Generator) -> pd.DataFrame:
    """Fish of each age by year, from the published Beverton-Holt curve and survival rate."""
    curve, survival = published("recruitment", "Table 13"), published("recruitment", "Table 18")
    noise = rng.lognormal(0, [[curve["sScaling"] * ASSUMED_SE_LOG_RECRUITS], [survival["sRecruits"]]], (2, len(eggs)))
    age1 = curve["a"] * eggs / (1 + curve["b"] * eggs) * noise[0]
    age2 = age1 * expit(survival["bSurvival"]) * noise[1]
    return pd.DataFrame({1: age1.set_axis(eggs.index + 1), 2: age2.set_axis(eggs.index + 2)})


def survey(eggs: pd.Series, design: Design, rng: np.random.Generator, visits: pd.DataFrame | None = None) -> Survey:
    """`eggs` is indexed by year, and must begin two years before the first survey. `visits` repeats a schedule."""
    visits = schedule(design, rng) if visits is None else visits
    totals = true_totals(eggs, rng).loc[list(design.years)]
    sites = visits.assign(**dict(zip("abcd", rkm_powers(visits).T, strict=True))).groupby("site").first()
    seen, trials, shoreline_m = {}, [], None
    for age, table in ((1, "Table 2"), (2, "Table 4")):
        values = {name: np.asarray(value) for name, value in published("recruitment", table).items()}
        values["bDensityRkm"] = np.array([values[f"bDensityRkm[{power}]"] for power in range(1, 5)])
        values["bDensitySite"] = rng.normal(0, values["sDensitySite"], len(sites))
        values["bEfficiencySwimmer"] = rng.normal(0, values["sEfficiencySwimmer"], visits["swimmer"].nunique())
        log_density = (
            values["bDensity"] + sites[list("abcd")].to_numpy() @ values["bDensityRkm"] + values["bDensitySite"]
        )
        per_metre = np.average(np.exp(log_density), weights=sites["site_length_m"])
        # The length of bank is whatever makes the published age-1 density and the published curve agree.
        shoreline_m = shoreline_m or np.exp(np.log(totals[1]).mean()) / per_metre
        values["bDensityYear"] = np.log(totals[age].to_numpy() / per_metre / shoreline_m)
        shape = values["sDispersion"]
        seen[age] = rng.negative_binomial(shape, shape / (shape + expected_counts(visits, values)))
        index = visits.loc[visits["marking"] == 1, "index"].to_numpy()
        logit = (
            values["bEfficiency"]
            + values["bEfficiencyMarking"]
            + index * (values["bEfficiencyIndex"] + values["bEfficiencyMarkingIndex"])
        )
        marked = 1 + rng.poisson(8 / age**2, len(index))
        trials.append(
            pd.DataFrame(
                {"marked": marked, "resighted": rng.binomial(marked, expit(logit)), "age": age, "index": index}
            )
        )
    lengths, bias = _judged_lengths(visits, seen, design, rng)
    return Survey(
        {"counts": visits, "resightings": pd.concat(trials, ignore_index=True), "lengths": lengths},
        float(shoreline_m or 0) / 1000,
        totals,
        bias,
    )


def schedule(design: Design, rng: np.random.Generator) -> pd.DataFrame:
    year = np.sort(np.resize(design.years, design.visits))
    index = year <= design.last_index_year
    site = rng.integers(np.where(index, design.index_sites, design.sites))
    visits = {
        "visit": [f"V{number:05d}" for number in range(design.visits)],
        "year": year,
        "site": [f"S{number:04d}" for number in site],
        "site_length_m": rng.integers(60, 141, design.sites)[site],
        "rkm": rng.uniform(0, 60, design.sites).round(1)[site],
        "swimmer": [
            f"Swimmer {number + 1:02d}" for number in (year + rng.integers(5, size=len(year))) % design.swimmers
        ],
        "proportion": rng.choice([1, 0.75, 0.5], len(year), p=[0.8, 0.1, 0.1]),
        "marking": (rng.random(len(year)) < design.marking_share).astype(int),
        "index": index.astype(int),
    }
    return pd.DataFrame(visits)


def _judged_lengths(
    visits: pd.DataFrame, seen: dict[int, np.ndarray], design: Design, rng: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each swimmer has a bias of their own in each year, and rounds to 5 mm."""
    own = visits[["visit", "year", "swimmer"]].rename(columns={"swimmer": "observer"})
    bias = own[["year", "observer"]].drop_duplicates()
    bias = bias.assign(bias=rng.lognormal(0, SD_OBSERVER_BIAS, len(bias)))
    fish = pd.concat([own.loc[own.index.repeat(count)].assign(age=age) for age, count in seen.items()]).merge(bias)
    in_hand = fish.groupby("year").sample(design.measured_per_year, replace=True, random_state=rng)
    fish = pd.concat([fish, in_hand.assign(observer="measured", visit=None, bias=1.0)], ignore_index=True)
    judged = (fish["observer"] != "measured").to_numpy()
    length = (
        fish["age"].map(MEAN_LENGTH_MM)
        * fish["bias"]
        * rng.lognormal(0, np.hypot(SD_LOG_LENGTH, SD_JUDGEMENT * judged))
    )
    step = np.where(judged, 5, 1)
    return fish[["year", "observer", "visit"]].assign(length_mm=(length / step).round().astype(int) * step), bias


def broods(rng: np.random.Generator, model: str, a: float, bend: float, years: int = 30) -> pd.DataFrame:
    """Stocks on both sides of the `bend`, which is `lrp` or `Smax`, and recruits that scatter by about 40%."""
    stock = bend * rng.lognormal(0.5 if model == "stock-recruitment" else 0, 0.8, years)
    median = np.exp(log_recruits(model, np.array([a]), np.array([bend]), stock)[0])
    return pd.DataFrame(
        {"year": 1991 + np.arange(years), "stock": stock, "recruits": median * rng.lognormal(0, 0.4, years)}
    )


def plain_survey(
    rng: np.random.Generator, age1: np.ndarray, age2: np.ndarray, sites: int = 15, efficiency: float = 0.4
) -> dict[str, pd.DataFrame]:
    """The same sites swum yearly by equally good swimmers, and forty trials. `age1` and `age2` are yearly totals."""
    year_idx, site_idx = np.divmod(np.arange(len(age1) * sites), sites)
    share = rng.lognormal(0, 0.4, sites)
    counts = pd.DataFrame({"year": 2011 + year_idx, "site": [f"S{site:02d}" for site in site_idx], "site_length_m": 80})
    for name, totals in (("age1", age1), ("age2", age2)):
        expected = efficiency * totals[year_idx] * share[site_idx] / share.sum()
        counts[name] = rng.negative_binomial(8, 8 / (8 + expected))
    counts = counts.assign(swimmer=np.resize(list("ABCD"), len(counts)), marking=(counts.index % 7 < 2).astype(int))
    marked = rng.integers(5, 20, 40)
    trials = pd.DataFrame({"marked": marked, "resighted": rng.binomial(marked, efficiency), "age": [1, 2] * 20})
    return {"counts": counts, "resightings": trials}


def example() -> dict[str, pd.DataFrame]:
    """An imaginary river with every table of the chain, and fewer visits than the report."""
    rng = np.random.default_rng(1)
    years = np.arange(2008, 2023)
    length, condition = rng.normal(680, 60, len(years)), rng.normal(0, 0.1, len(years))
    # A run that collapses and recovers. Only lean years show how steeply the curve starts, and only crowded ones
    # where it levels off.
    run = np.geomspace(4000, 10, 8)
    number = (np.concatenate([run, run[-2::-1]]) * rng.lognormal(0, 0.3, len(years))).round()

    def mass_kg(length: np.ndarray, effect: np.ndarray) -> np.ndarray:
        return np.exp(-12.64 + effect) * length**3.2 / 1000

    def eggs(mass_kg: np.ndarray) -> np.ndarray:
        return 2.5 * (1000 * mass_kg) ** 0.9

    year_idx, size = rng.integers(len(years), size=300), rng.uniform(450, 900, 300).round()
    mass = mass_kg(size, condition[year_idx] + rng.normal(0, 0.12, 300)).round(2)
    fecundity = pd.Series(eggs(mass) * rng.lognormal(0, 0.12, 300)).round().where(rng.random(300) < 0.3).astype("Int64")
    fish = pd.DataFrame(
        {"year": years[year_idx], "length_mm": size.astype(int), "mass_kg": mass, "fecundity": fecundity}
    )
    spawners = pd.DataFrame(
        {
            "year": years,
            "spawners": number.astype(int),
            "length_mm": pd.Series(length).round().where(years % 3 > 0).astype("Int64"),
        }
    )
    spawners["catch_mass_kg"] = (0.5 * mass_kg(length, rng.normal(0, 0.1, len(years)))).round(2)
    design = Design(480, tuple(range(2010, 2022)), 2013, 80, 30, 6, 0.12, 40)
    laid = pd.Series(number / 2 * eggs(mass_kg(length, condition)), years)
    return survey(laid, design, rng).tables | {"fish": fish.sort_values(["year", "length_mm"]), "spawners": spawners}
