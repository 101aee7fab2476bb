"""Execute notebooks side by side, and say which notebook, which cell and why when one fails."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from rich.console import Console
from rich.text import Text

from fishbook.book import notebooks
from fishbook.errors import FishbookError, InputError

console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Job:
    label: str
    notebook: NotebookNode
    parameters: Mapping[str, Any]


class _Running:
    def __init__(self, job: Job, folder: Path, environment: Mapping[str, str]) -> None:
        self.job, self.folder, self.started = job, folder, time.monotonic()
        notebooks.write(job.notebook, folder / "input.ipynb")
        declared = notebooks.parameters(job.notebook)
        wanted = {name: value for name, value in job.parameters.items() if name in declared}
        (folder / "parameters.json").write_text(json.dumps(wanted), encoding="utf-8")
        variables = {**os.environ, **_ONE_THREAD, "PYTHONUTF8": "1", **environment}
        if variables.get("FISHBOOK_DATA"):
            variables["FISHBOOK_DATA"] = str(Path(variables["FISHBOOK_DATA"]).resolve())
        with (folder / "log.txt").open("wb") as log:
            command = [sys.executable, "-m", "fishbook.book.worker"]
            self.process = subprocess.Popen(
                command, cwd=folder, env=variables, stdin=subprocess.PIPE, stdout=log, stderr=log
            )

    def stop(self) -> None:
        self.process.kill()
        self.process.communicate()

    def result(self) -> NotebookNode:
        output = self.folder / "output.ipynb"
        executed = notebooks.read(output) if output.exists() else None
        if self.process.returncode or executed is None:
            raise self._failure(executed)
        executed.metadata = {
            **self.job.notebook.metadata,
            "fishbook_run": {"seconds": round(time.monotonic() - self.started, 1)},
        }
        for cell in executed.cells:
            cell.metadata = {"tags": notebooks.tags(cell)} if notebooks.tags(cell) else {}
            if cell.cell_type == "code":
                # Libraries' warnings and progress bars go to stderr, and name paths on this machine.
                cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
        return executed

    def _failure(self, executed: NotebookNode | None) -> FishbookError:
        cells = {cell.id: (number, cell) for number, cell in enumerate(self.job.notebook.cells, 1)}
        for cell in notebooks.code_cells(executed) if executed else []:
            errors = [output for output in cell.outputs if output.output_type == "error"]
            if errors and errors[0].ename == InputError.__name__:
                return InputError(errors[0].evalue)
            if errors or cell.metadata.get("papermill", {}).get("exception"):
                cause = (
                    f"{errors[0].ename}: {errors[0].evalue}" if errors else "The kernel died; memory may have run out."
                )
                code = "\n".join(f"    {line}" for line in cell.source.splitlines()[:8])
                number = cells.get(cell.id, ("?",))[0]
                return FishbookError(f"The notebook {self.job.label} failed in cell {number}:\n{code}\n{cause}")
        log = (self.folder / "log.txt").read_text(encoding="utf-8", errors="replace").strip().splitlines()
        return FishbookError(
            f"The notebook {self.job.label} could not be executed: {log[-1] if log else 'it was stopped'}"
        )


def execute(jobs: Sequence[Job], workers: int, environment: Mapping[str, str]) -> Iterator[tuple[Job, NotebookNode]]:
    """Yield each notebook as it finishes. The first failure, or an interrupt, stops the rest."""
    waiting = list(enumerate(jobs))
    running: list[_Running] = []
    finished = 0
    with (
        tempfile.TemporaryDirectory(prefix="fishbook-", ignore_cleanup_errors=True) as scratch,
        console.status("") as status,
    ):
        try:
            while waiting or running:
                while waiting and len(running) < workers:
                    number, job = waiting.pop(0)
                    running.append(_Running(job, Path(scratch) / str(number), environment))
                    status.update(Text("Running " + ", ".join(run.job.label for run in running)))
                time.sleep(0.1)
                for run in [run for run in running if run.process.poll() is not None]:
                    running.remove(run)
                    run.stop()
                    executed = run.result()
                    finished += 1
                    console.print(
                        f"[{finished}/{len(jobs)}] {run.job.label}, "
                        f"{executed.metadata['fishbook_run']['seconds']:.0f} s"
                    )
                    yield run.job, executed
        finally:
            for run in running:
                run.stop()
