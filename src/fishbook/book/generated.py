"""The parts of the book's prose pages that are written from the code and the results, so that they cannot drift."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd
from nbformat import NotebookNode

from fishbook.book import notebooks, scorecard
from fishbook.book.chapters import chapters
from fishbook.display.tables import html_table, number
from fishbook.sources import catalogue

BASES = {
    "source data": "Refitted to real data, or drawn from them",
    "published values": "Computed from published values",
    "simulated": "Simulated",
}


def fragments(pages: Mapping[Path, NotebookNode], unavailable: Mapping[Path, str]) -> dict[str, str]:
    """Markdown by file name, for pages to include."""
    scores = scorecard.collect(pages)
    return {
        "glance.md": _glance(scorecard.exhibits(pages)),
        "by-chapter.md": _by_chapter(scorecard.exhibits(pages)),
        "scorecard.md": _scorecard(scores),
        "status.md": _status(pages, unavailable),
        "credits.md": _credits(),
    }


def about_study(chapter: str, notebook: NotebookNode) -> str:
    """A note that says whose data a `study` page shows, and how to get the same page for one's own."""
    lines = [f"`fishbook run {chapter}` executes this notebook on {{ref}}`your own tables <own-{chapter}>`."]
    if shown := notebooks.shown_on(notebook):
        lines.append(
            "Here it is run on real data that the paper never saw, which {doc}`a later page <second-study>` discusses."
        )
        if settings := [f"`{name} = {value}`" for name, value in shown.items() if name != "data_path"]:
            lines.append(f"The settings below were changed to {', '.join(settings)}.")
        credits = {source.credit: None for file, source in catalogue().items() if file.startswith(shown["data_path"])}
        lines.append(f"Data: {'. '.join(credits)}.")
    else:
        lines.append("Here it is run on a simulated example.")
    return f"```{{note}}\n{' '.join(lines)}\n```"


def markdown_table(table: pd.DataFrame) -> str:
    rows = [list(table.columns), ["---"] * table.shape[1], *table.to_numpy().tolist()]
    return "".join("| " + " | ".join(str(cell).replace("|", r"\|") for cell in row) + " |\n" for row in rows)


def _glance(exhibits: pd.DataFrame) -> str:
    counts = pd.crosstab(exhibits["basis"], exhibits["outcome"]).reindex(
        BASES, columns=scorecard.OUTCOMES, fill_value=0
    )
    counts.insert(0, "Exhibits", counts.sum(axis=1))
    counts.loc["**All**"] = counts.sum()
    return markdown_table(counts.rename(index=BASES).reset_index(names="Basis"))


def _by_chapter(exhibits: pd.DataFrame) -> str:
    rows = [
        [f"[{chapters()[name].title}](/chapters/{name}/index)", BASES[basis], len(own)]
        + [(own["outcome"] == outcome).sum() for outcome in scorecard.OUTCOMES]
        for (name, basis), own in exhibits.groupby(["chapter", "basis"], sort=False)
    ]
    return markdown_table(pd.DataFrame(rows, columns=["Chapter", "Basis", "Exhibits", *scorecard.OUTCOMES]))


def _scorecard(scores: pd.DataFrame) -> str:
    parts = []
    for name, own in scores.groupby("chapter", sort=False):
        parts.append(f"## {chapters()[name].title}\n")
        for exhibit, rows in sorted(own.groupby("exhibit"), key=lambda group: (group[0][:5], len(group[0]), group[0])):
            tally = ", ".join(f"{verdict}: {count}" for verdict, count in rows["verdict"].value_counts().items())
            table = rows[scorecard.COLUMNS[2:]].map(
                lambda value: number(value, 4) if isinstance(value, float) else value
            )
            links = ", ".join(f"{{doc}}`/chapters/{name}/{page}`" for page in rows["page"].unique())
            parts.append(
                f"````{{dropdown}} {exhibit} — {tally}\nSee {links}.\n\n```{{raw}} "
                f"html\n{html_table(table)}\n```\n````\n"
            )
    return "\n".join(parts)


def _status(pages: Mapping[Path, NotebookNode], unavailable: Mapping[Path, str]) -> str:
    rows, versions = [], []
    for script, notebook in pages.items():
        run, fits = notebook.metadata.fishbook_run, notebooks.convergence(notebook)
        converged = f"{sum(fit['converged'] for fit in fits)} of {len(fits)}" if fits else ""
        effort = f"{run.effort} (stored; no source data)" if script in unavailable else run.effort
        label = notebooks.label(script)
        rows.append((f"[{label}](/chapters/{label})", effort, f"{run.seconds:.0f}", converged))
        versions += list(run.versions.items())
    libraries = pd.DataFrame(versions, columns=["Library", "Version"]).drop_duplicates()
    times = pd.DataFrame(rows, columns=["Notebook", "Effort", "Seconds", "Fits converged"])
    caveat = "A notebook whose fits were kept from an earlier build shows only the time taken to draw them."
    return f"## Run times\n\n{caveat}\n\n{markdown_table(times)}\n## Versions\n\n{markdown_table(libraries)}"


def _credits() -> str:
    links: dict[str, list[str]] = {}
    for source in catalogue().values():
        owner = f"**{source.credit}.** Licence: {source.licence}."
        links.setdefault(owner, []).append(f"  - [{source.file}]({source.url})\n")
    return "".join(f"- {owner}\n{''.join(files)}" for owner, files in links.items())
