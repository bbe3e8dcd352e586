import hashlib
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

import pytest

from eegsweep._errors import InputError, SweepError
from eegsweep.api._datasets import download
from eegsweep.data._download import fetch, public_sets
from eegsweep.data._download.physionet import Release
from eegsweep.data._open import open_dataset
from tests.data.sparse_edf import write_sparse_edf

SUMMARY = "File Name: {}.edf\nSeizure Start Time: 5 seconds\nSeizure End Time: 9 seconds\n"
LIST = "File name: {}.edf\nSeizure start time: 00.00.05\nSeizure end time: 00.00.09\n"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        path, start = unquote(self.path[1:]), int(self.headers.get("Range", "bytes=0-")[6:-1])
        self.server.requests.append((path, start))
        body = self.server.files[path]
        self.send_response(206 if start else 200)
        self.send_header("Content-Range", f"bytes {start}-{len(body) - 1}/{len(body)}")
        self.send_header("Content-Length", str(len(body) - start))
        self.end_headers()
        self.wfile.write(body[start:])

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch):
    """Also replaces the publishers' addresses, so that no test can reach them."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.url = [], f"http://127.0.0.1:{server.server_port}"
        for name, source in public_sets.SOURCES.items():
            monkeypatch.setitem(public_sets.SOURCES, name, replace(source, base_url=server.url))
        monkeypatch.setattr(fetch, "sleep", lambda seconds: None)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.fixture
def publish(server, tmp_path):
    def publish(*records):
        write_sparse_edf(tmp_path / "any.edf", 100)
        files = {"RECORDS": "\n".join(f"{record}.edf" for record in records).encode()}
        for record in records:
            case, _, name = record.rpartition("/")
            files[f"{record}.edf"] = (tmp_path / "any.edf").read_bytes()
            if name.startswith("PN"):
                files[f"{case}/Seizures-list-{case}.txt"] = LIST.format(name).encode()
            elif name.startswith("chb"):
                files[f"{case}/{case}-summary.txt"] = SUMMARY.format(name).encode()
        sums = (f"{hashlib.sha256(body).hexdigest()} {path}\n" for path, body in files.items())
        server.files = files | {"SHA256SUMS.txt": "".join(sums).encode()}

    return publish


@pytest.fixture
def get(server, tmp_path):
    return lambda name, patients=None: download(
        name, patients=patients, to=tmp_path / "to", mirror=server.url, quiet=True
    )["path"]


@pytest.mark.parametrize(
    ("name", "patients", "expected"),
    [
        ("chbmit", None, ["chb01_01", "chb02_16+", "chb21_01"]),
        ("chbmit", ["CHB02"], ["chb02_16+"]),
        ("chbmit", ["chb01"], ["chb01_01", "chb21_01"]),
        ("chbmit", "chb21", ["chb21_01"]),
        ("siena", ["pn10", "PN00"], ["PN00-1", "PN10-4.5.6"]),
    ],
)
def test_the_chosen_patients_arrive_and_open(publish, get, name, patients, expected):
    if name == "siena":
        publish("PN00/PN00-1", "PN01/PN01-1", "PN10/PN10-4.5.6")
    else:
        publish("chb01/chb01_01", "chb02/chb02_16+", "chb21/chb21_01")
    dataset = open_dataset(get(name, patients))
    assert dataset.layout == name
    assert [(each.name, each.seizures) for each in dataset.recordings] == [
        (record, ((5, 9),)) for record in expected
    ]
    assert not any("missing" in warning for warning in dataset.warnings)


def test_a_second_run_fetches_only_what_is_lacking(server, publish, get, tmp_path):
    publish("chb01/chb01_01", "chb02/chb02_01", "chb03/chb03_01")
    get("chbmit")
    whole = server.files["chb02/chb02_01.edf"]
    (tmp_path / "to/chb02/chb02_01.edf").unlink()
    (tmp_path / "to/chb02/.chb02_01.edf.part").write_bytes(whole[:700])
    (tmp_path / "to/chb03/chb03_01.edf").write_bytes(whole[::-1])
    server.requests.clear()
    get("chbmit")
    assert server.requests == [
        ("SHA256SUMS.txt", 0),
        ("chb02/chb02_01.edf", 700),
        ("chb03/chb03_01.edf", 0),
    ]
    assert [path.read_bytes() for path in tmp_path.glob("to/*/*.edf")] == [whole] * 3


@pytest.mark.parametrize("path", ["RECORDS", "chb01/chb01-summary.txt", "chb01/chb01_01.edf"])
def test_a_file_with_the_wrong_checksum_is_not_kept(server, publish, get, tmp_path, path):
    publish("chb01/chb01_01")
    server.files[path] += b" "
    with pytest.raises(SweepError, match="checksum is wrong"):
        get("chbmit")
    assert not (tmp_path / "to" / path).exists()


def test_unknown_patients_are_refused_before_any_signal(server, publish, get):
    publish("PN00/PN00-1", "PN16/PN16-1")
    with pytest.raises(InputError, match="Did you mean 'PN16'"):
        get("siena", ["PN00", "P16"])
    with pytest.raises(InputError, match="Leave --patient out"):
        get("bonn", ["Z"])
    assert server.requests == [("SHA256SUMS.txt", 0)]


@pytest.mark.parametrize("record", ["../out", "chb01/../../out", "{}/out", "chb01/..\\out"])
def test_paths_never_leave_the_folder(server, publish, get, tmp_path, record):
    publish("chb01/chb01_01", record.format(tmp_path))
    with pytest.raises(SweepError, match="not a path in its folder"):
        get("chbmit")
    assert [path for path, _ in server.requests] == ["SHA256SUMS.txt", "RECORDS"]


def test_an_index_that_is_something_else_is_refused(server, get, monkeypatch):
    server.files = {"SHA256SUMS.txt": b"<html>Please log in</html>"}
    with pytest.raises(SweepError, match="not the published index"):
        get("chbmit")
    monkeypatch.setattr(fetch, "MAX_TEXT_BYTES", 10)
    with pytest.raises(SweepError, match="limit for an index"):
        get("chbmit")


def test_the_published_index_gives_every_record_and_summary(server, real_data, tmp_path):
    published = real_data / "chbmit-annotations"
    server.files = {name: (published / name).read_bytes() for name in ("RECORDS", "SHA256SUMS.txt")}
    paths = [file.local_path for file in Release(server.url).choose(server.url, tmp_path, [])]
    assert sum(path.endswith(".edf") for path in paths) == 686
    assert sum(path.endswith("-summary.txt") for path in paths) == 24
