"""The compiled loops of `layers`. Arrays are contiguous float32 (batch, tokens, width)."""

import numpy as np
from numba import njit

from eegsweep.features import decay

kernel = njit(cache=True, nogil=True, fastmath={"reassoc", "contract"}, error_model="numpy")

# The normal distribution's tail, to 1e-7: Abramowitz and Stegun (1964), formula 26.2.17.
_TAIL_SCALE = np.float32(0.2316419)
_TAIL = tuple(map(np.float32, (1.330274429, -1.821255978, 1.781477937, -0.356563782, 0.31938153)))
_PEAK = np.float32((2 * np.pi) ** -0.5)


@kernel
def gelu(values: np.ndarray) -> np.ndarray:
    """Applies GELU in place, and returns its slopes."""
    flat, slopes = values.reshape(-1), np.empty(values.size, np.float32)
    one, (a, b, c, d, e) = np.float32(1), _TAIL
    for i in range(len(flat)):
        x = flat[i]
        density = _PEAK * decay(np.float32(-0.5) * x * x)
        t = one / (one + _TAIL_SCALE * abs(x))
        tail = density * ((((a * t + b) * t + c) * t + d) * t + e) * t
        below = one - tail if x > 0 else tail
        flat[i], slopes[i] = x * below, below + x * density
    return slopes.reshape(values.shape)


@kernel
def token_means(tokens: np.ndarray) -> np.ndarray:
    batch, count, width = tokens.shape
    means, share = np.zeros((batch, width), np.float32), np.float32(1 / count)
    for row in range(batch):
        for token in range(count):
            for i in range(width):
                means[row, i] += share * tokens[row, token, i]
    return means


@kernel
def attend(projected: np.ndarray, n_queries: int, heads: int) -> tuple[np.ndarray, np.ndarray]:
    """Each token holds its query, key and value. Also gives (batch, queries, keys, heads) weights.

    The first `n_queries` tokens attend to the rest, or to each other if they are all.
    """
    batch, n_tokens, width = len(projected), projected.shape[1], projected.shape[2] // 3
    first, size = n_queries % n_tokens, width // heads
    weights = np.empty((batch, n_queries, n_tokens - first, heads), np.float32)
    _head_products(projected, projected, width, weights)
    _softmax_over_keys(weights)
    result = np.zeros((batch, n_queries, width), np.float32)
    for row in range(batch):
        for query in range(n_queries):
            for key in range(first, n_tokens):
                for head in range(heads):
                    weight = weights[row, query, key - first, head]
                    for i in _places(head, size):
                        result[row, query, i] += weight * projected[row, key, _past(2 * width, i)]
    return result, weights


@kernel
def attend_backward(gradient: np.ndarray, projected: np.ndarray, weights: np.ndarray) -> np.ndarray:
    (batch, n_queries, n_keys, heads), width = weights.shape, gradient.shape[2]
    first, size = projected.shape[1] - n_keys, width // heads
    of_scores = np.empty_like(weights)
    _head_products(gradient, projected, 2 * width, of_scores)
    result = np.zeros_like(projected)
    # Each head's number is repeated across its places, so that the loops below are long.
    spread_weights, spread_scores = np.empty(width, np.float32), np.empty(width, np.float32)
    for row in range(batch):
        for query in range(n_queries):
            for head in range(heads):
                mean = np.float32(0)
                for key in range(n_keys):
                    mean += weights[row, query, key, head] * of_scores[row, query, key, head]
                for key in range(n_keys):
                    of_scores[row, query, key, head] -= mean
            for key in range(n_keys):
                for head in range(heads):
                    weight, of_score = (
                        weights[row, query, key, head],
                        of_scores[row, query, key, head],
                    )
                    for i in _places(head, size):
                        spread_weights[i], spread_scores[i] = weight, weight * of_score
                token = first + key
                for i in _places(0, width):
                    result[row, query, i] += (
                        spread_scores[i] * projected[row, token, _past(width, i)]
                    )
                for i in _places(0, width):
                    result[row, token, _past(width, i)] += (
                        spread_scores[i] * projected[row, query, i]
                    )
                for i in _places(0, width):
                    result[row, token, _past(2 * width, i)] += (
                        spread_weights[i] * gradient[row, query, i]
                    )
    return result


@kernel
def _head_products(left: np.ndarray, right: np.ndarray, offset: int, products: np.ndarray) -> None:
    """Scaled dot products of the first tokens of `left` with the last of `right`, from `offset`."""
    batch, n_queries, n_keys, heads = products.shape
    first, size = right.shape[1] - n_keys, right.shape[2] // 3 // heads
    scale = np.float32(size**-0.5)
    for row in range(batch):
        for query in range(n_queries):
            for key in range(n_keys):
                for head in range(heads):
                    total = np.float32(0)
                    for i in _places(head, size):
                        total += left[row, query, i] * right[row, first + key, _past(offset, i)]
                    products[row, query, key, head] = total * scale


@njit(inline="always")
def _places(head: int, size: int) -> range:
    """Unsigned, since numba's check for negative indices keeps a loop from vectorising."""
    return range(np.uint64(head * size), np.uint64(head * size + size))


@njit(inline="always")
def _past(offset: int, place: int) -> np.uint64:
    return np.uint64(offset) + np.uint64(place)


@kernel
def _softmax_over_keys(scores: np.ndarray) -> None:
    batch, n_queries, n_keys, heads = scores.shape
    rows, flat = scores.reshape(batch * n_queries, n_keys, heads), scores.reshape(-1)
    for row in range(len(rows)):
        for head in range(heads):
            most = rows[row, 0, head]
            for key in range(1, n_keys):
                most = max(most, rows[row, key, head])
            for key in range(n_keys):
                rows[row, key, head] -= most
    for i in range(len(flat)):
        flat[i] = decay(flat[i])
    for row in range(len(rows)):
        for head in range(heads):
            total = np.float32(0)
            for key in range(n_keys):
                total += rows[row, key, head]
            for key in range(n_keys):
                rows[row, key, head] /= total
