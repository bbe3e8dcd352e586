"""After each fault, every finished trial is there once: in the records, the study and MLflow."""

import os
import random
import subprocess
import time
import uuid

import psutil
import pytest

import eegsweep
from eegsweep.store._home import Home
from eegsweep.tracking._client import connect
from tests.shortcuts import without_ray
from tests.support import (
    EEGSWEEP,
    assert_each_trial_once,
    cli,
    cli_json,
    marked,
    processes_marked,
    wait_for,
    write_space,
)

pytestmark = [pytest.mark.system, pytest.mark.usefixtures("migrated")]

POWERS = {"power": {"low": 0.5, "high": 3}}


def run_command(folder, params, trials, home=None, **keys):
    space = write_space(folder, params=params, pruner="none", **keys)
    options = ["--name", "s", "--trials", str(trials), "--home", str(home or folder)]
    return ["run", str(space), "--data", "simulated", *options]


def count(home):
    return len(list(home.glob("sweeps/s/trials/[0-9]*.json")))


def kill_when(command, condition, delay):
    """Returns whether it was still running."""
    with subprocess.Popen([*EEGSWEEP, *map(str, command)]) as driver:
        wait_for(lambda: condition() or driver.poll() is not None, pause=0.005)
        time.sleep(delay)
        driver.kill()
    return driver.returncode == -9


def test_the_driver_is_killed_in_the_search_the_refit_and_the_promotion(tmp_path):
    rng, resume = random.Random(0), ["resume", "s", "--home", tmp_path]
    command, kept = run_command(tmp_path, POWERS | {"pause": 0.05}, 40), []
    for _ in range(3):
        goal = count(tmp_path) + rng.randint(1, 6)
        assert kill_when(command, lambda goal=goal: count(tmp_path) >= goal, rng.uniform(0, 0.3))
        sweep, command = Home(tmp_path).open("s"), resume
        assert all(record in sweep.trials() for record in kept)
        kept = sweep.trials()
    assert kill_when(resume, lambda: count(tmp_path) == 40, 0)
    assert sweep.winner() is None
    assert kill_when(resume, sweep.winner, 0)
    summary = cli_json(*resume)
    assert all(record in sweep.trials() for record in kept)
    assert (summary["trials"]["complete"], summary["extended"]) == (40, False)
    assert_each_trial_once(summary, tmp_path)

    promote, client = (
        ["promote", "s", "--model", "m", "--home", tmp_path],
        connect(summary["tracking_uri"]),
    )
    assert kill_when(promote, client.search_registered_models, 0)
    assert kill_when(promote, lambda: any(tmp_path.glob("artifacts/**/models/winner1")), 0)
    kill_when(promote, client.search_model_versions, 0)
    assert cli_json(*promote)["version"] == 1
    assert eegsweep.load_model("models:/m@champion", home=tmp_path).classes


def test_a_killed_workers_trial_runs_again(tmp_path):
    mark, command = uuid.uuid4().hex, run_command(tmp_path, POWERS | {"pause": 0.3}, 8)
    with subprocess.Popen([*EEGSWEEP, *command], env=marked(mark)) as driver:
        wait_for(lambda: count(tmp_path) >= 2)
        next(p for p in processes_marked(mark) if ".train" in " ".join(p.cmdline())).kill()
    assert driver.returncode == 0
    summary = eegsweep.show("s", home=tmp_path)
    assert summary["trials"] == {"complete": 8, "pruned": 0, "failed": 0}
    assert_each_trial_once(summary, tmp_path)


def test_a_trial_that_hangs_or_exhausts_memory_fails_alone(tmp_path):
    memory = psutil.virtual_memory()  # Ray's monitor steps in 5 GB above what is now in use
    threshold = min(0.95, (memory.total - memory.available + 5e9) / memory.total)
    faults = {"fault": [None, "hang", "hoard"], "power": [1, 2]}
    command = run_command(tmp_path, faults, 5, sampler="grid", trial_time=30)
    summary = cli_json(*command, env=os.environ | {"RAY_memory_usage_threshold": str(threshold)})
    errors = {r.params["fault"]: r.error for r in Home(tmp_path).open("s").trials()}
    assert summary["trials"] == {"complete": 2, "pruned": 0, "failed": 3}
    assert "past trial_time" in errors["hang"]
    assert "memory" in errors["hoard"].lower()
    assert_each_trial_once(summary, tmp_path)


def test_a_trial_that_hangs_cannot_outlast_the_sweeps_time(tmp_path):
    space = write_space(tmp_path, params={"fault": ["hang", None]}, sampler="grid")
    eegsweep.run(space, "simulated", name="s", time=20, home=tmp_path)
    assert [record.pruned_for for record in Home(tmp_path).open("s").trials()] == ["time", None]


@pytest.fixture
def small_disk(tmp_path):
    (disk := tmp_path / "disk").mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=80m", "none", disk], check=True)
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def test_a_full_disk_stops_the_sweep_and_fails_no_trial(small_disk):
    command = ["run", "baseline", "--data", "simulated", "--name", "s", "--home", small_disk]
    command += ["--trials", "14", "--set", "params.window={low: 1.0, high: 4}"]
    with subprocess.Popen([*EEGSWEEP, *command], stderr=subprocess.PIPE, text=True) as driver:
        wait_for(lambda: count(small_disk) >= 3)
        subprocess.run(["dd", "if=/dev/zero", f"of={small_disk}/ballast", "bs=1M"], check=False)
        complaint = driver.stderr.read()
    assert driver.returncode == 1
    assert "No space left" in complaint
    assert "Traceback" not in complaint, complaint
    (small_disk / "ballast").unlink()
    with without_ray():
        summary = eegsweep.resume("s", home=small_disk)
    assert (sum(summary["trials"].values()), summary["trials"]["failed"]) == (14, 0)
    assert_each_trial_once(summary, small_disk)


@without_ray()
def test_a_truncated_cache_or_copy_is_made_again_and_changed_data_is_refused(tmp_path):
    rng, data = random.Random(0), tmp_path / "data"
    for number in range(20):
        (folder := data / "ab"[number % 2]).mkdir(parents=True, exist_ok=True)
        samples = (str(rng.gauss(0, 10 + 9 * (number % 2))) for _ in range(256))
        (folder / f"{number}.txt").write_text("\n".join(samples))
    eegsweep.run("baseline", data, sfreq=128, name="s", trials=2, home=tmp_path)
    [copy] = (tmp_path / "signals").iterdir()
    for entry in (tmp_path / "cache").iterdir():
        os.truncate(entry, entry.stat().st_size // 2)

    original = (data / "b/7.txt").read_text()
    (data / "b/7.txt").write_text("0\n" + original)
    assert "b/7" in cli("resume", "s", "--trials", 4, "--home", tmp_path, status=2).stderr
    (data / "b/7.txt").write_text(original)

    assert list((tmp_path / "signals").iterdir()) == [copy]
    os.truncate(copy, copy.stat().st_size // 2)
    summary = eegsweep.resume("s", trials=4, home=tmp_path)
    assert summary["trials"]["complete"] == 4
    assert any(record.computed for record in Home(tmp_path).open("s").trials()[2:])
    assert_each_trial_once(summary, tmp_path)
