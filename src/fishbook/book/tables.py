"""`fishbook check` and `fishbook example`: the two commands that touch tables but fit nothing."""

from dataclasses import replace
from pathlib import Path

from fishbook.book.advice import read_or_advise
from fishbook.book.arguments import Request
from fishbook.book.chapters import chapter_named
from fishbook.errors import InputError
from fishbook.inputs.examples import example_folder
from fishbook.paths import replacing


def check(request: Request) -> str:
    reading, to_run = read_or_advise(request).reading, replace(request, verb="run")
    lines = []
    for table, sheet in reading.sheets.items():
        lines += [f"{sheet.origin}: {len(sheet.frame):,} rows, read as '{table}'", ""]
        lines += [sheet.understood().to_string(index=False), "", *sheet.notes]
        lines += [f"Warning: {warning}" for warning in sheet.warnings]
        lines += [f"{offer}:\n  {to_run.answered(answer).command()}" for offer, answer in sheet.offers.items()]
    lines += [*reading.notes, *(f"Warning: {warning}" for warning in reading.warnings)]
    return "\n".join([*lines, f"Ready for: {to_run.command()}"])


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
