import pytest

from fishbook.book import site
from fishbook.errors import InputError


def test_buttons_link_to_a_repository_only_when_there_is_one(monkeypatch):
    monkeypatch.delenv("FISHBOOK_REPOSITORY", raising=False)
    assert "http" not in site.configuration(site.repository())
    monkeypatch.setenv("FISHBOOK_REPOSITORY", "https://github.com/example/trout.git")
    assert "repository_url: https://github.com/example/trout\n" in site.configuration(site.repository())
    monkeypatch.setenv("FISHBOOK_REPOSITORY", "git@github.com:example/trout")
    with pytest.raises(InputError, match="OWNER/NAME"):
        site.repository()
