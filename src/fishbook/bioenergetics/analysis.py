"""Fit the bioenergetics model, compare its two forms, and say what the data cannot separate."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fishbook.bioenergetics import peaks
from fishbook.bioenergetics.lakes import Lakes
from fishbook.bioenergetics.likelihood import Interpretation, Likelihood
from fishbook.bioenergetics.model import PRIORS, wild
from fishbook.bioenergetics.options import OPTIONS
from fishbook.bioenergetics.population import Population, Rates
from fishbook.bioenergetics.recaptures import Recaptures
from fishbook.caching import kept
from fishbook.inference.blocks import differs
from fishbook.inference.estimates import Estimates
from fishbook.inference.fit import Fit
from fishbook.inference.introspection import not_this_chapters, priors_in
from fishbook.inference.sampling import Sampler
from fishbook.inference.summary import scalars, thinned
from fishbook.options import EFFORT, checked

# A cohort that matures within a gram puts a cliff in the likelihood, which no gradient can cross.
SMOOTH_MATURITY = 8
TERMS = ("m", "Qc", "Qm", "sigma", "cv_tags", "cv_ages", "cv_gain", "H", "gamma")
MOST_NAMED = 8
UNITS = {"m": "per year", "H": "g a year", "sigma": "mm"}


@dataclass(repr=False)
class Growth(Estimates):
    """A fitted model. `fit` holds the draws, and `log_likelihood` is at the posterior mode.

    `peak_share` is the part of the posterior that lies about that mode, and not about another. `peaks` lists
    all that were found.
    """

    lakes: Lakes
    population: Population
    fit: Fit
    log_likelihood: float
    parameters: int
    interpretation: Interpretation
    peak_share: float
    peaks: pd.DataFrame | None = None
    units = UNITS

    @property
    def time_varying(self) -> bool:
        return "gamma" in self.fit.posterior

    @property
    def bic(self) -> float:
        return -2 * self.log_likelihood + self.parameters * np.log(self.lakes.records)

    def estimates(self) -> pd.DataFrame:
        """A row per term, with columns model, term, estimate, sd, and the 95% limits lower and upper."""
        return self.fit.estimates()

    def consumption(self) -> np.ndarray:
        """Draw by lake-year: H times gamma."""
        return np.exp(self.logs()[:, : len(self.lakes.calendar)])

    def rates(self, draws: int = 100) -> list[Rates]:
        unpack = self.likelihood().unpack
        return [unpack(logs)[0] for logs in thinned(self.logs(), draws)]

    def likelihood(self) -> Likelihood:
        return Likelihood(self.lakes, self.population, self.interpretation)

    def logs(self) -> np.ndarray:
        """Draw by argument of the likelihood."""
        return self.fit.draws("log_rates")

    def predictions(self) -> tuple[Recaptures, np.ndarray, np.ndarray]:
        """Those of the likelihood, at the posterior medians."""
        return self.likelihood().predictions(np.median(self.logs(), axis=0))

    def residuals(self) -> tuple[np.ndarray, np.ndarray]:
        """In SDs: those of each recapture, and those of each aged fish."""
        recaptures, mean, sd = self.predictions()
        return recaptures.residuals(), (self.lakes.ages["length_mm"].to_numpy(dtype=float) - mean) / sd

    def share_at_oldest(self) -> float:
        """The share of recaptures that were not aged, and seem to be in the last age class that the model follows."""
        probability, likelihood = self.predictions()[0].age_given_both, self.likelihood()
        last = np.isfinite(likelihood.impossible).sum(axis=0) - 1
        return float(np.mean(probability[last, np.arange(len(self.lakes.pairs))] * ~likelihood.age_known))


def population_of(lakes: Lakes, allocation: str = "seasonal") -> Population:
    species = replace(lakes.species, maturity_sharpness=min(lakes.species.maturity_sharpness, SMOOTH_MATURITY))
    return Population(lakes.calendar, lakes.temperature, species, allocation == "continuous")


@checked(OPTIONS | EFFORT)
def fit(
    lakes: Lakes,
    *,
    time_varying: bool = True,
    allocation: str = "seasonal",
    priors: Mapping[str, str] | None = None,
    effort: str = "standard",
    seed: int = 1,
    tag_model: str = "conditional",
    model: Callable[..., Any] = wild,
) -> Growth:
    """At `paper` effort the posterior is sampled. Otherwise it is a normal approximation about the mode.

    A `conditional` `tag_model` takes each tagged fish's first length as given. A `joint` one fits it too, which is
    right only if fish of every size and age were equally likely to be tagged. `model` builds the `pm.Model`, as the
    study notebook's function does.
    """
    # The record of how the tables were read is slow to hash, and plays no part in the fit.
    bare, interpretation = replace(lakes, reading=None, rows={}), Interpretation(conditional=tag_model == "conditional")
    growth = fit_as(interpretation, bare, time_varying, allocation, priors, effort == "paper", seed, model=model)
    return replace(growth, lakes=lakes)


def fit_as(
    interpretation: Interpretation,
    lakes: Lakes,
    time_varying: bool = True,
    allocation: str = "seasonal",
    priors: Mapping[str, str] | None = None,
    sample: bool = False,
    seed: int = 1,
    starts: Sequence[Mapping[str, float]] = (),
    model: Callable[..., Any] = wild,
) -> Growth:
    population, usual, edited = population_of(lakes, allocation), PRIORS.overridden(priors), differs(model, wild)
    likelihood = Likelihood(lakes, population, interpretation)
    built = model(lakes, likelihood, time_varying, priors)
    if not {"log_rates", "m", "Qc", "Qm"} <= set(built.named_vars):
        raise not_this_chapters("it does not call measured_lengths with m, Qc and Qm")

    def make() -> Growth:
        sampler, hops = Sampler(built), peaks.HOPS if interpretation.best_age else 0
        distinct = peaks.find(sampler.model, starts or _starts(lakes, likelihood), hops)
        found = peaks.shares(sampler.model, distinct)
        (mode, share), name = found[0], "time-varying" if time_varying else "time-invariant"
        if sample:
            fitted = sampler.sample(name, "standard", seed, around=mode)
        else:
            fitted = peaks.normal_approximation(found, name, seed)
        fitted.describe(TERMS, priors_in(built, usual), PRIORS, edited)
        fitted.centre, fitted.units = np.median, UNITS
        fitted.warnings = fitted.priors.binding({term: fitted.draws(term) for term in ("m", "Qc")})
        at_mode, every = likelihood(mode.on_natural_scale()["log_rates"])[0], peaks.table(sampler.model, distinct)
        return Growth(lakes, population, fitted, at_mode, len(mode.x), interpretation, share, every)

    settings = [interpretation, lakes, time_varying, allocation, priors or {}, sample, seed, starts]
    growth = make() if edited else kept(__name__, settings, make)
    growth.fit.model = built
    return growth


def _starts(lakes: Lakes, likelihood: Likelihood) -> Sequence[Mapping[str, float]]:
    if likelihood.conditional:
        return peaks.WITHOUT_AGES if lakes.ages_unknown else peaks.WITH_AGES
    return peaks.WITH_BEST_AGES if likelihood.interpretation.best_age else [{}]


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
    if len(names) <= MOST_NAMED:
        return ", ".join(names)
    return f"{', '.join(names[:MOST_NAMED])} and {len(names) - MOST_NAMED} more"


def residuals(growth: Growth) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """Fitted values and standardised residuals, of aged fish and of recaptures."""
    (recaptures, at_age, _), (of_tags, of_ages) = growth.predictions(), growth.residuals()
    found = {"length at age (mm)": (at_age, of_ages), "gain in length (mm)": (recaptures.gain(), of_tags)}
    return {label: pair for label, pair in found.items() if len(pair[0])}
