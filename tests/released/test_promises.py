"""What users wrote or stored with the release 70d9a4a still works.

The files beside this one record that release: the code cells of the notebooks that `teach` wrote, which include those
of `run`; the arguments of the Reference page's functions; and what `run` wrote for each example. Add to them at a
release, and never change them to make a test pass.
"""

import ast
import inspect
import json
import os
import pkgutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import typer

from fishbook.book import notebooks
from fishbook.book.chapters import chapters
from fishbook.book.execute import Job, execute
from fishbook.cli import app
from fishbook.studies.examples import example_folder

HERE = Path(__file__).parent
FUNCTIONS, RESULTS = (json.loads((HERE / f"{name}.json").read_text()) for name in ("functions", "results"))
SOURCE_DATA = os.environ.get("FISHBOOK_DATA", "")
FLAGS = {
    "build": "--effort --only --jobs --strict --stored --update",
    "run": "chapter --data --column --effort --out",
    "check": "chapter --data --column",
    "example": "chapter folder",
    "teach": "folder --only",
}


@pytest.mark.parametrize("command", FLAGS)
def test_each_command_takes_its_flags(command):
    parameters = typer.main.get_command(app).commands[command].params
    assert set(FLAGS[command].split()) <= {flag for parameter in parameters for flag in parameter.opts}


@pytest.mark.parametrize("chapter", RESULTS)
def test_each_chapter_takes_its_options(chapter):
    options = set(RESULTS[chapter]["parameters"]) - {"data_path", "fallback_path", "columns", "priors", "effort"}
    assert options <= set(chapters()[chapter].module("schema").OPTIONS)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_takes_its_arguments_in_their_places(name):
    signature, released = inspect.signature(pkgutil.resolve_name(name)), FUNCTIONS[name]
    by_place = [argument for argument in released if not argument.startswith("*")]
    assert list(signature.bind_partial(*by_place).arguments) == by_place
    signature.bind(**{argument.lstrip("*"): None for argument in released})


@pytest.mark.parametrize("path", sorted(HERE.glob("notebooks/*/*.ipynb")), ids=notebooks.label)
def test_what_a_notebook_imports_exists_and_takes_the_same_arguments(path):
    nodes = list(ast.walk(ast.parse("\n".join(cell.source for cell in notebooks.read(path).cells))))
    imported = {
        alias.asname or alias.name: pkgutil.resolve_name(f"{node.module}.{alias.name}")
        for node in nodes
        if isinstance(node, ast.ImportFrom) and node.module.startswith("fishbook")
        for alias in node.names
    }
    assert imported

    def named(node):
        if isinstance(node, ast.Attribute):
            return getattr(owner, node.attr) if inspect.ismodule(owner := named(node.value)) else None
        return imported.get(getattr(node, "id", None))

    for node in nodes:
        named(node)
        if isinstance(node, ast.Call) and (function := named(node.func)):
            plain = [argument for argument in node.args if not isinstance(argument, ast.Starred)]
            inspect.signature(function).bind_partial(*plain, **{word.arg: None for word in node.keywords if word.arg})


@pytest.mark.released
@pytest.mark.parametrize("chapter", RESULTS)
def test_the_notebooks_run_on_the_papers_data_and_on_a_users(chapter, tmp_path):
    pages = {path.stem: notebooks.read(path) for path in sorted(HERE.glob(f"notebooks/{chapter}/*.ipynb"))}
    for page in pages.values():
        # papermill reads only literal defaults.
        page.cells[0].metadata = {}
    own = {name: notebooks.without(page) for name, page in pages.items() if "exercises" not in name}
    for page in own.values():
        page.cells[0].source += f"\ndata_path = {str(example_folder(chapter))!r}"
    jobs = [Job(name, page, {}) for each in (pages, own) for name, page in each.items()]
    done = list(execute(jobs, 1, {"FISHBOOK_DATA": SOURCE_DATA, "FISHBOOK_CACHE": str(tmp_path)}))
    assert all(cell.execution_count for _, page in done for cell in page.cells if cell.source.strip())


@pytest.mark.released
@pytest.mark.parametrize("chapter", RESULTS)
def test_a_run_replaces_an_old_folder_and_keeps_its_names(chapter, tmp_path):
    old = RESULTS[chapter]
    for name in [*old["files"], "mine.txt"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("old")
    (tmp_path / "run.json").write_text(json.dumps({"fishbook_format": 1, "files": old["files"]}))
    command = [sys.executable, "-m", "fishbook", "run", chapter, "--effort", "quick", "--out", tmp_path]
    result = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stderr

    record = json.loads((tmp_path / "run.json").read_text())
    assert set(old["keys"]) <= set(record)
    assert {name for name in old["files"] if not name.endswith(".ipynb")} <= set(record["files"])
    assert [path.name for path in tmp_path.rglob("*") if path.is_file() and path.read_bytes() == b"old"] == ["mine.txt"]
    for name, columns in old["columns"].items():
        assert set(columns) <= set(pd.read_csv(tmp_path / name)), name
    estimates = pd.read_csv(tmp_path / "estimates.csv")
    for model, terms in old["terms"].items():
        assert set(terms) <= {term.partition("[")[0] for term in estimates.loc[estimates["model"] == model, "term"]}
