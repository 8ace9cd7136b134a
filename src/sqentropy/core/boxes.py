"""The geometry of a periodic box, whose cell has an edge vector in each row."""

import math
from itertools import product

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
    if not _plainly_solid(cell) and (
        not np.isfinite(cell).all() or np.linalg.matrix_rank(cell) < len(cell)
    ):
        raise InputError(f"the box {cell.tolist()} has no finite, nonzero volume")
    return cell


def _plainly_solid(cell: NDArray[np.float64]) -> bool:
    """A quick test that most cells pass, for trajectories whose box changes in every frame."""
    if len(cell) < 3:
        return False
    a, b, c, d, e, f, g, h, i = values = cell.ravel().tolist()
    size = math.hypot(*values)
    volume = a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)
    return abs(volume) > 1e-9 * size * size * size


def cell_from_angles(lengths: ArrayLike, degrees: ArrayLike) -> NDArray[np.float64]:
    """The cell with its first edge along x and its second in the xy plane."""
    alpha, beta, gamma = np.sin(np.radians(90 - np.asarray(degrees, dtype=float)))  # cosines
    with np.errstate(invalid="ignore", divide="ignore"):
        upright = np.sqrt(1 - gamma**2)
        tilt = (alpha - beta * gamma) / upright
        edges = [[1, 0, 0], [gamma, upright, 0], [beta, tilt, np.sqrt(1 - beta**2 - tilt**2)]]
    sizes = np.asarray(lengths, dtype=float)[:, None]
    return np.where(sizes == 0, 0, sizes * np.array(edges))


def reduced_cell(cell: NDArray[np.float64], periodic: tuple[bool, ...]) -> NDArray[np.float64]:
    """The cell with the shortest edges that repeats as this one does (Minkowski's reduction)."""
    cell, axes = cell.copy(), np.flatnonzero(periodic)
    shortened = len(axes) > 1
    while shortened:
        shortened = False
        for axis in axes:
            others = cell[axes[axes != axis]]
            near = np.rint(np.linalg.lstsq(others.T, cell[axis])[0])
            choices = cell[axis] - (near + list(product((0, -1, 1), repeat=len(others)))) @ others
            best = choices[np.argmin((choices**2).sum(axis=1))]
            if best @ best < (1 - 1e-4) * cell[axis] @ cell[axis]:
                cell[axis], shortened = best, True
    return cell


def ball_volume(radius: ArrayLike, dim: int) -> NDArray[np.float64]:
    """Length, area or volume within `radius` of a point."""
    return math.pi ** (dim / 2) / math.gamma(dim / 2 + 1) * np.asarray(radius, dtype=float) ** dim


def box_widths(cells: NDArray[np.float64]) -> NDArray[np.float64]:
    """The distances between opposite faces of each cell."""
    return 1 / np.linalg.norm(np.linalg.inv(cells), axis=-2)
