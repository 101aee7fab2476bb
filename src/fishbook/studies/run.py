"""`fishbook run`: a study notebook on a user's tables, once for each group. It is the chapter's own, or the user's."""

import platform
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from fishbook.book import notebooks
from fishbook.book.execute import Job, Pool, console
from fishbook.caching import imported_modules, library_versions
from fishbook.effort import cores, effort_level
from fishbook.errors import FishbookError, InputError
from fishbook.studies import document, gathering, recipe, results
from fishbook.studies.examples import file_hashes, is_example
from fishbook.studies.groups import Group
from fishbook.studies.questions.advice import offers, read_or_advise
from fishbook.studies.reading.files import open_grids
from fishbook.studies.reading.grid import Grid
from fishbook.studies.request import Request

# The flags that bear on each of the settings that choose columns and rows.
_SET_BY = {"columns": ("--column", "--ignore"), "where": ("--where",), "ignore": ("--ignore",), "use": ("--use",)}


def run(request: Request, out: Path | None, jobs: int | None, given: Mapping[str, Any], own: Path | None) -> None:
    """`given` holds `data_path` and `effort`, if their flags were. `own` is the user's notebook, if they have one."""
    chapter, jobs, out = request.chapter, jobs or cores(), out or Path("results") / request.chapter.name
    effort_level(given.get("effort", "standard"))
    request.check_flags()
    results.own_files(out)
    usual = notebooks.from_script(chapter.studies["study"])
    notebook = recipe.load(own, chapter) if own else usual

    with Pool({"FISHBOOK_JOBS": str(jobs)}, imported_modules(notebooks.code(usual))) as pool:
        grids: list[Grid] = []
        if own and recipe.reads_for_itself(notebook):
            notebook, groups = _with_own_model(request, notebook, own, given), [Group(request)]
        else:
            if own:
                request, notebook, grids = _as_far_as_reading(request, notebook, own, given, pool)
            else:
                grids = open_grids(request.data)
            groups = read_or_advise(request, grids)
        offered = offers(request, groups, grids)
        readable = [group for group in groups if not group.failure]
        recipes = {
            group.name: _own_recipe(notebook, group) if own else _chapters_recipe(group, given) for group in readable
        }
        first = recipes[readable[0].name]
        settings = notebooks.parameters(first) | recipe.set_again(first) | request.selection
        record: dict[str, Any] = {
            "fishbook_format": results.FORMAT,
            "chapter": chapter.name,
            "notebook": str(own.resolve()) if own else None,
            "parameters": {"effort": "standard"} | settings | {"by": groups[0].request.given("--by")},
            "seed": settings.get("seed"),
            "versions": {"python": platform.python_version(), **library_versions()},
            "inputs": file_hashes(request.data),
            "simulated": is_example(chapter.name, request.data),
        }
        spelled_out = {} if own else {group.name: group.request.spelled_out(group.tables, grids) for group in readable}
        with results.staging(out) as folder:
            places = {group.name: folder / group.folder(number) for number, group in enumerate(groups, 1)}
            label, home = (str(own), own.resolve().parent) if own else ("study", None)
            work = [Job(name or label, each, {}, places[name], name, home) for name, each in recipes.items()]
            pages, failures = _execute(pool, work, jobs, groups)
            if own and recipe.reads_for_itself(notebook):
                record |= _inputs_opened(pages[""], own, record["inputs"] if "data_path" in given else None)
            kept = []
            for name, page in pages.items():
                gathering.save_other_figures(page, places[name])
                file = results.name_for_notebook(out, places[name].relative_to(folder))
                notebooks.write(recipe.with_settings(page, spelled_out.get(name, {})), folder / file)
                kept.append(file)
            gathering.join_estimates({name: places[name] for name in pages}, folder)
            record |= gathering.findings(pages, failures)
            document.write(folder, chapter.title, pages, record, offered)
            results.write_manifest(folder, record)
    for file in (file for file in kept if file.name != results.NOTEBOOK):
        console.print(f"Your edited {results.NOTEBOOK} was left as it is. The notebook as it ran is {out / file}")
    _conclude(record, out, offered, failures)


def _overrides(request: Request, notebook: NotebookNode, path: Path, given: Mapping[str, Any]) -> dict[str, Any]:
    """The settings of a user's notebook that the flags change."""
    flagged = replace(request, settings=notebooks.parameters(notebook))
    overrides = {**given, **flagged.options}
    overrides |= {name: flagged.selection[name] for name, flags in _SET_BY.items() if any(map(request.given, flags))}
    if lacking := [name for name in overrides if name not in notebooks.parameter_names(notebook)]:
        raise InputError(f"{path} has no setting called {lacking[0]}, so a flag cannot change it. Leave that flag out.")
    code = re.sub("#.*", "", notebooks.code(notebooks.without(notebook, "parameters")))
    for name in overrides:
        if name in recipe.set_again(notebook):
            raise InputError(
                f"{path} sets {name} again after its settings, so the flag would do nothing. Set it in one place."
            )
        # The chapters' own notebooks keep these two even where nothing is sampled.
        if name not in ("effort", "seed") and not re.search(rf"\b{name}\b(?!\s*=[^=])", code):
            raise InputError(f"{path} never uses its setting {name}, so the flag would do nothing. Leave it out.")
    return overrides


