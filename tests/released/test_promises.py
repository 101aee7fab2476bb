"""What users wrote or stored with an earlier release still works.

Each folder beside this file records one release: the code cells of the notebooks that `teach` wrote, which include
those of `run`; the arguments of the Reference page's functions; and what `run` wrote for each example. Add a folder at
a release, and never change one to make a test pass.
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
RELEASES = sorted(path.parent.name for path in HERE.glob("*/results.json"))
SOURCE_DATA = os.environ.get("FISHBOOK_DATA", "")
FLAGS = {
    "build": "--effort --only --jobs --strict --stored --update --pdf",
    "run": "chapter --data --notebook --column --by --where --ignore --effort --jobs --out",
    "check": "chapter --data --column --by --where --ignore",
    "example": "chapter folder",
    "teach": "folder --only --assignments --seed",
    "mark": "folder",
}


def recorded(kind):
    files = {release: json.loads((HERE / release / f"{kind}.json").read_text()) for release in RELEASES}
    cases = [pytest.param(*each, id=f"{release}-{each[0]}") for release in RELEASES for each in files[release].items()]
    return pytest.mark.parametrize(("name", "old"), cases)


@pytest.mark.parametrize("command", FLAGS)
def test_each_command_takes_its_flags(command):
    parameters = typer.main.get_command(app).commands[command].params
    assert set(FLAGS[command].split()) <= {flag for parameter in parameters for flag in parameter.opts}


@recorded("results")
def test_each_chapter_takes_its_options(name, old):
    flags = {"data_path", "fallback_path", "columns", "where", "ignore", "by", "priors", "effort"}
    assert set(old["parameters"]) - flags <= set(chapters()[name.partition("/")[0]].for_users("schema").OPTIONS)


@recorded("functions")
def test_each_function_takes_its_arguments_in_their_places(name, old):
    signature = inspect.signature(pkgutil.resolve_name(name))
    by_place = [argument for argument in old if not argument.startswith("*")]
    assert list(signature.bind_partial(*by_place).arguments) == by_place
    signature.bind(**{argument.lstrip("*"): None for argument in old})


@pytest.mark.parametrize("path", sorted(HERE.glob("*/notebooks/*/*.ipynb")), ids=lambda path: "-".join(path.parts[-4:]))
def test_what_a_notebook_imports_exists_and_takes_the_same_arguments(path):
    nodes = list(ast.walk(ast.parse("\n".join(cell.source for cell in notebooks.read(path).cells))))
    imported = {
        alias.asname or alias.name: pkgutil.resolve_name(f"{node.module}.{alias.name}")
        for node in nodes
        if isinstance(node, ast.ImportFrom) and node.module.startswith("fishbook")
        for alias in node.names
    }
    assert imported or path.stem == "primer"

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
@pytest.mark.parametrize("chapter", chapters())
@pytest.mark.parametrize("release", RELEASES)
def test_the_notebooks_run_on_the_papers_data_and_on_a_users(release, chapter, tmp_path):
    pages = {path.stem: notebooks.read(path) for path in sorted(HERE.glob(f"{release}/notebooks/{chapter}/*.ipynb"))}
    for page in pages.values():
        # papermill reads only literal defaults.
        page.cells[0].metadata = {}
    jobs = [Job(name, page, {}) for name, page in pages.items()]
    examples = json.loads((HERE / release / "results.json").read_text())
    for example in (name for name in examples if name.startswith(chapter)):
        studies = [name for name in pages if name[2:] not in ("exercises", "by-hand")]
        # From 36ca5b7, each design has a notebook of its own.
        for name in [examples[example]["notebook"]] if "notebook" in examples[example] else studies:
            own = notebooks.without(pages[name])
            own.cells[0].source += f"\ndata_path = {str(example_folder(example))!r}"
            jobs.append(Job(name, own, {}))
    done = list(execute(jobs, 1, {"FISHBOOK_DATA": SOURCE_DATA, "FISHBOOK_CACHE": str(tmp_path)}))
    assert all(cell.execution_count for _, page in done for cell in page.cells if cell.source.strip())


@pytest.mark.released
@recorded("results")
def test_a_run_replaces_an_old_folder_and_keeps_its_names(name, old, tmp_path):
    arguments = [name.partition("/")[0], "--data", example_folder(name), "--effort", "quick", "--out", tmp_path]
    for name in [*old["files"], "mine.txt"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("old")
    (tmp_path / "run.json").write_text(json.dumps({"fishbook_format": 1, "files": old["files"]}))
    command = [sys.executable, "-m", "fishbook", "run", *arguments]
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
