"""`fishbook build`: bring each notebook up to date, or fall back on the stored edition, and render the site."""

import hashlib
import platform
from dataclasses import dataclass, field
from pathlib import Path

from filelock import FileLock, Timeout
from nbformat import NotebookNode

from fishbook import sources
from fishbook.book import notebooks, papers, pdf, scorecard, site
from fishbook.book.chapters import all_scripts, chapter_named, is_study
from fishbook.book.execute import Job, console, execute
from fishbook.caching import code_hash, library_versions
from fishbook.display.tables import write_csv
from fishbook.effort import cores, effort_level
from fishbook.errors import FishbookError, InputError, SourceUnavailable
from fishbook.paths import BIBLIOGRAPHY, DATA, INSTALLED, ROOT, replacing


@dataclass
class Edition:
    """A notebook with outputs for every page, and which of them were computed for this build."""

    pages: dict[Path, NotebookNode] = field(default_factory=dict)
    fresh: list[Path] = field(default_factory=list)
    unavailable: dict[Path, str] = field(default_factory=dict)


def build(
    effort: str | None,
    only: str | None,
    jobs: int | None,
    strict: bool,
    stored: bool,
    update: bool,
    with_pdf: bool = False,
) -> None:
    effort = effort or ("paper" if update else "standard")
    effort_level(effort)
    if update and (stored or effort != "paper" or INSTALLED):
        raise InputError(
            "--update refreshes the stored edition of a checkout at paper effort. Give it alone, or with --only."
        )
    site.repository()
    if with_pdf:
        pdf.require_browser()
    every = all_scripts()
    chosen = list(chapter_named(only).scripts) if only else every
    folder = (Path.cwd() if INSTALLED else ROOT) / "_build"
    folder.mkdir(exist_ok=True)
    try:
        with FileLock(folder / "lock", timeout=0):
            edition = compute([] if stored else chosen, effort, jobs or cores(), strict or update, folder)
            if update:
                _require_convergence(edition)
                for script in edition.fresh:
                    notebooks.write(edition.pages[script], script.with_suffix(".ipynb"))
                    # Jupytext refuses to open a pair whose notebook is newer than its script.
                    script.touch()
            edition.pages = {script: edition.pages.get(script) or _stored(script) for script in every}
            scores, claims = scorecard.collect(edition.pages), papers.claims(edition.pages)
            tables = {"scorecard": scores[scorecard.COLUMNS], "claims": claims[papers.CLAIM_COLUMNS]}
            for name, table in tables.items():
                with replacing(folder / f"{name}.csv") as partial:
                    write_csv(table, partial)
            console.print("Rendering the site")
            site.render(edition.pages, edition.unavailable, folder, with_pdf)
    except Timeout:
        raise FishbookError(f"Another build is using {folder}. Wait for it to finish.") from None

    console.print(f"The book is at {folder / 'html' / 'index.html'}")
    if with_pdf:
        console.print(f"The PDF is at {folder / 'html' / pdf.NAME}")
    if edition.unavailable:
        console.print("These pages show the stored edition, because their source data could not be had:")
        for script, reason in edition.unavailable.items():
            console.print(f"  {notebooks.label(script)}: {reason}")
    if effort != "quick":
        _require_convergence(edition)
        if strict:
            _require_agreement(edition)


