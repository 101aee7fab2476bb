"""Turn `--column` and `-p` into checked values, and read a user's tables with them."""

import inspect
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from fishbook.book.chapters import Chapter
from fishbook.errors import InputError, suggest
from fishbook.inputs.problems import Problems, quote


def read_columns(pairs: Sequence[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for pair in pairs:
        name, _, header = (part.strip() for part in pair.partition("="))
        if not (name and header):
            raise InputError(f'--column {quote(pair)} needs the form NAME=HEADER, as in --column "fish=Tag code".')
        if columns.setdefault(name, header) != header:
            raise InputError(f"--column gives {name} twice. Keep one.")
    return columns


def read_options(chapter: Chapter, pairs: Sequence[tuple[str, str]]) -> dict[str, Any]:
    """Values for the notebooks' parameters. Each `prior.NAME` is gathered under `priors`."""
    known = chapter.module("schema").OPTIONS
    options: dict[str, Any] = {}
    problems = Problems()
    for name, text in pairs:
        try:
            if name.startswith("prior.") and hasattr(chapter.module("model"), "PRIORS"):
                override = {name.removeprefix("prior."): text}
                chapter.module("model").PRIORS.overridden(override)
                options.setdefault("priors", {}).update(override)
            elif name in known:
                options[name] = known[name].read(text)
            else:
                priors = [f"prior.{prior}" for prior in getattr(chapter.module("model"), "PRIORS", ())]
                raise ValueError(f"{chapter.name} has no such parameter. {suggest(name, [*known, *priors])}")
        except ValueError as error:
            problems.add("Parameters", f"-p {name} {quote(text)}: {error}")
    problems.raise_any()
    return options


def read_tables(chapter: Chapter, path: Path, columns: Mapping[str, str], options: Mapping[str, Any]) -> Any:
    read = chapter.module("data").read
    accepted = inspect.signature(read).parameters
    return read(path, columns, **{name: value for name, value in options.items() if name in accepted})
