"""The loop over near pairs that `distances.py` runs.

The cell is cut into compartments at least as wide as the reach. Each is copied into one run with
half of its neighbours. Vectors find the distances along that run and pack those within reach side
by side, without a branch. Only these are then counted, one by one.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.configurations import FULL_TURN
from sqentropy.core.jit import inline, kernel
from sqentropy.core.simd.packing import lane_bits, pack, packed_size
from sqentropy.core.simd.vector import (
    LANES,
    as_real,
    as_signed,
    as_unsigned,
    load,
    multiply_add,
    sqrt,
    store,
    to_real,
)

Words = NDArray[np.uint32]

MOST_TYPES = 16
_TYPE_BITS = MOST_TYPES - 1
_WAITING = 1024  # pairs that are counted in one go, and stay in the fastest cache
_HOME = 13  # the middle of 3 x 3 x 3 compartments: those before it are one of each opposite two


@inline
def _sort(frame: Any, labels: Words, grid: Any, homes: Words, starts: Any, points: Words) -> None:
    """Write three coordinates and the label of each particle, in the order of the compartments."""
    n, dim = frame.shape
    for home in range(len(starts)):
        starts[home] = 0
    for i in range(n):
        home = 0
        for axis in range(dim):
            word = np.int64(np.rint(frame[i, axis] * FULL_TURN)) & 0xFFFFFFFF
            home = home * grid[axis] + (word * grid[axis] >> 32)
        homes[i] = home
        starts[home] += 1
    for home in range(1, len(starts)):
        starts[home] += starts[home - 1]
    for i in range(n):
        starts[homes[i]] -= 1
        place = np.uint32(starts[homes[i]])
        for axis in range(dim):
            points[axis, place] = np.int64(np.rint(frame[i, axis] * FULL_TURN))
        points[3, place] = labels[i]


@inline
def _gather(points: Words, starts: Any, grid: Any, home: int, near: Words) -> int:
    """Copy half of the neighbouring compartments, and then this one. Return how many particles."""
    x, y, z = home // (grid[1] * grid[2]), home // grid[2] % grid[1], home % grid[2]
    size = 0
    for step in range(_HOME + 1):
        other = 0
        for axis, at, by in (
            (0, x, step // 9 - 1),
            (1, y, step // 3 % 3 - 1),
            (2, z, step % 3 - 1),
        ):
            if by and grid[axis] == 1:
                break
            to = at + by
            other = other * grid[axis] + to + grid[axis] * ((to < 0) - (to == grid[axis]))
        else:
            first, count = starts[other], starts[other + 1] - starts[other]
            for row in range(4):
                for k in range(count):
                    near[row, np.uint64(size + k)] = points[row, np.uint64(first + k)]
            size += count
    return size


@inline
def _tally(
    found: Words, pairs: Words, size: int, types: int, table: Any, counts: Any, least: Any
) -> None:
    """Count the packed squares of distances, or keep the least for each two types."""
    for row in range((size + LANES - 1) // LANES):
        store(found, row, as_unsigned(sqrt(as_real(load(found, row)))))
    if len(least):
        for k in range(size):
            least[pairs[k]] = min(least[pairs[k]], np.uint32(found[k]).view(np.float32))
    elif types == 1:
        scale, offset, last = table[0, 0], table[1, 0], table[2, 0]
        for k in range(size):
            found[k] = np.int32(min(np.uint32(found[k]).view(np.float32) * scale + offset, last))
        for k in range(size):
            counts[found[k]] += 1
        counts[np.int64(last)] = 0
    else:
        for k in range(size):
            pair = pairs[k]
            place = np.uint32(found[k]).view(np.float32) * table[0, pair] + table[1, pair]
            counts[np.uint32(np.int32(min(place, table[2, pair])))] += place < table[2, pair]


@kernel
def sweep(
    fractions: NDArray[np.float64],
    metrics: NDArray[np.float32],
    grid: NDArray[np.int64],
    labels: Words,
    types: int,
    table: NDArray[np.float64],
    counts: NDArray[np.int64],
    least: NDArray[np.float64],
) -> None:
    """Add the pairs within reach to `counts`, or lower `least` to them if that is not empty.

    `metrics` are lower triangles, which turn differences of 32-bit fractions into vectors in units
    of the reach. They and `counts` have one row, or one for each frame. A label is a particle's
    type plus MOST_TYPES times its group. The scales, offsets and last bins in `table`, and
    `least`, are indexed by one type plus MOST_TYPES times the other.
    """
    n, compartments = fractions.shape[1], grid[0] * grid[1] * grid[2]
    room = (n // LANES + 1) * LANES
    points, near = np.zeros((4, room), np.uint32), np.zeros((4, room), np.uint32)
    waiting = np.zeros((2, room + _WAITING + 2 * LANES), np.uint32)
    homes, starts = np.empty(n, np.uint32), np.empty(compartments + 1, np.int64)
    found, pairs, xs, ys, zs, marks = waiting[0], waiting[1], near[0], near[1], near[2], near[3]
    for frame in range(len(fractions)):
        _sort(fractions[frame], labels, grid, homes, starts, points)
        m, histogram = metrics[frame % len(metrics)], counts[frame % len(counts)]
        xx, yx, yy, zx, zy, zz = m[0, 0], m[1, 0], m[1, 1], m[2, 0], m[2, 1], m[2, 2]
        size, left = 0, n
        for home in range(compartments):
            own = starts[home + 1] - starts[home]
            end = _gather(points, starts, grid, home, near) if own else 0
            for i in range(end - own, end):
                x0, y0, z0, label = xs[i], ys[i], zs[i], marks[i]
                kind = (label & _TYPE_BITS) * MOST_TYPES
                for row in range((i + LANES - 1) // LANES):
                    x = to_real(as_signed(load(xs, row) - x0))
                    y = to_real(as_signed(load(ys, row) - y0))
                    z = to_real(as_signed(load(zs, row) - z0))
                    x = multiply_add(x, xx, multiply_add(y, yx, z * zx))
                    y, z = multiply_add(y, yy, z * zy), z * zz
                    square = multiply_add(x, x, multiply_add(y, y, z * z))
                    others = load(marks, row)
                    bits = lane_bits((square < 1) & ((others ^ label) > _TYPE_BITS))
                    bits &= (1 << min(i - row * LANES, LANES)) - 1  # only the particles before i
                    pack(found, size, bits, as_unsigned(square))
                    if types > 1:
                        pack(pairs, size, bits, (others & _TYPE_BITS) | kind)
                    size += packed_size(bits)
                left -= 1
                if size >= _WAITING or not left:
                    _tally(found, pairs, size, types, table, histogram, least)
                    size = 0
