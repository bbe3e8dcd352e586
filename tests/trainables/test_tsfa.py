import numpy as np
import pytest
import torch

from eegsweep._errors import InputError
from eegsweep.trainables._graph.explanation import Sample
from eegsweep.trainables._graph.step import SignalSpec
from eegsweep.trainables.tsfa import Tsfa
from eegsweep.trainables.tsfa._inputs import Correlations, SampleSteps, SpectrumSteps
from eegsweep.trainables.tsfa._model import LocalAttention
from tests.trainables.test_contract import SPEC, fit, rhythms


def noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(0, 20, shape).astype(np.float32)


def test_correlations_are_pearsons_and_zero_for_a_flat_channel():
    window = noise(4, 100) + noise(1, 100, seed=1) + 300
    expected = np.corrcoef(window)
    window[2], expected[2], expected[:, 2] = 0.1, 0, 0
    np.testing.assert_allclose(Correlations().transform(window[None])[0], expected, atol=1e-5)


@pytest.mark.parametrize("steps", [8, 87])
def test_steps_leave_no_sample_out(steps):
    ramp = np.arange(-43, 44, dtype=np.float32)
    stepped = SampleSteps(steps).transform(ramp[None, None])
    assert stepped.shape[:3] == (1, steps, 1)
    np.testing.assert_array_equal(np.unique(stepped), ramp)


def test_spectra_follow_a_rhythm_through_the_window():
    times = np.arange(512) / 128
    signal = 50 * np.sin(2 * np.pi * np.where(times < 2, 5, 22) * times)
    bands = SpectrumSteps(4, 128.0).transform(signal[None, None])[0, :, 0].argmax(axis=1)
    assert bands[[0, -1]].tolist() == [2, 8]  # 4 to 6 Hz, and 20 to 25


@pytest.mark.parametrize("size", [3, 4, 15])
def test_local_attention_is_full_attention_under_a_band_mask(size):
    attention, steps = LocalAttention(8, size), torch.tensor(noise(2, 6, 8)) / 10
    offsets = torch.arange(6) - torch.arange(6)[:, None] + size // 2
    query, key, value = attention.project(steps).chunk(3, dim=-1)
    scores = (query @ key.mT / 8**0.5).masked_fill((offsets < 0) | (offsets >= size), -torch.inf)
    torch.testing.assert_close(attention(steps), steps + scores.softmax(dim=-1) @ value)
    torch.testing.assert_close(attention.received(steps), scores.softmax(dim=-1).mean(dim=1))


def test_the_spatial_branch_learns_which_channels_move_together():
    def coupled(seed):
        windows, labels = noise(48, 3, 256, seed=seed), np.arange(48) % 2
        windows[labels == 1, 1] = 0.8 * windows[labels == 1, 0] + 0.6 * windows[labels == 1, 1]
        return windows, labels

    method = Tsfa(branches=("spatial",), epochs=15, learning_rate=0.01)
    windows, labels = coupled(1)
    probabilities = fit(method, SPEC, *coupled(0)).predict_proba(windows)
    np.testing.assert_array_equal(probabilities.argmax(axis=1), labels)


@pytest.mark.parametrize("setting", [{}, {"temporal_input": "spectra"}, {"steps": None}], ids=str)
def test_every_weight_is_trained_and_the_network_runs_on_any_device(setting):
    *readers, last = Tsfa(**setting).nodes(SignalSpec(50.0, SPEC.channels, 25))
    inputs = [torch.tensor(node.step.transform(noise(4, 3, 25))) for node in readers]
    network = last.step.build([rows.shape[1:] for rows in inputs], 2)
    network.prepare(inputs)
    network.losses(inputs, torch.tensor([0, 1, 0, 1])).sum().backward()
    assert [name for name, weights in network.named_parameters() if not weights.grad.any()] == []
    assert network.to("meta")(*(rows.to("meta") for rows in inputs)).shape == (4, 2)


@pytest.mark.parametrize(
    ("setting", "names"),
    [
        ({}, ["fusion_attention_map", "spatial_attention_map", "attention_over_time"]),
        ({"fusion": "concat"}, ["spatial_attention_map", "attention_over_time"]),
        ({"branches": ["spatial"]}, ["spatial_attention_map"]),
        ({"branches": ["temporal"]}, ["attention_over_time"]),
    ],
)
def test_each_attention_has_a_picture_for_each_class(setting, names):
    windows, labels = rhythms(SPEC, 0, each=4)
    pipeline = fit(Tsfa(epochs=1, **setting), SPEC, windows, labels)
    pictures = pipeline.explain(windows, Sample(labels, ["a", "b", "c"], SPEC.channels, 2.0))
    assert [picture.name for picture in pictures] == names
    for picture in pictures:
        values = np.array([picture.series[name] for name in "abc"])
        assert values.shape == (3, len(picture.ticks))
        if picture.value_label.startswith("share"):
            np.testing.assert_allclose(values.sum(axis=1), 1, atol=1e-5)


def test_more_steps_than_samples_are_refused():
    with pytest.raises(InputError, match="steps = 300 needs"):
        Tsfa(steps=300).nodes(SPEC)
