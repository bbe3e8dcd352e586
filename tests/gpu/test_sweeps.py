"""A sweep and `doctor`, on a Ray with three CPUs and a GPU that has room for two workers."""

import re
from dataclasses import replace

import pytest
import ray

import eegsweep
from eegsweep.search._machine.checkup import examine_packing
from eegsweep.search._machine.gpus import probe_gpus
from eegsweep.search._ray import census
from eegsweep.search._ray.startup import ray_session
from eegsweep.store import Home
from tests.support import ESTIMATORS, two_rhythms

pytestmark = pytest.mark.system

# The first three fits wait for each other, so the sweep ends only if they train at once.
CODE = """
import os, pathlib, time, torch

def build(width, n_samples, folder):
    "It has no predict_proba."
    module = torch.nn.Sequential(
        torch.nn.Flatten(), torch.nn.Linear(n_samples, width), torch.nn.Linear(width, 2)
    )

    def meet(*_):
        pathlib.Path(folder, f"{os.getpid()}.worker").touch()
        while len(list(pathlib.Path(folder).glob("*.worker"))) < 3:
            time.sleep(0.1)

    module.register_forward_pre_hook(meet)
    return module
"""


def test_by_default_networks_share_the_gpu_and_take_the_free_cpu(tmp_path, monkeypatch):
    init, [gpu] = ray.init, probe_gpus(1)[:1]
    monkeypatch.setattr(ray, "init", lambda **of: init(**of | {"num_cpus": 3, "num_gpus": 1}))
    (tmp_path / "mine.py").write_text(CODE)
    params = {"width": {"low": 2, "high": 50}, "epochs": 1, "folder": str(tmp_path)}
    families = {
        "network": {"trainable": f"{tmp_path}/mine.py:build", "params": params},
        "plain": {"trainable": f"{ESTIMATORS}:spread", "params": {"power": [1, 2]}},
    }
    space = {"families": families, "pruner": "none", "split": {"folds": 2}, "trial_time": 240}
    with ray_session():
        monkeypatch.setitem(census._answers, ray.nodes()[0]["NodeID"], [replace(gpu, memory=4e9)])
        eegsweep.run(space, two_rhythms(), sfreq=128, name="a", trials=8, home=tmp_path)
    records = Home(tmp_path).open("a").trials()
    assert [each.error for each in records if each.error] == []
    devices = {(each.params["family"], each.device.split()[0]) for each in records}
    assert devices == {("network", "cuda"), ("network", "cpu"), ("plain", "cpu")}
    assert len(list(tmp_path.glob("*.worker"))) == 3


def test_the_doctor_times_trials_at_once_and_gives_the_flag():
    found = examine_packing("here", "cuda:0", 2)["found"]
    assert re.search(r"1 at once [\d.]+×, 2 at once [\d.]+×.*--gpus-per-trial [\d.]+$", found)
