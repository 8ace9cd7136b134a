"""Particle configurations, as readers find them and as the analysis takes them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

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


LengthUnit = Literal["angstrom", "nm", "pm", "bohr"]
METRES: dict[LengthUnit, float] = {
    "angstrom": 1e-10,
    "nm": 1e-9,
    "pm": 1e-12,
    "bohr": 5.29177210544e-11,  # CODATA 2022
}


@dataclass(frozen=True, eq=False)
class Sites:
    """What is known of the particles, besides their positions and types."""

    ids: NDArray[Any] | None = None
    molecules: NDArray[Any] | None = None
    masses: NDArray[Any] | None = None
    """As stated, in any unit. `io.masses.masses_of` also finds those that are not."""
    radii: NDArray[Any] | None = None
    elements: NDArray[Any] | None = None
    other_names: NDArray[Any] | None = None
    molecule_names: NDArray[Any] | None = None
    type_numbers: NDArray[Any] | None = None
    """LAMMPS's number of each type, which may have a name too."""
    carried: NDArray[np.bool_] | None = None
    """Whether each is a part of a rigid body, whose mass a central particle holds."""
    bonds: NDArray[np.intp] | None = None
    """Shape (B, 2): the rows of the particles that each joins."""
    daltons: bool | None = None
    """Whether the masses, or those of the elements, are true ones. None if that is not stated."""

    def known(self) -> dict[str, NDArray[Any]]:
        """The arrays that hold a value for each particle."""
        return {
            name: values
            for name, values in vars(self).items()
            if values is not None and name not in ("bonds", "daltons")
        }

    def take(self, rows: NDArray[np.intp]) -> "Sites":
        """Of these particles, in this order, with the bonds among them."""
        bonds = self.bonds
        if bonds is not None:
            places = np.full(max(bonds.max(initial=0), rows.max(initial=0)) + 1, -1)
            places[rows] = np.arange(len(rows))
            bonds = places[bonds][(places[bonds] >= 0).all(axis=1)]
        taken: dict[str, Any] = {name: values[rows] for name, values in self.known().items()}
        return replace(self, bonds=bonds, **taken)


NO_SITES = Sites()


@dataclass(frozen=True)
class Narrowing:
    """What of the system the particles leave out."""

    dropped: bool = False
    """A selection dropped other particles."""
    part_of_mixture: bool = False
    """Some of those were in no molecule with a particle that was kept."""
    one_site_each: bool = False
    """What was kept is one site of each molecule, by the topology or else by the distances."""
    centres: bool = False
    """Centres stand for molecules of several atoms."""
    orientations: tuple[str, ...] = ()
    """The columns of orientations that were ignored. The reader warns of them."""

    def then(self, further: "Narrowing") -> "Narrowing":
        """What both steps leave out."""
        both = {name: value or getattr(further, name) for name, value in vars(self).items()}
        return Narrowing(**both)

    @property
    def stands_for_molecules(self) -> bool:
        return self.centres or self.one_site_each


WHOLE = Narrowing()


@dataclass(frozen=True, eq=False)
class Frame:
    """One configuration of N particles in d dimensions.

    `read_frames` fills in the last three attributes, so that its frames can be passed on whole.

    Attributes:
        positions: Shape (N, d), in any unit of length. They need not be wrapped into the cell.
        cell: d lengths, or a (d, d) matrix with an edge vector per row. Without it, the edges are
            open.
        types: A label for each particle, shape (N,).
        periodic: One flag, or a flag for each axis.
        molecules: The number of each particle's molecule, shape (N,).
        masses: In daltons, shape (N,).
        length_unit: "angstrom", "nm", "pm" or "bohr", if it is known.
        sites: The ids, radii, elements, names and bonds that a file gave.
        narrowing: What was left out of the file's particles.
        warnings: What was guessed in reading them.

    Example:
        >>> import numpy as np, sqentropy
        >>> x = np.random.default_rng(0).uniform(0, 10, (400, 2))
        >>> frame = sqentropy.Frame(x, cell=[10, 10], types=["A", "B"] * 200)
        >>> sqentropy.trajectory_entropy(frame, by_type=True, q_max=10).species
        {'A': 0.5, 'B': 0.5}
    """

    positions: ArrayLike
    cell: ArrayLike | None = None
    types: ArrayLike | None = None
    periodic: bool | tuple[bool, ...] = True
    molecules: ArrayLike | None = None
    masses: ArrayLike | None = None
    length_unit: LengthUnit | None = None
    sites: Sites = field(default=NO_SITES, repr=False)
    narrowing: Narrowing = field(default=WHOLE, repr=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)


class _Particles:
    def take(self: Any, rows: ArrayLike) -> Any:
        """These particles, by a mask or by their rows, with all that is known of them."""
        rows = np.arange(self.positions.shape[1])[np.asarray(rows)]
        types = None if self.types is None else np.asarray(self.types)[rows]
        return replace(
            self, positions=self.positions[:, rows], types=types, sites=self.sites.take(rows)
        )


@dataclass(frozen=True, eq=False)
class Batch(_Particles):
    """Consecutive, checked frames that share a cell and their types."""

    positions: NDArray[np.float64]
    """Shape (K, N, d). They may lie outside the cell."""
    cell: NDArray[np.float64]
    types: NDArray[Any] | None
    periodic: tuple[bool, ...]
    sites: Sites = NO_SITES
    numbers: range = range(0)
    """The place of each frame in its source, as the option `frames` counts."""
    starts_file: bool = False
    length_unit: LengthUnit | None = None
    """None where it is in doubt."""
    narrowing: Narrowing = WHOLE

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
class RawFrames(_Particles):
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
    length_unit: LengthUnit | None = None
    narrowing: Narrowing = WHOLE
    any_order: bool = False
    """Whether the program that wrote them shuffles its particles, unless it is told not to."""


@dataclass(frozen=True)
class Pending:
    """Frames that have been located, and are parsed only if they are wanted."""

    load: Callable[[], RawFrames]
    count: int = 1
    time: float | None = None
    """The step or time of the first frame, which puts several files in order."""
