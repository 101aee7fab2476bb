"""What a user wants of their lakes, and the plan that meets it."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishbook.inference.fit import Fit
from fishbook.options import checked
from fishbook.stocking import fitted, planner
from fishbook.stocking.design import Design
from fishbook.stocking.fitted import fish_of
from fishbook.stocking.options import OPTIONS
from fishbook.stocking.planner import Growth, Stocking
from fishbook.studies.answer import INTERVAL, Answer, Quantity

READINGS = "range from the cautious reading of the published estimates to the hopeful one"
MOST_STAGES_COMPARED = 2
# The mean length of any stocked fish that a net would catch.
PLAUSIBLE_CM = (3, 150)


class Goal:
    """A mean length of `target_cm` by some `age`. The arguments are those of `planner.plan`."""

    @checked(OPTIONS)
    def __init__(
        self,
        target_cm: float = 40,
        age: int = 3,
        life_stage: str | None = None,
        strain: str | None = None,
        ploidy: str | None = None,
        density_per_ha: float = 200,
        summers: float | None = None,
        mean_map_mm: float | None = None,
    ) -> None:
        planner.check_summers(age, summers)
        self.target_cm, self.age, self.density_per_ha = target_cm, age, density_per_ha
        self.choice = {"life_stage": life_stage, "strain": strain, "ploidy": ploidy}
        self.summers, self.mean_map_mm = summers, mean_map_mm


@dataclass(frozen=True)
class Density(Quantity):
    """Advice is rounded down to a whole fish, and never up. It may be unlimited."""

    def __str__(self) -> str:
        estimate, lower, upper = (
            f"{math.floor(each):,}" if each < math.inf else "unlimited"
            for each in (self.estimate, self.lower, self.upper)
        )
        return f"{estimate} {self.unit} ({self.limits} {lower} to {upper})"


def highest_densities(options: list[tuple[str, str, Stocking]], target_cm: float, age: int) -> Answer:
    """For each of `planner.choices`, under its term."""
    found = Answer()
    by_option = fitted.highest_densities(options, target_cm, age).items()
    for (lake, stage, stocking), ((name, unit), draws) in zip(options, by_option, strict=True):
        term, limits = f"highest_density[{lake},{stage}]", READINGS if stocking.growth.hopeful else INTERVAL
        estimate, lower, upper = map(float, stocking.density_limits(target_cm, age))
        found[term] = Density("plan", term, name, unit, estimate, lower, upper, limits=limits, draws=draws)
    return found


def typical_growth(design: Design, fit: Fit, usual: pd.Series) -> Answer:
    """What the fish answer where there are no lakes to plan."""
    terms = {fitted.TYPICAL_LENGTH: ("length", "typical_length"), fitted.COST: ("cost", "cost_of_doubling")}
    found = Answer()
    for (name, unit), draws in fitted.typical_growth(design, fit, usual).items():
        key, term = terms[name]
        found[key] = Quantity.from_draws(fit.name, term, name, unit, draws)
    found["length"] = found["length"].within(*PLAUSIBLE_CM)
    return found


class Plan:
    """`table` has a row for each lake and life stage, and `best` the most promising row of each lake, best first.

    Lakes for which the published estimates are absurd are `unplanned`. They have blank rows, and are in no summary.
    """

    def __init__(self, lakes: pd.DataFrame, growth: Growth, goal: Goal) -> None:
        self.published, missed = growth.hopeful is not None, None if goal.summers is None else goal.age - goal.summers
        self.growth = growth.assuming(goal.mean_map_mm if self.published else None, missed)
        self.lakes, self.goal = lakes, goal
        self.options = planner.choices(lakes, self.growth, **goal.choice)
        self.densities = highest_densities(self.options, goal.target_cm, goal.age)
        self.table = planner.plan(
            lakes,
            goal.target_cm,
            goal.age,
            density_per_ha=goal.density_per_ha,
            growth=self.growth,
            **goal.choice,  # type: ignore[arg-type]
        )
        self.unplanned = list(dict.fromkeys(lake for lake, _, stocking in self.options if stocking.absurd))
        self.planned = self.table[~self.table["lake"].isin(self.unplanned)]
        ranked = self.planned.sort_values(["density_lower", "highest_density", "density_upper"], ascending=False)
        self.best, self.stages = ranked.drop_duplicates("lake"), list(self.table["life_stage"].unique())
        self.safe = int((self.best["density_lower"] > 0).sum())
        self.possible = int((self.table.groupby("lake")["density_upper"].max() > 0).sum())

    def in_the_median_lake(self) -> Answer:
        """What a report on groups compares."""
        found = Answer()
        for stage in self.stages[:MOST_STAGES_COMPARED]:
            own = self.planned[self.planned["life_stage"] == stage].fillna({"highest_density": 0})
            if own.empty:
                continue
            estimate, lower, upper = (
                own[["highest_density", "density_lower", "density_upper"]].median().replace(np.inf, np.nan)
            )
            term, label = f"median_highest_density[{stage}]", f"Most {fish_of(stage)}/ha, median lake"
            limits = READINGS if self.published else INTERVAL
            found[term] = Density(
                "plan", term, label.lower(), "fish/ha", estimate, lower, upper, label=label, limits=limits
            )
        return found

    def beyond_the_paper(self) -> bool:
        return any(planner.beyond_the_paper(stocking) for *_, stocking in self.options if not stocking.absurd)

    def lakes_outside_the_data(self) -> set[str]:
        usual = self.goal.density_per_ha
        return {
            lake
            for (lake, _, stocking), highest in zip(self.options, self.densities.values(), strict=True)
            if not stocking.absurd
            and planner.outside_the_data(stocking, self.goal.age, [usual, highest.estimate or usual])
        }
