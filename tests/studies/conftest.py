import shlex

import pytest
from typer.testing import CliRunner

from fishbook.cli import app
from fishbook.errors import InputError
from fishbook.studies import preview
from fishbook.studies.questions.advice import read_or_advise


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

    def readings(self, chapter, path):
        """What is read at once, or by each of the commands offered. Every one of those must work."""
        found = self.check(chapter, path)
        if not isinstance(found, str):
            return found
        commands = [shlex.split(line) for line in found.splitlines() if line.startswith("fishbook ")]
        assert 1 <= len(commands) <= 4, found
        assert found.splitlines()[-1].startswith("fishbook ")
        return [each for words in commands for each in self.unasked(words[2], words[4], *words[5:])]


@pytest.fixture
def desk(monkeypatch):
    return Desk(monkeypatch)
