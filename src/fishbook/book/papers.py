"""What each chapter's `paper.yml` says of its paper: the names of its exhibits, and its claims with their verdicts."""

import functools
import re
from typing import Any

import pandas as pd
import yaml

from fishbook.book.scorecard import BASES, MISSED
from fishbook.errors import FishbookError
from fishbook.paths import ROOT

CLAIM_COLUMNS = ["chapter", "claim", "verdict", "basis", "note"]


@functools.cache
def about(chapter: str) -> dict[str, Any]:
    return yaml.safe_load((ROOT / "chapters" / chapter / "paper.yml").read_text(encoding="utf-8"))


def anchor(chapter: str, name: str) -> str:
    """The label by which any page can link to an exhibit, or to the paragraph that decides a claim."""
    return f"{chapter}-{re.sub('[^a-z0-9]+', '-', name.lower())}"


def claims(scores: pd.DataFrame) -> pd.DataFrame:
    """A row per claim, judged by the scorecard rows that it names."""
    rows = []
    for chapter, own in scores.groupby("chapter", sort=False):
        by_name = own.set_index(own["exhibit"] + " | " + own["quantity"])
        for claim in about(chapter)["claims"]:
            if lacking := [name for name in claim["rows"] if name not in by_name.index]:
                raise FishbookError(f"A claim in {chapter}/paper.yml names a row that no page scores: {lacking[0]}")
            named = by_name.loc[claim["rows"]]
            note = claim["note"].format(*named["reproduced"])
            rows.append((chapter, claim["claim"], *verdict(named), note, anchor(chapter, claim["evidence"])))
    return pd.DataFrame(rows, columns=[*CLAIM_COLUMNS, "evidence"])


def verdict(rows: pd.DataFrame) -> tuple[str, str]:
    """With the weakest basis that it rests on. Simulated rows, and rows that are only shown, test nothing."""
    tests = rows[(rows["basis"] != "simulated") & (rows["verdict"] != "shown")]
    if tests.empty:
        return "cannot be tested", max(rows["basis"], key=BASES.index)
    return "does not hold" if tests["verdict"].isin(MISSED).any() else "holds", max(tests["basis"], key=BASES.index)
