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


class _Worker:
    def __init__(self, folder: Path, environment: Mapping[str, str]) -> None:
        self.folder = folder
        folder.mkdir()
        # PyTensor leaves a temporary file behind for every function that it compiles.
        variables = {**os.environ, **_ONE_THREAD, "PYTHONUTF8": "1", "TMPDIR": str(folder), **environment}
        if variables.get("FISHBOOK_DATA"):
            variables["FISHBOOK_DATA"] = str(Path(variables["FISHBOOK_DATA"]).resolve())
        with (folder / "log.txt").open("wb") as log:
            command = [sys.executable, "-m", "fishbook.book.worker"]
            self.process = subprocess.Popen(
                command, bufsize=0, cwd=folder, env=variables, stdin=subprocess.PIPE, stdout=log, stderr=log
            )

    def begin(self, job: Job) -> None:
        self.job, self.started = job, time.monotonic()
        for name in ("finished", "output.ipynb"):
            (self.folder / name).unlink(missing_ok=True)
        notebooks.write(job.notebook, self.folder / "input.ipynb")
        declared = notebooks.parameters(job.notebook)
        wanted = {name: value for name, value in job.parameters.items() if name in declared}
        (self.folder / "parameters.json").write_text(json.dumps(wanted), encoding="utf-8")
        assert self.process.stdin
        self.process.stdin.write(b"\n")

    def done(self) -> bool:
        return (self.folder / "finished").exists() or self.process.poll() is not None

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
        numbers = {cell.id: number for number, cell in enumerate(self.job.notebook.cells, 1)}
        for cell in notebooks.code_cells(executed) if executed else []:
            errors = [output for output in cell.outputs if output.output_type == "error"]
            if errors and errors[0].ename == InputError.__name__:
                return InputError(errors[0].evalue)
            if errors:
                code = "\n".join(f"    {line}" for line in cell.source.splitlines()[:8])
                cause, number = f"{errors[0].ename}: {errors[0].evalue}", numbers.get(cell.id, "?")
                return FishbookError(f"The notebook {self.job.label} failed in cell {number}:\n{code}\n{cause}")
        log = (self.folder / "log.txt").read_text(encoding="utf-8", errors="replace").strip()
        cause = log.rpartition("\n")[2] or "it was stopped"
        if "DeadKernelError" in log:
            cause = "its kernel died. Memory may have run out; close other programs, or use less data."
        return FishbookError(f"The notebook {self.job.label} could not be executed: {cause}")


def execute(jobs: Sequence[Job], workers: int, environment: Mapping[str, str]) -> Iterator[tuple[Job, NotebookNode]]:
    """Yield each notebook as it finishes. The first failure, or an interrupt, stops the rest."""
    waiting, finished = list(jobs), 0
    running: list[_Worker] = []
    with (
        tempfile.TemporaryDirectory(prefix="fishbook-", ignore_cleanup_errors=True) as scratch,
        console.status("") as status,
    ):
        try:
            while waiting and len(running) < workers:
                running.append(_Worker(Path(scratch) / str(len(running)), environment))
                running[-1].begin(waiting.pop(0))
            while running:
                status.update(Text("Running " + ", ".join(worker.job.label for worker in running)))
                time.sleep(0.1)
                for worker in [worker for worker in running if worker.done()]:
                    job, executed = worker.job, worker.result()
                    finished += 1
                    seconds = executed.metadata["fishbook_run"]["seconds"]
                    console.print(f"[{finished}/{len(jobs)}] {job.label}, {seconds:.0f} s")
                    yield job, executed
                    if waiting:
                        worker.begin(waiting.pop(0))
                    else:
                        running.remove(worker)
                        worker.stop()
        finally:
            for worker in running:
                worker.stop()
