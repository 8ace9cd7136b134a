"""DCD files from CHARMM, NAMD, OpenMM, LAMMPS and CP2K, through MDAnalysis."""

import struct
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.boxes import cell_from_angles
from sqentropy.core.frames import Pending, RawFrames
from sqentropy.io.formats.libraries import cut_short, reporting
from sqentropy.io.text import plain_file

MAGIC = (b"T\0\0\0CORD", b"\0\0\0TCORD")

_LAST_VERSION_WITH_ANGLES = 25


def _survey(path: Path) -> tuple[int, bool, int]:
    """The whole frames, whether that is all, and the version of CHARMM that the file claims.

    The library drops a last frame that is cut short, and ignores the count in the header.
    """
    end = path.stat().st_size
    with path.open("rb", buffering=0) as file:
        start = file.read(88).ljust(88, b"\0")
        order = "<" if start.startswith(MAGIC[0]) else ">"
        control = struct.unpack_from(f"{order}20i", start, 8)
        announced, fixed_atoms, version = control[0], control[8], control[19]
        per_frame = 3 + (bool(control[10]) + bool(control[11]) if version else 0)
        place, records = 0, -3 - bool(fixed_atoms)
        while place + 4 <= end:
            file.seek(place)
            place += struct.unpack(f"{order}I", file.read(4))[0] + 8
            records += place <= end
    frames = max(records // per_frame, 0)
    return frames, place == end and records == frames * per_frame and frames >= announced, version


def read_dcd(path: Path, stop: int) -> Iterator[Pending]:
    from MDAnalysis.lib.formats.libdcd import DCDFile

    with plain_file(path) as plain:
        frames, whole, version = _survey(plain)
        if not whole and frames < stop:
            raise cut_short(path, frames)
        if not frames:
            return
        with reporting(str(path), "DCD"):
            file = DCDFile(str(plain))
        with file:
            for index in range(frames):
                yield Pending(partial(_load, file, index, version, path))


def _load(file: Any, index: int, version: int, path: Path) -> RawFrames:
    with reporting(f"{path}: frame {index}", "DCD"):
        file.seek(index)
        frame = file.read()
    cell = _cell(np.array(frame.unitcell), version)
    return RawFrames(np.array(frame.xyz)[None], cell, box_request="the file stores no unit cell")


def _cell(stored: NDArray[np.float64], version: int) -> NDArray[np.float64] | None:
    """Three of the six numbers are angles, their cosines, or part of a symmetric matrix."""
    lengths, angles = stored[[0, 2, 5]], stored[[4, 3, 1]]
    if not lengths.any() or np.all(lengths == 1):
        return None
    if not lengths.all():  # the angles to an edge of no length are 0/0, or anything
        beside = lengths[[1, 0, 0]] * lengths[[2, 2, 1]] == 0
        angles = np.where(beside, 90 if np.any(angles[~beside] > 1) else 0, angles)
    fits_matrix = np.abs(angles).max() < lengths.min() / 2 and not np.any(angles == 90)
    if angles.min() < -1 or (version > _LAST_VERSION_WITH_ANGLES and fits_matrix):
        return stored[[[0, 1, 3], [1, 2, 4], [3, 4, 5]]]
    are_cosines = np.abs(angles).max() <= 1
    return cell_from_angles(lengths, 90 - np.degrees(np.arcsin(angles)) if are_cosines else angles)
