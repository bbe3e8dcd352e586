"""A float32 exponential that vectorises inside compiled loops, as the C library's does not."""

import numpy as np
from numba import njit

_LOWEST = np.float32(-60)  # further down lie denormal numbers, which are very slow
_LOG2_E = np.float32(np.log2(np.e))
_LN_2_HIGH, _LN_2_LOW = np.float32(355 / 512), np.float32(np.log(2) - 355 / 512)
_TAYLOR = tuple(np.float32(1 / factorial) for factorial in (720, 120, 24, 6, 2, 1, 1))


@njit(cache=True, nogil=True, fastmath={"contract"})
def decay(exponent: np.float32) -> np.float32:
    """exp of an exponent that is clipped to -60..0, to about 3e-7 of its value. NaN stays NaN."""
    x = _LOWEST if exponent < _LOWEST else exponent
    x = np.float32(0) if x > 0 else x
    halvings = np.rint(x * _LOG2_E)
    rest = x - halvings * _LN_2_HIGH - halvings * _LN_2_LOW
    a, b, c, d, e, f, g = _TAYLOR
    series = (((((a * rest + b) * rest + c) * rest + d) * rest + e) * rest + f) * rest + g
    return series * np.int32((np.int32(halvings) + 127) << 23).view(np.float32)


@njit(cache=True, nogil=True)
def decay_in_place(exponents: np.ndarray) -> None:
    """For a contiguous float32 array."""
    values = exponents.reshape(-1)
    for i in range(len(values)):
        values[i] = decay(values[i])
