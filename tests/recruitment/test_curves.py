"""The curves and small regressions, and the checks made on them."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from fishbook.errors import InputError
from fishbook.inference.sampling import Sampler
from fishbook.recruitment import analysis, curves, data, simulate
from fishbook.recruitment import model as models
from fishbook.recruitment.likelihood import Broods
from fishbook.studies.checks import DECIDED, FEW_ROWS, FOLLOWS
from fishbook.studies.recruitment import answer, checks
from fishbook.studies.recruitment.report import CurveReport

CLEAN = simulate.broods(np.random.default_rng(1), "stock-recruitment", 5, 1000)
LEVELS = [0.1, 0.5, 0.9]


def chain_of(years, effort="quick", priors=None, **options):
    return analysis.fit(data.read(years, **options), effort=effort, priors=priors)


def failures(chain):
    return {finding.question: finding.text for finding in checks.findings(chain) if not finding.passed}


def assert_quantiles(draws, grid, density):
    """The grid's distribution function, at the draws' quantiles, gives those quantiles' levels."""
    cumulative = (np.cumsum(density) - density / 2) / density.sum()
    assert np.interp(np.quantile(draws, LEVELS), grid, cumulative) == pytest.approx(LEVELS, abs=0.035)


@pytest.mark.parametrize("model", ["stock-recruitment", "ricker"])
def test_a_curve_with_shared_errors_matches_a_grid(model):
    years = simulate.broods(np.random.default_rng(2), model, 5, 1000, years=10).assign(sd_log_recruits=0.5)
    usual_stock, usual_recruits = years[["stock", "recruits"]].median()
    centres = {"a": 2 * usual_recruits / usual_stock, "b": 1 / usual_stock, "Smax": usual_stock}
    priors = {name: f"LogNormal({np.log(centre)}, 1)" for name, centre in centres.items()}
    built = models.stock_recruit(Broods(years, 0.3**2 + 0.1**2 * np.eye(10)), model, False, priors)
    fitted = Sampler(built).sample(model, "paper", 1)
    curves.complete(fitted, years)

    log_a, log_bend, sds = np.linspace(-1, 5, 90), np.linspace(3.5, 10.5, 150), np.linspace(0.11, 1.5, 70)
    a, bend, stock = np.exp(log_a)[:, None, None], np.exp(log_bend)[:, None], years["stock"].to_numpy()
    median = a * stock * (np.exp(-stock / bend) if model == "ricker" else 1 / (1 + stock / bend))
    residuals = np.log(years["recruits"].to_numpy()) - np.log(median + 1e-300)
    density = np.array([stats.multivariate_normal.pdf(residuals, cov=0.3**2 + sd**2 * np.eye(10)) for sd in sds])
    density *= stats.norm.pdf(log_a, np.log(2 * usual_recruits / usual_stock))[:, None]
    density *= stats.norm.pdf(log_bend, np.log(usual_stock))

    assert fitted.converged
    assert_quantiles(0.5 * fitted.draws("sScaling"), sds, density.sum(axis=(1, 2)))
    assert_quantiles(np.log(fitted.draws("a")), log_a, density.sum(axis=(0, 2)))
    assert_quantiles(np.log(fitted.draws(curves.STOCK_SCALE[model])), log_bend, density.sum(axis=(0, 1)))


def test_without_known_errors_the_curve_is_the_published_one():
    ours, theirs = (chain_of(CLEAN, "standard", method=method).stock_recruitment for method in ("general", "published"))
    for term in ("a", "K", "lrp", "sScaling"):
        below = [(ours.draws(term) < limit).mean() for limit in np.quantile(theirs.draws(term), LEVELS)]
        assert below == pytest.approx(LEVELS, abs=0.05)


def test_fecundity_pressed_against_its_bound_matches_a_grid():
    rng = np.random.default_rng(1)
    grams = rng.uniform(3000, 9000, 20)
    fish = pd.DataFrame({"mass_kg": grams / 1000, "fecundity": 4 * grams**0.86 * rng.lognormal(0, 0.13, 20)})
    fitted = Sampler(models.fecundity(fish)).sample("fecundity", "standard", 1)
    intercept, exponent, sd = np.arange(0.025, 5, 0.05), np.linspace(0.7, 1.4, 500), np.linspace(0.05, 0.3, 30)
    expected = np.log(intercept[:, None, None] * grams ** exponent[:, None])
    squares = ((np.log(fish["fecundity"].to_numpy()) - expected) ** 2).sum(axis=2)
    density = np.exp(-0.5 * squares[..., None] / sd**2) / sd**20
    assert_quantiles(fitted.draws("bFecundity"), intercept, density.sum(axis=(1, 2)))
    assert_quantiles(fitted.draws("sFecundity"), sd, density.sum(axis=(0, 1)))


def test_an_error_that_all_cohorts_share_stays_in_survival():
    cohorts = pd.DataFrame({"stock": 1000, "recruits": 100 * np.random.default_rng(1).lognormal(0, 0.05, 40)})
    broods = Broods(cohorts.assign(year=range(40)), np.full((40, 40), 0.2**2))
    fitted = Sampler(models.survival(broods)).sample("survival", "standard", 1)
    assert np.log(fitted.draws("eSurvival")).std() == pytest.approx(0.2, rel=0.08)


