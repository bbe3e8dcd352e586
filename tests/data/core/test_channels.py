from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st

from eegsweep import InputError
from eegsweep.data._core.channels import BIPOLAR, canonical, choose_channels
from eegsweep.data._open import open_dataset
from eegsweep.data._prepare.conform import conform
from eegsweep.data._prepare.task import make_task
from tests.support import conformed, segments

ELECTRODES = sorted({name for pair in BIPOLAR for name in pair.split("-")})
OLD = {"T7": "T3", "T8": "T4", "P7": "T5", "P8": "T6", "O1": "01"}


def recording(labels, rows=None):
    rows = np.ones((len(labels), 8), np.float32) if rows is None else rows
    return replace(segments([rows], [0]).recordings[0], channels=tuple(labels))


@pytest.mark.parametrize(
    ("label", "name"),
    [
        ("EEG Fp1-Ref", "FP1"),
        ("EEG T3-LE", "T7"),
        ("EEGCz", "CZ"),
        ("Fc5.", "FC5"),
        ("C3:A2", "C3"),
        ("EEG Fpz-Cz", "FPZ-CZ"),
        ("t5 - o1", "P7-O1"),
        ("EEG", "EEG"),
    ],
)
def test_names(label, name):
    assert canonical(label) == name


@given(st.permutations(ELECTRODES), st.sampled_from(["{}", "EEG {}-Ref", "{}-CS2", "eeg {}-le"]))
def test_the_bipolar_montage_is_derived_whatever_the_order_and_spelling(order, form):
    potentials = dict(zip(ELECTRODES, np.random.default_rng(0).normal(size=(19, 8)), strict=True))
    labels = [form.format(OLD.get(name, name).capitalize()) for name in order]
    stored = recording(labels, np.array([potentials[name] for name in order]))
    assert choose_channels([stored.channels]) == BIPOLAR
    expected = [
        potentials[pair[0]] - potentials[pair[1]] for pair in (p.split("-") for p in BIPOLAR)
    ]
    np.testing.assert_allclose(conform(stored, BIPOLAR, 128).signal.read(0, 8), expected, atol=1e-5)


def test_a_reversed_pair_is_negated():
    assert conform(recording(["P7-T7"]), ["T7-P7"], 128).signal.read(0, 1) == -1


@pytest.mark.parametrize(
    ("labels", "wanted"),
    [(["FZ-A1", "CZ-A2"], ["FZ-CZ"]), (["C3"], ["F8"]), (["A", "B"], ["B", "C"])],
)
def test_a_channel_that_cannot_be_derived_is_never_filled_in(labels, wanted):
    with pytest.raises(InputError, match=f"lacks the channels {wanted[-1]}"):
        conform(recording(labels), wanted, 128)


def test_a_recording_that_lacks_channels_is_left_out_and_named():
    dataset = segments(np.ones((10, 2, 8), np.float32), [0, 1] * 5)
    odd = replace(dataset.recordings[0], channels=("C0", "X"))
    task = conformed(make_task(replace(dataset, recordings=(odd, *dataset.recordings[1:])), None))
    assert len(task.labelled) == 9
    assert "r000 (C1)" in task.notices[0]


def test_every_clip_gives_the_18_common_channels(real_data):
    task = conformed(make_task(open_dataset(real_data / "chbmit-clips"), None))
    assert len(task.labelled) == 128
    assert {each.channels for each, _ in task.labelled} == {BIPOLAR}
