"""Amber NetCDF trajectories and restart files, through SciPy."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.boxes import cell_from_angles
from sqentropy.core.errors import InputError
from sqentropy.core.frames import Pending, RawFrames, Sites
from sqentropy.io.formats.libraries import reporting
from sqentropy.io.text import plain_file

MAGIC = (b"CDF\x01", b"CDF\x02")

_POSITIONS = ("coordinates", "unwrapped_coordinates")
# ASE and LAMMPS add the types and the ids to Amber's convention.
_PER_ATOM = ("atom_types", "type", "id")
_WANTED = (*_POSITIONS, *_PER_ATOM, "cell_lengths", "cell_angles", "time")
_PIECE_VALUES = 1 << 19


def read_netcdf(path: Path) -> Iterator[Pending]:
    with plain_file(path) as plain:
        start, total, step = 0, 1, 1
        while start < total:
            with reporting(str(path), "NetCDF"):
                piece, total = _piece(plain, slice(start, start + step))
            name = next((name for name in _POSITIONS if name in piece), None)
            if name is None:
                raise InputError(f"{path}: is NetCDF, but has no variable named coordinates")
            for index in range(len(piece[name])):
                frame = {key: values[min(index, len(values) - 1)] for key, values in piece.items()}
                time = float(frame["time"]) if "time" in frame else None
                yield Pending(partial(_parse, frame[name], frame), time=time)
            start, step = start + step, max(_PIECE_VALUES // max(piece[name][:1].size, 1), 1)


def _piece(path: Path, frames: slice) -> tuple[dict[str, NDArray[Any]], int]:
    """Copies of some frames, and the number in the file. Closing it frees the pages mapped."""
    from scipy.io import netcdf_file

    with netcdf_file(path, mmap=True) as file:
        piece, total = {}, 1
        for name in set(_WANTED) & set(file.variables):
            variable = file.variables[name]
            by_frame = variable.dimensions[:1] == ("frame",)
            total = len(variable.data) if by_frame else total
            values = np.array(variable.data[frames] if by_frame else variable.data[None])
            piece[name] = values * getattr(variable, "scale_factor", 1)
            del variable  # the file cannot close while a view of it lives
    return piece, total


def _parse(positions: NDArray[Any], frame: dict[str, NDArray[Any]]) -> RawFrames:
    types = frame.get("atom_types", frame.get("type"))
    sites = Sites(ids=frame.get("id"))
    if "cell_lengths" not in frame or not frame["cell_lengths"].any():
        request = "the file stores no unit cell"
        return RawFrames(positions[None], None, types, box_request=request, sites=sites)
    lengths = frame["cell_lengths"]
    cell = cell_from_angles(lengths, frame.get("cell_angles", [90] * 3))
    return RawFrames(positions[None], cell, types, tuple((lengths != 0).tolist()), sites=sites)
