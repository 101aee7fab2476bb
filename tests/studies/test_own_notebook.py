"""`fishbook run --notebook`, on a notebook that an earlier run wrote and the user then changed."""

import json
import shutil
import signal
import subprocess
import sys
from functools import partial

import nbformat
import numpy as np
import pandas as pd
import pytest

from fishbook.book import notebooks
from fishbook.errors import InputError
from fishbook.spatial_growth import data
from fishbook.studies import results
from fishbook.studies.spatial_growth.report import GrowthReport

pytestmark = pytest.mark.reports
DROP = 'table = table[table["Net"] != "torn"]'
FIGURE = 'table.plot.scatter("Ring", "Size")'
FLAGS = ["--column", "age=Ring", "--column", "length_cm=Size", "--ignore", "Net"]


def netted(linf, seed=1, size=120):
    """Fish from a torn net are twice as long as they should be."""
    rng = np.random.default_rng(seed)
    age, torn = rng.integers(1, 15, size), np.arange(size) < size / 4
    length = linf * -np.expm1(-0.3 * (age + 0.5)) * rng.lognormal(0, 0.05, size) * np.where(torn, 2, 1)
    return pd.DataFrame({"Ring": age, "Size": length.round(1), "Net": np.where(torn, "torn", "whole")})


def run(*arguments, cwd):
    command = [sys.executable, "-m", "fishbook", "run", "spatial-growth", *arguments]
    return subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8")


def linf_in(folder):
    estimates = pd.read_csv(folder / "estimates.csv")
    return estimates.loc[estimates["term"] == "linf", "estimate"].tolist()


def edit(path, in_table_cell, at_end=""):
    notebook = notebooks.read(path)
    next(cell for cell in notebook.cells if "report.open_table" in cell.source).source += f"\n{in_table_cell}"
    notebook.cells.append(nbformat.v4.new_code_cell(at_end))
    nbformat.write(notebook, path)


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    netted(40).to_csv(folder / "2025.csv", index=False)
    result = run("--data", "2025.csv", *FLAGS, "--out", "out", cwd=folder)
    assert result.returncode == 0, result.stderr
    return folder


@pytest.fixture
def folder(first_run, tmp_path):
    return shutil.copytree(first_run, tmp_path / "work")


def test_an_edited_notebook_reads_next_years_file_the_same_way_and_is_never_overwritten(folder):
    edit(folder / "out/study.ipynb", DROP, FIGURE)
    edited = (folder / "out/study.ipynb").read_bytes()
    netted(60, seed=2).to_csv(folder / "2026.csv", index=False)
    result = run("--notebook", "out/study.ipynb", "--data", "2026.csv", "--out", "out", cwd=folder)
    assert result.returncode == 0, result.stderr
    assert linf_in(folder / "out") == pytest.approx([60], rel=0.03)
    assert (folder / "out/study.ipynb").read_bytes() == edited
    record = json.loads((folder / "out/run.json").read_text())
    assert list(record["inputs"]) == ["2026.csv"]
    assert "study-2.ipynb" in record["files"]
    assert "study.ipynb" not in record["files"]
    assert any(name.startswith("figures/cell-") for name in record["files"])
    page = (folder / "out/report.html").read_text(encoding="utf-8").partition("<script>")[0]
    assert "open_table" not in page


@pytest.mark.slow
def test_groups_come_from_the_table_as_the_notebook_changed_it(folder):
    edit(folder / "out/study.ipynb", f'{DROP}\ntable = table.assign(Shore=table["Code"].str[0])')
    parts = [netted(40).assign(Code="N1"), netted(70).assign(Code="S1")]
    pd.concat(parts).to_csv(folder / "2026.csv", index=False)
    result = run("--notebook", "out/study.ipynb", "--data", "2026.csv", "--by", "Shore", "--out", "new", cwd=folder)
    assert result.returncode == 0, result.stderr
    assert linf_in(folder / "new") == pytest.approx([40, 70], rel=0.03)


