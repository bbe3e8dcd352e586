"""Compiled loops over float32 maps of (bins, channels, frames of the whole batch).

Every loop runs along the long last axis, where torch's would run along a few filters. The two
convolutions take 4 filters and 3 rows at a time, which is what the vector registers hold.
"""

import numpy as np

from eegsweep.trainables._nn.backprop.kernels import kernel


def convolve(maps: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """`weights` is (filters, size, channels). Nothing is padded, so `size` - 1 bins are lost."""
    filters, size, channels = weights.shape
    padded = _blocks(filters, size * channels)
    padded[:filters, : size * channels] = weights.reshape(filters, -1)
    return _convolve(maps, padded, filters, size)


def kernel_gradient(maps: np.ndarray, gradient: np.ndarray) -> np.ndarray:
    """That of `convolve`'s weights, from that of its result."""
    filters, size, channels = gradient.shape[1], len(maps) - len(gradient) + 1, maps.shape[1]
    sums = _blocks(filters, size * channels)
    _add_products(maps, gradient, sums)
    return sums[:filters, : size * channels].reshape(filters, size, channels)


def _blocks(filters: int, rows: int) -> np.ndarray:
    return np.zeros((filters + -filters % 4, rows + -rows % 3), np.float32)


@kernel
def _convolve(maps: np.ndarray, weights: np.ndarray, filters: int, size: int) -> np.ndarray:
    bins, channels, frames = maps.shape
    rows, last = maps.reshape(-1, frames), size * channels - 1
    result = np.empty((bins - size + 1, filters, frames), np.float32)
    sums = np.empty((len(weights), frames), np.float32)
    for place in range(len(result)):
        reach = rows[place * channels :]
        sums[:] = 0
        for r in range(0, weights.shape[1], 3):
            s, t = min(r + 1, last), min(r + 2, last)
            for f in range(0, len(weights), 4):
                a0, a1, a2 = weights[f, r], weights[f, r + 1], weights[f, r + 2]
                b0, b1, b2 = weights[f + 1, r], weights[f + 1, r + 1], weights[f + 1, r + 2]
                c0, c1, c2 = weights[f + 2, r], weights[f + 2, r + 1], weights[f + 2, r + 2]
                d0, d1, d2 = weights[f + 3, r], weights[f + 3, r + 1], weights[f + 3, r + 2]
                for i in range(frames):
                    x, y, z = reach[r, i], reach[s, i], reach[t, i]
                    sums[f, i] += a0 * x + a1 * y + a2 * z
                    sums[f + 1, i] += b0 * x + b1 * y + b2 * z
                    sums[f + 2, i] += c0 * x + c1 * y + c2 * z
                    sums[f + 3, i] += d0 * x + d1 * y + d2 * z
        for f in range(filters):
            for i in range(frames):
                result[place, f, i] = sums[f, i]
    return result


@kernel
def _add_products(maps: np.ndarray, gradient: np.ndarray, sums: np.ndarray) -> None:
    (places, filters, frames), channels = gradient.shape, maps.shape[1]
    rows, last = maps.reshape(-1, frames), (len(maps) - places + 1) * channels - 1
    for place in range(places):
        reach, slopes = rows[place * channels :], gradient[place]
        for r in range(0, sums.shape[1], 3):
            s, t = min(r + 1, last), min(r + 2, last)
            for f in range(0, len(sums), 4):
                g, h, k = min(f + 1, filters - 1), min(f + 2, filters - 1), min(f + 3, filters - 1)
                a0 = a1 = a2 = b0 = b1 = b2 = c0 = c1 = c2 = d0 = d1 = d2 = np.float32(0)
                for i in range(frames):
                    x, y, z = reach[r, i], reach[s, i], reach[t, i]
                    a, b, c, d = slopes[f, i], slopes[g, i], slopes[h, i], slopes[k, i]
                    a0, a1, a2 = a0 + a * x, a1 + a * y, a2 + a * z
                    b0, b1, b2 = b0 + b * x, b1 + b * y, b2 + b * z
                    c0, c1, c2 = c0 + c * x, c1 + c * y, c2 + c * z
                    d0, d1, d2 = d0 + d * x, d1 + d * y, d2 + d * z
                block = a0, a1, a2, b0, b1, b2, c0, c1, c2, d0, d1, d2
                for n in range(12):
                    sums[f + n // 3, r + n % 3] += block[n]


@kernel
def standardised(spectra: np.ndarray, mean: np.ndarray, scale: np.ndarray) -> np.ndarray:
    frames, bins, channels = spectra.shape
    maps, block = np.empty((bins, channels, frames), np.float32), 32  # rows that stay in the cache
    for start in range(0, frames, block):
        rows = spectra[start : start + block]
        for place in range(bins):
            for channel in range(channels):
                into = maps[place, channel, start : start + block]
                centre, factor = mean[channel], np.float32(1) / scale[channel]
                for i in range(len(into)):
                    into[i] = (rows[i, place, channel] - centre) * factor
    return maps


@kernel
def pool(maps: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The larger of each two bins, and each filter's mean and variance."""
    bins, filters, frames = len(maps) // 2, maps.shape[1], maps.shape[2]
    pooled = np.empty((bins, filters, frames), np.float32)
    means, variances = np.empty(filters, np.float32), np.empty(filters, np.float32)
    for own in range(filters):
        total = squares = 0.0
        for place in range(bins):
            for i in range(frames):
                first, second = maps[2 * place, own, i], maps[2 * place + 1, own, i]
                pooled[place, own, i] = larger = second if second > first else first
                total += larger
                squares += np.float64(larger) * larger
        means[own] = mean = total / (bins * frames)
        variances[own] = max(squares / (bins * frames) - mean * mean, 0.0)
    return pooled, means, variances


@kernel
def activate(maps: np.ndarray, mean: np.ndarray, factor: np.ndarray, shift: np.ndarray) -> None:
    for place in range(len(maps)):
        for own in range(maps.shape[1]):
            row, centre, gain, offset = maps[place, own], mean[own], factor[own], shift[own]
            for i in range(len(row)):
                value = (row[i] - centre) * gain + offset
                row[i] = np.float32(0) if value < 0 else value


@kernel
def before_pooling(
    gradient: np.ndarray,
    result: np.ndarray,
    convolved: np.ndarray,
    means: np.ndarray,
    scales: np.ndarray,
    gains: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From the gradient of a block's result, those of `convolved`, the gains and the shifts."""
    (bins, filters, frames), zero = result.shape, np.float32(0)
    before, sums = np.empty_like(convolved), np.empty((2, filters), np.float32)
    normal, passed = np.empty((bins, frames), np.float32), np.empty((bins, frames), np.float32)
    for own in range(filters):
        of_gain, of_shift, mean, scale = zero, zero, means[own], scales[own]
        for place in range(bins):
            for i in range(frames):
                first, second = convolved[2 * place, own, i], convolved[2 * place + 1, own, i]
                normal[place, i] = ((second if second > first else first) - mean) * scale
            for i in range(frames):
                slope = gradient[place, own, i]
                passed[place, i] = slope if result[place, own, i] > zero else zero
            for i in range(frames):
                of_gain += passed[place, i] * normal[place, i]
                of_shift += passed[place, i]
        sums[0, own], sums[1, own] = of_gain, of_shift
        share, factor = np.float32(1 / (bins * frames)), gains[own] * scale
        for place in range(bins):
            for i in range(frames):
                slope = factor * (
                    passed[place, i] - share * (of_shift + normal[place, i] * of_gain)
                )
                is_second = convolved[2 * place + 1, own, i] > convolved[2 * place, own, i]
                to_second = slope if is_second else zero
                before[2 * place, own, i] = slope - to_second
                before[2 * place + 1, own, i] = to_second
    return before, sums[0], sums[1]
