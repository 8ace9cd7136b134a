"""The geometry of a periodic box, whose cell has an edge vector in each row."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sqentropy.core.errors import InputError


def cell_matrix(box: ArrayLike) -> NDArray[np.float64]:
    """The box as a (d, d) matrix with an edge vector per row, from d lengths or such a matrix."""
    cell = np.atleast_1d(np.asarray(box, dtype=float))
    if cell.ndim == 1:
        if not np.all(cell > 0):
            raise InputError(f"box lengths must be positive, not {cell.tolist()}")
        cell = np.diag(cell)
    if cell.shape not in {(1, 1), (2, 2), (3, 3)}:
        raise InputError(f"a box is 1 to 3 lengths or a square matrix, not shape {np.shape(box)}")
    if not np.isfinite(cell).all() or np.linalg.matrix_rank(cell) < len(cell):
        raise InputError(f"the box {cell.tolist()} has no finite, nonzero volume")
    return cell


def ball_volume(radius: ArrayLike, dim: int) -> NDArray[np.float64]:
    """Length, area or volume within `radius` of a point."""
    return math.pi ** (dim / 2) / math.gamma(dim / 2 + 1) * np.asarray(radius, dtype=float) ** dim


def box_widths(cells: NDArray[np.float64]) -> NDArray[np.float64]:
    """The distances between opposite faces of each cell."""
    return 1 / np.linalg.norm(np.linalg.inv(cells), axis=-2)
