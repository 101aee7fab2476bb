"""`fishbook teach`: notebooks for a class, without the solutions, and assignments with their key."""

import re
import secrets
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from fishbook.book import handouts, markup, notebooks, papers
from fishbook.book.assignments import folders
from fishbook.book.chapters import PRIMER, chapter_named, chapters, is_study
from fishbook.errors import InputError
from fishbook.paths import write_text
from fishbook.studies.citations import references

# The pages that are handed out, and the number that starts each file's name.
NUMBERS = {"by-hand": 1, "study": 2, "exercises": 3}
QUICK = 'effort = "quick"  # results are rough; "standard" converges'
NEEDS_FISHBOOK = "**Unlike the other notebooks of this class, this one needs the whole fishbook package.**"
PRIMER_AIMS = [
    "Turn a prior and a likelihood into a posterior.",
    "Take a model through five steps, and check its chains.",
]
PRIMER_READING = ["downey2021", "mcelreath2020"]


def write_student_notebooks(folder: Path, only: str | None, students: int = 0, seed: int | None = None) -> str:
    if seed is not None and not students:
        raise InputError("--seed is for assignments. Give --assignments N too, or leave it out.")
    chosen = [chapter_named(only)] if only else list(chapters().values())
    scripts = {folder / f"{script.stem}.ipynb": script for script in (PRIMER, PRIMER.with_stem("from-r")) if not only}
    for chapter in chosen:
        handed_out = [script for script in chapter.scripts if script.stem in NUMBERS]
        scripts |= {folder / chapter.name / f"{NUMBERS[each.stem]}-{each.stem}.ipynb": each for each in handed_out}
    _refuse_taken([*scripts, *([folder / "assignments", folder / "instructor"] if students else [])])

    files: dict[Path, str | NotebookNode] = {}
    for path, script in scripts.items():
        files[path] = notebook = for_students(script)
        files |= {path.with_name(name): text for name, text in handouts.files_beside(notebook).items()}
    _refuse_taken(list(files))
    message = f"Wrote {len(scripts)} notebooks to {folder}, with their tables and helpers."
    for path, content in files.items():
        if path.suffix == ".csv" and "stands_in_for" in str(content).partition("\n")[0]:
            message += f"\nThe paper's data could not be had, so {path} is SIMULATED, and will not match the text."
    requirements, needed = folder / "requirements.txt", handouts.REQUIREMENTS.read_text(encoding="utf-8")
    if requirements.exists() and requirements.read_bytes() != needed.encode():
        requirements = folder / "requirements-for-class.txt"
    if not requirements.exists():
        files[requirements] = needed
    message += f"\nStudents need only: pip install -r {requirements.name}"
    if students:
        seed = secrets.randbits(63) if seed is None else seed
        assigned = folders.files([chapter.name for chapter in chosen], students, seed)
        files |= {folder / path: content for path, content in assigned.items()}
        message += (
            f"\nGive each student their own folder from {folder / 'assignments'}. Keep {folder / 'instructor'} to "
            "yourself: it has the key, and rubric.md says how to use `fishbook mark`."
        )
    for path, content in files.items():
        if isinstance(content, str):
            write_text(path, content)
        else:
            notebooks.write(content, path)
    return message


def for_students(script: Path) -> NotebookNode:
    notebook, cells = markup.plain(notebooks.without(notebooks.from_script(script), "solution")), []
    for cell in notebook.cells:
        if "parameters" in notebooks.tags(cell):
            cell.source = re.sub('effort = "standard".*', QUICK, cell.source)
        cells.append(cell)
        if cell.source.startswith("## Exercise"):
            cells.append(new_code_cell("# Your answer", id=f"answer-{len(cells)}"))
    title, _, rest = cells[0].source.partition("\n")
    opening, reading = _aims_and_reading(script.parent.name)
    if is_study(script):
        opening = f"{NEEDS_FISHBOOK}\n\n{opening}"
    cells[0].source = f"{title}\n\n{opening}\n{rest}"
    notebook.cells = [*cells, new_markdown_cell(f"## Further reading\n\n{_listed(references(reading))}", id="reading")]
    return notebook


def _aims_and_reading(chapter: str) -> tuple[str, list[str]]:
    if chapter not in chapters():
        return f"**Aims**\n\n{_listed(PRIMER_AIMS)}", PRIMER_READING
    paper = papers.about(chapter)
    opening = f"**The paper:** {references([paper['cite']])[0]}\n\n**Aims of this class**\n\n{_listed(paper['aims'])}"
    return opening, paper["reading"]


def _listed(items: list[str]) -> str:
    return "\n".join(f"- {item}" for item in items)


def _refuse_taken(paths: list[Path]) -> None:
    if taken := [path for path in paths if path.exists()]:
        raise InputError(f"{taken[0]} exists and may hold someone's work, so nothing was written. Choose a new folder.")
