"""The built site in a real browser, with the network off. `make test-site` runs these after a build."""

import re
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pytest

from fishbook.book import notebooks
from fishbook.book.chapters import all_scripts
from fishbook.paths import ROOT

pytestmark = pytest.mark.site
SITE = ROOT / "_build" / "html"
PAGES = sorted(
    path.relative_to(ROOT).with_suffix(".html").as_posix()
    for kind in ("md", "py")
    for path in (ROOT / "chapters").rglob(f"*.{kind}")
)
CUT_OFF_WITH_NO_SIGN = """() => [...document.querySelectorAll('article :is(div, span, mjx-container)')]
    .filter(box => box.checkVisibility() && box.querySelector('mjx-math, table'))
    .filter(box => box.scrollWidth > box.clientWidth + 2 && getComputedStyle(box).overflowX != 'visible')
    .filter(box => !getComputedStyle(box).backgroundImage.includes('gradient')
        || box.querySelector('mjx-math, table').getBoundingClientRect().left < box.getBoundingClientRect().left - 2)
    .map(box => box.className)"""


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole_and_fits_a_phone(page, name):
    faults = []
    page.on("requestfailed", lambda request: faults.append(request.url))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto((SITE / name).as_uri())
    page.evaluate("window.MathJax?.startup?.promise")
    assert faults == []
    assert page.locator("mjx-merror").count() == 0
    assert page.locator("article .math").count() == page.locator("article .math mjx-container").count()
    images = page.eval_on_selector_all("article img", "images => images.map(image => [image.naturalWidth, image.alt])")
    assert all(width > 0 and " " in alt for width, alt in images)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert page.evaluate(CUT_OFF_WITH_NO_SIGN) == []
    assert "{glue" not in page.inner_text("article")
    for link in map(urlsplit, set(page.eval_on_selector_all("a[href]", "links => links.map(link => link.href)"))):
        if link.scheme == "file":
            target = Path(url2pathname(link.path))
            assert target.exists(), link
            assert not link.fragment or f'id="{unquote(link.fragment)}"' in target.read_text(encoding="utf-8"), link


@pytest.mark.parametrize(
    ("query", "first"),
    [
        ("Rannoch", "mark-recapture"),
        ("walleye Table 2", "spatial-growth/models.html#spatial-growth-table-2"),
        ("Varkey Fig. 4", "stocking/landscape.html#stocking-figure-4"),
        ("Cahill et al. (2020) fig 7", "spatial-growth/comparison.html#spatial-growth-figure-7"),
        ("escapement goal", "recruitment/second-study.html"),
        ("two-event", "mark-recapture/second-study.html"),
        ("R-hat", "glossary.html#term-R-hat"),
    ],
)
def test_search_finds_the_right_page_first(page, query, first):
    page.goto((SITE / "search.html").as_uri() + f"?q={query}")
    assert first in page.wait_for_selector("#search-results li a").get_attribute("href")


def test_an_excerpt_holds_no_folded_code(page):
    page.goto((SITE / "search.html").as_uri())
    html = (SITE / "chapters/spatial-growth/models.html").read_text(encoding="utf-8")
    text = page.evaluate("html => Search.htmlToText(html)", html)
    assert "Scorecard</span>" in html
    assert "von Bertalanffy" in text
    assert "import" not in text


def test_a_tap_on_a_solutions_title_opens_it(page):
    faults = []
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.goto((SITE / "chapters/stocking/exercises.html").as_uri())
    solution = page.locator(".solution").first
    solution.scroll_into_view_if_needed()
    folded, title = solution.bounding_box()["height"], solution.locator(".admonition-title a").bounding_box()
    page.mouse.click(title["x"] + 10, title["y"] + 5)
    page.wait_for_function("height => document.querySelector('.solution').offsetHeight > 3 * height", arg=folded)
    assert (faults, urlsplit(page.url).fragment) == ([], "")
    assert page.locator(".exercise .caption-number").first.text_content().strip() == "Exercise 1"
    assert page.locator("a[href$='exercises.ipynb']").count() > 0


def test_the_scorecards_notes_can_be_read_without_scrolling_sideways(page):
    page.set_viewport_size({"width": 1280, "height": 800})
    page.goto((SITE / "chapters/scorecard.html").as_uri())
    page.eval_on_selector_all("details.sd-dropdown", "folds => folds.forEach(fold => fold.open = true)")
    boxes = page.eval_on_selector_all(
        ".fishbook-notes", "notes => notes.map(each => [each.clientWidth, each.scrollWidth])"
    )
    assert len(boxes) > 20
    assert all(500 < shown == whole for shown, whole in boxes)


def test_the_planner_answers(page):
    page.goto((SITE / "chapters/stocking/planner.html").as_uri())
    assert "Stock at most" in page.text_content("output[name=answer]")
    page.fill("[name=target]", "90")
    assert page.text_content("output[name=answer]") == "No density reaches the target."


@pytest.mark.parametrize("script", all_scripts(), ids=notebooks.label)
def test_a_downloaded_notebook_has_all_the_code_that_the_build_ran(script):
    download = notebooks.read(SITE / "_sources" / script.relative_to(ROOT).with_suffix(".ipynb"))
    code, ran = (notebooks.code_cells(each) for each in (download, notebooks.from_script(script)))
    assert code[0].id == "install"
    assert [cell.source for cell in code[1:]] == [cell.source for cell in ran]
    assert not [cell.source for cell in download.cells if re.search(r"\{glue|\{doc\}|```\{", cell.source)]


def test_the_site_links_to_a_pdf_only_if_it_has_one(page):
    page.goto((SITE / "chapters/index.html").as_uri())
    assert page.locator("a[href$='fishbook.pdf']").count() == (SITE / "fishbook.pdf").exists()
