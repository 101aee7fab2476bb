"""Collect the scorecard from executed notebooks, and compare two editions of it."""

import math
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
from nbformat import NotebookNode

from fishbook.book.notebooks import records

COLUMNS = ["chapter", "exhibit", "quantity", "published", "reproduced", "tolerance", "basis", "verdict", "note"]
# From the one that tests a paper most to the one that tests it least.
BASES = ["source data", "published values", "simulated"]
HELD, MISSED = ["agrees", "recovered"], ["differs", "not recovered"]
OUTCOMES = ["Every number held", "Some held", "None held", "Nothing to judge"]
# Wide enough that several hundred honest comparisons all pass, with errors that are themselves estimated.
STANDARD_ERRORS_ALLOWED = 6
# Optimisers stop at slightly different points on different machines.
RELATIVE_SLACK = 2e-3


def collect(edition: Mapping[Path, NotebookNode]) -> pd.DataFrame:
    """Every score, and a `shown` row for each exhibit that has no number to compare."""
    scores, exhibits = [], []
    for script, notebook in edition.items():
        place = {"chapter": script.parent.name, "page": script.stem}
        scores += [place | score for batch in records(notebook, "scores") for score in batch]
        for exhibit in records(notebook, "exhibit"):
            row = {
                "exhibit": exhibit["label"],
                "quantity": "the exhibit",
                "basis": exhibit["basis"],
                "verdict": "shown",
            }
            exhibits.append(place | row)
    scored = {(score["chapter"], score["exhibit"]) for score in scores}
    unscored = {key: row for row in exhibits if (key := (row["chapter"], row["exhibit"])) not in scored}
    table = pd.DataFrame([*scores, *unscored.values()], columns=[*COLUMNS, "error", "page"], dtype=object).fillna("")
    order = {name: position for position, name in enumerate(dict.fromkeys(script.parent.name for script in edition))}
    return table.sort_values("chapter", key=lambda names: names.map(order), kind="stable", ignore_index=True)


def exhibits(edition: Mapping[Path, NotebookNode]) -> pd.DataFrame:
    """Each exhibit's basis, the first page that shows it, and how its numbers came out.

    The basis is the strongest on which any of its numbers was judged, or failing that, on which it is drawn. Only
    numbers on that basis can hold, so arithmetic cannot make a refit look better. A miss counts on any basis.
    """
    scores = collect(edition)
    captions = pd.DataFrame(
        [
            (script.parent.name, shown["label"], shown["basis"], script.stem)
            for script, notebook in edition.items()
            for shown in records(notebook, "exhibit")
        ],
        columns=["chapter", "exhibit", "basis", "page"],
    )
    rows = []
    for (chapter, label), drawn in captions.groupby(["chapter", "exhibit"], sort=False):
        own = scores[(scores["chapter"] == chapter) & (scores["exhibit"] == label) & (scores["verdict"] != "shown")]
        basis = min(own["basis"] if len(own) else drawn["basis"], key=BASES.index)
        held, missed = own.loc[own["basis"] == basis, "verdict"].isin(HELD).any(), own["verdict"].isin(MISSED).any()
        outcome = OUTCOMES[(1 if held else 2) if missed else (0 if held else 3)]
        rows.append((chapter, label, basis, outcome, drawn["page"].iloc[0]))
    return pd.DataFrame(rows, columns=["chapter", "exhibit", "basis", "outcome", "page"])


def disagreements(fresh: pd.DataFrame, stored: pd.DataFrame) -> list[str]:
    """Results that have moved by more than sampling error, and rows that only one edition has."""
    keys = ["chapter", "exhibit", "quantity"]
    found = []
    for row in fresh.merge(stored, on=keys, how="outer", suffixes=("", "_stored"), indicator="where").itertuples():
        name = f"{row.chapter}, {row.exhibit}, {row.quantity}"
        if row.where != "both":
            found.append(f"{name}: only in the {'fresh' if row.where == 'left_only' else 'stored'} edition")
        elif isinstance(row.reproduced, str) or isinstance(row.reproduced_stored, str):
            # A verdict in words that rests on random draws has a non-zero error, and may change with them.
            if row.reproduced != row.reproduced_stored and not row.error:
                found.append(f"{name}: now '{row.reproduced}', stored '{row.reproduced_stored}'")
        else:
            allowed = STANDARD_ERRORS_ALLOWED * math.hypot(row.error, row.error_stored)
            if (
                not abs(row.reproduced - row.reproduced_stored)
                <= allowed + RELATIVE_SLACK * abs(row.reproduced_stored) + 1e-9
            ):
                found.append(f"{name}: now {row.reproduced:.5g}, stored {row.reproduced_stored:.5g}")
    return found
