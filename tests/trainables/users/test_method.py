"""A method from outside the package shares its steps across trials, as ours do."""

import shutil

import numpy as np
import pytest

import eegsweep
from eegsweep.search._problem.preflight import check
from eegsweep.trainables._fitted.model import Model
from tests.support import run_trial, two_rhythms, worker_for
from tests.trainables.users.support import posed, refitted, served

METHOD = """
from dataclasses import dataclass
from eegsweep import ExtraTrees, FittedStep, Method, Node, Step

@dataclass
class Slope(Step):
    lag: int

    def transform(self, windows):
        from helper import spread
        return spread(windows[..., self.lag :] - windows[..., : -self.lag])

@dataclass
class Centred(FittedStep):
    def fit(self, inputs, training): self.mean = inputs[0][:].mean(axis=0)
    def transform(self, rows): return rows - self.mean
    def get_state(self): return {"mean": self.mean}
    def set_state(self, state): self.mean = state["mean"]

class Mine(Method):
    lag: int = 3
    trees: int = 5

    def nodes(self, spec):
        slope, centred = Node("slope", Slope(self.lag)), Node("centred", Centred(), ("slope",))
        return [slope, centred, Node("forest", ExtraTrees(self.trees), ("centred",))]
"""
FILES = {"mine.py": METHOD, "helper.py": "def spread(x): return x.std(-1)"}


def test_a_step_is_computed_again_only_for_its_own_parameters_or_new_code(tmp_path):
    def computed(files, **params):
        worker = worker_for(posed(tmp_path, files, "Mine"), tmp_path)
        record = run_trial(worker, params).record
        assert record.error is None
        return sorted(record.computed)

    assert computed(FILES) == ["centred", "slope"]
    assert computed(FILES, trees=9) == []
    assert computed(FILES, lag=4) == ["centred", "slope"]
    assert computed(FILES | {"helper.py": "def spread(x): return x.var(-1)"}) == [
        "centred",
        "slope",
    ]


def test_it_is_served_once_the_code_is_gone(tmp_path):
    fitted = refitted(posed(tmp_path, FILES, "Mine"), tmp_path)
    shutil.rmtree(tmp_path / "code")
    assert fitted.test["scores"]["accuracy"] > 0.8
    expected = Model(fitted.model).predict_proba(two_rhythms(4)[0])
    np.testing.assert_allclose(served(fitted.model, tmp_path), expected)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("@dataclass\nclass Centred", "class Centred", "that is a @dataclass"),
        ('("slope",)', '("slop",)', "earlier nodes"),
        ("Slope(self.lag)", "Slope(len)", "no plain value"),
    ],
)
def test_a_broken_graph_is_refused_before_any_trial(tmp_path, old, new, cause):
    with pytest.raises(eegsweep.InputError, match=cause):
        check(posed(tmp_path, FILES | {"mine.py": METHOD.replace(old, new)}, "Mine"))
