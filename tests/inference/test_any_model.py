"""`fishbook.inference.sample` stands in for `pm.sample`, and `pm.sample` takes what the package builds."""

import re

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import pytest
from pymc.backends.arviz import find_observations
from pytensor.compile.mode import Mode
from pytensor.compile.ops import wrap_py
from pytensor.graph import ancestors

from fishbook.bioenergetics import analysis as food_analysis
from fishbook.bioenergetics import data as food_data
from fishbook.bioenergetics import model as food_model
from fishbook.bioenergetics.likelihood import Interpretation, Likelihood
from fishbook.errors import InputError
from fishbook.inference import sample
from fishbook.inference.any_model import as_draws, group_of
from fishbook.inference.blocks import SUMMED
from fishbook.inference.compiled import CompiledModel
from fishbook.inference.external import external
from fishbook.inference.fit import Fit
from fishbook.inference.introspection import log_likelihood, replicates
from fishbook.inference.lookup import _Lookup, with_lookups
from fishbook.mark_recapture import analysis as tagging_analysis
from fishbook.mark_recapture import simulate as tagging
from fishbook.mark_recapture.model import jolly_seber
from fishbook.recruitment import analysis as recruitment_analysis
from fishbook.recruitment import data as recruitment_data
from fishbook.recruitment import model as recruitment_model
from fishbook.recruitment import simulate
from fishbook.recruitment.likelihood import Broods
from fishbook.stocking import analysis as stocking_analysis
from fishbook.stocking import data as stocking_data
from fishbook.stocking import model as stocking_model
from fishbook.studies.examples import example_folder

pytestmark = pytest.mark.filterwarnings("ignore:Numba will use object mode")


def test_the_draws_are_right_and_serve_pymcs_own_functions():
    lake, lengths = np.array([0, 0, 0, 1]), np.array([30_000.0, 32_000, 34_000, 50_000])
    with pm.Model(coords={"fish": list("abcd")}) as model:
        mean = pm.Normal("_mean", 40_000, 10_000, shape=2)
        pm.Normal("length", mean[lake], pm.Data("sd", 2000.0), observed=lengths, dims="fish")
    draws = sample(model)
    precision = 1 / 10_000**2 + np.array([3, 1]) / 2000**2
    exact = (40_000 / 10_000**2 + np.bincount(lake, lengths) / 2000**2) / precision
    found = group_of(draws, "posterior")["_mean"]
    assert found.dims == ("chain", "draw", "_mean_dim_0")
    assert found.mean(["chain", "draw"]).to_numpy() == pytest.approx(exact, abs=150)
    assert found.std(["chain", "draw"]).to_numpy() == pytest.approx(precision**-0.5, rel=0.06)
    assert group_of(draws, "sample_stats")["diverging"].shape == (4, 1000)
    depths = group_of(draws, "sample_stats")["tree_depth"]
    assert 1 <= depths.min() < depths.max() <= 10
    assert group_of(draws, "observed_data")["length"].sel(fish="d") == 50_000
    pm.compute_log_likelihood(draws, model=model, progressbar=False)
    assert group_of(draws, "log_likelihood")["length"].shape == (4, 1000, 4)


def test_divergences_are_marked_and_a_failure_to_converge_is_said(capsys):
    with pm.Model() as funnel:
        pm.Normal("x", 0, pt.exp(pm.Normal("log_sd", 0, 5)), shape=3)
    assert group_of(sample(funnel, effort="quick"), "sample_stats")["diverging"].any()
    assert "did not converge" in capsys.readouterr().out


def test_two_custom_distributions_that_differ_only_in_their_code_are_never_confused():
    for centre in (0.0, 5.0):
        with pm.Model() as model:
            pm.CustomDist("x", logp=lambda value, centre=centre: -0.5 * (value - centre) ** 2)
        assert group_of(sample(model), "posterior")["x"].mean() == pytest.approx(centre, abs=0.15)


@pytest.mark.parametrize("why", ["discrete parameters", "JAX could not compile it"])
def test_a_model_that_jax_cannot_take_goes_to_pm_sample_with_a_word(why, capsys):
    with pm.Model() as model:
        x = pm.Poisson("x", 3) if "discrete" in why else pm.Normal("x", 3)
        if "JAX" in why:
            pm.Deterministic("twice", wrap_py([pt.dscalar], [pt.dscalar])(lambda x: np.asarray(2 * x))(x))
    assert group_of(sample(model, effort="quick"), "posterior")["x"].mean() == pytest.approx(3, abs=0.6)
    assert why in capsys.readouterr().out


@pytest.mark.parametrize(("x", "y"), [(np.nan, 2.0), (1.0, 0.0)])
def test_an_observation_that_the_model_rules_out_is_named(x, y):
    with pm.Model() as model:
        slope = pm.Normal("slope")
        pm.LogNormal("mass", slope * np.array([1, 1, x]), 1, observed=np.array([1, 1, y]))
    with pytest.raises(InputError, match="1 of the values of mass, starting with the one in place 3"):
        sample(model)


