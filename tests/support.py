"""Small data sets, and ways to run sweeps on them."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import psutil

from eegsweep._watchdog import doomed_group
from eegsweep.api._sweeping.staging import label
from eegsweep.data._core.recording import ArraySignal, Dataset, Recording
from eegsweep.data._prepare.montage import choose_montage, conform_task
from eegsweep.data._prepare.staging import stage_corpus
from eegsweep.search._problem.messages import Job
from eegsweep.search._problem.problem import Problem, find_trainables
from eegsweep.search._trial.cache import StepCache
from eegsweep.search._trial.worker import Worker
from eegsweep.search_spaces._load import load_space
from eegsweep.store._home import Home
from eegsweep.tracking._client import connect

ROOT = Path(__file__).parents[1]
ESTIMATORS = Path(__file__).with_name("estimators.py")
EEGSWEEP = [sys.executable, "-m", "eegsweep"]
# Ray lowers its workers' priority, so the other test processes would starve them.
SHARED_CORES = {"RAY_worker_niceness": "0", "OMP_NUM_THREADS": "1"}


def segments(signals, labels, sfreq=128.0, patients=None):
    recordings = tuple(
        Recording(
            name=f"r{number:03}",
            signal=ArraySignal(signal),
            sfreq=sfreq,
            channels=tuple(f"C{n}" for n in range(len(signal))),
            n_samples=signal.shape[1],
            record=f"r{number:03}",
            patient=patients and patients[number],
            label=str(label),
        )
        for number, (signal, label) in enumerate(zip(signals, labels, strict=True))
    )
    return Dataset("test", recordings, classes=tuple(sorted({str(label) for label in labels})))


def two_rhythms(n=40, samples=512, seed=0):
    rng = np.random.default_rng(seed)
    labels = np.arange(n) % 2
    waves = np.sin(np.arange(samples) * (0.3 + 0.5 * labels[:, None, None]))
    return (rng.normal(0, 10, (n, 1, samples)) + 6 * waves).astype(np.float32), labels


def pose(dataset, folder, space, overrides=(), task=None, seed=0):
    space = load_space(space, overrides)
    corpus = stage_corpus(label(dataset, task, space), folder / "signals")
    return Problem.pose(space, find_trainables(space), corpus, seed)


def worker_for(problem, folder):
    return Worker(problem, folder / "signals", StepCache(folder / "cache", 10**9), "cpu")


def run_trial(worker, params):
    *_, scored = worker.run_trial(Job(0, params))
    return scored


def run_loop(loop, worker, on_result=lambda result: None):
    """The backend of one worker in this process."""
    while job := loop.next_job():
        for result in worker.run(job):
            on_result(result)
            if loop.on_result(job, result):
                break
    assert loop.finished
    loop.require_winner()


def write_space(folder, function="spread", **keys):
    """A space over one of the estimators in estimators.py."""
    path = folder / "space.yaml"
    path.write_text(json.dumps({"trainable": f"{ESTIMATORS}:{function}", **keys}))
    return path


def cli(*arguments, status=0, **options):
    done = subprocess.run(
        [*EEGSWEEP, *map(str, arguments)], capture_output=True, text=True, timeout=400, **options
    )
    assert done.returncode == status, done.stderr
    return done


def cli_json(*arguments, **options):
    return json.loads(cli(*arguments, "--json", **options).stdout)


def wait_for(condition, seconds=120, pause=0.05):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(pause)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def server(*command, **options):
    """Yields the port of a command that takes --port, once it listens."""
    port, path = free_port(), f"{Path(command[0]).parent}:{os.environ['PATH']}"
    with doomed_group() as group:
        process = subprocess.Popen(
            [*command, "--port", str(port)],
            env=os.environ | {"PATH": path},
            process_group=group,
            **options,
        )
        wait_for(lambda: answers(port) or process.poll() is not None)
        yield port
    process.wait()


def answers(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def processes_marked(mark):
    """The live processes that inherited EEGSWEEP_TEST_MARK with this value."""
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if process.environ().get("EEGSWEEP_TEST_MARK") == mark:
                found.append(process)
    return found


def marked(mark):
    # Without SPT_NOENV, Ray's workers write their titles over their environment.
    return os.environ | {"EEGSWEEP_TEST_MARK": mark, "SPT_NOENV": "1"}


def trial_runs(summary):
    client = connect(summary["tracking_uri"])
    experiment = client.get_run(summary["run_id"]).info.experiment_id
    query = f"tags.mlflow.parentRunId = '{summary['run_id']}'"
    runs = client.search_runs([experiment], query, max_results=5000)
    trials = [run for run in runs if "eegsweep.state" in run.data.tags]
    return sorted(trials, key=lambda run: int(run.data.tags["eegsweep.trial"]))


def assert_mlflow_matches(summary, records):
    runs = trial_runs(summary)
    found = [
        (int(run.data.tags["eegsweep.trial"]), run.data.tags["eegsweep.state"]) for run in runs
    ]
    assert found == [(record.number, record.state) for record in records]
    assert "RUNNING" not in {run.info.status for run in runs}


def assert_each_trial_once(summary, home):
    import optuna
    from optuna.storages.journal import JournalFileBackend, JournalStorage

    sweep = Home(home).open(summary["name"])
    records, storage = sweep.trials(), JournalStorage(JournalFileBackend(str(sweep.study_path)))
    studied = optuna.load_study(study_name="eegsweep", storage=storage).trials
    assert [(t.number, t.user_attrs["setting"]) for t in studied if t.state.is_finished()] == [
        (record.number, record.params) for record in records
    ]
    assert len({json.dumps(record.params) for record in records}) == len(records)
    assert_mlflow_matches(summary, records)


def conformed(task):
    return conform_task(task, choose_montage(task)[0])
