"""Gather what executed study notebooks found, for `run.json`, `estimates.csv` and the folder of figures."""

import base64
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from nbformat import NotebookNode

from fishbook.book import notebooks
from fishbook.display.tables import inert
from fishbook.errors import FishbookError
from fishbook.studies.answer import ESTIMATE_COLUMNS
from fishbook.studies.groups import reason


def findings(pages: Mapping[str, NotebookNode], failures: Mapping[str, FishbookError]) -> dict[str, Any]:
    """`converged` speaks of the fits that the answers rest on, and not of those made only for comparison."""

    def texts(kind: str) -> list[str]:
        found = (
            f"{name}: {text}" if name else text
            for name, page in pages.items()
            for text in notebooks.records(page, kind)
        )
        return list(dict.fromkeys(found))

    fits = {}
    for name, page in pages.items():
        compared = {model for models in notebooks.records(page, "comparisons") for model in models}
        for fit in notebooks.convergence(page):
            fits[name, fit["model"]] = (
                fit | {"comparison": fit["model"] in compared} | ({"group": name} if name else {})
            )
    left_out = [f"{name} was not analysed. {reason(error)}" for name, error in failures.items()]
    return {
        "converged": all(fit["converged"] for fit in fits.values() if not fit["comparison"]),
        "convergence": list(fits.values()),
        "warnings": [*texts("failure"), *left_out, *texts("warning")],
        "assumed": [*texts("assumed"), *texts("columns")],
        "notes": texts("note"),
        "groups": [name for name in pages if name],
        "not_analysed": {name: reason(error) for name, error in failures.items()},
    }


def remedies(record: Mapping[str, Any]) -> list[str]:
    return [
        f"{fit['group'] + ', ' if 'group' in fit else ''}{fit['model']}: {check['name']} is {check['value']:.6g} and "
        f"should be {check['limit']}. {check['remedy']}"
        for fit in record["convergence"]
        for check in fit["checks"]
        if not check["passed"] and not fit["comparison"]
    ]


def join_estimates(places: Mapping[str, Path], folder: Path) -> None:
    """Each model's terms, and then whichever numbers of the answer are not among them."""
    parts = []
    for name, place in places.items():
        for file in sorted((place / "estimates").glob("*.csv"), key=lambda file: (file.stem == "answer", file)):
            part = pd.read_csv(file, dtype=str, keep_default_na=False)[ESTIMATE_COLUMNS]
            parts.append(part.assign(group=inert(name)) if name else part)
        shutil.rmtree(place / "estimates", ignore_errors=True)
    joined = pd.concat(parts) if parts else pd.DataFrame(columns=ESTIMATE_COLUMNS)
    joined = joined.drop_duplicates(joined.columns.intersection(["model", "term", "group"]))
    joined.to_csv(folder / "estimates.csv", index=False, lineterminator="\n")


def save_other_figures(page: NotebookNode, place: Path) -> None:
    """Those that a user's cell drew by itself, under the number of the cell."""
    for number, cell in enumerate(page.cells, 1):
        drawn = [
            output.data["image/png"]
            for output in cell.get("outputs", [])
            if "image/png" in output.get("data", {}) and "fishbook" not in output.metadata
        ]
        for count, image in enumerate(drawn, 1):
            (place / "figures").mkdir(parents=True, exist_ok=True)
            name = f"cell-{number}" if count == 1 else f"cell-{number}-{count}"
            (place / "figures" / f"{name}.png").write_bytes(base64.b64decode(image))
