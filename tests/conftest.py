import os

import pytest
from hypothesis import settings
from playwright.sync_api import sync_playwright

from fishbook.book.pdf import browser_on_path

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def own_cache_of_compiled_models(tmp_path_factory):
    """It starts empty, and the workers share it."""
    base = tmp_path_factory.getbasetemp()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(
            "FISHBOOK_COMPILED", str((base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "compiled")
        )
        yield


@pytest.fixture(autouse=True)
def no_source_data(monkeypatch, tmp_path_factory):
    monkeypatch.setenv("FISHBOOK_DATA", str(tmp_path_factory.mktemp("no-sources")))
    monkeypatch.delenv("FISHBOOK_CACHE", raising=False)
    monkeypatch.delenv("FISHBOOK_RESULTS", raising=False)


@pytest.fixture
def saved(tmp_path):
    def save(text, name="table.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(text.encode(encoding))
        return path

    return save


@pytest.fixture(scope="session")
def offline_browser():
    """A page in the Chromium or Chrome on PATH, with the network off."""
    if not (program := browser_on_path()):
        pytest.skip("needs Chromium or Chrome on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-background-networking"])
        yield browser.new_context(offline=True)
        browser.close()


@pytest.fixture
def page(offline_browser):
    page = offline_browser.new_page()
    yield page
    page.close()
