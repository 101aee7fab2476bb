"""The PDF as printed, read back. The build checks only the page that it is printed from."""

import base64
import io
import re
import unicodedata
from collections import Counter

import pytest
from bs4 import BeautifulSoup
from PIL import Image
from pypdf import PdfReader

from fishbook.book import notebooks, papers
from fishbook.book.chapters import all_scripts, chapters
from fishbook.paths import ROOT

SITE = ROOT / "_build" / "html"
pytestmark = [pytest.mark.site, pytest.mark.skipif(not (SITE / "fishbook.pdf").exists(), reason="built with no PDF")]


def letters(text):
    """Line breaks and ligatures are the printer's."""
    return re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", text).lower())


def test_the_pdf_has_every_figure_and_every_exhibits_caption_and_table():
    printed = PdfReader(SITE / "fishbook.pdf")
    text = letters("".join(re.sub(r"\d+\s*$", "", page.extract_text()) for page in printed.pages))
    drawn = [each.get_object() for page in printed.pages for each in page["/Resources"].get("/XObject", {}).values()]
    sizes = Counter((each["/Width"], each["/Height"]) for each in drawn if each["/Subtype"] == "/Image")
    figures, exhibits = Counter(), set()
    for script in all_scripts():
        notebook = notebooks.read(SITE / "_sources" / script.relative_to(ROOT).with_suffix(".ipynb"))
        outputs = [output for cell in notebooks.code_cells(notebook) for output in cell.outputs if "data" in output]
        for number, output in enumerate(outputs):
            if "image/png" in output.data:
                figures[Image.open(io.BytesIO(base64.b64decode(output.data["image/png"]))).size] += 1
            if label := output.metadata.get("fishbook", {}).get("exhibit", {}).get("label"):
                exhibits.add((script.parent.name, label))
                assert letters(f"{label} {output.data['text/plain']}") in text, (script, label)
                if label.startswith("Table"):
                    last_row = BeautifulSoup(outputs[number + 1].data["text/html"], "html.parser").select("tr")[-1]
                    assert letters(last_row.get_text()) in text, (script, label)
    assert figures - sizes == Counter()
    assert exhibits == {(chapter, label) for chapter in chapters() for label in papers.about(chapter)["exhibits"]}
    assert len(exhibits) == 66
