"""The first screen of a report: its order, on a phone and on paper, alone and in groups."""

import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest

from fishbook.book import notebooks
from fishbook.book.chapters import all_scripts, is_study
from fishbook.display import style
from fishbook.recruitment import simulate
from fishbook.studies import document
from fishbook.studies.legible import make_legible

RECORD = {
    "converged": True,
    "convergence": [],
    "inputs": {"fish.csv": ""},
    "versions": {},
    "parameters": {},
    "groups": [],
}
LAYOUT = """() => [...document.querySelectorAll(
    'h1, h2, img, .fishbook-verdict, .fishbook-answer, .fishbook-warning, .fishbook-assumed'
)].map(each => each.className.split(' ')[0].replace('fishbook-', '') || each.localName)"""
BEFORE_THE_FIGURE = """() => {
    const range = document.createRange();
    range.setStartBefore(document.querySelector('h1'));
    range.setEndBefore(document.querySelector('img'));
    return range.toString();
}"""
RIVERS = ["长江", "गंगा नदी"]


def first_screen(page):
    kinds = page.evaluate(LAYOUT)
    return list(dict.fromkeys(kinds[: kinds.index("img") + 1]))


@pytest.fixture
def phone(offline_browser):
    page = offline_browser.new_page()
    page.set_viewport_size({"width": 390, "height": 800})
    yield page
    page.close()


@pytest.mark.parametrize("script", list(filter(is_study, all_scripts())), ids=notebooks.label)
def test_each_stored_study_gives_the_question_verdict_answer_cares_assumption_and_figure_in_order(
    script, phone, tmp_path
):
    study = notebooks.read(script.with_suffix(".ipynb"))
    document.write(tmp_path, "Title", {"": study}, RECORD, {"To split": "fishbook run --data " + "long/" * 30})
    phone.goto((tmp_path / "report.html").as_uri())
    failures = list(notebooks.records(study, "failure"))
    cares = ["warning"] if failures or any(notebooks.records(study, "warning")) else []
    assert first_screen(phone) == ["h1", "verdict", "answer", *cares, "assumed", "img"]
    assert ("Do not rely" in phone.inner_text(".fishbook-verdict")) == bool(failures)
    assert phone.evaluate("document.documentElement.scrollWidth") <= 390
    assert len(phone.evaluate(BEFORE_THE_FIGURE).split()) < 240
    phone.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert phone.locator("details:not([open])").count() == 0


@pytest.mark.reports
@pytest.mark.slow
def test_a_fault_in_one_group_is_named_first_and_names_in_other_scripts_get_a_key(phone, tmp_path):
    clean = simulate.broods(np.random.default_rng(1), "stock-recruitment", 5, 1000)[["year", "stock", "recruits"]]
    slipped = clean.assign(recruits=clean["recruits"].mask(clean.index == 4, clean["recruits"] / 1000))
    pd.concat([clean.assign(River=RIVERS[0]), slipped.assign(River=RIVERS[1])]).to_csv(tmp_path / "a.csv", index=False)
    command = [
        sys.executable,
        "-m",
        "fishbook",
        "run",
        "recruitment",
        "--data",
        "a.csv",
        "--by",
        "River",
        "--out",
        "out",
    ]
    result = subprocess.run([*command, "--effort", "quick"], cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stderr
    assert "Glyph" not in result.stderr
    phone.goto((tmp_path / "out/report.html").as_uri())
    assert first_screen(phone) == ["h1", "verdict", "answer", "warning", "assumed", "img"]
    assert phone.inner_text(".fishbook-verdict >> nth=0").startswith(f"Do not rely on the answer for {RIVERS[1]}:")
    assert all(f"] is {name}" in phone.inner_text(".fishbook-caption >> nth=0") for name in RIVERS)
    assert phone.evaluate("document.documentElement.scrollWidth") <= 390


def test_long_titles_stay_within_their_panels_and_keep_their_ends():
    figure, panels = style.facets(3, 3)
    for number, axes in enumerate(panels):
        axes.set_title(f"The long western arm of the great northern reservoir, basin {number}")
    panels[0].set_ylabel(f"Fish of {RIVERS[0]}")
    assert make_legible(figure) == f"In the figure, [1] is {RIVERS[0]}."
    with warnings.catch_warnings(action="error"):
        style.png(figure)
    figure.draw_without_rendering()
    boxes = [axes._left_title.get_window_extent() for axes in panels]
    assert boxes[0].x1 < boxes[1].x0
    assert panels[2].get_title("left").endswith("basin 2")
