"""aeon's transforms are the reference. They run uncompiled, since compiling them is slow."""

import numpy as np
import pytest
from aeon.transformations.collection.convolution_based import MiniRocket, _minirocket, _multirocket
from scipy.signal import lfilter

from eegsweep.features._rocket import generic_kernels, rocket_features
from eegsweep.trainables.rocket._convolutions import kernels_of


def fitted(channels):
    signals = np.random.default_rng(0).normal(size=(5, channels, 60)).astype(np.float32)
    # Other windows, since a bias can equal an output of those that it was drawn from.
    return signals[:2], MiniRocket(336, 3, random_state=0).fit(signals[2:]).parameters


@pytest.mark.parametrize("channels", [1, 4])
def test_minirocket_equals_aeon(channels):
    signals, parameters = fitted(channels)
    expected = _minirocket._static_transform_multi.py_func(signals, parameters, MiniRocket._indices)
    found = rocket_features(signals, kernels_of(parameters, channels), multi=False)
    np.testing.assert_allclose(found[:, 0], expected, atol=1e-6)


def test_multirocket_equals_aeon():
    signals, parameters = fitted(1)
    rows, own = signals[:, 0], parameters[2:]
    transform = _multirocket._transform_uni.py_func
    both = transform(rows, np.diff(rows), own, own, 4, MiniRocket._indices, None)
    found = rocket_features(signals, kernels_of(parameters, 1), multi=True)
    np.testing.assert_allclose(found, both.reshape(2, 8, -1)[:, :4], atol=1e-4)


@pytest.mark.parametrize("sfreq", [64, 512])
def test_generic_biases_fall_among_the_outputs_of_an_eeg(sfreq):
    noise = np.random.default_rng(0).normal(size=(1, 1, 8 * sfreq))
    signal = lfilter([1], [1, -np.exp(-20 / sfreq)], noise)
    kernels = generic_kernels(2000, 32, 8 * sfreq, sfreq)
    shares = rocket_features(40 * signal / signal.std(), kernels, multi=False)
    assert np.histogram(shares, 5, (0, 1))[0].min() > 0.1 * shares.size