@pytest.mark.parametrize(
    "cells", [('table = table[table["Nett"] > 0]', ""), ("", 'table["Nett"]')], ids=["early", "late"]
)
def test_a_mistake_is_shown_with_its_cell_and_changes_nothing(folder, cells):
    edit(folder / "out/study.ipynb", *cells)
    before = {path: path.read_bytes() for path in (folder / "out").rglob("*") if path.is_file()}
    result = run("--notebook", "out/study.ipynb", "--out", "out", cwd=folder)
    assert result.returncode == 2
    assert "KeyError" in result.stderr
    assert "".join(cells) in result.stderr
    assert "Traceback" not in result.stderr
    assert {path: path.read_bytes() for path in (folder / "out").rglob("*") if path.is_file()} == before


def test_messages_name_the_users_rows_after_the_table_is_sorted_and_cut(saved):
    table = netted(40).astype({"Size": object})
    table.loc[50, "Size"] = "lost"
    columns = {"age": "Ring", "length_cm": "Size"}
    table = GrowthReport(saved("Netting of 2025\n" + table.to_csv(index=False), "nets.csv")).open_table(columns)
    with pytest.raises(InputError, match=r"(?s)nets\.csv.*row 53\b"):
        data.read(table[table["Net"] != "torn"].sort_values("Ring"), columns)


@pytest.mark.parametrize(
    ("line", "flags", "message"),
    [
        ('data_path = "2025.csv"', ["--data", "2026.csv"], "sets data_path again"),
        ("folds, seed = 0, 5", ["-p", "seed", "7"], "sets seed again"),
        ('report = GrowthReport("../2025.csv")', ["--data", "2026.csv"], "opens another file"),
        ('where = "Ring>=2"', [], "Give it in this form"),
    ],
)
def test_a_notebook_cannot_override_a_flag_unseen(folder, line, flags, message):
    edit(folder / "out/study.ipynb", line)
    netted(60).to_csv(folder / "2026.csv", index=False)
    result = run("--notebook", "out/study.ipynb", *flags, "--out", "new", cwd=folder)
    assert (result.returncode, "Traceback" in result.stderr) == (2, False)
    assert message in result.stderr
    assert not (folder / "new").exists()


def test_the_record_has_the_settings_that_were_used_and_the_rows_that_a_merge_lost(folder):
    merge = 'import pandas as pd\ntable = table.merge(pd.DataFrame({"Ring": range(1, 11)}))'
    edit(folder / "out/study.ipynb", f"seed = 5\n{DROP}\n{merge}")
    result = run("--notebook", "out/study.ipynb", "--use", "Ring", "--out", "new", cwd=folder)
    assert result.returncode == 0, result.stderr
    record = json.loads((folder / "new/run.json").read_text())
    assert (record["seed"], record["parameters"]["use"]) == (5, ["Ring"])
    rows = pd.read_csv(folder / "new/tables/rows.csv").set_index("fate")["rows"]
    assert (rows["used"], rows.sum()) == (len(netted(40).query("Net != 'torn' and Ring <= 10")), 120)
    assert "cannot tell that it came from 2025.csv" in result.stdout


def test_a_notebook_whose_tags_alone_were_edited_is_kept(folder):
    notebook = notebooks.read(folder / "out/study.ipynb")
    notebook.cells[-1].metadata["tags"] = ["not-in-report"]
    nbformat.write(notebook, folder / "out/study.ipynb")
    assert "study.ipynb" not in results.own_files(folder / "out")


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="Windows has no such signal")
@pytest.mark.slow
def test_closing_the_terminal_leaves_nothing_behind(folder):
    edit(folder / "out/study.ipynb", "", "import time; time.sleep(100)")
    command = [
        sys.executable,
        "-m",
        "fishbook",
        "run",
        "spatial-growth",
        "--notebook",
        "out/study.ipynb",
        "--out",
        "new",
    ]
    listening = partial(signal.signal, signal.SIGHUP, signal.SIG_DFL)
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, preexec_fn=listening) as process:
        process.stdout.readline()
        assert (folder / "new").exists()
        process.send_signal(signal.SIGHUP)
    assert not (folder / "new").exists()
