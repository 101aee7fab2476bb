import pandas as pd
import pytest

from fishbook.errors import InputError
from fishbook.mark_recapture.data import read

LAYOUTS = {
    "list.csv": "Tag,Year\n07,2001\n07,2004\n7,2002\nb,2002\nc,2001\nc,2002\nc,2002\n",
    "dates.csv": "FishID;Date\n07;25.6.2001\n07;1.7.2004\n7;3.8.2002\nb;3.8.2002\nc;1.5.2001\nc;2.5.2002\n",
    "ch.csv": "ch,freq\n10.1,1\n01.0,2\n11.0,1\n",
    "single.csv": "ch\n1001\n0100\n0100\n1100\n",
    "wide.csv": "Lake survey\nfish,2001,2002,2004\n1,1,0,1\n2,0,1,0\n3,,1,\n4,1,1,0\n",
    "occasions.csv": "t1,t2,t3,t4,n\n1,0,0,1,1\n0,1,0,0,2\n1,1,0,0,1\n",
    "mark.inp": "/* a study\n of fish */\n1001 1;\n/* two */ 0100 2;\n1100 1;\n",
    "groups.inp": "1001 1 0;\n0100 1 1;\n1100 0 1;\n",
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_same_captures(saved, name):
    captures = read(saved(LAYOUTS[name], name), first_year=2001)
    assert list(captures.years) == [2001, 2002, 2003, 2004]
    assert list(captures.sampled) == [True, True, False, True]
    assert captures.histories.astype(int).tolist() == [[0, 1, 0, 0], [1, 0, 0, 1], [1, 1, 0, 0]]
    assert list(captures.counts) == [2, 1, 1]


def test_years_fished_in_vain_count_as_sampled():
    captures = read(pd.DataFrame({"fish": [1, 1], "year": [2001, 2003]}), sampled_years=[2002, 2005])
    assert list(captures.sampled) == [True, True, True, False, True]
    assert captures.histories.astype(int).tolist() == [[1, 0, 1, 0, 0]]


def test_the_recapture_table_follows_fish_by_year_of_first_capture(saved):
    table = read(saved("ch,freq\n111,2\n101,1\n011,4\n001,-3\n")).recapture_table()
    assert table.fillna(-1).to_numpy().tolist() == [[1, 3, 2, 3], [2, 4, -1, 4], [3, 3, -1, -1]]


def test_a_column_of_lost_tags_is_pointed_out(saved):
    [warning] = read(saved("tag,year,Retagged\na,2001,N\na,2002,N\nb,2002,Y\n")).reading.all_warnings
    assert "row 4: seems to record lost tags" in warning


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("fish,year\na,2001\nb,2002\na,2001\n", "a.csv", "no recaptures"),
        ("fish,year\na,2001\nb,2001\n", "a.csv", "single year, 2001"),
        ("fish,length_mm\na,300\n", "a.csv", "Add a year, a date"),
        ("ch\n1001\n100\n", "a.csv", r"'ch', row 3: .*leading zeros"),
        ("ch\n1001\n1201\n", "a.csv", r"row 3 \('1201'\)"),
        ("ch\n000\n", "a.csv", "No history has a capture"),
        ("fish,year\na,2001\na,2002\nb,202\n", "a.csv", "row 4: makes the study longer"),
        ("101 4 5;\n011 2 3;\n", "a.inp", "groups or covariates"),
    ],
)
def test_data_that_cannot_be_used_are_explained(saved, text, name, message):
    with pytest.raises(InputError, match=message):
        read(saved(text, name))
