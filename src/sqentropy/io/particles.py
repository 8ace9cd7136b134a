"""Choosing what counts as a particle: some of the atoms, or the centres of molecules."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.errors import InputError
from sqentropy.core.frames import NO_SITES, Batch, RawFrames, Sites
from sqentropy.io.formats.mdanalysis import guess_masses
from sqentropy.io.text import quoted

_LISTED = 12
# A step from one atom of a molecule to the next, as a share of the box, that may hide an image.
_LONG_STEP = 0.4


def _listing(names: Sequence[str]) -> str:
    return ", ".join(map(quoted, names[:_LISTED])) + ", ..." * (len(names) > _LISTED)


class Selection:
    """A word is looked for among the types, then the other names, elements and molecules' names."""

    def __init__(self, words: Any) -> None:
        many = isinstance(words, Sequence | set | frozenset | np.ndarray)
        self._words = [str(w) for w in (words if many and not isinstance(words, str) else [words])]
        if not self._words or not all(self._words):
            raise InputError("--select needs at least one type or name, and none may be empty")
        # Which kind of label a word means is settled once, so that frames agree.
        self._meanings: dict[str, int] = {}
        self._source: tuple[Any, Any] = (None, None)

    def apply(self, raw: RawFrames) -> RawFrames:
        if raw.types is not self._source[0] or raw.sites is not self._source[1]:
            self._rows = self._match(raw)
            self._types = None if raw.types is None else np.asarray(raw.types)[self._rows]
            self._sites = raw.sites.take(self._rows)
            # Only a topology's labels are known to stay as they are from frame to frame.
            self._source = (raw.types, raw.sites if raw.sites is not NO_SITES else None)
        positions = raw.positions[:, self._rows]
        return replace(raw, positions=positions, types=self._types, sites=self._sites)

    def _match(self, raw: RawFrames) -> NDArray[np.intp]:
        kinds = (raw.types, raw.sites.other_names, raw.sites.elements, raw.sites.molecule_names)
        labels = {i: _as_text(values) for i, values in enumerate(kinds) if values is not None}
        if not labels:
            raise InputError("--select needs types or names, and there are none: give --topology")
        keep = np.zeros(raw.positions.shape[1], dtype=bool)
        for word in self._words:
            if word not in self._meanings:
                found = [kind for kind, values in labels.items() if word in values]
                if not found:
                    present = _listing(np.unique(next(iter(labels.values()))).tolist())
                    raise InputError(f"--select {quoted(word)} matches none of {present}")
                self._meanings[word] = found[0]
            if self._meanings[word] not in labels:
                raise InputError(f"lacks the names that --select {quoted(word)} matched before")
            keep |= labels[self._meanings[word]] == word
        return np.flatnonzero(keep)


def _as_text(labels: Any) -> NDArray[np.str_]:
    values = np.asarray(labels)
    is_whole = values.dtype.kind == "f" and np.all(values % 1 == 0)
    return (values.astype(int) if is_whole else values).astype(str)


@dataclass(frozen=True)
class _Molecules:
    order: NDArray[np.intp]
    """The atoms, molecule by molecule."""
    starts: NDArray[np.intp]
    shares: NDArray[np.float64]
    """Of each atom in that order, in its molecule's mass."""
    names: NDArray[np.str_] | None


class Centres:
    """Each molecule is made whole by taking every atom at its image nearest to the atom before."""

    def __init__(self) -> None:
        self.warnings: dict[str, str] = {}
        self._source: tuple[Any, Any] = (None, None)

    def apply(self, batch: Batch) -> Batch:
        if batch.types is not self._source[0] or batch.sites is not self._source[1]:
            self._molecules = self._group(batch.types, batch.sites)
            self._source = (batch.types, batch.sites)
        order, starts = self._molecules.order, self._molecules.starts
        fractions = batch.fractions()[:, order]
        steps = np.diff(fractions, axis=1, prepend=0)
        steps[:, starts] = 0
        jumps = np.rint(steps) * batch.periodic
        if np.any(np.abs(steps - jumps)[..., list(batch.periodic)] > _LONG_STEP):
            self.warnings["long"] = (
                "successive atoms of a molecule lie nearly half a box apart, so its centre may be "
                "wrong: check the molecule numbers, and that the topology fits the frames"
            )
        images = np.cumsum(jumps, axis=1)
        images -= np.repeat(images[:, starts], np.diff(starts, append=len(order)), axis=1)
        weighted = (fractions - images) * self._molecules.shares[:, None]
        centres = np.add.reduceat(weighted, starts, axis=1) @ batch.cell
        return replace(batch, positions=centres, types=self._molecules.names, sites=NO_SITES)

    def _group(self, types: NDArray[Any] | None, sites: Sites) -> _Molecules:
        if sites.molecules is None:
            raise InputError(
                "--centres needs molecule numbers, and there are none: give --topology"
            )
        n = len(sites.molecules)
        order = np.lexsort((np.arange(n) if sites.ids is None else sites.ids, sites.molecules))
        _, starts, sizes = np.unique(sites.molecules[order], return_index=True, return_counts=True)
        if len(starts) == 1 < n:
            raise InputError("--centres finds all the atoms in one molecule: give --topology")
        masses = self._masses(types, sites)[order] if len(starts) < n else np.ones(n)
        totals = np.add.reduceat(masses, starts)
        if not (np.all(masses >= 0) and np.all((totals > 0) & np.isfinite(totals))):
            raise InputError("a molecule has no positive, finite mass, and so no centre of mass")
        names = None
        if sites.molecule_names is not None and all(sites.molecule_names):
            names = sites.molecule_names[order][starts]
        elif types is not None:
            atoms = np.split(_as_text(types)[order], starts[1:])
            names = np.array([_formula(each.tolist()) for each in atoms])
        return _Molecules(order, starts, masses / np.repeat(totals, sizes), names)

    def _masses(self, types: NDArray[Any] | None, sites: Sites) -> NDArray[np.float64]:
        if sites.masses is not None:
            try:
                return sites.masses.astype(float)
            except ValueError as error:
                raise InputError(f"the masses are not numbers ({error})") from error
        # LAMMPS calls every atom C unless it is told the elements.
        told = sites.elements is not None and len(set(sites.elements)) > 1
        labels = sites.elements if told else types
        names, places = np.unique([] if labels is None else _as_text(labels), return_inverse=True)
        if len(names) > 1:
            lettered = all(name[:1].isalpha() or name[1:2].isalpha() for name in names)
            masses = guess_masses(names.tolist(), told) if lettered else None
            if masses is not None:
                if not told:
                    pairs = [f"{name} {mass:.3g}" for name, mass in zip(names, masses, strict=True)]
                    self.warnings["masses"] = (
                        f"the masses were guessed from the atoms' names ({_listing(pairs)}): "
                        "a TPR, PSF or LAMMPS data file as --topology gives the true ones"
                    )
                return np.array(masses)[places]
            self.warnings["masses"] = (
                "no masses are known, so all atoms weigh the same in a molecule's centre: "
                "a TPR, PSF or LAMMPS data file as --topology gives them"
            )
        return np.ones(len(np.asarray(sites.molecules)))


def _formula(atoms: list[str]) -> str:
    counts = sorted(Counter(atoms).items())
    return "+".join(name if count == 1 else f"{count}x{name}" for name, count in counts)
