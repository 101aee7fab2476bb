"""How many fish should go in a lake? Expected length at age, and the highest density that reaches a target."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from fishbook.errors import InputError, suggest
from fishbook.options import checked
from fishbook.published import published
from fishbook.stocking.design import REFERENCE_STOCKING, effective_density, spelled
from fishbook.stocking.options import OPTIONS

# The paper does not give the mean by which it scales precipitation, nor the summers that it counts. Each pair is the
# cautious and the hopeful end of a range that we tuned to its text, on the page `landscape`.
MEAN_MAP_MM = (400.0, 600.0)
SUMMERS_MISSED = {"fry": (0.0, 0.0), "yearling": (0.75, 0.25)}
# Nor does it give its ranges. The degree days are those of the province's stocked lakes, the precipitation ends at
# twice the middle of that mean's range, and the densities are those that its figures explore.
PUBLISHED_RANGES = {"gdd": (550.0, 2150.0), "map_mm": (340.0, 1000.0), "density": (20.0, 1000.0), "age": (1.0, 5.0)}
TROPHY = {"length_cm": 40, "age": 3, "density": 100}
# The paper's fish reach this length at about age 2. Estimates that fall short of it a year later, with no crowding at
# all, have been carried too far to mean anything.
CATCHABLE = {"length_cm": 22, "age": 3}
# Beyond these, a climate is half as dry as any of those lakes or half as warm again, and its unit is likely to be
# wrong.
CREDIBLE = {"least_map_mm": 170, "most_gdd": 3200}
CLIMATES = "{:,.0f} to {:,.0f} degree days above 5 °C, and {:,.0f} to {:,.0f} mm of precipitation, in a year".format(
    *PUBLISHED_RANGES["gdd"], *PUBLISHED_RANGES["map_mm"]
)
NOTES = {
    "foreign": (
        f"No advice: this climate is too far from those that the estimates suit, which have {CLIMATES}. Check the "
        "units."
    ),
    "absurd": (
        f"No advice: in this climate the published estimates give trout under {CATCHABLE['length_cm']} cm at age "
        f"{CATCHABLE['age']}, a length that the study's fish reach a year sooner. Net the lake, and plan from its own "
        "fish."
    ),
    "never": "No density reaches the target.",
    "unlikely": "The target is more likely missed than reached, at any density.",
    "hopeful": "Only the hopeful reading reaches the target.",
    "trophy": (
        f"The estimates may be too hopeful here: they give {TROPHY['length_cm']} cm at age {TROPHY['age']} from over "
        f"{TROPHY['density']} fish per hectare, which the published study does not report."
    ),
}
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
    """`missed` is how many fewer summers a fish has had in the lake than its years of age."""

    effect: Draws
    crowding: Draws
    reference_density: float
    length_cm: float
    missed: float = 0.0


@dataclass(frozen=True)
class Growth:
    """What the planner needs of a fitted model. Each value is a number, or a vector of posterior draws.

    The published estimates can be read in more than one way. They come as the cautious reading, with the `hopeful` one
    attached. `competition` is what other species add to the denominator of Equation 9.
    """

    linf: Draws
    K: Draws
    stages: dict[str, Stage]
    strains: dict[str, Draws]
    ploidies: dict[str, Draws]
    map_effect: Draws
    mean_map_mm: float
    ranges: dict[str, tuple[float, float]]
    known_lakes: dict[str, tuple[Draws, Draws, Draws]] = field(default_factory=dict)
    competition: Draws = 0.0
    hopeful: "Growth | None" = None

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

        def reading(end: int) -> "Growth":
            stages = {
                name: Stage(effect, values[f"density[{name}]"], *REFERENCE_STOCKING[name], SUMMERS_MISSED[name][end])
                for name, effect in levels("stage", "fry").items()
            }
            strains, ploidies = levels("strain", "Pennask"), levels("ploidy", "2n")
            return cls(
                values["linf"],
                values["K"],
                stages,
                strains,
                ploidies,
                values["map"],
                MEAN_MAP_MM[end],
                PUBLISHED_RANGES,
            )

        return replace(reading(0), hopeful=reading(1))

    def assuming(self, mean_map_mm: float | None = None, missed: float | None = None) -> "Growth":
        """With either unknown settled, in both readings."""
        stages = {
            name: stage if missed is None else replace(stage, missed=missed) for name, stage in self.stages.items()
        }
        hopeful = self.hopeful.assuming(mean_map_mm, missed) if self.hopeful else None
        return replace(self, mean_map_mm=mean_map_mm or self.mean_map_mm, stages=stages, hopeful=hopeful)

    def in_lake(self, name: str) -> "Growth":
        """With a sampled lake's own K, L-infinity and other species, if it was one."""
        K, linf, competition = self.known_lakes.get(name, (self.K, self.linf, self.competition))
        return replace(self, K=K, linf=linf, competition=competition)


