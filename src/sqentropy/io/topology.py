"""Names, masses and molecules from another file, for frames that lack them."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.errors import InputError
from sqentropy.core.frames import RawFrames, Sites
from sqentropy.io.files import FrameFile
from sqentropy.io.formats.mdanalysis import read_topology
from sqentropy.io.formats.tracking import Columns
from sqentropy.io.formats.unreadable import PSF, TPR
from sqentropy.io.text import first_bytes


class Topology:
    """Its atoms are matched to a frame's by their ids if both have them, and else in order."""

    def __init__(self, path: Path) -> None:
        self._path, start = path, first_bytes(path)
        if re.match(TPR, start):
            self._names, self._sites = read_topology(path, "TPR")
        elif re.match(PSF, start.decode("latin-1")):
            self._names, self._sites = read_topology(path, "PSF")
        else:
            self._names, self._sites = _from_first_frame(path)

    def apply(self, raw: RawFrames) -> RawFrames:
        rows = self._rows(raw.sites.ids, raw.positions.shape[1])
        names, sites = self._names, self._sites
        if rows is not None:
            names, sites = names[rows], sites.take(rows)
        if raw.sites.known():
            sites = replace(sites, **raw.sites.known() | sites.known())  # type: ignore[arg-type]
        return replace(raw, types=names, sites=sites)

    def _rows(self, ids: NDArray[Any] | None, n: int) -> NDArray[np.intp] | None:
        own = self._sites.ids
        if ids is not None and len(np.unique(ids)) < n:
            raise InputError("the atoms' ids repeat, so they cannot be matched to the topology")
        if ids is not None and own is not None:
            rows = np.minimum(np.searchsorted(own, ids), len(own) - 1)
            if np.any(absent := own[rows] != ids):
                raise InputError(f"atom {ids[absent][0]:.0f} is not in the topology {self._path}")
            return rows
        if n != len(self._names):
            raise InputError(
                f"has {n} atoms, but the topology {self._path} has {len(self._names)}: "
                "give one with just the atoms that were saved"
            )
        return None if ids is None else np.argsort(np.argsort(ids))


def _from_first_frame(path: Path) -> tuple[NDArray[Any], Sites]:
    file = FrameFile(path, None, Columns())
    raw = None
    if file.format != "table":
        with file.opened() as frames:
            raw = first.load() if (first := next(frames, None)) else None
    if raw is None or raw.types is None:
        raise InputError(
            f"{path}: names no atoms, so it is no topology: give a GRO, PDB, PSF, TPR or LAMMPS "
            "data file"
        )
    names, ids = np.asarray(raw.types), raw.sites.ids
    order = np.arange(len(names)) if ids is None else np.argsort(ids, kind="stable")
    return names[order], raw.sites.take(order)
