"""Print Jupyter Book's one-page edition to PDF. LaTeX would lose the tables, which are HTML."""

import shutil
from importlib.util import find_spec
from pathlib import Path

from fishbook.errors import FishbookError

NAME = "fishbook.pdf"
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
# A4 less its margins, in CSS pixels.
MARGIN_MM, WIDTH = 18, 657
PAGE_NUMBER = '<div style="width: 100%; text-align: center; font-size: 9px"><span class="pageNumber"></span></div>'


def browser_on_path() -> str | None:
    return next(filter(None, map(shutil.which, BROWSERS)), None)


def require_browser() -> None:
    """Asked before the build, which is long."""
    if not find_spec("playwright"):
        raise FishbookError("A PDF needs playwright. Install it with 'pip install playwright'.")
    if not browser_on_path():
        raise FishbookError(f"A PDF needs Chromium, Chrome or Edge. Put one on PATH, as {' or '.join(BROWSERS)}.")


def write(rendered: Path, target: Path) -> None:
    from playwright.sync_api import Error, sync_playwright

    # Sphinx writes the page's addresses as if it were in the top folder.
    one_page = shutil.copyfile(rendered / "chapters" / "index.html", rendered / "index.html")
    try:
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(
                executable_path=browser_on_path(), args=["--disable-background-networking"]
            )
            page = browser.new_context(offline=True, viewport={"width": WIDTH, "height": 1000}).new_page()
            page.emulate_media(media="print", color_scheme="light")
            page.goto(one_page.as_uri(), timeout=0)
            page.evaluate("MathJax.startup.promise")
            page.evaluate(Path(__file__).with_suffix(".js").read_text(encoding="utf-8"))
            page.pdf(
                path=target,
                format="A4",
                margin=dict.fromkeys(("top", "right", "bottom", "left"), f"{MARGIN_MM}mm"),  # type: ignore[arg-type]
                print_background=True,
                outline=True,
                tagged=True,
                display_header_footer=True,
                header_template="<span></span>",
                footer_template=PAGE_NUMBER,
            )
    except Error as error:
        raise FishbookError(f"The browser could not print the book: {error.message.splitlines()[0]}") from None
