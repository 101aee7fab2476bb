"""What is asked, what is named by row, and what `--where` and `--ignore` do."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

from fishbook.errors import InputError
from fishbook.mark_recapture import data as mark_recapture
from fishbook.recruitment import data as recruitment
from fishbook.spatial_growth import data as growth
from fishbook.spatial_growth import simulate

FISH = simulate.province(8, 24, 25, np.random.default_rng(1), years=4).drop(columns="density")
FIRST = FISH["lake"] == "Lake 01"


def warnings_of(data):
    return " ".join(data.reading.all_warnings)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, table in sheets.items():
        sheet = book.create_sheet(name)
        for row in [list(table), *table.to_numpy().tolist()]:
            sheet.append(row)
    return book, path / "book.xlsx"


def test_where_keeps_and_excludes_and_ignore_pools():
    assert list(growth.read(FISH, where={"LAKE": ["lake 01", "Lake 02"]}).lakes) == ["Lake 01", "Lake 02"]
    assert set(growth.read(FISH, where={"year!": 2011.0}).year) == {2010, 2012, 2013}
    pooled = growth.read(FISH, ignore=["lake", "latitude", "longitude"])
    assert (len(pooled.lakes), len(pooled.age)) == (1, len(FISH))
    with pytest.raises(InputError, match="Did you mean 'Lake 0"):
        growth.read(FISH, where={"lake": "Lake 0"})
    with pytest.raises(InputError, match="Did you mean 'sex'"):
        growth.read(FISH, ignore=["sexx"])


def test_a_command_quotes_the_users_text_and_mends_two_things_at_once(desk, tmp_path):
    table = FISH.rename(columns={"length_cm": "Size $(x) 'a'"}).assign(species=np.where(FIRST, "a; b", "c`d`"))
    table.to_csv(path := tmp_path / "my fish.csv", index=False)
    sizes = [len(fish.age) for fish in desk.readings("spatial-growth", path) if fish.length.max() < 100]
    assert (~FIRST).sum() in sizes


def test_in_python_a_question_names_the_arguments():
    with pytest.raises(InputError, match=r"where=\{'Species': 'Pike'\}"):
        growth.read(FISH.assign(Species=np.where(FIRST, "Perch", "Pike")))


def test_merged_cells_are_filled_and_a_hidden_sheet_is_passed_over(tmp_path):
    book, path = workbook(tmp_path, fish=FISH.assign(length_cm=20), current=FISH)
    book["fish"].sheet_state = "hidden"
    book["current"].merge_cells(f"A2:A{FIRST.sum() + 1}")
    book.save(path)
    assert growth.read(path).length.tolist() == growth.read(FISH).length.tolist()


@pytest.mark.parametrize(("cell", "words"), [("#DIV/0!", "#DIV/0!"), ("#N/A", "#N/A"), ("=A1*2", "uncomputed formula")])
def test_a_broken_cell_is_named_and_is_no_blank(tmp_path, cell, words):
    book, path = workbook(tmp_path, fish=FISH)
    book["fish"]["D7"] = cell
    book.save(path)
    with pytest.raises(InputError, match=f"{words} in cell D7"):
        growth.read(path)


def test_a_visible_copy_of_a_sheet_is_asked_about(desk, tmp_path):
    book, path = workbook(tmp_path, before=FISH.assign(age=FISH["age"].mask(FISH.index < 9, 1)), after=FISH)
    book.save(path)
    assert [len(fish.age) for fish in desk.readings("spatial-growth", path)] == [len(FISH)]
    assert desk.commands("spatial-growth", path)[-1] == ["--ignore", "sheet"]


def test_long_tags_are_refused_as_numbers_and_read_as_text(tmp_path):
    tags = pd.DataFrame({"tag": [3840000000000001, 3840000000000002, 3840000000000001], "year": [2001, 2001, 2002]})
    book, path = workbook(tmp_path, tags=tags)
    book.save(path)
    with pytest.raises(InputError, match="only 15 digits"):
        mark_recapture.read(path)
    assert mark_recapture.read(tags.astype(str)).fish == 2


def test_a_join_says_what_did_not_match():
    lakes = FISH.loc[~FIRST, ["lake", "latitude", "longitude"]].drop_duplicates()
    fish = growth.read({"a": FISH.drop(columns=["latitude", "longitude"]), "b": lakes})
    assert "'b' has no match for 'Lake 01'" in warnings_of(fish)
    assert fish.positions.shape == (7, 2)


@pytest.mark.parametrize(
    ("table", "words", "rows"),
    [
        (FISH.assign(year=FISH["year"].mask(FISH.index == 4, 1912)), "row 5: 1912 is decades", len(FISH) - 1),
        (FISH.assign(age=FISH["age"].mask(FISH.index == 4, 99)), "row 5: 99 is far beyond", len(FISH) - 1),
        (FISH.assign(**{n: FISH[n] * ~FIRST for n in ("latitude", "longitude")}), "0, 0", 525),
    ],
)
def test_a_value_that_cannot_be_meant_is_left_out_aloud(table, words, rows):
    fish = growth.read(table)
    assert words in warnings_of(fish)
    assert len(fish.age) == rows


def test_metres_under_a_header_of_km_are_read_as_metres():
    table = FISH.assign(x_km=FISH["longitude"] * 20, y_km=FISH["latitude"] * 100)
    in_metres = growth.read(table.assign(x_km=table["x_km"] * 1000, y_km=table["y_km"] * 1000))
    assert in_metres.positions == pytest.approx(growth.read(table).positions)
    assert "read as metres" in warnings_of(in_metres)


@pytest.mark.parametrize("factor", [10, 1 / 2.54])
def test_a_block_of_rows_in_another_unit_is_named(factor):
    block = (FISH.index >= 100) & (FISH.index < 125)
    table = FISH.assign(length_mm=10 * FISH["length_cm"] * np.where(block, min(factor, 1 / factor), 1))
    with pytest.raises(InputError, match="another unit") as refusal:
        growth.read(table.drop(columns="length_cm"))
    *rows, more = map(int, re.findall(r"\d+", re.search("rows (.*) more", str(refusal.value))[1]))
    assert block[np.array(rows) - 1].all()
    assert 20 <= len(rows) + more <= 25


def test_counts_with_a_row_for_each_age_get_a_column_for_each():
    counts = pd.DataFrame(
        {"year": 2020, "site": ["a", "a", "b"], "site_length_m": 90, "Age": [1, 2, 1], "count": [7, 3, 5]}
    )
    study = recruitment.read({"counts": counts, "resightings": pd.DataFrame({"marked": [9], "resighted": [4]})})
    assert study.tables["counts"][["age1", "age2"]].to_numpy().tolist() == [[7, 3], [5, 0]]


def test_one_table_of_tags_and_ages_serves_as_both(desk, tmp_path):
    fish = pd.DataFrame({"Mark": np.repeat(range(30), 2), "Date": ["2019-08-01", "2020-08-01"] * 30})
    fish = fish.assign(Age=[1, 2] * 30, **{"TL (mm)": np.tile([100, 150], 30) + fish["Mark"]})
    fish.to_csv(tmp_path / "a.csv", index=False)
    pd.DataFrame({"Day": pd.date_range("2019-01-01", periods=12, freq="MS"), "Temp": range(3, 15)}).to_csv(
        tmp_path / "b.csv"
    )
    [lakes] = desk.readings("bioenergetics", tmp_path)
    assert (len(lakes.pairs), lakes.ages["age"].tolist()) == (30, [1] * 30)


def test_losses_in_one_group_of_a_mark_file_do_not_cancel_another(saved):
    captures = mark_recapture.read(saved("110 3 -3;\n101 0 2;\n011 1 0;\n", "a.inp"))
    assert (captures.fish, captures.counts[captures.removed].sum()) == (9, 3)
    assert mark_recapture.read(saved("110 3 -3;\n101 0 2;\n011 1 0;\n", "a.inp"), {"freq": "group 1"}).fish == 4


def test_live_dead_histories_are_named(saved):
    with pytest.raises(InputError, match="live-dead"):
        mark_recapture.read(saved("101000 9;\n110000 4;\n001001 3;\n001010 8;\n", "a.inp"))
