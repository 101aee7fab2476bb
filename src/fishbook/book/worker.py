"""The process that executes one notebook with papermill, in a kernel of this same Python."""

import json
import os
import sys
import threading
from pathlib import Path

import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager


class ThisPython(AsyncKernelManager):
    """Whatever the user has registered as 'python3' may be another environment."""

    @property
    def kernel_spec(self) -> KernelSpec:
        arguments = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(argv=[*arguments, "--HistoryManager.enabled=False"], language="python")


def _end_with_parent() -> None:
    """The parent holds our standard input open for as long as it wants us. The kernel in turn ends with us."""
    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, daemon=True).start()
    papermill.execute_notebook(
        "input.ipynb",
        "output.ipynb",
        parameters=json.loads(Path("parameters.json").read_text(encoding="utf-8")),
        kernel_manager_class=ThisPython,
        progress_bar=False,
        request_save_on_cell_execute=False,
        start_timeout=180,
    )
