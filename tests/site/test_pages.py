"""The built site in a real browser, with the network off. `make test-site` runs these after a build."""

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


@pytest.fixture
def page(offline_browser):
    page = offline_browser.new_page()
    yield page
    page.close()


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
    assert "{glue" not in page.inner_text("article")
    for link in map(urlsplit, set(page.eval_on_selector_all("a[href]", "links => links.map(link => link.href)"))):
        if link.scheme == "file":
            target = Path(url2pathname(link.path))
            assert target.exists(), link
            assert not link.fragment or f'id="{unquote(link.fragment)}"' in target.read_text(encoding="utf-8"), link


def test_search_finds_a_chapter(page):
    page.goto((SITE / "search.html").as_uri() + "?q=Rannoch")
    page.wait_for_selector("#search-results a[href*=mark-recapture]")


def test_a_solution_unfolds_and_its_notebook_can_be_downloaded(page):
    page.goto((SITE / "chapters/mark-recapture/exercises.html").as_uri())
    solution = page.locator(".solution").first
    folded = solution.bounding_box()["height"]
    solution.locator(".admonition-title").click(position={"x": 15, "y": 10})
    page.wait_for_function("height => document.querySelector('.solution').offsetHeight > 3 * height", arg=folded)
    assert page.locator("a[href$='exercises.ipynb']").count() > 0


def test_the_planner_answers(page):
    page.goto((SITE / "chapters/stocking/planner.html").as_uri())
    assert "Stock at most" in page.text_content("output[name=answer]")
    page.fill("[name=target]", "90")
    assert page.text_content("output[name=answer]") == "No density reaches the target."


@pytest.mark.parametrize("script", all_scripts(), ids=notebooks.label)
def test_a_downloaded_notebook_has_all_the_code_that_the_build_ran(script):
    download = notebooks.read(SITE / "_sources" / script.relative_to(ROOT).with_suffix(".ipynb"))
    code, ran = (notebooks.code_cells(each) for each in (download, notebooks.from_script(script)))
    # A cell's second figure is in a cell of its own, which has no code.
    assert [cell.source for cell in code if cell.source] == [cell.source for cell in ran]


def test_the_site_links_to_a_pdf_only_if_it_has_one(page):
    page.goto((SITE / "chapters/index.html").as_uri())
    assert page.locator("a[href$='fishbook.pdf']").count() == (SITE / "fishbook.pdf").exists()
