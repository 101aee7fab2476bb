"""Execute notebooks side by side, and say which notebook, which cell and why when one fails."""

import contextlib
import copy
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell
from rich.console import Console
from rich.text import Text

from fishbook.book import notebooks
from fishbook.errors import FishbookError, InputError

console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
LEAST_ROOM_BYTES = 1_000_000
_SETUP = "injected-setup"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Job:
    """With a folder for its `results`, the notebook's files go there, and its answer is printed under its `group`.

    A user's own notebook runs in the `users_folder` that it is in, and an error in it is a fault of the input.
    `setup` is code to run before the first cell.
    """

    label: str
    notebook: NotebookNode
    parameters: Mapping[str, Any]
    results: Path | None = None
    group: str = ""
    users_folder: Path | None = None
    setup: str = ""


class _Worker:
    def __init__(self, folder: Path, environment: Mapping[str, str], libraries: Sequence[str]) -> None:
        self.folder = folder
        folder.mkdir()
        # PyTensor leaves a temporary file behind for every function that it compiles.
        variables = {
            **os.environ,
            **_ONE_THREAD,
            "PYTHONUTF8": "1",
            "JAX_PLATFORMS": "cpu",
            "TMPDIR": str(folder),
            **environment,
        }
        variables |= {"FISHBOOK_RESULTS": str(folder / "results"), "FISHBOOK_TERMINAL": str(folder / "terminal.txt")}
        if variables.get("FISHBOOK_DATA"):
            variables["FISHBOOK_DATA"] = str(Path(variables["FISHBOOK_DATA"]).resolve())
        with (folder / "log.txt").open("wb") as log:
            command = [sys.executable, "-m", "fishbook.book.worker", *libraries]
            self.process = subprocess.Popen(
                command, bufsize=0, cwd=folder, env=variables, stdin=subprocess.PIPE, stdout=log, stderr=log
            )

    def begin(self, job: Job) -> None:
        self.job, self.started = job, time.monotonic()
        for name in ("finished", "output.ipynb"):
            (self.folder / name).unlink(missing_ok=True)
        shutil.rmtree(self.folder / "results", ignore_errors=True)
        (self.folder / "terminal.txt").write_bytes(b"")
        self.lines_printed = 0
        setup = [job.setup] if job.setup else []
        if job.users_folder:
            setup.append(f"__import__('os').chdir({str(job.users_folder)!r})")
        notebook = copy.deepcopy(job.notebook)
        notebook.cells[:0] = [new_code_cell(code, metadata={"tags": [_SETUP]}) for code in setup]
        notebooks.write(notebook, self.folder / "input.ipynb")
        declared = notebooks.parameter_names(job.notebook)
        wanted = {name: value for name, value in job.parameters.items() if name in declared}
        (self.folder / "parameters.json").write_text(json.dumps(wanted), encoding="utf-8")
        assert self.process.stdin
        self.process.stdin.write(b"\n")

    def done(self) -> bool:
        return (self.folder / "finished").exists() or self.process.poll() is not None

    def relay(self) -> None:
        *lines, _ = (self.folder / "terminal.txt").read_text(encoding="utf-8", errors="replace").split("\n")
        for line in lines[self.lines_printed :] if self.job.results else []:
            print(f"{self.job.group}: {line}" if self.job.group else line, flush=True)
        self.lines_printed = len(lines)

    def stop(self) -> None:
        with contextlib.suppress(psutil.Error):
            for child in (
                psutil.Process(self.process.pid).children(recursive=True) if self.process.poll() is None else []
            ):
                with contextlib.suppress(psutil.Error):
                    child.kill()
        self.process.kill()
        self.process.wait()
        assert self.process.stdin
        self.process.stdin.close()

    def result(self) -> NotebookNode | FishbookError:
        try:
            executed = notebooks.read(self.folder / "output.ipynb")
        except (OSError, ValueError):
            executed = None
        if self.process.returncode or executed is None or executed.metadata.get("papermill", {}).get("exception"):
            return self._failure(executed)
        if self.job.results and (self.folder / "results").exists():
            shutil.copytree(
                self.folder / "results", self.job.results, copy_function=shutil.copyfile, dirs_exist_ok=True
            )
        executed = notebooks.without(executed, _SETUP)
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
        if shutil.disk_usage(self.folder).free < LEAST_ROOM_BYTES:
            return FishbookError(
                f"The temporary folder {tempfile.gettempdir()} is full. Free some space, or set TMPDIR to another "
                "folder."
            )
        for cell in notebooks.code_cells(executed) if executed else []:
            for output in cell.outputs:
                if output.output_type == "error":
                    return self._error_in(cell, output)
        log = (self.folder / "log.txt").read_text(encoding="utf-8", errors="replace").strip()
        cause = log.rpartition("\n")[2] or "it was stopped"
        if "DeadKernelError" in log:
            cause = "its kernel died. Memory may have run out; close other programs, or use less data."
        return FishbookError(f"The notebook {self.job.label} could not be executed: {cause}")

    def _error_in(self, cell: NotebookNode, error: NotebookNode) -> FishbookError:
        job, explained = self.job, error.ename == InputError.__name__
        if explained and not job.users_folder:
            return InputError(error.evalue)
        line = re.search(r"line (\d+)", Text.from_ansi("\n".join(error.traceback)).plain)
        cause = error.evalue if explained else f"{error.ename}: {error.evalue}"
        message = notebooks.mistake(job.label, job.notebook, cell, cause, int(line[1]) if line else None)
        is_users = job.users_folder and error.ename not in (FishbookError.__name__, MemoryError.__name__)
        return InputError(message) if is_users else FishbookError(message)


