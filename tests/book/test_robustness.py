"""The `robustness` pages hold models of their own. Each is run here, from its page, against something independent."""

import ast
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt
import pytest
from scipy import optimize, special

from fishbook.book import notebooks
from fishbook.display import robustness
from fishbook.inference.compiled import CompiledModel
from fishbook.inference.mode import Mode
from fishbook.paths import ROOT
from fishbook.spatial_growth import analysis
from fishbook.spatial_growth.fish import Fish
from fishbook.spatial_growth.model import SINGLE_CURVE, Specification
from fishbook.spatial_growth.results import GrowthFit

CHOICES = {"a": ["a0", "a1", "a2"], "b": ["b0", "b1"]}


def run_from_page(chapter, start, stop, **names):
    code = notebooks.code(notebooks.from_script(ROOT / "chapters" / chapter / "robustness.py"))
    exec(code[code.index(start) : code.index(stop)], names)
    return names


def glued(chapter, page):
    cells = notebooks.code_cells(notebooks.read(ROOT / "chapters" / chapter / f"{page}.ipynb"))
    outputs = [output for cell in cells for output in cell.outputs if "scrapbook" in output.get("metadata", {})]
    return {output.metadata.scrapbook.name: ast.literal_eval(*output.data.values()) for output in outputs}


def test_the_full_book_runs_every_combination_and_a_quicker_one_changes_a_choice_at_a_time():
    assert len(robustness.combinations(CHOICES, "paper").drop_duplicates()) == 6
    assert robustness.combinations(CHOICES, "standard").sum(axis=1).tolist() == ["a0b0", "a0b1", "a1b0", "a2b0"]


def test_each_estimate_is_drawn_above_its_own_choices():
    analyses = robustness.combinations(CHOICES, "paper")
    estimates = pd.DataFrame({"estimate": [4.0, 1, 6, 3, 2, 5]})
    figure, [top] = robustness.specification_curve(analyses, {"x": estimates})
    drawn = dict(np.vstack([line.get_xydata() for line in top.lines]))
    key = figure.axes[-1]
    for label, marks in zip(key.get_yticklabels(), key.collections, strict=True):
        choice, option = label.get_text().split(": ")
        above = {drawn[place] for place, _ in marks.get_offsets()}
        assert above == set(estimates["estimate"][analyses[choice] == option])


def test_the_ferox_model_recovers_a_population_simulated_fish_by_fish_with_every_trouble():
    rng, years, fish = np.random.default_rng(1), np.arange(16), 200_000
    arrival = np.where(rng.random(fish) < 0.3, 0, rng.integers(1, 16, fish))
    alive = (years >= arrival[:, None]) & (years < (arrival + rng.geometric(0.25, fish))[:, None])
    logit, tag, captures = rng.normal(-2.2, 0.7, fish), np.full(fish, -1), []
    for year in years:
        caught = alive[:, year] & (rng.random(fish) < special.expit(logit - np.log(2) * (tag >= 0)))
        tag = np.where(caught & (tag < 0), year * fish + np.arange(fish), tag)
        captures.append(pd.DataFrame({"tag": tag[caught], "year": year}))
        tag[rng.random(fish) < 0.1] = -1
    by_tag = pd.concat(captures).groupby("tag")["year"].agg(first="min", last="max", captures="size")
    histories = by_tag.assign(released=True).value_counts()
    given = {"differs": 1.0, "wariness": np.log(2), "tag_loss": 0.1, "ceiling": 1e6, "flat_in_log": 0.0}
    given |= {"survival_prior": [1.0, 1.0], "fish": histories.to_numpy(dtype=float)}
    names = {"np": np, "pm": pm, "pt": pt, "years": years, "histories": histories, "settings": [given]}
    model = run_from_page("mark-recapture", "boldness, share =", "sampler =", **names)["model"]
    found = Mode(CompiledModel(model)).on_natural_scale()
    assert found["N"] == pytest.approx(alive.sum(axis=0)[[0, -1]], rel=0.1)
    assert (found["S"], found["sd_fish"]) == pytest.approx((0.75, 0.7), rel=0.1)


def test_two_steps_of_reweighting_give_the_fit_with_normal_errors():
    def curve(age, omega, linf, t0):
        return linf * -np.expm1(-omega / linf * (age - t0))

    rng, age = np.random.default_rng(1), np.repeat(np.arange(1.0, 13), 40)
    length = rng.normal(curve(age, 14, 55, -1), 5)
    fish = Fish.from_table(pd.DataFrame({"lake": "A", "year": 2000, "age": age, "length_cm": length}), [])
    names = {"np": np, "dataclass": dataclass, "replace": replace, "Fish": Fish, "GrowthFit": GrowthFit, "fish": fish}
    reweighted = run_from_page("spatial-growth", "@dataclass", "fits, lognormal", __name__=__name__, **names)[
        "reweighted"
    ]
    fits = [analysis.fit(fish, SINGLE_CURVE)]
    for _ in range(2):
        fits.append(analysis.fit_specification(reweighted(fits[-1], "normal"), Specification(SINGLE_CURVE)))
    lognormal, _, normal = (np.exp(fit.effects[:2]) for fit in fits)
    expected = optimize.curve_fit(curve, age, length, [14, 55, -1])[0][:2]
    assert normal == pytest.approx(expected, rel=1e-3)
    assert lognormal != pytest.approx(expected, rel=5e-3)


def test_with_the_papers_choices_the_pages_own_models_agree_with_the_chapters():
    ferox, lardeau = glued("mark-recapture", "robustness"), glued("recruitment", "robustness")
    assert ferox["base"] == pytest.approx(glued("mark-recapture", "comparison")["N"], rel=0.05)
    assert lardeau["on_grid"] == pytest.approx(lardeau["sampled_limit"], rel=0.03)
