"""GROMACS XTC and TRR files, through MDAnalysis. Lengths stay in nanometres."""

import struct
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sqentropy.core.errors import InputError
from sqentropy.core.frames import Pending, RawFrames
from sqentropy.io.formats.libraries import cut_short, reporting
from sqentropy.io.text import pass_on_shortage, plain_file

XTC_MAGIC = struct.pack(">i", 1995)
TRR_MAGIC = struct.pack(">3i", 1993, 13, 12) + b"GMX_trn_file"

_HEADER_BYTES = 92
_MOST_UNCOMPRESSED = 9  # atoms


class _Header(NamedTuple):
    size: int
    atoms: int
    time: float
    has_positions: bool = True


def _xtc_header(start: bytes) -> _Header | None:
    atoms, _, time, again = struct.unpack_from(">2if36xi", start, 4)
    if not start.startswith(XTC_MAGIC) or atoms != again or atoms < 1:
        return None
    if atoms <= _MOST_UNCOMPRESSED:
        return _Header(56 + 12 * atoms, atoms, time)
    (packed,) = struct.unpack_from(">i", start, 88)
    # The library's buffer holds little more than the atoms would take unpacked.
    return _Header(92 + packed + -packed % 4, atoms, time) if 0 < packed < 14 * atoms else None


def _trr_header(start: bytes) -> _Header | None:
    *sizes, atoms = struct.unpack_from(">11i", start, 24)
    if not start.startswith(TRR_MAGIC) or min(sizes) < 0 or atoms < 1:
        return None
    width = sizes[2] // 9 or max(sizes[7:]) // (3 * atoms)
    (time,) = struct.unpack_from(">d" if width == 8 else ">f", start, 76)
    return _Header(76 + 2 * width + sum(sizes), atoms, time, sizes[7] > 0)


def _index(
    path: Path, parse: Callable[[bytes], _Header | None]
) -> tuple[list[int], float | None, bool]:
    """Where the whole frames with positions start, the first one's time, and whether that is all.

    The library takes a file that stops inside a header for a whole one.
    """
    offsets: list[int] = []
    place, end, atoms, time = 0, path.stat().st_size, 0, None
    with path.open("rb", buffering=0) as file:
        while place < end:
            file.seek(place)
            header = parse(file.read(_HEADER_BYTES).ljust(_HEADER_BYTES, b"\0"))
            if header is None or place + header.size > end or atoms not in (0, header.atoms):
                return offsets, time, False
            if header.has_positions:
                time = time if offsets else header.time
                offsets.append(place)
            place, atoms = place + header.size, header.atoms
    return offsets, time, True


def read_xtc(path: Path, stop: int) -> Iterator[Pending]:
    return _read(path, stop, "XTC", _xtc_header)


def read_trr(path: Path, stop: int) -> Iterator[Pending]:
    return _read(path, stop, "TRR", _trr_header)


def _read(
    path: Path, stop: int, title: str, parse: Callable[[bytes], _Header | None]
) -> Iterator[Pending]:
    from MDAnalysis.lib.formats.libmdaxdr import TRRFile, XTCFile

    with plain_file(path) as plain:
        offsets, time, whole = _index(plain, parse)
        if not whole and len(offsets) < stop:
            raise cut_short(path, len(offsets))
        if not offsets:
            raise InputError(f"{path}: holds no positions, only velocities or forces")
        with reporting(str(path), title):
            file = (XTCFile if title == "XTC" else TRRFile)(str(plain))
        with file:
            # The library takes its frame 0 to start the file, even if that has no positions.
            file.set_offsets(np.array([0, *offsets], dtype=np.int64))
            for index in range(len(offsets)):
                yield Pending(partial(_load, file, index, path), 1, time)


def _load(file: Any, index: int, path: Path) -> RawFrames:
    try:
        file.seek(index + 1)
        frame = file.read()
    except (OSError, StopIteration) as error:
        pass_on_shortage(error)
        raise cut_short(path, index) from error
    request = "the frame's box is all zeros"
    return RawFrames(frame.x[None], frame.box, box_request=request, length_unit="nm")
