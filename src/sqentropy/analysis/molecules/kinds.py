"""Sorting the molecules of a family into kinds by their shape, and naming the kinds and sites."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sqentropy.analysis.molecules.atoms import Atoms
from sqentropy.analysis.molecules.families import Family, Key, formula
from sqentropy.analysis.molecules.shapes import ROUNDING, Shape, Symmetry, bond_length, mean_shape
from sqentropy.analysis.molecules.superposition import Array, Indices
from sqentropy.core.bodies import Body

_MOST_AVERAGED = 4000  # molecules, which fix a mean shape to a sixtieth of its vibration
_GAP, _FEWEST_BEFORE_GAP = 4, 8  # a gap of this ratio in the misfits comes by chance once in 4^8


@dataclass(frozen=True, eq=False)
class Kind:
    key: Key
    shape: Shape
    symmetry: Symmetry
    members: Indices
    """Which of the family's molecules."""


def kinds_of(key: Key, family: Family, molecules: Array) -> Iterator[Kind]:
    """The shapes among a family's molecules (K, M, S, 3). Mirror images are different kinds."""
    left = np.arange(molecules.shape[1])
    while len(left):
        shape = Shape(_typical(molecules[0, left]), family.labels, family.weights)
        members = left[_alike(shape, molecules[:, left])]
        sample = molecules[:, members].reshape(-1, *shape.sites.shape)
        yield Kind(key, *mean_shape(shape, sample[:: 1 + len(sample) // _MOST_AVERAGED]), members)
        left = np.setdiff1d(left, members)


def _typical(molecules: Array) -> Array:
    distances = np.linalg.norm(molecules[:, :, None] - molecules[:, None], axis=-1)
    prints = np.sort(distances.reshape(len(molecules), -1))
    return molecules[np.abs(prints - np.median(prints, axis=0)).max(axis=1).argmin()]


def _alike(shape: Shape, molecules: Array) -> Indices:
    """Those that come near the shape in some frame."""
    if len(shape.sites) == 1:
        return np.arange(molecules.shape[1])
    exact = ROUNDING * bond_length(shape.sites)
    misfits = shape.fit(molecules[0], exact).misfits
    ranked = np.sort(misfits)
    # Rigid molecules can be told apart by much less than vibrating ones.
    gaps = np.flatnonzero(ranked[1:] > np.maximum(_GAP * ranked[:-1], 2 * exact))
    gaps = gaps[gaps >= min(_FEWEST_BEFORE_GAP, len(ranked) // 3) - 1]
    limit = min([shape.far, *(ranked[gaps + 1] / 2)])
    for frame in molecules[1:]:
        if len(rest := np.flatnonzero(misfits > limit)):
            misfits[rest] = shape.fit(frame[rest], limit).misfits
    return np.flatnonzero(misfits <= max(limit, ranked[0]))


def may_be_conformers(first: Kind, second: Kind) -> bool:
    """Whether two kinds have the same atoms and bond lengths, and are not mirror images."""
    if first.key != second.key or len(first.shape.sites) < 3:
        return False
    shape, other = first.shape, second.shape
    if shape.fit(-other.sites[None]).misfits[0] < shape.far / 2:
        return False
    return bool(np.abs(_bond_lengths(shape) - _bond_lengths(other)).max() < shape.far / 5)


def _bond_lengths(shape: Shape) -> Array:
    nearest = np.sort(np.linalg.norm(shape.sites[:, None] - shape.sites, axis=-1))[:, 1]
    return nearest[np.lexsort((nearest, shape.labels))]


def name_of(key: Key, family: Family, atoms: Atoms) -> str:
    return key[0] or formula(atoms.symbols[family.atoms[0]].tolist())


def describe(kinds: Sequence[Kind], families: dict[Key, Family], atoms: Atoms) -> tuple[Body, ...]:
    names = _numbered([name_of(kind.key, families[kind.key], atoms) for kind in kinds])
    examples = [families[kind.key].atoms[kind.members[0]] for kind in kinds]
    types = []
    for kind, example in zip(kinds, examples, strict=True):
        firsts, places = np.unique(kind.symmetry.classes, return_inverse=True)
        distinct = _numbered(atoms.symbols[example[firsts]].tolist())
        types.append([distinct[place] for place in places])
    uses = Counter(name for own in types for name in set(own))
    return tuple(
        Body(
            name,
            kind.shape.sites,
            tuple(site if uses[site] == 1 else f"{name}:{site}" for site in own),
            tuple(atoms.elements[example].tolist()) if all(atoms.elements[example]) else None,
            None if atoms.masses is None else atoms.masses[example],
            kind.symmetry.number,
            tuple(atoms.names[example].tolist()) if all(atoms.names[example]) else None,
        )
        for name, kind, example, own in zip(names, kinds, examples, types, strict=True)
    )


def _numbered(names: list[str]) -> list[str]:
    """Names that occur more than once get a number each."""
    return [
        name if names.count(name) == 1 else f"{name}_{names[: place + 1].count(name)}"
        for place, name in enumerate(names)
    ]
