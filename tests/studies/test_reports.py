"""Each kind of report, read in a browser beside the notebook that made it. `make test-reports` runs those marked."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell

from fishbook.book import notebooks
from fishbook.book.chapters import all_scripts, chapters, is_study
from fishbook.paths import DATA
from fishbook.recruitment import simulate
from fishbook.studies import document

STUDIES = list(filter(is_study, all_scripts()))
EXAMPLES = {
    "OpenReport": "mark-recapture/captures.csv",
    "ClosedReport": "mark-recapture/closed",
    "ChainReport": "recruitment",
    "CurveReport": "recruitment/curve",
    "FitReport": "stocking",
    "PlanReport": "stocking/lakes.csv",
    "GrowthReport": "spatial-growth/fish.csv",
    "LengthReport": "spatial-growth/young",
    "FoodReport": "bioenergetics",
}

SLOW_KINDS = ("ChainReport", "CurveReport", "FitReport", "FoodReport", "OpenReport")


def run(folder, *arguments):
    command = [sys.executable, "-m", "fishbook", "run", *map(str, arguments), "--out", "out"]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")


def squeezed(text):
    return re.sub(r"\s", "", text)


def read_whole(page, report, studies):
    """Open the report on a phone, and find in what is visible each output of these notebooks."""
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(report.as_uri())
    page.evaluate("MathJax.startup.promise")
    page.eval_on_selector_all("details", "folds => folds.forEach(fold => fold.open = true)")
    text = squeezed(page.inner_text("body"))
    images = page.eval_on_selector_all("img", "all => all.filter(one => one.width > 100).map(one => one.src)")
    cells = [cell for study in studies for cell in notebooks.code_cells(notebooks.without(study, "not-in-report"))]
    outputs = [output for cell in cells for output in cell.outputs if "data" in output]
    assert len(outputs) >= 5
    for output in outputs:
        if "image/png" in output.data:
            assert f"data:image/png;base64,{output.data['image/png'].strip()}" in images, output.data["text/plain"]
        elif "text/html" in output.data:
            html = BeautifulSoup(output.data["text/html"], "html.parser")
            # The planner's form is filled in by its script.
            if not html.script:
                assert squeezed(html.get_text()) in text, output.data["text/plain"]
    assert page.locator("mjx-merror").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    for equation in page.locator(".math.block").all():
        assert equation.evaluate(
            "box => box.scrollWidth <= box.clientWidth || getComputedStyle(box).backgroundImage.includes('gradient')"
        )


def read_result(page, folder):
    studies = [notebooks.read(file) for file in sorted((folder / "out").rglob("study.ipynb"))]
    read_whole(page, folder / "out/report.html", studies)
    return studies


def broods(slip=1):
    table = simulate.broods(np.random.default_rng(1), "stock-recruitment", 5, 1000)[["year", "stock", "recruits"]]
    return table.assign(recruits=table["recruits"].mask(table.index == 4, table["recruits"] / slip))


def edited(script, code, folder):
    """A user's copy of a study notebook, with one more cell after the one that reads the data."""
    notebook = notebooks.from_script(script)
    reading = next(place for place, cell in enumerate(notebook.cells) if "= data.read(" in cell.source)
    notebook.cells.insert(reading + 1, new_code_cell(code))
    notebooks.write(notebook, folder / "mine.ipynb")
    return "mine.ipynb"


@pytest.mark.parametrize("script", STUDIES, ids=notebooks.label)
def test_a_report_on_a_stored_study_shows_all_that_it_made(script, page, tmp_path):
    study = notebooks.read(script.with_suffix(".ipynb"))
    record = {"converged": True, "convergence": [], "inputs": {}, "versions": {}, "parameters": {}, "groups": []}
    document.write(tmp_path, "Title", {"": study}, record, {})
    read_whole(page, tmp_path / "report.html", [study])


def test_every_kind_of_report_has_an_example_here():
    used = {re.search(r"report = (\w+)\(", script.read_text(encoding="utf-8"))[1] for script in STUDIES}
    assert used == set(EXAMPLES)


@pytest.mark.reports
@pytest.mark.parametrize(
    "kind", [pytest.param(kind, marks=[pytest.mark.slow] if kind in SLOW_KINDS else []) for kind in EXAMPLES]
)
def test_each_kind_of_report_is_whole_and_opens_with_the_answer_that_the_terminal_gave(kind, page, tmp_path):
    example = EXAMPLES[kind]
    result = run(tmp_path, example.partition("/")[0], "--data", DATA / "examples" / example, "--effort", "quick")
    assert result.returncode == 0, result.stderr
    [study] = read_result(page, tmp_path)
    assert f"report = {kind}(" in notebooks.code(study)
    answer = page.inner_text(".fishbook-answer")
    assert re.search(r"\d", answer)
    assert squeezed(answer) in squeezed(result.stdout)


@pytest.mark.reports
def test_a_failed_check_is_the_first_thing_read_and_its_row_is_named(page, tmp_path):
    table = broods(slip=1000)
    table.to_csv(tmp_path / "broods.csv", index=False)
    assert run(tmp_path, "recruitment", "--data", "broods.csv").returncode == 0
    read_result(page, tmp_path)
    verdict, answer = page.locator(".fishbook-verdict"), page.locator(".fishbook-answer")
    assert verdict.inner_text().startswith("Do not rely")
    assert verdict.bounding_box()["y"] < answer.bounding_box()["y"]
    assert str(table["year"][4]) in " ".join(page.locator(".fishbook-warning").all_inner_texts())


@pytest.mark.reports
@pytest.mark.slow
def test_a_fit_that_did_not_converge_still_gets_a_whole_report_that_says_so_first(page, tmp_path):
    too_short = "from fishbook.effort import EFFORTS, Effort\nEFFORTS['standard'] = Effort(100, 30, 0, 0.1)"
    notebook = edited(chapters()["mark-recapture"].studies["study"], too_short, tmp_path)
    result = run(tmp_path, "mark-recapture", "--notebook", notebook)
    assert (result.returncode, "Traceback" in result.stderr) == (1, False), result.stderr
    read_result(page, tmp_path)
    assert "the fit did not converge" in page.inner_text(".fishbook-verdict")
    assert "Raise the effort level" in " ".join(page.locator(".fishbook-warning").all_inner_texts())


@pytest.mark.reports
@pytest.mark.slow
def test_groups_that_failed_are_named_in_the_first_line_and_the_others_are_whole(page, tmp_path):
    rivers = {"Sound": broods(), "Short": broods().head(2), "Broken": broods()}
    pd.concat(table.assign(River=name) for name, table in rivers.items()).to_csv(tmp_path / "a.csv", index=False)
    breaks = "assert 'Broken' not in str(where), 'a slip in the cell'"
    notebook = edited(chapters()["recruitment"].studies["study-curve"], breaks, tmp_path)
    run(tmp_path, "recruitment", "--data", "a.csv", "--by", "River", "--notebook", notebook)
    assert len(read_result(page, tmp_path)) == 1
    first_line = page.inner_text(".fishbook-verdict >> nth=0")
    assert "Short" in first_line
    assert "Broken" in first_line
    warnings = " ".join(page.locator(".fishbook-warning").all_inner_texts())
    assert "Short was not analysed" in warnings
    assert "a slip in the cell" in warnings
