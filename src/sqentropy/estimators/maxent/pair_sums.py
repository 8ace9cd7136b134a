"""Sums over the pairs of stored frames, in double precision and for any N."""

import numpy as np

from sqentropy.core.boxes import box_widths
from sqentropy.core.jit import inline, kernel, reordering_kernel
from sqentropy.estimators.maxent.basis import PairBasis
from sqentropy.estimators.maxent.mixture import JoinedBins, Kinds, Mixture, kinds_of
from sqentropy.estimators.maxent.reweighting import Array


def closest_approach(fractions: Array, cells: Array, cutoff: float, split: int = 0) -> float:
    """The least distance of a pair in any frame, or `cutoff` if that is less.

    With `split`, a pair must join one of the first so many particles to one of the rest.
    """
    sides = (np.arange(fractions.shape[1]) < split).astype(np.uint8)
    return _closest(np.ascontiguousarray(fractions), sides, cells, box_widths(cells)[:, 0], cutoff)


def pair_features(fractions: Array, cells: Array, basis: PairBasis | Mixture) -> Array:
    """Per frame, each hat summed over pairs and then the wall's energy: shape (K, M + 1)."""
    mixture = Mixture.of(basis)
    kinds = kinds_of(mixture.shares, fractions.shape[1])
    windows = mixture.cutoff / box_widths(cells)[:, 0]
    sums = _features(fractions, kinds, cells, windows, mixture.bins)
    return sums[:, np.append(mixture.free_knots, True)]


@inline
def _sorted_columns(frame: Array, kinds: Kinds, columns: Array, sorted_kinds: Kinds) -> None:
    """Order along the first axis, so that a particle's neighbours ahead are a short run."""
    first = frame[:, 0] % 1
    order = np.argsort(first)
    n = len(frame)
    for i in range(n):
        for axis in range(1, frame.shape[1]):
            columns[axis, i] = columns[axis, n + i] = frame[order[i], axis]
        columns[0, i] = first[order[i]]
        columns[0, n + i] = first[order[i]] + 1
        sorted_kinds[i] = sorted_kinds[n + i] = kinds[order[i]]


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
def _closest(fractions: Array, sides: Kinds, cells: Array, widths: Array, least: float) -> float:
    n, any_pair = fractions.shape[1], not sides.any()
    columns, metric, distances = np.zeros((3, 2 * n)), np.zeros((3, 3)), np.empty(n)
    side = np.empty(2 * n, np.uint8)
    for frame in range(len(fractions)):
        _sorted_columns(fractions[frame], sides, columns, side)
        _fill_metric(cells[frame], metric)
        for i in range(n):
            for j in range(_distances_ahead(columns, i, least / widths[frame], metric, distances)):
                if any_pair or side[i] != side[i + 1 + j]:
                    least = min(least, distances[j])
    return least


@kernel
def _features(
    fractions: Array, kinds: Kinds, cells: Array, windows: Array, bins: JoinedBins
) -> Array:
    """Per frame, the sum at every knot, and then the wall's energy."""
    n, knots = fractions.shape[1], bins.left_knot[-1] + 2
    features, sums = np.empty((len(fractions), knots + 1)), np.empty(knots + 1)
    columns, metric, distances = np.zeros((3, 2 * n)), np.zeros((3, 3)), np.empty(n)
    near, kind = np.empty(n, np.uint32), np.empty(2 * n, np.uint8)
    places, types = np.empty(n, np.int32), len(bins.scale)
    scale, offset, last = bins.scale.ravel(), bins.offset.ravel(), bins.last.ravel()
    for frame in range(len(fractions)):
        _sorted_columns(fractions[frame], kinds, columns, kind)
        _fill_metric(cells[frame], metric)
        sums[:], wall = 0, 0.0
        for i in range(n):
            reach = _distances_ahead(columns, i, windows[frame], metric, distances)
            count, row, ahead = 0, types * kind[i], kind[i + 1 :]
            for j in range(reach):
                pair = np.uint32(row + ahead[j])
                place = distances[j] * scale[pair] + offset[pair]
                places[j] = np.int64(place) if place < last[pair] else -1
            for j in range(reach):
                near[count] = places[j]
                count += places[j] >= 0  # a branch here would be mispredicted half the time
            for index in near[:count]:
                knot, share = bins.left_knot[index], bins.right_share[index]
                sums[knot] += 1 - share
                sums[knot + np.uint32(1)] += share
                wall += bins.wall[index]
        sums[knots] = wall
        features[frame] = sums
    return features
