"""What a reader meets first, and where the links lead, in a real browser."""

import re
from urllib.parse import urlsplit

import pandas as pd
import pytest

from fishbook.book import papers
from fishbook.book.chapters import chapters, contents
from fishbook.paths import ROOT

pytestmark = pytest.mark.site
SITE = ROOT / "_build" / "html"
DESKTOP, PHONE = {"width": 1280, "height": 800}, {"width": 375, "height": 700}
PATHS = list(contents())[:3]


def visit(page, name, size=DESKTOP):
    page.set_viewport_size(size)
    page.goto((SITE / f"{name}.html").as_uri())


def tally(chapter):
    verdicts = pd.read_csv(SITE.parent / "claims.csv").query("chapter == @chapter")["verdict"]
    return f"{(verdicts == 'holds').sum()} of {len(verdicts)} conclusions hold"


def hrefs(page, selector):
    return page.eval_on_selector_all(selector, "links => links.map(link => link.href)")


@pytest.mark.parametrize("chapter", chapters())
def test_a_chapters_first_screen_has_its_question_data_and_count_of_verdicts(page, chapter):
    visit(page, f"chapters/{chapter}/index")
    assert "?" in page.inner_text("article h1")
    summary = page.locator(".fishbook-summary")
    assert re.search("real|public", summary.inner_text())
    assert tally(chapter) in summary.inner_text()
    box = summary.bounding_box()
    assert box["y"] + box["height"] <= DESKTOP["height"]


@pytest.mark.parametrize("chapter", chapters())
def test_a_chapters_first_page_and_the_sidebar_divide_its_pages_into_the_same_three_paths(page, chapter):
    visit(page, f"chapters/{chapter}/index")

    def own(selector):
        addresses = [urlsplit(each).path for each in hrefs(page, selector)]
        return [each for each in addresses if f"/{chapter}/" in each and not each.endswith("index.html")]

    on_page = [own(f".fishbook-paths .sd-col:nth-child({path}) li a") for path in (1, 2, 3)]
    assert on_page == [own(f".bd-links ul.bd-sidenav:nth-of-type({path}) a") for path in (1, 2, 3)]
    assert sum(map(len, on_page)) == len(chapters()[chapter].scripts)
    assert on_page[1][0].endswith("/by-hand.html")
    assert on_page[2][0].endswith("/study.html")


def test_next_follows_each_path_and_no_two_titles_are_alike(page):
    titles = []
    for entries in contents().values():
        visit(page, entries[0]["file"])
        for entry in entries:
            assert page.url.endswith(f"{entry['file']}.html")
            titles.append(page.inner_text("article h1").rstrip("#\n").lower())
            if entry != entries[-1]:
                page.goto(hrefs(page, "a.right-next")[0])
    assert [(one, other) for one in titles for other in titles if one != other and other.endswith(f": {one}")] == []
    assert len(set(titles)) == len(titles)


@pytest.mark.parametrize("size", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_the_landing_page_has_the_ways_in_and_then_equal_cards_with_pictures_at_full_size(page, size):
    visit(page, "chapters/index", size)
    cards = page.locator(".fishbook-cards .sd-card").all()
    boxes = [card.bounding_box() for card in cards]
    assert len({(round(box["width"]), round(box["height"])) for box in boxes}) == 1
    for chapter, card in zip(chapters(), cards, strict=True):
        assert tally(chapter) in card.inner_text()
        # Figures are saved at 140 dots to the inch, and a page has 96.
        assert card.locator("img").evaluate("image => image.width / image.naturalWidth") > 0.85 * 96 / 140
    for way_in in ("primer", "own-data", "teaching"):
        assert page.locator(f"article a[href='{way_in}.html']").first.bounding_box()["y"] < size["height"]


@pytest.mark.parametrize("chapter", chapters())
def test_each_claims_link_brings_a_marked_paragraph_into_view(page, chapter):
    visit(page, f"chapters/{chapter}/index")
    links = hrefs(page, ".fishbook-claims tbody a:has(:text-is('Evidence'))")
    assert len(links) == len(papers.about(chapter)["claims"])
    for link in links:
        page.goto(link)
        page.wait_for_function(
            """() => {
                const paragraph = document.querySelector(':target').closest('p');
                const top = paragraph.getBoundingClientRect().top;
                return 0 <= top && top < innerHeight - 40 && getComputedStyle(paragraph).boxShadow != 'none';
            }""",
            timeout=10_000,
        )


def test_every_verdict_on_the_ferox_paper_says_that_it_is_on_the_preprint(page):
    for address, first in (
        ("chapters/index", ".fishbook-cards .sd-card"),
        ("chapters/mark-recapture/index", "article"),
    ):
        visit(page, address)
        assert "in the preprint" in page.locator(first).first.locator(".fishbook-tally").inner_text()
        rows = page.locator(".fishbook-claims").first.locator("tbody tr").all_inner_texts()
        assert len(rows) == len(papers.about("mark-recapture")["claims"])
        assert all("(Preprint, " in row for row in rows)


@pytest.mark.parametrize("chapter", chapters())
def test_each_count_of_analyses_beside_a_claim_is_on_the_robustness_page(page, chapter):
    counts = pd.read_csv(SITE.parent / "claims.csv").query("chapter == @chapter")["robustness"].dropna()
    assert len(counts) >= 2
    for address in ("index", "robustness"):
        visit(page, f"chapters/{chapter}/{address}")
        assert all(count in page.inner_text("article") for count in counts)
    assert page.locator("article h2").last.inner_text().startswith("For a manager")


def test_a_page_links_a_term_to_the_glossary_once_and_never_in_code(page):
    visit(page, "chapters/recruitment/by-hand")
    terms = [urlsplit(each).fragment.casefold() for each in hrefs(page, "article a[href*='glossary.html#']")]
    assert "term-carrying-capacity" in terms
    assert len(terms) == len(set(terms))
    assert page.locator("article :is(pre, code) a[href*='glossary']").count() == 0
