import numpy as np
import pymc as pm
import pytest
import xarray as xr
from scipy import stats

from fishbook import effort
from fishbook.errors import InputError
from fishbook.inference import comparison
from fishbook.inference.convergence import check_draws
from fishbook.inference.priors import PROBABILITY, Prior, Priors
from fishbook.inference.sampling import Sampler

PRIORS = Priors(p=Prior("Uniform(0, 1)", "A probability", PROBABILITY))


@pytest.fixture(scope="module")
def sampler():
    with pm.Model() as model:
        pm.Binomial("caught", 20, PRIORS.overridden({"p": "beta(8, 2)"}).variable("p"), observed=pm.Data("k", 3))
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
