import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishbook.errors import InputError
from fishbook.stocking import data, widget
from fishbook.stocking.planner import NOTES, Growth, Stocking, plan

GROWTH = Growth.published()
CHOICES = st.tuples(*(st.sampled_from(list(levels)) for levels in (GROWTH.stages, GROWTH.strains, GROWTH.ploidies)))


def lake(gdd, map_mm):
    return pd.DataFrame({"lake": ["a"], "gdd": [gdd], "map_mm": [map_mm]})


def test_a_length_from_the_published_numbers():
    linf, left = 57.967 / (1 + 1.169 * (100 - 150) * 25 / 1e5), np.exp(-0.286 * 3.6)
    assert Stocking(GROWTH, 1200, GROWTH.mean_map_mm, "fry").length(100, 3) == pytest.approx(
        5 * left + linf * (1 - left)
    )


@given(st.floats(500, 2500), st.floats(300, 3000), CHOICES, st.floats(20, 60), st.integers(1, 6))
def test_the_highest_density_just_reaches_the_target(gdd, map_mm, choices, target, age):
    stocking = Stocking(GROWTH, gdd, map_mm, *choices)
    if highest := stocking.highest_density(target, age):
        assert stocking.length(highest, age) == pytest.approx(target)
        assert stocking.length(highest + 1, age) < target
    else:
        assert stocking.length(0, age) < target


def test_a_plan_says_when_it_is_impossible_or_extrapolates():
    row = plan(lake(540, 400), life_stage="Yearlings").iloc[0]
    assert np.isnan(row["highest_density"])
    assert row["note"] == "No density reaches the target. Outside the range of the data: degree days."
    with pytest.raises(InputError, match="Did you mean 'Pennask'"):
        plan(lake(1200, 900), strain="Penask")


def test_an_absurd_prediction_gives_no_advice_and_no_lengths():
    coast = plan(lake(1700, 1900), target_cm=15)
    assert coast.select_dtypes("number").isna().all(axis=None)
    assert set(coast["note"]) == {NOTES["absurd"]}
    assert plan(lake(1700, 1900), mean_map_mm=1500)["length_at_3"].min() > 30


def test_an_ordinary_lake_gets_the_cautious_end_and_the_range():
    fry, yearling = plan(lake(1200, 500)).itertuples()
    assert fry.density_lower <= 100 < fry.density_upper
    assert np.isnan([fry.highest_density, yearling.highest_density]).all()
    assert fry.note == NOTES["hopeful"]
    assert NOTES["trophy"] in plan(lake(1700, 400))["note"][0]


@given(st.floats(1000, 2100), st.floats(340, 800), st.floats(400, 600), st.floats(2.25, 2.75), st.floats(20, 45))
def test_any_reading_between_the_two_gives_a_plan_within_the_range(gdd, map_mm, mean, summers, target):
    ends = plan(lake(gdd, map_mm), target, life_stage="yearling").iloc[0]
    one = plan(lake(gdd, map_mm), target, life_stage="yearling", mean_map_mm=mean, summers=summers).iloc[0]
    assert ends["density_lower"] <= one["density_lower"] == one["density_upper"] <= ends["density_upper"]
    assert 10 <= ends["length_at_3"] <= one["length_at_3"] <= ends["length_upper"]


def test_both_unknowns_can_be_set():
    left = np.exp(-0.286 * 3.6)
    room = 57.967 * np.exp(-0.503 * (500 / 900 - 1)) * (1 - left) / (40 - 5 * left) - 1
    found = plan(lake(1200, 500), mean_map_mm=900, summers=3)["highest_density"][0]
    assert found == np.floor(150 + room / 1.169 * 1e5 / 25)


def test_other_species_in_a_sampled_lake_lower_its_density():
    growth = replace(GROWTH, hopeful=None, known_lakes={"a": (GROWTH.K, GROWTH.linf, 0.1)})
    crowded, alone = (Stocking(growth.in_lake(name), 1600, 400, "fry") for name in "ab")
    assert alone.highest_density(40, 3) - crowded.highest_density(40, 3) == pytest.approx(0.1 / 1.169 * 1e5 / 25)
    assert crowded.length(crowded.highest_density(40, 3), 3) == pytest.approx(40)


