"""Dates, numbers and options become the right occasions, or a question."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fishbook.errors import InputError
from fishbook.mark_recapture import simulate
from fishbook.mark_recapture.data import read
from fishbook.studies.questions.problems import Refusal, setting

HISTORIES = pd.DataFrame({"ch": ["1100", "0110", "1001", "0011"], "freq": [5, 4, 3, 2]})


def tags(dates, spread=1, seed=1):
    """Each visit lasts `spread` days."""
    rng = np.random.default_rng(seed)
    fish, _ = simulate.visits(200, dates, 0.6, 0.4, rng)
    return fish.assign(date=fish["date"] + pd.to_timedelta(rng.integers(spread, size=len(fish)), "D"))


def answers(table, **options):
    with pytest.raises(Refusal) as refusal:
        read(table, **options)
    return refusal.value.problems[0].answers


@pytest.mark.parametrize(
    ("dates", "spread"),
    [
        (["2015-04-20", "2015-10-01", "2016-05-02", "2016-09-25", "2018-04-15"], 5),
        (pd.date_range("2020-11-03", periods=5, freq="30D"), 3),
        (pd.date_range("2020-06-07", periods=6, freq="7D"), 1),
        ([f"{year}-12-10" for year in (2011, 2012, 2014, 2015)], 45),
    ],
    ids=["spring and autumn", "monthly", "weekly", "winters"],
)
@settings(max_examples=3)
@given(seed=st.integers(0, 10**6))
def test_visits_are_found_with_their_gaps_in_any_order_of_rows(dates, spread, seed):
    captures = read(tags(dates, spread, seed).sample(frac=1, random_state=seed))
    assert not captures.closed
    assert captures.occasions.gaps * 365.25 == pytest.approx(pd.to_datetime(dates).diff().days[1:], abs=0.25 * spread)
    assert (pd.to_datetime(captures.years) - pd.to_datetime(dates)).days.isin(range(spread)).all()


def test_a_season_each_year_is_a_year_unless_the_user_says_otherwise():
    table = tags(["2015-06-01", "2016-06-01", "2018-06-01"], 50)
    assert list(read(table).years) == [2015, 2016, 2017, 2018]
    assert [date[:7] for date in read(table, occasion="month").years[:3]] == ["2015-06", "2015-07", "2016-06"]
    assert len(read(table, occasion="survey").years) == 3
    assert list(read(tags(["2015-04-01", "2015-10-01", "2016-04-01"]), occasion="year").years) == [2015, 2016]


def test_a_few_days_are_closed_aloud_unless_the_user_says_otherwise():
    table = tags(pd.date_range("2020-12-30", periods=4))
    captures = read(table)
    assert captures.closed
    assert len(captures.years) == 4
    assert "taken as closed" in captures.reading.all_warnings[0]
    assert not read(table, closed=False).closed


def test_dates_that_leave_a_doubt_get_answers_that_work():
    daily = tags(pd.date_range("2020-06-01", periods=30))
    assert answers(daily)[:2] == (setting("closed", "true"), setting("occasion", "week"))
    assert len(read(daily, closed=True).years) == 30
    assert len(read(daily, occasion="week").years) == 5
    assert answers(tags(["2020-07-01", "2020-11-01", "2021-03-01"], 122))[0] == setting("occasion", "month")
    assert answers(tags(["2020-06-01", "2020-06-25"], 2))[0] == setting("closed", "true")


def test_whole_intervals_are_years_without_sampling():
    spaced = read(HISTORIES, intervals=[1, 1, 3], first_year=2010)
    dotted = read(HISTORIES.assign(ch=[f"{ch[:3]}..{ch[3]}" for ch in HISTORIES["ch"]]), first_year=2010)
    assert list(spaced.years) == list(dotted.years) == list(range(2010, 2016))
    assert spaced.histories.tolist() == dotted.histories.tolist()
    assert not spaced.reading.all_warnings
    assert "taken as 1 year" in dotted.reading.all_warnings[0]


def test_intervals_span_an_occasion_without_a_catch():
    captures = read(
        HISTORIES.assign(ch=[f"{ch[:2]}.{ch[2:]}" for ch in HISTORIES["ch"]]), intervals=[0.25, 0.5, 0.1, 1]
    )
    assert list(captures.years) == [1, 2, 4, 5]
    assert captures.occasions.gaps == pytest.approx([0.25, 0.6, 1])


@pytest.mark.parametrize(
    ("header", "gaps", "closed", "assumed"),
    [
        ("Visit", [1, 1, 1], False, True),
        ("Month", [1 / 12, 2 / 12], False, False),
        ("Day", [1 / 365, 2 / 365], True, False),
    ],
)
def test_numbered_visits_take_their_unit_from_the_header(header, gaps, closed, assumed):
    captures = read(pd.DataFrame({"tag": list("abacbc"), header: [1, 1, 2, 2, 4, 4]}))
    assert captures.occasions.gaps == pytest.approx(gaps, rel=0.01)
    assert (captures.closed, captures.occasions.gaps_assumed) == (closed, assumed)


def test_columns_of_two_digit_years_may_pass_2000():
    captures = read(pd.DataFrame({"y98": [1, 0, 1], "y99": [1, 1, 0], "y00": [0, 1, 1]}))
    assert list(captures.years) == [1998, 1999, 2000]


def test_numbered_visits_within_one_year_are_not_taken_for_years():
    table = pd.DataFrame({"tag": list("abacbc"), "year": 2020, "pass": [1, 1, 2, 2, 3, 3]})
    assert answers(table)[0] == setting("closed", "true")
    assert list(read(table, closed=True).samples().recaught) == [0, 1, 2]


def test_passes_within_dated_visits_are_not_occasions():
    table = tags(["2015-06-01", "2016-06-01", "2017-06-01"])
    assert list(read(table.assign(Pass=np.arange(len(table)) % 2 + 1)).years) == [2015, 2016, 2017]


def test_a_fish_killed_in_spring_is_removed_in_spring():
    table = tags(["2015-04-01", "2015-10-01", "2016-04-01"])
    killed = ~table["fish"].duplicated(keep="last") & (table["date"] == "2015-04-01")
    n = read(table.assign(fate=np.where(killed, "killed", "released"))).tallies()
    assert list(n.last - n.last_released) == [killed.sum(), 0, 0]


def test_unmarked_fish_of_a_second_sample_are_not_silently_dropped():
    table = pd.DataFrame({"tag": [*"abcdef", *"ab", *[""] * 4], "date": ["2020-06-20"] * 6 + ["2020-06-22"] * 6})
    assert read(table).samples().caught.tolist() == [6, 6]
    with pytest.raises(InputError, match="Unmarked fish must be counted"):
        read(table.head(8))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"intervals": [1, 2]}, "3 gaps"),
        ({"intervals": [0.5], "version": "as-published"}, "for yearly occasions"),
        ({"intervals": [0.5], "sampled_years": [5]}, "once a year"),
        ({"closed": True, "vary": ["survival"]}, "taken as closed"),
        ({"augmented_size": 10}, "must exceed"),
        ({"occasion": "wek"}, "Did you mean 'week'"),
    ],
)
def test_options_that_do_not_suit_the_data_are_refused_before_any_fit(options, message):
    with pytest.raises(InputError, match=message):
        read(HISTORIES, **options)
