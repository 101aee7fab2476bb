"""The closed model against enumeration and the textbook formulas, and its table of a row per occasion."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from fishbook.errors import InputError
from fishbook.mark_recapture import analysis, closed, simulate
from fishbook.mark_recapture.captures import Captures
from fishbook.mark_recapture.data import read
from fishbook.studies.questions.problems import Refusal, by, setting

COUNTS = {"caught": [100, 90, 110, 80], "recaught": [0, 18, 37, 39]}


def abundance(study):
    return analysis.fit(study).estimates().set_index("term").loc["N"]


def enumerated(N, histories, removed):
    """The share of all ways to draw catches of these sizes from N fish that give these histories.

    If `removed`, one fish of the first catch is killed.
    """
    sizes, wanted = histories.sum(axis=0), sorted(map(tuple, histories))
    matches = ways = 0
    for catches in itertools.product(*(itertools.combinations(range(N), size) for size in sizes)):
        if removed and any(catches[0][0] in catch for catch in catches[1:]):
            continue
        lives = [tuple(fish in catch for catch in catches) for fish in set().union(*catches)]
        ways, matches = ways + 1, matches + (sorted(lives) == wanted)
    return matches / ways


@pytest.mark.parametrize("removed", [False, True])
def test_likelihood_equals_enumeration(removed):
    histories = np.array([[1, 0, 0], [1, 1, 0], [0, 1, 1], [0, 0, 1]], dtype=bool)
    samples = Captures.from_histories(np.arange(3), histories, [-1 if removed else 1, 1, 1, 1]).samples()
    N = np.arange(4, 9)
    ours, exact = np.exp(closed.log_likelihood(samples, N)), np.array([enumerated(n, histories, removed) for n in N])
    assert ours / ours.sum() == pytest.approx(exact / exact.sum())


def test_the_grid_gives_the_quantiles_of_a_sum_over_every_whole_number():
    N = np.arange(2070, 200_000)
    weights = np.exp(stats.hypergeom.logpmf(30, N, 1000, 1100) - 2 * np.log(N))
    exact = N[np.searchsorted(weights.cumsum() / weights.sum(), [0.5, 0.025, 0.975])]
    found = abundance(read(pd.DataFrame({"marked": [1000], "caught": [1100], "recaught": [30]})))
    assert found[["estimate", "lower", "upper"]].to_numpy() == pytest.approx(exact, rel=0.002)


@settings(max_examples=15)
@given(st.integers(100, 5000), st.integers(100, 5000), st.integers(10, 60))
def test_two_samples_agree_with_chapman(marked, caught, recaught):
    study = read(pd.DataFrame({"M": [marked], "C": [caught], "R": [recaught]}))
    chapman = (marked + 1) * (caught + 1) / (recaught + 1) - 1
    variance = (chapman + 1) * (marked - recaught) * (caught - recaught) / ((recaught + 1) * (recaught + 2))
    assert closed.classical(study)["estimate"].item() == pytest.approx(chapman)
    assert abundance(study)["estimate"] == pytest.approx(chapman, abs=0.15 * np.sqrt(variance) + 1)
    assert abundance(study)["sd"] == pytest.approx(np.sqrt(variance), rel=0.3)


def test_several_samples_agree_with_schnabel_and_recover_capture_by_occasion():
    p = [0.05, 0.15, 0.08, 0.12, 0.03]
    study = simulate.closed_study(20_000, p, np.random.default_rng(1))
    times = study.histories.repeat(study.counts, axis=0)
    before = times.cumsum(axis=1) - times > 0
    schnabel = times.sum(axis=0) @ before.sum(axis=0) / ((times & before).sum() + 1)
    assert closed.classical(study)["estimate"][0] == pytest.approx(schnabel)
    assert abundance(study)["estimate"] == pytest.approx(schnabel, rel=0.01)
    assert analysis.fit(study).draws("p").mean(axis=0) == pytest.approx(p, abs=0.01)


@pytest.mark.parametrize(
    "marked",
    [None, [100, 72, 73, 0], [100, 90, 110, 0], [0, 100, 172, 245], [100, 172, 245, 286]],
    ids=["all", "new", "released", "before", "after"],
)
def test_every_way_of_counting_marks_gives_the_same_study(marked):
    study = read(pd.DataFrame(COUNTS | ({"Number marked": marked} if marked else {})))
    assert list(study.marked) == [0, 100, 172, 245]
    assert "taken as closed" in study.reading.all_warnings[0]


def test_tags_histories_and_counts_give_one_answer():
    study = simulate.closed_study(300, [0.2, 0.3, 0.25], np.random.default_rng(1))
    lives, samples = study.histories.repeat(study.counts, axis=0), study.samples()
    fish, day = np.nonzero(lives)
    tables = [
        pd.DataFrame({"tag": fish + 1, "date": [f"2020-06-2{d}" for d in day]}),
        pd.DataFrame({"ch": ["".join(row) for row in np.where(lives, "1", "0")]}),
        pd.DataFrame({"Sample": [3, 2, 1], "Catch": samples.caught[::-1], "Recaps": samples.recaught[::-1]}),
    ]
    assert {abundance(read(table, closed=True))["estimate"] for table in tables} == {abundance(study)["estimate"]}


def test_marks_that_could_be_read_two_ways_are_asked_about():
    table = pd.DataFrame(COUNTS | {"marked": [80, 50, 60, 0]})
    with pytest.raises(Refusal) as refusal:
        read(table)
    assert refusal.value.problems[0].answers == (setting("marked", "new"), setting("marked", "released"))
    assert list(read(table, marked="new").marked) == [0, 80, 130, 190]


@pytest.mark.parametrize(
    ("header", "values"), [("Year", [2019, 2020]), ("Lake", ["Long", "Round"]), ("Size", ["small", "large"])]
)
def test_separate_studies_in_one_table_are_not_pooled(header, values):
    table = pd.DataFrame({header: values, "marked": [100, 120], "caught": [90, 80], "recaught": [20, 25]})
    with pytest.raises(Refusal) as refusal:
        read(table)
    assert refusal.value.problems[0].answers[0] == (setting("strata", header) if header == "Size" else by(header))
    assert list(read(table, where={header: str(values[1])}).marked) == [120]


@pytest.mark.parametrize(
    ("recaught", "message"),
    [([0, 95], "row 3: is more than the catch"), ([0, 0], "no recaptures"), ([5, 9], "more than the fish marked")],
)
def test_impossible_counts_are_explained(saved, recaught, message):
    with pytest.raises(InputError, match=message):
        read(saved(pd.DataFrame({"caught": [100, 90], "recaught": recaught}).to_csv(index=False)))
