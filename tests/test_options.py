"""An option is refused in Python just as it is on the command line."""

import pytest

from fishbook.bioenergetics import analysis as bioenergetics
from fishbook.errors import InputError
from fishbook.mark_recapture import analysis as mark_recapture
from fishbook.recruitment import data as recruitment
from fishbook.stocking import analysis as stocking


@pytest.mark.parametrize(
    ("function", "option", "remedy"),
    [
        (bioenergetics.fit, {"allocation": "Continual"}, "continuous"),
        (mark_recapture.fit, {"version": "corected"}, "corrected"),
        (mark_recapture.fit, {"effort": "fast"}, "quick"),
        (recruitment.read, {"method": "paper"}, "published"),
        (stocking.fit, {"seed": -1}, "whole number"),
    ],
)
def test_a_bad_value_is_refused_before_the_data_are_touched(function, option, remedy):
    with pytest.raises(InputError, match=remedy):
        function(None, **option)
