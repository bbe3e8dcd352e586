"""What a user stored with an earlier release still opens, whole."""

import json

import numpy as np
import pytest

import eegsweep
from eegsweep.trainables._catalog.registry import method_names
from tests.shortcuts import without_ray
from tests.store.old_homes import FOLDER, SIGNALS, unpack
from tests.support import assert_each_trial_once

HOMES = sorted(FOLDER.glob("*.json"))


@pytest.fixture(params=HOMES, ids=lambda file: file.stem)
def stored(request, tmp_path):
    return unpack(request.param, tmp_path)


def test_every_method_has_a_stored_model():
    names = {path for file in HOMES for path in json.loads(file.read_text())["probabilities"]}
    assert {name.removeprefix("models/").rstrip("0123456789") for name in names} >= {
        *method_names()
    }


def test_its_models_predict_as_they_did(stored, tmp_path):
    for folder, expected in stored["probabilities"].items():
        found = eegsweep.load_model(tmp_path / folder).predict_proba(SIGNALS[:4])
        np.testing.assert_allclose(found, expected, atol=1e-3, err_msg=folder)


@pytest.mark.system
@without_ray()
def test_its_sweep_is_shown_promoted_and_resumed(stored, tmp_path):
    shown = eegsweep.show("old", home=tmp_path)
    assert shown["trials"] == stored["summary"]["trials"]
    assert shown["test"]["scores"] == stored["summary"]["test"]["scores"]
    uri = eegsweep.promote("old", model="m", home=tmp_path)["uri"]
    found = eegsweep.load_model(uri, home=tmp_path).predict_proba(SIGNALS[:4])
    np.testing.assert_allclose(found, next(iter(stored["probabilities"].values())), atol=1e-3)
    resumed = eegsweep.resume("old", trials=3, home=tmp_path)
    assert (sum(resumed["trials"].values()), resumed["trials"]["failed"]) == (3, 0)
    assert_each_trial_once(resumed, tmp_path)


@pytest.mark.parametrize("name", ["sweep.json", "models/winner1/model.json"])
def test_a_newer_format_is_refused(tmp_path, name):
    unpack(HOMES[0], tmp_path)
    file = tmp_path / "sweeps/old" / name
    file.write_text(json.dumps(json.loads(file.read_text()) | {"format": 99, "new": 1}))
    with pytest.raises(eegsweep.InputError, match=r"format 99.*Upgrade"):  # noqa: PT012
        eegsweep.show("old", home=tmp_path)
        eegsweep.load_model(file.parent)