class Pool:
    """Workers, the first of which starts loading `libraries` at once. Leaving the block stops them all."""

    def __init__(self, environment: Mapping[str, str], libraries: Sequence[str] = ()) -> None:
        self.environment, self.libraries = environment, libraries
        self.scratch = tempfile.TemporaryDirectory(prefix="fishbook-", ignore_cleanup_errors=True)
        self.workers: list[_Worker] = []

    def __enter__(self) -> "Pool":
        self._hire()
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self.workers:
            worker.stop()
        self.scratch.cleanup()

    def attempt(
        self, jobs: Sequence[Job], most: int, quietly: bool = False
    ) -> Iterator[tuple[Job, NotebookNode | FishbookError]]:
        """Yield each notebook as it finishes, or the reason that it could not.

        After a `quietly` made attempt, which is not counted on the screen, the workers stay for the next.
        """
        waiting, idle, finished = list(jobs), [each for each in self.workers if each.process.poll() is None], 0
        running: list[_Worker] = []
        with console.status("") as status:
            while waiting or running:
                while waiting and len(running) < most:
                    running.append(idle.pop() if idle else self._hire())
                    running[-1].begin(waiting.pop(0))
                status.update(Text("Running " + ", ".join(worker.job.label for worker in running)))
                time.sleep(0.05)
                done = [worker for worker in running if worker.done()]
                for worker in running:
                    worker.relay()
                for worker in done:
                    running.remove(worker)
                    finished += 1
                    seconds = time.monotonic() - worker.started
                    if not quietly:
                        console.print(f"[{finished}/{len(jobs)}] {worker.job.label}, {seconds:.0f} s")
                    yield worker.job, worker.result()
                    if (waiting or quietly) and worker.process.poll() is None:
                        idle.append(worker)
                    else:
                        worker.stop()

    def _hire(self) -> _Worker:
        self.workers.append(_Worker(Path(self.scratch.name) / str(len(self.workers)), self.environment, self.libraries))
        return self.workers[-1]


def execute(jobs: Sequence[Job], workers: int, environment: Mapping[str, str]) -> Iterator[tuple[Job, NotebookNode]]:
    """Yield each notebook as it finishes. The first failure, or an interrupt, stops the rest."""
    if not jobs:
        return
    with Pool(environment) as pool:
        for job, outcome in pool.attempt(jobs, workers):
            if isinstance(outcome, FishbookError):
                raise outcome
            yield job, outcome
