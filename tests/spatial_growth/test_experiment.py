import numpy as np
import pandas as pd
import pytest
from distributed import LocalCluster

from fishbook.inference.parallel import run_all
from fishbook.spatial_growth import experiment, simulate
from fishbook.spatial_growth.field import Matern

TASKS = [("SD = 0.2", generator, range(2), 1) for generator in ("by-lake", "ar1-st")]


def test_results_do_not_depend_on_the_workers_or_the_backend():
    alone = run_all(experiment._replicate, TASKS, workers=1)
    assert run_all(experiment._replicate, TASKS, workers=2) == alone
    with LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        assert run_all(experiment._replicate, TASKS, cluster.scheduler_address) == alone
    assert [row[-1] for rows in alone for row in rows] == pytest.approx([14] * 20, rel=0.3)


def test_lasting_differences_among_lakes_set_off_a_refit_that_contains_both():
    scenario, rng = simulate.Scenario(), np.random.default_rng(1)
    lasting, drifting = (experiment.estimates(simulate.survey(model, scenario, rng)) for model in ("both", "ar1-st"))
    assert lasting["ar1-st"] == pytest.approx(lasting["both"], rel=0.03)
    assert lasting["ar1-st"] != lasting[experiment.NO_REFIT]
    assert drifting["ar1-st"] == drifting[experiment.NO_REFIT]


def test_an_interrupted_run_resumes(tmp_path, monkeypatch):
    monkeypatch.setenv("FISHBOOK_CACHE", str(tmp_path))
    calls = []

    def square(number):
        calls.append(number)
        if len(calls) == 10:
            raise KeyboardInterrupt
        return number**2

    square.__module__ = experiment.__name__
    tasks = [(number,) for number in range(12)]
    with pytest.raises(KeyboardInterrupt):
        run_all(square, tasks, workers=1)
    assert run_all(square, tasks, workers=1) == [number**2 for number in range(12)]
    assert calls[10:] == [9, 10, 11]


def test_the_simulated_field_has_the_stated_covariance():
    scenario, positions = simulate.Scenario(lakes=2, years=20_000, rho=0.9), np.array([[0, 0], [2.0, 0]])
    field = simulate.deviations("ar1-st", scenario, positions, np.random.default_rng(1))
    assert np.cov(field) == pytest.approx(0.25 * Matern(positions)(0.57)[0], abs=0.025)
    assert np.corrcoef(field[0, 1:], field[0, :-1])[0, 1] == pytest.approx(0.9, abs=0.01)


def test_a_failed_fit_drops_its_whole_data_set():
    estimates = {0: [14, 7], 1: [np.nan, 100], 2: [21, 14]}
    rows = [
        ("s", "g", model, replicate, values[k])
        for replicate, values in estimates.items()
        for k, model in enumerate("ab")
    ]
    table = experiment.performance(pd.DataFrame(rows, columns=[*experiment.CELL, "replicate", "omega0"]))
    assert table[["MRE", "MARE"]].to_numpy().tolist() == [[25, 25], [-25, 25]]
