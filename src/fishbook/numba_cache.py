"""Numba trusts the files that it has kept, so one that a crash or a full disk cut short would break every later run."""

import hashlib
import os
import pickle
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

from fishbook.paths import PACKAGE


def discard_damaged() -> None:
    """Each file is a pickle, which ends with a full stop. Numba compiles again whatever is missing."""
    elsewhere = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("numba", appauthor=False))
    # Numba names a folder of its own after the folder of the source, so other projects' files are never touched.
    folders = [folder for each in PACKAGE.iterdir() for folder in (each / "__pycache__", elsewhere / _kept_as(each))]
    for file in (file for folder in folders for file in folder.glob("*.nb[ic]")):
        with suppress(OSError):
            if _last_byte(file) != pickle.STOP:
                file.unlink()


def _kept_as(folder: Path) -> str:
    return f"{folder.name}_{hashlib.sha1(str(folder).encode()).hexdigest()}"


def _last_byte(file: Path) -> bytes:
    with file.open("rb") as opened:
        opened.seek(max(file.stat().st_size - 1, 0))
        return opened.read()
