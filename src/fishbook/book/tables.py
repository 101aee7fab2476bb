"""`fishbook check` and `fishbook example`: the two commands that touch tables but fit nothing."""

from collections.abc import Sequence
from pathlib import Path

from fishbook.book.arguments import read_columns, read_options, read_tables
from fishbook.book.chapters import chapter_named
from fishbook.errors import InputError
from fishbook.inputs.examples import example_folder
from fishbook.paths import replacing


def check(name: str, path: Path, columns: Sequence[str], pairs: Sequence[tuple[str, str]]) -> str:
    chapter = chapter_named(name)
    reading = read_tables(chapter, path, read_columns(columns), read_options(chapter, pairs)).reading
    lines = []
    for table, sheet in reading.sheets.items():
        lines += [f"{sheet.origin}: {len(sheet.frame):,} rows, read as '{table}'", ""]
        lines += [sheet.understood().to_string(index=False), "", *sheet.notes]
        lines += [f"Warning: {warning}" for warning in sheet.warnings]
    return "\n".join([*lines, *reading.notes, f"Ready for: fishbook run {name}"])


def write_example(name: str, folder: Path) -> str:
    files = sorted(example_folder(chapter_named(name).name).glob("*.csv"))
    for file in files:
        target = folder / file.name
        if target.exists() and (target.is_dir() or target.read_bytes() != file.read_bytes()):
            raise InputError(f"{target} exists and is not the example, so nothing was written. Choose another folder.")
    for file in files:
        with replacing(folder / file.name) as partial:
            partial.write_bytes(file.read_bytes())
    names = ", ".join(file.name for file in files)
    return f"Wrote {names} to {folder}. The rows are simulated: keep the headers and put your own data below them."
