"""Read the rendered book beside its notebooks. Sphinx can lose an output, or misplace a link, with no warning."""

import base64
import hashlib
import re
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath

from bs4 import BeautifulSoup, Tag
from nbformat import NotebookNode

from fishbook.book import notebooks, papers
from fishbook.errors import FishbookError


def require_whole(pages: Mapping[Path, NotebookNode], files: Mapping[Path, Path]) -> None:
    """`files` has the HTML file of each notebook. In the one-page edition, that is the same file for all."""
    parsed = {file: BeautifulSoup(file.read_text(encoding="utf-8"), "html.parser") for file in set(files.values())}
    faults: list[str] = []
    for file, html in parsed.items():
        faults += lost_outputs({script: pages[script] for script in pages if files[script] == file}, html)
    for chapter in dict.fromkeys(script.parent.name for script in pages if (script.parent / "paper.yml").exists()):
        own = {files[script] for script in pages if script.parent.name == chapter}
        places = {str(tag["id"]): tag for file in own for tag in parsed[file].select("[id]")}
        faults += stray_links(chapter, places)
    if faults:
        raise FishbookError("\n  ".join(["The rendered book is not whole, so it was not kept:", *faults]))


def lost_outputs(pages: Mapping[Path, NotebookNode], html: BeautifulSoup) -> Iterator[str]:
    """Outputs are sought in order, so that one caption cannot stand in for another with the same words."""
    shown, reached = "".join(map(_as_read, html.select("div.cell_output"))), 0
    for script, notebook in pages.items():
        for number, cell in enumerate(notebook.cells, 1):
            for output in cell.get("outputs", []):
                wanted = _as_made(output)
                if (place := shown.find(wanted, reached)) >= 0:
                    reached = place + len(wanted)
                else:
                    about = output.get("text") or output.data.get("text/plain", "")
                    yield f"{notebooks.label(script)} lacks an output of cell {number}: {about[:60]}"


def stray_links(chapter: str, places: Mapping[str, Tag]) -> Iterator[str]:
    paper = papers.about(chapter)
    for label in paper["exhibits"]:
        place = places.get(papers.anchor(chapter, label))
        # Only a figure's own image may stand between the link and the caption.
        first = place.select_one(".cell_output > .output") if place else None
        if first is None or not first.get_text().startswith(f"{label}. "):
            yield f"The link to {label} of {chapter} does not lead to its caption"
    for claim in paper["claims"]:
        place = places.get(papers.anchor(chapter, claim["evidence"]))
        if place is None or not (place.name == "p" or place.find_parent("p")):
            yield f"The link from the claim '{claim['claim']}' does not lead to a paragraph"


def _as_made(output: NotebookNode) -> str:
    data = output.get("data", {})
    if "text/html" in data:
        return _as_read(BeautifulSoup(data["text/html"], "html.parser"))
    if "image/png" in data:
        # myst-nb names an image's file by its hash.
        return hashlib.sha256(base64.b64decode(data["image/png"])).hexdigest()
    return re.sub(r"\s", "", output.get("text") or data.get("text/plain", ""))


def _as_read(html: Tag) -> str:
    """The text without its spaces, and the name of each image in its place."""
    for image in html.select("img"):
        image.string = PurePosixPath(str(image["src"])).stem
    return re.sub(r"\s", "", html.get_text())
