"""Whole reports on simulated studies whose trouble only a notebook's rival, or the right headline, can show."""

import numpy as np
import pandas as pd
import pytest
from scipy import special

from fishbook.mark_recapture import simulate
from tests.studies.test_reports import run

pytestmark = [pytest.mark.reports, pytest.mark.slow]


def analysed(folder, chapter, table, *flags):
    table.to_csv(folder / "a.csv", index=False)
    result = run(folder, chapter, "--data", "a.csv", "--effort", "quick", *flags)
    assert result.returncode == 0, result.stderr
    return result.stdout, pd.read_csv(folder / "out/estimates.csv")


def holds(estimates, model, term, truth):
    [row] = estimates[estimates["model"].str.startswith(model) & (estimates["term"] == term)].itertuples()
    return row.lower < truth < row.upper


def ricker(rng, years=80):
    stock = rng.lognormal(np.log(1000), 0.7, years)
    return stock, 5 * stock * np.exp(-stock / 1000 + rng.normal(0, 0.2, years))


def best_rate(slope):
    return 1 - special.lambertw(np.e / slope).real


def test_error_in_the_stock_is_allowed_for_by_the_notebooks_rival(tmp_path):
    rng = np.random.default_rng(1)
    stock, recruits = ricker(rng)
    table = pd.DataFrame({"stock": stock * rng.lognormal(0, 0.7, 80), "recruits": recruits, "stock_cv": 0.8})
    said, estimates = analysed(tmp_path, "recruitment", table, "-p", "curve", "ricker")
    assert "Without assuming that the stock is known without error" in said
    half = -1000 * special.lambertw(-0.5 / np.e).real
    assert holds(estimates, "without assuming", "Shalf", half)
    assert not holds(estimates, "ricker", "Smax", 1000)


def test_failed_broods_lower_the_best_harvest_and_thousands_are_a_unit(tmp_path):
    stock, recruits = ricker(np.random.default_rng(1))
    table = pd.DataFrame(
        {"Spawners": stock, "Recruits (thousands)": np.where(np.arange(80) % 5 < 2, 0, recruits / 1000)}
    )
    _, estimates = analysed(tmp_path, "recruitment", table, "-p", "same_units", "true", "-p", "curve", "ricker")
    assert holds(estimates, "ricker", "Umsy_mean", best_rate(0.6 * 5 * np.exp(0.02)))
    assert not holds(estimates, "ricker", "Umsy_mean", best_rate(5))


def test_a_run_of_weeks_is_led_by_its_total_and_has_no_yearly_survival(tmp_path):
    _, caught = simulate.population(1500, simulate.constant_entry(0.2, 8), 0.6, 0.4, np.random.default_rng(1))
    fish, week = np.nonzero(caught)
    table = pd.DataFrame({"fish": fish, "date": pd.Timestamp("2020-09-01") + pd.to_timedelta(7 * week, "D")})
    said, estimates = analysed(tmp_path, "mark-recapture", table)
    assert holds(estimates.drop_duplicates("term"), "", "N_ever", 1500)
    assert "were present at some time during the study, and" in said
    assert "per year" not in said


def test_crowding_is_judged_within_lakes_if_the_rich_ones_got_more_fish(tmp_path):
    rng = np.random.default_rng(1)
    lakes = pd.DataFrame({"lake": [f"L{number}" for number in range(16)], "rich": np.linspace(-0.25, 0.25, 16)})
    lakes["K"] = rng.lognormal(np.log(0.3), 0.15, 16)
    classes = lakes.merge(pd.DataFrame({"agdd": [1300, 2600, 3900]}), "cross")
    classes["density_per_ha"] = (300 * np.exp(3 * classes["rich"] + rng.normal(0, 0.2, 48))).round()
    fish = classes.loc[classes.index.repeat(12)].assign(stocking_length_cm=10, life_stage="yearling")
    linf = 55 * np.exp(fish.pop("rich")) / (1 + (fish["density_per_ha"] - 200) / 1000)
    fish["length_cm"] = linf + (10 - linf) * np.exp(-fish.pop("K") * fish["agdd"] / 1000) + rng.normal(0, 2, len(fish))
    _, estimates = analysed(tmp_path, "stocking", fish)
    assert "Without assuming that rich and poor lakes" in (tmp_path / "out/tables/assumptions.csv").read_text()
    assert holds(estimates[estimates["model"].str.endswith("lake_density")], "", "density[yearling]", 1)
