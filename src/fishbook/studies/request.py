"""What a user asked `check` or `run` to read, as checked values and as a command that asks for it again."""

import inspect
import os
import re
import shlex
import subprocess
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from fishbook.book.chapters import Chapter
from fishbook.errors import InputError, suggest
from fishbook.studies.questions.problems import Answer, Flag, Problems
from fishbook.studies.reading.files import Source
from fishbook.studies.reading.grid import Grid
from fishbook.studies.reading.headers import listed, named
from fishbook.studies.reading.selection import check_arguments
from fishbook.studies.reading.text import quote


def quoted_for_windows(word: str) -> str:
    """Both cmd and PowerShell act on signs such as & ( | and >, unless they are within double quotes."""
    if re.fullmatch(r"[\w.:\\/=+-]+", word):
        return word
    if re.search("[$`]", word):
        # PowerShell would expand these within double quotes. cmd does not know single ones, and will refuse the word.
        return "'" + word.replace("'", "''") + "'"
    # The leading space makes Python add the quotes, and escape what is inside them.
    return '"' + subprocess.list2cmdline([f" {word}"])[2:]


@dataclass(frozen=True)
class Request:
    """`flags` are the command line's, such as ("--where", "Lake=Long") or ("-p", "seed", "7").

    `group` narrows the rows to one value of each `--by` header. `settings` are those of a user's notebook, which the
    flags override.
    """

    verb: str
    chapter: Chapter
    data: Path
    flags: tuple[Flag, ...] = ()
    group: tuple[tuple[str, str], ...] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)

    def answered(self, answer: Answer) -> "Request":
        """An answer replaces any flag that it contradicts."""
        replaced = {subject for flag in answer for subject in self._subjects(flag)}
        kept = [flag for flag in self.flags if not replaced & self._subjects(flag)]
        return replace(self, flags=(*kept, *answer))

    def _subjects(self, flag: Flag) -> set[Flag]:
        """A header has one role or none, and a role has one header, unless it is a recapture's."""
        if flag[0] == "--ignore":
            return {("header", flag[1]), ("--use", flag[1])}
        if flag[0] != "--column":
            return {flag[:2]}
        name, _, header = flag[1].partition("=")
        if name.startswith("recapture_"):
            return {("header", header)}
        return {("header", header), ("role", self._stems().get(name, name))}

    def _stems(self) -> dict[str, str]:
        tables = self.chapter.for_users("schema").TABLES
        return {name: column.stem for table in tables for column in table.columns for name in column.forms}

    def command(self) -> str:
        words = ["fishbook", self.verb, self.chapter.name, "--data", str(self.data)]
        words += [word for flag in self.flags for word in flag]
        return " ".join(map(quoted_for_windows, words)) if os.name == "nt" else shlex.join(words)

    def given(self, name: str) -> list[str]:
        return [flag[1] for flag in self.flags if flag[0] == name]

    @property
    def selection(self) -> dict[str, Any]:
        """The arguments that every chapter's `data.read` takes."""
        check_arguments(**self.settings)
        chosen = self._conditions()
        where: dict[str, Any] = dict(self.settings.get("where") or {}) | chosen
        # A user's choice among the values of a --by header must still apply while the groups are being listed.
        where |= {f"{header} " if header in where else header: value for header, value in self.group}
        ignore = [*listed(self.settings.get("ignore") or []), *self.given("--ignore")]
        use = self.given("--use") or listed(self.settings.get("use") or [])
        return {"columns": self._columns(), "where": where, "use": use, "ignore": list(dict.fromkeys(ignore))}

    def check_flags(self) -> None:
        """Raises InputError for one that is malformed, before any large file is opened."""
        self._conditions()
        self._mapping()
        self._options()

    def _columns(self) -> dict[str, str | list[str]]:
        """A flag replaces what the notebook said of the same column, and of the same header."""
        given = self._mapping()
        stems = self._stems()
        replaced = {stems.get(name, name) for name in given}
        taken = [*(header for headers in given.values() for header in headers), *self.given("--ignore")]
        kept = {
            name: [header for header in listed(headers) if not named(header, taken)]
            for name, headers in (self.settings.get("columns") or {}).items()
            if stems.get(name, name) not in replaced
        }
        return {
            name: headers[0] if len(headers) == 1 else headers for name, headers in (kept | given).items() if headers
        }

    @property
    def options(self) -> dict[str, Any]:
        return self._options()

    def _options(self) -> dict[str, Any]:
        """Values for the notebook's parameters. Each `prior.NAME` is gathered under `priors`."""
        chapter, known = self.chapter, self.chapter.for_users("schema").OPTIONS
        options: dict[str, Any] = {}
        problems = Problems()
        for _, name, text in (flag for flag in self.flags if flag[0] == "-p"):
            try:
                if name.startswith("prior.") and hasattr(chapter.module("model"), "PRIORS"):
                    override = {name.removeprefix("prior."): text}
                    chapter.module("model").PRIORS.overridden(override)
                    options.setdefault("priors", dict(self.settings.get("priors") or {})).update(override)
                elif name in known:
                    options[name] = known[name].parse(text)
                else:
                    priors = [f"prior.{prior}" for prior in getattr(chapter.module("model"), "PRIORS", ())]
                    raise ValueError(f"{chapter.name} has no such parameter. {suggest(name, [*known, *priors])}")
            except ValueError as error:
                problems.add("Parameters", f"-p {name} {quote(text)}: {error}")
        problems.raise_any()
        return options

    def read(self, source: Source) -> Any:
        read = self.chapter.module("data").read
        arguments = {**self.settings, **self.options, **self.selection}
        return read(
            source, **{name: arguments[name] for name in inspect.signature(read).parameters if name in arguments}
        )

    def spelled_out(self, tables: Any, grids: list[Grid]) -> dict[str, Any]:
        """Settings that state all that was recognised or inferred in reading `tables`, so another file is read alike.

        Stating a thing can change how it is treated, so each is kept only if these tables are then read just the same.
        """

        def changes_nothing(settings: dict[str, Any]) -> bool:
            try:
                again = replace(self, settings=settings).read(grids)
            except InputError:
                return False
            first, second = tables.reading, again.reading
            alike = first.sheets.keys() == second.sheets.keys() and first.inferred == second.inferred
            return alike and all(sheet.frame.equals(second.sheets[name].frame) for name, sheet in first.sheets.items())

        columns, inferred = tables.reading.as_columns(), tables.reading.inferred
        settings = {"columns": columns, **inferred}
        if not changes_nothing(settings):
            settings = {"columns": {}}
            for name, headers in columns.items():
                if changes_nothing(trial := {"columns": settings["columns"] | {name: headers}}):
                    settings = trial
            for name, value in inferred.items():
                if changes_nothing(trial := settings | {name: value}):
                    settings = trial
        return settings | replace(self, settings=settings).selection | self.options

    def _mapping(self) -> dict[str, list[str]]:
        pairs: dict[str, list[str]] = {}
        for text in dict.fromkeys(self.given("--column")):
            name, _, header = (part.strip() for part in text.partition("="))
            if not (name and header):
                raise InputError(f'--column {quote(text)} needs the form NAME=HEADER, as in --column "fish=Tag code".')
            pairs.setdefault(name, []).append(header)
        return pairs

    def _conditions(self) -> dict[str, list[str]]:
        """Keyed as `data.read` takes them. A header may itself hold a < or a >, if an = follows."""
        conditions: dict[str, list[str]] = {}
        for text in dict.fromkeys(self.given("--where")):
            found = re.fullmatch(r"([^=]+?)\s*([<>!]?=)(.*)", text) or re.fullmatch(r"(.+?)\s*([<>])([^<>]+)", text)
            if not found:
                raise InputError(
                    f'--where {quote(text)} needs the form HEADER=VALUE, as in --where "Species=Pike", or a '
                    'comparison, as in --where "Length>=180". Put it in quotes.'
                )
            sign = {"=": "", "!=": "!"}.get(found[2], found[2])
            conditions.setdefault(found[1].strip() + sign, []).append(found[3].strip())
        return conditions
