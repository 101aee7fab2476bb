"""Categories, several rows for a fish, ageing by length class, means, and fish that show no limit to their growth."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from fishbook.errors import InputError
from fishbook.spatial_growth import analysis, data
from fishbook.studies.spatial_growth import lengths
from fishbook.studies.spatial_growth.report import GrowthReport


def curve(age, linf=56, K=0.25, t0=-1):
    return linf * -np.expm1(-K * (age - t0))


def sample(size, seed=1, sd=0.08, K=0.25):
    rng = np.random.default_rng(seed)
    age = np.minimum(rng.geometric(0.22, size), 14)
    return pd.DataFrame({"age": age, "length_cm": curve(age, K=K) * rng.lognormal(0, sd, size)})


def fitted(table, *arguments, **options):
    return analysis.best(analysis.fit_allowed(data.read(table, *arguments, **options)))


def terms(fit):
    return fit.estimates().set_index("term")


BASINS = pd.concat([sample(300).assign(Basin="cold"), sample(300, 2, K=0.32).assign(Basin="warm")])


def test_a_category_gives_each_kind_the_curve_that_least_squares_gives_it_alone():
    contrast = lengths.Contrast(fitted(BASINS, covariates=["Basin"]), "Basin")
    alone = {
        name: optimize.curve_fit(
            lambda *each: np.log(curve(*each)), own["age"], np.log(own["length_cm"]), [50, 0.2, -1]
        )[0]
        for name, own in BASINS.groupby("Basin")
    }
    expected = 100 * (curve(4, *alone["warm"]) / curve(4, *alone["cold"]) - 1)
    assert contrast.percent_longer("warm")[4].estimate == pytest.approx(expected, abs=0.1)
    assert contrast.estimates().set_index("term").loc["K[warm]", "estimate"] == pytest.approx(
        alone["warm"][1], rel=0.01
    )


@pytest.mark.parametrize("options", [{"covariates": ["Basin"]}, {"columns": {"lake": "Basin"}}])
def test_a_category_or_two_lakes_lead_the_answer_with_their_contrast(options):
    report = GrowthReport()
    report.describe(fitted(BASINS, **options))
    assert " is cold, those of warm differ in length by +" in report.in_short().partition(". ")[0]


def test_copies_of_a_fish_do_not_narrow_the_interval():
    once = sample(150).rename_axis("id").reset_index()
    single, triple = terms(fitted(once)), terms(fitted(pd.concat([once] * 3), {"fish": "id"}))
    assert triple.loc["linf", "estimate"] == pytest.approx(single.loc["linf", "estimate"], rel=0.002)
    assert triple.loc["linf", "sd"] == pytest.approx(single.loc["linf", "sd"], rel=0.25)


def test_the_year_of_capture_is_not_the_year_of_back_calculated_growth():
    rows = [(fish, 2020 + fish % 2, age) for fish in range(40) for age in range(1, 5 + fish % 7)]
    table = pd.DataFrame(rows, columns=["id", "year", "age"])
    fish = data.read(table.assign(length_cm=curve(table["age"]) * (1 + table["id"] / 200)), {"fish": "id"})
    assert set(fish.year) == set(table["year"] - table.groupby("id")["age"].transform("max"))


def test_fish_aged_by_length_class_give_the_curve_of_all_the_fish():
    everything = sample(6000, sd=0.11)
    aged = everything.groupby(everything["length_cm"] // 1).cumcount() < 15
    whole, naive = (terms(fitted(table)).loc["linf"] for table in (everything, everything[aged]))
    weighted = terms(fitted(everything.assign(age=everything["age"].where(aged)))).loc["linf"]
    assert weighted["lower"] < whole["estimate"] < weighted["upper"]
    assert whole["estimate"] < naive["lower"]
    assert data.read(everything.assign(age=everything["age"].where(everything.index % 5 == 0))).weights is None


def test_means_with_their_numbers_and_sds_give_what_the_fish_give():
    fish = sample(800)
    means = (
        fish.groupby("age")["length_cm"].agg(["mean", "size", "std"]).set_axis(["Mean length (cm)", "N", "SD"], axis=1)
    )
    columns, rows = ["estimate", "sd"], ["linf", "K", "sigma"]
    ours, theirs = (terms(fitted(table)).loc[rows, columns].to_numpy() for table in (means, fish))
    assert ours == pytest.approx(theirs, rel=0.03)


def test_a_size_limit_is_named_with_its_source():
    anglers = sample(1500, 2).query("length_cm >= 40").assign(Source="creel")
    table = pd.concat([sample(200).assign(Source="net"), anglers]).round(1)
    assert "where 'Source' is 'creel' stop sharply at 40" in data.read(table).reading.all_warnings[0]
    assert not data.read(sample(1500).round(1)).reading.all_warnings


def test_old_fish_alone_get_their_lengths_and_no_curve():
    rng = np.random.default_rng(1)
    age = rng.integers(7, 36, 300)
    fish = data.read(pd.DataFrame({"age": age, "length_cm": (30 + 0.3 * age) * rng.lognormal(0, 0.04, 300)}))
    found = lengths.in_cm(analysis.fit_lengths(fish)).set_index("term").loc["length[15]"]
    assert found["lower"] < 34.5 < found["upper"] < 35.2
    with pytest.raises(InputError, match="fit_lengths"):
        analysis.fit_allowed(fish)


def test_areas_that_reuse_numbers_hold_different_fish_and_two_readers_the_same_ones():
    def rows(seed):
        size = np.random.default_rng(seed).lognormal(0, 0.1, 60)
        table = pd.DataFrame([(fish, age) for fish in range(60) for age in range(1, 7)], columns=["id", "age"])
        return table.assign(length_cm=curve(table["age"]) * size[table["id"]])

    for other_seed, fish in ((2, 120), (1, 60)):
        table = pd.concat([rows(1).assign(Kind="a"), rows(other_seed).assign(Kind="b")])
        assert data.read(table, {"fish": "id"}, ["Kind"]).weights.group.max() + 1 == fish


def test_many_lakes_are_given_by_their_range_and_each_has_its_own_curve():
    sizes = dict(zip(range(1301, 1307), (40, 46, 52, 58, 64, 70), strict=True))
    table = pd.concat(
        [
            sample(200, lake).eval(f"length_cm = length_cm * {linf} / 56").assign(lake=float(lake))
            for lake, linf in sizes.items()
        ]
    )
    report = GrowthReport()
    report.describe(fitted(table))
    assert report.each_curve.iloc[:, 0].tolist() == pytest.approx(list(sizes.values()), rel=0.06)
    assert report.each_curve["K (per year)"].tolist() == pytest.approx([0.25] * 6, rel=0.15)
    assert "(lake 1301) to" in report.in_short()
