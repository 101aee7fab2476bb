"""What an escapement goal needs: whole broods, runs of years, the mean curve and a yield profile."""

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt
import pytest
import xarray as xr
from scipy import optimize, stats

from fishbook.inference.fit import Fit
from fishbook.recruitment import analysis, curves, data, simulate
from fishbook.recruitment.likelihood import Broods, lognormal_years
from fishbook.studies.recruitment import checks
from tests.studies.reading.test_layouts import save

BROODS = simulate.broods(np.random.default_rng(1), "ricker", 5, 1000, years=40)[["year", "stock", "recruits"]].round()


def pairs(study):
    return study.tables["stock_recruit"][["year", "stock", "recruits"]].to_numpy()


@pytest.mark.parametrize("phi", [None, -0.4, 0.8])
@pytest.mark.parametrize("errors", [np.zeros((6, 6)), np.diag(np.linspace(0, 0.2, 6)), 0.1 + 0.05 * np.eye(6)])
def test_the_years_terms_add_up_to_the_multivariate_normal_density_across_gaps(errors, phi):
    years, recruits = np.array([1, 2, 3, 7, 8, 12]), np.random.default_rng(1).lognormal(size=6)
    broods = Broods(pd.DataFrame({"year": years, "stock": 1, "recruits": recruits}), errors)
    with pm.Model() as model:
        broods.as_data()
        lognormal_years("recruitment", broods, pt.zeros(6), np.hypot(0.7, broods.own_error), phi)
    correlation = np.eye(6) if phi is None else phi ** np.abs(years[:, None] - years)
    exact = stats.multivariate_normal.logpdf(np.log(recruits), cov=errors + 0.49 * correlation) - np.log(recruits).sum()
    assert model.logp().eval(mode="FAST_COMPILE") == pytest.approx(exact)


def test_runs_of_years_widen_the_interval_and_the_independent_fit_is_kept():
    table = BROODS.assign(recruits=BROODS["recruits"] * np.exp(0.8 * np.cos(BROODS["year"] / 2)))
    chain = analysis.fit(data.read(table, curve="ricker"), effort="quick")
    assert chain.curve.name == "ricker-ar1"
    assert np.log(chain.curve.draws("Rmax")).std() > 1.5 * np.log(chain.ricker.draws("Rmax")).std()
    assert {"ricker", "ricker-ar1", "stock-recruitment"} <= set(chain.estimates()["model"])
    assert checks.findings(chain)[0].passed
    assert (
        analysis.fit(data.read(table, curve="beverton-holt", autocorrelation=False)).curve.name == "stock-recruitment"
    )


@pytest.mark.parametrize("model", list(curves.NAMES))
def test_the_mean_yield_and_its_profile_match_a_search_over_simulated_years(model):
    a, bend, sd = 5, 1000, 0.8
    chance = np.exp(sd * stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)).mean()

    def surplus(stock):
        return chance * a * stock * (np.exp(-stock / bend) if model == "ricker" else 1 / (1 + stock / bend)) - stock

    best = optimize.minimize_scalar(lambda stock: -surplus(stock), bounds=(1, 5000)).x
    with pm.Model() as built:
        pm.Deterministic("_variance", pm.HalfNormal("sd") ** 2)
    values = {"a": a, curves.STOCK_SCALE[model]: bend, "sd": sd}
    posterior = xr.Dataset({name: (("chain", "draw"), [[value]]) for name, value in values.items()})
    mean = curves.on_average(Fit(model, posterior, [], 1, 0, model=built))
    assert curves.sustainable_yield(model, mean)["Smsy"].item() == pytest.approx(best, rel=0.002)
    stocks = np.arange(100.0, 4000, 100)
    assert curves.yield_profile(model, mean, stocks)["chance of 80%"].tolist() == list(
        surplus(stocks) >= 0.8 * surplus(best)
    )


def test_a_run_by_year_of_return_is_moved_to_its_brood(desk, tmp_path):
    run, years = [3000.0] * 5, range(40)
    rng, stock = np.random.default_rng(1), []
    for year in years:
        stock.append(round(run[year] * rng.uniform(0.1, 0.8)))
        run.append(round(5 * stock[-1] / (1 + stock[-1] / 1000) * rng.lognormal(0, 0.1)))
    table = pd.DataFrame({"Year": 1980 + np.array(years), "Escapement": stock, "Total return": run[:40]})
    table["Catch"] = table["Total return"] - table["Escapement"]
    [study] = desk.readings("recruitment", save(tmp_path, None, table, clutter=False))
    assert pairs(study)[:, 1:].tolist() == [[*pair] for pair in zip(stock[:35], run[5:40], strict=True)]


def by_age(total):
    ages = pd.DataFrame({f"Age {age}": BROODS["recruits"] * share for age, share in ((3, 0.25), (4, 0.5), (5, 0.25))})
    ages.iloc[-2:, 2] = ages.iloc[-1, 1] = np.nan
    return BROODS.drop(columns="recruits").join(ages.assign(Returns=ages.sum(axis=1)) if total else ages)


def in_rows():
    rows = by_age(total=False).melt(["year", "stock"], var_name="Age", value_name="Returns")
    return rows.dropna().assign(Age=rows["Age"].str[-1])


@pytest.mark.parametrize("table", [by_age(True), by_age(False), in_rows()], ids=["with a total", "wide", "long"])
def test_ages_are_added_and_broods_that_are_not_all_back_are_left_out_aloud(desk, tmp_path, table):
    [study] = desk.readings("recruitment", save(tmp_path, None, table, clutter=False))
    assert pairs(study).tolist() == BROODS[:-2].to_numpy().tolist()
    assert study.reading.all_warnings


def test_a_column_that_completes_the_stock_is_offered(desk, tmp_path):
    rng = np.random.default_rng(1)
    stock = rng.lognormal(6, 0.8, 50).round()
    wild = (stock * rng.uniform(0.3, 0.7, 50)).round()
    recruits = 5 * stock / (1 + stock / 500) * rng.lognormal(0, 0.12, 50)
    table = pd.DataFrame({"Spawners": wild, "Strays": stock - wild, "Recruits": recruits.round()})
    assert desk.commands("recruitment", save(tmp_path, None, table, False))[0] == ["--column", "stock=Spawners+Strays"]
