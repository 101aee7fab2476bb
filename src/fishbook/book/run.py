"""`fishbook run`: a chapter's own notebooks, without the cells about the paper, on a user's tables."""

import json
import platform
import shutil
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd
from nbformat import NotebookNode

from fishbook.book import notebooks, report, results
from fishbook.book.advice import read_or_advise
from fishbook.book.arguments import Request
from fishbook.book.chapters import Chapter
from fishbook.book.execute import Job, console, execute
from fishbook.caching import library_versions
from fishbook.effort import cores, effort_level
from fishbook.errors import FishbookError
from fishbook.inputs.examples import file_hashes, is_example

ESTIMATE_COLUMNS = ["model", "term", "estimate", "sd", "lower", "upper"]


def report_notebooks(chapter: Chapter) -> dict[str, NotebookNode]:
    """The chapter's notebooks that take a `data_path`, without their cells about the paper."""
    pages = {script.stem: notebooks.without(notebooks.from_script(script), "paper") for script in chapter.scripts}
    for page in pages.values():
        page.metadata.pop("fishbook", None)
    return {name: page for name, page in pages.items() if "data_path" in notebooks.parameters(page)}


def run(request: Request, effort: str, out: Path | None) -> None:
    chapter, name, data, options = request.chapter, request.chapter.name, request.data, request.options
    effort_level(effort)
    out = out or Path("results") / name
    tables = read_or_advise(request)
    if request.given("--where") or request.given("--ignore") or "groups" in options:
        raise FishbookError("The notebooks cannot yet select rows or columns. Save the selection as a file of its own.")
    # A chapter whose tables feed separate stages names the notebooks that these tables allow.
    pages = {stem: page for stem, page in report_notebooks(chapter).items() if stem in getattr(tables, "pages", [stem])}
    defaults = {key: value for page in pages.values() for key, value in notebooks.parameters(page).items()}
    parameters = defaults | options | {"data_path": str(data.resolve()), **request.selection, "effort": effort}
    record: dict[str, Any] = {
        "fishbook_format": results.FORMAT,
        "chapter": name,
        "parameters": parameters,
        "seed": parameters.get("seed"),
        "versions": {"python": platform.python_version(), **library_versions()},
        "inputs": file_hashes(data),
        "simulated": is_example(name, data),
    }

    with results.staging(out) as folder, tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        jobs = [Job(stem, page, parameters) for stem, page in pages.items()]
        done = {
            job.label: page
            for job, page in execute(jobs, cores(), {"FISHBOOK_RESULTS": str(folder), "FISHBOOK_CACHE": cache})
        }
        executed = {stem: done[stem] for stem in pages}
        record |= _findings(list(executed.values()))
        for stem, page in executed.items():
            notebooks.write(page, folder / f"{stem}.ipynb")
        _join_estimates(folder)
        (folder / "report.html").write_text(
            report.html(chapter.title, list(executed.values()), record), encoding="utf-8"
        )
        record["files"] = results.files_in(folder)
        (folder / results.MANIFEST).write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")

    for warning in record["warnings"]:
        console.print(f"Warning: {warning}")
    console.print(f"The report is at {out / 'report.html'}")
    if not record["converged"]:
        failure = "\n".join(["These fits did not converge, so do not rely on their results.", *report.remedies(record)])
        if effort != "quick":
            raise FishbookError(failure)
        console.print(f"Warning: {failure}")


def _findings(pages: list[NotebookNode]) -> dict[str, Any]:
    fits = list({fit["model"]: fit for page in pages for fit in notebooks.convergence(page)}.values())
    return {
        "converged": all(fit["converged"] for fit in fits),
        "convergence": fits,
        "warnings": list(dict.fromkeys(text for page in pages for text in notebooks.records(page, "warning"))),
        "notes": list(dict.fromkeys(text for page in pages for text in notebooks.records(page, "note"))),
    }


def _join_estimates(folder: Path) -> None:
    parts = [
        pd.read_csv(file, dtype=str, keep_default_na=False) for file in sorted((folder / "estimates").glob("*.csv"))
    ]
    joined = pd.concat(parts)[ESTIMATE_COLUMNS] if parts else pd.DataFrame(columns=ESTIMATE_COLUMNS)
    joined.to_csv(folder / "estimates.csv", index=False, lineterminator="\n")
    shutil.rmtree(folder / "estimates", ignore_errors=True)
