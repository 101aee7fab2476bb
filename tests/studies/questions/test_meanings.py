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


@pytest.mark.parametrize("codes", [("PIT antenna", "Net", "Net"), ("Z", "M", "R")])
def test_detections_of_tags_alone_are_left_out_by_the_first_command_whatever_they_are_called(desk, tmp_path, codes):
    rng = np.random.default_rng(1)
    caught = histories(rng)
    captures = listed(rng, caught)
    captures["Method"] = np.where(captures.duplicated(TAG), codes[2], codes[1])
    later = (caught.cumsum(axis=1) > 0) & ~caught & (caught[:, ::-1].cumsum(axis=1)[:, ::-1] > 0)
    detections = listed(rng, later & (rng.random(later.shape) < 0.6)).assign(Method=codes[0])
    found = desk.readings("mark-recapture", save(tmp_path, rng, pd.concat([captures, detections])))
    assert essence(found[0]) == essence(Captures.from_histories(YEARS, caught))


def flag_of_a_tag_found(rng, captures):
    return captures.assign(Detected=np.where(captures.duplicated(TAG), "Y", "N")), None


def fates_that_deny(rng, captures):
    return captures.assign(
        Fate=rng.choice(["Released", "Not harvested", "unharvested", "no mortality"], len(captures))
    ), None


def known_alive(rng, captures):
    years = captures["Date sampled"].str[:4].astype(int).groupby(captures[TAG])
    missed = [(tag, f"{year}-05-12") for tag, own in years for year in set(range(own.min(), own.max())) - set(own)]
    return pd.concat([captures.assign(q=1), pd.DataFrame(missed, columns=list(captures)).assign(q=0)]), None


def moving(rng, captures):
    return captures.assign(River=rng.choice(["East", "West", "Middle"], len(captures))), None


def two_tags(rng, captures):
    """A fish may shed either tag after its first capture."""
    shed = np.where(captures.duplicated(TAG), captures[TAG] % 4, 3)
    first, second = ("A" + captures[TAG].astype(str), "B" + captures.pop(TAG).astype(str))
    return captures.assign(Left=first.where(shed != 0), Right=second.where(shed != 1)), None


def tags_used_again(rng, captures):
    """Every fish that is last seen in the first two years is killed, and a late arrival gets its tag."""
    years = captures["Date sampled"].str[:4].astype(int).groupby(captures[TAG])
    killed = years.max() <= YEARS[1]
    heirs = dict(zip(years.min().index[years.min() > YEARS[2]], killed.index[killed], strict=False))
    dead = captures[TAG].map(killed) & ~captures.duplicated(TAG, keep="last")
    return captures.replace({TAG: heirs}).assign(Fate=np.where(dead, "kept", "released")), killed.to_numpy()


def date_in_parts(rng, captures):
    parts = captures.pop("Date sampled").str.split("-", expand=True).set_axis(["Year", "Month", "Day"], axis=1)
    return captures.join(parts.assign(Day=parts["Day"].mask(parts.index == 7))), None


@pytest.mark.parametrize(
    "layout", [flag_of_a_tag_found, fates_that_deny, known_alive, moving, two_tags, tags_used_again, date_in_parts]
)
def test_rows_that_mislead_give_the_true_histories_at_once_or_by_the_first_command(desk, tmp_path, layout):
    rng = np.random.default_rng(2)
    caught = histories(rng)
    table, killed = layout(rng, listed(rng, caught))
    [found] = desk.readings("mark-recapture", save(tmp_path, rng, table))
    truth = Captures.from_histories(YEARS, caught, None if killed is None else np.where(killed, -1, 1))
    assert essence(found) == essence(truth)


@pytest.mark.parametrize("records", ["110 1 0;\n101 1 1;\n011 1 0;\n110 1 1;", "110 2 0 1;\n101 0 3 0;\n011 1 0 1;"])
def test_a_number_that_could_be_a_group_or_a_covariate_is_a_question(desk, tmp_path, records):
    assert len(desk.commands("mark-recapture", save(tmp_path, None, records))) == 2


def test_a_winter_indoors_is_not_called_a_southern_lake(desk, tmp_path):
    tables = example()
    dates = pd.date_range("2019-01-01", periods=24, freq="MS")
    indoors = pd.DataFrame({"date": dates, "temperature_c": np.where(dates.month.isin([5, 6, 7, 8, 9]), 12, 21)})
    refusal = desk.check("bioenergetics", save(tmp_path, np.random.default_rng(1), [tables["ages"], indoors], False))
    assert "out of the water" in refusal
    assert "hatching" not in refusal


def test_back_calculated_lengths_go_with_the_annulus(desk, tmp_path):
    rng = np.random.default_rng(1)
    fish = pd.DataFrame({"Fish no": range(60), "Age": rng.integers(2, 9, 60), "size": rng.lognormal(0, 0.08, 60)})
    rows = fish.loc[fish.index.repeat(fish["Age"])].reset_index(drop=True)
    rows["Ring"] = rows.groupby("Fish no").cumcount() + 1
    rows["TL_mm"] = (600 * rows.pop("size") * -np.expm1(-0.25 * rows["Ring"])).round()
    found = desk.readings("spatial-growth", save(tmp_path, rng, rows))
    assert sorted(found[0].age) == sorted(rows["Ring"])
    assert len(set(found[0].weights.group)) == len(fish)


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
    assert "\nfishbook " not in desk.check("recruitment", path)
    assert why in desk.check("recruitment", path, "--column", f"recruits={header}")
    desk.unasked("recruitment", save(tmp_path, None, table.assign(Returns=BROODS["Spawners"] ** 0.5), clutter=False))


@pytest.mark.parametrize(("year", "warned"), [("Year", True), ("Brood year", False)])
def test_recruits_of_a_stated_age_may_be_listed_by_the_year_of_counting(desk, tmp_path, year, warned):
    table = BROODS.rename(columns={"Year": year}).assign(**{"Recruits (age 2)": BROODS["Spawners"] ** 0.5})
    found = desk.unasked("recruitment", save(tmp_path, None, table, clutter=False))
    assert ("-p lag 2" in warnings_of(found)) == warned


@pytest.mark.parametrize(
    ("chapter", "table", "why"),
    [
        ("stocking", {"Lake": ["Long"], "GDD base 10": [700], "map_mm": [500]}, "another base"),
        ("mark-recapture", {"Day": [1, 2, 3], "New fish": [90, 80, 60], "Recaptures": [0, 20, 35]}, "Add the recap"),
        ("mark-recapture", {"Day": [1, 2, 3], "Unmarked": [90, 90, 60], "Marked": [0, 20, 35]}, "Add the recap"),
    ],
)
def test_no_command_is_offered_for_a_header_that_names_another_quantity(desk, tmp_path, chapter, table, why):
    refusal = desk.check(chapter, save(tmp_path, None, pd.DataFrame(table), clutter=False))
    assert why in refusal
    assert "\nfishbook " not in refusal


def test_air_temperatures_are_used_only_with_a_warning(desk, tmp_path):
    tables = example()
    air = tables["temperature"].rename(columns={"temperature_c": "Air temp (C)"})
    found = desk.readings(
        "bioenergetics", save(tmp_path, np.random.default_rng(1), [tables["ages"], air], clutter=False)
    )
    assert "Air is colder" in warnings_of(found)
