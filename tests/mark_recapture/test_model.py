"""The marginal likelihood and the state draws, against enumeration of every life that a fish could have had."""

import itertools
from collections import defaultdict

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishbook.errors import InputError
from fishbook.inference.blocks import SUMMED
from fishbook.mark_recapture import analysis, data, model, simulate
from fishbook.mark_recapture.captures import Captures
from fishbook.mark_recapture.occasions import Occasions
from fishbook.mark_recapture.states import Rates, draw_abundance, history_log_probabilities

HISTORIES = np.array([[1, 0, 0, 1], [0, 1, 0, 0], [1, 1, 0, 0], [0, 0, 0, 1]])
COUNTS = np.array([1, 1, -1, 2])
CAPTURES = Captures.from_histories(np.arange(4), HISTORIES, COUNTS)
SIZE, PSI = 8, 0.7
S, P = np.array([0.8, 0.5, 0.65]), np.array([0.3, 0.45, 0.0, 0.2])
ENTRIES = {"sums to one": np.array([0.4, 0.1, 0.3, 0.2]), "leaks": np.array([0.3, 0.15, 0.15, 0.15])}


def lives(history, entry, removed=False, S=S, P=P):
    """The joint probability of a history with each pattern of being alive."""
    years = len(history)
    joint = {(0,) * years: 0.0 if any(history) else 1 - PSI * entry.sum()}
    for arrival, end in itertools.combinations_with_replacement(range(years), 2):
        alive = np.array([arrival <= t <= end for t in range(years)])
        if removed and end != np.flatnonzero(history)[-1]:
            continue
        dies = 1 if removed or end == years - 1 else 1 - S[end]
        seen = np.prod(np.where(history, P * alive, 1 - P * alive))
        joint[tuple(alive.astype(int))] = PSI * entry[arrival] * S[arrival:end].prod() * dies * seen
    return joint


def every_candidate(entry, **rates):
    caught = [lives(h, entry, n < 0, **rates) for h, n in zip(HISTORIES, COUNTS, strict=True) for _ in range(abs(n))]
    return caught + [lives([0] * 4, entry, **rates)] * (SIZE - len(caught))


def enumerated(entry, **rates):
    return sum(np.log(sum(fish.values())) for fish in every_candidate(entry, **rates))


def repeated(entry, draws):
    return Rates(np.full(draws, PSI), *(np.tile(values, (draws, 1)) for values in (entry, S, P)))


@pytest.mark.parametrize("entry", ENTRIES.values(), ids=ENTRIES)
def test_likelihood_equals_enumeration(entry):
    unsampled_year_ignored = np.where(P > 0, P, 0.5)
    ours = model.log_likelihood(CAPTURES, SIZE, PSI, entry, S, unsampled_year_ignored).eval(mode="FAST_COMPILE")
    assert ours == pytest.approx(enumerated(entry))


@pytest.mark.parametrize("version", ["corrected", "as-published"])
def test_each_version_has_the_entry_probabilities_it_claims(version):
    b = (1 - 0.4) / 3
    # The program's conditional probabilities of entry, given no entry so far.
    conditional = [0.4, *(b / (1 - t * b) for t in (1, 2, 3))]
    as_published = conditional * np.cumprod([1, *(1 - np.array(conditional[:-1]))])
    entry = np.array([0.4, b, b, b]) if version == "corrected" else as_published
    built = model.jolly_seber(CAPTURES, SIZE, version)
    ours = built["histories" + SUMMED].eval(
        {built["S"]: 0.7, built["p"]: 0.3, built["psi"]: PSI, built["rho1"]: 0.4}, mode="FAST_COMPILE"
    )
    assert ours == pytest.approx(enumerated(entry, S=np.full(3, 0.7), P=0.3 * (P > 0)))


@pytest.mark.parametrize("entry", ENTRIES.values(), ids=ENTRIES)
def test_abundance_draws_follow_the_enumerated_joint_distribution(entry):
    exact = {(0, 0, 0, 0): 1.0}
    for fish in every_candidate(entry):
        combined = defaultdict(float)
        for (total, a), (alive, b) in itertools.product(exact.items(), fish.items()):
            if b:
                combined[tuple(np.add(total, alive))] += a * b / sum(fish.values())
        exact = combined
    draws = 200_000
    drawn, counts = np.unique(
        draw_abundance(CAPTURES, repeated(entry, draws), SIZE, np.random.default_rng(1)), axis=0, return_counts=True
    )
    frequencies = dict(zip(map(tuple, drawn), counts / draws, strict=True))
    assert set(frequencies) <= set(exact)
    for state, chance in exact.items():
        assert abs(frequencies.get(state, 0) - chance) < 5 * np.sqrt(chance / draws) + 2 / draws


