"""Particle configurations, as readers find them and as the analysis takes them."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sqentropy.core.errors import InputError


def frame_range(text: str) -> slice:
    """The frames that an index or a Python slice, written as text, selects."""
    if re.fullmatch(r"-?[0-9]+", text):
        return slice(int(text), int(text) + 1 or None)
    if not re.fullmatch(r"(-?[0-9]+)?:(-?[0-9]+)?(:([1-9][0-9]*)?)?", text):
        raise InputError(f"{text!r} is not START:STOP or START:STOP:STEP")
    return slice(*(int(part) if part else None for part in text.split(":")))


@dataclass(frozen=True, eq=False)
class Frame:
    """One configuration.

    `positions` has shape (N, d). `cell` is d lengths or a matrix with an edge vector per row,
    `types` one label per particle, and `periodic` one flag, or a flag per axis. `molecules` and
    `masses` hold a number per particle, and serve to find the centres of molecules.
    """

    positions: ArrayLike
    cell: ArrayLike | None = None
    types: ArrayLike | None = None
    periodic: bool | tuple[bool, ...] = True
    molecules: ArrayLike | None = None
    masses: ArrayLike | None = None


@dataclass(frozen=True, eq=False)
class Sites:
    """What is known of each particle, besides its position and its type."""

    ids: NDArray[Any] | None = None
    molecules: NDArray[Any] | None = None
    masses: NDArray[Any] | None = None
    radii: NDArray[Any] | None = None
    elements: NDArray[Any] | None = None
    other_names: NDArray[Any] | None = None
    molecule_names: NDArray[Any] | None = None

    def known(self) -> dict[str, NDArray[Any]]:
        return {name: values for name, values in vars(self).items() if values is not None}

    def take(self, rows: NDArray[Any]) -> "Sites":
        return Sites(**{name: values[rows] for name, values in self.known().items()})


NO_SITES = Sites()


@dataclass(frozen=True, eq=False)
class Batch:
    """Consecutive, checked frames that share a cell and their types."""

    positions: NDArray[np.float64]
    """Shape (K, N, d). They may lie outside the cell."""
    cell: NDArray[np.float64]
    types: NDArray[Any] | None
    periodic: tuple[bool, ...]
    sites: Sites = NO_SITES
    numbers: range = range(0)
    """The place of each frame in its source, as --frames counts."""
    starts_file: bool = False

    @property
    def volume(self) -> float:
        return float(abs(np.linalg.det(self.cell)))

    def fractions(self) -> NDArray[np.float64]:
        """Positions as fractions of the cell's edges, not wrapped."""
        dim = len(self.cell)
        if np.array_equal(self.cell, self.cell[0, 0] * np.eye(dim)):
            return self.positions / self.cell[0, 0]
        flat = self.positions.reshape(-1, dim) @ np.linalg.inv(self.cell)
        return flat.reshape(self.positions.shape)


@dataclass(frozen=True, eq=False)
class RawFrames:
    """Frames as their source states them: unchecked, and perhaps with no box or a flat axis."""

    positions: NDArray[Any]
    """Shape (K, N, d)."""
    cell: ArrayLike | None = None
    types: ArrayLike | None = None
    periodic: bool | tuple[bool, ...] = True
    box_request: str = ""
    """If set, a missing box is asked for with these words instead of being guessed."""
    warnings: tuple[str, ...] = ()
    sites: Sites = NO_SITES


@dataclass(frozen=True)
class Pending:
    """Frames that have been located, and are parsed only if they are wanted."""

    load: Callable[[], RawFrames]
    count: int = 1
    time: float | None = None
    """The step or time of the first frame, which puts several files in order."""
