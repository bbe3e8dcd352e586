import socket
import subprocess
import sys

import edfio
import numpy as np
import pytest
import requests

import eegsweep
from eegsweep.data._open import open_dataset
from eegsweep.data._simulate.recordings import write_simulated_recordings
from eegsweep.search._problem.messages import Job
from eegsweep.serving._app import MOST_EDF_BYTES, MOST_JSON_BYTES
from eegsweep.tracking._packaging.save import save_pyfunc
from tests.support import EEGSWEEP, pose, server, worker_for

CHANNELS = ("F7-T7", "F8-T8")
WINDOWS = np.random.default_rng(0).normal(0, 30, (3, 2, 256))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    write_simulated_recordings(
        folder / "data", n_patients=3, hours=0.25, seizures=1, channels=CHANNELS, sfreq=64
    )
    worker = worker_for(pose(open_dataset(folder / "data"), folder, "baseline"), folder)
    worker.refit(Job(0, {"classifier": "logistic"}, refit=True)).model.save(folder / "model")
    return folder


@pytest.fixture(scope="module")
def port(folder):
    with server(*EEGSWEEP, "serve", folder / "model") as port:
        yield port


def post(port, route, **options):
    return requests.post(f"http://127.0.0.1:{port}/{route}", timeout=120, **options)


def test_windows_get_the_models_probabilities(folder, port):
    expected = eegsweep.load_model(folder / "model").predict_proba(WINDOWS)
    answer = post(port, "invocations", json={"inputs": WINDOWS.tolist()}).json()
    predictions = [{"background": a, "seizure": b} for a, b in expected]
    assert answer == {"predictions": predictions, "unfamiliar": False, "warnings": []}
    health = requests.get(f"http://127.0.0.1:{port}/health", timeout=10).json()
    assert (health["channels"], health["window_samples"]) == (list(CHANNELS), 256)
    assert health["event_rule"] == {"threshold": 0.5, "smoothing": 5, "min_duration": 5}


def test_a_window_that_cannot_be_eeg_is_named(port):
    windows = np.tile(WINDOWS, (20, 1, 1))
    windows[41, 0] = 800 * np.sign(np.sin(np.arange(256) / 3))
    answer = post(port, "invocations", json={"inputs": windows.tolist()}).json()
    assert answer["warnings"][-1].endswith(": 41 (saturated or square).")


def test_an_edf_gets_what_predict_finds(folder, port):
    file = min(folder.glob("data/*/*.edf"))
    [expected] = eegsweep.predict(folder / "model", file)
    assert expected["events"]
    assert {"file": str(file), **post(port, "edf", data=file.read_bytes()).json()} == expected


def windows_with(value):
    return f'{{"inputs": {np.ones((1, 2, 256)).tolist()}}}'.replace("1.0", value, 1)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (f'{{"inputs": {WINDOWS[:, :1].tolist()}}}', "shaped (3, 1, 256)"),
        (f'{{"inputs": {WINDOWS[0].tolist()}}}', "shaped (2, 256)"),
        (f'{{"inputs": {WINDOWS[..., :9].tolist()}}}', "at least 256 samples"),
        ('{"inputs": [[[1, 2], [3]]]}', "must be numbers"),
        ('{"inputs": []}', "shaped (0,)"),
        (windows_with("NaN"), "NaN"),
        (windows_with("null"), "NaN"),
        (windows_with("1e99"), "infinite"),
        (windows_with("1" + "0" * 400), "must be numbers"),
        (windows_with('"x"'), "must be numbers"),
        ('{"input": 1}', '"inputs"'),
        ("[1]", '"inputs"'),
        ("[" * 100_000, "not JSON"),
        (b"\xff\xfe\xfd", "not JSON"),
    ],
    ids=range(14),
)
def test_a_wrong_body_gets_its_cause(port, body, cause):
    answer = post(port, "invocations", data=body)
    assert answer.status_code == 400
    assert cause in answer.json()["message"]


def test_a_wrong_edf_gets_its_cause(folder, port):
    file = min(folder.glob("data/*/*.edf"))
    fewer = edfio.Edf(edfio.read_edf(file).signals[:1]).to_bytes()
    for body, cause in (
        (fewer, "lacks the channels F8-T8"),
        (b"", "upload.edf"),
        (b"x" * 999, "EDF"),
    ):
        answer = post(port, "edf", data=body)
        assert answer.status_code == 400
        assert cause in answer.json()["message"]
    assert post(port, "edf", files={"file": fewer}).status_code == 415


@pytest.mark.parametrize(
    ("route", "limit"), [("invocations", MOST_JSON_BYTES), ("edf", MOST_EDF_BYTES)]
)
def test_a_body_past_the_limit_is_refused_before_it_is_sent(port, route, limit):
    with socket.create_connection(("127.0.0.1", port), 30) as link:
        link.sendall(
            f"POST /{route} HTTP/1.1\r\nHost: x\r\nContent-Length: {limit + 1}\r\n\r\n".encode()
        )
        assert link.recv(99).startswith(b"HTTP/1.1 413")


def test_a_body_of_no_stated_length_is_refused_at_the_limit(port):
    assert post(port, "invocations", data=iter([b" " * (MOST_JSON_BYTES + 1)])).status_code == 413


def test_a_port_in_use_is_named(folder, port):
    with pytest.raises(eegsweep.InputError, match=f"Port {port} of 127.0.0.1"):
        eegsweep.serve(folder / "model", port=port)


@pytest.mark.system
def test_plain_mlflow_serves_the_same_answers(folder, port):
    save_pyfunc(folder / "model", folder / "pyfunc")
    command = [sys.executable, "-m", "mlflow", "models", "serve", "-m", folder / "pyfunc"]
    body = {"inputs": WINDOWS.tolist()}
    with server(*command, "--env-manager", "local", stdout=subprocess.DEVNULL) as other:
        theirs, ours = (post(each, "invocations", json=body).json() for each in (other, port))
    assert theirs["predictions"] == ours["predictions"]
