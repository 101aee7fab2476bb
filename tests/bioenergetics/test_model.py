from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import solve_ivp
from scipy.special import expit, logsumexp

from fishbook.bioenergetics import analysis, consumption, data, simulate
from fishbook.bioenergetics.growth import MASS
from fishbook.bioenergetics.hatchery import Cohorts
from fishbook.bioenergetics.likelihood import Interpretation, Likelihood, increments
from fishbook.bioenergetics.population import Population, Rates
from fishbook.bioenergetics.recaptures import Recaptures
from fishbook.bioenergetics.species import STEPS, Species, fit_temperature, seasonal_temperature
from fishbook.errors import InputError

TABLES = simulate.example()
LAKES = data.read(TABLES)
CURVE = (4, 22, 0.62, 4)


def pond(steps, species, years=1, celsius=None, continuous=False):
    temperature = seasonal_temperature(*CURVE, np.arange(steps) / steps) if celsius is None else np.full(steps, celsius)
    calendar = pd.DataFrame({"lake": "pond", "year": range(years), "gamma": ""})
    return Population(calendar, pd.DataFrame({"pond": temperature}), species, continuous)


def test_continuous_growth_at_constant_temperature_is_von_bertalanffy():
    species = Species(b=3, Tm=45)
    length = pond(4000, species, celsius=10.0, continuous=True).lengths(Rates(np.array([4.0]), 0.6, 3, 2))[:, 3000, 0]
    linf = 4 / 0.6 / species.a ** (1 / 3)
    assert length == pytest.approx(linf + (18 - linf) * np.exp(-0.6 / 3 * (np.arange(11) + 0.25)), rel=2e-3)


@pytest.mark.parametrize(("steps", "tolerance"), [(5000, 0.003), (STEPS, 0.08)])
def test_a_cohort_through_changing_years_matches_an_ode_solver(steps, tolerance):
    """Hatched a year before the study, so its first two years are at the first year's consumption."""
    s, yearly = Species(maturity_g=20, n=0.9), [4, 4, 6, 2.5]
    mean = seasonal_temperature(*CURVE, np.linspace(0, 1, 10_000)).mean()

    def slope(t, state):
        (W, Ws), T = state, seasonal_temperature(*CURVE, t)
        G = yearly[min(int(t), 3)] * (Ws / 0.1) ** s.d * 3 ** ((T - mean) / 10) * expit(-s.g * (T - s.Tm))
        dW = G - 0.5 * W**s.n * 2 ** ((T - mean) / 10)
        z = 0.2 * dW * expit(s.theta * (0.1 * W - Ws))
        return [dW, z * expit(5 * z / (0.1 * G + 0.001))]

    state = np.array([1, 0.1]) * s.a * 18**s.b
    times = [0.5, 1 + s.spawning, 2 + s.spawning, 3 + s.spawning, 4]
    for start, end in pairwise(times):
        state[0] *= 1 - s.gonad * expit(100 * (state[0] / s.maturity_g - 1))
        state = solve_ivp(slope, (start, end), state, rtol=1e-8, atol=1e-10, max_step=0.01).y[:, -1]
    assert pond(steps, s, years=3).grow(Rates(np.array(yearly[1:], dtype=float), 0.5, 3, 2))[
        3, :2, -1, 2
    ] == pytest.approx(state, rel=tolerance)


def central_differences(function, x):
    return [(function(x + h)[0] - function(x - h)[0]) / 2e-6 for h in 1e-6 * np.eye(len(x))]


@pytest.mark.parametrize("allocation", ["seasonal", "continuous"])
@pytest.mark.parametrize(
    "interpretation", [Interpretation(), Interpretation(True, True), Interpretation(conditional=True)]
)
def test_the_gradient_is_exact(allocation, interpretation):
    lakes = replace(LAKES, species=replace(LAKES.species, n=0.95))
    likelihood = Likelihood(lakes, analysis.population_of(lakes, allocation), interpretation)
    x = np.log([3, 4, 2.5, 3.5, 4, 3.2, 3.8, 5, 0.5, 3, 2, 3, 0.15, 0.12])
    if interpretation.conditional:
        x = np.append(x, np.log([0.2, *np.linspace(1.5, 0.4, 10)]))
    assert likelihood(x)[1] == pytest.approx(central_differences(likelihood, x), rel=1e-5, abs=1e-3)


