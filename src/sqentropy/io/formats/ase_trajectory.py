"""ASE's trajectory files and Atoms objects."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from sqentropy.core.frames import Narrowing, Pending, RawFrames, Sites
from sqentropy.io.formats.libraries import reporting
from sqentropy.io.grouping import lammps_molecules
from sqentropy.io.orientations import orientation_columns
from sqentropy.io.text import plain_file

MAGIC = (b"- of UlmASE-Trajectory", b"AFFormatASE-Trajectory")

_TITLE = "ASE trajectory"


def read_ase(path: Path) -> Iterator[Pending]:
    from ase.io.trajectory import TrajectoryReader

    with plain_file(path) as plain:
        with reporting(str(path), _TITLE):
            trajectory = TrajectoryReader(plain)
        with trajectory:
            for index in range(len(trajectory)):
                yield Pending(partial(_load, trajectory, index, path))


def _load(trajectory: Any, index: int, path: Path) -> RawFrames:
    with reporting(f"{path}: frame {index}", _TITLE):
        return from_atoms(trajectory[index])


def from_atoms(atoms: Any) -> RawFrames:
    lammps = atoms.arrays.get("mol-id")
    molecules = atoms.arrays.get("residuenumbers")
    if lammps is not None:
        molecules = lammps_molecules(lammps, atoms.numbers)
    masses = atoms.get_masses()
    if "masses" not in atoms.arrays and atoms.numbers.any():
        masses = np.where(atoms.numbers == 0, 0, masses)  # the library gives a dummy atom 1
    # The library takes LAMMPS's types for atomic numbers, unless it is told the elements.
    numbered = not atoms.numbers.any() or np.array_equal(
        atoms.arrays.get("type", ()), atoms.numbers
    )
    return RawFrames(
        np.array(atoms.positions)[None],
        np.array(atoms.cell.array),
        atoms.get_chemical_symbols(),
        tuple(map(bool, atoms.pbc)),
        sites=Sites(molecules=molecules, masses=masses, daltons=not numbered),
        narrowing=Narrowing(orientations=orientation_columns(atoms.arrays)),
        length_unit=None if numbered else "angstrom",
    )
