"""The parts of the book's prose pages that are written from the code and the results, so that they cannot drift."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd
from nbformat import NotebookNode

from fishbook.book import notebooks, papers, scorecard
from fishbook.book.chapters import chapters, contents
from fishbook.display.scorecard import rows_in_html, tally
from fishbook.sources import catalogue

BASES = {
    "source data": "Refitted to real data, or drawn from them",
    "published values": "Computed from published values",
    "simulated": "Simulated",
}
# The parts of the table of contents in which every chapter has pages: what it calls them, and whom they are for.
PATHS = {
    "The papers": ("The paper", "Its tables and figures, recomputed."),
    "Learn the methods": ("Learn the method", "In plain PyMC, after the {doc}`primer </chapters/primer>`."),
    "Your own fish": ("Your own fish", "Reports like those that you would get."),
}
# What one claim is said to do, and what several are.
OTHER_VERDICTS = {
    "does not hold": ("does not", "do not"),
    "inconclusive": ("is inconclusive", "are inconclusive"),
    "cannot be tested": ("cannot be tested", "cannot be tested"),
}


def fragments(pages: Mapping[Path, NotebookNode], unavailable: Mapping[Path, str]) -> dict[str, str]:
    """Markdown by file name, for pages to include."""
    scores, exhibits = scorecard.collect(pages), scorecard.exhibits(pages)
    every_claim = papers.claims(pages)
    claims = dict(list(every_claim.groupby("chapter", sort=False)))
    return {
        "verdicts.md": _verdicts_by_basis(every_claim),
        "claims.md": "\n".join(f"{_paper_heading(name)}\n\n{_claims(own)}" for name, own in claims.items()),
        **{f"{name}/claims.md": _found_by_search(name) + _claims(own) for name, own in claims.items()},
        **{f"{name}/tally.md": _tally_of_claims(name, own) for name, own in claims.items()},
        **{f"{name}/paths.md": _paths(name) for name in claims},
        **{f"{name}/aims.md": f"**Aims.** {' '.join(papers.about(name)['aims'])}\n" for name in claims},
        "glance.md": _glance(exhibits),
        "by-chapter.md": _by_chapter(exhibits),
        "scorecard.md": _scorecard(scores, exhibits),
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


def _paper_heading(chapter: str) -> str:
    paper = papers.about(chapter)
    return (
        f"### {paper['fish']}\n\n{{cite:t}}`{paper['cite']}`, in the chapter on "
        f"[{chapters()[chapter].title.lower()}](/chapters/{chapter}/index). {paper['data']}"
    )


def _found_by_search(chapter: str) -> str:
    """A search for a paper's fish or its author should lead to its chapter, and not to the landing page."""
    return f"```{{index}} {', '.join(f'!{name}' for name in papers.about(chapter)['searched_as'])}\n```\n\n"


def _tally_of_claims(chapter: str, claims: pd.DataFrame) -> str:
    counts = claims["verdict"].value_counts()
    held = counts.get("holds", 0)
    parts = [f"**{held} of {len(claims)} conclusions {'holds' if held == 1 else 'hold'}**"]
    if version := papers.about(chapter).get("version"):
        parts[0] += f" in the {version.lower()}"
    for verdict, (of_one, of_several) in OTHER_VERDICTS.items():
        if verdict in counts:
            parts.append(f"{counts[verdict]} {of_one if counts[verdict] == 1 else of_several}")
    return f"{{.fishbook-tally}}\n{'; '.join(parts)}.\n"


def _verdicts_by_basis(claims: pd.DataFrame) -> str:
    counts = pd.crosstab(claims["basis"], claims["verdict"])
    counts = counts.reindex(BASES, columns=["holds", *OTHER_VERDICTS], fill_value=0)
    counts = counts.rename(index=str.capitalize, columns=str.capitalize)
    counts.loc["**All**"] = counts.sum()
    return markdown_table(counts.reset_index(names="Basis"))


def _paths(chapter: str) -> str:
    cards = []
    for part, (name, purpose) in PATHS.items():
        files = [Path(entry["file"]) for entry in contents()[part]]
        own = [file for file in files if file.parent.name == chapter and file.name != "index"]
        links = "".join(f"1. {{doc}}`/{file.as_posix()}`\n" for file in own)
        cards.append(f":::{{grid-item-card}} {name}\n{purpose}\n\n{links}:::\n")
    return f"::::{{grid}} 1 1 3 3\n:gutter: 2\n:class-container: fishbook-paths\n\n{''.join(cards)}::::\n"


def _claims(claims: pd.DataFrame) -> str:
    rows = []
    for row in claims.itertuples():
        verdict = f'<span class="fishbook-claim-verdict {row.verdict.replace(" ", "-")}">{row.verdict}</span>'
        found = f"{row.note} {{ref}}`Evidence <{row.evidence}>`."
        if row.robustness:
            found += f" It stands in {{doc}}`{row.robustness} analyses </chapters/{row.chapter}/robustness>`."
        rows.append((f"{row.claim} <small>({row.where})</small>", f"{verdict} <small>({row.basis})</small>", found))
    table = markdown_table(pd.DataFrame(rows, columns=["The paper concludes", "Verdict (basis)", "What we found"]))
    return f":::{{table}}\n:class: fishbook-claims\n\n{table}:::\n"


def _glance(exhibits: pd.DataFrame) -> str:
    counts = pd.crosstab(exhibits["basis"], exhibits["outcome"]).reindex(
        BASES, columns=scorecard.OUTCOMES, fill_value=0
    )
    counts.insert(0, "Exhibits", counts.sum(axis=1))
    counts.loc["**All**"] = counts.sum()
    return markdown_table(counts.rename(index=BASES).reset_index(names="Basis"))


def _by_chapter(exhibits: pd.DataFrame) -> str:
    rows = [
        [f"[{chapters()[name].title}](/chapters/{name}/index)", basis, len(own)]
        + [(own["outcome"] == outcome).sum() for outcome in scorecard.OUTCOMES]
        for name, in_chapter in exhibits.groupby("chapter", sort=False)
        for basis in BASES
        if len(own := in_chapter[in_chapter["basis"] == basis])
    ]
    return markdown_table(pd.DataFrame(rows, columns=["Chapter", "Basis", "Exhibits", *scorecard.OUTCOMES]))


def _scorecard(scores: pd.DataFrame, exhibits: pd.DataFrame) -> str:
    parts, outcomes = [], exhibits.set_index(["chapter", "exhibit"])
    for name, own in scores.groupby("chapter", sort=False):
        parts.append(f"## {chapters()[name].title}\n")
        for exhibit, title in (papers.about(name)["exhibits"] | {"Text": "Numbers in the running text"}).items():
            rows = own[own["exhibit"] == exhibit]
            if rows.empty:
                continue
            if exhibit == "Text":
                links = ", ".join(f"{{doc}}`/chapters/{name}/{page}`" for page in rows["page"].unique())
                heading, about = f"{title} — {tally(rows)}", f"See {links}."
            else:
                basis, outcome = outcomes.loc[(name, exhibit), ["basis", "outcome"]]
                heading = f"{exhibit}. {title} — {outcome.lower()}"
                about = f"{{ref}}`Go to {exhibit} <{papers.anchor(name, exhibit)}>`. Basis: {basis}."
                about += f" Rows: {tally(rows)}." if rows["reproduced"].ne("").any() else ""
            table = f"```{{raw}} html\n{rows_in_html(rows)}\n```\n" if rows["reproduced"].ne("").any() else ""
            parts.append(f"````{{dropdown}} {heading}\n{about}\n\n{table}````\n")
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
