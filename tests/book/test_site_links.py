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


def test_the_site_is_rendered_again_only_when_its_pages_or_the_package_change(monkeypatch, tmp_path):
    package, renders = tmp_path / "package", []
    package.mkdir()

    def jupyter_book(source, builder):
        renders.append(builder)
        (source / builder).mkdir()
        return source / builder

    monkeypatch.setattr(site, "PACKAGE", package)
    monkeypatch.setattr(site, "_stage", lambda *_: None)
    monkeypatch.setattr(site, "_jupyter_book", jupyter_book)
    monkeypatch.setattr(site.proofreading, "require_whole", lambda *_: None)
    counts = []
    for code in ("first", "first", "second"):
        (package / "glossary.py").write_text(code)
        site.render({}, {}, tmp_path / "build", with_pdf=False)
        counts.append(len(renders))
    assert counts == [1, 1, 2]
