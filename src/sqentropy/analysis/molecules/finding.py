"""Whether frames are made of molecules, and of which."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, islice

import numpy as np

from sqentropy.analysis.molecules.atoms import Atoms, atoms_of, possible_units, same_atoms
from sqentropy.analysis.molecules.changes import not_rigid
from sqentropy.analysis.molecules.contacts import Contacts, find_contacts
from sqentropy.analysis.molecules.families import (
    MAX_ATOMS,
    Family,
    Key,
    census,
    families_of,
    stated_groups,
)
from sqentropy.analysis.molecules.kinds import Kind, describe, kinds_of, may_be_conformers, name_of
from sqentropy.analysis.molecules.poses import Molecules, some_frames
from sqentropy.analysis.molecules.surroundings import unlike_atoms
from sqentropy.core.errors import InputError
from sqentropy.core.frames import Batch
from sqentropy.core.wording import Caveat, option

MAX_KINDS = 4

_MOST_FRAMES, _ENOUGH_ATOMS = 20, 30_000
_MOST_SEARCHED = 6  # frames in which bonds are looked for


def find_molecules(batches: Iterable[Batch]) -> Molecules | None:
    """The molecules in the first frames, or None for an atomic liquid, a salt or a network."""
    frames = _first_frames(batches)
    if (found := _molecules(frames, {})) is None:
        return None
    alike = [frame for frame in frames if same_atoms(frame, frames[-1])]
    layout = found.arrange(frames[-1])
    if layout and (unlike := unlike_atoms(found.bodies, layout, alike)):
        return _molecules(frames, unlike)
    return found


def _molecules(frames: list[Batch], unlike: Mapping[str, int]) -> Molecules | None:
    contacts, groups = None, stated_groups(frames[0])
    if groups is not None:
        families = families_of(atoms_of(frames[0], unlike), groups, named=True)
    elif contacts := _contacts(frames):
        frames, families = _by_distance(frames, contacts, unlike)
    else:
        return None
    if all(len(labels) == 1 for _, labels in families):
        return None
    atoms = atoms_of(frames[0])
    _check_limits(families, atoms, frames[0])
    alike = [frame for frame in frames if same_atoms(frame, frames[0])]
    kinds: list[Kind] = []
    for key, family in families.items():
        molecules = np.concatenate([family.molecules(frame) for frame in alike])
        found = list(islice(kinds_of(key, family, molecules), MAX_KINDS + 1))
        if len(found) > MAX_KINDS:
            sign = f"they have more than {MAX_KINDS} different shapes"
            raise not_rigid(name_of(key, family, atoms), sign)
        kinds += found
    bodies = describe(kinds, families, atoms)
    _check_kinds([body.name for body in bodies])
    notes = _conformers(kinds, [body.name for body in bodies])
    return Molecules(bodies, kinds, contacts, list(notes), frames, unlike)


def _first_frames(batches: Iterable[Batch]) -> list[Batch]:
    frames: list[Batch] = []
    for batch in batches:
        wanted = min(_MOST_FRAMES, 2 + _ENOUGH_ATOMS // batch.positions.shape[1])
        count = min(len(batch.positions), wanted - len(frames))
        frames += [some_frames(batch, place, place + 1) for place in range(count)]
        if len(frames) >= wanted:
            break
    return frames


def _spread(frames: list[Batch]) -> list[Batch]:
    return frames[:: -(-len(frames) // _MOST_SEARCHED)]


def _contacts(frames: list[Batch]) -> Contacts | None:
    atoms = [atoms_of(frame) for frame in _spread(frames)]
    if len(frames[0].cell) != 3 or not all(a.elements[a.has_mass].all() for a in atoms):
        return None
    return find_contacts(_spread(frames), [a.elements for a in atoms], possible_units(frames[0]))


def _by_distance(
    frames: list[Batch], contacts: Contacts, unlike: Mapping[str, int]
) -> tuple[list[Batch], dict[Key, Family]]:
    """The frames, led by one with the simplest and commonest composition, and its molecules."""
    found = []
    for frame in _spread(frames):
        atoms = atoms_of(frame, unlike)
        found.append(families_of(atoms, contacts.groups(frame, atoms.elements), named=False))
    counts = [census(families) for families in found]
    best = min(range(len(found)), key=lambda i: (-counts.count(counts[i]), len(counts[i])))
    start = frames.index(_spread(frames)[best])
    return frames[start:] + frames[:start], found[best]


def _check_limits(families: dict[Key, Family], atoms: Atoms, frame: Batch) -> None:
    advice = f"For the order of their centres alone, give {option('centres', True)}"
    if len(frame.cell) != 3:
        raise InputError(f"rigid molecules are taken in three dimensions only. {advice}")
    for key, family in families.items():
        if len(key[1]) > MAX_ATOMS:
            raise InputError(
                f"a rigid molecule may have up to {MAX_ATOMS} atoms, but "
                f"{name_of(key, family, atoms)} has {len(key[1])}. {advice}"
            )
    _check_kinds([name_of(key, family, atoms) for key, family in families.items()])


def _check_kinds(names: Sequence[str]) -> None:
    if len(names) > MAX_KINDS:
        listed = ", ".join(names[:8]) + ", ..." * (len(names) > 8)
        raise InputError(
            f"there may be up to {MAX_KINDS} kinds of molecule, but the frames have {len(names)} "
            f"({listed}). Single atoms count as kinds, and so does each of two mirror images"
        )


def _conformers(kinds: Sequence[Kind], names: Sequence[str]) -> Iterator[Caveat]:
    pairs = combinations(range(len(kinds)), 2)
    suspects = {i for pair in pairs if may_be_conformers(*(kinds[i] for i in pair)) for i in pair}
    if suspects:
        yield Caveat(
            "conformers",
            f"the molecules {', '.join(names[i] for i in sorted(suspects))} have the same atoms in "
            "different shapes, and were taken as different kinds, as isomers are. If one molecule "
            "changes shape between them, as by turning about a bond, the entropy of that motion is "
            "left out",
        )
