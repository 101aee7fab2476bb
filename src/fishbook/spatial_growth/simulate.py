"""Simulate aged fish from each of the growth models."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishbook.spatial_growth.field import RANGE_TIMES_KAPPA, Matern
from fishbook.spatial_growth.fish import Fish


@dataclass(frozen=True)
class Scenario:
    """The defaults are the middle values of the paper's Table 1. Lakes lie at random in a square of side `extent`."""

    sd: float = 0.5
    rho: float = 0.5
    kappa: float = 0.57
    lakes: int = 15
    years: int = 10
    fish: int = 20
    oldest: int = 25
    linf: float = 55
    omega0: float = 14
    t0: float = -1
    sigma: float = 0.2
    extent: float = 10


def deviations(model: str, scenario: Scenario, positions: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Lake by year: the random part of log omega. For ar1-st, `sd` is the field's marginal SD.

    Under by-survey, the surveys of a lake vary half as much as lakes do.
    """
    lakes, years = scenario.lakes, scenario.years
    if model == "by-survey":
        return scenario.sd * (rng.normal(size=(lakes, 1)) + 0.5 * rng.normal(size=(lakes, years)))
    if model != "ar1-st":
        by_lake, by_year = rng.normal(size=(lakes, 1)), rng.normal(size=(1, years))
        return scenario.sd * (by_lake * (model != "by-time") + by_year * (model != "by-lake"))
    field = np.linalg.cholesky(Matern(positions)(scenario.kappa)[0] + 1e-10 * np.eye(lakes)) @ rng.normal(
        size=(lakes, years)
    )
    for year in range(1, years):
        field[:, year] = scenario.rho * field[:, year - 1] + np.sqrt(1 - scenario.rho**2) * field[:, year]
    return scenario.sd * field


def survey(model: str, scenario: Scenario, rng: np.random.Generator) -> Fish:
    """Every lake in every year, with ages drawn evenly."""
    positions = rng.uniform(0, scenario.extent, (scenario.lakes, 2))
    lake_idx, year = np.divmod(np.arange(scenario.lakes * scenario.years).repeat(scenario.fish), scenario.years)
    omega = scenario.omega0 * np.exp(deviations(model, scenario, positions, rng))[lake_idx, year]
    age = rng.integers(0, scenario.oldest + 1, len(year)).astype(float)
    length = (
        scenario.linf
        * -np.expm1(-omega / scenario.linf * (age - scenario.t0))
        * rng.lognormal(0, scenario.sigma, len(age))
    )
    return Fish(np.arange(scenario.lakes), lake_idx, year, age, length, positions=positions)


def sample(fish: int, rng: np.random.Generator) -> pd.DataFrame:
    """One catch, in which old fish are few: omega0 = 14, L-infinity = 56 and t0 = -1."""
    age = np.minimum(rng.negative_binomial(3, 0.33, fish), 22)
    length = 56 * -np.expm1(-14 / 56 * (age + 1)) * rng.lognormal(0, 0.07, fish)
    return pd.DataFrame({"age": age, "length_cm": length.round(1)})


def province(
    lakes: int, surveys: int, fish_per_survey: int, rng: np.random.Generator, years: int = 12, model: str = "ar1-st"
) -> pd.DataFrame:
    """A patchy monitoring programme: omega0 = 14, L-infinity = 56, range 80 km, rho = 0.8 and a density effect."""
    scenario = Scenario(sd=0.2, rho=0.8, kappa=RANGE_TIMES_KAPPA / 80, lakes=lakes, years=years)
    positions = rng.uniform(0, 55 * np.sqrt(lakes), (lakes, 2))
    field = deviations(model, scenario, positions, rng)
    survey_idx = rng.choice(lakes * years, surveys, replace=False).repeat(fish_per_survey)
    lake, year = np.divmod(survey_idx, years)
    density = rng.gamma(6, 3, lakes * years).round(1)[survey_idx]
    female, age = rng.random(len(lake)) < 0.5, np.minimum(rng.negative_binomial(3, 0.33, len(lake)), 22)
    omega = 14 * np.exp(field[lake, year] - 0.008 * (density - 18))
    linf = 56 * np.exp(rng.normal(0, 0.08, lakes)[lake] + 0.09 * (female - 0.5))
    t0 = rng.normal(-1, 0.15, lakes)[lake]
    length = linf * -np.expm1(-omega / linf * (age - t0)) * rng.lognormal(0, 0.07, len(age))
    table = {
        "lake": np.array([f"Lake {number + 1:02d}" for number in range(lakes)])[lake],
        "year": 2010 + year,
        "age": age,
        "length_cm": length.round(1),
        "sex": np.where(female, "F", "M"),
        "latitude": (61 + positions[lake, 1] / 111.4).round(4),
        "longitude": (24 + positions[lake, 0] / 51.5).round(4),
        "density": density,
    }
    return pd.DataFrame(table).sort_values(["lake", "year", "age"], ignore_index=True)


def example() -> dict[str, pd.DataFrame]:
    return {"fish": province(30, 100, 30, np.random.default_rng(1))}