def _with_own_model(request: Request, notebook: NotebookNode, path: Path, given: Mapping[str, Any]) -> NotebookNode:
    if request.given("--by"):
        raise InputError(f"{path} does not call data.read, so --by cannot divide its table. Choose rows with pandas.")
    return recipe.with_settings(notebook, _overrides(request, notebook, path, given))


def _inputs_opened(page: NotebookNode, path: Path, asked_for: dict[str, str] | None) -> dict[str, Any]:
    """What `run.json` says of the data is what the report opened, wherever the notebook named it."""
    opened = next(notebooks.records(page, "inputs"), None)
    if opened is None:
        raise InputError(f"{path} never calls report.answer, so it has nothing to report. Add that call.")
    if asked_for and asked_for != opened["inputs"]:
        raise InputError(f"{path} opens another file than the one that --data names. Give ModelReport its data_path.")
    return opened


def _as_far_as_reading(
    request: Request, notebook: NotebookNode, path: Path, given: Mapping[str, Any], pool: Pool
) -> tuple[Request, NotebookNode, list[Grid]]:
    """Apply the flags to a user's notebook, and find what it then asks to have read."""
    overrides = _overrides(request, notebook, path, given)
    notebook = recipe.with_settings(notebook, overrides)
    found = recipe.intended(notebook, path, pool)
    if "data_path" in overrides and found.data_path != Path(overrides["data_path"]):
        raise InputError(f"{path} opens another file than the one that --data names. Give the report its data_path.")
    for name in overrides.keys() & found.arguments.keys():
        if found.arguments[name] != overrides[name]:
            raise InputError(
                f"{path} gives data.read another {name} than its setting, so the flag would do nothing. Pass it on."
            )
    return replace(request, data=found.data_path or request.data, settings=found.arguments), notebook, found.grids


def _own_recipe(notebook: NotebookNode, group: Group) -> NotebookNode:
    return recipe.with_settings(notebook, {"where": group.request.selection["where"]}) if group.name else notebook


def _chapters_recipe(group: Group, given: Mapping[str, Any]) -> NotebookNode:
    """Where a chapter has several designs, the tables decide which notebook is theirs."""
    request, schema = group.request, group.request.chapter.for_users("schema")
    name = schema.notebook_for(group.tables) if hasattr(schema, "notebook_for") else "study"
    notebook = notebooks.from_script(request.chapter.studies[name])
    notebook.metadata.pop("fishbook", None)
    for option in request.options.keys() - notebooks.parameter_names(notebook):
        print(f"Warning: the option {option} plays no part in the analysis of these tables.", flush=True)
    return recipe.with_settings(notebook, {**given, **request.options, **request.selection})


def _execute(
    pool: Pool, work: list[Job], jobs: int, groups: list[Group]
) -> tuple[dict[str, NotebookNode], dict[str, FishbookError]]:
    """The notebook of each group that could be analysed, and the reason for each that could not, in order."""
    outcomes = {job.group: outcome for job, outcome in pool.attempt(work, jobs)}
    ordered = {group.name: group.failure or outcomes[group.name] for group in groups}
    failures = {name: outcome for name, outcome in ordered.items() if isinstance(outcome, FishbookError)}
    if len(failures) == len(groups):
        raise failures[work[0].group]
    pages = {name: outcome for name, outcome in ordered.items() if isinstance(outcome, NotebookNode)}
    for group in (group for group in groups if group.name and group.name in pages):
        for chosen in notebooks.records(pages[group.name], "rows_chosen_by"):
            if not group.request.selection["where"].keys() <= set(chosen):
                raise InputError(
                    "The notebook does not pass its setting 'where' to data.read, so it cannot be run by groups."
                )
    return pages, failures


def _conclude(record: dict[str, Any], out: Path, offered: dict[str, str], failures: dict[str, FishbookError]) -> None:
    for name, why in record["not_analysed"].items():
        print(f"Warning: {name} was not analysed. {why}", flush=True)
    for offer, command in offered.items():
        console.print(f"{offer}:\n  {command}")
    console.print(f"The report is at {out / 'report.html'}")
    if not record["converged"]:
        failure = "\n".join(["The answer rests on a fit that did not converge.", *gathering.remedies(record)])
        if record["parameters"]["effort"] != "quick":
            raise FishbookError(failure)
        console.print(f"Warning: {failure}")
    # A group with too few fish is no fault of the run's, but one whose notebook broke is.
    if broken := [name for name, error in failures.items() if not isinstance(error, InputError)]:
        raise FishbookError(f"The analysis failed for {', '.join(broken)}. The report has the other groups.")
