"""Each study notebook shows the model that is fitted, and its report follows when the commented term is switched on."""

import ast
import json
import re
import shutil
import subprocess
import sys
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from fishbook.bioenergetics import analysis as food
from fishbook.bioenergetics import data as food_data
from fishbook.bioenergetics import simulate as feeding
from fishbook.bioenergetics.model import wild
from fishbook.bioenergetics.population import Rates
from fishbook.book import notebooks
from fishbook.errors import InputError
from fishbook.inference.blocks import differs, standardised
from fishbook.mark_recapture import simulate as tagging
from fishbook.mark_recapture.model import jolly_seber
from fishbook.paths import ROOT
from fishbook.recruitment import analysis, data, simulate
from fishbook.recruitment.model import abundance, stock_recruit
from fishbook.stocking.model import growth
from fishbook.studies.bioenergetics import checks as food_checks
from fishbook.studies.bioenergetics.report import FoodReport
from fishbook.studies.examples import example_folder
from fishbook.studies.recruitment.report import CurveReport
from tests.studies.stocking.test_checks import LAKES, netted

MODELS = {
    "mark-recapture/study": jolly_seber,
    "recruitment/study-curve": stock_recruit,
    "recruitment/study": abundance,
    "stocking/study": growth,
    "bioenergetics/study": wild,
}
COMMENTED = re.compile(r"^( {8})# ", re.MULTILINE)


def script(name):
    return (ROOT / "chapters" / f"{name}.py").read_text(encoding="utf-8")


def defined(text, name, folder):
    """The function of that name in a script, with the script's imports, from a file so that its source can be read."""
    nodes = ast.parse(text).body
    kept = [
        node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom) or getattr(node, "name", "") == name
    ]
    file, names = folder / f"{abs(hash(text))}.py", {}
    file.write_text("\n".join(map(ast.unparse, kept)))
    exec(compile(file.read_text(), file, "exec"), names)
    return names[name]


@pytest.mark.parametrize("name", MODELS)
def test_a_notebooks_model_is_the_packages_until_it_is_edited(name, tmp_path):
    usual = MODELS[name]
    assert not differs(defined(script(name), usual.__name__, tmp_path), usual)
    assert differs(defined(COMMENTED.sub(r"\1", script(name)), usual.__name__, tmp_path), usual)


def test_a_covariate_with_a_blank_or_with_one_value_is_refused():
    with pytest.raises(InputError, match="'Flow' has no number for 2004"):
        standardised(pd.Series([1, None, 3], [2003, 2004, 2005], name="Flow"))
    with pytest.raises(InputError, match="only one value"):
        standardised([2, 2, 2])


BROODS = simulate.broods(np.random.default_rng(1), "ricker", 5, 1000, years=40)[["year", "stock", "recruits"]]


def test_a_column_is_taken_in_the_order_of_the_broods_and_a_blank_is_named_by_its_row(tmp_path):
    table = BROODS.assign(Flow=BROODS["year"] % 7).iloc[::-1]
    study = data.read(table)
    assert (study.column("stock_recruit", "Flow") == study.tables["stock_recruit"]["year"] % 7).all()
    table.assign(Flow=table["Flow"].mask(np.arange(40) == 3)).to_csv(tmp_path / "broods.csv", index=False)
    with pytest.raises(InputError, match="'Flow' has no number in row 5"):
        data.read(tmp_path / "broods.csv").column("stock_recruit", "Flow")


def test_heavy_tails_keep_the_answer_and_leave_out_the_mean_curve_aloud(tmp_path):
    text = script("recruitment/study-curve")
    heavy = " ".join(re.search(r"`(pm.StudentT.*?)`", text.replace("\n# ", " "))[1].split())
    model = defined(re.sub(r"lognormal_years\(.*", heavy, text), "stock_recruit", tmp_path)
    study = data.read(BROODS, same_units=True, curve="ricker", autocorrelation=False)
    report = CurveReport()
    report.answer(analysis.fit(study, effort="quick", curve_model=model))
    report.show("yield-profile")
    assert report.quantities["peak"].lower < 1000 < report.quantities["peak"].upper
    assert "Smsy_mean" not in report.quantities
    assert "lognormal errors" in report.not_run[0]


def test_a_curve_of_another_form_is_not_given_the_reference_points_of_this_one(tmp_path):
    text = script("recruitment/study-curve").replace(
        "np.log(a * stock) - shortfall", "np.log(a * stock**1.5) - shortfall"
    )
    chain = analysis.fit(data.read(BROODS), effort="quick", curve_model=defined(text, "stock_recruit", tmp_path))
    with pytest.raises(InputError, match="ModelReport"):
        chain.estimates()


@pytest.mark.reports
@pytest.mark.slow
def test_a_trend_in_food_is_found_and_is_called_meaningless_beside_a_free_factor_for_each_year(tmp_path):
    lakes = food_data.read(example_folder("bioenergetics"))
    rates = Rates(3.5 * np.exp(0.15 * standardised(lakes.calendar["year"])), 0.45, 3, 2)
    fish = feeding.lengths(lakes, food.population_of(lakes), rates, 1.5, 0.1, np.random.default_rng(1), cv_gain=0.1)
    text = COMMENTED.sub(r"\1", script("bioenergetics/study"))
    fit_model = partial(food.fit, model=defined(text, "wild", tmp_path))
    trend, free = (fit_model(fish, time_varying=each) for each in (False, True))
    report = FoodReport()
    report.answer(trend, fit_model)
    assert trend.bic < free.bic
    assert np.quantile(trend.fit.draws("log_consumption_per_sd"), [0.001, 0.999]) == pytest.approx(
        [0.15, 0.15], abs=0.04
    )
    assert report.findings[1].passed
    assert "no clear sign" not in report.in_short()

    both = food.fit(fish, model=defined(text.replace("        else:", "        if True:"), "wild", tmp_path))
    assert "cannot tell log_consumption_per_sd from H and gamma" in food_checks.decided(both, report.quantities).text


