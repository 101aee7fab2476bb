"""The report on any model: its three checks on planted troubles, and `run --notebook` on a user's own model."""

import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pymc as pm
import pytest
from scipy import stats

from fishbook.errors import InputError
from fishbook.inference import sample
from fishbook.studies.checks import DECIDED, FEW_ROWS, FOLLOWS
from fishbook.studies.report import ModelReport

pytestmark = pytest.mark.reports
ROWS, ANSWER = 30, {"slope": "the gain for each degree"}
NOTEBOOK = """
# %% [markdown]
# # Does warmth help?

# %% tags=["parameters"]
data_path = None
seed = 1
where = {}

# %%
import pymc as pm
from fishbook.inference import sample
from fishbook.studies.report import ModelReport

report = ModelReport(data_path)
table = report.open_table().iloc[1:]
with pm.Model() as model:
    line = pm.Normal("level", 0, 10) + pm.Normal("slope", 0, 10) * table["x"].to_numpy()
    pm.Normal("y", line, pm.HalfNormal("sigma", 5), observed=table["y"])
report.answer(model, sample(model, seed=seed), {"slope": "the gain for each <b>degree</b>"}, table=table)

# %%
report.methods()
"""


def points(change=lambda x, y: y):
    rng = np.random.default_rng(1)
    x = rng.permutation(np.linspace(-2, 2, ROWS))
    return pd.DataFrame({"x": x, "y": change(x, 2 * x + rng.normal(size=ROWS))})


def line(table, prior_sd=10.0, power=1, most=None):
    with pm.Model() as model:
        x, y, sd = pm.Data("x", table["x"] ** power), pm.Data("seen", table["y"]), pm.Data("prior_sd", prior_sd)
        slope = pm.Uniform("slope", -most, most) if most else pm.Normal("slope", 0, sd)
        pm.Normal("y", pm.Normal("level", 0, 10) + slope * x, pm.HalfNormal("sigma", 5), observed=y)
    return model, sample(model)


@pytest.fixture
def report_on(tmp_path):
    def report_on(table, fit=line, rivals=None):
        table.to_csv(tmp_path / "points.csv", index=False)
        report = ModelReport(tmp_path / "points.csv")
        table = report.open_table()
        report.answer(*fit(table), ANSWER, table=table, rivals=rivals)
        return report

    return report_on


def failed(report):
    return {finding.question: finding.text for finding in report.findings if not finding.passed}


def test_a_clean_study_passes_and_agrees_with_least_squares(report_on):
    table = points()
    report = report_on(table)
    assert [finding.result for finding in report.findings] == ["passed"] * 3
    assert report.quantities["slope"].estimate == pytest.approx(np.polyfit(table["x"], table["y"], 1)[0], abs=0.02)


def test_replicates_come_from_the_posterior_even_where_a_prior_is_set_by_data(report_on):
    assert report_on(points()).fitted.sampled.residuals("y").values[1:].std(axis=0).max() < 1.5


def test_a_step_along_the_rows_is_placed_by_the_row_of_the_file(report_on):
    text = failed(report_on(points(lambda x, y: y + 4 * (np.arange(ROWS) >= 15))))[FOLLOWS]
    assert re.match("From row (2 to row 16, y lies .* lower|17 to row 31, y lies .* higher)", text)


