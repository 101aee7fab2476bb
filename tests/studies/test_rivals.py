"""Rivals, unused columns and absurd answers, on studies whose trouble and truth are known."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fishbook.mark_recapture import analysis as tagging
from fishbook.mark_recapture import data as tags
from fishbook.spatial_growth import analysis, data
from fishbook.studies import first_screen
from fishbook.studies.answer import Answer, Quantity
from fishbook.studies.checks import absurd, parts_of
from fishbook.studies.mark_recapture import checks as tagging_checks
from fishbook.studies.rivals import Rival, against
from fishbook.studies.spatial_growth import checks
from fishbook.studies.spatial_growth.report import GrowthReport


def amount(estimate, factor=1.2):
    return Answer(N=Quantity("model", "N", "abundance", "fish", estimate, estimate / factor, estimate * factor))


def failed(findings):
    return [each for each in parts_of(findings) if not each.passed]


def holds(quantity, truth):
    return quantity.lower < truth < quantity.upper


@pytest.mark.parametrize(
    ("rival", "notable", "passed"),
    [
        (Rival("Other", amount(110), 0), False, True),
        (Rival("Other", amount(125), 0), True, True),
        (Rival("Other", amount(125), 5), True, False),
        (Rival("Other", amount(200), 0), True, False),
        (Rival("Other", amount(200), -5), False, True),
        (Rival("Other", amount(125)), True, False),
        (Rival("Other", amount(150, 2), wider=True), False, True),
    ],
)
def test_a_rival_counts_by_how_well_it_fits_and_how_far_it_moves_the_answer(rival, notable, passed):
    finding = against(amount(100), rival)
    assert (finding.notable, finding.passed) == (notable, passed)


def test_an_answer_outside_the_field_or_with_no_width_is_absurd():
    def passes(answer):
        return absurd(Answer(N=answer["N"].within(1, 1000))).passed

    assert [passes(each) for each in (amount(100), amount(5000), amount(100, 1))] == [True, False, False]


def test_the_first_screen_has_room_for_three_short_reasons_and_always_for_one():
    assert len(first_screen.chief(["a word"] * 5)) == 3
    assert len(first_screen.chief(["word " * 200, "a word"])) == 1


def twin_lakes(seed, later=0.0, size=400):
    rng = np.random.default_rng(seed)
    age, second = np.minimum(rng.geometric(0.3, size), 10), np.arange(size) >= size / 2
    length = 45 * -np.expm1(-0.3 * (age + later * second + 0.3)) * rng.lognormal(0, 0.07, size)
    return pd.DataFrame({"lake": np.where(second, "Elm", "Ash"), "age": age, "length_cm": length})


def growth_failures(table, rivals=lambda fish: {}):
    fish, report = data.read(table), GrowthReport()
    report.describe(analysis.best(analysis.fit_allowed(fish)))
    return failed(checks.findings(report.fit, report.contrasts, rivals(fish)))


def test_lakes_netted_in_different_months_do_not_differ_in_growing_seasons():
    table = twin_lakes(1, later=0.6)
    table["date"] = np.where(table["lake"] == "Ash", "2020-05-30", "2020-09-15")
    [finding] = growth_failures(
        table, lambda fish: {"one season": replace(fish, age=fish.age + (fish.day_of_year - 205) / 180)}
    )
    assert all(abs(each.estimate) < 5 for each in finding.another.values())


def test_hauls_of_alike_fish_widen_the_interval_as_far_as_their_means_say():
    table, haul = twin_lakes(2), np.arange(400) // 25
    shift = np.random.default_rng(2).normal(0, 0.08, 16)
    [finding] = growth_failures(table.assign(length_cm=table["length_cm"] * np.exp(shift[haul]), Set=haul + 500))
    [wider] = finding.another.values()
    by_means = 2.13 * 100 * np.sqrt(shift[:8].var(ddof=1) / 8 + shift[8:].var(ddof=1) / 8)
    assert (wider.upper - wider.lower) / 2 == pytest.approx(by_means, rel=0.35)


def test_a_measurer_who_goes_with_the_residuals_or_with_the_lake_is_named():
    table = twin_lakes(3)
    for share in (0.4, 1):
        theirs = (table["lake"] == "Elm") & (np.arange(400) % 10 < 10 * share)
        measured = table.assign(length_cm=table["length_cm"] * np.where(theirs, 1.15, 1), By=np.where(theirs, "A", "B"))
        assert any("'By'" in each.text for each in growth_failures(measured))


def test_columns_that_follow_from_length_or_from_nothing_are_passed_over():
    table, rng = twin_lakes(4), np.random.default_rng(4)
    extras = {f"Field {number}": rng.choice(list("ABCD"), 400) for number in range(30)}
    extras |= {"Mass": table["length_cm"] ** 3 / 100, "Ripe": np.where(table["length_cm"] > 30, "ripe", "green")}
    assert not growth_failures(table.assign(**extras))


def test_too_little_scatter_is_a_misfit():
    table = twin_lakes(5).drop(columns="lake")
    exact = table.assign(length_cm=table.groupby("age")["length_cm"].transform("median") * np.linspace(1, 1.01, 400))
    assert any("less than real ones scatter" in each.text for each in growth_failures(exact))
    keyed = table.assign(age=np.sort(table["age"])[table["length_cm"].argsort().argsort()])
    assert any("assigned from the lengths" in each.text for each in growth_failures(keyed))


def closed_failures(table):
    study = tags.read(table, closed=True)
    return failed(tagging_checks.findings(study, tagging.fit(study)))


def test_fish_that_learn_to_avoid_the_gear_are_counted_from_first_captures():
    rng, marked, rows = np.random.default_rng(1), np.zeros(900, dtype=bool), []
    for day in range(1, 7):
        caught = rng.random(900) < np.where(marked, 0.1, 0.3)
        rows += [(fish, f"2020-06-0{day}") for fish in np.flatnonzero(caught)]
        marked |= caught
    assert any(
        holds(each.another["N"], 900)
        for each in closed_failures(pd.DataFrame(rows, columns=["fish", "date"]))
        if each.another
    )


def two_events(lost_as):
    """A third of the recaptures have lost their tags."""
    rng = np.random.default_rng(1)
    marked, examined = rng.random((2, 4000)) < 0.2
    fish = pd.DataFrame({"fish": [f"T{number}" for number in range(4000)], "Scar": np.where(marked, "seen", "clean")})
    second = fish["fish"].where(marked).mask(marked & (rng.random(4000) < 1 / 3), lost_as)
    return pd.concat([fish[marked].assign(date="2020-05-01"), fish.assign(fish=second, date="2020-06-20")[examined]])


def test_a_second_mark_gives_the_abundance_without_tag_loss():
    assert any(holds(each.another["N"], 4000) for each in closed_failures(two_events(None)) if each.another)


def test_a_tag_given_as_lost_is_a_recapture():
    table = two_events("tag lost").drop(columns="Scar")
    assert tags.read(table, closed=True).recaptures == table[table["date"] == "2020-06-20"]["fish"].count()


def test_a_code_that_was_left_out_gives_the_answer_both_ways():
    [finding] = closed_failures(two_events("SHED").drop(columns="Scar"))
    assert holds(finding.another["marked"], 4000)
    assert re.search(r"left out \d+ rows whose tag is 'SHED'", finding.text)
