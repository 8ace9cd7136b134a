"""Rank one column of samples: a radix sort on coarse keys, then a repair of the near ties."""

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.jit import inline, kernel

# An entry holds a key of three digits in its high half, and the sample's row in its low half.
_DIGIT_BITS = 10  # a digit's 4 kB of counters stay in the first cache
_DIGITS = 3  # 30 bits, which fit a signed 32-bit key
_RADIX = 2**_DIGIT_BITS
_HALF = np.uint64(32)


@inline
def _digit(entry: int, place: int) -> np.uint64:
    return (entry >> np.uint64(32 + place * _DIGIT_BITS)) & np.uint64(_RADIX - 1)


@kernel
def _sort_coarsely(column: NDArray, least: float, width: float, entries: NDArray) -> None:
    """Fill entries[1] in order of the position on a grid of 2^30 steps over the column's range."""
    n = np.uint64(len(column))
    source, target = entries[0], entries[1]
    scale = (_RADIX**_DIGITS - 1) / width
    for row in range(n):
        source[row] = (np.uint64(np.int32((column[row] - least) * scale)) << _HALF) | row
    slots = np.zeros((_DIGITS, _RADIX), np.uint32)
    for row in range(n):
        for place in range(_DIGITS):
            slots[place, _digit(source[row], place)] += 1
    for place in range(_DIGITS):
        next_slot, filled = slots[place], 0
        for digit in range(_RADIX):
            next_slot[digit], filled = filled, filled + next_slot[digit]
        for k in range(n):
            entry = source[k]
            digit = _digit(entry, place)
            slot = next_slot[digit]
            next_slot[digit] = slot + 1
            target[slot] = entry
        source, target = target, source


@kernel
def _read_sorted(column: NDArray, entries: NDArray, values: NDArray, order: NDArray) -> NDArray:
    """Fill `values` and their rows, `order`. Returns the positions that share a key."""
    n = len(column)
    for k in range(np.uint64(n)):
        order[k] = np.uint32(entries[1, k])
        values[k] = column[order[k]]
    shared, count = entries[0], 0
    for k in range(1, n):
        if (entries[1, k] ^ entries[1, k - 1]) >> _HALF == 0:
            if count == 0 or shared[count - 1] != k - 1:
                shared[count] = k - 1
                count += 1
            shared[count] = k
            count += 1
    return shared[:count]


@kernel
def _scatter_ties(values: NDArray, positions: NDArray, shifts: NDArray) -> tuple[np.int64, float]:
    """Spread each run of equal sorted values over the gap that rounding left around it.

    Runs lie among `positions`, and `shifts` holds a fraction of the gap for each of these.
    Returns the length and the value of the longest run.
    """
    longest, commonest = np.int64(1), values[0]
    done, last_tied = np.int64(0), -np.inf
    for i in range(len(positions)):
        start = stop = np.int64(positions[i])
        value = values[start]
        while start >= done and stop < len(values) and values[stop] == value:
            stop += 1
        if stop - start < 2:
            continue
        if stop - start > longest:
            longest, commonest = stop - start, value
        below = last_tied if start == done else values[start - 1]
        gap = min(value - below, values[stop] - value if stop < len(values) else np.inf)
        for k in range(stop - start):
            values[start + k] = value + gap * shifts[i + k]
        done, last_tied = stop, value
    return longest, commonest


@kernel
def _invert(order: NDArray, ranks: NDArray) -> None:
    for k in range(np.uint64(len(order))):
        ranks[order[k]] = k


class ColumnSorter:
    """Sorts columns of one length, reusing its buffers."""

    def __init__(self, size: int) -> None:
        self._entries = np.empty((2, size), np.uint64)
        self._order = np.empty(size, np.uint32)
        self._random = np.random.default_rng(0x71E5)
        self.values = np.empty(size)

    def sort(self, column: NDArray, least: float, greatest: float) -> tuple[int, float]:
        """Put the sorted column in `values`. Returns the commonest value's count and that value.

        Equal values are moved apart in a random order: left in the order of their rows, they
        would look like a dependence between columns.
        """
        values, order = self.values, self._order
        _sort_coarsely(column, least, greatest - least, self._entries)
        unsure = _read_sorted(column, self._entries, values, order).view(np.int64)
        shifts = self._random.random(len(unsure)) - 0.5
        repair = np.lexsort((shifts, values[unsure]))
        values[unsure], order[unsure] = values[unsure[repair]], order[unsure[repair]]
        return _scatter_ties(values, unsure, shifts[repair])

    def write_ranks(self, ranks: NDArray) -> None:
        _invert(self._order, ranks)