def test_a_forgotten_lake_is_named_however_the_rows_are_ordered(report_on):
    lake = np.tile(["Long", "Round"], ROWS // 2)
    table = points(lambda x, y: y + 3 * (lake == "Long")).assign(lake=lake, crew=np.repeat(list("ABC"), ROWS // 3))
    assert "misses y by lake. " in failed(report_on(table))[FOLLOWS]


def test_priors_are_stated_by_their_range_and_a_long_answer_by_its_ends(tmp_path):
    points().to_csv(tmp_path / "points.csv")
    with pm.Model(coords={"lake": list("ABCDE")}) as model:
        mean = pm.Normal("mean", 0, 10, dims="lake")
        pm.Normal("y", mean, 0.1, observed=[3.0, 1, 5, 2, 4])
        pm.Deterministic("above", pm.Weibull("shape", 2, 6) > 5)
    report, draws = ModelReport(tmp_path / "points.csv"), sample(model)
    with pytest.raises(InputError, match="only ever 0 or 1"):
        report.answer(model, draws, {"above": "whether it is large"})
    report.answer(model, draws, {"mean": "the mean", "shape": "the shape"})
    assert re.findall(r"The (mean for .|shape) is", report.in_short()) == ["mean for B", "mean for C", "shape"]
    lower, upper = map(float, re.findall(r"about (\S+) and (\S+)", report.fitted.fit.priors["shape"].text)[0])
    assert (lower, upper) == pytest.approx(stats.weibull_min(2, scale=6).interval(0.95), rel=0.06)


def test_a_curve_of_the_wrong_shape_does_not_follow_the_data(report_on):
    assert "wrong shape" in failed(report_on(points(lambda x, y: y + 3 * x**2)))[FOLLOWS]


def test_counts_that_scatter_more_than_poisson_do_not_follow_it(report_on):
    def poisson(table):
        with pm.Model() as model:
            pm.Poisson("y", pm.math.exp(3 + pm.Normal("slope") * table["x"].to_numpy()), observed=table["y"])
        return model, sample(model)

    counts = points(lambda x, y: np.random.default_rng(1).negative_binomial(4, 4 / (4 + np.exp(3)), ROWS))
    assert "scatter of y" in failed(report_on(counts, poisson))[FOLLOWS]


def test_a_slip_is_named_and_the_answer_is_given_without_it(report_on):
    table = points(lambda x, y: np.where(x == 2, 40, y))
    row, others = table["y"].idxmax(), table[table["y"] < 40]
    text = failed(report_on(table))[FEW_ROWS]
    assert f"row {row + 2}." in text or f"row {row + 2} " in text
    restated = float(text.partition("the gain for each degree is ")[2].split()[0])
    assert restated == pytest.approx(np.polyfit(others["x"], others["y"], 1)[0], abs=0.1)


@pytest.mark.parametrize(("settings", "said"), [({"prior_sd": 0.4}, "The prior of slope"), ({"most": 1.5}, "a bound")])
def test_a_prior_or_a_bound_that_sets_the_answer_is_named(report_on, settings, said):
    assert said in failed(report_on(points(), lambda table: line(table, **settings)))[DECIDED]


def test_a_rival_counts_only_if_it_fits_about_as_well(report_on):
    table = points()
    rivals = {"halved": line(table.assign(x=table["x"] / 2)), "squared": line(table, power=2)}
    text = failed(report_on(table, rivals=rivals))[DECIDED]
    assert text.startswith("By the rival 'halved'")
    assert "fits about as well" in text
    assert "squared" not in text


def test_a_model_with_no_observed_variable_is_not_said_to_have_passed(report_on):
    def by_potential(table):
        with pm.Model() as model:
            pm.Potential("fit", -0.5 * (table["y"].to_numpy() - pm.Normal("slope", 0, 10) * table["x"].to_numpy()) ** 2)
        return model, sample(model)

    assert [finding.result for finding in report_on(points(), by_potential).findings] == [
        "not tested",
        "passed",
        "not tested",
    ]


def test_draws_a_table_or_a_name_that_are_not_the_models_are_refused(tmp_path):
    table = points()
    table.to_csv(tmp_path / "points.csv")
    report, (model, draws) = ModelReport(tmp_path / "points.csv"), line(table)
    with pytest.raises(InputError, match="of another model, or of other data"):
        report.answer(model, line(table.assign(y=-table["y"]))[1], ANSWER)
    for edited in (line(table, prior_sd=1.0)[0], line(table, most=9)[0]):
        with pytest.raises(InputError, match="Sample it again"):
            report.answer(edited, draws, ANSWER)
    with pytest.raises(InputError, match="29 rows, but the model has 30"):
        report.answer(model, draws, ANSWER, table=table[1:])
    with pytest.raises(InputError, match=r"no variable called 'slop'.*slope"):
        report.answer(model, draws, {"slop": "a slip"})


def run(folder, *flags, notebook=NOTEBOOK):
    points().to_csv(folder / "points.csv", index=False)
    (folder / "mine.py").write_text(notebook)
    command = [sys.executable, "-m", "fishbook", "run", "recruitment", "--notebook", "mine.py", "--out", "out", *flags]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")


def test_a_notebook_with_a_model_of_its_own_gets_a_whole_result_folder(page, tmp_path):
    result = run(tmp_path, "--data", "points.csv", "-p", "seed", "7")
    assert result.returncode == 0, result.stderr
    record = json.loads((tmp_path / "out/run.json").read_text())
    assert (list(record["inputs"]), record["simulated"], record["seed"]) == (["points.csv"], False, 7)
    assert record["warnings"] == ["The notebook's own code left out 1 row, and the file has 30."]
    assert {"draws/model.nc", "figures/answer.png", "tables/checks.csv"} <= set(record["files"])
    slope = pd.read_csv(tmp_path / "out/estimates.csv").set_index("term").loc["slope"]
    assert slope["lower"] < 2 < slope["upper"]
    page.goto((tmp_path / "out/report.html").as_uri())
    assert page.inner_text(".fishbook-answer").startswith("The gain for each <b>degree</b> is ")
    assert "fitted to 29 observations of y (Normal). Its priors were" in page.inner_text("body")
    assert page.locator("img").count() == 2


@pytest.mark.slow
def test_a_notebook_that_opens_another_file_than_the_flag_names_is_refused(tmp_path):
    points().head(20).to_csv(tmp_path / "other.csv", index=False)
    notebook = NOTEBOOK.replace("ModelReport(data_path)", 'ModelReport(data_path and "other.csv")')
    result = run(tmp_path, "--data", "points.csv", notebook=notebook)
    assert (result.returncode, "opens another file" in result.stderr) == (2, True)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("flags", "said"), [(["--where", "x>0"], "never uses its setting where"), (["--by", "x"], "--by cannot divide")]
)
def test_a_flag_that_such_a_notebook_would_ignore_is_refused(flags, said, tmp_path):
    result = run(tmp_path, "--data", "points.csv", *flags)
    assert (result.returncode, said in result.stderr) == (2, True), result.stderr
