"""Remove eye and muscle artefacts from one recording by ICA, without labels.

MNE finds the components. They are judged here, because MNE's tests expect an EOG channel and
electrode positions, and would take a frontal or a fast seizure rhythm for an artefact.
"""

import warnings
from collections.abc import Callable, Sequence

import numpy as np
from scipy.fft import rfftfreq

from eegsweep.features._cleaning.filters import Filters
from eegsweep.features._frames import centre
from eegsweep.features._spectral.spectra import stft_amplitudes

LEAST_SECONDS = 20.0

_PIECE_SECONDS = 10.0
_MOST_PIECES = 30
_MOST_FITTED_SAMPLES = 16_000
_MOST_COMPONENTS = 24
_LEAST_COMPONENTS = 3
_LEAST_SFREQ = 16.0
_BAND = Filters(highpass=1.0, lowpass=45.0)  # drift and mains hum would use up components

# How each electrode sees the eyes move: up and down, as in a blink, and from side to side.
_GAZES = (
    dict.fromkeys(("FP1", "FP2", "FPZ", "AF3", "AF4", "AF7", "AF8", "AFZ"), 1),
    {"F7": 1, "F9": 1, "F8": -1, "F10": -1},
)

Read = Callable[[int, int], np.ndarray]


def cleaning_matrix(
    read: Read, n_samples: int, sfreq: float, channels: Sequence[str]
) -> np.ndarray:
    """A float32 (channels, channels) matrix M, such that `M @ window` is the cleaned window.

    `read(start, stop)` gives (channels, samples) in microvolts. M is the identity if the
    recording is under LEAST_SECONDS, has under three independent channels, or has no artefact.
    """
    matrix = np.eye(len(channels), dtype=np.float32)
    if n_samples < LEAST_SECONDS * sfreq or sfreq < _LEAST_SFREQ:
        return matrix
    pieces = _sample(read, n_samples, sfreq)
    live = np.flatnonzero(pieces.any(axis=(0, 2)))
    pieces = pieces[:, live]
    count = min(_rank(pieces), _MOST_COMPONENTS)
    if count < _LEAST_COMPONENTS:
        return matrix
    unmixing, mixing = _decompose(pieces, sfreq, count)
    sources = unmixing @ pieces
    frame = round(2 * sfreq)
    hz = rfftfreq(frame, 1 / sfreq)
    power = np.square(stft_amplitudes(sources, frame, frame // 2)).mean(axis=(0, 2))
    shares = np.square(mixing) / np.square(mixing).sum(axis=0)
    near_eyes = _follows_gaze(sources, pieces, shares, [channels[row] for row in live])
    found = np.flatnonzero(near_eyes & _is_slow(power, hz) | _is_muscle(power, hz, shares))
    # The largest go, and at most a third of all, so that a noisy recording is not emptied.
    sizes = np.linalg.norm(mixing[:, found], axis=0) * sources[:, found].std(axis=(0, 2))
    removed = found[np.argsort(-sizes)[: count // 3]]
    matrix[np.ix_(live, live)] -= mixing[:, removed] @ unmixing[removed]
    return matrix


def _sample(read: Read, n_samples: int, sfreq: float) -> np.ndarray:
    """Filtered (pieces, channels, samples), spread evenly over the recording."""
    length = int(_PIECE_SECONDS * sfreq)
    starts = np.linspace(0, n_samples - length, min(n_samples // length, _MOST_PIECES), dtype=int)
    pieces = np.stack([read(start, start + length) for start in starts.tolist()])
    return _BAND.apply(centre(pieces).astype(np.float64), sfreq)


def _rank(pieces: np.ndarray) -> int:
    """The independent channels: a bipolar montage has fewer, where its chains close a loop."""
    variances = np.linalg.eigvalsh((pieces @ pieces.mT).sum(axis=0))
    return int((variances > 1e-5 * variances.max(initial=0)).sum())


def _decompose(pieces: np.ndarray, sfreq: float, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The (components, channels) unmixing and the (channels, components) mixing."""
    import mne

    signals = np.concatenate(pieces, axis=-1)
    # ICA ignores the order of samples, so they can be thinned with no filter.
    signals = signals[:, :: -(-signals.shape[1] // _MOST_FITTED_SAMPLES)]
    with mne.use_log_level("critical"), warnings.catch_warnings():
        # Components that are nearly Gaussian never converge. Artefacts do within a few steps.
        warnings.simplefilter("ignore")
        ica = mne.preprocessing.ICA(count, max_iter=60, random_state=0)
        ica.fit(mne.io.RawArray(signals * 1e-6, mne.create_info(len(signals), sfreq, "eeg")))
    # MNE scales all channels by one factor, which cancels between the two.
    return ica.unmixing_matrix_ @ ica.pca_components_[:count], ica.get_components()


def _follows_gaze(
    sources: np.ndarray, pieces: np.ndarray, shares: np.ndarray, channels: Sequence[str]
) -> np.ndarray:
    """Components that lie mostly beside the eyes, and follow an EOG made of the channels there."""
    ends = [name.partition("-")[::2] for name in channels]
    leads = np.array([[gaze.get(a, 0) - gaze.get(b, 0) for a, b in ends] for gaze in _GAZES])
    eog = leads @ pieces
    norms = np.outer(*(np.sqrt(np.square(each).sum(axis=(0, 2))) for each in (sources, eog)))
    follows = np.abs((sources @ eog.mT).sum(axis=0)) > 0.5 * norms
    return follows.any(axis=1) & (shares[leads.any(axis=0)].sum(axis=0) > 0.7)


def _is_slow(power: np.ndarray, hz: np.ndarray) -> np.ndarray:
    """Mostly under 5 Hz, and with no peak above 2 Hz, where a frontal seizure would have one."""
    has_rhythm = power[:, hz > 2.25].max(axis=1) > 1.5 * power[:, hz <= 2.25].max(axis=1)
    return (power[:, hz < 5].sum(axis=1) > 0.6 * power.sum(axis=1)) & ~has_rhythm


def _is_muscle(power: np.ndarray, hz: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """On few channels, with a broad spectrum that does not fall from 7 to 40 Hz as EEG's does."""
    if hz[-1] < 30:
        return np.zeros(len(power), bool)
    band = (hz >= 7) & (hz <= min(40, 0.8 * hz[-1]))
    slopes = np.polyfit(np.log(hz[band]), np.log(power[:, band].T + 1e-30), 1)[0]
    is_broad = power.max(axis=1) < 4 * np.quantile(power[:, band], 0.8, axis=1)
    is_focal = np.sort(shares, axis=0)[-3:].sum(axis=0) > 0.6
    return (slopes > 0) & is_broad & is_focal
