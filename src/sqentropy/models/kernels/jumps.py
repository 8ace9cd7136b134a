"""Jumps a random stream ahead by a fixed number of words, so two stretches can be drawn at once.

A step of xoshiro is linear in the bits of its state, and so is any number of steps. The state
after a jump is therefore the exclusive or of one table entry for each four bits of the state.
"""

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.jit import borrowing_kernel
from sqentropy.core.simd.vector import LANES, keep_out_of_line
from sqentropy.models.kernels.random import STATE_WORDS, uniform_words

_DIGITS = 8  # of four bits, in a word


def jump_table(words: int) -> NDArray[np.uint64]:
    """For each word of the state, digit and value: where that digit alone leads."""
    states = np.zeros((STATE_WORDS, _DIGITS, 16, STATE_WORDS), np.uint32)
    for word in range(STATE_WORDS):
        states[word, :, :, word] = np.arange(16) << 4 * np.arange(_DIGITS)[:, None]
    for done in range(0, words, 1024):
        uniform_words(states.reshape(-1, STATE_WORDS), min(words - done, 1024))
    return states.view(np.uint64).ravel()


@borrowing_kernel
def jump(table: NDArray[np.uint64], states: NDArray[np.uint32], out: NDArray[np.uint32]) -> None:
    """Put in `out` the states (4, LANES) as they will be after the table's number of words."""
    keep_out_of_line()
    for lane in range(LANES):
        low = high = np.uint64(0)
        for word in range(STATE_WORDS):
            bits = np.uint64(states[word, lane])
            for digit in range(_DIGITS):
                value = (bits >> np.uint64(4 * digit)) & np.uint64(15)
                entry = np.uint64(32 * (_DIGITS * word + digit)) + value + value
                low, high = low ^ table[entry], high ^ table[entry + np.uint64(1)]
        out[0, lane], out[1, lane] = low, low >> np.uint64(32)
        out[2, lane], out[3, lane] = high, high >> np.uint64(32)
