"""What `fishbook teach --assignments` writes: a folder for each student, and one for the instructor alone."""

import importlib
import zlib
from pathlib import Path
from types import ModuleType

import numpy as np
import pandas as pd
from nbformat import NotebookNode
from threadpoolctl import threadpool_limits

from fishbook.book import handouts, notebooks
from fishbook.book.assignments import cases
from fishbook.paths import ROOT

TEXTS = ROOT / "assignments"
TABLE = "simulated.csv"


def module(chapter: str) -> ModuleType:
    return importlib.import_module(f"{__package__}.{chapter.replace('-', '_')}")


def files(chapters: list[str], students: int, seed: int) -> dict[Path, str | NotebookNode]:
    """By path. A table depends on the seed, the student and the chapter, and not on the size of the class."""
    written: dict[Path, str | NotebookNode] = {}
    keys, troubles, helpers = [], [], handouts.HELPERS.read_text(encoding="utf-8")
    for chapter in chapters:
        script = notebooks.from_script(TEXTS / f"{chapter}.py")
        mends = module(chapter).TROUBLES
        letters = dict(zip(mends, "ABC", strict=True))
        for student in range(1, students + 1):
            with threadpool_limits(1):
                table, key = cases.draw(
                    module(chapter), np.random.default_rng([seed, student, zlib.crc32(chapter.encode())])
                )
            folder = Path("assignments", f"{student:02d}", chapter)
            written[folder / TABLE] = table.to_csv(index=False, lineterminator="\n")
            written[folder / "assignment.ipynb"] = for_student(script, student, chapter, key["threshold"])
            written[folder / handouts.HELPERS.name] = helpers
            trouble = key["trouble"]
            keys.append(
                {"student": student, "chapter": chapter, **key, "letter": letters[trouble], "mend": mends[trouble]}
            )
        written[Path("instructor", f"solution-{chapter}.ipynb")] = solution(script)
        troubles += [f"| {chapter} | {letters[name]}, {name} | {mend} |" for name, mend in mends.items()]
    written[Path("instructor", handouts.HELPERS.name)] = helpers
    key = pd.DataFrame(keys).sort_values("student", kind="stable")
    written[Path("instructor", "key.csv")] = key.to_csv(index=False, float_format="%.5g", lineterminator="\n")
    rubric = (TEXTS / "rubric.md").read_text(encoding="utf-8")
    written[Path("instructor", "rubric.md")] = rubric.format(seed=seed, troubles="\n".join(troubles))
    return written


def for_student(script: NotebookNode, student: int, chapter: str, threshold: object) -> NotebookNode:
    """Every student's is the same but for their number, and the manager's threshold."""
    notebook = _with_threshold(notebooks.without(script, "solution"), f"{threshold:,g}")
    tasks = notebooks.from_script(TEXTS / "tasks.py").cells
    for cell in tasks:
        cell.id = f"task-{cell.id}"
    tasks[-1].source = tasks[-1].source.replace("student=0", f"student={student}").replace("CHAPTER", chapter)
    notebook.cells += tasks
    return notebook


def solution(script: NotebookNode) -> NotebookNode:
    return _with_threshold(notebooks.without(script, "student"), "[the student's threshold]")


def _with_threshold(notebook: NotebookNode, text: str) -> NotebookNode:
    notebook.cells[0].source = notebook.cells[0].source.replace("THRESHOLD", text)
    return notebook
