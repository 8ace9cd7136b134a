"""The entropy of a copula, by recursive splitting at medians.

Layout: `ranks[c, k]` is the rank of sample k in column c, among the samples of its own node.
A node owns a range of samples in some of the columns. A split reorders that range in place, the
lower half first, and ranks each half anew without sorting: a bitmap over the parent's ranks marks
those of the upper half, so that a count of the marks below a rank is the new rank. The same
counts, read at bin edges, are the halves' marginal histograms.
"""

import math
from typing import Any

import numpy as np
from numba.extending import intrinsic
from numpy.typing import NDArray

from sqentropy.core.jit import inline, kernel
from sqentropy.estimators.copula.dependence import (
    component_labels,
    correlation_workspace,
    rank_correlations,
    whole_power,
)

# The algorithm's own settings: steps 1, 2 and 5 in docs/sampling-estimators.md. The paper does not
# say where the splitting stops, so the first is our choice.
SAMPLES_PER_DIMENSION = 5
MAX_BINS = 250
BINS_EXPONENT = 0.4
SAMPLES_PER_BIN = 10
SPLIT_TOLERANCE = 0.1

# A word of the bitmap holds 32 marks in its low half, and the number of earlier marks in its high.
_ONE, _WORD_SHIFT, _BIT_MASK, _HALF = np.uint64(1), np.uint64(5), np.uint64(31), np.uint64(32)
_TABULATED_COUNTS = 4096  # a 32 kB table of c ln c, for speed alone


@intrinsic
def _count_bits(_context: Any, word: Any) -> Any:
    return word(word), lambda _target, builder, _signature, words: builder.ctpop(words[0])


