"""Settling the dimension, the box and the boundaries of frames, whatever their source."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sqentropy.core.boxes import cell_matrix
from sqentropy.core.errors import InputError
from sqentropy.core.frames import Batch, RawFrames
from sqentropy.core.wording import Caveat, option

BOUNDARIES = ("periodic", "open")

_FLAT = 1e-9
# A layer thinner than this share of the spacing within it is flat but for rounding.
_THIN = 0.01
_THIN_IN_BOX = 0.05
_FEWEST_TO_LOOK_THIN = 6
_MOST_ELONGATED = 1e8
_EMPTIEST = 1e4  # times the extent of the particles
# Further out than this many box lengths, a double no longer resolves a particle's phase.
_FARTHEST = 1e9
_EXTREME = 1e50
_FIRST_FRAMES = 4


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


def check_scale(cell: NDArray[np.float64], farthest: float) -> None:
    size = max(map(abs, cell.ravel().tolist()))
    if not 1 / _EXTREME < size < _EXTREME:
        raise InputError("the box's size is beyond 1e-50 to 1e50: use another unit of length")
    if farthest > _FARTHEST * size:
        raise InputError("a coordinate is over 1e9 box lengths from the origin")


class Geometry:
    """Turns raw frames into checked ones. The first frames settle which axes count."""

    def __init__(self, box: ArrayLike | None, dim: int | None, boundary: str | None) -> None:
        if dim not in (None, 1, 2, 3):
            raise InputError(f"the dimension must be 1, 2 or 3, not {dim}")
        if boundary not in (None, *BOUNDARIES):
            raise InputError(f"the boundary must be periodic or open, not {boundary!r}")
        self._box, self._dim, self.boundary = box, dim, boundary
        self.axes: list[int] = []
        self._flat: list[int] = []
        self._width = 0
        self.warnings: dict[str, str] = {}

    @property
    def sizes_open_edges(self) -> bool:
        """Whether the user gave their lengths. If not, they are left as unit vectors."""
        return self._box is not None

    def settle(self, raw: RawFrames, farthest: float, numbers: range, starts_file: bool) -> Batch:
        """`farthest` is the largest coordinate, in size."""
        is_first = not self.axes
        positions = self._select_axes(raw)
        periodic = self._periodic(raw)
        cell = self._stated_cell(raw)
        if cell is None:
            if self.boundary == "periodic" or (raw.box_request and any(periodic)):
                raise InputError(
                    f"the box is missing ({raw.box_request or 'periodic boundaries need one'}): "
                    f"give {option('box')} Lx Ly Lz [xy xz yz], or {option('boundary', 'open')} "
                    "if it is not periodic"
                )
            cell, periodic = np.eye(len(periodic)), (False,) * len(periodic)
        if not all(periodic):
            cell = self._open_edges(positions, cell, periodic)
        cell = cell_matrix(cell)
        if all(periodic) or self.sizes_open_edges:
            check_scale(cell, farthest)
            if is_first:
                _refuse_absurd(cell, positions)
        types = None if raw.types is None else np.asarray(raw.types)
        about = (raw.sites, numbers, starts_file, raw.length_unit, raw.narrowing)
        return Batch(positions, cell, types, periodic, *about)

    def _select_axes(self, raw: RawFrames) -> NDArray[np.float64]:
        positions = raw.positions
        if not self.axes:
            self._choose_axes(raw)
        if positions.shape[2] != self._width:
            raise InputError(f"has {positions.shape[2]} coordinates, after {self._width} before")
        if self._flat and not set(self._flat) <= set(self._flat_axes(raw, leeway=5)):
            raise InputError(
                f"the particles leave the plane or line of the first frame: give {option('dim')}"
            )
        if len(self.axes) < self._width:
            positions = positions[:, :, self.axes]
        return np.ascontiguousarray(positions, dtype=float)

    def _flat_axes(self, raw: RawFrames, leeway: float = 1) -> list[int]:
        positions, (_, n, width) = raw.positions, raw.positions.shape
        spans = _extents(positions)
        flat = spans <= _FLAT * spans.max()
        if n < _FEWEST_TO_LOOK_THIN or flat.all():
            return np.flatnonzero(flat).tolist()
        lengths = np.full(width, np.inf)
        if (box := raw.cell if self._box is None else self._box) is not None:
            stated = np.abs(box_matrix(box, width).diagonal()[:width])
            lengths[: len(stated)] = np.where(stated > 0, stated, np.inf)
        for axis in np.flatnonzero(np.isfinite(lengths) & (spans > 0.99 * lengths)):
            # Noise about 0 is wrapped to both faces of the box.
            offsets = positions[..., axis] - positions[:, :1, axis]
            offsets = offsets - lengths[axis] * np.rint(offsets / lengths[axis])
            is_wrapped = spans[axis] < 1.01 * lengths[axis]
            spans[axis] = np.ptp(offsets, axis=1).max() if is_wrapped else lengths[axis]
        wider: list[float] = []
        for axis in np.argsort(-spans):
            spacing = (np.prod(wider) / n) ** (1 / len(wider)) if wider else 0
            flat[axis] |= spans[axis] < leeway * min(_THIN * spacing, _THIN_IN_BOX * lengths[axis])
            wider += [] if flat[axis] else [spans[axis]]
        return np.flatnonzero(flat).tolist()

    def _choose_axes(self, raw: RawFrames) -> None:
        positions = raw.positions
        self._width = positions.shape[2]
        flat = self._flat_axes(raw)
        spread = [axis for axis in range(self._width) if axis not in flat]
        if positions.shape[1] == 1:
            spread, flat = flat, []
        if not spread:
            raise InputError("all the particles are at one point")
        if self._dim is None or self._dim == len(spread):
            self.axes, self._flat = spread, flat if self._dim is None else []
        elif self._dim > self._width:
            raise InputError(
                f"{option('dim', self._dim)} needs more than the {self._width} coordinates given"
            )
        else:
            self.axes = list(range(self._dim))
            if self._dim < len(spread):
                kept = " and ".join("xyz"[: self._dim])
                self.warnings["projected"] = Caveat(
                    "projected", f"the positions were projected on {kept}"
                )

    def _periodic(self, raw: RawFrames) -> tuple[bool, ...]:
        if self.boundary is not None:
            return (self.boundary == "periodic",) * len(self.axes)
        if isinstance(raw.periodic, bool):
            return (raw.periodic,) * len(self.axes)
        flags = np.atleast_1d(raw.periodic)
        if len(flags) > 1 and len(flags) <= max(self.axes):
            raise InputError(f"there are {len(flags)} periodicity flags for {self._width} axes")
        return tuple(bool(flags[axis if len(flags) > 1 else 0]) for axis in self.axes)

    def _stated_cell(self, raw: RawFrames) -> NDArray[np.float64] | None:
        stored = None if raw.cell is None or not np.count_nonzero(raw.cell) else raw.cell
        if self._box is None:
            return None if stored is None else self._fit(stored)
        cell = self._fit(self._box)
        if stored is not None and "replaced" not in self.warnings:
            stated = self._fit(stored)
            if not np.allclose(stated, cell, rtol=0, atol=1e-4 * np.abs(cell).max()):
                size = " by ".join(f"{length:.5g}" for length in np.linalg.norm(stated, axis=1))
                box = option("box")
                self.warnings["replaced"] = Caveat(
                    "box_replaced",
                    f"{box} replaced a different box that the frames state, {size}: unless the "
                    f"file is wrong, so is the result. Drop {box} to use each frame's own",
                )
        return cell

    def _fit(self, box: ArrayLike) -> NDArray[np.float64]:
        dim = len(self.axes)
        cell = box_matrix(box, dim)
        if len(cell) < dim:
            raise InputError(
                f"the box has {len(cell)} dimensions and the positions {dim}: "
                f"complete {option('box')}, or give {option('dim', len(cell))}"
            )
        return cell if len(cell) == dim else cell[np.ix_(self.axes, self.axes)]

    def _open_edges(
        self, positions: NDArray[np.float64], cell: NDArray[np.float64], periodic: tuple[bool, ...]
    ) -> NDArray[np.float64]:
        cell = cell.copy()
        is_open = ~np.array(periodic)
        for axis in np.flatnonzero(is_open & ~cell.any(axis=1)):
            cell[axis, axis] = 1
        if self.sizes_open_edges:
            points = positions.reshape(-1, len(cell))
            if np.any(np.ptp(points @ np.linalg.inv(cell_matrix(cell)), axis=0)[is_open] > 1.02):
                raise InputError(
                    f"the particles span more than {option('box')}, whose edges are open"
                )
        else:
            cell[is_open] /= np.linalg.norm(cell[is_open], axis=1, keepdims=True)
        axes = ", ".join("xyz"[self.axes[axis]] for axis in np.flatnonzero(is_open))
        self.warnings["open"] = Caveat(
            "open_edges",
            f"the edges along {axes} are open, not periodic: they blur S(q) and fill in its small "
            "values, which moves the entropy towards 0, the more so the smaller the region",
        )
        return cell


def _extents(positions: NDArray[np.float64]) -> NDArray[np.float64]:
    """The widest in any frame. An axis at a time is ten times as fast as all at once."""
    return np.array([np.ptp(axis, axis=1).max() for axis in positions.transpose(2, 0, 1)], float)


def _refuse_absurd(cell: NDArray[np.float64], positions: NDArray[np.float64]) -> None:
    lengths = np.linalg.norm(cell, axis=1)
    size = " by ".join(f"{length:.5g}" for length in lengths)
    if lengths.max() > _MOST_ELONGATED * lengths.min():
        raise InputError(
            f"the box, {size}, is over 1e8 times as long as it is wide: check {option('box')}"
        )
    spans = _extents(positions[:_FIRST_FRAMES] @ np.linalg.inv(cell))
    # An axis that `dim` keeps although it is flat has no extent to go by.
    if positions.shape[1] >= _FEWEST_TO_LOOK_THIN and 0 < spans.min() < 1 / _EMPTIEST:
        raise InputError(
            f"the box, {size}, is over 10,000 times the extent of the particles: check "
            f"{option('box')}, {option('dim')} and the unit of length"
        )
