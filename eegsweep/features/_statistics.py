"""Simple statistics of a signal's shape in time."""

import numpy as np

from eegsweep.features._frames import FLOOR, centre


def shape_statistics(signals: np.ndarray) -> np.ndarray:
    """(..., samples) to (..., 10). Those that range over orders of magnitude are logs.

    In order: standard deviation, line length, range, Hjorth mobility and complexity, kurtosis of
    the signal and of its slope (all logs); skewness of both; the rate of crossing the mean.
    """
    signal = centre(np.asarray(signals, np.float64))
    slope = np.diff(signal)
    deviation, skewness, kurtosis = _moments(signal)
    slope_deviation, slope_skewness, slope_kurtosis = _moments(centre(slope))
    mobility = slope_deviation / deviation
    complexity = np.diff(slope).std(axis=-1) / slope_deviation / mobility
    line_length = np.abs(slope).mean(axis=-1)
    extent = np.ptp(signal, axis=-1)
    sizes = [deviation, line_length, extent, mobility, complexity, kurtosis, slope_kurtosis]
    crossings = np.diff(signal > 0).mean(axis=-1)
    logs = [np.log(size + FLOOR) for size in sizes]
    return np.stack([*logs, skewness, slope_skewness, crossings], axis=-1)


def _moments(centred: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    squares = centred * centred
    deviation = np.sqrt(squares.mean(axis=-1)) + FLOOR
    skewness = np.vecdot(squares, centred) / centred.shape[-1] / deviation**3
    kurtosis = np.vecdot(squares, squares) / centred.shape[-1] / deviation**4
    return deviation, skewness, kurtosis
