"""Which columns of a node of the copula tree depend on each other.

A node is the rows `start:stop` of some `columns` of the rank matrix, whose layout is described
in `copula_tree`. Kernels index with unsigned integers, which spares Numba's wrap-around test.
"""

import math
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.jit import inline, kernel, reordering_kernel

# The algorithm's test of a joint histogram: step 3 in docs/sampling-estimators.md.
JOINT_BINS_EXPONENT = 0.2
JOINT_ENTROPY_EXPONENT = 0.62
JOINT_ENTROPY_THRESHOLD = -0.75

_NORMAL_QUANTILE = 1.959963984540054  # two-sided p = 0.05
_STRONG_CORRELATION = 0.5  # a choice, far above chance and below that of sorted coordinates
_FALSE_LINK_RATE = 1e-4  # of a whole table: a choice, so that the estimate hardly ever jumps
_CHUNK = 1024  # rows at a time: few enough for the cache and for single-precision sums
_TILE = 4  # its 16 sums fit the vector registers
_VECTOR = 32  # rows are padded with zeros to a multiple, which leaves no scalar remainder


@inline
def whole_power(n: int, exponent: float) -> int:
    """floor(n^exponent), with exact powers safe from rounding."""
    return int(n**exponent + 1e-9)


@inline
def _critical_correlation(n: int) -> float:
    """The rank correlation with p = 0.05, from Student's t (Abramowitz and Stegun, 26.7.5)."""
    z, freedom = _NORMAL_QUANTILE, n - 2.0
    t = z + (z**3 + z) / (4 * freedom) + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * freedom**2)
    t += (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / (384 * freedom**3)
    t += (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / (92160 * freedom**4)
    return t / math.sqrt(freedom + t * t)


@reordering_kernel
def _add_products(chunk: NDArray, length: int, sums: NDArray) -> None:
    """Add chunk @ chunk.T to the lower triangle of `sums`, a 4 x 4 tile of registers at a time."""
    for i in range(0, len(sums), _TILE):
        for j in range(0, i + 1, _TILE):
            aa = ab = ac = ad = ba = bb = bc = bd = np.float32(0)
            ca = cb = cc = cd = da = db = dc = dd = np.float32(0)
            for k in range(np.uint64(length)):
                a, b, c, d = chunk[j, k], chunk[j + 1, k], chunk[j + 2, k], chunk[j + 3, k]
                x = chunk[i, k]
                aa, ab, ac, ad = aa + x * a, ab + x * b, ac + x * c, ad + x * d
                x = chunk[i + 1, k]
                ba, bb, bc, bd = ba + x * a, bb + x * b, bc + x * c, bd + x * d
                x = chunk[i + 2, k]
                ca, cb, cc, cd = ca + x * a, cb + x * b, cc + x * c, cd + x * d
                x = chunk[i + 3, k]
                da, db, dc, dd = da + x * a, db + x * b, dc + x * c, dd + x * d
            _add_four(sums, i, j, aa, ab, ac, ad)
            _add_four(sums, i + 1, j, ba, bb, bc, bd)
            _add_four(sums, i + 2, j, ca, cb, cc, cd)
            _add_four(sums, i + 3, j, da, db, dc, dd)


@inline
def _add_four(sums: NDArray, i: int, j: int, a: float, b: float, c: float, d: float) -> None:
    sums[i, j] += a
    sums[i, j + 1] += b
    sums[i, j + 2] += c
    sums[i, j + 3] += d


@kernel
def correlation_workspace(dimension: int) -> NDArray:
    """Scratch rows for `rank_correlations`, padded so that they fall in different cache sets."""
    return np.zeros((dimension + _TILE, _CHUNK + 16), np.float32)


@kernel
def rank_correlations(
    ranks: NDArray, columns: NDArray, start: int, stop: int, chunk: NDArray
) -> NDArray:
    """Spearman's correlations of a node's columns, with zeros on the diagonal."""
    n, dimension = stop - start, len(columns)
    padded = -(-dimension // _TILE) * _TILE
    sums = np.zeros((padded, padded))
    centre = np.float32((n - 1) / 2)
    for first in range(start, stop, _CHUNK):
        length = min(_CHUNK, stop - first)
        whole_vectors = -(-length // _VECTOR) * _VECTOR
        for i in range(dimension):
            source = ranks[columns[i], first:]
            for k in range(np.uint64(length)):
                chunk[i, k] = np.float32(np.int32(source[k])) - centre
            for k in range(length, whole_vectors):
                chunk[i, k] = 0
        _add_products(chunk, whole_vectors, sums)
    scale = 12 / (n * (float(n) * n - 1))
    correlations = np.zeros((dimension, dimension))
    for i in range(dimension):
        for j in range(i):
            correlations[i, j] = correlations[j, i] = scale * sums[i, j]
    return correlations


@kernel
def _histogram_shows_dependence(first: NDArray, second: NDArray, least_information: float) -> bool:
    """Whether the joint histogram of two columns of ranks is too uneven to be chance."""
    n = len(first)
    bins = max(2, whole_power(n, JOINT_BINS_EXPONENT))
    scale = bins / n
    offset = 0.5 * scale + 1e-11  # a rank exactly on an edge belongs to the bin above
    counts = np.zeros(bins * bins, np.uint32)
    cells = np.empty(min(n, _CHUNK), np.uint32)
    for start in range(0, n, _CHUNK):
        x, y = first[start : start + _CHUNK], second[start : start + _CHUNK]
        for k in range(np.uint64(len(x))):
            cells[k] = np.int32(x[k] * scale + offset) * bins + np.int32(y[k] * scale + offset)
        for k in range(np.uint64(len(x))):
            counts[cells[k]] += 1
    entropy = 0.0
    for count in counts:
        if count:
            entropy -= count / n * math.log(count * scale * bins)
    uneven = entropy * n**JOINT_ENTROPY_EXPONENT < JOINT_ENTROPY_THRESHOLD
    return uneven and -entropy > least_information


@inline
def _join(labels: NDArray, i: int, j: int) -> None:
    kept, dropped = min(labels[i], labels[j]), max(labels[i], labels[j])
    for k in range(len(labels)):
        if labels[k] == dropped:
            labels[k] = kept


@kernel
def component_labels(
    ranks: NDArray,
    columns: NDArray,
    start: int,
    stop: int,
    correlations: NDArray,
    least_correlation: float,
    least_information: float,
) -> NDArray:
    """For each column of a node, the lowest position of a column connected to it.

    The last two arguments can make the tests of a link stricter.
    """
    dimension = len(columns)
    labels = np.arange(dimension)
    critical = max(_critical_correlation(stop - start), least_correlation)
    for i in range(dimension):
        for j in range(i):
            if labels[i] != labels[j] and abs(correlations[i, j]) > critical:
                _join(labels, i, j)
    # Only connectivity matters, so the costly test is for pairs that are still apart.
    for i in range(dimension):
        for j in range(i):
            if labels[i] != labels[j] and _histogram_shows_dependence(
                ranks[columns[i], start:stop], ranks[columns[j], start:stop], least_information
            ):
                _join(labels, i, j)
    return labels


def _chi_squared_limit(freedom: int, chance: float) -> float:
    """The value that is exceeded with this chance, by Wilson and Hilferty's approximation."""
    variance = 2 / (9 * freedom)
    return freedom * (1 - variance - NormalDist().inv_cdf(chance) * math.sqrt(variance)) ** 3


def separate_groups(ranks: NDArray) -> list[NDArray]:
    """The columns of a whole table: each strongly correlated group by itself, and then the rest.

    The tree resolves such a group far better without independent columns among it. Its own tests,
    at 5% for each pair, would let those in or not by luck, which makes the estimate jump. Here a
    link must be one that chance would hardly make in any pair.
    """
    dimension, n = ranks.shape
    columns = np.arange(dimension)
    correlations = rank_correlations(ranks, columns, 0, n, correlation_workspace(dimension))
    each = _FALSE_LINK_RATE / max(dimension * (dimension - 1), 1)  # two tests for each pair
    least_correlation = math.tanh(-NormalDist().inv_cdf(each / 2) / math.sqrt(max(n - 3, 1)))
    strong = np.abs(correlations).max(axis=0) > max(_STRONG_CORRELATION, least_correlation)
    if not strong.any():
        return [columns]
    bins = max(2, int(n**JOINT_BINS_EXPONENT + 1e-9))
    least_information = _chi_squared_limit((bins - 1) ** 2, each) / (2 * n)
    labels = component_labels(
        ranks, columns, 0, n, correlations, least_correlation, least_information
    )
    labels[~np.isin(labels, labels[strong])] = -1
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]
