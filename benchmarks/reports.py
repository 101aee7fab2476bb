"""The time of `fishbook run` at standard effort, beside that of an earlier commit, with the same libraries.

The first run of each study starts with no compiled code, and the second has that of the first.
"""

import argparse
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

import pandas as pd

from fishbook.paths import ROOT


def timed(checkout: Path, arguments: list[str], scratch: Path) -> tuple[float, float]:
    """Seconds until an answer is printed, and until the command ends."""
    environment = os.environ | {"PYTHONPATH": str(checkout / "src"), "FISHBOOK_COMPILED": str(scratch / "compiled")}
    command = [sys.executable, "-m", "fishbook", "run", *arguments, "--out", str(scratch / "results")]
    started = time.perf_counter()
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        process.stdout.readline()
        answered = time.perf_counter() - started
        process.communicate()
    if process.returncode:
        sys.exit(f"{command} failed in {checkout}.")
    return answered, time.perf_counter() - started


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=["mark-recapture", "recruitment", "stocking"])
    parser.add_argument("--against", default="650db60")
    options = parser.parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        earlier = Path(folder) / "earlier"
        archive = subprocess.run(["git", "archive", options.against], cwd=ROOT, capture_output=True, check=True)
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(earlier, filter="data")
        for study in options.studies:
            arguments, scratch = [study], Path(folder) / study
            (_, old_first), (_, old_second) = (timed(earlier, arguments, scratch / "earlier") for _ in range(2))
            (_, first), (answered, second) = (timed(ROOT, arguments, scratch) for _ in range(2))
            rows.append((study, old_first, old_second, first, second, answered, first / old_first, second / old_second))
    columns = [
        "study",
        "earlier first",
        "earlier second",
        "first",
        "second",
        "its answer",
        "first ratio",
        "second ratio",
    ]
    print(pd.DataFrame(rows, columns=columns).round(2).to_string(index=False))
