import re

import pytest

from fishbook.book import notebooks, papers, scorecard
from fishbook.book.chapters import PRIMER, all_scripts, chapters
from fishbook.published import printed

SCRIPTS = all_scripts()
EXHIBITS = {"mark-recapture": 6, "recruitment": 28, "stocking": 8, "spatial-growth": 10, "bioenergetics": 14}
# A claim's note is prose that suits its verdict. If a verdict moves, read the note again before changing it here.
VERDICTS = {
    "mark-recapture": "++++++--+",
    "recruitment": "??++-???",
    "stocking": "???-~+??????",
    "spatial-growth": "+++++-+++-+++~+?",
    "bioenergetics": "+?~~???????",
}


@pytest.fixture(scope="module")
def edition():
    return {script: notebooks.read(script.with_suffix(".ipynb")) for script in SCRIPTS}


@pytest.mark.parametrize("script", SCRIPTS, ids=notebooks.label)
def test_each_script_and_its_stored_notebook_are_in_step(script, edition):
    def content(notebook):
        return notebooks.sources(notebook), [
            (cell.cell_type, cell.source, notebooks.tags(cell)) for cell in notebook.cells
        ]

    assert content(edition[script]) == content(notebooks.from_script(script))


def test_every_script_is_in_the_table_of_contents():
    assert set(PRIMER.parent.rglob("*.py")) == set(SCRIPTS)


def test_the_stored_edition_is_a_small_clean_converged_paper_build(edition):
    assert sum(script.with_suffix(".ipynb").stat().st_size for script in SCRIPTS) < 20e6
    for notebook in edition.values():
        assert notebook.metadata.fishbook_run.effort == "paper"
        assert all(fit["converged"] for fit in notebooks.convergence(notebook))
        for output in (output for cell in notebooks.code_cells(notebook) for output in cell.outputs):
            assert output.output_type != "error"
            text = output.get("text") or output.data.get("text/html") or output.data.get("text/plain", "")
            assert not re.search(r"site-packages|/(home|tmp|Users|root|work)/|Warning:", text)


@pytest.mark.parametrize("chapter", chapters())
def test_every_exhibit_is_shown_and_every_published_number_is_scored(chapter, edition):
    pages = {script: edition[script] for script in chapters()[chapter].scripts}
    titled, scores = set(papers.about(chapter)["exhibits"]), scorecard.collect(pages)
    assert len(titled) == EXHIBITS[chapter]
    assert {shown["label"] for page in pages.values() for shown in notebooks.records(page, "exhibit")} == titled
    assert set(scores["exhibit"]) - {"Text"} == titled
    assert not scores.duplicated(["exhibit", "quantity"]).any()
    assert set(printed(chapter).index) <= set(zip(scores["exhibit"], scores["quantity"], strict=True))
    assert (scores.loc[scores["verdict"].isin(["differs", "not recovered"]), "note"] != "").all()


def test_each_claim_has_the_verdict_that_its_note_was_written_for(edition):
    claims = papers.claims(edition)
    signs = claims["verdict"].map({"holds": "+", "does not hold": "-", "inconclusive": "~", "cannot be tested": "?"})
    assert signs.groupby(claims["chapter"]).sum().to_dict() == VERDICTS
