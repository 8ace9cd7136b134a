"""A step of the shear model that turns random words into normals only where particles collide.

It gives the very kicks of `draw_normals`, in which particles 2p and 2p + 1 share a radius and an
angle. Every word is drawn, but those of the colliding pairs are packed side by side, whatever
their lanes, and only these go through the logarithm and the sine.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.jit import borrowing_kernel, inline
from sqentropy.core.simd.packing import BITS, lane_bits, only_lanes, pack, packed_size, unpack
from sqentropy.core.simd.vector import (
    LANES,
    aligned_zeros,
    any_lane,
    as_real,
    as_signed,
    as_unsigned,
    keep_out_of_line,
    load,
    maximum,
    minimum,
    repeat,
    sqrt,
    store,
    where,
)
from sqentropy.models.kernels.jumps import jump, jump_table
from sqentropy.models.kernels.random import (
    STATE_WORDS,
    load_state,
    next_word,
    random_offset,
    squared_radius,
    store_state,
)

_JUMP_FROM = 400  # particles


class Packed(NamedTuple):
    """Scratch space. Each number of the first two arrays has a bit for each lane."""

    particles: NDArray[Any]  # in which a particle collides
    pairs: NDArray[Any]  # in which either particle of a pair does
    radii: NDArray[np.uint32]  # packed words, which become the kicks of each pair's first particle
    angles: NDArray[np.uint32]  # and of its second
    reaches: NDArray[np.int32]  # a row for ahead and one for behind
    jumps: NDArray[np.uint64]  # from a step's radii to its angles; empty where that does not pay
    jumped: NDArray[np.uint32]


def make_packed(n: int) -> Packed:
    pairs = -(-n // 2)
    return Packed(
        np.zeros(2 * pairs, BITS),
        np.zeros(pairs, BITS),
        aligned_zeros(((pairs + 1) * LANES,), np.uint32),
        aligned_zeros(((pairs + 1) * LANES,), np.uint32),
        aligned_zeros((2, LANES), np.int32),
        jump_table(pairs) if n >= _JUMP_FROM else np.empty(0, np.uint64),
        aligned_zeros((STATE_WORDS, LANES), np.uint32),
    )


@borrowing_kernel
def find_colliding(
    x: NDArray[np.int32], period: int, active: NDArray[np.int32], packed: Packed
) -> None:
    """Mark the particles that have a neighbour in reach, and count them in `active`."""
    keep_out_of_line()
    particles, pairs, last = packed.particles, packed.pairs, len(x) - 1
    ahead, behind = load(packed.reaches, 0), load(packed.reaches, 1)
    here, count = load(x, 0), repeat(np.int32(0))
    gap_behind = seam = here + period - load(x, last)
    for i in range(last):
        following = load(x, i + 1)
        collides = (following - here < ahead) | (gap_behind < behind)
        particles[i] = lane_bits(collides)
        count = count - where(collides, repeat(np.int32(-1)), 0)
        here, gap_behind = following, following - here
    collides = (seam < ahead) | (gap_behind < behind)
    particles[last] = lane_bits(collides)
    store(active, 0, where(collides, count + 1, count))
    for pair in range(len(pairs)):
        pairs[pair] = particles[2 * pair] | particles[2 * pair + 1]


@inline
def _pack_word(words: NDArray[np.uint32], end: int, bits: int, state: Any) -> Any:
    word, state = next_word(state)
    pack(words, end, bits, word)
    return state


@borrowing_kernel
def pack_words(streams: NDArray[np.uint32], packed: Packed) -> int:
    """Draw a step's words, and keep those of the colliding pairs. Returns their number."""
    keep_out_of_line()
    pairs, state, end = packed.pairs, load_state(streams), 0
    if len(packed.jumps):
        # The angles follow the radii in the stream. Two generators at once keep the processor
        # busier than one, each of whose steps waits for the last.
        radii_state = state
        jump(packed.jumps, streams, packed.jumped)
        state = load_state(packed.jumped)
        for pair in range(len(pairs)):
            bits = pairs[pair]
            radii_state = _pack_word(packed.radii, end, bits, radii_state)
            state = _pack_word(packed.angles, end, bits, state)
            end += packed_size(bits)
    else:
        for words in (packed.radii, packed.angles):
            end = 0
            for pair in range(len(pairs)):
                bits = pairs[pair]
                state = _pack_word(words, end, bits, state)
                end += packed_size(bits)
    store_state(streams, state)
    return end


@borrowing_kernel
def words_to_kicks(packed: Packed, count: int, deviation: float) -> None:
    keep_out_of_line()
    radii, angles, rows = packed.radii, packed.angles, (count + LANES - 1) // LANES
    for row in range(rows):
        store(radii, row, as_unsigned(squared_radius(load(radii, row), deviation)))
    for row in range(rows):
        first, second = random_offset(sqrt(as_real(load(radii, row))), load(angles, row))
        store(radii, row, as_unsigned(first))
        store(angles, row, as_unsigned(second))


@inline
def in_order(first: Any, second: Any) -> tuple[Any, Any]:
    return minimum(first, second), maximum(first, second)


@inline
def _kicked(x: NDArray[np.int32], i: int, kicks: Any, end: int, bits: int, packed: Packed) -> Any:
    return load(x, i) + as_signed(only_lanes(packed.particles[i], unpack(kicks, end, bits)))


@inline
def _kicked_pair(x: NDArray[np.int32], pair: int, end: int, packed: Packed) -> tuple[Any, Any, int]:
    """A pair's new positions in order, and where the next pair's kicks are packed."""
    bits = packed.pairs[pair]
    low, high = in_order(
        _kicked(x, 2 * pair, packed.radii, end, bits, packed),
        _kicked(x, 2 * pair + 1, packed.angles, end, bits, packed),
    )
    return low, high, end + packed_size(bits)


@borrowing_kernel
def kick_and_sort_nearby(x: NDArray[np.int32], period: int, packed: Packed) -> bool:
    """Move the particles, merging each pair with the two before. Returns whether that sorted x."""
    keep_out_of_line()
    runner_up, largest, end = _kicked_pair(x, 0, 0, packed)
    placed, signs = runner_up - period // 2, repeat(np.int32(0))
    for pair in range(1, len(x) // 2):
        low, high, end = _kicked_pair(x, pair, end, packed)
        smallest, low = in_order(runner_up, low)
        high, largest = in_order(largest, high)
        signs = signs | (smallest - placed)
        placed, runner_up = in_order(low, high)
        store(x, 2 * pair - 2, smallest)
        store(x, 2 * pair - 1, placed)
    last = len(x) - 1
    if len(x) % 2:
        odd = _kicked(x, last, packed.radii, end, packed.pairs[last // 2], packed)
        odd, largest = in_order(largest, odd)
        smallest, runner_up = in_order(runner_up, odd)
        store(x, last - 2, smallest)
        signs = signs | (smallest - placed)
    store(x, last - 1, runner_up)
    store(x, last, largest)
    return not any_lane(signs < 0)
