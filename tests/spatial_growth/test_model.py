from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, special, stats
from scipy.spatial import ConvexHull

from fishbook.inference.laplace import KNEE
from fishbook.paths import DATA
from fishbook.spatial_growth import analysis, data, paper, simulate, validation
from fishbook.spatial_growth.field import Matern
from fishbook.spatial_growth.fish import Fish
from fishbook.spatial_growth.mesh import lattice
from fishbook.spatial_growth.model import ALL_MODELS, GrowthModel, Specification


@pytest.fixture(scope="module")
def fish():
    return data.read(simulate.province(12, 40, 15, np.random.default_rng(2)), covariates=["density"])


def length(age, omega, linf, t0):
    return linf * (1 - np.exp(-omega / linf * (age - t0)))


def test_the_approximation_matches_quadrature_over_a_correlated_field():
    """Three lake-years, so the exact marginal likelihood is a triple integral."""
    rng = np.random.default_rng(1)
    survey, positions = np.arange(3).repeat(25), np.array([[0, 0], [3, 4.0]])
    lake, year, age = np.array([0, 0, 1]), np.array([0, 2, 1]), rng.integers(0, 12, 75).astype(float)
    observed = length(age, np.array([12, 14, 17])[survey], 55, -1) * rng.lognormal(0, 0.1, 75)
    model = GrowthModel(
        Fish(np.arange(2), lake[survey], year[survey], age, observed, positions=positions),
        Specification("ar1-st", reml=False, lake_curves=False),
    )
    (sd, kappa, rho), _ = model.field.natural(model.field.start + np.array([0, -2, 0]))
    distance = 5.0 * (lake[:, None] != lake)
    space = np.where(distance > 0, kappa * 5 * special.kv(1, kappa * 5), 1)
    field = stats.multivariate_normal(cov=sd**2 * space * rho ** np.abs(year[:, None] - year))
    grid = np.linspace(-0.7, 0.7, 141)
    by_fish = stats.lognorm.logpdf(observed, 0.1, scale=length(age, 14 * np.exp(grid)[:, None], 55, -1))
    a, b, c = (by_fish[:, survey == k].sum(axis=1) for k in range(3))
    joint = (
        a[:, None, None]
        + b[:, None]
        + c
        + field.logpdf(np.stack(np.meshgrid(grid, grid, grid, indexing="ij"), axis=-1))
    )
    exact = -special.logsumexp(joint) - 3 * np.log(0.01)
    theta = np.array([np.log(14), np.log(55), -1, np.log(0.1), *(model.field.start + np.array([0, -2, 0]))])
    assert model(theta).value == pytest.approx(exact, abs=0.005)


def test_by_survey_matches_quadrature_over_lakes_and_their_surveys():
    fish = simulate.survey("by-survey", simulate.Scenario(0.2, lakes=3, years=2, sigma=0.1), np.random.default_rng(1))
    model = GrowthModel(fish, Specification("by-survey", reml=False, lake_curves=False))
    grid = np.linspace(-1.2, 1.2, 481)
    by_fish = stats.lognorm.logpdf(fish.length, 0.1, scale=length(fish.age, 14 * np.exp(grid)[:, None], 55, -1))
    by_survey = np.array([by_fish[:, fish.survey_idx == k].sum(axis=1) for k in range(6)])
    given_lake = special.logsumexp(by_survey[:, None] + stats.norm.logpdf(grid, grid[:, None], 0.1), axis=2, b=0.005)
    joint = given_lake.reshape(3, 2, -1).sum(axis=1) + stats.norm.logpdf(grid, 0, 0.2)
    theta = np.array([np.log(14), np.log(55), -1, np.log(0.1), *np.arcsinh(np.array([0.2, 0.1]) / KNEE)])
    assert model(theta).value == pytest.approx(-special.logsumexp(joint, axis=1, b=0.005).sum(), abs=0.02)


@pytest.mark.parametrize("reml", [True, False])
@pytest.mark.parametrize("name", [*ALL_MODELS, "mesh", "rho held"])
def test_the_gradient_is_exact(fish, name, reml):
    extras = {
        "mesh": {"mesh": lattice(fish.positions, 40), "slope": "density", "penalised": True},
        "rho held": {"rho": 0.99, "with_both": True, "penalised": True},
    }.get(name, {})
    model = GrowthModel(fish, Specification("ar1-st" if extras else name, reml, **extras))
    theta = model.start + np.random.default_rng(1).normal(0, 0.03, len(model.start))
    differences = [(model(theta + h).value - model(theta - h).value) / 2e-4 for h in 1e-4 * np.eye(len(theta))]
    assert model(theta).gradient == pytest.approx(differences, rel=1e-4, abs=2e-3)


