"""The book's chapters. The table of contents is the register: each folder that it lists has a package of that name."""

import functools
import importlib
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

import yaml

from fishbook.errors import InputError, suggest
from fishbook.paths import ROOT

PRIMER = ROOT / "chapters" / "primer.py"


@dataclass(frozen=True)
class Chapter:
    name: str
    scripts: tuple[Path, ...]

    @property
    def title(self) -> str:
        return self.name.replace("-", " ").capitalize().replace("Mark recapture", "Mark-recapture")

    @property
    def studies(self) -> dict[str, Path]:
        """The notebooks that `fishbook run` chooses among: `study`, and any `study-*` for another design."""
        return {script.stem: script for script in self.scripts if is_study(script)}

    @property
    def package(self) -> str:
        return f"fishbook.{self.name.replace('-', '_')}"

    def module(self, room: str) -> ModuleType:
        return importlib.import_module(f"{self.package}.{room}")

    def for_users(self, room: str) -> ModuleType:
        """One of the chapter's modules in `studies`."""
        if not self.studies:
            raise InputError(f"The chapter {self.name} cannot be run on your own data.")
        return importlib.import_module(f"fishbook.studies.{self.name.replace('-', '_')}.{room}")


def is_study(script: Path) -> bool:
    return script.stem.partition("-")[0] == "study"


@functools.cache
def contents() -> dict[str, list[dict[str, str]]]:
    """The entries of each part of the book, in order. Each has a `file`, and may have a `title`."""
    parts = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))["parts"]
    return {
        part["caption"]: [entry for head in part["chapters"] for entry in (head, *head.get("sections", []))]
        for part in parts
    }


@functools.cache
def chapters() -> dict[str, Chapter]:
    scripts = all_scripts()
    names = dict.fromkeys(script.parent.name for script in scripts if script.parent != PRIMER.parent)
    return {name: Chapter(name, tuple(script for script in scripts if script.parent.name == name)) for name in names}


def all_scripts() -> list[Path]:
    listed = (ROOT / f"{entry['file']}.py" for entries in contents().values() for entry in entries)
    return [script for script in listed if script.exists()]


def chapter_named(name: str) -> Chapter:
    if name not in chapters():
        raise InputError(f"There is no chapter called '{name}'. {suggest(name, chapters())}")
    return chapters()[name]
