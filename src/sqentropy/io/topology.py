"""Names, masses and molecules from another file, for frames that lack them."""

import re
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.errors import InputError
from sqentropy.core.frames import WHOLE, LengthUnit, Narrowing, RawFrames
from sqentropy.core.wording import Caveat
from sqentropy.io.agreement import contradiction
from sqentropy.io.files import FrameFile
from sqentropy.io.formats.mdanalysis import read_topology
from sqentropy.io.formats.prmtop import read_prmtop
from sqentropy.io.formats.tracking import Columns
from sqentropy.io.formats.unreadable import PRMTOP, PSF, TPR
from sqentropy.io.grouping import left_out
from sqentropy.io.masses import elements_of
from sqentropy.io.text import first_bytes

# Molecules of up to this many atoms lie in one place. Larger sets may be mere groups.
_COMPACT = 30
# Linked atoms this far apart, as a share of the box, are no neighbours. Most random pairs are.
_APART = 0.25
_DUMP_IDS = "add `id` to the dump, or sort it with `dump_modify sort id`"


class Topology:
    """Its atoms are matched to a frame's by their ids if both have them, and else in order."""

    def __init__(self, path: Path) -> None:
        self._path, self._own = path, _read(path)
        self._source: tuple[Any, Any] | None = None

    def apply(self, raw: RawFrames, file_format: str | None) -> RawFrames:
        source = self._source
        same = source and raw.types is source[0] and raw.sites is source[1]
        if not same or raw.positions.shape[1] != len(self._types):
            self._merge(raw)
            self._source = (raw.types, raw.sites)
        warnings = (*raw.warnings, *self._check_order(raw)) if raw.any_order else raw.warnings
        unit = self._unit(raw, file_format)
        return replace(
            raw,
            types=self._types,
            sites=self._sites,
            warnings=warnings,
            length_unit=unit,
            narrowing=raw.narrowing.then(self._left),
        )

    def _merge(self, raw: RawFrames) -> None:
        rows = self._rows(raw.sites.ids, raw.positions.shape[1])
        own = self._own if rows is None else self._own.take(rows)
        if raw.types is not None and (cause := contradiction(raw, own, self._elements(rows))):
            advice = _DUMP_IDS if raw.any_order else "give the topology of this very run"
            raise InputError(f"its types contradict those of {self._path} ({cause}): {advice}")
        self._left = WHOLE
        if rows is not None and len(rows) < self._own.positions.shape[1]:
            self._left = self._unsaved(own, rows)
        self._types, sites = np.asarray(own.types), own.sites
        numbers = np.asarray(sites.type_numbers)
        named = raw.sites.elements is not None and raw.sites.type_numbers is not None
        if named and np.array_equal(self._types, numbers):
            self._types = np.asarray(raw.types)  # which its elements have named
        known: dict[str, Any] = raw.sites.known() | sites.known()
        if sites.masses is None:
            known["daltons"] = raw.sites.daltons if raw.sites.masses is not None else sites.daltons
        elif sites.daltons is None and raw.sites.type_numbers is not None:
            known["daltons"] = raw.sites.daltons or None  # a dump's units hold for its data file
        if sites.molecules is None:
            known["bonds"] = raw.sites.bonds
        self._sites = replace(sites, **known)

    def _unsaved(self, saved: RawFrames, rows: NDArray[np.intp]) -> Narrowing:
        """Particles may leave a run, but a whole type is missing only if it was not saved."""
        if np.isin(np.asarray(self._own.types), np.asarray(saved.types)).all():
            return WHOLE
        return left_out(self._own.sites.molecules, rows) or Narrowing(True, part_of_mixture=True)

    @cached_property
    def _own_elements(self) -> NDArray[np.str_] | None:
        return elements_of(self._own)

    def _elements(self, rows: NDArray[np.intp] | None) -> NDArray[np.str_] | None:
        elements = self._own_elements
        return elements if elements is None or rows is None else elements[rows]

    def _rows(self, ids: NDArray[Any] | None, n: int) -> NDArray[np.intp] | None:
        own, count = self._own.sites.ids, self._own.positions.shape[1]
        if ids is not None and len(np.unique(ids)) < n:
            raise InputError("the atoms' ids repeat, so they cannot be matched to the topology")
        if ids is not None and own is not None:
            rows = np.minimum(np.searchsorted(own, ids), len(own) - 1)
            if np.any(absent := own[rows] != ids):
                raise InputError(f"atom {ids[absent][0]:.0f} is not in the topology {self._path}")
            return rows
        if n != count:
            raise InputError(
                f"has {n} atoms, but the topology {self._path} has {count}: "
                "give one with just the atoms that were saved"
            )
        return None if ids is None else np.argsort(np.argsort(ids))

    def _check_order(self, raw: RawFrames) -> tuple[Caveat, ...]:
        """Atoms that have no ids are in order if their molecules hold together."""
        links, molecules = self._sites.bonds, self._sites.molecules
        if (links is None or not len(links)) and molecules is not None:
            _, places, sizes = np.unique(molecules, return_inverse=True, return_counts=True)
            rows = np.argsort(places, kind="stable")
            inside = (np.diff(places[rows]) == 0) & (sizes[places[rows[1:]]] <= _COMPACT)
            links = np.column_stack([rows[:-1], rows[1:]])[inside]
        if links is not None and len(links) and raw.cell is not None:
            steps = np.diff(raw.positions[0][links], axis=1)[:, 0] @ np.linalg.pinv(
                np.asarray(raw.cell)
            )
            reach = np.abs(steps - np.rint(steps)).max(axis=1)
            limit = _APART if self._sites.bonds is not None else 1.6 * _APART
            if np.mean(reach > limit) < 0.01:
                return ()
            raise InputError(
                f"has no ids, and its atoms are not in the order of {self._path}, whose molecules "
                f"they would tear apart: {_DUMP_IDS}"
            )
        if raw.types is not None and len(np.unique(raw.types)) >= len(np.unique(self._types)):
            return ()
        sentence = (
            "the dump has no ids, so its atoms were taken to be in the topology's order. LAMMPS "
            f"does not keep them so, and the types are then wrong: {_DUMP_IDS}"
        )
        return (Caveat("order_assumed", sentence),)

    def _unit(self, raw: RawFrames, file_format: str | None) -> LengthUnit | None:
        own = self._own
        if (
            own.sites.type_numbers is not None
            and own.sites.daltons is False
            and not own.length_unit
        ):
            return None  # LAMMPS writes reduced units as they are, into any format
        if raw.length_unit or not own.length_unit:
            return raw.length_unit
        if file_format == "dcd" and own.sites.type_numbers is None:
            return "angstrom"  # as all programs with such topologies write it
        cells = np.asarray(raw.cell), np.asarray(own.cell)
        if cells[0].shape == cells[1].shape == (3, 3):
            volume, stated = np.abs(np.linalg.det(cells))
            # The closest two units, the bohr and the angstrom, differ 6.7-fold in volume.
            return own.length_unit if stated / 2.5 < volume < 2.5 * stated else None
        return None


