import os
import re
import shlex

import pytest
from typer.testing import CliRunner

from fishbook.cli import app
from fishbook.errors import InputError
from fishbook.studies import preview
from fishbook.studies.questions.advice import read_or_advise


def words_of(command):
    """On Windows a backslash is part of a path."""
    return shlex.split(command.replace("\\", "\\\\") if os.name == "nt" else command)


class Desk:
    """Types `fishbook check` as a user would, and pastes the commands that a refusal ends with."""

    def __init__(self, monkeypatch):
        self.read = []
        monkeypatch.setattr(preview, "check", lambda request: self.read.append(read_or_advise(request)))

    def check(self, chapter, path, *flags):
        """What was read for each group, or else the refusal."""
        result = CliRunner().invoke(app, ["check", chapter, "--data", str(path), *flags])
        if isinstance(result.exception, InputError):
            return str(result.exception)
        if result.exception:
            raise result.exception
        return [group.tables for group in self.read.pop()]

    def unasked(self, chapter, path, *flags):
        found = self.check(chapter, path, *flags)
        assert not isinstance(found, str), found
        return found

    def commands(self, chapter, path, *flags):
        """The flags of each command offered. Each must follow a line that says what it assumes and keeps."""
        lines = self.check(chapter, path, *flags).splitlines()
        offered = [number for number, line in enumerate(lines) if line.startswith("fishbook ")]
        assert 1 <= len(offered) <= 4, lines
        assert offered[-1] == len(lines) - 1
        assert all(re.match(r"# Assumes that .+\. Keeps [\d,]+ of [\d,]+ rows?", lines[each - 1]) for each in offered)
        return [words_of(lines[number])[5:] for number in offered]

    def readings(self, chapter, path, *flags):
        """What is read at once, or else by the first command offered."""
        found = self.check(chapter, path, *flags)
        if not isinstance(found, str):
            return found
        return self.unasked(chapter, path, *self.commands(chapter, path, *flags)[0])


@pytest.fixture
def desk(monkeypatch):
    return Desk(monkeypatch)
