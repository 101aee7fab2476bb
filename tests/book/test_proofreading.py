"""The check that every build makes of its rendered pages."""

import base64
import hashlib
from pathlib import Path

import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from fishbook.book import notebooks, papers, proofreading, web
from fishbook.book.chapters import all_scripts
from fishbook.errors import FishbookError

CAPTION = "<p>Posterior medians.</p>"
OUTPUTS = [
    new_output("display_data", {"image/png": base64.b64encode(b"fish").decode(), "text/plain": "A map"}),
    new_output("display_data", {"text/html": CAPTION, "text/plain": "First caption"}),
    new_output("stream", text="Divergences: 0\n"),
    new_output("display_data", {"text/html": CAPTION, "text/plain": "Second caption"}),
]
RENDERED = [
    f'<img src="../_images/{hashlib.sha256(b"fish").hexdigest()}.png">',
    CAPTION,
    "<pre>Divergences: 0</pre>",
    CAPTION,
]
PAGES = {Path("pond/page.py"): new_notebook(cells=[new_markdown_cell("# Pond"), new_code_cell(outputs=OUTPUTS)])}


def proofread(outputs, folder):
    # The folded code has the same words as the outputs, and must not be taken for them.
    code = f'<div class="cell_input">{"".join(RENDERED)}</div>'
    (folder / "page.html").write_text(f'{code}<div class="cell_output">{"".join(outputs)}</div>')
    proofreading.require_whole(PAGES, dict.fromkeys(PAGES, folder / "page.html"))


@pytest.mark.parametrize(("lost", "named"), [(0, "A map"), (2, "Divergences"), (3, "Second caption")])
def test_any_lost_output_stops_the_build_and_is_named(lost, named, tmp_path):
    proofread(RENDERED, tmp_path)
    with pytest.raises(FishbookError, match=f"pond/page lacks an output of cell 2: {named}"):
        proofread(RENDERED[:lost] + RENDERED[lost + 1 :], tmp_path)


def cell(*outputs):
    return f'<div id="pond-figure-1"><div class="cell_output">{"".join(outputs)}</div></div>'


def caption(label):
    return f'<div class="output"><p><strong>{label}.</strong> Fish.</p></div>'


@pytest.mark.parametrize(
    ("html", "faults"),
    [
        (cell("<img>", caption("Figure 1")) + '<p id="pond-many">', []),
        (cell("<img>", caption("Figure 1")) + '<p><span id="pond-many">', []),
        (cell(caption("Figure 10"), caption("Figure 1")) + '<p id="pond-many">', ["its caption"]),
        (cell() + '<section id="pond-many">', ["its caption", "a paragraph"]),
        ("", ["its caption", "a paragraph"]),
    ],
)
def test_a_link_must_lead_to_its_own_caption_or_paragraph(html, faults, monkeypatch):
    paper = {"exhibits": {"Figure 1": ""}, "claims": [{"claim": "Many fish.", "evidence": "many"}]}
    monkeypatch.setattr(papers, "about", lambda _: paper)
    places = {tag["id"]: tag for tag in BeautifulSoup(html, "html.parser").select("[id]")}
    assert [fault.rpartition("lead to ")[2] for fault in proofreading.stray_links("pond", places)] == faults


@pytest.mark.parametrize("script", all_scripts(), ids=notebooks.label)
def test_a_page_keeps_every_output_in_a_cell_that_has_source(script, tmp_path):
    stored = notebooks.read(script.with_suffix(".ipynb"))
    page = web.page(stored, script.parent.name, None, [], tmp_path)
    kept = [output for cell in notebooks.code_cells(page) if cell.source for output in cell.outputs]
    assert kept == [output for cell in notebooks.code_cells(stored) for output in cell.outputs]
