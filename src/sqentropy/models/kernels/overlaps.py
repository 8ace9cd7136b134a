"""Finds the overlapping disks in each lane, in two ways that give the very same answer.

`coordinates` has x of particle i in row 2i and y in row 2i + 1. `touching` gets 1 or 0 in row i.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.jit import inline, kernel
from sqentropy.core.simd.vector import (
    LANES,
    any_lane,
    as_signed,
    load,
    minimum,
    packed_distance_squared,
    repeat,
    store,
    to_real,
    where,
)
from sqentropy.models.kernels.lanes import IDLE, Lanes

_FAR = 0xFFFFFFFF

# Cutting both points to 16 bits changes their distance by less than sqrt(2) units.
_COARSE_ERROR = 1.5


@inline
def _nearest_coarse(packed: NDArray[np.uint32], nearest: NDArray[np.uint32]) -> None:
    """Squared distance to the nearest neighbour. Two particles a pass halves the stores."""
    n = len(packed)
    for i in range(n):
        store(nearest, i, repeat(np.uint32(_FAR)))
    for i in range(0, n - 1, 2):
        first, second = load(packed, i), load(packed, i + 1)
        between = packed_distance_squared(first, second)
        near_first = minimum(load(nearest, i), between)
        near_second = minimum(load(nearest, i + 1), between)
        for j in range(i + 2, n):
            other = load(packed, j)
            to_first = packed_distance_squared(first, other)
            to_second = packed_distance_squared(second, other)
            near_first, near_second = minimum(near_first, to_first), minimum(near_second, to_second)
            store(nearest, j, minimum(load(nearest, j), minimum(to_first, to_second)))
        store(nearest, i, near_first)
        store(nearest, i + 1, near_second)


@inline
def _touches_any(coordinates: NDArray[np.uint32], i: int, contact_squared: np.float32) -> Any:
    x, y = load(coordinates, 2 * i), load(coordinates, 2 * i + 1)
    touches = repeat(np.int32(0))
    for j in range(len(coordinates) // 2):
        if j != i:
            dx = to_real(as_signed(load(coordinates, 2 * j) - x))
            dy = to_real(as_signed(load(coordinates, 2 * j + 1) - y))
            touches = where(dx * dx + dy * dy < contact_squared, 1, touches)
    return touches


@inline
def mark_by_pairs(
    coordinates: NDArray[np.uint32],
    diameter: float,
    packed: NDArray[np.uint32],
    nearest: NDArray[np.uint32],
    touching: NDArray[np.int32],
) -> None:
    """O(N^2), all lanes at once: every pair at 16 bits, and the doubtful particles again at 32."""
    for i in range(len(packed)):
        x, y = load(coordinates, 2 * i), load(coordinates, 2 * i + 1)
        store(packed, i, (x >> 16) | (y & 0xFFFF0000))
    _nearest_coarse(packed, nearest)
    coarse = diameter / (1 << 16)
    surely = int(max(coarse - _COARSE_ERROR, 0) ** 2)
    possibly = min(int((coarse + _COARSE_ERROR) ** 2) + 1, _FAR)
    for i in range(len(packed)):
        distance = load(nearest, i)
        if any_lane(distance - surely < possibly - surely):  # unsigned, so it tests both ends
            store(touching, i, _touches_any(coordinates, i, np.float32(diameter * diameter)))
        else:
            store(touching, i, where(distance < surely, repeat(np.int32(1)), 0))


@kernel
def mark_by_cells(lanes: Lanes, diameter: float, touching: NDArray[np.int32]) -> None:
    """O(N), lane by lane: a cell list."""
    n = len(touching)
    side = max(1, min(int((1 << 32) / (diameter * 1.000001)), 2 * int(math.sqrt(n))))
    points = np.empty((n, 2), dtype=np.uint32)
    marks = np.empty(n, dtype=np.int32)
    for lane in range(LANES):
        if lanes.run[lane] == IDLE:
            continue
        for i in range(n):
            points[i, 0] = lanes.coordinates[2 * i, lane]
            points[i, 1] = lanes.coordinates[2 * i + 1, lane]
        _mark_one_lane(points, side, np.float32(diameter * diameter), marks)
        for i in range(n):
            touching[i, lane] = marks[i]


@inline
def _mark_one_lane(
    points: NDArray[np.uint32], side: int, contact_squared: np.float32, marks: NDArray[np.int32]
) -> None:
    """Test each particle against those already filed in the nine cells around it, then file it."""
    latest = np.full((side, side), -1, dtype=np.int32)
    earlier = np.empty(len(points), dtype=np.int32)
    for i in range(len(points)):
        x, y = np.int64(points[i, 0]), np.int64(points[i, 1])
        row, column = (x * side) >> 32, (y * side) >> 32
        marks[i] = 0
        # Index -1 is the last cell, so these ranges wrap at both edges.
        for r in (row - 1, row, row + 1 - side):
            for c in (column - 1, column, column + 1 - side):
                j = latest[r, c]
                while j >= 0:
                    dx = np.float32(np.int32(points[j, 0] - x))
                    dy = np.float32(np.int32(points[j, 1] - y))
                    touch = dx * dx + dy * dy < contact_squared
                    marks[i] |= touch
                    marks[j] |= touch
                    j = earlier[j]
        earlier[i], latest[row, column] = latest[row, column], i
