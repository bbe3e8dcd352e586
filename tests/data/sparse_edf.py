"""EDFs of any length that take no time to write and no room on disk."""

from datetime import datetime

from eegsweep.data._simulate.recordings import edf_header


def write_sparse_edf(path, seconds, start=datetime(2016, 1, 1), channels=("FP1-F7",), sfreq=256):
    header = edf_header("X", start, seconds, channels, sfreq)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(header)
        file.truncate(len(header) + 2 * seconds * sfreq * len(channels))
