"""braindecode's classifiers, from scratch and from a checkpoint."""

import json
import shutil
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import numpy as np
import pytest
import torch

import eegsweep
from eegsweep.search._problem.preflight import check
from eegsweep.search._problem.problem import Problem
from eegsweep.search_spaces._load import load_space
from eegsweep.trainables._braindecode import library
from eegsweep.trainables._catalog.trainable import Trainable
from eegsweep.trainables._fitted.model import Model
from eegsweep.trainables._graph.step import SignalSpec, Training
from tests.support import pose, run_trial, segments, two_rhythms, worker_for
from tests.trainables.users.support import refitted


def problem_of(folder, name="EEGNet", **params):
    space = {"trainable": f"braindecode:{name}", "split": {"folds": 2}, "params": params}
    return pose(segments(*two_rhythms()), folder, space)


def save_checkpoint(folder, **changes):
    shape = {"n_chans": 1, "n_times": 512, "n_outputs": 5, "sfreq": 128, "F1": 3}
    module = library.classifier("EEGNet")(**shape | changes)
    module.save_pretrained(folder)
    return module.conv_temporal.weight.detach().numpy()


def test_it_learns_and_reports_its_epochs(tmp_path):
    worker = worker_for(problem_of(tmp_path, "ShallowFBCSPNet"), tmp_path)
    record = run_trial(worker, {"epochs": 40, "n_filters_time": 8, "batch_size": 8}).record
    assert record.error is None
    assert record.validation["accuracy"] > 0.9
    assert [len(each) for each in record.epochs] == [40, 40]


@pytest.mark.parametrize("channels", [("C3",), ("F7-T7", "F8-T8", "T7-P7")])
def test_every_family_of_the_shipped_space_takes_ordinary_windows(channels):
    for family in load_space("braindecode").families.values():
        own = {name: param.default() for name, param in family.params.items()}
        own = {k: v for k, v in own.items() if k not in ("window", "overlap", "balance")}
        [node] = Trainable.find(family.trainable).nodes(own, SignalSpec(128.0, channels, 512))
        network = node.step.build([(len(channels), 512)], 3).eval()
        assert network(torch.randn(2, len(channels), 512)).shape == (2, 3)


def test_a_checkpoint_is_frozen_with_the_sweep_and_not_needed_by_the_model(tmp_path):
    saved = save_checkpoint(start := tmp_path / "start")
    first = problem_of(tmp_path, checkpoint=str(start))
    shutil.rmtree(start)
    resumed = Problem.from_dict(json.loads(json.dumps(first.to_dict())), first.space, 0)
    setting = {"checkpoint": str(start), "epochs": 1, "learning_rate": 1e-9}
    stored = refitted(resumed, tmp_path, **setting).model
    learnt = stored.members[0].state["network/weights.module.conv_temporal.weight"]
    np.testing.assert_allclose(learnt, saved, atol=1e-6)
    np.testing.assert_array_equal(Model(stored).predict_proba(stored.sample[0]), stored.sample[1])


def test_a_checkpoint_comes_from_a_hub(tmp_path, monkeypatch):
    save_checkpoint(tmp_path / "start")

    class Hub(BaseHTTPRequestHandler):
        def do_HEAD(self):
            file = tmp_path / "start" / self.path.removeprefix("/lab/net/resolve/main/")
            self.send_response(200)
            headers = {"X-Repo-Commit": "a" * 40, "ETag": f'"{file.stem}"'}
            for pair in (*headers.items(), ("Content-Length", file.stat().st_size)):
                self.send_header(*pair)
            self.end_headers()
            return file

        def do_GET(self):
            self.wfile.write(self.do_HEAD().read_bytes())

    with HTTPServer(("127.0.0.1", 0), Hub) as hub:
        Thread(target=hub.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{hub.server_port}/{{repo_id}}/resolve/{{revision}}/{{filename}}"
        for module in ("constants", "file_download"):  # older releases keep a copy in the second
            template = f"huggingface_hub.{module}.HUGGINGFACE_CO_URL_TEMPLATE"
            monkeypatch.setattr(template, url, raising=False)
        monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path / "hub"))
        [trainable] = problem_of(tmp_path, checkpoint="lab/net").trainables.values()
        hub.shutdown()
    assert trainable.checkpoints["lab/net"].config["F1"] == 3


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"n_chans": 4}, "no weights that fit conv_spatial"), ({"sfreq": 200}, "--set rate=200")],
)
def test_a_checkpoint_for_other_data_is_refused(tmp_path, changes, cause):
    save_checkpoint(tmp_path / "start", **changes)
    with pytest.raises(eegsweep.InputError, match=cause):
        check(problem_of(tmp_path, checkpoint=str(tmp_path / "start")))


@pytest.mark.parametrize(
    ("name", "params", "cause"),
    [
        ("EegNet", {}, "no classifier 'EegNet'.*EEGNet"),
        ("EEGNet", {"drop_prop": 0.1}, "drop_prob"),
        ("EEGNet", {"n_chans": 3}, "comes from the data"),
        ("ShallowFBCSPNet", {"window": 0.25}, "longer window"),
        ("EEGNet", {"checkpoint": "./nowhere"}, "nowhere cannot be read"),
    ],
)
def test_a_mistake_is_refused_before_any_trial(tmp_path, name, params, cause):
    with pytest.raises(eegsweep.InputError, match=cause):
        check(problem_of(tmp_path, name, **params))


def test_without_the_extra_the_message_says_what_to_install(monkeypatch):
    library._registry.cache_clear()
    monkeypatch.setattr(library, "find_spec", lambda name: None)
    with pytest.raises(eegsweep.InputError, match=r"pip install '\.\[braindecode\]'"):
        eegsweep.run("braindecode", "simulated")


def test_weights_that_a_model_clamps_are_learnt():
    trainable, rng = Trainable.find("braindecode:EEGMiner"), np.random.default_rng(0)
    [node] = trainable.nodes({"epochs": 2}, SignalSpec(128.0, ("C3", "C4", "CZ"), 256))
    labels = np.arange(8) % 2
    node.step.fit([rng.normal(size=(8, 3, 256))], Training(labels, labels, 2, seed=0))
    before = node.step.build([(3, 256)], 2).module.filter.f_mean.detach().numpy()
    assert (node.step.get_state()["weights.module.filter.f_mean"] != before).all()


def test_a_switch_is_read_against_the_models_signature():
    spec, trainable = (
        SignalSpec(128.0, ("C3", "C4"), 256),
        Trainable.find("braindecode:ShallowFBCSPNet"),
    )
    [node] = trainable.nodes({"batch_norm": "no"}, spec)
    assert node.step.build([(2, 256)], 2).module.batch_norm is False
