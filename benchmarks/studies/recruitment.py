"""Simulated studies for `calibration.py`. Each returns its estimates, the truth, and what the three checks found."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.signal import lfilter
from studies import field_sheets

from fishbook.published import published
from fishbook.recruitment import analysis, curves, data, simulate
from fishbook.studies.recruitment import checks

DESIGN = simulate.Design(800, sites=120, index_sites=40)
# Every river is swum to one schedule, so that one compiled model serves them all.
VISITS = simulate.schedule(DESIGN, np.random.default_rng(0))


class WithKnownEggs(analysis.Chain):
    """A chain that is handed its eggs, and so needs no tables of adults."""

    def has(self, stage: str) -> bool:
        return stage == "stock-recruitment" or super().has(stage)

    def _afresh(self, *changes: object) -> analysis.Chain:
        other = super()._afresh(*changes)
        other.eggs = self.eggs
        return other


def abundance_and_recruitment(rng: np.random.Generator, seed: int, **options: str) -> tuple:
    """The age-1 totals go on into the Beverton-Holt fit, as in the chain. The eggs are taken as known."""
    eggs = pd.Series(rng.lognormal(np.log(700_000), 1.2, 18), range(2004, 2022))
    survey = simulate.survey(eggs, DESIGN, rng, VISITS)
    chain = WithKnownEggs(data.read(survey.tables, None, survey.shoreline_km, **options), None, "quick", seed)
    chain.eggs = eggs.to_frame().T
    counts, true = published("recruitment", "Table 2"), published("recruitment", "Table 13")
    truth = {name: counts[name] for name in ("bEfficiency", "sDensitySite", "sDispersion")} | {
        "total[2018]": survey.true_totals.loc[2018, 1],
        "K": true["a"] / true["b"],
        "lrp": 1 / true["b"],
    }
    findings = checks.combined([*checks.of_curve(chain), *checks.of_counts(chain, 1)])
    return pd.concat([chain.abundance(1).estimates(), chain.stock_recruitment.estimates()]), truth, findings


def table_alone(model: str, rng: np.random.Generator, seed: int) -> tuple:
    """Thirty broods of adults. The true yield is found by search, and not by the formula under test."""
    a, bend = 5, 1000
    table = simulate.broods(rng, model, a, bend)
    study, asked = field_sheets.read(data.read, table, field_sheets.of_broods(table, rng), same_units=True)
    chain = analysis.fit(study, effort="quick", seed=seed)

    def recruits(stock: float) -> float:
        return np.exp(curves.log_recruits(model, np.array([a]), np.array([bend]), np.array([stock]))).item()

    best = minimize_scalar(lambda stock: stock - recruits(stock), bounds=(1, 5 * bend)).x
    truth = {"a": a, curves.STOCK_SCALE[model]: bend, "Smsy": best, "Umsy": 1 - best / recruits(best)}
    if model == "ricker":
        return chain.ricker.estimates(), truth, [asked, *checks.findings(chain)]
    return chain.stock_recruitment.estimates(), truth | {"K": a * bend}, [asked, *checks.findings(chain)]


def years_in_runs(autocorrelation: bool | None, rng: np.random.Generator, seed: int) -> tuple:
    """Forty years of a Ricker stock, five of them missing, with recruits listed by the year of their return."""
    a, bend, sd, phi, lag = 5, 1000, 0.5, 0.6, 4
    errors = lfilter([sd * np.sqrt(1 - phi**2)], [1, -phi], rng.normal(size=140))[-40:]
    stock = rng.lognormal(np.log(700), 0.7, 40)
    years = pd.DataFrame({"stock": stock, "recruits": a * stock * np.exp(errors - stock / bend)}, range(1980, 2020))
    table = pd.concat([years["stock"], years["recruits"].set_axis(years.index + lag)], axis=1).rename_axis("year")
    table.loc[rng.choice(years.index, 5, replace=False), "stock"] = np.nan
    study = data.read(table, same_units=True, curve="ricker", autocorrelation=autocorrelation, lag=lag)
    chain = analysis.fit(study, effort="quick", seed=seed)

    def best(slope: float) -> float:
        return minimize_scalar(lambda stock: stock - slope * stock * np.exp(-stock / bend), bounds=(1, bend)).x

    truth = {"a": a, "Smax": bend, "Smsy": best(a), "Smsy_mean": best(a * np.exp(sd**2 / 2))}
    return chain.curve.estimates(), truth | ({"phi": phi} if autocorrelation else {}), checks.findings(chain)


def small_survey(unrecorded: list[str], rng: np.random.Generator, seed: int) -> tuple:
    """Fifteen sites in eight years, with a survival of 0.35."""
    age1 = rng.lognormal(np.log(800), 0.4, 9)
    tables = simulate.plain_survey(rng, age1[1:], 0.35 * age1[:-1] * rng.lognormal(0, 0.2, 8))
    others = field_sheets.of_chance(len(tables["counts"]), rng)
    tables["counts"] = tables["counts"].drop(columns=unrecorded).assign(**others)
    chain = analysis.fit(data.read(tables), effort="quick", seed=seed)
    estimates = pd.concat([chain.abundance(1).estimates(), chain.survival.estimates()])
    return estimates, {"total[2018]": age1[-1], "eSurvival": 0.35}, checks.findings(chain)


STUDIES = {
    "abundance and Beverton-Holt": (abundance_and_recruitment, 100),
    "the published method": (partial(abundance_and_recruitment, method="published"), 50),
    "Beverton-Holt from a table": (partial(table_alone, "stock-recruitment"), 100),
    "Ricker from a table": (partial(table_alone, "ricker"), 100),
    "runs of years, allowed for": (partial(years_in_runs, True), 100),
    "runs of years, left to AIC": (partial(years_in_runs, None), 100),
    "survey with the required columns": (partial(small_survey, ["swimmer", "marking"]), 40),
    "survey with equal swimmers": (partial(small_survey, []), 40),
}
