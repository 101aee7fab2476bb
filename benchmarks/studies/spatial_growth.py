"""Simulated studies for `calibration.py`. Each returns its estimates, the truth, and what the three checks found."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from studies import field_sheets

from fishbook.spatial_growth import analysis, data, simulate
from fishbook.studies.spatial_growth import checks, lengths
from fishbook.studies.spatial_growth.report import GrowthReport


def _with_density(table: pd.DataFrame) -> dict[str, float]:
    """The covariate is centred, and scaled by two of its standard deviations."""
    omega0 = 14 * np.exp(-0.008 * (table["density"].mean() - 18))
    return {"omega0": omega0, "density": -0.016 * table["density"].std(), "linf": 56, "t0": -1}


def spatial_field(rng: np.random.Generator, seed: int) -> tuple:
    table = simulate.province(80, 240, 50, rng)
    fit = analysis.fit(data.read(table, covariates=["density"]), "ar1-st")
    return fit.estimates(), _with_density(table) | {"sd_field": 0.2, "range_km": 80, "rho": 0.8}, checks.findings(fit)


def _unplaced(rng: np.random.Generator, lakes: int) -> pd.DataFrame:
    return simulate.province(lakes, 3 * lakes, 30, rng, model="by-survey").drop(columns=["latitude", "longitude"])


def by_survey(rng: np.random.Generator, seed: int) -> tuple:
    table = _unplaced(rng, 30)
    fit = analysis.fit(data.read(table, covariates=["density"]), "by-survey")
    return fit.estimates(), _with_density(table) | {"sd_lake": 0.2, "sd_survey": 0.1}, checks.findings(fit)


def by_lake_on_surveys(rng: np.random.Generator, seed: int) -> tuple:
    """The same fish under a model that is wrong for them."""
    table = _unplaced(rng, 30)
    return analysis.fit(data.read(table, covariates=["density"]), "by-lake").estimates(), _with_density(table), []


def few_lakes(rng: np.random.Generator, seed: int) -> tuple:
    """As a report does it, with the model chosen by AIC."""
    table = _unplaced(rng, 8)
    fish, asked = field_sheets.read(data.read, table, field_sheets.of_aged_fish(table, rng), covariates=["density"])
    fit = analysis.best(analysis.fit_allowed(fish))
    return fit.estimates(), _with_density(table), [asked, *checks.findings(fit)]


def one_sample(rng: np.random.Generator, seed: int) -> tuple:
    table = simulate.sample(rng.choice([60, 400]), rng)
    fish, asked = field_sheets.read(data.read, table, field_sheets.of_aged_fish(table, rng))
    fit = analysis.fit(fish, "single-curve")
    return fit.estimates(), {"omega0": 14, "linf": 56, "t0": -1, "K": 0.25}, [asked, *checks.findings(fit)]


def _curve(age: np.ndarray, K: float = 0.25) -> np.ndarray:
    return 56 * -np.expm1(-K * (age + 1))


def two_lakes(rng: np.random.Generator, seed: int) -> tuple:
    """They differ in K. Each is netted in a few days of June, so the rival in growing seasons is tried."""
    age, cedar = np.minimum(rng.geometric(0.25, 400), 12), np.arange(400) >= 200
    length = np.where(cedar, _curve(age, 0.3), _curve(age)) * rng.lognormal(0, 0.08, 400)
    dates = pd.Timestamp("2021-06-01") + pd.to_timedelta(rng.integers(0, 10, 400), "D")
    table = pd.DataFrame({"lake": np.where(cedar, "Cedar", "Birch"), "date": dates, "age": age, "length_cm": length})
    fish, asked = field_sheets.read(data.read, table, field_sheets.of_aged_fish(table, rng))
    report = GrowthReport()
    report.describe(analysis.best(analysis.fit_allowed(fish)))
    rivals = {"one season": replace(fish, age=fish.age + (fish.day_of_year - fish.day_of_year.mean()) / 180)}
    truth = {"percent_longer[Cedar,4]": 100 * (_curve(4, 0.3) / _curve(4) - 1)}
    return report.contrasts[0].estimates(), truth, [asked, *checks.findings(report.fit, report.contrasts, rivals)]


def _one_curve(table: pd.DataFrame, **options: object) -> tuple:
    fit = analysis.fit(data.read(table, **options), "single-curve")
    truth = {"linf": 56, "K": 0.25, "length[4]": _curve(4)}
    return pd.concat([fit.estimates(), lengths.in_cm(fit)]), truth, checks.findings(fit)


def back_calculated(rng: np.random.Generator, seed: int) -> tuple:
    """Two basins of 100 fish, each with a length at every annulus, and a size of its own."""
    fish = pd.DataFrame({"id": range(200), "Basin": ["cold", "warm"] * 100, "size": rng.lognormal(0, 0.08, 200)})
    rows = fish.loc[fish.index.repeat(rng.integers(3, 12, 200))]
    age = rows.groupby("id").cumcount().to_numpy() + 1
    length = np.where(rows["Basin"] == "warm", _curve(age, 0.3), _curve(age)) * rng.lognormal(0, 0.03, len(age))
    table = rows[["id", "Basin"]].assign(age=age, length_cm=length * rows["size"])
    fit = analysis.fit(data.read(table, {"fish": "id"}, ["Basin"]), "single-curve")
    truth = {"Basin[warm]": np.log(1.2), "percent_longer[warm,4]": 100 * (_curve(4, 0.3) / _curve(4) - 1)}
    estimates = pd.concat([fit.estimates(), lengths.Contrast(fit, "Basin").estimates()])
    return estimates, truth | {"K[cold]": 0.25, "length[cold,4]": _curve(4)}, checks.findings(fit)


def aged_by_class(rng: np.random.Generator, seed: int) -> tuple:
    age = np.minimum(rng.geometric(0.25, 4000), 15)
    table = pd.DataFrame({"age": age, "length_cm": (_curve(age) * rng.lognormal(0, 0.1, 4000)).round(1)})
    return _one_curve(table.assign(age=table["age"].where(table.groupby(table["length_cm"] // 1).cumcount() < 10)))


def means(with_sd: bool, rng: np.random.Generator, seed: int) -> tuple:
    age = np.minimum(rng.geometric(0.2, 600), 12)
    table = pd.Series(_curve(age) * rng.lognormal(0, 0.08, 600)).groupby(age).agg(["mean", "size", "std"])
    table = table.set_axis(["length_cm", "count", "sd"], axis=1).rename_axis("age")
    return _one_curve(table if with_sd else table.drop(columns="sd"))


def young_fish(rng: np.random.Generator, seed: int) -> tuple:
    age = rng.integers(1, 5, 120)
    table = pd.DataFrame({"age": age, "length_cm": _curve(age, 0.08) * rng.lognormal(0, 0.1, 120)})
    fit = analysis.fit_lengths(data.read(table))
    return lengths.in_cm(fit), {f"length[{age}]": _curve(age, 0.08) for age in (1, 2, 4)}, checks.findings(fit)


STUDIES = {
    "ar1-st": (spatial_field, 200),
    "by-survey": (by_survey, 200),
    "by-lake, where surveys differ": (by_lake_on_surveys, 200),
    "8 lakes, model chosen by AIC": (few_lakes, 200),
    "one sample of 60 or 400": (one_sample, 400),
    "two lakes": (two_lakes, 200),
    "rows: back-calculated, in two basins": (back_calculated, 200),
    "rows: aged by length class": (aged_by_class, 200),
    "rows: means with their SDs": (partial(means, True), 200),
    "rows: means alone": (partial(means, False), 200),
    "rows: young fish, with no curve": (young_fish, 200),
}
