import json
from pathlib import Path

import nbformat
import pytest

from fishbook.errors import InputError
from fishbook.studies import results


def run_into(folder, files, fail=False):
    with results.staging(folder) as new:
        for name, text in files.items():
            (new / name).write_text(text)
        (new / "run.json").write_text(json.dumps({"fishbook_format": 1, "files": list(files)}))
        if fail:
            raise KeyboardInterrupt


def test_a_rerun_replaces_its_own_files_and_keeps_the_users(tmp_path):
    run_into(tmp_path / "out", {"a.csv": "old", "b.csv": "old"})
    (tmp_path / "out/mine.txt").write_text("mine")
    run_into(tmp_path / "out", {"a.csv": "new"})
    assert results.files_in(tmp_path) == ["out/a.csv", "out/mine.txt", "out/run.json"]
    assert (tmp_path / "out/a.csv").read_text() == "new"
    with pytest.raises(InputError, match="in the way"):
        run_into(tmp_path / "out", {"mine.txt": "theirs"})
    assert (tmp_path / "out/mine.txt").read_text() == "mine"


def test_a_failed_run_leaves_the_previous_result_whole(tmp_path):
    run_into(tmp_path / "out", {"a.csv": "old"})
    with pytest.raises(KeyboardInterrupt):
        run_into(tmp_path / "out", {"a.csv": "new"}, fail=True)
    assert results.files_in(tmp_path) == ["out/a.csv", "out/run.json"]
    assert (tmp_path / "out/a.csv").read_text() == "old"


@pytest.mark.parametrize("name", ["thesis.docx", "run.json"])
def test_someone_elses_folder_is_refused(tmp_path, name):
    (tmp_path / name).write_text("{}")
    for folder in (tmp_path, tmp_path / name):
        with pytest.raises(InputError, match="did not write it"):
            run_into(folder, {})


def test_overlapping_runs_leave_one_whole_result(tmp_path):
    with results.staging(tmp_path / "out") as slow:
        (slow / "run.json").write_text(json.dumps({"fishbook_format": 1, "files": []}))
        run_into(tmp_path / "out", {"fast.csv": ""})
    assert results.files_in(tmp_path) == ["out/run.json"]


@pytest.mark.parametrize("edited", [False, True])
def test_a_notebook_is_the_users_once_it_is_edited_and_not_when_it_is_only_run(tmp_path, edited):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("seed = 1")])
    nbformat.write(notebook, tmp_path / "study.ipynb")
    results.write_manifest(tmp_path, {"fishbook_format": 1})
    notebook.cells[0].update(execution_count=5, source="seed = 2" if edited else "seed = 1")
    nbformat.write(notebook, tmp_path / "study.ipynb")
    assert results.name_for_notebook(tmp_path, Path()).name == ("study-2.ipynb" if edited else "study.ipynb")
    run_into(tmp_path, {"a.csv": ""})
    assert (tmp_path / "study.ipynb").exists() == edited


def test_nothing_is_written_beside_the_folder(tmp_path):
    """The folder may be a mount of its own, in a parent that cannot be written."""
    with results.staging(tmp_path / "out") as new:
        assert new.parent == tmp_path / "out"
        (new / "run.json").write_text(json.dumps({"fishbook_format": 1, "files": []}))


@pytest.mark.parametrize("first_run", [True, False])
def test_a_run_that_dies_while_its_files_move_leaves_a_folder_that_the_next_accepts(tmp_path, monkeypatch, first_run):
    if not first_run:
        run_into(tmp_path, {"a.csv": "old", "z.csv": "old"})
    move = Path.replace

    def dying(path, target):
        if path.name == "b.csv":
            raise SystemExit
        return move(path, target)

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(Path, "replace", dying)
        run_into(tmp_path, {"a.csv": "half", "b.csv": "half"})
    assert (tmp_path / "z.csv").exists() != first_run
    run_into(tmp_path, {"c.csv": "new"})
    assert results.files_in(tmp_path) == ["c.csv", "run.json"]
