"""The compiled loops of `_backprop`. Arrays are contiguous float32 (batch, tokens, width)."""

import numpy as np
from numba import njit

from eegsweep.features._exponential import decay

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
def attend(queries: np.ndarray, pairs: np.ndarray, heads: int) -> tuple[np.ndarray, np.ndarray]:
    """`pairs` holds keys, then values. Also returns the (batch, queries, keys, heads) weights.

    Indices are unsigned, since numba's check for negative ones keeps a loop from vectorising.
    """
    (batch, n_queries, width), n_keys = queries.shape, pairs.shape[1]
    size = width // heads
    weights = np.empty((batch, n_queries, n_keys, heads), np.float32)
    _head_products(queries, pairs, 0, weights, np.float32(size**-0.5))
    _softmax_over_keys(weights)
    result = np.zeros_like(queries)
    for row in range(batch):
        for query in range(n_queries):
            for key in range(n_keys):
                for head in range(heads):
                    weight, start = weights[row, query, key, head], np.uint64(head * size)
                    for i in range(start, start + np.uint64(size)):
                        result[row, query, i] += weight * pairs[row, key, np.uint64(width) + i]
    return result, weights


@kernel
def attend_backward(
    gradient: np.ndarray, queries: np.ndarray, pairs: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The gradients of `attend`'s queries and pairs."""
    (batch, n_queries, n_keys, heads), width = weights.shape, queries.shape[2]
    size = width // heads
    of_weights = np.empty_like(weights)
    _head_products(gradient, pairs, width, of_weights, np.float32(size**-0.5))
    of_queries, of_pairs = np.zeros_like(queries), np.zeros_like(pairs)
    for row in range(batch):
        for query in range(n_queries):
            for head in range(heads):
                mean, start = np.float32(0), np.uint64(head * size)
                for key in range(n_keys):
                    mean += weights[row, query, key, head] * of_weights[row, query, key, head]
                for key in range(n_keys):
                    weight = weights[row, query, key, head]
                    of_score = weight * (of_weights[row, query, key, head] - mean)
                    for i in range(start, start + np.uint64(size)):
                        of_queries[row, query, i] += of_score * pairs[row, key, i]
                        of_pairs[row, key, i] += of_score * queries[row, query, i]
                        of_pairs[row, key, np.uint64(width) + i] += weight * gradient[row, query, i]
    return of_queries, of_pairs


@kernel
def _head_products(
    left: np.ndarray, pairs: np.ndarray, offset: int, products: np.ndarray, scale: np.float32
) -> None:
    batch, n_queries, n_keys, heads = products.shape
    size = left.shape[2] // heads
    for row in range(batch):
        for query in range(n_queries):
            for key in range(n_keys):
                for head in range(heads):
                    total, start = np.float32(0), np.uint64(head * size)
                    for i in range(start, start + np.uint64(size)):
                        total += left[row, query, i] * pairs[row, key, np.uint64(offset) + i]
                    products[row, query, key, head] = total * scale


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
