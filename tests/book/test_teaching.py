import re

import pytest

from fishbook.book import notebooks
from fishbook.book.chapters import chapters
from fishbook.book.execute import Job, execute
from fishbook.book.teaching import write_student_notebooks
from fishbook.errors import InputError


def test_student_notebooks_have_exercises_but_no_solutions_or_markup(tmp_path):
    write_student_notebooks(tmp_path, None)
    for chapter in chapters():
        names = sorted(path.stem for path in (tmp_path / chapter).iterdir())
        assert names == ["1-by-hand", "2-study", "3-exercises"]
    for path in tmp_path.rglob("*.ipynb"):
        text = "\n".join(cell.source for cell in notebooks.read(path).cells)
        assert not re.search(r"```\{|:::|\{[\w:]+\}`|:label:|effort = \"standard\"", text), path
        assert (text.count("# Your answer") >= 5) == ("exercises" in path.name)
        assert "**Aims" in text
        assert "## Further reading\n\n- " in text
        assert ("**The paper:** " in text) == (path.stem != "primer")
        assert ("## Exercise 5: " in text) == ("exercises" in path.name)
        assert ("--notebook" in text) == ("study" in path.name)
    with pytest.raises(InputError, match="someone's work"):
        write_student_notebooks(tmp_path, "stocking")


def test_offline_they_run_on_the_example_and_say_so(tmp_path):
    write_student_notebooks(tmp_path, "spatial-growth")
    jobs = [Job(path.stem, notebooks.read(path), {}) for path in tmp_path.rglob("*exercises.ipynb")]
    for job in jobs:
        first_exercise = [cell.source.startswith("## Exercise") for cell in job.notebook.cells].index(True)
        del job.notebook.cells[first_exercise:]
        for cell in job.notebook.cells:
            cell.metadata = {}
    [(_, executed)] = execute(jobs, 1, {})
    assert "SIMULATED example" in notebooks.code_cells(executed)[0].outputs[0].text
    assert notebooks.code_cells(executed)[1].outputs[0].text.startswith("Simulated lakes")
