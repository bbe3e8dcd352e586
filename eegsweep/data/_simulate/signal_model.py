"""Simulated scalp EEG in microvolts, for any bipolar 10-20 channels, rate and length.

It has the traits that make seizure detection hard, but it is not a model of the brain.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

# Seen from above, on a head of radius 1: x to the right, y to the nose.
ELECTRODES = {
    "FP1": (-0.31, 0.95), "FP2": (0.31, 0.95),
    "F7": (-0.81, 0.59), "F3": (-0.4, 0.52), "FZ": (0.0, 0.5), "F4": (0.4, 0.52),
    "F8": (0.81, 0.59),
    "T7": (-1.0, 0.0), "C3": (-0.5, 0.0), "CZ": (0.0, 0.0), "C4": (0.5, 0.0), "T8": (1.0, 0.0),
    "P7": (-0.81, -0.59), "P3": (-0.4, -0.52), "PZ": (0.0, -0.5), "P4": (0.4, -0.52),
    "P8": (0.81, -0.59),
    "O1": (-0.31, -0.95), "O2": (0.31, -0.95),
}  # fmt: skip

_FOCI = ("F7", "T7", "P7", "F8", "T8", "P8")
_BACKGROUND_MICROVOLTS = 20.0
_EPOCH_SECONDS = 8.0  # each has its own draw of artefacts and distractors


@dataclass(frozen=True)
class Patient:
    gain: float
    alpha_hz: float
    alpha_strength: float  # strengths are relative to the 1/f background
    slope: float  # background power falls as 1 / f ** slope
    focus: str  # the electrode nearest to where seizures start
    seizure_hz: float
    seizure_strength: float
    spikiness: float  # the height of the spike against that of the wave


def draw_patient(rng: np.random.Generator) -> Patient:
    return Patient(
        gain=rng.lognormal(0, 0.3),
        alpha_hz=rng.uniform(8, 12),
        alpha_strength=rng.uniform(0.3, 1.0),
        slope=rng.uniform(1.1, 1.8),
        focus=str(rng.choice(_FOCI)),
        seizure_hz=rng.uniform(2.8, 5.5),
        seizure_strength=rng.uniform(1.5, 2.4),
        spikiness=rng.uniform(1.0, 3.0),
    )


def background(
    patient: Patient,
    channels: Sequence[str],
    sfreq: float,
    n_samples: int,
    rng: np.random.Generator,
    *,
    quick: bool = False,
) -> np.ndarray:
    """(channels, samples) of 1/f activity, rhythms, artefacts and bursts that mimic seizures.

    `quick` is for hours of signal: the same statistics from other draws, in single precision.
    """
    noise = _quick_noise if quick else _coloured_noise
    hz = np.fft.rfftfreq(n_samples, 1 / sfreq)
    one_over_f = np.maximum(hz, 1.0) ** (-patient.slope / 2) * np.minimum(hz / 0.5, 1.0)
    sources = noise(one_over_f, len(channels) + 1, n_samples, rng)
    signal = 0.9 * sources[1:] + 0.45 * sources[0]  # channels share part of their activity
    rhythms = (
        (patient.alpha_hz, 0.7, patient.alpha_strength, "PZ"),
        (2 * patient.alpha_hz, 3.0, 0.2, "FZ"),
    )
    for centre, width, strength, electrode in rhythms:
        peak = 1 / (1 + ((hz - centre) / width) ** 4)
        rhythm = noise(peak, len(channels), n_samples, rng)
        signal += strength * rng.lognormal(0, 0.3) * _field(channels, electrode, 1.0) * rhythm
    step = round(_EPOCH_SECONDS * sfreq)
    for start in range(0, n_samples, step):
        _add_transients(signal[:, start : start + step], patient, channels, sfreq, rng)
    return _BACKGROUND_MICROVOLTS * patient.gain * signal


def seizure(
    patient: Patient,
    channels: Sequence[str],
    sfreq: float,
    n_samples: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """One whole seizure, to add to background: spike-waves that grow, spread and slow down."""
    progress = np.linspace(0, 1, n_samples)
    hz = patient.seizure_hz * rng.lognormal(0, 0.08) * (1.25 - 0.5 * progress)
    jitter = np.cumsum(rng.normal(0, 0.12 / np.sqrt(sfreq), n_samples))
    cycles = np.cumsum(hz) / sfreq + jitter
    envelope = np.interp(progress, (0, 0.04, 0.5, 0.94, 1), (0, 0.55, 1, 0.85, 0))
    field = _field(channels, patient.focus, 0.55 + 0.6 * progress)
    strength = _BACKGROUND_MICROVOLTS * patient.gain * patient.seizure_strength
    discharge = _spike_wave(cycles, hz, patient.spikiness)
    return strength * rng.lognormal(0, 0.25) * envelope * field * discharge


def around_seizures(
    patient: Patient,
    channels: Sequence[str],
    sfreq: float,
    preictal: np.ndarray,
    postictal: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """To add to background: fast activity before a seizure and slow waves after it.

    `preictal` and `postictal` give the strength of each at every sample, from 0 to about 1.
    """
    n_samples = len(preictal)
    hz = np.fft.rfftfreq(n_samples, 1 / sfreq)
    fast = _quick_noise(1 / (1 + ((hz - 1.6 * patient.alpha_hz) / 3) ** 4), 1, n_samples, rng)
    slow = _quick_noise(1 / (1 + ((hz - 1.8) / 1.0) ** 4), 1, n_samples, rng)
    scale = _BACKGROUND_MICROVOLTS * patient.gain
    before = _field(channels, patient.focus, 0.9) * (0.6 * scale * preictal * fast)
    return before + _field(channels, patient.focus, 1.5) * (1.8 * scale * postictal * slow)


def _add_transients(
    epoch: np.ndarray,
    patient: Patient,
    channels: Sequence[str],
    sfreq: float,
    rng: np.random.Generator,
) -> None:
    seconds = np.arange(epoch.shape[1]) / sfreq

    def burst(shortest: float, longest: float) -> np.ndarray:
        middle, length = rng.uniform(0, _EPOCH_SECONDS), rng.uniform(shortest, longest)
        return np.exp(-(((seconds - middle) / (length / 2)) ** 4))

    def somewhere() -> np.ndarray:
        return _field(channels, str(rng.choice(_FOCI)), 0.7)

    for _ in range(rng.poisson(0.8)):  # blinks
        blink = np.exp(-(((seconds - rng.uniform(0, _EPOCH_SECONDS)) / 0.12) ** 2))
        epoch += rng.uniform(3, 7) * (_field(channels, "FP1") + _field(channels, "FP2")) * blink
    if rng.random() < 0.25:  # muscle
        muscle = np.diff(rng.standard_normal((len(epoch), len(seconds) + 1)))
        epoch += rng.uniform(0.3, 1.2) * somewhere() * burst(0.5, 4) * muscle
    if rng.random() < 0.08:  # an electrode that pops
        since = seconds - rng.uniform(0, _EPOCH_SECONDS)
        epoch[rng.integers(len(epoch))] += rng.normal(0, 6) * (since > 0) * np.exp(-3 * abs(since))
    if rng.random() < 0.3:  # rhythmic slowing: a seizure's rate, with no spikes and no evolution
        slowing = np.sin(2 * np.pi * rng.uniform(2, 6.5) * seconds)
        epoch += rng.uniform(0.8, 2.2) * somewhere() * burst(2, 7) * slowing
    if rng.random() < 0.2:  # interictal discharges: a seizure's shape, for a second or so
        run = _spike_wave(patient.seizure_hz * seconds, patient.seizure_hz, patient.spikiness)
        epoch += rng.uniform(1, 2.5) * _field(channels, patient.focus) * burst(0.4, 1.5) * run


def _spike_wave(cycles: np.ndarray, hz: np.ndarray | float, spikiness: float) -> np.ndarray:
    """A spike of about 50 ms and a slow wave in every cycle, with a variance near 1."""
    spike_seconds = 0.015
    spike = np.exp(-(((cycles % 1 - 0.2) / hz / spike_seconds) ** 2))
    mean_spike = np.sqrt(np.pi) * spike_seconds * hz
    shape = spikiness * (spike - mean_spike) + np.sin(2 * np.pi * (cycles - 0.3))
    return shape / np.sqrt(0.5 + 0.06 * spikiness**2)


def _field(channels: Sequence[str], electrode: str, reach: np.ndarray | float = 0.6) -> np.ndarray:
    """How strongly each channel sees a source under an electrode, as a column."""
    return 1 / (1 + (_distances(tuple(channels), electrode) / reach) ** 3)


@lru_cache(maxsize=256)
def _distances(channels: tuple[str, ...], electrode: str) -> np.ndarray:
    midpoints = np.array(
        [[ELECTRODES[end] for end in channel.upper().split("-")] for channel in channels]
    ).mean(axis=1)
    return np.linalg.norm(midpoints - ELECTRODES[electrode], axis=1, keepdims=True)


def _coloured_noise(
    amplitudes: np.ndarray, n_rows: int, n_samples: int, rng: np.random.Generator
) -> np.ndarray:
    white = np.fft.rfft(rng.standard_normal((n_rows, n_samples)))
    return np.fft.irfft(white * amplitudes / np.sqrt(np.mean(amplitudes**2)), n_samples)


def _quick_noise(
    amplitudes: np.ndarray, n_rows: int, n_samples: int, rng: np.random.Generator
) -> np.ndarray:
    """Random phases on the wanted spectrum: one transform, and no normal draws."""
    phases = 2 * np.pi * rng.random((n_rows, len(amplitudes)), dtype=np.float32)
    scale = (amplitudes * np.sqrt(n_samples / np.mean(amplitudes**2))).astype(np.float32)
    return np.fft.irfft(scale * (np.cos(phases) + 1j * np.sin(phases)), n_samples)
