import pytest

from fishbook.book import notebooks
from fishbook.book.execute import Job, execute
from fishbook.book.teaching import write_student_notebooks
from fishbook.errors import InputError


def test_student_notebooks_have_exercises_but_no_solutions_or_markup(tmp_path):
    write_student_notebooks(tmp_path, None)
    for path in tmp_path.rglob("*.ipynb"):
        text = "\n".join(cell.source for cell in notebooks.read(path).cells)
        assert not any(mark in text for mark in ("{solution", "{glue", "```{", "{doc}", 'effort = "standard"'))
        assert text.count("# Your answer") == 3 * ("exercises" in path.name)
    with pytest.raises(InputError, match="someone's work"):
        write_student_notebooks(tmp_path, "stocking")


def test_offline_they_run_on_the_example_and_say_so(tmp_path):
    write_student_notebooks(tmp_path, "spatial-growth")
    jobs = [Job(path.stem, notebooks.read(path), {}) for path in tmp_path.rglob("*exercises.ipynb")]
    for job in jobs:
        for cell in job.notebook.cells:
            cell.metadata = {}
    [(_, executed)] = execute(jobs, 1, {})
    assert "SIMULATED example" in notebooks.code_cells(executed)[0].outputs[0].text
