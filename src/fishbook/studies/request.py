"""What a user asked `check` or `run` to read, as checked values and as a command that asks for it again."""

import inspect
import os
import shlex
import subprocess
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from fishbook.book.chapters import Chapter
from fishbook.errors import InputError, suggest
from fishbook.studies.questions.problems import Answer, Flag, Problems
from fishbook.studies.reading.files import Source
from fishbook.studies.reading.text import quote


@dataclass(frozen=True)
class Request:
    """`flags` are the command line's, such as ("--where", "Lake=Long") or ("-p", "seed", "7").

    `group` narrows the rows to one value of each `--by` header.
    """

    verb: str
    chapter: Chapter
    data: Path
    flags: tuple[Flag, ...] = ()
    group: tuple[tuple[str, str], ...] = ()

    def answered(self, answer: Answer) -> "Request":
        """An answer replaces any flag that it contradicts."""

        def subject(flag: Flag) -> Flag:
            return ("--column", flag[1].partition("=")[2]) if flag[0] == "--column" else flag[:2]

        replaced = set(map(subject, answer))
        return replace(self, flags=(*(flag for flag in self.flags if subject(flag) not in replaced), *answer))

    def command(self) -> str:
        words = ["fishbook", self.verb, self.chapter.name, "--data", str(self.data)]
        words += [word for flag in self.flags for word in flag]
        return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)

    def given(self, name: str) -> list[str]:
        return [flag[1] for flag in self.flags if flag[0] == name]

    @property
    def selection(self) -> dict[str, Any]:
        """The arguments that every chapter's `data.read` takes."""
        columns = self._pairs("--column", 'NAME=HEADER, as in --column "fish=Tag code"', blank=False)
        where: dict[str, Any] = self._pairs("--where", 'HEADER=VALUE, as in --where "Species=Pike"', blank=True)
        # A user's choice among the values of a --by header must still apply while the groups are being listed.
        where |= {f"{header} " if header in where else header: value for header, value in self.group}
        return {
            "columns": {name: headers[0] if len(headers) == 1 else headers for name, headers in columns.items()},
            "where": where,
            "ignore": self.given("--ignore"),
        }

    @cached_property
    def options(self) -> dict[str, Any]:
        """Values for the notebook's parameters. Each `prior.NAME` is gathered under `priors`."""
        chapter, known = self.chapter, self.chapter.for_users("schema").OPTIONS
        options: dict[str, Any] = {}
        problems = Problems()
        for _, name, text in (flag for flag in self.flags if flag[0] == "-p"):
            try:
                if name.startswith("prior.") and hasattr(chapter.module("model"), "PRIORS"):
                    override = {name.removeprefix("prior."): text}
                    chapter.module("model").PRIORS.overridden(override)
                    options.setdefault("priors", {}).update(override)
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
        accepted = inspect.signature(read).parameters
        return read(
            source, **self.selection, **{name: value for name, value in self.options.items() if name in accepted}
        )

    def _pairs(self, flag: str, form: str, blank: bool) -> dict[str, list[str]]:
        pairs: dict[str, list[str]] = {}
        for text in dict.fromkeys(self.given(flag)):
            name, sign, value = (part.strip() for part in text.partition("="))
            if not (name and sign and (value or blank)):
                raise InputError(f"{flag} {quote(text)} needs the form {form}.")
            pairs.setdefault(name, []).append(value)
        return pairs
