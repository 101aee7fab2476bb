"""Lay out executed notebooks and prose as a Jupyter Book, and render it."""

import base64
import copy
import hashlib
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

import yaml
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from fishbook.book import generated, notebooks, pdf
from fishbook.book.chapters import is_study
from fishbook.errors import FishbookError, InputError
from fishbook.paths import ROOT, write_text
from fishbook.studies import guide

ROUGH = """```{warning}
This page was computed at `quick` effort. Its results are rough, and its fits may not have converged.
```"""
STORED = """```{note}
The source data could not be had for this build, so this page shows the outputs of the stored edition.
```"""
PDF_LINK = f'<p class="fishbook-on-screen">The whole book is also <a href="../{pdf.NAME}">one PDF</a>.</p>\n'


def repository() -> str | None:
    """The book's address on GitHub, if it has been given one."""
    address = os.environ.get("FISHBOOK_REPOSITORY", "").rstrip("/").removesuffix(".git")
    if address and not re.fullmatch(r"https://github\.com/[\w.-]+/[\w.-]+", address):
        raise InputError(f"FISHBOOK_REPOSITORY is '{address}'. Write it as https://github.com/OWNER/NAME, or unset it.")
    return address or None


def render(pages: Mapping[Path, NotebookNode], unavailable: Mapping[Path, str], folder: Path, with_pdf: bool) -> None:
    """The previous site stays whole until the new one is complete. Any Sphinx warning is an error."""
    source, site = folder / "source", folder / "html"
    _stage(pages, unavailable, source)
    write_text(source / "_config.yml", configuration(repository()))
    write_text(source / "generated" / "pdf.md", PDF_LINK if with_pdf else "")
    files = sorted(path for path in source.rglob("*") if path.is_file())
    digest = hashlib.sha256(b"".join(path.name.encode() + path.read_bytes() for path in files)).hexdigest()
    stamp = site / ".source-hash"
    if stamp.exists() and stamp.read_text() == digest:
        return
    rendered, previous = _jupyter_book(source, "html"), folder / "previous"
    if with_pdf:
        pdf.write(_jupyter_book(source, "singlehtml"), rendered / pdf.NAME)
    (rendered / stamp.name).write_text(digest)
    shutil.rmtree(previous, ignore_errors=True)
    if site.exists():
        site.rename(previous)
    rendered.rename(site)
    shutil.rmtree(previous, ignore_errors=True)


def configuration(address: str | None) -> str:
    """`_config.yml`, with buttons for each page's source and for Binder if there is an address to link to."""
    settings = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    if address:
        settings["sphinx"]["config"]["html_theme_options"] |= {
            "repository_url": address,
            "repository_branch": "main",
            "use_repository_button": True,
            "use_source_button": True,
            "launch_buttons": {"binderhub_url": "https://mybinder.org", "notebook_interface": "jupyterlab"},
        }
    return yaml.safe_dump(settings)


def _jupyter_book(source: Path, builder: str) -> Path:
    command = [sys.executable, "-X", "utf8", "-c", "from jupyter_book.cli.main import main; main()"]
    options = ["--builder", builder, "-W", "--keep-going", "-q"]
    result = subprocess.run([*command, "build", *options, str(source)], capture_output=True, encoding="utf-8")
    if result.returncode:
        complaints = result.stderr.partition("Traceback (most recent call last)")[0].strip() or result.stderr[-2000:]
        raise FishbookError(f"Jupyter Book could not render the site:\n{complaints}")
    return source / "_build" / builder


def _stage(pages: Mapping[Path, NotebookNode], unavailable: Mapping[Path, str], source: Path) -> None:
    shutil.rmtree(source, ignore_errors=True)
    leave = shutil.ignore_patterns("*.py", "*.ipynb", "*.toml", ".*", "__pycache__")
    shutil.copytree(ROOT / "chapters", source / "chapters", ignore=leave, copy_function=shutil.copyfile)
    shutil.copyfile(ROOT / "_toc.yml", source / "_toc.yml")
    for name, text in (generated.fragments(pages, unavailable) | guide.fragments()).items():
        write_text(source / "generated" / name, text)
    for script, notebook in pages.items():
        notices = [STORED] if script in unavailable else []
        if notebook.metadata.fishbook_run.effort == "quick":
            notices.append(ROUGH)
        if is_study(script):
            notices.append(generated.about_study(script.parent.name, notebook))
        # A report's figures have the names of the paper's.
        figures = notebooks.label(script) if "study" in script.stem else script.parent.name
        page = _for_the_web(notebook, notices, source / "generated" / figures)
        notebooks.write(page, source / "chapters" / f"{notebooks.label(script)}.ipynb")


def _for_the_web(notebook: NotebookNode, notices: list[str], figures: Path) -> NotebookNode:
    """Add notices and alt text, fold code away, and copy out each figure so that other pages can show it."""
    page = copy.deepcopy(notebook)
    page.cells = [part for cell in page.cells for part in _one_figure_each(cell)]
    for cell in page.cells:
        tags = notebooks.tags(cell)
        if (
            cell.cell_type == "code"
            and not {"show-input", "solution", "self-check"} & set(tags)
            and not notebooks.is_plain(page)
        ):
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


def _one_figure_each(cell: NotebookNode) -> list[NotebookNode]:
    """Alt text belongs to a cell, so a cell's later figures go on in cells without code."""
    parts, outputs, has_figure = [cell], cell.get("outputs", []), False
    if outputs:
        cell.outputs = []
    for output in outputs:
        if "figure" in output.get("metadata", {}).get("fishbook", {}):
            if has_figure:
                parts.append(new_code_cell(id=f"{cell.id}-{len(parts)}", metadata={"tags": ["remove-input"]}))
            has_figure = True
        parts[-1].outputs.append(output)
    return parts
