import numpy as np
import pymc as pm
import pytest
import xarray as xr
from scipy import stats

from fishbook import effort
from fishbook.errors import InputError
from fishbook.inference import comparison, whitening
from fishbook.inference.blocks import Replacing, reparameterised
from fishbook.inference.compiled import CompiledModel
from fishbook.inference.convergence import check_draws
from fishbook.inference.mode import Mode
from fishbook.inference.priors import PROBABILITY, Prior, Priors
from fishbook.inference.sampling import Sampler

PRIORS = Priors(p=Prior("Uniform(0, 1)", "A probability", PROBABILITY))


@pytest.fixture(scope="module")
def sampler():
    with pm.Model() as model, Replacing({"p": "beta(8, 2)"}):
        pm.Binomial("caught", 20, pm.Uniform("p"), observed=pm.Data("k", 3))
    return Sampler(model)


@pytest.mark.parametrize("caught", [3, 15])
def test_an_overridden_prior_and_swapped_data_give_the_conjugate_posterior(sampler, caught):
    row = sampler.sample("coin", "paper", 1, {"k": caught}).estimates().iloc[0]
    exact = stats.beta(8 + caught, 22 - caught)
    assert [row.estimate, row.lower, row.upper] == pytest.approx([exact.mean(), *exact.interval(0.95)], abs=0.012)


def test_the_seed_fixes_the_draws_whatever_the_number_of_cores(sampler, monkeypatch):
    first = sampler.sample("coin", "quick", 5).draws("p")
    monkeypatch.setenv("FISHBOOK_JOBS", "1")
    assert np.array_equal(first, sampler.sample("coin", "quick", 5).draws("p"))
    assert not np.array_equal(first, sampler.sample("coin", "quick", 6).draws("p"))


def test_a_fit_that_fails_is_retried_and_then_given_a_remedy(sampler, monkeypatch):
    monkeypatch.setitem(effort.EFFORTS, "standard", effort.Effort(tune=100, draws=10, retries=2, share_of_replicates=1))
    fit = sampler.sample("coin", "standard", 1)
    assert (fit.attempts, fit.converged, fit.posterior.sizes["draw"]) == (3, False, 30)
    assert any("draws of p" in check.remedy for check in fit.checks if not check.passed)


@pytest.mark.parametrize("sites", [3, 150])
def test_a_strongly_correlated_posterior_converges_whether_small_or_large(sites):
    with pm.Model(coords={"site": range(sites)}) as model:
        pm.Normal("site_effect", dims="site")
        a, b = pm.Normal("a", 0, 10), pm.Normal("b", 0, 10)
        pm.Normal("total", a + b, 0.05, observed=4)
        pm.Deterministic("both", a + b)
    fit = Sampler(model).sample("ridge", "standard", 1)
    rows = fit.estimates(["a", "both"])
    assert (fit.converged, fit.attempts) == (True, 1)
    assert list(rows["sd"]) == pytest.approx([np.sqrt(50), 0.05], rel=0.06)
    assert (np.abs(rows["estimate"] - [2, 4]) < 0.1 * rows["sd"]).all()


def test_whitening_makes_a_normal_round_from_few_draws_and_can_be_undone():
    rng = np.random.default_rng(1)
    root = np.diag(np.geomspace(0.01, 100, 6)) @ (np.eye(6) + 3 * np.tri(6))
    precision = np.linalg.inv(root @ root.T)
    draws = rng.normal(size=(4, 10, 6)) @ root.T

    for found in (whitening.from_draws(draws, -draws @ precision, True), whitening.from_covariance(root @ root.T)):
        steps = found.step(np.eye(6))
        assert np.abs(np.log2(np.linalg.eigvalsh(steps @ precision @ steps.T))).max() <= 1
        assert found.gradient(precision @ steps.T) == pytest.approx(precision)


def test_a_brief_attempt_is_kept_only_if_it_converges(sampler, monkeypatch):
    assert sampler.sample("coin", "standard", 1, briefly=True).posterior.sizes["draw"] == 600
    monkeypatch.setitem(effort.EFFORTS, "standard", effort.Effort(tune=100, draws=10, retries=0, share_of_replicates=1))
    assert sampler.sample("coin", "standard", 1, briefly=True).posterior.sizes["draw"] == 10


def test_the_natural_mode_is_that_of_the_stated_priors_whatever_the_coordinates():
    with pm.Model() as model:
        reparameterised("p", pm.Beta.dist(3, 2), near=0.5)
        pm.Gamma("rate", 4, 2)
    peak = Mode(CompiledModel(model)).on_natural_scale()
    assert [peak["p"], peak["rate"]] == pytest.approx([2 / 3, 3 / 2], abs=1e-3)


def test_each_check_fails_on_the_fault_it_is_for():
    def failures(draws, divergences=0):
        return {c.name for c in check_draws(xr.Dataset({"x": (("chain", "draw"), draws)}), divergences) if not c.passed}

    noise = np.random.default_rng(1).normal(size=(4, 1000))
    assert failures(noise) == set()
    assert failures(noise, 1) == {"divergences"}
    assert "R-hat" in failures(noise + np.array([[0], [0], [0], [0.5]]))
    assert {"bulk ESS", "tail ESS"} <= failures(noise[:, :50].repeat(20, axis=1))
    assert failures(np.ones((4, 100))) == {"parameters that moved"}


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"P": "Beta(1, 1)"}, "Did you mean 'p'"),
        ({"p": "Betta(1, 1)"}, "Did you mean 'Beta'"),
        ({"p": "Beta(1)"}, r"Beta\(alpha, beta\)"),
        ({"p": "Beta(-1, 1)"}, "cannot be -1"),
        ({"p": "Normal(0, 1)"}, "between 0 and 1"),
        ({"p": "Uniform(1, 0)"}, "lower limit"),
        ({"p": "0.5"}, "family"),
    ],
)
def test_a_bad_prior_is_explained(overrides, message):
    with pytest.raises(InputError, match=message):
        PRIORS.overridden(overrides)


def test_leave_one_out_matches_the_closed_form_for_a_normal_mean():
    rng = np.random.default_rng(1)
    y = rng.normal(size=12)
    means = rng.normal(y.mean(), 1 / np.sqrt(12), 20_000)
    elpd, _ = comparison.leave_one_out(stats.norm.logpdf(y, means[:, None]))
    assert elpd == pytest.approx(stats.norm.logpdf(y, (y.sum() - y) / 11, np.sqrt(1 + 1 / 11)), abs=0.02)
