"""Lengths at the ages that were well sampled, and how they differ between kinds of fish."""

from dataclasses import dataclass
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fishbook.display import style
from fishbook.spatial_growth.fish import Fish
from fishbook.spatial_growth.results import GrowthFit, wald
from fishbook.spatial_growth.smooth import SmoothFit
from fishbook.studies.answer import Answer, Quantity

# The ages from the youngest to the oldest that have this many fish, and this share of them, are well sampled.
WELL_SAMPLED, LEAST_SHARE = 5, 0.01
MOST_POINTS_DRAWN = 3000
# From a larva to the largest sturgeon.
LENGTHS_CM = (0.3, 700)
Fitted = GrowthFit | SmoothFit


def sampled_ages(fish: Fish, rows: np.ndarray | slice = slice(None)) -> list[int]:
    means = fish.weights is not None and fish.weights.kind == "means"
    counts = pd.Series(fish.age[rows].astype(int)).value_counts().sort_index()
    fewest = max(WELL_SAMPLED, LEAST_SHARE * counts.sum())
    enough = counts.index if means or counts.max() < fewest else counts.index[counts >= fewest]
    return counts.loc[enough.min() : enough.max()].index.tolist()


def spoken_ages(ages: list[int]) -> list[int]:
    """A young, a middle and an old age."""
    return sorted({ages[round(share * (len(ages) - 1))] for share in (0.15, 0.5, 0.85)}) if ages else []


def _summary(fitted: Fitted, logs: np.ndarray, slopes: np.ndarray) -> pd.DataFrame:
    return wald(logs, np.sqrt(np.abs(np.einsum("ai,ai->a", slopes @ fitted.covariance, slopes))), log=True)


def in_cm(fitted: Fitted) -> pd.DataFrame:
    """Rows for `estimates.csv`."""
    ages = sampled_ages(fitted.fish)
    terms = [f"length[{age}]" for age in ages]
    return fitted.typical_lengths(np.array(ages)).assign(model=fitted.name, term=terms)


def at_ages(fitted: Fitted, ages: list[int] | None = None) -> Answer:
    (unit, per_cm), ages = fitted.fish.unit, ages or spoken_ages(sampled_ages(fitted.fish))
    rows = per_cm * fitted.typical_lengths(np.array(ages)).set_axis(ages)
    return Answer(
        {
            f"age {age}": Quantity.from_row(
                fitted.name,
                f"length[{age}]",
                f"length at age {age}",
                unit,
                rows.loc[age],
                f"Length at age {age} ({unit})",
            ).within(*(per_cm * np.array(LENGTHS_CM)))
            for age in ages
        }
    )


def linf_and_k(fitted: GrowthFit, curves: dict[str, np.ndarray]) -> pd.DataFrame:
    """Two rows of `estimates.csv` for each of the `curves`, which are weights as from `curve_of`."""
    weights = np.vstack([[linf, omega - linf] for omega, linf, _ in curves.values()])
    terms = [f"{term}[{name}]" for name in curves for term in ("linf", "K")]
    return _summary(fitted, weights @ fitted.effects, weights).assign(model=fitted.name, term=terms)


