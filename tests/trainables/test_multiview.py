"""What `multiview` adds to the contract."""

import numpy as np
import pytest
from scipy.linalg import logm
from scipy.spatial.distance import cdist

from eegsweep._errors import MisfitError
from eegsweep.features import (
    log_covariances,
    scattering_features,
    synchrony_features,
    waveform_features,
)
from eegsweep.trainables._graph.step import SignalSpec, Training, identity
from eegsweep.trainables.multiview import Multiview
from eegsweep.trainables.multiview._kernel_ridge import KernelRidge
from eegsweep.trainables.rocket import Rocket
from tests.trainables.test_contract import SPEC, fit, rhythms


def machine(views, labels, penalty=0.4):
    step = KernelRidge((1,) * len(views), penalty)
    step.fit(views, Training(labels, np.arange(len(labels)), n_classes=2, seed=0))
    return step


@pytest.mark.parametrize("seed", range(3))
def test_it_solves_weighted_least_squares_with_a_free_intercept(seed):
    rng = np.random.default_rng(seed)
    views = [rng.normal(size=(50, width)).astype(np.float32) for width in (3, 40)]
    labels = (np.arange(40) < 10).astype(int)
    found = machine([view[:40] for view in views], labels).transform(*(v[40:] for v in views))

    points = [
        (view - view[:40].mean(0)) / view[:40].std(0) / view.shape[1] ** 0.5 for view in views
    ]
    kernel = np.mean([x @ x.T + np.exp(-cdist(x, x) / 2) for x in points], axis=0)
    noise = np.diag(0.01 * 2 * np.bincount(labels)[labels])
    system = np.block([[kernel[:40, :40] + noise, np.ones((40, 1))], [np.ones(40), 0]])
    *duals, bias = np.linalg.solve(system, np.r_[2 * labels - 1, 0])
    odds = np.log(found[:, 1] / found[:, 0]) / 3
    np.testing.assert_allclose(odds, kernel[40:, :40] @ duals + bias, atol=0.02)


def test_a_view_counts_the_same_however_many_features_it_has():
    rng, labels = np.random.default_rng(0), np.arange(30) % 2
    one, other, *unseen = rng.normal(size=(4, 30, 4)).astype(np.float32)
    plain = machine([one, other], labels).transform(*unseen)
    wide = machine([one, np.tile(other, 50)], labels).transform(unseen[0], np.tile(unseen[1], 50))
    np.testing.assert_allclose(wide, plain, atol=1e-4)


def test_wide_views_keep_fewer_windows(monkeypatch):
    monkeypatch.setattr("eegsweep.trainables.multiview._kernel_ridge._MOST_NUMBERS", 6000)
    features = np.random.default_rng(0).normal(size=(900, 10)).astype(np.float32)
    assert machine([features], np.arange(900) % 2).get_state()["points"].shape == (600, 10)


def test_the_order_of_the_views_and_of_the_channels_changes_nothing():
    views, (windows, labels) = ("synchrony", "scattering", "rocket"), rhythms(SPEC, 0)
    one, other = (fit(Multiview(views=v), SPEC, windows, labels) for v in (views, views[::-1]))
    unseen = rhythms(SPEC, 1)[0]
    np.testing.assert_allclose(
        one.predict_proba(unseen), other.predict_proba(unseen[:, ::-1]), atol=1e-4
    )


def test_one_channel_with_only_views_between_channels_is_refused():
    with pytest.raises(MisfitError, match="two channels or more"):
        Multiview(views=("covariances", "synchrony")).nodes(SignalSpec(128.0, ("EEG",), 256))


def test_scalp_eeg_shares_its_convolutions_with_minirocket():
    spec = SignalSpec(256.0, tuple("abcdefgh"), 1024)
    own, rockets = (m.nodes(spec)[0].step for m in (Multiview(views=("rocket",)), Rocket()))
    assert identity(own) == identity(rockets)


def test_scattering_tells_bursts_from_a_steady_rhythm_and_scales_only_its_means():
    time = np.arange(2048) / 128
    steady = 20 * np.sin(2 * np.pi * 8 * time) + np.random.default_rng(0).normal(0, 1, 2048)
    bursts = steady * (1 + np.sin(2 * np.pi * time))
    plain, louder, modulated = scattering_features(np.stack([steady, 10 * steady, bursts]), 128)
    is_mean = np.abs(louder - plain) > 1
    assert is_mean.sum() == 12  # half octaves from 1 to 45 Hz
    np.testing.assert_allclose((louder - plain)[is_mean], np.log(10), atol=0.05)
    eight_hz = np.flatnonzero(is_mean)[6]
    assert plain[is_mean].argmax() == 6
    assert np.exp(plain[eight_hz]) == pytest.approx(10, rel=0.02)  # the positive frequency's half
    assert (modulated - plain)[eight_hz + 5 : eight_hz + 10].argmax() == 2  # 1 Hz


@pytest.mark.parametrize("sfreq", [100, 173.61, 256])
def test_waveforms_tell_apart_signals_of_one_spectrum(sfreq):
    phase = 2 * np.pi * np.arange(round(8 * sfreq)) / sfreq
    spikes, saw = (sum(wave(k * phase) * 50 / k for k in range(1, 45)) for wave in (np.cos, np.sin))
    found = waveform_features(np.stack([spikes, -spikes, saw, saw[::-1], 10 * spikes]), sfreq)
    found = found.reshape(5, 6, 2, 10)  # octaves; the even filter and the odd one
    even, odd = found[:4, 2, :, 1].T  # at 6 Hz, the highest hundredth plus the lowest
    assert even[0] > 1 > -1 > even[1]
    assert odd[2] > 1 > -1 > odd[3]
    np.testing.assert_allclose([*even[2:], *odd[:2]], 0, atol=0.4)
    np.testing.assert_allclose(
        found[4] - found[0], np.tile([0] * 9 + [np.log(10)], (6, 2, 1)), atol=0.01
    )


@pytest.mark.parametrize(("samples", "sfreq"), [(16, 2000), (17, 256), (64, 2)])
def test_waveforms_of_flat_short_or_coarse_signals_are_finite(samples, sfreq):
    signals = np.random.default_rng(0).normal(size=(2, samples)) * [[0], [30]]
    assert np.isfinite(waveform_features(signals, sfreq)).all()


def test_the_features_of_covariances():
    mixing = np.random.default_rng(0).normal(size=(4, 9))
    covariance = mixing @ mixing.T
    np.testing.assert_allclose(
        log_covariances(covariance), logm(covariance)[np.triu_indices(4)], atol=1e-5
    )
    unrelated = synchrony_features(np.diag([1.0, 2, 3, 4]))
    np.testing.assert_allclose(unrelated, np.r_[np.log([1, 2, 3, 4]), np.zeros(9)], atol=1e-6)
