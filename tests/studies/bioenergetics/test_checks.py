import re
from dataclasses import replace

import numpy as np
import pymc as pm
import pytest
from scipy import stats

from fishbook.bioenergetics import analysis, data, investigation, peaks, simulate
from fishbook.bioenergetics.population import Rates
from fishbook.inference.compiled import CompiledModel
from fishbook.studies.bioenergetics import answer, checks

TABLES = simulate.example()
LAKES = data.read(TABLES)


@pytest.fixture(scope="module")
def clean():
    return analysis.fit(LAKES)


def test_a_clean_study_passes_every_check(clean):
    assert [finding.passed for finding in checks.check(clean, analysis.fit)] == [True, True, True]


def test_an_age_class_that_is_too_long_is_named(clean):
    ages = LAKES.ages.assign(length_mm=LAKES.ages["length_mm"] * np.where(LAKES.ages["age"] == 1, 1.15, 1))
    finding = checks.follows(replace(clean, lakes=replace(LAKES, ages=ages)))
    assert not finding.passed
    assert "fish of age 1 (" in finding.text
    assert "longer" in finding.text


def test_misread_ages_are_noticed():
    assert not checks.follows(analysis.fit(investigation.misread(LAKES, 0.4, np.random.default_rng(1)))).passed


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"peak_share": 0.7}, "More than one growth curve"), ({"lakes": data.read(TABLES, constants={"Tm": 18})}, "Tm")],
)
def test_what_decides_the_answer_in_place_of_the_data_is_named(clean, changes, cause):
    finding = checks.decided(replace(clean, **changes), answer.of(clean))
    assert not finding.passed
    assert cause in finding.text


def test_a_mistyped_length_is_named_by_its_row_and_the_answer_is_given_without_it(clean):
    ages = TABLES["ages"].iloc[::4].reset_index(drop=True)
    row = ages.index[ages["age"] == 2][0]
    ages.loc[row, "length_mm"] *= 3
    fit = analysis.fit(
        data.read({"ages": ages} | {name: TABLES[name] for name in ("temperature", "diet")}), time_varying=False
    )
    finding = checks.check(fit, analysis.fit)[-1]
    assert not finding.passed
    assert re.search(rf"the ages in rows? [\d, ]*\b{row + 1}\b", finding.text)
    assert "Without them" in finding.text
    given = finding.parts[0].another["food"].estimate
    assert given == pytest.approx(answer.of(clean)["food"].estimate, rel=0.1)


def test_tags_alone_give_the_growth_curve_and_say_what_they_cannot_fix():
    empty = data.read({name: TABLES[name] for name in ("tags", "temperature")})
    population, rates = analysis.population_of(empty), Rates(np.full(8, 3.5), 0.45, 3, 2)
    fish = simulate.lengths(empty, population, rates, 1.5, 0.1, np.random.default_rng(1), 150, age_ratio=0.5)
    fit = analysis.fit(fish, time_varying=False)
    found = answer.of(fit)
    truth = np.exp(np.log(population.lengths(rates)[3, 55]).mean())
    assert abs(found["length"].estimate - truth) < 3 * found["length"].sd < 0.2 * truth
    assert "Tags alone" in checks.decided(fit, found).text


def test_two_peaks_are_found_and_drawn_in_proportion():
    with pm.Model() as model:
        pm.NormalMixture("m", w=[0.25, 0.75], mu=[-2, 2], sigma=[0.1, 0.4])
    compiled = CompiledModel(model)
    found = peaks.shares(compiled, peaks.find(compiled, [{"m": -3.05}, {"m": 1}, {"m": 1.5}]))
    assert [share for _, share in found] == pytest.approx([0.75, 0.25], abs=0.01)
    draws = peaks.normal_approximation(found, "two", 1).draws("m")
    exact = lambda x: 0.25 * stats.norm.cdf(x, -2, 0.1) + 0.75 * stats.norm.cdf(x, 2, 0.4)  # noqa: E731
    assert stats.kstest(draws, exact).pvalue > 0.01


def test_parr_are_not_answered_for_at_age_three(clean):
    parr = replace(LAKES, pairs=LAKES.pairs.head(0), ages=LAKES.ages.query("age <= 1"))
    assert (answer.well_sampled_age(clean), answer.well_sampled_age(replace(clean, lakes=parr))) == (3, 1)