def test_what_is_no_model_is_refused():
    with pytest.raises(InputError, match="at least one unknown"):
        sample(pm.Model())


def test_indexing_is_swapped_in_a_copy_so_the_model_stays_plain():
    def lookups(output):
        return sum(isinstance(each.owner.op, _Lookup) for each in ancestors([output]) if each.owner)

    values = pt.dvector()
    plain = values[np.array([2, 0, 2])].sum() + values[np.array([-1])].sum()
    [swapped] = with_lookups([plain])
    assert (lookups(plain), lookups(swapped)) == (0, 1)
    assert swapped.eval({values: [1.0, 10, 100]}, mode="FAST_COMPILE") == 301


def test_a_likelihood_that_brings_its_own_gradient_gives_it_to_pymc():
    x = pt.dvector()
    value = 3 * external(lambda x: (float(np.sin(x).sum()), np.cos(x)), 2 * x)
    assert pt.grad(value, x).eval({x: [0.0, 1.0]}, mode="FAST_COMPILE") == pytest.approx(6 * np.cos([0, 2]))


def stocking():
    stockings = stocking_data.read(example_folder("stocking") / "fish.csv")
    return stocking_model.growth(stocking_analysis.prepare(stockings).design)


def snorkel():
    chain = recruitment_analysis.fit(recruitment_data.read(example_folder("recruitment")))
    return recruitment_model.abundance(chain.visits(1), chain.trials(1), {}, tuple(chain.lacking(1)))


def food():
    lakes = food_data.read(example_folder("bioenergetics"))
    likelihood = Likelihood(lakes, food_analysis.population_of(lakes), Interpretation(conditional=True))
    return food_model.wild(lakes, likelihood)


def tags():
    return jolly_seber(tagging.study(300, range(6), 0.7, 0.3, 0.3)[0], 3000, by_year=True)


def curve():
    broods = simulate.broods(np.random.default_rng(1), "ricker", 5, 1000, years=12).assign(sd_log_recruits=0.2)
    return recruitment_model.stock_recruit(Broods(broods, 0.02 + 0.02 * np.eye(12)), "ricker")


MODELS = [tags, curve, snorkel, stocking, food]


@pytest.mark.parametrize("build", MODELS)
def test_pymc_finds_pointwise_terms_that_add_up_to_the_samplers_total_and_can_simulate_them(build):
    model, plain = build(), {"compile_kwargs": {"mode": Mode("py", None)}, "progressbar": False}
    compiled = CompiledModel(model, hide=False)
    posterior = compiled.posterior(
        compiled.start + np.random.default_rng(1).normal(0, 0.1, (1, 3, len(compiled.start)))
    )
    fit = Fit("", posterior, [], 1, 0, model=model)
    found = group_of(
        pm.compute_log_likelihood(as_draws({"posterior": posterior}), model=model, **plain), "log_likelihood"
    )
    quick = [each.name for each in model.observed_RVs if each.name + SUMMED in model.named_vars]
    pointwise = sum(found[name].to_numpy().reshape(3, -1).sum(axis=1) for name in quick)
    assert np.ptp(pointwise - sum(fit.draws(name + SUMMED) for name in quick)) < 1e-6 < np.ptp(pointwise)
    for each in model.observed_RVs:
        assert log_likelihood(fit, each.name, fit.draw_numbers) == pytest.approx(
            found[each.name].to_numpy().reshape(3, -1)
        )
        real, simulated = find_observations(model)[each.name], replicates(fit, each.name, fit.draw_numbers)
        assert simulated.shape == (3, *real.shape)
        assert not np.array_equal(simulated[0], real)


def test_a_fit_prints_as_a_table_with_units_and_can_be_plotted():
    fit = tagging_analysis.fit(tagging.closed_study(300, [0.3, 0.3], np.random.default_rng(1)))
    assert re.search(r"closed +N +\d.* fish", repr(fit))
    assert fit.summary().loc[("closed", "N"), "estimate"] == np.median(fit.draws("N"))
    assert [axes.get_xlabel() for axes in fit.plot().axes] == ["fish", "per occasion"]


@pytest.mark.parametrize("build", MODELS)
def test_pymc_finds_the_same_gradient_of_the_chapters_models_as_our_sampler_does(build):
    model = build()
    compiled = CompiledModel(model)
    by_pymc = model.compile_fn(model.dlogp(), mode=Mode("py", None))(model.initial_point(random_seed=0))
    # The two put the parameters in different orders.
    assert np.sort(by_pymc) == pytest.approx(np.sort(compiled.density()(compiled.start)[1]), rel=1e-4, abs=1e-4)
