"""The root of the copula tree: each column's ranks and one-dimensional entropy."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from sqentropy.estimators.copula.sort import ColumnSorter
from sqentropy.estimators.copula.tree import marginal_bins
from sqentropy.estimators.inputs import check_span, check_within, discrete_column

_COLUMNS_AT_ONCE = 16  # a cache line of 32-bit values
_ROWS_AT_ONCE = 1024  # for speed alone: such a tile stays in the cache


def _columns(samples: NDArray) -> Iterator[NDArray]:
    """Each column in turn, contiguous, as uint32 if the samples are and as float64 otherwise."""
    dtype = np.uint32 if samples.dtype == np.uint32 else np.float64
    size, dimension = samples.shape
    group = np.empty((min(dimension, _COLUMNS_AT_ONCE), size), dtype)
    for first in range(0, dimension, _COLUMNS_AT_ONCE):
        source = samples[:, first : first + _COLUMNS_AT_ONCE].T
        for row in range(0, size, _ROWS_AT_ONCE):
            rows = slice(row, row + _ROWS_AT_ONCE)
            group[: len(source), rows] = source[:, rows]
        yield from group[: len(source)]


def _histogram_entropy(values: NDArray, low: float, high: float) -> float:
    bins = marginal_bins(len(values))
    below = np.searchsorted(values, np.linspace(low, high, bins + 1)[1:-1])
    counts = np.diff(below, prepend=0, append=len(values))
    shares = counts[counts > 0] / len(values)
    return math.log((high - low) / bins) - float(np.sum(shares * np.log(shares)))


def _spacing_order(n: int) -> int:
    return int(n ** (1 / 3) + 1e-9)


def _plain_spacing_entropy(values: NDArray) -> float:
    m = _spacing_order(len(values))
    return float(np.log(values[m:] - values[:-m]).mean()) + math.log(len(values) / m)


@lru_cache(maxsize=4)
def _cells(n: int) -> tuple[NDArray, NDArray, float]:
    """Cells of m spacings, halving towards both ends: edges, weights and the bias of the logs."""
    m = _spacing_order(n)
    tail = np.append(0, 2 ** np.arange(m.bit_length()))
    inner = np.linspace(tail[-1], n - 1 - tail[-1], (n - 1 - 2 * tail[-1]) // m + 1)
    edges = np.unique(np.concatenate([tail, inner.round().astype(int), n - 1 - tail]))
    spans = np.diff(edges)
    weights = spans / (n - 1)
    # For uniform samples the mean log of s spacings is digamma(s) - digamma(n + 1).
    harmonic = np.append(0, np.cumsum(1 / np.arange(1, n + 1)))
    return edges, weights, float(np.sum(weights * harmonic[spans - 1]) - harmonic[n])


def _corrected_spacing_entropy(values: NDArray) -> float:
    edges, weights, bias = _cells(len(values))
    return float(np.sum(weights * np.log(np.diff(values[edges])))) - bias


def rank_columns(
    samples: NDArray, limits: NDArray | None, max_ties: float
) -> tuple[NDArray, float, float]:
    """The (D, K) ranks, and the sum of the marginal entropies as `paper` and as `refined`."""
    size, dimension = samples.shape
    ranks = np.empty((dimension, size), np.uint32)
    sorter = ColumnSorter(size)
    paper = refined = 0.0
    for index, column in enumerate(_columns(samples)):
        least, greatest = float(column.min()), float(column.max())
        if limits is not None:
            check_within(least, greatest, limits[index], index)
        if least == greatest:
            raise discrete_column(index, least, size, size)
        check_span(least, greatest, index)
        ties, value = sorter.sort(column, least, greatest)
        if ties > max_ties:
            raise discrete_column(index, value, ties, size)
        sorter.write_ranks(ranks[index])
        if limits is None:
            paper += _plain_spacing_entropy(sorter.values)
        else:
            paper += _histogram_entropy(sorter.values, *limits[index])
        refined += _corrected_spacing_entropy(sorter.values)
    return ranks, paper, refined
