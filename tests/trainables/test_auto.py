"""The space `auto`, and what its classical families add to the contract."""

import subprocess
import sys

import numpy as np
import pytest

from eegsweep._errors import InputError
from eegsweep.search._problem.drop_misfits import pose_narrowed
from eegsweep.search_spaces._load import load_space
from eegsweep.trainables._catalog.registry import method_names
from eegsweep.trainables._graph.pipeline import Pipeline
from eegsweep.trainables.features import Features
from eegsweep.trainables.rocket import Rocket
from tests.support import pose, segments, two_rhythms
from tests.trainables.test_contract import SPEC, fit, rhythms


def test_every_method_has_a_family():
    families = load_space("auto").families.values()
    assert sorted({family.trainable for family in families}) == method_names()


@pytest.mark.parametrize(("channels", "left_out"), [(1, {"riemann", "tsfa"}), (3, set())])
def test_what_is_left_after_narrowing_fits_short_segments(tmp_path, channels, left_out):
    signals, labels = two_rhythms(samples=128)
    dataset = segments(signals.repeat(channels, axis=1), labels)
    whole = pose(dataset, tmp_path, "auto", {"params.window": None})
    space = pose_narrowed(load_space("auto"), whole.trainables, whole.corpus, 0, ())[0].space
    assert set(whole.space.families) - set(space.families) == left_out
    for lane in space.lanes().values():
        for setting in lane.covering_settings():
            assert whole.nodes(setting)


@pytest.mark.parametrize("method", [Features(trees=30), Rocket(kernels=1000)], ids=type)
def test_pooling_finds_a_rhythm_in_a_channel_where_it_never_was(method):
    def focal(seed, channel):
        windows, labels = rhythms(SPEC, seed)
        background = np.random.default_rng(seed).normal(0, 10, windows.shape).astype(np.float32)
        background[:, channel] = windows[:, channel]
        return background, labels

    windows, labels = focal(1, channel=2)
    found = fit(method, SPEC, *focal(0, channel=0)).predict_proba(windows).argmax(axis=1)
    np.testing.assert_array_equal(found, labels)


@pytest.mark.parametrize("channel_features", ["pooled", "mixed"])
def test_fitted_kernels_survive_flat_channels_and_storage(channel_features):
    method = Rocket(
        variant="multi", kernels=336, biases="fitted", channel_features=channel_features
    )
    (windows, labels), (unseen, _) = rhythms(SPEC, 0), rhythms(SPEC, 1)
    windows[:, 1] = unseen[:, 1] = 0
    loaded = Pipeline(method.nodes(SPEC))
    loaded.set_state(fit(method, SPEC, windows, labels).get_state())
    np.testing.assert_array_equal(loaded.predict_proba(unseen).argmax(axis=1), labels)


def test_normalised_kernels_ignore_size():
    windows, labels = rhythms(SPEC, 0)
    predict = fit(Rocket(kernels=336, normalise=True), SPEC, windows, labels).predict_proba
    np.testing.assert_allclose(predict(windows / 64), predict(windows), atol=1e-3)


def test_mixing_channels_needs_fitted_biases():
    with pytest.raises(InputError, match="biases: fitted"):
        Rocket(channel_features="mixed").nodes(SPEC)


def test_checking_a_setting_imports_neither_aeon_nor_pyriemann():
    script = f"""
import sys
from eegsweep.trainables import riemann, rocket
from eegsweep.trainables._graph.step import SignalSpec
riemann.Riemann().nodes({SPEC})
rocket.Rocket(biases="fitted").nodes({SPEC})
print(sorted({{"aeon", "pyriemann"}} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
