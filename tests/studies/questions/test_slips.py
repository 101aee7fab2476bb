import pandas as pd
import pytest

from fishbook.bioenergetics import data as bioenergetics
from fishbook.bioenergetics import simulate
from fishbook.errors import InputError
from fishbook.mark_recapture import data as mark_recapture
from fishbook.studies.bioenergetics import schema
from fishbook.studies.reading import columns
from fishbook.studies.reading.reader import Reading
from fishbook.studies.reading.schema import Column, Table
from fishbook.studies.stocking.schema import FISH, LAKES

TABLE = Table("fish", "", (columns.LAKE, columns.FISH, columns.AGE, Column("depth", "number", "Depth")))
TEMPERATURE = schema.TABLES[2]


def sheet_of(table, mapping=None, **values):
    reading = Reading(pd.DataFrame(values), mapping)
    sheets = reading.read(table)
    reading.finish()
    return sheets[table.name]


def fish(**changes):
    return sheet_of(TABLE, **{"lake": "Pond", "fish": ["a", "b"], "age": 3, "depth": 2, **changes})


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"fish": ["A1", "a1"]}, "'A1' and 'a1'"),
        ({"fish": ["0325", "325"]}, "'0325' and '325'"),
        ({"lake": ["Lake 01", "Lake01"]}, "'Lake 01' and 'Lake01'"),
        ({"depth": [2, -999]}, "-999 is read as a real value"),
        ({"fish": list("abcdefghij") * 2}, "is there 2 times"),
    ],
)
def test_a_likely_slip_gets_one_warning_and_a_clean_table_none(changes, warning):
    [found] = fish(**changes).warnings
    assert warning in found
    assert fish().warnings == []


def test_a_note_in_place_of_a_tag_is_not_a_recapture():
    tags = pd.DataFrame(
        {"tag": ["A1", "no tag", "A1", "No Tag", "lost", "A1"], "year": [2020, 2020, 2021, 2021, 2021, 2022]}
    )
    captures = mark_recapture.read(tags)
    assert (captures.fish, captures.recaptures) == (1, 2)
    assert "Dropped 3 rows with no tag" in captures.reading.all_warnings[0]


def test_tags_that_a_spreadsheet_has_rounded_are_refused():
    with pytest.raises(InputError, match="rounded by a spreadsheet"):
        fish(fish=["9.85121E+14", "985121000000001"])


def test_short_lists_of_names_are_shown():
    sheet = fish(lake=["Pennask", "Penask"])
    assert sheet.understood().loc[0, "values"] == "Penask, Pennask"


@pytest.mark.parametrize(
    ("column", "header", "mapped", "typed", "expected"),
    [
        (FISH["density_per_ha"], "Density (fish/acre)", False, 100, 247.105),
        (FISH["density_per_ha"], "fish_per_acre", True, 100, 247.105),
        (FISH["length_cm"], "Size (ft)", True, 2, 60.96),
        (FISH["length_cm"], "Length", False, "402 mm", 40.2),
        (FISH["length_cm"], "Length (mm)", False, '10"', 25.4),
        (columns.MASS_KG, "Wt_lbs", False, 2, 0.907185),
        (columns.AGE, "Age (months)", False, 30, 2.5),
        (TEMPERATURE["temperature_c"], "temp_F", False, 68, 20),
        (TEMPERATURE["temperature_c"], "Temp, °F (LGR S/N: 20, SEN S/N: 20, LBL: cove)", False, 50, 10),
        (schema.DIET["energy_j_per_g"], "Energy density (cal/g dry)", False, 5000, 20_920),
        (schema.DIET["energy_j_per_g"], "kJ/g", True, 21.5, 21_500),
    ],
)
def test_units_are_converted(column, header, mapped, typed, expected):
    sheet = sheet_of(Table("t", "", (column,)), {column.name: header} if mapped else None, **{header: [typed]})
    assert sheet.frame[column.name].tolist() == pytest.approx([expected], rel=1e-5)


@pytest.mark.parametrize(
    ("column", "header", "message"),
    [
        (LAKES["gdd"], "GDD (°F)", "without their base"),
        (FISH["density_per_ha"], "Stocked (kg/ha)", "is a mass"),
        (schema.DIET["energy_j_per_g"], "Joules per g ww", "per gram of dry mass"),
    ],
)
def test_a_unit_that_cannot_be_converted_is_refused_even_when_mapped(column, header, message):
    with pytest.raises(InputError, match=message):
        sheet_of(Table("t", "", (column,)), {column.name: header}, **{header: [6000]})


@pytest.mark.parametrize(
    ("column", "header"),
    [(TEMPERATURE["temperature_c"], "Water temp (°C)"), (FISH["density_per_ha"], "Stocking density (fish/ha)")],
)
def test_a_columns_own_unit_may_be_stated(column, header):
    assert sheet_of(Table("t", "", (column,)), **{header: [12]}).frame[column.name].tolist() == [12]


def test_temperatures_for_a_lake_without_fish_are_pointed_out():
    tables = simulate.example()
    tables["temperature"] = tables["temperature"].replace({"lake": {"Long Lake": "Long Lk"}})
    assert "'Long Lk', but no fish" in bioenergetics.read(tables).reading.sheets["temperature"].warnings[0]
