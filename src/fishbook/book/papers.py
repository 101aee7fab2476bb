"""What each chapter's `paper.yml` says of its paper: the names of its exhibits, and its claims with their verdicts."""

import functools
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import yaml
from nbformat import NotebookNode

from fishbook.book.notebooks import records
from fishbook.book.scorecard import BASES, MISSED, collect
from fishbook.errors import FishbookError
from fishbook.paths import ROOT

CLAIM_COLUMNS = ["chapter", "claim", "verdict", "basis", "note", "where", "robustness"]
# A miss may be chance if it is within this many of our own Monte Carlo errors of the tolerance.
ERRORS_BY_CHANCE = 2


@functools.cache
def about(chapter: str) -> dict[str, Any]:
    return yaml.safe_load((ROOT / "chapters" / chapter / "paper.yml").read_text(encoding="utf-8"))


def anchor(chapter: str, name: str) -> str:
    """The label by which any page can link to an exhibit, or to the paragraph that decides a claim."""
    return f"{chapter}-{re.sub('[^a-z0-9]+', '-', name.lower())}"


def claims(edition: Mapping[Path, NotebookNode]) -> pd.DataFrame:
    """A row per claim, judged by the scorecard rows that it names, with its count from the `robustness` page."""
    rows = []
    for chapter, own in collect(edition).groupby("chapter", sort=False):
        scores = own.set_index(own["exhibit"] + " | " + own["quantity"])
        pages = [page for script, page in edition.items() if script.parent.name == chapter]
        counts = {name: count for page in pages for each in records(page, "robustness") for name, count in each.items()}
        for claim in about(chapter)["claims"]:
            if lacking := [name for name in claim["rows"] if name not in scores.index]:
                raise FishbookError(f"A claim in {chapter}/paper.yml names a row that no page scores: {lacking[0]}")
            if "robustness" in claim and claim["robustness"] not in counts:
                raise FishbookError(f"No page of {chapter} counts the analyses for '{claim['robustness']}'.")
            named = scores.loc[claim["rows"]]
            note = claim["note"].format(*named["reproduced"])
            place, count = claim["where"], counts.get(claim.get("robustness"), "")
            if version := about(chapter).get("version"):
                place = f"{version}, {place}"
            rows.append(
                (chapter, claim["claim"], *verdict(named), note, place, count, anchor(chapter, claim["evidence"]))
            )
    return pd.DataFrame(rows, columns=[*CLAIM_COLUMNS, "evidence"])


def verdict(rows: pd.DataFrame) -> tuple[str, str]:
    """With the weakest basis that it rests on. Simulated rows, and rows that are only shown, test nothing.

    Each of the other rows is one reasonable test of the claim, so it fails only if they all clearly do.
    """
    tests = rows[(rows["basis"] != "simulated") & (rows["verdict"] != "shown")]
    if tests.empty:
        return "cannot be tested", max(rows["basis"], key=BASES.index)
    basis, missed = max(tests["basis"], key=BASES.index), tests["verdict"].isin(MISSED)
    if not missed.any():
        return "holds", basis
    published, ours, tolerance, error = (
        pd.to_numeric(tests[name], errors="coerce") for name in ("published", "reproduced", "tolerance", "error")
    )
    by_chance = (ours - published).abs() - tolerance < ERRORS_BY_CHANCE * error
    return "does not hold" if missed.all() and not by_chance.any() else "inconclusive", basis
