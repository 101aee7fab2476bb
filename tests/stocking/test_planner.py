import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishbook.errors import InputError
from fishbook.stocking import widget
from fishbook.stocking.planner import Growth, Stocking, plan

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
    row = plan(lake(300, 900), life_stage="Yearlings").iloc[0]
    assert np.isnan(row["highest_density"])
    assert row["note"] == "No density reaches the target. Outside the range of the data: degree days."
    with pytest.raises(InputError, match="Did you mean 'Pennask'"):
        plan(lake(1200, 900), strain="Penask")


def test_the_page_agrees_with_the_function(offline_browser):
    page, rng, answers = offline_browser.new_page(), np.random.default_rng(1), set()
    page.set_content(widget.html())
    for _ in range(25):
        numbers = dict(
            zip(
                ["gdd", "map_mm", "target", "age", "density"],
                rng.integers([450, 300, 25, 2, 0], [2300, 1500, 50, 7, 1100]).tolist(),
                strict=True,
            )
        )
        names = {name: str(rng.choice(list(getattr(GROWTH, name)))) for name in ("stages", "strains", "ploidies")}
        for name, value in numbers.items():
            page.fill(f"[name={name}]", str(value))
        for name, value in names.items():
            page.select_option(f"[name={name}]", value)
        choices = dict(zip(["life_stage", "strain", "ploidy"], names.values(), strict=True))
        row = plan(
            lake(numbers["gdd"], numbers["map_mm"]),
            numbers["target"],
            numbers["age"],
            density_per_ha=numbers["density"],
            **choices,
        ).iloc[0]
        answer, lengths, warning = (
            page.text_content(f"output[name={name}]") for name in ("answer", "lengths", "warning")
        )
        answers.add(answer[:2])
        assert re.findall(r"\d+", answer) == (
            [] if np.isnan(row["highest_density"]) else [f"{row['highest_density']:.0f}"]
        )
        assert re.findall(r"([\d.]+) cm", lengths) == [f"{value:.1f}" for value in row.filter(like="length_at")]
        assert warning == row["note"].removeprefix("No density reaches the target.").strip()
    assert answers == {"St", "No"}
