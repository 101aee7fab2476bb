import re

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from fishbook.errors import InputError
from fishbook.spatial_growth import analysis, simulate
from fishbook.spatial_growth.data import read

TABLE = simulate.province(8, 24, 25, np.random.default_rng(1), years=4)
FIRST = TABLE["lake"] == "Lake 01"


@pytest.mark.parametrize(
    ("table", "models"),
    [
        (TABLE.drop(columns=["latitude", "longitude", "sex"]), ["by-lake", "by-time", "both", "by-survey"]),
        (TABLE[TABLE["year"] == 2011], ["by-lake", "ar1-st"]),
        (TABLE[FIRST], ["by-time"]),
        (TABLE[FIRST].assign(year=2011), ["single-curve"]),
        (
            TABLE.assign(latitude=TABLE["latitude"].round(), longitude=TABLE["longitude"] // 2),
            ["by-lake", "by-time", "both", "by-survey", "ar1-st"],
        ),
        (
            TABLE[TABLE["year"] != 2011].assign(sex=TABLE["sex"].where(TABLE["age"] > 2)),
            ["by-lake", "by-time", "both", "by-survey", "ar1-st"],
        ),
    ],
    ids=["no positions", "one year", "one lake", "one survey", "shared positions", "gaps and unsexed fish"],
)
def test_the_models_that_the_data_allow_converge(table, models):
    fits = analysis.fit_allowed(read(table))
    assert [fit.name for fit in fits] == models
    assert all(fit.converged for fit in fits)
    assert all(45 < fit.estimates().set_index("term").loc["linf", "estimate"] < 70 for fit in fits)


def test_latitude_and_longitude_are_projected_to_kilometres():
    two = TABLE.assign(lake=np.where(FIRST, "a", "b"), latitude=np.where(FIRST, 60, 61), longitude=25)
    assert pdist(read(two).positions) == pytest.approx(111.4, abs=0.1)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (TABLE.head(10), {}, "at least 15 aged fish"),
        (TABLE.assign(length_cm=80 - TABLE["length_cm"]), {}, "do not get longer"),
        (TABLE.drop(columns="longitude"), {}, "no longitude"),
        (TABLE.assign(latitude=-114.0, longitude=54.0), {}, "may be swapped"),
        (
            TABLE.assign(latitude=TABLE["latitude"].mask(FIRST, 24), longitude=TABLE["longitude"].mask(FIRST, 61)),
            {},
            "look swapped",
        ),
        (TABLE.assign(depth=3), {"covariates": ["depth"]}, "constant"),
        (TABLE, {"covariates": ["densty"]}, "known to hold densty"),
        (TABLE.sample(4000, replace=True, random_state=1).assign(lake=range(4000)), {}, "at most 5,000"),
    ],
)
def test_data_that_cannot_be_used_are_explained(table, options, message):
    with pytest.raises(InputError, match=message):
        read(table, **options)


def test_a_swap_of_every_position_that_is_still_a_place_can_be_seen_in_the_notes():
    swapped = TABLE.rename(columns={"latitude": "longitude", "longitude": "latitude"})
    for table, place in ((TABLE, r"6\d\.\d°N, 2\d\.\d°E"), (swapped, r"2\d\.\d°N, 6\d\.\d°E")):
        assert re.search(f"near {place}", " ".join(read(table).reading.sheets["fish"].notes))
