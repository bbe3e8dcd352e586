"""Whatever a public name pickled as in an earlier release still unpickles."""

import json
import pickle
import subprocess
import sys
from operator import attrgetter

import numpy as np
import pytest

import eegsweep
from tests.store.old_homes import SIGNALS
from tests.store.old_pickles import FOLDER, unpack


@pytest.fixture(params=sorted(FOLDER.glob("*.json")), ids=lambda file: file.stem)
def stored(request):
    return json.loads(request.param.read_text())


def test_public_names_are_found_by_a_process_that_has_imported_nothing(stored):
    script = "import pickle, sys; print(len(pickle.load(sys.stdin.buffer)))"
    done = subprocess.run(
        [sys.executable, "-c", script], input=unpack(stored["names"]), capture_output=True
    )
    names = pickle.loads(unpack(stored["names"]))
    assert int(done.stdout) == len(names), done.stderr
    assert all(value is attrgetter(name)(eegsweep) for name, value in names.items())


def test_pickled_models_predict_as_they_did(stored):
    for name, text in stored["models"].items():
        found = pickle.loads(unpack(text)).predict_proba(SIGNALS[:4])
        np.testing.assert_allclose(found, stored["probabilities"][name], atol=1e-3, err_msg=name)
    detector = pickle.loads(unpack(stored["detector"]))
    signals = np.random.default_rng(0).normal(0, 30, (2, len(detector.channels), 2048))
    np.testing.assert_allclose(detector.predict_proba(signals).sum(axis=1), 1, atol=1e-6)


def test_a_users_stored_model_that_holds_our_names_predicts_as_it_did(stored, tmp_path):
    for name, text in stored["user_files"].items():
        (tmp_path / name).write_bytes(unpack(text))
    found = eegsweep.load_model(tmp_path).predict_proba(SIGNALS[:4])
    np.testing.assert_allclose(found, stored["probabilities"]["user"], atol=1e-6)