@dataclass(frozen=True)
class Stocking:
    """One choice of fish for a climate."""

    growth: Growth
    gdd: Draws
    map_mm: Draws
    life_stage: str | None = None
    strain: str | None = None
    ploidy: str | None = None

    @property
    def stage(self) -> Stage:
        return self.growth.stages[
            choose("life stage", self.life_stage and spelled(self.life_stage), self.growth.stages)
        ]

    @property
    def hopeful(self) -> "Stocking":
        return replace(self, growth=self.growth.hopeful or self.growth)

    @property
    def refusal(self) -> str:
        """Why the published estimates fail in this climate, whatever is stocked, if they do."""
        if not self.growth.hopeful:
            return ""
        if self.map_mm < CREDIBLE["least_map_mm"] or self.gdd > CREDIBLE["most_gdd"]:
            return NOTES["foreign"]
        fry = Stocking(self.growth.assuming(missed=0), self.gdd, self.map_mm, "fry")
        return NOTES["absurd"] if fry.length(0, CATCHABLE["age"]) < CATCHABLE["length_cm"] else ""

    @property
    def absurd(self) -> bool:
        return bool(self.refusal)

    def asymptote(self, density: Draws) -> Draws:
        """Equations 9 and 11."""
        stage = self.stage
        excess = effective_density(density - stage.reference_density, stage.length_cm)
        return self._uncrowded() / np.maximum(1 + stage.crowding * excess + self.growth.competition, 0.05)

    def length(self, density: Draws, age: Draws) -> Draws:
        """Equation 2: mean length in cm, in the autumn of that age. Fish do not shrink, however poor the lake."""
        stocked = self.stage.length_cm
        return stocked + np.maximum(self.asymptote(density) - stocked, 0) * (1 - self._left(age))

    def length_limits(self, density: float, age: float) -> np.ndarray:
        """Estimate, lower and upper: a fit's median and 95% limits, or the cautious reading and both readings.

        All are NaN where the prediction is absurd.
        """
        return self._limits(self.length(density, age), self.hopeful.length(density, age))

    def density_limits(self, target_cm: float, age: float) -> np.ndarray:
        """The same for the highest density, rounded down."""
        return np.floor(self._limits(*(each.highest_density(target_cm, age) for each in (self, self.hopeful))))

    def highest_density(self, target_cm: float, age: float) -> np.ndarray:
        """Fish per hectare: 0 if no density reaches the target, and infinite if every density does."""
        stage, left = self.stage, self._left(age)
        with np.errstate(divide="ignore", invalid="ignore"):
            needed = np.divide(target_cm - stage.length_cm * left, 1 - left)
            room = self._uncrowded() / needed - 1 - self.growth.competition
            density = stage.reference_density + room / stage.crowding * 1e5 / stage.length_cm**2
        unlimited = (target_cm <= stage.length_cm) | (np.asarray(stage.crowding) <= 0)
        return np.where(self.length(0, age) < target_cm, 0, np.where(unlimited, np.inf, density))

    def _limits(self, own: Draws, hopeful: Draws) -> np.ndarray:
        if self.absurd:
            return np.full(3, np.nan)
        if self.growth.hopeful:
            return np.array([own, own, hopeful])
        return np.quantile(own, [0.5, 0.025, 0.975], method="nearest")

    def _metabolism(self) -> Draws:
        return self.growth.ploidies[choose("ploidy", self.ploidy and spelled(self.ploidy), self.growth.ploidies)]

    def _uncrowded(self) -> Draws:
        growth = self.growth
        return growth.linf * np.exp(growth.map_effect * (self.map_mm / growth.mean_map_mm - 1) - self._metabolism())

    def _left(self, age: Draws) -> Draws:
        strain = self.growth.strains[choose("strain", self.strain, self.growth.strains)]
        time = np.maximum(age - self.stage.missed, 0) * self.gdd / 1000
        return np.exp(-self.growth.K * np.exp(self.stage.effect + strain + self._metabolism()) * time)


