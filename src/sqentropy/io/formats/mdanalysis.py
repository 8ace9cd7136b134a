"""Atoms held by MDAnalysis, which also reads the topologies of GROMACS and CHARMM."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.errors import InputError
from sqentropy.core.frames import Pending, RawFrames, Sites
from sqentropy.io.formats.libraries import reporting
from sqentropy.io.text import plain_file
from sqentropy.io.whole import bonded_groups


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
    for step in group.universe.trajectory:
        yield Pending(partial(from_step, group, step, sites))


def from_step(group: Any, step: Any, sites: Sites | None = None) -> RawFrames:
    return RawFrames(
        np.array(group.positions)[None],
        step.triclinic_dimensions,
        getattr(group, "types", None),
        box_request="the Universe has no dimensions",
        sites=Sites() if sites is None else sites.take(group.ix),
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
    sites = _sites(atoms, other_names="types")
    # These programs work in daltons, but are sometimes run with all masses at 1.
    return atoms.names.astype(str), replace(sites, daltons=bool(atoms.masses.max() > 1))


def _sites(atoms: Any, other_names: str = "names") -> Sites:
    def text(name: str) -> NDArray[np.str_] | None:
        return getattr(atoms, name).astype(str) if hasattr(atoms, name) else None

    molecules = getattr(atoms, "molnums", None)
    if molecules is None:
        # Files often list the bonds of some residues only, so a residue holds together as well.
        molecules = atoms.resindices
        if len(getattr(atoms, "bonds", ())):
            bonds = atoms.bonds.indices
            if len(atoms.residues) > 1:
                molecules = bonded_groups(molecules[bonds], len(atoms.residues))[molecules]
            else:
                molecules = bonded_groups(bonds, len(atoms))
    return Sites(
        molecules=molecules,
        masses=getattr(atoms, "masses", None),
        elements=text("elements"),
        other_names=text(other_names),
        bonds=atoms.bonds.indices.astype(np.intp) if len(getattr(atoms, "bonds", ())) else None,
        molecule_names=text("moltypes" if hasattr(atoms, "moltypes") else "resnames"),
    )
