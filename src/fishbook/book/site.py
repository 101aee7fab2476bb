"""Lay out executed notebooks and prose as a Jupyter Book, and render it."""

import base64
import copy
import hashlib
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

from nbformat import NotebookNode

from fishbook.book import generated, notebooks
from fishbook.errors import FishbookError
from fishbook.paths import ROOT, write_text

ROUGH = """```{warning}
This page was computed at `quick` effort. Its results are rough, and its fits may not have converged.
```"""
STORED = """```{note}
The source data could not be had for this build, so this page shows the outputs of the stored edition.
```"""


def render(pages: Mapping[Path, NotebookNode], unavailable: Mapping[Path, str], folder: Path) -> None:
    """The previous site stays whole until the new one is complete. Any Sphinx warning is an error."""
    source, site = folder / "source", folder / "html"
    _stage(pages, unavailable, source)
    files = sorted(path for path in source.rglob("*") if path.is_file())
    digest = hashlib.sha256(b"".join(path.name.encode() + path.read_bytes() for path in files)).hexdigest()
    stamp = site / ".source-hash"
    if stamp.exists() and stamp.read_text() == digest:
        return
    jupyter_book = [sys.executable, "-X", "utf8", "-c", "from jupyter_book.cli.main import main; main()"]
    result = subprocess.run(
        [*jupyter_book, "build", "-W", "--keep-going", "-q", str(source)], capture_output=True, encoding="utf-8"
    )
    if result.returncode:
        complaints = result.stderr.partition("Traceback (most recent call last)")[0].strip() or result.stderr[-2000:]
        raise FishbookError(f"Jupyter Book could not render the site:\n{complaints}")
    rendered, previous = source / "_build" / "html", folder / "previous"
    (rendered / stamp.name).write_text(digest)
    shutil.rmtree(previous, ignore_errors=True)
    if site.exists():
        site.rename(previous)
    rendered.rename(site)
    shutil.rmtree(previous, ignore_errors=True)


def _stage(pages: Mapping[Path, NotebookNode], unavailable: Mapping[Path, str], source: Path) -> None:
    shutil.rmtree(source, ignore_errors=True)
    leave = shutil.ignore_patterns("*.py", "*.ipynb", "*.toml", ".*", "__pycache__")
    shutil.copytree(ROOT / "chapters", source / "chapters", ignore=leave, copy_function=shutil.copyfile)
    for name in ("_config.yml", "_toc.yml"):
        shutil.copyfile(ROOT / name, source / name)
    for name, text in generated.fragments(pages, unavailable).items():
        write_text(source / "generated" / name, text)
    for script, notebook in pages.items():
        notices = [STORED] * (script in unavailable) + [ROUGH] * (notebook.metadata.fishbook_run.effort == "quick")
        if script.stem == "study":
            notices.append(generated.about_study(script.parent.name, notebook))
        # A report's figures have the names of the paper's.
        figures = notebooks.label(script) if script.stem.endswith("study") else script.parent.name
        page = _for_the_web(notebook, notices, source / "generated" / figures)
        notebooks.write(page, source / "chapters" / f"{notebooks.label(script)}.ipynb")


def _for_the_web(notebook: NotebookNode, notices: list[str], figures: Path) -> NotebookNode:
    """Add notices and alt text, fold code away, and copy out each figure so that other pages can show it."""
    page = copy.deepcopy(notebook)
    for cell in page.cells:
        tags = notebooks.tags(cell)
        if cell.cell_type == "code" and not {"show-input", "solution", "self-check"} & set(tags) and not notebooks.is_plain(page):
            visible = any(not next(iter(output.get("data", "x"))).startswith("application/") for output in cell.outputs)
            only_source = cell.source.startswith("page.source(") and "\n" not in cell.source
            tags.append("remove-input" if only_source else "hide-input" if visible else "hide-cell")
            if "parameters" in tags:
                cell.metadata["mystnb"] = {"code_prompt_show": "Show the settings"}
        cell.metadata["tags"] = tags
        if "alt" in cell.metadata:
            cell.metadata["mystnb"] = {"image": {"alt": cell.metadata.pop("alt")}}
        for output in cell.get("outputs", []):
            if figure := output.get("metadata", {}).get("fishbook", {}).get("figure"):
                cell.metadata["mystnb"] = {"image": {"alt": figure["alt"]}}
                figures.mkdir(parents=True, exist_ok=True)
                (figures / f"{figure['name']}.png").write_bytes(base64.b64decode(output.data["image/png"]))
    title, _, rest = page.cells[0].source.partition("\n")
    page.cells[0].source = "\n\n".join([title, *notices, rest])
    return page
