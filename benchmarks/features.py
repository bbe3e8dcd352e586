"""Sample entropy against antropy, and the papers' features against mne-features, on one thread."""

import math
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import antropy
import numpy as np
from mne_features.feature_extraction import extract_features
from numpy.lib.stride_tricks import sliding_window_view
from threadpoolctl import threadpool_limits

from benchmarks.race import print_row, race, real_data, timed, timed_command
from eegsweep.data._open import open_dataset
from eegsweep.features._amplitudes import AMPLITUDE_FEATURES, amplitude_features
from eegsweep.features._entropy import sample_entropy, sliding_sample_entropy
from eegsweep.features._multi_domain import MULTI_DOMAIN_NAMES, multi_domain_features
from eegsweep.trainables._graph.pipeline import chunks
from tests.support import pose, worker_for

SFREQ = 256.0
# Our name, and mne-features' for the same feature.
OF_THE_33 = {
    "mean": "mean",
    "median": "quantile",
    "std": "std",
    "skewness": "skewness",
    "kurtosis": "kurtosis",
    "mobility": "hjorth_mobility",
    "complexity": "hjorth_complexity",
    "spectral entropy": "spect_entropy",
}
OF_THE_12 = {
    "mean": "mean",
    "variance": "variance",
    "skewness": "skewness",
    "kurtosis": "kurtosis",
    "root_mean_square": "rms",
    "spectral_entropy": "spect_entropy",
}
OPTIONS = {"quantile__q": 0.5, "spect_entropy__psd_method": "fft"}
FIRST_CALLS = {
    "sample entropy": "from eegsweep.features._entropy import *; "
    "sample_entropy(x[0]); sliding_sample_entropy(x, 64, 13)",
    "antropy": "import antropy; antropy.sample_entropy(x[0])",
    "the 33": "from eegsweep.features._multi_domain import *; multi_domain_features(x, 256)",
    "the 12": "from eegsweep.features._amplitudes import *; amplitude_features(x)",
    "mne-features": "from mne_features.feature_extraction import *; "
    "extract_features(x[None], 256, ['kurtosis'])",
}


def sliding_entropy(signals: np.ndarray, window: int, step: int, r: float) -> np.ndarray:
    rows = []
    for signal in signals.astype(np.float64):
        tolerance, windows = r * signal.std(), sliding_window_view(signal, window)[::step]
        rows.append([antropy.sample_entropy(each, tolerance=tolerance) for each in windows])
    return np.where(np.isfinite(rows), rows, math.log(math.comb(window - 2, 2)))


def compare(work: str, ours: Callable[[], object], peer: Callable[[], object]) -> None:
    seconds = race({"ours": partial(timed, ours), "peer": partial(timed, peer)}, rounds=5)
    print_row(work, seconds["ours"], seconds["peer"])


def read(name: str) -> np.ndarray:
    """(windows, channels, samples): Bonn's whole records, or 4 s of the clips."""
    with tempfile.TemporaryDirectory() as scratch:
        problem = pose(open_dataset(real_data(name)), Path(scratch), "baseline")
        return worker_for(problem, Path(scratch))._rungs[-1].windows({}).raw[:]


def entropies() -> None:
    records = read("bonn.zip")[:, 0]
    ours = partial(sliding_sample_entropy, records, 64, 13, r=0.15)
    peer = partial(sliding_entropy, records, 64, 13, 0.15)
    np.testing.assert_allclose(ours(), peer())
    compare("sample entropy, sliding windows", ours, peer)

    def each_record(entropy: Callable[[np.ndarray], float]) -> list[float]:
        return [entropy(record) for record in records[::10]]

    ours, peer = partial(each_record, sample_entropy), partial(each_record, antropy.sample_entropy)
    np.testing.assert_allclose(ours(), peer())
    compare("sample entropy, 50 whole records", ours, peer)


def features(windows: np.ndarray, compute: Callable, names: tuple, shared: dict[str, str]) -> None:
    """eegsweep computes all of its features, and the peer only those that it has too."""

    def ours() -> np.ndarray:
        return np.concatenate([compute(windows[chunk]) for chunk in chunks(windows)])

    options = {k: v for k, v in OPTIONS.items() if k.partition("__")[0] in shared.values()}
    peer = partial(extract_features, windows, SFREQ, [*shared.values()], options)
    own, theirs = ours(), peer().reshape(len(windows), len(shared), -1)
    for column, name in enumerate(shared):
        found, expected = own[..., names.index(name)], theirs[:, column]
        expected = expected - 3 if name == "kurtosis" and "variance" in shared else expected
        # Conventions differ a little: n or n - 1, and a zero that it puts before a slope.
        if (gap := np.median(np.abs(found - expected) / (np.abs(expected) + 1e-6))) > 0.01:
            raise SystemExit(f"{name} differs from mne-features' by {gap:.1%}.")
    compare(f"the {len(names)} features, {len(shared)} of them shared", ours, peer)


def first_calls() -> None:
    for name, code in FIRST_CALLS.items():
        script = f"import numpy; x = numpy.random.rand(2, 999); {code}"
        with tempfile.TemporaryDirectory() as cache:
            run = partial(timed_command, sys.executable, "-c", script, NUMBA_CACHE_DIR=cache)
            print(f"{name}: import and first call {run():.1f} s, and in later runs {run():.1f} s")


def main() -> None:
    windows = read("chbmit-clips")
    with threadpool_limits(1):
        entropies()
        of_33 = partial(multi_domain_features, sfreq=SFREQ)
        features(windows, of_33, MULTI_DOMAIN_NAMES, OF_THE_33)
        features(windows, amplitude_features, AMPLITUDE_FEATURES, OF_THE_12)
    first_calls()


if __name__ == "__main__":
    main()
