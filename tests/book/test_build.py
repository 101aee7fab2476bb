"""The build's machinery, on notebooks small enough to execute in a second."""

import shutil
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from fishbook import caching
from fishbook.book import build, notebooks, scorecard
from fishbook.display.scorecard import Scorecard, rounding
from fishbook.errors import FishbookError, SourceUnavailable

HEADER = "# ---\n# jupyter:\n{}#   kernelspec: {{display_name: Python 3, language: python, name: python3}}\n# ---\n\n"


@pytest.fixture
def script(tmp_path):
    def write(name, code, prose="Title", source=None):
        path = tmp_path / "pond" / f"{name}.py"
        path.parent.mkdir(exist_ok=True)
        header = HEADER.format(f"#   fishbook: {{sources: [{source}]}}\n" if source else "")
        path.write_text(
            f'{header}# %% [markdown]\n# # {prose}\n\n# %% tags=["parameters"]\neffort = "x"\n\n# %%\n{code}\n'
        )
        return path

    return write


def printed_by(edition, path):
    return "".join(output.text for output in edition.pages[path].cells[-1].outputs)


def test_a_notebook_reruns_when_its_code_or_effort_changes_and_not_for_prose(script, tmp_path):
    code = "import time, warnings\nwarnings.warn('noise')\nprint(effort, time.time())"

    def output(effort="quick", **changes):
        path = script("page", **{"code": code, **changes})
        return printed_by(build.compute([path], effort, 1, False, tmp_path / "out"), path)

    first = output()
    assert first.startswith("quick")
    assert "noise" not in first
    assert output(prose="Another title") == first
    assert output(code=code + "\npass") != first
    assert output("standard").startswith("standard")


def test_a_failure_names_notebook_cell_and_cause_and_finished_work_is_kept(script, tmp_path):
    good, bad = script("good", "print(1)"), script("bad", "fish = 1 / 0")
    with pytest.raises(FishbookError, match=r"(?s)pond/bad failed in cell 3:.*fish = 1 / 0.*ZeroDivisionError"):
        build.compute([good, bad], "quick", 1, False, tmp_path / "out")
    assert [path.name for path in (tmp_path / "out").rglob("*") if path.is_file()] == ["good.ipynb"]


def test_notebooks_that_share_a_kernel_do_not_share_variables(script, tmp_path):
    code = "import os\nprint(os.getpid(), 'fish' in dir())\nfish = 1"
    paths = [script(name, code) for name in ("first", "second")]
    edition = build.compute(paths, "quick", 1, False, tmp_path / "out")
    assert printed_by(edition, paths[0]) == printed_by(edition, paths[1])
    assert printed_by(edition, paths[1]).endswith("False\n")


def test_a_kernel_that_dies_is_blamed_on_the_notebook_that_it_was_running(script, tmp_path):
    paths = [script("good", "print(1)"), script("fatal", "import os\nos._exit(1)")]
    with pytest.raises(FishbookError, match="pond/fatal could not be executed: its kernel died"):
        build.compute(paths, "quick", 1, False, tmp_path / "out")


def test_a_full_temporary_folder_is_named(script, tmp_path, monkeypatch):
    """The worker's files are then left empty."""
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=0))
    emptied = "import os, signal\nopen('output.ipynb', 'w').close()\nos.kill(os.getppid(), signal.SIGTERM)\nos._exit(1)"
    with pytest.raises(FishbookError, match=r"is full\. Free some space, or set TMPDIR"):
        build.compute([script("a", emptied)], "quick", 1, False, tmp_path / "build")


def test_a_missing_source_spares_other_notebooks_unless_strict(script, tmp_path):
    needy, free = script("needy", "print(1)", source="ranmrdata/ferox"), script("free", "print(2)")
    edition = build.compute([needy, free], "quick", 1, False, tmp_path / "out")
    assert (edition.fresh, list(edition.unavailable)) == ([free], [needy])
    with pytest.raises(SourceUnavailable, match="pond/needy"):
        build.compute([needy, free], "quick", 1, True, tmp_path / "out")


def test_the_code_hash_follows_imports_and_no_further(tmp_path, monkeypatch):
    monkeypatch.setattr(caching, "PACKAGE", tmp_path)
    for name, text in {"a": "from fishbook import b", "b": "x = 1", "c": "x = 1"}.items():
        (tmp_path / f"{name}.py").write_text(text)
    before = caching.code_hash("import fishbook.a")
    (tmp_path / "c.py").write_text("x = 2")
    assert caching.code_hash("import fishbook.a") == before
    (tmp_path / "b.py").write_text("x = 2")
    assert caching.code_hash("import fishbook.a") != before
    before = caching.code_hash("import fishbook.a")
    (tmp_path / "b.html").write_text("<p>")
    assert caching.code_hash("import fishbook.a") != before


def test_editions_disagree_only_beyond_sampling_error():
    def edition(value, quantity="S"):
        return pd.DataFrame(
            [{"chapter": "c", "exhibit": "Text", "quantity": quantity, "reproduced": value, "error": 0.002}]
        )

    assert scorecard.disagreements(edition(0.735), edition(0.74)) == []
    assert scorecard.disagreements(edition(0.70), edition(0.74)) == ["c, Text, S: now 0.7, stored 0.74"]
    assert len(scorecard.disagreements(edition(np.nan), edition(0.74))) == 1
    assert len(scorecard.disagreements(edition(0.74, "p"), edition(0.74))) == 2


def test_tolerances_follow_the_rule():
    assert [rounding(text) for text in ("0.73", "21", "1.09e5")] == pytest.approx([0.005, 0.5, 500])
    card = Scorecard("mark-recapture")
    for value in (0.755, 0.756):
        card.sampled("Text", "S", np.full(100, value))
    assert card.scores[0].tolerance == pytest.approx((0.89 - 0.57) / 3.92 / 4 + 0.005)
    assert [card.scores[0].verdict, card.scores[3].verdict, card.scores[3].note] == [
        "agrees",
        "differs",
        "The cause is unknown.",
    ]


def test_parameters_are_read_from_the_tagged_cell(script):
    assert notebooks.parameters(notebooks.from_script(script("page", "seed = 1"))) == {"effort": "x"}
