"""Each model's fitted values and residuals, at the posterior medians.

Under the model, residuals are standard normal.
"""

import numpy as np
import pandas as pd
from scipy import stats

from fishbook.inference.fit import Fit
from fishbook.recruitment.analysis import Chain
from fishbook.recruitment.snorkel import expected_counts

Residuals = tuple[np.ndarray, np.ndarray]


def _medians(fitted: Fit) -> dict[str, np.ndarray]:
    return {str(name): np.median(fitted.draws(str(name)), axis=0) for name in fitted.posterior.data_vars}


def _lognormal(observed: pd.Series, expected: pd.Series, sd: np.ndarray) -> Residuals:
    return expected.to_numpy(), (np.log(observed / expected) / sd).to_numpy()


def abundance(chain: Chain, age: int) -> Residuals:
    """Randomised quantile residuals, at one posterior draw: at the medians, the site effects would fit too well."""
    fitted, visits = chain.abundance(age), chain.visits(age)
    values = {str(name): fitted.draws(str(name))[-1] for name in fitted.posterior.data_vars}
    expected, shape = expected_counts(visits, values), values["sDispersion"]
    below, through = (stats.nbinom.cdf(visits["count"] - step, shape, shape / (shape + expected)) for step in (1, 0))
    quantile = np.random.default_rng(chain.seed).uniform(below, np.maximum(through, below))
    return expected, stats.norm.ppf(np.clip(quantile, 1e-9, 1 - 1e-9))


def condition(chain: Chain) -> Residuals:
    values, fish = _medians(chain.condition), chain.tables["fish"]
    effect = values["bWeightYear"][pd.factorize(fish["year"], sort=True)[0]] if "bWeightYear" in values else 0
    expected = np.exp(values["bWeight"] + effect) * fish["length_mm"] ** values["bWeightLength"] / 1000
    return _lognormal(fish["mass_kg"], expected, np.exp(values["sWeight"]))


def fecundity(chain: Chain) -> Residuals:
    values, fish = _medians(chain.fecundity), chain.tables["fish"].dropna(subset="fecundity")
    return _lognormal(
        fish["fecundity"],
        values["bFecundity"] * (1000 * fish["mass_kg"]) ** values["bFecundityWeight"],
        values["sFecundity"],
    )


def spawner_size(chain: Chain) -> Residuals:
    assert chain.spawner_size is not None
    values, log_catch = _medians(chain.spawner_size), np.log(chain.size_years["catch_mass_kg"])
    expected = np.exp(values["bLength"] + values["bLengthCatch"] * (log_catch - log_catch.mean()))
    return _lognormal(chain.size_years["length_mm"], expected, values["sLength"])


def stock_recruitment(chain: Chain) -> Residuals:
    values, years = _medians(chain.stock_recruitment), chain.broods
    expected = values["a"] * years["stock"] / (1 + values["b"] * years["stock"])
    return _lognormal(years["recruits"], expected, values["sScaling"] * years["sd_log_recruits"].to_numpy())


def survival(chain: Chain) -> Residuals:
    values, years = _medians(chain.survival), chain.cohorts
    return _lognormal(years["recruits"], values["eSurvival"] * years["stock"], values["sRecruits"])
