"""A whole `fishbook run mark-recapture` on about 100,000 tagged fish: its time, and the memory of all its processes."""

import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from fishbook.mark_recapture import simulate

_, caught = simulate.population(205_000, simulate.constant_entry(0.2, 16), 0.7, 0.25, np.random.default_rng(1))
fish, year = np.nonzero(caught)
with tempfile.TemporaryDirectory() as folder:
    pd.DataFrame({"fish": fish, "year": 2000 + year}).to_csv(Path(folder) / "captures.csv", index=False)
    started, peak = time.perf_counter(), 0
    run = psutil.Popen(
        [sys.executable, "-m", "fishbook", "run", "mark-recapture", "--data", "captures.csv"], cwd=folder
    )
    while run.poll() is None:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, sum(process.memory_info().rss for process in [run, *run.children(recursive=True)]))
        time.sleep(0.5)
    print(
        f"{len(set(fish)):,} fish: {time.perf_counter() - started:.0f} s, {peak / 1e9:.2f} GB, exit status "
        f"{run.returncode}"
    )
