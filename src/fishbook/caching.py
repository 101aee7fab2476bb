"""Remember expensive results for as long as the code that made them is unchanged."""

import ast
import functools
import hashlib
import inspect
import os
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import ParamSpec, TypeVar

import joblib
from filelock import FileLock

from fishbook.paths import PACKAGE, replacing

LIBRARIES = (
    *(
        "pymc",
        "pytensor",
        "nutpie",
        "blackjax",
        "arviz",
        "jax",
        "jaxlib",
        "numba",
        "numpy",
        "scipy",
        "pandas",
        "xarray",
    ),
    *("matplotlib", "seaborn", "pyproj", "rdata"),
)
TEMPLATE_SUFFIXES = (".html", ".jinja")
P = ParamSpec("P")
T = TypeVar("T")


@functools.cache
def library_versions() -> dict[str, str]:
    return {name: version(name) for name in ("fishbook", *LIBRARIES)}


@functools.cache
def _imported_names(code: str) -> list[str]:
    names = []
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names += [str(node.module), *(f"{node.module}.{alias.name}" for alias in node.names)]
    return [name for name in names if name.startswith("fishbook.")]


def imported_files(code: str) -> set[Path]:
    """The package's files that some code imports directly."""
    paths = [PACKAGE.joinpath(*name.split(".")[1:]) for name in _imported_names(code)]
    return {path.with_suffix(".py") for path in paths if path.with_suffix(".py").is_file()}


def imported_modules(code: str) -> list[str]:
    return sorted(".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts) for file in imported_files(code))


def reached_files(code: str) -> set[Path]:
    """Every file of the package that some code can reach. A module's template has its name, and is part of it."""
    reached, waiting = set(), imported_files(code)
    while waiting:
        file = waiting.pop()
        reached.add(file)
        reached |= {template for template in map(file.with_suffix, TEMPLATE_SUFFIXES) if template.is_file()}
        waiting |= imported_files(file.read_text(encoding="utf-8")) - reached
    return reached


def code_hash(code: str) -> str:
    """A hash of some code, of the files that it can reach, and of the libraries' versions."""
    texts = [file.read_text(encoding="utf-8") for file in sorted(reached_files(code))]
    return hashlib.sha256("\0".join([code, str(library_versions()), *texts]).encode()).hexdigest()


def cache_folder(module: str) -> Path | None:
    """Where a module may keep results. There is such a place only during `fishbook build` and `fishbook run`."""
    folder = os.environ.get("FISHBOOK_CACHE")
    return Path(folder) / module / code_hash(f"import {module}")[:16] if folder else None


def shared_between_notebooks(function: Callable[P, T]) -> Callable[P, T]:
    """Every notebook asks for the fits that it needs, so that it can run alone. In a build, each is made once."""

    @functools.wraps(function)
    def remembered(*args: P.args, **kwargs: P.kwargs) -> T:
        call = inspect.signature(function).bind(*args, **kwargs)
        call.apply_defaults()
        return kept(function.__module__, [function.__name__, call.arguments], lambda: function(*args, **kwargs))

    return remembered


def kept(module: str, key: object, make: Callable[[], T]) -> T:
    """What `make` returns, which the `key` and the code of the `module` must determine."""
    folder = cache_folder(module)
    if folder is None:
        return make()
    folder.mkdir(parents=True, exist_ok=True)
    file = folder / f"{joblib.hash(key)}.pickle"
    with FileLock(file.with_suffix(".lock")):
        if not file.exists():
            with replacing(file) as partial:
                joblib.dump(make(), partial)
        return joblib.load(file)