def test_pointwise_probabilities_are_conditional_on_being_caught():
    entry = ENTRIES["sums to one"]
    ever_caught = 1 - sum(lives([0] * 4, entry).values())
    expected = [
        sum(lives(h, entry, r).values()) / ever_caught
        for h, r in zip(CAPTURES.histories, CAPTURES.removed, strict=True)
    ]
    assert np.exp(
        history_log_probabilities(CAPTURES.histories, CAPTURES.removed, repeated(entry, 1))[0]
    ) == pytest.approx(expected)


@given(st.integers(0, 10**6), st.floats(0.05, 0.95), st.floats(0.2, 0.95))
def test_abundance_lies_between_the_fish_known_alive_and_the_candidates(seed, survival, capture):
    captures, _ = simulate.study(60, range(5), survival, capture, 0.3, seed)
    rates = Rates(np.full(20, 0.5), np.full((20, 5), 0.2), np.full((20, 4), survival), np.full((20, 5), capture))
    abundance = draw_abundance(captures, rates, 100, np.random.default_rng(seed))
    assert (abundance >= captures.tallies().known_alive).all()
    assert abundance.max() <= 100


def test_a_large_population_with_a_gap_and_varying_capture_is_recovered():
    p = np.array([0.1, 0.25, 0.15, 0, 0.3, 0.1, 0.2, 0.15])
    captures, truth = simulate.study(150_000, range(2001, 2009), 0.7, p, 0.4)
    fit = analysis.fit(captures, vary=["capture"])
    assert fit.converged
    assert not fit.warnings
    abundance = fit.draws("N")
    assert np.abs((abundance.mean(axis=0) - truth) / abundance.std(axis=0)).max() < 4
    assert fit.draws("p_year").mean(axis=0)[p > 0] == pytest.approx(p[p > 0], abs=0.015)
    assert fit.draws("S").mean() == pytest.approx(0.7, abs=0.01)


def test_a_low_ceiling_is_reported_and_an_automatic_one_is_raised(monkeypatch):
    captures, _ = simulate.study(1000, range(6), 0.7, 0.15, 0.4)
    assert "ceiling" in analysis.fit(captures, augmented_size=600, effort="quick").warnings[0]
    monkeypatch.setattr(analysis, "starting_size", lambda _: 600)
    raised = analysis.fit(captures, effort="quick")
    assert raised.posterior.attrs["augmented_size"] == 6000
    assert not raised.warnings
    with pytest.raises(InputError, match="must exceed"):
        analysis.fit(captures, augmented_size=10)


def test_a_long_gap_is_the_same_as_years_without_sampling():
    spaced = Occasions(np.array([0, 1, 3]), np.array([0.0, 1.0, 3.0]), "occasion")
    values = {}
    for captures in (CAPTURES, Captures.from_histories(spaced, HISTORIES[:, [0, 1, 3]], COUNTS)):
        built = model.jolly_seber(captures, SIZE, priors={"S": "Uniform(0, 1)"})
        # Recruits that die within the gap are never real fish, so the same numbers of fish need other psi and rho1.
        later = 3 if captures is CAPTURES else 1 + (1 + 0.7)
        psi = 0.3 + 0.1 * later
        point = {built["S"]: 0.7, built["p"]: 0.3, built["psi"]: psi, built["rho1"]: 0.3 / psi}
        values[later] = [
            float(built[name].eval(point, mode="FAST_COMPILE", on_unused_input="ignore"))
            for name in ("histories" + SUMMED, "B")
        ]
    assert values[3] == pytest.approx(values[2.7])


def test_uneven_visits_recover_annual_survival_and_abundance():
    dates = ["2015-05-01", "2015-09-01", "2016-05-01", "2016-07-01", "2018-05-01", "2018-09-01"]
    table, truth = simulate.visits(5000, dates, 0.5, 0.3, np.random.default_rng(1))
    estimates = analysis.fit(data.read(table), effort="quick").estimates().set_index("term")
    true = {"S": 0.5, "S_occasion": 0.5 ** (123 / 365.25), "p": 0.3, "B": 2500}
    true = pd.Series(true | {f"N[{date}]": alive for date, alive in zip(dates, truth, strict=True)})
    assert ((estimates["estimate"] - true) / estimates["sd"])[true.index].abs().max(skipna=False) < 4


def test_the_flat_prior_is_on_survival_between_visits_unless_the_user_has_one_for_a_year():
    weekly = Captures.from_histories(Occasions(np.arange(4), np.arange(4) / 52, "occasion"), HISTORIES, COUNTS)
    assert {"S", "S_occasion"} & set(model.priors_for(weekly)) == {"S_occasion"}
    assert {"S", "S_occasion"} & set(model.priors_for(weekly, {"S": "Beta(7, 3)"})) == {"S"}
    assert {"S", "S_occasion"} & set(model.priors_for(CAPTURES)) == {"S"}
