"""The public source files: found in `FISHBOOK_DATA` or downloaded once, and always checked against their hash."""

import csv
import os
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pooch
import requests
from requests.adapters import HTTPAdapter, Retry

from fishbook.errors import FishbookError, SourceUnavailable
from fishbook.paths import DATA

SECONDS_TO_CONNECT = 4
SECONDS_OF_SILENCE = 10
LONGEST_WAIT = 30


@dataclass(frozen=True)
class Source:
    file: str
    url: str
    sha256: str
    licence: str
    credit: str


def catalogue() -> dict[str, Source]:
    with (DATA / "sources.csv").open(encoding="utf-8", newline="") as lines:
        return {row["file"]: Source(**row) for row in csv.DictReader(lines)}


def folder() -> Path:
    return Path(os.environ.get("FISHBOOK_DATA") or pooch.os_cache("fishbook")).resolve()


def fetch(file: str) -> Path:
    """The path of a verified copy of a file listed in `data/sources.csv`."""
    source = catalogue()[file]
    return (_from_mirror if os.environ.get("FISHBOOK_DATA") else download)(source, folder())


def out_of_reach(files: Collection[str]) -> dict[str, str]:
    """Fetch files side by side, so that a dead network costs one time-out. Returns the reason for each failure."""
    reasons = {}
    with ThreadPoolExecutor(max(1, len(files))) as pool:
        for file, attempt in [(file, pool.submit(fetch, file)) for file in sorted(files)]:
            try:
                attempt.result()
            except SourceUnavailable as error:
                reasons[file] = str(error)
    return reasons


def _from_mirror(source: Source, mirror: Path) -> Path:
    path = mirror / source.file
    if not path.is_file():
        raise SourceUnavailable(
            f"{source.file} is not in the folder that FISHBOOK_DATA names. "
            "Put it there, or unset FISHBOOK_DATA to download it."
        )
    if pooch.file_hash(str(path)) != source.sha256:
        raise FishbookError(
            f"{path} has the wrong SHA-256 hash, so it is not the file that the book was written for. "
            f"Replace it with a fresh copy of {source.url}."
        )
    return path


def download(source: Source, cache: Path) -> Path:
    target = cache / source.file
    target.parent.mkdir(parents=True, exist_ok=True)
    pooch.get_logger().setLevel("ERROR")
    try:
        pooch.retrieve(source.url, source.sha256, fname=target.name, path=target.parent, downloader=_save)
    except requests.RequestException as error:
        raise SourceUnavailable(
            f"{source.file} could not be downloaded ({type(error).__name__}). "
            "Check the connection, or set FISHBOOK_DATA to a folder that holds it."
        ) from error
    except ValueError as error:
        raise SourceUnavailable(
            f"The download of {source.file} has the wrong SHA-256 hash and was discarded. A proxy may have sent a page "
            f"of its own. If not, {source.url} no longer serves the file that the book was written for."
        ) from error
    return target


class _Briefly(Retry):
    def get_retry_after(self, response: Any) -> float | None:
        wait = super().get_retry_after(response)
        if wait and wait > LONGEST_WAIT:
            raise requests.exceptions.RetryError(f"The server asks for a wait of {wait:.0f} s.")
        return wait


def _save(url: str, path: Any, *_: Any, **__: Any) -> None:
    """A busy server is asked again. A dead network is not, so that an offline build finds out in seconds."""
    retry = _Briefly(total=3, connect=0, read=0, backoff_factor=0.5, status_forcelist=(429, 500, 502, 503, 504))
    with requests.Session() as session:
        session.mount(url, HTTPAdapter(max_retries=retry))
        response = session.get(url, timeout=(SECONDS_TO_CONNECT, SECONDS_OF_SILENCE))
        response.raise_for_status()
        Path(path).write_bytes(response.content)
