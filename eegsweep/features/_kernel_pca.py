"""The Gaussian kernel, and kernel PCA over a set of landmarks."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from eegsweep.features._exponential import decay_in_place


def gaussian_kernel(points: np.ndarray, others: np.ndarray, gamma: float) -> np.ndarray:
    """exp(-gamma × squared distance) from each of `points` to each of `others`."""
    exponent = _exponents(points, others, gamma)
    if exponent.dtype == np.float32:
        decay_in_place(exponent)
        return exponent
    # Rounding can pass zero, and below -60 lie denormal numbers, which are very slow.
    return np.exp(np.clip(exponent, -60, 0, out=exponent), out=exponent)


def _exponents(points: np.ndarray, others: np.ndarray, gamma: float) -> np.ndarray:
    norms = np.vecdot(points, points)
    if points is others:  # NumPy computes only half of a product with its own transpose
        exponents = points @ points.T
        exponents -= norms / 2
        exponents -= norms[:, None] / 2
        return np.multiply(exponents, 2 * gamma, out=exponents)
    # With the squared norms as two more columns, one product gives the whole exponent.
    left = np.column_stack([points, norms, np.ones(len(points), points.dtype)])
    right = np.column_stack(
        [2 * others, -np.ones(len(others), others.dtype), -np.vecdot(others, others)]
    )
    return left @ (gamma * right).T


class KernelComponents(NamedTuple):
    """Principal components under the kernel exp(-squared distance / 2σ²)."""

    landmarks: np.ndarray
    weights: np.ndarray
    offset: np.ndarray


def fit_kernel_pca(landmarks: np.ndarray, sigma: float, components: int) -> KernelComponents:
    """Components beyond the rank of the landmarks' kernel matrix project everything to zero."""
    points = landmarks.astype(np.float64)
    kernel = gaussian_kernel(points, points, 0.5 / sigma**2)
    means = kernel.mean(axis=0)
    largest = max(0, len(points) - components), len(points) - 1
    values, vectors = eigh(kernel - means - means[:, None] + means.mean(), subset_by_index=largest)
    kept = int((values > 1e-6).sum())
    values, vectors = values[::-1][:kept], vectors[:, ::-1][:, :kept]
    weights = np.zeros((len(points), components))
    weights[:, :kept] = fix_signs(vectors) / np.sqrt(values)
    weights -= weights.mean(axis=0)  # this centres the kernel rows of new points
    offset = means @ weights
    return KernelComponents(*(part.astype(np.float32) for part in (points, weights, offset)))


def fix_signs(vectors: np.ndarray) -> np.ndarray:
    """An eigenvector's sign is arbitrary; fixing it makes fits agree between machines."""
    return vectors * np.sign(vectors[np.abs(vectors).argmax(axis=0), np.arange(vectors.shape[1])])


def project(points: np.ndarray, fitted: KernelComponents, sigma: float) -> np.ndarray:
    """(..., dimensions) to float32 (..., components)."""
    rows = np.asarray(points, np.float32).reshape(-1, points.shape[-1])
    projected = np.empty((len(rows), len(fitted.offset)), np.float32)
    block = 256  # its kernel matrix stays in the processor's cache
    for start in range(0, len(rows), block):
        kernel = gaussian_kernel(rows[start : start + block], fitted.landmarks, 0.5 / sigma**2)
        projected[start : start + block] = kernel @ fitted.weights - fitted.offset
    return projected.reshape(*points.shape[:-1], len(fitted.offset))
