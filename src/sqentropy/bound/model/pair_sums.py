"""Sums over the pairs of stored frames, in double precision and for any N."""

import numpy as np

from sqentropy.bound.model.basis import Bins, PairBasis
from sqentropy.bound.model.reweighting import Array
from sqentropy.core.boxes import box_widths
from sqentropy.core.jit import inline, kernel, reordering_kernel


def closest_approach(fractions: Array, cells: Array, cutoff: float) -> float:
    """The least distance of a pair in any frame, or `cutoff` if that is less."""
    return _closest(fractions, cells, box_widths(cells)[:, 0], cutoff)


def pair_features(fractions: Array, cells: Array, basis: PairBasis) -> Array:
    """Per frame, each hat summed over pairs and then the wall's energy: shape (K, M + 1)."""
    return _features(fractions, cells, basis.cutoff / box_widths(cells)[:, 0], basis.bins)


@inline
def _sorted_columns(frame: Array, columns: Array) -> None:
    """Order along the first axis, so that a particle's neighbours ahead are a short run."""
    first = frame[:, 0] % 1
    order = np.argsort(first)
    n = len(frame)
    for i in range(n):
        for axis in range(1, frame.shape[1]):
            columns[axis, i] = columns[axis, n + i] = frame[order[i], axis]
        columns[0, i] = first[order[i]]
        columns[0, n + i] = first[order[i]] + 1


@reordering_kernel
def _distances_ahead(columns: Array, i: int, window: float, metric: Array, out: Array) -> int:
    n = columns.shape[1] // 2
    x0, y0, z0 = columns[0, i], columns[1, i], columns[2, i]
    count = np.searchsorted(columns[0, i + 1 : i + n], x0 + window)
    xs, ys, zs = columns[0, i + 1 :], columns[1, i + 1 :], columns[2, i + 1 :]
    xx, yy, zz = metric[0, 0], metric[1, 1], metric[2, 2]
    xy, xz, yz = 2 * metric[0, 1], 2 * metric[0, 2], 2 * metric[1, 2]
    for j in range(count):
        x, y, z = xs[j] - x0, ys[j] - y0, zs[j] - z0
        y, z = y - np.rint(y), z - np.rint(z)
        out[j] = np.sqrt(abs(x * (xx * x + xy * y + xz * z) + y * (yy * y + yz * z) + zz * z * z))
    return int(count)


@inline
def _fill_metric(cell: Array, metric: Array) -> None:
    for a in range(len(cell)):
        for b in range(len(cell)):
            metric[a, b] = (cell[a] * cell[b]).sum()


@kernel
def _closest(fractions: Array, cells: Array, widths: Array, least: float) -> float:
    n = fractions.shape[1]
    columns, metric, distances = np.zeros((3, 2 * n)), np.zeros((3, 3)), np.empty(n)
    for frame in range(len(fractions)):
        _sorted_columns(fractions[frame], columns)
        _fill_metric(cells[frame], metric)
        for i in range(n):
            for j in range(_distances_ahead(columns, i, least / widths[frame], metric, distances)):
                least = min(least, distances[j])
    return least


@kernel
def _features(fractions: Array, cells: Array, windows: Array, bins: Bins) -> Array:
    n, last = fractions.shape[1], len(bins.wall) - 1
    hats = bins.left_knot[last] + 1
    features, sums = np.empty((len(fractions), hats + 1)), np.empty(hats + 1)
    columns, metric, distances = np.zeros((3, 2 * n)), np.zeros((3, 3)), np.empty(n)
    near = np.empty(n, np.uint32)
    for frame in range(len(fractions)):
        _sorted_columns(fractions[frame], columns)
        _fill_metric(cells[frame], metric)
        sums[:], wall = 0, 0.0
        for i in range(n):
            count = 0
            for j in range(_distances_ahead(columns, i, windows[frame], metric, distances)):
                place = min(distances[j] * bins.scale + bins.offset, last)
                near[count] = np.uint32(place)
                count += place < last  # a branch here would be mispredicted half the time
            for index in near[:count]:
                knot, share = bins.left_knot[index], bins.right_share[index]
                sums[knot] += 1 - share
                sums[knot + np.uint32(1)] += share
                wall += bins.wall[index]
        sums[hats] = wall  # in the place of the last knot, which has no coefficient
        features[frame] = sums
    return features
