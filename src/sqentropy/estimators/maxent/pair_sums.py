"""Sums over the pairs of stored frames, for any N."""

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.jit import reordering_kernel
from sqentropy.estimators.maxent.basis import OVERLAP, PairBasis
from sqentropy.estimators.maxent.mixture import JoinedBins, Mixture, kinds_of
from sqentropy.estimators.maxent.particles import Layout
from sqentropy.estimators.maxent.reweighting import Array
from sqentropy.structure import distances

# So many counts at a time stay in the processor's second cache.
_COUNTS_AT_ONCE = 1 << 16


def closest_approach(fractions: Array, cells: Array, cutoff: float) -> float:
    """The least distance of a pair in any frame, or `cutoff` if that is less."""
    return float(distances.closest_approach(fractions, cells, cutoff)[0, 0])


def pair_features(
    fractions: Array, cells: Array, basis: PairBasis | Mixture, layout: Layout | None = None
) -> Array:
    """Per frame, each function summed over pairs and then the wall's energy: shape (K, M + 1)."""
    mixture = Mixture.of(basis)
    types, owners = layout or (kinds_of(mixture.shares, fractions.shape[1]), None)
    cells = np.broadcast_to(cells, (len(fractions), *cells.shape[-2:]))
    bins, sums = mixture.bins, np.zeros((len(fractions), len(mixture) + OVERLAP))
    runs = np.flatnonzero(np.diff(bins.first.astype(int), prepend=-1, append=-1))
    rows = np.ascontiguousarray(np.vstack([bins.values.T, bins.wall]))
    size = max(_COUNTS_AT_ONCE // len(bins.wall), 8)
    for start in range(0, len(fractions), size):
        part = slice(start, start + size)
        counts = distances.count_pairs(
            fractions[part], cells[part], bins, types, groups=owners, each_frame=True
        )
        _project(counts, runs, bins, rows, sums[part])
    return np.delete(sums, np.s_[len(mixture) : -1], axis=1)


@reordering_kernel
def _project(
    counts: NDArray[np.int64], runs: NDArray[np.intp], bins: JoinedBins, rows: Array, sums: Array
) -> None:
    """Each run of bins has the same functions. `rows` holds their values, and then the wall."""
    for frame in range(len(counts)):
        for run in range(len(runs) - 1):
            start, stop = runs[run], runs[run + 1]
            found, first = counts[frame, start:stop], bins.first[start]
            for row in range(OVERLAP + 1):
                values, total = rows[row, start:stop], 0.0
                for k in range(len(found)):
                    total += np.int32(found[k]) * values[k]
                sums[frame, first + row if row < OVERLAP else -1] += total
