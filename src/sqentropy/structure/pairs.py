"""Histograms of the distances between particles, over the whole periodic cube."""

import math

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.configurations import FULL_TURN
from sqentropy.core.jit import kernel

# Past this many bins, each is wider in proportion to its distance. That bounds their number.
_EVEN_BINS = 4096


@kernel
def _count_pairs(points: NDArray[np.uint32], bins_per_unit: float, bins: int) -> NDArray[np.int64]:
    """Even bins for `points` (K, N, d). The last bin also takes every greater distance."""
    _, n, dim = points.shape
    counts = np.zeros(bins, dtype=np.int64)
    axes = np.empty((dim, n), dtype=np.uint32)
    squares = np.empty(n)
    places = np.empty(n, dtype=np.uint32)
    last = float(bins - 1)
    for sample in range(len(points)):
        for i in range(n):
            for axis in range(dim):
                axes[axis, i] = points[sample, i, axis]
        for i in range(1, n):
            # Separate short loops, so that all but the last are vectorised.
            for j in range(i):
                squares[j] = 0
            for axis in range(dim):
                centre = axes[axis, i]
                for j in range(i):
                    squares[j] += np.float64(np.int32(axes[axis, j] - centre)) ** 2
            for j in range(i):
                places[j] = np.int32(min(math.sqrt(squares[j]) * bins_per_unit, last))
            for j in range(i):
                counts[places[j]] += 1
    return counts


class PairHistogram:
    """Bins of the given width near contact, out to the corner of the minimum-image cell."""

    def __init__(self, length: float, dim: int, width: float) -> None:
        corner = length / 2 * math.sqrt(dim)
        # The last bin takes what is left: in 3D, all that lies outside the inscribed sphere.
        self._even_bins = max(int((length / 2 if dim == 3 else corner) / width), 1)
        self._bins_per_unit = length / (FULL_TURN * width)
        starts = [0]
        while (start := starts[-1] + 1 + starts[-1] // _EVEN_BINS) < self._even_bins:
            starts.append(start)
        self._starts = np.array(starts)
        self.edges = np.append(self._starts * width, corner)

    def count(self, points: NDArray[np.uint32]) -> NDArray[np.int64]:
        """The pairs in each bin, summed over fixed-point configurations (K, N, d)."""
        even = _count_pairs(np.ascontiguousarray(points), self._bins_per_unit, self._even_bins)
        return np.add.reduceat(even, self._starts)
