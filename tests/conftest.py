import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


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
