"""Grouping atoms into molecules, and molecules into families that have the same atoms."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from sqentropy.analysis.molecules.atoms import Atoms
from sqentropy.analysis.molecules.superposition import Array, Indices, centred
from sqentropy.core.boxes import reduced_cell
from sqentropy.core.frames import Batch, Sites
from sqentropy.io.whole import Molecules

MAX_ATOMS = 12

Key = tuple[str, tuple[str, ...]]
"""The name that the source gives a molecule, if any, and the sorted labels of its atoms."""

# Atoms drawn at random lie half a box apart, and the next atom of a molecule within a few spacings.
_SCATTERED_IN_BOXES, _SCATTERED_IN_SPACINGS = 0.36, 4


@dataclass(frozen=True, eq=False)
class Family:
    atoms: Indices
    """Shape (M, S), each molecule's in the order of their labels."""
    labels: Indices
    weights: Array

    def molecules(self, batch: Batch) -> Array:
        """Shape (K, M, S, 3), each molecule whole and about its centre."""
        return centred(whole(batch, self.atoms), self.weights)


def stated_groups(frame: Batch) -> Indices | None:
    """A molecule's number for each atom, where the source's numbers stand for molecules.

    Programs also use such numbers for mere groups, whose atoms lie all over the box.
    """
    if frame.sites.molecules is None:
        return None
    _, groups, sizes = np.unique(frame.sites.molecules, return_inverse=True, return_counts=True)
    n, dim = frame.positions.shape[1:]
    if len(sizes) in (1, n):
        return None
    order = np.lexsort((np.arange(n) if frame.sites.ids is None else frame.sites.ids, groups))
    within = np.diff(groups[order]) == 0
    steps = np.diff(frame.fractions()[0, order], axis=0)[within]
    lengths = np.linalg.norm((steps - np.rint(steps) * frame.periodic) @ frame.cell, axis=1)
    lengths /= frame.volume ** (1 / dim)
    size_at_step = sizes[groups[order][1:][within]]
    for size in np.unique(size_at_step):
        if _are_scattered(lengths[size_at_step == size], size, n ** (-1 / dim)):
            loose = np.flatnonzero(sizes[groups] == size)
            sizes = np.append(sizes, np.ones(len(loose), int))
            groups[loose] = np.arange(len(sizes) - len(loose), len(sizes))
    return groups if len(np.unique(groups)) < n else None


def _are_scattered(steps: Array, size: int, spacing: float) -> bool:
    """From the distances between successive atoms of groups of one size, in boxes."""
    low, middle, high = np.quantile(steps, [0.25, 0.5, 0.75])
    if size > MAX_ATOMS:
        return bool(middle > min(_SCATTERED_IN_BOXES, _SCATTERED_IN_SPACINGS * spacing))
    return bool(middle > _SCATTERED_IN_BOXES and (high - low > 0.1 * middle or len(steps) < 8))


def families_of(atoms: Atoms, groups: Indices, named: bool) -> dict[Key, Family]:
    """The largest molecules come first. Virtual sites are left out."""
    names, codes = np.unique(atoms.labels, return_inverse=True)
    # A body may have all its mass at its centre, and then the other sites give it its shape.
    is_shell = (np.bincount(groups, atoms.has_mass) == 1) & (np.bincount(groups) > 2)
    kept = np.flatnonzero(atoms.has_mass | atoms.carried | is_shell[groups])
    kept = kept[np.lexsort((codes[kept], groups[kept]))]
    _, starts, sizes = np.unique(groups[kept], return_index=True, return_counts=True)
    titles, title_codes = np.unique(atoms.molecule_names, return_inverse=True)
    found = {}
    for size in np.unique(sizes)[::-1]:
        members = kept[starts[sizes == size, None] + np.arange(size)]
        title = title_codes[members].min(axis=1) * named
        rows, places = np.unique(
            np.column_stack([title, codes[members]]), axis=0, return_inverse=True
        )
        for place, row in enumerate(rows):
            chosen = members[places == place]
            weights = np.ones(size) if atoms.masses is None else atoms.masses[chosen[0]]
            key = (str(titles[row[0]]) * named, tuple(names[row[1:]].tolist()))
            labels = np.unique(row[1:], return_inverse=True)[1]
            found[key] = Family(chosen, labels, weights / weights.sum())
    return found


def census(families: dict[Key, Family]) -> dict[Key, int]:
    return {key: len(family.atoms) for key, family in families.items()}


def formula(symbols: list[str]) -> str:
    """As H2O or CHCl3 for elements, and as 1+2x2 for other types."""
    counts = Counter(symbols)
    if not all(symbol.isalpha() and symbol.istitle() for symbol in counts):
        return "+".join(s if n == 1 else f"{n}x{s}" for s, n in sorted(counts.items()))
    first = ("C", "H") if "C" in counts else ()
    order = sorted(counts, key=lambda symbol: (symbol not in first, symbol))
    return "".join(s if counts[s] == 1 else f"{s}{counts[s]}" for s in order)


def whole(batch: Batch, atoms: Indices) -> Array:
    """The positions (K, M, S, d) of molecules, whatever the images of their atoms."""
    links = Molecules(Sites(molecules=np.arange(atoms.size) // atoms.shape[1]))
    cell = reduced_cell(batch.cell, batch.periodic)
    joined = links.whole(replace(batch, positions=batch.positions[:, atoms.ravel()], cell=cell))
    return joined.reshape(len(joined), *atoms.shape, -1)
