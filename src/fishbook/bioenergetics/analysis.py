"""Fit the bioenergetics model, compare its two forms, and say what the data cannot separate."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fishbook.bioenergetics.lakes import Lakes
from fishbook.bioenergetics.likelihood import Interpretation, Likelihood, increments
from fishbook.bioenergetics.model import PRIORS, wild
from fishbook.bioenergetics.population import Population, Rates
from fishbook.caching import shared_between_notebooks
from fishbook.inference.fit import Fit
from fishbook.inference.mode import Mode
from fishbook.inference.sampling import Sampler
from fishbook.inference.summary import scalars, thinned

# A cohort that matures within a gram puts a cliff in the likelihood, which no gradient can cross.
SMOOTH_MATURITY = 8
TERMS = ("m", "Qc", "Qm", "sigma", "cv_tags", "cv_ages", "H", "gamma")


@dataclass
class Growth:
    """A fitted model. `fit` holds the draws, and `log_likelihood` is at the posterior mode."""

    lakes: Lakes
    population: Population
    fit: Fit
    log_likelihood: float
    parameters: int

    @property
    def bic(self) -> float:
        return -2 * self.log_likelihood + self.parameters * np.log(self.lakes.records)

    def estimates(self) -> pd.DataFrame:
        """A row per term, with columns model, term, estimate, sd, and the 95% limits lower and upper."""
        return self.fit.estimates()

    def consumption(self) -> np.ndarray:
        """Draw by lake-year: H times gamma."""
        return _consumption(self.lakes, {name: self.fit.draws(name) for name in self.fit.terms})

    def rates(self, draws: int = 100) -> list[Rates]:
        columns = [self.consumption(), *(self.fit.draws(name) for name in ("m", "Qc", "Qm"))]
        return [Rates(*values) for values in zip(*(thinned(column, draws) for column in columns), strict=True)]


def population_of(lakes: Lakes, allocation: str = "seasonal") -> Population:
    species = replace(lakes.species, maturity_sharpness=min(lakes.species.maturity_sharpness, SMOOTH_MATURITY))
    return Population(lakes.calendar, lakes.temperature, species, allocation == "continuous")


def fit(
    lakes: Lakes,
    *,
    time_varying: bool = True,
    allocation: str = "seasonal",
    priors: Mapping[str, str] | None = None,
    effort: str = "standard",
    seed: int = 1,
) -> Growth:
    """At `paper` effort the posterior is sampled. Otherwise it is a normal approximation about the mode."""
    # The record of how the tables were read is slow to hash, and plays no part in the fit.
    bare = replace(lakes, reading=None)
    return replace(
        fit_as(Interpretation(), bare, time_varying, allocation, priors, effort == "paper", seed), lakes=lakes
    )


@shared_between_notebooks
def fit_as(
    interpretation: Interpretation,
    lakes: Lakes,
    time_varying: bool = True,
    allocation: str = "seasonal",
    priors: Mapping[str, str] | None = None,
    sample: bool = False,
    seed: int = 1,
) -> Growth:
    population, chosen = population_of(lakes, allocation), PRIORS.overridden(priors)
    likelihood = Likelihood(lakes, population, interpretation)
    sampler = Sampler(wild(lakes, likelihood, time_varying, chosen))
    mode, name = Mode(sampler.model), "time-varying" if time_varying else "time-invariant"
    fitted = sampler.sample(name, "standard", seed, around=mode) if sample else mode.normal_approximation(name, seed)
    fitted.terms, fitted.centre = [term for term in TERMS if term in fitted.posterior], np.median
    fitted.warnings = chosen.binding({term: fitted.draws(term) for term in ("m", "Qc")})

    peak, species = mode.on_natural_scale(), lakes.species
    published = {"sigma": np.sqrt(species.measurement_variance), "cv_tags": species.cv_tags, "cv_ages": species.cv_ages}
    shared = [(published | peak)[term] for term in TERMS[:6]]
    return Growth(
        lakes, population, fitted, likelihood(np.log(np.append(_consumption(lakes, peak), shared)))[0], len(mode.x)
    )


def _consumption(lakes: Lakes, values: Mapping[str, np.ndarray]) -> np.ndarray:
    consumption = values["H"][..., pd.factorize(lakes.calendar["lake"])[0]]
    if "gamma" not in values:
        return consumption
    gamma_idx = lakes.multipliers[0]
    return consumption * np.where(gamma_idx >= 0, values["gamma"][..., gamma_idx], 1)


def compare(fits: list[Growth]) -> pd.DataFrame:
    table = pd.DataFrame(
        [(each.fit.name, each.parameters, each.log_likelihood, each.bic) for each in fits],
        columns=["model", "k", "log-likelihood", "BIC"],
    )
    return table.assign(ΔBIC=table["BIC"] - table["BIC"].min())


def inseparable(growth: Growth) -> list[str]:
    """Sentences about parameters that the data leave loose, or fix only in combination."""
    terms = scalars(growth.fit.posterior, [term for term in growth.fit.terms if term in ("m", "Qc", "H", "gamma")])
    logs = pd.DataFrame({term: np.log(draws.ravel()) for term, draws in terms.items()})
    sentences = ["The data cannot separate Qm from Qc, so Qm is held by its prior."]
    if loose := list(logs.columns[logs.std() > 0.4]):
        sentences.append(
            f"The data do not fix these to within a factor of two: {_some(loose)}. More recaptures or ages in "
            "those years would help."
        )
    correlation = logs.corr().abs()
    for term in ("m", "Qc"):
        if tied := [other for other in logs if other not in ("m", term) and correlation.loc[term, other] > 0.9]:
            sentences.append(
                f"The data barely separate {term} from {_some(tied)} (correlation above 0.9). Growth, and differences "
                "among lakes and years, are firmer than the level of consumption. Outside knowledge can be added "
                f"with -p prior.{term}."
            )
    return sentences


def _some(names: list[str]) -> str:
    return ", ".join(names[:8]) + f" and {len(names) - 8} more" * (len(names) > 8)


def residuals(growth: Growth) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """Fitted values and standardised residuals. A tagged fish is given its most probable age."""
    lakes, population = growth.lakes, growth.population
    middle = {term: np.median(growth.fit.draws(term)) for term in TERMS[:6]}
    length = population.lengths(Rates(np.median(growth.consumption(), axis=0), middle["m"], middle["Qc"], middle["Qm"]))
    found = {}
    if len(lakes.ages):
        expected = length[lakes.ages["age"].astype(int), *population.locate(lakes.ages["lake"], lakes.ages["time"])]
        found["length at age (mm)"] = (
            expected,
            (lakes.ages["length_mm"].to_numpy() - expected)
            / np.sqrt(lakes.species.measurement_variance + (middle["cv_ages"] * expected) ** 2),
        )
    if len(lakes.pairs):
        likelihood = Likelihood(lakes, population, Interpretation())
        means = length.ravel()[likelihood.points][likelihood.tagged_idx]
        age = (
            increments(likelihood.observed, means, middle["sigma"], middle["cv_tags"], True)[0] + likelihood.impossible
        ).argmax(axis=0)
        ratio = (means[1] / means[0])[age, np.arange(len(age))]
        first, second = likelihood.observed[:, 0]
        found["gain in length (mm)"] = (
            first * (ratio - 1),
            (second - first * ratio) / (middle["sigma"] * np.hypot(1, ratio)),
        )
    return found
