"""Scheduling, on a Ray that believes that it has four CPUs and one GPU."""

from itertools import combinations

import pytest
import ray
import torch

import eegsweep
from eegsweep.search._machine.gpus import Gpu
from eegsweep.search._ray import census
from eegsweep.search._ray.actor import TrialActor
from eegsweep.search._ray.startup import ray_session
from eegsweep.store._home import Home
from tests.support import ESTIMATORS, two_rhythms

pytestmark = pytest.mark.system


@pytest.fixture(scope="module", autouse=True)
def logical_gpu():
    init = ray.init
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ray, "init", lambda **options: init(**options, num_cpus=4, num_gpus=1))
        with ray_session():
            [node] = ray.nodes()
            yield node["NodeID"]


@pytest.fixture(autouse=True)
def that_works(logical_gpu, monkeypatch):
    monkeypatch.setitem(census._answers, logical_gpu, [Gpu("card", None)])


def family(function, gpus):
    params = {"power": {"low": 0.5, "high": 3}, "gpus": gpus}
    return {"trainable": f"{ESTIMATORS}:{function}", "params": params}


def run(home, space, **options):
    space = {"pruner": "none", "split": {"folds": 2}, **space}
    summary = eegsweep.run(space, two_rhythms(), sfreq=128, home=home, **options)
    records = Home(home).open(summary["name"]).trials()
    assert [record.error for record in records if record.error] == []
    return records


def most_at_once(records):
    return max(
        sum(o.started <= r.started < o.started + o.seconds for o in records) for r in records
    )


def test_a_fraction_of_a_gpu_lets_trials_share_it(tmp_path):
    assert most_at_once(run(tmp_path, family("on_device", 0.5), trials=8, gpus_per_trial=0.5)) == 2


def test_networks_take_the_gpu_and_other_families_run_beside_them_without_it(tmp_path):
    families = {"network": family("on_device", 1), "trees": family("off_device", 0)}
    records = run(tmp_path, {"families": families}, trials=10, gpus_per_trial=1)
    assert most_at_once([r for r in records if r.params["family"] == "network"]) == 1
    assert any(
        a.params["family"] != b.params["family"] and most_at_once([a, b]) == 2
        for a, b in combinations(records, 2)
    )


@pytest.mark.skipif(torch.cuda.is_available(), reason="this torch can use a GPU")
def test_a_gpu_that_torch_cannot_use_is_not_counted(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(census, "_answers", {})
    with pytest.raises(eegsweep.InputError, match=r"(?s)no node has a GPU.*is not used"):
        run(tmp_path, family("on_device", 1), gpus_per_trial=1)
    records = run(tmp_path, family("on_device", 0), trials=6)
    assert most_at_once(records) > 1
    assert capsys.readouterr().err.count("is not used") == 1
    assert [
        each["check"] for each in eegsweep.doctor(home=tmp_path)["checks"] if not each["ok"]
    ] == ["GPU cuda:0"]


def test_a_trial_is_kept_off_a_node_whose_gpu_is_unfit(logical_gpu):
    def is_placed(unfit):
        config = {"cpus": 1, "gpus": 1, "unfit": unfit}
        group = TrialActor.default_resource_request(config).to_placement_group()
        try:
            return group.wait(3)
        finally:
            ray.util.remove_placement_group(group)

    assert (is_placed([logical_gpu]), is_placed(["0" * 56])) == (False, True)
