"""Atoms held by MDAnalysis, which also reads the topologies of GROMACS and CHARMM."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.errors import InputError
from sqentropy.core.frames import WHOLE, LengthUnit, Narrowing, Pending, RawFrames, Sites
from sqentropy.io.formats.libraries import reporting
from sqentropy.io.grouping import left_out, with_bonds
from sqentropy.io.text import plain_file
from sqentropy.io.units import unit_named

_WITH_UNITS = {"XTC", "TRR", "TNG", "GRO", "PDB", "NCDF", "TRJ"}
_NAMING_ONLY = tuple(
    f".{kind}{end}" for kind in ("gro", "pdb", "xyz") for end in ("", ".gz", ".bz2")
)


def read_group(source: Any) -> Iterator[Pending]:
    """The frames of a Universe or an AtomGroup."""
    group = source.atoms if hasattr(source, "trajectory") else source
    if not hasattr(type(group), "positions"):
        raise InputError(
            f"a {type(group).__name__} is not a group of atoms: pass an AtomGroup, such as a "
            "group's .atoms, with centres=True for the centres of its molecules"
        )
    if not hasattr(group.universe, "trajectory"):
        raise InputError("the Universe has no trajectory")
    sites = _sites(group.universe.atoms)
    left = _left_out(group, sites)
    for step in group.universe.trajectory:
        yield Pending(partial(from_step, group, step, sites, left))


def _left_out(group: Any, sites: Sites) -> Narrowing:
    """A group of atoms is a selection from its universe."""
    if not 0 < len(group) < len(group.universe.atoms):
        return WHOLE
    return left_out(sites.molecules, group.ix) or Narrowing(True, part_of_mixture=True)


def from_step(
    group: Any, step: Any, sites: Sites | None = None, left: Narrowing = WHOLE
) -> RawFrames:
    return RawFrames(
        np.array(group.positions)[None],
        step.triclinic_dimensions,
        getattr(group, "types", None),
        box_request="the Universe has no dimensions",
        sites=Sites() if sites is None else sites.take(group.ix),
        narrowing=left,
        length_unit=None if sites is None else _unit(group.universe),
    )


def read_topology(path: Path, kind: str) -> tuple[NDArray[np.str_], Sites]:
    """The atoms' names, and the rest, from a TPR or PSF file."""
    import MDAnalysis
    from MDAnalysis.topology.core import get_parser_for

    with plain_file(path) as plain, reporting(str(path), kind):
        try:
            with get_parser_for(str(plain), format=kind)(str(plain)) as parser:
                atoms = MDAnalysis.Universe(parser.parse(), to_guess=()).atoms
        except NotImplementedError as error:
            cause = f"this version of {kind} is newer than the MDAnalysis installed"
            raise InputError(f"{path}: {cause}: upgrade it, or give a GRO file") from error
    return atoms.names.astype(str), _sites(atoms, other_names="types")


def _are_guessed(atoms: Any) -> bool:
    """Whether the masses are just those of types that the library made up from the names."""
    from MDAnalysis.guesser import tables

    if not (hasattr(atoms, "names") and hasattr(atoms, "types")):
        return False
    kinds, places = np.unique(atoms.types.astype(str), return_inverse=True)
    guesses = np.array(
        [tables.masses.get(kind, tables.masses.get(kind.upper(), 0)) for kind in kinds]
    )
    from_file = str(atoms.universe.filename).lower().endswith(_NAMING_ONLY)
    return from_file and np.array_equal(guesses[places], np.nan_to_num(atoms.masses))


def _unit(universe: Any) -> LengthUnit | None:
    """The library turns lengths into angstroms, where it knows what they were."""
    reader = universe.trajectory
    formats = set(np.atleast_1d(getattr(reader, "format", "")).tolist())
    if not getattr(reader, "convert_units", True):
        return unit_named(reader.units.get("length"))
    named = hasattr(universe.atoms, "names") and hasattr(universe.atoms, "resnames")
    known = formats & _WITH_UNITS or (named and formats & {"DCD", "MEMORY", "CHAIN"})
    return "angstrom" if known else None


def _sites(atoms: Any, other_names: str = "names") -> Sites:
    def text(name: str) -> NDArray[np.str_] | None:
        return getattr(atoms, name).astype(str) if hasattr(atoms, name) else None

    bonds = atoms.bonds.indices.astype(np.intp) if len(getattr(atoms, "bonds", ())) else None
    molecules, masses = getattr(atoms, "molnums", None), getattr(atoms, "masses", None)
    return Sites(
        molecules=with_bonds(atoms.resindices, bonds) if molecules is None else molecules,
        masses=None if masses is None or _are_guessed(atoms) else masses,
        elements=text("elements"),
        other_names=text(other_names),
        bonds=bonds,
        molecule_names=text("moltypes" if hasattr(atoms, "moltypes") else "resnames"),
    )
