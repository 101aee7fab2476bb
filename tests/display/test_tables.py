"""How numbers are written in tables."""

import re

import pandas as pd

from fishbook.display.tables import html_table


def test_a_number_that_rounds_to_zero_has_no_sign():
    page = html_table(pd.DataFrame({"gain": [-0.001, -0.0, -0.01, -100]}), {"gain": ".2f"})
    assert re.findall('<td class="number">(.*?)<', page) == ["0.00", "0.00", "-0.01", "-100.00"]
