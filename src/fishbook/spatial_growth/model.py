"""The growth models, each a list of terms on the three parameters of one von Bertalanffy curve."""

from dataclasses import dataclass, replace

import numpy as np

from fishbook.inference.laplace import KNEE, Evaluation, Laplace
from fishbook.spatial_growth.field import Field, Matern
from fishbook.spatial_growth.fish import Fish
from fishbook.spatial_growth.likelihood import LINF, OMEGA, T0, Design, GrowthLikelihood, number_combinations
from fishbook.spatial_growth.mesh import Mesh

# The paper's four.
MODELS = ("by-lake", "by-time", "both", "ar1-st")
ALL_MODELS = ("by-lake", "by-time", "both", "by-survey", "ar1-st")
SINGLE_CURVE = "single-curve"


@dataclass(frozen=True)
class Specification:
    """`slope` names a covariate whose effect varies by lake. Without a `mesh` the field is the exact Matern.

    `penalised` adds Equations 20 and 21, and `lake_curves` the lake effects of Equations 17 and 18. `rho` holds the
    field's correlation in time at a value, and `with_both` adds the lake and year effects of `both` to the field.
    """

    model: str
    reml: bool = True
    mesh: Mesh | None = None
    slope: str | None = None
    lake_curves: bool = True
    penalised: bool = False
    rho: float | None = None
    with_both: bool = False


@dataclass(frozen=True)
class Term:
    """Adds `value` times an effect to one parameter. With `levels` there is a random effect for each."""

    name: str
    parameter: int
    value: np.ndarray | None = None
    levels: np.ndarray | None = None


def category_terms(category: str, level: str) -> tuple[str, str, str]:
    """How a kind of fish differs from the first kind: in log omega, in log L-infinity and in t0."""
    return f"{category}[{level}]", f"linf:{category}[{level}]", f"t0:{category}[{level}]"


def terms(fish: Fish, spec: Specification) -> list[Term]:
    """Equations 7-9, 12 and 16-19. Omega and L-infinity are on the log scale."""
    lake, year = fish.lake_idx, np.searchsorted(fish.years, fish.year)
    survey = lake * len(fish.years) + year
    chosen = [Term("omega0", OMEGA), Term("linf", LINF), Term("t0", T0)]
    chosen += [Term(name, OMEGA, values) for name, values in fish.covariates.items()]
    for category, values in fish.categories.items():
        levels = fish.levels(category)
        for level in levels[1:]:
            # Centred, so that the typical curve lies midway among the kinds.
            code = (values == level) - 1 / len(levels)
            chosen += [Term(name, part, code) for part, name in enumerate(category_terms(category, level))]
    if fish.female is not None:
        chosen += [Term("female", LINF, fish.female)]
    if spec.lake_curves and len(fish.lakes) > 1:
        chosen += [Term("sd_linf", LINF, levels=lake), Term("sd_t0", T0, levels=lake)]
    if spec.slope:
        chosen += [Term("sd_slope", OMEGA, fish.covariates[spec.slope], levels=lake)]
    if spec.model in ("by-lake", "both", "by-survey") or spec.with_both:
        chosen += [Term("sd_lake", OMEGA, levels=lake)]
    if spec.model in ("by-time", "both") or spec.with_both:
        chosen += [Term("sd_year", OMEGA, levels=year)]
    if spec.model == "by-time" and fish.categories:
        kinds_by_year, examples = number_combinations([year, *fish.categories.values()], len(year))
        if len(examples) > len(fish.years):
            chosen += [Term("sd_kind_year", OMEGA, levels=kinds_by_year)]
    if spec.model == "by-survey":
        chosen += [Term("sd_survey", OMEGA, levels=survey)]
    if spec.model == "ar1-st":
        chosen += [Term("sd_field", OMEGA, levels=survey)]
    return chosen


class GrowthModel:
    """A specification applied to some fish. Calling it gives the negative log marginal likelihood at `theta`."""

    def __init__(self, fish: Fish, spec: Specification, used: np.ndarray | None = None) -> None:
        self.fish, self.spec, self.terms = fish, spec, terms(fish, spec)
        columns = {
            id(column): column for term in self.terms for column in (term.value, term.levels) if column is not None
        }
        self.group_idx, example = number_combinations(list(columns.values()), len(fish.age))
        self.example = example

        index, value = (
            np.zeros((len(example), len(self.terms)), dtype=np.int64),
            np.ones((len(example), len(self.terms))),
        )
        self.slices, size = {}, 0
        for k, term in enumerate(self.terms):
            if term.value is not None:
                value[:, k] = term.value[example]
            if term.levels is not None:
                _, first, index[:, k] = np.unique(term.levels[example], return_index=True, return_inverse=True)
            self.slices[term.name] = slice(size, size + index[:, k].max() + 1)
            index[:, k] += size
            size = self.slices[term.name].stop
        self.design = Design(index, value, np.array([term.parameter for term in self.terms]))
        likelihood = GrowthLikelihood(fish, self.group_idx, self.design, used)

        self.field = None
        if spec.model == "ar1-st":
            assert fish.positions is not None
            surveys = example[first]
            spatial = spec.mesh or Matern(fish.positions)
            self.field = Field(spatial, fish.positions, fish.lake_idx[surveys], fish.year[surveys], spec.rho)
        self.fixed = [term.name for term in self.terms if term.levels is None]
        self.blocks = [term.name for term in self.terms if term.levels is not None and term.name != "sd_field"]
        fixed, curve = np.zeros(len(self.fixed)), fish.curve
        fixed[:3] = np.log(curve.K * curve.linf), np.log(curve.linf), curve.t0
        sizes = [self.slices[name].stop - self.slices[name].start for name in self.blocks]
        self.laplace = Laplace(likelihood, fixed, sizes, self.field, spec.reml)

        spread = np.sqrt(2 * self.laplace.local[0] / likelihood.observations)
        sds = np.array([{"sd_linf": 0.08, "sd_slope": 0.08, "sd_survey": 0.08}.get(name, 0.25) for name in self.blocks])
        of_field = self.field.start if self.field else []
        self.start = np.concatenate(
            [[] if spec.reml else fixed, [np.log(0.8 * spread + 1e-3)], np.arcsinh(sds / KNEE), of_field]
        )
        self.parameters = [
            *([] if spec.reml else self.fixed),
            "sigma",
            *self.blocks,
            *["sd_field", "range_km", "rho"][: len(of_field)],
        ]

    def __call__(self, theta: np.ndarray) -> Evaluation | None:
        at = self.laplace(theta)
        if at is None or not (self.spec.penalised and self.field):
            return at
        count = len(self.field.start)
        (sd, kappa, rho), slopes = self.field.natural(theta[-count:])
        log_tau = -np.log(sd * kappa * np.sqrt(4 * np.pi))
        gradient = at.gradient.copy()
        gradient[-count:] += (slopes * np.array([-log_tau / 9 / sd, -log_tau / 9 / kappa, rho / 4]))[:count]
        penalty = 0.5 * (rho / 2) ** 2 + 0.5 * (log_tau / 3) ** 2 + np.log(2 * 3 * 2 * np.pi)
        return replace(at, value=at.value + penalty, gradient=gradient)