def trout(folder, rng):
    years, trend = np.arange(2001, 2011), standardised(range(9))
    survival = expit(0.7 - 0.6 * trend)
    fish, year_idx = np.nonzero(tagging.population(3000, tagging.constant_entry(0.3, 10), survival, 0.35, rng)[1])
    pd.DataFrame({"fish": [f"T{each}" for each in fish], "year": years[year_idx]}).to_csv(
        folder / "tags.csv", index=False
    )
    return -0.6, "corrected"


def broods(folder, rng):
    flow = rng.normal(20, 4, len(BROODS))
    table = BROODS.assign(recruits=BROODS["recruits"] * np.exp(0.5 * standardised(flow)), Flow=flow)
    table.sample(frac=1, random_state=1).to_csv(folder / "broods.csv", index=False)
    return 0.5, "ricker"


def counts(folder, rng):
    tables = simulate.plain_survey(rng, np.full(6, 3000), np.full(6, 900), sites=15)
    visits = tables["counts"].drop(columns=["age2", "swimmer", "marking"])
    visibility = rng.uniform(1, 5, len(visits))
    # Thinning multiplies efficiency, which for a small one is about the same as adding to its logit.
    seen = rng.binomial(visits["age1"].astype(int), np.exp(0.4 * (standardised(visibility) - 2)))
    visits.assign(age1=seen, Visibility=visibility).to_csv(folder / "counts.csv", index=False)
    tables["resightings"].query("age == 1").to_csv(folder / "resightings.csv", index=False)
    return 0.5, "abundance-age1"


def stocked(folder, rng):
    fish = netted()
    depth = rng.uniform(5, 15, 20)
    grown = (fish["length_cm"] - 10) * np.exp(0.12 * standardised(depth)).repeat(10)
    fish.assign(length_cm=10 + grown, Depth=depth.repeat(10)).to_csv(folder / "fish.csv", index=False)
    LAKES.to_csv(folder / "lakes.csv", index=False)
    # The factor is on growth beyond the 10 cm stocked, which is four fifths of the asymptotic length.
    return 0.1, "model-6"


def run(text, chapter, folder):
    (folder / "mine.py").write_text(text, encoding="utf-8")
    command = [
        sys.executable,
        "-m",
        "fishbook",
        "run",
        chapter,
        "--notebook",
        "mine.py",
        "--data",
        "data",
        "--out",
        "out",
    ]
    result = subprocess.run([*command, "--effort", "quick"], cwd=folder, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stderr
    return pd.read_csv(folder / "out/estimates.csv").set_index(["model", "term"])


@pytest.mark.reports
@pytest.mark.parametrize(
    ("name", "write"),
    [
        pytest.param(name, write, marks=[] if write is broods else [pytest.mark.slow])
        for name, write in zip(list(MODELS)[:4], (trout, broods, counts, stocked), strict=True)
    ],
)
def test_the_commented_term_finds_its_effect_and_the_report_follows(name, write, tmp_path):
    (tmp_path / "data").mkdir()
    truth, model = write(tmp_path / "data", np.random.default_rng(1))
    slope = (
        run(COMMENTED.sub(r"\1", script(name)), name.partition("/")[0], tmp_path)
        .loc[model]
        .filter(like="_per_sd", axis=0)
        .iloc[0]
    )
    assert abs(slope["estimate"] - truth) < 3 * slope["sd"] < abs(truth)
    notebook = notebooks.read(tmp_path / "out/study.ipynb")
    assert f"Its added term {slope.name} is" in next(notebooks.records(notebook, "answer"))["text"]
    assert f"{slope.name} ~ Normal(0, " in next(notebooks.records(notebook, "methods"))["text"]
    assert not any("Not used" in text for text in notebooks.records(notebook, "assumed"))
    assert not any("misses" in text for text in json.loads((tmp_path / "out/run.json").read_text())["warnings"])


@pytest.mark.reports
@pytest.mark.parametrize(
    ("name", "example"),
    [
        ("mark-recapture/study-closed", "mark-recapture/closed"),
        ("spatial-growth/study-lengths", "spatial-growth/young"),
    ],
)
@pytest.mark.slow
def test_the_way_on_in_pymc_that_a_notebook_shows_gives_a_report(name, example, tmp_path):
    text = script(name)
    code = re.sub("^# ?", "", re.search(r"# ```python\n(.*?)# ```", text, re.DOTALL)[1], flags=re.MULTILINE)
    shutil.copytree(example_folder(example), tmp_path / "data")
    found = run(f"{text.partition('# ## The answer')[0]}\n# %%\n{code}", name.partition("/")[0], tmp_path)
    assert set(found.index.get_level_values("model")) == {"model"}
    assert (tmp_path / "out/figures/answer.png").is_file()
