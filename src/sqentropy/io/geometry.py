"""Settling the dimension, the box and the boundaries of frames, whatever their source."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sqentropy.core.boxes import cell_matrix
from sqentropy.core.errors import InputError
from sqentropy.core.frames import Batch, RawFrames

BOUNDARIES = ("periodic", "open")

_FLAT = 1e-9
# Further out than this many box lengths, a double no longer resolves a particle's phase.
_FARTHEST = 1e9
_EXTREME = 1e50


def box_matrix(box: ArrayLike, dim: int) -> NDArray[np.float64]:
    """A cell from one length, a length per axis, Lx Ly Lz xy xz yz, or a matrix, flat or not."""
    try:
        values = np.asarray(box, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"the box is not an array of numbers ({error})") from error
    if values.ndim == 2 and len(values) == len(values.T) <= 3:
        return values
    if values.ndim > 1 or values.size not in (1, 2, 3, 4, 6, 9):
        raise InputError(
            f"a box is 1 to 3 lengths, Lx Ly Lz xy xz yz, or a matrix, not shape {values.shape}"
        )
    if values.size <= 3:
        if np.any(values < 0):
            raise InputError(f"box lengths must be positive, not {values.tolist()}")
        return np.diag(np.full(dim, values.item()) if values.size == 1 else values)
    if values.size != 6:
        return values.reshape((2, 2) if values.size == 4 else (3, 3))
    lx, ly, lz, xy, xz, yz = values
    if np.all((values[3:] >= 45) & (values[3:] <= 135)):
        raise InputError(
            "the last three numbers of the box look like angles, but are read as the tilts "
            "xy xz yz: give the nine components of the edge vectors instead"
        )
    return np.array([[lx, 0, 0], [xy, ly, 0], [xz, yz, lz]])


class Geometry:
    """Turns raw frames into checked ones. The first frames settle which axes count."""

    def __init__(self, box: ArrayLike | None, dim: int | None, boundary: str | None) -> None:
        if dim not in (None, 1, 2, 3):
            raise InputError(f"the dimension must be 1, 2 or 3, not {dim}")
        if boundary not in (None, *BOUNDARIES):
            raise InputError(f"the boundary must be periodic or open, not {boundary!r}")
        self._box, self._dim, self.boundary = box, dim, boundary
        self._axes: list[int] = []
        self._flat: list[int] = []
        self._width = 0
        self.warnings: dict[str, str] = {}

    def settle(self, raw: RawFrames) -> Batch:
        positions = self._select_axes(raw.positions)
        periodic = self._periodic(raw)
        cell = self._stated_cell(raw)
        if cell is None:
            if self.boundary == "periodic" or (raw.box_request and any(periodic)):
                raise InputError(
                    f"the box is missing ({raw.box_request or 'periodic boundaries need one'}): "
                    "give --box Lx Ly Lz [xy xz yz], or --boundary open if it is not periodic"
                )
            cell, periodic = np.eye(len(periodic)), (False,) * len(periodic)
        if not all(periodic):
            cell = self._window(positions, cell, periodic)
        cell = cell_matrix(cell)
        if not 1 / _EXTREME < np.abs(cell).max() < _EXTREME:
            raise InputError("the box's size is beyond 1e-50 to 1e50: use another unit of length")
        if max(positions.max(), -positions.min()) > _FARTHEST * np.abs(cell).max():
            raise InputError("a coordinate is over 1e9 box lengths from the origin")
        types = None if raw.types is None else np.asarray(raw.types)
        if types is not None and types.shape != positions.shape[1:2]:
            raise InputError(f"there are {types.size} types for {positions.shape[1]} particles")
        return Batch(positions, cell, types, periodic)

    def _select_axes(self, positions: NDArray[Any]) -> NDArray[np.float64]:
        if not self._axes:
            self._choose_axes(positions)
        if positions.shape[2] != self._width:
            raise InputError(f"has {positions.shape[2]} coordinates, after {self._width} before")
        if self._flat and not set(self._flat) <= set(_flat_axes(positions)):
            raise InputError("the particles leave the plane or line of the first frame: give --dim")
        if len(self._axes) < self._width:
            positions = positions[:, :, self._axes]
        return np.ascontiguousarray(positions, dtype=float)

    def _choose_axes(self, positions: NDArray[Any]) -> None:
        self._width = positions.shape[2]
        flat = _flat_axes(positions)
        spread = [axis for axis in range(self._width) if axis not in flat]
        if positions.shape[1] == 1:
            spread, flat = flat, []
        if not spread:
            raise InputError("all the particles are at one point")
        if self._dim is None or self._dim == len(spread):
            self._axes, self._flat = spread, flat if self._dim is None else []
        elif self._dim > self._width:
            raise InputError(
                f"--dim {self._dim} needs more than the {self._width} coordinates given"
            )
        else:
            self._axes = list(range(self._dim))
            if self._dim < len(spread):
                kept = " and ".join("xyz"[: self._dim])
                self.warnings["projected"] = f"the positions were projected on {kept}"

    def _periodic(self, raw: RawFrames) -> tuple[bool, ...]:
        if self.boundary is not None:
            return (self.boundary == "periodic",) * len(self._axes)
        flags = np.atleast_1d(raw.periodic)
        if len(flags) > 1 and len(flags) <= max(self._axes):
            raise InputError(f"there are {len(flags)} periodicity flags for {self._width} axes")
        return tuple(bool(flags[axis if len(flags) > 1 else 0]) for axis in self._axes)

    def _stated_cell(self, raw: RawFrames) -> NDArray[np.float64] | None:
        stored = None if raw.cell is None or not np.any(raw.cell) else raw.cell
        if self._box is None:
            return None if stored is None else self._fit(stored)
        cell = self._fit(self._box)
        if stored is not None and not np.allclose(self._fit(stored), cell, rtol=1e-4):
            self.warnings["replaced"] = "--box replaced a different box that the frames state"
        return cell

    def _fit(self, box: ArrayLike) -> NDArray[np.float64]:
        dim = len(self._axes)
        cell = box_matrix(box, dim)
        if len(cell) < dim:
            raise InputError(
                f"the box has {len(cell)} dimensions and the positions {dim}: "
                f"complete --box, or give --dim {len(cell)}"
            )
        return cell if len(cell) == dim else cell[np.ix_(self._axes, self._axes)]

    def _window(
        self, positions: NDArray[np.float64], cell: NDArray[np.float64], periodic: tuple[bool, ...]
    ) -> NDArray[np.float64]:
        """The cell, with its open edges fitted to the particles unless the user gave them."""
        cell = cell.copy()
        is_open = ~np.array(periodic)
        for axis in np.flatnonzero(is_open & ~cell.any(axis=1)):
            cell[axis, axis] = 1
        points = positions.reshape(-1, len(cell))
        spans = np.ptp(points @ np.linalg.inv(cell_matrix(cell)), axis=0)
        if self._box is not None:
            if np.any(spans[is_open] > 1.02):
                raise InputError("the particles span more than --box, whose edges are open")
        elif len(points) < 2:
            raise InputError("one particle cannot show the size of an open region: give --box")
        else:
            # The outermost of n uniform points fall short of the edges by 1/(n + 1) each.
            cell[is_open] *= spans[is_open, None] * (len(points) + 1) / (len(points) - 1)
            size = " by ".join(f"{length:.5g}" for length in np.linalg.norm(cell, axis=1))
            self.warnings.setdefault(
                "guessed",
                f"the box was guessed from the extent of the particles, at first {size}, and the "
                "density with it. They must fill it evenly: give --box if it is known",
            )
        axes = ", ".join("xyz"[self._axes[axis]] for axis in np.flatnonzero(is_open))
        self.warnings["open"] = (
            f"the edges along {axes} are open, not periodic: they blur S(q) and fill in its small "
            "values, which moves the entropy towards 0, the more so the smaller the region"
        )
        return cell


def _flat_axes(positions: NDArray[Any]) -> list[int]:
    spans = np.ptp(positions, axis=1).max(axis=0)
    return np.flatnonzero(spans <= _FLAT * spans.max()).tolist()
