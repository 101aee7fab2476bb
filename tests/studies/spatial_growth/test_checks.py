import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from fishbook.spatial_growth import analysis, data, simulate
from fishbook.spatial_growth.influence import Linearised
from fishbook.studies.checks import DECIDED, FEW_ROWS, FOLLOWS
from fishbook.studies.spatial_growth import answer, checks
from fishbook.studies.spatial_growth.report import GrowthReport

SAMPLE = simulate.sample(150, np.random.default_rng(1))
LAKES = simulate.province(10, 30, 25, np.random.default_rng(1), model="by-survey").drop(
    columns=["latitude", "longitude"]
)


def best(table, **options):
    return analysis.best(analysis.fit_allowed(data.read(table, **options)))


def in_short(fitted):
    report = GrowthReport()
    report.describe(fitted)
    return report.in_short()


def failures(table, **options):
    return {each.question: each.text for each in checks.findings(best(table, **options)) if not each.passed}


def numbers_after(words, text):
    return [float(each) for each in re.findall(r"-?\d+\.?\d*(?![\d.]*% interval)", text.split(words)[1])]


def test_clean_samples_seldom_raise_a_check():
    raised = [bool(failures(simulate.sample(80, np.random.default_rng(seed)))) for seed in range(40)]
    assert sum(raised) <= 4
    assert not failures(LAKES, covariates=["density"])


def test_fry_that_are_off_the_curve_are_named_with_the_answer_without_them():
    rng = np.random.default_rng(1)
    age = rng.integers(0, 10, 300)
    length = np.where(age == 0, 3, 40 * -np.expm1(-0.3 * (age - 0.4))) * rng.lognormal(0, 0.06, 300)
    text = failures(pd.DataFrame({"age": age, "length_cm": length}))[FOLLOWS]
    _, lower, upper, *_ = numbers_after("Without age 0, L-infinity is", text)
    assert lower < 40 < upper < 43


def test_sexes_that_differ_in_early_growth_are_noticed():
    table = simulate.sample(600, np.random.default_rng(2)).assign(sex=["F", "M"] * 300).query("age < 9")
    fitted = best(table)
    fish = replace(fitted.fish, length=fitted.fish.length * np.exp(0.6 * fitted.fish.female * (fitted.fish.age < 4)))
    assert "young female" in checks.findings(analysis.fit(fish, "single-curve"))[0].text


def test_an_asymptote_beyond_the_fish_is_called_an_extrapolation():
    young = simulate.sample(1500, np.random.default_rng(1)).query("age <= 4")
    assert "beyond the fish seen" in failures(young)[DECIDED]


def test_an_asymptote_just_beyond_the_longest_fish_gets_a_caution():
    age = np.arange(10).repeat(5)
    length = 56 * -np.expm1(-0.25 * (age + 1)) * np.random.default_rng(1).lognormal(0, 0.01, 50)
    assert "longest of the fish" in checks.cautions(best(pd.DataFrame({"age": age, "length_cm": length})))[0]
    assert not checks.cautions(best(SAMPLE))


def test_early_growth_is_undecided_without_young_fish():
    old = simulate.sample(700, np.random.default_rng(1)).query("age >= 8")
    assert "too few young fish" in failures(old)[DECIDED]


def test_a_covariate_of_four_lakes_is_undecided():
    four = LAKES[LAKES["lake"].isin(LAKES["lake"].unique()[:4])]
    table = four.assign(depth=four.groupby("lake").ngroup() ** 2)
    assert "only 4 lakes" in failures(table, covariates=["depth"])[DECIDED]


def test_a_misaged_fish_is_named_by_its_row(tmp_path):
    table = SAMPLE[SAMPLE["age"] > 0].head(60).reset_index(drop=True)
    clean = best(table.drop(index=40)).estimates().set_index("term").loc["omega0", "estimate"]
    table.loc[40] = [0, 24.0]
    table.to_csv(tmp_path / "fish.csv", index=False)
    text = failures(tmp_path / "fish.csv")[FEW_ROWS]
    assert "hangs on row 42." in text
    assert numbers_after("early growth rate is", text)[0] == pytest.approx(clean, abs=0.06)


def test_a_mistyped_covariate_is_traced_to_its_survey():
    first = (LAKES["lake"] == LAKES["lake"][0]) & (LAKES["year"] == LAKES["year"][0])
    text = failures(LAKES.assign(density=LAKES["density"].mask(first, 1800)), covariates=["density"])[FEW_ROWS]
    assert f"{LAKES['lake'][0]} in {LAKES['year'][0]}." in text
    assert "Check its density" in text
    _, lower, upper, *_ = numbers_after("per unit of density is", text)
    assert lower < -0.8 < upper < 0


def test_the_linearised_fit_matches_real_refits_and_simulated_data():
    fitted = analysis.fit(data.read(LAKES, covariates=["density"]), "by-survey")
    linear, fish = Linearised(fitted), fitted.fish
    moves = linear.without_each_survey(fish.survey_idx, [3])[:, 0]
    survey = np.abs(moves).argmax()
    refit = analysis.fit(fish.take(fish.survey_idx != survey), "by-survey")
    assert moves[survey] == pytest.approx(refit.effects[3] - fitted.effects[3], rel=0.2)

    single = best(SAMPLE)
    rng, expected = np.random.default_rng(1), single.typical_lengths(single.fish.age)["estimate"].to_numpy()
    lengths = expected * rng.lognormal(0, single.values["sigma"], (200, len(expected)))
    refits = [analysis.fit(replace(single.fish, length=each), "single-curve") for each in lengths]
    means = [each.residuals()[single.fish.age == 0].mean() for each in refits]
    fry = sparse.csr_array([1.0 * (single.fish.age == 0)])
    linear = Linearised(single)
    linear.residuals = 0 * linear.residuals
    assert np.sqrt(linear.variance_of(fry)) / fry.sum() == pytest.approx(np.std(means), rel=0.15)


def test_the_answer_is_in_the_units_that_were_given():
    in_inches = LAKES.assign(length_in=LAKES["length_cm"] / 2.54).drop(columns="length_cm")
    metric, imperial = (best(table, covariates=["density"]) for table in (LAKES, in_inches))
    assert " inches a year" in in_short(imperial)
    in_cm, as_given = answer.of(metric), answer.of(imperial)
    ratios = [in_cm[name].estimate / as_given[name].estimate for name in ("linf", "omega0", "K", "per unit")]
    assert ratios == pytest.approx([2.54, 2.54, 1, 1], rel=1e-3)
    assert in_cm["per unit"].lower < -0.8 < in_cm["per unit"].upper < 0


def test_the_answer_gives_each_sex_its_own_length():
    female, male = numbers_after("midway between", in_short(best(LAKES)))[:2]
    assert np.log(female / male) == pytest.approx(0.09, abs=0.03)
    assert "females" not in in_short(best(LAKES.drop(columns="sex")))
