"""Every fit of a user's model starts afresh, from the same seed."""

import copy
import random
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from eegsweep.trainables._catalog.trainable import Trainable
from eegsweep.trainables._fitted.model import Model
from eegsweep.trainables._graph.pipeline import Pipeline
from eegsweep.trainables._graph.step import SignalSpec, Training
from eegsweep.trainables._users.function import UserFunction
from tests.signal_files import write_files
from tests.support import run_trial, two_rhythms, worker_for
from tests.trainables.users.support import posed, refitted

WINDOWS, LABELS = two_rhythms(4, 16)
# Its probability is what `learn` gave in its fit.
LEARNER = """
import functools, random, numpy as np
{top}

class Learner:
    held = []
    def __init__(self, given): self.given = given
    def fit(self, windows, labels): self.value = learn(self)
    def predict_proba(self, x): return np.tile([self.value, 1 - self.value], (len(x), 1))

def learn(self, default=[]):
    global COUNT
    {body}

def build(given=None):
    return Learner(given)
"""
GROW = "; return len({}) / 8"
STATES = {
    "a list": ("SEEN = []", "SEEN.append(1)" + GROW.format("SEEN")),
    "a nested list": (
        "SEEN = {'a': ([],)}",
        "SEEN['a'][0].append(1)" + GROW.format("SEEN['a'][0]"),
    ),
    "a name": ("COUNT = 0", "COUNT += 1; return COUNT / 8"),
    "an array": ("W = np.zeros(3)", "W[1] += 1; return W[1] / 8"),
    "a class": ("", "self.held.append(1)" + GROW.format("self.held")),
    "a new attribute": ("", "Learner.n = getattr(Learner, 'n', 0) + 1; return Learner.n / 8"),
    "a default": ("", "default.append(1)" + GROW.format("default")),
    "a cache": ("net = functools.cache(lambda: [])", "net().append(1)" + GROW.format("net()")),
    "a closure": ("net = (lambda s: lambda: s)([])", "net().append(1)" + GROW.format("net()")),
    "a bound method": ("draw = random.Random(1).random", "return 0.125 * (draw() < 0.5)"),
    "a neighbour": ("import helper", "helper.SEEN.append(1)" + GROW.format("helper.SEEN")),
    "a late neighbour": ("", "from helper import SEEN; SEEN.append(1)" + GROW.format("SEEN")),
    "a parameter": ("", "self.given['a'].append(1)" + GROW.format("self.given['a']")),
}


def trainable_of(folder, source, name="build", in_python=False):
    write_files(folder, {"mine.py": source, "helper.py": "SEEN = []"})
    if not in_python:
        return Trainable.find(f"{folder}/mine.py:{name}")
    exec(source, cell := {"__name__": "a_notebook"})
    return Trainable("given.py:build", UserFunction.given("given.py:build", cell[name], []))


def answer(trainable, params=None, seed=0):
    nodes = trainable.nodes(params or {}, SignalSpec(128.0, ("C",), 16))
    nodes[-1].step.fit([WINDOWS], Training(LABELS, LABELS, 2, seed))
    return Pipeline(nodes).predict_proba(WINDOWS)[0, 0]


IN_FILES_ONLY = ("a cache", "a neighbour", "a late neighbour")


@pytest.mark.parametrize(
    ("state", "in_python"),
    [(state, False) for state in STATES] + [(s, True) for s in STATES if s not in IN_FILES_ONLY],
)
def test_nothing_that_a_fit_changes_reaches_the_next(tmp_path, monkeypatch, state, in_python):
    monkeypatch.chdir(tmp_path)
    top, body = STATES[state]
    trainable = trainable_of(tmp_path, LEARNER.format(top=top, body=body), in_python=in_python)
    params = {"given": {"a": []}}
    assert [answer(trainable, params) for _ in range(3)] == [0.125] * 3
    assert params == {"given": {"a": []}}


def test_code_that_no_fit_changes_is_not_imported_for_each(tmp_path):
    log = tmp_path / "imports"
    top = f"with open('{log}', 'a') as f: f.write('x')\ndel f\nBANDS = {{'a': np.ones(2)}}"
    trainable = trainable_of(tmp_path, LEARNER.format(top=top, body="return 0.5"))
    for _ in range(5):
        answer(trainable)
    assert log.read_text() == "xx"  # for its signature, and under the fits' seed


