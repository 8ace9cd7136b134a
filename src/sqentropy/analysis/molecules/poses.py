"""The place and the orientation of every molecule in every frame."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from sqentropy.analysis.molecules.atoms import atoms_of, same_atoms
from sqentropy.analysis.molecules.changes import Record, ShapeRecord
from sqentropy.analysis.molecules.contacts import Contacts
from sqentropy.analysis.molecules.families import families_of, stated_groups, whole
from sqentropy.analysis.molecules.kinds import Kind
from sqentropy.analysis.molecules.shapes import Fit
from sqentropy.analysis.molecules.superposition import Array, Indices
from sqentropy.core.bodies import Body
from sqentropy.core.errors import InputError
from sqentropy.core.frames import Batch
from sqentropy.core.wording import Caveat, option

_BROKEN = 4  # times the misfit that counts as far: two bond lengths
_CHUNK = 60_000  # atoms at a time, which bounds the memory


def some_frames(batch: Batch, start: int, stop: int) -> Batch:
    return replace(batch, positions=batch.positions[start:stop], numbers=batch.numbers[start:stop])


class Molecules:
    """The rigid bodies that a trajectory's atoms make up. Made by `find_molecules`."""

    def __init__(
        self,
        bodies: tuple[Body, ...],
        kinds: Sequence[Kind],
        contacts: Contacts | None,
        notes: Sequence[Caveat],
        first_frames: Sequence[Batch],
        unlike: Mapping[str, int],
    ) -> None:
        self.bodies = bodies
        self.counts = tuple(len(kind.members) for kind in kinds)
        self._kinds, self._contacts, self._notes = kinds, contacts, notes
        self._unlike = unlike
        self._source: Batch | None = None
        self._layout: list[Indices] = []
        """For each kind, the atom at each site of each molecule."""
        self._start_record()
        for frame in first_frames:
            self.poses(frame)
        # The caller will pass those frames again, and they should count once.
        self._first_record = self._record
        self._start_record()
        self._source = None

    def _start_record(self) -> None:
        pairs = zip(self.bodies, self._kinds, strict=True)
        self._record = Record([ShapeRecord(body.name, kind.shape) for body, kind in pairs])

    @property
    def warnings(self) -> tuple[Caveat, ...]:
        """What the rigid bodies leave out of the frames seen so far."""
        record = self._record if self._record.frames else self._first_record
        return (*self._notes, *record.warnings())

    def poses(self, batch: Batch) -> tuple[Array, Array]:
        """Centres (K, M, 3) and rotations (K, M, 3, 3), with the molecules in order of kind.

        A site lies at centre + rotation @ body.sites[s]. Frames in which a molecule is broken are
        left out, so K may be less than the batch holds.
        """
        total = sum(self.counts)
        parts = [(np.zeros((0, total, 3)), np.zeros((0, total, 3, 3)))]
        done, step = 0, max(1, _CHUNK // batch.positions.shape[1])
        while done < len(batch.positions):
            centres, rotations, used = self._until_a_change(some_frames(batch, done, done + step))
            parts.append((centres, rotations))
            self._record.frames += used
            self._record.broken += used - len(centres)
            done += used
        self._record.refuse_if_unsound()
        return np.concatenate([p[0] for p in parts]), np.concatenate([p[1] for p in parts])

    def _until_a_change(self, batch: Batch) -> tuple[Array, Array, int]:
        """The poses before any change of partners, and how many frames that took."""
        is_known = self._source is not None and same_atoms(batch, self._source)
        if not is_known and not self._adopt(some_frames(batch, 0, 1)):
            return np.zeros((0, sum(self.counts), 3)), np.zeros((0, sum(self.counts), 3, 3)), 1
        centres, fits, strain = self._fit(batch)
        used, is_sound = len(strain), strain < _BROKEN
        for frame in np.flatnonzero(strain > 1).tolist() if self._contacts else ():
            layout = self.arrange(some_frames(batch, frame, frame + 1))
            if layout is None:
                is_sound[frame] = False
            elif _partners(layout) != _partners(self._layout):
                self._layout, self._record.partners_changed = layout, True
                used, is_sound[frame:] = frame, False
                break
        for record, fit, count in zip(self._record.shapes, fits, self.counts, strict=True):
            record.add(fit, np.repeat(is_sound, count))
        rotations = np.concatenate([f.rotations.reshape(len(strain), -1, 3, 3) for f in fits], 1)
        return centres[is_sound], rotations[is_sound], used

    def _fit(self, batch: Batch) -> tuple[Array, list[Fit], Array]:
        """Also each frame's worst misfit, as a multiple of what counts as far."""
        frames = len(batch.positions)
        centres, fits, strain = [], [], np.zeros(frames)
        for kind, atoms in zip(self._kinds, self._layout, strict=True):
            shape, positions = kind.shape, whole(batch, atoms)
            centres.append(shape.weights @ positions)
            molecules = (positions - centres[-1][:, :, None]).reshape(-1, *shape.sites.shape)
            fits.append(shape.fit(molecules, shape.far))
            if shape.far:
                worst = fits[-1].misfits.reshape(frames, -1).max(axis=1)
                strain = np.maximum(strain, worst / shape.far)
        return np.concatenate(centres, axis=1), fits, strain

    def _adopt(self, frame: Batch) -> bool:
        layout = self.arrange(frame)
        if layout is not None:
            self._layout, self._source = layout, frame
        elif not self._contacts:
            raise InputError(
                "rigid molecules need a fixed number of each kind, but the frames differ: choose "
                f"some with {option('frames')}"
            )
        return layout is not None

    def arrange(self, frame: Batch) -> list[Indices] | None:
        """Which atom is which site in one frame, or None if it holds other molecules."""
        atoms = atoms_of(frame, self._unlike)
        contacts = self._contacts
        groups = contacts.groups(frame, atoms.elements) if contacts else stated_groups(frame)
        families = {} if groups is None else families_of(atoms, groups, named=not contacts)
        if families.keys() != {kind.key for kind in self._kinds}:
            return None
        layout = {}
        for key, family in families.items():
            rivals = [place for place, kind in enumerate(self._kinds) if kind.key == key]
            if len(family.atoms) != sum(self.counts[place] for place in rivals):
                return None
            molecules = family.molecules(frame)[0]
            shapes = [self._kinds[place].shape for place in rivals]
            fits = [shape.fit(molecules, shape.far / 10) for shape in shapes]
            misfits = np.array([fit.misfits for fit in fits])
            regrets, free = misfits - misfits.min(axis=0), np.arange(len(molecules))
            # Each kind in turn takes as many as it had, of those that it fits best.
            for place, fit, regret in zip(rivals, fits, regrets, strict=True):
                chosen = np.sort(free[np.argsort(regret[free])[: self.counts[place]]])
                layout[place] = np.take_along_axis(family.atoms, fit.orders, 1)[chosen]
                free = np.setdiff1d(free, chosen)
        return [layout[place] for place in range(len(self._kinds))]


def _partners(layout: list[Indices]) -> set[frozenset[int]]:
    return {frozenset(molecule) for atoms in layout for molecule in atoms.tolist()}
