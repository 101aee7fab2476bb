"""Snorkel surveys that are simpler than the report's, and the checks made on counts and on adults."""

import numpy as np
import pandas as pd
import pytest

from fishbook.errors import InputError
from fishbook.recruitment import analysis, data, simulate, snorkel
from fishbook.studies.checks import DECIDED, FEW_ROWS, FOLLOWS
from fishbook.studies.recruitment import answer, checks

SURVEY = simulate.plain_survey(np.random.default_rng(1), np.full(6, 900), np.full(6, 360), sites=10)
COUNTS, TRIALS = SURVEY["counts"].drop(columns=["swimmer", "marking"]), SURVEY["resightings"]


def chain_of(counts=COUNTS, trials=TRIALS):
    return analysis.fit(data.read({"counts": counts, "resightings": trials}), effort="quick")


def failures(chain):
    return {finding.question: finding.text for finding in checks.findings(chain) if not finding.passed}


def test_the_required_columns_are_enough():
    chain = chain_of()
    found = answer.of(chain).estimates()
    assert (np.abs(found["estimate"] - [900, 360, 40]) < 3 * found["sd"]).all()
    assert (found["sd"] < 0.25 * found["estimate"]).all()
    assert chain.abundance(1).terms == [
        "bDensity",
        "bEfficiency",
        "sDensitySite",
        "sDensityYear",
        "sDispersion",
        "total",
    ]
    assert failures(chain) == {}


@pytest.mark.parametrize(
    ("index", "marking", "trials", "kept"),
    [
        ([0, 0, 0, 0], [1, 1, 1, 1], [0], set()),
        ([0, 0, 0, 0], [0, 1, 0, 1], [0, 1], {"Marking"}),
        ([0, 0, 1, 1], [0, 1, 0, 1], [0], {"Marking"}),
        ([0, 0, 1, 1], [0, 0, 1, 1], [0, 1], {"Index"}),
        ([0, 0, 1, 1], [0, 1, 0, 0], [0, 1], {"Index", "Marking"}),
        ([0, 0, 1, 1], [0, 1, 0, 1], [0, 1], {"Index", "Marking", "MarkingIndex"}),
    ],
)
def test_an_effect_on_efficiency_is_kept_only_if_the_design_shows_it(index, marking, trials, kept):
    visits = pd.DataFrame({"index": index, "marking": marking, "site": "a", "year": 2020, "swimmer": "b"})
    lacking = snorkel.unidentified(visits, snorkel.usable_trials(visits, pd.DataFrame({"index": trials})))
    assert {name for name in ("Index", "Marking", "MarkingIndex") if f"bEfficiency{name}" not in lacking} == kept


def test_a_mistyped_count_and_a_mistyped_trial_are_named():
    counts = COUNTS.drop(columns="age2")
    assert (
        "of counts is far too high"
        in failures(chain_of(counts.assign(age1=counts["age1"].replace({counts["age1"].max(): 5000}))))[FOLLOWS]
    )
    found = failures(chain_of(counts, pd.concat([TRIALS, pd.DataFrame({"marked": [900], "resighted": 4, "age": 1})])))
    assert "differs among trials" in found[FOLLOWS]
    assert "of resightings" in found[FEW_ROWS]


def test_trials_that_saw_no_fish_cannot_fix_abundance():
    trials = pd.DataFrame({"marked": [3], "resighted": [0]})
    assert "more resightings" in failures(chain_of(COUNTS.drop(columns="age2"), trials))[DECIDED]


def test_year_classes_that_grow_are_noticed():
    chain = chain_of()
    chain.cohorts = pd.DataFrame({"stock": [300, 400, 350, 280], "recruits": [900, 1000, 800, 950]})
    (finding,) = checks.of_survival(chain)
    assert not finding.passed
    assert "ages may be swapped" in finding.text


def test_an_age_that_no_length_falls_in_is_refused_on_reading():
    tables = simulate.example()
    with pytest.raises(InputError, match="age1_max_mm"):
        data.read({name: tables[name] for name in ("counts", "resightings", "lengths")}, age1_max_mm=900)


@pytest.mark.parametrize(
    ("names", "stage"),
    [
        (["lengths"], "length correction"),
        (["fish"], "condition"),
        (["fish", "spawners"], "egg deposition"),
        (["counts", "resightings", "lengths", "fish"], "abundance"),
    ],
)
def test_the_answer_comes_from_the_furthest_stage_that_the_tables_allow(names, stage):
    tables = simulate.example()
    assert answer.stage(analysis.fit(data.read({name: tables[name] for name in names}))) == stage
