"""Density modes rho(q), the sum over particles of exp(-i q . r)."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sqentropy.core.configurations import FULL_TURN
from sqentropy.core.errors import InputError
from sqentropy.structure.fourier_grid import GridTransform
from sqentropy.structure.fourier_tiles import TiledProduct

# Frames are converted to float64 this many coordinates at a time.
_CHUNK_COORDINATES = 1 << 16


class DensityModes:
    """Computes rho(q) at fixed integer `indices` (those of a `Modes`) for frame after frame.

    Positions are fractions of the box edges, so one instance serves a box that changes shape:
    either floats, which may lie outside [0, 1), or uint32, in which 2^32 is the whole edge.
    Their number may change from call to call. An instance serves one thread at a time.

    A frame's |rho|^2 does not depend on the other frames in the call. It is within 1e-4 of a
    float64 direct sum, relative to its own value, except where most modes of a large system have
    S < 1e-4, as in a lattice: there only the longest of those waves are that exact.
    """

    def __init__(self, indices: NDArray[np.int32]) -> None:
        self._indices = np.ascontiguousarray(indices, dtype=np.int32)
        self._extent = tuple(int(np.ptp(axis)) + 1 for axis in self._indices.T)

    def amplitudes(self, fractions: ArrayLike) -> NDArray[np.complex128]:
        """rho(q) of one frame of shape (N, d)."""
        frames = self._checked(np.asarray(fractions)[None])
        return self._method(frames.shape[1]).amplitudes(_in_unit_box(frames)[0])

    def power(self, fractions: ArrayLike) -> NDArray[np.float64]:
        """|rho(q)|^2 summed over frames of shape (K, N, d)."""
        frames = self._checked(np.asarray(fractions))
        count, n, dim = frames.shape
        size = _CHUNK_COORDINATES // max(n * dim, 1) + 1
        chunks = (_in_unit_box(frames[first : first + size]) for first in range(0, count, size))
        return self._method(n).power(chunks, n)

    def _checked(self, frames: NDArray[Any]) -> NDArray[Any]:
        dim = len(self._extent)
        if frames.ndim != 3 or frames.shape[2] != dim:
            raise InputError(f"a frame must have shape (N, {dim}), not {frames.shape[1:]}")
        return frames

    def _method(self, n: int) -> TiledProduct | GridTransform:
        size = n, len(self._indices), self._extent
        return self._tiles if TiledProduct.cost(*size) <= GridTransform.cost(*size) else self._grid

    @cached_property
    def _tiles(self) -> TiledProduct:
        return TiledProduct(self._indices)

    @cached_property
    def _grid(self) -> GridTransform:
        return GridTransform(self._indices)


def _in_unit_box(frames: NDArray[Any]) -> NDArray[np.float64]:
    if frames.dtype == np.uint32:
        return np.multiply(frames, 1 / FULL_TURN, order="C")
    if not np.isfinite(frames).all():
        raise InputError("positions must be finite")
    return np.subtract(frames, np.floor(frames), dtype=np.float64, order="C")