def _read(path: Path) -> RawFrames:
    """The atoms in the order of their ids."""
    start = first_bytes(path)
    text = start.decode("latin-1").removeprefix("\xef\xbb\xbf")
    if re.search(PRMTOP, text):
        names, sites = read_prmtop(path)
    elif re.match(TPR, start) or re.match(PSF, text):
        names, sites = read_topology(path, "TPR" if re.match(TPR, start) else "PSF")
    else:
        return _first_frame(path)
    # These programs work in daltons, but are sometimes run in reduced units, with masses of 1.
    physical = bool(np.max(np.asarray(sites.masses), initial=0) > 1)
    unit: LengthUnit = "nm" if re.match(TPR, start) else "angstrom"
    return RawFrames(
        np.empty((1, len(names), 0)),
        types=names,
        sites=replace(sites, daltons=physical),
        length_unit=unit if physical else None,
    )


def _first_frame(path: Path) -> RawFrames:
    file = FrameFile(path, None, Columns())
    raw = None
    if file.format != "table":
        with file.opened() as frames:
            raw = first.load() if (first := next(frames, None)) else None
    if raw is None or raw.types is None:
        raise InputError(
            f"{path}: names no atoms, so it is no topology: give a GRO, PDB, PSF, TPR, prmtop or "
            "LAMMPS data file"
        )
    ids = raw.sites.ids
    return raw if ids is None else raw.take(np.argsort(ids, kind="stable"))
