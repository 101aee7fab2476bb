"""What a report on aged fish leads with, in a form that the checks can work out again from other fish."""

from collections.abc import Sequence

import numpy as np

from fishbook.errors import FishbookError
from fishbook.spatial_growth import analysis
from fishbook.spatial_growth.fish import FEWEST_AGES, Fish
from fishbook.spatial_growth.results import GrowthFit
from fishbook.spatial_growth.smooth import SmoothFit
from fishbook.studies.answer import Answer
from fishbook.studies.spatial_growth import answer, lengths
from fishbook.studies.spatial_growth.lengths import Contrast, Fitted


class Headline:
    """The differences between any kinds of fish. Without those, the curve; and without a curve, lengths at ages."""

    def __init__(self, fitted: Fitted, contrasts: Sequence[Contrast] = ()) -> None:
        self.gaps = [
            (each.category, level, age) for each in contrasts for level in each.levels[1:] for age in each.spoken(level)
        ]
        self.fish, self.fitted = fitted.fish, contrasts[0].fitted if self.gaps else fitted
        self.ages = lengths.spoken_ages(lengths.sampled_ages(self.fish))
        self.answer = self.of(self.fitted)

    def of(self, fitted: Fitted) -> Answer:
        if self.gaps:
            gaps = (Contrast(fitted, category).gap(level, age) for category, level, age in self.gaps)
            return Answer({each.term: each for each in gaps})
        if isinstance(fitted, SmoothFit):
            return lengths.at_ages(fitted, self.ages)
        return answer.of(fitted, self.fish)

    def slopes(self) -> dict[str, np.ndarray]:
        """For the chief quantities, the slope of the logarithm by each of the fit's effects."""
        fitted = self.fitted
        if self.gaps:
            rows = [Contrast(fitted, category).log_ratio(level, age)[1][0] for category, level, age in self.gaps]
            return dict(zip(self.answer, rows, strict=False))
        if isinstance(fitted, SmoothFit):
            return dict(zip(self.answer, fitted.log_lengths(np.array(self.ages))[1], strict=True))
        terms = {"linf": "linf", "omega0": "omega0"} | {f"effect of {name}": name for name in self.fish.covariates}
        return {key: np.eye(1, len(fitted.effects), fitted.model.slices[term].start)[0] for key, term in terms.items()}

    def refit(self, fish: Fish) -> Fitted | None:
        """None if these fish do not allow the same fit."""
        if self.fitted.fish is not self.fish:
            fish = analysis.with_lakes_as_kinds(fish)
        if isinstance(self.fitted, GrowthFit):
            return same_model(self.fitted, fish)
        return SmoothFit(fish) if _same_kinds(fish, self.fitted.fish) else None

    def without(self, places: np.ndarray) -> Answer | None:
        kept = ~np.isin(np.arange(len(self.fish.age)), places)
        refit = self.refit(self.fish.take(kept)) if kept.any() else None
        return self.of(refit) if refit else None


def _same_kinds(fish: Fish, other: Fish) -> bool:
    return all(fish.levels(name) == other.levels(name) for name in fish.categories)


def same_model(fitted: GrowthFit, fish: Fish) -> GrowthFit | None:
    if not len(fish.age) or not _same_kinds(fish, fitted.fish):
        return None
    fish = fish.with_covariates(**{name: values - values.mean() for name, values in fish.covariates.items()})
    spec = fitted.model.spec
    if len(np.unique(fish.age)) < FEWEST_AGES or spec.model in analysis.ruled_out(fish) or np.isnan(fish.curve.t0):
        return None
    try:
        refit = analysis.fit_specification(fish, spec, near=fitted)
    except FishbookError:
        return None
    return refit if refit.converged else None