@dataclass(frozen=True)
class Contrast:
    """Each kind of fish against the first, at the ages that were well sampled in both."""

    fitted: Fitted
    category: str

    @property
    def levels(self) -> list[str]:
        return self.fitted.fish.levels(self.category)

    def ages(self, level: str) -> list[int]:
        return sampled_ages(self.fitted.fish, self.fitted.fish.categories[self.category] == level)

    def lengths(self, level: str, ages: np.ndarray) -> pd.DataFrame:
        return _summary(self.fitted, *self.fitted.log_lengths(ages, (self.category, level)))

    def log_ratio(self, level: str, age: int) -> tuple[np.ndarray, np.ndarray]:
        """With its slopes, as `log_lengths` gives them."""
        ours, theirs = (
            self.fitted.log_lengths(np.array([age]), (self.category, each)) for each in (level, self.levels[0])
        )
        return ours[0] - theirs[0], ours[1] - theirs[1]

    def gap(self, level: str, age: int) -> Quantity:
        percent = 100 * _summary(self.fitted, *self.log_ratio(level, age)).iloc[0]
        percent[["estimate", "lower", "upper"]] -= 100
        name = f"the difference in length of {level} from {self.levels[0]} at age {age}"
        return Quantity.from_row(self.fitted.name, f"percent_longer[{level},{age}]", name, "%", percent)

    def percent_longer(self, level: str) -> dict[int, Quantity]:
        return {age: self.gap(level, age) for age in sorted(set(self.ages(level)) & set(self.ages(self.levels[0])))}

    def curves(self) -> dict[str, np.ndarray]:
        assert isinstance(self.fitted, GrowthFit)
        return {level: self.fitted.curve_of((self.category, level)) for level in self.levels}

    def spoken(self, level: str) -> dict[int, Quantity]:
        """With more than two kinds, one age for each is as much as a sentence can hold."""
        found = self.percent_longer(level)
        ages = spoken_ages(list(found))
        return {age: found[age] for age in (ages if len(self.levels) == 2 else ages[len(ages) // 2 :][:1])}

    def estimates(self) -> pd.DataFrame:
        """Lengths are in cm."""
        parts = []
        for level in self.levels:
            ages = self.ages(level)
            parts.append(self.lengths(level, np.array(ages)).assign(term=[f"length[{level},{age}]" for age in ages]))
        if isinstance(self.fitted, GrowthFit):
            parts.append(linf_and_k(self.fitted, self.curves()))
        for level in self.levels[1:]:
            parts.append(Answer({str(age): each for age, each in self.percent_longer(level).items()}).estimates())
        return pd.concat(parts).assign(model=self.fitted.name)

    def table(self) -> pd.DataFrame:
        (unit, per_cm), rows = self.fitted.fish.unit, []
        for level in self.levels:
            ages = self.ages(level)
            longer = self.percent_longer(level) if level != self.levels[0] else {}
            for age, length in zip(ages, self.lengths(level, np.array(ages))["estimate"], strict=True):
                gap = (longer[age].estimate, longer[age].lower, longer[age].upper) if age in longer else ()
                rows.append((level, age, per_cm * length, *gap, *np.full(3 - len(gap), np.nan)))
        return pd.DataFrame(rows, columns=["kind", "age", f"length ({unit})", "% longer", "lower", "upper"])


def figure(fitted: Fitted, contrast: Contrast | None) -> Figure:
    """The fish, and the line through each kind over the ages that it was sampled at."""
    fish, (unit, per_cm), rng = fitted.fish, fitted.fish.unit, np.random.default_rng(0)
    drawing, axes = style.panels(height=3.8, width=6.8)
    shown = rng.random(len(fish.age)) < MOST_POINTS_DRAWN / len(fish.age)
    colors = cycle((style.BLUE, style.ORANGE, style.GREEN, style.RED, style.INK, style.GREY))
    for level in contrast.levels if contrast else [""]:
        own = fish.categories[contrast.category] == level if contrast else np.ones(len(fish.age), dtype=bool)
        color, sampled = next(colors), sampled_ages(fish, own)
        ages = np.linspace(sampled[0] - 0.05, sampled[-1] + 0.05, 60)
        line = per_cm * (contrast.lengths(level, ages) if contrast else fitted.typical_lengths(ages))
        spread = fish.age[own & shown] + rng.uniform(-0.15, 0.15, (own & shown).sum())
        axes.plot(spread, per_cm * fish.length[own & shown], ".", color=color, markersize=3, alpha=0.3, zorder=0)
        axes.fill_between(ages, line["lower"], line["upper"], color=color, alpha=0.3, linewidth=0)
        axes.plot(ages, line["estimate"], color=color, linewidth=2, label=level)
    axes.set(xlabel="Age (years)", ylabel=f"Length ({unit})", ylim=(0, None))
    style.whole_ticks(axes.xaxis)
    if contrast:
        style.legend_above(drawing, axes)
    return drawing
