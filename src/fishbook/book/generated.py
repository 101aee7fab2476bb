"""The parts of the book's prose pages that are written from the code and the results, so that they cannot drift."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd
from nbformat import NotebookNode

from fishbook.book import notebooks, scorecard
from fishbook.book.chapters import Chapter, chapters
from fishbook.display.tables import html_table, number
from fishbook.sources import catalogue
from fishbook.studies.reading.schema import Column, Table

MOST_SYNONYMS = 6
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
        **{f"{name}/tables.md": _tables(chapter) for name, chapter in chapters().items()},
        **{f"{name}/options.md": _options(chapter) for name, chapter in chapters().items()},
    }


def about_study(chapter: str, notebook: NotebookNode) -> str:
    """A note that says whose data a `study` page shows, and how to get the same page for one's own."""
    own = f"{{ref}}`Your own tables <own-{chapter}>` get the same report."
    if not (shown := notebooks.shown_on(notebook)):
        return f"```{{note}}\nThis page is the report of `fishbook run {chapter}` on the simulated example. {own}\n```"
    settings = ", ".join(f"`{name} = {value}`" for name, value in shown.items() if name != "data_path")
    own = f"It was run with {settings}. " * bool(settings) + own
    credits = {source.credit: None for file, source in catalogue().items() if file.startswith(shown["data_path"])}
    return (
        f"```{{note}}\nThis page is the report of `fishbook run {chapter}` on real data that the paper never saw, "
        f"which {{doc}}`the next page <second-study>` discusses. {own} Data: {'. '.join(credits)}.\n```"
    )


def _markdown(table: pd.DataFrame) -> str:
    rows = [list(table.columns), ["---"] * table.shape[1], *table.to_numpy().tolist()]
    return "".join("| " + " | ".join(str(cell).replace("|", r"\|") for cell in row) + " |\n" for row in rows)


def _glance(exhibits: pd.DataFrame) -> str:
    counts = pd.crosstab(exhibits["basis"], exhibits["outcome"]).reindex(
        BASES, columns=scorecard.OUTCOMES, fill_value=0
    )
    counts.insert(0, "Exhibits", counts.sum(axis=1))
    counts.loc["**All**"] = counts.sum()
    return _markdown(counts.rename(index=BASES).reset_index(names="Basis"))


def _by_chapter(exhibits: pd.DataFrame) -> str:
    rows = [
        [f"[{chapters()[name].title}](/chapters/{name}/index)", BASES[basis], len(own)]
        + [(own["outcome"] == outcome).sum() for outcome in scorecard.OUTCOMES]
        for (name, basis), own in exhibits.groupby(["chapter", "basis"], sort=False)
    ]
    return _markdown(pd.DataFrame(rows, columns=["Chapter", "Basis", "Exhibits", *scorecard.OUTCOMES]))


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
        effort = run.effort + " (stored; no source data)" * (script in unavailable)
        label = notebooks.label(script)
        rows.append((f"[{label}](/chapters/{label})", effort, f"{run.seconds:.0f}", converged))
        versions += list(run.versions.items())
    libraries = pd.DataFrame(versions, columns=["Library", "Version"]).drop_duplicates()
    times = pd.DataFrame(rows, columns=["Notebook", "Effort", "Seconds", "Fits converged"])
    return f"## Run times\n\n{_markdown(times)}\n## Versions\n\n{_markdown(libraries)}"


def _credits() -> str:
    links: dict[str, list[str]] = {}
    for source in catalogue().values():
        owner = f"**{source.credit}.** Licence: {source.licence}."
        links.setdefault(owner, []).append(f"  - [{source.file}]({source.url})\n")
    return "".join(f"- {owner}\n{''.join(files)}" for owner, files in links.items())


def _also(column: Column) -> str:
    return "" if column.repeats else ", ".join([*column.synonyms, *column.fallbacks][:MOST_SYNONYMS])


def _columns(table: Table) -> str:
    rows = [
        (f"`{column.name}`", "yes" if column.required else "", column.meaning, _also(column))
        for column in table.columns
    ]
    listing = pd.DataFrame(rows, columns=["Column", "Needed", "Meaning", "Also known as"])
    return f"**`{table.name}`**: {table.meaning}\n\n{_markdown(listing)}"


def _tables(chapter: Chapter) -> str:
    return "\n".join(map(_columns, chapter.module("schema").TABLES))


def _options(chapter: Chapter) -> str:
    defaults = notebooks.parameters(notebooks.from_script(chapter.study))
    rows = [
        (f"`{name}`", "" if defaults[name] in (None, []) else f"`{defaults[name]}`", option.meaning)
        for name, option in chapter.module("schema").OPTIONS.items()
    ]
    priors = ", ".join(f"`{name}`" for name in getattr(chapter.module("model"), "PRIORS", ()))
    return _markdown(
        pd.DataFrame(rows, columns=["Option for `-p`", "Default", "Meaning"])
    ) + f"\nPriors: {priors}.\n" * bool(priors)
