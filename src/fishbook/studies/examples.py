"""The simulated example tables that ship with each chapter."""

import hashlib
from pathlib import Path

from fishbook import sources
from fishbook.paths import DATA
from fishbook.studies.reading.files import list_files


def example_folder(chapter: str) -> Path:
    return DATA / "examples" / chapter


def file_hashes(path: Path) -> dict[str, str]:
    return {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in list_files(path)}


def is_example(chapter: str, path: Path) -> bool:
    """Whether any of these files is an untouched copy of an example, and so must be labelled as simulated."""
    examples = {digest for file in example_folder(chapter).rglob("*.csv") for digest in file_hashes(file).values()}
    return bool(examples.intersection(file_hashes(path).values()))


def example_if_offline(chapter: str, starts: list[str]) -> str | None:
    """The example's folder, if a source file whose name has one of these starts is out of reach."""
    if not sources.out_of_reach([file for file in sources.catalogue() if file.startswith(tuple(starts))]):
        return None
    print(
        "The paper's data are out of reach, so this notebook uses the SIMULATED example. Its results will "
        "not match the text."
    )
    return str(example_folder(chapter))
