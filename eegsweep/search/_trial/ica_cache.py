"""Each recording's ICA, computed once for all trials."""

from functools import partial

import numpy as np

from eegsweep._digest import digest
from eegsweep.data import ArraySignal, Corpus
from eegsweep.features import cleaning_matrix
from eegsweep.search._trial.cache import StepCache

_VERSION = 1


def cleaning_matrices(corpus: Corpus, signals: np.ndarray, cache: StepCache) -> np.ndarray:
    """(recordings, channels, channels)."""

    def compute(number: int) -> tuple[list[np.ndarray], None]:
        start, stop = corpus.ranges[number]
        read = ArraySignal(signals[start:stop].T).read
        return [cleaning_matrix(read, int(stop - start), corpus.sfreq, corpus.channels)], None

    matrices = np.empty((len(corpus.entries), len(corpus.channels), len(corpus.channels)), "f4")
    # In an order of its own, so that workers share the recordings out and do not queue at each.
    for number in np.random.default_rng().permutation(len(matrices)):
        signal = corpus.entries[number].signal_digest
        key = digest("ica", _VERSION, signal, corpus.sfreq, corpus.channels)
        matrices[number] = (cache.get(key) or cache.put(key, partial(compute, number))).array
    return matrices
