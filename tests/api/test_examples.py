"""The docstrings' examples run, and what they return is what the result types declare."""

import doctest
import hashlib
import inspect
import os
import subprocess
import sys
import threading
from contextlib import chdir
from dataclasses import replace
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from unittest.mock import patch

import pytest

import eegsweep
from eegsweep._watchdog import doomed_group
from eegsweep.data._core.channels import BIPOLAR
from eegsweep.data._download import public_sets
from eegsweep.data._open import open_dataset
from eegsweep.data._simulate.recordings import write_simulated_recordings
from eegsweep.search._problem.messages import Job
from eegsweep.search._ray.startup import ray_session
from tests.data.sparse_edf import write_sparse_edf
from tests.public_api import FUNCTIONS
from tests.report.sweeps import spread
from tests.result_types import faults, typed_dicts_in
from tests.shortcuts import without_ray, without_rehearsal
from tests.support import answers, free_port, pose, two_rhythms, wait_for, worker_for

ALONE = ("describe_data", "list_spaces", "show_space", "mic", "sample_entropy")
# Each may use the sweeps, the model and the files of those before it.
IN_ORDER = (
    *("run", "resume", "show", "list_sweeps", "trials", "export", "write_report", "leakage"),
    *("compare", "promote", "load_model", "predict_proba", "simulate", "predict"),
    *("evaluate", "save", "stream", "calibrate", "rollback", "stop"),
    *("out_of_fold", "table", "ablate"),
)
BLOCKING = ("serve", "ui", "node")
WITH_OWN_TEST = ("doctor", "download", "demo", "reproduce")


def example_of(name):
    return doctest.DocTestParser().get_doctest(inspect.getdoc(FUNCTIONS[name]), {}, name, None, 0)


def faults_in(result, name):
    return faults(result, inspect.signature(FUNCTIONS[name]).return_annotation)


def run_example(name):
    """What went wrong, as text: in the example, or in the type of what its function returned."""
    function, problems, results = FUNCTIONS[name], [], []

    def record(*arguments, **options):
        results.append(function(*arguments, **options))
        return results[-1]

    is_typed = typed_dicts_in(inspect.signature(function).return_annotation)
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    with patch.dict(vars(eegsweep), {name: record} if is_typed else {}):
        runner.run(example_of(name), out=problems.append)
    if is_typed and not results:
        problems.append(f"The example got no result from {name}.")
    return "\n".join(problems + [fault for each in results for fault in faults_in(each, name)])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("examples")


@pytest.fixture(scope="module")
def problems(folder):
    data = folder / "ward"
    write_simulated_recordings(
        data, n_patients=3, hours=0.1, seizures=1, channels=BIPOLAR[:2], sfreq=64
    )
    worker = worker_for(pose(open_dataset(data), folder, "baseline"), folder)
    worker.refit(Job(0, {"classifier": "logistic"}, refit=True)).model.save(folder / "detector")
    # One Ray for the three sweeps, which would each start their own.
    with ray_session(), chdir(folder):
        return {name: run_example(name) for name in IN_ORDER}


def test_no_example_is_left_out():
    assert sorted(ALONE + IN_ORDER + BLOCKING + WITH_OWN_TEST) == sorted(FUNCTIONS)


@pytest.mark.parametrize("name", ALONE)
def test_an_example_that_needs_nothing(name):
    assert not run_example(name)


@pytest.mark.parametrize("name", IN_ORDER)
def test_an_example_that_follows_the_first_sweep(problems, name):
    assert not problems[name], problems[name]


@pytest.mark.usefixtures("problems")
def test_the_example_of_serve_opens_its_port(folder):
    assert_opens_its_port("serve", folder)


@pytest.mark.system
@pytest.mark.parametrize("name", ["ui", "node"])
def test_the_example_of_a_server_opens_its_port(tmp_path, name):
    if name == "ui":
        with without_ray():
            home = tmp_path / "eegsweep-home"
            eegsweep.run(spread(), two_rhythms(), sfreq=128, name="first", home=home)
    assert_opens_its_port(name, tmp_path)


def assert_opens_its_port(name, folder):
    port, script = free_port(), "".join(each.source for each in example_of(name).examples)
    with doomed_group() as group:
        process = subprocess.Popen(
            [sys.executable, "-c", script.replace("port=8000", f"port={port}")],
            cwd=folder,
            env=os.environ | {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"},  # Ray keeps to loopback
            process_group=group,
        )
        wait_for(lambda: answers(port) or process.poll() is not None)
        assert process.poll() is None
    process.wait()
    wait_for(lambda: not answers(port))


def test_the_example_of_download(tmp_path, monkeypatch):
    site = tmp_path / "site"
    (site / "chb01").mkdir(parents=True)
    write_sparse_edf(site / "chb01/chb01_01.edf", 100)
    (site / "chb01/chb01-summary.txt").write_text(
        "File Name: chb01_01.edf\nSeizure Start Time: 5 seconds\nSeizure End Time: 9 seconds\n"
    )
    (site / "RECORDS").write_text("chb01/chb01_01.edf\n")
    sums = [
        f"{hashlib.sha256(file.read_bytes()).hexdigest()} {file.relative_to(site)}\n"
        for file in site.rglob("*")
        if file.is_file()
    ]
    (site / "SHA256SUMS.txt").write_text("".join(sums))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    handler = partial(SimpleHTTPRequestHandler, directory=site)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        url = f"http://127.0.0.1:{server.server_port}"
        for name, source in public_sets.SOURCES.items():
            monkeypatch.setitem(public_sets.SOURCES, name, replace(source, base_url=url))
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            assert not run_example("download")
        finally:
            server.shutdown()


@pytest.mark.system
@without_ray()
@without_rehearsal()
def test_the_example_of_demo(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert not run_example("demo")


@pytest.mark.system
@without_ray()
def test_the_example_of_reproduce(real_data, tmp_path, monkeypatch):
    (tmp_path / "bonn.zip").symlink_to(real_data / "bonn.zip")
    monkeypatch.chdir(tmp_path)
    assert not run_example("reproduce")


@pytest.mark.system
@without_ray()
@without_rehearsal()
def test_the_parts_that_no_example_shows_match_their_types(tmp_path):
    data, options = tmp_path / "data", {"home": tmp_path, "quiet": True}
    write_simulated_recordings(
        data, n_patients=4, hours=0.2, seizures=2, channels=("F7-T7", "F8-T8"), sfreq=64
    )
    overrides = {"test": "nested", "ensemble": True, "objectives": ["parameters"]}
    overrides |= {"metric": "event_f1", "split.folds": 2, "params.classifier": "logistic"}
    eegsweep.run("baseline", data, name="all", trials=2, overrides=overrides, **options)
    eegsweep.leakage("all", **options)
    sweep = eegsweep.show("all", home=tmp_path)
    uri = eegsweep.promote("all", model="m", home=tmp_path)["uri"]
    found = eegsweep.predict(uri, sorted(data.rglob("*.edf")), **options)

    assert all(sweep[key] for key in ("ensemble", "pareto", "leakage"))
    assert sweep["test"]["folds"]
    assert sweep["best"]["event_rule"]
    assert any(each["events"] for each in found)
    assert faults_in(sweep, "show") + faults_in(found, "predict") == []


@pytest.mark.system
def test_the_example_of_doctor_leaves_nothing_behind(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert not run_example("doctor")
    assert list(tmp_path.iterdir()) == []
