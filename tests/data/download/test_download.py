import hashlib
import random
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from eegsweep._errors import InputError, SweepError
from eegsweep._files import locked
from eegsweep.data._download import fetch, public_sets
from eegsweep.data._download.public_sets import RemoteFile, Source, download

CONTENT = random.Random(0).randbytes(200_000)
CUT = 2**14


class Handler(BaseHTTPRequestHandler):
    """Misbehaves as the next entry of the server's script says, and behaves once it is spent."""

    def do_GET(self):
        start = int(self.headers.get("Range", "bytes=0-")[6:-1])
        self.server.requests.append((self.path, start))
        fault = self.server.script.pop(0) if self.server.script else None
        if fault == "stall":
            self.server.closing.wait()
        elif isinstance(fault, int) or start >= len(CONTENT):
            self.send_error(fault or 416)
        else:
            self.send_content(0 if fault == "ignore range" else start, fault)

    def send_content(self, start, fault):
        body = (CONTENT[::-1] if fault == "corrupt" else CONTENT)[start:]
        self.send_response(206 if start else 200)
        if start:
            self.send_header("Content-Range", f"bytes {start}-{len(CONTENT) - 1}/{len(CONTENT)}")
        if fault != "no length":
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:CUT] if fault == "cut" else body)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch):
    """Stands in for the publisher in every test, so that none can reach the real one."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.script, server.requests, server.pauses = [], [], []
        server.closing = threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}"
        file = RemoteFile("7/s.zip", "s.zip", hashlib.sha256(CONTENT).hexdigest())
        monkeypatch.setattr(public_sets, "SOURCES", {"bonn": Source(server.url, (file,))})
        monkeypatch.setattr(fetch, "sleep", server.pauses.append)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.closing.set()
        server.shutdown()


def starts(server):
    return [start for _, start in server.requests]


def test_downloads_once_from_a_mirror_with_progress(server, tmp_path):
    folder, seen = tmp_path / "new" / "bonn", []
    mirror = f"{server.url}/copy/"
    assert download("Bonn", folder, mirror=mirror, progress=lambda *a: seen.append(a)) == folder
    assert (folder / "s.zip").read_bytes() == CONTENT
    assert (seen[0], seen[-1]) == (("s.zip", 0, 200_000), ("s.zip", 200_000, 200_000))
    download("bonn", folder)
    assert server.requests == [("/copy/7/s.zip", 0)]


@pytest.mark.parametrize(
    ("left_over", "script", "expected_starts"),
    [
        (b"", ["no length"], [0]),
        (b"", [503, 429], [0, 0, 0]),
        (b"", ["corrupt"], [0, 0]),
        (b"", ["cut"] * 7, [CUT * i for i in range(8)]),
        (CONTENT[:500], [], [500]),
        (CONTENT[:500], ["ignore range"], [500]),
        (CONTENT[:500], [416], [500, 0]),
        (b"wrong", [], [5, 0]),
        (CONTENT + b"!", [], [200_001, 0]),
        (CONTENT, [], []),
    ],
    ids=lambda value: f"{len(value)} bytes" if isinstance(value, bytes) else str(value),
)
def test_recovers(server, tmp_path, left_over, script, expected_starts):
    (tmp_path / "s.zip").write_bytes(b"an older, wrong file")
    (tmp_path / ".s.zip.part").write_bytes(left_over)
    server.script += script
    download("bonn", tmp_path)
    assert (tmp_path / "s.zip").read_bytes() == CONTENT
    assert not (tmp_path / ".s.zip.part").exists()
    assert starts(server) == expected_starts


@pytest.mark.parametrize(
    ("fault", "message", "pauses"),
    [
        (500, "answered 500", [1, 2, 4, 8]),
        ("corrupt", "checksum is wrong", [1, 2, 4, 8]),
        ("stall", "no answer", [1, 2, 4, 8]),
        (404, "answered 404", []),
    ],
)
def test_gives_up_with_the_cause_and_no_file(server, tmp_path, monkeypatch, fault, message, pauses):
    if fault == "stall":
        monkeypatch.setattr(fetch, "TIMEOUT_SECONDS", 0.02)
    server.script += [fault] * 9
    with pytest.raises(SweepError, match=message):
        download("bonn", tmp_path)
    assert server.pauses == pauses
    assert not (tmp_path / "s.zip").exists()


def test_carries_on_after_ctrl_c(server, tmp_path):
    def interrupt(name, done, total):
        if done:
            raise KeyboardInterrupt

    server.script.append("cut")
    with pytest.raises(KeyboardInterrupt):
        download("bonn", tmp_path, progress=interrupt)
    assert not (tmp_path / "s.zip").exists()
    download("bonn", tmp_path)
    assert starts(server) == [0, CUT]


def test_bad_input_is_refused_before_any_request(server, tmp_path):
    with pytest.raises(InputError, match="Did you mean 'bonn'"):
        download("bon", tmp_path)
    with pytest.raises(InputError, match="not a URL"):
        download("bonn", tmp_path, mirror="some/folder")
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot be used as a folder"):
        download("bonn", tmp_path / "file")
    with locked(tmp_path / ".download.lock"), pytest.raises(InputError, match="Another download"):
        download("bonn", tmp_path)
    assert server.requests == []
