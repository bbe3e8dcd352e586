"""The maximal information coefficient (Reshef et al., 2011), by their approximation.

One axis is cut into rows of equal counts, and dynamic programming finds the columns of the other
that tell most about the rows. Only ranks matter, and equal values are never split.
"""

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from eegsweep._errors import InputError

_ALPHA = 0.6  # a grid over n points has at most n ** alpha cells
_CLUMPS = 15  # the paper's c: places considered for each column's edge


def mic(x: ArrayLike, y: ArrayLike) -> float:
    """The maximal information coefficient of two 1-D arrays, with α = 0.6 and c = 15.

    Its cost grows a little slower than the square of the length.

    Args:
        x: The values of one variable.
        y: The values of the other, pair by pair.

    Returns:
        1 for a noiseless relation, and 0 if either is constant. It tends to 0 for independent
        variables as they get longer.

    Raises:
        InputError: They are not equally long 1-D arrays of at least 4 finite real numbers.

    Examples:
        >>> import numpy as np
        >>> from eegsweep.features import mic
        >>> x = np.linspace(-1, 1, 200)
        >>> round(mic(x, x**2), 2)
        1.0
    """
    first, second = _checked(x, "x"), _checked(y, "y")
    if len(first) != len(second):
        raise InputError(f"x and y must be equally long, not {len(first)} and {len(second)}.")
    if len(first) < 4:
        raise InputError(f"MIC needs at least 4 pairs of values, not {len(first)}.")
    cells = max(4, int(len(first) ** _ALPHA))
    one, other = _ties(first), _ties(second)
    return min(1.0, max(_best_grid(*one, *other, cells), _best_grid(*other, *one, cells)))


def _checked(values: ArrayLike, name: str) -> np.ndarray:
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InputError(f"MIC takes 1-D arrays, but {name} has rows of uneven length.") from error
    if array.dtype.kind not in "biuf":
        raise InputError(f"MIC takes real numbers, but {name} holds {array.dtype.name}.")
    if array.ndim != 1:
        raise InputError(f"MIC takes 1-D arrays, but {name} has shape {array.shape}.")
    if not np.isfinite(array).all():
        raise InputError(f"{name} has NaN or infinite values. Remove or fill them first.")
    return array


def _ties(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each point's place among the distinct values, and how many points have each value."""
    _, places, sizes = np.unique(values, return_inverse=True, return_counts=True)
    return places, sizes


@njit(cache=True, nogil=True)
def _best_grid(
    x: np.ndarray, x_sizes: np.ndarray, y: np.ndarray, y_sizes: np.ndarray, cells: int
) -> float:
    """The best normalised information over grids with even rows of y and free columns of x."""
    n = len(x)
    n_log_n = np.zeros(n + 1)
    for count in range(1, n + 1):
        n_log_n[count] = count * np.log(count)
    best = 0.0
    for wanted_rows in range(2, cells // 2 + 1):
        row_of_value = _equipartition(y_sizes, wanted_rows)
        n_rows, n_columns = row_of_value[-1] + 1, cells // wanted_rows
        if n_rows < 2:
            continue
        counts = _counts_before_edges(x, x_sizes, row_of_value[y], n_rows, _CLUMPS * n_columns)
        entropies = _least_entropies(counts, n_columns, n_log_n)
        for columns in range(2, n_columns + 1):
            information = (entropies[0] - entropies[columns - 1]) / n
            best = max(best, information / np.log(min(columns, n_rows)))
    return best


@njit(cache=True, nogil=True)
def _equipartition(sizes: np.ndarray, parts: int) -> np.ndarray:
    """The part of each run of points, for at most `parts` parts of about equal counts."""
    part_of_run = np.empty(len(sizes), np.int64)
    remaining = sizes.sum()
    part, filled, target = 0, 0, remaining / parts
    for run, size in enumerate(sizes):
        if filled and abs(filled + size - target) >= abs(filled - target):
            part, filled = part + 1, 0
            target = remaining / (parts - part)
        part_of_run[run] = part
        filled += size
        remaining -= size
    return part_of_run


@njit(cache=True, nogil=True)
def _counts_before_edges(
    x: np.ndarray, x_sizes: np.ndarray, rows: np.ndarray, n_rows: int, limit: int
) -> np.ndarray:
    """(edges, rows): the points of each row that lie before each place where a column may end.

    Neighbours in one row form a clump, which the best columns never cut. More than `limit`
    clumps are merged evenly.
    """
    unseen, mixed = -1, -2
    row_of_value = np.full(len(x_sizes), unseen)
    for point, value in enumerate(x):
        is_alike = row_of_value[value] == unseen or row_of_value[value] == rows[point]
        row_of_value[value] = rows[point] if is_alike else mixed
    clumps = np.zeros(len(x_sizes), np.int64)
    for value in range(1, len(x_sizes)):
        is_new = row_of_value[value] == mixed or row_of_value[value] != row_of_value[value - 1]
        clumps[value] = clumps[value - 1] + is_new
    if clumps[-1] >= limit:
        clumps = _equipartition(np.bincount(clumps[x]), limit)[clumps]
    counts = np.zeros((clumps[-1] + 2, n_rows), np.int64)
    for point, value in enumerate(x):
        counts[clumps[value] + 1, rows[point]] += 1
    for edge in range(1, len(counts)):
        for row in range(n_rows):
            counts[edge, row] += counts[edge - 1, row]
    return counts


@njit(cache=True, nogil=True)
def _least_entropies(counts: np.ndarray, n_columns: int, n_log_n: np.ndarray) -> np.ndarray:
    """n × the least entropy of the rows given the columns, for at most 1, 2, ... columns.

    Unnormalised, it is a sum over columns, so the best grid up to an edge extends an earlier one.
    """
    totals = counts.sum(axis=1)
    least = np.zeros((len(counts), n_columns))
    for end in range(1, len(counts)):
        longer = least[end, 1:]
        for start in range(end):
            column = n_log_n[totals[end] - totals[start]]
            for row in range(counts.shape[1]):
                column -= n_log_n[counts[end, row] - counts[start, row]]
            if start == 0:
                least[end] = column
            shorter = least[start]
            for k in range(n_columns - 1):
                longer[k] = min(longer[k], shorter[k] + column)
    return least[-1]
