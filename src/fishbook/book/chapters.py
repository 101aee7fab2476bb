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
def chapters() -> dict[str, Chapter]:
    contents = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
    found = {}
    for entry in (entry for part in contents["parts"] for entry in part["chapters"] if "sections" in entry):
        name = Path(entry["file"]).parent.name
        found[name] = Chapter(name, tuple(ROOT / f"{section['file']}.py" for section in entry["sections"]))
    return found


def all_scripts() -> list[Path]:
    return [PRIMER, *(script for chapter in chapters().values() for script in chapter.scripts)]


def chapter_named(name: str) -> Chapter:
    if name not in chapters():
        raise InputError(f"There is no chapter called '{name}'. {suggest(name, chapters())}")
    return chapters()[name]