def test_reading_refuses_a_strain_that_cannot_be_planned():
    with pytest.raises(InputError, match="Did you mean 'Pennask'"):
        data.read(lake(1200, 500), strain="Penask")


def test_the_page_agrees_with_the_function(offline_browser):
    page, rng, answers = offline_browser.new_page(), np.random.default_rng(1), set()
    page.set_content(widget.html())
    for turn in range(25):
        numbers = dict(
            zip(
                ["gdd", "map_mm", "target", "age", "density"],
                rng.integers([450, 300, 25, 2, 0], [2300, 1100, 45, 7, 1100]).tolist(),
                strict=True,
            )
        )
        names = {name: str(rng.choice(list(getattr(GROWTH, name)))) for name in ("stages", "strains", "ploidies")}
        for name, value in numbers.items():
            page.fill(f"[name={name}]", str(value))
        for name, value in names.items():
            page.select_option(f"[name={name}]", value)
        known = {"mean_map_mm": 700 if turn % 3 == 0 else None, "summers": 2.5 if turn % 4 == 0 else None}
        for name, value in known.items():
            page.fill(f"[name={name}]", str(value or ""))
        choices = known | dict(zip(["life_stage", "strain", "ploidy"], names.values(), strict=True))
        row = plan(
            lake(numbers["gdd"], numbers["map_mm"]),
            numbers["target"],
            numbers["age"],
            density_per_ha=numbers["density"],
            **choices,
        ).iloc[0]
        answer, hopeful, lengths, warning = (
            page.text_content(f"output[name={name}]") for name in ("answer", "hopeful", "lengths", "warning")
        )
        if row["note"] in (NOTES["absurd"], NOTES["foreign"]):
            assert (answer, hopeful, lengths, warning) == (row["note"], "", "", "")
            answers.add("absurd")
            continue
        answers.add(answer[:2])
        lower, upper = row["density_lower"], row["density_upper"]
        assert re.findall(r"\d+", answer) == (
            [f"{lower:.0f}", "5" if names["stages"] == "fry" else "10"] if lower else []
        )
        assert re.findall(r"\d+", hopeful) == [f"{upper:.0f}"] * bool(upper > lower)
        spans = re.findall(r"([\d.]+)(?: to ([\d.]+))? cm at", lengths)
        assert [first for first, _ in spans] == [f"{value:.1f}" for value in row.filter(like="length_at")]
        assert next(filter(None, spans[numbers["age"] - 1][::-1])) == f"{row['length_upper']:.1f}"
        assert warning == row["note"].removeprefix(NOTES["never"]).removeprefix(NOTES["hopeful"]).strip()
    assert answers == {"St", "Do", "No", "absurd"}


def test_the_warning_of_too_hopeful_a_lake_does_not_turn_on_the_target():
    assert all(NOTES["trophy"] in plan(lake(1700, 400), target)["note"][0] for target in (39.9, 40))


def test_the_page_refuses_too_many_summers_and_keeps_its_answer_after_back(offline_browser, tmp_path):
    (tmp_path / "planner.html").write_text(widget.html(), encoding="utf-8")
    (tmp_path / "other.html").write_text("Another page")
    page = offline_browser.new_page()
    page.goto((tmp_path / "planner.html").as_uri())
    page.fill("[name=summers]", "4")
    page.fill("[name=age]", "1")
    assert "at most 2 summers" in page.text_content("output[name=answer]")
    page.fill("[name=age]", "4")
    page.fill("[name=gdd]", "1700")
    answer = page.text_content("output[name=answer]")
    assert "of 5 cm" in answer
    page.goto((tmp_path / "other.html").as_uri())
    page.go_back()
    page.wait_for_function("answer => document.querySelector('output[name=answer]').value === answer", arg=answer)


@pytest.mark.parametrize(("gdd", "map_mm"), [(1200, 16), (10_000, 400)])
def test_a_climate_in_the_wrong_unit_gets_no_advice(gdd, map_mm):
    planned = plan(lake(gdd, map_mm))
    assert set(planned["note"]) == {NOTES["foreign"]}
    assert planned["highest_density"].isna().all()


def test_a_hopeful_lake_is_called_so_whatever_the_target():
    assert all(NOTES["trophy"] in plan(lake(2100, 340), target)["note"][0] for target in (30, 52, 54, 90))
