"""Which atoms make up each molecule, from the numbers, residues and bonds that a file states."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sqentropy.core.frames import Narrowing
from sqentropy.io.whole import bonded_groups

# The mean cosine of the phase between two places is 1 for neighbours, and 0 for unrelated ones.
_NEAR = 0.5


def with_bonds(stated: NDArray[Any], bonds: NDArray[Any] | None, join: bool = True) -> NDArray[Any]:
    """The molecules, given groups such as residues. With `join`, a bond unites two of those.

    Files often list only some bonds, so a group holds together without them. But one with several
    bonded pieces is a mere set of molecules.
    """
    if bonds is None or not len(bonds):
        return stated
    n = len(stated)
    groups = np.unique(stated, return_inverse=True)[1]
    pieces = bonded_groups(bonds, n)
    bonded = np.bincount(pieces)[pieces] > 1
    held = np.unique(groups[bonded] * np.int64(n) + pieces[bonded]) // n
    counts = np.bincount(held, minlength=groups.max() + 1)
    if counts.max() > 1:
        # Where the numbers mark sets, a set with no bonds is one of single atoms.
        loose = counts != 1
        groups = np.unique(np.where(loose[groups], n + pieces, groups), return_inverse=True)[1]
    elif not join and groups.max() < n - 1:
        return stated
    return bonded_groups(groups[bonds], groups.max() + 1)[groups]


def lammps_molecules(
    stated: NDArray[Any] | None, types: NDArray[Any] | None, bonds: NDArray[Any] | None = None
) -> NDArray[Any] | None:
    """LAMMPS gives 0 to atoms that are in no molecule, but some programs number from 0."""
    if stated is None or not stated.any():
        return None if bonds is None or types is None else bonded_groups(bonds, len(types))
    zero = stated == 0
    if zero.any() and not _zero_is_like_another(stated, types):
        free = np.arange(len(stated)) if bonds is None else bonded_groups(bonds, len(stated))
        stated = np.where(zero, -1 - free, stated)
    return with_bonds(stated, bonds, join=False)


def _zero_is_like_another(stated: NDArray[Any], types: NDArray[Any] | None) -> bool:
    numbers, places, sizes = np.unique(stated, return_inverse=True, return_counts=True)
    kinds = np.zeros(len(stated)) if types is None else np.asarray(types)
    own = np.sort(kinds[stated == 0])
    rivals = np.flatnonzero(((sizes == len(own)) & (numbers != 0))[places])
    rivals = rivals[np.lexsort((kinds[rivals], places[rivals]))]
    return bool((kinds[rivals].reshape(-1, len(own)) == own).all(axis=1).any())


def left_out(molecules: NDArray[Any] | None, kept: NDArray[Any]) -> Narrowing | None:
    """What keeping these rows leaves out, if there are molecules to tell by."""
    if molecules is None:
        return None
    _, places, sizes = np.unique(molecules, return_inverse=True, return_counts=True)
    if not 1 < len(sizes) < len(molecules):
        return None
    left = np.bincount(places[kept], minlength=len(sizes))
    one_each = bool(left.max() == 1 and sizes[left > 0].max() > 1)
    return Narrowing(True, part_of_mixture=not left.all(), one_site_each=one_each)


def residues(labels: ArrayLike, positions: NDArray[Any], cell: ArrayLike | None) -> NDArray[Any]:
    """A number for each residue, from a label of each atom that holds its name and number.

    A label may come back because the atoms were sorted by element, or because the numbers wrapped
    round. The places of the atoms tell which.
    """
    keys = np.unique(labels, return_inverse=True)[1]
    opens = np.r_[True, keys[1:] != keys[:-1]]
    starts, runs = np.flatnonzero(opens), np.cumsum(opens) - 1
    starts = starts[np.argsort(keys[starts], kind="stable")]
    again = keys[starts[1:]] == keys[starts[:-1]]
    if not again.any():
        return runs
    edges = np.zeros((3, 3)) if cell is None else np.asarray(cell)
    if not (np.isfinite(edges).all() and edges.any()):
        edges = np.diag(np.ptp(positions, axis=0))
    steps = (positions[starts[1:][again]] - positions[starts[:-1][again]]) @ np.linalg.pinv(edges)
    together = np.cos(2 * np.pi * steps).mean(axis=0).min() > _NEAR
    return keys if together else runs
