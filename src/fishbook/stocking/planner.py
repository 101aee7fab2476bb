"""How many fish should go in a lake? Expected length at age, and the highest density that reaches a target."""

from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from fishbook.errors import InputError, suggest
from fishbook.inputs.published import published
from fishbook.stocking.data import spelled
from fishbook.stocking.design import REFERENCE_STOCKING, effective_density

# The paper gives neither its mean precipitation nor its ranges. These are rounded from the province's stocked lakes,
# and the densities are those that its figures explore.
MEAN_MAP_MM = 900.0
PUBLISHED_RANGES = {"gdd": (550.0, 2150.0), "map_mm": (340.0, 3700.0), "density": (20.0, 1000.0), "age": (1.0, 5.0)}
RANGE_NAMES = {
    "gdd": "degree days",
    "map_mm": "precipitation",
    "density": "density",
    "age": "age",
    "agdd": "time in the lake",
}
Draws: TypeAlias = np.ndarray | float


@dataclass(frozen=True)
class Stage:
    effect: Draws
    crowding: Draws
    reference_density: float
    length_cm: float


@dataclass(frozen=True)
class Growth:
    """What the planner needs of a fitted model. Each value is a number, or a vector of posterior draws."""

    linf: Draws
    K: Draws
    stages: dict[str, Stage]
    strains: dict[str, Draws]
    ploidies: dict[str, Draws]
    map_effect: Draws
    mean_map_mm: float
    ranges: dict[str, tuple[float, float]]
    known_lakes: dict[str, tuple[Draws, Draws]] = field(default_factory=dict)

    @classmethod
    def published(cls) -> "Growth":
        """Model 15 of the paper's Table 3, for a lake without other species."""
        values = {
            name.removeprefix("model 15: "): value
            for name, value in published("stocking", "Table 3").items()
            if name.startswith("model 15")
        }

        def levels(term: str, baseline: str) -> dict[str, Draws]:
            own = {name[len(term) + 1 : -1]: value for name, value in values.items() if name.startswith(f"{term}[")}
            return {baseline: 0.0, **own}

        stages = {
            name: Stage(effect, values[f"density[{name}]"], *REFERENCE_STOCKING[name])
            for name, effect in levels("stage", "fry").items()
        }
        return cls(
            values["linf"],
            values["K"],
            stages,
            levels("strain", "Pennask"),
            levels("ploidy", "2n"),
            values["map"],
            MEAN_MAP_MM,
            PUBLISHED_RANGES,
        )

    def in_lake(self, name: str) -> "Growth":
        """With a sampled lake's own K and L-infinity, if it was one."""
        K, linf = self.known_lakes.get(name, (self.K, self.linf))
        return replace(self, K=K, linf=linf)


