"""Choosing what counts as a particle: some of the atoms, or the centres of molecules."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.errors import InputError
from sqentropy.core.frames import NO_SITES, WHOLE, Batch, Narrowing, RawFrames, Sites
from sqentropy.core.wording import Caveat, option
from sqentropy.io.grouping import left_out
from sqentropy.io.labels import as_text, listing
from sqentropy.io.masses import Masses, masses_of
from sqentropy.io.text import quoted
from sqentropy.io.whole import Molecules

# An atom belongs to its nearest site if the next is this much further. In water that is 1.8 times,
# and in a mixture of atoms or a network about 1.1.
_OWNED = 1.3
_SAMPLED_ATOMS, _MOST_DISTANCES = 200, 2_000_000


class Selection:
    """A word is looked for among the types, then the other names, elements and molecules' names."""

    def __init__(self, words: Any) -> None:
        many = isinstance(words, Sequence | set | frozenset | np.ndarray)
        self._words = [str(w) for w in (words if many and not isinstance(words, str) else [words])]
        if not self._words or not all(self._words):
            raise InputError(
                f"{option('select')} needs at least one type or name, and none may be empty"
            )
        # Which kind of label a word means is settled once, so that frames agree.
        self._meanings: dict[str, str] = {}
        self._source: tuple[Any, Any] = (None, None)
        self._narrowing = WHOLE

    def apply(self, raw: RawFrames) -> RawFrames:
        if raw.types is not self._source[0] or raw.sites is not self._source[1]:
            self._keep = self._match(raw)
            self.rows = np.flatnonzero(self._keep)
            self._labels = raw.take(self.rows)
            # Only a topology's labels are known to stay as they are from frame to frame.
            self._source = (raw.types, raw.sites if raw.sites is not NO_SITES else None)
        positions = raw.positions[:, self.rows]
        return replace(raw, positions=positions, types=self._labels.types, sites=self._labels.sites)

    def narrowing(self, whole: RawFrames, kept: Batch, axes: list[int]) -> Narrowing:
        """What the last `apply`, to `whole`, left out. The first frame that loses any decides."""
        if self._narrowing is WHOLE and not self._keep.all():
            found = left_out(whole.sites.molecules, self.rows)
            if found is None:
                one_each = _belong_to(whole.positions[0, ~self._keep][:, axes], kept)
                found = Narrowing(True, part_of_mixture=not one_each, one_site_each=one_each)
            self._narrowing = found
        return kept.narrowing.then(self._narrowing)

    def _match(self, raw: RawFrames) -> NDArray[np.bool_]:
        stated = {"types": raw.types} | raw.sites.known()
        kinds = ("types", "type_numbers", "other_names", "elements", "molecule_names")
        labels = {kind: as_text(stated[kind]) for kind in kinds if stated.get(kind) is not None}
        if not labels:
            raise InputError(
                f"{option('select')} needs types or names, and there are none: "
                f"give {option('topology')}"
            )
        keep = np.zeros(raw.positions.shape[1], dtype=bool)
        for word in self._words:
            if word not in self._meanings:
                found = [kind for kind, values in labels.items() if word in values]
                if not found:
                    present = listing(np.unique(next(iter(labels.values()))).tolist())
                    raise InputError(f"{option('select')} {quoted(word)} matches none of {present}")
                self._meanings[word] = found[0]
            if self._meanings[word] not in labels:
                raise InputError(
                    f"lacks the names that {option('select')} {quoted(word)} matched before"
                )
            keep |= labels[self._meanings[word]] == word
        return keep


