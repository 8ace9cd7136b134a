import numpy as np

from sqentropy.core.jit import kernel
from sqentropy.core.simd.functions import cos_sin, direction, minus_log2_uniform
from sqentropy.core.simd.vector import LANES, aligned_zeros, load, store


@kernel
def _evaluate(words, out):
    rows = len(words) // LANES
    for row in range(rows):
        word = load(words, row)
        results = (*cos_sin(word), *direction(word), minus_log2_uniform(word))
        for which in range(len(results)):
            store(out, which * rows + row, results[which])


def evaluate():
    """Random words, and those on either side of each power of two and each quarter turn."""
    edges = np.append(2 ** np.arange(33), 3 << 30)[:, None] + np.arange(-8, 8)
    words = np.append(edges, np.random.default_rng(1).integers(0, 2**32, 1 << 18)).astype(np.uint32)
    out = np.empty((5, len(words)), dtype=np.float32)
    _evaluate(words, out)
    return words, out.astype(float)


def test_cos_sin():
    words, (cosine, sine, *_) = evaluate()
    angle = 2 * np.pi * (words / 2**32)
    assert abs(np.array([cosine - np.cos(angle), sine - np.sin(angle)])).max() < 3e-7


def test_direction():
    words, (_, _, x, y, _) = evaluate()
    angle = np.pi * ((words & (2**23 - 1)) / 2**23 - 0.5)
    expected = np.where(words >> 31, -1, 1) * np.cos(angle) + 1j * np.sin(angle)
    assert abs(x + 1j * y - expected).max() < 1e-5


def test_minus_log2_uniform():
    words, (*_, value) = evaluate()
    assert value.min() >= 0
    assert abs(value + np.log2((words | 1) / 2**32)).max() < 1e-5


def test_aligned_zeros():
    array = aligned_zeros((3, LANES), np.float64)
    assert array.ctypes.data % 4096 == 0
    np.testing.assert_array_equal(array, np.zeros((3, LANES)))
