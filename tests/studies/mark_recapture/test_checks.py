"""Each check passes a clean study, and fails one that breaks its assumption."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fishbook.mark_recapture import analysis, misfit, simulate
from fishbook.mark_recapture.captures import Captures
from fishbook.mark_recapture.data import read
from fishbook.studies.mark_recapture import checks, shedding

YEARS = np.arange(2001, 2009)


def failures(study, priors=None, **options):
    """What each of the three checks said, or '' if it passed."""

    def fit(captures):
        return analysis.fit(captures, effort="quick", priors=priors, **options)

    return ["" if each.passed else each.text for each in checks.findings(study, fit(study), fit)]


def lives(fish, S, p, seed=1):
    return simulate.population(fish, simulate.constant_entry(0.3, len(YEARS)), S, p, np.random.default_rng(seed))[1]


def listed(caught, labels, header):
    fish, occasion_idx = np.nonzero(caught)
    return pd.DataFrame({"tag": [f"T{number}" for number in fish], header: labels[occasion_idx]})


def test_association_is_pearsons_test_for_one_table():
    table = np.array([30, 10, 25, 40])
    found = misfit.association([(np.array([1, 1, 0, 0]), np.array([1, 0, 1, 0]), table)])
    pearson = stats.chi2_contingency(table.reshape(2, 2), correction=False).statistic
    assert found.z**2 == pytest.approx(pearson * 104 / 105)
    assert found.effect == pytest.approx((30 / 40 - 25 / 65) / (55 / 105))


@pytest.mark.parametrize(
    "test", [misfit.transience_3sr, misfit.trap_dependence_2ct, misfit.often_caught, misfit.lately_caught]
)
def test_associations_are_standard_normal_when_fish_are_alike(test):
    p, rng = np.array([0.2, 0.4, 0.3, 0.5, 0.2, 0.3, 0.4, 0.3]), np.random.default_rng(1)
    is_open = test in (misfit.transience_3sr, misfit.trap_dependence_2ct)
    studies = (
        Captures.from_histories(YEARS, lives(500, 0.7, p, seed)) if is_open else simulate.closed_study(200, p, rng)
        for seed in range(200)
    )
    assert stats.kstest([test(study).z for study in studies], "norm").pvalue > 0.001


def test_a_clean_open_study_passes():
    assert failures(Captures.from_histories(YEARS, lives(900, 0.7, 0.3))) == ["", "", ""]


@pytest.mark.parametrize(
    ("caught", "message"),
    [
        (lives(900, 0.7, np.where(YEARS == 2005, 0.6, 0.2)), "in 2005"),
        (np.vstack([lives(900, 0.8, 0.4), lives(1500, 0.0, 0.4)]), "passing through"),
        (np.vstack([lives(900, 0.8, 0.7), lives(900, 0.8, 0.15, 2)]), "easier to catch than others"),
    ],
    ids=["one big year", "transients", "unequal catchability"],
)
def test_misfit_of_an_open_study_is_given_its_cause(caught, message):
    assert message in failures(Captures.from_histories(YEARS, caught))[0]


def test_a_prior_or_a_ceiling_that_sets_the_answer_is_named():
    study = Captures.from_histories(YEARS, lives(600, 0.7, 0.15))
    assert "The prior of S says more about survival" in failures(study, {"S": "Beta(900, 100)"})[1]
    assert "ceiling" in failures(study, augmented_size=study.fish + 50)[1]


def test_a_tag_that_is_caught_every_year_is_named_and_left_out():
    table = pd.concat([listed(lives(600, 0.5, 0.1), YEARS, "year"), pd.DataFrame({"tag": "X1", "year": YEARS})])
    study = read(table)
    text = failures(study)[2]
    without = analysis.fit(read(table[~table["tag"].isin(re.findall(r"'(\w+)'", text))]), effort="quick")
    assert "'X1'" in text
    stated = float(text.split("abundance in 2008 is ")[1].split()[0])
    assert stated == pytest.approx(without.draws("N")[:, -1].mean(), rel=0.15)


def test_closed_studies_pass_when_clean_and_fail_by_cause():
    rng = np.random.default_rng(1)
    assert failures(simulate.closed_study(500, [0.1, 0.3, 0.2, 0.25], rng)) == ["", "", ""]
    unequal = np.tile(rng.beta(1, 3, (500, 1)), 5)
    assert "estimate is too low" in failures(simulate.closed_study(500, unequal, rng))[0]
    leaving = 0.4 * (np.arange(6) < rng.geometric(0.2, (2000, 1)))
    assert "dying, leaving" in failures(simulate.closed_study(2000, leaving, rng))[0]
    assert "only 3 recaptures" in failures(read(pd.DataFrame({"caught": [50, 60], "recaught": [0, 3]})))[1]


def test_one_fish_or_one_sample_that_sets_a_closed_answer_is_named(saved):
    caught = np.random.default_rng(1).random((1000, 8)) < 0.02
    table = listed(np.vstack([np.ones(8, dtype=bool), caught]), np.arange(8) + 1, "day")
    assert "'T0', in rows 2, 3" in failures(read(saved(table.to_csv(index=False))))[2]
    follows, _, rows = failures(read(saved("caught,recaught\n100,0\n100,10\n100,19\n100,72\n100,30\n100,37\n")))
    assert "72 recaptures on occasion 4" in follows
    assert "row 5" in rows


@pytest.mark.parametrize(("retention", "keeping"), [(1, 1), (0.6, 0.84)])
def test_double_tags_show_the_share_of_fish_that_lose_both_in_a_year(retention, keeping):
    kept = np.random.default_rng(1).random((2, 2000)) < retention
    tags = pd.DataFrame({"tag": [f"A{n}" for n in range(2000)], "second": [f"B{n}" for n in range(2000)]})
    again = tags.where(kept.T).dropna(how="all")
    table = pd.concat([tags.assign(year=2020), again.assign(year=2021)])
    found = shedding.yearly_share_keeping_a_tag(read(table, {"other_tag": "second"}))
    assert found == pytest.approx(keeping, abs=0.02)
