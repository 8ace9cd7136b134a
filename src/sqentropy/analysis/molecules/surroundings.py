"""Telling apart atoms that a molecule's shape would exchange, but that act differently.

The ends of a polar dumbbell may have one element and one mass. Their types prove nothing, since
some force fields give every atom its own. So the atoms that lie next to them decide.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc

from sqentropy.analysis.frames.checks.neighbours import Neighbours
from sqentropy.analysis.frames.checks.sample import independent_share
from sqentropy.analysis.molecules.atoms import Text, atoms_of
from sqentropy.analysis.molecules.superposition import Array, Indices
from sqentropy.core.bodies import Body
from sqentropy.core.frames import Batch

_CHANCE = 1e-6
_EXCESS_VARIANCE = 2  # two atoms are often each other's nearest, and then count twice
_MOST_ATOMS = 20_000  # in a frame


def unlike_atoms(
    bodies: Sequence[Body], layout: Sequence[Indices], frames: Sequence[Batch]
) -> dict[str, int]:
    """A number for each tag whose atoms differ from the first that share their site type.

    For each body, `layout` holds the atom at each site of each molecule.
    """
    tags, codes = np.unique(atoms_of(frames[0]).tags, return_inverse=True)
    sharing = [
        np.unique(codes[atoms[:, np.equal(body.site_types, name)]])
        for body, atoms in zip(bodies, layout, strict=True)
        for name in dict.fromkeys(body.site_types)
    ]
    if all(len(rivals) == 1 for rivals in sharing):
        return {}
    later = frames[len(frames) // 2 :]  # the first may be a start with all molecules aligned
    counts = _nearest_strangers(later, layout, tags, codes) * independent_share(later)
    numbers = {}
    for rivals in sharing:
        firsts: list[int] = []
        for tag in rivals.tolist():
            alike = [first for first in firsts if not _differ(counts[[first, tag]])]
            firsts += [] if alike else [tag]
            numbers[str(tags[tag])] = firsts.index(alike[0] if alike else tag)
    return {tag: number for tag, number in numbers.items() if number}


def _nearest_strangers(
    frames: Sequence[Batch], layout: Sequence[Indices], tags: Text, codes: Indices
) -> Array:
    """By an atom's tag: how often the nearest atom of another molecule has each, near and far."""
    rows = np.concatenate([atoms.ravel() for atoms in layout])
    owners = np.concatenate([atoms[:, 0].repeat(atoms.shape[1]) for atoms in layout])
    size, codes = max(atoms.shape[1] for atoms in layout), codes[rows]
    counts = np.zeros((len(tags), len(tags), 2))
    for frame in frames:
        near = Neighbours(frame.take(rows), size, _MOST_ATOMS)
        is_stranger = (near.others >= 0) & (owners[near.others] != owners[near.centres, None])
        found = np.flatnonzero(is_stranger.any(axis=1))
        first = found, is_stranger[found].argmax(axis=1)
        if len(found):
            is_far = (near.distances[first] > np.median(near.distances[first])).astype(int)
            np.add.at(counts, (codes[near.centres[found]], codes[near.others[first]], is_far), 1)
    return counts.reshape(len(tags), -1)


def _differ(table: Array) -> bool:
    """Pearson's test of two rows of counts."""
    table = table[:, table.any(axis=0)]
    if not table.any(axis=1).all():
        return False
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
    squares = ((table - expected) ** 2 / expected).sum()
    return bool(chdtrc(max(table.shape[1] - 1, 1), squares / _EXCESS_VARIANCE) < _CHANCE)
