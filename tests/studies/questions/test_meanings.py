"""Tables whose rows or values do not mean what their main columns suggest."""

import numpy as np
import pandas as pd
import pytest

from fishbook.bioenergetics.simulate import example
from fishbook.mark_recapture.captures import Captures
from tests.studies.reading.test_layouts import YEARS, aged, essence, histories, listed, save

TAG = "PIT code"


def warnings_of(found):
    return " ".join(found[0].reading.all_warnings)


def replaced(rng, captures):
    """A third of the recaptured fish get a new tag each time."""
    nth = captures.groupby(TAG).cumcount() * (captures[TAG] % 3 == 0)
    new = captures[TAG] + 1000 * nth
    return captures.assign(**{TAG: new, "Previous tag": (new - 1000).where(nth > 0).astype("Int64")})


def replaced_at_release(rng, captures):
    changed = ~captures.duplicated(TAG) & (captures[TAG] % 2 == 0)
    later = captures.duplicated(TAG) & (captures[TAG] % 2 == 0)
    new = "B" + captures[TAG].astype(str)
    return captures.assign(**{TAG: new.where(later, "A" + captures[TAG].astype(str)), "Uusi": new.where(changed, "-")})


def coloured(rng, captures):
    series, number = np.divmod(captures[TAG], 120)
    return captures.assign(**{TAG: number + 1, "Väri": np.array(["Yellow", "Green", "Blue", "Pink"])[series]})


@pytest.mark.parametrize("layout", [replaced, replaced_at_release, coloured])
def test_when_one_tag_is_not_one_fish_the_first_command_gives_the_true_histories(desk, tmp_path, layout):
    rng = np.random.default_rng(1)
    caught = histories(rng)
    found = desk.readings("mark-recapture", save(tmp_path, rng, layout(rng, listed(rng, caught))))
    assert essence(found[0]) == essence(Captures.from_histories(YEARS, caught))


def test_tags_that_cannot_be_joined_for_certain_are_named(desk, tmp_path):
    rng = np.random.default_rng(1)
    captures = replaced(rng, listed(rng, histories(rng)))
    captures["Previous tag"] %= 1000
    found = desk.unasked("mark-recapture", save(tmp_path, rng, captures), "--column", "other_tag=Previous tag")
    assert "were not joined" in warnings_of(found)


def test_columns_about_tags_that_link_no_fish_get_no_question(desk, tmp_path):
    rng = np.random.default_rng(1)
    captures = listed(rng, histories(rng))
    extras = {
        "Tag colour": np.where(captures[TAG] % 2, "red", "blue"),
        "Second tag": captures[TAG] + 5000,
        "New fish": (~captures.duplicated(TAG)).astype(int),
        "Tag type": rng.integers(1, 5, len(captures)),
        "Girth": rng.integers(50, 300, len(captures)),
    }
    assert not warnings_of(desk.unasked("mark-recapture", save(tmp_path, rng, captures.assign(**extras))))


def test_detections_at_an_antenna_are_not_silently_taken_as_captures(desk, tmp_path):
    rng = np.random.default_rng(1)
    captures = listed(rng, histories(rng))
    captures["How"] = np.where(captures.duplicated(TAG) & (rng.random(len(captures)) < 0.5), "PIT antenna", "Net")
    assert "detections of tags" in warnings_of(desk.unasked("mark-recapture", save(tmp_path, rng, captures)))


def test_back_calculated_lengths_go_with_the_annulus(desk, tmp_path):
    rng = np.random.default_rng(1)
    fish = pd.DataFrame({"Fish no": range(60), "Age": rng.integers(2, 9, 60), "size": rng.lognormal(0, 0.08, 60)})
    rows = fish.loc[fish.index.repeat(fish["Age"])].reset_index(drop=True)
    rows["Ring"] = rows.groupby("Fish no").cumcount() + 1
    rows["TL_mm"] = (600 * rows.pop("size") * -np.expm1(-0.25 * rows["Ring"])).round()
    found = desk.readings("spatial-growth", save(tmp_path, rng, rows))
    assert sorted(found[0].age) == sorted(rows["Ring"])
    assert "several lengths for each fish" in warnings_of(found)


def test_fish_numbers_that_start_again_in_each_net_get_no_warning(desk, tmp_path):
    rng = np.random.default_rng(1)
    fish = aged(rng).assign(**{"Fish no": np.arange(400) % 10})
    assert not warnings_of(desk.unasked("spatial-growth", save(tmp_path, rng, fish)))


def test_fork_and_standard_lengths_are_not_mixed(desk, tmp_path):
    rng = np.random.default_rng(1)
    fish = aged(rng).rename(columns={"TL_mm": "Length (mm)"})
    fish["Measured as"] = np.where(fish["Pond ID"] > 4, "fork", "standard")
    assert "ways of measuring length" in desk.check("spatial-growth", save(tmp_path, rng, fish))


BROODS = pd.DataFrame({"Year": range(2001, 2013), "Spawners": np.linspace(100, 1200, 12)})


@pytest.mark.parametrize(("header", "why"), [("R/S", "per unit of stock"), ("ln recruits", "logarithms")])
def test_no_command_is_offered_that_takes_a_ratio_or_a_logarithm_for_recruits(desk, tmp_path, header, why):
    table = BROODS.assign(**{header: np.linspace(8.5, 3.1, 12)})
    path = save(tmp_path, None, table, clutter=False)
    assert "fishbook " not in desk.check("recruitment", path)
    assert why in desk.check("recruitment", path, "--column", f"recruits={header}")
    desk.unasked("recruitment", save(tmp_path, None, table.assign(Returns=BROODS["Spawners"] ** 0.5), clutter=False))


@pytest.mark.parametrize(("year", "warned"), [("Year", True), ("Brood year", False)])
def test_recruits_of_a_stated_age_may_be_listed_by_the_year_of_counting(desk, tmp_path, year, warned):
    table = BROODS.rename(columns={"Year": year}).assign(**{"Recruits (age 2)": BROODS["Spawners"] ** 0.5})
    found = desk.unasked("recruitment", save(tmp_path, None, table, clutter=False))
    assert ("up by 2 years" in warnings_of(found)) == warned


@pytest.mark.parametrize(
    ("chapter", "table", "why"),
    [
        ("stocking", {"Lake": ["Long"], "GDD base 10": [700], "map_mm": [500]}, "another base"),
        ("mark-recapture", {"Day": [1, 2, 3], "New fish": [90, 80, 60], "Recaptures": [0, 20, 35]}, "Add the recap"),
        ("mark-recapture", {"Day": [1, 2, 3], "Unmarked": [90, 90, 60], "Marked": [0, 20, 35]}, "a row per occasion"),
    ],
)
def test_no_command_is_offered_for_a_header_that_names_another_quantity(desk, tmp_path, chapter, table, why):
    refusal = desk.check(chapter, save(tmp_path, None, pd.DataFrame(table), clutter=False))
    assert why in refusal
    assert "fishbook " not in refusal


def test_air_temperatures_are_used_only_with_a_warning(desk, tmp_path):
    tables = example()
    air = tables["temperature"].rename(columns={"temperature_c": "Air temp (C)"})
    found = desk.readings(
        "bioenergetics", save(tmp_path, np.random.default_rng(1), [tables["ages"], air], clutter=False)
    )
    assert "Air is colder" in warnings_of(found)
