import html
import json
import re
import subprocess
import sys

import nbformat
import pandas as pd
import pytest
import xarray as xr

from fishbook.book import notebooks
from fishbook.book.chapters import chapters
from fishbook.studies import document

PAPERS_PLACES = re.compile("Rannoch|ferox|Scotland|Alberta|walleye|Lardeau|Kootenay|Gerrard|Bonaparte", re.IGNORECASE)


def fishbook(*arguments, cwd):
    return subprocess.run(
        [sys.executable, "-m", "fishbook", *arguments], cwd=cwd, capture_output=True, encoding="utf-8"
    )


@pytest.mark.parametrize("chapter", chapters())
def test_each_example_passes_its_own_check(chapter, tmp_path):
    assert fishbook("example", chapter, "my data", cwd=tmp_path).returncode == 0
    checked = fishbook("check", chapter, "--data", "my data", cwd=tmp_path)
    assert (checked.returncode, checked.stderr) == (0, "")
    assert "rows" in checked.stdout
    # The bioenergetics example has one year of temperatures for four of fish.
    assert checked.stdout.count("Warning") == (chapter == "bioenergetics")


@pytest.mark.parametrize("chapter", chapters().values(), ids=chapters())
def test_the_study_notebooks_are_short_take_every_option_and_never_mention_the_paper(chapter):
    settings = set()
    for script in chapter.studies.values():
        study = notebooks.from_script(script)
        assert len(script.read_text(encoding="utf-8").splitlines()) <= 260
        assert {"data_path", "columns", "where", "use", "ignore"} <= set(notebooks.parameters(study))
        assert all("#" in line for line in notebooks.settings_cell(study).source.splitlines())
        assert [found for cell in study.cells for found in PAPERS_PLACES.findall(cell.source)] == []
        settings |= set(notebooks.parameters(study))
    assert set(chapter.for_users("schema").OPTIONS) <= settings


def test_an_example_never_overwrites_real_data(tmp_path):
    (tmp_path / "captures.csv").write_text("mine")
    assert fishbook("example", "mark-recapture", ".", cwd=tmp_path).returncode == 2
    assert (tmp_path / "captures.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run mark-recapure", "Did you mean 'mark-recapture'"),
        ("run mark-recapture -p sede 3", "Did you mean 'seed'"),
        ("check mark-recapture --data . -p seed -3", "whole number from 0"),
        ("check mark-recapture --data . -p seed", "a name and then a value"),
        ("check mark-recapture --data . -p prior.S Normal(0,1)", "between 0 and 1"),
        ("run mark-recapture --effort fast", "quick, standard, paper"),
        ("run mark-recapture --data nowhere.csv", "nowhere.csv does not exist"),
        ("check mark-recapture --data . --column fish", "NAME=HEADER"),
        ("build --update --effort quick", "paper effort"),
    ],
)
def test_bad_arguments_exit_with_status_2_and_a_remedy(arguments, message, tmp_path):
    result = fishbook(*arguments.split(), cwd=tmp_path)
    assert result.returncode == 2
    assert message in result.stderr
    assert "Traceback" not in result.stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.reports
def test_a_run_writes_a_complete_self_contained_result(tmp_path):
    arguments = ["--effort", "quick", "--out", "my {results}", "-p", "seed", "7", "-p", "prior.p", "Beta(2, 6)"]
    result = fishbook("run", "mark-recapture", *arguments, cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    out = tmp_path / "my {results}"
    estimates = pd.read_csv(out / "estimates.csv")
    assert list(estimates) == ["model", "term", "estimate", "sd", "lower", "upper"]
    survival = estimates.set_index("term").loc["S"]
    assert abs(survival.estimate - 0.7) < 3 * survival.sd
    with xr.open_dataset(out / "draws/corrected.nc", group="posterior") as draws:
        assert float(draws["S"].mean()) == pytest.approx(survival.estimate)
    record = json.loads((out / "run.json").read_text())
    assert (record["seed"], record["simulated"], list(record["inputs"])) == (7, True, ["captures.csv"])
    assert {"figures/abundance.png", "tables/variants.csv", "study.ipynb"} <= set(record["files"])
    notebook = notebooks.read(out / "study.ipynb")
    assert notebooks.parameters(notebook)["seed"] == 7
    assert sum(len(re.findall("^data_path = ", cell.source, re.MULTILINE)) for cell in notebook.cells) == 1
    page = (out / "report.html").read_text(encoding="utf-8").partition("<script>")[0]
    assert "simulated example" in page
    assert "Beta(2, 6)" in page
    answer = re.search(r'class="fishbook-answer[^>]*>(.*?)</p>', page)
    assert "95% interval" in answer[1]
    assert html.unescape(answer[1]) in result.stdout
    assert answer.start() < page.index("<img") < page.index("<h2") < page.index("<table")
    assert not re.search(r'(src|href)="(?!data:)|glue:|Figure \d', page)


def test_a_report_says_first_that_a_fit_did_not_converge(tmp_path):
    check = {"name": "R-hat", "value": 1.2, "limit": "at most 1.01", "passed": False, "remedy": "Try harder."}
    record = {
        "converged": False,
        "convergence": [{"model": "m", "checks": [check], "comparison": False}],
        "inputs": {"<b>.csv": ""},
    }
    study = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell("# How many?")])
    document.write(tmp_path, "Pond", {"": study}, record | {"versions": {}, "parameters": {}, "groups": []}, {})
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.index("<h1>How many?") < page.index("did not converge") < page.index("Try harder.")
    assert "<b>.csv" not in page
