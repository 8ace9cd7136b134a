"""The 1D shear model of Corte et al.: particles that a shear cycle brings together are kicked.

Particles stay in cyclic order, so only neighbours need testing. Inside the kernel the box is
2^30 long and positions are not wrapped into it, so that they compare as signed integers.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.jit import borrowing_kernel, inline
from sqentropy.core.simd.packing import CAN_PERMUTE
from sqentropy.core.simd.vector import (
    LANES,
    aligned_zeros,
    any_lane,
    load,
    maximum,
    minimum,
    nearest_integer,
    repeat,
    store,
    where,
)
from sqentropy.models.catalog import StatePoint
from sqentropy.models.kernels.lanes import (
    IDLE,
    Lanes,
    Runs,
    busy,
    make_runs,
    out_of_steps,
    run_in_lanes,
    tally,
)
from sqentropy.models.kernels.random import draw_normals
from sqentropy.models.kernels.shear_packed import (
    Packed,
    find_colliding,
    in_order,
    kick_and_sort_nearby,
    make_packed,
    pack_words,
    words_to_kicks,
)

KICK_VARIANCE = 0.5

_SPARE_BITS = 2
_PERIOD = 1 << (32 - _SPARE_BITS)

# With fewer particles, packing the kicks costs more than it saves. It moves eight lanes at a time,
# and with sixteen it was slower up to N = 1000, on a Zen 5.
_PACKED_FROM = 48 if LANES == 8 else math.inf


def evolve(
    point: StatePoint,
    positions: NDArray[np.uint32],
    streams: NDArray[np.uint32],
    steps: int,
    resume: bool = False,
) -> Runs:
    """Advance `positions` (K, N, 1) in place until absorbed or for `steps` steps."""
    assert point.control is not None
    diameter = _PERIOD / point.length
    ahead = round(min(diameter * (1 + point.control), _PERIOD + 1))
    behind = ahead if point.contact == "mutual" else round(diameter)
    runs = make_runs(positions, streams, steps)
    x = runs.coordinates
    if not resume:
        x.sort(axis=1)
    x >>= _SPARE_BITS
    if resume:
        # Kicks go to particles by their rank, so the one that came first must stay first.
        x[:, 1:] += np.logical_or.accumulate(x[:, 1:] < x[:, :-1], axis=1) * np.uint32(_PERIOD)
    kicks = aligned_zeros((point.n + point.n % 2, LANES), np.int32)  # normals come in pairs
    packed = make_packed(point.n) if CAN_PERMUTE and point.n >= _PACKED_FROM else None
    run_in_lanes(_run, runs, ahead, behind, diameter * math.sqrt(KICK_VARIANCE), kicks, packed)
    x <<= _SPARE_BITS
    return runs


@borrowing_kernel
def _run(
    runs: Runs,
    lanes: Lanes,
    ahead: int,
    behind: int,
    deviation: float,
    kicks: NDArray[np.int32],
    packed: Packed | None,
) -> None:
    x = lanes.coordinates.view(np.int32)
    while busy(lanes):
        _recentre(x)
        resting = out_of_steps(lanes)
        # Numba drops the first branch, which needs AVX2, if `packed` is None.
        if packed is not None and not any_lane(resting):
            # An idle lane reaches nothing, and so costs no normals.
            occupied = load(lanes.run, 0) > IDLE
            store(packed.reaches, 0, where(occupied, repeat(np.int32(ahead)), 0))
            store(packed.reaches, 1, where(occupied, repeat(np.int32(behind)), 0))
            find_colliding(x, _PERIOD, lanes.active, packed)
            words_to_kicks(packed, pack_words(lanes.streams, packed), deviation)
            active, is_sorted = load(lanes.active, 0), kick_and_sort_nearby(x, _PERIOD, packed)
        else:
            draw_normals(lanes.streams, deviation, kicks)
            _withhold(kicks, resting)
            active = _kick_colliding(x, kicks, ahead, behind)
            is_sorted = _sort_nearby(x)
        if not is_sorted:
            _insertion_sort(x)
        _sort_across_seam(x)
        tally(runs, lanes, active)


@inline
def _withhold(kicks: NDArray[np.int32], resting: Any) -> None:
    if any_lane(resting):
        for i in range(len(kicks)):
            store(kicks, i, where(resting, 0, load(kicks, i)))


@inline
def _recentre(x: NDArray[np.int32]) -> None:
    """Shift a lane that has drifted by whole periods, before its positions can overflow."""
    first = load(x, 0)
    if any_lane((first < -_PERIOD) | (first > _PERIOD // 4)):
        shift = (first + 7 * _PERIOD // 8) & -_PERIOD
        for i in range(len(x)):
            store(x, i, load(x, i) - shift)


@inline
def _kick_colliding(x: NDArray[np.int32], kicks: NDArray[np.int32], ahead: int, behind: int) -> Any:
    """Kick, all at once, each particle with a neighbour in reach. Returns their number."""
    last = len(x) - 1
    here = load(x, 0)
    seam = here + _PERIOD - load(x, last)
    gap_behind = seam
    active = repeat(np.float32(0))  # as a real number, the count is one masked addition
    for i in range(last):
        following = load(x, i + 1)
        collides = (following - here < ahead) | (gap_behind < behind)
        store(x, i, where(collides, here + load(kicks, i), here))
        active = where(collides, active + 1, active)
        here, gap_behind = following, following - here
    collides = (seam < ahead) | (gap_behind < behind)
    store(x, last, where(collides, here + load(kicks, last), here))
    return nearest_integer(where(collides, active + 1, active))


@inline
def _sort_nearby(x: NDArray[np.int32]) -> bool:
    """Two passes of a bubble sort in one, without a branch. Returns whether they sufficed."""
    runner_up, largest = in_order(load(x, 0), load(x, 1))
    placed, signs = runner_up - _PERIOD // 2, repeat(np.int32(0))
    for i in range(2, len(x)):
        smaller, largest = in_order(largest, load(x, i))
        smallest, runner_up = in_order(runner_up, smaller)
        store(x, i - 2, smallest)
        placed, signs = smallest, signs | (smallest - placed)
    store(x, len(x) - 2, runner_up)
    store(x, len(x) - 1, largest)
    return not any_lane(signs < 0)


@inline
def _exchange(x: NDArray[np.int32], lower: int, upper: int, shift: int) -> bool:
    """Order x[lower] and x[upper] + shift. Returns whether any lane had them crossed."""
    first, second = load(x, lower), load(x, upper) + shift
    store(x, lower, minimum(first, second))
    store(x, upper, maximum(first, second) - shift)
    return any_lane(second < first)


@inline
def _sink(x: NDArray[np.int32], i: int) -> None:
    while i > 0 and _exchange(x, i - 1, i, 0):
        i -= 1


@inline
def _insertion_sort(x: NDArray[np.int32]) -> None:
    for i in range(1, len(x)):
        if any_lane(load(x, i) < load(x, i - 1)):
            _sink(x, i)


@inline
def _sort_across_seam(x: NDArray[np.int32]) -> None:
    """Restore cyclic order where the last particle has passed the first one's periodic image."""
    last = len(x) - 1
    while _exchange(x, last, 0, _PERIOD):
        i = 0
        while i < last - 1 and _exchange(x, i, i + 1, 0):
            i += 1
        _sink(x, last)
