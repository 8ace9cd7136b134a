"""Turn configurations into rows of 8-bit pixels, with the particles in a fixed order."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

LEVELS = 255  # the paper's floor(255 x / L), in Appendix B

_HILBERT_BITS = 8  # a grid as fine as the grey levels


def digitise(fixed: NDArray[np.uint32]) -> NDArray[np.uint8]:
    """floor(255 x) of fractions x in 32-bit fixed point."""
    return ((fixed * np.uint64(LEVELS)) >> np.uint64(32)).astype(np.uint8)


def to_fixed_point(fractions: NDArray) -> NDArray[np.uint32]:
    """Fractions in [0, 1] times 2^32; one that was rounded up to 1 stays at the top."""
    if fractions.dtype == np.uint32:
        return fractions
    return np.minimum(fractions.astype(float) * 2.0**32, 2.0**32 - 1).astype(np.uint32)


@cache
def hilbert_steps(bits: int = _HILBERT_BITS) -> NDArray[np.uint32]:
    """The step at which a Hilbert curve visits each cell [x, y] of a grid of side 2^bits."""
    steps = np.zeros((1, 1), np.uint32)
    for _ in range(bits):
        quarter = steps.size
        steps = np.block(
            [[steps.T, steps + quarter], [steps[::-1, ::-1].T + 3 * quarter, steps + 2 * quarter]]
        )
    return steps


def _in_order(fixed: NDArray[np.uint32], keys: NDArray) -> NDArray[np.uint8]:
    count, n, dim = fixed.shape
    order = np.argsort(keys, axis=1) + n * np.arange(count)[:, np.newaxis]
    return digitise(fixed).reshape(-1, dim).take(order, axis=0).reshape(count, -1)


def pixels_by_x(fixed: NDArray[np.uint32]) -> NDArray[np.uint8]:
    """A row (x1, y1, x2, y2, ...) for each (N, d) configuration, in order of x."""
    if fixed.shape[2] == 1:
        return digitise(np.sort(fixed[:, :, 0], axis=1))
    return _in_order(fixed, fixed[:, :, 0])


def pixels_by_hilbert_curve(fixed: NDArray[np.uint32]) -> NDArray[np.uint8]:
    """Like `pixels_by_x`, in order along a Hilbert curve, and by x within one of its cells."""
    cells = fixed >> (32 - _HILBERT_BITS)
    steps = hilbert_steps().take((cells[:, :, 0] << _HILBERT_BITS) | cells[:, :, 1])
    return _in_order(fixed, (steps << 16) | (fixed[:, :, 0] >> 16))
