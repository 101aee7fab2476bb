"""The one rule by which every chapter decides that an answer hangs on a few rows."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishbook.studies.answer import Answer, Quantity
from fishbook.studies.checks import without_rows


def lognormal(median, sd):
    return Answer(
        N=Quantity("m", "N", "abundance", "fish", median, median * math.exp(-1.96 * sd), median * math.exp(1.96 * sd))
    )


@given(st.floats(1, 1e6), st.floats(0.02, 1), st.sampled_from([-3, -1.1, -0.9, 0, 0.9, 1.1, 3]))
def test_a_move_of_more_than_one_sd_fails_whatever_the_unit(median, sd, move):
    finding = without_rows(lognormal(median, sd), lognormal(median * math.exp(move * sd), sd), "row 7", "")
    assert finding.passed == (abs(move) < 1)
    assert "row 7" in finding.text


def test_a_move_that_no_one_would_notice_passes_however_small_the_sd():
    assert without_rows(lognormal(1000, 0.001), lognormal(1005, 0.001), "row 7", "").passed


@pytest.mark.parametrize(
    ("after", "message"),
    [(lognormal(1000, 0.1), "Much of the uncertainty"), (None, "no sound fit is left to estimate")],
)
def test_rows_that_set_the_width_or_are_all_the_evidence_fail(after, message):
    finding = without_rows(lognormal(1000, 0.2), after, "row 7", "")
    assert not finding.passed
    assert message in finding.text


@pytest.mark.parametrize(("move", "passed"), [(1.5, True), (2.5, False)])
def test_a_row_that_does_not_stand_out_must_move_the_answer_further(move, passed):
    after = lognormal(1000 * math.exp(move * 0.2), 0.2)
    assert without_rows(lognormal(1000, 0.2), after, "row 7", "", ordinary=True).passed == passed
