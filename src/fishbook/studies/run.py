"""`fishbook run`: a chapter's `study` notebook on a user's tables, once for each group."""

import json
import platform
import shutil
from pathlib import Path
from typing import Any

import pandas as pd
from nbformat import NotebookNode

from fishbook.book import notebooks
from fishbook.book.execute import Job, Pool, console
from fishbook.caching import imported_modules, library_versions
from fishbook.display.tables import inert
from fishbook.effort import cores, effort_level
from fishbook.errors import FishbookError, InputError
from fishbook.studies import document, results
from fishbook.studies.examples import file_hashes, is_example
from fishbook.studies.groups import Group, reason
from fishbook.studies.questions.advice import offers, read_or_advise
from fishbook.studies.request import Request

ESTIMATE_COLUMNS = ["model", "term", "estimate", "sd", "lower", "upper"]


def run(request: Request, effort: str, out: Path | None, jobs: int | None = None) -> None:
    chapter, data, jobs = request.chapter, request.data, jobs or cores()
    effort_level(effort)
    out = out or Path("results") / chapter.name
    study = notebooks.from_script(chapter.study)
    study.metadata.pop("fishbook", None)
    settings = notebooks.parameters(study) | request.options | {"data_path": str(data.resolve()), "effort": effort}
    libraries = imported_modules("\n".join(cell.source for cell in notebooks.code_cells(study)))
    results.own_files(out)

    with Pool({"FISHBOOK_JOBS": str(jobs)}, libraries) as pool:
        groups = read_or_advise(request)
        record: dict[str, Any] = {
            "fishbook_format": results.FORMAT,
            "chapter": chapter.name,
            "parameters": settings | request.selection | {"by": groups[0].request.given("--by")},
            "seed": settings.get("seed"),
            "versions": {"python": platform.python_version(), **library_versions()},
            "inputs": file_hashes(data),
            "simulated": is_example(chapter.name, data),
        }
        with results.staging(out) as folder:
            places = {group.name: folder / group.folder(number) for number, group in enumerate(groups, 1)}
            work = [
                Job(group.name or "study", study, settings | group.request.selection, places[group.name], group.name)
                for group in groups
                if not group.failure
            ]
            pages, failures = _execute(pool, work, jobs, groups)
            for name, page in pages.items():
                notebooks.write(notebooks.as_a_form(page), places[name] / "study.ipynb")
            _join_estimates({name: places[name] for name in pages}, folder)
            record |= _findings(pages, failures)
            document.write(folder, chapter.title, pages, record, offers(request, groups))
            record["files"] = results.files_in(folder)
            (folder / results.MANIFEST).write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")
    _conclude(record, out, offers(request, groups), failures)


def _execute(
    pool: Pool, work: list[Job], jobs: int, groups: list[Group]
) -> tuple[dict[str, NotebookNode], dict[str, FishbookError]]:
    """The notebook of each group that could be analysed, and the reason for each that could not, in order."""
    outcomes = {job.group: outcome for job, outcome in pool.attempt(work, jobs)}
    ordered = {group.name: group.failure or outcomes[group.name] for group in groups}
    failures = {name: outcome for name, outcome in ordered.items() if isinstance(outcome, FishbookError)}
    if len(failures) == len(groups):
        raise failures[work[0].group]
    return {name: outcome for name, outcome in ordered.items() if isinstance(outcome, NotebookNode)}, failures


def _findings(pages: dict[str, NotebookNode], failures: dict[str, FishbookError]) -> dict[str, Any]:
    def texts(kind: str) -> list[str]:
        found = (
            f"{name}: {text}" if name else text
            for name, page in pages.items()
            for text in notebooks.records(page, kind)
        )
        return list(dict.fromkeys(found))

    fits = {
        (name, fit["model"]): fit | ({"group": name} if name else {})
        for name, page in pages.items()
        for fit in notebooks.convergence(page)
    }
    left_out = [f"{name} was not analysed. {reason(error)}" for name, error in failures.items()]
    return {
        "converged": all(fit["converged"] for fit in fits.values()),
        "convergence": list(fits.values()),
        "warnings": [*texts("failure"), *left_out, *texts("warning")],
        "notes": texts("note"),
        "groups": [name for name in pages if name],
        "not_analysed": {name: reason(error) for name, error in failures.items()},
    }


def _join_estimates(places: dict[str, Path], folder: Path) -> None:
    parts = []
    for name, place in places.items():
        for file in sorted((place / "estimates").glob("*.csv")):
            part = pd.read_csv(file, dtype=str, keep_default_na=False)[ESTIMATE_COLUMNS]
            parts.append(part.assign(group=inert(name)) if name else part)
        shutil.rmtree(place / "estimates", ignore_errors=True)
    joined = pd.concat(parts) if parts else pd.DataFrame(columns=ESTIMATE_COLUMNS)
    joined.to_csv(folder / "estimates.csv", index=False, lineterminator="\n")


def _conclude(record: dict[str, Any], out: Path, offered: dict[str, str], failures: dict[str, FishbookError]) -> None:
    for name, why in record["not_analysed"].items():
        print(f"Warning: {name} was not analysed. {why}", flush=True)
    for offer, command in offered.items():
        console.print(f"{offer}:\n  {command}")
    console.print(f"The report is at {out / 'report.html'}")
    if not record["converged"]:
        failure = "\n".join(
            ["These fits did not converge, so do not rely on their results.", *document.remedies(record)]
        )
        if record["parameters"]["effort"] != "quick":
            raise FishbookError(failure)
        console.print(f"Warning: {failure}")
    # A group with too few fish is no fault of the run's, but one whose notebook broke is.
    if broken := [name for name, error in failures.items() if not isinstance(error, InputError)]:
        raise FishbookError(f"The analysis failed for {', '.join(broken)}. The report has the other groups.")
