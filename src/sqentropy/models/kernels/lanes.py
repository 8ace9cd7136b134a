"""Runs many realisations side by side, one in each vector lane.

The data layout, for every dynamic model:

- A coordinate is a 32-bit fraction of the box, so periodic wrapping is integer overflow.
- `Runs` holds the realisations, one per row. `Lanes` holds the LANES of them now in progress,
  one per column, so that row i is coordinate i of all of them and loads as one vector.
- A lane has its own random stream and draws for every particle at every step, so a realisation
  does not depend on its lane or its neighbours.
- A realisation that is absorbed or out of steps hands its lane to the next one waiting. Its last
  step moved nothing, so it gives back that step's random numbers, and can be resumed.

A model's kernel is a loop that, while `busy`, makes a step and passes its count of active
particles to `tally`. `run_in_lanes` calls it.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.jit import borrowing_kernel, inline
from sqentropy.core.simd.vector import (
    LANES,
    aligned_zeros,
    any_lane,
    as_unsigned,
    load,
    store,
    where,
)
from sqentropy.models.kernels.random import STATE_WORDS, load_state, store_state

IDLE = -1

# A kernel returns after this many steps times coordinates, so that Python can see an interrupt.
_WORK_PER_CALL = 1 << 20


class Runs(NamedTuple):
    """K realisations, which a kernel advances in place by up to `limit` steps."""

    coordinates: NDArray[np.uint32]  # (K, N d)
    streams: NDArray[np.uint32]  # (K, 4)
    limit: int
    absorbed: NDArray[np.bool_]
    steps: NDArray[np.int64]  # made so far
    moves: NDArray[np.int64]  # active particles, summed over those steps


class Lanes(NamedTuple):
    coordinates: NDArray[np.uint32]  # (N d, LANES)
    streams: NDArray[np.uint32]  # (4, LANES)
    streams_before: NDArray[np.uint32]  # as they were before the last step
    run: NDArray[np.int32]  # the row of `Runs` in each lane, or IDLE
    steps_left: NDArray[np.int32]
    moves: NDArray[np.uint32]
    active: NDArray[np.int32]  # active particles at the last step
    queue: NDArray[np.int64]  # [the next run waiting, busy lanes, steps left in this call]


def make_runs(positions: NDArray[np.uint32], streams: NDArray[np.uint32], limit: int) -> Runs:
    count = len(positions)
    return Runs(
        positions.reshape(count, -1, copy=False),
        streams,
        int(limit),
        np.zeros(count, dtype=bool),
        np.zeros(count, dtype=np.int64),
        np.zeros(count, dtype=np.int64),
    )


def run_in_lanes(step_loop: Callable[..., None], runs: Runs, *parameters: Any) -> None:
    """Call `step_loop(runs, lanes, *parameters)` until every realisation has ended."""
    lanes = Lanes(
        aligned_zeros((runs.coordinates.shape[1], LANES), np.uint32),
        aligned_zeros((STATE_WORDS, LANES), np.uint32),
        aligned_zeros((STATE_WORDS, LANES), np.uint32),
        np.full(LANES, IDLE, dtype=np.int32),
        np.zeros(LANES, dtype=np.int32),
        np.zeros(LANES, dtype=np.uint32),
        np.zeros(LANES, dtype=np.int32),
        np.zeros(3, dtype=np.int64),
    )
    for lane in range(LANES):
        _admit(runs, lanes, lane)
    while lanes.queue[1]:
        lanes.queue[2] = _WORK_PER_CALL // len(lanes.coordinates) + 1
        step_loop(runs, lanes, *parameters)


@borrowing_kernel
def _admit(runs: Runs, lanes: Lanes, lane: int) -> None:
    run = lanes.queue[0]
    if run == len(runs.coordinates):
        return
    lanes.queue[0] += 1
    lanes.queue[1] += 1
    lanes.run[lane], lanes.steps_left[lane] = run, runs.limit
    for row in range(len(lanes.coordinates)):
        lanes.coordinates[row, lane] = runs.coordinates[run, row]
    for row in range(STATE_WORDS):
        lanes.streams[row, lane] = runs.streams[run, row]


@borrowing_kernel
def _hand_over(runs: Runs, lanes: Lanes) -> None:
    for lane in range(LANES):
        run = lanes.run[lane]
        if run == IDLE:
            continue
        runs.moves[run] += lanes.moves[lane]
        lanes.moves[lane] = 0
        if lanes.active[lane] > 0 and lanes.steps_left[lane] >= 0:
            continue
        runs.absorbed[run] = lanes.active[lane] == 0
        runs.steps[run] = runs.limit - lanes.steps_left[lane] - 1
        for row in range(len(lanes.coordinates)):
            runs.coordinates[run, row] = lanes.coordinates[row, lane]
        for row in range(STATE_WORDS):
            runs.streams[run, row] = lanes.streams_before[row, lane]
        lanes.run[lane] = IDLE
        lanes.queue[1] -= 1
        _admit(runs, lanes, lane)


@inline
def busy(lanes: Lanes) -> bool:
    store_state(lanes.streams_before, load_state(lanes.streams))
    lanes.queue[2] -= 1
    return lanes.queue[1] > 0 and lanes.queue[2] >= 0


@inline
def out_of_steps(lanes: Lanes) -> Any:
    """The lanes whose last step only looks for overlaps, and must move nothing."""
    return load(lanes.steps_left, 0) == 0


@inline
def tally(runs: Runs, lanes: Lanes, active: Any) -> None:
    """Record a step that found `active` particles in each lane, and refill the lanes that end."""
    occupied = load(lanes.run, 0) > IDLE
    moves = load(lanes.moves, 0) + as_unsigned(where(out_of_steps(lanes), 0, active))
    steps_left = load(lanes.steps_left, 0) - 1
    store(lanes.moves, 0, moves)
    store(lanes.steps_left, 0, where(occupied, steps_left, -1))
    near_overflow = moves > 1 << 31
    if any_lane(occupied & ((active == 0) | (steps_left < 0) | near_overflow)):
        store(lanes.active, 0, active)
        _hand_over(runs, lanes)
