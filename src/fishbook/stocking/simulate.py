"""Simulate gillnet assessments from the published estimates of model 15."""

import numpy as np
import pandas as pd

from fishbook.published import published
from fishbook.stocking.stockings import Stockings

# The paper gives none of these. The first and last give about its deviance.
SIGMA, SD_LINF, SD_K, FISH_PER_ASSESSMENT = 3.5, 0.12, 0.25, 87
# The precipitation at which an imaginary lake is typical.
MEAN_MAP_MM = 900.0
STRAINS = {"Pennask": 0.38, "Blackwater": 0.28, "Fraser Valley": 0.12, "Mixed": 0.1, "Carp": 0.06, "Gerrard": 0.06}
PLOIDIES = {"2n": 0.55, "3n": 0.35, "mixed": 0.1}


def assessments(
    lakes: pd.DataFrame,
    count: int,
    rng: np.random.Generator,
    sparse: bool = False,
    mean_map_mm: float = MEAN_MAP_MM,
    oldest: int = 5,
    sd_linf: float = SD_LINF,
) -> pd.DataFrame:
    """A row per fish, from `count` autumn assessments of lakes with columns lake, gdd, map_mm and mat.

    A sparse assessment has two year classes and a few fish. Otherwise there are at least three, from age 2 up to
    the `oldest` at most.
    """
    true = {
        name.removeprefix("model 15: "): value
        for name, value in published("stocking", "Table 3").items()
        if name.startswith("model 15")
    }
    size = 1 / (SD_K**2 * true["K"] * (1 - true["K"]))
    others = rng.poisson(1.5, len(lakes)) * (rng.random(len(lakes)) < 0.5)
    lakes = lakes[["lake", "gdd", "map_mm", "mat"]].assign(
        tds=(130 * (lakes["map_mm"] / MEAN_MAP_MM) ** -0.8 * rng.lognormal(0, 0.5, len(lakes))).round(),
        other_species=others,
        other_density=others * rng.uniform(0.3, 1, len(lakes)),
        K=rng.beta(size * true["K"], size * (1 - true["K"]), len(lakes)),
        linf=rng.lognormal(np.log(true["linf"]), sd_linf, len(lakes)),
    )
    lakes["other_density"] = (lakes["other_density"] / (lakes["other_density"].max() or 1)).round(2)
    visits = lakes.iloc[
        np.concatenate([np.arange(len(lakes)), rng.integers(len(lakes), size=count - len(lakes))])
    ].assign(year=rng.integers(2003, 2016, count))
    classes = visits.iloc[
        np.arange(count).repeat(spans := np.full(count, 2) if sparse else rng.integers(3, oldest, count))
    ].reset_index(drop=True)
    age = np.concatenate([np.arange(span) for span in spans]) + 2 + sparse * rng.integers(0, 2, count).repeat(spans)

    def usually_the_same(shares: dict[str, float]) -> np.ndarray:
        """A lake has its usual choice, from which a tenth of its year classes depart."""
        usual, other = (rng.choice(list(shares), n, p=list(shares.values())) for n in (len(lakes), len(classes)))
        return np.where(
            rng.random(len(classes)) < 0.9, usual[pd.Index(lakes["lake"]).get_indexer(classes["lake"])], other
        )

    stage, strain, ploidy = (
        usually_the_same({"fry": 0.4, "yearling": 0.6}),
        usually_the_same(STRAINS),
        usually_the_same(PLOIDIES),
    )
    fry = stage == "fry"
    stocked = (np.where(fry, 5, 10) * rng.lognormal(0, 0.12, len(classes))).round(1)
    density = (
        (np.where(fry, 250, 180) * rng.lognormal(0, 0.5, count).repeat(spans) * rng.lognormal(0, 0.35, len(classes)))
        .clip(20, 1000)
        .round()
    )
    agdd = (classes["gdd"] * age * rng.lognormal(0, 0.08 / np.sqrt(age))).round()

    def effect(term: str, levels: np.ndarray) -> np.ndarray:
        return np.array([true.get(f"{term}[{level}]", 0) for level in levels])

    K = classes["K"] * np.exp(effect("stage", stage) + effect("strain", strain) + effect("ploidy", ploidy))
    crowding = (
        effect("density", stage) * (density * stocked**2 - np.where(fry, 150 * 25, 200 * 100)) / 1e5
        + true["other_density"] * classes["other_density"]
    )
    linf = (
        classes["linf"]
        * np.exp(true["map"] * (classes["map_mm"] / mean_map_mm - 1) - effect("ploidy", ploidy))
        / (1 + crowding)
    )
    classes = classes.assign(
        length_cm=linf + (stocked - linf) * np.exp(-K * agdd / 1000),
        stocking_length_cm=stocked,
        agdd=agdd.astype(int),
        stocking_date=(classes["year"] - age + ~fry).astype(str) + np.where(fry, "-09-25", "-05-25"),
        date=classes["year"].astype(str) + "-10-01",
        life_stage=stage,
        density_per_ha=density.astype(int),
        strain=strain,
        ploidy=ploidy,
    )
    share = 0.7**age / np.bincount(np.arange(count).repeat(spans), 0.7**age).repeat(spans)
    fish = classes.loc[
        classes.index.repeat(1 + rng.poisson(share * ((12 if sparse else FISH_PER_ASSESSMENT) - spans.repeat(spans))))
    ]
    fish = fish.assign(
        length_cm=np.maximum(fish["length_cm"] + rng.normal(0, SIGMA, len(fish)), fish["stocking_length_cm"] / 2).round(
            1
        )
    )
    return fish.drop(columns=["gdd", "K", "linf"]).sort_values(["lake", "year", "agdd"], ignore_index=True)


