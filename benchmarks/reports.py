"""The time of `fishbook run` on the examples, at standard effort.

The first run of each study starts with no compiled code, and the second has that of the first.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from fishbook.studies.examples import example_folder

EXAMPLES = ["mark-recapture", "recruitment/curve", "recruitment", "stocking", "bioenergetics"]


def timed(example: str, scratch: Path) -> tuple[float, float]:
    """Seconds until an answer is printed, and until the command ends."""
    environment = os.environ | {"FISHBOOK_COMPILED": str(scratch / "compiled")}
    arguments = [example.partition("/")[0], "--data", str(example_folder(example)), "--out", str(scratch / "results")]
    command, started = [sys.executable, "-m", "fishbook", "run", *arguments], time.perf_counter()
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        process.stdout.readline()
        answered = time.perf_counter() - started
        process.communicate()
    if process.returncode:
        sys.exit(f"{command} failed.")
    return answered, time.perf_counter() - started


if __name__ == "__main__":
    rows = []
    for example in sys.argv[1:] or EXAMPLES:
        with tempfile.TemporaryDirectory() as folder:
            (_, first), (answered, second) = (timed(example, Path(folder)) for _ in range(2))
        rows.append((example, first, second, answered))
    print(pd.DataFrame(rows, columns=["example", "first", "second", "its answer"]).round(1).to_string(index=False))
