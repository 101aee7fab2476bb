"""Length at the ages that were sampled, for fish whose growth curve cannot be estimated."""

import numpy as np
import pandas as pd
from scipy import sparse, special

from fishbook.inference.estimates import Estimates
from fishbook.spatial_growth.fish import Fish
from fishbook.spatial_growth.results import Z, wald
from fishbook.spatial_growth.weights import Weights

HIGHEST_POWER = 2
UNITS = {"length": "cm"}
# With this many lakes or surveys, their scatter sets the intervals. With fewer, the lengths are for those sampled.
FEWEST_CLUSTERS = 5


class SmoothFit(Estimates):
    """Log length as a quadratic in log(age + 1), apart for each kind of fish, by weighted least squares."""

    name, converged, units = "length-at-age", True, UNITS

    def __init__(self, fish: Fish) -> None:
        self.fish, self.checks, self.warnings = fish, list[object](), list[str]()
        self.category = next(iter(fish.categories), None)
        self.levels = fish.levels(self.category) if self.category else [""]
        kinds = fish.categories[self.category] if self.category else np.full(len(fish.age), "")
        self.powers = min(HIGHEST_POWER + 1, *(len(np.unique(fish.age[kinds == level])) for level in self.levels))
        design = self._design(fish.age, np.column_stack([kinds == level for level in self.levels]))
        bread = np.linalg.pinv(design.T @ (fish.weight[:, None] * design))
        self.effects = bread @ design.T @ (fish.weight * fish.log_length)
        self._pull = design @ bread
        self.errors = fish.log_length - design @ self.effects
        freedom = max(fish.weight.sum() - len(self.effects), 1)
        squares = fish.weight @ self.errors**2 + (fish.weights.within if fish.weights else 0)
        self.sigma = float(np.sqrt(squares / freedom))

        self.among, units = self._units()
        self.covariance = self.sigma**2 * bread
        if units is not None and units.group is not None:
            scores = sparse.csr_array((fish.weight * self.errors)[:, None] * design)
            self.covariance = bread @ units.variance_of_sum(scores) @ bread
            if units.kind == "repeats":
                freedom = max(len(np.unique(units.group)) - 1, 1)
        self.covariance *= (special.stdtrit(freedom, 0.975) / Z) ** 2

    def residuals(self) -> np.ndarray:
        return self.errors / self.sigma

    def without_each_fish(self, weights: np.ndarray) -> np.ndarray:
        """As `Linearised.without_each_fish`."""
        return -self._pull @ weights * (self.fish.weight * self.errors)[:, None]

    def _units(self) -> tuple[str, Weights | None]:
        """What was drawn independently."""
        fish = self.fish
        for name, codes in (("lakes", fish.lake_idx), ("surveys", fish.survey_idx)):
            if codes.max() + 1 >= FEWEST_CLUSTERS:
                return name, Weights("repeats", fish.weight, codes)
        return "fish", fish.weights

    def _design(self, ages: np.ndarray, shares: np.ndarray) -> np.ndarray:
        powers = np.vander(np.log1p(ages) - np.log1p(self.fish.age).mean(), self.powers)
        return (shares[:, :, None] * powers[:, None, :]).reshape(len(ages), -1)

    def log_lengths(self, ages: np.ndarray, kind: tuple[str, str] | None = None) -> tuple[np.ndarray, np.ndarray]:
        """As `GrowthFit.log_lengths`."""
        shares = [float(level == kind[1]) if kind else 1 / len(self.levels) for level in self.levels]
        design = self._design(np.asarray(ages, dtype=float), np.tile(shares, (len(ages), 1)))
        return design @ self.effects, design

    def typical_lengths(self, ages: np.ndarray) -> pd.DataFrame:
        logs, slopes = self.log_lengths(ages)
        return wald(logs, np.sqrt(np.einsum("ai,ai->a", slopes @ self.covariance, slopes)), log=True)

    def estimates(self) -> pd.DataFrame:
        """The typical length at each whole age that was caught."""
        ages = np.unique(self.fish.age.astype(int))
        terms = pd.DataFrame({"model": self.name, "term": [f"length[{age}]" for age in ages]})
        return terms.join(self.typical_lengths(ages))
