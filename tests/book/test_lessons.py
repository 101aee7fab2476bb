"""The students' pages, as stored and as just built. The limits were fixed before the pages were written."""

import pytest

from fishbook.book import notebooks
from fishbook.book.chapters import chapters
from fishbook.paths import ROOT

MOST_SDS_APART, WIDTHS = 0.3, (0.8, 1.25)
EDITIONS = [
    pytest.param(ROOT, id="stored"),
    pytest.param(ROOT / "_build" / "html" / "_sources", id="built", marks=pytest.mark.site),
]


@pytest.fixture(params=EDITIONS)
def edition(request):
    return lambda chapter, page: notebooks.read(request.param / "chapters" / chapter / f"{page}.ipynb")


@pytest.mark.parametrize("chapter", chapters())
def test_the_model_built_by_hand_has_the_posterior_of_the_package(edition, chapter):
    rows = [row for table in notebooks.records(edition(chapter, "by-hand"), "beside") for row in table]
    assert len(rows) >= 3
    for row in rows:
        assert abs(row["gap"]) <= MOST_SDS_APART, row
        assert WIDTHS[0] <= row["ratio"] <= WIDTHS[1], row


@pytest.mark.parametrize("chapter", chapters())
def test_the_solutions_pass_the_self_checks(edition, chapter):
    checks = list(notebooks.records(edition(chapter, "exercises"), "self_check"))
    assert checks
    assert [check["name"] for check in checks if not check["right"]] == []


@pytest.mark.parametrize("chapter", chapters())
def test_a_report_ends_with_methods_that_cite_each_of_its_references(edition, chapter):
    last = notebooks.code_cells(edition(chapter, "study"))[-1].outputs[-1]
    methods = last.metadata.fishbook.methods
    for reference in methods.references:
        assert reference.replace(".", ",").partition(",")[0] in methods.text
