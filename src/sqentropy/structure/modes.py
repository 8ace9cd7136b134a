"""The wavevectors that a periodic box allows."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sqentropy.core.boxes import ball_volume, cell_matrix
from sqentropy.core.errors import InputError
from sqentropy.core.wording import option

MAX_MODES = 30_000_000

# Keeps a mode that lies on the cutoff itself from being lost to rounding.
_CUTOFF_SLACK = 1 + 1e-12


def expected_mode_count(box: ArrayLike, q_max: float) -> float:
    """About how many modes `Modes.within` would hold, without building them."""
    cell = cell_matrix(box)
    return float(abs(np.linalg.det(cell)) * ball_volume(q_max / (2 * np.pi), len(cell)) / 2)


@dataclass(frozen=True, eq=False)
class Modes:
    """The wavevectors that fit a periodic box, one of each pair (q, -q).

        q = 2 pi m . inverse(cell)^T, for vectors m of integers.

    Attributes:
        indices: The vectors m, shape (M, d), in lexicographic order. The first nonzero component of
            each is positive.
        cell: The box's edge vectors, one per row, shape (d, d).

    Example:
        >>> import numpy as np, sqentropy
        >>> modes = sqentropy.Modes.within([2 * np.pi, 2 * np.pi], q_max=1.5)
        >>> modes.indices.tolist(), modes.q.round(2).tolist()
        ([[0, 1], [1, -1], [1, 0], [1, 1]], [1.0, 1.41, 1.0, 1.41])
    """

    indices: NDArray[np.int32]
    cell: NDArray[np.float64]

    @classmethod
    def within(cls, box: ArrayLike, q_max: float, max_modes: int = MAX_MODES) -> "Modes":
        """The modes with 0 < |q| <= q_max, in 1/length, of a box of d lengths or (d, d) edges."""
        cell = cell_matrix(box)
        if not 0 < q_max < math.inf:
            raise InputError(f"q_max must be positive and finite, not {q_max}")
        reach = np.floor(q_max * _CUTOFF_SLACK * np.linalg.norm(cell, axis=1) / (2 * np.pi))
        # A box thinner than a wavelength holds more modes than its volume suggests.
        count = max(expected_mode_count(cell, q_max), float(np.prod(2 * reach + 1)) / 16)
        if count > max_modes:
            raise InputError(
                f"q_max = {q_max:g} needs about {count:.3g} modes in this box, "
                f"over the limit of {max_modes:,}: lower {option('q_max')}"
            )
        indices = _half_ball(reach.astype(int), 2 * np.pi * np.linalg.inv(cell).T, q_max)
        if not len(indices):
            raise InputError(f"q_max = {q_max:g} is below the box's smallest wavenumber: raise it")
        return cls(indices, cell)

    def __len__(self) -> int:
        return len(self.indices)

    @property
    def dim(self) -> int:
        return len(self.cell)

    @property
    def wavevectors(self) -> NDArray[np.float64]:
        """Shape (M, d), in radians per length."""
        return self.indices.astype(float) @ (2 * np.pi * np.linalg.inv(self.cell).T)

    @cached_property
    def q(self) -> NDArray[np.float64]:
        """The wavenumbers |q|, shape (M,), in radians per length."""
        return np.linalg.norm(self.wavevectors, axis=1)


def _half_ball(
    reach: NDArray[np.int64], reciprocal: NDArray[np.float64], q_max: float
) -> NDArray[np.int32]:
    if len(reach) == 1:
        return np.arange(1, reach[0] + 1, dtype=np.int32)[:, None]
    axes = [np.arange(-r, r + 1, dtype=np.int32) for r in reach[1:]]
    slab = np.stack(np.meshgrid(np.int32(0), *axes, indexing="ij"), axis=-1).reshape(-1, len(reach))
    slab_vectors = slab @ reciprocal
    pieces = []
    for first in range(reach[0] + 1):
        vectors = slab_vectors + first * reciprocal[0]
        inside = np.einsum("ij,ij->i", vectors, vectors) <= (q_max * _CUTOFF_SLACK) ** 2
        if first == 0:
            inside[: len(slab) // 2 + 1] = False  # the origin, and the partners of the rest
        piece = slab[inside]
        piece[:, 0] = first
        pieces.append(piece)
    return np.concatenate(pieces)
