"""The folder that `fishbook run` fills. Only an earlier run's own files are replaced, and no edited notebook."""

import hashlib
import itertools
import json
import shutil
import signal
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock
from nbformat import ValidationError

from fishbook.book import notebooks
from fishbook.errors import STOP_SIGNALS, InputError
from fishbook.paths import write_text
from fishbook.released.folders import is_unedited_study
from fishbook.studies.recipe import fingerprint

FORMAT = 1
MANIFEST = "run.json"
NOTEBOOK = "study.ipynb"
_STAGING = ".fishbook-staging-"
_CLUTTER = {".DS_Store", "Thumbs.db", "desktop.ini"}


def files_in(folder: Path) -> list[str]:
    names = (path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
    return sorted(name for name in names if not name.startswith(_STAGING))


def write_manifest(folder: Path, record: dict[str, Any]) -> None:
    """It lists the folder's files, and holds a fingerprint of each notebook by which an edit can be told."""
    files = files_in(folder)
    prints = {name: fingerprint(notebooks.read(folder / name).cells) for name in files if name.endswith(".ipynb")}
    write_text(
        folder / MANIFEST, json.dumps(record | {"notebooks": prints, "files": files}, indent=2, default=str) + "\n"
    )


def name_for_notebook(folder: Path, place: Path) -> Path:
    """`study.ipynb` in some place within the folder, or `study-2.ipynb` and so on if the user has made that theirs."""
    own, others = own_files(folder), (f"study-{number}.ipynb" for number in itertools.count(2))
    names = (place / name for name in itertools.chain([NOTEBOOK], others))
    return next(name for name in names if name.as_posix() in own or not (folder / name).exists())


def own_files(folder: Path) -> set[str]:
    """The files that fishbook wrote in a folder, and may replace. Refuses a folder that is someone else's."""
    if not folder.exists() or (folder.is_dir() and all(map(_is_clutter, folder.iterdir()))):
        return set()
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        if manifest["fishbook_format"] >= 1:
            listed = {MANIFEST, *manifest["files"]} & set(files_in(folder))
            return {name for name in listed if not _is_edited_notebook(folder, name, manifest)}
    except (OSError, ValueError, KeyError, TypeError):
        pass
    raise InputError(
        f"{folder} exists and fishbook did not write it, so it was left alone. Give --out a new or empty folder."
    )


def _is_clutter(path: Path) -> bool:
    return path.name in _CLUTTER or path.name.startswith(_STAGING)


def _is_edited_notebook(folder: Path, name: str, manifest: dict[str, Any]) -> bool:
    if not name.endswith(".ipynb"):
        return False
    recorded = manifest.get("notebooks", {}).get(name)
    try:
        notebook = notebooks.read(folder / name)
        if recorded:
            return recorded not in (fingerprint(notebook.cells), fingerprint(notebook.cells, tags=False))
    except (ValueError, AttributeError, ValidationError):
        return bool(recorded)
    return not is_unedited_study(notebook, manifest.get("parameters", {}))


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """Yield an empty folder whose files replace the previous result only if the block finishes."""
    folder = folder.resolve()
    lock = FileLock(Path(tempfile.gettempdir()) / f"fishbook-{hashlib.sha256(bytes(folder)).hexdigest()[:16]}.lock")
    with lock:
        own_files(folder)
    # Inside the folder, which may be a file system of its own. Not a TemporaryDirectory, whose files would keep its
    # owner-only permissions on Windows.
    scratch, existed = folder / f"{_STAGING}{uuid.uuid4().hex[:8]}", folder.exists()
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
        if not existed:
            with suppress(OSError):
                folder.rmdir()


def _move_in(new: Path, folder: Path) -> None:
    old, names = own_files(folder), files_in(new)
    if in_the_way := [name for name in names if name not in old and (folder / name).exists()]:
        raise InputError(
            f"{folder / in_the_way[0]} was not written by fishbook and is in the way. Move it, and run again."
        )
    for name in old:
        # Fails before anything has changed if a spreadsheet program has one of the files locked.
        (folder / name).open("r+b").close()
    # Should the process be killed from here on, the next run must still know every file for its own.
    before = json.loads((folder / MANIFEST).read_text(encoding="utf-8")) if old else {"fishbook_format": FORMAT}
    interim = before | {"unfinished": True, "files": sorted({*old, *names})}
    (new / _STAGING).write_text(json.dumps(interim), encoding="utf-8")
    (new / _STAGING).replace(folder / MANIFEST)
    for name in (name for name in names if name != MANIFEST):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (new / name).replace(folder / name)
    for name in old - set(names):
        (folder / name).unlink()
        for parent in Path(name).parents[:-1]:
            if not any((folder / parent).iterdir()):
                (folder / parent).rmdir()
    (new / MANIFEST).replace(folder / MANIFEST)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    handlers = {number: signal.signal(number, signal.SIG_IGN) for number in STOP_SIGNALS}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