def _belong_to(dropped: NDArray[Any], kept: Batch) -> bool:
    """Whether nearly each dropped atom lies by one particle that was kept, as in a molecule."""
    sites = kept.positions[0]
    if len(sites) < 2:
        return False
    count = min(len(dropped), _SAMPLED_ATOMS, max(_MOST_DISTANCES // len(sites), 10))
    inverse, owned = np.linalg.inv(kept.cell), 0
    for atom in np.random.default_rng(0).choice(dropped, count, replace=False):
        steps = (sites - atom) @ inverse
        steps = (steps - np.rint(steps) * kept.periodic) @ kept.cell
        first, second = np.partition(np.einsum("ij,ij->i", steps, steps), 1)[:2]
        owned += second > _OWNED**2 * first
    return bool(owned >= 0.9 * count)


class Centres:
    """Puts each molecule's centre of mass in place of its atoms."""

    def __init__(self) -> None:
        self.warnings: dict[str, Caveat] = {}
        self._source: tuple[Any, Any] = (None, None)
        self._joined_sites: Sites | None = None
        self._rows = np.zeros(0, np.intp)

    def join_first(self, batch: Batch, whole: Batch, rows: NDArray[np.intp]) -> Batch:
        """The batch, which is these `rows` of `whole`, joined through the atoms left out."""
        if (numbers := whole.sites.molecules) is None:
            return batch
        if whole.sites is not self._joined_sites or not np.array_equal(rows, self._rows):
            self._joined_sites, self._rows = whole.sites, rows
            atoms = np.flatnonzero(np.isin(numbers, numbers[rows]))
            self._parts = Molecules(whole.sites.take(atoms))
            self._atoms = atoms
            self._places = np.argsort(self._parts.order)[np.searchsorted(atoms, rows)]
        joined = self._parts.whole(replace(whole, positions=whole.positions[:, self._atoms]))
        self._note(self._parts.caveat)
        return replace(batch, positions=joined[:, self._places])

    def apply(self, batch: Batch) -> Batch:
        if batch.types is not self._source[0] or batch.sites is not self._source[1]:
            self._group(batch)
            self._source = (batch.types, batch.sites)
        molecules = self._molecules
        is_whole = self._joined_sites is not None
        atoms = batch.positions[:, molecules.order] if is_whole else molecules.whole(batch)
        weighted = atoms * self._shares[:, None]
        self._note(molecules.caveat)
        narrowing = batch.narrowing
        if molecules.sizes.max() > 1:
            narrowing = replace(narrowing, centres=True)
        positions = np.add.reduceat(weighted, molecules.starts, axis=1)
        return replace(
            batch, positions=positions, types=self._names, sites=self._sites, narrowing=narrowing
        )

    def _note(self, caveat: Caveat | None) -> None:
        if caveat:
            self.warnings[caveat.code] = caveat

    def _group(self, batch: Batch) -> None:
        sites, centres, topology = batch.sites, option("centres"), option("topology")
        if sites.molecules is None:
            raise InputError(
                f"{centres} needs molecule numbers, and there are none: give {topology}"
            )
        self._molecules = molecules = Molecules(sites)
        order, starts, n = molecules.order, molecules.starts, len(sites.molecules)
        if len(starts) == 1 < n:
            raise InputError(f"{centres} finds all the atoms in one molecule: give {topology}")
        known = masses_of(batch)
        masses = self._masses(batch, known)[order] if len(starts) < n else np.ones(n)
        totals = np.add.reduceat(masses, starts)
        if not (np.all(masses >= 0) and np.all((totals > 0) & np.isfinite(totals))):
            raise InputError("a molecule has no positive, finite mass, and so no centre of mass")
        self._shares = masses / np.repeat(totals, molecules.sizes)
        # Without these, a molecule's name would be taken for an atom's.
        weights = None if known.values is None else np.add.reduceat(known.values[order], starts)
        self._sites = Sites(masses=weights, daltons=known.in_daltons)
        self._names = None
        if sites.molecule_names is not None and all(sites.molecule_names):
            self._names = sites.molecule_names[order][starts]
        elif batch.types is not None:
            atoms = np.split(as_text(batch.types)[order], starts[1:])
            self._names = np.array([_formula(each.tolist()) for each in atoms])

    def _masses(self, batch: Batch, masses: Masses) -> NDArray[np.float64]:
        sites = batch.sites
        values = np.ones(batch.positions.shape[1]) if masses.values is None else masses.values
        if sites.carried is not None:
            # A rigid body's central particle is its centre of mass, if it is still there.
            numbers = np.asarray(sites.molecules)
            centred = np.isin(numbers, numbers[~sites.carried])
            return np.where(sites.carried & centred, 0, values)
        if batch.types is not None and len(np.unique(batch.types)) > 1:
            self._note(masses.caveat)
            if masses.values is None:
                sentence = (
                    "no masses are known, so all atoms weigh the same in a molecule's centre: a "
                    f"TPR, PSF, prmtop or LAMMPS data file as {option('topology')} gives them"
                )
                self._note(Caveat("masses_unknown", sentence))
        return values


def _formula(atoms: list[str]) -> str:
    counts = sorted(Counter(atoms).items())
    return "+".join(name if count == 1 else f"{count}x{name}" for name, count in counts)