def test_a_single_curve_matches_nonlinear_least_squares(fish):
    one = replace(fish, lakes=np.array(["a"]), lake_idx=0 * fish.lake_idx, female=None, covariates={}, positions=None)
    expected, covariance = optimize.curve_fit(
        lambda *args: np.log(length(*args)), one.age, one.log_length, [14, 55, -1]
    )
    fit = analysis.fit(one, "single-curve", reml=False)
    found, at_five = fit.estimates().head(3), fit.typical_lengths(np.array([5.0])).iloc[0]
    slopes = optimize.approx_fprime(expected, lambda values: length(5, *values))
    assert at_five["estimate"] == pytest.approx(length(5, *expected), rel=1e-4)
    assert at_five["sd"] == pytest.approx(np.sqrt(slopes @ covariance @ slopes), rel=0.05)
    assert found["estimate"].to_numpy() == pytest.approx(expected, rel=1e-4)
    assert found["sd"].to_numpy() == pytest.approx(np.sqrt(covariance.diagonal()), rel=0.05)


def test_a_fine_mesh_approaches_the_exact_matern():
    positions = np.array([[0, 0], [10, 0], [0, 25.0], [40, 30]])
    errors = [
        np.abs(lattice(positions, 40, refinements)(0.1)[0] - Matern(positions)(0.1)[0]).max() for refinements in (0, 5)
    ]
    assert errors[1] < 0.05 < errors[0]


def test_the_simulated_truth_is_recovered():
    fit = analysis.fit(data.read(simulate.province(60, 300, 40, np.random.default_rng(3))))
    found = fit.estimates().set_index("term")
    assert fit.converged
    for term, truth in {
        "omega0": 14,
        "linf": 56,
        "t0": -1,
        "sigma": 0.07,
        "sd_linf": 0.08,
        "sd_field": 0.2,
        "range_km": 80,
    }.items():
        assert abs(found.loc[term, "estimate"] - truth) < 3.5 * found.loc[term, "sd"], term
    rates = fit.growth_rates()
    surface = fit.growth_surface(fit.fish.years)[np.searchsorted(fit.fish.lakes, rates["lake"]), rates["year"] - 2010]
    assert surface == pytest.approx(rates["estimate"].to_numpy(), rel=1e-4)


@settings(max_examples=10)
@given(st.integers(0, 1000), st.floats(0.1, 10))
def test_row_order_changes_nothing_and_the_unit_of_length_only_rescales(fish, seed, scale):
    shuffled = fish.take(np.random.default_rng(seed).permutation(len(fish.age)))
    first, second = (
        analysis.fit(each, "both").estimates().set_index("term")["estimate"]
        for each in (fish, replace(shuffled, length=shuffled.length * scale))
    )
    assert second[["omega0", "linf"]].to_numpy() == pytest.approx(
        scale * first[["omega0", "linf"]].to_numpy(), rel=1e-4
    )
    assert second["density"] == pytest.approx(first["density"], abs=1e-4)


def test_boundaries_converge_and_are_explained():
    one_survey = simulate.survey("by-lake", simulate.Scenario(years=1, sigma=0.1), np.random.default_rng(1))
    repeated = one_survey.take(np.tile(np.arange(300), 4))
    unchanging = replace(repeated, year=np.arange(4).repeat(300))
    both, field = analysis.fit(unchanging, "both"), analysis.fit(unchanging, "ar1-st")
    assert both.converged
    assert field.converged
    assert any("no variation in growth rate among years" in text for text in both.warnings)
    assert any("rho has reached 1" in text for text in field.warnings)
    assert np.isnan(both.estimates().set_index("term").loc["sd_year", "upper"])


def test_cross_validation_equals_a_fit_that_never_saw_the_lake(fish):
    folds = validation.cross_validate(analysis.fit(fish, "by-lake"), np.arange(len(fish.lakes)), only=np.array([0]))
    rest, lake = analysis.fit(fish.take(fish.lake_idx != 0), "by-lake"), fish.take(fish.lake_idx == 0)
    log_omega, log_linf, t0, density, female = rest.effects[:5]
    expected = length(
        lake.age, np.exp(log_omega + density * lake.covariates["density"]), np.exp(log_linf + female * lake.female), t0
    )
    assert folds["at modes"][0] == pytest.approx(
        -stats.lognorm.logpdf(lake.length, rest.values["sigma"], scale=expected).mean(), abs=1e-3
    )


def test_the_rebuilt_mesh_tiles_its_region_and_gives_a_field_of_the_right_variance():
    nodes = pd.read_csv(DATA / "derived" / "spatial-growth-mesh-nodes.csv").to_numpy()
    central = nodes[np.argsort(np.linalg.norm(nodes - np.median(nodes, axis=0), axis=1))[:5]]
    mesh = paper.mesh(SimpleNamespace(positions=central))
    assert mesh.nodes[mesh.lake_nodes] == pytest.approx(central)
    assert mesh.mass.sum() == pytest.approx(ConvexHull(nodes).volume)
    assert mesh(np.sqrt(8) / 300)[0] == pytest.approx(Matern(central)(np.sqrt(8) / 300)[0], abs=0.15)
