"""The 17 models of the paper's Table 2, as data, and the covariates that they switch on and off."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishbook.errors import InputError

# Where each covariate acts: on K (Equation 7), on L-infinity (8), in its denominator (9), or on both (10 and 11).
ACTS_ON = {
    "mat": "K",
    "stage": "K",
    "strain": "K",
    "ploidy": "metabolism",
    "map": "linf",
    "tds": "linf",
    "other_species": "linf",
    "log_linear_density": "linf",
    "density": "denominator",
    "other_density": "denominator",
    "lake_density": "linf",
}
# This is in none of the paper's models. With it, crowding is judged only from the year classes within each lake.
LAKE_DENSITY = "lake_density"
_8 = "agdd stage strain density"
MODELS = {
    number: frozenset(terms.split())
    for number, terms in {
        1: "years",
        2: "years mat",
        3: "agdd",
        4: "agdd stage",
        5: "agdd stage log_linear_density",
        6: "agdd stage density",
        7: "agdd stage strain log_linear_density",
        8: _8,
        9: f"{_8} ploidy",
        10: f"{_8} tds",
        11: f"{_8} map",
        12: f"{_8} ploidy tds",
        13: f"{_8} ploidy map",
        14: f"{_8} ploidy tds other_density",
        15: f"{_8} ploidy map other_density",
        16: f"{_8} ploidy tds other_species",
        17: f"{_8} ploidy map other_species",
    }.items()
}
PLANNABLE = MODELS[15]
# The share of the variance in density that must lie within lakes, for its effect to be estimated from that alone.
LEAST_WITHIN_LAKES = 0.05
# Fish per hectare, and their length in cm.
REFERENCE_STOCKING = {"fry": (150.0, 5.0), "yearling": (200.0, 10.0)}
PREFERRED_BASELINE = {"life_stage": "fry", "strain": "Pennask", "ploidy": "2n"}
SPELLINGS = {"yearlings": "yearling", "diploid": "2n", "triploid": "3n", "2": "2n", "3": "3n"}
CATEGORIES = {"stage": "life_stage", "strain": "strain", "ploidy": "ploidy"}
MEASURES = {
    "mat": "mat",
    "map": "map_mm",
    "tds": "tds",
    "other_species": "other_species",
    "other_density": "other_density",
}


def spelled(name: str) -> str:
    """A life stage or ploidy in its one spelling."""
    return SPELLINGS.get(name.casefold(), name.casefold())


def effective_density(per_ha: Any, length_cm: Any) -> Any:
    """Equation 3, in the paper's unit of 100,000 cm² per hectare."""
    return per_ha * length_cm**2 / 1e5


@dataclass(frozen=True)
class Coding:
    """How columns become covariates. It is learnt from the fish that are fitted, and then applied to any others."""

    levels: dict[str, list[str]]
    centres: dict[str, tuple[float, float]]
    references: dict[str, tuple[float, float]]

    @classmethod
    def learn(cls, fish: pd.DataFrame) -> "Coding":
        """A category's first level is its baseline. A measure has a value to subtract and one to divide by."""
        levels, centres, references = {}, {}, {}
        for column in CATEGORIES.values():
            counts = (
                fish[column].value_counts()
                if column in fish
                else pd.Series({PREFERRED_BASELINE[column] if column == "ploidy" else "all": 1})
            )
            levels[column] = sorted(
                counts.index, key=lambda name: (name != PREFERRED_BASELINE[column], name != counts.idxmax(), name)
            )
        for term, column in MEASURES.items():
            if column in fish and fish[column].nunique() > 1:
                mean = float(fish.groupby("lake")[column].mean().mean())
                centres[term] = {
                    "mat": (mean, 1),
                    "other_species": (0, 1),
                    "other_density": (0, fish[column].max()),
                }.get(term, (mean, mean))
        for stage, own in fish.groupby(_stages(fish)):
            usual = (
                own["density_per_ha"].median() if "density_per_ha" in own else 0,
                own["stocking_length_cm"].median(),
            )
            references[stage] = REFERENCE_STOCKING.get(stage, usual)
        return cls(levels, centres, references)

    def covariates(self, fish: pd.DataFrame) -> pd.DataFrame:
        """A column per coefficient, named as `strain[Gerrard]` or `map`."""
        columns = {
            f"{term}[{level}]": fish[column] == level
            for term, column in CATEGORIES.items()
            for level in self.levels[column][1:]
        }
        columns |= {term: (fish[MEASURES[term]] - centre) / scale for term, (centre, scale) in self.centres.items()}
        if "density_per_ha" in fish:
            crowding = effective_density(fish["density_per_ha"], fish["stocking_length_cm"])
            for stage, reference in self.references.items():
                excess = (crowding - effective_density(*reference)) * (_stages(fish) == stage)
                columns |= {f"density[{stage}]": excess, f"log_linear_density[{stage}]": excess}
        return pd.DataFrame(columns, index=fish.index, dtype=float)


