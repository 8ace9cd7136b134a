"""Finding molecules by the distances between their atoms, where a source gives only elements."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from ase.data import atomic_numbers, covalent_radii
from numpy.typing import NDArray
from scipy.spatial import KDTree

from sqentropy.analysis.molecules.families import MAX_ATOMS
from sqentropy.analysis.molecules.superposition import Array, Indices
from sqentropy.core.boxes import box_widths, reduced_cell
from sqentropy.core.frames import Batch
from sqentropy.io.whole import bonded_groups

_SLACK = 0.4  # angstroms by which a bond may exceed the covalent radii, as is usual
_SHORTEST = 0.55  # of the covalent radii; triple bonds have 0.75
_EDGE = 0.1  # angstroms on either side of the limit, where true molecules have almost no pairs
_MOST_AT_EDGE = 0.05  # of the bonds; hot water has 0.02, and a gas of free atoms over 0.15
_CONVINCING_BONDS = 60  # so many leave the edge empty by chance less than once in 1000
_DENSITIES = (1e-5, 0.6)  # atoms in a cubic angstrom, from a thin vapour to hydrogen at 2 Mbar

_NOBLE = ["He", "Ne", "Ar", "Kr", "Xe", "Rn"]
_NONMETALS = ["H", "C", "N", "O", "F", "P", "S", "Cl", "Se", "Br", "I"]
_METALLOIDS = ["B", "Si", "Ge", "As", "Sb", "Te"]


@dataclass(frozen=True)
class Contacts:
    """A rule for which atoms are bonded."""

    angstroms: float
    """In the frames' unit of length."""
    metals_bond: bool

    def groups(self, frame: Batch, elements: NDArray[Any]) -> Indices:
        """A molecule's number for each atom of one frame."""
        return bonded_groups(self.bonds(frame, elements)[0], len(elements)).astype(np.intp)

    def bonds(self, frame: Batch, elements: NDArray[Any]) -> tuple[Indices, int]:
        """The bonded pairs, and the number of pairs that are neither plainly bonded nor not."""
        elements = np.where(elements == "D", "H", elements)
        names, places = np.unique(elements, return_inverse=True)
        # Without hydrogen or carbon, silicon and its like make melts such as silicates.
        covalent = _NONMETALS + _METALLOIDS * bool({"H", "C"} & set(names))
        is_covalent = np.isin(names, covalent)
        may_bond = is_covalent | (self.metals_bond & ~np.isin(names, [*_NOBLE, ""]))
        atoms = np.flatnonzero(may_bond[places])
        if not is_covalent.any():
            return np.zeros((0, 2), np.intp), 0
        radii = np.array([covalent_radii[atomic_numbers.get(name, 0)] for name in names])
        radii[names == "F"] += 0.1  # the bond in F2 is far longer than two radii
        reach = radii[may_bond].max() + radii[is_covalent].max() + _SLACK + _EDGE
        pairs, distances = _close_pairs(frame, atoms, reach / self.angstroms)
        distances *= self.angstroms
        usual = radii[places[pairs]].sum(axis=1)
        counted = is_covalent[places[pairs]].any(axis=1)
        beyond = np.where(counted, distances - usual - _SLACK, np.inf)
        unclear = (np.abs(beyond) < _EDGE) | (counted & (distances < _SHORTEST * usual))
        bonds = pairs[beyond < 0][np.argsort(distances[beyond < 0], kind="stable")]
        # A hydrogen belongs to its nearest atom alone, even while it is shared with another.
        is_nearest = np.zeros(bonds.size, bool)
        is_nearest[np.unique(bonds, return_index=True)[1]] = True
        kept = (is_nearest.reshape(-1, 2) | (elements[bonds] != "H")).all(axis=1)
        return bonds[kept], int(unclear.sum())


def find_contacts(
    frames: Sequence[Batch], elements: Sequence[NDArray[Any]], units: Sequence[float]
) -> Contacts | None:
    """The first rule under which the frames are plainly made of molecules, if any.

    `units` are the lengths in angstroms that the frames' unit may have. Metals are first left as
    free ions, and then tried as the centres of molecules such as TiCl4.
    """
    density = len(elements[0]) / frames[0].volume
    has_metals = not set(elements[0].tolist()) <= {*_NONMETALS, *_NOBLE, "D", ""}
    for angstroms in units:
        if _DENSITIES[0] < density / angstroms**3 < _DENSITIES[1]:
            for metals_bond in (False, True)[: 1 + has_metals]:
                if _makes_molecules(rule := Contacts(angstroms, metals_bond), frames, elements):
                    return rule
    return None


def _makes_molecules(
    rule: Contacts, frames: Sequence[Batch], elements: Sequence[NDArray[Any]]
) -> bool:
    found, unclear = [], 0
    for frame, names in zip(frames, elements, strict=True):
        bonds, at_edge = rule.bonds(frame, names)
        sizes = np.bincount(bonded_groups(bonds, len(names)))
        in_network = sizes[sizes > max(MAX_ATOMS, len(names) / 4)].sum()
        if not len(bonds) or in_network > sizes[sizes > 1].sum() / 2:
            return False
        found.append({tuple(pair) for pair in bonds.tolist()})
        unclear += at_edge
    total = sum(map(len, found))
    lasting = len(found) > 1 and found[0] == found[-1]
    return unclear <= _MOST_AT_EDGE * total and (lasting or total >= _CONVINCING_BONDS)


def _close_pairs(frame: Batch, atoms: Indices, reach: float) -> tuple[Indices, Array]:
    """The pairs of these atoms within reach, across the boundary too, and their distances."""
    cell = reduced_cell(frame.cell, frame.periodic)
    fractions = frame.positions[0, atoms] @ np.linalg.inv(cell)
    fractions -= np.floor(fractions) * frame.periodic
    shifts = np.array(list(product(*[(0, -1, 1) if wraps else (0,) for wraps in frame.periodic])))
    images = fractions + shifts[:, None]
    margins = np.where(frame.periodic, reach / box_widths(cell), np.inf)
    is_near = (np.abs(images - 0.5) <= 0.5 + margins).all(axis=-1)
    owners = atoms[np.nonzero(is_near)[1]]
    found = KDTree(fractions @ cell).sparse_distance_matrix(
        KDTree(images[is_near] @ cell), reach, output_type="ndarray"
    )
    pairs = np.column_stack([atoms[found["i"]], owners[found["j"]]])
    once = pairs[:, 0] < pairs[:, 1]
    return pairs[once], found["v"][once]
