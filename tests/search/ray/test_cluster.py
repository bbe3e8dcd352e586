import socket
import sys

import pytest
import ray

import eegsweep
from eegsweep.search._ray.cluster import require_same_ray
from eegsweep.search._ray.versions import _reporter
from tests.support import free_port


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        (f"127.0.0.1:{free_port()}", "cannot be reached"),
        ("127.0.0.1:port", "HOST:PORT"),
        ("ray://127.0.0.1:10001", "not the head's own address"),
    ],
    ids=["closed", "mistyped", "client"],
)
def test_a_wrong_address_is_refused_before_a_sweep_is_made(tmp_path, address, cause):
    with pytest.raises(eegsweep.InputError, match=cause):
        eegsweep.run("baseline", "simulated", address=address, home=tmp_path)
    assert eegsweep.list_sweeps(home=tmp_path) == []


@pytest.mark.system
def test_a_port_that_never_answers_is_given_up(tmp_path, monkeypatch):
    monkeypatch.setenv("RAY_AUTH_TOKEN", "any")
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(eegsweep.InputError, match="no Ray head, or does not answer"):
            eegsweep.run("baseline", "simulated", address=address, home=tmp_path)


def test_other_versions_of_ray_or_python_are_named():
    python = ".".join(map(str, sys.version_info[:3]))
    require_same_ray(ray.__version__, python, "head")
    for versions in (("2.0.0", python), (ray.__version__, "3.9.1")):
        with pytest.raises(
            eegsweep.InputError, match="runs Ray {} on Python {},".format(*versions)
        ):
            require_same_ray(*versions, "head")


def test_a_node_without_eegsweep_can_say_so(monkeypatch):
    assert _reporter()().startswith("eegsweep 0.")
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    assert _reporter()() == "no eegsweep"


def test_a_node_needs_a_token(monkeypatch):
    monkeypatch.delenv("RAY_AUTH_TOKEN", raising=False)
    with pytest.raises(eegsweep.InputError, match="needs a token"):
        eegsweep.node(ip="127.0.0.1")