def choose(what: str, name: str | None, known: Collection[str]) -> str:
    by_folded = {key.casefold(): key for key in known}
    if name is not None and name.casefold() not in by_folded:
        raise InputError(f"The estimates have no {what} called '{name}'. {suggest(name, list(known))}")
    return next(iter(known)) if name is None else by_folded[name.casefold()]


@checked(OPTIONS)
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
    mean_map_mm: float | None = None,
    summers: float | None = None,
) -> pd.DataFrame:
    """A row per lake and life stage. `lakes` has columns lake, gdd and map_mm.

    `highest_density` is blank where no density reaches the target. With a fitted `growth` it is the median, and the
    columns ending in `lower` and `upper` are 95% limits. With the published estimates, which are the default, it is
    the cautious end of a range, and those columns are the two ends. The range comes from two things that the paper
    leaves open, and that you may set: `mean_map_mm`, the mean precipitation of its lakes, and `summers`, the growing
    seasons that fish have had in the lake by `age`. Where those estimates are absurd, every number is blank.
    """
    check_summers(age, summers)
    growth, rows = growth or Growth.published(), []
    if mean_map_mm is not None and not growth.hopeful:
        raise InputError("mean_map_mm is only for the published estimates. A fit has its own.")
    growth = growth.assuming(mean_map_mm, None if summers is None else age - summers)
    for lake, stage, stocking in choices(lakes, growth, life_stage, strain, ploidy):
        highest, lower, upper = stocking.density_limits(target_cm, age)
        _, shortest, longest = stocking.length_limits(density_per_ha, age)
        lengths = {
            f"length_at_{years}": np.nan if stocking.absurd else np.median(stocking.length(density_per_ha, years))
            for years in range(1, max(age, 4) + 1)
        }
        limits = {"density_lower": lower, "density_upper": upper, "length_lower": shortest, "length_upper": longest}
        notes = [stocking.refusal] if stocking.absurd else _notes(stocking, age, density_per_ha, highest, upper)
        advice = {"lake": lake, "life_stage": stage, "highest_density": highest or np.nan}
        rows.append(advice | lengths | limits | {"note": " ".join(notes)})
    return pd.DataFrame(rows)


def _notes(stocking: Stocking, age: int, density_per_ha: float, highest: float, upper: float) -> list[str]:
    notes = []
    if not upper:
        notes.append(NOTES["never"])
    elif not highest:
        notes.append(NOTES["hopeful" if stocking.growth.hopeful else "unlikely"])
    if beyond_the_paper(stocking):
        notes.append(NOTES["trophy"])
    if outside := outside_the_data(stocking, age, [density_per_ha, highest or density_per_ha]):
        notes.append(f"Outside the range of the data: {', '.join(outside)}.")
    return notes


def check_summers(age: float, summers: float | None) -> None:
    if summers is not None and summers > age + 1:
        raise InputError(
            f"A fish of age {age:g} has lived at most {age + 1:g} summers by autumn, counting the one in which it "
            f"hatched, so it cannot have had {summers:g} in the lake. Lower summers, or raise the age."
        )


def choices(
    lakes: pd.DataFrame,
    growth: Growth,
    life_stage: str | None = None,
    strain: str | None = None,
    ploidy: str | None = None,
) -> list[tuple[str, str, Stocking]]:
    """Each lake with each life stage, or with the one named."""
    return [
        (lake, stage, Stocking(growth.in_lake(lake), gdd, map_mm, stage, strain, ploidy))
        for lake, gdd, map_mm in lakes[["lake", "gdd", "map_mm"]].itertuples(index=False)
        for stage in ([spelled(life_stage)] if life_stage else growth.stages)
    ]


def beyond_the_paper(stocking: Stocking) -> bool:
    """Whether the published estimates promise more of a lake than their paper does, whatever the target."""
    if not stocking.growth.hopeful:
        return False
    return bool(stocking.length(TROPHY["density"], TROPHY["age"]) > TROPHY["length_cm"])


def outside_the_data(stocking: Stocking, age: float, densities: list[float]) -> list[str]:
    """What, of the things that a plan uses, lies outside the range that the estimates came from."""
    used: dict[str, list] = {
        "gdd": [stocking.gdd],
        "map_mm": [stocking.map_mm],
        "age": [age],
        "agdd": [(age - stocking.stage.missed) * stocking.gdd / 1000],
        "density": densities,
    }
    ranges = stocking.growth.ranges
    return [
        RANGE_NAMES[name]
        for name, values in used.items()
        if name in ranges and not ranges[name][0] <= min(values) <= max(values) <= ranges[name][1]
    ]
