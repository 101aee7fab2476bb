"""A process that executes notebooks in turn with papermill, in one kernel of this same Python.

The kernel forgets its variables between notebooks but keeps its libraries, which take longer to load than most
notebooks take to run. It starts loading the modules named on the command line before the first notebook arrives.
"""

import contextlib
import json
import os
import queue
import sys
import threading
from pathlib import Path
from typing import Any

import psutil
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync


class ThisPython(AsyncKernelManager):
    """Whatever the user has registered as 'python3' may be another environment."""

    @property
    def kernel_spec(self) -> KernelSpec:
        arguments = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        # Python would otherwise spend a fifth of the loading in looking for garbage among the libraries.
        early = f"import gc; gc.disable(); [*map(__import__, {sys.argv[1:]})]; gc.freeze(); gc.enable()"
        # Compiling a model makes millions of small objects, so it too is quicker with fewer searches.
        early += "; gc.set_threshold(100_000)"
        settings = ["--HistoryManager.enabled=False", f"--IPKernelApp.code_to_run={early}"]
        return KernelSpec(argv=[*arguments, *settings], language="python")

    def client(self, **options: Any) -> Any:
        self.latest_client = super().client(**options)
        return self.latest_client

    def forget_variables(self) -> None:
        # Unlike %reset, this does not spend a second on collecting garbage.
        forget = "(lambda shell: (shell.user_ns.clear(), shell.init_user_ns()))(get_ipython())"
        unstyle = "(lambda mpl: mpl and mpl.rc_file_defaults())(__import__('sys').modules.get('matplotlib'))"
        run_sync(self.latest_client.execute_interactive)(f"{unstyle}; {forget}", silent=True)
        self.latest_client.stop_channels()


def _listen(requests: queue.Queue[bytes]) -> None:
    """The parent sends a byte for each notebook, and holds our input open for as long as it wants us."""
    while request := os.read(0, 1):
        requests.put(request)
    # The kernel would notice our end only if it were then adopted by process 1.
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            child.kill()
    os._exit(1)


if __name__ == "__main__":
    requests: queue.Queue[bytes] = queue.Queue()
    kernel = ThisPython(connection_file=str(Path("kernel.json").resolve()))
    run_sync(kernel.start_kernel)()

    # On Windows, a first import of NumPy can hang while another thread waits on piped input.
    import papermill

    threading.Thread(target=_listen, args=[requests], daemon=True).start()
    while requests.get():
        # The error is in the output notebook, where the parent finds it.
        with contextlib.suppress(papermill.PapermillExecutionError):
            papermill.execute_notebook(
                "input.ipynb",
                "output.ipynb",
                parameters=json.loads(Path("parameters.json").read_text(encoding="utf-8")),
                km=kernel,
                progress_bar=False,
                request_save_on_cell_execute=False,
                start_timeout=180,
            )
        kernel.forget_variables()
        Path("finished").touch()