def _stages(fish: pd.DataFrame) -> pd.Series:
    return fish["life_stage"] if "life_stage" in fish else pd.Series("all", fish.index)


def family(coefficient: str) -> str:
    return coefficient.partition("[")[0]


class Design:
    """Fish that share a lake, a time in it and every covariate share an expected length, and are one group."""

    def __init__(self, fish: pd.DataFrame, coding: Coding | None = None, lake_density: bool = False) -> None:
        self.fish, self.coding = fish, coding or Coding.learn(fish)
        self.clocks = [clock for clock in ("agdd", "years") if clock in fish]
        shared = [
            "lake",
            "stocking_length_cm",
            *self.clocks,
            *fish.columns.intersection([*CATEGORIES.values(), *MEASURES.values(), "density_per_ha"]),
        ]
        lengths = fish.groupby(shared)["length_cm"]
        self.group_idx = lengths.ngroup().to_numpy()
        self.groups = lengths.agg(["count", "mean"]).reset_index()
        self.within = float(np.square(fish["length_cm"] - self.groups["mean"].to_numpy()[self.group_idx]).sum())
        self.lake_idx, self.lakes = pd.factorize(self.groups["lake"], sort=True)
        self.covariates = self.coding.covariates(self.groups)
        if coding is None and "density_per_ha" in fish:
            unvarying = (
                self.groups.groupby(_stages(self.groups))["density_per_ha"].nunique().loc[lambda count: count < 2].index
            )
            self.covariates = self.covariates.drop(
                columns=[f"{form}[{stage}]" for stage in unvarying for form in ("density", "log_linear_density")]
            )
        if lake_density and self.crowded_stages():
            self._add_lake_density()

    def _add_lake_density(self) -> None:
        """How heavily each lake is usually stocked, as a share of the mean, less 1."""
        density = self.groups["density_per_ha"]
        relative = density / density.groupby(_stages(self.groups)).transform("mean") - 1
        usual = relative.groupby(self.lake_idx).transform("mean")
        if (relative - usual).var() > LEAST_WITHIN_LAKES * relative.var():
            self.covariates[LAKE_DENSITY] = usual - usual.groupby(self.lake_idx).first().mean()

    @property
    def coords(self) -> dict[str, Any]:
        return {"lake": self.lakes, "coefficient": list(self.covariates)}

    @property
    def scatter(self) -> float:
        """A first guess at the SD of length within a group."""
        return max(np.sqrt(self.within / len(self.fish)), 1)

    def by_group(self, values: pd.Series) -> pd.Series:
        """From a value for each fish, the one that the fish of each group share, under the name of its lake."""
        grouped = values[self.fish.index].groupby(self.group_idx)
        if len(mixed := self.groups.loc[grouped.nunique() > 1, "lake"]):
            raise InputError(
                f"'{values.name}' differs among the fish of one year class in {mixed.iloc[0]}. This model takes a "
                "covariate of a lake or of a year class, so give all the fish of each the same value."
            )
        return grouped.first().set_axis(self.groups["lake"])

    def allowed(self) -> dict[int, frozenset[str]]:
        """Each model less what these data lack, under the lowest number that gives it.

        Either clock stands in for the other.
        """
        available = {*self.clocks, *map(family, self.covariates)}
        distinct: dict[frozenset[str], int] = {}
        for number, terms in MODELS.items():
            if "years" in terms and "years" not in available:
                continue
            kept = terms & available
            distinct.setdefault(kept if kept & set(self.clocks) else kept | {"years"}, number)
        return {number: terms for terms, number in distinct.items()}

    def crowded_stages(self) -> list[str]:
        """The life stages whose density varied, so that its effect can be estimated."""
        return [stage for stage in self.coding.levels["life_stage"] if f"density[{stage}]" in self.covariates]

    def switches(self, terms: frozenset[str]) -> dict[str, np.ndarray]:
        """The data that turn the one compiled model into a particular one."""
        time = self.groups["agdd" if "agdd" in terms else "years"].to_numpy()
        return {"on": np.array([family(name) in terms for name in self.covariates], dtype=float), "time": time}

    def acting_on(self, place: str) -> np.ndarray:
        """Group by coefficient: the covariates that act in one place, and zeros for the rest."""
        return self.covariates.to_numpy() * np.array([ACTS_ON[family(name)] == place for name in self.covariates])


def plannable(design: Design) -> int | None:
    """The allowed model that is nearest to model 15. The planner needs degree days, and densities that varied."""
    usable = {number: terms for number, terms in design.allowed().items() if {"agdd", "density"} <= terms <= PLANNABLE}
    return max(usable, key=lambda number: len(usable[number]), default=None)


def main_model(design: Design) -> int:
    """The model that gives the answer: the one that plans, or as much of it as the columns allow."""
    usable = {number: terms for number, terms in design.allowed().items() if terms <= PLANNABLE | {"years"}}
    return plannable(design) or max(usable, key=lambda number: ("agdd" in usable[number], len(usable[number])))