@kernel
def marginal_bins(n: int) -> int:
    """The number of bins in a one-dimensional histogram of n samples."""
    return max(1, min(MAX_BINS, whole_power(n, BINS_EXPONENT), n // SAMPLES_PER_BIN))


@inline
def _marks_below(bitmap: NDArray, rank: int) -> int:
    word = bitmap[np.uint64(rank) >> _WORD_SHIFT]
    lower_bits = (_ONE << (np.uint64(rank) & _BIT_MASK)) - _ONE
    return (word >> _HALF) + _count_bits(word & lower_bits)  # type: ignore[call-arg]


@inline
def _split_column(column: NDArray, order: NDArray, moved: NDArray, bitmap: NDArray) -> None:
    """Put a node's column in `order`, mark its upper half in `bitmap`, and rank both halves."""
    n, half = np.uint64(len(column)), np.uint64(len(column) // 2)
    words = (n >> _WORD_SHIFT) + _ONE
    for word in range(words):
        bitmap[word] = 0
    # Stores to scattered addresses have a loop of their own: loads would wait behind them.
    for k in range(n):
        moved[k] = column[order[k]]
    for k in range(half, n):
        rank = moved[k]
        bitmap[np.uint64(rank) >> _WORD_SHIFT] |= _ONE << (np.uint64(rank) & _BIT_MASK)
    earlier = np.uint64(0)
    for word in range(words):
        marks = bitmap[word]
        bitmap[word] = marks | (earlier << _HALF)
        earlier += _count_bits(marks)  # type: ignore[call-arg]
    for k in range(half):
        column[k] = moved[k] - _marks_below(bitmap, moved[k])
    for k in range(half, n):
        column[k] = _marks_below(bitmap, moved[k])


@inline
def _lower_half_first(column: NDArray, order: NDArray) -> None:
    half = len(column) // 2
    lower, upper = 0, half
    for k in range(len(column)):
        is_upper = column[k] >= half
        order[np.uint64(upper if is_upper else lower)] = k
        upper += is_upper
        lower += 1 - is_upper


@inline
def _bin_edges(n: int, bins: int) -> NDArray:
    """The first rank in each of the equal bins of (rank + 1/2) / n, and then n."""
    edges = np.empty(bins + 1, np.int64)
    for k in range(bins + 1):
        edges[k] = (2 * k * n + bins - 1) // (2 * bins)
    return edges


@inline
def _histogram_sums(
    bitmap: NDArray, edges: NDArray, upper: bool, c_log_c: NDArray
) -> tuple[float, int]:
    """For one half's histogram, the sum of c ln c and the number of bins that both halves share."""
    total, shared, previous = 0.0, 0, np.int64(0)
    for k in range(1, len(edges)):
        marks = np.int64(_marks_below(bitmap, edges[k]))
        width = edges[k] - edges[k - 1]
        count = marks - previous if upper else width - (marks - previous)
        total += c_log_c[count] if count < _TABULATED_COUNTS else count * math.log(count)
        shared += (count > 0) & (count < width)
        previous = marks
    return total, shared


@kernel
def _split(
    ranks: NDArray, columns: NDArray, start: int, stop: int, pivot: int, scratch: tuple
) -> tuple[float, float]:
    """Halve a node at the median of column `pivot`.

    Returns the entropy of the halves' marginal histograms and its bias, both summed over samples.
    """
    order, moved, bitmap, c_log_c = scratch
    n = stop - start
    lower, upper = n // 2, n - n // 2
    lower_bins, upper_bins = marginal_bins(lower), marginal_bins(upper)
    lower_edges, upper_edges = _bin_edges(n, lower_bins), _bin_edges(n, upper_bins)
    flat = lower * math.log(lower / lower_bins) + upper * math.log(upper / upper_bins)
    _lower_half_first(ranks[pivot, start:stop], order)
    entropy = bias = 0.0
    for column in columns:
        _split_column(ranks[column, start:stop], order, moved, bitmap)
        if column != pivot:  # the pivot is uniform in each half
            lower_sum, lower_shared = _histogram_sums(bitmap, lower_edges, False, c_log_c)
            upper_sum, upper_shared = _histogram_sums(bitmap, upper_edges, True, c_log_c)
            entropy += flat - lower_sum - upper_sum
            # Half the Miller-Madow term: a half is drawn from the parent without replacement.
            bias -= (max(lower_shared - 1, 0) + max(upper_shared - 1, 0)) / 4
    return entropy, bias


@kernel
def _choose_pivot(correlations: NDArray, members: NDArray, depth: int) -> int:
    """One of the most correlated members; they take turns by depth."""
    strength = np.zeros(len(members))
    for j in members:
        for i in range(len(members)):
            strength[i] += correlations[j, members[i]] ** 2
    leaders = np.flatnonzero(strength.max() - strength < SPLIT_TOLERANCE)
    return members[leaders[depth % len(leaders)]]


@kernel
def tree_entropy(ranks: NDArray) -> tuple[float, float]:
    """The copula's entropy from plain histograms, and their bias. Overwrites `ranks`."""
    dimension, size = ranks.shape
    c_log_c = np.zeros(_TABULATED_COUNTS)
    for count in range(1, min(size + 1, _TABULATED_COUNTS)):
        c_log_c[count] = count * math.log(count)
    bitmap = np.empty(size // 32 + 1, np.uint64)
    scratch = np.empty(size, np.uint32), np.empty(size, np.uint32), bitmap, c_log_c
    chunk = correlation_workspace(dimension)
    entropy = bias = 0.0
    nodes = [(np.arange(dimension), 0, size, 0)]
    while nodes:
        columns, start, stop, depth = nodes.pop()
        if len(columns) == 1 or stop - start < SAMPLES_PER_DIMENSION * len(columns):
            continue
        correlations = rank_correlations(ranks, columns, start, stop, chunk)
        labels = component_labels(ranks, columns, start, stop, correlations, 0.0, 0.0)
        if labels.any():
            depth += 1  # parting into components counts as a level
        for label in range(len(columns)):
            if labels[label] != label:
                continue
            members = np.flatnonzero(labels == label)
            if len(members) == 1:
                continue
            component = columns[members]
            pivot = columns[_choose_pivot(correlations, members, depth)]
            split_entropy, split_bias = _split(ranks, component, start, stop, pivot, scratch)
            entropy += split_entropy
            bias += split_bias
            middle = (start + stop) // 2
            nodes.append((component, middle, stop, depth + 1))
            nodes.append((component, start, middle, depth + 1))
    return entropy / size, bias / size
