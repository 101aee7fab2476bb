"""`fishbook check` and `fishbook example`: the two commands that touch tables but fit nothing."""

from dataclasses import replace
from pathlib import Path

from fishbook.book import notebooks
from fishbook.book.chapters import chapter_named
from fishbook.errors import InputError
from fishbook.paths import replacing
from fishbook.studies.examples import example_folder
from fishbook.studies.groups import Group, reason
from fishbook.studies.questions.advice import offers, read_or_advise
from fishbook.studies.reading.files import open_grids
from fishbook.studies.request import Request


def check(request: Request) -> str:
    request.check_flags()
    grids = open_grids(request.data)
    groups, lines = read_or_advise(request, grids), []
    for group in groups:
        if group.name:
            lines += ["", f"== {group.name} (by {', '.join(group.request.given('--by'))}) =="]
        lines += (
            [f"Warning: this group cannot be analysed. {reason(group.failure)}"] if group.failure else _account(group)
        )
    lines += [f"{offer}:\n  {command}" for offer, command in offers(request, groups, grids).items()]
    return "\n".join([*lines, f"Ready for: {replace(request, verb='run').command()}"]).lstrip()


def _account(group: Group) -> list[str]:
    reading, lines = group.tables.reading, []
    for table, sheet in reading.sheets.items():
        lines += [f"{sheet.origin}: {len(sheet.frame):,} rows, read as '{table}'", ""]
        lines += [sheet.understood().to_string(index=False), "", *sheet.all_notes]
        lines += [f"Warning: {warning}" for warning in sheet.all_warnings]
    return [*lines, *reading.notes, *(f"Warning: {warning}" for warning in reading.warnings), "", *reading.assumed, ""]


def write_example(name: str, folder: Path) -> str:
    chapter = chapter_named(name)
    files = sorted(example_folder(chapter.name).glob("*.csv"))
    for file in files:
        target = folder / file.name
        if target.exists() and (target.is_dir() or target.read_bytes() != file.read_bytes()):
            raise InputError(f"{target} exists and is not the example, so nothing was written. Choose another folder.")
    for file in files:
        with replacing(folder / file.name) as partial:
            partial.write_bytes(file.read_bytes())
    studies = {f"{title}.ipynb": script for title, script in chapter.studies.items()}
    for title, script in studies.items():
        if not (folder / title).exists():
            notebook = notebooks.from_script(script)
            notebook.metadata.pop("fishbook", None)
            notebooks.write(notebook, folder / title)
    return (
        f"Wrote {', '.join(file.name for file in files)} to {folder}. The rows are simulated: keep the headers and put "
        f"your own data below them. The analysis is there too, to read or change, as {' and '.join(studies)}."
    )