@given(st.floats(0.3, 50), st.sampled_from(list(curves.NAMES)))
def test_the_yield_formulas_find_the_largest_surplus(a, model):
    stock = np.linspace(1e-6, 800, 80_001)
    recruits = a * stock * (np.exp(-stock / 100) if model == "ricker" else 1 / (1 + stock / 100))
    best = (recruits - stock).argmax()
    found = curves.sustainable_yield(
        model, xr.Dataset({"a": ("draw", [a]), curves.STOCK_SCALE[model]: ("draw", [100])})
    )
    assert found["Smsy"].item() == pytest.approx(stock[best], abs=0.02)
    assert found["Umsy"].item() == pytest.approx(max(1 - stock[best] / recruits[best], 0), abs=1e-3)


def test_a_dome_is_answered_from_the_ricker_curve():
    chain = chain_of(simulate.broods(np.random.default_rng(1), "ricker", 5, 1000, years=60), same_units=True)
    assert chain.curve is chain.ricker
    assert np.median(chain.ricker.draws("Smax")) == pytest.approx(1000, rel=0.2)
    report = CurveReport()
    report.describe(chain)
    assert "by the Ricker curve." in report.in_short()
    assert len(answer.of(chain).headline()) == 3
    assert "Smsy" not in set(chain_of(CLEAN).estimates()["term"])


def test_failed_broods_are_counted_apart_and_leave_the_curve_alone():
    failed = pd.DataFrame({"year": [2030, 2031], "stock": CLEAN["stock"].median(), "recruits": 0})
    chain = chain_of(pd.concat([CLEAN, failed], ignore_index=True))
    assert "failed year class" in chain.study.reading.all_warnings[0]
    assert chain.stock_recruitment.draws("pFailure").mean() == pytest.approx(3 / 34, abs=0.01)
    assert chain.stock_recruitment.draws("K") == pytest.approx(chain_of(CLEAN).stock_recruitment.draws("K"))
    assert failures(chain) == {}
    with pytest.raises(InputError, match="published method"):
        data.read(pd.concat([CLEAN, failed]), method="published")


def test_yields_are_refused_without_a_table_of_adult_recruits():
    with pytest.raises(InputError, match="same_units"):
        data.read(simulate.example()["fish"], same_units=True)


YEAR, STOCK = CLEAN["year"] - CLEAN["year"].mean(), CLEAN["stock"]


@pytest.mark.parametrize(
    ("recruits", "question", "cause"),
    [
        (CLEAN["recruits"] * np.exp(np.cos(YEAR / 2)), FOLLOWS, "runs"),
        (CLEAN["recruits"] * np.exp(-YEAR / 15), FOLLOWS, "recent years alone"),
        (CLEAN["recruits"] * np.exp(np.log(STOCK / STOCK.median()) ** 2), FOLLOWS, "bend"),
        (CLEAN["recruits"].where(STOCK.rank() > 3, 0), FOLLOWS, "had small stocks"),
        (CLEAN["recruits"] * (1 + 1000 / STOCK) ** 1.2, DECIDED, "had a small stock"),
        (CLEAN["recruits"] * (1 + STOCK / 1000) ** 1.2, DECIDED, "had a large stock"),
    ],
)
def test_each_kind_of_misfit_is_named(recruits, question, cause):
    assert cause in failures(chain_of(CLEAN.assign(recruits=recruits), autocorrelation=False))[question]


def test_a_slip_is_named_by_the_users_row_whatever_the_order(tmp_path):
    years = CLEAN.sort_values("stock", ignore_index=True)
    years.loc[0, "recruits"] /= 1000
    years.to_csv(tmp_path / "broods.csv", index=False)
    found = failures(chain_of(tmp_path / "broods.csv"))
    assert f"hangs on row 2 ({years['year'][0]})" in found[FEW_ROWS]


def test_a_slip_that_mostly_widens_the_interval_is_named_with_the_answer_without_it():
    years = CLEAN.sort_values("stock", ignore_index=True)
    years.loc[len(years) // 2, "recruits"] /= 100
    found = failures(chain_of(years))[FEW_ROWS]
    assert "Much of the uncertainty" in found
    assert f"({years['year'][len(years) // 2]})" in found
    assert "Without them, the " in found


def test_rows_without_years_are_not_searched_for_a_trend():
    assert failures(chain_of(CLEAN.sort_values("recruits").drop(columns="year"))) == {}


def test_a_users_prior_that_sets_the_answer_is_reported():
    assert "priors of the curve" in failures(chain_of(CLEAN, priors={"b": "LogNormal(-4, 0.05)"}))[DECIDED]


@pytest.mark.parametrize("recruits", [[31, 42, 80, 84], [50, 50, 50, 50], [5, 9, 20, 35]])
def test_the_fewest_years_still_get_an_answer_and_its_checks(recruits):
    chain = chain_of(pd.DataFrame({"stock": [5, 9, 20, 35], "recruits": recruits}))
    assert np.isfinite(answer.of(chain).estimates()["upper"]).all()
    assert len(checks.findings(chain)) == 3