@pytest.mark.parametrize("draw", ["random.random()", "np.random.rand()", "torch.rand(1).item()"])
@pytest.mark.parametrize("place", ["top", "fit", "prediction"])
def test_the_seed_covers_each_generator_and_spares_the_callers(tmp_path, draw, place):
    source = LEARNER.format(top=f"import torch\nTOP = {draw}", body=f"return {draw}")
    if place == "top":
        source = source.replace(f"return {draw}", "return TOP")
    if place == "prediction":
        source = source.replace("[self.value, 1 - self.value]", f"[p := {draw}, 1 - p]")
    trainable, before = trainable_of(tmp_path, source), random.getstate()
    first, other, again = (answer(trainable, seed=seed) for seed in (7, 8, 7))
    assert first == again != other
    assert random.getstate() == before


def test_torch_is_seeded_when_the_fit_is_the_first_to_import_it():
    script = (
        "import sys; from eegsweep.trainables._users.seeding import all_seeded\n"
        "with all_seeded(7):\n assert 'torch' not in sys.modules; import torch\n"
        "print(torch.initial_seed())"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "7\n"


METHOD = """
import random, numpy as np
from dataclasses import dataclass
from typing import Any
from eegsweep import FittedStep, Method, Node
SEEN = []

@dataclass
class Last(FittedStep):
    given: Any
    def fit(self, inputs, training):
        SEEN.append(1), self.given.append(1)
        self.value = (len(SEEN) + len(self.given) + random.random()) / 8
    def transform(self, rows): return np.tile([self.value, 1 - self.value], (len(rows), 1))
    def get_state(self): return {"value": self.value}
    def set_state(self, state): self.value = state["value"]

class Mine(Method):
    given: Any = None
    def nodes(self, spec): return [Node("last", Last(self.given))]
"""


def test_a_methods_step_starts_afresh_too(tmp_path):
    trainable, params = trainable_of(tmp_path, METHOD, "Mine"), {"given": []}
    expected = (2 + random.Random(3).random()) / 8
    assert [answer(trainable, params, seed=3) for _ in range(2)] == [expected] * 2
    assert params == {"given": []}


NETWORK = """
import torch
{top}

class Wrapper:
    def __init__(self, net): self.net = net
    def fit(self, windows, labels): self.net.bias.data[0] += 1
    def predict_proba(self, x): return self.net.bias.detach().softmax(0).repeat(len(x), 1)

def build():
    return Wrapper(NET)
"""


def test_a_network_at_the_top_is_alike_in_each_fold_and_in_the_stored_model(tmp_path):
    problem = posed(tmp_path, {"mine.py": NETWORK.format(top="NET = torch.nn.Linear(1, 2)")})
    folds = run_trial(worker_for(problem, tmp_path), {}).predictions.probabilities
    stored = Model(refitted(problem, tmp_path).model).predict_proba(two_rhythms(2)[0])
    np.testing.assert_allclose(folds, np.broadcast_to(stored[0], folds.shape), atol=1e-6)


def test_a_network_that_an_installed_package_holds_fails_the_trial(tmp_path, monkeypatch):
    import torch

    monkeypatch.setattr(copy, "NET", torch.nn.Linear(1, 2), raising=False)
    problem = posed(tmp_path, {"mine.py": NETWORK.format(top="from copy import NET")})
    error = run_trial(worker_for(problem, tmp_path), {}).record.error
    assert "same weights as for an earlier fit" in error


def test_two_stored_models_share_no_module(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = (
        "from torch import nn\nNET = nn.Sequential(nn.Flatten(), nn.Linear(512, 2))\n"
        "def build(): return NET"
    )
    write_files(tmp_path, {"table.txt": "1"})  # with data files, code is stored by name
    problem, windows = posed(tmp_path, {"mine.py": code}, files=["table.txt"]), two_rhythms(4)[0]
    first = Model(refitted(problem, tmp_path, epochs=1).model)
    before = first.predict_proba(windows)
    second = Model(refitted(replace(problem, seed=1), tmp_path, epochs=1).model)
    assert not np.allclose(second.predict_proba(windows), before)
    np.testing.assert_array_equal(first.predict_proba(windows), before)
