import os
import subprocess
import sys

import numpy as np

from sqentropy.core.jit import kernel
from sqentropy.core.simd.packing import lane_bits, only_lanes, pack, packed_size, unpack
from sqentropy.core.simd.vector import LANES, load, store


@kernel
def _there_and_back(words, packed, spread):
    end = 0
    for row in range(len(words) // LANES):
        bits = lane_bits(load(words, row) > 50)
        pack(packed, end, bits, load(words, row))
        store(spread, row, only_lanes(bits, unpack(packed, end, bits)))
        end += packed_size(bits)
    return end


def test_packing_keeps_the_chosen_lanes_in_order():
    words = np.random.default_rng(1).integers(0, 100, 4096, dtype=np.uint32)
    packed, spread = np.zeros(len(words) + LANES, np.uint32), np.empty_like(words)
    end = _there_and_back(words, packed, spread)
    np.testing.assert_array_equal(packed[:end], words[words > 50])
    np.testing.assert_array_equal(spread, np.where(words > 50, words, 0))


def test_packing_works_with_avx_switched_off():
    subprocess.run(
        [sys.executable, __file__], env=os.environ | {"NUMBA_ENABLE_AVX": "0"}, check=True
    )


if __name__ == "__main__":
    test_packing_keeps_the_chosen_lanes_in_order()
