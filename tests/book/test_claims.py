"""How scorecard rows become the verdict on a claim, and the outcome of an exhibit."""

from pathlib import Path

import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

from fishbook.book import papers, scorecard
from fishbook.display.scorecard import Scorecard, rows_in_html
from fishbook.errors import FishbookError

REAL, SUMS, SIMULATED = scorecard.BASES


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([(REAL, "agrees"), (REAL, "shown")], ("holds", REAL)),
        ([(REAL, "agrees"), (REAL, "differs")], ("inconclusive", REAL)),
        ([(REAL, "differs"), (REAL, "differs"), (REAL, "shown")], ("does not hold", REAL)),
        ([(REAL, "agrees"), (SUMS, "agrees")], ("holds", SUMS)),
        ([(SIMULATED, "recovered")], ("cannot be tested", SIMULATED)),
        ([(SIMULATED, "not recovered"), (REAL, "agrees")], ("holds", REAL)),
        ([(REAL, "shown")], ("cannot be tested", REAL)),
    ],
)
def test_only_rows_that_could_have_failed_on_real_numbers_decide_a_claim(rows, expected):
    words = {"published": "none", "reproduced": 3.0, "tolerance": "", "error": 0.0}
    assert papers.verdict(pd.DataFrame(rows, columns=["basis", "verdict"]).assign(**words)) == expected


@pytest.mark.parametrize(("error", "expected"), [(0.0, "does not hold"), (0.2, "does not hold"), (0.3, "inconclusive")])
def test_a_miss_that_our_own_monte_carlo_error_could_explain_is_inconclusive(error, expected):
    row = {"basis": REAL, "verdict": "differs", "published": "21", "reproduced": 19.5, "tolerance": 1.0, "error": error}
    assert papers.verdict(pd.DataFrame([row])) == (expected, REAL)


def edition_of(*records):
    outputs = [new_output("display_data", {}, metadata={"fishbook": record}) for record in records]
    return {Path("a/page.py"): new_notebook(cells=[new_code_cell(outputs=outputs)])}


@pytest.fixture
def one_claim(monkeypatch):
    claim = {"claim": "Many.", "where": "Abstract", "rows": ["Text | N"], "evidence": "e", "note": "We get {0:.0f}."}
    paper = {"version": "Preprint", "claims": [claim | {"robustness": "Many fish"}]}
    monkeypatch.setattr(papers, "about", lambda chapter: paper)
    return {"scores": [{"exhibit": "Text", "quantity": "N", "reproduced": 70.6, "basis": REAL, "verdict": "agrees"}]}


def test_a_claim_gives_its_place_in_the_version_that_we_read_and_its_count_of_analyses(one_claim):
    claims = papers.claims(edition_of(one_claim, {"robustness": {"Many fish": "22 of 24"}}))
    assert claims[papers.CLAIM_COLUMNS].to_numpy().tolist() == [
        ["a", "Many.", "holds", REAL, "We get 71.", "Preprint, Abstract", "22 of 24"]
    ]


def test_a_claim_that_names_a_missing_row_or_count_stops_the_build(one_claim):
    with pytest.raises(FishbookError, match="counts the analyses for 'Many fish'"):
        papers.claims(edition_of(one_claim))
    with pytest.raises(FishbookError, match=r"no page scores: Text \| N"):
        papers.claims(edition_of({"scores": [one_claim["scores"][0] | {"quantity": "S"}]}))


def test_a_refit_that_misses_is_counted_as_a_refit_whatever_caption_came_first():
    scores = [
        {"exhibit": "Figure 4", "quantity": name, "basis": REAL, "verdict": name} for name in ("agrees", "differs")
    ]
    records = [{"exhibit": {"label": "Figure 4", "basis": basis}} for basis in (SUMS, REAL)] + [{"scores": scores}]
    [row] = scorecard.exhibits(edition_of(*records)).itertuples()
    assert (row.basis, row.outcome) == (REAL, "Some held")


def test_a_truth_that_we_assumed_is_never_shown_as_published():
    card = Scorecard("bioenergetics", SIMULATED)
    card.recovered("Figure 5", "m", pd.Series(range(100)).to_numpy(), truth=43.21)
    card.shown("Table 5", "pikeminnow: gap in BIC", 700, "Not a test.")
    html = rows_in_html(pd.DataFrame(card.scores))
    assert card.scores[0].published == ""
    assert 'published</th><th class="text">our assumed truth' in html
    assert "<td class=short></td><td class=short>43.2</td>" in html


@pytest.mark.parametrize(("value", "usual"), [(13.82, "pass"), (13.2, "fail")])
def test_a_wider_tolerance_says_whether_the_usual_one_is_met(value, usual):
    card = Scorecard("spatial-growth")
    card.within("Figure 3", "worst MARE of by-lake, scenarios pooled (%)", value, 1, why="It is simulated.")
    assert (card.scores[0].verdict, card.scores[0].note) == (
        "agrees",
        f"It is simulated. This row would {usual} the usual one.",
    )


def test_a_count_is_shown_as_a_whole_number_beside_published_words():
    card = Scorecard("spatial-growth")
    card.claim("Text", "effects of density on other meshes that exclude zero", 5, False)
    assert "<td class=short>none</td><td class=short>5</td>" in rows_in_html(pd.DataFrame(card.scores))
