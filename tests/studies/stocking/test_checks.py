from functools import partial

import numpy as np
import pandas as pd
import pytest

from fishbook.stocking import analysis, data, fitted, planner
from fishbook.stocking.design import Design
from fishbook.studies.checks import combined
from fishbook.studies.stocking import checks, plan, suspects

LAKES = pd.DataFrame({"lake": list("ABCDE"), "gdd": [1300, 1500, 1400, 1200, 1350], "map_mm": 600})
SLIP = 25


def netted(crowding=1.0):
    """Ten yearlings of each of four ages in each lake, grown without the package's simulator."""
    rng = np.random.default_rng(3)
    classes = LAKES.assign(linf=rng.lognormal(np.log(55), 0.08, 5)).merge(pd.DataFrame({"age": [1, 2, 3, 4]}), "cross")
    fish = classes.assign(density_per_ha=rng.integers(50, 600, 20)).loc[np.arange(20).repeat(10)]
    linf, agdd = fish["linf"] / (1 + crowding * (fish["density_per_ha"] - 200) / 1000), fish["gdd"] * fish["age"]
    length = linf + (10 - linf) * np.exp(-0.3 * agdd / 1000) + rng.normal(0, 2, len(fish))
    fish = fish[["lake", "density_per_ha"]].assign(length_cm=length.round(1), agdd=agdd, stocking_length_cm=10)
    return fish.assign(life_stage="yearling").reset_index(drop=True)


def ask(design, fit):
    return plan.highest_densities(planner.choices(LAKES, fitted.growth_from(design, fit)), 35, 3)


def analysed(table, priors=None):
    stockings = data.read(table)
    fitter = analysis.Fitter(Design(stockings.fish), priors or {}, "quick", 1)
    return stockings, fitter, fitter.fit(fitter.main)


def slipped(table, column, factor):
    return table.assign(**{column: table[column].mask(table.index == SLIP, table[column] * factor)})


@pytest.fixture(scope="module")
def clean():
    return analysed(netted())


def test_clean_fish_pass_every_check(clean):
    findings, warnings = checks.check(*clean, ask, ["yearling"])
    assert [finding.passed for finding in findings] == [True] * 3
    assert not warnings


def test_one_wrong_density_is_named_and_the_answer_is_given_without_it(clean):
    table = netted()
    extra = table.loc[[SLIP]].assign(density_per_ha=30 * table["density_per_ha"][SLIP])
    finding = checks.check(*analysed(pd.concat([table, extra])), ask, [])[0][2]
    assert not finding.passed
    assert f"Check row {len(table) + 1}: a stocking density unlike" in finding.text
    without = ask(clean[1].design, clean[2]).values()
    assert any(f"Without them, {each.name} is {each}" in finding.text for each in without), finding.text


def test_a_doubled_length_is_suspect(clean):
    stockings, _, fit = clean
    design = Design(slipped(stockings.fish, "length_cm", 2))
    assert checks.residuals_of(design, fit).strays().tolist() == [SLIP]


@pytest.mark.parametrize("column", ["density_per_ha", "stocking_length_cm", "agdd", "years"])
def test_a_lone_value_in_a_year_class_is_found_whatever_its_residual(column):
    fish = netted().assign(**{"years": lambda fish: fish["agdd"] / 1300} if column == "years" else {})
    assert not suspects.alone(Design(fish), column, fish.index.to_numpy()).any()
    alone = suspects.alone(Design(slipped(fish.astype({column: float}), column, 1.5)), column, fish.index.to_numpy())
    assert np.flatnonzero(alone).tolist() == [SLIP]


def test_a_lone_old_fish_of_a_steady_programme_is_no_slip():
    fish = slipped(netted().assign(density_per_ha=200), "agdd", 2)
    assert not suspects.alone(Design(fish), "agdd", fish.index.to_numpy()).any()


def test_a_year_class_whose_wrong_density_drags_the_curve_to_itself_is_named():
    table = netted()
    wrong = table.index.isin(range(20, 30))
    findings, _ = checks.check(
        *analysed(table.assign(density_per_ha=table["density_per_ha"] * (1 + 9 * wrong))), ask, []
    )
    assert not findings[2].passed
    assert "rows 21" in findings[2].text


@pytest.mark.parametrize(
    ("added", "message"),
    [
        (lambda fish, rng: rng.normal(0, 2, 600)[fish["density_per_ha"].astype(int)], "misses length by year class"),
        (lambda fish, rng: 2.0 * (fish["agdd"] > 4.5), "by time in the lake. Against the fit: the last quarter"),
        (lambda fish, rng: rng.normal(0, 5, len(fish)) * (fish["agdd"] > 3.5), "Large fish scatter"),
    ],
)
def test_fish_that_leave_the_curve_fail_the_first_check(clean, added, message):
    stockings, _, fit = clean
    fish = stockings.fish.assign(
        length_cm=stockings.fish["length_cm"] + added(stockings.fish, np.random.default_rng(1))
    )
    [finding] = combined(checks.follows(Design(fish), checks.residuals_of(Design(fish), fit)))
    assert not finding.passed
    assert message in finding.text


def test_no_effect_of_crowding_and_a_prior_at_odds_with_the_fish_fail_the_second_check():
    stockings, fitter, fit = analysed(netted(crowding=-0.1), {"linf": "LogNormal(3.7, 0.05)"})
    typical = partial(plan.typical_growth, usual=fitted.usual_stocking(fitter.design, fit))
    finding = checks.check(stockings, fitter, fit, typical, ["yearling"])[0][1]
    assert not finding.passed
    assert "set no limit to the density" in finding.text
    assert "The prior of linf" in finding.text


def test_short_chains_converge_on_the_same_answer(clean):
    _, fitter, fit = clean
    brief = analysis.Fitter(fitter.design, {}, "standard", 2).fit(fitter.main, briefly=True)
    first, second = (each.estimates() for each in (fit, brief))
    assert brief.converged
    assert ((first["estimate"] - second["estimate"]).abs() < 0.25 * first["sd"]).all()


def test_typical_growth_is_that_of_the_simulation(clean):
    _, fitter, fit = clean
    usual = fitted.usual_stocking(fitter.design, fit)
    linf = 55 / (1 + (usual["density_per_ha"] - 200) / 1000)
    length = plan.typical_growth(fitter.design, fit, usual)["length"].draws
    assert abs(length.mean() - linf - (10 - linf) * np.exp(-0.3 * usual["time"])) < 3 * length.std()


def test_a_climate_that_contradicts_the_fish_is_warned_of():
    lakes = LAKES.assign(map_mm=[600, 1200, 600, 600, 600])
    (warning,) = data.read({"fish": netted().assign(map_mm=600), "lakes": lakes}).reading.sheets["lakes"].warnings
    assert warning.startswith("Column 'map_mm', row 2: is far from")
