"""Imports point one way: studies, then the papers' science, then the helper that they share."""

import pytest

from fishbook.book import notebooks
from fishbook.book.chapters import all_scripts, chapters, is_study
from fishbook.caching import imported_files, reached_files
from fishbook.paths import PACKAGE

HELPER = {"inference", "display"}
SCIENCE = {name.replace("-", "_") for name in chapters()}
ALLOWED = {"inference": set(), "display": {"inference"}} | dict.fromkeys(SCIENCE, HELPER)
ALLOWED |= {"classroom": HELPER | SCIENCE}
ALLOWED |= {"book": HELPER | {"studies", "classroom"}, "studies": HELPER | SCIENCE | {"book", "released"}}
ALLOWED |= {"released": {*ALLOWED}, "inputs": set()}
# Modules that only the notebooks of earlier releases import.
KEPT = {
    path for path in PACKAGE.rglob("*.py") if path.read_text(encoding="utf-8").startswith('"""Kept for the notebooks')
}
BORROWED_FROM_BOOK = {"chapters", "execute", "notebooks", "generated"}
# These show the public `data.read` or `ModelReport` at work, on simulated tables or on a second study.
READING_TABLES = ("by-hand", "exercises", "second-study", "fast-form", "change-the-model")


def room(file):
    """None for the helper's own modules, which lie at the top of the package."""
    first, *rest = file.relative_to(PACKAGE).parts
    return first if rest else None


def imported_by(files):
    return {file for path in files for file in imported_files(path.read_text(encoding="utf-8"))}


def names_in(package, files):
    return {file.stem for file in files if room(file) == package} - {"__init__"}


def test_every_package_has_a_rule():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(ALLOWED)


@pytest.mark.parametrize("package", sorted(ALLOWED))
def test_a_package_imports_only_what_lies_below_it(package):
    """A paper's `data.py` is the public door to its reader, and holds nothing else."""
    files = [path for path in (PACKAGE / package).rglob("*.py") if not (package in SCIENCE and path.name == "data.py")]
    assert not imported_by(set(files) - KEPT) & KEPT
    assert {room(file) for file in imported_by(set(files) - KEPT)} - {package, None} <= ALLOWED[package]


def test_building_the_book_and_running_a_study_share_only_the_execution_of_notebooks():
    assert names_in("book", imported_by((PACKAGE / "studies").rglob("*.py"))) == BORROWED_FROM_BOOK
    assert names_in("studies", imported_by((PACKAGE / "book").glob("*.py"))) == {"guide", "citations"}


@pytest.mark.parametrize("script", all_scripts(), ids=notebooks.label)
def test_the_papers_pages_load_nothing_from_studies(script):
    """These are the files whose hash decides whether a page is executed again."""
    reached = reached_files(notebooks.code(notebooks.from_script(script)))
    assert bool(names_in("studies", reached)) == is_study(script) or script.stem in READING_TABLES


@pytest.mark.parametrize("script", all_scripts(), ids=notebooks.label)
def test_no_page_uses_a_name_that_is_kept_only_for_old_notebooks(script):
    imported = imported_files(notebooks.code(notebooks.from_script(script)))
    assert not names_in("released", imported) | (imported & KEPT)