def compute(scripts: list[Path], effort: str, workers: int, strict: bool, folder: Path) -> Edition:
    texts = {script: notebooks.from_script(script) for script in scripts}
    edition = Edition(unavailable=_unavailable(texts))
    if strict and edition.unavailable:
        reasons = "\n".join(f"  {notebooks.label(script)}: {why}" for script, why in edition.unavailable.items())
        raise SourceUnavailable(f"A strict build needs all of the source data.\n{reasons}")

    edition.fresh = [script for script in scripts if script not in edition.unavailable]
    kept = {script: folder / "executed" / effort / f"{notebooks.label(script)}.ipynb" for script in edition.fresh}
    prints = {script: fingerprint(script, texts[script], effort) for script in edition.fresh}
    stale = [script for script in edition.fresh if _run_record(kept[script]).get("fingerprint") != prints[script]]
    stale.sort(key=lambda script: -_run_record(script.with_suffix(".ipynb")).get("seconds", 0))
    if scripts:
        console.print(f"{len(stale)} of {len(edition.fresh)} notebooks to execute, at {effort} effort")

    by_label = {notebooks.label(script): script for script in stale}
    jobs = [
        Job(label, texts[script], {"effort": effort, **_second_study(texts[script])})
        for label, script in by_label.items()
    ]
    for job, executed in execute(
        jobs, workers, {"FISHBOOK_CACHE": str(folder / "cache"), "FISHBOOK_JOBS": str(workers)}
    ):
        script = by_label[job.label]
        versions = {"python": platform.python_version(), **library_versions()}
        executed.metadata["fishbook_run"].update(fingerprint=prints[script], effort=effort, versions=versions)
        notebooks.write(executed, kept[script])
    edition.pages = {
        script: notebooks.with_outputs(texts[script], notebooks.read(kept[script])) for script in edition.fresh
    }
    return edition


def fingerprint(script: Path, notebook: NotebookNode, effort: str) -> str:
    """Changes when the notebook's code, the package code that it reaches, its data or its effort does."""
    chapter = script.parent.name
    code = [cell.source for cell in notebooks.code_cells(notebook)]
    files = [*DATA.glob(f"*/{chapter}*.csv"), *(DATA / "examples" / chapter).rglob("*.csv")]
    if is_study(script):
        files.append(BIBLIOGRAPHY)
    parts = [
        effort,
        str(len(code)),
        str(notebooks.shown_on(notebook)),
        code_hash("\n# cell\n".join(code)),
        *(source.sha256 for source in _needed(notebook)),
    ]
    return hashlib.sha256("".join(parts).encode() + b"".join(file.read_bytes() for file in sorted(files))).hexdigest()


def _second_study(notebook: NotebookNode) -> dict:
    parameters = notebooks.shown_on(notebook)
    return parameters | {"data_path": str(sources.folder() / parameters["data_path"])} if parameters else {}


def _needed(notebook: NotebookNode) -> list[sources.Source]:
    starts = tuple(notebooks.sources(notebook))
    return [source for file, source in sources.catalogue().items() if file.startswith(starts)]


def _unavailable(texts: dict[Path, NotebookNode]) -> dict[Path, str]:
    needs = {script: [source.file for source in _needed(notebook)] for script, notebook in texts.items()}
    reasons = sources.out_of_reach({file for files in needs.values() for file in files})
    return {
        script: reasons[lacking[0]]
        for script, files in needs.items()
        if (lacking := [f for f in files if f in reasons])
    }


def _run_record(path: Path) -> dict:
    return notebooks.read(path).metadata.get("fishbook_run", {}) if path.exists() else {}


def _stored(script: Path) -> NotebookNode:
    if not _run_record(script.with_suffix(".ipynb")):
        raise FishbookError(
            f"{notebooks.label(script)} has no stored outputs. Make them with 'fishbook build --update'."
        )
    return notebooks.read(script.with_suffix(".ipynb"))


def _require_convergence(edition: Edition) -> None:
    failures = [
        f"  {notebooks.label(script)}, {fit['model']}: {check['remedy']}"
        for script in edition.fresh
        for fit in notebooks.convergence(edition.pages[script])
        for check in fit["checks"]
        if not check["passed"]
    ]
    if failures:
        raise FishbookError("\n".join(["Some fits did not converge.", *failures]))


def _require_agreement(edition: Edition) -> None:
    fresh = scorecard.collect({script: edition.pages[script] for script in edition.fresh})
    stored = scorecard.collect({script: _stored(script) for script in edition.fresh})
    if moved := scorecard.disagreements(fresh, stored):
        heading = "These results disagree with the stored edition beyond sampling error:"
        remedy = "If the change is meant, refresh the stored edition with 'fishbook build --update'."
        raise FishbookError("\n".join([heading, *(f"  {line}" for line in moved), remedy]))
