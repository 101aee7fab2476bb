"""Lay out executed notebooks and prose as a Jupyter Book, and render it."""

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

from fishbook.book import generated, notebooks, pdf, proofreading, web
from fishbook.book.chapters import contents, is_study
from fishbook.errors import FishbookError, InputError
from fishbook.paths import PACKAGE, ROOT, write_text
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
    # The package links the terms, fills the Reference page and writes the downloads, so its code counts too.
    digest = hash_of_files(source, PACKAGE, ROOT / "assignments")
    stamp = site / ".source-hash"
    if stamp.exists() and stamp.read_text() == digest:
        return
    rendered, previous = _jupyter_book(source, "html"), folder / "previous"
    proofreading.require_whole(pages, {each: rendered / "chapters" / f"{notebooks.label(each)}.html" for each in pages})
    for script, notebook in pages.items():
        downloaded = rendered / "_sources" / "chapters" / f"{notebooks.label(script)}.ipynb"
        notebooks.write(web.download(notebook, repository()), downloaded)
    if with_pdf:
        one_page = _jupyter_book(source, "singlehtml")
        proofreading.require_whole(pages, dict.fromkeys(pages, one_page / "chapters" / "index.html"))
        pdf.write(one_page, rendered / pdf.NAME)
    (rendered / stamp.name).write_text(digest)
    shutil.rmtree(previous, ignore_errors=True)
    if site.exists():
        site.rename(previous)
    rendered.rename(site)
    shutil.rmtree(previous, ignore_errors=True)


def hash_of_files(*folders: Path) -> str:
    files = sorted(path for each in folders for path in each.rglob("*") if path.is_file() and path.suffix != ".pyc")
    return hashlib.sha256(b"".join(path.name.encode() + path.read_bytes() for path in files)).hexdigest()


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


def colab_link(address: str, script: Path) -> str:
    """Colab opens notebooks only from GitHub, so the workflow that publishes the site copies its downloads there."""
    notebook = f"{address.removeprefix('https://github.com/')}/blob/notebooks/{notebooks.label(script)}.ipynb"
    return (
        f"{{.fishbook-on-screen}}\n[Run this page in Google Colab](https://colab.research.google.com/github/{notebook})"
    )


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
    leave = shutil.ignore_patterns("*.py", "*.ipynb", "*.toml", "*.yml", ".*", "__pycache__")
    shutil.copytree(ROOT / "chapters", source / "chapters", ignore=leave, copy_function=shutil.copyfile)
    shutil.copyfile(ROOT / "_toc.yml", source / "_toc.yml")
    for name, text in (generated.fragments(pages, unavailable) | guide.fragments()).items():
        write_text(source / "generated" / name, text)
    titles = {ROOT / f"{entry['file']}.py": entry.get("title") for entries in contents().values() for entry in entries}
    for script, notebook in pages.items():
        notices = [STORED] if script in unavailable else []
        if notebook.metadata.fishbook_run.effort == "quick":
            notices.append(ROUGH)
        if (address := repository()) and notebooks.is_plain(notebook):
            notices.append(colab_link(address, script))
        if is_study(script):
            notices.append(generated.about_study(script.parent.name, notebook))
        # A report's figures have the names of the paper's.
        figures = notebooks.label(script) if "study" in script.stem else script.parent.name
        page = web.page(notebook, script.parent.name, titles[script], notices, source / "generated" / figures)
        notebooks.write(page, source / "chapters" / f"{notebooks.label(script)}.ipynb")
