"""Run a model in the JAGS command-line program, and time its compilation, burn-in and sampling apart."""

import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


def _dump(values: Mapping[str, ArrayLike]) -> str:
    lines = []
    for name, value in values.items():
        array = np.asarray(value, dtype=float)
        cells = "c(" + ",".join("NA" if np.isnan(x) else f"{x:.12g}" for x in array.ravel(order="F")) + ")"
        shape = ",".join(map(str, array.shape))
        lines.append(f'"{name}" <- ' + (f"structure({cells}, .Dim = c({shape}))" if array.ndim > 1 else cells))
    return "\n".join(lines) + "\n"


def run(
    model: Path,
    data: Mapping[str, ArrayLike],
    start: Mapping[str, ArrayLike],
    watch: Sequence[str],
    burn_in: int,
    iterations: int,
) -> tuple[dict[str, np.ndarray], dict[str, float]]:
    """One chain. Returns the draws by name, and the seconds that each stage took."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "model.bug").write_text(model.read_text())
        (folder / "data.R").write_text(_dump(data))
        (folder / "start.R").write_text(_dump(start) + '".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- 1\n')
        stages = {
            "compile": ['model in "model.bug"', 'data in "data.R"', "compile", 'parameters in "start.R"', "initialize"],
            "burn-in": [f"update {burn_in}"],
            "sampling": [*(f"monitor {name}" for name in watch), f"update {iterations}"],
        }
        # JAGS has no clock, so each stage ends by writing a file, whose time stamp serves as one.
        script = [line for stage, lines in stages.items() for line in (*lines, f'samplers to "{stage}"')]
        (folder / "script").write_text("\n".join([*script, "coda *", "exit", ""]))
        started = time.time()
        result = subprocess.run(["jags", "script"], cwd=folder, capture_output=True, text=True, check=False)
        if not (folder / "CODAchain1.txt").exists():
            raise SystemExit(f"JAGS failed:\n{result.stdout}{result.stderr}")
        ends = [(folder / stage).stat().st_mtime for stage in stages]
        values = np.loadtxt(folder / "CODAchain1.txt")[:, 1]
        index = pd.read_csv(folder / "CODAindex.txt", sep=r"\s+", header=None)
    draws = {name: values[first - 1 : last] for name, first, last in index.itertuples(index=False)}
    return draws, dict(zip(stages, np.diff([started, *ends]), strict=True))
