"""Aged fish as arrays, and the single growth curve through all of them from which every fit starts."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fishbook.spatial_growth.weights import Weights

FEWEST_OF_A_SEX = 10
FEWEST_AGES = 3
# Growth has clearly slowed if the bend passes the 95% point of chi-squared on one degree of freedom, and the oldest
# fish have reached this share of L-infinity.
CLEAR_BEND, LEAST_GROWN = 3.84, 0.5


@dataclass(frozen=True)
class Curve:
    """`bend` is the evidence, as a chi-square with one degree of freedom, that growth slows with age."""

    linf: float
    K: float
    t0: float
    bend: float


@dataclass(frozen=True)
class Fish:
    """A value per fish, except for `lakes` (names) and `positions` (km). `female` is 0.5, -0.5, or 0 if unknown.

    Lengths are in cm. For a user's table, `unit` is the one that they were given in, with how many of it make a
    centimetre, `reading` tells how the table was read, and `rows` are the labels of its rows. `categories` are
    covariates that are names, and `weights` are for rows that are not each one fish drawn at random. `day_of_year` is
    when each was caught, if that is known. With `year_classes`, the years are those of hatching.
    """

    lakes: np.ndarray
    lake_idx: np.ndarray
    year: np.ndarray
    age: np.ndarray
    length: np.ndarray
    female: np.ndarray | None = None
    covariates: dict[str, np.ndarray] = field(default_factory=dict)
    positions: np.ndarray | None = None
    reading: Any = None
    rows: np.ndarray | None = None
    unit: tuple[str, float] = ("cm", 1.0)
    categories: dict[str, np.ndarray] = field(default_factory=dict)
    weights: Weights | None = None
    day_of_year: np.ndarray | None = None
    year_classes: bool = False

    @classmethod
    def from_table(cls, table: pd.DataFrame, covariates: list[str]) -> "Fish":
        """Covariates are centred and divided by twice their SD, as in the paper."""
        lake_idx, lakes = pd.factorize(table["lake"], sort=True)
        female = (
            table["sex"].map({"female": 0.5, "male": -0.5}).astype(float).fillna(0).to_numpy()
            if "sex" in table
            else None
        )
        if female is not None and min((female > 0).sum(), (female < 0).sum()) < FEWEST_OF_A_SEX:
            female = None
        return cls(
            np.asarray(lakes),
            lake_idx,
            table["year"].to_numpy(dtype=np.int64),
            table["age"].to_numpy(dtype=float),
            table["length_cm"].to_numpy(dtype=float),
            female,
            {name: ((table[name] - table[name].mean()) / (2 * table[name].std())).to_numpy() for name in covariates},
            table.groupby(lake_idx)[["x_km", "y_km"]].median().to_numpy() if "x_km" in table else None,
            rows=table.index.to_numpy(),
        )

    def take(self, rows: np.ndarray) -> "Fish":
        """Some of the fish, and only their lakes."""
        kept, lake_idx = np.unique(self.lake_idx[rows], return_inverse=True)
        return Fish(
            self.lakes[kept],
            lake_idx,
            self.year[rows],
            self.age[rows],
            self.length[rows],
            None if self.female is None else self.female[rows],
            {name: values[rows] for name, values in self.covariates.items()},
            None if self.positions is None else self.positions[kept],
            rows=None if self.rows is None else self.rows[rows],
            unit=self.unit,
            categories={name: values[rows] for name, values in self.categories.items()},
            weights=self.weights.take(rows) if self.weights else None,
        )

    def with_covariates(self, **covariates: np.ndarray) -> "Fish":
        return replace(self, covariates=covariates)

    def lake_means(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.lake_idx, values) / np.bincount(self.lake_idx)

    def survey_name(self, lake: object, year: int | None) -> str:
        """Whichever of the lake and the year tell one survey from another."""
        name = str(lake) if sum(map(str.isalpha, str(lake))) > 2 else f"lake {lake}"
        parts = ((name, lake, self.lakes), (str(year), year, self.years))
        return " in ".join(text for text, value, levels in parts if value is not None and len(levels) > 1)

    @cached_property
    def survey_idx(self) -> np.ndarray:
        """A survey is one lake in one year."""
        return np.unique(self.lake_idx * len(self.years) + np.searchsorted(self.years, self.year), return_inverse=True)[
            1
        ]

    @property
    def weight(self) -> np.ndarray:
        return self.weights.weight if self.weights else np.ones(len(self.age))

    def levels(self, category: str) -> list[str]:
        return np.unique(self.categories[category]).tolist()

    @property
    def surveys(self) -> int:
        return int(self.survey_idx.max()) + 1

    @cached_property
    def log_length(self) -> np.ndarray:
        return np.log(self.length)

    @cached_property
    def years(self) -> np.ndarray:
        return np.sort(pd.unique(self.year))

    @cached_property
    def curve(self) -> Curve:
        """For a given K the curve is a straight line in exp(-K age), so K is found on a grid."""
        age_idx, ages = pd.factorize(self.age)
        count, weighted = np.bincount(age_idx, self.weight), self.weight * self.log_length
        mean = np.exp(np.bincount(age_idx, weighted) / count)
        weight = count / mean**2
        K = np.geomspace(0.01, 30, 60) / max(np.ptp(ages), 1)
        decay = np.exp(-K[:, None] * (ages - ages.min()))
        centred = decay - (decay @ weight / weight.sum())[:, None]
        slope = centred @ (weight * mean) / (centred**2 @ weight)
        linf = (mean - slope[:, None] * decay) @ weight / weight.sum()
        misfit = (mean - linf[:, None] - slope[:, None] * decay) ** 2 @ weight
        best = misfit.argmin()
        within = weighted @ self.log_length - count @ np.log(mean) ** 2 + (self.weights.within if self.weights else 0)
        variance = (within + misfit[best]) / max(count.sum() - 3, 1)
        growing = slope[best] < 0 < linf[best]
        t0 = ages.min() + np.log(min(-slope[best] / linf[best], 0.95)) / K[best] if growing else np.nan
        return Curve(linf[best], K[best], t0, (misfit[0] - misfit[best]) / max(variance, 1e-12))


def why_no_curve(fish: Fish) -> str | None:
    ages = np.unique(fish.age)
    if len(ages) < FEWEST_AGES:
        return f"a curve needs fish of {FEWEST_AGES} ages, and these are of {len(ages)}."
    curve = fish.curve
    grown = -np.expm1(-curve.K * (ages.max() - curve.t0))
    if np.isnan(curve.t0) or curve.bend < CLEAR_BEND or grown < LEAST_GROWN:
        return f"at ages {ages.min():g} to {ages.max():g} their lengths show no clear bend towards a limit."
    return None
