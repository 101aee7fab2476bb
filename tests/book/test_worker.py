"""The process that holds a kernel: what it loads before it listens, and what it leaves behind."""

import contextlib
import subprocess
import sys
import time

import psutil

from fishbook import cli

WATCHED = """
import runpy, sys, threading

start = threading.Thread.start


def watching(thread):
    if thread.name.endswith("(_listen)"):
        print("papermill" in sys.modules, flush=True)
    start(thread)


threading.Thread.start = watching
runpy.run_module("fishbook.book.worker", run_name="__main__")
"""


def test_a_worker_imports_before_it_listens_and_ends_its_kernel_when_its_parent_goes(tmp_path):
    """A kernel notices its parent's end only if process 1 adopts it, so the worker must not rely on that."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", WATCHED], cwd=tmp_path, **pipes) as worker:
        assert worker.stdout.readline().strip() == b"True"
        kernels = psutil.Process(worker.pid).children(recursive=True)
        for kernel in kernels:
            # So that it cannot end itself.
            kernel.suspend()
    time.sleep(0.5)
    assert kernels
    for kernel in kernels:
        with contextlib.suppress(psutil.NoSuchProcess):
            assert kernel.status() == psutil.STATUS_ZOMBIE


def test_arguments_are_not_expanded_as_wildcards_on_windows(monkeypatch):
    given = {}
    monkeypatch.setattr(cli, "app", lambda **options: given.update(options))
    monkeypatch.setattr(cli.signal, "signal", lambda *_: None)
    cli.main()
    assert given["windows_expand_args"] is False
