import json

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
