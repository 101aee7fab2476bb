"""A fitted growth model: its estimates, their standard errors, and its predictions."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from fishbook.inference.checks import Check
from fishbook.inference.estimates import Estimates
from fishbook.inference.laplace import KNEE
from fishbook.inference.optimise import Optimum
from fishbook.spatial_growth.field import RANGE_TIMES_KAPPA
from fishbook.spatial_growth.likelihood import LINF, OMEGA, log_length, log_length_slopes, number_combinations
from fishbook.spatial_growth.model import GrowthModel, category_terms

Z = 1.959964
NO_VARIANCE = 2e-3
UNITS = {"omega0": "cm a year", "linf": "cm", "t0": "years", "K": "per year", "range_km": "km"}
VARIES = {
    "sd_lake": "growth rate among lakes",
    "sd_year": "growth rate among years",
    "sd_survey": "growth rate among the surveys of a lake",
    "sd_kind_year": "the gap between kinds of fish from year to year",
    "sd_field": "growth rate among lake-years",
    "sd_linf": "L-infinity among lakes",
    "sd_t0": "t0 among lakes",
    "sd_slope": "the slope among lakes",
}


def wald(estimate: np.ndarray, se: np.ndarray, log: bool = False) -> pd.DataFrame:
    """Estimates with 95% limits. With `log` they are given on the log scale, and returned on the natural one."""
    table = pd.DataFrame({"estimate": estimate, "sd": se, "lower": estimate - Z * se, "upper": estimate + Z * se})
    return np.exp(table.clip(upper=700)).assign(sd=np.exp(estimate) * se) if log else table


class GrowthFit(Estimates):
    units = UNITS

    def __init__(self, name: str, model: GrowthModel, optimum: Optimum) -> None:
        self.name, self.model, self.optimum, self.fish = name, model, optimum, model.fish
        self.effects, self.objective = optimum.at.effects, optimum.at.value
        self.aic = 2 * self.objective + 2 * len(optimum.theta)
        theta = dict(zip(model.parameters, optimum.theta, strict=True))
        self.values = {"sigma": np.exp(theta["sigma"])} | {
            name: KNEE * abs(np.sinh(theta[name])) for name in theta if name in VARIES
        }
        if model.field:
            self.field_theta = optimum.theta[-len(model.field.start) :]
            (_, kappa, rho), _ = model.field.natural(self.field_theta)
            self.values |= {"range_km": RANGE_TIMES_KAPPA / kappa} | ({"rho": rho} if "rho" in theta else {})
        self.boundaries = self._boundaries()
        self.free = np.array([name not in self.boundaries for name in model.parameters])
        self.checks: list[Check] = optimum.checks(self.free)

    @property
    def sigma(self) -> float:
        return self.values["sigma"]

    @property
    def converged(self) -> bool:
        return all(check.passed for check in self.checks)

    @property
    def warnings(self) -> list[str]:
        absent = [message for name, message in self.boundaries.items() if name in VARIES]
        return [f"In the model {self.name}, {message}" for message in absent] + self.doubts

    @property
    def doubts(self) -> list[str]:
        """The warnings that bear on an answer. A source of variation that turns out to be absent does not."""
        messages = [message for name, message in self.boundaries.items() if message and name not in VARIES]
        if self.values.get("sd_field", 0) > 1.5:
            messages.append(
                "a huge, smooth field is imitating separate lake and year effects, so omega0 means little. "
                "Prefer 'both'."
            )
        if self._linf_unbounded:
            messages.append(
                "there are too few old fish to estimate L-infinity, so it is left blank. Omega is less affected."
            )
        return [f"In the model {self.name}, {message}" for message in messages]

    @cached_property
    def covariance(self) -> np.ndarray:
        """Of the effects, including what comes from not knowing the variance parameters."""
        movement = self.optimum.movement
        return self._given_variances() + movement @ self.optimum.covariance(self.free) @ movement.T

    def _given_variances(self) -> np.ndarray:
        """With weights, the information that the likelihood claims is replaced by the real scatter of its scores."""
        covariance, weights, sigma = self.optimum.at.covariance, self.fish.weights, self.values["sigma"]
        if weights is None:
            return covariance
        if weights.kind == "means":
            return covariance * weights.widening(len(self.model.fixed))
        claimed = self.model.laplace.likelihood.derivatives(self.effects, 2)[2] / sigma**2
        scores = sparse.diags_array(weights.weight * self.residuals() / sigma) @ self.jacobian()
        return covariance + covariance @ (weights.variance_of_sum(scores) - claimed) @ covariance

    def jacobian(self) -> sparse.csr_array:
        """Fish by effect: the slope of each fish's log length."""
        design, group_idx = self.model.design, self.model.group_idx
        slopes = log_length_slopes(design.predictors(self.effects)[group_idx], self.fish.age)
        index, values = design.index[group_idx], slopes[:, design.part] * design.value[group_idx]
        starts = np.arange(0, index.size + 1, index.shape[1])
        return sparse.csr_array((values.ravel(), index.ravel(), starts), (len(group_idx), len(self.effects)))

    def estimates(self) -> pd.DataFrame:
        """A row per term, with columns model, term, estimate, sd, and the 95% limits lower and upper."""
        rows = {
            name: self.combination({name: 1}, log=name in ("omega0", "linf"))
            for name in self.model.fixed
            if name != "female"
        }
        if self.fish.female is not None:
            rows |= {
                f"linf[{sex}]": self.combination({"linf": 1, "female": code}, log=True)
                for sex, code in (("female", 0.5), ("male", -0.5))
            }
        rows["K"] = self.combination({"omega0": 1, "linf": -1}, log=True)
        rows |= {name: self._variance_parameter(name) for name in self.values}
        table = pd.concat(rows).droplevel(1)
        table[self._linf_unbounded & (table.index.str.match(r"linf($|\[)|K$"))] = np.nan
        return table.rename_axis("term").reset_index().assign(model=self.name)[["model", "term", *table.columns]]

    def combination(self, weights: dict[str, float], log: bool = False) -> pd.DataFrame:
        """A weighted sum of terms. A random term gives a row for each of its levels."""
        spans = np.broadcast_arrays(*(np.arange(len(self.effects))[self.model.slices[name]] for name in weights))
        index, weight = np.column_stack(spans), np.array(list(weights.values()))
        variance = self.covariance[index[:, :, None], index[:, None, :]] @ weight @ weight
        return wald(self.effects[index] @ weight, np.sqrt(np.abs(variance)), log)

    def growth_rates(self) -> pd.DataFrame:
        """Omega in cm per year for each surveyed lake-year, at the mean of its fish's covariates."""
        fish, design = self.fish, self.model.design
        survey_idx, example = number_combinations([fish.lake_idx, fish.year], len(fish.age))
        on_omega = np.array([term.parameter == OMEGA and term.name != "sd_kind_year" for term in self.model.terms])
        count = np.bincount(survey_idx)
        index = design.index[self.model.group_idx[example]][:, on_omega]
        value = np.column_stack(
            [np.bincount(survey_idx, column[self.model.group_idx]) / count for column in design.value.T[on_omega]]
        )
        variance = np.einsum("si,sij,sj->s", value, self.covariance[index[:, :, None], index[:, None, :]], value)
        surveys = pd.DataFrame({"lake": fish.lakes[fish.lake_idx[example]], "year": fish.year[example], "fish": count})
        rates = wald((value * self.effects[index]).sum(axis=1), np.sqrt(np.abs(variance)), log=True)
        return surveys.join(rates).sort_values(["lake", "year"], ignore_index=True)

    def typical_lengths(self, ages: np.ndarray, female: float = 0.0) -> pd.DataFrame:
        """Median length in cm at each age, in a typical lake and year and at the mean of any covariates."""
        logs, slopes = self.log_lengths(ages, female=female)
        return wald(logs, np.sqrt(np.abs(np.einsum("ai,ai->a", slopes @ self.covariance, slopes))), log=True)

    def log_lengths(
        self, ages: np.ndarray, kind: tuple[str, str] | None = None, female: float = 0.0
    ) -> tuple[np.ndarray, np.ndarray]:
        """The logs of those lengths, and their slopes by each effect. A `kind` is a category and one of its values."""
        weights = self.curve_of(kind, female)
        predictors = weights @ self.effects
        return log_length(predictors, ages), log_length_slopes(predictors, ages) @ weights

    def curve_of(self, kind: tuple[str, str] | None, female: float = 0.0) -> np.ndarray:
        """The weights on the effects that give log omega, log L-infinity and t0."""
        weights = np.eye(3, len(self.effects))
        if female:
            weights[LINF, self.model.slices["female"]] = female
        if kind:
            levels = self.fish.levels(kind[0])
            for level in levels[1:]:
                for part, name in enumerate(category_terms(kind[0], level)):
                    weights[part, self.model.slices[name]] = (level == kind[1]) - 1 / len(levels)
        return weights

    def curves_of_lakes(self) -> dict[str, np.ndarray]:
        """For each lake, the same weights, averaged over its fish and midway between the sexes."""
        design, fish, found = self.model.design, self.fish, {}
        used = np.array([term.name != "female" for term in self.model.terms])
        for lake, rows in pd.Series(fish.lake_idx).groupby(fish.lake_idx).indices.items():
            groups, counts = np.unique(self.model.group_idx[rows], return_counts=True)
            weights, shares = np.zeros((3, len(self.effects))), counts[:, None] / len(rows)
            np.add.at(weights, (design.part, design.index[groups]), used * shares * design.value[groups])
            found[str(fish.lakes[lake])] = weights
        return found

    def growth_surface(self, years: np.ndarray) -> np.ndarray:
        """Lake by year: omega from the field, whether or not there was a survey, at each lake's mean covariates."""
        assert self.model.field is not None
        slices, fish = self.model.slices, self.fish
        field = self.model.field.predict(self.field_theta, self.optimum.at.pull[slices["sd_field"]], years)
        shifts = [self.effects[slices[name]] * fish.lake_means(values) for name, values in fish.covariates.items()]
        return np.exp(self.effects[0] + field + sum(shifts, np.zeros(len(fish.lakes)))[:, None])

    def residuals(self) -> np.ndarray:
        """Each fish's error in log length, in standard deviations."""
        predictors = self.model.design.predictors(self.effects)[self.model.group_idx]
        return (self.fish.log_length - log_length(predictors, self.fish.age)) / self.values["sigma"]

    @property
    def _linf_unbounded(self) -> bool:
        linf = self.combination({"linf": 1}, log=True).iloc[0]
        return bool(linf["upper"] > 3 * self.fish.length.max() or linf["estimate"] > 2 * self.fish.length.max())

    def _variance_parameter(self, name: str) -> pd.DataFrame:
        """Limits are on the log scale, or Fisher's for rho. A parameter on its boundary gets none."""
        k, value = self.model.parameters.index(name), np.array([self.values[name]])
        if name in self.boundaries:
            return wald(value if self.boundaries[name] else value * np.nan, value * np.nan)
        theta, se = self.optimum.theta[k], np.sqrt(np.abs(self.optimum.covariance(self.free)[k, k : k + 1]))
        if name == "rho":
            fisher_se = se / abs(np.tanh(theta))
            return np.tanh(wald(np.arctanh(value), fisher_se)).assign(sd=fisher_se * (1 - value**2))
        return wald(np.log(value), se if name == "sigma" else se / abs(np.tanh(theta)), log=True)

    def _boundaries(self) -> dict[str, str]:
        """Parameters at the edge of their range, each with a plain message; an empty one if it has lost its meaning."""
        values, field = self.values, self.model.field
        found = {
            name: f"the data show no variation in {what}, so {name} is estimated as zero and has no interval."
            for name, what in VARIES.items()
            if values.get(name, 1) < NO_VARIANCE
        }
        if "sd_field" in found:
            return found | {"range_km": "", "rho": ""}
        # What is left to change from year to year.
        if "rho" in values and values["sd_field"] * np.sqrt(1 - values["rho"] ** 2) < 2 * NO_VARIANCE:
            meaning = (
                "differences among lakes do not change with time"
                if values["rho"] > 0
                else "the field reverses every year"
            )
            found["rho"] = f"rho has reached {values['rho']:.0f}: {meaning}. It has no interval."
        if field and values["range_km"] < 0.6 * field.nearest and not self.model.spec.mesh:
            found["range_km"] = "even the closest lakes are uncorrelated, so the range is only known to be short."
        if field and values["range_km"] > 1e4 * field.extent:
            found["range_km"] = "all the lakes move together, so the range is only known to exceed the study area."
        return found
