"""What tells the atoms of a frame apart."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sqentropy.analysis.molecules.superposition import Array
from sqentropy.core.frames import METRES, Batch
from sqentropy.io.elements import VIRTUAL, atomic_masses
from sqentropy.io.labels import as_text, combinations
from sqentropy.io.masses import elements_of, masses_of

Text = NDArray[np.str_]

_MASSLESS = 1e-4  # of the greatest mass: LAMMPS refuses 0, so virtual sites are given a trace
_SAME_MASS = 0.012  # daltons, which tells nitrogen from a united CH2


@dataclass(frozen=True, eq=False)
class Atoms:
    """A value for each atom. What is not known is the empty text."""

    names: Text
    elements: Text
    symbols: Text
    """The element, or else the type."""
    labels: Text
    """Alike for atoms that may be equivalent. Isotopes differ."""
    tags: Text
    """All that the source says to tell atoms apart."""
    molecule_names: Text
    masses: Array | None
    has_mass: NDArray[np.bool_]
    carried: NDArray[np.bool_]
    """Whether it is a part of a rigid body whose mass a central particle holds."""


def atoms_of(frame: Batch, unlike: Mapping[str, int] | None = None) -> Atoms:
    """`unlike` numbers the tags whose atoms are not equivalent to others of their element."""
    sites, blank = frame.sites, np.full(frame.positions.shape[1], "")
    names = blank if frame.types is None else as_text(frame.types)
    masses, elements = masses_of(frame), elements_of(frame)
    weights = np.ones(len(blank)) if masses.values is None else masses.values
    carried = np.zeros(len(blank), bool) if sites.carried is None else sites.carried
    has_mass = (weights > _MASSLESS * weights.max()) & ~carried
    if elements is None:
        elements = _elements_by_mass(weights) if masses.in_daltons else blank
    elements = np.where(elements == VIRTUAL, "", elements)
    # Where residues are named, so is each atom, and a number tells equivalent ones apart.
    stems = names if sites.molecule_names is None else np.strings.rstrip(names, "0123456789")
    symbols = np.where(elements != "", elements, np.where(stems != "", stems, names))
    symbols = np.where(symbols != "", symbols, "site")
    kinds, places = combinations(symbols, weights)
    labels = np.array([f"{symbol} {weight:.4g}" for symbol, weight in kinds])[places]
    residues = blank if sites.molecule_names is None else as_text(sites.molecule_names)
    tags = residues + " " + (names if sites.type_numbers is None else as_text(sites.type_numbers))
    for tag, number in (unlike or {}).items():
        labels = np.where(tags == tag, labels + f" {number}", labels)
    return Atoms(
        names,
        elements,
        symbols,
        labels,
        tags,
        residues,
        None if masses.values is None else weights * has_mass,
        has_mass,
        carried,
    )


def _elements_by_mass(masses: Array) -> Text:
    symbols, weights = np.array(list(atomic_masses())), np.array(list(atomic_masses().values()))
    kinds, places = np.unique(masses, return_inverse=True)
    errors = np.abs(kinds[:, None] - weights)
    return np.where(errors.min(axis=1) < _SAME_MASS, symbols[errors.argmin(axis=1)], "")[places]


def same_atoms(batch: Batch, other: Batch) -> bool:
    """Whether each row stands for the same atom in both."""
    first, second = ({"types": np.asarray(b.types), **b.sites.known()} for b in (batch, other))
    return (
        batch.positions.shape[1] == other.positions.shape[1]
        and first.keys() == second.keys()
        and all(a is second[key] or np.array_equal(a, second[key]) for key, a in first.items())
    )


def possible_units(frame: Batch) -> list[float]:
    """What the unit of length may be, in angstroms, the likeliest first."""
    units = sorted(METRES, key=lambda unit: unit != frame.length_unit)
    return [METRES[unit] / METRES["angstrom"] for unit in units]
