"""An MLflow server with logins, whose artifacts are in a real S3 server."""

import json
import os
import subprocess
import sys

import boto3
import pytest
import requests

import eegsweep
from eegsweep._watchdog import doomed_group
from tests.report.sweeps import run_here
from tests.shortcuts import without_rehearsal
from tests.support import answers, cli, free_port, server, two_rhythms, wait_for

pytestmark = pytest.mark.system

DATA, PASSWORD = two_rhythms(), "made-up-password"
SPACE = {"trainable": "baseline", "split": {"folds": 2}, "params": {"trees": 2}}
LOGINS = """
[mlflow]
default_permission = READ
database_uri = sqlite:///logins.db
admin_username = admin
auth_cache_ttl_seconds = 600
"""


@pytest.fixture(scope="module")
def s3(tmp_path_factory):
    folder, ports = tmp_path_factory.mktemp("s3"), []
    keys = {"accessKey": "key", "secretKey": "secret"}
    identity = {
        "name": "team",
        "credentials": [keys],
        "actions": ["Admin", "Read", "Write", "List"],
    }
    (folder / "keys.json").write_text(json.dumps({"identities": [identity]}))
    command = ["weed", "server", "-ip=127.0.0.1", f"-dir={folder}", "-master.volumeSizeLimitMB=64"]
    command += ["-s3", f"-s3.config={folder}/keys.json", "-master.telemetry=false"]
    command += ["-s3.port.iceberg=0"]
    for part in ("master", "volume", "filer", "s3"):
        ports.append(free_port())
        command += [f"-{part}.port={ports[-1]}", f"-{part}.port.grpc={free_port()}"]
    variables = {
        "AWS_ACCESS_KEY_ID": "key",
        "AWS_SECRET_ACCESS_KEY": "secret",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "MLFLOW_S3_ENDPOINT_URL": (endpoint := f"http://127.0.0.1:{ports[-1]}"),
    }
    with doomed_group() as group, pytest.MonkeyPatch.context() as patch:
        for pair in variables.items():
            patch.setenv(*pair)
        process = subprocess.Popen(command, cwd=folder, process_group=group)
        wait_for(lambda: answers(ports[-1]) or process.poll() is not None)
        (client := boto3.client("s3", endpoint_url=endpoint)).create_bucket(Bucket="team")
        yield client
    process.wait()


@pytest.fixture(scope="module")
def uri(s3, tmp_path_factory):
    folder = tmp_path_factory.mktemp("mlflow")
    command = [
        sys.executable,
        "-m",
        "mlflow",
        "server",
        "--app-name",
        "basic-auth",
        "--workers",
        "1",
    ]
    command += ["--backend-store-uri", f"sqlite:///{folder}/team.db", "--no-serve-artifacts"]
    command += ["--default-artifact-root", "s3://team/mlflow"]
    (folder / "auth.ini").write_text(LOGINS)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MLFLOW_AUTH_CONFIG_PATH", str(folder / "auth.ini"))
        patch.setenv("MLFLOW_FLASK_SERVER_SECRET_KEY", PASSWORD)
        patch.setenv("MLFLOW_AUTH_ADMIN_PASSWORD", PASSWORD)
        patch.setenv("MLFLOW_SERVER_ENABLE_JOB_EXECUTION", "false")
        with server(*command, cwd=folder) as port:
            address = f"http://127.0.0.1:{port}"
            for user in ("first", "second"):
                body = {"username": user, "password": PASSWORD}
                route = f"{address}/api/2.0/mlflow/users/create"
                requests.post(route, json=body, auth=("admin", PASSWORD)).raise_for_status()
            yield address


def log_in(monkeypatch, uri, user):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", uri)
    monkeypatch.setenv("MLFLOW_TRACKING_USERNAME", user)
    monkeypatch.setenv("MLFLOW_TRACKING_PASSWORD", PASSWORD)


def sweep(home):
    run_here(home, "s", SPACE, DATA, sfreq=128)
    return eegsweep.resume("s", home=home, quiet=True)


@without_rehearsal()
def test_two_users_sweep_and_promote_to_s3(uri, s3, tmp_path, monkeypatch):
    log_in(monkeypatch, uri, "first")
    sweep(tmp_path / "first")
    eegsweep.promote("s", model="first", home=tmp_path / "first")

    log_in(monkeypatch, uri, "second")
    with pytest.raises(eegsweep.InputError, match="--mlflow-experiment"):
        sweep(home := tmp_path / "second")
    monkeypatch.setattr("eegsweep.api._doctor.examine_cluster", lambda address: [])
    assert not eegsweep.doctor(home=home)["ok"]
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "of the second")
    sweep(home)
    assert eegsweep.doctor(home=home)["ok"]
    monkeypatch.delenv("MLFLOW_EXPERIMENT_NAME")
    eegsweep.promote("s", model="second", home=home)
    with pytest.raises(eegsweep.InputError, match="right to edit"):
        eegsweep.promote("s", model="first", home=home, force=True)

    for name in ("first", "second"):
        model = eegsweep.load_model(f"models:/{name}@champion", home=tmp_path / "none")
        assert (model.predict_proba(DATA[0]).argmax(axis=1) == DATA[1]).mean() > 0.8
    pages = s3.get_paginator("list_objects_v2").paginate(Bucket="team")
    keys = [each["Key"] for page in pages for each in page["Contents"]]
    assert sum(key.endswith("/MLmodel") for key in keys) >= 2
    assert not any(key.endswith("/file") for key in keys)  # the probe

    wrong = os.environ | {"AWS_SECRET_ACCESS_KEY": "wrong"}
    for command in ("run baseline --data simulated", "predict models:/first@champion none.edf"):
        options = {"env": wrong | {"MLFLOW_TRACKING_USERNAME": "first"}, "cwd": tmp_path}
        assert "AWS_SECRET_ACCESS_KEY" in cli(*command.split(), status=2, **options).stderr


def test_a_missing_library_or_password_is_found_before_the_search(uri, tmp_path, monkeypatch):
    log_in(monkeypatch, uri, "nobody")
    with pytest.raises(eegsweep.InputError, match="MLFLOW_TRACKING_PASSWORD"):
        sweep(tmp_path)
    log_in(monkeypatch, uri, "first")
    (tmp_path / "boto3.py").write_text("raise ModuleNotFoundError('no boto3', name='boto3')")
    options = {"env": os.environ | {"PYTHONPATH": str(tmp_path)}, "cwd": tmp_path, "status": 2}
    assert "pip install boto3" in cli("run", "baseline", "--data", "simulated", **options).stderr
    assert eegsweep.list_sweeps(home=tmp_path / "eegsweep-home") == []
