"""The folder that `fishbook run` fills. Only files that an earlier run listed as its own are ever replaced."""

import hashlib
import json
import shutil
import signal
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from fishbook.errors import InputError

FORMAT = 1
MANIFEST = "run.json"
_CLUTTER = {".DS_Store", "Thumbs.db", "desktop.ini"}


def files_in(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def own_files(folder: Path) -> set[str]:
    """The files that fishbook wrote in a folder. Refuses a folder that is someone else's."""
    if not folder.exists() or (folder.is_dir() and {path.name for path in folder.iterdir()} <= _CLUTTER):
        return set()
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        if manifest["fishbook_format"] >= 1:
            return {MANIFEST, *manifest["files"]} & set(files_in(folder))
    except (OSError, ValueError, KeyError, TypeError):
        pass
    raise InputError(
        f"{folder} exists and fishbook did not write it, so it was left alone. Give --out a new or empty folder."
    )


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """Yield an empty folder whose files replace the previous result only if the block finishes."""
    folder = folder.resolve()
    lock = FileLock(Path(tempfile.gettempdir()) / f"fishbook-{hashlib.sha256(bytes(folder)).hexdigest()[:16]}.lock")
    with lock:
        own_files(folder)
    # Not a TemporaryDirectory, whose files would keep its owner-only permissions on Windows.
    scratch = folder.with_name(f".{folder.name}-{uuid.uuid4().hex[:8]}")
    try:
        scratch.mkdir(parents=True)
    except OSError as error:
        raise InputError(
            f"Nothing can be written at {folder} ({error.strerror}). Give --out another folder."
        ) from error
    try:
        yield scratch
        with lock, _uninterrupted():
            _move_in(scratch, folder)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _move_in(new: Path, folder: Path) -> None:
    old, names = own_files(folder), files_in(new)
    if in_the_way := [name for name in names if name not in old and (folder / name).exists()]:
        raise InputError(
            f"{folder / in_the_way[0]} was not written by fishbook and is in the way. Move it, and run again."
        )
    for name in old:
        # Fails before anything has changed if a spreadsheet program has one of the files locked.
        (folder / name).open("r+b").close()
    for name in old - set(names):
        (folder / name).unlink()
        for parent in Path(name).parents[:-1]:
            if not any((folder / parent).iterdir()):
                (folder / parent).rmdir()
    for name in sorted(names, key=lambda name: name == MANIFEST):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (new / name).replace(folder / name)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    handlers = {number: signal.signal(number, signal.SIG_IGN) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
