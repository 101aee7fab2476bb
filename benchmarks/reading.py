"""The CPU time of `fishbook check` on simulated files: long ones, wide ones, and workbooks of many sheets."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd


def captures(rows: int, rng: np.random.Generator) -> pd.DataFrame:
    dates = pd.to_datetime([f"{year}-05-{day}" for year in range(2005, 2020) for day in range(10, 25)])
    return pd.DataFrame(
        {
            "PIT tag": rng.integers(10**8, 10**8 + rows, rows),
            "Collection_Date": rng.choice(dates.strftime("%d/%m/%Y"), rows),
            "FL (mm)": rng.integers(200, 600, rows),
        }
    )


def aged_fish(rows: int, rng: np.random.Generator) -> pd.DataFrame:
    lake, age = rng.integers(0, 200, rows), rng.integers(1, 15, rows)
    length = 550 * -np.expm1(-0.25 * (age + 0.5)) * rng.lognormal(0, 0.08, rows)
    position = {"LAT_DD": 50 + lake % 15 / 7, "LONG_DD": -110 + lake // 15 / 7}
    year = rng.integers(2010, 2016, rows)
    return pd.DataFrame({"Lake": lake, "Year": year, "Age": age, "TL_mm": length.round(), **position})


def broods(rng: np.random.Generator, headers: list[str]) -> pd.DataFrame:
    return pd.DataFrame({"Year": range(1980, 2020)} | {header: rng.integers(100, 9000, 40) for header in headers})


def widened(table: pd.DataFrame, columns: int, rng: np.random.Generator) -> pd.DataFrame:
    """With codes, measurements, names and serial numbers in turn."""
    rows = len(table)
    kinds = [
        lambda: rng.integers(0, 4, rows),
        lambda: rng.normal(50, 9, rows).round(1),
        lambda: rng.choice(list("ABCDEF"), rows),
        lambda: rng.integers(0, rows // 3, rows),
    ]
    return table.join(pd.DataFrame({f"Extra {number}": kinds[number % 4]() for number in range(columns)}))


def files(rng: np.random.Generator) -> Iterator[tuple[str, str, pd.DataFrame | list[pd.DataFrame]]]:
    """What each is, its chapter, and its table or its sheets."""
    for rows, columns in ((100_000, 3), (1_000_000, 3), (12_000, 100), (700, 1900)):
        yield (
            f"{rows:,} captures, {columns:,} other columns",
            "mark-recapture",
            widened(captures(rows, rng), columns, rng),
        )
        yield (
            f"{rows:,} aged fish, {columns:,} other columns",
            "spatial-growth",
            widened(aged_fish(rows, rng), columns, rng),
        )
    species = aged_fish(50_000, rng).assign(Species=rng.integers(1, 41, 50_000))
    yield "50,000 aged fish of 40 species, 10 other columns", "spatial-growth", widened(species, 10, rng)
    rivers = [widened(broods(rng, ["Spawners", "Recruits"]), 40, rng) for _ in range(45)]
    yield "45 sheets of broods, 40 other columns", "recruitment", rivers
    words = ["Esc", "Run", "Return", "Harvest", "Total"]
    working = [broods(rng, [f"{rng.choice(words)} {sheet}.{each}" for each in range(95)]) for sheet in range(40)]
    yield "40 sheets of 95 working columns", "recruitment", working


def save(tables: pd.DataFrame | list[pd.DataFrame], folder: Path) -> Path:
    if isinstance(tables, pd.DataFrame):
        tables.to_csv(folder / "fish.csv", index=False)
        return folder / "fish.csv"
    with pd.ExcelWriter(folder / "fish.xlsx") as workbook:
        for number, table in enumerate(tables):
            table.to_excel(workbook, sheet_name=f"Sheet {number}", index=False)
    return folder / "fish.xlsx"


if __name__ == "__main__":
    for name, chapter, tables in files(np.random.default_rng(1)):
        with tempfile.TemporaryDirectory() as folder:
            file, before = save(tables, Path(folder)), os.times()
            command = [sys.executable, "-m", "fishbook", "check", chapter, "--data", str(file)]
            outcome = {0: "read", 2: "refused"}[subprocess.run(command, capture_output=True).returncode]
            after = os.times()
            seconds = after.children_user + after.children_system - before.children_user - before.children_system
            print(f"{name}: {file.stat().st_size / 10**6:.1f} MB, {outcome} in {seconds:.1f} s", flush=True)
