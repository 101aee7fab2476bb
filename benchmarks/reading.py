"""How long `fishbook check` takes on simulated files of 100,000 and a million rows, with the usual extra columns."""

import subprocess
import sys
import tempfile
import time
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


def seconds_to_check(chapter: str, table: pd.DataFrame, rng: np.random.Generator) -> float:
    rows = len(table)
    extras = {"Row": range(rows), "Crew": rng.choice(["AB", "CD"], rows), "Net": rng.integers(1, 9, rows)}
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "fish.csv"
        table.assign(**extras).to_csv(file, index=False)
        started = time.perf_counter()
        command = [sys.executable, "-m", "fishbook", "check", chapter, "--data", str(file)]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - started


if __name__ == "__main__":
    generator = np.random.default_rng(1)
    for name, make in {"mark-recapture": captures, "spatial-growth": aged_fish}.items():
        small, large = (seconds_to_check(name, make(rows, generator), generator) for rows in (10**5, 10**6))
        print(f"{name}: {small:.1f} s for 100,000 rows, {large:.1f} s for a million; ratio {large / small:.1f}")
