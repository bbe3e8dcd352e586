"""Which jobs get a share of a GPU, on a node with four CPUs and a GPU that has room for two."""

from dataclasses import replace
from types import SimpleNamespace as Fake

import pytest

from eegsweep.search._problem.messages import Job
from eegsweep.search._ray import resources
from eegsweep.search._ray.census import GPU_BYTES
from eegsweep.search._ray.devices import Devices
from tests.support import pose, segments, two_rhythms

NETWORK, TREES = {"family": "network"}, {"family": "trees"}
MIXED = NETWORK | {"bfloat16": True}


@pytest.fixture(scope="module")
def problem(tmp_path_factory):
    families = {"network": {"trainable": "mmff"}, "trees": {"trainable": "baseline"}}
    return pose(segments(*two_rhythms()), tmp_path_factory.mktemp("home"), {"families": families})


@pytest.fixture
def placed(monkeypatch):
    def place(problem, settings, flag=None, n_gpus=1, warn=pytest.fail):
        """For each, its worker's share and whether it uses that, or None if it must wait."""
        census = Fake(nodes=[{"CPU": 4, "GPU": n_gpus, GPU_BYTES: 4e9}])
        monkeypatch.setattr(resources, "Census", lambda wait: census)
        monkeypatch.setattr("ray.get_runtime_context", lambda: Fake(get_job_id=str))
        devices = Devices(problem, resources.Capacity(resources.Request(1, flag)), warn)
        flights, found = [], []
        for setting in settings:
            if can_run := devices.can_run(setting, flights):
                flights.append(new := devices.place(Job(0, setting), flights))
            found.append((new.gpus, new.gpus > 0 and new.job.uses_gpu) if can_run else None)
        return found

    return place


def test_by_default_a_gpu_leaves_no_cpu_idle(problem, placed):
    assert placed(problem, [NETWORK] * 4) == [(0.5, True)] * 2 + [(0, False)] * 2
    assert placed(problem, [TREES] * 4) == [(0, False)] * 2 + [(0.5, False)] * 2


def test_a_network_waits_for_the_gpu_that_the_flag_gives_it(problem, placed):
    assert placed(problem, [NETWORK, NETWORK, TREES], flag=1) == [(1, True), None, (0, False)]


def test_a_network_waits_where_a_cpu_would_change_its_precision(problem, placed):
    waits = [(0.5, True)] * 2 + [None]
    assert placed(problem, [MIXED] * 3) == waits
    old = {name: replace(each, edition=3) for name, each in problem.trainables.items()}
    assert placed(replace(problem, trainables=old), [NETWORK] * 3) == waits


def test_bfloat16_with_no_gpu_is_said_once(problem, placed):
    assert placed(problem, [MIXED] * 2, n_gpus=0, warn=(said := []).append) == [(0, False)] * 2
    assert ["float32" in each for each in said] == [True]
