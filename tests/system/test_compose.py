"""The compose file's PostgreSQL, MLflow, head and two workers. The tests run in order."""

import json
import shutil
import subprocess
import time

import psutil
import pytest

from eegsweep.store._home import Home
from tests.support import ESTIMATORS, wait_for
from tests.system.containers import Network, compose_services

pytestmark = pytest.mark.system

HOSTS = ("postgres", "mlflow", "head", "worker1", "worker2", "laptop")
MODEL = "from estimators import spread\n"  # a neighbour, which only the head has
SPACE = "trainable: model.py:spread\nparams: {power: {low: 0.5, high: 3}, pause: 0.6}\npruner: none"
WHOLE = """
import sys, eegsweep
from eegsweep.store._home import Home
from tests.support import assert_each_trial_once
assert_each_trial_once(eegsweep.show(sys.argv[1]), Home.find(None).folder)
"""
QUERY = """
import numpy as np, requests, eegsweep
from tests.support import wait_for, answers
wait_for(lambda: answers(5001))
windows = np.random.default_rng(0).normal(0, 20, (3, 4, 1024))
body = {"inputs": windows.tolist()}
served = requests.post("http://127.0.0.1:5001/invocations", json=body).json()
direct = eegsweep.load_model("models:/m@champion").predict_proba(windows)
assert [list(row.values()) for row in served["predictions"]] == direct.tolist()
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("compose")


@pytest.fixture(scope="module")
def services(folder):
    return compose_services(folder)


@pytest.fixture(scope="module")
def network(folder, services):
    (data := folder / "examples").mkdir()
    shutil.copy(ESTIMATORS, data)
    (data / "model.py").write_text(MODEL)
    (data / "space.yaml").write_text(SPACE)
    network = Network(folder, HOSTS)
    try:
        for host in ("postgres", "mlflow", "head"):
            network.start(host, services[host])
            network.wait_until_healthy(host, services[host])
        for host in ("worker1", "worker2"):
            network.start(host, services["worker"])
        for host in ("worker1", "worker2"):
            network.wait_until_healthy(host, services["worker"])
        network.start("laptop", services["head"], ["sleep", "infinity"])
        yield network
    finally:
        network.close()


def sweep(network, name, *options, host="head"):
    command = ["eegsweep", "run", "/srv/data/space.yaml", "--data", "simulated", "--name", name]
    return network.execute(host, *command, "--address", "head:6379", "--json", *options)


def finished(network, driver, name, host="head"):
    summary = json.loads(driver.communicate(timeout=400)[0])
    assert (summary["state"], summary["trials"]["failed"]) == ("finished", 0)
    assert network.execute(host, "python", "-c", WHOLE, name).wait() == 0
    return summary


def trials(network, name, host="head"):
    home = Home(network.folder / host / "home")
    return home.open(name).trials() if name in home.names() else []


def nodes(network, name):
    return {record.node for record in trials(network, name)}


def test_the_file_is_safe_by_default(services):
    for service in services.values():
        assert service["user"] != "root"
        assert service["healthcheck"]
        assert any(character.isdigit() for character in service["image"].partition(":")[2])
        assert all("127.0.0.1" in str(port) for port in service.get("ports", ()))
    assert len(services["head"]["environment"]["RAY_AUTH_TOKEN"]) == 64
    assert services["gpu-worker"]["profiles"] == ["gpu"]


def test_a_sweep_runs_on_both_workers_and_its_winner_is_served(network):
    finished(network, sweep(network, "both", "--trials", 12), "both")
    assert nodes(network, "both") == {"worker1", "worker2"}
    assert network.execute("head", "eegsweep", "promote", "both", "--model", "m").wait() == 0
    network.execute("laptop", "eegsweep", "serve", "models:/m@champion")
    assert network.execute("laptop", "python", "-c", QUERY).wait() == 0


@pytest.mark.parametrize(
    "command", [["node"], ["run", "baseline", "--data", "simulated"]], ids=["worker", "driver"]
)
def test_eegsweep_says_when_its_token_is_wrong(network, command):
    options = {"environment": {"RAY_AUTH_TOKEN": "guess"}, "stderr": subprocess.STDOUT}
    process = network.execute("laptop", "eegsweep", *command, "--address", "head:6379", **options)
    assert "token" in process.communicate(timeout=60)[0]
    assert process.returncode == 2


def test_plain_ray_cannot_join_without_the_token(network):
    start = ["ray", "start", "--address", "head:6379", "--node-ip-address", network.ips["laptop"]]
    unset = ["env", "-u", "RAY_AUTH_TOKEN", "RAY_AUTH_MODE=disabled", "RAY_USAGE_STATS_ENABLED=0"]
    process = network.execute("laptop", *unset, *start, stderr=subprocess.STDOUT)
    assert "authenticat" in process.communicate(timeout=120)[0].lower()
    assert process.returncode != 0


def test_two_sweeps_share_the_cluster_and_one_is_driven_from_outside_it(network):
    first = sweep(network, "first", "--trials", 100_000)
    wait_for(lambda: trials(network, "first"))
    try:
        second = sweep(network, "second", "--trials", 3, host="laptop")
        finished(network, second, "second", "laptop")
    finally:
        psutil.Process(first.pid).children()[0].terminate()  # past nsenter
    assert first.wait(timeout=120) == 130
    began = min(record.started for record in trials(network, "second", "laptop"))
    assert began < max(record.started for record in trials(network, "first"))
    resume = "eegsweep", "resume", "first", "--trials", len(trials(network, "first")), "--json"
    finished(network, network.execute("head", *resume), "first")


def test_trials_go_on_while_mlflow_is_down_for_a_minute(network, services):
    driver = sweep(network, "outage", "--trials", 100_000, "--set", "params.pause=1.5")
    wait_for(lambda: len(trials(network, "outage")) >= 2)
    network.kill("mlflow")
    down = time.time()
    time.sleep(60)
    network.start("mlflow", services["mlflow"])
    network.wait_until_healthy("mlflow", services["mlflow"])
    assert network.execute("head", "eegsweep", "stop", "outage").wait() == 0
    finished(network, driver, "outage")
    starts = [record.started - down for record in trials(network, "outage")]
    assert {int(start // 15) for start in starts} >= {0, 1, 2, 3}


def test_workers_are_lost_cut_off_and_join_during_a_sweep(network, services):
    driver = sweep(network, "storm", "--trials", 14)
    wait_for(lambda: nodes(network, "storm") == {"worker1", "worker2"})
    network.kill("worker1")
    network.cut_off("worker2")
    lost = time.time()
    network.start("worker1", services["worker"])
    assert finished(network, driver, "storm")["trials"]["complete"] == 14
    assert {r.node for r in trials(network, "storm") if r.started > lost + 5} == {"worker1"}
