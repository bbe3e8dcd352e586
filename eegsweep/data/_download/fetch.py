"""Fetching one file over an unreliable network. Its name appears only once its checksum holds."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from http import HTTPStatus
from pathlib import Path
from time import sleep
from typing import TYPE_CHECKING

from eegsweep._errors import SweepError

if TYPE_CHECKING:
    import requests

Progress = Callable[[str, int, int | None], None]

ATTEMPTS = 5  # in a row that get no further
FIRST_PAUSE_SECONDS = 1.0
TIMEOUT_SECONDS = 30.0  # to connect, and between bytes
MAX_TEXT_BYTES = 2**25  # CHB-MIT's checksums take 73 kB
_CHUNK_BYTES = 2**14  # a dropped connection loses at most this much
_WORTH_RETRYING = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)


@dataclass(frozen=True)
class RemoteFile:
    remote_path: str  # under the base URL
    local_path: str
    sha256: str


class _TransientError(Exception):
    """A failure of a download that another attempt may get past."""


def fetch(url: str, target: Path, sha256: str, progress: Progress | None = None) -> None:
    """Make `target` the file at `url`, carrying on from what an earlier call left."""

    def report(done: int, total: int | None) -> None:
        if progress is not None:
            progress(target.name, done, total)

    if not _matches(target, sha256):
        # Hidden, so that readers pass over it.
        partial = target.with_name(f".{target.name}.part")
        target.parent.mkdir(parents=True, exist_ok=True)
        if not _matches(partial, sha256):
            _fetch_with_retries(url, partial, sha256, report)
        partial.replace(target)
    report(_size(target), _size(target))


def fetch_text(url: str) -> str:
    """A small file that has no checksum to go by, such as the list of checksums. Never kept."""

    def limit(done: int, total: int | None) -> None:
        if max(done, total or 0) > MAX_TEXT_BYTES:
            raise SweepError(
                f"{url} is over {MAX_TEXT_BYTES:,} bytes, the limit for an index. "
                "Check the address, or give another --mirror URL."
            )

    with tempfile.TemporaryDirectory() as folder:
        partial = Path(folder) / "text"
        _fetch_with_retries(url, partial, None, limit)
        return partial.read_text("utf-8-sig", errors="replace")


def _fetch_with_retries(
    url: str, partial: Path, sha256: str | None, report: Callable[[int, int | None], None]
) -> None:
    furthest, failures = _size(partial), 0
    while True:
        try:
            _transfer(url, partial, report)
            if sha256 is None or _matches(partial, sha256):
                return
            partial.unlink()
            raise _TransientError("its SHA-256 checksum is wrong; the file may have been replaced")
        except _TransientError as error:
            failures = 1 if _size(partial) > furthest else failures + 1
            furthest = max(furthest, _size(partial))
            if failures == ATTEMPTS:
                raise SweepError(
                    f"Could not download {url} in {ATTEMPTS} attempts: {error}. Check the "
                    "connection and run the command again to carry on, or give --mirror URL."
                ) from error
        sleep(FIRST_PAUSE_SECONDS * 2 ** (failures - 1))


def _transfer(url: str, partial: Path, report: Callable[[int, int | None], None]) -> None:
    import requests

    have = _size(partial)
    # Ranges count encoded bytes, so they only fit a partial file if nothing is encoded.
    headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={have}-"} if have else {})
    try:
        with requests.get(url, headers=headers, stream=True, timeout=TIMEOUT_SECONDS) as response:
            done = _first_byte(response, partial)
            length = response.headers.get("Content-Length", "")
            total = done + int(length) if length.isdecimal() else None
            with partial.open("ab" if done else "wb") as file:
                report(done, total)
                for chunk in response.iter_content(_CHUNK_BYTES):
                    done += file.write(chunk)
                    report(done, total)
                file.flush()
                os.fsync(file.fileno())
    except requests.Timeout as error:
        raise _TransientError(f"no answer in {TIMEOUT_SECONDS:g} s") from error
    except requests.exceptions.SSLError as error:
        raise _TransientError("the secure connection or its certificate failed") from error
    except requests.RequestException as error:
        raise _TransientError("the connection failed or was cut") from error


def _first_byte(response: "requests.Response", partial: Path) -> int:
    """Where in the file the response's body starts."""
    status, have = response.status_code, _size(partial)
    if status == HTTPStatus.OK:  # also the answer of a server that ignores Range
        return 0
    if status in (HTTPStatus.PARTIAL_CONTENT, HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE):
        if response.headers.get("Content-Range", "").startswith(f"bytes {have}-"):
            return have
        partial.unlink(missing_ok=True)
        raise _TransientError("the server could not resume it")
    answer = f"the server answered {status} {response.reason}"
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR or status in _WORTH_RETRYING:
        raise _TransientError(answer)
    raise SweepError(
        f"Could not download {response.url}: {answer}. "
        "The file may have moved: give --mirror URL, or fetch it with a browser."
    )


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _matches(path: Path, sha256: str) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == sha256
