"""What was assumed is said, and no column changes the values unseen."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishbook.errors import InputError
from fishbook.mark_recapture import data as mark_recapture
from fishbook.recruitment import data as recruitment
from fishbook.spatial_growth import data as growth
from tests.studies.reading.test_layouts import aged, histories, listed, save

RNG = np.random.default_rng(1)
FISH = aged(RNG).iloc[::3].drop(columns="Pond ID").reset_index(drop=True)
CAPTURES = listed(RNG, histories(RNG, 150))
STOCK = RNG.integers(100, 9000, 25)
BROODS = pd.DataFrame({"Year": range(1990, 2015), "Spawners": STOCK, "Recruits": (40 * STOCK**0.6).round()})
BROODS["Recruits"] *= RNG.lognormal(0, 0.3, 25).round(2)
HEADERS = "State Unit Units Code N Count Site Month Day Season Type Seen Status Kind Total Run Age2 Sp Event Mark SD No"
VALUES = [
    *(["IN"], ["MO"], ["F", "M"], ["D", "Y"], ["cm", "in"], ["Y", "N"], [0, 1], [1, 2, 3], [4, 9], [2.5, 7.1, 30]),
    *(["kept", "fine"], ["Long Lake", "Mill Pond"], ["perch", "worm", "pike"], ["spring", "fall"], [1999, 2004]),
]


def frames(study):
    return next(iter(study.reading.sheets.values())).frame


@pytest.mark.parametrize(
    ("read", "table"), [(growth.read, FISH), (mark_recapture.read, CAPTURES), (recruitment.read, BROODS)]
)
@given(st.sampled_from(HEADERS.split()), st.sampled_from(VALUES), st.integers(0, 99))
def test_an_added_column_never_changes_the_values_unless_the_user_is_told(read, table, header, values, seed):
    before = frames(read(table))
    try:
        study = read(table.assign(**{header: np.random.default_rng(seed).choice(values, len(table))}))
    except InputError as question:
        assert header in str(question)
        return
    assert repr(header) in " ".join([*study.reading.assumed, *study.reading.all_warnings])
    if not frames(study).reindex(columns=before.columns).equals(before):
        assert repr(header) in " ".join(study.reading.all_warnings)


def test_the_assumption_and_the_unused_values_are_stated_briefly_however_wide_the_table():
    extras = {f"Extra {letter}{other}": np.arange(len(CAPTURES)) % 7 for letter in "ABCDEFGH" for other in "abcde"}
    table = CAPTURES.assign(**extras, Condition=np.where(CAPTURES.index < 3, "poor", "good"))
    first, second = mark_recapture.read(table).reading.assumed
    assert first.startswith(f"Each of the {len(table)} rows used was taken to be one capture of a tagged fish")
    assert f"Not used: 'Condition' (good {len(table) - 3}, poor 3)" in second
    assert all(repr(header) in second for header in extras)
    assert len(second) < 1100


def test_more_than_a_few_dropped_rows_take_a_warning():
    def warnings(blank):
        return growth.read(FISH.assign(TL_mm=FISH["TL_mm"].mask(FISH.index < blank))).reading.all_warnings

    assert not warnings(2)
    assert "Dropped 9 rows" in warnings(9)[0]


def test_where_compares_numbers_and_dates(desk, tmp_path):
    path = save(tmp_path, None, FISH, clutter=False)
    [fish] = desk.unasked("spatial-growth", path, "--where", "TL_mm>=200", "--where", "Final age < 11")
    assert len(fish.age) == len(FISH.query("TL_mm >= 200 and `Final age` < 11"))
    assert list(mark_recapture.read(CAPTURES, where={"Date sampled>": "1998-12-31"}).years) == [1999, 2000, 2001, 2002]
    assert "must end in a number" in desk.check("spatial-growth", path, "--where", "TL_mm>long")


def test_column_adds_up_unless_a_header_is_spelled_so():
    table = BROODS.assign(
        **{"Age 4+": BROODS["Spawners"].mask(BROODS.index == 24), "a+b": 7.0 + BROODS.index, "a": 1, "b": 2}
    )
    summed = recruitment.read(table, {"recruits": "Recruits+Age 4+"}, lag=0)
    assert frames(summed)["recruits"].tolist() == pytest.approx((BROODS["Recruits"] + STOCK)[:24].tolist())
    assert "no total in row 25" in summed.reading.all_warnings[0]
    assert frames(recruitment.read(table, {"recruits": "a+b"}))["recruits"].tolist() == table["a+b"].tolist()


def test_no_offer_has_a_needless_flag_a_part_of_a_total_or_an_impossible_unit(desk, tmp_path):
    def commands(chapter, table):
        return desk.commands(chapter, save(tmp_path, None, table, clutter=False))

    rivals = CAPTURES.assign(**{"Fish ID": "F" + CAPTURES["PIT code"].astype(str), "Tag": CAPTURES["PIT code"]})
    assert all(len(flags) == 2 for flags in commands("mark-recapture", rivals.drop(columns="PIT code")))
    parts = {"1.2": (BROODS["Recruits"] * RNG.uniform(0.2, 0.6, 25)).round(2)}
    parts |= {"1.3": BROODS["Recruits"] - parts["1.2"]}
    wide = BROODS.drop(columns="Recruits").assign(**parts)
    assert commands("recruitment", wide) == [["--column", "recruits=1.2+1.3"]]
    assert commands("recruitment", wide.assign(Yhteensä=BROODS["Recruits"]))[1:] == [["--column", "recruits=Yhteensä"]]
    trout = FISH.assign(Length=FISH["TL_mm"] // 3).drop(columns="TL_mm")
    assert commands("spatial-growth", trout) == [["--column", "length_mm=Length"]]


def test_a_bad_cell_in_one_group_does_not_block_the_others(desk, tmp_path):
    spoilt = BROODS.astype({"Spawners": object}).assign(River="South")
    spoilt.loc[3, "Spawners"] = "flood"
    north, south = desk.readings(
        "recruitment", save(tmp_path, None, pd.concat([BROODS.assign(River="North"), spoilt]), False)
    )
    assert (len(frames(north)), south) == (25, None)
