import hashlib
import threading
import time
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from fishbook import sources
from fishbook.errors import FishbookError, SourceUnavailable

CONTENT = b"fish,year\n" * 5000


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        busy = self.path.startswith("/busy") and self.server.requests == 1
        self.send_response(429 if busy else 404 if self.path == "/gone" else 200)
        self.send_header("Retry-After", self.path.removeprefix("/busy") if busy else "0")
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write(CONTENT[:100] if self.path == "/cut" else CONTENT)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests = 0
        threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()
        yield server
        server.shutdown()


def source(server, path="whole"):
    return sources.Source(
        "lake/fish.csv", f"http://127.0.0.1:{server.server_port}/{path}", hashlib.sha256(CONTENT).hexdigest(), "", ""
    )


def files(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


def test_a_file_is_downloaded_once(server, tmp_path):
    for _ in range(2):
        assert sources.download(source(server), tmp_path).read_bytes() == CONTENT
    assert server.requests == 1


@pytest.mark.parametrize("path", ["cut", "gone"])
def test_a_broken_download_leaves_nothing_and_the_next_succeeds(server, tmp_path, path):
    with pytest.raises(SourceUnavailable):
        sources.download(source(server, path), tmp_path)
    assert files(tmp_path) == []
    assert sources.download(source(server), tmp_path).read_bytes() == CONTENT


def test_a_busy_server_is_asked_again_when_it_says_unless_that_is_too_long(server, tmp_path):
    with pytest.raises(SourceUnavailable):
        sources.download(source(server, "busy3600"), tmp_path)
    server.requests, started = 0, time.monotonic()
    assert sources.download(source(server, "busy1"), tmp_path).read_bytes() == CONTENT
    assert (server.requests, time.monotonic() - started >= 1) == (2, True)


def test_a_wrong_download_such_as_a_proxys_page_counts_as_out_of_reach(server, tmp_path):
    with pytest.raises(SourceUnavailable, match="wrong SHA-256"):
        sources.download(replace(source(server), sha256="0" * 64), tmp_path)
    assert files(tmp_path) == []


def test_a_mirror_replaces_the_network_and_is_checked(server, tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "catalogue", lambda: {"lake/fish.csv": source(server)})
    monkeypatch.setenv("FISHBOOK_DATA", str(tmp_path))
    assert "FISHBOOK_DATA" in sources.out_of_reach(["lake/fish.csv"])["lake/fish.csv"]
    (tmp_path / "lake").mkdir()
    (tmp_path / "lake/fish.csv").write_bytes(CONTENT + b"!")
    with pytest.raises(FishbookError, match="wrong SHA-256"):
        sources.out_of_reach(["lake/fish.csv"])
    (tmp_path / "lake/fish.csv").write_bytes(CONTENT)
    assert sources.out_of_reach(["lake/fish.csv"]) == {}
    assert server.requests == 0