def imaginary_lakes(count: int, rng: np.random.Generator) -> pd.DataFrame:
    gdd = rng.uniform(850, 1700, count).round()
    names = [f"Lake {number + 1:02d}" for number in range(count)]
    return pd.DataFrame(
        {
            "lake": names,
            "gdd": gdd.astype(int),
            "map_mm": rng.integers(380, 1100, count),
            "mat": (gdd / 180 - 3).round(1),
        }
    )


def yearling_trial(seed: int = 1) -> pd.DataFrame:
    """A row per fish from 24 lakes, each stocked three times with yearlings, and netted with very uneven success.

    The truth is linf = 58, K = 0.33, density = 0.39 and sigma = 3.5. `true_cm` is each fish's expected length.
    """
    rng, lakes = np.random.default_rng(seed), 24
    lake_idx, age = np.arange(lakes).repeat(3), np.tile([1, 2, 3], lakes)
    linf, K = rng.lognormal(np.log(58), SD_LINF, lakes), 1 / (1 + rng.lognormal(np.log(0.67 / 0.33), 0.1, lakes))
    agdd = (rng.uniform(850, 1700, lakes)[lake_idx] * age).round()
    density, stocked = rng.choice([50, 100, 200, 400, 800], len(age)), 10.0
    crowded = linf[lake_idx] / (1 + 0.39 * (density - 200) * stocked**2 / 1e5)
    classes = pd.DataFrame(
        {
            "lake": [f"Lake {number + 1:02d}" for number in lake_idx],
            "life_stage": "yearling",
            "stocking_length_cm": stocked,
            "density_per_ha": density,
            "agdd": agdd,
            "true_cm": crowded + (stocked - crowded) * np.exp(-K[lake_idx] * agdd / 1000),
        }
    )
    fish = classes.loc[classes.index.repeat(np.tile([1, 1, 3, 10], lakes // 4)[lake_idx])].reset_index(drop=True)
    return fish.assign(length_cm=rng.normal(fish["true_cm"], SIGMA).round(1))


def as_stockings(fish: pd.DataFrame) -> Stockings:
    """Simulated fish in the units that the model takes, and in the order that a user's table would be given."""
    first = ["lake", "year", "length_cm", "stocking_length_cm", "agdd"]
    fish = fish.assign(agdd=fish["agdd"] / 1000)
    if "date" in fish:
        fish["years"] = (pd.to_datetime(fish["date"]) - pd.to_datetime(fish["stocking_date"])).dt.days / 365
    return Stockings(fish.sort_values([name for name in first if name in fish], ignore_index=True))


def example() -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(1)
    lakes = imaginary_lakes(24, rng)
    fish = assessments(lakes.head(20), 28, rng)
    columns = [
        "lake",
        "year",
        "length_cm",
        "stocking_length_cm",
        "agdd",
        "stocking_date",
        "date",
        "life_stage",
        "density_per_ha",
        "strain",
        "map_mm",
    ]
    return {"fish": fish[columns].iloc[::2], "lakes": lakes.drop(columns="mat").tail(8)}
