"""Imports point one way: book, then the chapters, then what they share."""

import pytest

from fishbook.book.chapters import chapters
from fishbook.caching import imported_files
from fishbook.paths import PACKAGE

SHARED = {"inputs": set(), "inference": set(), "display": {"inputs", "inference"}}
ALLOWED = SHARED | {name.replace("-", "_"): set(SHARED) for name in chapters()} | {"book": set(SHARED)}


def test_every_package_has_a_rule():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(ALLOWED)


@pytest.mark.parametrize("package", ALLOWED)
def test_a_package_imports_only_what_lies_below_it(package):
    imported = {
        file for path in (PACKAGE / package).glob("*.py") for file in imported_files(path.read_text(encoding="utf-8"))
    }
    assert {file.parent.name for file in imported} - {package, PACKAGE.name} <= ALLOWED[package]
