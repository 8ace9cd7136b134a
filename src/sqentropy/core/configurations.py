"""Sampled configurations, held as 32-bit fractions of the box."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

FULL_TURN = 2.0**32


@dataclass(frozen=True, eq=False)
class Configurations:
    """K realisations of N particles in d dimensions, each sorted by x."""

    fixed_point: NDArray[np.uint32]  # (K, N, d); 2^32 is the box length
    box: tuple[float, ...]
    absorbed: NDArray[np.bool_]  # (K,)
    steps: int  # the most that any realisation was allowed
    steady: bool | None = None  # by the stopping rule; None if that was not applied

    def __len__(self) -> int:
        return len(self.absorbed)

    @property
    def positions(self) -> NDArray[np.float64]:
        """Positions in [0, L), shape (K, N, d)."""
        return self.fixed_point * (np.array(self.box) / FULL_TURN)

    @staticmethod
    def join(parts: Iterable["Configurations"], count: int) -> "Configurations":
        """Concatenate `count` realisations, holding only one part at a time besides the result."""
        whole, filled = None, 0
        for part in parts:
            if whole is None:
                empty = np.empty((count, *part.fixed_point.shape[1:]), dtype=np.uint32)
                whole = replace(part, fixed_point=empty, absorbed=np.empty(count, dtype=bool))
            whole.fixed_point[filled : filled + len(part)] = part.fixed_point
            whole.absorbed[filled : filled + len(part)] = part.absorbed
            filled += len(part)
        if whole is None or filled != count:
            raise ValueError(f"expected {count} realisations, got {filled}")
        return whole


def sort_by_x(fixed_point: NDArray[np.uint32]) -> NDArray[np.uint32]:
    """Order the particles of each realisation (K, N, d) by their first coordinate."""
    if fixed_point.shape[2] == 1:
        return np.sort(fixed_point, axis=1)
    # Sorting keys that carry the index is faster than argsort, and settles ties the same anywhere.
    keys = fixed_point[:, :, 0].astype(np.uint64) << np.uint64(32)
    keys |= np.arange(fixed_point.shape[1], dtype=np.uint64)
    keys.sort(axis=1)
    return np.take_along_axis(fixed_point, keys.astype(np.uint32)[:, :, None], axis=1)