def test_the_hatchery_gradient_is_exact_and_its_peak_is_at_the_truth():
    table = pd.DataFrame({"lake": list(LAKES.temperature), "time": [0.45, 0.62], "length_mm": [120, 43], "cv": 0.1})
    cohorts, truth = Cohorts(table, LAKES.temperature, LAKES.species), Rates(np.array([3.0, 5.0]), 0.45, 3, 2)
    cohorts.cells = simulate.net(cohorts, truth, 5000, np.random.default_rng(1))
    x = np.log([3, 5, 0.45, 3, 2])
    assert cohorts.likelihood(x + 0.1)[1] == pytest.approx(central_differences(cohorts.likelihood, x + 0.1), rel=1e-5)
    assert all(
        cohorts.likelihood(x)[0] > cohorts.likelihood(x + step)[0]
        for step in 0.03 * np.vstack([np.eye(5)[:2], -np.eye(5)[:2]])
    )


@given(st.lists(st.floats(100, 400), min_size=4, max_size=4), st.floats(1, 10), st.floats(0.05, 0.4))
def test_an_increment_is_bivariate_normal(lengths, sigma, cv):
    observed, expected = np.reshape(lengths, (2, 2))
    exact = stats.multivariate_normal.logpdf(
        observed, expected, sigma**2 * np.eye(2) + cv**2 * np.outer(expected, expected)
    )
    assert increments(observed, expected, sigma, cv, True)[0] - np.log(2 * np.pi) == pytest.approx(exact, rel=1e-6)


@given(st.lists(st.floats(100, 200), min_size=8, max_size=8), st.floats(3, 10), st.floats(0.1, 0.4), st.floats(0, 0.5))
def test_a_second_length_given_the_first_is_a_ratio_of_normal_mixtures(lengths, sigma, cv, cv_gain):
    observed, expected = np.array(lengths[:2]), np.reshape(lengths[2:], (2, 3))
    both, first = [], []
    for mean, numbers in zip(expected.T, [1, 0.5, 1.5], strict=True):
        covariance = np.diag([sigma**2, sigma**2 + (cv_gain * (mean[1] - mean[0])) ** 2]) + cv**2 * np.outer(mean, mean)
        both.append(np.log(numbers) + stats.multivariate_normal.logpdf(observed, mean, covariance))
        first.append(np.log(numbers) + stats.norm.logpdf(observed[0], mean[0], np.sqrt(covariance[0, 0])))
    found = Recaptures(observed[:, None, None], expected[..., None], np.zeros((3, 1)), sigma, cv, cv_gain, 0.5, 3)
    assert found.log_likelihood - np.log(2 * np.pi) / 2 == pytest.approx(logsumexp(both) - logsumexp(first), abs=1e-6)


def test_recaptures_have_standard_normal_residuals_however_large_a_fish_must_be_to_be_tagged():
    rng, population = np.random.default_rng(1), analysis.population_of(LAKES)
    many = replace(LAKES, pairs=simulate.design(LAKES.calendar, 4000, 1, 7, rng)[0])
    rates = Rates(np.full(8, 3.5), 0.45, 3, 2)
    fish = simulate.lengths(many, population, rates, 3, 0.12, rng, 170, cv_gain=0.2, age_ratio=0.6)
    assert fish.pairs["length1"].min() >= 170
    logs = np.log([*rates.consumption, 0.45, 3, 2, 3, 0.12, 0.12, 0.2, *[0.6] * 10])
    residuals = Likelihood(fish, population, Interpretation(conditional=True)).predictions(logs)[0].residuals()
    assert stats.kstest(residuals, "norm").pvalue > 0.01


def test_a_tagged_fish_that_was_aged_is_tried_at_that_age_alone():
    tags = TABLES["tags"].sort_values("date")
    tags = tags.assign(age=np.where(tags["fish"].duplicated() | (tags["fish"] % 2 == 0), np.nan, 2))
    lakes = data.read({"tags": tags, "temperature": TABLES["temperature"]})
    likelihood = Likelihood(lakes, analysis.population_of(lakes), Interpretation(conditional=True))
    possible = np.isfinite(likelihood.impossible)
    assert likelihood.age_known.sum() == pytest.approx(len(lakes.pairs) / 2, abs=3)
    assert (possible[:, likelihood.age_known] == (np.arange(11) == 2)[:, None]).all()
    assert possible[:, ~likelihood.age_known].sum(axis=0).min() > 5


def test_consumption_follows_equation_6():
    species = Species(Tm=45)
    population, rates = pond(STEPS, species, celsius=10.0, continuous=True), Rates(np.array([4.0]), 0.6, 3, 2)
    diet = pd.DataFrame(
        {
            "prey": ["a", "b"],
            "proportion": [30, 10],
            "energy_j_per_g": [20_000, 12_000],
            "digestible": [0.9, 1],
            "length_mm": 0,
        }
    )
    mass = population.grow(rates)[2, MASS, np.r_[:16, 58:73], 0]
    efficiency = 0.8 * (1 - 0.172) * (0.75 * 20_000 * 0.9 + 0.25 * 12_000) / (5764 + 0.99 * mass)
    total = np.mean(1000 * 4 * mass ** (2 / 3) / (mass * efficiency * 365))
    eaten = consumption.daily(population, [rates, rates], diet).query("age == 2").iloc[0]
    assert eaten[["prey: a", "prey: b"]].tolist() == pytest.approx(total * np.array([5, 1]) / 6)


