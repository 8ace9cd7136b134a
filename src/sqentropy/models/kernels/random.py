"""Random numbers: one xoshiro128+ stream for each realisation, seeded by SplitMix64.

Both generators are from Blackman and Vigna, ACM Trans. Math. Softw. 47, 36 (2021). They
recommend this variant for floating-point numbers, in which its weak lowest bits carry no weight.
"""

import hashlib
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.jit import borrowing_kernel, inline, kernel
from sqentropy.core.simd.functions import direction, minus_log2_uniform
from sqentropy.core.simd.vector import (
    LANES,
    as_real,
    as_signed,
    keep_out_of_line,
    load,
    nearest_integer,
    sqrt,
    store,
)

STATE_WORDS = 4

_TWO_LN2 = 2 * math.log(2)


def splitmix64(seed: int, indices: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The outputs at the given places of the SplitMix64 sequence that starts from `seed`."""
    z = np.uint64(seed) + (indices + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


def make_streams(seed: int, name: str, first: int, count: int) -> NDArray[np.uint32]:
    """Generator states, shape (count, 4), for realisations first, first + 1, ... of `name`."""
    key = hashlib.sha256(f"{seed}/{name}".encode()).digest()
    indices = np.arange(first, first + count, dtype=np.uint64)
    halves = [splitmix64(int.from_bytes(key[i : i + 8], "little"), indices) for i in (0, 8)]
    return np.stack(halves, axis=1).view(np.uint32)


@inline
def _rotate_left(word: Any, bits: int) -> Any:
    return (word << bits) | (word >> (32 - bits))


@inline
def load_state(states: NDArray[np.uint32]) -> Any:
    return load(states, 0), load(states, 1), load(states, 2), load(states, 3)


@inline
def store_state(states: NDArray[np.uint32], state: Any) -> None:
    for row in range(STATE_WORDS):
        store(states, row, state[row])


@inline
def next_word(state: Any) -> tuple[Any, Any]:
    """One step of xoshiro128+ in every lane: 32 random bits, and the new state."""
    a, b, c, d = state
    word = a + d
    c, d = c ^ a, d ^ b
    return word, (a ^ d, b ^ c, c ^ (b << 9), _rotate_left(d, 11))


@inline
def draw_words(states: NDArray[np.uint32], words: NDArray[np.uint32]) -> None:
    """Fill each row of `words` with the next output of the states (4, LANES)."""
    state = load_state(states)
    for row in range(len(words)):
        word, state = next_word(state)
        store(words, row, word)
    store_state(states, state)


@inline
def random_offset(radius: Any, word: Any) -> tuple[Any, Any]:
    """The nearest integer x and y at this radius, in the direction that a random word picks."""
    x, y = direction(word)
    return nearest_integer(radius * x), nearest_integer(radius * y)


@inline
def squared_radius(word: Any, deviation: float) -> Any:
    """The square of Box and Muller's radius, for a random word."""
    return minus_log2_uniform(word) * (deviation * deviation * _TWO_LN2)


@borrowing_kernel
def draw_normals(states: NDArray[np.uint32], deviation: float, out: NDArray[np.int32]) -> None:
    """Fill the even number of rows of `out` with rounded normals, by the Box-Muller method.

    The smallest uniform number is 2^-32, so the tails reach 6.66 deviations.
    """
    keep_out_of_line()
    state = load_state(states)
    # Two short loops overlap better in the processor than one long chain of dependent steps.
    for pair in range(len(out) // 2):
        word, state = next_word(state)
        store(out, 2 * pair, as_signed(squared_radius(word, deviation)))
    for pair in range(len(out) // 2):
        word, state = next_word(state)
        first, second = random_offset(sqrt(as_real(load(out, 2 * pair))), word)
        store(out, 2 * pair, first)
        store(out, 2 * pair + 1, second)
    store_state(states, state)


@kernel
def uniform_words(streams: NDArray[np.uint32], count: int) -> NDArray[np.uint32]:
    """The next `count` outputs of every stream, shape (K, count). Advances the streams."""
    out = np.empty((len(streams), count), dtype=np.uint32)
    states = np.zeros((STATE_WORDS, LANES), dtype=np.uint32)
    words = np.empty((count, LANES), dtype=np.uint32)
    for first in range(0, len(streams), LANES):
        used = min(LANES, len(streams) - first)
        for lane in range(used):
            for row in range(STATE_WORDS):
                states[row, lane] = streams[first + lane, row]
        draw_words(states, words)
        for lane in range(used):
            for row in range(STATE_WORDS):
                streams[first + lane, row] = states[row, lane]
            for row in range(count):
                out[first + lane, row] = words[row, lane]
    return out
