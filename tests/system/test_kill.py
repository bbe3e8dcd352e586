import ctypes
import os
import signal
import subprocess
import uuid

import pytest

import eegsweep
from eegsweep.store._home import Home
from tests.shortcuts import without_ray
from tests.support import (
    EEGSWEEP,
    assert_mlflow_matches,
    cli,
    cli_json,
    marked,
    processes_marked,
    wait_for,
    write_space,
)

pytestmark = [pytest.mark.system, pytest.mark.usefixtures("migrated")]


@pytest.fixture(autouse=True)
def subreaper():
    """As systemd is on a desktop: orphans are adopted by this process, and not by init."""
    set_child_subreaper, prctl = 36, ctypes.CDLL(None).prctl
    prctl(set_child_subreaper, 1, 0, 0, 0)
    yield
    prctl(set_child_subreaper, 0, 0, 0, 0)


@pytest.mark.parametrize(
    ("stop", "status"),
    [
        (lambda pid: os.killpg(pid, signal.SIGINT), 130),
        (lambda pid: os.kill(pid, signal.SIGTERM), 130),
        (lambda pid: os.kill(pid, signal.SIGKILL), -9),
    ],
    ids=["ctrl-c", "terminate", "kill-9"],
)
def test_a_stopped_sweep_leaves_no_process_and_resumes_whole(tmp_path, stop, status):
    space = write_space(tmp_path, params={"power": {"low": 0.5, "high": 3}, "pause": 0.2})
    home, mark = tmp_path, uuid.uuid4().hex
    command = ["run", space, "--data", "simulated", "--name", "s", "--trials", "999"]
    driver = subprocess.Popen(
        [*EEGSWEEP, *command, "--home", home], env=marked(mark), start_new_session=True
    )
    try:
        wait_for(lambda: len(list(home.glob("sweeps/s/trials/*.json"))) >= 4)
        assert len(processes_marked(mark)) > 3
        stop(driver.pid)
        assert driver.wait(60) == status
        wait_for(lambda: not processes_marked(mark), 5)
    finally:
        for process in processes_marked(mark):
            process.kill()

    sweep = Home(home).open("s")
    before = sweep.trials()
    assert cli_json("show", "s", "--home", home)["state"] == "interrupted"
    with without_ray():
        summary = eegsweep.resume("s", trials=len(before) + 4, home=home)
    after = sweep.trials()
    assert summary["state"] == "finished"
    assert [record.number for record in after] == list(range(len(before) + 4))
    assert all(record in after for record in before)
    assert_mlflow_matches(summary, after)


def test_stop_ends_a_running_sweep_with_a_tested_winner_and_loses_no_trial(tmp_path):
    space = write_space(tmp_path, params={"power": {"low": 0.5, "high": 3}, "pause": 0.2})
    command = ["run", space, "--data", "simulated", "--name", "s", "--trials", "999"]
    with subprocess.Popen([*EEGSWEEP, *command, "--home", tmp_path]) as driver:
        try:
            wait_for(lambda: any(tmp_path.glob("sweeps/s/trials/*.json")))
            assert "still running" in cli("resume", "s", "--home", tmp_path, status=2).stderr
            assert "still running" in cli(*command, "--home", tmp_path, status=2).stderr
            summary = cli_json("stop", "s", "--home", tmp_path)
            assert driver.wait(60) == 0
        finally:
            driver.terminate()
    sweep = Home(tmp_path).open("s")
    assert (summary["state"], summary["test"]["protocol"]) == ("finished", "holdout")
    assert len(sweep.trials()) == sweep.status().trials < 999
    assert_mlflow_matches(summary, sweep.trials())