@dataclass(frozen=True)
class Stocking:
    """One choice of fish for a climate.

    Fry stocked in autumn and yearlings the next spring have a summer per year of age.
    """

    growth: Growth
    gdd: Draws
    map_mm: Draws
    life_stage: str | None = None
    strain: str | None = None
    ploidy: str | None = None

    @property
    def stage(self) -> Stage:
        return self.growth.stages[
            _choose("life stage", self.life_stage and spelled(self.life_stage), self.growth.stages)
        ]

    def asymptote(self, density: Draws) -> Draws:
        """Equations 9 and 11."""
        stage = self.stage
        excess = effective_density(np.asarray(density - stage.reference_density), np.asarray(stage.length_cm))
        return self._uncrowded() / np.maximum(1 + stage.crowding * excess, 0.05)

    def length(self, density: Draws, age: Draws) -> Draws:
        """Equation 2: mean length in cm, in the autumn of that age."""
        left = self._left(age)
        return self.stage.length_cm * left + self.asymptote(density) * (1 - left)

    def highest_density(self, target_cm: float, age: float) -> np.ndarray:
        """Fish per hectare: 0 if no density reaches the target, and infinite if every density does."""
        stage, left = self.stage, self._left(age)
        needed = (target_cm - stage.length_cm * left) / (1 - left)
        with np.errstate(divide="ignore", invalid="ignore"):
            density = (
                stage.reference_density + (self._uncrowded() / needed - 1) / stage.crowding * 1e5 / stage.length_cm**2
            )
        unlimited = (needed <= 0) | (np.asarray(stage.crowding) <= 0)
        return np.where(self.length(0, age) < target_cm, 0, np.where(unlimited, np.inf, density))

    def _metabolism(self) -> Draws:
        return self.growth.ploidies[_choose("ploidy", self.ploidy and spelled(self.ploidy), self.growth.ploidies)]

    def _uncrowded(self) -> Draws:
        growth = self.growth
        return growth.linf * np.exp(growth.map_effect * (self.map_mm / growth.mean_map_mm - 1) - self._metabolism())

    def _left(self, age: Draws) -> Draws:
        strain = self.growth.strains[_choose("strain", self.strain, self.growth.strains)]
        return np.exp(-self.growth.K * np.exp(self.stage.effect + strain + self._metabolism()) * age * self.gdd / 1000)


def _choose(what: str, name: str | None, known: dict) -> str:
    by_folded = {key.casefold(): key for key in known}
    if name is not None and name.casefold() not in by_folded:
        raise InputError(f"The estimates have no {what} called '{name}'. {suggest(name, known)}")
    return next(iter(known)) if name is None else by_folded[name.casefold()]


def plan(
    lakes: pd.DataFrame,
    target_cm: float = 40,
    age: int = 3,
    *,
    life_stage: str | None = None,
    strain: str | None = None,
    ploidy: str | None = None,
    density_per_ha: float = 200,
    growth: Growth | None = None,
) -> pd.DataFrame:
    """A row per lake and life stage. `lakes` has columns lake, gdd and map_mm.

    `highest_density` is blank where no density reaches the target. `growth` defaults to the published estimates;
    a fitted one adds 95% limits.
    """
    growth, rows = growth or Growth.published(), []
    for lake, gdd, map_mm in lakes[["lake", "gdd", "map_mm"]].itertuples(index=False):
        for stage in [life_stage] if life_stage else growth.stages:
            stocking = Stocking(growth.in_lake(lake), gdd, map_mm, stage, strain, ploidy)
            highest = np.atleast_1d(stocking.highest_density(target_cm, age))
            middle, lower, upper = np.floor(np.quantile(highest, [0.5, 0.025, 0.975], method="nearest"))
            row = {"lake": lake, "life_stage": spelled(stage), "highest_density": middle or np.nan}
            row |= {
                f"length_at_{years}": np.median(stocking.length(density_per_ha, years))
                for years in range(1, max(age, 4) + 1)
            }
            if highest.size > 1:
                limits = np.quantile(stocking.length(density_per_ha, age), [0.025, 0.975])
                row |= {
                    "density_lower": lower,
                    "density_upper": upper,
                    "length_lower": limits[0],
                    "length_upper": limits[1],
                }
            used = [
                ("gdd", gdd),
                ("map_mm", map_mm),
                ("age", age),
                ("agdd", age * gdd / 1000),
                ("density", density_per_ha),
                *([("density", middle)] if middle else []),
            ]
            rows.append(row | {"note": _note(growth, used, reachable=bool(middle))})
    return pd.DataFrame(rows)


def _note(growth: Growth, used: list[tuple[str, float]], reachable: bool) -> str:
    outside = dict.fromkeys(
        RANGE_NAMES[name]
        for name, value in used
        if name in growth.ranges and not growth.ranges[name][0] <= value <= growth.ranges[name][1]
    )
    sentences = ["No density reaches the target."] * (not reachable) + [
        f"Outside the range of the data: {', '.join(outside)}."
    ] * bool(outside)
    return " ".join(sentences)
