"""Columns that real field sheets have, and that change nothing. A clean study should raise no question about them."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from fishbook.studies.checks import Finding
from fishbook.studies.questions.problems import Refusal

QUESTION = "Was the table read without a question?"


def of_chance(rows: int, rng: np.random.Generator) -> dict[str, Any]:
    """Thirty columns: amounts, numbered codes, names, and a rare flag."""
    kinds = [
        lambda: rng.lognormal(2, 0.5, rows).round(2),
        lambda: rng.normal(10, 3, rows).round(1),
        lambda: rng.integers(1, rng.integers(3, 15), rows) + 100,
        lambda: rng.choice(list("ABCDEFGH")[: rng.integers(2, 9)], rows),
        lambda: rng.choice(["", "P"], rows, p=[0.9, 0.1]),
    ]
    return {f"Field {number}": kinds[number % len(kinds)]() for number in range(30)}


def of_any_sheet(rows: int, rng: np.random.Generator) -> dict[str, Any]:
    return of_chance(rows, rng) | {
        "Record": np.arange(rows) + 1,
        "Crew": rng.choice(["AB", "CD", "EF"], rows),
        "Gear": rng.choice(["fyke", "gillnet"], rows, p=[0.8, 0.2]),
        "Net": rng.integers(1, 13, rows),
        "State": "IN",
        "Remarks": rng.choice(["", "scar", "lice"], rows, p=[0.9, 0.05, 0.05]),
    }


def of_captures(table: pd.DataFrame, rng: np.random.Generator) -> dict[str, Any]:
    fish, names = pd.factorize(table["fish"])
    times = table.sort_values("date").groupby("fish").cumcount().reindex(table.index)
    length = rng.normal(250, 40, len(names))[fish] + 25 * times
    return of_any_sheet(len(table), rng) | {
        "Recap": np.where(times > 0, "Y", "N"),
        "Size class": (length // 50).astype(int),
        "Sex": rng.choice(["F", "M"], len(names))[fish],
        "Reach": np.where(rng.random(len(fish)) < 0.9, rng.integers(1, 5, len(names))[fish], 1),
    }


def of_aged_fish(table: pd.DataFrame, rng: np.random.Generator) -> dict[str, Any]:
    length, rows = table["length_cm"], len(table)
    return of_any_sheet(rows, rng) | {
        "Mass": (0.01 * length**3 * rng.lognormal(0, 0.1, rows)).round(),
        "Maturity": np.where(length + rng.normal(0, 4, rows) > length.median(), "mature", "immature"),
        "Year class": table.get("year", 2020) - table["age"].astype(int),
        "Envelope": np.arange(rows) % 40,
    }


def of_broods(table: pd.DataFrame, rng: np.random.Generator) -> dict[str, Any]:
    stock, recruits, rows = table["stock"], table["recruits"], len(table)
    return of_chance(rows, rng) | {
        "R/S": recruits / stock,
        "Surplus": recruits - stock,
        "Flow": rng.lognormal(3, 0.4, rows).round(1),
        "Harvest rate": rng.uniform(0.2, 0.6, rows).round(2),
        "Counted by": np.where(np.arange(rows) < rows / 2, "weir", "sonar"),
    }


def read(reader: Callable, table: pd.DataFrame, extras: dict[str, Any], **options: Any) -> tuple[Any, Finding]:
    """After a question, the study goes on without the extra columns."""
    try:
        return reader(table.assign(**extras), **options), Finding(QUESTION, True, "")
    except Refusal as refusal:
        return reader(table, **options), Finding(QUESTION, False, str(refusal))