def test_the_temperature_curve_is_recovered_from_summer_readings():
    time = np.linspace(0.4, 0.85, 12)
    assert fit_temperature(time, seasonal_temperature(*CURVE, time)) == pytest.approx(
        seasonal_temperature(*CURVE, np.arange(STEPS) / STEPS), abs=0.2
    )


@pytest.mark.parametrize("tag_model", ["conditional", "joint"])
def test_the_example_is_recovered_and_bic_finds_its_yearly_variation(tag_model):
    constant, varying = (analysis.fit(LAKES, time_varying=each, tag_model=tag_model) for each in (False, True))
    assert ("cv_gain" in varying.fit.terms) == (tag_model == "conditional")
    assert varying.fit.converged
    assert varying.bic < constant.bic - 20
    found = varying.estimates().set_index("term")
    for term, truth in {
        "m": 0.45,
        "Qc": 3,
        "H[Long Lake]": 3.2,
        "gamma[Long Lake,2019]": 1.25,
        "gamma[Round Lake,2021]": 1.2,
    }.items():
        assert abs(found.loc[term, "estimate"] - truth) < 3.5 * found.loc[term, "sd"], term


def test_thin_data_are_told_what_they_cannot_separate():
    one_day = TABLES["ages"].loc[lambda ages: ages["date"] == ages["date"].max()].drop(columns="lake")
    fit = analysis.fit(data.read({"ages": one_day, "temperature": TABLES["temperature"]}))
    assert any("Qc" in sentence for sentence in analysis.inseparable(fit)[1:])


def test_fish_caught_before_they_hatched_are_dropped_and_counted():
    lakes = data.read(TABLES, constants={"hatching": 0.9})
    assert lakes.ages["age"].min() == 1
    assert "before the date of hatching" in lakes.reading.sheets["ages"].all_warnings[0]
    assert "-p constants hatching=" in lakes.reading.sheets["ages"].warnings[0]


def test_southern_seasons_are_asked_about_until_hatching_is_given():
    later = pd.Timedelta(days=182)
    southern = {name: TABLES[name].assign(date=TABLES[name]["date"] + later) for name in ("ages", "temperature")}
    with pytest.raises(InputError, match=r"constants='hatching=0,spawning=0\.95,Tm=26'"):
        data.read(southern, constants={"Tm": 26})
    [only] = data.read(southern, constants="hatching=0,spawning=0.95").reading.all_warnings
    assert "years with no temperatures (2021, 2022)" in only
    assert "still spawn" in data.read(southern, constants={"hatching": 0}).reading.all_warnings[0]


def test_water_that_is_too_warm_for_the_fish_is_noticed():
    hot = TABLES | {"temperature": TABLES["temperature"].assign(temperature_c=lambda rows: rows["temperature_c"] * 1.5)}
    assert "exceed Tm" in data.read(hot).reading.all_warnings[0]
    assert "Tm" not in " ".join(data.read(hot, constants={"Tm": 33}).reading.all_warnings)


def test_the_papers_filters_and_the_carrying_forward_of_years():
    tags = pd.DataFrame(
        {
            "fish": [1, 1, 2, 2, 3, 3],
            "date": ["2001-06-01", "2004-06-01"] + ["2001-06-01", "2002-06-01"] * 2,
            "length_mm": [150, 260, 200, 194, 150, 360],
        }
    )
    lakes = data.read(
        {
            "tags": tags,
            "ages": TABLES["ages"].head(30).assign(lake="a", date="2002-07-01"),
            "temperature": TABLES["temperature"],
        }
    )
    assert lakes.pairs[["length1", "length2"]].to_numpy().tolist() == [[150, 260]]
    assert list(lakes.calendar["gamma"]) == ["", "a,2002", "a,2002", "a,2004"]
    assert "Dropped 2 rows" in lakes.reading.sheets["tags"].all_warnings[0]


@pytest.mark.parametrize(
    ("tables", "options", "message"),
    [
        ({"tags": TABLES["tags"]}, {}, "needs the table temperature"),
        (TABLES | {"temperature": TABLES["temperature"].head(2)}, {}, "four dates"),
        (
            TABLES
            | {
                "tags": TABLES["tags"].assign(
                    event=np.where(TABLES["tags"]["fish"].duplicated(), "release", "recapture")
                )
            },
            {},
            "recapture before",
        ),
        (TABLES, {"constants": {"tm": 25}}, "Did you mean 'Tm'"),
    ],
)
def test_data_that_cannot_be_used_are_explained(tables, options, message):
    with pytest.raises(InputError, match=message):
        data.read(tables, **options)
