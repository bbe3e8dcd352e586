import json
import os
import subprocess
import sys

import pytest

from eegsweep.cli import main
from eegsweep.store._home import Home
from eegsweep.tracking._client import connect
from tests.signal_files import write_files
from tests.support import assert_mlflow_matches, cli, cli_json, trial_runs, write_space

SIMULATED = "run baseline --data simulated"


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("run mmf --data simulated", "Did you mean 'mmff'"),
        (f"{SIMULATED} --set smapler=grid", "Did you mean 'sampler'"),
        (f"{SIMULATED} --set params.tres=5", "Did you mean 'trees'"),
        (f"{SIMULATED} --set params.classifier=[]", "classifier"),
        (f"{SIMULATED} --set params.svm_c.low=900", "svm_c"),
        (f"{SIMULATED} --set params.window=[4,9]", "longer than every signal"),
        (f"{SIMULATED} --task seizur,background", "Did you mean 'seizure'"),
        (f"{SIMULATED} --gpus-per-trial 64", "no node has"),
        (f"{SIMULATED} --cpus-per-trial 9999", "the most that a node has"),
        (f"{SIMULATED} --set patients=nobody", "whom the data lacks"),
        ("reproduce baseline --data simulated", "no paper"),
        (f"{SIMULATED} --time soon", "such as 90s"),
        (f"{SIMULATED} --trials 0", "1 or more"),
        (f"{SIMULATED} --name ../up", "cannot name a sweep"),
        (f"{SIMULATED} --set trainable=absent.py:f", "does not exist"),
        ("run baseline --data absent", "absent"),
        ("run baseline --data empty", "is empty"),
        ("show absent", "no sweep 'absent'"),
        ("resume absent", "no sweep 'absent'"),
        ("predict models:/m@champion x.txt", "no registry"),
        ("ui", "no runs"),
    ],
)
def test_bad_input_exits_2_before_ray_starts(command, cause, tmp_path, monkeypatch, capsys):
    (tmp_path / "empty").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("ray.init", lambda **_: pytest.fail("Ray started"))
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setattr("sys.argv", ["eegsweep", *command.split()])
    with pytest.raises(SystemExit) as stop:
        main()
    printed = capsys.readouterr()
    assert (stop.value.code, printed.out) == (2, "")
    assert cause in printed.err
    assert len(printed.err.splitlines()) <= 3
    assert Home.find(None).names() == []


def test_a_name_that_the_locale_lacks_is_escaped(tmp_path):
    write_files(tmp_path, {"réveil/1.txt": "1\n2", "seizure/1.txt": "3\n4"})
    done = cli("data", tmp_path, "--sfreq", 2, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert r"r\xe9veil (1)" in done.stdout


def test_failed_trials_are_logged_and_the_sweep_goes_on_and_can_be_extended(tmp_path):
    params = {"power": [1, 2], "fault": [None, "raise", "nan", "die"]}
    space = write_space(tmp_path, sampler="grid", params=params)
    done = cli("run", space, "--data", "simulated", "--trials", 4, "--json", cwd=tmp_path)
    summary = json.loads(done.stdout)
    assert summary["trials"] == {"complete": 1, "pruned": 0, "failed": 3}
    ours = ("Sweep", "Note", "Searching", "The patients", "See its trials")
    assert all(line.startswith(ours) for line in done.stderr.splitlines())
    client, failed = connect(summary["tracking_uri"]), trial_runs(summary)[1].info.run_id
    with open(client.download_artifacts(failed, "traceback.txt", tmp_path)) as file:  # noqa: PTH123
        assert "the planted fault" in file.read()

    summary = cli_json("resume", summary["name"], "--trials", 100, cwd=tmp_path)
    assert summary["trials"] == {"complete": 2, "pruned": 0, "failed": 6}
    assert_mlflow_matches(summary, Home(tmp_path / "eegsweep-home").open("space-1").trials())


def test_a_sweep_whose_trials_all_fail_exits_1(tmp_path):
    space = write_space(tmp_path, params={"power": {"low": 1.0, "high": 2}, "fault": "raise"})
    done = cli("run", space, "--data", "simulated", "--name", "s", cwd=tmp_path, status=1)
    assert "the planted fault" in done.stderr
    assert not (tmp_path / "eegsweep-home/mlflow.db-wal").exists()  # so a copy of one file is whole
    summary = cli_json("show", "s", cwd=tmp_path)
    assert (summary["state"], summary["trials"]["failed"]) == ("failed", 5)


@pytest.mark.system
def test_threads_follow_the_trials_cpus_and_not_the_shell(tmp_path):
    space = write_space(tmp_path, "threads", params={"expected": 1})
    shell = os.environ | {"OMP_NUM_THREADS": "7"}
    summary = cli_json("run", space, "--data", "simulated", cwd=tmp_path, env=shell)
    assert summary["trials"]["complete"] == 1


@pytest.mark.parametrize("command", ["--help", "list", "spaces"])
def test_light_commands_import_nothing_heavy(command, tmp_path):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "eegsweep", command],
        capture_output=True,
        text=True,
        check=True,
        cwd=tmp_path,
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"torch", "ray", "mlflow", "optuna", "sklearn", "scipy", "pandas"}
