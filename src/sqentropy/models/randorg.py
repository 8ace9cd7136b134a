"""2D random organization: overlapping disks are kicked to a uniform point of a small disk."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.jit import borrowing_kernel, inline
from sqentropy.core.simd.vector import (
    LANES,
    aligned_zeros,
    as_unsigned,
    load,
    repeat,
    sqrt,
    store,
    unsigned_to_real,
    where,
)
from sqentropy.models.catalog import StatePoint
from sqentropy.models.kernels.lanes import (
    Lanes,
    Runs,
    busy,
    make_runs,
    out_of_steps,
    run_in_lanes,
    tally,
)
from sqentropy.models.kernels.overlaps import mark_by_cells, mark_by_pairs
from sqentropy.models.kernels.random import draw_words, random_offset

KICK_RADIUS = 0.5

# Testing all pairs wins until N exceeds this many particles for each lane in use.
_PAIRS_UP_TO = 100


def evolve(
    point: StatePoint,
    positions: NDArray[np.uint32],
    streams: NDArray[np.uint32],
    steps: int,
    resume: bool = False,
) -> Runs:
    """Advance `positions` (K, N, 2) in place until absorbed or for `steps` steps."""
    runs = make_runs(positions, streams, steps)
    use_cells = point.n > _PAIRS_UP_TO * min(len(positions), LANES)
    words = aligned_zeros((2 * point.n, LANES), np.uint32)
    touching = aligned_zeros((point.n, LANES), np.int32)
    run_in_lanes(_run, runs, (1 << 32) / point.length, use_cells, words, touching)
    return runs


@borrowing_kernel
def _run(
    runs: Runs,
    lanes: Lanes,
    diameter: float,
    use_cells: bool,
    words: NDArray[np.uint32],
    touching: NDArray[np.int32],
) -> None:
    # The pair test borrows the space of the random words, which are drawn after it.
    packed, nearest = words[: len(touching)], words[len(touching) :]
    while busy(lanes):
        if use_cells:
            mark_by_cells(lanes, diameter, touching)
        else:
            mark_by_pairs(lanes.coordinates, diameter, packed, nearest, touching)
        draw_words(lanes.streams, words)
        radius = KICK_RADIUS * diameter
        tally(runs, lanes, _kick(lanes.coordinates, touching, words, radius, out_of_steps(lanes)))


@inline
def _kick(
    coordinates: NDArray[np.uint32],
    touching: NDArray[np.int32],
    words: NDArray[np.uint32],
    radius: float,
    resting: Any,
) -> Any:
    """Kick the marked particles. Returns their number."""
    active = repeat(np.int32(0))
    for i in range(len(touching)):
        marked = load(touching, i)
        distance = sqrt(unsigned_to_real(load(words, 2 * i))) * (radius / (1 << 16))
        dx, dy = random_offset(where((marked == 0) | resting, 0, distance), load(words, 2 * i + 1))
        store(coordinates, 2 * i, load(coordinates, 2 * i) + as_unsigned(dx))
        store(coordinates, 2 * i + 1, load(coordinates, 2 * i + 1) + as_unsigned(dy))
        active = active + marked
    return active
